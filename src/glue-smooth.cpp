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

smooth::Problem read_task(SEXP task) {
  smooth::Problem problem;
  problem.from = values(task, "from");
  problem.to = values(task, "to");
  problem.y = values(task, "y");
  problem.share = values(task, "share");
  problem.share_sd = values(task, "share_sd");
  problem.generation = values(task, "generation");
  problem.delay = values(task, "delay");
  problem.imported = values(task, "imported");
  problem.offset = values(task, "offset");
  problem.susceptible = number(task, "susceptible");
  problem.start_day = static_cast<int>(number(task, "start_day"));
  problem.overdispersed = number(task, "overdispersed") != 0;
  const double weekday = number(task, "weekday");
  problem.weekdays = std::isnan(weekday) ? smooth::Weekdays::kIfShown
                     : weekday != 0      ? smooth::Weekdays::kAlways
                                         : smooth::Weekdays::kNever;
  if (!problem.is_well_formed()) Rcpp::stop("The problem is malformed.");
  return problem;
}

Rcpp::List wrap_moments(const smooth::Moments& moments) {
  return sirpars::Record()
      .put("mean", moments.mean)
      .put("sd", moments.sd)
      .list();
}

SEXP wrap_fit(const smooth::Fit& fit) {
  if (!fit.found) return R_NilValue;
  return sirpars::Record()
      .put("converged", fit.converged)
      .put("reproduction", wrap_moments(fit.reproduction))
      .put("infections", wrap_moments(fit.infections))
      .put("arrivals", wrap_moments(fit.arrivals))
      .put("future", wrap_moments(fit.future))
      .put("shift", fit.shift)
      .put("fitted", fit.fitted)
      .put("weight", fit.weight)
      .put("effects", fit.weekday)
      .put("start_covariance", fit.start_covariance)
      .put("dispersion", fit.noise[smooth::kDispersion])
      .put("sticky", fit.noise[smooth::kSticky])
      .put("departure", fit.departure)
      .put("weekly_drift", fit.weekly_drift)
      .put("parameters", fit.parameters)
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
    for (int j = 0; j < weights.nrow(); ++j) kalman.add(j, weights(j, k));
    switch (static_cast<Kind>(kind.at(k))) {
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
