# The fit object. It is plain data, so that it can be saved and read anywhere.

# The layout of saved fits, cases and models. `specified()` migrates the fits of
# formats 1 and 2.
saved_format <- 3L

#' Check that this version can read a saved object, and return it
#' @param x A fit or a model.
#' @param noun String: which of those it is.
#' @noRd
check_version <- function(x, noun) {
  if (!isTRUE(x$format_version %in% seq_len(saved_format))) {
    sir_abort("format", c(
      "This {noun} was saved by a later version of sirpars.",
      i = "Update the package to read it."
    ))
  }
  x
}

#' A fit
#' @param problem Unused: the plan's `about` holds the task.
#' @param result List from `cpp_flows_fit()`.
#' @param about List from `specify_group()`.
#' @noRd
new_fit <- function(problem, result, about) {
  if (is.null(result$theta)) {
    reject_path(result$fault, about$model, about$origin)
  }
  task <- about$task
  about$task <- NULL
  series <- task$series
  noise <- c("dispersion", "effects")
  for (k in seq_along(series)) {
    one <- series[[k]]
    one$problem[noise] <- result$series[[k]][noise]
    one[c("weekday", "fitted")] <- list(0, result$series[[k]]$fitted)
    series[[k]] <- new_series(one)
  }
  if (isTRUE(about$settings$weekday) && !any(vapply(series, has_weekday, NA))) {
    reject_weekday()
  }
  names(result$theta) <- task$system$parameters$name
  contrasts <- if (length(result$contrasts) > 0) {
    lapply(result$contrasts, contrast_prior)
  }
  fit <- with_first_series(c(list(
    format_version = saved_format, theta = result$theta,
    converged = result$converged == 1, obstacle = result$fault,
    assessment = result$assessment, system = task$system, terms = task$terms,
    priors = c(task$priors, contrasts), others = result$others,
    level = about$settings$level, method = "robust", series = series
  ), about))
  # Version 0.2.0 gave these fits a class of their own. It has no methods.
  tagged <- c(
    is.list(fit$settings$model),
    lengths(fit$settings[c("observe", "priors", "shared")]) > 0
  )
  class(fit) <- c(if (any(tagged)) "sir_flows", "sir_fit")
  fit
}

#' A series of reports, which the methods of a fit take as a fit to one series
#' @param one List with a `problem`, `fitted` values, `time` and `origin`.
#' @noRd
new_series <- function(one) {
  class(one) <- "sir_fit"
  one
}

#' A fit that also holds its first series' reports, as every kind of fit does
#' @param fit A fit.
#' @noRd
with_first_series <- function(fit) {
  own <- c("problem", "fitted", "time", "repairs")
  fit[own] <- .subset(fit$series[[1]], own)
  fit$problem$changes <- fit$changes
  fit
}

#' A fit's series, or one of them, in a named list
#'
#' Each keeps its own `data`, and the `whole` fit from which its curve comes.
#' @inheritParams with_first_series
#' @param series Any object: a name, or `NULL` for all.
#' @noRd
choose_series <- function(fit, series = NULL) {
  all <- check_format(fit)[["series"]]
  if (!is.null(series)) check_choice(series, names(all) %||% "count")
  if (is.null(all)) {
    return(list(count = fit))
  }
  Map(function(one, data) {
    one[c("data", "whole")] <- list(data, fit)
    one
  }, all, if (length(all) > 1) fit$data else list(fit$data))[series %||% TRUE]
}

#' @export
first_series.sir_fit <- function(fit) { # nolint: object_name_linter.
  choose_series(fit)[[1]]
}

#' @export
observed_series.sir_fit <- function(fit) { # nolint: object_name_linter.
  if (!is.null(names(fit$settings$observe))) {
    return(lapply(choose_series(fit), `[[`, "data"))
  }
  if (is_from_paper(fit)) {
    sir_abort("argument", c(
      "A paper's estimator keeps no cases to forecast from.",
      i = "Use {.fn predict} with a {.arg horizon}, or refit by {.fn fit_sir}."
    ))
  }
  list(fit$data)
}

#' One function's values for each chosen series, one after another
#' @inheritParams choose_series
#' @param f Function of a series.
#' @noRd
over_series <- function(fit, f, series = NULL) {
  unlist(lapply(choose_series(fit, series), f), use.names = FALSE)
}

#' Tables stacked, with a column `series` if the fit has several
#' @inheritParams choose_series
#' @param tables Named list of data frames.
#' @noRd
stack_series <- function(fit, tables) {
  if (length(fit[["series"]]) > 1) stack_tables(tables, "series") else
    with_clock(tables[[1]])
}

