// What the direct estimators share: a series, and its running integral.
#ifndef SIRPARS_DIRECT_SERIES_H_
#define SIRPARS_DIRECT_SERIES_H_

#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace sirpars::direct {

using Series = std::vector<double>;

inline constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

// The integral of daily values from the first day to each day, by trapezoids.
inline Series running_integral(const Series& x) {
  Series total(x.size(), 0.0);
  for (std::size_t t = 1; t < x.size(); ++t) {
    total[t] = total[t - 1] + (x[t - 1] + x[t]) / 2;
  }
  return total;
}

// The derivative at point `at` of the parabola through the nearest three.
inline double parabola_slope(const Series& time, const double* x,
                             std::size_t at) {
  const std::size_t n = time.size();
  if (n < 3) return (x[1] - x[0]) / (time[1] - time[0]);
  const std::size_t m = at == 0 ? 1 : (at == n - 1 ? n - 2 : at);
  const double left = (x[m] - x[m - 1]) / (time[m] - time[m - 1]);
  const double right = (x[m + 1] - x[m]) / (time[m + 1] - time[m]);
  const double curvature = (right - left) / (time[m + 1] - time[m - 1]);
  return left + curvature * ((time[at] - time[m - 1]) + (time[at] - time[m]));
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_SERIES_H_
