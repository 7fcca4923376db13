#' A fit's curves, with confidence and prediction bands
#'
#' Gives one of these, over the data and beyond:
#'
#' * `"count"`: the expected reports, once they are complete. For a binomial
#'   series, the share of tests that are positive.
#' * `"infections"`: new infections on each day, of those that will be counted.
#' * `"susceptible"`, `"infectious"`: people, out of the effective `N`.
#' * `"reproduction"`: the effective reproduction number,
#'   `beta * S / (gamma * N)`.
#' * `"growth_rate"`: the rate per day at which infections would grow if that
#'   number stayed as it is.
#' * `"case_reproduction"`: for [smooth fits][smooth_fits] only.
#' * A compartment, a flow or a sum of either, such as `"H"` or `"I -> R"`.
#'
#' With a `delay`, all but the counts are by date of infection.
#'
#' The confidence band holds the [robust interval][confint.sir_fit] of the curve
#' at each time, so it fans out where the parameters are not identified. It is
#' profiled at 25 to 100 times, and interpolated between them. It describes this
#' outbreak; another with the same rates could by chance run earlier or later.
#'
#' The prediction band is for a new report: each side combines the confidence
#' band and the family's noise, as the root of the sum of their squares. A
#' report that is not yet complete is predicted by its nowcast instead.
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
#' @param series String: one of several series. `NULL` gives the counts of them
#'   all, with a column `series`.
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
                            newdata = NULL, series = NULL) {
  check_format(object)
  check_no_dots(...)
  # Most predict() methods take new data as their second argument.
  if (is.data.frame(what) && is.null(newdata)) {
    newdata <- what
    what <- "count"
  }
  check_curve(object, what)
  check_prediction(what, interval, horizon, level, !missing(level))
  chosen <- choose_series(object, series)
  curve <- function(one) {
    predict_curve(one, what, interval, horizon, level, newdata)
  }
  if (what == "count") stack_series(object, lapply(chosen, curve)) else
    with_clock(curve(chosen[[1]]))
}

#' Check the name of a curve: one of a fit's own, or a compartment or flow
#' @param fit A fit.
#' @param what Any object.
#' @param arg String: the argument's name.
#' @param others Character vector: the other values that it can take.
#' @noRd
check_curve <- function(fit, what, arg = "what", others = NULL) {
  parts <- if (!inherits(fit, "sir_smooth")) {
    model <- specified(fit)$model
    c(base_model(model)$compartments, model$compartments, model$flows)
  }
  # A sum, or a flow with other spacing, is checked when it is read.
  if (is.null(parts) || !rlang::is_string(what) || !grepl("[+>]", what)) {
    check_choice(what, unique(c(others, curve_names(fit), parts)), arg)
  }
}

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
#' @param nowcast Logical: predict an unfinished report by its nowcast?
#' @noRd
predict_curve <- function(fit, what, interval, horizon, level, newdata,
                          nowcast = TRUE) {
  grid <- prediction_grid(fit, what == "count", horizon, newdata)
  curve <- curve_table(fit, what, grid, if (interval != "none") level)
  if (interval == "prediction") {
    curve <- add_report_noise(curve, fit, level)
    known <- if (nowcast) report_nowcast(fit, level, grid$time)
    rows <- which(!is.na(known$estimate))
    if (length(rows) > 0) curve[rows, names(known)] <- known[rows, ]
  }
  in_asked_order(curve, grid)
}

#' What a series' unfinished reports will come to; `NULL` if it has none
#' @inheritParams predict_curve
#' @param times Vector of dates or numbers: the labels of the reports wanted.
#' @return A data frame with `interval_columns`, which are `NA` for the others.
#' @noRd
report_nowcast <- function(fit, level, times = fit$time) {
  cases <- fit[["data"]]
  band <- if (inherits(cases, "sir_cases")) nowcast_band(cases, level)
  if (is.null(band)) {
    return(NULL)
  }
  # A fitted report may pool several rows, of which the last gives its label.
  report <- findInterval(band$time - 1e-9, fit$time) + 1
  kept <- report <= length(fit$time) &
    (is_flow(fit$problem) | band$time %in% fit$time)
  due <- rowsum((band[interval_columns] - band$reported)[kept, ], report[kept])
  rows <- as.integer(rownames(due))
  complete <- due + fit$problem$y[rows]
  complete[match(match_times(times, fit$time), rows), ]
}

#' Widen a confidence band into a prediction band
#' @param curve Data frame from `curve_table()`.
#' @inheritParams curve_table
#' @noRd
add_report_noise <- function(curve, fit, level) {
  mean <- curve$estimate
  family <- fit$problem$family
  if (family == "binomial") {
    # Overdispersed shares vary as those of fewer tests would.
    trials <- report_trials(fit, length(mean))
    excess <- fit$problem$dispersion * trials * mean * pmax(1 - mean, 0)
    trials <- ceiling(trials / (1 + excess))
  }
  quantile <- function(p) {
    switch(family,
      gaussian = stats::qnorm(p, mean, sqrt(report_variance(fit, mean))),
      binomial = stats::qbinom(p, trials, pmin(mean, 1)) / trials,
      stats::qnbinom(p, size = 1 / fit$problem$dispersion, mu = mean)
    )
  }
  # Counts combine on a log scale below the curve, which keeps them above zero.
  counts <- !family %in% c("gaussian", "binomial")
  scale <- if (counts) log1p else identity
  centre <- scale(mean)
  low <- centre - sqrt((centre - scale(curve$conf.low))^2 +
                         (centre - scale(quantile((1 - level) / 2)))^2)
  high <- mean + sqrt((curve$conf.high - mean)^2 +
                        (quantile((1 + level) / 2) - mean)^2)
  curve[c("conf.low", "conf.high")] <- switch(family,
    gaussian = list(low, high),
    binomial = list(pmax(low, 0), pmin(high, 1)),
    list(pmax(round(expm1(low)), 0), round(high))
  )
  curve
}
