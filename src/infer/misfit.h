// Whether the residuals hold a shape that the model has missed.
#ifndef SIRPARS_INFER_MISFIT_H_
#define SIRPARS_INFER_MISFIT_H_

#include "number/special.h"
#include "observe/curve.h"

namespace sirpars {

struct Misfit {
  FTest test;       // its ratio is NaN if the reports are too few
  double size = 0;  // the missed shape, relative to the curve
};

// Adds a flexible trend to the linearised fit, and tests it with an F ratio.
Misfit find_misfit(const Problem& problem, const Curve& curve);

}  // namespace sirpars

#endif  // SIRPARS_INFER_MISFIT_H_
