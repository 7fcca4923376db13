#include <cstddef>
#include <vector>

#include "direct/empirical.h"
#include "direct/ensemble.h"
#include "direct/moments.h"
#include "direct/schmitt.h"
#include "direct/susceptibles.h"
#include "direct/vanwyk-errors.h"
#include "direct/vanwyk.h"
#include "glue-lists.h"

namespace {

namespace direct = sirpars::direct;

direct::SusceptibleModel susceptible_model(const Rcpp::List& model) {
  return {model["beta"],
          model["gamma"],
          model["N"],
          model["S0"],
          model["I0"],
          static_cast<direct::Rule>(Rcpp::as<int>(model["rule"])),
          Rcpp::as<direct::Series>(model["time"])};
}

direct::VanWykModel vanwyk_model(const Rcpp::List& model) {
  return {model["N"], model["s0"], model["integral"], model["oversample"],
          Rcpp::as<std::vector<bool>>(model["used"])};
}

// A report that writes each time's estimates into a row of `table`.
auto write_rows(Rcpp::NumericMatrix& table) {
  return [&table](std::size_t row, const auto& estimates) {
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      table(row, k) = estimates[k];
    }
  };
}

// One row for each cell: the count, the mean and the variance.
Rcpp::NumericMatrix moments_table(const std::vector<direct::Moments>& cells) {
  Rcpp::NumericMatrix table(static_cast<int>(cells.size()), 3);
  for (std::size_t c = 0; c < cells.size(); ++c) {
    table(c, 0) = cells[c].count();
    table(c, 1) = cells[c].mean();
    table(c, 2) = cells[c].variance();
  }
  return table;
}

template <std::size_t Terms, typename Trace>
Rcpp::List ensemble_list(const Rcpp::NumericMatrix& series, int threads,
                         Trace trace) {
  const direct::Ensemble ensemble = direct::run_ensemble<Terms>(
      {series.begin(), static_cast<std::size_t>(series.nrow()),
       static_cast<std::size_t>(series.ncol())},
      threads, trace);
  return sirpars::Record()
      .put("moments", moments_table(ensemble.moments))
      .put("last", ensemble.last)
      .list();
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_empirical_rates(const std::vector<double>& s,
                               const std::vector<double>& i,
                               const std::vector<double>& r, double digits) {
  // R's own rounding, so that ties fall as they do in round().
  const auto rates = direct::empirical_rates(
      s, i, r, [digits](double x) { return R::fround(x, digits); });
  return sirpars::Record()
      .put("beta", rates.beta)
      .put("gamma", rates.gamma)
      .put("R0", rates.ratio)
      .list();
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_column_moments(const Rcpp::NumericMatrix& values) {
  std::vector<direct::Moments> cells(values.ncol());
  for (int column = 0; column < values.ncol(); ++column) {
    for (const double x : values.column(column)) cells[column].add(x);
  }
  return moments_table(cells);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_susceptibles(const Rcpp::NumericVector& net_rate,
                                     const Rcpp::List& model) {
  Rcpp::NumericMatrix table(static_cast<int>(net_rate.size()), 6);
  direct::trace_susceptibles(susceptible_model(model), net_rate.begin(),
                             write_rows(table));
  return table;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_susceptibles_ensemble(const Rcpp::NumericMatrix& series,
                                     const Rcpp::List& model, int threads) {
  const auto settings = susceptible_model(model);
  return ensemble_list<6>(series, threads, [&](const double* x, auto report) {
    direct::trace_susceptibles(settings, x, report);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_vanwyk(const Rcpp::NumericVector& counts,
                               const Rcpp::List& model) {
  Rcpp::NumericMatrix table(static_cast<int>(counts.size()), 4);
  direct::trace_vanwyk(vanwyk_model(model), counts.begin(), write_rows(table));
  return table;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_vanwyk_ensemble(const Rcpp::NumericMatrix& series,
                               const Rcpp::List& model, int threads) {
  const auto settings = vanwyk_model(model);
  return ensemble_list<3>(series, threads, [&](const double* x, auto report) {
    direct::trace_vanwyk(settings, x, report);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_vanwyk_errors(const std::vector<double>& counts,
                             const Rcpp::List& model) {
  const auto errors = direct::integral_form_errors(vanwyk_model(model), counts);
  return sirpars::Record()
      .put("covariance", Rcpp::NumericMatrix(2, 2, errors.covariance.data()))
      .put("freedom", errors.freedom)
      .list();
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_implied_prevalence(const std::vector<double>& counts,
                                           double gamma, double i0) {
  return direct::implied_prevalence(counts, gamma, i0);
}

// [[Rcpp::export(rng = false)]]
double cpp_averaged_beta(const std::vector<double>& counts,
                         const Rcpp::List& model,
                         const std::vector<double>& prevalence) {
  return direct::averaged_beta(vanwyk_model(model), counts, prevalence);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_log_line(const std::vector<double>& time,
                                 const std::vector<double>& x) {
  const auto line = direct::fit_log_line(time, x);
  return {line.intercept, line.slope};
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_schmitt(double rise, double fall, double peak) {
  const auto estimate = direct::schmitt_estimate(rise, fall, peak);
  return {estimate.beta, estimate.gamma, estimate.r0, estimate.population};
}
