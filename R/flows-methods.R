# The standard methods, for fits of the general engine. Whatever has a value for
# each report comes from the plain fits' method, applied to each series.

#' The chosen series of a fit, in a named list
#' @param fit A fit.
#' @param series Any object: a name, or `NULL` for all.
#' @noRd
choose_series <- function(fit, series) {
  check_format(fit)
  if (!is.null(series)) check_choice(series, names(fit$series))
  # Each keeps the whole fit beside it, from which its curve is solved.
  lapply(fit$series[series %||% TRUE], function(one) {
    structure(c(one, list(whole = fit)), class = c("sir_series", "sir_fit"))
  })
}

#' @export
first_series.sir_flows <- function(fit) { # nolint: object_name_linter.
  choose_series(fit, names(fit$series)[1])[[1]]
}

#' One function's values for each chosen series, one after another
#' @inheritParams choose_series
#' @param f Function of a series.
#' @param ... Its further arguments.
#' @noRd
over_series <- function(fit, series, f, ...) {
  unlist(lapply(choose_series(fit, series), f, ...), use.names = FALSE)
}

#' Tables stacked, with a column `series` if the fit has several
#' @inheritParams choose_series
#' @param tables Named list of data frames.
#' @noRd
stack_series <- function(fit, tables) {
  if (length(fit$series) == 1) {
    return(with_clock(tables[[1]]))
  }
  stack_tables(tables, "series")
}

#' @export
coef.sir_flows <- function(object, ..., complete = TRUE) {
  warn_unused(...)
  names <- coef_names(object)
  table <- object$system$parameters
  free <- table$name[is.na(table$fixed)]
  if (!check_flag(complete)) names <- intersect(names, free)
  object$theta[names]
}

#' @rdname flows-fits
#' @export
fitted.sir_flows <- function(object, ..., series = NULL) {
  warn_unused(...)
  over_series(object, series, stats::fitted)
}

#' @rdname flows-fits
#' @export
residuals.sir_flows <- function(object, type = "response", ..., series = NULL) {
  warn_unused(...)
  over_series(object, series, stats::residuals, type)
}

#' @export
deviance.sir_flows <- function(object, ...) {
  warn_unused(...)
  sum(over_series(object, NULL, stats::deviance))
}

#' @export
nobs.sir_flows <- function(object, ...) {
  nobs(object$series[[1]], ...) + sum(vapply(object$series[-1], nobs, 0L))
}

#' @export
logLik.sir_flows <- function(object, ...) {
  warn_unused(...)
  noise <- over_series(object, NULL, function(one) {
    count_estimated(one) - length(one$problem$fixed)
  })
  structure(
    sum(over_series(object, NULL, stats::logLik)),
    df = sum(is.na(object$system$parameters$fixed), noise), nobs = nobs(object),
    class = "logLik"
  )
}

#' @export
simulate.sir_flows <- function(object, nsim = 1, seed = NULL, ...,
                               series = NULL) {
  check_no_dots(...)
  simulations(nsim, seed, do.call(rbind, lapply(
    choose_series(object, series),
    function(one) matrix(draw_reports(one, rep(one$fitted, nsim)), ncol = nsim)
  )))
}

#' @export
update.sir_flows <- function(object, ...) {
  alone <- !any(c("data", "shared") %in% ...names())
  if (alone && !is.null(object$settings$shared)) {
    sir_abort("argument", c(
      "This fit shares parameters with other groups, so it cannot be updated
       alone.",
      i = "Call {.fn fit_sir} on all the groups, or add {.code shared = NULL}."
    ))
  }
  NextMethod()
}

flows_methods <- c("robust", "profile", "wald")

#' @rdname flows-fits
#' @param parm Character vector, or positions in `coef(object)`. It can name any
#'   term of `tidy()`, and for `confint()` the outcomes of `summary()`.
#' @export
confint.sir_flows <- function(object, parm, level = object$level,
                              method = "robust", ...) {
  check_no_dots(...)
  check_choice(method, flows_methods)
  fit <- assessed(object, check_fraction(level))
  if (missing(parm)) parm <- coef_names(fit)
  if (is.numeric(parm)) parm <- coef_names(fit)[parm]
  table <- flows_intervals(fit, method)[, interval_columns, drop = FALSE]
  if (any(parm %in% outcome_terms) && method != "wald") {
    outcomes <- flows_outcomes(fit, method == "robust")
    table <- rbind(table, outcomes[, interval_columns, drop = FALSE])
  }
  ends <- table[check_terms(parm, rownames(table), "parm"), -1, drop = FALSE]
  label_ends(ends, level)
}

#' @export
vcov.sir_flows <- function(object, method = "robust", ..., complete = TRUE) {
  check_no_dots(...)
  robust <- check_choice(method, c("robust", "wald")) == "robust"
  names <- names(object$theta)
  free <- is.na(object$system$parameters$fixed)
  covariance <- matrix(
    0, length(names), length(names), dimnames = list(names, names)
  )
  covariance[free, free] <- cpp_flows_covariance(
    fitted_task(object), object$theta, robust
  )
  shown <- names(stats::coef(object, complete = complete))
  covariance[shown, shown, drop = FALSE]
}

#' @export
tidy.sir_flows <- function(x, level = x$level, method = "robust", ...,
                           conf.int = TRUE, # nolint: object_name_linter.
                           conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  level <- choose_level(level, conf.level, !missing(level))
  table <- flows_intervals(
    assessed(x, level), check_choice(method, flows_methods)
  )
  tidy_terms(table, is_identified(table), conf.int)
}

#' @export
glance.sir_flows <- function(x, ...) {
  warn_unused(...)
  fit <- assessed(x)
  glance_fit(
    fit, model_label(fit$model), converged = has_settled(fit),
    on_bound = length(bounded_parameters(fit)) > 0,
    peak_seen = fit$assessment$peak_seen == 1, rival_optimum = NA,
    lack_of_fit = length(misfitted_series(fit)) > 0, series = fit$series
  )
}

#' A model's short name: a built-in one's, or its compartments
#' @param model A model.
#' @noRd
model_label <- function(model) {
  model$label %||% paste(model$compartments, collapse = "-")
}

#' @export
augment.sir_flows <- function(x, data = NULL, newdata = NULL, ...,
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

#' @export
profile.sir_flows <- function(fitted, parm = NULL, level = fitted$level, ...) {
  check_no_dots(...)
  fit <- assessed(fitted, check_fraction(level))
  held <- name_verdicts(fit$assessment$verdicts, fit$terms)[, "held"] == 1
  free <- names(fit$terms)[!held]
  new_profile(parm %||% main_profiles(free), free, level, function(term) {
    knots <- cpp_flows_profile(
      fitted_task(fit), fit$theta, fit$terms[[term]], level
    )
    knots[order(knots[, 1]), , drop = FALSE]
  })
}
