// The likelihood of one report: a negative binomial, with heavier tails.
#ifndef SIRPARS_SMOOTH_COUNT_H_
#define SIRPARS_SMOOTH_COUNT_H_

#include <algorithm>
#include <cmath>

#include "number/scalar.h"
#include "number/special.h"

namespace sirpars::smooth {

// Past this deviance the loss grows only as its log, as Student's t does, so
// that a backlog cannot drag the curve.
constexpr double kOutlierDeviance = 2.2 * 2.2;

struct Count {
  double y;
  double dispersion;  // the variance is mean + dispersion * mean^2

  double deviance(double mean) const {
    const double a = dispersion;
    const double spread =
        a > 0 ? (y + 1 / a) * std::log((1 + a * mean) / (1 + a * y)) : mean - y;
    return 2 * (y > 0 ? spread - y * std::log(mean / y) : spread);
  }

  double weight(double mean) const {
    // Most reports are plainly near their means, which spares two logs.
    const double least = std::min(y, mean);
    if (square(y - mean) <
        kOutlierDeviance * least * (1 + dispersion * least)) {
      return 1;
    }
    return kOutlierDeviance / std::max(deviance(mean), kOutlierDeviance);
  }

  // Up to a constant that depends on y alone.
  double log_likelihood(double mean) const {
    const double ratio = deviance(mean) / kOutlierDeviance;
    const double loss = ratio > 1 ? 1 + std::log(ratio) : ratio;
    return saturated() - loss * kOutlierDeviance / 2;
  }

 private:
  // The log likelihood at mean = y, less Poisson's.
  double saturated() const {
    if (y <= 0 || dispersion <= 0) return 0;
    const double size = 1 / dispersion;
    return stirling_error(y + size) - stirling_error(size) -
           std::log1p(y * dispersion) / 2;
  }

  static double stirling_error(double x) {
    if (x > 8) return 1 / (12 * x);
    return log_gamma(x) - (x - 0.5) * std::log(x) + x - kLogRootTwoPi;
  }
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_COUNT_H_
