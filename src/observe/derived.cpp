#include "observe/derived.h"

#include <algorithm>
#include <cmath>

#include "number/summaries.h"
#include "observe/epidemic.h"

namespace sirpars {
namespace {

// The time, at the end of a step, after which beta is constant and no one
// arrives.
double last_event(const Problem& problem) {
  const double change = problem.changes.empty() ? 0 : problem.changes.back();
  if (!problem.lags.any()) return change;
  const double pace = problem.lags.steps_per_day;
  const auto imports = static_cast<double>(problem.lags.imported.size());
  // Just short of it, so that rounding cannot start another step.
  return std::max(std::ceil(change * pace), imports) / pace * (1 - 1e-15);
}

// Those yet to be infected, d, solve d = S (1 - exp(-R (d + unspent))).
Jet yet_to_be_infected(const Jet& susceptible, const Jet& unspent,
                       const Jet& reproduction) {
  Jet more = susceptible;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const Jet missed = expm1(reproduction * (more + unspent) * -1.0);
    const double bend =
        susceptible.value * reproduction.value * (1 + missed.value);
    const Jet step = (more + susceptible * missed) * (1 / (1 - bend));
    more = more - step;
    if (!(step.value > 1e-12 * more.value)) break;
  }
  return more;
}

// Daily steps do not obey that relation, so they are taken until so little is
// left that it does not matter. Returns their infections.
Jet step_until_spent(Epidemic<Jet>& epidemic, double so_far) {
  constexpr int kMostDays = 100000;
  Jet infections(0.0);
  for (int day = 0; day < kMostDays; ++day) {
    const Course<Jet>& now = epidemic.course();
    const double susceptible = now.state[kSusceptible].value;
    const double unspent = epidemic.unspent().value;
    const double little = 1e-6 * (so_far + infections.value);
    const bool falling =
        now.rates.beta.value * susceptible < now.rates.gamma.value;
    if (!(susceptible > little) || (falling && unspent < little)) break;
    epidemic.advance(epidemic.time() + 1);
    infections = infections + now.moved[kInfection];
  }
  return infections;
}

}  // namespace

Jet growth_rate(const Problem& problem, const Jets& theta) {
  return growth_at(problem, unpack(problem, theta.data()).rates(0));
}

// The highest unit of time, refined by a parabola through its neighbours.
Peak find_peak(const Problem& problem, const Jets& theta) {
  const Observed observed = problem.observed == Observed::kTotal
                                ? Observed::kIncidence
                                : problem.observed;
  const double unit = std::min(problem.time_unit, 1.0);
  const double span = problem.to.back() / unit;
  Epidemic<Jet> epidemic(problem, theta.data(), kFineStep);
  Jet before(0.0), top(0.0), after(0.0), previous(0.0);
  int top_day = 0;
  for (int day = 1; day <= 20 * span + 1000; ++day) {
    epidemic.advance(day * unit);
    const Jet now = epidemic.read(observed);
    if (day == top_day + 1) after = now;
    if (day > span && now.value < previous.value) break;
    if (now.value > top.value) {
      before = previous;
      top = after = now;
      top_day = day;
    }
    previous = now;
  }
  const auto [offset, height] =
      top_day > 1 ? vertex(before, top, after) : Vertex<Jet>{Jet(0.0), top};
  const bool level = observed == Observed::kPrevalence;
  return {(offset + (top_day - (level ? 0 : 0.5))) * unit,
          height * theta[kPopulation] * (level ? 1 : 1 / unit)};
}

Jet ever_infected(const Problem& problem, const Jets& theta) {
  Epidemic<Jet> epidemic(problem, theta.data(), kFineStep);
  const Course<Jet>& now = epidemic.course();
  Jet total = ever_infected(now);
  epidemic.advance(last_event(problem));
  total = total + now.moved[kInfection];
  if (problem.discrete) total = total + step_until_spent(epidemic, total.value);
  const Jet reproduction = theta[problem.beta_index(problem.periods() - 1)] /
                           (theta[kGamma] + 1e-9 / problem.time_unit);
  return (total + yet_to_be_infected(now.state[kSusceptible],
                                     epidemic.unspent(), reproduction)) *
         theta[kPopulation];
}

}  // namespace sirpars
