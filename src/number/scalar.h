// The branch-free operations of lanes.h, for one double.
#ifndef SIRPARS_NUMBER_SCALAR_H_
#define SIRPARS_NUMBER_SCALAR_H_

#include <cmath>

namespace sirpars {

inline bool any(bool condition) { return condition; }
inline double select(bool condition, double a, double b) {
  return condition ? a : b;
}
inline double min(double a, double b) { return a < b ? a : b; }
inline double max(double a, double b) { return a > b ? a : b; }
inline double rough_inverse_root(double x) { return 1 / std::sqrt(x); }

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_SCALAR_H_
