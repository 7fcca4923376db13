// A bank of filters with different assumptions, weighted by how well each has
// predicted the recent reports.
#ifndef SIRPARS_FORECAST_BANK_H_
#define SIRPARS_FORECAST_BANK_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "forecast/filter.h"
#include "forecast/schedule.h"
#include "reports/series.h"

namespace sirpars::forecast {

struct Member {
  Settings settings;
  double log_prior;
};

struct Bank {
  std::vector<Member> members;
  double memory;  // The days over which a log density's weight falls by e.
  double temper;  // The power of the likelihood, as no member is the truth.
};

// Forecast `horizon` totals of `period` days each, starting at `now`.
struct Task {
  reports::Series series;
  double now;
  double period;
  int horizon;
  bool daily;
};

// The filters read at least this many days and reports, if there are so many
// within the longest window.
constexpr double kWindowDays = 70;
constexpr std::size_t kWindowReports = 16;
constexpr double kLongestWindow = 400;

// The first report that the filters read.
inline std::size_t window_start(const reports::Series& series) {
  const double end = series.back().to;
  std::size_t first = series.size() - 1;
  for (; first > 0; --first) {
    const double span = end - series[first - 1].from;
    const bool enough = series.size() - first >= kWindowReports;
    if (span > (enough ? kWindowDays : kLongestWindow)) break;
  }
  // Zeros before an outbreak say nothing about its growth.
  std::size_t onset = first;
  while (onset < series.size() && series[onset].count == 0) ++onset;
  return onset < series.size() ? std::max(first, reports::back(onset, 1))
                               : first;
}

// The reports a day in about three days from series[first], kept above zero.
inline double opening_rate(const reports::Series& series, std::size_t first) {
  std::size_t last = first;
  while (last + 1 < series.size() && series[last].to < series[first].from + 3) {
    ++last;
  }
  const reports::Report opening = reports::pool(series, first, last);
  return (opening.count + 0.1) / opening.days();
}

// The state at series[first]. The counts cannot tell the population at risk
// before the peak, so it is set from the most people that have been immune at
// once: the geometric mean of that number in the window and in all time.
inline Start find_start(const reports::Series& series, std::size_t first,
                        const Settings& settings) {
  // Before the first report, cases are taken to have come at its rate.
  double immune = opening_rate(series, 0) / settings.waning;
  double at_start = 0;
  double most_ever = 1;
  double most_lately = 1;
  const double daily_loss = std::exp(-settings.waning);
  for (std::size_t i = 0; i < series.size(); ++i) {
    const double days = i > 0 ? series[i].to - series[i - 1].to : 0;
    if (i == first) at_start = immune;
    immune *= days == 1 ? daily_loss : std::pow(daily_loss, days);
    immune += series[i].count;
    most_ever = std::max(most_ever, immune);
    if (i >= first) most_lately = std::max({most_lately, immune, at_start});
  }
  const double population =
      (1 + settings.reserve) * std::sqrt(most_lately * most_ever);
  return {series[first].from, opening_rate(series, first), population,
          1 - at_start / population};
}

// The instants that bound the cases which each period will report.
inline std::vector<double> target_bounds(const Task& task,
                                         const Schedule& schedule) {
  const double known = task.series.back().to;
  double due = std::max(schedule.reported_by(task.now), known);
  std::vector<double> bounds{
      std::max(schedule.unreported_from(task.now), known)};
  for (int h = 1; h <= task.horizon; ++h) {
    const double end = schedule.reported_by(task.now + h * task.period);
    bounds.push_back(end > due ? end : bounds.back());
    due = std::max(due, end);
  }
  return bounds;
}

struct MemberForecast {
  double log_weight;
  std::vector<Moments> totals;
};

inline MemberForecast run_member(const Member& member, const Bank& bank,
                                 const reports::Series& series,
                                 const std::vector<double>& bounds) {
  const std::size_t first = window_start(series);
  Filter filter(member.settings, find_start(series, first, member.settings));
  MemberForecast out{member.log_prior, {}};
  for (std::size_t i = first; i < series.size(); ++i) {
    const reports::Report& report = series[i];
    out.log_weight += bank.temper *
                      std::exp((report.to - series.back().to) / bank.memory) *
                      filter.observe(report.from, report.to, report.count);
  }
  for (std::size_t h = 1; h < bounds.size(); ++h) {
    out.totals.push_back(filter.predict(bounds[h - 1], bounds[h]));
  }
  return out;
}

// The members' mixture for one period. Its centre is a mean of square roots:
// in a mean of logs, one member that expects a collapse would outweigh the
// rest.
inline Moments mix(const std::vector<MemberForecast>& members, std::size_t h) {
  double best = -std::numeric_limits<double>::infinity();
  for (const MemberForecast& member : members) {
    best = std::max(best, member.log_weight);
  }
  double weights = 0;
  double roots = 0;
  for (const MemberForecast& member : members) {
    const double weight = std::exp(member.log_weight - best);
    weights += weight;
    roots += weight * std::exp(member.totals[h].mean / 2);
  }
  Moments out{2 * std::log(roots / weights), 0};
  for (const MemberForecast& member : members) {
    const double gap = member.totals[h].mean - out.mean;
    out.variance += std::exp(member.log_weight - best) / weights *
                    (member.totals[h].variance + gap * gap);
  }
  return out;
}

struct Forecast {
  // A period in which no report is due has a mean of minus infinity.
  std::vector<Moments> totals;
  int silent_days;
};

// The task's series must not be empty.
inline Forecast run_bank(const Bank& bank, Task task) {
  const Schedule schedule =
      task.daily ? Schedule(task.series, task.now) : Schedule();
  const std::vector<double> bounds = target_bounds(task, schedule);
  std::vector<MemberForecast> members;
  members.reserve(bank.members.size());
  for (const Member& member : bank.members) {
    members.push_back(run_member(member, bank, task.series, bounds));
  }
  Forecast out{{}, schedule.silent_days()};
  for (std::size_t h = 0; h + 1 < bounds.size(); ++h) {
    out.totals.push_back(
        bounds[h + 1] > bounds[h]
            ? mix(members, h)
            : Moments{-std::numeric_limits<double>::infinity(), 0});
  }
  return out;
}

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_BANK_H_
