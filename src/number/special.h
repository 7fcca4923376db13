// Special functions that are safe on threads. Rmath's are not, since they can
// raise R's warnings.
#ifndef SIRPARS_NUMBER_SPECIAL_H_
#define SIRPARS_NUMBER_SPECIAL_H_

#include <cmath>

namespace sirpars {

constexpr double kTwoPi = 6.283185307179586;
constexpr double kRootTwoPi = 2.5066282746310007;
constexpr double kLogRootTwoPi = 0.91893853320467274;

// log Gamma(x) for x > 0, by Stirling's series. std::lgamma() writes a global.
inline double log_gamma(double x) {
  double shifted = 1;
  while (x < 12) {
    shifted *= x;
    x += 1;
  }
  const double u = 1 / (x * x);
  return (x - 0.5) * std::log(x) - x + kLogRootTwoPi +
         (1.0 / 12 - u * (1.0 / 360 - u * (1.0 / 1260 - u / 1680))) / x -
         (shifted == 1 ? 0 : std::log(shifted));
}

// digamma(x) - log(x), and trigamma(x) - 1 / x: both small, so kept apart.
struct Polygamma {
  double first;
  double second;
};

inline Polygamma polygamma_remainders(double x) {
  Polygamma out{0, 0};
  double z = x;
  while (z < 8) {
    out.first -= 1 / z;
    out.second += 1 / (z * z);
    z += 1;
  }
  if (z > x) {
    out.first += std::log(z / x);
    out.second += 1 / z - 1 / x;
  }
  const double v = 1 / z;
  const double u = v * v;
  out.first -= v / 2 + u * (1.0 / 12 - u * (1.0 / 120 - u / 252));
  out.second += u * (0.5 + v * (1.0 / 6 - u * (1.0 / 30 - u / 42)));
  return out;
}

inline double normal_tail(double z) {
  return std::erfc(z / std::sqrt(2.0)) / 2;
}

// An F test, whose p-value the host finds.
struct FTest {
  double ratio = 0;
  double numerator_df = 1;
  double denominator_df = 1;
};

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_SPECIAL_H_
