// A series of reports as the likelihood takes it: counts over intervals.
#ifndef SIRPARS_REPORTS_SERIES_H_
#define SIRPARS_REPORTS_SERIES_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "number/summaries.h"

namespace sirpars::reports {

// A count over the days (from, to], made of the rows first_row to last_row.
struct Report {
  double from;
  double to;
  double count;
  int first_row;
  int last_row;

  double days() const { return to - from; }
  double middle() const { return (from + to) / 2; }
  double rate() const { return count / days(); }
};

using Series = std::vector<Report>;

// R's describe_repairs() has a sentence for each, in this order.
enum class Fault : unsigned char {
  kBaseline = 1,
  kSpike,
  kDip,
  kPooledCorrection,
  kSpreadBack,
  kSpreadOverAll,
  kDroppedNegative,
  kCatchUp,
  kSilence
};

struct Repair {
  Fault fault;
  int row;        // Where the fault shows.
  double amount;  // The value reported there.
};

using Repairs = std::vector<Repair>;

// The reports series[first] to series[last] as one.
inline Report pool(const Series& series, std::size_t first, std::size_t last) {
  Report pooled = series[last];
  pooled.from = series[first].from;
  pooled.first_row = series[first].first_row;
  for (std::size_t i = first; i < last; ++i) pooled.count += series[i].count;
  return pooled;
}

// Replaces the reports from series[first] onwards by their pool.
inline void pool_tail(Series& series, std::size_t first) {
  series[first] = pool(series, first, series.size() - 1);
  series.resize(first + 1);
}

// Whether days are missing just before series[i].
inline bool follows_gap(const Series& series, std::size_t i) {
  return i > 0 && series[i].from > series[i - 1].to;
}

// Whether no days are missing among series[begin, end).
inline bool is_unbroken(const Series& series, std::size_t begin,
                        std::size_t end) {
  for (std::size_t i = begin + 1; i < end; ++i) {
    if (follows_gap(series, i)) return false;
  }
  return true;
}

inline bool is_whole(const Series& series) {
  return std::all_of(series.begin(), series.end(), [](const Report& report) {
    return report.count == std::floor(report.count);
  });
}

// The lower median of the rates of series[begin, end), leaving out
// series[skip]; zero if there are none.
inline double median_rate(const Series& series, std::size_t begin,
                          std::size_t end, std::size_t skip) {
  std::vector<double> rates;
  rates.reserve(end - begin);
  for (std::size_t i = begin; i < std::min(end, series.size()); ++i) {
    if (i != skip) rates.push_back(series[i].rate());
  }
  if (rates.empty()) return 0;
  return lower_median(std::move(rates));
}

// The index `steps` before i, or zero.
inline std::size_t back(std::size_t i, std::size_t steps) {
  return i > steps ? i - steps : 0;
}

}  // namespace sirpars::reports

#endif  // SIRPARS_REPORTS_SERIES_H_
