# What a forecast asks of a fit. Each kind of fit has a method of both generics.

#' The data of each series that a fit observed
#' @param fit A fit of one group.
#' @return A list of cases objects, named by series if the user named them.
#' @noRd
observed_series <- function(fit) UseMethod("observed_series")

#' The reports that a fit expects after its data, and what a scenario would do
#' @inheritParams observed_series
#' @param grid List of `from` and `to`: consecutive intervals, in days since
#'   `fit$origin`. A flow is summed over each, and a level is read at its end.
#' @param series Integer: a place in `observed_series()`.
#' @param scenario `NULL`, or a list. `from` has sorted instants on the grid's
#'   clock, none before the end of the data. Every other element is as long,
#'   and each value holds until the next instant: `transmission` multiplies the
#'   rate of infection, and any other name gives a parameter's new value.
#' @return A list of vectors along the grid. `mean` is the complete report that
#'   is expected with no scenario, and `sd` the standard error of its log, which
#'   may be infinite. With a scenario, `effect` is the log of the factor by
#'   which it changes `mean`, and `effect_sd` the standard error of that.
#' @noRd
expected_reports <- function(fit, grid, series = 1L, scenario = NULL) {
  UseMethod("expected_reports")
}
