#include "infer/calibration.h"

namespace sirpars::flows {
namespace {

// Two epidemics differ if their transmission, or their R0, does by this log.
constexpr double kLeastGap = 0.3;

}  // namespace

Calibration::Calibration(const Likelihood& likelihood, const Sandwich& sandwich,
                         const Profiler& profiler, double level)
    : likelihood_(likelihood),
      sandwich_(sandwich),
      level_(level),
      transmission_(likelihood.problem().system.coordinate_of(
          likelihood.problem().system.transmission[0])),
      x_(profiler.knots()[0].point.x) {
  if (transmission_ == kNone) return;
  replaced_ = move_to_typical(profiler);
  if (!replaced_) consult_faster(profiler);
}

// Where the ridge is flat, the estimate's place on it is an accident. The noise
// is then that at R0 = 2, or at 1/2 for an epidemic in decline.
bool Calibration::move_to_typical(const Profiler& profiler) {
  constexpr double kFlatDeviance = 2;
  Term term;
  term.kind = Term::Kind::kReproduction;
  term.scale = {Scale::Kind::kReciprocal, 1e-3};
  const Quantity log_r0 = quantity_of(likelihood_.problem().system, term);
  Values gradient;
  const double at = log_r0(x_, &gradient);
  const double typical = std::copysign(std::log(2.0), at);
  if (!(std::abs(at - typical) > kLeastGap)) return false;
  // R0 is not linear along the ridge, so its flatness is judged in
  // transmission.
  const Values along = unit_vector(count(x_), transmission_);
  const double doubt = sandwich_.assumed_variance(along, Source::kAll) +
                       sandwich_.assumed_variance(gradient, Source::kAll);
  if (!(doubt > square(kLeastGap))) return false;
  const Profiler::Knot knot =
      profiler.hold(log_r0, profiler.knots()[0].point, typical, 0.02, 1);
  if (!(square(profiler.root(knot)) < kFlatDeviance) ||
      !(std::abs(log_r0(knot.point.x, nullptr) - typical) < 0.1)) {
    return false;
  }
  other_x_ = knot.point.x;
  other_.emplace(likelihood_, knot.point, level_);
  return true;
}

// A second optimum with faster transmission is tested under its own noise, as a
// null hypothesis should be.
void Calibration::consult_faster(const Profiler& profiler) {
  constexpr double kMostCutoffs = 6;
  const Profiler::Knot* faster = nullptr;
  for (const Profiler::Knot& knot : profiler.knots()) {
    if (knot.point.x[transmission_] < x_[transmission_] + kLeastGap) continue;
    if (faster == nullptr || knot.total < faster->total) faster = &knot;
  }
  if (faster == nullptr) return;
  const double root = profiler.root(*faster);
  const Values along = unit_vector(count(x_), transmission_);
  if (!(root < kMostCutoffs * sandwich_.spread(along).cutoff(level_))) return;
  other_x_ = faster->point.x;
  other_.emplace(likelihood_, faster->point, level_);
  if (root > other_->spread(along).cutoff(level_)) other_.reset();
}

// A faster optimum that passes sets the cutoff on its side, if that is larger.
Cutoffs Calibration::of(const Quantity& quantity, bool realised) const {
  Values gradient;
  const double at = quantity(x_, &gradient);
  const Spread own = sandwich_.spread(gradient, realised);
  const double here = own.cutoff(level_);
  if (!other_) return {here, here};
  const double gap = quantity(other_x_, &gradient) - at;
  const double there = other_->spread(gradient, realised).cutoff(level_);
  if (replaced_) return {there, there};
  const double beside = std::sqrt(own.reach) / 2;
  return {gap < beside ? std::max(here, there) : here,
          gap > -beside ? std::max(here, there) : here};
}

double Calibration::farthest_optimum() const {
  if (transmission_ == kNone) return kInfinity;
  const System& system = likelihood_.problem().system;
  Term term;
  term.members = {system.transmission[0]};
  const Cutoffs both = of(quantity_of(system, term));
  return 1.5 * std::max(both[0], both[1]);
}

}  // namespace sirpars::flows
