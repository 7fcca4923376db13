// Raising transmission and removal together hardly changes a curve, so the loss
// has a ridge along R0. It often has an optimum at each end, since slow and
// fast epidemics both have symmetric waves.
#ifndef SIRPARS_INFER_RIDGE_H_
#define SIRPARS_INFER_RIDGE_H_

#include <vector>

#include "infer/profile.h"
#include "infer/sandwich.h"

namespace sirpars::flows {

// R0's profile at fixed values, so that nothing depends on the search's route.
class Ridge {
 public:
  // Adds its points to the profiler's, which must be the estimate alone.
  Ridge(const System& system, const Sandwich& sandwich, Profiler& profiler,
        double level);

  // Each is a place among the profiler's knots, or kNone.

  // The point with R0 = 2, or 1/2 for an epidemic in decline, if the ridge is
  // so flat that the estimate's own place on it is an accident.
  int typical() const { return typical_; }

  // The best other optimum; and the best with R0 nearer to 1.
  int rival() const { return rival_; }
  int faster() const { return faster_; }

 private:
  void follow(const Quantity& log_r0, int side, double cutoff,
              Profiler& profiler);

  double sign_ = 1;  // of log R0
  int typical_ = kNone;
  int rival_ = kNone;
  int faster_ = kNone;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_RIDGE_H_
