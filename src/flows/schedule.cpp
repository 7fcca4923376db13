#include "flows/schedule.h"

namespace sirpars::flows {
namespace {

// Times closer than this are one time.
constexpr double kInstant = 1e-9;

// Finds the cut at a time by stepping from the last one found, which is near.
class Cursor {
 public:
  explicit Cursor(const Values& cuts) : cuts_(cuts) {}

  int operator()(double time) {
    while (place_ > 0 && cuts_[place_ - 1] >= time - kInstant) --place_;
    while (place_ + 1 < count(cuts_) && cuts_[place_] < time - kInstant)
      ++place_;
    return place_;
  }

 private:
  const Values& cuts_;
  int place_ = 0;
};

Values find_cuts(const std::vector<Reading>& readings) {
  Values cuts{0};
  const Reading* before = nullptr;
  for (const Reading& reading : readings) {
    const bool same =
        before != nullptr && reading.level == before->level &&
        reading.to == before->to && reading.from == before->from &&
        reading.delay == before->delay && reading.lag_days == before->lag_days;
    before = &reading;
    if (same) continue;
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
  if (!std::is_sorted(cuts.begin(), cuts.end()))
    std::sort(cuts.begin(), cuts.end());
  const auto same = [](double a, double b) { return b - a < kInstant; };
  cuts.erase(std::unique(cuts.begin(), cuts.end(), same), cuts.end());
  return cuts;
}

}  // namespace

Schedule::Schedule(std::vector<Reading> all)
    : readings(std::move(all)), cuts(find_cuts(readings)) {
  Cursor start(cuts);
  Cursor end(cuts);
  for (int r = 0; r < count(readings); ++r) {
    const Reading& reading = readings[r];
    for (int i = 0; i < count(reading.to); ++i) {
      const auto last = [&](int lag) {
        return end(reading.to[i] - lag * reading.lag_days);
      };
      const auto first = [&](int lag) {
        return reading.level
                   ? last(lag)
                   : start(reading.from[i] - lag * reading.lag_days) + 1;
      };
      const int earliest = first(count(reading.delay) - 1);
      const Run& run = reports.emplace_back(
          Run{r, earliest, last(0) + 1 - earliest, weights.size()});
      weights.resize(weights.size() + run.size);
      for (int lag = 0; lag < count(reading.delay); ++lag) {
        for (int cell = first(lag), stop = last(lag); cell <= stop; ++cell) {
          weights[run.offset + cell - earliest] += reading.delay[lag];
        }
      }
    }
  }
}

}  // namespace sirpars::flows
