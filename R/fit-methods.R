#' Standard methods for a fit
#'
#' Fits from [fit_sir()], [pars_harris()] and [pars_senel()] share these. Values
#' come one for each report that was fitted: missing reports have none, pooled
#' reports have one between them, and cumulative counts become increments.
#'
#' @param object,x A fit.
#' @param type String: `"response"` for the report less its expected value,
#'   `"pearson"` for that over its standard deviation, or `"deviance"`.
#' @param nsim Whole number of series to simulate.
#' @param seed Number, or `NULL` to carry on R's random stream. A seed leaves
#'   the stream as it was.
#' @param level,conf.level Number: the level of the intervals, by either name.
#'   The default is the fit's own.
#' @param conf.int Logical: include the intervals?
#' @param data Data frame: the data that were fitted, to add columns to.
#' @param newdata Data frame with a column `time`: the reports to predict.
#' @param interval String: `"none"`, `"confidence"` or `"prediction"`.
#' @param complete Logical: `FALSE` leaves out the fixed parameters.
#' @param use.fallback Logical, as in [nobs()]. A fit never needs the fallback.
#' @param method String: a method of [confint.sir_fit()].
#' @param ... For `update()`, new arguments of the function that made the fit;
#'   the data are kept in the fit. For `tidy()`, settings of the bootstrap.
#'   Anything else draws a warning.
#' @return
#' * `coef()`: `beta`, `gamma`, `N`, `i0`, and any others of the model.
#' * `deviance()`: twice the log likelihood ratio to a perfect fit, or for least
#'   squares the sum of squares.
#' * `logLik()`: its degrees of freedom count the dispersion, weekday effects
#'   and any dates that were found, so [AIC()] compares fits to the same data.
#' * `simulate()`: a data frame with a column for each series, drawn
#'   independently from the fit's family around its curve. Its attribute
#'   `"seed"` is as in [simulate()].
#' * `tidy()`: a row for each parameter and derived quantity, with `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `identified`.
#' * `glance()`: one row, with the measures of fit, the negative binomial
#'   `size`, and the findings of [diagnose()].
#' * `augment()`: a row for each report, with `time`, the `days` it covers,
#'   `count`, `.fitted`, `.resid` and `.std.resid`. An interval adds `.lower`
#'   and `.upper`. Given `data`, those rows with the dotted columns added, which
#'   are `NA` where no report was fitted. Given `newdata`, those rows with
#'   `.fitted`, and `.resid` if they have a `count`.
#' @examples
#' fit <- fit_sir(paper_data("bombay"), type = "removals")
#' coef(fit)
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' AIC(fit, update(fit, family = "poisson"))
#' @name fit-methods
#' @aliases sir_fit
NULL

#' @rdname fit-methods
#' @export
coef.sir_fit <- function(object, ..., complete = TRUE) {
  warn_unused(...)
  values <- object$theta * term_scale(object, names(object$theta))
  if (check_flag(complete)) values else values[is.na(object$problem$fixed)]
}

#' @rdname fit-methods
#' @export
fitted.sir_fit <- function(object, ...) {
  warn_unused(...)
  object$fitted
}

#' @rdname fit-methods
#' @export
residuals.sir_fit <- function(object, type = "response", ...) {
  warn_unused(...)
  error <- object$problem$y - object$fitted
  switch(check_choice(type, c("response", "pearson", "deviance")),
    response = error,
    pearson = error / sqrt(report_variance(object, object$fitted)),
    deviance = sign(error) * sqrt(cpp_deviances(object$problem, object$fitted))
  )
}

#' @rdname fit-methods
#' @export
deviance.sir_fit <- function(object, ...) {
  warn_unused(...)
  sum(cpp_deviances(object$problem, object$fitted))
}

#' @rdname fit-methods
#' @importFrom stats nobs
#' @export
nobs.sir_fit <- function(object, ...,
                         use.fallback = FALSE) { # nolint: object_name_linter.
  warn_unused(...)
  check_flag(use.fallback)
  length(object$fitted)
}

#' @rdname fit-methods
#' @export
logLik.sir_fit <- function(object, ...) {
  warn_unused(...)
  structure(
    cpp_log_likelihood(object$problem, object$fitted),
    df = count_estimated(object), nobs = nobs(object), class = "logLik"
  )
}

#' @rdname fit-methods
#' @importFrom stats simulate
#' @export
simulate.sir_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  simulations(nsim, seed, draw_reports(object, rep(object$fitted, nsim)))
}

#' Reports drawn from a fit's family
#' @param fit A fit.
#' @param mean Numeric vector: their expected values.
#' @noRd
draw_reports <- function(fit, mean) {
  switch(fit$problem$family,
    poisson = add_noise(mean, "poisson"),
    negbin = add_noise(mean, "negbin", size = 1 / fit$problem$dispersion),
    gaussian = stats::rnorm(mean, mean, sqrt(report_variance(fit, mean)))
  )
}

#' @rdname fit-methods
#' @export
update.sir_fit <- function(object, ...) {
  refit(fit_sir, c(list(data = object$data), object$settings), list(...))
}

