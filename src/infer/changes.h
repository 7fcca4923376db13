// The search for the dates on which transmission changed.
#ifndef SIRPARS_INFER_CHANGES_H_
#define SIRPARS_INFER_CHANGES_H_

#include "flows/stepped.h"

namespace sirpars::flows {

// Adds up to `most` changes to a fit that has none, for as long as the data
// need them.
Steps find_changes(const Likelihood& likelihood, const Values& x, int most);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_CHANGES_H_
