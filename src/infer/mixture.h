// A mixture of centred normal distributions.
#ifndef SIRPARS_INFER_MIXTURE_H_
#define SIRPARS_INFER_MIXTURE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "number/small.h"
#include "number/special.h"

namespace sirpars {

class Mixture {
 public:
  // Components of nearly equal variance are pooled, since each costs an erfc().
  Mixture(const std::vector<double>& weights,
          const std::vector<double>& variances) {
    constexpr std::size_t kBins = 96;
    constexpr double kBinsPerLog = 6;
    constexpr double kBinOfMean = 56;
    double mean = 0;
    for (std::size_t c = 0; c < weights.size(); ++c) {
      mean += weights[c] * variances[c];
    }
    std::array<double, kBins> mass{};
    std::array<double, kBins> moment{};
    for (std::size_t c = 0; c < weights.size(); ++c) {
      const double place =
          std::log(variances[c] / mean) * kBinsPerLog + kBinOfMean;
      const auto bin = static_cast<std::size_t>(
          place > 0 ? std::min(place, kBins - 1.0) : 0);
      mass[bin] += weights[c];
      moment[bin] += weights[c] * variances[c];
    }
    for (std::size_t bin = 0; bin < kBins; ++bin) {
      if (moment[bin] > 0)
        parts_.push_back({mass[bin], std::sqrt(moment[bin] / mass[bin])});
    }
  }

  double density(double x) const {
    double sum = 0;
    for (const Part& part : parts_) {
      sum += part.weight * std::exp(-std::pow(x / part.sd, 2) / 2) / part.sd;
    }
    return sum / kRootTwoPi;
  }

  // The r with P(|X| <= r) = level. The tail is convex in r, so Newton's method
  // climbs to it from 0.
  double half_width(double level) const {
    if (parts_.empty()) return kInfinity;
    double r = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      double tail = 0;
      for (const Part& part : parts_)
        tail += part.weight * normal_tail(r / part.sd);
      const double step = (tail - (1 - level) / 2) / density(r);
      r += step;
      if (!(step > 1e-4 * r)) break;
    }
    return r;
  }

 private:
  struct Part {
    double weight;
    double sd;
  };
  std::vector<Part> parts_;
};

inline double normal_half_width(double level) {
  return Mixture({1}, {1}).half_width(level);
}

}  // namespace sirpars

#endif  // SIRPARS_INFER_MIXTURE_H_
