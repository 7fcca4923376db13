// Days with no report, written as zero or left out, and the catch-up after.
#ifndef SIRPARS_REPORTS_SILENCES_H_
#define SIRPARS_REPORTS_SILENCES_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "reports/screen.h"
#include "reports/series.h"

namespace sirpars::reports {

// A rule applies when minus the log of the probability of the zeros, if they
// were true counts, exceeds this.
constexpr double kEvidence = 9;
// The same for forecasts, which spare only the zeros of very erratic series.
constexpr double kEagerEvidence = 0.5;
// With fewer cases a day than this, a zero is no surprise.
constexpr double kBusyRate = 4;

// The scale of one case: counts times 10 have the zeros of the counts.
inline double count_unit(const Series& series) {
  const bool whole = is_whole(series);
  double unit = 0;
  for (const Report& report : series) {
    if (report.count <= 0) continue;
    if (whole) {
      unit = common_divisor(report.count, unit);
      if (unit == 1) break;
    } else if (unit == 0 || report.count < unit) {
      unit = report.count;
    }
  }
  return unit;
}

// A cautious negative binomial size from the rates of positive[begin, end).
// For two gamma variates of shape k, ((a - b) / (a + b))^2 has mean
// 1 / (2k + 1). Trend, weekday effects and Poisson noise all lower the result,
// and so do two imagined pairs of shape 2, which matter in a short series.
inline double cautious_size(const Series& positive, std::size_t begin,
                            std::size_t end) {
  double sum = 0.4;
  double pairs = 2;
  for (std::size_t i = begin + 1; i < std::min(end, positive.size()); ++i) {
    const double a = positive[i - 1].rate();
    const double b = positive[i].rate();
    const double contrast = (a - b) / (a + b);
    sum += contrast * contrast;
    ++pairs;
  }
  return (pairs / sum - 1) / 2;
}

// A series cut into blocks, each a run of zeros and the positive report that
// ends it. Zeros at the very end belong to no block.
class Blocks {
 public:
  explicit Blocks(const Series& series)
      : series_(series), unit_(count_unit(series)) {
    std::size_t first = 0;
    for (std::size_t i = 0; i < series.size(); ++i) {
      if (series[i].count <= 0) continue;
      pools_.push_back(pool(series, first, i));
      bounds_.push_back(first = i + 1);
    }
  }

  std::size_t size() const { return pools_.size(); }
  const Report& operator[](std::size_t b) const { return pools_[b]; }
  std::size_t first(std::size_t b) const { return bounds_[b]; }
  std::size_t zeros(std::size_t b) const {
    return (b < size() ? bounds_[b + 1] - 1 : series_.size()) - bounds_[b];
  }

  // The evidence that the block's zeros are not true counts, if its report
  // looks like the cases of all its days; otherwise zero.
  double catch_up_evidence(std::size_t b) const {
    if (zeros(b) == 0) return 0;
    const double usual = median_rate(pools_, back(b, 4), b + 5, b);
    const double own_days = series_[bounds_[b + 1] - 1].days();
    const bool large =
        pools_[b].count > usual * std::sqrt(own_days * pools_[b].days());
    // Zeros before the first case are real unless the report makes up for all.
    const bool complete = b > 0 || pools_[b].rate() > 0.6 * usual;
    if (!large || !complete) return 0;
    return surprise(b, std::min(usual, pools_[b].rate()));
  }

  // The same for the block's first zero, judged only by the rate before it.
  double evidence_so_far(std::size_t b) const {
    if (b == 0 || zeros(b) == 0) return 0;
    const double rate = pool(series_, back(first(b), 7), first(b) - 1).rate();
    if (rate < kBusyRate) return 0;
    return surprise(b, rate) / std::sqrt(static_cast<double>(zeros(b)));
  }

  // The block a week before, if it has as many zeros; otherwise b itself.
  std::size_t week_before(std::size_t b) const {
    for (std::size_t i = back(b, 7); i < b; ++i) {
      if (pools_[b].to - pools_[i].to == 7 && zeros(i) == zeros(b)) return i;
    }
    return b;
  }

