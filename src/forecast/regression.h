// A Bayesian linear regression, pooled over groups, for the change in the log
// level some steps ahead. It is updated step by step, and so leaves a record of
// forecasts that were each made before their outcomes were known.
#ifndef SIRPARS_FORECAST_REGRESSION_H_
#define SIRPARS_FORECAST_REGRESSION_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "forecast/growth.h"
#include "forecast/panel.h"
#include "forecast/predictors.h"
#include "number/table.h"

namespace sirpars::forecast {

// Independent normal priors for the coefficients.
struct Prior {
  std::array<double, kPredictors> mean;
  std::array<double, kPredictors> sd;
};

// The variance that an error is expected to have, before any has been seen.
inline double error_variance(const Growth& growth, int t, int g, int ahead) {
  return kUsualVariance * std::pow(ahead, 1.3) + 2 * growth.noise(t, g);
}

// Can the forecast from step t be judged? Runs of zeros are left out.
inline bool has_outcome(const Growth& growth, int t, int g, int ahead) {
  return t >= 2 && growth.weight(t, g) > 0 && growth.poisson(t, g) < 0.4 &&
         growth.seen(t + ahead, g);
}

inline double outcome(const Growth& growth, int t, int g, int ahead) {
  return clip(growth.level(t + ahead, g) - growth.level(t, g), 1 + ahead / 2.0);
}

class Regression {
 public:
  Regression(const Growth& growth, const Predictors& predictors,
             const Prior& prior, int ahead)
      : forecast(growth.level.steps(), growth.level.groups(), kMissing),
        growth_(growth),
        predictors_(predictors),
        ahead_(ahead) {
    for (int t = 2; t < forecast.steps(); ++t) {
      products.scale(kKeep);
      if (t - ahead >= 2) learn(t - ahead);
      const Values coefficients = posterior_mean(prior);
      for (int g = 0; g < forecast.groups(); ++g) {
        forecast(t, g) = dot(predictors.at(t, g, ahead).data(),
                             coefficients.data(), kPredictors);
      }
    }
  }

  Grid forecast;  // Of the change from each step.
  // Of the predictors and then the outcome, weighted as at the last step.
  Table products{kColumns, kColumns};

 private:
  static constexpr int kColumns = kPredictors + 1;
  using Row = std::array<double, kColumns>;

  static constexpr double kKeep = 0.98;  // A step's weight over the next's.
  // The variance of the error that all groups share one step ahead.
  static constexpr double kSharedVariance = 0.015;
  // However many groups there are, their contrasts count as this many at most.
  static constexpr double kMostGroups = 20;

  Row row(int t, int g) const {
    Row out;
    std::copy_n(predictors_.at(t, g, ahead_).begin(), kPredictors, out.begin());
    out.back() = outcome(growth_, t, g, ahead_);
    return out;
  }

  // Generalised least squares with a random effect for the step: groups that
  // turn together count as little more than one observation.
  void learn(int t) {
    // Forecasts from successive steps overlap, and so count for less.
    const double overlap = std::sqrt(ahead_);
    const double within = 1 / (1.5 + forecast.groups() / kMostGroups) / overlap;
    Row sum{};
    double total = 0;
    for (int g = 0; g < forecast.groups(); ++g) {
      if (!has_outcome(growth_, t, g, ahead_)) continue;
      const Row x = row(t, g);
      const double weight = 1 / error_variance(growth_, t, g, ahead_);
      products.add_square(within * weight, x.data());
      add_scaled(sum.data(), weight, x.data(), kColumns);
      total += weight;
    }
    if (total == 0) return;
    const double shared = kSharedVariance * ahead_ * overlap;
    const double between = 1 / (1 / total + shared) / overlap - within * total;
    products.add_square(between / (total * total), sum.data());
  }

  Values posterior_mean(const Prior& prior) const {
    Table precision(kPredictors, kPredictors);
    Values score(kPredictors);
    for (int k = 0; k < kPredictors; ++k) {
      const double weight = 1 / (prior.sd[k] * prior.sd[k]);
      std::copy_n(products[k], k + 1, precision[k]);
      precision[k][k] += weight;
      score[k] = products[kPredictors][k] + weight * prior.mean[k];
    }
    return Cholesky(std::move(precision)).solve(std::move(score));
  }

  const Growth& growth_;
  const Predictors& predictors_;
  int ahead_;
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_REGRESSION_H_
