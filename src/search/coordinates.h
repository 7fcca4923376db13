// The scale on which the search moves, chosen so that the ridge of curves with
// the same growth, timing and size is close to a straight line:
//   beta, gamma  as they are, since the growth rate is their difference;
//   N            the log of the fitted total, or of N itself if that is fixed;
//   i0           its log odds, plus 2 log(beta) unless it is fixed: growth
//   slows
//                at the rate beta^2 S I, which is what the data show;
//   extras       log(value + shift).
#ifndef SIRPARS_SEARCH_COORDINATES_H_
#define SIRPARS_SEARCH_COORDINATES_H_

#include "model/model.h"
#include "observe/problem.h"

namespace sirpars {

// Turns coordinates into parameters, all but N, which needs the path.
template <class Model, class T>
SIRPARS_INLINE void to_parameters(const Problem& problem, T* x) {
  T odds = exp(x[kSeed]);
  if (problem.is_free(kSeed)) odds = odds / (x[kBeta] * x[kBeta]);
  x[kSeed] = odds / (odds + 1.0);
  int k = kFirstExtra;
  for (const Extra& extra : Model::kExtras) {
    x[k] = exp(x[k]) + (-extra.shift);
    ++k;
  }
}

}  // namespace sirpars

#endif  // SIRPARS_SEARCH_COORDINATES_H_