  // Whether the zeros are improbable even at the lowest rate nearby.
  bool is_silent(std::size_t b) const {
    if (b < 3) return false;
    double lowest = b < size() ? series_[bounds_[b + 1] - 1].rate() : INFINITY;
    for (std::size_t i = b - 3; i < std::min(size(), b + 3); ++i) {
      if (i != b) lowest = std::min(lowest, pools_[i].rate());
    }
    return lowest * series_[first(b)].days() >= 20 * unit_ &&
           surprise(b, lowest) > kEvidence;
  }

 private:
  // Minus the log of the probability of the block's zeros at a daily rate. For
  // each, P(0) = (1 + mean / size)^-size.
  double surprise(std::size_t b, double rate) const {
    const double size = cautious_size(pools_, back(b, 14), b + 15) / 2;
    const double mean = rate * series_[first(b)].days() / unit_;
    // Zeros in a row are not independent when weekends are quiet.
    return std::sqrt(static_cast<double>(zeros(b))) * size *
           std::log1p(mean / size);
  }

  const Series& series_;
  double unit_;
  Series pools_;
  std::vector<std::size_t> bounds_{0};
};

// A run of zeros that stands for days with no report.
struct Silence {
  double from;
  double to;
  bool open;  // No report has ended it yet, so its cases are still owed.
};

// For forecasts, where a false zero at the end does more harm than a real one
// pooled: the same test, with less evidence and with no look ahead. Pools
// each unlikely run of at most `longest` days with the report that ends it, and
// removes one that is open.
inline std::vector<Silence> pool_silences(Series& series, double longest) {
  const Blocks blocks(series);
  std::vector<Silence> silences;
  Series out;
  for (std::size_t b = 0; b <= blocks.size(); ++b) {
    const std::size_t first = blocks.first(b);
    const std::size_t end =
        std::min(first + blocks.zeros(b) + 1, series.size());
    if (blocks.evidence_so_far(b) > kEagerEvidence) {
      const Report zeros = pool(series, first, first + blocks.zeros(b) - 1);
      if (zeros.days() <= longest && is_unbroken(series, first, end)) {
        silences.push_back({zeros.from, zeros.to, b == blocks.size()});
        if (b < blocks.size()) out.push_back(blocks[b]);
        continue;
      }
    }
    for (std::size_t i = first; i < end; ++i) out.push_back(series[i]);
  }
  series = std::move(out);
  return silences;
}

// Which blocks are catch-ups. Blocks that repeat week after week stand or fall
// together, so that a habit is found where no one week would prove it.
inline std::vector<bool> find_catch_ups(const Blocks& blocks) {
  struct Chain {
    double strongest = 0;
    double sum = 0;
    int weeks = 0;
  };
  std::vector<Chain> chains(blocks.size());
  std::vector<std::size_t> head(blocks.size());
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    head[b] = b;
    if (blocks.zeros(b) == 0) continue;
    head[b] = head[blocks.week_before(b)];
    Chain& chain = chains[head[b]];
    const double evidence = blocks.catch_up_evidence(b);
    chain.strongest = std::max(chain.strongest, evidence);
    chain.sum += evidence;
    ++chain.weeks;
  }
  std::vector<bool> found(blocks.size() + 1, false);
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const Chain& chain = chains[head[b]];
    found[b] = chain.strongest > kEvidence ||
               (chain.weeks >= 4 && chain.sum > 1.5 * kEvidence);
  }
  return found;
}

// Whether the zeros that end a series only await their catch-up: they do if the
// five weeks before had one, after a silence at least half as long.
inline bool awaits_catch_up(const Series& series, const Blocks& blocks,
                            const std::vector<bool>& pooled) {
  const double start = blocks[blocks.size() - 1].to;
  const double days = series.back().to - start;
  for (std::size_t b = blocks.size(); b-- > 0 && blocks[b].to > start - 35;) {
    if (pooled[b] && days <= std::max(2 * blocks[b].days(), 7.0)) return true;
  }
  return false;
}

// Pools false zeros with their catch-up, and drops those that have none.
inline void repair_zeros(Series& series, Repairs& repairs) {
  const Blocks blocks(series);
  if (blocks.size() == series.size() || blocks.size() < 4) return;
  const std::vector<bool> pooled = find_catch_ups(blocks);
  Series out;
  for (std::size_t b = 0; b <= blocks.size(); ++b) {
    std::size_t i = blocks.first(b);
    const std::size_t end = std::min(i + blocks.zeros(b) + 1, series.size());
    if (pooled[b]) {
      out.push_back(blocks[b]);
      repairs.push_back({Fault::kCatchUp, blocks[b].last_row, blocks[b].count});
      continue;
    }
    if (blocks.zeros(b) > 0 &&
        (blocks.is_silent(b) ||
         (b == blocks.size() && awaits_catch_up(series, blocks, pooled)))) {
      repairs.push_back({Fault::kSilence, series[i].last_row, 0});
      i += blocks.zeros(b);
    }
    for (; i < end; ++i) out.push_back(series[i]);
  }
  series = std::move(out);
}

