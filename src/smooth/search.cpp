#include "smooth/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "number/scalar.h"
#include "smooth/anchor.h"
#include "smooth/laplace.h"
#include "smooth/priors.h"
#include "smooth/shifts.h"

namespace sirpars::smooth {
namespace {

// Log evidence this far below the best is left out of the average, and this
// far below it is not worth improving.
constexpr double kNegligible = 3;
constexpr double kHopeless = 4;
// If halving the drift gains this much, doubling it is not tried.
constexpr double kClearRise = 1.5;

// Weekday effects stay if they take half of their six degrees of freedom, which
// is when they are larger than their errors. Those that only appear later must
// take all six, and end by moving some day this much.
constexpr double kLeastWeekdayParameters = 3;
constexpr double kLeastLateEffect = 0.15;

bool has_marked_day(const Harmonics& harmonics) {
  const Week effects = weekday_effects(harmonics);
  return std::any_of(effects.begin(), effects.end(), [](double effect) {
    return std::abs(effect - 1) > kLeastLateEffect;
  });
}

// Weekday effects hardly depend on the prior for transmission, so the first
// mode's serve for all, which makes the state much smaller.
void hold_weekdays(const Linearised& model, std::size_t series, Mode& mode) {
  Reporting& path = mode.series[series];
  const double first = effective_parameters(model, mode, series, kWeekday);
  const double all =
      first + effective_parameters(model, mode, series, kWeekdayDrift);
  const Series& reports = model.problem.series[series];
  // Where there is no other noise, drifting effects would stand in for it.
  const bool may_be_late = reports.overdispersed && all >= kHarmonics;
  if (reports.weekdays == Weekdays::kAlways ||
      first >= kLeastWeekdayParameters ||
      (may_be_late && has_marked_day(path.weeks.back()))) {
    path.held_parameters = all;
  } else {
    path.weeks.clear();
  }
  path.noise[kWeekday] = path.noise[kWeekdayDrift] = 0;
}

Reporting first_reporting(const Linearised& model, std::size_t index) {
  const Series& series = model.problem.series[index];
  const int days = model.calendar.days;
  Reporting path;
  path.sticky.assign(days, 0);
  path.holiday.assign(days, 0);
  path.share.assign(days, model.calendar.series[index].rough_log_share);
  path.power = kPowerMean;
  if (series.overdispersed) {
    path.noise[kDispersion] = 0.1;
    path.noise[kSticky] = 0.005;
  }
  if (series.weekdays != Weekdays::kNever) {
    path.weeks.assign((days + 6) / 7, Harmonics{});
    path.noise[kWeekday] = 0.05;
    path.noise[kWeekdayDrift] = 4e-4;
  }
  if (index > 0) {
    path.noise[kShareWalk] = square(kNoiseScales[kShareWalk]);
    path.noise[kShareTrend] = square(kNoiseScales[kShareTrend]);
  } else {
    path.noise[kOffspring] = square(kNoiseScales[kOffspring]);
    if (model.problem.start_day > 0) path.noise[kSeeding] = 1;
  }
  return path;
}

// A fall in R of I / total is one in log R of force / total. The last days'
// infections are only guessed, so they count for no more than the earlier peak.
std::vector<double> find_depletion(const Linearised& model) {
  const Calendar& calendar = model.calendar;
  std::vector<double> falls(calendar.days);
  double total = 1;
  double peak = 0;
  for (int day = calendar.lead; day < calendar.days; ++day) {
    if (day < calendar.days - calendar.unreported) {
      total += model.infections.on_path[day];
      peak = std::max(peak, model.local_force(day));
    }
    falls[day] = std::min(model.local_force(day), peak);
  }
  for (double& fall : falls) fall /= total;
  return falls;
}

// The mode under a free random walk, from which all others start.
Mode first_mode(Linearised& model) {
  const Calendar& calendar = model.calendar;
  Mode mode;
  mode.drift = {0, calendar.pace * kDriftPriors.back().first_sd};
  mode.log_infections = calendar.rough_log_infections;
  mode.surge.assign(calendar.days, 0);
  for (std::size_t s = 0; s < calendar.series.size(); ++s) {
    mode.series.push_back(first_reporting(model, s));
  }
  find_mode(model, mode);
  for (int day = calendar.lead; day < calendar.days; ++day) {
    mode.surge[day] = square(calendar.pace) * surge(model.log_r(day));
  }
  mode.series[0].noise[kSurge] = 0.04;
  mode.anchor = find_anchor(model);
  mode.depletion = find_depletion(model);
  for (std::size_t s = 0; s < mode.series.size(); ++s) {
    hold_weekdays(model, s, mode);
  }
  return mode;
}

// The same prior on a slower clock.
DriftPrior at_pace(const DriftPrior& prior, double pace) {
  const double scale = prior.persistence > 0 ? pace : std::sqrt(pace);
  return {std::pow(prior.persistence, pace), scale * prior.first_sd,
          scale * prior.median_sd, prior.log_weight};
}

class Search {
 public:
  explicit Search(Linearised& model) : model_(model) {}

