#include "search/space.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/registry.h"
#include "search/coordinates.h"

namespace sirpars {
namespace {

constexpr double kLeastBeta = 1e-7;
constexpr double kMaxBetaOverMaxGamma = 3;
constexpr double kPeoplePerCase = 1e7;

double log_odds(double share) { return std::log(share / (1 - share)); }

}  // namespace

Space::Space(const Problem& problem)
    : problem_(problem),
      size_(problem.size()),
      per_report_(1.0 / static_cast<double>(problem.length())) {
  const std::vector<double>& y = problem.y;
  const double total = std::accumulate(
      y.begin(), y.end(), 0.0,
      [](double sum, double value) { return sum + std::abs(value); });
  if (problem.is_free(kPopulation)) {
    log_population_cap_ = std::log(kPeoplePerCase * total);
  }
  // Below these, a change in the loss is rounding error.
  least_unit_ =
      problem.is_count()
          ? 1e-4 + 1e-8 * total * per_report_
          : 1e-14 * std::inner_product(y.begin(), y.end(), y.begin(), 0.0);
  set_limits();
  pin_fixed();
}

void Space::set_limits() {
  with_model(problem_.model, [&](auto model) {
    upper_[kGamma] = problem_.discrete ? 1 : model.kMaxGamma;
    int k = 0;
    for (const Extra& extra : model.kExtras) {
      shift_[k] = extra.shift;
      lower_[kFirstExtra + k] = std::log(extra.lower + extra.shift);
      upper_[kFirstExtra + k] = std::log(extra.upper + extra.shift);
      ++k;
    }
  });
  const double fixed_gamma =
      problem_.is_free(kGamma) ? 0 : problem_.fixed[kGamma];
  for (int period = 0; period < problem_.periods(); ++period) {
    lower_[problem_.beta_index(period)] = kLeastBeta;
    upper_[problem_.beta_index(period)] =
        kMaxBetaOverMaxGamma * std::max(upper_[kGamma], fixed_gamma);
  }
  lower_[kPopulation] = lower_[kSeed] = -600;
  upper_[kPopulation] = 600;
  upper_[kSeed] = 25;
}

void Space::pin_fixed() {
  for (int k = 0; k < size_; ++k) {
    if (problem_.is_free(k)) continue;
    double x = problem_.fixed[k];
    if (k == kPopulation) x = std::log(x);
    if (k == kSeed) x = log_odds(x);
    if (k >= kFirstExtra && k < kFirstExtra + problem_.extras) {
      x = std::log(x + shift_[k - kFirstExtra]);
    }
    lower_[k] = upper_[k] = x;
  }
}

void Space::clamp(Vector& x) const {
  for (int k = 0; k < size_; ++k) {
    x[k] = x[k] > lower_[k] ? std::min(x[k], upper_[k]) : lower_[k];
  }
}

Vector Space::to_coordinates(const Vector& theta) const {
  Vector x = theta;
  clamp(x);
  x[kPopulation] = 0;
  x[kSeed] = log_odds(theta[kSeed]) + 2 * std::log(x[kBeta]);
  for (int k = 0; k < problem_.extras; ++k) {
    x[kFirstExtra + k] = std::log(theta[kFirstExtra + k] + shift_[k]);
  }
  clamp(x);
  return x;
}

Vector Space::to_theta(const Point& point) const {
  Vector theta = point.x;
  with_model(problem_.model, [&](auto model) {
    to_parameters<decltype(model)>(problem_, theta.data());
    int k = kFirstExtra;
    for (const Extra& extra : model.kExtras) {
      if (point.x[k] <= lower_[k]) theta[k] = extra.lower;
      ++k;
    }
  });
  theta[kPopulation] = std::exp(point.log_population);
  for (int k = 0; k < size_; ++k) {
    if (!problem_.is_free(k)) theta[k] = problem_.fixed[k];
  }
  return theta;
}

bool Space::is_on_bound(const Point& point, int k) const {
  if (!problem_.is_free(k)) return false;
  if (k == kPopulation) return is_boundless(point);
  const double margin = 1e-9 * (upper_[k] - lower_[k]);
  return point.x[k] < lower_[k] + margin || point.x[k] > upper_[k] - margin;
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
  for (int k = kFirstExtra; k < kFirstExtra + problem_.extras; ++k) {
    excess = std::max(excess, std::abs(step[k]) / 1.5);
  }
  return 1 / excess;
}

}  // namespace sirpars
