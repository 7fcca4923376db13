#include "smooth/linearised.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "number/scalar.h"
#include "smooth/priors.h"

namespace sirpars::smooth {
namespace {

// The state: these, the window of changes in log infections, any weekday
// harmonics, and with probes two copies of log R.
enum Slot { kLevel, kSlope, kStickySlot, kReport, kFirstLag };

// Scaled so that unit variances give each day's log effect a unit variance.
const std::array<Harmonics, 7> kBasis = [] {
  constexpr double kTurn = kTwoPi / 7;
  std::array<Harmonics, 7> basis{};
  for (int day = 0; day < 7; ++day) {
    for (int k = 0; k < 3; ++k) {
      basis[day][k] = std::cos(kTurn * day * (k + 1)) / std::sqrt(3.0);
      basis[day][k + 3] = std::sin(kTurn * day * (k + 1)) / std::sqrt(3.0);
    }
  }
  return basis;
}();

std::vector<double> shift_variances(const Mode& mode, Cause cause) {
  std::vector<double> variances(mode.path.log_infections.size(), 0);
  for (const Shift& shift : mode.shifts) {
    if (shift.cause != cause) continue;
    for (std::size_t k = 0; k < shift.probability.size(); ++k) {
      variances[shift.first + k] +=
          square(kShiftSd[cause]) * shift.probability[k];
    }
  }
  return variances;
}

}  // namespace

Week weekday_effects(const Harmonics& harmonics) {
  Week effects{};
  for (int day = 0; day < 7; ++day) {
    effects[day] = std::exp(std::inner_product(
        harmonics.begin(), harmonics.end(), kBasis[day].begin(), 0.0));
  }
  const double mean = std::accumulate(effects.begin(), effects.end(), 0.0) / 7;
  for (double& effect : effects) effect /= mean;
  return effects;
}

double force(const Problem& problem, const Calendar& calendar,
             const std::vector<double>& infections, int day) {
  return convolve(problem.generation, infections, day) +
         calendar.imported_force[day] + kLeastForce;
}

inline int Linearised::lag_slot(int day) const {
  return kFirstLag + (day + calendar.window) % calendar.window;
}

inline double Linearised::weekday(int day) const {
  return effects_.empty() ? 1 : effects_[day / 7][day % 7];
}

Count Linearised::count(std::size_t report, const Noise& noise) const {
  return {problem.y[report],
          noise[kDispersion] + square(problem.share_sd[report])};
}

void Linearised::expect_reports(const Mode& mode) {
  const Path& path = mode.path;
  const int length = static_cast<int>(path.log_infections.size());
  infections.resize(length);
  arrivals.resize(length);
  for (int day = 0; day < length; ++day) {
    infections[day] = std::exp(path.log_infections[day]);
    arrivals[day] = convolve(problem.delay, infections, day);
  }
  effects_.resize(path.weeks.size());
  std::transform(path.weeks.begin(), path.weeks.end(), effects_.begin(),
                 weekday_effects);
  reports.clear();
  for (const Piece& piece : calendar.pieces) {
    const bool is_past = piece.report < problem.y.size();
    if (!is_past && length == calendar.data_days) break;
    if (piece.is_first) reports.push_back({0, 0, 0, 1});
    const double steady = piece.length * weekday(piece.day) *
                          arrivals[piece.day] *
                          (is_past ? problem.share[piece.report] : 1);
    reports.back().steady += steady;
    reports.back().mean += steady * std::exp(path.sticky[piece.day]);
  }
}

// The priors on the first day. Infections before it are as many as on it.
void Linearised::begin(const Mode& mode) {
  const int first = kalman.assign(
      lag_slot(0),
      calendar.rough_log_infections[0] - mode.path.log_infections[0],
      square(kFirstInfectionsSd));
  for (int day = 1; day < calendar.window; ++day) {
    kalman.add(lag_slot(0), 1);
    kalman.assign(lag_slot(day), 0, 0);
  }
  const int level = kalman.assign(kLevel, 0, square(kFirstLevelSd));
  days.assign(infections.size(), {level, -1, first, -1, -1, 0});
  weeks.clear();
}

// Transmission is constant before the data.
void Linearised::step_transmission(const Mode& mode, int day,
                                   double shift_variance) {
  if (day < calendar.lead) return;
  const double kept = day > calendar.lead ? mode.drift.persistence : 0;
  const double drift = square(mode.drift.sd) * (1 - square(kept));
  double walk = square(kWanderSd) + shift_variance +
                mode.noise[kSurge] * mode.path.surge[day];
  if (mode.drift.persistence > 0) {
    kalman.add(kSlope, kept);
    days[day].slope = kalman.assign(kSlope, 0, drift);
    kalman.add(kSlope, 1);
  } else {
    walk += drift;
  }
  kalman.add(kLevel, 1);
  days[day].level = kalman.assign(kLevel, 0, walk);
}

// The slopes of sum_k weights[k] I(day - k) in the logs of the infections at
// lags `first` to `last`. Any longer lags are taken to move with the last, so
// that the slopes, times `scale`, make up their known `sum`.
void Linearised::add_lags(const std::vector<double>& weights, int day,
                          int first, int last, double scale, double sum) {
  last = std::min(last, static_cast<int>(weights.size()) - 1);
  if (last < first) return;
  const std::size_t top = kFirstLag + calendar.window - 1;
  std::size_t slot = lag_slot(day - first);
  Term* term = kalman.add_terms(last - first + 1);
  for (int lag = first; lag < last; ++lag) {
    const double part =
        scale * weights[lag] * infections[std::max(day - lag, 0)];
    *term++ = {slot, part};
    sum -= part;
    slot = slot == kFirstLag ? top : slot - 1;
  }
  *term = {slot, sum};
}

void Linearised::step_infections(const Mode& mode, int day) {
  const double total = force(problem, calendar, infections, day);
  const double same_day = problem.generation[0] * infections[day];
  const double gain = same_day_gain(same_day / total);
  kalman.add(kLevel, gain);
  add_lags(problem.generation, day, 1, calendar.window, gain / total,
           gain *
               (total - same_day - calendar.imported_force[day] - kLeastForce) /
               total);
  const double gap =
      mode.path.offset[day] + std::log(total) - mode.path.log_infections[day];
  const double usual = day < calendar.data_days
                           ? std::exp(calendar.rough_log_infections[day])
                           : infections[day];
  double chance = chance_variance(usual);
  if (day < calendar.lead) {
    chance += square(kHistorySd);
  } else if (day < calendar.lead + problem.start_day) {
    days[day].seeding_part =
        mode.noise[kSeeding] / (chance + mode.noise[kSeeding]);
    chance += mode.noise[kSeeding];
  }
  days[day].infections =
      kalman.assign(lag_slot(day), gain * gap, square(gain) * chance);
}

void Linearised::step_reporting(const Mode& mode, int day,
                                double shift_variance) {
  if (mode.noise[kWeekday] > 0 && day % 7 == 0) {
    const double variance = mode.noise[day == 0 ? kWeekday : kWeekdayDrift];
    for (int k = 0; k < kHarmonics; ++k) {
      kalman.add(weekday_slot_ + k, 1);
      const int step = kalman.assign(weekday_slot_ + k, 0, variance);
      if (k == 0) weeks.push_back(step);
    }
  }
  if (problem.overdispersed && day >= calendar.lead) {
    const double kept = day > calendar.lead ? kStickiness : 0;
    kalman.add(kStickySlot, kept);
    days[day].sticky = kalman.assign(
        kStickySlot, 0,
        mode.noise[kSticky] * (1 - square(kept)) + shift_variance);
  }
}

// Adds the slopes of a day's log effect, and returns their sum on the path.
double Linearised::add_weekday(const Mode& mode, int day, double scale) {
  if (mode.noise[kWeekday] == 0) return 0;
  double on_path = 0;
  for (int k = 0; k < kHarmonics; ++k) {
    double slope = kBasis[day % 7][k];
    for (int other = 0; other < 7; ++other) {
      slope -= effects_[day / 7][other] * kBasis[other][k] * (1.0 / 7);
    }
    kalman.add(weekday_slot_ + k, scale * slope);
    on_path += slope * mode.path.weeks[day / 7][k];
  }
  return on_path;
}

// A report's log mean moves as its days' do, each by its part of the mean.
void Linearised::add_piece(const Mode& mode, const Piece& piece) {
  const int day = piece.day;
  const std::size_t i = piece.report;
  const double sticky = mode.path.sticky[day];
  double part = 1;
  if (!(piece.is_first && piece.is_last)) {
    part = piece.length * weekday(day) * arrivals[day] * std::exp(sticky) *
           (i < problem.y.size() ? problem.share[i] : 1) / reports[i].mean;
  }
  if (!piece.is_first) kalman.add(kReport, 1);
  add_lags(problem.delay, day, 0, calendar.window - 1, part / arrivals[day],
           part);
  kalman.add(kStickySlot, part);
  const double on_path = sticky + add_weekday(mode, day, part);
  if (piece.is_last) {
    observe(mode, i, -part * on_path);
  } else {
    kalman.assign(kReport, -part * on_path, 0);
  }
}

// The working response and weight of Fisher scoring.
void Linearised::observe(const Mode& mode, std::size_t i, double constant) {
  Report& report = reports[i];
  if (i >= problem.y.size()) {
    report.step = kalman.probe(constant);
    return;
  }
  const Count seen = count(i, mode.noise);
  report.weight = problem.overdispersed ? seen.weight(report.mean) : 1;
  // Where the observed information is over twice the expected, Fisher's step
  // would overshoot, so Newton's takes over.
  const double spread = 1 + seen.dispersion * report.mean;
  const double excess =
      std::max((1 + seen.dispersion * seen.y) / spread / 2, 1.0);
  report.step = kalman.observe((seen.y / report.mean - 1) / excess, constant,
                               spread / (report.mean * excess * report.weight));
}

void Linearised::probe_day(int day) {
  kalman.add(kLevel, 1);
  days[day].probes = kalman.probe();
  kalman.add(lag_slot(day), 1);
  kalman.probe();
  add_lags(problem.delay, day, 0, calendar.window - 1, 1 / arrivals[day], 1);
  kalman.probe();
  const std::array<int, 2> kept{calendar.lead + problem.start_day,
                                calendar.data_days - 1};
  for (int k = 0; k < 2; ++k) {
    if (day != kept[k]) continue;
    kalman.add(kLevel, 1);
    kalman.assign(memory_slot_ + k, 0, 0);
  }
}

double Linearised::start_covariance() const {
  return kalman.covariance(memory_slot_, memory_slot_ + 1);
}

void Linearised::run(const Mode& mode, bool with_probes) {
  expect_reports(mode);
  weekday_slot_ = kFirstLag + calendar.window;
  memory_slot_ = weekday_slot_ + (mode.noise[kWeekday] > 0 ? kHarmonics : 0);
  kalman.restart(memory_slot_ + (with_probes ? 2 : 0));
  begin(mode);
  const std::vector<double> shifts = shift_variances(mode, kTransmission);
  const std::vector<double> lapses = shift_variances(mode, kReporting);
  auto piece = calendar.pieces.begin();
  for (int day = 0; day < static_cast<int>(days.size()); ++day) {
    step_transmission(mode, day, shifts[day]);
    if (day > 0) step_infections(mode, day);
    step_reporting(mode, day, lapses[day]);
    for (; piece != calendar.pieces.end() && piece->day == day; ++piece) {
      if (piece->report < reports.size()) add_piece(mode, *piece);
    }
    if (with_probes && day >= calendar.lead) probe_day(day);
  }
  kalman.smooth();
}

}  // namespace sirpars::smooth
