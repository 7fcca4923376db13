// The prior for R on the last day. A random walk would as soon take R to 5 as
// to 1, but real epidemics do not grow or shrink for long. So the walk is tied
// to what real series show of where R is heading, as in empirical Bayes.
#ifndef SIRPARS_SMOOTH_ANCHOR_H_
#define SIRPARS_SMOOTH_ANCHOR_H_

#include "smooth/linearised.h"

namespace sirpars::smooth {

// From the model as last run, on the days that are mostly reported.
Anchor find_anchor(const Linearised& model);

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_ANCHOR_H_
