#include "flows/stepped.h"

#include "model/solver.h"
#include "parallel/parallel.h"
#include "search/pooled.h"

namespace sirpars::flows {
namespace {

constexpr std::size_t kScanPools = 36;

sirpars::Effort fast_effort(Care care) {
  if (care == Care::kScan) {
    return {1.7 * kCoarseStep, 1e-2, 10, Pruning::kLosers};
  }
  return {care == Care::kCompare ? kFineStep : kCoarseStep, 1e-3, 40,
          Pruning::kLosers};
}

Steps explore_any(Likelihood& likelihood, const std::vector<Values>& guesses,
                  Breadth breadth, Care care) {
  const System& system = likelihood.problem().system;
  const Objective objective = likelihood.objective();
  std::vector<Values> starts;
  starts.reserve(guesses.size() + 1);
  for (const Values& theta : guesses)
    starts.push_back(system.coordinates(theta));
  if (breadth == Breadth::kThorough) {
    Likelihood scratch = likelihood;
    const Estimate found = search(scratch, scratch.objective(), starts);
    if (found.best.total < kInfinity) starts.push_back(found.best.point.x);
  }
  const Effort effort{care == Care::kCompare ? kFine : kCoarse,
                      care == Care::kScan ? 1e-2 : 1e-3, 40};
  Steps best{system.changes(), {}};
  for (const Values& x : starts) {
    const Optimum end = descend(objective, point_at(x), effort);
    if (!(end.total < best.loss)) continue;
    best.theta = system.theta(end.point.x);
    best.loss = end.total;
  }
  return best;
}

}  // namespace

Stepped::Stepped(const Likelihood& likelihood)
    : problem_(&likelihood.problem()) {
  take_noise(likelihood);
}

void Stepped::take_noise(const Likelihood& likelihood) {
  noise_ = likelihood.state();
  fast_ = fast_problem(likelihood, likelihood.objective());
  if (fast_) pooled_ = pooled(*fast_, kScanPools);
}

Steps Stepped::explore(const Values& dates, const std::vector<Values>& guesses,
                       Breadth breadth, Care care) const {
  check_interrupt();
  if (fast_) return explore_fast(dates, guesses, breadth, care);
  return with_likelihood(dates, [&](Likelihood& likelihood) {
    return explore_any(likelihood, guesses, breadth, care);
  });
}

Steps Stepped::explore_fast(const Values& dates,
                            const std::vector<Values>& guesses, Breadth breadth,
                            Care care) const {
  const System system = problem_->system.with_changes(dates);
  sirpars::Problem problem = care <= Care::kPooled ? *pooled_ : *fast_;
  problem.changes = dates;
  std::vector<Vector> starts;
  starts.reserve(guesses.size());
  for (const Values& theta : guesses)
    starts.push_back(to_compiled(system, theta));
  const sirpars::Estimate found =
      sirpars::explore(problem, starts, breadth, fast_effort(care));
  return {dates, from_compiled(system, found.theta),
          found.loss / noise_.variances[0]};
}

Steps Stepped::polish(const Steps& steps) {
  return with_likelihood(steps.dates, [&](Likelihood& likelihood) {
    const System& system = likelihood.problem().system;
    const Optimum best = best_fit(likelihood, likelihood.objective(),
                                  {coordinates_of(system, steps.theta)}, false)
                             .best;
    if (!(best.total < kInfinity)) return Steps{steps.dates, steps.theta};
    take_noise(likelihood);
    return Steps{steps.dates, system.theta(best.point.x), best.total};
  });
}

}  // namespace sirpars::flows
