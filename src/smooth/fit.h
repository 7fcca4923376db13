// A smooth fit from end to end: the posterior, averaged over the priors for
// transmission in proportion to their evidence.
#ifndef SIRPARS_SMOOTH_FIT_H_
#define SIRPARS_SMOOTH_FIT_H_

#include <vector>

#include "smooth/model.h"

namespace sirpars::smooth {

// Posterior means and standard deviations.
struct Moments {
  std::vector<double> mean;
  std::vector<double> sd;
};

struct SeriesFit {
  // By day from time 0. The expected reports are complete, at the central
  // number of tests, and without the effects of weekdays and holidays.
  Moments arrivals;           // their log
  std::vector<double> share;  // the log of its ratio to the first series

  // By report. Fitted values have all effects but the sticky noise.
  std::vector<double> fitted;
  std::vector<double> weight;

  Moments power;  // of the number tested: one value, or none
  Noise noise{};
  std::vector<double> weekday;  // in the last week, from day 0's; or empty
  double departure = 0;         // the root mean square of the sticky noise
  double parameters = 0;        // the effective number that its reports take
};

struct Fit {
  bool found = false;  // false if the numerics failed
  bool converged = false;

  // By day from time 0.
  Moments reproduction;       // its log
  Moments infections;         // likewise
  std::vector<double> shift;  // the probability of a sudden change in R

  std::vector<SeriesFit> series;
  double start_covariance = 0;  // of log R on the start day and the last
  double weekly_drift = 0;      // the sd of a week's change in log R
};

Fit fit(const Problem& problem);

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_FIT_H_
