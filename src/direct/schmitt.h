// SIR parameters from the two log slopes and the peak of prevalence.
#ifndef SIRPARS_DIRECT_SCHMITT_H_
#define SIRPARS_DIRECT_SCHMITT_H_

#include <cmath>
#include <cstddef>

#include "direct/moments.h"
#include "direct/series.h"

namespace sirpars::direct {

// The least-squares line through the logarithms of x.
struct LogLine {
  double intercept;
  double slope;
};

inline LogLine fit_log_line(const Series& time, const Series& x) {
  Moments times;
  Moments logs;
  for (const double t : time) times.add(t);
  for (const double value : x) logs.add(std::log(value));
  double cross = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    cross += (time[k] - times.mean()) * (std::log(x[k]) - logs.mean());
  }
  const double slope = cross / (times.variance() * (times.count() - 1));
  return {logs.mean() - slope * times.mean(), slope};
}

// With z = -ln s, the final-size equation s - ln(s) / R0 = 1 is explicit in R0,
// so that one root search does in place of two nested ones.
inline double reproduction_number(double z) { return -z / std::expm1(-z); }

// g / G = (R0 - 1) / (1 - R0 s), which rises from 1 at z = 0 and exceeds z - 1.
inline double slope_ratio(double z) {
  return (reproduction_number(z) - 1) / (1 - z / std::expm1(z));
}

struct SchmittEstimate {
  double beta = kUndefined;
  double gamma = kUndefined;
  double r0 = kUndefined;
  double population = kUndefined;
};

// Undefined unless the rise is steeper than the fall, as in every SIR wave.
inline SchmittEstimate schmitt_estimate(double rise, double fall, double peak) {
  double low = 1e-4;  // The ratio is 0 / 0 at R0 = 1.
  const double ratio = rise / fall;
  if (!(fall > 0 && ratio > slope_ratio(low))) return {};
  double high = ratio + 1;
  for (int halving = 0; halving < 128; ++halving) {
    const double middle = (low + high) / 2;
    (slope_ratio(middle) < ratio ? low : high) = middle;
  }
  const double r0 = reproduction_number(low);
  const double gamma = rise / (r0 - 1);
  return {gamma * r0, gamma, r0, r0 * peak / (r0 - 1 - std::log(r0))};
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_SCHMITT_H_
