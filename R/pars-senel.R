#' Senel's least squares fit to cumulative cases
#'
#' Fits the SIR model of [fit_sir()] by least squares on the running total of
#' cases. Time 0 is the first report with a case, when `I = i0 * N` and nobody
#' has been removed. Rates are per day. The model takes them as constant, and
#' the cases as one wave in a closed population that mixes evenly.
#'
#' Early in a wave the data give `beta - gamma` but hardly the two apart, so the
#' joint estimates slide along a ridge from one day to the next. The paper's
#' remedy, and the default here, is to take `gamma` from other evidence. It
#' calls that single parameter estimation, although `N` and `i0` are still
#' fitted.
#'
#' The effective reproduction number `Re` is
#' \eqn{(\beta / \gamma) S / N}{(beta / gamma) S / N} on the last day. It falls
#' only as `S` does, so the model explains any slowing by immunity in a small
#' `N`.
#'
#' The paper runs Batista's program, which mixes the errors of the totals and of
#' the daily counts in three ways and keeps the fit with the smallest `N`. This
#' function finds the optimum for the totals alone. The paper has no intervals.
#' The errors of running totals accumulate, so [fit_sir()], which fits their
#' increments, is the better source of them.
#'
#' @param cumulative Numeric vector: the running total on each day, with `NA`
#'   where it is missing. Or a data frame of one series, such as a cases object,
#'   with the totals in `count` and their dates or days in `time`.
#' @param gamma Number: the removal rate, or `NULL` to estimate it too.
#' @param ... Unused; the arguments after it must be named.
#' @param N Number: the population, to hold it fixed; or `NULL` to estimate it.
#' @param alpha Number: the significance level of any intervals that the fit's
#'   methods are asked for.
#' @return A fit with [all the methods][fit-methods] of [fit_sir()], whose
#'   fitted values are totals, whose plot has no bands, and whose `tidy()` has a
#'   row for `Re`. It also answers `$estbeta`, `$estgamma`, `$R0` and `$Re`.
#'   `$lowerbeta`, `$upperbeta`, `$lowergamma` and `$uppergamma` are `NA`.
#' @seealso [senel_stability()] for its tests, and `vignette("senel")` for
#'   the paper's experiments.
#' @references
#' Senel K, Ozdinc M, Ozturkcan S. Single parameter estimation approach for
#' robust estimation of SIR model with limited and noisy data: the case for
#' COVID-19.
#' @examples
#' countries <- paper_data("ten_countries")
#' turkey <- subset(countries, group == "Turkey" & time <= "2020-04-21")
#' fit <- pars_senel(turkey)
#' fit
#' coef(update(fit, gamma = NULL))
#' @export
pars_senel <- function(cumulative, gamma = 0.2, ...,
                       N = NULL, # nolint: object_name_linter.
                       alpha = 0.05) {
  run_plan(plan_senel(environment(), ...))
}

#' The plan of a call to `pars_senel()`
#' @param args Environment: the call's arguments.
#' @param ... The call's dots.
#' @noRd
plan_senel <- function(args, ...) {
  check_no_dots(...)
  fixed <- c(
    gamma = if (!is.null(args$gamma)) check_removal_rate(args$gamma),
    N = if (!is.null(args$N)) unname(check_positive(args$N, "N"))
  )
  level <- 1 - check_fraction(args$alpha, "alpha")
  totals <- from_first_case(read_totals(args$cumulative))
  to <- as.double(totals$time) - as.double(totals$time[1])
  problem <- new_problem(
    list(from = c(0, to)[seq_along(to)], to = to, y = totals$count),
    observed = "total", fixed = fixed
  )
  check_senel_problem(problem)
  # A date's total stands at the end of that day, which is the next one's start.
  origin <- totals$time[1] + inherits(totals$time, "Date")
  plan_lean(problem, finish = finish_senel, about = list(
    origin = origin, time = totals$time, level = level, method = "none",
    data = args$cumulative, settings = mget(c("gamma", "N", "alpha"), args)
  ))
}

#' Check a removal rate that is to be held
#' @param gamma Any object.
#' @noRd
check_removal_rate <- function(gamma) {
  unname(check_parameter(check_positive(gamma, "gamma"), "gamma", FALSE))
}

#' The `time` and `count` of one series of running totals, as a list
#' @param cumulative Any object.
#' @noRd
read_totals <- function(cumulative) {
  time <- NULL
  if (is.data.frame(cumulative)) {
    check_totals_table(cumulative)
    time <- cumulative[["time"]]
    cumulative <- cumulative[["count"]]
  }
  count <- check_series(
    cumulative, min_length = 0, missing = TRUE, negative = FALSE
  )
  if (!is.null(time)) check_sample_times(time, length(count), "cumulative$time")
  list(time = time %||% seq_along(count), count = count)
}

