# What differs between a fit with finite parameters and a smooth one. The
# methods for `sir_fit` are in R/fit-*, and those for `sir_smooth` in
# R/smooth-*.

#' The fit, holding its intervals at a level so that methods can share them
#' @param fit A fit.
#' @param level Number: the level of the intervals.
#' @noRd
assessed <- function(fit, level = fit$level) {
  check_format(fit)
  check_fraction(level)
  UseMethod("assessed")
}

#' What limits trust in a fit, as sentences named by their kind
#' @param fit A fit that holds its assessment.
#' @noRd
findings <- function(fit) UseMethod("findings")

#' A fit's main estimates and a `note`, as text for a row of a collection
#' @inheritParams assessed
#' @noRd
main_estimates <- function(fit) UseMethod("main_estimates")

#' The variance of a report about its mean, in the fit's own family
#' @inheritParams assessed
#' @param mean Numeric vector.
#' @noRd
report_variance <- function(fit, mean) UseMethod("report_variance")

#' The curves that `predict()` can give
#' @inheritParams assessed
#' @noRd
curve_names <- function(fit) UseMethod("curve_names")

#' A curve over a grid, with its band if `level` is given
#' @inheritParams assessed
#' @param what String: one of `curve_names()`.
#' @param grid List of `from`, `to` and `time`.
#' @param level Number, or `NULL`.
#' @param weekday Logical: give counts any day-of-week effects?
#' @noRd
curve_table <- function(fit, what, grid, level = NULL, weekday = TRUE) {
  UseMethod("curve_table")
}

#' The first series of reports, with its `problem`, `fitted` values and curve
#' @inheritParams assessed
#' @noRd
first_series <- function(fit) UseMethod("first_series")
