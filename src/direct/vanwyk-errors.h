// The covariance of the integral form's estimates.
//
// Noise e in the counts enters both sides of the regression and accumulates in
// its integrals, so the textbook formula does not apply. To first order the
// equation's errors are A e, for a lower-triangular A. Inverting A recovers e
// from the residuals, a restricted likelihood describes e as AR(1) noise whose
// variance is a power of the mean, and the transpose of A carries that noise to
// the estimates. Each step takes linear time.
#ifndef SIRPARS_DIRECT_VANWYK_ERRORS_H_
#define SIRPARS_DIRECT_VANWYK_ERRORS_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "direct/recursive-qr.h"
#include "direct/series.h"
#include "direct/vanwyk.h"
#include "number/autoregression.h"
#include "number/table.h"
#include "parallel/parallel.h"

namespace sirpars::direct {

// The transpose of running_integral().
inline Series reverse_integral(const Series& x) {
  Series result(x.size());
  double later = 0;
  for (std::size_t t = x.size(); t-- > 0;) {
    result[t] = t > 0 ? later + x[t] / 2 : later / 2;
    later += x[t];
  }
  return result;
}

// A e = dY + beta dQ + gamma dW, where dY = (Y dQ - e) / S, and dQ and dW are
// the running integrals of e and dY. Y must be the fitted one: the observed Y
// would put the noise into the basis, which would then explain it away.
struct ErrorMap {
  Series y;
  Series susceptible;
  double beta;
  double gamma;

  Series transposed(const Series& weights) const {
    Series on_y = reverse_integral(weights);
    Series on_total(weights.size());
    for (std::size_t t = 0; t < weights.size(); ++t) {
      on_y[t] = (weights[t] + gamma * on_y[t]) / susceptible[t];
      on_total[t] = beta * weights[t] + on_y[t] * y[t];
    }
    Series result = reverse_integral(on_total);
    for (std::size_t t = 0; t < weights.size(); ++t) result[t] -= on_y[t];
    return result;
  }

