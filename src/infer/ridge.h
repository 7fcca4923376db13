// The noise at faster epidemics that draw much the same curve. Fewer people are
// then infectious at once, so transmission is more random, and the test of such
// a point must allow for its own noise and not for the estimate's.
#ifndef SIRPARS_INFER_RIDGE_H_
#define SIRPARS_INFER_RIDGE_H_

#include <deque>
#include <optional>
#include <vector>

#include "infer/sandwich.h"
#include "infer/targets.h"

namespace sirpars {

// A point, and the sampling error of a fit if that point were the truth.
struct Hypothesis {
  Hypothesis(Kernel& kernel, const Space& space, const Point& at);

  Measure measure_of(const Target& target) const;
  double cutoff(const Target& target, double level) const;

  const Space& space;
  Point point;
  Curve curve;
  Sandwich sandwich;
  double share = 1;  // of the usual cutoff that this point is allowed
};

// An estimate with an infectious period below a day is mostly an accident of a
// flat ridge, and its noise would swamp every interval. This is the point with
// a period of one day, if the data cannot tell it from `best`.
std::optional<Point> calmer_point(Kernel& kernel, const Space& space,
                                  const Point& best);

// The points up the ridge from `best` that pass their own test at this level,
// where the randomness of transmission matters.
std::deque<Hypothesis> faster_hypotheses(Kernel& kernel, const Hypothesis& best,
                                         double level);

}  // namespace sirpars

#endif  // SIRPARS_INFER_RIDGE_H_
