// A panel on the log scale: each group's growth, how noisy it is, and how far
// it moves with the other groups'. Nothing at a step uses a later one.
#ifndef SIRPARS_FORECAST_GROWTH_H_
#define SIRPARS_FORECAST_GROWTH_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "forecast/panel.h"

namespace sirpars::forecast {

inline double clip(double x, double limit) {
  return std::clamp(x, -limit, limit);
}

// A step's growth is cut off here, since more is a fault of reporting.
constexpr double kMaxGrowth = 1.5;
// The usual variance of a step's growth, apart from noise.
constexpr double kUsualVariance = 0.03;

// For each group, the weighted mean of the other groups' values at step t.
class Others {
 public:
  Others(const Grid& value, const Grid& weight, int t)
      : value_(value), weight_(weight), t_(t) {
    for (int g = 0; g < value.groups(); ++g) {
      sum_ += weight(t, g) * value(t, g);
      total_ += weight(t, g);
    }
  }

  bool any(int g) const { return total_ - weight_(t_, g) > 1e-6; }
  // The group's own value if there are no others.
  double operator()(int g) const {
    const double weight = weight_(t_, g);
    const double value = value_(t_, g);
    return any(g) ? (sum_ - weight * value) / (total_ - weight) : value;
  }

 private:
  const Grid& value_;
  const Grid& weight_;
  int t_;
  double sum_ = 0;
  double total_ = 0;
};

class Growth {
 public:
  explicit Growth(const Panel& panel)
      : level(panel.count.steps(), panel.count.groups(), kMissing),
        unseen(level.steps(), level.groups()),
        change(unseen),
        poisson(unseen),
        noise(unseen),
        weight(unseen),
        coherence(unseen) {
    for (int g = 0; g < level.groups(); ++g) read_group(panel, g);
    measure_coherence();
    fill_gaps();
  }

  bool seen(int t, int g) const {
    return level.at(t, g, kMissing) >= 0 && unseen(t, g) == 0;
  }

  // How far a group's value at each step lies below the other groups', as far
  // as it moves with them.
  Grid gap_to_others(const Grid& value) const {
    Grid out(value.steps(), value.groups());
    for (int t = 0; t < out.steps(); ++t) {
      const Others others(value, weight, t);
      for (int g = 0; g < out.groups(); ++g) {
        out(t, g) = coherence(t, g) * (others(g) - value(t, g));
      }
    }
    return out;
  }

  Grid level;      // log(1 + count); kMissing before the first report.
  Grid unseen;     // The steps since the last report.
  Grid change;     // In the level since the step before.
  Grid poisson;    // The Poisson variance of the level,
  Grid noise;      // and all its variance from one report to the next.
  Grid weight;     // In means over groups; zero if the change was not seen.
  Grid coherence;  // The correlation of growth with the others', if positive.

 private:
  void read_group(const Panel& panel, int g) {
    RunningMean count(0.5);
    RunningMean excess(0.95, 0.005, 2);
    for (int t = 0; t < level.steps(); ++t) {
      const bool reported = !std::isnan(panel.count(t, g));
      if (reported) {
        level(t, g) = std::log1p(panel.count(t, g));
        count.add(panel.count(t, g));
      } else {
        unseen(t, g) = unseen.at(t - 1, g) + 1;
      }
      poisson(t, g) = 1 / (count.mean() + 2);
      const bool paired = reported && seen(t - 1, g);
      if (paired)
        change(t, g) = clip(level(t, g) - level(t - 1, g), kMaxGrowth);
      if (paired && seen(t - 2, g)) {
        // Independent noise has a sixth of its second difference's variance.
        const double bend = change(t, g) - change(t - 1, g);
        excess.add(std::min(bend * bend / 6, 0.25) - poisson(t, g));
      }
      noise(t, g) = poisson(t, g) + std::max(excess.mean(), 0.0) +
                    panel.share_variance(t, g);
      if (paired) weight(t, g) = 1 / (noise(t, g) + kUsualVariance);
    }
  }

  // Forgetful sums for the correlation, about zero, of two series.
  struct Products {
    double xy = 0;
    double xx = 0;
    double yy = 0;

    void add(const Products& more, double keep) {
      *this = {keep * xy + more.xy, keep * xx + more.xx, keep * yy + more.yy};
    }
    double correlation(double prior, double strength) const {
      return (xy + strength * prior) /
             std::sqrt((xx + strength) * (yy + strength));
    }
  };

  // Growth is taken over three steps, where noise matters less. Each group's
  // correlation is shrunk towards that of all groups, and that towards a half.
  void measure_coherence() {
    Grid rise(level.steps(), level.groups());
    std::vector<Products> own(level.groups());
    for (int t = 0; t < level.steps(); ++t) {
      for (int g = 0; g < level.groups(); ++g) {
        rise(t, g) = change(t, g) + change.at(t - 1, g) + change.at(t - 2, g);
      }
      const Others others(rise, weight, t);
      Products all;
      for (int g = 0; g < level.groups(); ++g) {
        if (weight(t, g) > 0 && others.any(g)) {
          const double x = rise(t, g);
          const double y = others(g);
          own[g].add({x * y, x * x, y * y}, 0.98);
        }
        all.add(own[g], 1);
      }
      const double usual = all.correlation(0.5, 3);
      for (int g = 0; g < level.groups(); ++g) {
        if (!others.any(g)) continue;
        coherence(t, g) = std::max(own[g].correlation(usual, 10), 0.0);
      }
    }
  }

  // Where a report is missing, a group grows as the others did, as far as it
  // moves with them, and otherwise at half its last rate.
  void fill_gaps() {
    for (int t = 1; t < level.steps(); ++t) {
      const Others others(change, weight, t);
      for (int g = 0; g < level.groups(); ++g) {
        if (weight(t, g) > 0 || std::isnan(level(t - 1, g))) continue;
        const double share = coherence(t, g);
        change(t, g) = share * others(g) + (1 - share) * change(t - 1, g) / 2;
        if (seen(t, g)) continue;
        level(t, g) = std::max(level(t - 1, g) + change(t, g), 0.0);
      }
    }
  }
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_GROWTH_H_
