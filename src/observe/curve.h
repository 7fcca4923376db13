// Expected reports and their exact derivatives, at one parameter vector.
#ifndef SIRPARS_OBSERVE_CURVE_H_
#define SIRPARS_OBSERVE_CURVE_H_

#include <vector>

#include "number/dual.h"
#include "observe/problem.h"

namespace sirpars {

// The expected reports, and their slopes in the parameters, but for the log of
// i0, which can be 1e-260.
struct Curve {
  std::vector<double> mean;
  std::vector<Vector> slope;
};

std::vector<double> expected(const Problem& problem, const Vector& theta);
Curve linearise(const Problem& problem, const Vector& theta);

// The Fisher information, on the scale of Curve::slope.
Matrix information(const Problem& problem, const Curve& curve);

// The loss is infinite where the path is impossible.
struct Criterion {
  double loss;
  Vector gradient;
  Matrix hessian;
};

double loss_at(const Problem& problem, const Vector& theta);
Criterion criterion(const Problem& problem, const Vector& theta,
                    bool with_hessian = true);

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_CURVE_H_
