#include "search/descent.h"

#include <algorithm>
#include <cmath>

#include "parallel/parallel.h"

namespace sirpars {
namespace {

constexpr double kFirstDamping = 1e-4;
constexpr double kLightDamping = 1e-9;
constexpr double kLeastDamping = 1e-13;
constexpr double kMostDamping = 1e8;
constexpr std::size_t kReportsBetweenInterrupts = 200000;

}  // namespace

Descent::Descent(const Space& space, const Vector& start)
    : space_(&space), damping_(kFirstDamping) {
  points_[0].x = start;
  points_[0].loss = kInfinity;
}

Descent::Held Descent::always_held() const {
  Held held{};
  for (int k = 0; k < space_->size(); ++k) {
    held[k] = space_->lower(k) == space_->upper(k);
  }
  return held;
}

// Solves with the damped curvature; a held coordinate gets zero.
bool Descent::solve_free(const Held& held, Vector& right_side) const {
  const int size = space_->size();
  const Matrix& curvature = point().curvature;
  Matrix system;
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k <= j; ++k) {
      double entry = curvature[j][k];
      if (j == k) entry += damping_ * entry + 1e-100;
      if (corrected_) entry += correction_[j][k];
      system[j][k] = held[j] || held[k] ? (j == k ? 1 : 0) : entry;
    }
    if (held[j]) right_side[j] = 0;
  }
  if (!factorise(system, size)) return false;
  solve(system, right_side, size);
  return true;
}

// Holds each coordinate that `direction` would push out of the box.
bool Descent::hold_blocked(const Vector& direction, Held& held) const {
  const Point& here = point();
  const int size = space_->size();
  bool added = false;
  for (int k = 0; k < size; ++k) {
    const bool blocked = (here.x[k] <= space_->lower(k) && direction[k] <= 0) ||
                         (here.x[k] >= space_->upper(k) && direction[k] >= 0);
    if (blocked && !held[k]) added = held[k] = true;
  }
  if (!held[kSeed] && space_->is_boundless(here) &&
      here.log_population_gradient[kSeed] * direction[kSeed] > 0) {
    added = held[kSeed] = true;
  }
  return added;
}

bool Descent::find_step(const Vector& gradient, Vector& step) const {
  const int size = space_->size();
  Held held = always_held();
  do {
    for (int k = 0; k < size; ++k) step[k] = -gradient[k];
    if (!solve_free(held, step)) return false;
  } while (hold_blocked(step, held));
  return true;
}

// A step that meets a bound is shortened, not bent, so it stays in its valley.
double Descent::share_within_box(const Vector& step) const {
  double share = 1;
  for (int k = 0; k < space_->size(); ++k) {
    const double room =
        (step[k] < 0 ? space_->lower(k) : space_->upper(k)) - point().x[k];
    if (std::abs(room) < std::abs(step[k]) * share) {
      share = room / step[k] * (1 + 1e-12);
    }
  }
  return share;
}

double Descent::curvature_along(const Vector& step) const {
  const int size = space_->size();
  double sum = quadratic_form(point().curvature, step, size);
  if (corrected_) sum += quadratic_form(correction_, step, size);
  return sum;
}

// The fall in the objective that the trusted part of a step promises.
double Descent::promise(const Vector& gradient, const Vector& step) const {
  const double share =
      std::min(space_->trusted_share(point(), step), share_within_box(step));
  return -share * (dot(gradient, step, space_->size()) +
                   share * curvature_along(step) / 2);
}

// Heavy damping makes any step gain little. So a descent that has stalled is at
// an optimum only if a lightly damped step promises no more, and nor does a
// step in any one coordinate.
bool Descent::is_stationary(double enough) {
  damping_ = kFirstDamping;
  corrected_ = false;
  const double most = std::max(10 * enough, space_->negligible(point().loss));
  const Vector& gradient = point().gradient;
  Vector step;
  if (!find_step(gradient, step) || promise(gradient, step) > most)
    return false;
  for (int k = 0; k < space_->size(); ++k) {
    if (k == kSeed && space_->is_boundless(point())) continue;
    step.fill(0);
    step[k] = 1;
    step[k] = -gradient[k] / (curvature_along(step) + 1e-100);
    if (promise(gradient, step) > most) return false;
  }
  return true;
}

