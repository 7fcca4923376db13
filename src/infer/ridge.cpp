#include "infer/ridge.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/path.h"
#include "search/descent.h"
#include "search/starts.h"

namespace sirpars {
namespace {

// Of the estimate of beta. Nearer points have much the same noise.
constexpr std::array<double, 12> kMultiples{0.08, 0.25, 0.5, 0.75, 1.35, 1.6,
                                            1.9,  2.3,  2.8, 3.4,  4.2,  5.5};
const Vector kAlongBeta{1};

const Quantity kLogBeta = [](const Point& point) {
  return Measure{std::log(point.x[kBeta]), {1 / point.x[kBeta]}};
};

// 1 - 1 / R0, or 1 - R0 for a falling curve. It is 0 at the epidemic threshold,
// where the randomness of transmission matters most.
const Quantity kThresholdDistance = [](const Point& point) {
  const double beta = point.x[kBeta];
  const double gamma = point.x[kGamma];
  if (beta > gamma)
    return Measure{1 - gamma / beta, {gamma / (beta * beta), -1 / beta}};
  return Measure{1 - beta / gamma, {-1 / gamma, beta / (gamma * gamma)}};
};

bool has_ridge(const Problem& problem) {
  return problem.is_free(kBeta) && problem.is_free(kGamma);
}

// The variance of a random step in log I is (beta + gamma) / I, and for a given
// curve I is inversely proportional to beta.
double randomness(const Point& point) {
  return (point.x[kBeta] + point.x[kGamma]) * point.x[kBeta];
}

// The values of beta that still allow the same growth, and at which chance in
// transmission could add a share of `variance` that matters.
std::vector<double> betas_to_try(const Space& space, const Point& best,
                                 double markov, double variance) {
  std::vector<double> betas;
  for (const double multiple : kMultiples) {
    Point guess = best;
    guess.x[kBeta] *= multiple;
    guess.x[kGamma] += guess.x[kBeta] - best.x[kBeta];
    if (guess.x[kGamma] >= 0 && guess.x[kGamma] <= space.upper(kGamma) &&
        markov * randomness(guess) > 0.2 * variance) {
      betas.push_back(guess.x[kBeta]);
    }
  }
  return betas;
}

// Adds the best points at the next few of `betas`, which are found abreast.
void extend_profile(Kernel& kernel, const Space& space, const Point& best,
                    const std::vector<double>& betas, double variance,
                    std::deque<Descent>& points) {
  constexpr std::size_t kAbreast = 6;
  std::vector<Descent*> descents;
  while (descents.size() < kAbreast && points.size() < betas.size()) {
    const double target = std::log(betas[points.size()]);
    descents.push_back(&points.emplace_back(space, best.x));
    points.back().restart(best, {&kLogBeta, target, 4e3 * variance});
  }
  descend(kernel, descents,
          {kFineStep, 2e-3 * variance / space.unit(best.loss), 25});
}

// The chi-square that a test of two things at once allows.
double joint_limit(double level) { return -2 * std::log1p(-level); }

}  // namespace

std::optional<Point> typical_point(Kernel& kernel, const Space& space,
                                   const Point& best) {
  constexpr double kPriorMean = 0.5;
  constexpr double kPriorSd = 0.25;
  constexpr double kNear = 0.15;  // in log beta
  if (!has_ridge(space.problem())) return {};
  // Twice the loss has the units of a chi-square, or of a squared error.
  const double unit = std::min(2 * space.unit(best.loss),
                               space.problem().is_count() ? 1.0 : HUGE_VAL);
  Descent descent(space, best.x);
  descent.restart(
      best, {&kThresholdDistance, kPriorMean, unit / (kPriorSd * kPriorSd)});
  descend(kernel, {&descent}, {kFineStep, 1e-4, 60});
  const double moved = kLogBeta(descent.point()).value - kLogBeta(best).value;
  if (!(std::abs(moved) > kNear)) return {};
  return descent.point();
}

std::optional<Point> decaying_point(Kernel& kernel, const Space& space,
                                    const Point& best, double cutoff) {
  const Problem& problem = space.problem();
  if (!has_ridge(problem) || problem.periods() > 1) return {};
  const double slow = 1 / problem.to.back();
  Vector theta = space.to_theta(best);
  theta[kBeta] = 1e-6 * slow;
  theta[kSeed] = 1e-3;
  std::vector<Vector> decays;
  for (const double e_foldings : {0.1, 0.5, 1.0, 2.0, 4.0, 8.0}) {
    theta[kGamma] = e_foldings * slow;
    decays.push_back(theta);
  }
  const std::vector<Vector> starts = starts_at(kernel, space, decays);
  if (starts.empty()) return {};
  Descent descent(space, starts[0]);
  descend(kernel, {&descent}, {kFineStep, 1, 1});
  // A better rate of decay may yet halve its deviance.
  if (!(descent.point().loss - best.loss < cutoff * cutoff)) return {};
  descent.restart(descent.point(),
                  {&kLogBeta, std::log(theta[kBeta]), cutoff * cutoff});
  descend(kernel, {&descent}, {kFineStep, 1e-4, 40});
  return descent.point();
}

Alternative::Alternative(Kernel& kernel, const Space& space, const Point& at,
                         const Point& best, const Sandwich& at_best)
    : point(at),
      sandwich(kernel, space, at, Noises::kRandomEpidemic),
      error(sandwich.error(kAlongBeta)),
      deviance(2 * (at.loss - best.loss)),
      noise_deviance(2 * (at_best.log_evidence() - sandwich.log_evidence())) {
  // A point gains nothing merely by being noisy.
  noise_deviance += std::log(std::max(
      sandwich.inflation(kAlongBeta) / at_best.inflation(kAlongBeta), 1.0));
}

double Alternative::level_left(double level) const {
  const double left = joint_limit(level) - noise_deviance;
  if (!(left > 0)) return 0;
  const double rest = std::min(level, 1 - 2 * normal_tail(std::sqrt(left)));
  return deviance < std::pow(error.half_width(rest), 2) ? rest : 0;
}

std::deque<Alternative> find_alternatives(Kernel& kernel, const Space& space,
                                          const Point& best,
                                          const Sandwich& at_best,
                                          double level) {
  const Problem& problem = space.problem();
  std::deque<Alternative> passed;
  if (!problem.is_count() || !has_ridge(problem)) return passed;
  const double variance = at_best.inflation(kAlongBeta);
  const double markov = at_best.markov_inflation(kAlongBeta) / randomness(best);
  double last = kInfinity;
  const std::vector<double> betas = betas_to_try(space, best, markov, variance);
  std::deque<Descent> points;
  for (std::size_t k = 0; k < betas.size(); ++k) {
    if (k == points.size()) {
      extend_profile(kernel, space, best, betas, variance, points);
    }
    const Point& point = points[k].point();
    // Weighing the noise is dear, so first see roughly whether it could matter.
    const double added = markov * randomness(point);
    const double deviance = 2 * (point.loss - best.loss);
    if (deviance > joint_limit(level) * (variance + 2 * added)) continue;
    const Alternative& one =
        passed.emplace_back(kernel, space, point, best, at_best);
    // Once the noise is too much for the residuals, more will not suit them.
    const bool too_noisy =
        one.noise_deviance > std::max(joint_limit(level), last) &&
        added > variance;
    last = one.noise_deviance;
    if (one.level_left(level) == 0) passed.pop_back();
    if (too_noisy) break;
  }
  return passed;
}

}  // namespace sirpars
