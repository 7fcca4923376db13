#include "glue-problem.h"

using namespace sirpars;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_assess(const Rcpp::List& problem,
                      const Rcpp::NumericVector& theta, double level) {
  const Problem core = as_problem(problem);
  return wrap_assessment(Inference(core, as_vector(theta)).assess(level),
                         core.size());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_intervals(const Rcpp::List& problem,
                                  const Rcpp::NumericVector& theta,
                                  bool outcomes, double level,
                                  double trusted_cutoff) {
  const Problem core = as_problem(problem);
  return wrap_intervals(
      Inference(core, as_vector(theta))
          .intervals(outcomes ? outcome_targets(core) : parameter_targets(core),
                     level, trusted_cutoff));
}

// `series` is a place in the enumeration Series.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_band(const Rcpp::List& problem,
                             const Rcpp::NumericVector& theta, int series,
                             const std::vector<double>& from,
                             const std::vector<double>& to, double level) {
  const Problem core = as_problem(problem);
  std::vector<Target> targets;
  targets.reserve(to.size());
  for (std::size_t i = 0; i < to.size(); ++i) {
    targets.push_back(
        series_target(core, static_cast<Series>(series), from.at(i), to[i]));
  }
  return wrap_intervals(
      Inference(core, as_vector(theta)).intervals(targets, level));
}

// `target` is a place among the parameter targets.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_profile(const Rcpp::List& problem,
                                const Rcpp::NumericVector& theta, int target,
                                double level, double extent) {
  const Problem core = as_problem(problem);
  const auto curve =
      Inference(core, as_vector(theta))
          .profile(parameter_targets(core).at(target), level, extent);
  Rcpp::NumericMatrix out(static_cast<int>(curve.size()), 2);
  for (int i = 0; i < out.nrow(); ++i) {
    out(i, 0) = curve[i][0];
    out(i, 1) = curve[i][1];
  }
  return out;
}

// The growth rate, and then its gradient.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_growth(const Rcpp::List& problem,
                               const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  const Measure growth =
      measure(parameter_targets(core).back(), seed_parameters(as_vector(theta)),
              core.size());
  Rcpp::NumericVector out = wrap_vector(growth.gradient, core.size());
  out.push_front(growth.value);
  return out;
}
