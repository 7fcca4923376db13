// A problem laid out by day. Days are counted from `lead` days before time 0,
// since the first reports are of earlier infections.
#ifndef SIRPARS_SMOOTH_CALENDAR_H_
#define SIRPARS_SMOOTH_CALENDAR_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "smooth/model.h"

namespace sirpars::smooth {

// The part of one day that a report covers.
struct Piece {
  int day;
  std::size_t report;
  double length;
  bool is_first;
  bool is_last;
};

enum class DayKind : std::uint8_t { kOrdinary, kHoliday, kCatchUp };

struct Schedule {
  std::vector<Piece> pieces;
  std::vector<DayKind> kinds;  // by day; empty if all are ordinary
  double rough_log_share = 0;  // against the first series
};

struct Calendar {
  explicit Calendar(const Problem& problem);

  int window = 2;  // the lags of infections that the filter's state holds
  int lead;        // the days before time 0
  int days = 0;    // up to the last report
  int unreported;  // the last days, of whose infections few are reported yet

  double pace;       // the days of the priors that pass in a day; at most 1
  double smallness;  // multiplies the variance kOffspring

  std::vector<Schedule> series;
  std::vector<double> imported_force;        // sum_k g(k) imported(t - k)
  std::vector<double> rough_log_infections;  // the reports, moved back
  std::vector<double> scarcity;  // 1 / (1 + the day's counted infections)
  std::vector<double> unseen;    // the variance of a change yet to show
};

// out[t] = sum_k weights[k] values[t - k], where values before the first equal
// it.
void convolve(const std::vector<double>& weights,
              const std::vector<double>& values, std::vector<double>& out);

double mean_lag(const std::vector<double>& weights);

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_CALENDAR_H_