Point* Descent::finish(bool converged) {
  done_ = true;
  converged_ = converged;
  return nullptr;
}

Point* Descent::propose(const Effort& effort) {
  if (done_) return nullptr;
  if (!evaluated_) return &points_[current_];
  const int size = space_->size();
  const Vector& gradient = point().gradient;
  const double enough = effort.tolerance * space_->unit(point().loss);
  Vector step;
  double slope = 0;
  double bend = 0;
  for (bool second_look = false;; second_look = true) {
    while (!find_step(gradient, step)) {
      if (!corrected_) damping_ *= 100;
      corrected_ = false;
      if (!(damping_ < kMostDamping)) return finish(false);
    }
    slope = dot(gradient, step, size);
    bend = curvature_along(step);
    if (-slope - bend / 2 > enough) break;
    // Damping can hide a long, gentle valley: look once more without it.
    if (second_look || damping_ <= kLightDamping) return finish(true);
    if (failures_ > 0) return finish(is_stationary(enough));
    damping_ = kLightDamping;
  }
  const double share =
      std::min(space_->trusted_share(point(), step), share_within_box(step));
  share_ = share;
  double diagonal = 0;
  for (int k = 0; k < size; ++k) {
    diagonal += point().curvature[k][k] * step[k] * step[k];
  }
  softness_ = std::max(bend / diagonal, kLeastDamping);
  promised_ = -share * (slope + share * bend / 2);
  Point& trial = points_[1 - current_];
  for (int k = 0; k < size; ++k) trial.x[k] = point().x[k] + share * step[k];
  space_->clamp(trial.x);
  return &trial;
}

// Gauss-Newton leaves out the residuals' share of the curvature, which along
// the ridge can be most of it. It is learnt from the change in the gradient, by
// the secant update of Dennis, Gay and Welsch (1981).
void Descent::learn_curvature(const Point& trial, double gain) {
  const int size = space_->size();
  const Point& here = point();
  if (!(std::abs(gain) < 0.1 * here.loss)) {
    corrected_ = false;
    return;
  }
  if (!corrected_) {
    for (int j = 0; j < size; ++j) std::fill_n(correction_[j].begin(), size, 0);
  }
  Vector step;
  Vector known;  // the change in the gradient that Gauss-Newton expects
  Vector missed;
  for (int k = 0; k < size; ++k) step[k] = trial.x[k] - here.x[k];
  for (int j = 0; j < size; ++j) {
    known[j] = (row_product(here.curvature, j, step, size) +
                row_product(trial.curvature, j, step, size)) /
               2;
    missed[j] = trial.gradient[j] - here.gradient[j] - known[j] -
                row_product(correction_, j, step, size);
  }
  const double scale = 1 / dot(known, step, size);
  const double along = dot(missed, step, size) * scale;
  corrected_ = std::isfinite(along);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k <= j; ++k) {
      correction_[j][k] +=
          scale * (missed[j] * known[k] + known[j] * missed[k] -
                   along * known[j] * known[k]);
    }
  }
}

// Sets the damping that would have shortened the last step by `factor`.
void Descent::shorten(double factor) {
  damping_ = factor * damping_ + (factor - 1) * softness_;
}

