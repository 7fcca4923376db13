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
#' @param series String: one of several series. `NULL` gives them all, one after
#'   another, with a column `series` in a table.
#' @param ... For `update()`, new arguments of the function that made the fit;
#'   the data are kept in the fit. For `tidy()`, settings of the bootstrap.
#'   Anything else draws a warning.
#' @return
#' * `coef()`: `beta`, `gamma`, `N`, `i0`, and any others of the model.
#' * `deviance()`: twice the log likelihood ratio to a perfect fit, or for least
#'   squares the sum of squares.
#' * `logLik()`: its degrees of freedom count the dispersion, weekday effects
#'   and any dates that were found, so [AIC()] compares fits to the same data.
#'   It leaves out any priors.
#' * `simulate()`: a data frame with a column for each series, drawn
#'   independently from the fit's family around its curve. Its attribute
#'   `"seed"` is as in [simulate()].
#' * `tidy()`: a row for each parameter and derived quantity, with `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `identified`.
#' * `glance()`: one row, with the measures of fit, the first series' `family`
#'   and negative binomial `size`, and the findings of [diagnose()].
#' * `augment()`: a row for each report, with `time`, the `days` it covers,
#'   `count`, `.fitted`, `.resid` and `.std.resid`. An interval adds `.lower`
#'   and `.upper`. Given `data`, those rows with the dotted columns added, which
#'   are `NA` where no report was fitted. Given `newdata`, those rows with
#'   `.fitted`, and `.resid` if they have a `count`. If the last reports are
#'   unfinished, `.nowcast`, `.nowcast.low` and `.nowcast.high` say what they
#'   will come to.
#' @seealso [as_draws()][fit-draws] for draws from the posterior.
#' @examples
#' fit <- fit_sir(paper_data("bombay"), type = "removals")
#' coef(fit)
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' AIC(fit, update(fit, family = "poisson"))
#' @name fit-methods
#' @aliases sir_fit flows-fits
NULL

#' @rdname fit-methods
#' @export
coef.sir_fit <- function(object, ..., complete = TRUE) {
  warn_unused(...)
  names <- coef_names(check_format(object))
  if (!check_flag(complete)) {
    names <- intersect(names, free_parameters(specified(object)))
  }
  object$theta[names] * term_scale(object, names)
}

#' The names of the parameters that are not fixed
#' @inheritParams verdict_table
#' @noRd
free_parameters <- function(fit) {
  names(fit$theta)[is.na(fit$system$parameters$fixed)]
}

#' @rdname fit-methods
#' @export
fitted.sir_fit <- function(object, ..., series = NULL) {
  warn_unused(...)
  over_series(object, function(one) one$fitted, series)
}

#' @rdname fit-methods
#' @export
residuals.sir_fit <- function(object, type = "response", ..., series = NULL) {
  warn_unused(...)
  check_choice(type, c("response", "pearson", "deviance"))
  over_series(object, series = series, function(one) {
    error <- one$problem$y - one$fitted
    switch(type,
      response = error,
      pearson = error / sqrt(report_variance(one, one$fitted)),
      deviance = sign(error) * sqrt(cpp_deviances(one$problem, one$fitted))
    )
  })
}

#' @rdname fit-methods
#' @export
deviance.sir_fit <- function(object, ...) {
  warn_unused(...)
  sum(over_series(object, function(one) cpp_deviances(one$problem, one$fitted)))
}

#' @rdname fit-methods
#' @importFrom stats nobs
#' @export
nobs.sir_fit <- function(object, ...,
                         use.fallback = FALSE) { # nolint: object_name_linter.
  warn_unused(...)
  check_flag(use.fallback)
  length(stats::fitted(object))
}

#' @rdname fit-methods
#' @export
logLik.sir_fit <- function(object, ...) {
  warn_unused(...)
  fit <- specified(object)
  dates <- if (isTRUE(fit$system$dates_found)) fit$changes
  structure(
    sum(over_series(fit, function(one) {
      cpp_log_likelihood(one$problem, one$fitted)
    })),
    df = length(c(free_parameters(fit), dates)) +
      sum(over_series(fit, count_reporting)),
    nobs = nobs(fit), class = "logLik"
  )
}

#' @rdname fit-methods
#' @importFrom stats simulate
#' @export
simulate.sir_fit <- function(object, nsim = 1, seed = NULL, ...,
                             series = NULL) {
  check_no_dots(...)
  simulations(nsim, seed, do.call(rbind, lapply(
    choose_series(object, series),
    function(one) matrix(draw_reports(one, rep(one$fitted, nsim)), ncol = nsim)
  )))
}

#' Reports drawn from a fit's family
#' @param fit A fit.
#' @param mean Numeric vector: their expected values.
#' @noRd
draw_reports <- function(fit, mean) {
  switch(fit$problem$family,
    poisson = add_noise(mean, "poisson"),
    negbin = add_noise(mean, "negbin", size = 1 / fit$problem$dispersion),
    binomial = {
      # A smooth fit's dispersion is the variance of the log odds.
      odds <- stats::qlogis(pmin(mean / fit$problem$trials, 1))
      odds <- odds + sqrt(fit$problem$dispersion) * stats::rnorm(length(odds))
      stats::rbinom(length(mean), fit$problem$trials, stats::plogis(odds))
    },
    gaussian = {
      stats::rnorm(length(mean), mean, sqrt(report_variance(fit, mean)))
    }
  )
}

#' @rdname fit-methods
#' @export
update.sir_fit <- function(object, ...) {
  alone <- !any(c("data", "shared") %in% ...names())
  if (alone && !is.null(object$settings$shared)) {
    sir_abort("argument", c(
      "This fit shares parameters with other groups, so it cannot be updated
       alone.",
      i = "Update its whole collection, or add {.code shared = NULL}."
    ))
  }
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
  robust <- if (method == "robust") table else
    term_intervals(fit, level, "robust")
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
  fit <- assessed(x)
  glance_fit(
    fit, model_label(fit$model), converged = has_settled(fit),
    on_bound = length(bounded_parameters(fit)) > 0, peak_seen = has_peaked(fit),
    rival_optimum = length(fit$assessment$rival) > 0,
    lack_of_fit = any(lacks_fit(fit$assessment)), series = fit$series
  )
}

#' A model's short name: a built-in one's, or its compartments
#' @param model A model.
#' @noRd
model_label <- function(model) {
  model$label %||% paste(base_model(model)$compartments, collapse = "-")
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
                            conf.level = NULL, # nolint: object_name_linter.
                            series = NULL) {
  warn_unused(...)
  check_augment(data, newdata, interval, conf.level)
  level <- choose_level(x$level, conf.level)
  stack_series(x, lapply(
    choose_series(x, series), augment_series, data, newdata, interval, level
  ))
}

#' The result of `augment()` for one series
#' @param fit A fit, or one of its series.
#' @inheritParams fit-methods
#' @noRd
augment_series <- function(fit, data, newdata, interval, level) {
  curve <- function() {
    predict_curve(fit, "count", interval, 0, level, newdata, !is.null(newdata))
  }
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
  reports <- add_nowcast(reports, fit, level)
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

#' A table of reports, with the nowcast's columns if any report is unfinished
#' @param reports Data frame from `fitted_reports()`.
#' @inheritParams predict_curve
#' @noRd
add_nowcast <- function(reports, fit, level = fit$level) {
  nowcast <- report_nowcast(fit, level)
  if (!is.null(nowcast)) reports[nowcast_columns] <- nowcast
  reports
}

nowcast_columns <- c(".nowcast", ".nowcast.low", ".nowcast.high")
