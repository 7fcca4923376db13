// Days without a report. An agency that is shut at weekends shows zeros, and
// publishes those days' cases on Monday.
#ifndef SIRPARS_FORECAST_SCHEDULE_H_
#define SIRPARS_FORECAST_SCHEDULE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "reports/series.h"

namespace sirpars::forecast {

// A longer run of zeros is taken at its word.
constexpr double kLongestSilence = 13;
// With fewer cases a day than this, a zero is no surprise.
constexpr double kBusyRate = 4;
// The days from which the schedule is learnt.
constexpr double kRecentDays = 21;

// When the reports of a daily series come out.
class Schedule {
 public:
  // Every day is open, and nothing is owed.
  Schedule() = default;

  // Pools each run of unlikely zeros in `series` with the report that ends it.
  // A run that nothing has ended yet is removed, and its days are owed.
  Schedule(reports::Series& series, double now) {
    reports::Series pooled;
    for (std::size_t i = 0; i < series.size();) {
      const std::size_t end = end_of_silence(series, i);
      for (std::size_t zero = i; zero < end; ++zero) {
        if (series[zero].to > now - kRecentDays) ++silent_days_;
      }
      if (end == series.size()) {
        owed_from_ = series[i].from;
        owed_to_ = series.back().to;
        break;
      }
      pooled.push_back(reports::pool(series, i, end));
      i = end + 1;
    }
    series = std::move(pooled);
    find_closed_days(series, now);
  }

  // How many recent zeros were taken as days with no report.
  int silent_days() const { return silent_days_; }

  // The instant up to which cases will have been reported by `time`.
  double reported_by(double time) const {
    for (int back = 0; back < 6 && closed_[weekday(std::ceil(time) - 1)];
         ++back) {
      time = std::ceil(time) - 1;
    }
    return time;
  }

  // The instant from which cases will appear in the reports after `now`. Of an
  // unscheduled silence only half counts: an agency that is behind now may well
  // be behind at the end of the forecast too.
  double unreported_from(double now) const {
    const double usual = reported_by(now);
    return owed_to_ >= now ? (usual + std::min(owed_from_, usual)) / 2 : usual;
  }

 private:
  static std::size_t weekday(double day) {
    return static_cast<std::size_t>(std::fmod(std::max(day, 0.0), 7));
  }

  // The report that ends a silence starting at series[first], or the size of
  // the series if none has; `first` if there is no silence.
  static std::size_t end_of_silence(const reports::Series& series,
                                    std::size_t first) {
    if (series[first].count > 0 || first == 0) return first;
    const reports::Report before =
        reports::pool(series, reports::back(first, 7), first - 1);
    if (series[first - 1].count == 0 || before.rate() < kBusyRate) return first;
    std::size_t end = first;
    for (; end < series.size() && series[end].count == 0; ++end) {
      const bool broken =
          end + 1 < series.size() && reports::follows_gap(series, end + 1);
      if (broken || series[end].to - series[first].from > kLongestSilence) {
        return first;
      }
    }
    return end;
  }

  // A weekday is closed if it was lately passed over twice and never
  // had a report.
  void find_closed_days(const reports::Series& series, double now) {
    std::array<int, 7> passed{};
    std::array<bool, 7> open{};
    const auto pass_over = [&](double from, double to) {
      const double first = std::max(std::round(from), now - kRecentDays);
      for (int day = 0; first + day < to - 0.5; ++day) {
        ++passed[weekday(first + day)];
      }
    };
    for (const reports::Report& report : series) {
      if (report.to <= now - kRecentDays) continue;
      pass_over(report.from, report.to - 1);
      open[weekday(std::round(report.to) - 1)] = true;
    }
    pass_over(owed_from_, owed_to_);
    for (std::size_t day = 0; day < 7; ++day) {
      closed_[day] = passed[day] >= 2 && !open[day];
    }
  }

  std::array<bool, 7> closed_{};
  double owed_from_ = 0;
  double owed_to_ = 0;
  int silent_days_ = 0;
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_SCHEDULE_H_
