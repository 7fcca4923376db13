#include "smooth/shifts.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "smooth/priors.h"

namespace sirpars::smooth {
namespace {

constexpr int kReach = 7;    // the days either side over which a date is spread
constexpr int kRivals = 21;  // a step hides or mimics others within these days
constexpr double kLeastOdds = 0.25;  // for a change in R to be tried

// The log odds of a step of one kind on each day.
struct Channel {
  Cause cause;
  std::size_t series;
  std::vector<double> odds;
  double log_rate = 0;
};
using Odds = std::vector<Channel>;

// They are the prior rate times the Bayes factor. `place` gives a day's step.
template <class Place>
Channel channel(const Linearised& model, Cause cause, std::size_t series,
                const Place& place) {
  Channel out{cause, series, std::vector<double>(model.days.size(), -HUGE_VAL)};
  const double variance = kShiftSd[cause] * kShiftSd[cause];
  const double log_rate = std::log(model.calendar.pace * kShiftRate[cause]);
  out.log_rate = log_rate;
  for (std::size_t t = model.calendar.lead + 1; t < model.days.size(); ++t) {
    const Kalman::Step& step = model.kalman[place(t)];
    const double ratio = 1 + variance * std::max(step.information, 0.0);
    out.odds[t] =
        log_rate +
        (step.score * step.score * variance / ratio - std::log(ratio)) / 2;
  }
  return out;
}

Odds log_odds(const Linearised& model) {
  Odds odds;
  odds.push_back(channel(model, kTransmission, 0,
                         [&](std::size_t t) { return model.days[t].level; }));
  for (std::size_t s = 0; s < model.reporters.size(); ++s) {
    const std::vector<Reporter::Day>& days = model.reporters[s].days;
    if (days.back().sticky >= 0) {
      odds.push_back(channel(model, kReporting, s,
                             [&](std::size_t t) { return days[t].sticky; }));
    }
    if (days.back().share >= 0) {
      odds.push_back(channel(model, kShare, s,
                             [&](std::size_t t) { return days[t].share; }));
    }
  }
  return odds;
}

struct Candidate {
  const Channel* channel;
  int day;

  double log_odds() const { return channel->odds[day]; }
};

// The likeliest step within some days of a date.
Candidate likeliest(const Odds& odds, int centre, int reach) {
  Candidate best{odds.data(), centre};
  double top = best.log_odds();
  const int end =
      std::min(centre + reach + 1, static_cast<int>(odds[0].odds.size()));
  for (const Channel& one : odds) {
    for (int day = std::max(centre - reach, 0); day < end; ++day) {
      if (!(one.odds[day] > top)) continue;
      best = {&one, day};
      top = one.odds[day];
    }
  }
  return best;
}

// A real change takes some days, so each date shares with its neighbours.
void blur(std::vector<double>& p) {
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<double> out = p;
    for (std::size_t k = 0; k + 1 < p.size(); ++k) {
      const double flow = (p[k] - p[k + 1]) / 4;
      out[k] -= flow;
      out[k + 1] += flow;
    }
    p = out;
  }
}

// The change that is likeliest on a day, if the odds of one near it suffice.
std::optional<Shift> shift_near(const Candidate& candidate) {
  const auto& [cause, series, odds, log_rate] = *candidate.channel;
  const int day = candidate.day;
  // Its prior is that of one date, times the effective number of dates.
  Shift shift{cause, series, day, std::max(day - kReach, 0), {}, log_rate, 0};
  const auto begin = odds.begin() + shift.first;
  const auto end =
      odds.begin() + std::min(day + kReach + 1, static_cast<int>(odds.size()));
  const double top = *std::max_element(begin, end);
  double total = 0;
  for (auto at = begin; at != end; ++at) {
    total += shift.probability.emplace_back(std::exp(*at - top));
  }
  shift.log_odds = top + std::log(total);
  const double least = cause == kTransmission ? std::log(kLeastOdds) : 0;
  if (!(shift.log_odds > least)) return {};
  for (double& p : shift.probability) {
    p /= total;
    if (p > 0) shift.log_prior -= p * std::log(p);
  }
  blur(shift.probability);
  return shift;
}

void sort_by_date(std::vector<Shift>& shifts) {
  std::stable_sort(
      shifts.begin(), shifts.end(),
      [](const Shift& a, const Shift& b) { return a.centre < b.centre; });
}

}  // namespace

std::vector<Shift> new_shifts(const Linearised& model) {
  const Odds odds = log_odds(model);
  const double least = std::log(kLeastOdds / (2 * kReach + 1));
  std::vector<Shift> shifts;
  std::optional<Shift> doubtful;
  for (int day = 0; day < static_cast<int>(model.days.size()); ++day) {
    if (likeliest(odds, day, 0).log_odds() < least) continue;
    if (likeliest(odds, day, 1).day != day) continue;
    const Candidate best = likeliest(odds, day, kRivals);
    if (best.day != day) continue;
    const std::optional<Shift> shift = shift_near(best);
    if (!shift) continue;
    if (shift->log_odds > 0) {
      shifts.push_back(*shift);
    } else if (!doubtful || shift->log_odds > doubtful->log_odds) {
      doubtful = shift;
    }
  }
  // Modes with and without a doubtful change are averaged, so take just one.
  if (doubtful) shifts.push_back(*doubtful);
  return shifts;
}

// Every second change is taken out at once, so that the cost stays linear.
void redate_shifts(Linearised& model, Mode& mode) {
  sort_by_date(mode.shifts);
  std::vector<std::optional<Shift>> shifts(mode.shifts.begin(),
                                           mode.shifts.end());
  const auto keep = [&](std::size_t skipped) {
    mode.shifts.clear();
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      if (shifts[k] && k % 2 != skipped) mode.shifts.push_back(*shifts[k]);
    }
  };
  for (std::size_t half = 0; half < 2 && half < shifts.size(); ++half) {
    keep(half);
    model.run(mode);
    const Odds odds = log_odds(model);
    for (std::size_t k = half; k < shifts.size(); k += 2) {
      if (!shifts[k]) continue;
      shifts[k] = shift_near(likeliest(odds, shifts[k]->centre, kReach));
    }
  }
  keep(2);
}

}  // namespace sirpars::smooth
