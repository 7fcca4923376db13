// The whole search: from a series to its best parameters.
#ifndef SIRPARS_SEARCH_FIT_H_
#define SIRPARS_SEARCH_FIT_H_

#include <vector>

#include "observe/problem.h"

namespace sirpars {

struct Estimate {
  bool found = false;  // false if no start gives a possible path
  bool converged = false;
  Vector theta{};
  double loss = kInfinity;
};

// Also estimates the problem's reporting model, in place. `guesses` are tried
// beside the search's own starts.
Estimate fit(Problem& problem, const std::vector<Vector>& guesses);

// The same, but from `guesses` alone: for data much like those already fitted.
Estimate refit(Problem& problem, const std::vector<Vector>& guesses);

// A rough optimum under the reporting model as it stands, for comparing many
// versions of a problem.
Estimate explore(Problem& problem, const std::vector<Vector>& guesses,
                 bool own_starts);

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_FIT_H_
