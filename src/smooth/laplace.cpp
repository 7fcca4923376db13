#include "smooth/laplace.h"

#include <algorithm>
#include <cmath>

#include "number/scalar.h"
#include "parallel/parallel.h"
#include "smooth/priors.h"

namespace sirpars::smooth {
namespace {

constexpr int kMostSteps = 40;
constexpr double kLongestMove = 1;  // of any log, in one step
// The error of a linearisation is of the order of the squared move.
constexpr double kPathTolerance = 0.01;
constexpr double kNoiseTolerance = 0.25;  // in log evidence, per hundred days

// The steps of one unknown. They shorten whenever they turn back, which ends
// the cycles that a fixed-point iteration can fall into.
class Damper {
 public:
  double step(double full) {
    const bool overshot = full * last_ < -0.5 * last_ * last_;
    reach_ = overshot ? reach_ / 2 : std::min(reach_ * 1.2, 1.0);
    last_ = full;
    return reach_ * full;
  }

 private:
  double last_ = 0;
  double reach_ = 1;
};

using NoiseDampers = std::vector<std::array<Damper, kVariances>>;

double limit(double move) {
  return std::clamp(move, -kLongestMove, kLongestMove);
}

// The slope of the evidence in the log of a variance is (seen - due) / 2.
struct Balance {
  double seen = 0;
  double due = 0;

