// The renewal model with drifting transmission. On day t,
//   log I(t) = log R(t) + log sum_k g(k) (I + imported)(t - k) + chance(t),
// and each series of reports has the mean
//   weekday(t) exp(lasting(t) + sticky(t)) sum_k d(k) I(t - k).
// The daily changes in log R are autoregressive, with rare sudden changes.
// vignette("rt-methods") gives the whole model.
#ifndef SIRPARS_SMOOTH_MODEL_H_
#define SIRPARS_SMOOTH_MODEL_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace sirpars::smooth {

enum class Weekdays : std::uint8_t { kNever, kAlways, kIfShown };

// Day t runs from time t to t + 1.
struct Series {
  // y[i] covers the times from[i] to to[i].
  std::vector<double> from;
  std::vector<double> to;
  std::vector<double> y;
  std::vector<double> share;      // a known multiplier of the mean, along y
  std::vector<double> share_sd;   // of its log
  std::vector<double> log_tests;  // per day and centred, along y; or empty
  std::vector<double> holidays;   // days, in order; any may be outside the data
  std::vector<double> delay;      // d, from lag 0

  bool counts_people = true;
  bool overdispersed = true;
  Weekdays weekdays = Weekdays::kNever;

  bool is_well_formed() const {
    const std::size_t size = y.size();
    return size > 0 && from.size() == size && to.size() == size &&
           share.size() == size && share_sd.size() == size &&
           (log_tests.empty() || log_tests.size() == size) && !delay.empty() &&
           from[0] >= 0 && std::is_sorted(from.begin(), from.end()) &&
           std::is_sorted(to.begin(), to.end());
  }
};

struct Problem {
  // Infections are in the units of the first. The others' shares drift.
  std::vector<Series> series;
  std::vector<double> generation;  // g, from lag 0
  std::vector<double> imported;    // by day of infection; the last carries on
  int start_day = 0;  // the first on which the epidemic is established

  bool is_well_formed() const {
    bool started = false;
    for (const Series& one : series) {
      if (!one.is_well_formed()) return false;
      started = started || start_day < one.to.back();
    }
    return started && start_day >= 0 && !generation.empty();
  }
};

// The prior of the daily changes in log R.
struct Drift {
  double persistence;  // the correlation from one day to the next
  double sd;
  bool depletes = false;
};

// A normal prior for where log R is heading on the last day.
struct Anchor {
  double mean = 0;
  double variance = 0;  // zero for no such prior
};

// A sudden change: a lasting one in log R; a passing one in a series' sticky
// noise, as when reports are held up; or a lasting one in a series' share.
enum Cause : std::uint8_t { kTransmission, kReporting, kShare, kCauses };

struct Shift {
  Cause cause;
  std::size_t series;
  int centre;  // its likeliest date
  int first;
  std::vector<double> probability;  // of each date from `first`
  double log_prior;
  double log_odds;  // that it happened, given the other changes
};

// The variances that the data set, all of logs. Each series has its own, but
// the last three are of infections, and only the first series holds them.
enum Variance : std::uint8_t {
  kDispersion,    // a report's own noise
  kSticky,        // noise that lasts some days
  kWeekday,       // the weekday effects
  kWeekdayDrift,  // their change from week to week
  kShareWalk,     // a random walk in the share reported
  kShareTrend,    // and a trend in it
  kSurge,         // a further walk in R, where it is far above 1
  kSeeding,       // infections about the renewal equation, before the start day
  kOffspring,     // the same from superspreading, times the day's infections
  kVariances
};
using Noise = std::array<double, kVariances>;

// The weekday effects are the first three harmonics of the week.
constexpr int kHarmonics = 6;
using Harmonics = std::array<double, kHarmonics>;
using Week = std::array<double, 7>;

// How one series is reported. The days begin before the data; see Calendar.
struct Reporting {
  std::vector<double> sticky;
  std::vector<double> share;     // the log of its ratio to the first series
  std::vector<double> holiday;   // the log effect; zero on ordinary days
  std::vector<Harmonics> weeks;  // empty without weekday effects
  double power = 0;              // of the number tested
  Noise noise{};  // a variance of zero holds its part of the path as it is
  double held_parameters = 0;  // the effective number in such parts
};

// One prior for transmission, and the posterior mode under it.
struct Mode {
  Drift drift{};
  Anchor anchor;
  std::vector<Shift> shifts;
  std::vector<double> log_infections;
  std::vector<double> surge;  // multiplies the variance kSurge
  std::vector<double>
      depletion;  // the day's fall in log R, if R falls by 1 in all
  std::vector<Reporting> series;
  double log_evidence = -std::numeric_limits<double>::infinity();
  bool converged = false;
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_MODEL_H_
