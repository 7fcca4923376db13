// The model of reporting delay: from the versions of each count to what is
// still to come of it.
#ifndef SIRPARS_NOWCAST_DELAYS_H_
#define SIRPARS_NOWCAST_DELAYS_H_

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "nowcast/learner.h"
#include "nowcast/skips.h"
#include "nowcast/spread.h"
#include "nowcast/triangle.h"

namespace sirpars::nowcast {

// The releases over which a past error's weight halves.
constexpr double kErrorMemory = 15;
// The part of a recent change in the delays that counts as doubt about them.
// Shorter delays show at once, but longer ones only as their cases arrive.
constexpr double kShorter = 0.2;
constexpr double kLonger = 0.7;
// So this part of a lengthening beyond the usual wobble is taken to be unseen.
constexpr double kUnseen = 0.5;
constexpr double kWobble = 0.2;
// No count is expected to grow by more than this factor.
constexpr double kMostGrowth = 1e6;

class Delays {
 public:
  // Learns from the releases after `first`.
  Delays(Triangle triangle, const Shape& shape,
         const std::vector<bool>& holiday, int first)
      : shape_(shape),
        triangle_(std::move(triangle)),
        last_(last_releases(triangle_, shape, holiday)),
        excess_(shape.groups, shape.releases, shape.lags),
        rises_(shape),
        falls_(shape),
        spread_({}, shape.groups) {
    for (int r = first + 1; r < shape.releases; ++r) {
      learn(r);
      if (r > first + 2) record_estimates(r);
    }
    spread_ = Spread(past_errors(), shape.groups);
  }

  // A count at its group's last real release, and the remainder from there. The
  // count is unknown if it is older than the triangle's.
  struct Outlook {
    double count;
    Remainder remainder;
  };

  Outlook outlook(const Row& row) const {
    const int release = last_[row.group].back();
    const int lag = shape_.lag_at(row.lag, release);
    if (lag < 0) return {0, {kMostGrowth}};
    if (lag >= shape_.lags) return {kUnknown, {}};
    Remainder rest = expect(row.group, release, lag, shape_.lags);
    const int band = band_of(lag + shape_.step, shape_.step);
    // Delays that have just changed may go on changing.
    const double shift =
        rest.error_of(expect(row.group, release, lag, shape_.lags, true).ratio);
    // Weekly releases have too few cells to tell a lengthening from a batch.
    const double unseen =
        shape_.cycle > 1 ? kUnseen * std::clamp(-shift - kWobble, 0.0, 1.0) : 0;
    rest.ratio = std::max(rest.at(spread_.centre(band) + unseen), -0.9);
    rest.scale = std::hypot(spread_.scale(row.group, band),
                            (shift > 0 ? kShorter : kLonger) * shift);
    return {triangle_(row.group, release, lag), rest};
  }

 private:
  // What was expected of a count over the releases that have since been seen.
  struct Estimate {
    int group;
    int release;
    int lag;
    int ahead;
    Remainder expected;
    double seen;  // The share of the whole remainder that this is.
  };

  int weekday(int release) const { return release % shape_.cycle; }

  // The remainder over at most `ahead` releases, perhaps at the `usual` odds.
  Remainder expect(int group, int release, int lag, int ahead,
                   bool usual = false) const {
    double grown = 1;
    double kept = 1;
    for (lag += shape_.step; lag < shape_.lags && ahead-- > 0;
         lag += shape_.step) {
      const int day = weekday(++release);
      grown = std::min(grown * (1 + rises_.odds(usual)(group, day, lag)),
                       kMostGrowth);
      kept /= 1 + falls_.odds(usual)(group, day, lag);
    }
    return {grown * kept - 1, 1 - kept};
  }

