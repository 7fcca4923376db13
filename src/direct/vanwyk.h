// The linear least-squares estimator of van Wyk and others. Incidence q and
// its integral Q are fractions of N, and Y = q / (Q - S0 / N).
#ifndef SIRPARS_DIRECT_VANWYK_H_
#define SIRPARS_DIRECT_VANWYK_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "direct/recursive-qr.h"
#include "direct/series.h"

namespace sirpars::direct {

struct VanWykModel {
  double population;
  double s0;  // As a fraction of the population.
  bool integral;
  double oversample;
  std::vector<bool> used;  // The days whose counts may enter a row.
};

// beta, gamma, R0 and the condition number.
using VanWykEstimate = std::array<double, 4>;

// Beyond this condition number, rounding error decides the solution.
inline constexpr double kSingular = 1e8;

inline VanWykEstimate current_estimate(const RecursiveQr& rows) {
  const double condition = rows.condition();
  if (!(condition < kSingular)) {
    return {kUndefined, kUndefined, kUndefined, condition};
  }
  const Triple rates = rows.solve();
  return {rates[0], rates[1], rates[0] / rates[1], condition};
}

// Y' = -beta q - gamma Y. Oversampling M-fold interpolates q linearly, sums it
// from the left, and takes Y' over 1 / M of a day. Only whole days give rows,
// so the sums are in closed form and the cost does not grow with M.
template <typename Report>
void trace_derivative_form(const VanWykModel& model, const double* counts,
                           Report report) {
  const double h = 1 / model.oversample;
  RecursiveQr rows(2);
  double susceptible = model.s0;
  report(0, current_estimate(rows));
  for (std::size_t t = 1; t < model.used.size(); ++t) {
    const double q = counts[t - 1] / model.population;
    const double rise = counts[t] / model.population - q;
    const double y = -q / susceptible;
    // The forward difference, with the cancellation done by algebra.
    const double slope = (y * q - rise) / (susceptible - h * q);
    if (model.used[t - 1] && model.used[t]) rows.add({-q, -y}, slope);
    susceptible -= q + rise * (1 - h) / 2;
    report(t, current_estimate(rows));
  }
}

// The terms of Y = c - beta Q - gamma W, where W is the integral of Y.
struct IntegralTerms {
  Series q;
  Series total;
  Series susceptible;
  Series y;
  Series y_integral;

  IntegralTerms(const VanWykModel& model, const double* counts)
      : q(counts, counts + model.used.size()) {
    for (double& value : q) value /= model.population;
    total = running_integral(q);
    for (std::size_t t = 0; t < q.size(); ++t) {
      susceptible.push_back(model.s0 - total[t]);
      y.push_back(-q[t] / susceptible[t]);
    }
    y_integral = running_integral(y);
  }

  Triple row(std::size_t t) const { return {-total[t], -y_integral[t], 1}; }
};

// Calls report(t, estimate from the days up to t) for each day in turn.
template <typename Report>
void trace_vanwyk(const VanWykModel& model, const double* counts,
                  Report report) {
  if (!model.integral) {
    trace_derivative_form(model, counts, report);
    return;
  }
  const IntegralTerms terms(model, counts);
  RecursiveQr rows(3);
  for (std::size_t t = 0; t < model.used.size(); ++t) {
    if (model.used[t]) rows.add(terms.row(t), terms.y[t]);
    report(t, current_estimate(rows));
  }
}

// Solves I' = q - gamma I exactly for counts that are linear between days.
inline Series implied_prevalence(const Series& counts, double gamma,
                                 double i0) {
  const double mean_survival = -std::expm1(-gamma) / gamma;
  const double late_weight = (1 - mean_survival) / gamma;
  Series infected{i0};
  for (std::size_t t = 1; t < counts.size(); ++t) {
    infected.push_back(infected.back() * std::exp(-gamma) +
                       (mean_survival - late_weight) * counts[t - 1] +
                       late_weight * counts[t]);
  }
  return infected;
}

// The averaging estimator: beta / N = -<Y> / <I>, over the days used.
inline double averaged_beta(const VanWykModel& model, const Series& counts,
                            const Series& infected) {
  const IntegralTerms terms(model, counts.data());
  double y_area = 0;
  double infected_area = 0;
  for (std::size_t t = 1; t < counts.size(); ++t) {
    if (!model.used[t - 1] || !model.used[t]) continue;
    y_area += terms.y[t - 1] + terms.y[t];
    infected_area += infected[t - 1] + infected[t];
  }
  return -model.population * y_area / infected_area;
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_VANWYK_H_