#' Check that a data frame holds one series of running totals
#' @param table Data frame.
#' @noRd
check_totals_table <- function(table) {
  type <- if (inherits(table, "sir_cases")) attr(table, "type")
  if (is.null(table[["count"]]) || !(type %||% "cumulative") == "cumulative") {
    sir_abort("argument", c(
      "{.arg cumulative} must have running totals in a column {.field count}.",
      i = "For counts of new cases, pass their {.fn cumsum}."
    ))
  }
  if (length(unique(table[["group"]])) > 1) {
    sir_abort("argument", c(
      "{.arg cumulative} holds several groups.",
      i = "Pass one of them, or fit each with {.fn rolling_estimates}."
    ))
  }
}

#' The totals that are known, from the first case on
#' @param totals List from `read_totals()`.
#' @noRd
from_first_case <- function(totals) {
  known <- !is.na(totals$count)
  begun <- cumsum(known & totals$count > 0) > 0
  # With no case at all, the zeros stay so that the error can name that cause.
  lapply(totals, `[`, known & (begun | !any(begun)))
}

#' Check the series of a call to `pars_senel()`
#' @param problem List from `new_problem()`.
#' @noRd
check_senel_problem <- function(problem) {
  y <- check_problem(problem, "cumulative")$y
  if (max(y) <= y[1]) {
    sir_abort("no_cases", c(
      "{.arg cumulative} never rises above its first total.",
      i = "Give running totals over a period with new cases."
    ))
  }
  check_population(problem)
  # Corrections make real totals fall, but seldom and not far.
  if (mean(diff(y) < 0) > 0.25 || y[length(y)] < max(y) / 2) {
    sir_warn("cumulative", c(
      "{.arg cumulative} falls too much to be a running total.",
      i = "If it holds counts of new cases, pass their {.fn cumsum}."
    ))
  }
}

#' Add what is Senel's own to a fit
#' @param fit List from `new_lean_fit()`.
#' @noRd
finish_senel <- function(fit) {
  theta <- fit$theta
  r0 <- theta[["beta"]] / theta[["gamma"]]
  susceptible <- max(1 - fit$fitted[length(fit$fitted)] / theta[["N"]], 1e-300)
  structure(c(fit, list(
    estbeta = theta[["beta"]], estgamma = theta[["gamma"]],
    lowerbeta = NA_real_, upperbeta = NA_real_, lowergamma = NA_real_,
    uppergamma = NA_real_, R0 = r0, Re = r0 * susceptible
  )), class = c("sir_senel", "sir_fit"))
}

#' The effective reproduction number at the last report, as a row of a curve
#' @param fit A fit from `pars_senel()`.
#' @param level Number: the level of its interval.
#' @noRd
last_reproduction <- function(fit, level) {
  end <- max(fit$problem$to)
  grid <- list(from = end, to = end, time = end)
  curve_table(fit, "reproduction", grid, level)
}

#' @export
update.sir_senel <- function(object, ...) {
  refit(
    pars_senel, c(list(cumulative = object$data), object$settings), list(...)
  )
}

#' @export
tidy.sir_senel <- function(x, level = x$level, method = x$method, ...,
                           conf.int = TRUE, # nolint: object_name_linter.
                           conf.level = NULL) { # nolint: object_name_linter.
  level <- choose_level(level, conf.level, !missing(level))
  if (!is.null(conf.level) && identical(method, "none")) {
    warn_no_effect("conf.level", "without intervals; add method = \"robust\"")
  }
  table <- tidy.sir_fit(x, level, method, ...)
  last <- if (method == "robust") last_reproduction(x, level)
  # Re is R0 times a share, so it is known no better than R0.
  columns <- Map(c, table, list(
    "Re", x$Re, NA, last$conf.low %||% NA, last$conf.high %||% NA,
    table$identified[table$term == "R0"]
  ))
  list2DF(keep_intervals(columns, conf.int))
}

#' @export
print.sir_senel <- function(x, ...) {
  warn_unused(...)
  fit <- assessed(x)
  known <- is_identified(verdict_table(fit))[["R0"]]
  remark <- if (known) "on the last day" else "not identified"
  write_estimates(fit, c("Re", format_number(x$Re), "", remark))
  write_findings(findings(fit), all_clear(fit))
  invisible(x)
}