  void learn(int release) {
    std::vector<Move> up;
    std::vector<Move> down;
    for (int g = 0; g < shape_.groups; ++g) {
      if (last_[g][release] != release) continue;
      const int span = release - last_[g][release - 1];
      for (int lag = span * shape_.step; lag < shape_.lags; ++lag) {
        add_moves({g, 0, 0, {}, release, lag}, span, up, down);
      }
    }
    rises_.learn(up);
    falls_.learn(down);
    for (const Move& move : up) excess_of(move) += move.excess;
    for (const Move& move : down) excess_of(move) -= move.excess;
  }

  double& excess_of(const Move& move) {
    return excess_(move.group, move.release, move.shown_at);
  }

  // A change that built up over skipped releases is shared among them as the
  // hazards expect, which is the E step of the EM algorithm.
  void add_moves(Move move, int span, std::vector<Move>& up,
                 std::vector<Move>& down) const {
    const int g = move.group;
    const double before =
        triangle_(g, move.release - span, move.shown_at - span * shape_.step);
    double count = triangle_(g, move.release, move.shown_at);
    if (std::isnan(count - before)) return;
    const Odds& odds = (count >= before ? rises_ : falls_).odds();
    for (int back = 0; back < span; ++back) {
      move.weekday = weekday(move.release - back);
      move.lag = move.shown_at - back * shape_.step;
      double growth = 1;
      for (int k = span - 1; k > back; --k) {
        growth *=
            1 + 1e-6 +
            odds(g, weekday(move.release - k), move.shown_at - k * shape_.step);
        growth = std::min(growth, kMostGrowth);
      }
      const double own = growth * (1e-6 + odds(g, move.weekday, move.lag));
      const double change = (count - before) * own / (own + growth - 1);
      const double stayed = std::min(count, count - change);
      move.tally = {std::max(change, 0.0), stayed};
      up.push_back(move);
      move.tally = {std::max(-change, 0.0), stayed};
      down.push_back(move);
      count -= change;
    }
  }

  void record_estimates(int release) {
    const auto turnover = [](const Remainder& x) {
      return std::log1p(x.ratio) - 2 * std::log1p(-x.falls);
    };
    for (int g = 0; g < shape_.groups; ++g) {
      if (last_[g][release] != release) continue;
      for (int lag = 0; lag + shape_.step < shape_.lags; ++lag) {
        if (std::isnan(triangle_(g, release, lag))) continue;
        const int end =
            std::min(release + (shape_.lags - 1 - lag) / shape_.step,
                     shape_.releases - 1);
        const int ahead = last_[g][end] - release;
        const Remainder part = expect(g, release, lag, ahead);
        if (!(turnover(part) > 0)) continue;
        const double whole = turnover(expect(g, release, lag, shape_.lags));
        estimates_.push_back(
            {g, release, lag, ahead, part, turnover(part) / whole});
      }
    }
  }

  // Batches are left to the tails of the errors' distribution: one batch spoils
  // the estimates of every release before it, but is only one event.
  std::vector<Error> past_errors() const {
    std::vector<Error> errors;
    for (const Estimate& one : estimates_) {
      const auto cell = [&](const Triangle& values, int k) {
        return values(one.group, one.release + k, one.lag + k * shape_.step);
      };
      const double count = cell(triangle_, 0);
      double added = cell(triangle_, one.ahead) - count;
      for (int k = 1; k <= one.ahead; ++k) added -= cell(excess_, k);
      Error error = measure_error(one.expected, count, added);
      if (!(count + added > 0) || !std::isfinite(error.value)) continue;
      error.group = one.group;
      error.band = band_of(one.lag + shape_.step, shape_.step);
      error.weight *=
          square(one.seen) *
          std::exp2((one.release + 1 - shape_.releases) / kErrorMemory);
      errors.push_back(error);
    }
    return errors;
  }

  Shape shape_;
  Triangle triangle_;
  std::vector<std::vector<int>> last_;  // See last_releases().
  Triangle excess_;                     // What batches added to each cell.
  Learner rises_;
  Learner falls_;
  std::vector<Estimate> estimates_;
  Spread spread_;
};

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_DELAYS_H_
