// Whether the residuals hold a shape that the model has missed.
#ifndef SIRPARS_INFER_MISFIT_H_
#define SIRPARS_INFER_MISFIT_H_

#include <vector>

#include "number/special.h"
#include "number/table.h"
#include "observe/problem.h"

namespace sirpars {

struct Misfit {
  FTest test;       // its ratio is NaN if the reports are too few
  double size = 0;  // the missed shape, relative to the curve
};

// One series, linearised about a fit.
struct FittedSeries {
  const Problem& reports;
  const Values& mean;
  Table slopes;  // a row for each report, and a column for each parameter
  double variance = 1;  // multiplies the one that `reports` assumes
};

// Adds a flexible trend to each series of a fit in turn, and tests it with an F
// ratio. The series share their parameters, so a conflict between them counts
// too.
std::vector<Misfit> find_misfits(const std::vector<FittedSeries>& series);

}  // namespace sirpars

#endif  // SIRPARS_INFER_MISFIT_H_
