#include "infer/noise-prior.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "number/special.h"

namespace sirpars {
namespace {

constexpr int kLevels = 10;

// The prior share of any excess noise that is autocorrelated.
constexpr double kCorrelated = 2.0 / 3;

// The prior density, in the log of its scale, of each noise that Poisson's does
// not anchor.
constexpr double kFreeScale = 2.5e-4;

struct Transmission {
  double poisson;
  double process;
  double hidden;
  double plain;   // the prior with no other noise
  double excess;  // and with noise beyond Poisson's
};

// Poisson counts of a smooth epidemic, and of a random one; a random epidemic
// counted in full; and three rare kinds in which transmission is more random
// than its counts suggest, as under superspreading.
constexpr std::array<Transmission, 6> kTransmissions{{{1, 0, 0, 0.19, 0.19},
                                                      {1, 1, 0, 0.06, 0.19},
                                                      {0, 1, 0, 0.32, 0},
                                                      {0, 1, 3, 0.02, 0},
                                                      {0, 1, 15, 0.01, 0},
                                                      {1, 1, 10, 0.01, 0.01}}};

// The variance at the peak, by its constant, Poisson-like and proportional
// parts, and the way in which the correlated part follows the mean.
struct Shape {
  double floor;
  double poisson;
  double white;
  Loading loading;
  double prior;
};

// Whoever asks for least squares expects a constant variance.
constexpr std::array<Shape, 6> kShapes{{{1, 0, 0, kConstant, 1},
                                        {1e-4, 1, 0, kRoot, 0.1},
                                        {1e-2, 1, 0, kRoot, 0.1},
                                        {1e-4, 1, 0, kProportional, 0.1},
                                        {1e-5, 0.1, 1, kProportional, 0.1},
                                        {1e-6, 1e-3, 1, kProportional, 0.1}}};

// The variance of the counts beyond Poisson's, relative to mean^2, roughly.
double rough_excess(const Residuals& residuals) {
  double excess = 0.05;
  for (int round = 0; round < 3; ++round) {
    double squares = 0;
    double weights = 0;
    for (const ResidualRow& row : residuals.rows) {
      const double variance = kNugget + row.mean * (1 + excess * row.mean);
      const double weight = row.mean / variance;
      squares += std::pow(weight * row.columns[residuals.slopes], 2);
      weights += std::pow(weight * row.mean, 2);
    }
    excess = std::clamp(squares / weights, 1e-12, 1e3);
  }
  return excess;
}

// The prior of the excess variance: its square root, a coefficient of
// variation, is lognormal around 0.25.
double log_level_prior(double variance) {
  constexpr double kSpread = 2;
  const double z = std::log(variance / 0.0625) / kSpread;
  return std::log(std::log(kVarianceRatio) / (kSpread * kRootTwoPi)) -
         z * z / 2;
}

// Adds `model` at each correlation, sharing `prior` among them.
void add_correlated(NoiseModel model, double prior,
                    std::vector<NoiseModel>& models) {
  model.log_prior += std::log(prior / kCorrelationCount);
  for (int k = 0; k < kCorrelationCount; ++k) {
    model.correlation = k;
    models.push_back(model);
  }
}

void add_excess(NoiseModel model, double variance,
                std::vector<NoiseModel>& models) {
  model.log_prior += log_level_prior(variance);
  for (const double share : {1.0, 0.5}) {
    model.drift = variance * share;
    model.white = variance * (1 - share);
    add_correlated(model, kCorrelated * share / 1.5, models);
  }
  model.drift = 0;
  model.white = variance;
  model.log_prior += std::log(1 - kCorrelated);
  models.push_back(model);
}

double peak_of(const Residuals& residuals) {
  double peak = 0;
  for (const ResidualRow& row : residuals.rows) peak = std::max(peak, row.mean);
  return peak;
}

NoiseModel independent_model(const Shape& shape, double peak, double prior) {
  NoiseModel model;
  model.floor = shape.floor * peak * peak;
  model.poisson = shape.poisson * peak;
  model.white = shape.white;
  model.loading = shape.loading;
  model.log_prior = std::log(prior);
  return model;
}

// With a correlated part that is `ratio` times the independent, at the peak.
NoiseModel with_drift(NoiseModel model, double peak, double ratio) {
  model.drift = ratio * std::pow(peak, 2 - model.loading);
  return model;
}

}  // namespace

std::vector<NoiseModel> count_noise_models(const Residuals& residuals) {
  const double top = rough_excess(residuals) * 20;
  std::vector<NoiseModel> models;
  models.reserve(416);
  for (const Transmission& transmission : kTransmissions) {
    NoiseModel base;
    base.counts = true;
    base.floor = kNugget;
    base.poisson = transmission.poisson;
    base.process = transmission.process;
    base.hidden = transmission.hidden;
    base.log_prior = std::log(transmission.plain);
    models.push_back(base);
    if (transmission.excess == 0) continue;
    base.log_prior = std::log(transmission.excess);
    for (int level = 0; level < kLevels; ++level) {
      add_excess(base, top / std::pow(kVarianceRatio, level), models);
    }
  }
  // Rounding has the first shape. Averages of counts, and counts that come in
  // clusters, have the second.
  const double peak = peak_of(residuals);
  for (const Shape& shape : {kShapes[0], kShapes[1]}) {
    const NoiseModel base = independent_model(shape, peak, kFreeScale);
    models.push_back(base);
    add_correlated(with_drift(base, peak, 100), 1, models);
    if (shape.loading == kConstant) continue;
    for (const double ratio : {0.1, 0.3, 1.0}) {
      models.emplace_back(base).process = ratio * peak;
    }
  }
  return models;
}

std::vector<NoiseModel> free_noise_models(const Residuals& residuals) {
  const double peak = peak_of(residuals);
  std::vector<NoiseModel> models;
  for (const Shape& shape : kShapes) {
    const NoiseModel base = independent_model(shape, peak, shape.prior);
    models.push_back(base);
    for (const double ratio : {0.5, 4.0, 100.0}) {
      add_correlated(with_drift(base, peak, ratio), 1.0 / 6, models);
      if (shape.loading == kConstant) continue;
      NoiseModel& random = models.emplace_back(base);
      random.process = ratio * peak;
      random.log_prior += std::log(0.2);
    }
  }
  return models;
}

}  // namespace sirpars
