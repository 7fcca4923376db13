# In the order of `Series` in src/infer/targets.h.
series_names <- c(
  "count", "susceptible", "infectious", "reproduction", "infections",
  "growth_rate"
)

#' A fit's curves, with confidence and prediction bands
#'
#' Gives one of these, over the data and beyond:
#'
#' * `"count"`: the expected reports, once they are complete.
#' * `"infections"`: new infections on each day, of those that will be counted.
#' * `"susceptible"`, `"infectious"`: people, out of the effective `N`.
#' * `"reproduction"`: the effective reproduction number,
#'   `beta * S / (gamma * N)`.
#' * `"growth_rate"`: the rate per day at which infections would grow if that
#'   number stayed as it is.
#'
#' With a `delay`, all but the counts are by date of infection.
#'
#' The confidence band holds the [robust interval][confint.sir_fit] of the curve
#' at each time, so it fans out where the parameters are not identified. Past
#' 200 times it is interpolated. It describes this outbreak; another with the
#' same rates could by chance run earlier or later.
#'
#' The prediction band is for a new report: each side combines the confidence
#' band and the family's noise, as the root of the sum of their squares.
#'
#' Beyond the data the curve assumes that transmission stays as it was, which
#' real epidemics seldom do. Use [forecast_cases()] to forecast.
#'
#' @param object A fit.
#' @param what String: one of the above.
#' @param interval String: `"none"`, `"confidence"`, or for counts
#'   `"prediction"`.
#' @param horizon Whole number of reporting periods to add after the data.
#' @param level Number: the level of the band.
#' @param ... Unused.
#' @param newdata Data frame with a column `time`: the times to give, in place
#'   of the data's and the `horizon`. A count covers the usual period.
#' @return A data frame with `time`, `estimate` and, for a band, `conf.low` and
#'   `conf.high`. Counts have a row for each report that was fitted, and include
#'   any day-of-week effects. The others have a row for the end of each day, or
#'   of each report if reports come more often. Times of day are then fractions
#'   of a `Date`.
#' @examples
#' fit <- fit_sir(paper_data("bombay"), type = "removals",
#'                fixed = c(infectious_period = 5))
#' tail(predict(fit, interval = "prediction", horizon = 2))
#' head(predict(fit, "reproduction", interval = "confidence"))
#' @export
predict.sir_fit <- function(object, what = "count", interval = "none",
                            horizon = 0, level = object$level, ...,
                            newdata = NULL) {
  check_format(object)
  check_no_dots(...)
  # Most predict() methods take new data as their second argument.
  if (is.data.frame(what) && is.null(newdata)) {
    newdata <- what
    what <- "count"
  }
  check_choice(what, curve_names(object))
  check_prediction(what, interval, horizon, level, !missing(level))
  with_clock(predict_curve(object, what, interval, horizon, level, newdata))
}

#' @export
curve_names.sir_fit <- function(fit) series_names # nolint: object_name_linter.

#' Check the settings of a call to `predict()`
#' @inheritParams predict.sir_fit
#' @param has_level Logical: did the user give `level`?
#' @noRd
check_prediction <- function(what, interval, horizon, level, has_level) {
  bands <- c("none", "confidence", if (what == "count") "prediction")
  check_choice(interval, bands)
  check_horizon(horizon)
  check_fraction(level)
  if (has_level && interval == "none") {
    warn_no_effect("level", "without an `interval`")
  }
}

#' Check the number of periods to add after the data
#' @param horizon Any object.
#' @noRd
check_horizon <- function(horizon) {
  check_number(horizon, 0, 1e4, whole = TRUE)
}

#' The result of `predict()` for one series
#' @param fit A fit, or one of its series.
#' @inheritParams predict.sir_fit
#' @noRd
predict_curve <- function(fit, what, interval, horizon, level, newdata) {
  grid <- prediction_grid(fit, what == "count", horizon, newdata)
  curve <- curve_table(fit, what, grid, if (interval != "none") level)
  if (interval == "prediction") curve <- add_report_noise(curve, fit, level)
  in_asked_order(curve, grid)
}

#' @export
curve_table.sir_fit <- function(fit, what, grid, # nolint: object_name_linter.
                                level = NULL, weekday = TRUE) {
  estimate <- numeric(length(grid$to))
  for (rows in disjoint_rows(grid)) {
    problem <- with_intervals(fit$problem, grid$from[rows], grid$to[rows])
    if (!weekday) problem$effects <- numeric()
    estimate[rows] <- curve_values(fit, what, problem)
  }
  curve <- data.frame(time = grid$time, estimate)
  if (is.null(level)) {
    return(curve)
  }
  band <- curve_band(fit, what, grid, level)
  # The band is of the smooth curve; weekday effects multiply it.
  effect <- 1
  if (what == "count" && length(problem$effects) > 0) {
    smooth <- curve_table(fit, what, grid, weekday = FALSE)$estimate
    effect <- ifelse(smooth == estimate, 1, estimate / smooth)
  }
  curve$conf.low <- pmin(band$low * effect, curve$estimate)
  curve$conf.high <- pmax(band$high * effect, curve$estimate)
  curve
}

#' A curve's values at the ends of a problem's intervals
#' @inheritParams curve_table
#' @param problem List from `with_intervals()`.
#' @noRd
curve_values <- function(fit, what, problem) {
  if (what == "count") {
    return(cpp_expected(problem, fit$theta))
  }
  cpp_series(problem, fit$theta, match(what, series_names) - 1L)
}

