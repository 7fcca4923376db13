#' Smooth fits: their terms, findings and methods
#'
#' [fit_rt()] and `fit_sir(changes = "smooth")` give a smooth fit, in which
#' transmission drifts. R(t) is the effective reproduction number, so it takes
#' in behaviour, immunity and new variants alike.
#'
#' @section Terms:
#' | Term | Meaning |
#' |---|---|
#' | `R_start` | R on the start day, which `confint()` also takes as `"R0"`. |
#' | `R_now` | R on the last day. |
#' | `growth_rate` | Per day, from `R_now` by the Euler-Lotka equation. |
#' | `doubling_time`, `halving_time` | In days, from the growth rate. |
#' | `R0_susceptible` | `R_start` with nobody `immune`; see [fit_sir()]. |
#'
#' The start day is that of the 50th case, or of the first 0.5% of the cases if
#' that is sooner. Earlier infections may be introductions, so they say little
#' of R, and the plot leaves those days out.
#'
#' Few of the last days' infections have been reported yet, so R on those days
#' is partly a forecast, and its band widens. The plot shades the
#' days for which under 80% of the infections have been reported.
#'
#' A value of R is *identified* if there are enough cases, and the upper end of
#' its interval is at most five times the lower. This is stricter than the rule
#' for [other fits][diagnose].
#'
#' After two weeks (or two generations, if longer) and a mean delay with no
#' case, there is no chance of growth or doubling time, and the last day's terms
#' are not identified. The fit gives the time since the last case instead.
#'
#' @section Findings:
#' | Finding | Meaning |
#' |---|---|
#' | `no_generation_time` | None was given, so R is not shown. |
#' | `few_cases` | There are too few cases to show a trend, or none lately. |
#' | `implausible` | R on the last day is over 20, so it is not shown. |
#' | `erratic_reports` | Reports come in batches, or many days have none. |
#' | `lack_of_fit` | The reports stay away from the curve. |
#' | `not_converged` | The search ran out of steps. |
#'
#' Cases are few if there are under 12 in all, if under 4 reports have any, or
#' if there are under 5 in the last two weeks (or two generations, if longer).
#' Reports are erratic if their standard deviation beyond Poisson noise exceeds
#' their mean, or if over 10% of them are outlying zeros. The curve lacks fit if
#' the correlated part of the errors exceeds 25%, or if over 10% of the reports
#' are other outliers. With `family = "poisson"`, lack of fit means
#' overdispersion.
#'
#' @param object,x,fit,fitted A smooth fit.
#' @param type String: `"fit"` for the reports above R(t), `"residuals"`,
#'   `"profile"`, or one of the curves that `predict()` gives.
#' @param horizon Whole number of reporting periods to add after the data. R
#'   stays at its last value, and the band allows for its drift.
#' @param series String: one of several observed series. `NULL` is all of them.
#' @param complete Logical. A smooth fit has no fixed terms, so both values give
#'   the same result.
#' @param parm Character vector of terms, or their positions.
#' @param level,conf.level Number: the level of the intervals.
#' @param conf.int Logical: include the intervals?
#' @param ... Unused.
#' @return The [standard methods][fit-methods] work as for any fit, with these
#'   differences.
#' * [predict()][predict.sir_fit] gives `"reproduction"`, `"growth_rate"`,
#'   `"count"` (the expected reports once they are complete, or the share of
#'   tests that are positive), `"infections"` (those of each day that the first
#'   series will report) or `"case_reproduction"`. The last is the number of
#'   people whom a person infected on that day goes on to infect, so it changes
#'   up to a generation before R does. The bands are the posterior's.
#' * `glance()`: also `chance_growing`, and `weekly_drift`, the standard
#'   deviation of a week's change in log R. `df` is the effective number of
#'   parameters, and `logLik()` is conditional on the curve.
#' * `summary()`: a list with `estimates`, `crossings` (of R through 1),
#'   `sudden_changes`, `outliers`, `weekday`, `testing` (the power of the number
#'   tested), `measures` and `findings`.
#' * `profile()`: drawn from the normal approximation to the posterior of log R.
#' @seealso `vignette("rt-methods")` for the model and its accuracy.
#' @examples
#' fit <- fit_rt(paper_data("south_korea")[c("time", "count")],
#'               c(mean = 3, sd = 1.5), c(mean = 5, sd = 2.5))
#' summary(fit)$crossings
#' glance(fit)$chance_growing
#' plot(fit, "case_reproduction")
#' @name smooth_fits
#' @aliases sir_smooth
NULL

