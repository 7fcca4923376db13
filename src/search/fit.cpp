#include "search/fit.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "model/solver.h"
#include "observe/curve.h"
#include "observe/reporting.h"
#include "search/descent.h"
#include "search/pooled.h"
#include "search/starts.h"

namespace sirpars {
namespace {

constexpr Effort kExplore{kCoarseStep, 1e-3, 60, Pruning::kLosers};
constexpr Effort kPolish{kFineStep, 1e-8, 300};

// A longer series is first fitted in pools, so that the cost of the race among
// starts, which varies, does not grow with it.
constexpr std::size_t kLongSeries = 1500;
constexpr std::size_t kLongSeriesPools = 500;

// Least squares on the four parameters of SIR.
bool is_plain(const Problem& problem) {
  return !problem.is_count() && !problem.lags.any() &&
         problem.size() == kFirstExtra &&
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

// A problem, and the means to search it.
struct Stage {
  explicit Stage(Problem given)
      : problem(std::move(given)),
        space(problem),
        kernel(make_kernel(problem)) {}

  const Problem problem;
  const Space space;
  const std::unique_ptr<Kernel> kernel;
};

// The curve and the reporting model are estimated in turn. Each reporting model
// poses a problem of its own for the curve.
class Search {
 public:
  explicit Search(Problem problem) { pose(std::move(problem)); }

  const Estimate& estimate() const { return estimate_; }

  bool has_reporting() const {
    return problem().has_weekday || problem().has_free_dispersion();
  }

  // Races descents from the guesses, the best point so far, and as many of the
  // starts that the data suggest as `breadth` asks.
  bool explore(const std::vector<Vector>& guesses, Breadth breadth,
               const Effort& effort = kExplore) {
    std::vector<Vector> starts;
    if (breadth != Breadth::kGuesses) {
      starts = find_starts(*stage_->kernel, stage_->space,
                           breadth == Breadth::kThorough);
    }
    if (!guesses.empty()) {
      const std::vector<Vector> more =
          starts_at(*stage_->kernel, stage_->space, guesses);
      // A quick look fills the widest lanes once.
      if (breadth == Breadth::kQuick && more.size() < starts.size()) {
        starts.resize(starts.size() - more.size());
      }
      starts.insert(starts.end(), more.begin(), more.end());
    }
    if (estimate_.found) starts.push_back(best_);
    return take_best(starts, effort);
  }

  // Returns the largest relative change in the reporting model.
  double update() {
    const Reporting best =
        best_reporting(problem(), expected(problem(), estimate_.theta));
    const double change = distance(problem(), best);
    pose(with_reporting(problem(), best));
    return change;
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
  const Problem& problem() const { return stage_->problem; }

  void pose(Problem next) {
    stage_.reset();
    stage_ = std::make_unique<Stage>(std::move(next));
    estimate_.reporting = static_cast<const Reporting&>(problem());
  }

  bool take_best(const std::vector<Vector>& starts, const Effort& effort) {
    const std::vector<Point> ends = descend_from(
        *stage_->kernel, stage_->space, starts, effort, &estimate_.converged);
    if (!ends.empty()) {
      best_ = ends[0].x;
      estimate_.found = true;
      estimate_.theta = stage_->space.to_theta(ends[0]);
      estimate_.loss = ends[0].loss;
    }
    return estimate_.found;
  }

  std::unique_ptr<Stage> stage_;
  Estimate estimate_;
  Vector best_{};
};

}  // namespace

Estimate fit(const Problem& problem, const std::vector<Vector>& guesses) {
  Reporting first = static_cast<const Reporting&>(problem);
  if (problem.has_free_dispersion()) first.dispersion = 0.2;
  Search search(with_reporting(problem, first));
  if (problem.length() > kLongSeries) {
    const Estimate rough =
        fit(pooled(with_reporting(problem, first), kLongSeriesPools), guesses);
    if (rough.found && search.explore({rough.theta}, Breadth::kGuesses)) {
      return search.polish();
    }
  }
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

Estimate refit(const Problem& problem, const std::vector<Vector>& guesses) {
  Search search(problem);
  return search.explore(guesses, Breadth::kGuesses) ? search.polish()
                                                    : Estimate{};
}

Estimate explore(const Problem& problem, const std::vector<Vector>& guesses,
                 Breadth breadth, const Effort& effort) {
  Search search(problem);
  search.explore(guesses, breadth, effort);
  return search.estimate();
}

}  // namespace sirpars
