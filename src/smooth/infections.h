// The infections on a path, and the window of them that the filter holds.
#ifndef SIRPARS_SMOOTH_INFECTIONS_H_
#define SIRPARS_SMOOTH_INFECTIONS_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "smooth/kalman.h"

namespace sirpars::smooth {

// The state begins with the changes in the last `window` days' log infections.
struct Infections {
  int window;
  std::vector<double> on_path;

  int slot(int day) const { return (day + window) % window; }

  // Adds the slopes of sum_k weights[k] I(day - k) in the logs of the
  // infections, from the lag `first` to the end of the window. Any longer lags
  // are taken to move with the last, so that the slopes, times `scale`, make up
  // their known `sum`.
  void add_lags(Kalman& kalman, const std::vector<double>& weights, int day,
                int first, double scale, double sum) const {
    const int last =
        std::min(first + window, static_cast<int>(weights.size())) - 1;
    if (last < first) return;
    const std::size_t top = window - 1;
    std::size_t place = slot(day - first);
    Term* term = kalman.add_terms(last - first + 1);
    for (int lag = first; lag < last; ++lag) {
      const double part =
          scale * weights[lag] * on_path[std::max(day - lag, 0)];
      *term++ = {place, part};
      sum -= part;
      place = place == 0 ? top : place - 1;
    }
    *term = {place, sum};
  }
};

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_INFECTIONS_H_
