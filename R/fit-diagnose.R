#' What the data cannot tell
#'
#' Says which quantities a fit identifies, and what else should limit trust in
#' it. Each finding comes with what to do next.
#'
#' A quantity is *identified* if the data, with any priors, set both ends of its
#' [interval][confint.sir_fit], however wide that is. A fixed quantity counts as
#' identified. Where an end is open, the printed fit gives only the interval,
#' and [tidy()][fit-methods] still has the estimate.
#'
#' | Finding | Meaning |
#' |---|---|
#' | `no_effect` | A parameter moves none of the series. |
#' | `several_waves` | The reports rise and fall more often than the curve. |
#' | `lack_of_fit` | The reports stay above or below the curve for long runs. |
#' | `not_identified` | Some intervals have an open end. |
#' | `from_prior` | The data add little to a prior. |
#' | `prior_conflict` | A prior conflicts with the data, at the 1% level. |
#' | `on_bound` | The best fit lies on the edge of a parameter's range. |
#' | `no_peak` | Neither the reports nor the curve have clearly fallen. |
#' | `rival_optimum` | A second optimum fits about as well. |
#' | `fixed_population` | With `N` fixed, R0 assumes full reporting. |
#' | `above_census` | `N` is clearly more than `census` and `immune` allow. |
#' | `late_start` | The curve starts above a sixth of its peak. |
#' | `untested` | The reports are too few to test the curve's shape. |
#' | `not_converged` | The search failed, for numerical reasons. |
#' | `impossible_path` | The search met a negative, infinite or stiff rate. |
#' | `interval_failed` | The search for the end of an interval failed. |
#'
#' A call that a finding recommends runs as it is printed, if the fit is called
#' `fit` and its collection `fits`. A period or generation time in it is only an
#' example that the data allow: put in the disease's own.
#' `vignette("methods")` gives the tests behind the findings, and
#' [smooth fits][smooth_fits] have findings of their own.
#'
#' @section What is known from where:
#' The column `known_from` is
#'
#' * `"prior"`, if adding the data to the priors cuts a quantity's variance by
#'   less than a fifth, and moves it by less than half a prior standard
#'   deviation;
#' * `"both"`, if adding the priors to the data more than halves its variance;
#' * `"data"` otherwise, or `NA` if it is fixed or not identified.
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
#'   `parameter`, `estimate`, `conf.low`, `conf.high`, `identified`, `fixed`,
#'   `on_bound` and `known_from`. Its attribute `findings` is a named character
#'   vector. For a collection there is a `group` column, and
#'   [glance()][sir_fits] has the findings.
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
  new_diagnosis(
    fit, table, identified = is_identified(table), fixed = is_held(table),
    on_bound = is_on_bound(rownames(table), fit),
    known_from = known_from(table, fit)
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
  # Beside an open end, the estimate is only where the search stopped.
  if (!is.null(shown$estimate)) shown$estimate[x$identified %in% FALSE] <- "?"
  if (all(shown[["known_from"]] %in% c("data", NA))) shown$known_from <- NULL
  print(shown, row.names = FALSE)
  if (!is.null(attr(x, "findings"))) {
    write_findings(attr(x, "findings"), "There are no findings.")
  }
  invisible(x)
}
