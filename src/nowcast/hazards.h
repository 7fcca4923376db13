// A logistic model of the reverse-time hazard: of the cases that a count has
// after a release, the share that came with it. The same model, run forwards,
// gives the share that a release takes away.
#ifndef SIRPARS_NOWCAST_HAZARDS_H_
#define SIRPARS_NOWCAST_HAZARDS_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "nowcast/triangle.h"

namespace sirpars::nowcast {

// Lags share effects in bands that widen: 1, 2, 3, 4-5, 6-8, 9-13 and so on.
constexpr int kBands = 10;
inline int band_of(int lag, int step) {
  constexpr std::array<int, kBands - 1> kLast{1, 2, 3, 5, 8, 13, 21, 34, 55};
  return static_cast<int>(
      std::lower_bound(kLast.begin(), kLast.end(), lag / step) - kLast.begin());
}

// The cases that moved at a release, and those that stood before and after it.
struct Tally {
  double moved = 0;
  double stayed = 0;
};

// By group, weekday of the release, and lag after it.
using Tallies = Cube<Tally>;
using Odds = Cube<double>;

// A factor on the odds, and what it varies with. Its prior is gamma with mean 1
// and variance 1 / `strength`.
struct Effect {
  enum Lags : unsigned char { kAll, kByBand, kEach };
  bool by_group;
  bool by_weekday;
  Lags lags;
  double strength;
};

constexpr double kLagStrength = 3;
constexpr double kWeekdayStrength = 5;
constexpr double kCrossStrength = 10;
constexpr double kGroupStrength = 4;
constexpr double kGroupBandStrength = 4;
constexpr double kRecentStrength = 3;
constexpr double kRecentBandStrength = 4;
constexpr double kRecentGroupStrength = 5;

// Multiplies the odds by an effect: the Mantel-Haenszel ratio of the tallies'
// odds to the model's so far, shrunk towards 1 by the prior.
inline void apply_effect(Odds& odds, const Tallies& tallies, const Shape& shape,
                         const Effect& effect) {
  if ((effect.by_group && shape.groups == 1) ||
      (effect.by_weekday && shape.cycle == 1)) {
    return;
  }
  std::vector<int> level(shape.lags);
  for (int lag = 0; lag < shape.lags && effect.lags != Effect::kAll; ++lag) {
    level[lag] = effect.lags == Effect::kEach ? lag : band_of(lag, shape.step);
  }
  // With no prior, a lag at which nothing has moved keeps odds of zero.
  const Tally prior{effect.strength, std::max(effect.strength, 1e-3)};
  Tallies sums(effect.by_group ? shape.groups : 1, shape.cycle,
               level.back() + 1, prior);
  const auto each_cell = [&](const auto& visit) {
    for (int g = 0; g < shape.groups; ++g) {
      for (int w = 0; w < shape.cycle; ++w) {
        Tally* own = &sums(g * effect.by_group, w * effect.by_weekday, 0);
        for (int lag = shape.step; lag < shape.lags; ++lag) {
          visit(odds(g, w, lag), tallies(g, w, lag), own[level[lag]]);
        }
      }
    }
  };
  each_cell([](double cell, const Tally& tally, Tally& sum) {
    const double stays = 1 / (1 + cell);
    sum.moved += tally.moved * stays;
    sum.stayed += tally.stayed * cell * stays;
  });
  for (Tally& sum : sums) sum.moved /= sum.stayed;
  each_cell([](double& cell, const Tally&, Tally& sum) { cell *= sum.moved; });
}

// The odds that hold in the long run, from the coarsest effect to the finest.
inline Odds usual_odds(const Tallies& tallies, const Shape& shape) {
  Odds odds(shape.groups, shape.cycle, shape.lags, 1);
  for (const Effect& effect :
       {Effect{false, false, Effect::kByBand, 0},
        Effect{false, false, Effect::kEach, kLagStrength},
        Effect{false, true, Effect::kAll, kWeekdayStrength},
        Effect{false, true, Effect::kByBand, kCrossStrength},
        Effect{true, false, Effect::kAll, kGroupStrength},
        Effect{true, false, Effect::kByBand, kGroupBandStrength},
        Effect{true, true, Effect::kAll, 2 * kCrossStrength}}) {
    apply_effect(odds, tallies, shape, effect);
  }
  return odds;
}

// The usual odds, moved towards the tallies of the last few releases.
inline Odds recent_odds(Odds odds, const Tallies& tallies, const Shape& shape) {
  for (const Effect& effect :
       {Effect{false, false, Effect::kAll, kRecentStrength},
        Effect{false, false, Effect::kByBand, kRecentBandStrength},
        Effect{true, false, Effect::kAll, kRecentGroupStrength}}) {
    apply_effect(odds, tallies, shape, effect);
  }
  return odds;
}

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_HAZARDS_H_