// What the report after a gap says about whether it holds the gap's cases.
struct GapEvidence {
  std::size_t index;
  double stretch;   // The cases expected with the gap, over those without.
  double ratio;     // Its rate, over the usual rate nearby.
  double log_odds;  // For a catch-up, against an ordinary report.
};

// The usual rate near a gap, log-linear in time between the medians of the
// three plain reports on each side, so that growth is not taken for a catch-up.
// Where no plain report follows, as when a series turns weekly, the line runs
// through the medians of the last seven and of the seven before.
class LocalRate {
 public:
  // plain[next] is the first report after the gap that follows no gap itself.
  LocalRate(const Series& plain, std::size_t next) {
    const std::size_t size = plain.size();
    const std::size_t width = next < size ? 3 : 7;
    const std::size_t split = next < size ? next : back(size, width);
    left_ = median_rate(plain, back(split, width), split, size);
    right_ = median_rate(plain, split, split + width, size);
    start_ = plain[back(split, width / 2 + 1)].middle();
    end_ = plain[std::min(split + width / 2, size - 1)].middle();
  }

  double at(double time) const {
    if (left_ <= 0) return right_;
    return left_ * std::pow(right_ / left_, (time - start_) / (end_ - start_));
  }

 private:
  double left_;
  double right_;
  double start_;
  double end_;
};

// With gamma noise of shape k the log likelihood ratio is
// k (ratio (1 - 1 / stretch) - log(stretch)).
inline std::vector<GapEvidence> weigh_gaps(const Series& series) {
  Series plain;
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (series[i].count > 0 && !follows_gap(series, i)) {
      plain.push_back(series[i]);
    }
  }
  std::vector<GapEvidence> gaps;
  if (plain.size() == series.size() || plain.size() < 3) return gaps;
  const double size = cautious_size(plain, 0, plain.size());
  const double unit = count_unit(series);
  std::size_t next = 0;
  for (std::size_t i = 1; i < series.size(); ++i) {
    if (!follows_gap(series, i)) continue;
    while (next < plain.size() && plain[next].to < series[i].to) ++next;
    const LocalRate local(plain, next);
    const double usual = local.at(series[i].middle());
    const double days = series[i].days();
    if (usual * days < 5 * unit) continue;
    const double span = series[i].to - series[i - 1].to;
    const double stretch =
        span * local.at(series[i].to - span / 2) / (days * usual);
    if (stretch < 1.5) continue;
    const double ratio = std::min(series[i].rate() / usual, 1.5 * stretch);
    // Poisson noise enters twice: in the report and in the usual rate.
    const double shape = 1 / (1 / size + 2 * unit / (usual * days));
    gaps.push_back({i, stretch, ratio,
                    shape * (ratio * (1 - 1 / stretch) - std::log(stretch))});
  }
  return gaps;
}

// Stretches a catch-up report back over the missing days before it. If the
// series as a whole shows the habit, every gap that could be one is taken so.
inline void repair_gaps(Series& series, Repairs& repairs) {
  const std::vector<GapEvidence> gaps = weigh_gaps(series);
  double log_odds = 0;
  double shortfall = 0;
  for (const GapEvidence& gap : gaps) {
    log_odds += std::max(gap.log_odds, -kEvidence);
    shortfall += 0.6 * (1 - 1 / gap.stretch) - (gap.ratio - 1) / gap.stretch;
  }
  const bool habit = log_odds > kEvidence && shortfall < 0;
  for (const GapEvidence& gap : gaps) {
    if (gap.log_odds < (habit ? -kEvidence / 2 : kEvidence)) continue;
    Report& report = series[gap.index];
    report.from = series[gap.index - 1].to;
    repairs.push_back({Fault::kCatchUp, report.last_row, report.count});
  }
}

}  // namespace sirpars::reports

#endif  // SIRPARS_REPORTS_SILENCES_H_
