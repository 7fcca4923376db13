// What the regression knows of a group at a step.
#ifndef SIRPARS_FORECAST_PREDICTORS_H_
#define SIRPARS_FORECAST_PREDICTORS_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "forecast/growth.h"
#include "forecast/panel.h"
#include "forecast/season.h"

namespace sirpars::forecast {

constexpr int kPredictors = 21;

// How far each level lies above its running mean.
inline Grid above_mean(const Grid& level, double keep) {
  Grid out(level.steps(), level.groups());
  for (int g = 0; g < level.groups(); ++g) {
    RunningMean mean(keep);
    for (int t = 0; t < level.steps(); ++t) {
      if (level(t, g) >= 0) out(t, g) = level(t, g) - mean.add(level(t, g));
    }
  }
  return out;
}

// How far each level lies below the highest so far, which means little in the
// first year.
inline Grid below_record(const Grid& level) {
  Grid out(level.steps(), level.groups());
  for (int g = 0; g < level.groups(); ++g) {
    double record = 0;
    for (int t = 0; t < level.steps(); ++t) {
      if (std::isnan(level(t, g))) continue;
      record = std::max(record, level(t, g));
      out(t, g) = (record - level(t, g)) * std::min((t + 1) / 52.0, 1.0);
    }
  }
  return out;
}

// All are differences of log counts, so the scale of the counts drops out.
class Predictors {
 public:
  Predictors(const Growth& growth, const Season& season)
      : growth_(growth),
        season_(season),
        month_(above_mean(growth.level, 0.8)),
        half_year_(above_mean(growth.level, 0.97)),
        record_(below_record(growth.level)),
        gap_change_(growth.gap_to_others(growth.change)),
        gap_fortnight_(growth.gap_to_others(above_mean(growth.level, 0.5))),
        gap_month_(growth.gap_to_others(month_)),
        gap_half_year_(growth.gap_to_others(half_year_)) {}

  // For the change from step t to t + ahead, in the order of the rows of R's
  // `regression_prior`. Needs t >= 2.
  std::array<double, kPredictors> at(int t, int g, int ahead) const {
    const Grid& change = growth_.change;
    const double level = growth_.level(t, g);
    const double noise = growth_.noise(t, g);
    const double noisy = noise / (noise + kUsualVariance);
    const double shared = growth_.coherence(t, g) * growth_.coherence(t, g);
    const double last = change(t, g) + gap_change_(t, g);
    const double before = change(t - 1, g) + gap_change_(t - 1, g);
    const double pace = last + before;
    const double height = half_year_(t, g) + gap_half_year_(t, g) / 2;
    const double skill = season_.skill[t];
    double usual = 0;
    double holiday = 0;
    for (int h = 1; h <= ahead; ++h) {
      usual += season_.change(t + h, g);
      holiday += season_.holiday(t + h, 0);
    }
    const double usual_gap =
        season_.level(t + ahead, g) - season_.known(t + ahead, g) * level;
    return {
        // The group's own course.
        change(t, g), change(t - 1, g), change(t - 2, g), noisy * month_(t, g),
        std::exp(-level) - growth_.poisson(t, g), half_year_(t, g),
        record_(t, g), pace * std::abs(pace), clip(pace, 1) * clip(height, 2),
        // The other groups', which count for more against a noisy one.
        shared * last, shared * before, gap_change_(t, g), gap_half_year_(t, g),
        noisy * gap_change_(t, g), noisy * gap_fortnight_(t, g),
        noisy * gap_month_(t, g), noisy * gap_half_year_(t, g),
        // Earlier years'.
        skill * usual,
        skill * (season_.change(t, g) + season_.change(t - 1, g)),
        skill * clip(usual_gap, 2), skill * holiday};
  }

 private:
  const Growth& growth_;
  const Season& season_;
  Grid month_;
  Grid half_year_;
  Grid record_;
  Grid gap_change_;
  Grid gap_fortnight_;
  Grid gap_month_;
  Grid gap_half_year_;
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_PREDICTORS_H_
