#include "flows/noise.h"

#include <array>

#include "kernel/noise.h"
#include "number/autoregression.h"
#include "number/special.h"
#include "number/summaries.h"

namespace sirpars::flows {
namespace {

// The prior: counts may have no further noise; if they do, its coefficient of
// variation is lognormal around 0.25, and it is as likely correlated as not.
constexpr double kNoExcess = 0.2;
constexpr double kUsualLogLevel = -2.77;
constexpr double kLogLevelSd = 2;
constexpr std::array<double, 5> kCorrelations{0.3, 0.55, 0.75, 0.87, 0.95};

constexpr double kNegligibleLogWeight = 8;

}  // namespace

Noise::Noise(const Linearised& series, const Table& elsewhere, int spent)
    : series_(series),
      elsewhere_(elsewhere),
      unspent_(1 - static_cast<double>(spent) / series.length()),
      gaps_(relative_gaps(series.time)) {
  add_loadings();
  for (Shape& shape : shapes_) weigh_levels(shape, probabilities_);
  const double best =
      *std::max_element(probabilities_.begin(), probabilities_.end());
  double sum = 0;
  for (double& weight : probabilities_) sum += weight = std::exp(weight - best);
  for (double& weight : probabilities_) weight /= sum;
}

// Whoever asks for least squares expects a constant variance, but it may also
// grow as a count's does, or in proportion to the square of the mean.
void Noise::add_loadings() {
  const Values& mean = series_.mean;
  if (series_.counts) {
    loadings_ = {mean};
    shapes_.push_back({0, 0, 0, kNoExcess, {0}});
    return add_shapes(0, 1 - kNoExcess);
  }
  const double peak = *std::max_element(mean.begin(), mean.end());
  for (const double power : {0.0, 0.5, 1.0}) {
    Values& loading = loadings_.emplace_back(mean);
    for (double& one : loading) one = std::pow(one / peak + 0.003, power);
    add_shapes(count(loadings_) - 1, power == 0 ? 0.8 : 0.1);
  }
}

void Noise::add_shapes(int loading, double prior) {
  shapes_.push_back({loading, 0, 0, prior / 2, {}});
  for (const double correlation : kCorrelations) {
    for (const double drift : {1.0, 0.5}) {
      shapes_.push_back(
          {loading, correlation, drift, prior / 4 / kCorrelations.size(), {}});
    }
  }
}

double Noise::correlation_before(const Shape& shape, int i) const {
  return gaps_[i] == 1 ? shape.correlation
                       : std::pow(shape.correlation, gaps_[i]);
}

// A Kalman filter whitens the residuals and the slopes alike. What the slopes
// explain is then taken out, since the fit has used it up.
Noise::Score Noise::score(const Shape& shape, double level) const {
  const int size = series_.size();
  const Values& loading = loadings_[shape.loading];
  const double drift = level * shape.drift;
  Table products = elsewhere_;
  Values state(size + 1);
  Values innovation(size + 1);
  double state_variance = 0;
  double log_determinant = 0;
  for (int i = 0; i < series_.length(); ++i) {
    const double rho = correlation_before(shape, i);
    state_variance = rho * rho * (state_variance - drift) + drift;
    const double white = (series_.counts ? kNugget + series_.mean[i] : 0) +
                         (level - drift) * loading[i] * loading[i];
    const double precision =
        1 / (white + state_variance * loading[i] * loading[i]);
    for (int k = 0; k <= size; ++k) {
      innovation[k] = series_.columns[i][k] - rho * state[k] * loading[i];
      state[k] = rho * state[k] +
                 state_variance * loading[i] * precision * innovation[k];
    }
    state_variance *= white * precision;
    products.add_square(precision, innovation.data());
    log_determinant -= std::log(precision);
  }
  // The last pivot is the residual sum of squares.
  const Cholesky factors(std::move(products));
  const double root = factors.lower()[size][size];
  const double misfit = root * root / unspent_;
  log_determinant += factors.log_determinant() - 2 * std::log(root);
  return {-(log_determinant + misfit) / 2,
          (root * root - elsewhere_[size][size]) / series_.length()};
}

// The density in log(level), which for least squares has a flat prior.
double Noise::log_posterior(const Shape& shape, double level) const {
  double out = score(shape, level).log_likelihood + std::log(shape.prior);
  if (series_.counts && level > 0) {
    const double z = (std::log(level) - kUsualLogLevel) / kLogLevelSd;
    out -= z * z / 2 + std::log(kRootTwoPi * kLogLevelSd);
  }
  return std::isfinite(out) ? out : -1e300;
}

// Near the level at which the whitened residuals have a variance of 1.
double Noise::central_level(const Shape& shape) const {
  double level = series_.counts ? 0.06 : series_.variance[0];
  for (int round = 0; round < 2; ++round) {
    level *= std::clamp(score(shape, level).misfit, 0.02, 1e3);
  }
  return level;
}

// The trapezium rule, walking out each way until the density is negligible. The
// stride lengthens where the density is flat or rising.
void Noise::weigh_levels(Shape& shape, Values& log_weights) const {
  if (!shape.levels.empty())
    return log_weights.push_back(log_posterior(shape, 0));
  const double centre = std::log(central_level(shape));
  const double first_stride = std::min(2.2 / std::sqrt(series_.length()), 0.7);
  const double at_centre = log_posterior(shape, std::exp(centre));
  double best = at_centre;
  const auto keep = [&](double log_level, double density, double width) {
    shape.levels.push_back(std::exp(log_level));
    log_weights.push_back(density + std::log(width));
  };
  keep(centre, at_centre, first_stride);
  for (const double side : {1, -1}) {
    double at = centre;
    double stride = first_stride;
    double before = at_centre;
    for (int step = 0; step < 25 && before > best - kNegligibleLogWeight;
         ++step) {
      at += side * stride;
      const double density = log_posterior(shape, std::exp(at));
      const double next =
          density > before - 0.5 ? std::min(1.4 * stride, 0.9) : stride;
      keep(at, density, (stride + next) / 2);
      best = std::max(best, before = density);
      stride = next;
    }
  }
}

Values Noise::variances(const Values& weights) const {
  double counting = 0;
  for (int i = 0; series_.counts && i < series_.length(); ++i) {
    counting += weights[i] * weights[i] * series_.mean[i];
  }
  Values out;
  out.reserve(probabilities_.size());
  for (const Shape& shape : shapes_) {
    double independent = 0;
    CorrelatedSums correlated;
    for (int i = 0; i < series_.length(); ++i) {
      const double term = weights[i] * loadings_[shape.loading][i];
      independent += term * term;
      correlated.add(term, term, correlation_before(shape, i));
    }
    const double excess =
        (1 - shape.drift) * independent + shape.drift * correlated.covariance();
    for (const double level : shape.levels)
      out.push_back(counting + level * excess);
  }
  return out;
}

double Noise::correlated_probability() const {
  double sum = 0;
  auto probability = probabilities_.begin();
  for (const Shape& shape : shapes_) {
    for (int k = 0; k < count(shape.levels); ++k, ++probability) {
      if (shape.drift > 0) sum += *probability;
    }
  }
  return sum;
}

}  // namespace sirpars::flows
