// Learns the hazards one release at a time, so that every estimate rests only
// on what was known then.
#ifndef SIRPARS_NOWCAST_LEARNER_H_
#define SIRPARS_NOWCAST_LEARNER_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "nowcast/hazards.h"
#include "number/scalar.h"

namespace sirpars::nowcast {

// The releases over which a tally's weight halves: in the long run (in weeks,
// if releases are daily), and in the two accounts of the recent past.
constexpr double kLongMemory = 12;
constexpr double kMiddleMemory = 5;
constexpr double kShortMemory = 1.5;
// The same for the record by which the three are compared.
constexpr double kRecordMemory = 25;
// Huber's limit: a release counts as no more than this many sds above its mean.
constexpr double kBatchSds = 2.5;
// The prior of the squared coefficient of variation of a release's cases.
constexpr double kDispersion = 0.03;

inline double keep_for(double half_life) { return std::exp2(-1 / half_life); }

// What a release did to one count, in one direction.
struct Move {
  int group;
  int weekday;
  int lag;
  Tally tally;
  int release;        // The one that showed it,
  int shown_at;       // and the count's lag then.
  double excess = 0;  // The cases beyond Huber's limit.
};

class Learner {
 public:
  explicit Learner(const Shape& shape)
      : shape_(shape),
        tallies_(kMembers, Tallies(shape.groups, shape.cycle, shape.lags)),
        odds_(kMembers, Odds(shape.groups, shape.cycle, shape.lags)) {}

  // The odds of the memory that has lately predicted best, or of the longest.
  const Odds& odds(bool usual = false) const {
    return odds_[usual ? 0 : best_];
  }

  // Takes in one release, whose moves are sorted by group, and sets their
  // `excess`.
  void learn(std::vector<Move>& moves) {
    if (moves.empty()) return;
    forget();
    for (auto first = moves.begin(); first != moves.end();) {
      const auto last = std::find_if(first, moves.end(), [&](const Move& move) {
        return move.group != first->group;
      });
      learn_group(first, last);
      first = last;
    }
    for (Band& band : bands_) band.close_release();
    if (!has_moved_) return;
    odds_[0] = usual_odds(tallies_[0], shape_);
    for (int m = 1; m < kMembers; ++m) {
      odds_[m] = recent_odds(odds_[0], tallies_[m], shape_);
    }
    best_ = static_cast<int>(std::min_element(loss_.begin(), loss_.end()) -
                             loss_.begin());
  }

 private:
  static constexpr int kMembers = 3;
  using Moves = std::vector<Move>::iterator;

  // How much releases vary in one band of lags, beyond binomial chance.
  struct Band {
    double dispersion = kDispersion;
    double squares = 0;
    double weights = 0;
    int releases = 0;
    bool seen = false;

    void close_release() {
      dispersion = std::max((squares + 2 * kDispersion) / (weights + 2), 0.005);
      releases += seen;
      seen = false;
    }
  };

  // One group's moves in one band, and what each memory expected of them.
  struct Sums {
    double moved = 0;
    double stayed = 0;
    std::array<double, kMembers> mean{};
    double chance = 0;  // The binomial variance.
    double weight = 0;
    double kept = 1;  // The share of the moved cases within Huber's limit.
  };

  void forget() {
    const std::array<double, kMembers> memory{
        shape_.cycle == 1 ? 2 * kLongMemory : kLongMemory * shape_.cycle / 2,
        kMiddleMemory, kShortMemory};
    for (int m = 0; m < kMembers; ++m) {
      const double keep = keep_for(memory[m]);
      for (Tally& tally : tallies_[m]) {
        tally = {keep * tally.moved, keep * tally.stayed};
      }
      loss_[m] *= keep_for(kRecordMemory);
    }
    for (Band& band : bands_) {
      band.squares *= keep_for(memory[0]);
      band.weights *= keep_for(memory[0]);
    }
  }

  void learn_group(Moves first, Moves last) {
    std::array<Sums, kBands> sums;
    for (auto move = first; move != last; ++move) {
      expect(sums[band_of(move->lag, shape_.step)], *move);
    }
    for (int b = 0; b < kBands; ++b) judge(sums[b], bands_[b]);
    for (auto move = first; move != last; ++move) {
      const Sums& own = sums[band_of(move->lag, shape_.step)];
      move->excess = (1 - own.kept) * move->tally.moved;
      has_moved_ = has_moved_ || move->tally.moved > 0;
      for (Tallies& tallies : tallies_) {
        Tally& tally = tallies(move->group, move->weekday, move->lag);
        tally.moved += own.weight * own.kept * move->tally.moved;
        tally.stayed += own.weight * move->tally.stayed;
      }
    }
  }

  void expect(Sums& sums, const Move& move) const {
    const double cases = move.tally.moved + move.tally.stayed;
    sums.moved += move.tally.moved;
    sums.stayed += move.tally.stayed;
    for (int m = 0; m < kMembers; ++m) {
      const double odds = odds_[m](move.group, move.weekday, move.lag);
      const double mean = cases * odds / (1 + odds);
      sums.mean[m] += mean;
      if (m == best_) sums.chance += mean / (1 + odds);
    }
  }

  // Sets the quasi-likelihood weight and Huber's limit, and scores the members.
  void judge(Sums& sums, Band& band) {
    const double cases = sums.moved + sums.stayed;
    if (cases == 0) return;
    band.seen = true;
    if (band.releases < 2) {
      const double chance = sums.moved * sums.stayed / cases;
      sums.weight = 1 / (1 + band.dispersion * chance);
      return;
    }
    const double mean = sums.mean[best_];
    const double variance =
        0.25 + sums.chance + band.dispersion * square(sums.chance);
    const double moved =
        std::min(sums.moved, mean + kBatchSds * std::sqrt(variance));
    // The limit is on the hazard, since a batch swells its own denominator.
    if (moved < sums.moved) {
      sums.kept = moved / (cases - moved) * sums.stayed / sums.moved;
    }
    // A release that brought far too little gets Huber's weight instead.
    const double short_by = (mean - moved) / (kBatchSds * std::sqrt(variance));
    sums.weight =
        1 / (1 + band.dispersion * sums.chance) / std::max(short_by, 1.0);
    const double precision = square(band.dispersion * sums.chance / variance);
    band.squares += square(band.dispersion / variance) *
                    (square(moved - mean) - sums.chance);
    band.weights += precision;
    for (int m = 0; m < kMembers; ++m) {
      loss_[m] += std::log1p(square(moved - sums.mean[m]) / (4 * variance));
    }
  }

  Shape shape_;
  std::vector<Tallies> tallies_;  // By memory, the longest first.
  std::vector<Odds> odds_;
  std::array<double, kMembers> loss_{};
  std::array<Band, kBands> bands_{};
  int best_ = 0;
  bool has_moved_ = false;
};

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_LEARNER_H_
