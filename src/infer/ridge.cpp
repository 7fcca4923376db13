#include "infer/ridge.h"

#include <array>

namespace sirpars::flows {
namespace {

// The values of 1 / R0, or of R0 if that is less.
constexpr std::array<double, 8> kShapes{0.02, 0.15, 0.3, 0.5,
                                        0.65, 0.8,  0.9, 0.97};
constexpr double kTypicalShape = 0.5;
constexpr double kLeastGap = 0.15;  // between two kinds of epidemic

constexpr double kFlatDeviance = 2;
constexpr double kMostCutoffs = 6;  // beyond which the ridge is not followed

}  // namespace

Ridge::Ridge(const System& system, const Sandwich& sandwich, Profiler& profiler,
             double level) {
  if (system.coordinate_of(system.transmission[0]) == kNone) return;
  Term term;
  term.kind = Term::Kind::kReproduction;
  term.scale = {Scale::Kind::kReciprocal, 1e-3};
  const Quantity log_r0 = quantity_of(system, term);
  Values gradient;
  const double at = log_r0(profiler.knots()[0].point.x, &gradient);
  if (!std::isfinite(at + dot(gradient, gradient))) return;
  sign_ = at < 0 ? -1 : 1;
  const double cutoff = sandwich.spread(gradient).cutoff(level);
  for (const int side : {-1, 1}) follow(log_r0, side, cutoff, profiler);
}

// Past a hump, the loss falls again or leans outward. A descent from there
// finds the other optimum.
void Ridge::follow(const Quantity& log_r0, int side, double cutoff,
                   Profiler& profiler) {
  const std::vector<Profiler::Knot>& knots = profiler.knots();
  const auto shape_at = [&](int knot) {
    return std::exp(-sign_ * log_r0(knots[knot].point.x, nullptr));
  };
  const double start = shape_at(0);
  double hump = knots[0].total;
  double hump_before = hump;
  int dip = kNone;
  for (int k = 0, last = 0; k < count(kShapes); ++k) {
    const double shape = kShapes[side > 0 ? k : kShapes.size() - 1 - k];
    if (side * (shape - start) < 0.02) continue;
    last = profiler.hold(log_r0, last, -sign_ * std::log(shape), 0.01, cutoff);
    const double total = knots[last].total;
    const double root = profiler.root(knots[last]);
    if (!(root < kMostCutoffs * cutoff) ||
        std::abs(shape_at(last) - shape) > 0.02)
      break;
    if (shape == kTypicalShape && root * root < kFlatDeviance &&
        std::abs(shape - start) >= kLeastGap) {
      typical_ = last;
    }
    const bool falls = total < hump || side * (shape_at(last) - shape) > 0;
    hump = std::max(hump, total);
    if (falls && (dip == kNone || total < knots[dip].total)) {
      dip = last;
      hump_before = hump;
    }
  }
  if (dip == kNone) return;
  const int end = profiler.settle(dip, cutoff);
  if (!(side * (shape_at(end) - start) >= kLeastGap) ||
      !(knots[end].total < hump_before - 0.02 * cutoff * cutoff)) {
    return;
  }
  if (side > 0) faster_ = end;
  if (rival_ == kNone || knots[end].total < knots[rival_].total) rival_ = end;
}

}  // namespace sirpars::flows
