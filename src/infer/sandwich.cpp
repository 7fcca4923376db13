#include "infer/sandwich.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "infer/transmission.h"
#include "number/autoregression.h"
#include "number/summaries.h"

namespace sirpars {
namespace {

// Noise that is more persistent than this counts as part of a realised curve.
constexpr double kRealisedCorrelation = 0.8;

constexpr double kMostPersistence = 0.98;

// Dates of changes that were estimated are further parameters. Their slopes go
// after the others', as far as there is room beside the residuals.
void add_date_slopes(const Problem& problem, const Vector& theta,
                     std::vector<Vector>& slopes, Vector& widths) {
  const double step = problem.discrete ? 1 : problem.time_unit;
  const int most =
      std::min(kMaxParameters - 1 - problem.size(),
               static_cast<int>(problem.length()) - problem.size() - 2);
  for (int k = 0; k < std::min(problem.periods() - 1, most); ++k) {
    Problem moved = problem;
    moved.changes[k] = problem.changes[k] + step;
    const std::vector<double> later = expected(moved, theta);
    moved.changes[k] = problem.changes[k] - step;
    const std::vector<double> earlier = expected(moved, theta);
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      slopes[i][problem.size() + k] = (later[i] - earlier[i]) / (2 * step);
    }
    widths[problem.size() + k] = problem.to.back();
  }
}

double weighted_sum(const std::vector<double>& values,
                    const std::vector<double>& weights) {
  return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
}

}  // namespace

Sandwich::Sandwich(Kernel& kernel, const Space& space, const Point& estimate,
                   Noises noises)
    : problem_(space.problem()),
      curve_(linearise(problem_, space.seeder(estimate))) {
  weigh_reports(space, space.to_theta(estimate));
  if (problem_.observed == Observed::kTotal) take_increments();
  describe_reports();
  add_transitions(problem_, space.to_theta(estimate), residuals_.rows);
  find_smoothing_bias();
  noise_ = weigh_noise(kernel, problem_, residuals_, noises);
}

// The weight of each report in the estimates, by weighted least squares.
void Sandwich::weigh_reports(const Space& space, const Vector& theta) {
  const std::size_t length = problem_.length();
  std::vector<double> sd(length);
  double squares = 0;
  for (std::size_t i = 0; i < length; ++i) {
    sd[i] = std::sqrt(problem_.variance(i, curve_.mean[i] + 1e-6));
    squares += std::pow(problem_.y[i] - curve_.mean[i], 2);
  }
  const double unit = problem_.is_count() ? 1 : space.unit(squares);
  Vector widths{};
  for (const int k : problem_.free_parameters()) {
    widths[k] = space.upper(k) - space.lower(k);
  }
  std::vector<Vector> slopes = curve_.slope;
  const auto solve = [&] {
    std::vector<Vector> weighted = slopes;
    for (std::size_t i = 0; i < length; ++i) {
      for (double& slope : weighted[i]) slope /= sd[i];
    }
    return orthonormalise(weighted, widths, unit);
  };
  basis_ = solve();
  given_dates_ = basis_.to_basis;
  if (problem_.dates_found) {
    add_date_slopes(problem_, theta, slopes, widths);
    basis_ = solve();
  }
  residuals_.slopes = basis_.rank;
  residuals_.rows.resize(length);
  for (std::size_t i = 0; i < length; ++i) {
    ResidualRow& row = residuals_.rows[i];
    row.mean = curve_.mean[i];
    for (int k = 0; k < basis_.rank; ++k) {
      row.columns[k] = basis_.rows[i][k] * sd[i];
      basis_.rows[i][k] /= sd[i];
    }
    row.columns[basis_.rank] = problem_.y[i] - row.mean;
  }
}

// The noise of running totals is that of the new cases, each of which weighs on
// every later total.
void Sandwich::take_increments() {
  std::vector<ResidualRow>& rows = residuals_.rows;
  for (std::size_t i = rows.size() - 1; i > 0; --i) {
    rows[i].mean = std::max(rows[i].mean - rows[i - 1].mean, 0.0);
    for (int k = 0; k <= residuals_.slopes; ++k) {
      rows[i].columns[k] -= rows[i - 1].columns[k];
      basis_.rows[i - 1][k] += basis_.rows[i][k];
    }
  }
}

