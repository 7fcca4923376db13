// A system as a Markov epidemic: whole people, moving at random at its rates.
#ifndef SIRPARS_FLOWS_MARKOV_H_
#define SIRPARS_FLOWS_MARKOV_H_

#include "flows/solver.h"
#include "model/markov.h"

namespace sirpars::flows {

// A row for each of the increasing `times`: the compartments, and then what has
// gone along each flow since the row before. Sets `fault` if a rate is
// impossible.
Table simulate_markov(const System& system, const Values& theta,
                      const Values& times, const RandomSource& random,
                      Fault& fault);

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_MARKOV_H_