#' The ends of a band, profiled at up to about 200 times
#' @inheritParams curve_table
#' @noRd
curve_band <- function(fit, what, grid, level) {
  to <- grid$to
  n <- length(to)
  knots <- band_knots(to, fit$problem$changes, 200)
  counted <- what == "infections" || what == "count" && is_flow(fit$problem)
  from <- if (counted) grid$from else to
  ends <- cpp_band(
    fit$problem, fit$theta, match(what, series_names) - 1L, from[knots],
    to[knots], level
  )
  days <- if (counted) to - from else rep(1, n)
  fill <- function(end) {
    if (length(knots) == n) {
      return(end)
    }
    if (what == "growth_rate") {
      return(stats::approx(to[knots], end, to)$y)
    }
    logs <- pmin(pmax(log(end / days[knots]), -1e300), 1e300)
    days * exp(stats::approx(to[knots], logs, to)$y)
  }
  list(low = fill(ends[, "conf.low"]), high = fill(ends[, "conf.high"]))
}

#' The positions at which a band is profiled: spread evenly, and on both sides
#' of each change in transmission
#' @param to,changes Numeric vectors: days since time 0.
#' @param most Whole number: how many to spread evenly.
#' @noRd
band_knots <- function(to, changes, most) {
  at_changes <- findInterval(changes, to)
  even <- round(seq(1, length(to), length.out = min(length(to), most)))
  intersect(seq_along(to), c(even, at_changes, at_changes + 1))
}

#' Widen a confidence band into a prediction band
#' @param curve Data frame from `curve_table()`.
#' @inheritParams curve_table
#' @noRd
add_report_noise <- function(curve, fit, level) {
  mean <- curve$estimate
  gaussian <- fit$problem$family == "gaussian"
  quantile <- function(p) {
    if (gaussian) {
      return(stats::qnorm(p, mean, sqrt(report_variance(fit, mean))))
    }
    stats::qnbinom(p, size = 1 / fit$problem$dispersion, mu = mean)
  }
  # Counts combine on a log scale below the curve, which keeps them above zero.
  scale <- if (gaussian) identity else log1p
  below <- sqrt((scale(mean) - scale(curve$conf.low))^2 +
                  (scale(mean) - scale(quantile((1 - level) / 2)))^2)
  above <- sqrt((curve$conf.high - mean)^2 +
                  (quantile((1 + level) / 2) - mean)^2)
  curve$conf.low <- if (gaussian) mean - below else
    pmax(round(expm1(log1p(mean) - below)), 0)
  curve$conf.high <- if (gaussian) mean + above else round(mean + above)
  curve
}

#' The profile of a fit's likelihood
#'
#' For each value of a quantity, the best fit among all the other parameters. A
#' flat profile shows that the data do not identify the quantity.
#'
#' @param fitted A fit.
#' @param parm Character vector: parameters, `"R0"` or `"growth_rate"`. By
#'   default, the free ones among `R0`, `growth_rate`, `gamma` and `N`.
#' @param level Number: the level at which the cutoff is marked.
#' @param x,object A profile.
#' @param ... Unused.
#' @return A data frame with `term`, `value` and `deviance`. The deviance is
#'   measured from the best fit and scaled as for the
#'   [robust intervals][confint.sir_fit], so it crosses `qchisq(level, 1)` at
#'   their ends. It follows the optimum that was found, and not a rival one.
#'   `autoplot()` gives a ggplot, which `plot()` draws.
#' @examples
#' plot(profile(fit_sir(paper_data("bombay"), type = "removals")))
#' @importFrom stats profile
#' @export
profile.sir_fit <- function(fitted, parm = NULL, level = fitted$level, ...) {
  check_no_dots(...)
  fit <- assessed(fitted, level)
  table <- robust_intervals(fit)
  # A fit that was saved by the first release does not hold its cutoffs.
  if (!"cutoff" %in% colnames(table)) {
    table <- robust_intervals(replace(fit, "assessment", list(NULL)))
  }
  targets <- c(names(fit$theta), "R0", "growth_rate")
  free <- targets[!is_held(table)[targets]]
  new_profile(parm %||% main_profiles(free), free, level, function(term) {
    knots <- cpp_profile(
      fit$problem, fit$theta, match(term, targets) - 1L,
      table[term, "cutoff"], 1.5
    )
    cbind(knots[, 1] * term_scale(fit, term), knots[, 2])
  })
}

#' The terms that are profiled by default
#' @param free Character vector: the terms that can be.
#' @noRd
main_profiles <- function(free) {
  main <- intersect(c("R0", "growth_rate", "gamma", "N"), free)
  if (length(main) > 0) main else free
}

#' The result of `profile()`
#' @param parm Any object: the terms that the user asked for.
#' @inheritParams main_profiles
#' @param level Number: the level at which the cutoff is marked.
#' @param knots Function from a term to a matrix of its values and their root
#'   deviances, which are 1 at the cutoff.
#' @noRd
new_profile <- function(parm, free, level, knots) {
  tables <- lapply(check_terms(parm, free, "parm"), function(term) {
    points <- knots(term)
    data.frame(
      term, value = points[, 1],
      deviance = points[, 2]^2 * stats::qchisq(level, 1)
    )
  })
  structure(
    do.call(rbind, tables), level = level,
    class = c("sir_profile", "data.frame")
  )
}
