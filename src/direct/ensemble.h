// The mean and variance of running estimates over many series, on threads.
#ifndef SIRPARS_DIRECT_ENSEMBLE_H_
#define SIRPARS_DIRECT_ENSEMBLE_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "direct/moments.h"
#include "direct/series.h"
#include "parallel/parallel.h"

namespace sirpars::direct {

// A matrix with one series in each column.
struct SeriesMatrix {
  const double* values;
  std::size_t length;
  std::size_t count;
};

struct Ensemble {
  std::vector<Moments> moments;  // Terms vary fastest, then times.
  Series last;                   // Each series' final estimates, likewise.
};

// trace(series, report) must call report(m, estimates) for every time m. The
// blocks do not depend on the thread count, so neither does the rounding.
template <std::size_t Terms, typename Trace>
Ensemble run_ensemble(const SeriesMatrix& series, int threads, Trace trace) {
  constexpr std::size_t kMostBlocks = 16;
  constexpr std::size_t kValuesPerInterrupt = 100000;
  const std::size_t blocks = std::min(series.count, kMostBlocks);
  const std::size_t stride = 1 + kValuesPerInterrupt / series.length;
  Ensemble total{std::vector<Moments>(Terms * series.length),
                 Series(Terms * series.count)};
  std::vector<std::vector<Moments>> partial(blocks, total.moments);
  parallel_for(blocks, threads, [&](std::size_t block) {
    const std::size_t end = series.count * (block + 1) / blocks;
    for (std::size_t j = series.count * block / blocks; j < end; ++j) {
      if (j % stride == 0) check_interrupt();
      trace(series.values + j * series.length,
            [&](std::size_t m, const auto& estimates) {
              Moments* cell = &partial[block][m * Terms];
              for (std::size_t k = 0; k < Terms; ++k) cell[k].add(estimates[k]);
              if (m + 1 < series.length) return;
              std::copy_n(estimates.begin(), Terms, &total.last[j * Terms]);
            });
    }
  });
  for (const auto& block : partial) {
    for (std::size_t c = 0; c < block.size(); ++c) {
      total.moments[c].merge(block[c]);
    }
  }
  return total;
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_ENSEMBLE_H_
