#include "infer/ridge.h"

#include <cmath>

#include "model/path.h"

namespace sirpars {
namespace {

constexpr int kRungs = 6;
constexpr double kRungRatio = 1.45;  // in beta
constexpr double kUsualGamma = 1;    // the most that is entertained unforced

// How probable a point must make the estimate, relative to the interval's ends.
constexpr double kLeastDensity = 0.6;

const Quantity kRecovery = [](const Point& point) {
  return Measure{point.x[kGamma], {0, 1}};
};

const Quantity kLogBeta = [](const Point& point) {
  return Measure{std::log(point.x[kBeta]), {1 / point.x[kBeta]}};
};

// The variance of a random step in log I is (beta + gamma) / I, and for a given
// curve I is inversely proportional to beta.
double randomness(const Point& point) {
  return (point.x[kBeta] + point.x[kGamma]) * point.x[kBeta];
}

// The best points with beta at rising multiples of its estimate.
std::deque<Descent> climb(Kernel& kernel, const Hypothesis& best,
                          double cutoff) {
  std::deque<Descent> rungs;
  std::vector<Descent*> descents;
  for (int rung = 1; rung <= kRungs; ++rung) {
    const double target =
        kLogBeta(best.point).value + rung * std::log(kRungRatio);
    descents.push_back(&rungs.emplace_back(best.space, best.point.x));
    rungs.back().restart(best.point,
                         {&kLogBeta, target, 1e3 * cutoff * cutoff});
  }
  const double unit = best.space.unit(best.point.loss);
  descend(kernel, descents, {kFineStep, 5e-3 * cutoff * cutoff / unit, 25});
  return rungs;
}

}  // namespace

Hypothesis::Hypothesis(Kernel& kernel, const Space& space, const Point& at)
    : space(space),
      point(at),
      curve(linearise(space.problem(), seed_coordinates(space, at))),
      sandwich(kernel, space, space.to_theta(at), curve) {}

Measure Hypothesis::measure_of(const Target& target) const {
  return measure(target, seed_coordinates(space, point), space.size());
}

double Hypothesis::cutoff(const Target& target, double level) const {
  const auto along = [&](const Vector& gradient, bool realised) {
    return share * sandwich.error(gradient, realised).half_width(level);
  };
  const Vector gradient = measure_of(target).gradient;
  if (target.kind != Kind::kUnseen)
    return along(gradient, target.kind == Kind::kSeen);
  // Chance in a wave's timing is no error here, but chance in its rates is.
  const double rates = along(kLogBeta(point).gradient, false);
  return std::max(along(gradient, true),
                  std::min(along(gradient, false), rates));
}

std::optional<Point> calmer_point(Kernel& kernel, const Space& space,
                                  const Point& best) {
  const Problem& problem = space.problem();
  if (!problem.is_free(kGamma) || !(best.x[kGamma] > kUsualGamma)) return {};
  // Twice the loss has the units of a chi-square, or of a squared error.
  const double unit = problem.is_count() ? 1 : 2 * space.unit(best.loss);
  Descent descent(space, best.x);
  descent.restart(best, {&kRecovery, kUsualGamma, 1e3 * unit});
  descend(kernel, {&descent}, {kFineStep, 1e-2, 40});
  if (2 * (descent.point().loss - best.loss) > 4 * unit) return {};
  return descent.point();
}

std::deque<Hypothesis> faster_hypotheses(Kernel& kernel, const Hypothesis& best,
                                         double level) {
  const Problem& problem = best.space.problem();
  std::deque<Hypothesis> accepted;
  if (!problem.is_count() || !problem.is_free(kBeta) ||
      !problem.is_free(kGamma)) {
    return accepted;
  }
  const Vector along = kLogBeta(best.point).gradient;
  const Mixture error = best.sandwich.error(along);
  const double cutoff = error.half_width(level);
  const double usual = Mixture({1}, {1}).half_width(level);
  const double markov = usual * usual * best.sandwich.markov_inflation(along);
  const double fastest =
      kRungRatio * std::max(kUsualGamma, best.point.x[kGamma]);
  for (const Descent& rung : climb(kernel, best, cutoff)) {
    if (rung.point().x[kGamma] > fastest) break;
    const double deviance = 2 * (rung.point().loss - best.point.loss);
    // Weighing the noise is dear, so first see roughly whether it could matter.
    const double added =
        markov * randomness(rung.point()) / randomness(best.point);
    if (added < 0.5 * cutoff * cutoff ||
        deviance > cutoff * cutoff + 1.5 * added) {
      continue;
    }
    Hypothesis& there = accepted.emplace_back(kernel, best.space, rung.point());
    // A point passes if it makes the estimate as probable as the ends of the
    // interval do, so it gains nothing merely by being noisy.
    const Mixture error_there = there.sandwich.error(along);
    const double reach =
        error_there.reach(error.density(cutoff) * kLeastDensity);
    there.share = std::min(reach / error_there.half_width(level), 1.0);
    const bool ruled_out = there.sandwich.process_probability() < 0.02;
    if (!(deviance < reach * reach)) accepted.pop_back();
    if (ruled_out) break;
  }
  return accepted;
}

}  // namespace sirpars
