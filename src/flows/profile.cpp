#include "flows/profile.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// A coordinate is a log, or a rate a day: this far is as good as endless.
constexpr double kFar = 25;

}  // namespace

Profiler::Profiler(const Objective& objective, const Point& best,
                   const std::vector<Values>& others, double tolerance)
    : objective_(objective), tolerance_(tolerance) {
  const auto add = [&](Values x) {
    Point point = point_at(std::move(x));
    objective.surface->linearise(point, tolerance);
    const double total = objective.total(point);
    knots_.push_back({std::move(point), total});
  };
  add(best.x);
  for (const Values& x : others) add(x);
}

double Profiler::root(const Knot& knot) const {
  return std::sqrt(2 * std::max(knot.total - knots_[0].total, 0.0));
}

Ends Profiler::interval(const Quantity& quantity, double cutoff) {
  return {walk(quantity, -1, cutoff, outermost(quantity, -1, cutoff)),
          walk(quantity, 1, cutoff, outermost(quantity, 1, cutoff))};
}

void Profiler::revise(const Quantity& quantity, double cutoff, Ends& ends) {
  const double slack = 0.01 * (ends[1].at - ends[0].at);
  for (const int side : {-1, 1}) {
    End& end = ends[side > 0 ? 1 : 0];
    if (end.kind == End::Kind::kEndless) continue;
    const Place place = outermost(quantity, side, cutoff);
    if (place.at > side * end.at + slack)
      end = walk(quantity, side, cutoff, place);
  }
}

Profiler::Place Profiler::outermost(const Quantity& quantity, double side,
                                    double cutoff) const {
  Place out{0, side * quantity(knots_[0].point.x, nullptr), 0};
  for (int k = 1; k < count(knots_); ++k) {
    if (!(root(knots_[k]) < cutoff)) continue;
    const double at = side * quantity(knots_[k].point.x, nullptr);
    if (at > out.at) out = {k, at, root(knots_[k])};
  }
  return out;
}

// How far the quadratic model lets the quantity go before the cutoff.
double Profiler::stride(const Quantity& quantity, double side, double cutoff,
                        const Place& from) const {
  const Point& point = knots_[from.knot].point;
  Quadratic model(objective_, point);
  const Box& box = objective_.box;
  for (int k = 0; k < count(point.x); ++k) {
    model.curvature[k][k] += 1e-3 * std::pow(cutoff / box.reach[k], 2);
  }
  Values gradient;
  quantity(point.x, &gradient);
  const Values along = Cholesky(std::move(model.curvature)).solve(gradient);
  const double variance = dot(along, gradient);
  const double past = std::max(side * dot(along, model.gradient), 0.0);
  const double left = cutoff * cutoff - from.root * from.root;
  return std::sqrt(past * past + variance * left) - past;
}

// Strides out until the cutoff is passed, and then closes in by interpolation.
End Profiler::walk(const Quantity& quantity, double side, double cutoff,
                   Place inside) {
  using Kind = End::Kind;
  const double origin = side * quantity(knots_[0].point.x, nullptr);
  const double far = std::max(kFar, 2 * std::abs(origin));
  const Effort effort{tolerance_, 2e-3 * cutoff * cutoff, 40};
  Objective penalised = objective_;
  Penalty& penalty = penalised.penalties.emplace_back(Penalty{quantity, 0, 1});
  Place outside{0, kInfinity, kInfinity};
  double longest = std::max(1.0, 0.1 * std::abs(origin));
  for (int round = 0; round < 50; ++round) {
    check_interrupt();
    if (inside.at - origin > far) return {Kind::kEndless, side * inside.at};
    double step = stride(quantity, side, cutoff, inside);
    const double gap = outside.at - inside.at;
    if (gap < kInfinity) {
      const double share =
          (cutoff - inside.root) / (outside.root - inside.root);
      if (gap < 0.02 * (outside.at - origin))
        return {Kind::kClosed, side * (inside.at + share * gap)};
      step = gap * std::clamp(share, round > 5 ? 0.3 : 0.1, 0.95);
    } else {
      step = std::min(std::max(step, 0.03 * round * (inside.at - origin)),
                      longest);
      longest *= 1.6;
    }
    if (!(step > 0)) return {Kind::kBlocked, side * inside.at};
    penalty.centre = side * (inside.at + step);
    penalty.sd = std::max(step, 0.1 * (inside.at - origin)) / (8 * cutoff);
    Optimum found = descend(penalised, knots_[inside.knot].point, effort);
    if (!(found.total < kInfinity)) break;
    const double total = objective_.total(found.point);
    const double at = side * quantity(found.point.x, nullptr);
    knots_.push_back({std::move(found.point), total});
    const Place place{count(knots_) - 1, at, root(knots_.back())};
    // A descent that was cut short says only that the profile is no higher.
    const bool sure = found.converged || found.obstacle;
    if (sure && std::abs(place.root - cutoff) < 0.02 * cutoff) {
      return {Kind::kClosed,
              side * (at +
                      (at - origin) * std::min(cutoff / place.root - 1, 0.01))};
    }
    if (place.root > cutoff && sure) {
      outside = place;
    } else if (place.root > cutoff) {
      longest = step / 4;
      outside = {0, kInfinity, kInfinity};
    } else if (sure && gap == kInfinity &&
               (inside.at + step - at) > 3 * cutoff * penalty.sd) {
      return {Kind::kBlocked, side * std::max(at, inside.at)};
    } else if (at > inside.at) {
      inside = place;
    } else if (sure && gap < kInfinity) {
      return {Kind::kClosed, side * outside.at};
    }
  }
  return {Kind::kFailed, side * inside.at};
}

}  // namespace sirpars::flows
