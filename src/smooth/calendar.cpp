#include "smooth/calendar.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "number/scalar.h"
#include "smooth/columns.h"
#include "smooth/priors.h"

namespace sirpars::smooth {
namespace {

// The state holds this share of each distribution's lags. The rest still count
// in full towards the means; see Infections::add_lags().
constexpr double kWindowShare = 0.9;

// A trend takes these days of reports to show.
constexpr int kDaysToShow = 3;

double total(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

int quantile_lag(const std::vector<double>& weights, double level) {
  double left = level * total(weights);
  int lag = 0;
  while ((left -= weights[lag]) > 0) ++lag;
  return lag;
}

// Times within rounding of midnight belong to one day only.
int day_starting(double time) { return static_cast<int>(time + 1e-9); }
int day_ending(double time) { return static_cast<int>(std::ceil(time - 1e-9)); }

std::vector<Piece> cut_into_days(const Series& series, int lead) {
  std::vector<Piece> pieces;
  pieces.reserve(series.to.size());
  for (std::size_t i = 0; i < series.to.size(); ++i) {
    const int first = day_starting(series.from[i]);
    const int last = std::max(day_ending(series.to[i]) - 1, first);
    for (int day = first; day <= last; ++day) {
      const double start = day == first ? series.from[i] : day;
      const double end = day == last ? series.to[i] : day + 1;
      pieces.push_back({lead + day, i, end - start, day == first, day == last});
    }
  }
  return pieces;
}

std::vector<DayKind> day_kinds(const Series& series, int lead, int days) {
  std::vector<DayKind> kinds;
  for (const double holiday : series.holidays) {
    for (int after = 0; after <= kCatchUpDays; ++after) {
      const double day = holiday + after + lead;
      if (!(day >= lead && day < days)) continue;
      kinds.resize(days, DayKind::kOrdinary);
      kinds[static_cast<std::size_t>(day)] =
          after == 0 ? DayKind::kHoliday : DayKind::kCatchUp;
    }
  }
  return kinds;
}

// A series by day from time 0, with its end values carried outwards.
std::vector<double> pad(const std::vector<double>& values, int lead, int days) {
  std::vector<double> padded(days, 0);
  const int last = static_cast<int>(values.size()) - 1;
  for (int day = 0; day < days && last >= 0; ++day) {
    padded[day] = values[std::clamp(day - lead, 0, last)];
  }
  return padded;
}

// The days of a piece, as they count before anything is fitted.
double exposure(const Series& series, const Piece& piece) {
  const double log_tests =
      series.log_tests.empty() ? 0 : series.log_tests[piece.report];
  return piece.length * series.share[piece.report] *
         std::exp(kPowerMean * log_tests);
}

// The log rate of reports in the week around the day of each day's median
// report, or across a gap in the weeks on either side.
std::vector<double> rough_path(const Series& series, const Calendar& calendar) {
  const int days = calendar.days;
  std::vector<double> cases(days + 1, 0);
  std::vector<double> exposed(days + 1, 0);
  for (const Piece& piece : calendar.series[0].pieces) {
    const std::size_t i = piece.report;
    cases[piece.day + 1] +=
        series.y[i] * piece.length / (series.to[i] - series.from[i]);
    exposed[piece.day + 1] += exposure(series, piece);
  }
  std::partial_sum(cases.begin(), cases.end(), cases.begin());
  std::partial_sum(exposed.begin(), exposed.end(), exposed.begin());
  const int lag = quantile_lag(series.delay, 0.5);
  const double reported = total(series.delay);
  std::vector<double> path(days);
  for (int day = 0; day < days; ++day) {
    const int centre = std::clamp(day + lag, calendar.lead, days - 1);
    int low = 0;
    int high = 0;
    for (int reach = 3; exposed[high] <= exposed[low] && high - low < days;
         reach *= 2) {
      low = std::max(centre - reach, 0);
      high = std::min(centre + reach + 1, days);
    }
    path[day] = std::log((cases[high] - cases[low] + 0.5) /
                         (exposed[high] - exposed[low]) / reported);
  }
  return path;
}

double rough_log_share(const Series& series, const Schedule& schedule,
                       const std::vector<double>& infections) {
  std::vector<double> arrivals;
  convolve(series.delay, infections, arrivals);
  double expected = 0;
  for (const Piece& piece : schedule.pieces) {
    expected += exposure(series, piece) * arrivals[piece.day];
  }
  return std::log((total(series.y) + 0.5) / expected);
}

// It rises evenly over the last days.
std::vector<double> unseen_variances(const Calendar& calendar) {
  const int span = calendar.unreported + kDaysToShow;
  std::vector<double> variances(calendar.days, 0);
  for (int back = 0; back < std::min(span, calendar.days); ++back) {
    variances[calendar.days - 1 - back] =
        square(kUnseenSd) * (span - back) / span;
  }
  return variances;
}

}  // namespace

void convolve(const std::vector<double>& weights,
              const std::vector<double>& values, std::vector<double>& out) {
  // Each lag is a column of a matrix whose columns are one number apart.
  const std::size_t lags = weights.size();
  const std::size_t rows = (values.size() + 3) / 4 * 4;
  std::vector<double> padded(lags - 1 + rows, values[0]);
  std::copy(values.begin(), values.end(), &padded[lags - 1]);
  std::vector<Term> terms(lags);
  for (std::size_t k = 0; k < lags; ++k) terms[k] = {lags - 1 - k, weights[k]};
  out.resize(rows);
  column_loops().combine(padded.data(), rows, 1,
                         {terms.data(), terms.data() + lags}, out.data());
  out.resize(values.size());
}

double mean_lag(const std::vector<double>& weights) {
  double sum = 0;
  for (std::size_t lag = 0; lag < weights.size(); ++lag) {
    sum += static_cast<double>(lag) * weights[lag];
  }
  return sum / total(weights);
}

Calendar::Calendar(const Problem& problem)
    : pace(std::min(kLongestGeneration / mean_lag(problem.generation), 1.0)) {
  window = std::max(window, quantile_lag(problem.generation, kWindowShare));
  for (const Series& one : problem.series) {
    window = std::max(window, quantile_lag(one.delay, kWindowShare) + 1);
  }
  lead = window;
  int reported = 0;
  for (const Series& one : problem.series) {
    series.push_back({cut_into_days(one, lead), {}});
    const int end = series.back().pieces.back().day + 1;
    days = std::max(days, end);
    reported = std::max(reported, end - quantile_lag(one.delay, 0.5));
  }
  unreported = days - reported;
  unseen = unseen_variances(*this);
  convolve(problem.generation, pad(problem.imported, lead, days),
           imported_force);
  rough_log_infections = rough_path(problem.series[0], *this);
  std::vector<double> infections = rough_log_infections;
  for (double& x : infections) x = std::exp(x);
  // The fullest count of people says most about how many infections there are.
  double fullest = 1;
  for (std::size_t s = 0; s < series.size(); ++s) {
    const Series& one = problem.series[s];
    series[s].kinds = day_kinds(one, lead, days);
    if (s == 0) continue;
    series[s].rough_log_share = rough_log_share(one, series[s], infections);
    if (one.counts_people) {
      fullest = std::max(fullest, std::exp(series[s].rough_log_share));
    }
  }
  for (const double x : infections) scarcity.push_back(1 / (1 + fullest * x));
  const double peak = 1 / *std::min_element(scarcity.begin(), scarcity.end());
  smallness = kSmallPeak / (kSmallPeak + peak);
}

}  // namespace sirpars::smooth
