// Starting points for the search, found from the data.
#ifndef SIRPARS_SEARCH_STARTS_H_
#define SIRPARS_SEARCH_STARTS_H_

#include <cstddef>
#include <vector>

#include "search/space.h"

namespace sirpars {

// Screens guesses at the timing, width and shape of the wave, and returns the
// best of each kind. `thorough` tries more kinds.
std::vector<Vector> find_starts(Kernel& kernel, const Space& space,
                                bool thorough);

// Starts from parameter vectors, whose N is replaced by the best one.
std::vector<Vector> starts_at(Kernel& kernel, const Space& space,
                              const std::vector<Vector>& thetas);

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_STARTS_H_
