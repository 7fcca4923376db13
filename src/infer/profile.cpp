#include "infer/profile.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// A coordinate is a log, or a rate a day: this far is as good as endless.
constexpr double kFar = 25;

// From within this share of an end, one more step of Newton's finds it.
constexpr double kNear = 0.08;

// The fall in the loss that is not worth a step, over the cutoff's square.
constexpr double kGain = 1e-2;

// -1 or 1 for a coordinate on its lower or upper bound, and else 0.
int bound_side(const Box& box, const Values& x, int k) {
  const double margin = 1e-6 * box.reach[k];
  return x[k] < box.lower[k] + margin   ? -1
         : x[k] > box.upper[k] - margin ? 1
                                        : 0;
}

// The loss near a point as a parabola, with some coordinates held, and what
// that says of a quantity.
struct Parabola {
  Parabola(const Quadratic& model, Values gradient, const Indices& held,
           const Box& box, double cutoff) {
    Table curvature = model.curvature;
    Values score = model.gradient;
    for (int j = 0; j < count(held); ++j) {
      // A little more lets it be inverted in a flat direction.
      curvature[j][j] += 1e-3 * square(cutoff / box.reach[j]);
      if (held[j] != 0) gradient[j] = score[j] = 0;
      for (int k = 0; k < j; ++k) {
        if (held[j] != 0 || held[k] != 0) curvature[j][k] = 0;
      }
    }
    const Cholesky factors(std::move(curvature));
    along = factors.solve(gradient);
    uphill = factors.solve(score);
    variance = dot(along, gradient);
    past = dot(along, score);
    spare = dot(uphill, score) - (variance > 0 ? past * past / variance : 0);
  }

  Values along;   // how the coordinates move with the quantity
  Values uphill;  // and how far they are from the least loss
  double variance;
  double past;   // how far the quantity is from there
  double spare;  // the deviance that could be shed without moving it
};

}  // namespace

Profiler::Profiler(Objective objective, const Point& best, double tolerance)
    : objective_(std::move(objective)), tolerance_(tolerance) {
  consider(best.x, kInfinity);
}

