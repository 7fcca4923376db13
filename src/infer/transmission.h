// What the randomness of transmission adds to weighted sums of the reports, by
// the linear noise approximation to the Markov epidemic (van Kampen, 1992).
#ifndef SIRPARS_INFER_TRANSMISSION_H_
#define SIRPARS_INFER_TRANSMISSION_H_

#include "flows/schedule.h"

namespace sirpars::flows {

// `weights` has a row for each of the schedule's reports, and a column for each
// sum. The result is the sums' covariance, or zero if no path can be had.
Table transmission_covariance(const System& system, const Schedule& schedule,
                              const Values& x, const Table& weights);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_TRANSMISSION_H_
