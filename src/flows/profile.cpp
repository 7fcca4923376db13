#include "flows/profile.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// A coordinate is a log, or a rate a day: this far is as good as endless.
constexpr double kFar = 25;

// The curvature, with the little that lets it be inverted in a flat direction.
Table steadied(Table curvature, const Box& box, double cutoff) {
  for (int k = 0; k < curvature.rows(); ++k) {
    curvature[k][k] += 1e-3 * square(cutoff / box.reach[k]);
  }
  return curvature;
}

// -1 or 1 for a coordinate on its lower or upper bound, and else 0.
int bound_side(const Box& box, const Values& x, int k) {
  const double margin = 1e-6 * box.reach[k];
  return x[k] < box.lower[k] + margin   ? -1
         : x[k] > box.upper[k] - margin ? 1
                                        : 0;
}

}  // namespace

Profiler::Profiler(Objective objective, const Point& best,
                   const std::vector<Values>& others, double tolerance)
    : objective_(std::move(objective)), tolerance_(tolerance) {
  const auto add = [&](Values x) {
    Point point = point_at(std::move(x));
    objective_.surface->linearise(point, tolerance);
    const double total = objective_.total(point);
    knots_.push_back({std::move(point), total});
  };
  add(best.x);
  for (const Values& x : others) add(x);
}

void Profiler::set_penalties(std::vector<Penalty> penalties, double cutoff) {
  objective_.penalties = std::move(penalties);
  knots_[0].point = descend(objective_, knots_[0].point,
                            {tolerance_, 1e-4 * cutoff * cutoff, 60})
                        .point;
  for (Knot& knot : knots_) knot.total = objective_.total(knot.point);
}

double Profiler::root(const Knot& knot) const {
  return std::sqrt(2 * std::max(knot.total - knots_[0].total, 0.0));
}

Ends Profiler::interval(const Quantity& quantity, double cutoff) {
  const Goal down{quantity, -1, cutoff};
  const Goal up{quantity, 1, cutoff};
  return {walk(down, outermost(down)), walk(up, outermost(up))};
}

void Profiler::revise(const Quantity& quantity, double cutoff, Ends& ends) {
  const double slack = 0.01 * (ends[1].at - ends[0].at);
  for (const double side : {-1, 1}) {
    End& end = ends[side > 0 ? 1 : 0];
    if (end.kind == End::Kind::kEndless) continue;
    const Goal goal{quantity, side, cutoff};
    const Place place = outermost(goal);
    if (place.at > side * end.at + slack) end = walk(goal, place);
  }
}

Optimum Profiler::pull(const Quantity& quantity, const Point& from,
                       double centre, double sd, double cutoff) const {
  Objective penalised = objective_;
  penalised.penalties.push_back({quantity, centre, sd});
  return descend(penalised, from, {tolerance_, 2e-3 * cutoff * cutoff, 40});
}

Profiler::Knot Profiler::hold(const Quantity& quantity, const Point& from,
                              double value, double slack, double cutoff) const {
  Point point = pull(quantity, from, value, slack / cutoff, cutoff).point;
  const double total = objective_.total(point);
  return {std::move(point), total};
}

Profiler::Place Profiler::outermost(const Goal& goal) const {
  Place out{0, goal.side * goal.quantity(knots_[0].point.x, nullptr), 0};
  for (int k = 1; k < count(knots_); ++k) {
    if (!(root(knots_[k]) < goal.cutoff)) continue;
    const double at = goal.side * goal.quantity(knots_[k].point.x, nullptr);
    if (at > out.at) out = {k, at, root(knots_[k])};
  }
  return out;
}

// How far the quadratic model lets the quantity go before the cutoff.
double Profiler::stride(const Goal& goal, const Place& from) const {
  const Point& point = knots_[from.knot].point;
  const Quadratic model(objective_, point);
  Values gradient;
  goal.quantity(point.x, &gradient);
  const Values along =
      Cholesky(steadied(model.curvature, objective_.box, goal.cutoff))
          .solve(gradient);
  const double variance = dot(along, gradient);
  const double past = std::max(goal.side * dot(along, model.gradient), 0.0);
  const double left = square(goal.cutoff) - square(from.root);
  return std::sqrt(past * past + variance * left) - past;
}

