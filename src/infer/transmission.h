// What the randomness of transmission adds to weighted sums of the reports, by
// the linear noise approximation to the Markov epidemic (van Kampen, 1992).
#ifndef SIRPARS_INFER_TRANSMISSION_H_
#define SIRPARS_INFER_TRANSMISSION_H_

#include "flows/schedule.h"

namespace sirpars::flows {

struct Chance {
  Table markov;
  // What is added if each new case's infectiousness has a variance of 1.
  Table superspreading;
};

// `weights` has a row for each of the schedule's reports, and a column for each
// sum. The result is the sums' covariances, or empty if no path can be had.
Chance transmission_covariance(const System& system, const Schedule& schedule,
                               const Values& x, const Table& weights);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_TRANSMISSION_H_