  // `part` of the step's variance is the one sought. Huber's cap on a square
  // keeps an outlier from swelling it.
  void add(const Kalman::Step& step, double part = 1, double excess = 1) {
    const double squared = step.variance * step.score * step.score * excess;
    seen += part * std::min(squared, kOutlierDeviance);
    due += part * step.variance * step.information;
  }
};

Balance dispersion_balance(const Kalman& kalman, const Reporter& reporter,
                           const Reporting& path) {
  Balance sum;
  for (std::size_t i = 0; i < reporter.reports.size(); ++i) {
    const Reporter::Report& report = reporter.reports[i];
    const Kalman::Step& step = kalman[report.step];
    const double usual =
        1 / report.mean + reporter.count(i, path.noise).dispersion;
    sum.add(step, path.noise[kDispersion] / usual,
            usual / (step.variance * report.weight));
  }
  // Held parameters have used up some of the residuals' freedom.
  const auto reports = static_cast<double>(reporter.reports.size());
  sum.due *= std::max(1 - path.held_parameters / reports, 0.2);
  return sum;
}

Balance weekday_balance(const Kalman& kalman, const Reporter& reporter,
                        Variance kind) {
  Balance sum;
  for (std::size_t week = 0; week < reporter.weeks.size(); ++week) {
    if ((week == 0) != (kind == kWeekday)) continue;
    for (int k = 0; k < kHarmonics; ++k) {
      sum.add(kalman[reporter.weeks[week] + k]);
    }
  }
  return sum;
}

// Of the daily steps that hold a variance, among any others.
Balance daily_balance(const Kalman& kalman, const Reporter& reporter,
                      int Reporter::Day::*place, double variance) {
  Balance sum;
  for (const Reporter::Day& day : reporter.days) {
    if (day.*place < 0) continue;
    sum.add(kalman[day.*place], variance / kalman[day.*place].variance);
  }
  return sum;
}

Balance infection_balance(const Linearised& model, const Mode& mode,
                          Variance kind) {
  const double variance = mode.series[0].noise[kind];
  Balance sum;
  for (int t = model.calendar.lead; t < model.calendar.days; ++t) {
    const Linearised::Day& day = model.days[t];
    if (kind == kSurge) {
      const Kalman::Step& step = model.kalman[day.level];
      sum.add(step, variance * mode.surge[t] / step.variance);
    } else if (kind == kOffspring || model.is_seeding(t)) {
      const double scale = kind == kOffspring ? model.calendar.smallness *
                                                    model.calendar.scarcity[t]
                                              : 1;
      sum.add(model.kalman[day.infections], variance * scale / day.chance);
    }
  }
  return sum;
}

Balance balance(const Linearised& model, const Mode& mode, std::size_t series,
                Variance kind) {
  using Day = Reporter::Day;
  const Reporter& reporter = model.reporters[series];
  const double variance = mode.series[series].noise[kind];
  switch (kind) {
    case kDispersion:
      return dispersion_balance(model.kalman, reporter, mode.series[series]);
    case kSticky:
      return daily_balance(model.kalman, reporter, &Day::sticky,
                           variance * (1 - square(kStickiness)));
    case kShareWalk:
      return daily_balance(model.kalman, reporter, &Day::share, variance);
    case kShareTrend:
      return daily_balance(model.kalman, reporter, &Day::trend,
                           variance * (1 - square(kSharePersistence)));
    case kWeekday:
    case kWeekdayDrift:
      return weekday_balance(model.kalman, reporter, kind);
    default:
      return infection_balance(model, mode, kind);
  }
}

// The Fellner-Schall update (Wood and Fasiolo 2017), with an exponential prior
// on each standard deviation. Returns the gain in evidence that it expects.
double next_noise(const Linearised& model, const Mode& mode,
                  NoiseDampers& dampers, std::vector<Noise>& next) {
  double gain = 0;
  for (std::size_t s = 0; s < next.size(); ++s) {
    next[s] = mode.series[s].noise;
    for (int kind = 0; kind < kVariances; ++kind) {
      double& variance = next[s][kind];
      if (variance == 0) continue;
      const Balance sum = balance(model, mode, s, static_cast<Variance>(kind));
      const double seen = sum.seen + 1;
      const double due = sum.due + std::sqrt(variance) / kNoiseScales[kind];
      const double move = 2 * limit(std::log(seen / due) / 2);
      variance *= std::exp(dampers[s][kind].step(move));
      gain += (seen - due) * move / 2;
    }
  }
  return gain;
}

// What a series adds to the linear model's log likelihood: each working
// response's density is exchanged for its count's (Durbin and Koopman 1997).
double exchanged_density(const Kalman& kalman, const Reporter& reporter,
                         const Noise& noise) {
  double sum = 0;
  LogProduct variances;
  for (std::size_t i = 0; i < reporter.reports.size(); ++i) {
    const Kalman::Step& step = kalman[reporter.reports[i].step];
    const double mean = reporter.reports[i].mean *
                        std::exp(std::clamp(step.value, -20.0, 20.0));
    const Count count = reporter.count(i, noise);
    sum += reporter.series.overdispersed ? count.log_likelihood(mean)
                                         : -count.deviance(mean) / 2;
    sum += step.variance * square(step.score) / 2;
    variances.multiply(kTwoPi * step.variance);
  }
  return sum + variances.log() / 2;
}

// Laplace's approximation, with the priors of the noise and sudden changes.
double log_evidence(const Linearised& model, const Mode& mode) {
  double sum = model.kalman.log_likelihood();
  for (std::size_t s = 0; s < mode.series.size(); ++s) {
    const Noise& noise = mode.series[s].noise;
    sum += exchanged_density(model.kalman, model.reporters[s], noise);
    for (int kind = 0; kind < kVariances; ++kind) {
      const double sd = std::sqrt(noise[kind]) / kNoiseScales[kind];
      if (sd > 0) sum += std::log(sd) - sd;
    }
  }
  for (const Shift& shift : mode.shifts) sum += shift.log_prior;
  return sum;
}

// Moves a series' path towards the smoothed one.
void update_reporting(const Kalman& kalman, const Reporter& reporter,
                      Reporting& path) {
  const auto approach = [&](double& value, int step) {
    if (step >= 0) value += limit(kalman[step].value - value);
  };
  for (std::size_t t = 0; t < reporter.days.size(); ++t) {
    approach(path.sticky[t], reporter.days[t].sticky);
    approach(path.share[t], reporter.days[t].share);
    approach(path.holiday[t], reporter.days[t].holiday);
  }
  for (std::size_t week = 0; week < reporter.weeks.size(); ++week) {
    for (int k = 0; k < kHarmonics; ++k) {
      approach(path.weeks[week][k], reporter.weeks[week] + k);
    }
  }
  approach(path.power, reporter.power_step);
}

// The same for the whole path. Returns the mean square of the full move in log
// infections, on days with infections to speak of.
double update_path(const Linearised& model, std::vector<Damper>& dampers,
                   Mode& mode) {
  double squares = 0;
  for (std::size_t t = 0; t < model.days.size(); ++t) {
    const double full = model.kalman[model.days[t].infections].value;
    mode.log_infections[t] += dampers[t].step(limit(full));
    squares += full * full * std::min(model.infections.on_path[t], 1.0);
  }
  for (std::size_t s = 0; s < mode.series.size(); ++s) {
    update_reporting(model.kalman, model.reporters[s], mode.series[s]);
  }
  return squares / static_cast<double>(model.days.size());
}

}  // namespace

double effective_parameters(const Linearised& model, const Mode& mode,
                            std::size_t series, Variance kind) {
  return balance(model, mode, series, kind).due;
}

void find_mode(Linearised& model, Mode& mode) {
  std::vector<Damper> path_dampers(mode.log_infections.size());
  NoiseDampers noise_dampers(mode.series.size());
  std::vector<Noise> noise(mode.series.size());
  const double hundreds = std::max(model.calendar.days / 100.0, 1.0);
  for (int step = 1;; ++step) {
    check_interrupt();
    model.run(mode);
    const double gain = next_noise(model, mode, noise_dampers, noise);
    const double moved = update_path(model, path_dampers, mode);
    mode.converged =
        moved < kPathTolerance && gain < kNoiseTolerance * hundreds;
    if (mode.converged || step == kMostSteps || !std::isfinite(moved)) {
      mode.log_evidence = log_evidence(model, mode);
      return;
    }
    for (std::size_t s = 0; s < noise.size(); ++s) {
      mode.series[s].noise = noise[s];
    }
  }
}

}  // namespace sirpars::smooth
