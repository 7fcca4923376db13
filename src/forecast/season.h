// What each group did at the same time of earlier years.
#ifndef SIRPARS_FORECAST_SEASON_H_
#define SIRPARS_FORECAST_SEASON_H_

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "forecast/growth.h"
#include "forecast/panel.h"

namespace sirpars::forecast {

// A triangular moving average that reaches `reach` steps each way; kMissing
// where over half its weight is.
inline Grid smooth(const Grid& value, int reach) {
  Grid out(value.steps(), value.groups(), kMissing);
  for (int t = 0; t < out.steps(); ++t) {
    for (int g = 0; g < out.groups(); ++g) {
      double sum = 0;
      double weights = 0;
      for (int k = -reach; k <= reach; ++k) {
        const double x = value.at(t + k, g, kMissing);
        if (std::isnan(x)) continue;
        sum += (reach + 1 - std::abs(k)) * x;
        weights += reach + 1 - std::abs(k);
      }
      if (2 * weights >= (reach + 1) * (reach + 1)) out(t, g) = sum / weights;
    }
  }
  return out;
}

class Season {
 public:
  // `year` is in steps, and zero if there is no calendar. The grids run
  // `ahead` steps past the data, which must be at most half a year.
  Season(const Growth& growth, double year, int ahead)
      : change(growth.level.steps() + ahead, growth.level.groups()),
        holiday(change.steps(), 1),
        level(change),
        known(change),
        skill(growth.level.steps()),
        year_(year) {
    if (year == 0) return;
    const int reach = static_cast<int>(std::lround(year * kSmoothing));
    const Grid shared = shared_change(growth);
    recall(smooth(shared, reach), change);
    known = recall(smooth(seen_level(growth), reach), level);
    recall(roughness(growth), holiday);
    measure_skill(shared);
  }

  // Means over earlier years. Each is shrunk towards zero by the factor
  // `known`.
  Grid change;   // Of smoothed growth.
  Grid holiday;  // Of what smoothing takes from the growth of all groups.
  Grid level;
  Grid known;
  // The slope of growth on `change`, up to each step: 1 if years repeat.
  std::vector<double> skill;

 private:
  static constexpr double kSmoothing = 3.0 / 52;  // Years, each way.
  static constexpr double kKeep = 0.8;  // A year's weight over the next's.
  static constexpr double kPriorYears = 0.5;  // Imagined years with no season.

  // Writes the mean of `past` over earlier years, the latest weighing most.
  // Returns the factor by which it is shrunk for lack of years.
  Grid recall(const Grid& past, Grid& mean) const {
    Grid shrinkage(mean.steps(), mean.groups());
    for (int t = 0; t < mean.steps(); ++t) {
      for (int g = 0; g < mean.groups(); ++g) {
        double sum = 0;
        double weights = 0;
        double weight = 1;
        for (int years = 1; years * year_ < t + 0.5; ++years) {
          const int then = static_cast<int>(std::lround(t - years * year_));
          const double x = past.at(then, g, kMissing);
          if (!std::isnan(x)) {
            sum += weight * x;
            weights += weight;
          }
          weight *= kKeep;
        }
        mean(t, g) = sum / (weights + kPriorYears);
        shrinkage(t, g) = weights / (weights + kPriorYears);
      }
    }
    return shrinkage;
  }

  // Each group's growth, drawn towards the others'.
  static Grid shared_change(const Growth& growth) {
    Grid out = growth.gap_to_others(growth.change);
    for (int t = 0; t < out.steps(); ++t) {
      for (int g = 0; g < out.groups(); ++g) {
        out(t, g) += growth.weight(t, g) > 0 ? growth.change(t, g) : kMissing;
      }
    }
    return out;
  }

  static Grid seen_level(const Growth& growth) {
    Grid out = growth.level;
    for (int t = 0; t < out.steps(); ++t) {
      for (int g = 0; g < out.groups(); ++g) {
        if (!growth.seen(t, g)) out(t, g) = kMissing;
      }
    }
    return out;
  }

  static Grid roughness(const Growth& growth) {
    Grid mean(growth.level.steps(), 1, kMissing);
    for (int t = 0; t < mean.steps(); ++t) {
      double sum = 0;
      double weights = 0;
      for (int g = 0; g < growth.level.groups(); ++g) {
        sum += growth.weight(t, g) * growth.change(t, g);
        weights += growth.weight(t, g);
      }
      if (weights > 0) mean(t, 0) = sum / weights;
    }
    const Grid trend = smooth(mean, 2);
    for (int t = 0; t < mean.steps(); ++t) mean(t, 0) -= trend(t, 0);
    return mean;
  }

  void measure_skill(const Grid& actual) {
    RunningMean slope(0.98, 0.6, 0.1);
    for (int t = 0; t < actual.steps(); ++t) {
      double xy = 0;
      double xx = 1e-12;
      for (int g = 0; g < actual.groups(); ++g) {
        if (std::isnan(actual(t, g))) continue;
        xy += change(t, g) * actual(t, g);
        xx += change(t, g) * change(t, g);
      }
      skill[t] = std::clamp(slope.add(xy / xx, xx / actual.groups()), 0.0, 1.2);
    }
  }

  double year_;
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_SEASON_H_
