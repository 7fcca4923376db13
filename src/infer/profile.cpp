#include "infer/profile.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "model/path.h"
#include "parallel/parallel.h"

namespace sirpars {
namespace {

constexpr int kMostRounds = 40;
constexpr int kMostPasses = 3;
constexpr int kMostRetreats = 3;
constexpr double kStiffness = 30;  // of a penalty, relative to the profile
constexpr double kAccuracy =
    0.02;  // of the root deviance, before the last step

// A point on a profile, with the quantity signed so that outward is up.
struct Knot {
  double at;
  double excess;  // loss above the least
  double slope;
};

// The least excess loss seen at each artificial limit of the search.
struct Edges {
  double gamma = kInfinity;
  double population = kInfinity;

  void note(const Space& space, const Point& point, double excess) {
    const Problem& problem = space.problem();
    if (problem.is_free(kGamma) && point.x[kGamma] >= space.upper(kGamma)) {
      gamma = std::min(gamma, excess);
    }
    if (space.is_boundless(point)) population = std::min(population, excess);
  }
};

Quantity quantity_of(const Space& space, const Target& target, double sign) {
  return [&space, &target, sign](const Point& point) {
    Measure out = measure(target, space.seeder(point), space.size());
    out.value *= sign;
    for (double& slope : out.gradient) slope *= sign;
    return out;
  };
}

// Walks outward along one side of a profile until it crosses the cutoff.
class Walk {
 public:
  Walk(const Space& space, const std::vector<Point>& optima,
       const Target& target, double sign, double cutoff)
      : target_(target),
        quantity_(quantity_of(space, target, sign)),
        descent_(space, optima[0].x),
        least_loss_(optima[0].loss),
        goal_(cutoff * cutoff / 2),
        sign_(sign),
        stride_(target.first_step),
        inside_(optima[0]) {
    centre_ = quantity_(inside_).value;
    inner_ = {centre_, 0, 0};
    last_ = inner_;
    end_ = inner_.at;
    if (goal_ > 0) adopt(optima, 0);
    done_ = !(goal_ > 0) || !std::isfinite(centre_);
    if (!(goal_ < kInfinity)) done_ = stalled_ = true;
  }

  // The region can be in pieces, or have corners that this walk missed. Goes on
  // from the farthest of some points within it, if that is beyond the end by
  // this share of the way.
  void adopt(const std::vector<Point>& points, double share) {
    for (const Point& point : points) {
      const double excess = point.loss - least_loss_;
      if (!(excess < (1 + 2 * kAccuracy) * goal_)) continue;
      // With next to no transmission, a descent can hardly move the growth
      // rate.
      const double span = descent_.space().problem().to.back();
      if (target_.widest == kInfinity && point.x[kBeta] * span < 0.3) continue;
      const double at = quantity_(point).value;
      if (!(at > end_ + share * (end_ - centre_))) continue;
      last_ = inner_ = {at, std::min(excess, (1 - kAccuracy) * goal_), 0};
      inside_ = point;
      end_ = at;
      halts_ = 0;
      done_ = bracketed_ = stalled_ = false;
    }
  }

  bool done() const { return done_; }
  double estimate() const { return target_.back(sign_ * centre_); }
  const Knot& last() const { return last_; }
  const Point& point() const { return descent_.point(); }
  bool has_moved() const { return penalty_.quantity != nullptr; }

  // Did the walk end short of the cutoff, with no bound to stop it?
  bool failed(const Edges& edges) const {
    if (!is_unfinished() || !std::isnan(limit(edges))) return false;
    // So far from the estimate, the quantity is as good as at its limit.
    const double ratio = target_.back(sign_ * end_) / estimate();
    if (!(ratio > 1e-3 && ratio < 1e3)) return false;
    const Space& space = descent_.space();
    for (int k = 0; k < space.size(); ++k) {
      if (space.is_on_bound(inside_, k)) return false;
    }
    return true;
  }

  Descent* aim() {
    descent_.restart(inside_, {&quantity_, 0, 0, only_decays()});
    double slope = 0;
    aimed_ = bracketed_ ? interpolate(slope) : extrapolate(slope);
    const double reach = (bracketed_ ? outer_.at : aimed_) - inner_.at;
    // The penalty must stretch to balance the profile's slope.
    const double weight = kStiffness * 2 * goal_ / (reach * reach);
    penalty_ = {&quantity_, aimed_ + std::min(slope / weight, reach / 4),
                weight, only_decays()};
    descent_.restart(inside_, penalty_);
    return &descent_;
  }

