#include "flows/terms.h"

#include <memory>

#include "flows/solver.h"
#include "flows/threshold.h"
#include "number/summaries.h"

namespace sirpars::flows {
namespace {

using Kind = Term::Kind;

double algebraic_value(const System& system, const Term& term,
                       const Values& x) {
  const Values theta = system.theta(x);
  if (term.kind == Kind::kParameter) return theta[term.members[0]];
  const Threshold threshold(system, theta, Start::kAllSusceptible);
  if (term.kind == Kind::kReproduction) return threshold.reproduction();
  return term.kind == Kind::kGrowth ? threshold.growth()
                                    : threshold.period(term.members);
}

Quantity contrast(const Values& weights) {
  return [weights](const Values& x, Values* gradient) {
    if (gradient != nullptr) *gradient = weights;
    return dot(weights, x);
  };
}

Schedule state_schedule(const System& system, const Values& times) {
  std::vector<Reading> readings(system.states());
  for (int c = 0; c < system.states(); ++c)
    readings[c] = {true, {c}, times, times};
  return Schedule(readings);
}

// The peak of the parabola through the highest report and its neighbours.
double peak(const Term& term, const Values& mean) {
  const int top = static_cast<int>(std::max_element(mean.begin(), mean.end()) -
                                   mean.begin());
  const Values& to = term.reading.to;
  const auto [offset, height] =
      top > 0 && top + 1 < count(mean)
          ? vertex(mean[top - 1], mean[top], mean[top + 1])
          : Vertex<double>{0, mean[top]};
  const double step = to[1] - to[0];
  if (term.kind == Kind::kPeakSize) {
    return term.reading.level ? height : height / step;
  }
  return to[top] + step * (offset - (term.reading.level ? 0 : 0.5));
}

double path_value(const System& system, const Term& term, const Values& x,
                  const Values& mean) {
  if (term.kind == Kind::kReport) return std::max(mean[0], 1e-290);
  if (term.kind != Kind::kReproductionAt) return peak(term, mean);
  return Threshold(system, system.theta(x), mean, term.reading.to[0])
      .reproduction();
}

// The path is solved once, and then moved along its exact slopes.
Quantity path_quantity(const System& system, const Term& term) {
  const auto schedule =
      std::make_shared<Schedule>(term.kind == Kind::kReproductionAt
                                     ? state_schedule(system, term.reading.to)
                                     : Schedule({term.reading}));
  return [&system, term, schedule](const Values& x, Values* gradient) {
    const Solution path =
        solve(system, *schedule, x, kFine, gradient != nullptr);
    const auto moved = [&](const Values& near) {
      Values mean = path.mean;
      for (int k = 0; k < path.slope.columns(); ++k) {
        if (near[k] == x[k]) continue;
        for (int i = 0; i < count(mean); ++i) {
          mean[i] += path.slope[i][k] * (near[k] - x[k]);
        }
      }
      return path.fault
                 ? NAN
                 : term.scale.coordinate(path_value(system, term, near, mean));
    };
    return with_gradient(moved, x, gradient);
  };
}

}  // namespace

Quantity quantity_of(const System& system, const Term& term) {
  if (term.kind == Kind::kContrast) return contrast(term.weights);
  if (term.kind > Kind::kContrast) return path_quantity(system, term);
  if (term.kind == Kind::kParameter &&
      system.coordinate_of(term.members[0]) != kNone) {
    return contrast(
        unit_vector(system.size(), system.coordinate_of(term.members[0])));
  }
  return [&system, term](const Values& x, Values* gradient) {
    return with_gradient(
        [&](const Values& at) {
          return term.scale.coordinate(algebraic_value(system, term, at));
        },
        x, gradient);
  };
}

// It is judged at an ordinary point, as a gradient can vanish at an estimate.
std::vector<bool> dependence(const System& system, const Term& term) {
  std::vector<bool> moves(system.size(), true);
  if (term.kind >= Kind::kContrast) return moves;
  Values x(system.size());
  for (int k = 0; k < count(x); ++k) x[k] = -1 - 0.37 * std::sin(k + 1);
  system.box().clamp(x);
  const Quantity quantity = quantity_of(system, term);
  const double before = quantity(x, nullptr);
  for (int k = 0; k < count(x); ++k) {
    x[k] += 0.1;
    moves[k] = std::abs(quantity(x, nullptr) - before) > 1e-11;
    x[k] -= 0.1;
  }
  return moves;
}

Values reproduction_curve(const System& system, const Values& x,
                          const Values& times) {
  const Solution path = solve(system, state_schedule(system, times), x, kExact);
  const Values theta = system.theta(x);
  Values out(times.size(), NAN);
  Values state(system.states());
  for (int i = 0; i < count(times) && !path.fault; ++i) {
    for (int c = 0; c < count(state); ++c) {
      state[c] = path.mean[c * times.size() + i];
    }
    out[i] = Threshold(system, theta, state, times[i]).reproduction();
  }
  return out;
}

}  // namespace sirpars::flows
