#include <cmath>
#include <string>
#include <vector>

#include "glue-lists.h"
#include "parallel/parallel.h"
#include "reports/observe.h"
#include "reports/screen.h"

namespace {

namespace reports = sirpars::reports;

// One row for each repair: its kind, the time of its report, and the amount.
Rcpp::RObject wrap_repairs(const reports::Repairs& repairs,
                           const double* time) {
  if (repairs.empty()) return R_NilValue;
  Rcpp::NumericMatrix out(static_cast<int>(repairs.size()), 3);
  int i = 0;
  for (const reports::Repair& repair : repairs) {
    out(i, 0) = static_cast<int>(repair.fault);
    out(i, 1) = time[repair.row];
    out(i++, 2) = repair.amount;
  }
  Rcpp::colnames(out) = Rcpp::CharacterVector{"fault", "time", "amount"};
  return out;
}

Rcpp::List wrap_observed(const reports::Observed& observed, const double* time,
                         bool dated) {
  const auto size = static_cast<R_xlen_t>(observed.series.size());
  Rcpp::NumericVector from(size);
  Rcpp::NumericVector to(size);
  Rcpp::NumericVector y(size);
  Rcpp::IntegerVector row(size);
  R_xlen_t i = 0;
  for (const reports::Report& report : observed.series) {
    from[i] = report.from;
    to[i] = report.to;
    y[i] = report.count;
    row[i++] = report.last_row + 1;
  }
  Rcpp::NumericVector origin = Rcpp::NumericVector::create(observed.origin);
  if (dated) origin.attr("class") = "Date";
  return sirpars::Record()
      .put("from", from)
      .put("to", to)
      .put("y", y)
      .put("row", row)
      .put("origin", origin)
      .put("repairs", wrap_repairs(observed.repairs, time))
      .list();
}

reports::Measure to_measure(const std::string& type) {
  if (type == "cumulative") return reports::Measure::kCumulative;
  return type == "prevalence" ? reports::Measure::kPrevalence
                              : reports::Measure::kNew;
}

}  // namespace

// Group g holds the rows from bounds[g] up to bounds[g + 1], counting from 0.
// `days` has one value for all rows, or one for each. `share` may be empty.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_observe(const Rcpp::NumericVector& time,
                       const Rcpp::NumericVector& end,
                       const Rcpp::NumericVector& days,
                       const Rcpp::NumericVector& count,
                       const Rcpp::NumericVector& share,
                       const Rcpp::IntegerVector& bounds,
                       const Rcpp::NumericVector& baseline_end,
                       const Rcpp::NumericVector& baseline_count,
                       const std::string& type, bool repair) {
  const bool dated = time.inherits("Date");
  const bool alike = days.size() == 1;
  Rcpp::List out(bounds.size() - 1);
  for (R_xlen_t g = 0; g < out.size(); ++g) {
    if (g % 256 == 255) sirpars::check_interrupt();
    const int first = bounds[g];
    const reports::Observed observed = reports::observe(
        {end.begin() + first, count.begin() + first,
         share.size() > 0 ? share.begin() + first : nullptr,
         bounds[g + 1] - first},
        [&](int i) { return days[alike ? 0 : first + i]; }, to_measure(type),
        {baseline_end[g], baseline_count[g]}, repair);
    out[g] = wrap_observed(observed, time.begin() + first, dated);
  }
  return out;
}

// The bounds of the runs of equal labels. R keeps one copy of each string.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_run_bounds(const Rcpp::CharacterVector& labels) {
  std::vector<int> bounds{0};
  const auto size = static_cast<int>(labels.size());
  for (int i = 1; i <= size; ++i) {
    if (i == size || STRING_ELT(labels, i) != STRING_ELT(labels, i - 1)) {
      bounds.push_back(i);
    }
  }
  return bounds;
}

// Whether times are finite and at least `step` apart within each group, and no
// count is infinite.
// [[Rcpp::export(rng = false)]]
bool cpp_is_ordered(const Rcpp::NumericVector& time,
                    const Rcpp::NumericVector& count,
                    const Rcpp::IntegerVector& bounds, double step) {
  for (R_xlen_t g = 1; g < bounds.size(); ++g) {
    const int first = bounds[g - 1];
    for (int i = first; i < bounds[g]; ++i) {
      if (!std::isfinite(time[i]) || std::isinf(count[i])) return false;
      if (i > first && time[i] - time[i - 1] <= step) return false;
    }
  }
  return true;
}

// Whether most of the groups that move at all move like a running total.
// [[Rcpp::export(rng = false)]]
bool cpp_looks_cumulative(const Rcpp::NumericVector& count,
                          const Rcpp::IntegerVector& bounds) {
  int votes = 0;
  for (R_xlen_t g = 1; g < bounds.size(); ++g) {
    const reports::Trend trend = reports::trend(count.begin() + bounds[g - 1],
                                                bounds[g] - bounds[g - 1]);
    if (trend == reports::Trend::kAccumulates) ++votes;
    if (trend == reports::Trend::kFluctuates) --votes;
  }
  return votes > 0;
}

// The greatest common divisor of whole numbers; zero if all are zero.
// [[Rcpp::export(rng = false)]]
double cpp_common_divisor(const Rcpp::NumericVector& values) {
  double divisor = 0;
  for (const double value : values) {
    divisor = reports::common_divisor(std::abs(value), divisor);
    if (divisor == 1) break;
  }
  return divisor;
}
