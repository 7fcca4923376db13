// Negative counts: corrections, and falls in a cumulative total.
#ifndef SIRPARS_REPORTS_CORRECTIONS_H_
#define SIRPARS_REPORTS_CORRECTIONS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "reports/series.h"

namespace sirpars::reports {

// How many reports may lie between an error and its reversal.
constexpr std::size_t kReversalReach = 28;
// The most earlier reports that one correction is pooled with.
constexpr std::size_t kPoolReach = 6;

inline bool is_negative(const Report& report) { return report.count < 0; }

// The usual rate around series[i]. Other corrections say nothing of it.
inline double usual_rate(const Series& series, std::size_t i) {
  Series near;
  for (std::size_t k = back(i, 4); k < std::min(i + 5, series.size()); ++k) {
    if (k != i && !is_negative(series[k])) near.push_back(series[k]);
  }
  return median_rate(near, 0, near.size(), near.size());
}

// The report that the negative series[fall] mirrors, or `fall` if there is
// none: one that stands far above its neighbours, by about the size of the
// fall.
inline std::size_t find_mirror(const Series& series, std::size_t fall) {
  const double size = -series[fall].count;
  const std::size_t end = std::min(series.size(), fall + kReversalReach + 1);
  const auto mirrors = [&](std::size_t i) {
    if (series[i].count < 0.75 * size) return false;
    const double usual = usual_rate(series, i);
    const double excess = series[i].count - usual * series[i].days();
    const double hidden = usual * series[fall].days();
    return size > 2 * usual * series[i].days() && excess > 0.6 * size &&
           excess < 1.5 * (size + hidden);
  };
  for (std::size_t step = 1; step <= kReversalReach; ++step) {
    if (step <= fall && mirrors(fall - step)) return fall - step;
    // A few cases that turn up later are more likely new than restored.
    if (size >= 10 && fall + step < end && mirrors(fall + step)) {
      return fall + step;
    }
  }
  return fall;
}

// Cancels each spike against the fall that takes it back, and each dip against
// the rise that restores it. The two reports share their sum by their lengths.
// If nothing was reported between them they become one.
inline void cancel_reversals(Series& series, Repairs& repairs) {
  const bool whole = is_whole(series);
  std::vector<bool> joins_previous(series.size(), false);
  for (std::size_t fall = 0; fall < series.size(); ++fall) {
    if (series[fall].count >= 0) continue;
    const std::size_t rise = find_mirror(series, fall);
    if (rise == fall) continue;
    const std::size_t first = std::min(rise, fall);
    const std::size_t last = std::max(rise, fall);
    Report& error = series[first];
    Report& reversal = series[last];
    repairs.push_back({rise < fall ? Fault::kSpike : Fault::kDip,
                       error.last_row, error.count});
    const double sum = error.count + reversal.count;
    const double share = sum * error.days() / (error.days() + reversal.days());
    series[rise].count = 0;
    series[fall].count = sum;
    if (sum > 0) {
      error.count = whole ? std::round(share) : share;
      reversal.count = sum - error.count;
    }
    bool quiet = last - first <= kPoolReach;
    for (std::size_t i = first + 1; quiet && i <= last; ++i) {
      quiet = !follows_gap(series, i) && (i == last || series[i].count == 0);
    }
    for (std::size_t i = first + 1; quiet && i <= last; ++i) {
      joins_previous[i] = true;
    }
  }
  Series joined;
  for (std::size_t i = 0; i < series.size(); ++i) {
    joined.push_back(series[i]);
    if (joins_previous[i]) pool_tail(joined, joined.size() - 2);
  }
  series = std::move(joined);
}

// Pools the last report, a negative one, with the fewest earlier reports that
// hold three times its size, so that the pool is not itself an outlier. The
// reach counts rows, so that pools cannot chain into one long interval.
inline bool pool_correction(Series& series) {
  const Report fall = series.back();
  double held = 0;
  for (std::size_t i = series.size() - 1; i > 0 && !follows_gap(series, i);) {
    --i;
    const int rows = fall.first_row - series[i].first_row;
    if (series[i].count < 0 || rows > static_cast<int>(kPoolReach)) break;
    held += series[i].count;
    if (held >= -3 * fall.count) {
      pool_tail(series, i);
      return true;
    }
  }
  return false;
}

// Multiplies each count by its factor. Rounding errors are carried forward,
// which keeps whole numbers whole and the total exact.
inline void rescale(Series& series, const std::vector<double>& factors,
                    bool whole) {
  double carry = 0;
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (factors[i] == 1 || series[i].count <= 0) continue;
    const double exact = series[i].count * factors[i] + carry;
    series[i].count = std::max(whole ? std::round(exact) : exact, 0.0);
    carry = exact - series[i].count;
  }
}

