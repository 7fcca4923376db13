#' Smooth fits: the reproduction number over time
#'
#' `fit_sir(data, changes = "smooth", generation_time = , delay = )` lets
#' transmission drift, and gives R(t) by date of infection. The data choose how
#' fast it drifts and whether it jumps, and the bands allow for that choice. It
#' needs no starting values or tuning, and draws no random numbers.
#'
#' @section Model:
#' Infections follow Kermack and McKendrick's renewal equation: each day's are
#' R(t) times the earlier infections, weighted by the
#' [generation time][distributions]. R(t) is the effective reproduction number,
#' so it takes in behaviour, immunity and new variants alike. Its log changes
#' gradually, with an occasional jump. Reports follow infections after the
#' `delay`. They have day-of-week effects that can alter over the months, and
#' noise that is negative binomial and correlated from day to day. Outliers get
#' less weight.
#' `vignette("methods")` has the equations and every prior.
#'
#' * A constant share of infections is taken to be reported. More testing looks
#'   like more transmission, most of all in an epidemic's first weeks.
#' * With no `delay`, the dates are those of reports.
#' * `fixed = c(infectious_period = )` stands for the exponential generation
#'   time of SIR, and with `model = "seir"` and a `latent_period` for SEIR's.
#'   Counts of active cases need the infectious period. Removals follow
#'   infection by the generation time, unless a `delay` is given.
#' * With no generation time at all, the fit gives growth but not R.
#' * `imported` cases are taken as infected one mean delay before their report,
#'   and after the data as going on at the last week's rate. R(t) and the growth
#'   rate are then those of local transmission.
#' * `family = "gaussian"` takes rates, with noise in proportion to the level.
#'   Give raw counts if you can: moving averages make the bands too narrow.
#'
#' @section Terms:
#' | Term | Meaning |
#' |---|---|
#' | `R_start` | R on the start day, which `confint()` also takes as `"R0"`. |
#' | `R_now` | R on the last day. |
#' | `growth_rate` | Per day, from `R_now` by the Euler-Lotka equation. |
#' | `doubling_time`, `halving_time` | In days, from the growth rate. |
#' | `R0_susceptible` | With `immune`: `R_start` if nobody were immune. |
#'
#' The start day is that of the 50th case, or of the first 0.5% of the cases if
#' that is sooner. Earlier infections may be introductions, so they say little
#' of R, and the plot leaves those days out.
#'
#' Few of the last days' infections have been reported yet, so R on those days
#' is mostly carried on from before, and its band widens. The plot shades the
#' days for which under 80% of the infections have been reported.
#'
#' @section Findings:
#' | Finding | Meaning |
#' |---|---|
#' | `no_generation_time` | None was given, so R is not shown. |
#' | `few_cases` | There are too few cases to show a trend. |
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
#' @section Accuracy:
#' `inst/bench/reproduction.R` simulates 150 epidemics of 100 days, with a delay
#' of a week. R follows five kinds of course, and the noise is light, heavy or
#' correlated. These are the scores of log R on days 15 to 88. All methods get
#' the true generation time, and the peers are shifted by the delay.
#'
#' | | Mean error | 95% band covers | Interval score | Time |
#' |---|--:|--:|--:|--:|
#' | Smooth fit | 0.047 | 97% | 0.33 | 1 |
#' | EpiEstim | 0.093 | 46% | 1.92 | 3.9 |
#' | EpiLPS | 0.072 | 76% | 0.93 | 14 |
#'
#' The band covers at least 92% for each course. With other generation times and
#' delays, small counts or missing days it covers 95 to 98%, and at least 86%
#' for each course. None of these epidemics was used to tune the method.
#'
#' `inst/bench/reproduction-waves.R` fits the raw counts of 791 real waves. All
#' give a finite R(t), 99% fit and converge, and 86% have no finding at all.
#' Each was also fitted without its last four weeks. The band for R a week
#' before that cut held the estimate from the whole wave in 95% of them, and its
#' upper end was a median of 1.5 times its lower.
#'
#' @param object,x,fit,fitted A smooth fit.
#' @param type String: `"fit"` for the reports above R(t), `"residuals"`,
#'   `"profile"`, or one of the curves that `predict()` gives.
#' @param horizon Whole number of reporting periods to add after the data, over
#'   which transmission goes on drifting.
#' @param complete Logical. A smooth fit has no fixed terms, so both values give
#'   the same result.
#' @param parm Character vector of terms, or their positions.
#' @param level,conf.level Number: the level of the intervals.
#' @param conf.int Logical: include the intervals?
#' @param ... Unused.
#' @return The [standard methods][fit-methods] work as for any fit, with these
#'   differences.
#' * [predict()][predict.sir_fit] gives `"reproduction"`, `"growth_rate"`,
#'   `"count"` (the expected reports, once they are complete) or `"infections"`
#'   (each day's infections that will be reported). Its bands are the
#'   posterior's.
#' * `glance()`: also `chance_growing`, and `weekly_drift`, the standard
#'   deviation of a week's change in log R. `df` is the effective number of
#'   parameters, and `logLik()` is conditional on the curve.
#' * `summary()`: a list with `estimates`, `crossings` (of R through 1),
#'   `sudden_changes`, `outliers`, `weekday`, `measures` and `findings`.
#' * `profile()`: drawn from the normal approximation to the posterior of log R.
#' @seealso [forecast_cases()] for forecasts and what-if scenarios.
#' @references
#' Durbin J, Koopman SJ (2012). *Time Series Analysis by State Space Methods*,
#' 2nd edition. Oxford University Press.
#'
#' Wallinga J, Lipsitch M (2007). How generation intervals shape the
#' relationship between growth rates and reproductive numbers. *Proceedings of
#' the Royal Society B* 274, 599-604.
#' @examples
#' cases <- read_cases(system.file("extdata", "korea-omicron.csv",
#'                                 package = "sirpars"))
#' fit <- fit_sir(cases, changes = "smooth",
#'                generation_time = c(mean = 3, sd = 1.5),
#'                delay = c(mean = 5, sd = 2.5))
#' fit
#' tail(predict(fit, "reproduction", interval = "confidence"))
#' plot(fit)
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