  // Takes the noise before day `first` as zero.
  Series inverse(const Series& errors, std::size_t first) const {
    Series noise(errors.size(), 0.0);
    double d_total = 0;
    double d_integral = 0;
    for (std::size_t t = first; t < errors.size(); ++t) {
      const double own = t > first ? 0.5 : 0;  // Day t's weight in dQ and dW.
      const double on_y = (1 + gamma * own) / susceptible[t];
      const double on_total = beta + on_y * y[t];
      noise[t] = (errors[t] - on_total * d_total - gamma * d_integral) /
                 (on_total * own - on_y);
      const double d_y =
          (y[t] * (d_total + own * noise[t]) - noise[t]) / susceptible[t];
      d_total += (own + 0.5) * noise[t];
      d_integral += (own + 0.5) * d_y;
    }
    return noise;
  }
};

// A five-day triangular mean of the counts' sizes, as a fraction of its peak.
inline Series local_level(const Series& q, const std::vector<bool>& used) {
  Series level(q.size());
  double peak = 0;
  for (std::size_t t = 0; t < q.size(); ++t) {
    double sum = 0;
    double weights = 0;
    for (std::size_t s = t < 2 ? 0 : t - 2; s <= t + 2 && s < q.size(); ++s) {
      if (s != t && !used[s]) continue;
      const double weight = 3 - static_cast<double>(s > t ? s - t : t - s);
      sum += weight * std::abs(q[s]);
      weights += weight;
    }
    level[t] = sum / weights;
    if (used[t]) peak = std::max(peak, level[t]);
  }
  for (double& value : level) value /= peak;
  return level;
}

// The trapezoids leave an error of about Y'' / 12 in each day's equation. This
// is its effect on an estimate that gives these weights to the equations.
inline double quadrature_error(const Series& weights, const Series& y) {
  double error = 0;
  for (std::size_t t = 1; t + 1 < y.size(); ++t) {
    error += weights[t] * (y[t - 1] - 2 * y[t] + y[t + 1]) / 12;
  }
  return error;
}

// What the data say about their noise, and how that noise moves the estimates.
struct NoiseEvidence {
  Series level;
  std::vector<std::size_t> days;    // Those that inform the noise model.
  Series noise;                     // Known up to a combination of `basis`.
  std::array<Series, 3> basis;      // The counts' response to each parameter.
  std::array<Series, 2> influence;  // d beta / d q and d gamma / d q.
  std::array<double, 2> quadrature{};
};

inline NoiseEvidence gather_evidence(const VanWykModel& model,
                                     const IntegralTerms& terms) {
  // Days this far below the peak barely move the estimates, and are often 0.
  constexpr double kQuiet = 0.01;
  constexpr std::array<Triple, 3> kUnits{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const std::size_t n = model.used.size();
  NoiseEvidence evidence;
  evidence.level = local_level(terms.q, model.used);
  RecursiveQr rows(3);
  for (std::size_t t = 0; t < n; ++t) {
    if (!model.used[t]) continue;
    rows.add(terms.row(t), terms.y[t]);
    if (evidence.level[t] >= kQuiet) evidence.days.push_back(t);
  }
  if (evidence.days.empty()) return evidence;
  const auto combine = [&](const Triple& coefficients) {
    Series x(n);
    for (std::size_t t = 0; t < n; ++t)
      x[t] = dot(terms.row(t).data(), coefficients.data(), 3);
    return x;
  };
  const Triple fit = rows.solve();
  const ErrorMap map{combine(fit), terms.susceptible, fit[0], fit[1]};
  Series residuals = terms.y;
  for (std::size_t t = 0; t < n; ++t) residuals[t] -= map.y[t];
  const std::size_t first = evidence.days.front();
  evidence.noise = map.inverse(residuals, first);
  for (int k = 0; k < 3; ++k) {
    evidence.basis[k] = map.inverse(combine(kUnits[k]), first);
  }
  for (int k = 0; k < 2; ++k) {
    Series weights = combine(rows.solve_normal(kUnits[k]));
    for (std::size_t t = 0; t < n; ++t) weights[t] *= model.used[t] ? 1 : 0;
    evidence.influence[k] = map.transposed(weights);
    evidence.quadrature[k] = quadrature_error(weights, map.y);
  }
  return evidence;
}

// Of beta and gamma, by columns.
using Covariance = std::array<double, 4>;

struct NoiseFit {
  double log_likelihood;
  Covariance covariance;
};

// The estimates' covariance under AR(1) noise with standard deviations `sd`.
inline Covariance propagate(const NoiseEvidence& evidence, const Series& sd,
                            double rho) {
  Covariance covariance;
  for (int j = 0; j < 2; ++j) {
    for (int k = 0; k <= j; ++k) {
      CorrelatedSums sums;
      for (std::size_t t = 0; t < sd.size(); ++t) {
        sums.add(evidence.influence[j][t] * sd[t],
                 evidence.influence[k][t] * sd[t], rho);
      }
      covariance[2 * j + k] = covariance[2 * k + j] = sums.covariance();
    }
  }
  return covariance;
}

// The restricted likelihood of that noise, with its scale profiled out.
inline NoiseFit fit_noise(const NoiseEvidence& evidence, const Series& sd,
                          double rho) {
  RecursiveQr whitened(3);
  std::array<double, 4> previous{};
  double log_scales = 0;
  for (std::size_t k = 0; k < evidence.days.size(); ++k) {
    const std::size_t t = evidence.days[k];
    const double link =
        k > 0 ? std::pow(rho, static_cast<double>(t - evidence.days[k - 1]))
              : 0;
    const double fresh = std::sqrt(1 - link * link);
    const auto whiten = [&](int column, const Series& x) {
      const double now = x[t] / sd[t];
      return (now - link * std::exchange(previous[column], now)) / fresh;
    };
    const std::array<Series, 3>& basis = evidence.basis;
    whitened.add(
        {whiten(0, basis[0]), whiten(1, basis[1]), whiten(2, basis[2])},
        whiten(3, evidence.noise));
    log_scales += std::log(sd[t] * fresh);
  }
  const double freedom = static_cast<double>(evidence.days.size()) - 3;
  const double scale = whitened.residual_squares() / freedom;
  Covariance covariance = propagate(evidence, sd, rho);
  for (double& entry : covariance) entry *= scale;
  return {-log_scales - whitened.log_volume() - freedom / 2 * std::log(scale),
          covariance};
}

struct VanWykErrors {
  Covariance covariance{kUndefined, kUndefined, kUndefined, kUndefined};
  double freedom = kUndefined;
};

// One wave says little about the power and the correlation, so the covariance
// is averaged over a grid of both, weighted by likelihood. The quadrature's
// error is added in square; it matters only when there is next to no noise.
inline VanWykErrors integral_form_errors(const VanWykModel& model,
                                         const Series& counts) {
  constexpr std::size_t kFewestDays = 7;
  const NoiseEvidence evidence =
      gather_evidence(model, IntegralTerms(model, counts.data()));
  if (evidence.days.size() < kFewestDays) return {};
  std::vector<NoiseFit> fits;
  for (const double power : {1.0, 1.25, 1.5, 1.75, 2.0}) {
    check_interrupt();
    Series sd = evidence.level;
    for (double& value : sd) value = std::pow(value, power / 2);
    for (int tenths = -5; tenths <= 9; ++tenths) {
      fits.push_back(fit_noise(evidence, sd, tenths / 10.0));
    }
  }
  double best = fits.front().log_likelihood;
  for (const NoiseFit& fit : fits) best = std::max(best, fit.log_likelihood);
  Covariance sum{};
  double weights = 0;
  for (const NoiseFit& fit : fits) {
    const double weight = std::exp(fit.log_likelihood - best);
    add_scaled(sum.data(), weight, fit.covariance.data(), 4);
    weights += weight;
  }
  for (int k = 0; k < 4; ++k) {
    sum[k] = sum[k] / weights +
             evidence.quadrature[k / 2] * evidence.quadrature[k % 2];
  }
  return {sum, static_cast<double>(evidence.days.size()) - 3};
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_VANWYK_ERRORS_H_
