// Fits groups that have some parameters in common, and gives their intervals.
#ifndef SIRPARS_INFER_SHARED_H_
#define SIRPARS_INFER_SHARED_H_

#include <deque>

#include "infer/job.h"

namespace sirpars::flows {

// `shared` are places in the table of parameters. Afterwards each problem has
// further priors, which stand for what the other groups say of those.
void fit_shared(std::deque<Job>& jobs, const Indices& shared, double level,
                int threads);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_SHARED_H_
