// Releases that did not take place. Their cases come with the next one, so they
// say nothing about delays, and a count that they show is no fall.
#ifndef SIRPARS_NOWCAST_SKIPS_H_
#define SIRPARS_NOWCAST_SKIPS_H_

#include <cmath>
#include <vector>

#include "nowcast/triangle.h"

namespace sirpars::nowcast {

// A silence is no accident where a usual release does this much.
constexpr double kBusy = 8;
// The weight of each release in what is usual.
constexpr double kRenewal = 0.3;
// A stale release also brings less than this part of the last one's cases.
constexpr double kFewer = 0.75;

// What a release did.
struct Activity {
  double cases = 0;      // Added or removed, in any count.
  double revisions = 0;  // How many counts it changed that were already out.

  void add(const Activity& other) {
    cases += other.cases;
    revisions += other.revisions;
  }
};

inline Activity activity(const Triangle& triangle, const Shape& shape,
                         int group, int release) {
  Activity out;
  for (int lag = 0; lag < shape.lags; ++lag) {
    const double added = addition(triangle, shape, group, release, lag);
    out.cases += std::abs(added);
    out.revisions += added != 0 && added != triangle(group, release, lag);
  }
  return out;
}

// Follows the releases of one group, or of all together.
class Routine {
 public:
  explicit Routine(const Shape& shape) : longest_(shape.cycle == 1 ? 3 : 14) {}

  // A release that revises nothing may still show the start of a new count.
  bool is_skipped(const Activity& now) {
    const bool silent = now.cases == 0 && usual_.cases >= kBusy;
    const bool stale = now.revisions == 0 && usual_.revisions >= kBusy &&
                       now.cases < kFewer * last_cases_;
    run_ = silent || stale ? run_ + 1 : 0;
    if (run_ > 0 && run_ <= longest_) return true;
    usual_.cases += kRenewal * (now.cases - usual_.cases);
    usual_.revisions += kRenewal * (now.revisions - usual_.revisions);
    last_cases_ = now.cases;
    return false;
  }

 private:
  int longest_;  // A longer silence is taken at its word.
  int run_ = 0;
  Activity usual_;
  double last_cases_ = 0;
};

// For each group and release, the last release by then that took place. Those
// on holidays are passed over too.
inline std::vector<std::vector<int>> last_releases(
    const Triangle& triangle, const Shape& shape,
    const std::vector<bool>& holiday) {
  std::vector<std::vector<int>> last(shape.groups,
                                     std::vector<int>(shape.releases));
  std::vector<Routine> own(shape.groups, Routine(shape));
  Routine common(shape);
  for (int r = 1; r < shape.releases; ++r) {
    Activity all;
    for (int g = 0; g < shape.groups; ++g) {
      const Activity one = activity(triangle, shape, g, r);
      last[g][r] = own[g].is_skipped(one) ? last[g][r - 1] : r;
      all.add(one);
    }
    if (!common.is_skipped(all) && !holiday[r]) continue;
    for (std::vector<int>& group : last) group[r] = group[r - 1];
  }
  return last;
}

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_SKIPS_H_
