#include "smooth/linearised.h"

#include <algorithm>
#include <cmath>

#include "number/scalar.h"
#include "smooth/priors.h"

namespace sirpars::smooth {

Linearised::Linearised(const Problem& problem, const Calendar& calendar)
    : problem(problem),
      calendar(calendar),
      infections{calendar.window, std::vector<double>(calendar.days)},
      level_slot_(calendar.window) {
  for (std::size_t s = 0; s < problem.series.size(); ++s) {
    reporters.emplace_back(problem, calendar, s, infections, kalman);
  }
}

// The priors on the first day. Infections before it are as many as on it.
void Linearised::begin(const Mode& mode) {
  const int first =
      kalman.assign(infections.slot(0),
                    calendar.rough_log_infections[0] - mode.log_infections[0],
                    square(kFirstInfectionsSd));
  for (int day = 1; day < calendar.window; ++day) {
    kalman.add(infections.slot(0), 1);
    kalman.assign(infections.slot(day), 0, 0);
  }
  const int level = kalman.assign(level_slot_, 0, square(kFirstLevelSd));
  days.assign(calendar.days, {level, first, -1, 1});
}

void Linearised::step_transmission(const Mode& mode, int day) {
  const double kept = day > calendar.lead ? mode.drift.persistence : 0;
  const double drift = square(mode.drift.sd) * (1 - square(kept));
  const double walk =
      calendar.pace * (square(kWanderSd) + calendar.unseen[day]) + jumps_[day] +
      mode.series[0].noise[kSurge] * mode.surge[day];
  if (slope_slot_ < 0) {
    days[day].level = kalman.scale(level_slot_, 1, 0, walk + drift);
    return;
  }
  // The slope's slot holds the trend, or else the whole fall from depletion.
  const bool depletes = mode.drift.depletes;
  if (!depletes) {
    kalman.scale(slope_slot_, kept, 0, drift);
  } else if (day == calendar.lead) {
    kalman.assign(slope_slot_, 0, square(kDepletionSd));
  }
  kalman.add(slope_slot_, depletes ? -mode.depletion[day] : 1);
  kalman.add(level_slot_, 1);
  days[day].level =
      kalman.assign(level_slot_, 0, depletes ? walk + drift : walk);
}

void Linearised::step_infections(const Mode& mode, int day) {
  const double force =
      local_force_[day] + calendar.imported_force[day] + kLeastForce;
  // Infections on the same day stand on both sides of the renewal equation.
  const double same_day = problem.generation[0] * infections.on_path[day];
  const double gain = 1 / std::max(1 - same_day / force, 0.05);
  const double scale = gain / force;
  kalman.add(level_slot_, gain);
  infections.add_lags(kalman, problem.generation, day, 1, scale,
                      scale * (local_force_[day] - same_day));
  const Noise& noise = mode.series[0].noise;
  double chance =
      square(kLeastChanceSd) +
      (1 + calendar.smallness * noise[kOffspring]) * calendar.scarcity[day];
  if (day < calendar.lead) chance += square(kHistorySd);
  if (is_seeding(day)) chance += noise[kSeeding];
  days[day].chance = chance;
  days[day].infections = kalman.assign(
      infections.slot(day), gain * (std::log(force) - mode.log_infections[day]),
      square(gain) * chance);
}

// A normal prior enters the filter as one more observation.
void Linearised::observe_anchor(const Mode& mode) {
  kalman.add(level_slot_, 1);
  if (mode.drift.persistence > 0) kalman.add(slope_slot_, kAnchorLead);
  kalman.observe(mode.anchor.mean, 0, mode.anchor.variance);
}

void Linearised::probe_day(int day) {
  kalman.add(level_slot_, 1);
  days[day].probes = kalman.probe();
  kalman.add(infections.slot(day), 1);
  kalman.probe();
  for (Reporter& reporter : reporters) reporter.probe(day);
  if (day == calendar.lead + problem.start_day) {
    kalman.add(level_slot_, 1);
    kalman.assign(start_slot_, 0, 0);
  }
}

double Linearised::start_covariance() const {
  return kalman.covariance(start_slot_, level_slot_);
}

void Linearised::run(const Mode& mode, bool with_probes) {
  std::transform(mode.log_infections.begin(), mode.log_infections.end(),
                 infections.on_path.begin(),
                 [](double x) { return std::exp(x); });
  convolve(problem.generation, infections.on_path, local_force_);
  shift_variances(mode, kTransmission, 0, jumps_);
  int slots = level_slot_ + 1;
  slope_slot_ =
      mode.drift.persistence > 0 || mode.drift.depletes ? slots++ : -1;
  start_slot_ = with_probes ? slots++ : -1;
  for (Reporter& reporter : reporters) slots = reporter.begin(mode, slots);
  kalman.restart(slots);
  begin(mode);
  for (int day = 0; day < calendar.days; ++day) {
    // Transmission is constant before the data.
    if (day >= calendar.lead) step_transmission(mode, day);
    if (day > 0) step_infections(mode, day);
    for (Reporter& reporter : reporters) reporter.step(day);
    if (with_probes && day >= calendar.lead) probe_day(day);
  }
  if (mode.anchor.variance > 0) observe_anchor(mode);
  kalman.smooth();
}

}  // namespace sirpars::smooth
