// One series' part of the linearised model: from infections to its reports.
#ifndef SIRPARS_SMOOTH_REPORTING_H_
#define SIRPARS_SMOOTH_REPORTING_H_

#include <cstddef>
#include <vector>

#include "smooth/calendar.h"
#include "smooth/count.h"
#include "smooth/infections.h"
#include "smooth/kalman.h"
#include "smooth/model.h"

namespace sirpars::smooth {

// Multipliers whose mean is 1, by day modulo 7.
Week weekday_effects(const Harmonics& harmonics);

// The variance that a mode's sudden changes of one kind add to each day.
void shift_variances(const Mode& mode, Cause cause, std::size_t series,
                     std::vector<double>& variances);

class Reporter {
 public:
  // The places of the filter's steps; -1 where there is none.
  struct Day {
    int sticky = -1;
    int share = -1;
    int trend = -1;  // the share's daily change
    int holiday = -1;
    int probe = -1;  // of the log of the expected reports
  };
  struct Report {
    int step;       // the change in its log mean
    double mean;    // on the path
    double steady;  // the same, without sticky noise
    double weight;  // below 1 for an outlier
  };

  Reporter(const Problem& problem, const Calendar& calendar, std::size_t index,
           const Infections& infections, Kalman& kalman)
      : series(problem.series[index]),
        schedule_(calendar.series[index]),
        lead_(calendar.lead),
        index_(index),
        infections_(infections),
        kalman_(kalman) {}

  // Readies a run, with slots of the state from `slot`. Returns the next free.
  int begin(const Mode& mode, int slot);
  // Filters a day's changes in reporting, and then its reports.
  void step(int day);
  void probe(int day);

  Count count(std::size_t report, const Noise& noise) const;
  // Of the power of the number tested, given all data.
  double power_variance() const;

  const Series& series;
  std::vector<Day> days;
  std::vector<int> weeks;  // the first of each week's harmonics
  int power_step = -1;
  std::vector<Report> reports;
  std::vector<double> arrivals;  // sum_k d(k) I(t - k) on the path

 private:
  struct Slots {
    int sum = -1;  // of the pieces so far of a report
    int sticky = -1;
    int share = -1;  // and then its trend
    int holiday = -1;
    int power = -1;
    int weekday = -1;
  };

  void expect_reports();
  void step_weekdays(int day);
  void step_share(int day);
  void step_holiday(int day);
  double add_weekday(int day, double scale);
  double add_effects(const Piece& piece, double scale);
  void add_piece(std::size_t place);
  void observe(std::size_t report, double constant);

  const Schedule& schedule_;
  int lead_;
  std::size_t index_;
  const Infections& infections_;
  Kalman& kalman_;

  const Reporting* path_ = nullptr;
  Slots slots_;
  std::size_t next_piece_ = 0;
  std::vector<double> piece_means_;
  std::vector<Harmonics> harmonics_;  // those of `effects_`
  std::vector<Week> effects_;
  std::vector<double> lapses_;  // the variances of sudden changes, by day
  std::vector<double> share_jumps_;
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_REPORTING_H_