  void learn(Edges& edges) {
    const Point& point = descent_.point();
    const double at = descent_.measure().value;
    last_ = {at, point.loss - least_loss_,
             penalty_.weight * (penalty_.target - at)};
    edges.note(descent_.space(), point, last_.excess);
    const double progress = (at - inner_.at) / (aimed_ - inner_.at);
    if (has_strayed(progress)) {
      ++retreats_;
      stride_ = (aimed_ - inner_.at) / 4;
      return;
    }
    if (last_.excess <= goal_) {
      // A steep wall yields to the next, stiffer penalty; a bound does not.
      const bool moved =
          progress > 0.01 || last_.excess > inner_.excess + 0.01 * goal_;
      halts_ = moved ? 0 : halts_ + 1;
      if (at > inner_.at) {
        inner_ = last_;
        inside_ = point;
      }
      inner_.slope = last_.slope;
      if (bracketed_ && at >= outer_.at) bracketed_ = false;
      stalled_ = !bracketed_ && halts_ >= 2;
    } else {
      outer_ = last_;
      bracketed_ = true;
    }
    settle(progress);
  }

  // Stops early if a limit of the search already decides this end. R0 can pass
  // its limit of 1 by another route, so it carries on.
  void heed(const Edges& edges) {
    const double value = limit(edges);
    done_ = done_ || (!std::isnan(value) && value != 1);
  }

  double end(const Edges& edges, bool& open) const {
    const Limits& limits = target_.limits;
    double value = limit(edges);
    if (std::isnan(value) && is_unfinished()) {
      value = sign_ < 0 ? limits.least : limits.most;
    }
    open = !std::isnan(value) || reaches(edges.gamma, limits.as_gamma_grows);
    return std::isnan(value) ? target_.back(sign_ * end_) : value;
  }

 private:
  bool is_unfinished() const { return stalled_ || (!done_ && !bracketed_); }

  // With no transmission the growth rate falls through gamma alone. Steps in
  // beta and i0 would then gain nothing, and their limits shorten the rest.
  bool only_decays() const {
    const Problem& problem = descent_.space().problem();
    return target_.widest == kInfinity && sign_ < 0 && problem.periods() == 1 &&
           problem.is_free(kGamma) &&
           inside_.x[kBeta] * problem.to.back() < 0.01;
  }

  // Too long a stride in the growth rate can end with no transmission, from
  // where no descent moves on. A shorter one is then tried in its place.
  bool has_strayed(double progress) const {
    return target_.widest == kInfinity && !descent_.converged() &&
           !bracketed_ && last_.excess <= goal_ && progress < 0.9 &&
           retreats_ < kMostRetreats;
  }

  // Is an edge with this excess loss allowed, and its limit beyond this end?
  bool reaches(double excess, double limit) const {
    return excess <= goal_ &&
           sign_ * limit >= sign_ * target_.back(sign_ * end_);
  }

  // The end that an edge of the search sets, or NaN. Daily steps cannot go past
  // gamma = 1, so there the end is whatever was reached.
  double limit(const Edges& edges) const {
    const Limits& limits = target_.limits;
    if (!descent_.space().problem().discrete &&
        reaches(edges.gamma, limits.as_gamma_grows)) {
      return limits.as_gamma_grows;
    }
    return reaches(edges.population, limits.as_population_grows)
               ? limits.as_population_grows
               : NAN;
  }

  // To where the local parabola meets the cutoff, in strides that grow.
  double extrapolate(double& slope) {
    const double bend = 1 / descent_.local_variance();
    const double room = goal_ - inner_.excess;
    const double rise = std::max(inner_.slope, 0.0);
    slope = std::sqrt(rise * rise + 2 * bend * room);
    double step = 2 * room / (rise + slope);
    // The parabola ignores bounds, so never creep.
    step = std::max(step, 0.02 * (inner_.at - centre_));
    const double longest = stride_;
    stride_ *= 2;
    if (!(step < longest)) {
      step = longest;
      slope = rise;
    }
    return inner_.at + std::max(step, 1e-13 * (1 + std::abs(inner_.at)));
  }

  // Newton's step on the root deviance, which is nearly straight.
  double newton() const {
    const double root = std::sqrt(2 * last_.excess);
    return last_.at + (std::sqrt(2 * goal_) - root) * root / last_.slope;
  }

  double interpolate(double& slope) const {
    const double width = outer_.at - inner_.at;
    const double guess = newton();
    const bool trusted =
        guess > inner_.at + 0.02 * width && guess < outer_.at - 0.02 * width;
    slope = trusted ? last_.slope * std::sqrt(goal_ / last_.excess) : 0;
    return trusted ? guess : inner_.at + width / 2;
  }

  void settle(double progress) {
    end_ = bracketed_ ? outer_.at : inner_.at;
    const double miss = std::abs(std::sqrt(last_.excess / goal_) - 1);
    const double guess = newton();
    const double extent = last_.at - centre_;
    if (miss < kAccuracy && std::abs(guess - last_.at) < 0.05 * extent) {
      end_ = guess;
      done_ = true;
      stalled_ = false;
    } else if (bracketed_) {
      done_ = !(outer_.at - inner_.at > 0.005 * (outer_.at - centre_)) ||
              !(progress > 0.01);
    } else {
      done_ = stalled_;
    }
  }

