// The model, linearised about a path and smoothed: one step of Gauss-Newton
// towards the posterior mode, and Laplace's approximation there.
#ifndef SIRPARS_SMOOTH_LINEARISED_H_
#define SIRPARS_SMOOTH_LINEARISED_H_

#include <vector>

#include "smooth/calendar.h"
#include "smooth/infections.h"
#include "smooth/kalman.h"
#include "smooth/model.h"
#include "smooth/reporting.h"

namespace sirpars::smooth {

class Linearised {
 public:
  // The places of the filter's steps, for each day.
  struct Day {
    int level;       // log R
    int infections;  // the change in log infections
    int probes;      // of those two, in turn
    double chance;  // the variance of log infections about the renewal equation
  };

  Linearised(const Problem& problem, const Calendar& calendar);
  Linearised(const Linearised&) = delete;
  Linearised& operator=(const Linearised&) = delete;

  // Runs over the days of the mode's path. Probes give variances.
  void run(const Mode& mode, bool with_probes = false);

  // On a day, given all data.
  double log_r(int day) const { return kalman[days[day].level].value; }

  double local_force(int day) const { return local_force_[day]; }

  // Of log R on the start day and the last. It needs probes.
  double start_covariance() const;

  // Whether infections on a day may be introductions.
  bool is_seeding(int day) const {
    return day >= calendar.lead && day < calendar.lead + problem.start_day;
  }

  const Problem& problem;
  const Calendar& calendar;
  Kalman kalman;
  std::vector<Day> days;
  Infections infections;
  std::vector<Reporter> reporters;

 private:
  void begin(const Mode& mode);
  void step_transmission(const Mode& mode, int day);
  void step_infections(const Mode& mode, int day);
  void observe_anchor(const Mode& mode);
  void probe_day(int day);

  // After the window of infections come these, and then the reporters' slots.
  int level_slot_;
  int slope_slot_ = -1;
  int start_slot_ = -1;  // a copy of log R on the start day

  std::vector<double> local_force_;  // sum_k g(k) I(t - k) on the path
  std::vector<double> jumps_;        // the variances of sudden changes, by day
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_LINEARISED_H_
