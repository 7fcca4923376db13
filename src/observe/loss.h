// The loss of one report: half its deviance, or half its squared error.
#ifndef SIRPARS_OBSERVE_LOSS_H_
#define SIRPARS_OBSERVE_LOSS_H_

#include "number/dual.h"
#include "observe/problem.h"

namespace sirpars {

// With dispersion a, half the negative binomial deviance is
//   y log(y / mean) + (y + 1 / a) log((1 + a mean) / (1 + a y)),
// and Poisson's is its limit as a falls to 0. This is the second term.
template <class T>
SIRPARS_INLINE T count_spread(double dispersion, double y, const T& mean) {
  const T error = mean + (-y);
  if (dispersion == 0) return error;
  // It is 0 for a binomial count in which every trial succeeds.
  const double scale = max(1 + dispersion * y, 1e-15);
  return log(error * (dispersion / scale) + 1.0) * (scale / dispersion);
}

template <class T>
SIRPARS_INLINE T loss_of(Family family, double dispersion, double y,
                         const T& mean) {
  const T error = mean + (-y);
  if (family == Family::kGaussian) return error * error * 0.5;
  const T spread = count_spread(dispersion, y, mean);
  return y > 0 ? spread - log(mean * (1 / y)) * y : spread;
}

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_LOSS_H_