  const Target& target_;
  Quantity quantity_;
  Descent descent_;
  Penalty penalty_;
  double least_loss_;
  double goal_;
  double sign_;
  double stride_;
  Point inside_;
  double centre_;
  Knot inner_{};
  Knot outer_{};
  Knot last_{};
  double aimed_ = 0;
  double end_;
  int halts_ = 0;
  int retreats_ = 0;
  bool bracketed_ = false;
  bool stalled_ = false;
  bool done_;
};

// The descents need only be accurate relative to the cutoff.
Effort effort_for(const Space& space, double least_loss, double cutoff) {
  return {kFineStep, 5e-4 * cutoff * cutoff / space.unit(least_loss), 100};
}

// Takes one step of each unfinished walk, abreast. False if there was none.
bool step_all(Kernel& kernel, std::deque<Walk>& walks, const Effort& effort,
              Edges& edges) {
  std::vector<Walk*> moving;
  std::vector<Descent*> descents;
  for (Walk& walk : walks) {
    walk.heed(edges);
    if (walk.done()) continue;
    moving.push_back(&walk);
    descents.push_back(walk.aim());
  }
  descend(kernel, descents, effort);
  for (Walk* walk : moving) walk->learn(edges);
  return !moving.empty();
}

// False if no walk was unfinished.
bool finish_all(Kernel& kernel, std::deque<Walk>& walks, const Effort& effort,
                Edges& edges) {
  int round = 0;
  while (round < kMostRounds && step_all(kernel, walks, effort, edges)) {
    if (++round % 8 == 0) check_interrupt();
  }
  return round > 0;
}

}  // namespace

std::vector<Interval> profile_intervals(Kernel& kernel, const Space& space,
                                        std::vector<Point>& optima,
                                        const std::vector<Target>& targets,
                                        const std::vector<double>& cutoffs) {
  Edges edges;
  for (const Point& point : optima) {
    edges.note(space, point, point.loss - optima[0].loss);
  }
  std::deque<Walk> walks;
  double least_cutoff = kInfinity;
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const double cutoff = targets[k].fixed ? 0 : cutoffs[k];
    walks.emplace_back(space, optima, targets[k], -1, cutoff);
    walks.emplace_back(space, optima, targets[k], 1, cutoff);
    if (cutoff > 0) least_cutoff = std::min(least_cutoff, cutoff);
  }
  const Effort effort = effort_for(space, optima[0].loss, least_cutoff);
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (!finish_all(kernel, walks, effort, edges)) break;
    for (const Walk& walk : walks) {
      if (walk.has_moved()) optima.push_back(walk.point());
    }
    for (std::size_t k = 0; k < walks.size() && pass + 1 < kMostPasses; ++k) {
      if (targets[k / 2].judged && !targets[k / 2].fixed && cutoffs[k / 2] > 0)
        walks[k].adopt(optima, 0.02);
    }
  }
  std::vector<Interval> intervals(targets.size());
  for (std::size_t k = 0; k < targets.size(); ++k) {
    Interval& interval = intervals[k];
    interval.estimate = walks[2 * k].estimate();
    interval.cutoff = cutoffs[k];
    for (std::size_t side = 0; side < 2; ++side) {
      const Walk& walk = walks[2 * k + side];
      const Edges& met = targets[k].fixed ? Edges{} : edges;
      interval.ends[side] = walk.end(met, interval.open[side]);
      interval.failed = interval.failed || walk.failed(met);
    }
  }
  return intervals;
}

std::vector<std::array<double, 2>> profile_curve(
    Kernel& kernel, const Space& space, const std::vector<Point>& optima,
    const Target& target, double cutoff) {
  constexpr int kSteps = 25;
  const Effort effort = effort_for(space, optima[0].loss, cutoff / 10);
  std::vector<std::array<double, 2>> curve;
  for (const double sign : {-1.0, 1.0}) {
    // A first walk finds how far to go, and a second goes there in even steps.
    std::deque<Walk> walks;
    Edges edges;
    walks.emplace_back(space, optima, target, sign, cutoff);
    for (int round = 0; round < kMostRounds; ++round) {
      if (!step_all(kernel, walks, effort, edges = {})) break;
    }
    const Quantity quantity = quantity_of(space, target, sign);
    const double centre = quantity(optima[0]).value;
    const double stride = (walks[0].last().at - centre) / kSteps;
    if (sign < 0) curve.push_back({walks[0].estimate(), 0});
    Descent descent(space, optima[0].x);
    const Point* from = optima.data();
    for (int step = 1; step <= kSteps && stride > 0; ++step) {
      const double weight = kStiffness * std::pow(cutoff / stride, 2);
      descent.restart(*from, {&quantity, centre + step * stride, weight});
      descend(kernel, {&descent}, effort);
      from = &descent.point();
      // Past the limit on N the loss rises for no reason in the data.
      if (sign * target.limits.as_population_grows == kInfinity &&
          space.is_boundless(*from))
        break;
      curve.push_back(
          {target.back(sign * descent.measure().value),
           std::sqrt(2 * std::max(from->loss - optima[0].loss, 0.0))});
    }
  }
  std::sort(curve.begin(), curve.end());
  return curve;
}

}  // namespace sirpars
