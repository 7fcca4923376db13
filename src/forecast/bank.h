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
#include "forecast/history.h"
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

// What to forecast from one history.
struct Task {
  History history;
  std::vector<double> bounds;  // Of the periods, from `now` or later.
  bool daily;
  // For the comparison with the regression: totals of `steps` steps from now,
  // and if it is `judged`, of the first few from earlier steps.
  double step;
  int steps;
  bool judged;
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
  double last_days = 0;
  double kept = 1;
  for (std::size_t i = 0; i < series.size(); ++i) {
    const double days = i > 0 ? series[i].to - series[i - 1].to : 0;
    if (i == first) at_start = immune;
    if (days != last_days) kept = std::exp(-settings.waning * days);
    last_days = days;
    immune = immune * kept + series[i].count;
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
  const double known = task.history.series.back().to;
  const double start = task.bounds.front();
  double due = std::max(schedule.reported_by(start), known);
  std::vector<double> bounds{std::max(schedule.unreported_from(start), known)};
  for (std::size_t h = 1; h < task.bounds.size(); ++h) {
    const double end = schedule.reported_by(task.bounds[h]);
    bounds.push_back(end > due ? end : bounds.back());
    due = std::max(due, end);
  }
  return bounds;
}

inline std::vector<double> step_bounds(double from, double step, int steps) {
  std::vector<double> bounds;
  for (int h = 0; h <= steps; ++h) bounds.push_back(from + h * step);
  return bounds;
}

// A filter that has read the reports, and its weight in the bank.
struct Candidate {
  Filter filter;
  double log_weight;
};

inline Candidate read_history(const Member& member, const Bank& bank,
                              const History& history) {
  const reports::Series& series = history.series;
  const std::size_t first = window_start(series);
  Candidate out{{member.settings, find_start(series, first, member.settings)},
                member.log_prior};
  for (std::size_t i = first; i < series.size(); ++i) {
    const reports::Report& report = series[i];
    out.log_weight += bank.temper *
                      std::exp((report.to - series.back().to) / bank.memory) *
                      out.filter.observe(report.from, report.to, report.count,
                                         history.completeness(report));
  }
  return out;
}

inline std::size_t best_candidate(const std::vector<Candidate>& candidates) {
  std::size_t best = 0;
  for (std::size_t m = 1; m < candidates.size(); ++m) {
    if (candidates[m].log_weight > candidates[best].log_weight) best = m;
  }
  return best;
}

// The members' mixture for one period. Its centre is a mean of square roots:
// in a mean of logs, one member that expects a collapse would outweigh the
// rest.
inline Moments mix(const std::vector<Moments>& totals,
                   const std::vector<double>& weights) {
  double sum = 0;
  double roots = 0;
  for (std::size_t m = 0; m < totals.size(); ++m) {
    sum += weights[m];
    roots += weights[m] * std::exp(totals[m].mean / 2);
  }
  Moments out{2 * std::log(roots / sum), 0};
  for (std::size_t m = 0; m < totals.size(); ++m) {
    const double gap = totals[m].mean - out.mean;
    out.variance += weights[m] / sum * (totals[m].variance + gap * gap);
  }
  return out;
}

// A period of no length has a mean of minus infinity.
inline std::vector<Moments> predict_totals(std::vector<Candidate> candidates,
                                           const std::vector<double>& bounds) {
  const double best = candidates[best_candidate(candidates)].log_weight;
  std::vector<double> weights(candidates.size());
  for (std::size_t m = 0; m < candidates.size(); ++m) {
    weights[m] = std::exp(candidates[m].log_weight - best);
  }
  std::vector<Moments> totals(bounds.size() - 1,
                              {-std::numeric_limits<double>::infinity(), 0});
  std::vector<Moments> each(candidates.size());
  for (std::size_t h = 0; h < totals.size(); ++h) {
    if (bounds[h + 1] <= bounds[h]) continue;
    for (std::size_t m = 0; m < candidates.size(); ++m) {
      each[m] = candidates[m].filter.predict(bounds[h], bounds[h + 1]);
    }
    totals[h] = mix(each, weights);
  }
  return totals;
}

// One member's forecasts from earlier steps. It stands in for the bank, which
// would take dozens of times as long.
inline Hindcasts hindcast(const Member& member, const Bank& bank,
                          const Task& task) {
  Hindcasts out;
  out.fill({kMissing, kMissing});
  History past = task.history;
  for (int back = 1; back <= kHindcastOrigins; ++back) {
    const double origin = past.now - back * task.step;
    while (!past.series.empty() &&
           past.series.back().to > origin + task.step / 20) {
      past.series.pop_back();
    }
    if (past.series.size() < 3) break;
    if (past.series.back().to < origin - task.step) continue;
    Filter filter = read_history(member, bank, past).filter;
    for (int h = 1; h <= std::min(back, kHindcastSteps); ++h) {
      const double to = origin + h * task.step;
      out[hindcast_index(back, h)] = filter.predict(to - task.step, to);
    }
  }
  return out;
}

// The bank's forecast of each of the `last` reports from those before it, which
// is the prior of a nowcast. Reports of which nothing is in are not read.
inline std::vector<Moments> foresee(const Bank& bank, const History& history,
                                    int last) {
  const std::size_t first = history.series.size() - last;
  History past = history;
  past.series.resize(first);
  std::vector<Candidate> candidates;
  candidates.reserve(bank.members.size());
  for (const Member& member : bank.members) {
    candidates.push_back(read_history(member, bank, past));
  }
  std::vector<Moments> out;
  double now = past.series.back().to;
  for (std::size_t i = first; i < history.series.size(); ++i) {
    const reports::Report& report = history.series[i];
    out.push_back(predict_totals(candidates, {report.from, report.to})[0]);
    const Completeness known = history.completeness(report);
    if (known.share == 0) continue;
    const double keep = std::exp((now - report.to) / bank.memory);
    now = report.to;
    for (std::size_t m = 0; m < candidates.size(); ++m) {
      auto& [filter, log_weight] = candidates[m];
      log_weight = keep * log_weight + (1 - keep) * bank.members[m].log_prior +
                   bank.temper * filter.observe(report.from, report.to,
                                                report.count, known);
    }
  }
  return out;
}

struct Forecast {
  std::vector<Moments> totals;  // Of the task's periods,
  std::vector<Moments> steps;   // and of its steps.
  Hindcasts hindcasts;
  int silent_days;
};

// The task's series must not be empty.
inline Forecast run_bank(const Bank& bank, Task task) {
  History& history = task.history;
  const Schedule schedule = task.daily ? read_schedule(history) : Schedule();
  std::vector<Candidate> candidates;
  candidates.reserve(bank.members.size());
  for (const Member& member : bank.members) {
    candidates.push_back(read_history(member, bank, history));
  }
  const std::vector<double> bounds = target_bounds(task, schedule);
  Forecast out{
      predict_totals(candidates, bounds), {}, {}, schedule.silent_days()};
  if (task.steps == 0) return out;
  const std::vector<double> steps =
      step_bounds(history.now, task.step, task.steps);
  out.steps = steps == bounds ? out.totals : predict_totals(candidates, steps);
  if (!task.judged) return out;
  out.hindcasts =
      hindcast(bank.members[best_candidate(candidates)], bank, task);
  return out;
}

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_BANK_H_
