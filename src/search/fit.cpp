#include "search/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/path.h"
#include "observe/curve.h"
#include "observe/reporting.h"
#include "search/descent.h"
#include "search/starts.h"

namespace sirpars {
namespace {

constexpr Effort kExplore{kCoarseStep, 1e-3, 60, Pruning::kLosers};
constexpr Effort kPolish{kFineStep, 1e-8, 300};

enum class Breadth { kGuesses, kQuick, kThorough };

// Least squares on the four parameters of SIR.
bool is_plain(const Problem& problem) {
  return !problem.is_count() && problem.size() == kFirstExtra &&
         problem.free_parameters().size() == kFirstExtra;
}

// A curve that leaves so little unexplained has found the only wave there is,
// so no other timing or width can rival it.
bool is_close(const Problem& problem, const Estimate& estimate) {
  const std::vector<double>& y = problem.y;
  return problem.observed != Observed::kTotal &&
         2 * estimate.loss <
             0.03 * std::inner_product(y.begin(), y.end(), y.begin(), 0.0);
}

class Search {
 public:
  explicit Search(Problem& problem)
      : problem_(problem), space_(problem), kernel_(make_kernel(problem)) {}

  const Estimate& estimate() const { return estimate_; }

  bool has_reporting() const {
    return problem_.has_weekday || problem_.family == Family::kNegbin;
  }

  // Races descents from the guesses, the best point so far, and as many of the
  // starts that the data suggest as `breadth` asks.
  bool explore(const std::vector<Vector>& guesses, Breadth breadth) {
    std::vector<Vector> starts;
    if (breadth != Breadth::kGuesses) {
      starts = find_starts(*kernel_, space_, breadth == Breadth::kThorough);
    }
    if (!guesses.empty()) {
      const std::vector<Vector> more = starts_at(*kernel_, space_, guesses);
      starts.insert(starts.end(), more.begin(), more.end());
    }
    if (estimate_.found) starts.push_back(best_);
    return take_best(starts, kExplore);
  }

  // Returns the largest relative change in the reporting model.
  double update() {
    return update_reporting(problem_, expected(problem_, estimate_.theta));
  }

  Estimate polish() {
    take_best({best_}, kPolish);
    for (int round = 0; has_reporting() && round < 30; ++round) {
      const double change = update();
      take_best({best_}, kPolish);
      if (change < 1e-4) break;
    }
    return estimate_;
  }

 private:
  bool take_best(const std::vector<Vector>& starts, const Effort& effort) {
    const std::vector<Point> ends =
        descend_from(*kernel_, space_, starts, effort, &estimate_.converged);
    if (!ends.empty()) {
      best_ = ends[0].x;
      estimate_.found = true;
      estimate_.theta = space_.to_theta(ends[0]);
      estimate_.loss = ends[0].loss;
    }
    return estimate_.found;
  }

  Problem& problem_;
  Space space_;
  std::unique_ptr<Kernel> kernel_;
  Estimate estimate_;
  Vector best_{};
};

}  // namespace

Estimate fit(Problem& problem, const std::vector<Vector>& guesses) {
  if (problem.family == Family::kNegbin) problem.dispersion = 0.2;
  Search search(problem);
  const bool settled = is_plain(problem) &&
                       search.explore(guesses, Breadth::kQuick) &&
                       is_close(problem, search.estimate());
  if (!settled && !search.explore(guesses, Breadth::kThorough)) return {};
  // Which optimum is best depends on the reporting model, so look again
  // whenever that has moved far.
  for (int round = 0; search.has_reporting() && round < 3; ++round) {
    if (search.update() < 0.5) break;
    search.explore(guesses, Breadth::kThorough);
  }
  return search.polish();
}

Estimate refit(Problem& problem, const std::vector<Vector>& guesses) {
  Search search(problem);
  return search.explore(guesses, Breadth::kGuesses) ? search.polish()
                                                    : Estimate{};
}

Estimate explore(Problem& problem, const std::vector<Vector>& guesses,
                 bool own_starts) {
  Search search(problem);
  search.explore(guesses, own_starts ? Breadth::kThorough : Breadth::kGuesses);
  return search.estimate();
}

}  // namespace sirpars
