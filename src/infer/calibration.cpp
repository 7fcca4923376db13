#include "infer/calibration.h"

namespace sirpars::flows {

// A faster optimum is tested under its own noise, as a null hypothesis should
// be.
Calibration::Calibration(const Likelihood& likelihood, const Sandwich& sandwich,
                         const Profiler& profiler, const Ridge& ridge,
                         double level)
    : sandwich_(sandwich),
      level_(level),
      x_(profiler.knots()[0].point.x),
      replaced_(ridge.typical() != kNone) {
  const int other = replaced_ ? ridge.typical() : ridge.faster();
  if (other == kNone) return;
  const Profiler::Knot& knot = profiler.knots()[other];
  other_x_ = knot.point.x;
  other_.emplace(likelihood, knot.point, level);
  const System& system = likelihood.problem().system;
  const Values along =
      unit_vector(count(x_), system.coordinate_of(system.transmission[0]));
  if (!replaced_ && profiler.root(knot) > other_->spread(along).cutoff(level))
    other_.reset();
}

// A faster optimum that passes sets the cutoff on its side, if that is larger.
Cutoffs Calibration::of(const Quantity& quantity, Errors errors) const {
  Values gradient;
  const double at = quantity(x_, &gradient);
  const Spread own = sandwich_.spread(gradient, errors);
  const double here = own.cutoff(level_);
  if (!other_) return {here, here};
  const double gap = quantity(other_x_, &gradient) - at;
  const double there = other_->spread(gradient, errors).cutoff(level_);
  if (replaced_) return {there, there};
  const double beside = std::sqrt(own.reach) / 2;
  return {gap < beside ? std::max(here, there) : here,
          gap > -beside ? std::max(here, there) : here};
}

}  // namespace sirpars::flows
