// The cutoffs of the profile deviance, from the sandwich.
//
// Raising transmission and removal together hardly changes a curve, but makes
// the epidemic more random. So the noise at the estimate need not be the noise
// at the truth, and one other point of that ridge may have a say.
#ifndef SIRPARS_INFER_CALIBRATION_H_
#define SIRPARS_INFER_CALIBRATION_H_

#include <array>
#include <optional>

#include "infer/profile.h"
#include "infer/sandwich.h"

namespace sirpars::flows {

// The root deviances that end an interval, below and above.
using Cutoffs = std::array<double, 2>;

class Calibration {
 public:
  // `profiler` holds the estimate and the other optima, and `sandwich` is at
  // the estimate. The sandwich must outlive this.
  Calibration(const Likelihood& likelihood, const Sandwich& sandwich,
              const Profiler& profiler, double level);

  // See Noise::variances() for what is `realised`.
  Cutoffs of(const Quantity& quantity, bool realised = false) const;

  // The root deviance beyond which another optimum is rejected. One term's
  // cutoff can be far above the rest, as the seed's is, and must not let in an
  // epidemic that the interval of transmission leaves out.
  double farthest_optimum() const;

 private:
  bool move_to_typical(const Profiler& profiler);
  void consult_faster(const Profiler& profiler);

  const Likelihood& likelihood_;
  const Sandwich& sandwich_;
  double level_;
  int transmission_;  // a coordinate, or kNone
  Values x_;
  Values other_x_;
  std::optional<Sandwich> other_;
  bool replaced_ = false;  // does the other point stand for the estimate?
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_CALIBRATION_H_
