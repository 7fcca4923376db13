#include "flows/schedule.h"

namespace sirpars::flows {
namespace {

// Times closer than this are one time.
constexpr double kInstant = 1e-9;

int cut_at(const Values& cuts, double time) {
  return static_cast<int>(
      std::lower_bound(cuts.begin(), cuts.end(), time - kInstant) -
      cuts.begin());
}

Values find_cuts(const std::vector<Reading>& readings) {
  Values cuts{0};
  for (const Reading& reading : readings) {
    for (int lag = 0; lag < count(reading.delay); ++lag) {
      for (int i = 0; i < count(reading.to); ++i) {
        cuts.push_back(reading.to[i] - lag * reading.lag_days);
        if (reading.level || (i > 0 && reading.from[i] == reading.to[i - 1])) {
          continue;
        }
        cuts.push_back(reading.from[i] - lag * reading.lag_days);
      }
    }
  }
  std::sort(cuts.begin(), cuts.end());
  const auto same = [](double a, double b) { return b - a < kInstant; };
  cuts.erase(std::unique(cuts.begin(), cuts.end(), same), cuts.end());
  return cuts;
}

}  // namespace

Schedule::Schedule(std::vector<Reading> all)
    : readings(std::move(all)), cuts(find_cuts(readings)) {
  for (int r = 0; r < count(readings); ++r) {
    const Reading& reading = readings[r];
    const int longest = count(reading.delay) - 1;
    for (int i = 0; i < count(reading.to); ++i) {
      const auto first = [&](int lag) {
        return reading.level
                   ? cut_at(cuts, reading.to[i] - lag * reading.lag_days)
                   : cut_at(cuts, reading.from[i] - lag * reading.lag_days) + 1;
      };
      Run run{r, first(longest), {}};
      run.weights.resize(cut_at(cuts, reading.to[i]) + 1 - run.first);
      for (int lag = 0; lag <= longest; ++lag) {
        const int last = cut_at(cuts, reading.to[i] - lag * reading.lag_days);
        for (int cell = first(lag); cell <= last; ++cell) {
          run.weights[cell - run.first] += reading.delay[lag];
        }
      }
      reports.push_back(std::move(run));
    }
  }
}

}  // namespace sirpars::flows
