#include "glue-problem.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <utility>

#include "observe/reporting.h"

namespace sirpars {
namespace {

template <class Choice>
Choice as_choice(SEXP value, std::initializer_list<const char*> names) {
  const auto found =
      std::find(names.begin(), names.end(), Rcpp::as<std::string>(value));
  if (found == names.end()) Rcpp::stop("Unknown setting in the problem.");
  return static_cast<Choice>(found - names.begin());
}

int model_index(const std::string& name) {
  for (int index = 0; index < model_count(); ++index) {
    if (name == layout_of(index).name) return index;
  }
  Rcpp::stop("Unknown model.");
}

Lags as_lags(SEXP lags) {
  return {number(lags, "steps_per_day"), values(lags, "generation"),
          values(lags, "delay"), values(lags, "imported")};
}

Reporting as_reporting(SEXP problem) {
  Reporting out;
  out.dispersion = number(problem, "dispersion");
  const Values effects = values(problem, "effects");
  out.has_weekday = effects.size() == out.weekday.size();
  if (out.has_weekday) {
    std::copy(effects.begin(), effects.end(), out.weekday.begin());
  }
  return out;
}

void check_shape(const Problem& problem) {
  const auto fits = [&](const Values& values, bool optional) {
    return values.size() == problem.length() || (optional && values.empty());
  };
  if (problem.y.empty() || !fits(problem.from, false) ||
      !fits(problem.to, false) || !fits(problem.share, true) ||
      !fits(problem.share_variance, true) || !fits(problem.trials, true) ||
      problem.periods() > kMaxPeriods) {
    Rcpp::stop("The problem is malformed.");
  }
}

}  // namespace

double p_value(const FTest& test) {
  return R::pf(test.ratio, test.numerator_df, test.denominator_df, 0, 0);
}

bool needs_weekday(const Problem& problem, SEXP plan) {
  constexpr double kSignificance = 0.01;
  const double asked = number(plan, "weekday");
  if (asked == 0 || !allows_weekday(problem)) return false;
  return !std::isnan(asked) || p_value(test_weekday(problem)) < kSignificance;
}

Problem as_form(SEXP list) {
  Problem out;
  out.model = model_index(Rcpp::as<std::string>(field(list, "model")));
  out.states = out.layout().states;
  out.extras = out.layout().extra_count;
  out.discrete = is_true(list, "discrete");
  for (const double unit : values(list, "time_unit")) out.time_unit = unit;
  SEXP lags = field(list, "lags");
  if (!Rf_isNull(lags)) out.lags = as_lags(lags);
  return out;
}

Problem as_problem(SEXP problem) {
  Problem out = as_form(problem);
  out.from = values(problem, "from");
  out.to = values(problem, "to");
  out.y = values(problem, "y");
  out.observed =
      as_choice<Observed>(field(problem, "observed"),
                          {"incidence", "prevalence", "removals", "total"});
  out.family = as_choice<Family>(field(problem, "family"),
                                 {"negbin", "poisson", "gaussian", "binomial"});
  out.changes = values(problem, "changes");
  out.fixed = as_vector(field(problem, "fixed"));
  out.share = values(problem, "share");
  out.trials = values(problem, "trials");
  out.dispersion_fixed = is_true(problem, "dispersion_fixed");
  out.share_variance = values(problem, "share_sd");
  for (double& sd : out.share_variance) sd *= sd;
  check_shape(out);
  return with_reporting(std::move(out), as_reporting(problem));
}

Vector as_vector(const Rcpp::NumericVector& values) {
  Vector out;
  out.fill(NAN);
  std::copy_n(values.begin(), std::min<R_xlen_t>(values.size(), kMaxParameters),
              out.begin());
  return out;
}

Rcpp::NumericVector wrap_vector(const Vector& values, int size) {
  return {values.begin(), values.begin() + size};
}

Rcpp::NumericMatrix wrap_matrix(const Matrix& values, int size) {
  Rcpp::NumericMatrix out(size, size);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) out(j, k) = values[j][k];
  }
  return out;
}

}  // namespace sirpars
