// A bounded Levenberg-Marquardt descent. Several run in step, so that the
// kernel can evaluate their trial points abreast.
#ifndef SIRPARS_SEARCH_DESCENT_H_
#define SIRPARS_SEARCH_DESCENT_H_

#include <array>
#include <vector>

#include "search/space.h"

namespace sirpars {

// Which descents to abandon: those in the leader's basin, or also those that
// cannot catch it.
enum class Pruning { kNone, kFollowers, kLosers };

struct Effort {
  double step;       // the solver's
  double tolerance;  // on the fall in loss, in Space::unit()s
  int iterations;
  Pruning pruning = Pruning::kNone;
};

class Descent {
 public:
  Descent(const Space& space, const Vector& start);

  const Space& space() const { return *space_; }
  const Point& point() const { return points_[current_]; }
  bool following() const { return following_; }
  // False if the steps ran out, or failed while the gradient promised more.
  bool converged() const { return converged_; }

  // The next point to evaluate, or null when the descent is over.
  Point* propose(const Effort& effort);
  void judge(const Effort& effort);
  void abandon_if_behind(const Descent& leader, bool race);

 private:
  using Held = std::array<bool, kMaxParameters>;

  Held always_held() const;
  bool solve_free(const Held& held, Vector& right_side) const;
  bool hold_blocked(const Vector& direction, Held& held) const;
  bool find_step(const Vector& gradient, Vector& step) const;
  double share_within_box(const Vector& step) const;
  double curvature_along(const Vector& step) const;
  void learn_curvature(const Point& trial, double gain);
  void shorten(double factor);
  double promise(const Vector& gradient, const Vector& step) const;
  bool is_stationary(double enough);
  Point* finish(bool converged);

  const Space* space_;
  std::array<Point, 2> points_;
  int current_ = 0;
  bool evaluated_ = false;
  bool done_ = false;
  bool converged_ = false;
  bool following_ = false;
  bool corrected_ = false;
  Matrix correction_;  // to the curvature, lower triangle
  int failures_ = 0;
  int small_gains_ = 0;
  double damping_;

  // Of the step on trial: the share of it that was taken, its curvature
  // relative to the diagonal, and the fall in loss that it promised.
  double share_ = 1;
  double softness_ = 0;
  double promised_ = kInfinity;
};

// Descends from each start, and returns the descents best first.
std::vector<Point> descend_from(Kernel& kernel, const Space& space,
                                const std::vector<Vector>& starts,
                                const Effort& effort,
                                bool* converged = nullptr);

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_DESCENT_H_
