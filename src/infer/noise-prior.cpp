#include "infer/noise-prior.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sirpars {
namespace {

// Keeps one stray case, where the curve expects none, from ruling the choice.
constexpr double kNugget = 0.5;
constexpr int kLevels = 10;

// The prior of any excess noise: none, independent, or autocorrelated.
constexpr double kNoExcess = 0.4;
constexpr double kIndependent = 0.4;
constexpr double kCorrelated = 0.2;
constexpr Correlations kCorrelationPrior{0.25, 0.27, 0.25, 0.15, 0.06, 0.02};

struct Transmission {
  double poisson;
  double process;
  double hidden;
  double prior;
  bool with_excess;
};

// Poisson counts of a smooth epidemic, and of a random one; a random epidemic
// counted in full; and two rare kinds in which transmission is more random than
// its counts suggest, as under superspreading.
constexpr std::array<Transmission, 5> kTransmissions{{{1, 0, 0, 0.45, true},
                                                      {1, 1, 0, 0.15, true},
                                                      {0, 1, 0, 0.3, false},
                                                      {0, 1, 4, 0.005, false},
                                                      {1, 1, 10, 0.01, true}}};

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
  return std::log(std::log(kVarianceRatio) / (kSpread * 2.5066)) - z * z / 2;
}

void add_excess(const NoiseModel& base, double variance,
                std::vector<NoiseModel>& models) {
  NoiseModel model = base;
  const double log_prior = base.log_prior + log_level_prior(variance);
  model.white = variance;
  model.log_prior = log_prior + std::log(kIndependent);
  models.push_back(model);
  for (int k = 0; k < kCorrelationCount; ++k) {
    for (const double share : {1.0, 0.5}) {
      model.correlation = k;
      model.drift = variance * share;
      model.white = variance * (1 - share);
      model.log_prior =
          log_prior + std::log(kCorrelated * kCorrelationPrior[k] / 2);
      models.push_back(model);
    }
  }
}

}  // namespace

std::vector<NoiseModel> count_noise_models(const Residuals& residuals) {
  const double top = rough_excess(residuals) * 20;
  std::vector<NoiseModel> models;
  models.reserve(400);
  for (const Transmission& transmission : kTransmissions) {
    NoiseModel base;
    base.floor = kNugget;
    base.poisson = transmission.poisson;
    base.process = transmission.process;
    base.hidden = transmission.hidden;
    base.log_prior = std::log(transmission.prior);
    for (int level = 0; transmission.with_excess && level < kLevels; ++level) {
      add_excess(base, top / std::pow(kVarianceRatio, level), models);
    }
    if (transmission.with_excess) base.log_prior += std::log(kNoExcess);
    models.push_back(base);
  }
  return models;
}

std::vector<NoiseModel> free_noise_models(const Residuals& residuals) {
  double peak = 0;
  for (const ResidualRow& row : residuals.rows) peak = std::max(peak, row.mean);
  // At the peak: the constant, Poisson-like and proportional variances.
  constexpr std::array<std::array<double, 3>, 5> kShapes{
      {{1, 0, 0}, {1e-2, 1, 0}, {1e-4, 1, 0}, {1e-5, 0.1, 1}, {1e-6, 1e-3, 1}}};
  std::vector<NoiseModel> models;
  for (const auto& shape : kShapes) {
    NoiseModel base;
    base.floor = shape[0] * peak * peak;
    base.poisson = shape[1] * peak;
    base.white = shape[2];
    base.drift_power = shape[1] > 0 ? 1 : 0;
    // Whoever asks for least squares expects a constant variance.
    base.log_prior = base.drift_power > 0 ? std::log(0.1) : 0;
    models.push_back(base);
    for (const double ratio : {0.5, 4.0, 100.0}) {
      NoiseModel model = base;
      model.process = ratio * peak;
      model.log_prior += std::log(0.2);
      if (base.drift_power > 0) models.push_back(model);
      model.process = 0;
      model.drift = base.drift_power > 0 ? ratio : ratio * peak * peak;
      for (int k = 0; k < kCorrelationCount; ++k) {
        model.correlation = k;
        model.log_prior = base.log_prior + std::log(kCorrelationPrior[k] / 6);
        models.push_back(model);
      }
    }
  }
  return models;
}

}  // namespace sirpars