// Correlations are per usual gap between reports, whatever the unit of time.
void Sandwich::describe_reports() {
  const std::vector<double> gaps = relative_gaps(problem_.to);
  for (std::size_t i = 0; i < problem_.length(); ++i) {
    ResidualRow& row = residuals_.rows[i];
    row.loadings = {1, std::sqrt(row.mean), row.mean};
    row.unreported =
        (problem_.dispersion_of(i) - problem_.dispersion) * row.mean * row.mean;
    row.correlation = kCorrelations;
    if (gaps[i] == 1) continue;
    for (double& rho : row.correlation) rho = std::pow(rho, gaps[i]);
  }
}

// A moving average of w reports adds (w^2 - 1) / 24 of the curve's second
// difference to it, which flattens the wave.
void Sandwich::find_smoothing_bias() {
  const int window = averaging_window(residuals_);
  if (window == 1) return;
  const std::vector<ResidualRow>& rows = residuals_.rows;
  const auto gap = [&](std::size_t i) {
    return problem_.to[i] - problem_.to[i - 1];
  };
  const auto smooth = [&](std::size_t i) {
    return rows[i].mean / problem_.factor[i];
  };
  bias_.assign(rows.size(), 0);
  for (std::size_t i = 2; i + 1 < rows.size(); ++i) {
    if (std::abs(gap(i + 1) / gap(i) - 1) > 1e-6) continue;
    bias_[i] = (smooth(i - 1) - 2 * smooth(i) + smooth(i + 1)) *
               (window * window - 1) / 24;
  }
}

Sandwich::Influence Sandwich::influence(const Vector& gradient) const {
  const int size = problem_.size();
  Vector direction{};
  Influence out{std::vector<double>(problem_.length()), 0};
  for (int j = 0; j < kMaxParameters; ++j) {
    direction[j] = dot(basis_.to_basis[j], gradient, size);
    out.assumed += std::pow(dot(given_dates_[j], gradient, size), 2);
  }
  for (std::size_t i = 0; i < out.weights.size(); ++i) {
    out.weights[i] = dot(basis_.rows[i], direction, basis_.rank);
  }
  return out;
}

// What the residuals themselves suggest, if they are independent.
double Sandwich::seen_variance(const Influence& of) const {
  double sum = 0;
  for (std::size_t i = 0; i < of.weights.size(); ++i) {
    const double residual = residuals_.rows[i].columns[residuals_.slopes];
    sum += std::pow(of.weights[i] * residual, 2);
  }
  const auto length = static_cast<double>(of.weights.size());
  return sum * length / (length - residuals_.slopes);
}

Sandwich::Parts Sandwich::parts(const Influence& first,
                                const Influence& second) const {
  const std::vector<double>& a = first.weights;
  const std::vector<double>& b = second.weights;
  Parts out;
  std::array<std::array<CorrelatedSums, kCorrelationCount>, kLoadingCount> sums;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const ResidualRow& row = residuals_.rows[i];
    out.constant += a[i] * b[i];
    out.poisson += a[i] * b[i] * row.mean;
    out.white += a[i] * b[i] * row.mean * row.mean;
    out.unreported += a[i] * b[i] * row.unreported;
    for (int j = 0; j < kLoadingCount; ++j) {
      for (int k = 0; k < kCorrelationCount; ++k) {
        sums[j][k].add(a[i] * row.loadings[j], b[i] * row.loadings[j],
                       row.correlation[k]);
      }
    }
  }
  for (int j = 0; j < kLoadingCount; ++j) {
    for (int k = 0; k < kCorrelationCount; ++k) {
      out.drift[j][k] = sums[j][k].covariance();
    }
  }
  out.smoothing = weighted_sum(bias_, a) * weighted_sum(bias_, b);
  add_transmission(a, b, out);
  return out;
}

