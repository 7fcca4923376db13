#' What the data cannot tell
#'
#' Says which quantities a fit identifies, and what else should limit trust in
#' it. Each finding comes with what to do next.
#'
#' A quantity is *identified* if the data set both ends of its
#' [robust interval][confint.sir_fit], and the upper end is at most 5 times the
#' lower (10 times for `N`, 100 for `i0`). The interval that is judged is the
#' 99.75% one, or in general the one that misses a twentieth as often as the
#' fit's `level` allows. That is because a 95% interval which only just passes
#' is usually narrow by luck, and then often misses. The growth rate needs only
#' two finite ends. A fixed quantity counts as identified.
#'
#' | Finding | Meaning |
#' |---|---|
#' | `several_waves` | The reports rise and fall more often than the curve. |
#' | `lack_of_fit` | The reports stay above or below the curve for long runs. |
#' | `not_identified` | Some quantities fail the test above. |
#' | `on_bound` | The best fit lies on the edge of a parameter's range. |
#' | `no_peak` | Neither the reports nor the curve have clearly fallen. |
#' | `rival_optimum` | A second optimum, with another R0, fits about as well. |
#' | `fixed_population` | With `N` fixed, R0 assumes full reporting. |
#' | `above_census` | `N` is clearly more than `census` and `immune` allow. |
#' | `late_start` | The curve starts above a sixth of its peak. |
#' | `untested` | The reports are too few to test the curve's shape. |
#' | `not_converged` | The search failed, for numerical reasons. |
#' | `interval_failed` | The search for the end of an interval failed. |
#'
#' To test for lack of fit, a piecewise linear trend is added to the curve. The
#' model lacks fit if that trend passes an F test at the 1% level and moves the
#' curve by at least 5%. The test allows for a correlation of up to 0.7 between
#' neighbouring reports; noise that is more persistent cannot be told from a
#' wrong model. `vignette("methods")` has the other rules.
#'
#' @section The census and immunity:
#' Counts show only an effective population `N`, and the reproduction number
#' given whatever immunity there was at time 0. Two arguments of [fit_sir()] add
#' derived quantities, and do not change the fitted curve:
#'
#' * `immune` adds `R0_susceptible`, which is `R0 / (1 - immune)`: the number in
#'   a wholly susceptible population.
#' * `census` adds `reported`, which is `N / (census * (1 - immune))`: the share
#'   of infections that are counted, if the whole population mixes evenly.
#'
#' Fixing `N` at the census instead assumes that this share is 1.
#'
#' @param fit A fit, or a collection of fits.
#' @param ... Unused.
#' @return A data frame with a row for each parameter and derived quantity:
#'   `parameter`, `estimate`, `conf.low`, `conf.high`, `identified`, `fixed` and
#'   `on_bound`. Its attribute `findings` is a named character vector. For a
#'   collection there is a `group` column, and [glance()][sir_fits] has the
#'   findings.
#' @examples
#' early <- c(45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515)
#' diagnose(fit_sir(early, type = "cumulative"))
#' @export
diagnose <- function(fit, ...) {
  UseMethod("diagnose")
}

#' @export
diagnose.default <- function(fit, ...) {
  reject_argument(fit, "fit", "a fit from `fit_sir()` or `pars_harris()`")
}

#' @export
diagnose.sir_fits <- function(fit, ...) {
  check_no_dots(...)
  stack_groups(fit, function(one) c(unclass(diagnose(one))))
}

#' @export
diagnose.sir_fit <- function(fit, ...) {
  check_no_dots(...)
  fit <- assessed(fit)
  table <- term_intervals(fit, method = "robust")
  terms <- rownames(table)
  bound <- names(fit$theta)[fit$assessment$on_bound]
  new_diagnosis(
    fit, table, identified = is_identified(table), fixed = is_held(table),
    on_bound = terms %in% bound | duration_rates[terms] %in% bound
  )
}

#' A diagnosis
#' @param fit A fit that holds its assessment.
#' @param table Matrix with `interval_columns`, and a row for each term.
#' @param ... Named vectors: the other columns that `diagnose()` documents.
#' @noRd
new_diagnosis <- function(fit, table, ...) {
  columns <- c(
    list(parameter = rownames(table)), matrix_columns(table)[interval_columns],
    lapply(list(...), unname)
  )
  structure(
    list2DF(columns), findings = findings(fit),
    class = c("sir_diagnosis", "data.frame")
  )
}

#' Does a diagnosis say that the curve has the wrong shape?
#' @param diagnosis A result of `diagnose()`.
#' @noRd
has_wrong_shape <- function(diagnosis) {
  found <- names(attr(diagnosis, "findings"))
  any(c("lack_of_fit", "several_waves") %in% found)
}

#' @export
print.sir_diagnosis <- function(x, digits = 3, ...) {
  warn_unused(...)
  check_number(digits, 1, 22, whole = TRUE)
  shown <- as.data.frame(x)
  numbers <- intersect(interval_columns, names(x))
  shown[numbers] <- lapply(shown[numbers], format_number, digits)
  # An unidentified estimate is an accident of the noise.
  if (!is.null(shown$estimate)) shown$estimate[x$identified %in% FALSE] <- "?"
  print(shown, row.names = FALSE)
  if (!is.null(attr(x, "findings"))) write_findings(attr(x, "findings"))
  invisible(x)
}
