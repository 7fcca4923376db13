#include <cstddef>
#include <vector>

#include "glue-lists.h"
#include "parallel/parallel.h"
#include "smooth/fit.h"
#include "smooth/kalman.h"

namespace {

namespace smooth = sirpars::smooth;
using sirpars::number;
using sirpars::values;

smooth::Series read_smooth_series(SEXP list) {
  smooth::Series series;
  series.from = values(list, "from");
  series.to = values(list, "to");
  series.y = values(list, "y");
  series.share = values(list, "share");
  series.share_sd = values(list, "share_sd");
  series.log_tests = values(list, "log_tests");
  series.holidays = values(list, "holidays");
  series.delay = values(list, "delay");
  series.counts_people = number(list, "counts_people") != 0;
  series.overdispersed = number(list, "overdispersed") != 0;
  const double weekday = number(list, "weekday");
  series.weekdays = std::isnan(weekday) ? smooth::Weekdays::kIfShown
                    : weekday != 0      ? smooth::Weekdays::kAlways
                                        : smooth::Weekdays::kNever;
  return series;
}

smooth::Problem read_task(SEXP task) {
  smooth::Problem problem;
  problem.series =
      sirpars::read_each(sirpars::field(task, "series"), read_smooth_series);
  problem.generation = values(task, "generation");
  problem.imported = values(task, "imported");
  problem.start_day = static_cast<int>(number(task, "start_day"));
  if (!problem.is_well_formed()) Rcpp::stop("The problem is malformed.");
  return problem;
}

Rcpp::List wrap_moments(const smooth::Moments& moments) {
  return sirpars::Record()
      .put("mean", moments.mean)
      .put("sd", moments.sd)
      .list();
}

Rcpp::List wrap_smooth_series(const smooth::SeriesFit& fit) {
  return sirpars::Record()
      .put("arrivals", wrap_moments(fit.arrivals))
      .put("share", fit.share)
      .put("fitted", fit.fitted)
      .put("weight", fit.weight)
      .put("power", wrap_moments(fit.power))
      .put("effects", fit.weekday)
      .put("dispersion", fit.noise[smooth::kDispersion])
      .put("sticky", fit.noise[smooth::kSticky])
      .put("departure", fit.departure)
      .put("parameters", fit.parameters)
      .list();
}

SEXP wrap_fit(const smooth::Fit& fit) {
  if (!fit.found) return R_NilValue;
  Rcpp::List series(fit.series.size());
  for (R_xlen_t s = 0; s < series.size(); ++s) {
    series[s] = wrap_smooth_series(fit.series[s]);
  }
  return sirpars::Record()
      .put("converged", fit.converged)
      .put("reproduction", wrap_moments(fit.reproduction))
      .put("infections", wrap_moments(fit.infections))
      .put("shift", fit.shift)
      .put("start_covariance", fit.start_covariance)
      .put("weekly_drift", fit.weekly_drift)
      .put("series", series)
      .list();
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_smooth(const Rcpp::List& tasks, int threads) {
  const std::vector<smooth::Problem> problems =
      sirpars::read_each(tasks, read_task);
  std::vector<smooth::Fit> fits(problems.size());
  sirpars::parallel_for(fits.size(), threads, [&](std::size_t i) {
    fits[i] = smooth::fit(problems[i]);
  });
  Rcpp::List out(tasks.size());
  for (R_xlen_t i = 0; i < tasks.size(); ++i) out[i] = wrap_fit(fits[i]);
  return out;
}

// The smoother alone, for tests. Each column of `weights` is one step's sum,
// and `kind` is a place in Kalman::Kind. The result has each step's mean and
// variance, and then the log likelihood.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_kalman(const Rcpp::NumericMatrix& weights,
                               const std::vector<int>& kind,
                               const std::vector<int>& slot,
                               const std::vector<double>& constant,
                               const std::vector<double>& variance) {
  using Kind = smooth::Kalman::Kind;
  smooth::Kalman kalman;
  kalman.restart(weights.nrow());
  for (int k = 0; k < weights.ncol(); ++k) {
    const auto step = static_cast<Kind>(kind.at(k));
    for (int j = 0; j < weights.nrow() && step != Kind::kScale; ++j) {
      kalman.add(j, weights(j, k));
    }
    switch (step) {
      case Kind::kScale:
        kalman.scale(slot.at(k), weights(slot.at(k), k), constant.at(k),
                     variance.at(k));
        break;
      case Kind::kAssign:
        kalman.assign(slot.at(k), constant.at(k), variance.at(k));
        break;
      case Kind::kObserve:
        kalman.observe(constant.at(k), 0, variance.at(k));
        break;
      case Kind::kProbe:
        kalman.probe();
    }
  }
  kalman.smooth();
  std::vector<double> out;
  for (int k = 0; k < weights.ncol(); ++k) {
    out.insert(out.end(), {kalman[k].value, kalman[k].variance});
  }
  out.push_back(kalman.log_likelihood());
  return out;
}
