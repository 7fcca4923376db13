// The terms that need a path: points on its curves, its peak and its final
// size.
#ifndef SIRPARS_FLOWS_OUTCOMES_H_
#define SIRPARS_FLOWS_OUTCOMES_H_

#include "flows/terms.h"

namespace sirpars::flows {

// It refers to `system`, which must outlive it.
Quantity path_quantity(const System& system, const Term& term);

// The effective reproduction number or the growth rate at some times, or NaN at
// a fault.
Values threshold_curve(const System& system, const Values& x,
                       const Values& times, bool growth);

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_OUTCOMES_H_
