#include "search/fit.h"

#include <algorithm>
#include <cmath>

#include "model/path.h"
#include "observe/curve.h"
#include "observe/reporting.h"
#include "search/descent.h"
#include "search/starts.h"

namespace sirpars {
double P(int k, double d); //DEV
namespace {

constexpr Effort kExplore{kCoarseStep, 1e-3, 60, true};
constexpr Effort kPolish{kFineStep, 1e-9, 300};

class Search {
 public:
  explicit Search(Problem& problem)
      : problem_(problem), space_(problem), kernel_(make_kernel(problem)) {}

  const Estimate& estimate() const { return estimate_; }

  bool has_reporting() const {
    return problem_.has_weekday || problem_.family == Family::kNegbin;
  }

  // Races descents from the guesses, the best point so far and, if
  // `own_starts`, the starts that the data suggest.
  bool explore(const std::vector<Vector>& guesses, bool own_starts) {
    std::vector<Vector> starts;
    if (own_starts) {
      // Harris's steps have few shapes, and are fitted by the thousand.
      const bool plain = problem_.discrete && !problem_.is_count() &&
                         problem_.free_parameters().size() == kFirstExtra &&
                         problem_.size() == kFirstExtra;
      starts = find_starts(*kernel_, space_, !plain);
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
  if (!search.explore(guesses, true)) return {};
  // Which optimum is best depends on the reporting model, so look again
  // whenever that has moved far.
  for (int round = 0; search.has_reporting() && round < 3; ++round) {
    if (search.update() < 0.5) break;
    search.explore(guesses, true);
  }
  return search.polish();
}

Estimate refit(Problem& problem, const std::vector<Vector>& guesses) {
  Search search(problem);
  return search.explore(guesses, false) ? search.polish() : Estimate{};
}

Estimate explore(Problem& problem, const std::vector<Vector>& guesses,
                 bool own_starts) {
  Search search(problem);
  search.explore(guesses, own_starts);
  return search.estimate();
}

}  // namespace sirpars