// Takes each negative report out of the others in proportion to their counts,
// which keeps the shape of the curve. Its own days become missing, since it
// hides their true count.
inline void spread_corrections(Series& series, Repairs& repairs) {
  const bool whole = is_whole(series);
  double total = 0;
  for (const Report& report : series) total += std::max(report.count, 0.0);
  std::vector<double> factors(series.size(), 1);
  double earlier = 0;
  double from_all = 0;
  for (std::size_t i = 0; i < series.size(); ++i) {
    const double size = -series[i].count;
    if (size <= 0) {
      earlier += series[i].count;
      continue;
    }
    Fault fault = Fault::kSpreadOverAll;
    if (size > total - from_all) {
      fault = Fault::kDroppedNegative;
    } else if (2 * size <= earlier || (size <= earlier && size < 10)) {
      fault = Fault::kSpreadBack;
      factors[i] = 1 - size / earlier;
      earlier -= size;
      total -= size;
    } else {
      from_all += size;
    }
    repairs.push_back({fault, series[i].last_row, series[i].count});
  }
  double factor = from_all > 0 ? std::max(1 - from_all / total, 0.0) : 1;
  for (std::size_t i = series.size(); i-- > 0;) {
    factor *= factors[i];
    factors[i] = factor;
  }
  rescale(series, factors, whole);
}

inline void erase_negatives(Series& series) {
  series.erase(std::remove_if(series.begin(), series.end(), is_negative),
               series.end());
}

// A pool would read as a fall in cases if the negative series[i] is one of a
// run, or if no later report shows that cases went on.
inline bool can_pool(const Series& series, std::size_t i) {
  const bool in_run = (i > 0 && is_negative(series[i - 1])) ||
                      (i + 1 < series.size() && is_negative(series[i + 1]));
  const auto has_cases = [](const Report& report) { return report.count > 0; };
  return !in_run && std::any_of(series.begin() + static_cast<std::ptrdiff_t>(i),
                                series.end(), has_cases);
}

// Leaves no negative count in a series of new cases.
inline void repair_corrections(Series& series, Repairs& repairs) {
  if (std::none_of(series.begin(), series.end(), is_negative)) return;
  cancel_reversals(series, repairs);
  Series pooled;
  for (std::size_t i = 0; i < series.size(); ++i) {
    const Report& report = series[i];
    pooled.push_back(report);
    if (is_negative(report) && can_pool(series, i) && pool_correction(pooled)) {
      repairs.push_back(
          {Fault::kPooledCorrection, report.last_row, report.count});
    }
  }
  series = std::move(pooled);
  spread_corrections(series, repairs);
  erase_negatives(series);
}

// A negative prevalence corrects nothing, so it is missing.
inline void drop_negatives(Series& series, Repairs& repairs) {
  for (const Report& report : series) {
    if (!is_negative(report)) continue;
    repairs.push_back({Fault::kDroppedNegative, report.last_row, report.count});
  }
  erase_negatives(series);
}

}  // namespace sirpars::reports

#endif  // SIRPARS_REPORTS_CORRECTIONS_H_
