// An extended Kalman filter for an SIR epidemic whose transmission drifts.
#ifndef SIRPARS_FORECAST_FILTER_H_
#define SIRPARS_FORECAST_FILTER_H_

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "forecast/history.h"
#include "model/sirs.h"
#include "number/dual.h"

namespace sirpars::forecast {

// One filter's assumptions. Rates are per day and times in days; the rest are
// standard deviations unless said otherwise.
struct Settings {
  double gamma;        // The recovery rate.
  double waning;       // The rate at which immunity is lost.
  double reserve;      // Susceptibles left for each immune at the worst time.
  double reversion;    // The rate at which log R returns to zero.
  double drift;        // Of a day's step in log beta.
  double trend;        // Of the slope of log beta,
  double trend_days;   // and how long a slope lasts.
  double burst;        // Of passing changes in log beta,
  double burst_days;   // and how long they last.
  double effort;       // Of the log of the share of cases reported,
  double effort_days;  // and how long a change lasts.
  double backlog;      // Of the share of a day's reports that come a day late.
  double noise;        // Of a day's reports, relative to their mean.
  double weekday;      // Of the weekday effects at the start,
  double weekday_drift;  // and of a day's step in them.
};

struct Start {
  double time;
  double rate;  // Reports a day.
  double population;
  double susceptible;  // As a fraction.
};

class Filter {
 public:
  Filter(const Settings& settings, const Start& start)
      : set_(settings),
        population_(start.population),
        time_(start.time),
        daily_(decay_over(1)) {
    state_[kLogI] = std::log(start.rate / set_.gamma);
    state_[kS] = start.susceptible;
    state_[kLogR0] = -std::log(start.susceptible);
    cov_(kLogI, kLogI) = 1;
    cov_(kLogR0, kLogR0) = 0.25;
    cov_(kTrend, kTrend) = square(set_.trend);
    cov_(kBurst, kBurst) = square(set_.burst);
    cov_(kEffort, kEffort) = square(set_.effort);
    cov_(kBacklog, kBacklog) = square(set_.backlog);
    cov_(kShare, kShare) = 1;
    add_weekday_variance(square(set_.weekday));
  }

  // Takes in the count of the days (from, to], and returns its log predictive
  // density up to a constant. An incomplete count has been scaled up already.
  double observe(double from, double to, double count, Completeness known) {
    accumulate(from, to);
    const double expected = std::max(state_[kTotal], 0.0);
    if (known.sd > 0) allow_for_share(expected * known.sd);
    const double error = count - state_[kTotal];
    const double variance =
        cov_(kTotal, kTotal) + noise_ + (expected + 0.1) / known.share;
    const double z2 = square(error) / variance;
    // Huber's weight: no report counts for more than one kOutlier sds away.
    const double excess = std::max(std::sqrt(z2) / kOutlier, 1.0);
    update(error, variance * excess);
    allow_for_jump(excess > 1 ? std::log((count + 1) / (expected + 1)) : 0);
    return -0.5 * (std::log(variance) + (kTails + 1) * std::log1p(z2 / kTails));
  }

  // The total of the days (from, to], which must not precede the last call's.
  Moments predict(double from, double to) {
    accumulate(from, to);
    const double total = std::max(state_[kTotal], 0.05 * cases_);
    const double variance = std::max(cov_(kTotal, kTotal), 0.0) + noise_;
    return {std::log(total), variance / square(total)};
  }

 private:
  // I is in units of reported cases, and S is a fraction. R0 is beta / gamma.
  // kTotal sums the reports of the current interval. kShare is the error, in
  // sds, that the estimated shares of incomplete reports have in common.
  enum Index : unsigned char {
    kLogI,
    kS,
    kLogR0,
    kTrend,
    kBurst,
    kEffort,
    kBacklog,
    kTotal,
    kWeekday,
    kShare = kWeekday + 7,
    kSize
  };
  using Vector = Eigen::Matrix<double, kSize, 1>;
  using Matrix = Eigen::Matrix<double, kSize, kSize>;
  using Slope = Dual<double, 1>;

  static constexpr double kOutlier = 5;
  static constexpr double kTails = 5;  // Degrees of freedom of Student's t.
  static constexpr double kInfectionsPerReport = 20;
  static constexpr double kMaxLogR = 2.5;
  static constexpr double kMinS = 0.01;
  // Imported cases keep the epidemic from dying out for good.
  static constexpr double kMinLogI = -3;
  static constexpr double kInstant = 1e-6;