#' @rdname smooth_fits
#' @export
coef.sir_smooth <- function(object, ..., complete = TRUE) {
  warn_unused(...)
  check_flag(complete)
  table <- smooth_intervals(object)
  terms <- names(smooth_terms(object))
  stats::setNames(table[terms, "estimate"], terms)
}

#' @rdname smooth_fits
#' @export
vcov.sir_smooth <- function(object, ..., complete = TRUE) {
  check_no_dots(...)
  check_flag(complete)
  terms <- smooth_terms(check_format(object))
  part <- function(name) vapply(terms, `[[`, 0, name)
  day <- part("day")
  # Doubt about the generation time moves each R, and leaves growth alone.
  gaps <- object$posterior[["generation_gaps"]] %||% matrix(0, max(day), 0)
  gaps <- gaps[day, , drop = FALSE] * (names(terms) != "growth_rate")
  covariance <- tcrossprod(gaps) + ifelse(
    outer(day, day, "=="), growth_sd(object$posterior)[day]^2,
    object$posterior$start_covariance
  )
  slopes <- vapply(terms, term_error, 0) / part("sd")
  slopes %o% slopes * covariance
}

#' @rdname smooth_fits
#' @export
confint.sir_smooth <- function(object, parm = names(stats::coef(object)),
                               level = object$level, ...) {
  check_no_dots(...)
  table <- smooth_intervals(object, check_fraction(level))
  if (object$lags$known) table <- rbind(table, R0 = table["R_start", ])
  if (is.numeric(parm)) parm <- names(stats::coef(object))[parm]
  check_terms(parm, rownames(table), "parm")
  label_ends(table[parm, c("conf.low", "conf.high"), drop = FALSE], level)
}

#' @rdname smooth_fits
#' @export
logLik.sir_smooth <- function(object, ...) {
  warn_unused(...)
  total <- function(f) sum(vapply(each_series(object), f, 0))
  df <- total(function(one) {
    one$posterior$parameters + (one$problem$family != "poisson")
  })
  structure(
    total(series_log_likelihood), df = df, nobs = nobs(object), class = "logLik"
  )
}

#' The log likelihood of one series, given its curve
#' @param fit A smooth fit of one series.
#' @noRd
series_log_likelihood <- function(fit) {
  problem <- fit$problem
  y <- problem$y
  mean <- fit$fitted
  if (problem$family == "gaussian") {
    sd <- sqrt(report_variance(fit, mean))
    return(sum(stats::dnorm(y, mean, sd, log = TRUE)))
  }
  if (problem$family != "binomial") {
    return(cpp_log_likelihood(problem, mean))
  }
  # The beta-binomial whose logit has about the variance `dispersion`.
  n <- problem$trials
  a <- n / (problem$dispersion * (n - mean))
  b <- n / (problem$dispersion * mean)
  sum(lchoose(n, y) + lbeta(y + a, n - y + b) - lbeta(a, b))
}

#' @rdname smooth_fits
#' @export
tidy.sir_smooth <- function(x, level = x$level, ...,
                            conf.int = TRUE, # nolint: object_name_linter.
                            conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  table <- smooth_intervals(x, choose_level(level, conf.level, !missing(level)))
  tidy_terms(table, smooth_identified(x, table), conf.int)
}

#' @rdname smooth_fits
#' @export
glance.sir_smooth <- function(x, ...) {
  warn_unused(...)
  found <- names(findings(check_format(x)))
  glance_fit(
    x, "renewal", converged = x$converged, few_cases = "few_cases" %in% found,
    erratic_reports = "erratic_reports" %in% found,
    lack_of_fit = "lack_of_fit" %in% found, chance_growing = chance_growing(x),
    weekly_drift = x$posterior$weekly_drift, series = each_series(x)
  )
}

#' @rdname smooth_fits
#' @export
profile.sir_smooth <- function(fitted, parm = NULL, level = fitted$level, ...) {
  check_no_dots(...)
  terms <- smooth_terms(check_format(fitted))
  roots <- seq(-1.5, 1.5, 0.05)
  z <- roots * stats::qnorm((1 + check_fraction(level)) / 2)
  new_profile(parm %||% names(terms), names(terms), level, function(name) {
    term <- terms[[name]]
    cbind(term$f(term$mean + z * term$sd), roots)
  })
}

#' @export
report_variance.sir_smooth <- function(fit, # nolint: object_name_linter.
                                       mean) {
  if (fit$problem$family == "binomial") {
    mean <- mean * pmax(1 - mean / report_trials(fit, length(mean)), 0)
  }
  mean * (fit$unit + fit$problem$dispersion * mean)
}
