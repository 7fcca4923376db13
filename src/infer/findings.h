// What limits trust in a fit, other than its intervals.
#ifndef SIRPARS_INFER_FINDINGS_H_
#define SIRPARS_INFER_FINDINGS_H_

#include "infer/assessment.h"

namespace sirpars::flows {

// Fills in all of an assessment that needs no profile. `best` is linearised.
void add_findings(const Likelihood& likelihood, const Objective& objective,
                  const Point& best, const Sandwich& sandwich, Assessment& out);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_FINDINGS_H_
