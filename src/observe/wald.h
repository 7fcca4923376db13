// The covariance that the curvature of the loss implies.
#ifndef SIRPARS_OBSERVE_WALD_H_
#define SIRPARS_OBSERVE_WALD_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "observe/curve.h"

namespace sirpars {

// The inverse of the information among the `free` parameters, zero elsewhere.
// If it is singular to working precision the variances are infinite: a
// generalised inverse would give finite errors in a flat direction.
inline Matrix invert_information(const Matrix& information,
                                 const std::vector<int>& free) {
  const int size = static_cast<int>(free.size());
  Matrix factors;
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k <= j; ++k) factors[j][k] = information[free[j]][free[k]];
  }
  bool regular = factorise(factors, size);
  for (int j = 0; j < size && regular; ++j) {
    regular = factors[j][j] * information[free[j]][free[j]] < 1e14;
  }
  Matrix inverse{};
  for (int j = 0; j < size; ++j) {
    Vector column{};
    column[j] = 1;
    if (regular) solve(factors, column, size);
    for (int k = 0; k < size; ++k) {
      inverse[free[j]][free[k]] = regular  ? column[k]
                                  : j == k ? kInfinity
                                           : NAN;
    }
  }
  return inverse;
}

// For least squares this is still to be multiplied by the error variance.
inline Matrix wald_covariance(const Problem& problem, const Vector& theta) {
  Matrix covariance =
      invert_information(information(problem, linearise(problem, theta)),
                         problem.free_parameters());
  for (int k = 0; k < problem.size(); ++k) {
    covariance[kSeed][k] *= theta[kSeed];
    covariance[k][kSeed] *= theta[kSeed];
  }
  return covariance;
}

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_WALD_H_
