// One group's work, from its problem to its results. It runs on any thread.
#ifndef SIRPARS_INFER_JOB_H_
#define SIRPARS_INFER_JOB_H_

#include <optional>
#include <utility>

#include "flows/compiled.h"
#include "infer/assessment.h"

namespace sirpars::flows {

struct Job {
  explicit Job(Problem given)
      : problem(std::move(given)), likelihood(problem) {}
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  bool found() const { return estimate.best.total < kInfinity; }
  const Values& x() const { return estimate.best.point.x; }

  void assess(double level) {
    assessment = Inference(likelihood, x(), estimate.others, level).assess();
  }

  // A level of 0 leaves the assessment for later. A profile may find a better
  // fit than the search did, which then replaces it.
  void run(double level, bool own_starts) {
    estimate = best_fit(likelihood, likelihood.objective(), {}, own_starts,
                        &problem.system);
    const Objective objective = likelihood.objective();
    for (int round = 0; found() && level > 0; ++round) {
      assess(level);
      if (round == 3 || !assessment || assessment->better.empty()) return;
      estimate.others.push_back(x());
      estimate.best = polish(likelihood, objective, assessment->better);
    }
  }

  Problem problem;
  Likelihood likelihood;
  Estimate estimate;
  std::optional<Assessment> assessment;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_JOB_H_
