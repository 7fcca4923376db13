// Draws from the posterior, by Markov chain Monte Carlo.
#ifndef SIRPARS_INFER_SAMPLER_H_
#define SIRPARS_INFER_SAMPLER_H_

#include <cstdint>

#include "flows/likelihood.h"

namespace sirpars::flows {

struct Sampling {
  int draws;
  std::uint64_t seed;
  double power;  // of the likelihood; below 1 it allows for correlated noise
};

// One chain from near x. A row holds the coordinates, and then the log
// dispersion of each negative binomial series.
Table sample_chain(const Likelihood& likelihood, const Values& x,
                   const Sampling& sampling);

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_SAMPLER_H_