// What sets an end that lies at this point. A coordinate on a bound does, if
// moving the bound would move the quantity further than the data let it go. The
// quantity has no end if it keeps pace with a limit of the search.
End::Kind Profiler::kind_at(const Goal& goal, const Point& point) const {
  const Box& box = objective_.box;
  const int size = count(point.x);
  Indices sides(size);
  for (int k = 0; k < size; ++k) sides[k] = bound_side(box, point.x, k);
  End::Kind kind = End::Kind::kClosed;
  if (sides == Indices(size)) return kind;
  const Table curvature = Quadratic(objective_, point).curvature;
  Values gradient;
  goal.quantity(point.x, &gradient);
  Table inner = steadied(curvature, box, goal.cutoff);
  Values inner_gradient = gradient;
  for (int j = 0; j < size; ++j) {
    if (sides[j] != 0) inner_gradient[j] = 0;
    for (int k = 0; k < j; ++k) {
      if (sides[j] != 0 || sides[k] != 0) inner[j][k] = 0;
    }
  }
  const Values along = Cholesky(std::move(inner)).solve(inner_gradient);
  const double allowed = goal.cutoff * std::sqrt(dot(along, inner_gradient));
  for (int k = 0; k < size; ++k) {
    const Bound bound = box.kinds[k][sides[k] > 0 ? 1 : 0];
    if (sides[k] == 0 || bound == Bound::kNatural) continue;
    double pace = gradient[k];
    for (int j = 0; j < size; ++j) pace -= along[j] * curvature.symmetric(j, k);
    pace *= goal.side * sides[k];
    if (!(pace * box.reach[k] > allowed / 2)) continue;
    if (bound == Bound::kLimit && pace > 0.5) return End::Kind::kEndless;
    kind = End::Kind::kBlocked;
  }
  return kind;
}

// Strides out until the cutoff is passed, and then closes in by interpolation.
End Profiler::walk(const Goal& goal, Place inside) {
  using Kind = End::Kind;
  const auto [quantity, side, cutoff] = goal;
  const double origin = side * quantity(knots_[0].point.x, nullptr);
  const double far = std::max(kFar, 2 * std::abs(origin));
  const auto end_at = [&](double at, const Place& place) {
    return End{kind_at(goal, knots_[place.knot].point), goal.side * at};
  };
  Place outside{0, kInfinity, kInfinity};
  double longest = std::max(1.0, 0.1 * std::abs(origin));
  for (int round = 0; round < 50; ++round) {
    check_interrupt();
    if (inside.at - origin > far || end_at(0, inside).kind == Kind::kEndless) {
      return {Kind::kEndless, side * inside.at};
    }
    double step = stride(goal, inside);
    const double gap = outside.at - inside.at;
    if (gap < kInfinity) {
      const double share =
          (cutoff - inside.root) / (outside.root - inside.root);
      if (gap < 0.02 * (outside.at - origin)) {
        return end_at(inside.at + share * gap, outside);
      }
      step = gap * std::clamp(share, round > 5 ? 0.3 : 0.1, 0.95);
    } else {
      if (inside.root > 0.98 * cutoff && step < 0.02 * (inside.at - origin)) {
        return end_at(inside.at + step, inside);
      }
      step = std::min(std::max(step, 0.03 * round * (inside.at - origin)),
                      longest);
      longest *= 1.6;
    }
    if (!(step > 0)) return {Kind::kBlocked, side * inside.at};
    const double sd = std::max(step, 0.1 * (inside.at - origin)) / (8 * cutoff);
    Optimum found = pull(quantity, knots_[inside.knot].point,
                         side * (inside.at + step), sd, cutoff);
    if (!(found.total < kInfinity)) break;
    const double total = objective_.total(found.point);
    const double at = side * quantity(found.point.x, nullptr);
    knots_.push_back({std::move(found.point), total});
    const Place place{count(knots_) - 1, at, root(knots_.back())};
    // A descent that was cut short says only that the profile is no higher.
    const bool sure = found.converged || found.obstacle;
    if (sure && std::abs(place.root - cutoff) < 0.02 * cutoff) {
      return end_at(
          at + (at - origin) * std::min(cutoff / place.root - 1, 0.02), place);
    }
    if (place.root > cutoff && sure) {
      outside = place;
    } else if (place.root > cutoff) {
      longest = step / 4;
      outside = {0, kInfinity, kInfinity};
    } else if (sure && gap == kInfinity &&
               (inside.at + step - at) > 3 * cutoff * sd) {
      const End end = end_at(std::max(at, inside.at), place);
      return {end.kind == Kind::kClosed ? Kind::kBlocked : end.kind, end.at};
    } else if (at > inside.at) {
      inside = place;
    } else if (sure && gap < kInfinity) {
      return end_at(outside.at, outside);
    }
  }
  return {Kind::kFailed, side * inside.at};
}

}  // namespace sirpars::flows
