#include "flows/likelihood.h"

#include "observe/loss.h"
#include "observe/reporting.h"

namespace sirpars::flows {
namespace {

// Keeps the log of an expected count finite.
constexpr double kLeastCount = 1e-280;

double expected_report(const Reports& series, int report, double source) {
  return std::max(series.factor[report] * source, kLeastCount);
}

double mean_square(const Values& y) { return dot(y, y) / count(y); }

}  // namespace

Likelihood::Likelihood(const Problem& problem)
    : problem_(problem),
      schedule_(problem.readings),
      reports_(problem.reports) {
  for (Reports& series : reports_) {
    first_rows_.push_back(first_rows_.back() + count(series.y));
    variances_.push_back(series.is_count() ? 1 : 0.04 * mean_square(series.y));
    if (series.has_free_dispersion() && series.dispersion == 0) {
      series.dispersion = 0.2;
    }
    for (const double y : series.y) log_y_.push_back(y > 0 ? std::log(y) : 0);
  }
}

double Likelihood::variance(int series, int report, double mean) const {
  return reports_[series].variance(report, mean) * variances_[series];
}

Objective Likelihood::objective() const {
  Objective out{this, problem_.system.box(), {}};
  for (const Prior& prior : problem_.priors) {
    out.penalties.push_back(
        {quantity_of(problem_.system, prior.term), prior.centre, prior.sd});
  }
  return out;
}

double Likelihood::unit(const Point& point) const {
  return std::max(2 * point.loss / first_rows_.back(), 0.1);
}

Values Likelihood::expected(int series, const Values& mean) const {
  Values out(reports_[series].length());
  for (int i = 0; i < count(out); ++i) {
    out[i] =
        expected_report(reports_[series], i, mean[first_rows_[series] + i]);
  }
  return out;
}

Solution Likelihood::finest(const Values& x) const {
  const Solution exact = solve(problem_.system, schedule_, x, kExact);
  return exact.fault ? solve(problem_.system, schedule_, x, kFine) : exact;
}

double Likelihood::log_likelihood_at(const Values& x) const {
  const Values mean = solve(problem_.system, schedule_, x, kFine).mean;
  double sum = 0;
  for (int s = 0; s < count(reports_); ++s)
    sum += log_likelihood(reports_[s], expected(s, mean));
  return sum;
}

Point Likelihood::weigh(const Values& x, const Solution& solution) const {
  Point point = point_at(x);
  point.fault = solution.fault;
  if (point.fault) return point;
  point.response.resize(solution.mean.size());
  double loss = 0;
  for (int s = 0; s < count(reports_); ++s) {
    const Reports& series = reports_[s];
    double sum = 0;
    for (int i = 0, row = first_rows_[s]; i < count(series.y); ++i, ++row) {
      const double y = series.y[i];
      const double mean = expected_report(series, i, solution.mean[row]);
      if (series.is_count()) {
        point.response[row] = std::log(mean);
        sum += count_spread(series.dispersion_of(i), y, mean) +
               (y > 0 ? y * (log_y_[row] - point.response[row]) : 0);
      } else {
        point.response[row] = mean;
        sum += square(mean - y) / 2;
      }
    }
    loss += sum / variances_[s];
  }
  if (std::isfinite(loss)) point.loss = loss;
  return point;
}

Point Likelihood::evaluate(const Values& x, const Point& /*near*/,
                           double tolerance) const {
  return weigh(x, solve(problem_.system, schedule_, x, tolerance));
}

// A count is weighted so that its own Newton step, in the log of its mean,
// would land on it. That is Fisher's weight near a good fit, and is safe far
// from one.
void Likelihood::linearise(Point& point, double tolerance) const {
  Solution solution =
      solve(problem_.system, schedule_, point.x, tolerance, true);
  if (point.response.empty()) point = weigh(point.x, solution);
  const int size = count(point.x);
  point.gradient.assign(size, 0);
  point.curvature = Table(size, size);
  if (!(point.loss < kInfinity)) return;
  point.slope = std::move(solution.slope);
  point.weight.resize(point.response.size());
  for (int s = 0; s < count(reports_); ++s) {
    const Reports& series = reports_[s];
    const double precision = 1 / variances_[s];
    for (int i = 0, row = first_rows_[s]; i < count(series.y); ++i, ++row) {
      const double mean = expected_report(series, i, solution.mean[row]);
      double weight = precision;
      double score = (mean - series.y[i]) * weight;
      double factor = series.factor[i];
      if (series.is_count()) {
        const double damping = 1 / (1 + series.dispersion_of(i) * mean);
        const double gap = point.response[row] - log_y_[row];
        score *= damping;
        weight = series.y[i] > 0 && std::abs(gap) > 1e-4 ? score / gap
                                                         : mean * damping;
        factor = mean > kLeastCount ? factor / mean : 0;
      }
      double* slope = point.slope[row];
      for (int k = 0; k < size; ++k) slope[k] *= factor;
      add_scaled(point.gradient.data(), score, slope, size);
      point.curvature.add_square(point.weight[row] = weight, slope);
    }
  }
}

double Likelihood::update_noise(const Values& x) {
  const Solution solution = solve(problem_.system, schedule_, x, kFine);
  if (solution.fault) return 0;
  double change = 0;
  for (int s = 0; s < count(reports_); ++s) {
    const Reporting best =
        best_reporting(reports_[s], expected(s, solution.mean));
    change = std::max(change, distance(reports_[s], best));
    reports_[s] = with_reporting(std::move(reports_[s]), best);
  }
  return std::max(change, update_variances(solution.mean));
}

// An exact fit is given the variance of the solver's own error.
double Likelihood::update_variances(const Values& mean) {
  double change = 0;
  for (int s = 0; s < count(reports_); ++s) {
    const Values& y = reports_[s].y;
    if (reports_[s].is_count()) continue;
    Values error = expected(s, mean);
    add_scaled(error.data(), -1, y.data(), count(y));
    const double variance = mean_square(error) + 1e-10 * mean_square(y);
    change = std::max(change, std::abs(std::log(variance / variances_[s])));
    variances_[s] = variance;
  }
  return change;
}

}  // namespace sirpars::flows
