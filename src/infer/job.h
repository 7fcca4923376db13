// One series from end to end: its fit, any changes, and what can be said of it.
#ifndef SIRPARS_INFER_JOB_H_
#define SIRPARS_INFER_JOB_H_

#include <optional>
#include <vector>

#include "infer/changes.h"
#include "infer/inference.h"

namespace sirpars {

struct Job {
  Problem problem;
  int most_changes = 0;
  std::vector<Vector> guesses;
  double level = 0;  // of the intervals; 0 for none

  Estimate estimate;
  std::vector<double> fitted;
  std::optional<Assessment> assessment;

  void run() {
    estimate = fit(problem, guesses);
    if (!estimate.found) return;
    if (most_changes > 0) {
      estimate = find_changes(problem, estimate, most_changes);
    }
    const Problem solved = with_estimate(problem, estimate);
    fitted = expected(solved, estimate.theta);
    if (level > 0) assessment = Inference(solved, estimate.theta).assess(level);
  }
};

}  // namespace sirpars

#endif  // SIRPARS_INFER_JOB_H_