#' Call an estimator again, with some arguments replaced
#' @param estimator Function.
#' @param old,new Named lists of arguments.
#' @noRd
refit <- function(estimator, old, new) {
  if (length(new) > 0 && !rlang::is_named(new)) {
    sir_abort("argument", "Name each argument of {.fn update}.")
  }
  old[names(new)] <- new
  do.call("estimator", old, quote = TRUE)
}

#' @rdname fit-methods
#' @export
tidy.sir_fit <- function(x, level = x$level, method = x$method, ...,
                         conf.int = TRUE, # nolint: object_name_linter.
                         conf.level = NULL) { # nolint: object_name_linter.
  level <- choose_level(level, conf.level, !missing(level))
  check_choice(method, c(interval_methods, "none"))
  if (method != "bootstrap") warn_unused(...)
  fit <- assessed(x, level)
  table <- term_intervals(fit, level, method, ...)
  robust <- if (method == "robust") table else robust_intervals(fit)
  tidy_terms(table, is_identified(robust), conf.int)
}

#' The result of `tidy()`
#' @param table Matrix with `interval_columns` and `std.error`.
#' @param identified Logical vector along its rows.
#' @inheritParams keep_intervals
#' @noRd
tidy_terms <- function(table, identified, conf_int) {
  columns <- c(
    list(term = rownames(table)),
    matrix_columns(table)[c("estimate", "std.error", "conf.low", "conf.high")],
    list(identified = unname(identified))
  )
  list2DF(keep_intervals(columns, conf_int))
}

#' @rdname fit-methods
#' @export
glance.sir_fit <- function(x, ...) {
  warn_unused(...)
  assessment <- assess(x)
  glance_fit(
    x, x$problem$model, converged = x$converged,
    on_bound = any(assessment$on_bound), peak_seen = assessment$peak_seen,
    rival_optimum = length(assessment$rival) > 0,
    lack_of_fit = lacks_fit(assessment)
  )
}

#' The result of `glance()`
#' @param fit A fit.
#' @param model String: its model's name.
#' @param ... Named values: the columns of its own kind.
#' @param series List of its series of reports.
#' @noRd
glance_fit <- function(fit, model, ..., series = list(fit)) {
  log_lik <- stats::logLik(fit)
  df <- attr(log_lik, "df")
  n <- attr(log_lik, "nobs")
  list2DF(list(
    model = model, family = series[[1]]$problem$family, nobs = n, df = df,
    logLik = c(log_lik), AIC = 2 * (df - c(log_lik)),
    BIC = log(n) * df - 2 * c(log_lik), deviance = stats::deviance(fit),
    size = negbin_size(series[[1]]),
    weekday = any(vapply(series, has_weekday, NA)),
    repaired = any(vapply(series, function(one) !is.null(one$repairs), NA)), ...
  ))
}

#' @rdname fit-methods
#' @export
augment.sir_fit <- function(x, data = NULL, newdata = NULL, ...,
                            interval = "none",
                            conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  check_augment(data, newdata, interval, conf.level)
  level <- choose_level(x$level, conf.level)
  augment_series(x, data, newdata, interval, level)
}

#' The result of `augment()` for one series
#' @param fit A fit, or one of its series.
#' @inheritParams fit-methods
#' @noRd
augment_series <- function(fit, data, newdata, interval, level) {
  curve <- function() predict_curve(fit, "count", interval, 0, level, newdata)
  if (!is.null(newdata)) {
    return(with_clock(augment_newdata(newdata, curve())))
  }
  reports <- fitted_reports(fit)
  if (interval != "none") {
    # A report that is not yet complete has its share of the band.
    band <- curve()
    share <- ifelse(band$estimate > 0, reports$.fitted / band$estimate, 1)
    reports[c(".lower", ".upper")] <- band[c("conf.low", "conf.high")] * share
  }
  with_clock(if (is.null(data)) reports else augment_data(data, reports, fit))
}

#' Check that each argument of `augment()` would have an effect
#' @inheritParams fit-methods
#' @param conf_level Number, or `NULL`.
#' @noRd
check_augment <- function(data, newdata, interval, conf_level) {
  check_choice(interval, c("none", "confidence", "prediction"))
  if (!is.null(data) && !is.null(newdata)) {
    sir_abort("argument", "Give {.arg data} or {.arg newdata}, but not both.")
  }
  if (interval == "none" && !is.null(conf_level)) {
    sir_abort("argument", c(
      "{.arg conf.level} needs an interval.",
      i = "Add {.code interval = \"confidence\"}."
    ))
  }
}

#' A row for each report, with its expected value and residuals
#' @inheritParams draw_reports
#' @noRd
fitted_reports <- function(fit) {
  problem <- fit$problem
  data.frame(
    time = fit$time,
    days = if (is_flow(problem)) problem$to - problem$from else 0,
    count = problem$y, .fitted = fit$fitted, .resid = stats::residuals(fit),
    .std.resid = stats::residuals(fit, "pearson")
  )
}