#' Were any of a fit's reports repaired?
#' @param fit A fit, or `NULL`.
#' @noRd
is_repaired <- function(fit) {
  any(lengths(lapply(fit[["series"]] %||% list(fit), `[[`, "repairs")) > 0)
}

#' @export
assessed.sir_fit <- function(fit, # nolint: object_name_linter.
                             level = fit$level) {
  force(level)
  fit <- specified(fit)
  if (is.null(fit$assessment) || level != fit$level) {
    fit$assessment <- assess_terms(fit, fit$terms, level)
    fit$level <- level
  }
  fit
}

#' Check that a fit is one that this version can read
#' @inheritParams with_first_series
#' @noRd
check_format <- function(fit) {
  if (!inherits(fit, "sir_fit")) {
    reject_argument(fit, "fit", "a fit from `fit_sir()` or `pars_harris()`")
  }
  check_version(fit, "fit")
}

#' The label of the report, or of the level, that ends at a model time
#' @inheritParams with_first_series
#' @param to Numeric vector: days since time 0.
#' @param days Numeric vector: the days covered. A date is the first of them.
#' @noRd
label_time <- function(fit, to, days = 1) {
  fit$origin + to - if (inherits(fit$origin, "Date")) days else 0
}

#' The days that a usual report covers, or the usual gap between levels
#' @inheritParams with_first_series
#' @noRd
usual_days <- function(fit) {
  problem <- fit$problem
  days <- if (is_flow(problem)) problem$to - problem$from else diff(problem$to)
  if (length(days) == 0) {
    return(1)
  }
  if (all(days == days[1])) days[1] else sort(days)[ceiling(length(days) / 2)]
}

#' Can a fit's times be called days?
#'
#' Not if they are numbers less than 1 apart, such as months or years, unless
#' they come from a `period`, which is in days.
#' @inheritParams with_first_series
#' @noRd
counts_days <- function(fit) {
  cases <- first_series(fit)[["data"]]
  if (!inherits(cases, "sir_cases") || !is.numeric(cases$time)) {
    return(TRUE)
  }
  period <- attr(cases, "period")
  period >= 1 || isTRUE(all.equal(cases$time, period * seq_along(cases$time)))
}

#' Units of days, or if a fit's times may not be days, of its own unit of time
#' @param text Character vector.
#' @inheritParams with_first_series
#' @noRd
in_time_unit <- function(text, fit) {
  if (counts_days(fit)) {
    return(text)
  }
  sub("^days$", "units of time", sub("per day$", "per unit of time", text))
}

#' The number of estimated quantities of a series' noise and weekday effects
#' @param one A fit's series.
#' @noRd
count_reporting <- function(one) {
  problem <- one$problem
  spread <- problem$family %in% c("negbin", "gaussian") &&
    !isTRUE(problem$dispersion_fixed)
  spread + max(length(problem$effects) - 1, 0)
}

#' The degrees of freedom of a least squares series' residuals
#'
#' Its problem has an `NA` for each parameter that is allotted to it.
#' @inheritParams count_reporting
#' @noRd
residual_df <- function(one) {
  problem <- one$problem
  max(length(problem$y) - sum(is.na(problem$fixed)) - count_reporting(one) + 1,
      1)
}

#' The size of a fit's negative binomial distribution, or `NA`
#' @inheritParams with_first_series
#' @noRd
negbin_size <- function(fit) {
  problem <- fit$problem
  if (problem$family == "negbin") 1 / problem$dispersion else NA_real_
}

#' Does a fit have day-of-week effects?
#' @inheritParams with_first_series
#' @noRd
has_weekday <- function(fit) {
  length(fit$problem$effects) > 0
}

#' @export
report_variance.default <- function(fit, mean) { # nolint: object_name_linter.
  problem <- fit$problem
  if (problem$family == "binomial") {
    return(mean * pmax(1 - mean / report_trials(fit, length(mean)), 0))
  }
  if (problem$family != "gaussian") {
    return(mean * (1 + problem$dispersion * mean))
  }
  # Harris divides by the number of reports, with no allowance for the fit.
  as_harris <- fit$method %in% c("conditional", "wald")
  df <- if (as_harris) length(problem$y) else residual_df(fit)
  rep(sum((problem$y - fit$fitted)^2) / df, length(mean))
}

#' The number tested for each report of a binomial series, or else the usual one
#' @inheritParams count_reporting
#' @param reports Whole number: how many are wanted.
#' @noRd
report_trials <- function(one, reports) {
  trials <- one$problem$trials
  if (reports == length(trials)) trials else round(stats::median(trials))
}
