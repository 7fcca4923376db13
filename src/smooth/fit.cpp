#include "smooth/fit.h"

#include <algorithm>
#include <cmath>

#include "number/scalar.h"
#include "smooth/laplace.h"
#include "smooth/priors.h"
#include "smooth/search.h"

namespace sirpars::smooth {
namespace {

// Until finish(), `sd` holds the weighted second moment.
void accumulate(Moments& moments, std::size_t place, double weight, double mean,
                double variance) {
  if (place >= moments.mean.size()) {
    moments.mean.resize(place + 1);
    moments.sd.resize(place + 1);
  }
  moments.mean[place] += weight * mean;
  moments.sd[place] += weight * (variance + mean * mean);
}

void finish(Moments& moments) {
  for (std::size_t k = 0; k < moments.sd.size(); ++k) {
    const double mean = moments.mean[k];
    moments.sd[k] = std::sqrt(std::max(moments.sd[k] - mean * mean, 0.0));
  }
}

double weekly_drift(const Drift& drift) {
  double pairs = 7;
  for (int lag = 1; lag < 7; ++lag) {
    pairs += 2 * (7 - lag) * std::pow(drift.persistence, lag);
  }
  return std::sqrt(pairs * drift.sd * drift.sd + 7 * kWanderSd * kWanderSd);
}

void add_days(const Linearised& model, const Mode& mode, double weight,
              Fit& fit) {
  const Calendar& calendar = model.calendar;
  for (int day = calendar.lead; day < calendar.days; ++day) {
    const auto add = [&](Moments& moments, int probe, double on_path) {
      const Kalman::Step& step = model.kalman[probe];
      accumulate(moments, day - calendar.lead, weight, on_path + step.value,
                 step.variance);
    };
    add(fit.reproduction, model.days[day].probes, 0);
    add(fit.infections, model.days[day].probes + 1, mode.log_infections[day]);
    for (std::size_t s = 0; s < fit.series.size(); ++s) {
      const Reporter& reporter = model.reporters[s];
      add(fit.series[s].arrivals, reporter.days[day].probe,
          std::log(reporter.arrivals[day]));
    }
  }
  fit.shift.resize(fit.reproduction.mean.size());
  for (const Shift& shift : mode.shifts) {
    if (shift.cause != kTransmission) continue;
    int day = shift.first - calendar.lead;
    for (const double probability : shift.probability) {
      fit.shift[std::max(day++, 0)] += weight * probability;
    }
  }
  fit.start_covariance +=
      weight * (model.start_covariance() +
                model.log_r(calendar.lead + model.problem.start_day) *
                    model.log_r(calendar.days - 1));
  fit.weekly_drift += weight * weekly_drift(mode.drift);
}

void add_reports(const Linearised& model, const Mode& mode, std::size_t series,
                 double weight, SeriesFit& fit) {
  const Reporter& reporter = model.reporters[series];
  fit.fitted.resize(reporter.reports.size());
  fit.weight.resize(reporter.reports.size());
  for (std::size_t i = 0; i < reporter.reports.size(); ++i) {
    const Reporter::Report& report = reporter.reports[i];
    const Kalman::Step& step = model.kalman[report.step];
    fit.fitted[i] += weight * report.steady;
    fit.weight[i] += weight * report.weight;
    fit.parameters += weight * (1 - step.variance * step.information);
  }
  fit.parameters +=
      weight * (mode.series[series].held_parameters -
                effective_parameters(model, mode, series, kSticky));
  if (reporter.power_step >= 0) {
    accumulate(fit.power, 0, weight, model.kalman[reporter.power_step].value,
               reporter.power_variance());
  }
}

void add_reporting(const Calendar& calendar, const Reporting& path,
                   double weight, SeriesFit& fit) {
  fit.share.resize(calendar.days - calendar.lead);
  double squares = 0;
  for (int day = calendar.lead; day < calendar.days; ++day) {
    squares += square(path.sticky[day]);
    fit.share[day - calendar.lead] += weight * path.share[day];
  }
  fit.departure +=
      weight * std::sqrt(squares / (calendar.days - calendar.lead));
  for (int kind = 0; kind < kVariances; ++kind) {
    fit.noise[kind] += weight * path.noise[kind];
  }
  if (path.weeks.empty()) return;
  const Week effects = weekday_effects(path.weeks.back());
  fit.weekday.resize(7);
  for (int day = 0; day < 7; ++day) {
    fit.weekday[day] += weight * effects[(day + calendar.lead) % 7];
  }
}

}  // namespace

Fit fit(const Problem& problem) {
  const Calendar calendar(problem);
  Linearised model(problem, calendar);
  const std::vector<Mode> modes = find_modes(model);
  Fit fit;
  if (modes.empty()) return fit;
  const double best = modes[0].log_evidence;
  double total = 0;
  for (const Mode& mode : modes) total += std::exp(mode.log_evidence - best);
  fit.series.resize(problem.series.size());
  double settled = 0;
  for (const Mode& mode : modes) {
    const double weight = std::exp(mode.log_evidence - best) / total;
    model.run(mode, true);
    add_days(model, mode, weight, fit);
    for (std::size_t s = 0; s < fit.series.size(); ++s) {
      add_reports(model, mode, s, weight, fit.series[s]);
      add_reporting(calendar, mode.series[s], weight, fit.series[s]);
    }
    if (mode.converged) settled += weight;
  }
  finish(fit.reproduction);
  finish(fit.infections);
  for (SeriesFit& one : fit.series) {
    finish(one.arrivals);
    finish(one.power);
  }
  const std::vector<double>& level = fit.reproduction.mean;
  fit.start_covariance -= level[problem.start_day] * level.back();
  fit.converged = settled > 0.5;
  fit.found = std::isfinite(fit.start_covariance + fit.series[0].parameters);
  return fit;
}

}  // namespace sirpars::smooth
