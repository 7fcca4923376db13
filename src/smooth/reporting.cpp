#include "smooth/reporting.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "number/scalar.h"
#include "smooth/priors.h"

namespace sirpars::smooth {
namespace {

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

void shift_variances(const Mode& mode, Cause cause, std::size_t series,
                     std::vector<double>& variances) {
  variances.assign(mode.log_infections.size(), 0);
  for (const Shift& shift : mode.shifts) {
    if (shift.cause != cause || shift.series != series) continue;
    for (std::size_t k = 0; k < shift.probability.size(); ++k) {
      variances[shift.first + k] +=
          square(kShiftSd[cause]) * shift.probability[k];
    }
  }
}

Count Reporter::count(std::size_t report, const Noise& noise) const {
  return {series.y[report],
          noise[kDispersion] + square(series.share_sd[report])};
}

double Reporter::power_variance() const {
  return kalman_.covariance(slots_.power, slots_.power);
}

void Reporter::expect_reports() {
  const Reporting& path = *path_;
  convolve(series.delay, infections_.on_path, arrivals);
  if (harmonics_ != path.weeks) {
    harmonics_ = path.weeks;
    effects_.resize(harmonics_.size());
    std::transform(harmonics_.begin(), harmonics_.end(), effects_.begin(),
                   weekday_effects);
  }
  reports.assign(series.y.size(), {0, 0, 0, 1});
  piece_means_.clear();
  for (const Piece& piece : schedule_.pieces) {
    const int day = piece.day;
    double lasting = path.share[day] + path.holiday[day];
    if (slots_.power >= 0)
      lasting += path.power * series.log_tests[piece.report];
    double steady = piece.length * series.share[piece.report] * arrivals[day];
    if (lasting != 0) steady *= std::exp(lasting);
    if (!effects_.empty()) steady *= effects_[day / 7][day % 7];
    reports[piece.report].steady += steady;
    reports[piece.report].mean +=
        piece_means_.emplace_back(steady * std::exp(path.sticky[day]));
  }
}

int Reporter::begin(const Mode& mode, int slot) {
  path_ = &mode.series[index_];
  const auto take = [&](bool is_needed, int count) {
    if (is_needed) slot += count;
    return is_needed ? slot - count : -1;
  };
  slots_ = {take(schedule_.pieces.size() > series.y.size(), 1),
            take(series.overdispersed, 1),
            take(index_ > 0, 2),
            take(!schedule_.kinds.empty(), 1),
            take(!series.log_tests.empty(), 1),
            take(path_->noise[kWeekday] > 0, kHarmonics)};
  expect_reports();
  shift_variances(mode, kReporting, index_, lapses_);
  if (index_ > 0) shift_variances(mode, kShare, index_, share_jumps_);
  days.assign(arrivals.size(), {});
  weeks.clear();
  next_piece_ = 0;
  return slot;
}

void Reporter::step_weekdays(int day) {
  const double variance = path_->noise[day == 0 ? kWeekday : kWeekdayDrift];
  for (int k = 0; k < kHarmonics; ++k) {
    const int step = kalman_.scale(slots_.weekday + k, 1, 0, variance);
    if (k == 0) weeks.push_back(step);
  }
}

void Reporter::step_share(int day) {
  const bool is_first = day == lead_;
  const double kept = is_first ? 0 : kSharePersistence;
  days[day].trend =
      kalman_.scale(slots_.share + 1, kept, 0,
                    path_->noise[kShareTrend] * (1 - square(kept)));
  kalman_.add(slots_.share, 1);
  kalman_.add(slots_.share + 1, 1);
  days[day].share =
      is_first ? kalman_.assign(slots_.share, schedule_.rough_log_share,
                                square(kFirstShareSd))
               : kalman_.assign(slots_.share, 0,
                                path_->noise[kShareWalk] + share_jumps_[day]);
}

void Reporter::step_holiday(int day) {
  const DayKind kind = schedule_.kinds[day];
  if (kind == DayKind::kOrdinary) return;
  const HolidayPrior prior =
      kind == DayKind::kHoliday ? kHolidayDip : kHolidayCatchUp;
  const double kept =
      schedule_.kinds[day - 1] == kind ? kHolidayCorrelation : 0;
  days[day].holiday =
      kalman_.scale(slots_.holiday, kept, (1 - kept) * prior.mean,
                    (1 - square(kept)) * square(prior.sd));
}

void Reporter::step(int day) {
  if (slots_.weekday >= 0 && day % 7 == 0) step_weekdays(day);
  if (day < lead_) return;
  if (slots_.power >= 0 && day == lead_) {
    power_step = kalman_.assign(slots_.power, kPowerMean, square(kPowerSd));
  }
  if (slots_.sticky >= 0) {
    const double kept = day > lead_ ? kStickiness : 0;
    days[day].sticky = kalman_.scale(
        slots_.sticky, kept, 0,
        path_->noise[kSticky] * (1 - square(kept)) + lapses_[day]);
  }
  if (slots_.share >= 0) step_share(day);
  if (slots_.holiday >= 0) step_holiday(day);
  const std::vector<Piece>& pieces = schedule_.pieces;
  while (next_piece_ < pieces.size() && pieces[next_piece_].day == day) {
    add_piece(next_piece_++);
  }
}

// Adds the slopes of a day's log effect, and returns their sum on the path.
double Reporter::add_weekday(int day, double scale) {
  double on_path = 0;
  for (int k = 0; k < kHarmonics; ++k) {
    double slope = kBasis[day % 7][k];
    for (int other = 0; other < 7; ++other) {
      slope -= effects_[day / 7][other] * kBasis[other][k] * (1.0 / 7);
    }
    kalman_.add(slots_.weekday + k, scale * slope);
    on_path += slope * path_->weeks[day / 7][k];
  }
  return on_path;
}

// The same for all that multiplies a piece's arrivals.
double Reporter::add_effects(const Piece& piece, double scale) {
  const int day = piece.day;
  double on_path = slots_.weekday >= 0 ? add_weekday(day, scale) : 0;
  const auto add = [&](int slot, double slope, double value) {
    kalman_.add(slot, scale * slope);
    on_path += slope * value;
  };
  if (slots_.sticky >= 0) add(slots_.sticky, 1, path_->sticky[day]);
  if (slots_.share >= 0) add(slots_.share, 1, path_->share[day]);
  if (days[day].holiday >= 0) add(slots_.holiday, 1, path_->holiday[day]);
  if (slots_.power >= 0) {
    add(slots_.power, series.log_tests[piece.report], path_->power);
  }
  return on_path;
}

// A report's log mean moves as its days' do, each by its part of the mean.
void Reporter::add_piece(std::size_t place) {
  const Piece& piece = schedule_.pieces[place];
  const double part = piece.is_first && piece.is_last
                          ? 1
                          : piece_means_[place] / reports[piece.report].mean;
  if (!piece.is_first) kalman_.add(slots_.sum, 1);
  infections_.add_lags(kalman_, series.delay, piece.day, 0,
                       part / arrivals[piece.day], part);
  const double constant = -part * add_effects(piece, part);
  if (piece.is_last) {
    observe(piece.report, constant);
  } else {
    kalman_.assign(slots_.sum, constant, 0);
  }
}

// The working response and weight of Fisher scoring.
void Reporter::observe(std::size_t i, double constant) {
  Report& report = reports[i];
  const Count seen = count(i, path_->noise);
  report.weight = series.overdispersed ? seen.weight(report.mean) : 1;
  // Where the observed information is over twice the expected, Fisher's step
  // would overshoot, so Newton's takes over.
  const double spread = 1 + seen.dispersion * report.mean;
  const double excess =
      std::max((1 + seen.dispersion * seen.y) / spread / 2, 1.0);
  report.step =
      kalman_.observe((seen.y / report.mean - 1) / excess, constant,
                      spread / (report.mean * excess * report.weight));
}

void Reporter::probe(int day) {
  infections_.add_lags(kalman_, series.delay, day, 0, 1 / arrivals[day], 1);
  if (slots_.share >= 0) kalman_.add(slots_.share, 1);
  days[day].probe = kalman_.probe();
}

}  // namespace sirpars::smooth
