// The fast search of search/fit.h, put to work on a problem of flows.
#ifndef SIRPARS_FLOWS_COMPILED_H_
#define SIRPARS_FLOWS_COMPILED_H_

#include <optional>
#include <vector>

#include "flows/search.h"
#include "search/fit.h"

namespace sirpars::flows {

// Gives a built-in model's rates the bounds that the fast search keeps to, and
// scales that do not depend on the unit of time.
void bound_as_compiled(Problem& problem);

// The same loss as the fast search takes it, with the likelihood's noise. There
// is none for several series, priors, or a source that it cannot read.
std::optional<sirpars::Problem> fast_problem(const Likelihood& likelihood,
                                             const Objective& objective);

// Between the table's order of parameters and the compiled model's.
Vector to_compiled(const System& system, const Values& theta);
Values from_compiled(const System& system, const Vector& theta);

// The fast search may pass N's limit by a step. Past there only the number
// infected matters, so that is kept as N is brought back.
Values coordinates_of(const System& system, Values theta);

// As search(), but by the fast search where that can take the problem. If
// `own` is the likelihood's system, its bounds are widened to hold the
// estimate.
Estimate best_fit(Likelihood& likelihood, const Objective& objective,
                  const std::vector<Values>& known = {}, bool own_starts = true,
                  System* own = nullptr);

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_COMPILED_H_