void Descent::judge(const Effort& effort) {
  if (!evaluated_) {
    evaluated_ = true;
    if (point().loss == kInfinity) finish(false);
    return;
  }
  const int trial = 1 - current_;
  const bool possible = points_[trial].loss < kInfinity;
  const double enough = effort.tolerance * space_->unit(point().loss);
  const double gain =
      possible ? point().loss - points_[trial].loss : -kInfinity;
  learn_curvature(points_[trial], gain);
  // A step that only reaches a nearby bound gains nothing, but must be taken.
  if (!(gain > 0 || (share_ < 1 && gain > -enough && promised_ < enough))) {
    ++failures_;
    shorten((failures_ > 1 ? 5 : 2.5) / share_);
    if (!(damping_ < kMostDamping)) finish(is_stationary(enough));
    return;
  }
  current_ = trial;
  failures_ = 0;
  const double ratio = gain / promised_;
  if (ratio < 0.25) shorten(1.5);
  damping_ *= ratio > 0.75 ? 0.2 : ratio > 0.4 ? 0.5 : 1;
  damping_ = std::max(damping_, kLeastDamping);
  small_gains_ = gain < enough ? small_gains_ + 1 : 0;
  if (small_gains_ >= 3) finish(is_stationary(enough));
}

void Descent::abandon_if_behind(const Descent& leader, bool race) {
  if (done_ || this == &leader || point().loss == kInfinity) return;
  const Point& ahead = leader.point();
  const double lag = point().loss - ahead.loss;
  const bool hopeless = share_ == 1 && failures_ == 0 && lag > 30 * promised_;
  // Where the leader's parabola accounts for the lag, this is the same basin.
  Vector gap;
  for (int k = 0; k < space_->size(); ++k) gap[k] = point().x[k] - ahead.x[k];
  const double distance =
      quadratic_form(ahead.curvature, gap, space_->size()) / 2;
  // The parabola cannot see along the ridge, so compare 1 / R0 as well.
  const double shape_gap =
      point().x[kGamma] / point().x[kBeta] - ahead.x[kGamma] / ahead.x[kBeta];
  const bool following = distance < 0.1 * ahead.loss && distance < 2 * lag &&
                         std::abs(shape_gap) < 0.1;
  if (following || (race && hopeless)) {
    finish(false);
    following_ = following;
  }
}

namespace {

void descend(Kernel& kernel, const std::vector<Descent*>& descents,
             const Effort& effort) {
  const auto by_loss = [](const Descent* a, const Descent* b) {
    return a->point().loss < b->point().loss;
  };
  std::vector<Point*> trials(descents.size());
  std::vector<Descent*> moving(descents.size());
  std::size_t reports = 0;
  for (int round = 0; round < effort.iterations; ++round) {
    std::size_t count = 0;
    for (Descent* descent : descents) {
      moving[count] = descent;
      trials[count] = descent->propose(effort);
      if (trials[count] != nullptr) ++count;
    }
    if (count == 0) return;
    kernel.evaluate(trials.data(), count, effort.step);
    for (std::size_t i = 0; i < count; ++i) moving[i]->judge(effort);
    if (effort.pruning != Pruning::kNone) {
      const Descent* leader =
          *std::min_element(descents.begin(), descents.end(), by_loss);
      for (Descent* descent : descents) {
        descent->abandon_if_behind(*leader, effort.pruning == Pruning::kLosers);
      }
    }
    reports += count * moving[0]->space().problem().length();
    if (reports > kReportsBetweenInterrupts) {
      reports = 0;
      check_interrupt();
    }
  }
}

}  // namespace

std::vector<Point> descend_from(Kernel& kernel, const Space& space,
                                const std::vector<Vector>& starts,
                                const Effort& effort, bool* converged) {
  std::vector<Descent> descents;
  std::vector<Descent*> order;
  descents.reserve(starts.size());
  order.reserve(starts.size());
  for (const Vector& start : starts) {
    order.push_back(&descents.emplace_back(space, start));
  }
  descend(kernel, order, effort);
  std::sort(order.begin(), order.end(), [](const Descent* a, const Descent* b) {
    return a->point().loss < b->point().loss ||
           (a->point().loss == b->point().loss && a < b);
  });
  std::vector<Point> ends;
  ends.reserve(order.size());
  for (const Descent* descent : order) {
    if (descent->point().loss == kInfinity) continue;
    if (ends.empty() || !descent->following()) ends.push_back(descent->point());
  }
  if (converged != nullptr) *converged = !ends.empty() && order[0]->converged();
  return ends;
}

}  // namespace sirpars
