#include "infer/noise-prior.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace sirpars {
double P(int k, double d); //DEV
namespace {

// Keeps one stray case, where the curve expects none, from ruling the choice.
constexpr double kNugget = 0.5;
constexpr int kLevels = 10;

struct Transmission {
  double poisson;
  double process;
  double prior;
};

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
  model.log_prior = log_prior + std::log(P(2, 0.3));
  models.push_back(model);
  for (int k = 0; k < kCorrelationCount; ++k) {
    for (const double share : {1.0, 0.5}) {
      model.correlation = k;
      model.drift = variance * share;
      model.white = variance * (1 - share);
      model.log_prior = log_prior + std::log(P(3, 0.3) / (2 * kCorrelationCount));
      models.push_back(model);
    }
  }
}

}  // namespace

std::vector<NoiseModel> count_noise_models(const Residuals& residuals) {
  // No randomness in transmission; every case of a Markov epidemic reported;
  // the same with Poisson reports; and clustered transmission.
  const std::array<Transmission, 4> transmissions{
      {{1, 0, P(4, 0.55)}, {0, 1, P(5, 0.2)}, {1, 1, P(6, 0.2)}, {1, 4, P(7, 0.05)}}};
  const double top = rough_excess(residuals) * 20;
  std::vector<NoiseModel> models;
  models.reserve(transmissions.size() * kLevels * (2 + 2 * kCorrelationCount));
  for (const Transmission& transmission : transmissions) {
    NoiseModel base;
    base.floor = kNugget;
    base.poisson = transmission.poisson;
    base.process = transmission.process;
    base.log_prior = std::log(transmission.prior);
    for (int level = 0; level < kLevels; ++level) {
      add_excess(base, top / std::pow(kVarianceRatio, level), models);
    }
    base.log_prior += std::log(P(1, 0.4));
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
    models.push_back(base);
    for (const double ratio : {0.5, 4.0, 100.0}) {
      NoiseModel model = base;
      model.process = ratio * peak;
      model.log_prior = std::log(0.1);
      if (base.drift_power > 0) models.push_back(model);
      model.process = 0;
      model.drift = base.drift_power > 0 ? ratio : ratio * peak * peak;
      model.log_prior = -std::log(3.0 * kCorrelationCount);
      for (int k = 0; k < kCorrelationCount; ++k) {
        model.correlation = k;
        models.push_back(model);
      }
    }
  }
  return models;
}

}  // namespace sirpars