// Backwards in time, carrying the effect of a deviation on each whole sum.
void Sandwich::add_transmission(const std::vector<double>& a,
                                const std::vector<double>& b,
                                Parts& parts) const {
  using State = std::array<double, kMaxCompartments>;
  const int last = problem_.states - 1;
  State effect_a{};
  State effect_b{};
  for (std::size_t i = a.size(); i-- > 0;) {
    const Transition& transition = residuals_.rows[i].transition;
    effect_a[last] = a[i];
    effect_b[last] = b[i];
    State earlier_a{};
    State earlier_b{};
    for (int j = 0; j <= last; ++j) {
      for (int k = 0; k <= last; ++k) {
        parts.process += effect_a[j] * transition.noise[j][k] * effect_b[k];
        parts.hidden += effect_a[j] * transition.hidden[j][k] * effect_b[k];
        earlier_a[k] += effect_a[j] * transition.matrix[j][k];
        earlier_b[k] += effect_b[j] * transition.matrix[j][k];
      }
    }
    effect_a = earlier_a;
    effect_b = earlier_b;
  }
}

double Sandwich::Parts::total(const WeighedModel& weighed) const {
  const NoiseModel& model = weighed.model;
  // For counts the floor only steadies the likelihood; it is no real noise.
  const double own = model.counts ? unreported : model.floor * constant;
  const double correlated =
      model.drift * drift[model.loading][model.correlation];
  return weighed.scale * (own + model.poisson * poisson + model.white * white +
                          model.process * process + model.hidden * hidden) +
         std::min(weighed.scale * correlated, most_drift) + smoothing;
}

double Sandwich::average(const Parts& parts) const {
  double sum = noise().empty() ? kInfinity : 0;
  for (const WeighedModel& one : noise()) sum += one.weight * parts.total(one);
  return sum;
}

// What the data leave open is limited only by the box.
double Sandwich::box_covariance(const Vector& first,
                                const Vector& second) const {
  double sum = 0;
  for (const Vector& row : basis_.to_box) {
    sum += dot(row, first, problem_.size()) * dot(row, second, problem_.size());
  }
  return sum;
}

double Sandwich::covariance(const Vector& first, const Vector& second) const {
  return average(parts(influence(first), influence(second))) +
         box_covariance(first, second);
}

double Sandwich::variance(const Vector& gradient) const {
  const Influence a = influence(gradient);
  const double sampling = average(parts(a, a));
  const double box = box_covariance(gradient, gradient);
  if (box > sampling) return kInfinity;
  return sampling + box;
}

double Sandwich::inflation(const Vector& gradient) const {
  const Influence a = influence(gradient);
  return average(parts(a, a)) / a.assumed;
}

double Sandwich::markov_inflation(const Vector& gradient) const {
  const Influence a = influence(gradient);
  return parts(a, a).process / a.assumed;
}

Mixture Sandwich::error(const Vector& gradient, bool realised) const {
  Influence a = influence(gradient);
  if (!(a.assumed > 1e-200)) {
    // The fit says nothing of this quantity, so any direction will serve.
    Vector any_direction;
    any_direction.fill(1);
    a = influence(any_direction);
  }
  Parts by_part = parts(a, a);
  double seen = 0;
  // A curve's poor tail can suggest a drift that the other residuals belie.
  by_part.most_drift = seen_variance(a) * long_run_inflation(kMostPersistence);
  // A running total keeps every past accident, which its curve cannot follow.
  if (realised && problem_.observed != Observed::kTotal) {
    seen = seen_variance(a);
    by_part.process = by_part.hidden = 0;
    by_part.most_drift = seen * long_run_inflation(kRealisedCorrelation);
  }
  std::vector<double> weights;
  std::vector<double> variances;
  weights.reserve(noise().size());
  variances.reserve(noise().size());
  for (const WeighedModel& one : noise()) {
    const double least = realised && one.model.counts ? a.assumed : seen;
    weights.push_back(one.weight);
    variances.push_back(std::max(by_part.total(one), least) / a.assumed);
  }
  return {weights, variances};
}

double Sandwich::correlated_probability() const {
  double sum = 0;
  for (const WeighedModel& one : noise()) {
    sum += one.model.drift > 0 ? one.weight : 0;
  }
  return sum;
}

}  // namespace sirpars
