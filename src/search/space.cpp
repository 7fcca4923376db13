#include "search/space.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernel/coordinates.h"
#include "model/solver.h"

namespace sirpars {
namespace {

// The logs of the fitted total and of the seed stay where exp() is finite.
constexpr double kLargestLog = 600;
constexpr double kLargestSeed = 25;

// Beside imported cases, fewer people than this at time 0 are as good as none.
constexpr double kFewestFirst = 1e-4;

}  // namespace

Space::Space(const Problem& problem)
    : problem_(problem),
      table_(parameter_table(problem)),
      size_(problem.size()),
      per_report_(1.0 / static_cast<double>(problem.length())) {
  double total = 0;
  double squares = 0;
  for (const double y : problem.y) {
    total += std::abs(y);
    squares += y * y;
  }
  if (problem.is_free(kPopulation)) {
    log_population_cap_ = std::log(table_[kPopulation].upper);
  }
  // Below these, a change in the loss is rounding error.
  least_unit_ =
      problem.is_count() ? 1e-4 + 1e-8 * total * per_report_ : 1e-14 * squares;
  set_limits();
}

void Space::set_limits() {
  for (int k = 0; k < size_; ++k) {
    const Parameter& row = table_[k];
    const bool free = problem_.is_free(k);
    lower_[k] = row.transform(free ? row.lower : problem_.fixed[k]);
    upper_[k] = row.transform(free ? row.upper : problem_.fixed[k]);
  }
  const bool imports = problem_.has_imports();
  if (problem_.is_free(kPopulation)) {
    lower_[kPopulation] = -kLargestLog;
    upper_[kPopulation] = imports ? log_population_cap_ + 1e-6 : kLargestLog;
  }
  if (problem_.is_free(kSeed)) {
    lower_[kSeed] = imports ? std::log(kFewestFirst) : -kLargestLog;
    upper_[kSeed] = imports ? kLargestLog / 2 : kLargestSeed;
  }
}

void Space::clamp(Vector& x) const {
  for (int k = 0; k < size_; ++k) {
    x[k] = x[k] > lower_[k] ? std::min(x[k], upper_[k]) : lower_[k];
  }
}

Vector Space::to_coordinates(const Vector& theta) const {
  Vector x = theta;
  for (int k = 0; k < size_; ++k) x[k] = table_[k].transform(theta[k]);
  // A guess need not give N.
  if (std::isnan(x[kPopulation])) x[kPopulation] = log_population_cap_;
  const double log_odds = x[kSeed];
  clamp(x);
  x[kSeed] = log_odds + std::log(seed_factor(problem_, x[kBeta],
                                             std::exp(x[kPopulation])));
  clamp(x);
  return x;
}

Vector Space::to_theta(const Point& point) const {
  Vector theta = point.x;
  to_parameters(problem_, table_, theta.data());
  for (int k = kFirstExtra; k < size_; ++k) {
    if (point.x[k] <= lower_[k]) theta[k] = table_[k].lower;
  }
  theta[kPopulation] = std::exp(point.log_population);
  for (int k = 0; k < size_; ++k) {
    if (!problem_.is_free(k)) theta[k] = problem_.fixed[k];
  }
  return theta;
}

Point Space::locate(Kernel& kernel, const Vector& theta) const {
  Point point;
  point.x = to_coordinates(theta);
  if (!problem_.has_imports()) {
    const std::vector<double> mean = expected(problem_, theta);
    point.x[kPopulation] =
        std::log(std::accumulate(mean.begin(), mean.end(), 0.0));
    clamp(point.x);
  }
  Point* const address = &point;
  kernel.evaluate(&address, 1, kFineStep);
  return point;
}

double Space::trusted_share(const Point& point, const Vector& step) const {
  const Vector& x = point.x;
  double excess =
      std::max({1.0, std::abs(step[kPopulation]) / 2,
                std::abs(dot(point.log_population_gradient, step, size_)) / 3,
                std::abs(step[kGamma]) / (2 * (x[kBeta] + x[kGamma]))});
  for (int period = 0; period < problem_.periods(); ++period) {
    const int k = problem_.beta_index(period);
    // Only the first beta is tied to i0; a later one may fall straight to 0.
    const double reach = period == 0 ? x[k] : x[k] + x[kBeta];
    excess = std::max(excess, step[k] / reach * (step[k] > 0 ? 0.5 : -1.4));
  }
  if (problem_.has_imports()) {
    excess = std::max(excess, std::abs(step[kSeed]) / 3);
  }
  for (int k = kFirstExtra; k < kFirstExtra + problem_.extras; ++k) {
    excess = std::max(excess, std::abs(step[k]) / 1.5);
  }
  return 1 / excess;
}

}  // namespace sirpars
