#include "infer/targets.h"

#include <algorithm>
#include <cmath>

#include "model/registry.h"
#include "observe/trace.h"
#include "parallel/parallel.h"
#include "search/coordinates.h"

namespace sirpars {
namespace {

constexpr double kDaysWorthAnInterrupt = 1000;

// log(value + shift), so that a positive shift keeps zero within reach.
Target on_log_scale(std::string name, std::function<Jet(const Jets&)> value,
                    double shift, const Limits& limits) {
  return {std::move(name),
          [value = std::move(value), shift](const Jets& theta) {
            return log(value(theta) + shift);
          },
          [shift](double u) { return std::max(std::exp(u) - shift, 0.0); }, 1,
          limits};
}

Target parameter(std::string name, int k, double shift, const Limits& limits) {
  return on_log_scale(
      std::move(name), [k](const Jets& theta) { return theta[k]; }, shift,
      limits);
}

// A reproduction number, as R / (1 + R), which is 1 where gamma is 0.
Target reproduction(std::string name,
                    std::function<Jet(const Jets&)> transmission) {
  return {std::move(name),
          [transmission = std::move(transmission)](const Jets& theta) {
            const Jet rate = transmission(theta) + 1e-200;
            return rate / (rate + theta[kGamma]);
          },
          [](double u) { return u < 1 ? u / (1 - u) : kInfinity; },
          0.1,
          {0, kInfinity, 1}};
}

Target seed_target() {
  return {"i0",
          [](const Jets& theta) {
            return log(theta[kSeed]) - log(Jet(1 + 1e-15) - theta[kSeed]);
          },
          [](double u) { return 1 / (1 + std::exp(-u)); },
          3,
          {0, 1, 0, 0}};
}

Target growth_target(const Problem& problem) {
  return {"growth_rate",
          [&problem](const Jets& theta) {
            return with_model(problem.model, [&](auto model) {
              return model.growth(unpack(problem, theta.data()).rates(0));
            });
          },
          [](double u) { return u; },
          0.2,
          {-kInfinity, kInfinity}};
}

// Calls visit(model, path) with a path at time 0.
template <class Visit>
Jet with_path(const Problem& problem, const Jets& theta, const Visit& visit) {
  const Parameters<Jet> parameters = unpack(problem, theta.data());
  return with_model(problem.model, [&](auto model) {
    if (problem.discrete) {
      Path<decltype(model), true, Jet> path(parameters, problem.changes, 1);
      return visit(model, path);
    }
    Path<decltype(model), false, Jet> path(parameters, problem.changes,
                                           kFineStep);
    return visit(model, path);
  });
}

// One copy of the solver serves all the functions below.
template <class AnyPath>
__attribute__((noinline)) auto advance(AnyPath& path, double time) {
  return path.advance(time);
}

// The highest day of the curve, refined by a parabola through its neighbours.
// The curve is followed past the data until it has turned down.
Jet peak(const Problem& problem, const Jets& theta, bool height) {
  const Observed observed = problem.observed == Observed::kTotal
                                ? Observed::kIncidence
                                : problem.observed;
  const double span = problem.to.back();
  return with_path(problem, theta, [&](auto model, auto& path) {
    Jet before(0.0), top(0.0), after(0.0), previous(0.0);
    int top_day = 0;
    for (int day = 1; day <= 20 * span + 1000; ++day) {
      const auto flows = advance(path, day);
      const Jet now = read<decltype(model)>(observed, path.state(), flows);
      if (day == top_day + 1) after = now;
      if (day > span && now.value < previous.value) break;
      if (now.value > top.value) {
        before = previous;
        top = after = now;
        top_day = day;
      }
      previous = now;
    }
    const Jet bend = top * 2.0 - before - after;
    const Jet offset = top_day > 1 && bend.value > 0
                           ? (after - before) / bend * 0.5
                           : Jet(0.0);
    if (height) {
      return (top + (after - before) * offset * 0.25) * theta[kPopulation];
    }
    return offset + (top_day - (observed == Observed::kPrevalence ? 0 : 0.5));
  });
}

// Once beta has stopped changing, those yet to be infected, d, solve
// d = S (1 - exp(-R0 (d + infected))).
Jet final_size(const Problem& problem, const Jets& theta) {
  const double start = problem.changes.empty() ? 0 : problem.changes.back();
  return with_path(problem, theta, [&](auto model, auto& path) {
    advance(path, start);
    const Jet& susceptible = path.state()[0];
    Jet infected(0.0);
    for (int c = 1; c + 1 < model.kStates; ++c) {
      infected = infected + path.state()[c];
    }
    const Jet r0 = path.rates().beta / (theta[kGamma] + 1e-9);
    Jet more = susceptible;
    for (int iteration = 0; iteration < 200; ++iteration) {
      const Jet exposure = r0 * (more + infected);
      const double escape = std::exp(-exposure.value);
      const Jet caught = chain(exposure, -std::expm1(-exposure.value), escape);
      const Jet step = (more - susceptible * caught) *
                       (1 / (1 - susceptible.value * r0.value * escape));
      more = more - step;
      if (!(step.value > 1e-12 * more.value)) break;
    }
    const Jet& removed = path.state()[model.kStates - 1];
    return (more + infected + removed) * theta[kPopulation];
  });
}

Jet series_value(const Problem& problem, const Jets& theta, Series series,
                 double from, double to) {
  if (to > kDaysWorthAnInterrupt) check_interrupt();
  return with_path(problem, theta, [&](auto model, auto& path) {
    advance(path, from);
    // The rates are read before the last instant, where beta may change.
    const Jet beta = path.rates().beta;
    const auto flows = advance(path, to);
    const auto& state = path.state();
    if (series == Series::kReproduction) return beta * state[0];
    const Jet share =
        series == Series::kReport
            ? read<decltype(model)>(problem.observed, state, flows)
            : state[series == Series::kSusceptible ? 0 : model.kInfectious];
    return (share + kLeastMean) * theta[kPopulation];
  });
}

}  // namespace

std::vector<Target> parameter_targets(const Problem& problem) {
  const double slow = 1 / problem.to.back();
  std::vector<Target> targets{
      parameter("beta", kBeta, slow, {0, kInfinity, kInfinity}),
      parameter("gamma", kGamma, slow,
                {0, problem.discrete ? 1 : kInfinity, kInfinity}),
      parameter("N", kPopulation, 0, {0, kInfinity, kInfinity, kInfinity}),
      seed_target()};
  with_model(problem.model, [&](auto model) {
    for (const Extra& extra : model.kExtras) {
      const int k = static_cast<int>(targets.size());
      targets.push_back(parameter(extra.name, k, extra.shift, {0, kInfinity}));
    }
  });
  for (int period = 1; period < problem.periods(); ++period) {
    targets.push_back(parameter("beta_" + std::to_string(period + 1),
                                problem.beta_index(period), slow,
                                {0, kInfinity, kInfinity}));
  }
  for (int k = 0; k < problem.size(); ++k)
    targets[k].fixed = !problem.is_free(k);
  targets.push_back(
      reproduction("R0", [](const Jets& theta) { return theta[kBeta]; }));
  targets.back().fixed = targets[kBeta].fixed && targets[kGamma].fixed;
  targets.push_back(growth_target(problem));
  // An extra parameter counts if growth depends on it.
  const Vector probe{0.5, 0.2, 1, 0.1, 0.3, 0.3};
  const Measure growth =
      measure(targets.back(), seed_parameters(probe), problem.size());
  const std::vector<int> free = problem.free_parameters();
  targets.back().fixed = std::none_of(
      free.begin(), free.end(), [&](int k) { return growth.gradient[k] != 0; });
  return targets;
}

std::vector<Target> outcome_targets(const Problem& problem) {
  const auto of_peak = [&problem](bool height) {
    return [&problem, height](const Jets& theta) {
      return peak(problem, theta, height);
    };
  };
  std::vector<Target> targets{
      on_log_scale("peak_time", of_peak(false), 1, {0, kInfinity}),
      on_log_scale("peak_size", of_peak(true), 0, {0, kInfinity})};
  for (Target& target : targets) target.kind = Kind::kSeen;
  if (with_model(problem.model, [](auto model) { return model.kBurnsOut; })) {
    targets.push_back(on_log_scale(
        "final_size",
        [&problem](const Jets& theta) { return final_size(problem, theta); }, 0,
        {0, kInfinity}));
    targets.back().kind = Kind::kUnseen;
  }
  return targets;
}

Target series_target(const Problem& problem, Series series, double from,
                     double to) {
  const auto value = [&problem, series, from, to](const Jets& theta) {
    return series_value(problem, theta, series, from, to);
  };
  if (series == Series::kReproduction) {
    Target target = reproduction("", value);
    target.limits.as_gamma_grows = NAN;
    target.kind = Kind::kUnseen;
    return target;
  }
  // Below a thousandth of the largest report, the difference from 0 is moot.
  const double shift =
      1e-3 * *std::max_element(problem.y.begin(), problem.y.end());
  Limits limits{0};
  if (series == Series::kSusceptible)
    limits = {0, kInfinity, kInfinity, kInfinity};
  Target target = on_log_scale("", value, shift, limits);
  target.kind = series == Series::kReport ? Kind::kSeen : Kind::kUnseen;
  return target;
}

Seeder seed_coordinates(const Space& space, const Point& point) {
  return [&space, &point](int first) {
    const int size = space.size();
    Jets jets;
    for (int k = 0; k < kMaxParameters; ++k) {
      jets[k] = Jet(k < size ? point.x[k] : 0);
    }
    const double population = std::exp(point.log_population);
    Jet scale(population);
    for (int k = first; k < std::min(first + kSlopes, size); ++k) {
      if (!space.problem().is_free(k)) continue;
      jets[k].slope[k - first] = 1;
      scale.slope[k - first] = population * point.log_population_gradient[k];
    }
    with_model(space.problem().model, [&](auto model) {
      to_parameters<decltype(model)>(space.problem(), jets.data());
    });
    jets[kPopulation] = scale;
    return jets;
  };
}

Measure measure(const Target& target, const Seeder& seed, int size) {
  Measure out{};
  for (int first = 0; first < size; first += kSlopes) {
    const Jet jet = target.forward(seed(first));
    out.value = jet.value;
    std::copy_n(jet.slope, kSlopes, out.gradient.begin() + first);
  }
  return out;
}

}  // namespace sirpars
