// Harris's own iterations, kept apart from the search so that they can be
// shown.
#ifndef SIRPARS_SEARCH_NEWTON_H_
#define SIRPARS_SEARCH_NEWTON_H_

#include <vector>

#include "observe/curve.h"

namespace sirpars {

struct NewtonSettings {
  double step_size;   // his q
  bool gauss_newton;  // equation 16 in place of 15
  bool logit;         // step on the log odds of 1 - gamma
  int iterations;
};

struct NewtonStep {
  Vector theta;
  Criterion at;
  bool positive_definite;
};

struct NewtonPath {
  std::vector<NewtonStep> steps;
  bool converged = false;
};

// Steps in beta, gamma and i0 given N. A free N is rescaled by equation 18
// each time they have settled.
NewtonPath newton_path(const Problem& problem, Vector theta,
                       const NewtonSettings& settings);

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_NEWTON_H_
