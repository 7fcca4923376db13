// How far the remainder of a count strays from the hazards' estimate, judged by
// the errors of the estimates at earlier releases.
#ifndef SIRPARS_NOWCAST_SPREAD_H_
#define SIRPARS_NOWCAST_SPREAD_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "nowcast/hazards.h"
#include "number/scalar.h"

namespace sirpars::nowcast {

// The degrees of freedom of the errors' Student's t.
constexpr double kErrorTails = 4;
// The prior of its scale, and how many errors that is worth.
constexpr double kPriorScale = 0.35;
constexpr double kPriorErrors = 1;
// The errors that the prior of a group's own factor is worth.
constexpr double kGroupErrors = 15;
// The same for the errors' centre.
constexpr double kCentreErrors = 4;
// The scale is linear up to this multiple of the expected falls.
constexpr double kLinearRange = 2;

// What is still to come, as a ratio to the count so far. Its error has
// Student's t on the scale asinh(ratio / linear), as in Johnson's SU curve:
// that is the log if counts only rise, and nearly linear if they also fall.
struct Remainder {
  double ratio = 0;
  double falls = 0;  // The share that is expected to be taken away.
  double scale = 0;

  double linear() const {
    return kLinearRange * falls + 1e-6 * std::abs(ratio) + 1e-12;
  }
  double at(double error) const {
    return linear() * std::sinh(std::asinh(ratio / linear()) + error);
  }
  double error_of(double other) const {
    return std::asinh(other / linear()) - std::asinh(ratio / linear());
  }
  // The sd of the log of the share that is in, from its central 90%.
  double share_sd() const {
    constexpr double kT = 2.13;
    constexpr double kZ = 1.645;
    const double low = std::max(at(-kT * scale), -0.9);
    return (std::log1p(at(kT * scale)) - std::log1p(low)) / (2 * kZ);
  }
};

struct Error {
  int group;
  int band;
  double value;
  double chance;  // Its variance from counting alone.
  double weight;
};

// The error of a remainder that was expected of `count`, when `added` came.
// Both are set against the same total, so that a count that was small by chance
// is no surprise.
inline Error measure_error(const Remainder& expected, double count,
                           double added) {
  const double part = (count + added) / (1 + expected.ratio);
  const double mean = part * expected.ratio;
  const double linear = kLinearRange * expected.falls * part + 0.5;
  const double size = square(mean) + square(linear);
  const double seen = added * (part + 0.5) / (count + 0.5);
  const double cases = std::abs(mean) + expected.falls * part;
  const double binomial = 1 / (1 / (cases + 1e-9) + 1 / (part + 1e-9));
  return {0, 0, std::asinh(seen / linear) - std::asinh(mean / linear),
          (std::abs(mean) + 0.25 + square(mean) / (part + 0.5)) / size,
          binomial / (binomial + 1)};
}

// The errors' centre and scale for each band, and a factor on each group's.
class Spread {
 public:
  // The posterior mode, by the EM algorithm for Student's t.
  Spread(const std::vector<Error>& errors, int groups) : factors_(groups, 1) {
    variances_.fill(square(kPriorScale));
    for (int round = 0; round < 12; ++round) {
      refit(errors, variances_, &Error::band, square(kPriorScale),
            kPriorErrors);
      recentre(errors);
      if (groups > 1) refit(errors, factors_, &Error::group, 1, kGroupErrors);
    }
  }

  double centre(int band) const { return centres_[band]; }
  double scale(int group, int band) const {
    return std::sqrt(variances_[band] * factors_[group]);
  }

 private:
  // An error's variance beyond chance, its whole variance, and its square as
  // Student's t weighs it.
  struct Fit {
    double excess;
    double variance;
    double weight;
  };

  Fit fit_of(const Error& error) const {
    const double excess = variances_[error.band] * factors_[error.group];
    const double variance = excess + error.chance * (1 - 1.5 / kErrorTails);
    const double z2 = square(error.value - centres_[error.band]) / variance;
    return {excess, variance, (kErrorTails + 1) / (kErrorTails + z2)};
  }

  template <class Values>
  void refit(const std::vector<Error>& errors, Values& values, int Error::*key,
             double prior, double strength) {
    std::vector<double> seen(values.size());
    std::vector<double> expected(values.size());
    for (const Error& error : errors) {
      const Fit fit = fit_of(error);
      const double weight = error.weight * fit.excess / fit.variance;
      seen[error.*key] += weight * fit.weight / fit.variance *
                          square(error.value - centres_[error.band]);
      expected[error.*key] += weight;
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] *= (seen[k] + strength * std::sqrt(prior / values[k])) /
                   (expected[k] + strength);
    }
  }

  void recentre(const std::vector<Error>& errors) {
    std::array<double, kBands> sums{};
    std::array<double, kBands> weights{};
    for (const Error& error : errors) {
      const Fit fit = fit_of(error);
      const double weight =
          error.weight * fit.weight * square(fit.excess / fit.variance);
      sums[error.band] += weight * error.value;
      weights[error.band] += weight;
    }
    for (int b = 0; b < kBands; ++b) {
      centres_[b] = sums[b] / (weights[b] + kCentreErrors);
    }
  }

  std::array<double, kBands> variances_{};
  std::array<double, kBands> centres_{};
  std::vector<double> factors_;
};

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_SPREAD_H_