  // What is left of each passing effect after a step.
  struct Decay {
    double trend;
    double burst;
    double effort;
  };

  // The quantities of one step, at the state's mean.
  struct Step {
    double days;
    int weekday;  // The index of its effect in the state.
    Decay decay;
    double log_r;
    double force;       // The infections a day from one infective,
    double growth;      // and those less recoveries.
    Slope waning;       // The flow back to S, as a function of S.
    double infections;  // In the step.
    double escape;      // The share of susceptibles who escape them.
    double rate;        // Reports a day, before the weekday's effect.
    double share;       // The days' worth of reports that the step releases.
  };

  Decay decay_over(double days) const {
    return {std::exp(-days / set_.trend_days),
            std::exp(-days / set_.burst_days),
            std::exp(-days / set_.effort_days)};
  }

  void accumulate(double from, double to) {
    advance(from);
    state_[kTotal] = 0;
    cov_.col(kTotal).setZero();
    cov_.row(kTotal).setZero();
    noise_ = 0;
    cases_ = 0;
    advance(to);
  }

  // Steps end at midnight, so that each lies within one weekday.
  void advance(double to) {
    while (time_ < to - kInstant) {
      const double day = std::floor(time_ + kInstant);
      const double end = std::min(day + 1, to);
      const Step step = plan(end - time_, static_cast<int>(std::fmod(day, 7)));
      // F P F', as (P F')' F'.
      apply_jacobian(step);
      cov_.transposeInPlace();
      apply_jacobian(step);
      move_mean(step);
      add_noise(step);
      time_ = end;
    }
  }

  Step plan(double days, int weekday) const {
    Step step{};
    step.days = days;
    step.weekday = kWeekday + weekday;
    step.decay = days == 1 ? daily_ : decay_over(days);
    step.log_r = state_[kLogR0] + std::log(state_[kS]);
    set_flows(step);
    const double midway = state_[kLogI] + step.growth * days / 2;
    const double incidence = step.force * std::exp(midway);
    step.infections = incidence * days;
    step.escape = std::exp(-step.infections / (population_ * state_[kS]));
    step.rate = incidence * std::exp(state_[kEffort]);
    step.share = (1 + state_[step.weekday]) * days + state_[kBacklog];
    return step;
  }

  // The model's flows for one infective. Infections and recoveries are in
  // proportion to I, so these move log I. Infectives are few, so R is 1 - S.
  void set_flows(Step& step) const {
    const double r =
        std::exp(std::clamp(step.log_r + state_[kBurst], -kMaxLogR, kMaxLogR));
    Slope s(state_[kS]);
    s.slope[0] = 1;
    const Rates<Slope> rates{Slope(set_.gamma * r / state_[kS]),
                             Slope(set_.gamma),
                             {Slope(set_.waning), Slope(0.0)}};
    const auto flows =
        Sirs::flows<Slope>({{s, Slope(1.0), Slope(1.0) - s}}, rates);
    step.force = flows[Sirs::kOnset].value;
    step.growth = step.force - flows[Sirs::kRemoval].value;
    step.waning = flows[Sirs::kFlowCount - 1];
  }

  // I and S follow the flows, and d log R0 / dt = trend - reversion log(R0 S).
  void move_mean(const Step& step) {
    state_[kTotal] += step.rate * step.share;
    state_[kLogI] += step.growth * step.days;
    state_[kS] = state_[kS] * step.escape + step.waning.value * step.days;
    state_[kLogR0] +=
        (state_[kTrend] - set_.reversion * step.log_r) * step.days;
    state_[kTrend] *= step.decay.trend;
    state_[kBurst] *= step.decay.burst;
    state_[kEffort] *= step.decay.effort;
    state_[kBacklog] = 0;
    cases_ += step.rate * step.days;
    keep_in_bounds();
  }

