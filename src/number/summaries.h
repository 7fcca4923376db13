// Summaries of a few numbers.
#ifndef SIRPARS_NUMBER_SUMMARIES_H_
#define SIRPARS_NUMBER_SUMMARIES_H_

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "number/dual.h"

namespace sirpars {

// The lower of the two middle values, if there are two.
inline double lower_median(std::vector<double> values) {
  const auto middle = values.begin() + (values.end() - values.begin() - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The time since the last of some increasing times, in units of the median
// spacing. It is infinite for the first.
inline std::vector<double> relative_gaps(const std::vector<double>& times) {
  std::vector<double> gaps(times.size());
  std::adjacent_difference(times.begin(), times.end(), gaps.begin());
  gaps[0] = HUGE_VAL;
  const double usual = std::min(lower_median(gaps), 1e300);
  for (double& gap : gaps) gap /= usual;
  return gaps;
}

// The top of the parabola through three values that are one step apart.
template <class T>
struct Vertex {
  T offset;  // from the middle value, in steps
  T height;
};

template <class T>
Vertex<T> vertex(const T& before, const T& top, const T& after) {
  const T rise = (after - before) * 0.5;
  const T bend = top * 2.0 - before - after;
  const T offset = real(bend) > 0 ? rise / bend : T(0.0);
  return {offset, top + rise * offset * 0.5};
}

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_SUMMARIES_H_
