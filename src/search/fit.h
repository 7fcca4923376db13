// The whole search: from a series to its best parameters.
#ifndef SIRPARS_SEARCH_FIT_H_
#define SIRPARS_SEARCH_FIT_H_

#include <vector>

#include "search/descent.h"

namespace sirpars {

// All that a search finds.
struct Estimate {
  bool found = false;  // false if no start gives a possible path
  bool converged = false;
  Vector theta{};
  double loss = kInfinity;
  Reporting reporting;
};

// Estimates the curve and the reporting model. `guesses` are tried beside the
// search's own starts.
Estimate fit(const Problem& problem, const std::vector<Vector>& guesses);

// The same, but from `guesses` alone: for data much like those already fitted.
Estimate refit(const Problem& problem, const std::vector<Vector>& guesses);

// How many of the search's own starts to try beside the guesses.
enum class Breadth { kGuesses, kQuick, kThorough };

// A rough optimum under the problem's own reporting model, for comparing many
// versions of it.
Estimate explore(const Problem& problem, const std::vector<Vector>& guesses,
                 Breadth breadth, const Effort& effort);

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_FIT_H_