  // Multiplies the covariance on the right by the transposed Jacobian of
  // move_mean(), which is sparse.
  void apply_jacobian(const Step& step) {
    const double days = step.days;
    const double hazard = step.infections / (population_ * state_[kS]);
    const Vector d_log_r = cov_.col(kLogR0) + cov_.col(kS) * (1 / state_[kS]);
    const Vector d_log_force = d_log_r + cov_.col(kBurst);
    const Vector d_log_infections =
        cov_.col(kLogI) + (1 + step.force * days / 2) * d_log_force;
    cov_.col(kTotal) +=
        step.rate *
        (std::max(step.share, 0.0) * (d_log_infections + cov_.col(kEffort)) +
         days * cov_.col(step.weekday) + cov_.col(kBacklog));
    cov_.col(kLogI) += step.force * days * d_log_force;
    cov_.col(kS) = (step.escape * (1 + hazard) + step.waning.slope[0] * days) *
                       cov_.col(kS) -
                   step.escape * hazard * state_[kS] * d_log_infections;
    cov_.col(kLogR0) += days * (cov_.col(kTrend) - set_.reversion * d_log_r);
    cov_.col(kTrend) *= step.decay.trend;
    cov_.col(kBurst) *= step.decay.burst;
    cov_.col(kEffort) *= step.decay.effort;
    cov_.col(kBacklog).setZero();
  }

  void add_noise(const Step& step) {
    const double days = step.days;
    // Chance in who infects whom, which matters when infectives are few.
    cov_(kLogI, kLogI) +=
        days * step.force /
        (kInfectionsPerReport * (std::exp(state_[kLogI]) + 1));
    cov_(kLogR0, kLogR0) += days * square(set_.drift);
    cov_(kTrend, kTrend) += square(set_.trend) * (1 - square(step.decay.trend));
    cov_(kBurst, kBurst) += square(set_.burst) * (1 - square(step.decay.burst));
    cov_(kEffort, kEffort) +=
        square(set_.effort) * (1 - square(step.decay.effort));
    add_weekday_variance(days * square(set_.weekday_drift));
    // What joins the backlog leaves this step's reports.
    const double late = days * square(set_.backlog);
    cov_(kBacklog, kBacklog) = late;
    cov_(kBacklog, kTotal) = cov_(kTotal, kBacklog) = -step.rate * late;
    cov_(kTotal, kTotal) += square(step.rate) * late;
    noise_ += square(step.rate * set_.noise) * std::max(step.share, 0.2 * days);
  }

  // The effects sum to zero: they move reports between days, and add none.
  void add_weekday_variance(double variance) {
    auto block = cov_.block<7, 7>(kWeekday, kWeekday);
    block.array() -= variance / 7;
    block.diagonal().array() += variance;
  }

  // Adds to the total an error of this sd. Half its variance is shared with the
  // other incomplete reports.
  void allow_for_share(double sd) {
    const double shared = sd * std::sqrt(0.5);
    state_[kTotal] += shared * state_[kShare];
    cov_.col(kTotal) += shared * cov_.col(kShare);
    cov_.row(kTotal) += shared * cov_.row(kShare);
    noise_ += square(shared);
  }

  // The update is linear in the count, which keeps totals unbiased however
  // reports are bunched. It asks for a relative change d in the reporting
  // rate, so the states on a log scale move by log(1 + d) and not by d.
  void update(double error, double variance) {
    const Vector cross = cov_.col(kTotal);
    Vector move = cross * (error / variance);
    const double change = move[kLogI] + move[kS] / state_[kS] + move[kLogR0] +
                          move[kBurst] + move[kEffort];
    if (std::abs(change) > 1e-8) {
      move.head<kBacklog>() *= std::log1p(std::max(change, -0.8)) / change;
    }
    state_ += move;
    cov_.noalias() -= cross * (cross.transpose() * (1 / variance));
    keep_in_bounds();
  }

  // One outlier is a fault of reporting. Two running on the same side may be a
  // new level, which the filter would otherwise take weeks to believe.
  void allow_for_jump(double log_ratio) {
    cov_(kLogI, kLogI) += std::clamp(log_ratio * last_outlier_, 0.0, 4.0);
    last_outlier_ = log_ratio;
  }

  void keep_in_bounds() {
    state_[kLogI] =
        std::clamp(state_[kLogI], kMinLogI, std::log(population_) + 1);
    state_[kS] = std::clamp(state_[kS], kMinS, 1.0);
    state_[kEffort] = std::clamp(state_[kEffort], -3.0, 3.0);
  }

  Settings set_;
  double population_;
  double time_;
  Decay daily_;
  Vector state_ = Vector::Zero();
  Matrix cov_ = Matrix::Zero();
  double cases_ = 0;  // kTotal without the effects of weekday and backlog.
  double noise_ = 0;  // The variance of the independent noise in kTotal.
  double last_outlier_ = 0;
};

}  // namespace sirpars::forecast

#endif  // SIRPARS_FORECAST_FILTER_H_
