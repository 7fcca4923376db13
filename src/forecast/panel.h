// The reports of several groups as totals over common steps, usually weeks.
#ifndef SIRPARS_FORECAST_PANEL_H_
#define SIRPARS_FORECAST_PANEL_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "forecast/history.h"

namespace sirpars::forecast {

// A number for each step and group.
class Grid {
 public:
  Grid(int steps, int groups, double value = 0)
      : steps_(steps),
        groups_(groups),
        values_(static_cast<std::size_t>(steps) * groups, value) {}

  int steps() const { return steps_; }
  int groups() const { return groups_; }
  double& operator()(int t, int g) { return values_[index(t, g)]; }
  double operator()(int t, int g) const { return values_[index(t, g)]; }
  // The same, but `outside` before the first step and after the last.
  double at(int t, int g, double outside = 0) const {
    return t >= 0 && t < steps_ ? (*this)(t, g) : outside;
  }
  std::vector<double> row(int t) const {
    const double* first = &values_[index(t, 0)];
    return {first, first + groups_};
  }

 private:
  std::size_t index(int t, int g) const {
    return static_cast<std::size_t>(t) * groups_ + g;
  }

  int steps_;
  int groups_;
  std::vector<double> values_;
};

// A mean that forgets: each value's weight shrinks by `keep` at every later
// one. `prior` counts as `strength` values, and is never forgotten.
class RunningMean {
 public:
  explicit RunningMean(double keep, double prior = 0, double strength = 1e-12)
      : keep_(keep), prior_(prior), strength_(strength) {}

  double add(double value, double weight = 1) {
    sum_ = keep_ * sum_ + weight * value;
    weight_ = keep_ * weight_ + weight;
    return mean();
  }
  double mean() const {
    return (sum_ + strength_ * prior_) / (weight_ + strength_);
  }

 private:
  double keep_;
  double prior_;
  double strength_;
  double sum_ = 0;
  double weight_ = 0;
};

struct Panel {
  Grid count;  // kMissing where too little of a step was reported.
  Grid
      share_variance;  // The variance of log count that incomplete reports add.
};

// Fills one group's column, whose last step ends at the history's `now`. A
// report that straddles two steps is shared by its days, and a step that is
// partly reported is scaled up.
inline void fill_column(Panel& panel, int g, const History& history,
                        double step) {
  constexpr double kLeastCover = 0.4;
  const reports::Series& series = history.series;
  const int steps = panel.count.steps();
  std::size_t first = 0;
  for (int t = 0; t < steps; ++t) {
    const double to = history.now - (steps - 1 - t) * step;
    const double from = to - step;
    while (first < series.size() && series[first].to <= from) ++first;
    double count = 0;
    double cover = 0;
    double sd = 0;
    for (std::size_t i = first; i < series.size() && series[i].from < to; ++i) {
      const reports::Report& report = series[i];
      const double days = std::min(report.to, to) - std::max(report.from, from);
      count += days * report.rate();
      cover += days / step;
      sd += days / step * history.completeness(report).sd;
    }
    if (cover < kLeastCover) continue;
    panel.count(t, g) = count / cover;
    panel.share_variance(t, g) = sd * sd / (cover * cover);
  }
}

inline Panel make_panel(const std::vector<History>& histories, double step,
                        int steps) {
  const int groups = static_cast<int>(histories.size());
  Panel panel{Grid(steps, groups, kMissing), Grid(steps, groups)};
  for (int g = 0; g < groups; ++g) fill_column(panel, g, histories[g], step);
  return panel;
}

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_PANEL_H_
