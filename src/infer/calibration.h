// The cutoffs of the profile deviance, from the sandwich.
//
// An epidemic is more random the further it lies towards the ridge's fast end.
// So the noise at the estimate need not be the noise at the truth, and one
// other point of the ridge may have a say.
#ifndef SIRPARS_INFER_CALIBRATION_H_
#define SIRPARS_INFER_CALIBRATION_H_

#include <array>
#include <optional>

#include "infer/ridge.h"

namespace sirpars::flows {

// The root deviances that end an interval, below and above.
using Cutoffs = std::array<double, 2>;

class Calibration {
 public:
  // `sandwich` is at the estimate, and must outlive this.
  Calibration(const Likelihood& likelihood, const Sandwich& sandwich,
              const Profiler& profiler, const Ridge& ridge, double level);

  Cutoffs of(const Quantity& quantity, Errors errors = Errors::kAll) const;

 private:
  const Sandwich& sandwich_;
  double level_;
  Values x_;
  Values other_x_;
  std::optional<Sandwich> other_;
  bool replaced_;  // does the other point stand for the estimate?
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_CALIBRATION_H_
