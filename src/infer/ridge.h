// Faster and slower epidemics that draw much the same curve. In a faster one
// fewer people are infectious at once, so chance in transmission counts for
// more. Each is tested under its own noise, as in a score test, and not under
// the estimate's.
#ifndef SIRPARS_INFER_RIDGE_H_
#define SIRPARS_INFER_RIDGE_H_

#include <deque>
#include <optional>

#include "infer/sandwich.h"

namespace sirpars {

// Where the data leave the ridge flat, the estimate's place on it is an
// accident, and so would be its noise. This is the best point under a weak
// prior for R0, or nothing if that is near `best`.
std::optional<Point> typical_point(Kernel& kernel, const Space& space,
                                   const Point& best);

// The best curve that only decays, with next to no transmission. It is a corner
// that profiles can miss. Nothing if it is far beyond `cutoff`.
std::optional<Point> decaying_point(Kernel& kernel, const Space& space,
                                    const Point& best, double cutoff);

// A point on the profile of beta, taken as a random epidemic.
struct Alternative {
  Alternative(Kernel& kernel, const Space& space, const Point& at,
              const Point& best, const Sandwich& at_best);

  // The level at which the error is left to be tested, once the noise has used
  // its share of a test at `level`. It is 0 if the point fails that test.
  double level_left(double level) const;

  Point point;
  Sandwich sandwich;
  Mixture error;          // in beta
  double deviance;        // of the loss
  double noise_deviance;  // -2 log of the likelihood ratio for its noise
};

// Those that pass their test at this level.
std::deque<Alternative> find_alternatives(Kernel& kernel, const Space& space,
                                          const Point& best,
                                          const Sandwich& at_best,
                                          double level);

}  // namespace sirpars

#endif  // SIRPARS_INFER_RIDGE_H_