  // Tries ever smaller and ever larger drifts, each from the last one's mode.
  void explore(const DriftPrior& prior, Mode centre) {
    centre.drift = {prior.persistence, prior.first_sd};
    visit(prior, centre);
    if (walk(prior, centre, 0.5) < kClearRise) walk(prior, centre, 2);
  }

  void try_depletion(Mode mode) {
    const double sd = model_.calendar.pace * kDepletionDrift;
    mode.drift = {0, sd, true};
    settle({0, sd, sd, kDepletionWeight}, mode);
  }

  std::vector<Mode> modes() && { return std::move(modes_); }

 private:
  double best() const {
    return modes_.empty() ? -HUGE_VAL : modes_[0].log_evidence;
  }

  // Scales the drift while the evidence lasts. Returns the first step's rise.
  double walk(const DriftPrior& prior, Mode mode, double ratio) {
    const double least = model_.calendar.pace * kLeastDriftSd;
    double first_rise = 0;
    for (int step = 0;
         (mode.drift.sd *= ratio) > least && mode.drift.sd < kMostDriftSd;
         ++step) {
      const double last = mode.log_evidence;
      visit(prior, mode);
      const double rise = mode.log_evidence - last;
      if (step == 0 && rise > 0) first_rise = rise;
      // The evidence is about concave, so the next step falls at least as far.
      if (!(rise > 0 || mode.log_evidence + rise > best() - kNegligible)) break;
    }
    return first_rise;
  }

  // Finds the mode with the sudden changes in hand, and then with any more.
  void visit(const DriftPrior& prior, Mode& mode) {
    redate_shifts(model_, mode);
    settle(prior, mode);
    for (const double least_promise : {0.0, 2.0}) {
      if (!add_shifts(mode, least_promise)) break;
      if (mode.shifts.size() > 1) redate_shifts(model_, mode);
      settle(prior, mode);
    }
  }

  // New changes promise their log odds. They are not worth fitting if twice
  // that would leave the mode without hope.
  bool add_shifts(Mode& mode, double least_promise) const {
    const std::vector<Shift> shifts = new_shifts(model_);
    double promise = 0;
    for (const Shift& shift : shifts) promise += std::max(shift.log_odds, 0.0);
    if (shifts.empty() || promise < least_promise ||
        mode.log_evidence + 2 * promise < best() - kHopeless) {
      return false;
    }
    mode.shifts.insert(mode.shifts.end(), shifts.begin(), shifts.end());
    return true;
  }

  void settle(const DriftPrior& prior, Mode& mode) {
    find_mode(model_, mode);
    const double z = std::log(mode.drift.sd / prior.median_sd) / kDriftSpread;
    mode.log_evidence += prior.log_weight - z * z / 2;
    if (!std::isfinite(mode.log_evidence)) return;
    const auto worse = std::find_if(
        modes_.begin(), modes_.end(),
        [&](const Mode& m) { return m.log_evidence < mode.log_evidence; });
    modes_.insert(worse, mode);
    while (modes_.back().log_evidence < best() - kNegligible) modes_.pop_back();
  }

  Linearised& model_;
  std::vector<Mode> modes_;
};

}  // namespace

std::vector<Mode> find_modes(Linearised& model) {
  const Mode first = first_mode(model);
  Search search(model);
  for (const DriftPrior& prior : kDriftPriors) {
    search.explore(at_pace(prior, model.calendar.pace), first);
  }
  search.try_depletion(first);
  return std::move(search).modes();
}

}  // namespace sirpars::smooth
