// Small operations on one double, most of which lanes.h has for several.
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
inline double square(double x) { return x * x; }
inline double inverse_root(double x) { return 1 / std::sqrt(x); }

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_SCALAR_H_