void Profiler::consider(const Values& x, double cutoff) {
  Knot knot{point_at(x), 0};
  objective_.surface->linearise(knot.point, tolerance_);
  knot.total = objective_.total(knot.point);
  if (knots_.empty() || root(knot) < cutoff) knots_.push_back(std::move(knot));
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

End Profiler::end(const Quantity& quantity, int side, double cutoff) {
  const Goal goal{quantity, side > 0 ? 1.0 : -1.0, cutoff};
  return walk(goal, outermost(goal));
}

void Profiler::revise(const Quantity& quantity, int side, double cutoff,
                      End& end) {
  if (end.kind == End::Kind::kEndless) return;
  const Goal goal{quantity, side > 0 ? 1.0 : -1.0, cutoff};
  const double slack =
      0.02 * std::abs(end.at - quantity(knots_[0].point.x, nullptr));
  const Place place = outermost(goal);
  if (place.at > goal.side * end.at + slack) end = walk(goal, place);
}

Optimum Profiler::pull(const Quantity& quantity, const Point& from,
                       double centre, double sd, double gain) const {
  Objective penalised = objective_;
  penalised.penalties.push_back({quantity, centre, sd});
  return descend(penalised, from, {tolerance_, gain, 40});
}

int Profiler::hold(const Quantity& quantity, int from, double value,
                   double slack, double cutoff) {
  return keep(pull(quantity, knots_[from].point, value, slack / cutoff,
                   kGain * cutoff * cutoff)
                  .point);
}

int Profiler::settle(int from, double cutoff) {
  return keep(descend(objective_, knots_[from].point,
                      {tolerance_, 1e-3 * cutoff * cutoff, 40})
                  .point);
}

int Profiler::keep(Point point) {
  const double total = objective_.total(point);
  knots_.push_back({std::move(point), total});
  return count(knots_) - 1;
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

// How far the parabola at a point lets the quantity go before the cutoff. It is
// negative from beyond, and NaN if the parabola never comes so low.
Profiler::Stride Profiler::stride(const Goal& goal, const Place& from) const {
  const Point& point = knots_[from.knot].point;
  const Box& box = objective_.box;
  const Quadratic model(objective_, point);
  Values gradient;
  goal.quantity(point.x, &gradient);
  for (double& slope : gradient) slope *= goal.side;
  Indices held(point.x.size());
  for (;;) {
    const Parabola near(model, gradient, held, box, goal.cutoff);
    const double left = square(goal.cutoff) - square(from.root) + near.spare;
    const double reach = std::sqrt(square(near.past) + near.variance * left);
    const Indices before = held;
    for (int k = 0; k < count(held); ++k) {
      const double move =
          near.along[k] * reach / near.variance - near.uphill[k];
      if (move * bound_side(box, point.x, k) > 0) held[k] = 1;
    }
    if (held == before) return {reach - near.past, near.spare};
  }
}

// What sets an end that lies at this point. A limit of the search does, if
// moving it would move the quantity further than the data let it go, and there
// is no end if the quantity keeps pace with it. A known range is knowledge, and
// sets only the ends that keep pace.
End::Kind Profiler::kind_at(const Goal& goal, const Point& point) const {
  const Box& box = objective_.box;
  const int size = count(point.x);
  Indices sides(size);
  for (int k = 0; k < size; ++k) sides[k] = bound_side(box, point.x, k);
  End::Kind kind = End::Kind::kClosed;
  if (sides == Indices(size)) return kind;
  const Quadratic model(objective_, point);
  Values gradient;
  goal.quantity(point.x, &gradient);
  const Parabola near(model, gradient, sides, box, goal.cutoff);
  const double allowed = goal.cutoff * std::sqrt(near.variance);
  for (int k = 0; k < size; ++k) {
    const Bound bound = box.kinds[k][sides[k] > 0 ? 1 : 0];
    if (sides[k] == 0 || bound == Bound::kNatural) continue;
    double pace = gradient[k];
    for (int j = 0; j < size; ++j)
      pace -= near.along[j] * model.curvature.symmetric(j, k);
    pace *= goal.side * sides[k];
    if (!(pace * box.reach[k] > allowed / 2)) continue;
    if (bound == Bound::kLimit && pace > 0.5) return End::Kind::kEndless;
    if (bound == Bound::kLimit || pace > 0.5) kind = End::Kind::kBlocked;
  }
  return kind;
}

// Newton's method, in strides that may grow until the cutoff has been passed,
// and are then kept within the bracket.
End Profiler::walk(const Goal& goal, Place inside) {
  using Kind = End::Kind;
  const double side = goal.side;
  const double cutoff = goal.cutoff;
  const double origin = side * goal.quantity(knots_[0].point.x, nullptr);
  const auto end_at = [&](double at, const Place& place) {
    return End{kind_at(goal, knots_[place.knot].point), side * at};
  };
  Place outside{0, kInfinity, kInfinity};
  Place latest = inside;
  const double unit = std::max(1.0, 0.1 * std::abs(origin));
  // A far end lies where the profile is nearly level, and so needs more care.
  const auto gain_at = [&](double at) {
    return kGain * cutoff * cutoff * (at - origin > 1.5 * unit ? 0.1 : 1);
  };
  double longest = unit;
  for (int round = 0; round < 50; ++round) {
    check_interrupt();
    if (inside.at - origin > std::max(kFar, 2 * std::abs(origin)) ||
        end_at(0, inside).kind == Kind::kEndless) {
      return {Kind::kEndless, side * inside.at};
    }
    const Stride next = stride(goal, latest);
    double aim = latest.at + next.length;
    if (std::abs(next.length) <
            kNear * std::min(latest.at - origin, unit / 2) &&
        std::abs(latest.root - cutoff) < kNear * cutoff &&
        next.spare < 4 * gain_at(aim)) {
      return end_at(aim, latest);
    }
    // A leap across a narrow bracket means that its far side is on another
    // branch.
    const bool narrow =
        outside.at - inside.at < 0.02 * std::min(outside.at - origin, 2 * unit);
    if (narrow && inside.root < 0.9 * cutoff && round < 20)
      outside = {0, kInfinity, kInfinity};
    const double gap = outside.at - inside.at;
    if (gap < kInfinity) {
      const double share =
          (cutoff - inside.root) / (outside.root - inside.root);
      if (narrow) {
        return end_at(inside.at + share * gap, outside);
      }
      if (!(std::abs(aim - inside.at - gap / 2) <
            gap * (round > 8 ? 0.2 : 0.47))) {
        aim = inside.at + gap * std::clamp(share, 0.3, 0.7);
      }
    } else {
      const double least = 0.03 * round * (inside.at - origin);
      aim = inside.at + std::min(std::fmax(aim - inside.at, least), longest);
      longest *= 1.6;
    }
    const double step = aim - inside.at;
    if (!(step > 0)) return {Kind::kBlocked, side * inside.at};
    const double sd = std::max(step, 0.1 * (inside.at - origin)) / (8 * cutoff);
    const Place& from = round < 3 && outside.at - aim < step ? outside : inside;
    Optimum found = pull(goal.quantity, knots_[from.knot].point, side * aim, sd,
                         gain_at(aim));
    if (!(found.total < kInfinity)) break;
    const double at = side * goal.quantity(found.point.x, nullptr);
    const int knot = keep(std::move(found.point));
    latest = {knot, at, root(knots_[knot])};
    // A descent that was cut short says only that the profile is no higher.
    const bool sure = found.converged || found.obstacle;
    if (latest.root > cutoff && sure) {
      outside = latest;
    } else if (latest.root > cutoff) {
      longest = step / 4;
      outside = {0, kInfinity, kInfinity};
      latest = inside;
    } else if (sure && gap == kInfinity && aim - at > 3 * cutoff * sd) {
      const End end = end_at(std::max(at, inside.at), latest);
      return {end.kind == Kind::kClosed ? Kind::kBlocked : end.kind, end.at};
    } else if (at > inside.at) {
      inside = latest;
    } else if (sure && gap < kInfinity) {
      return end_at(outside.at, outside);
    }
  }
  return {Kind::kFailed, side * inside.at};
}

}  // namespace sirpars::flows
