// Whether the data identify a quantity, and what that verdict costs its
// interval.
//
// A quantity is shown only if its interval is narrow, which near the limit
// happens mostly when the noise was small by luck. So the verdict uses a
// stricter level, and an interval that only just earns it keeps that level.
// This is a conditional interval, after Weinstein, Fithian and Benjamini
// (2013).
#ifndef SIRPARS_INFER_VERDICT_H_
#define SIRPARS_INFER_VERDICT_H_

#include "infer/profile.h"

namespace sirpars {

// The root deviances at which intervals end, at the user's level and the strict
// one.
struct Cutoffs {
  double usual = 0;
  double strict = 0;
};

double strict_level(double level);

// Intervals with their verdicts. `optima` holds the best point first, and
// `rival` is the root deviance of the best with a much lower R0.
std::vector<Interval> judged_intervals(Kernel& kernel, const Space& space,
                                       std::vector<Point> optima,
                                       const std::vector<Target>& targets,
                                       const std::vector<Cutoffs>& cutoffs,
                                       double level, double rival);

}  // namespace sirpars

#endif  // SIRPARS_INFER_VERDICT_H_
