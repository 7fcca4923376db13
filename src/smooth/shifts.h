// Sudden changes in R or in reporting. The smoother gives the Bayes factor of a
// step on every day at once (de Jong and Penzer 1998). A step's variance is
// then spread over its possible dates, so the bands allow for the date.
#ifndef SIRPARS_SMOOTH_SHIFTS_H_
#define SIRPARS_SMOOTH_SHIFTS_H_

#include "smooth/linearised.h"

namespace sirpars::smooth {

// The further changes that the model, as last run, makes plausible.
std::vector<Shift> new_shifts(const Linearised& model);

// Dates each change afresh given its neighbours, or drops it.
void redate_shifts(Linearised& model, Mode& mode);

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_SHIFTS_H_
