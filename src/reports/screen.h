// Quick looks at a column of values, for signs that it is not what it seems.
#ifndef SIRPARS_REPORTS_SCREEN_H_
#define SIRPARS_REPORTS_SCREEN_H_

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace sirpars::reports {

enum class Trend : unsigned char { kTooFlat, kAccumulates, kFluctuates };

// A running total rises often, seldom falls, and ends near its highest value.
inline Trend trend(const double* values, int size) {
  int rises = 0;
  int falls = 0;
  double last = NAN;
  double highest = 0;
  for (int i = 0; i < size; ++i) {
    if (std::isnan(values[i])) continue;
    rises += values[i] > last ? 1 : 0;
    falls += values[i] < last ? 1 : 0;
    last = values[i];
    highest = std::max(highest, last);
  }
  if (rises + falls < 6) return Trend::kTooFlat;
  return 12 * falls <= rises && last >= 0.9 * highest ? Trend::kAccumulates
                                                      : Trend::kFluctuates;
}

// The greatest common divisor of two whole numbers held as doubles.
inline double common_divisor(double a, double b) {
  while (b > 0) {
    const double rest = std::fmod(a, b);
    a = b;
    b = rest;
  }
  return a;
}

}  // namespace sirpars::reports

#endif  // SIRPARS_REPORTS_SCREEN_H_
