# The fit object. It is plain data, so that it can be saved and read anywhere.

# The layout of saved fits, cases and models. Format 2 only adds fields, each of
# which has a meaning when it is absent, so format 1 needs no migration.
saved_format <- 2L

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
#' @param problem List from `new_problem()`.
#' @param result List from `cpp_fit()`.
#' @param about List: `origin` (the date or time of time 0), `time` (a label for
#'   each report), `level`, `method` (of the default intervals), and whatever
#'   else the caller's methods need.
#' @noRd
new_fit <- function(problem, result, about) {
  if (length(result$changes) > length(problem$changes)) {
    problem$changes <- result$changes
    problem$dates_found <- TRUE
    problem$fixed <- spread_values(
      problem$fixed, parameter_names(problem$model, length(result$changes))
    )
  }
  problem$dispersion <- result$dispersion
  problem$effects <- result$effects
  theta <- result$theta
  names(theta) <- names(problem$fixed)
  fit <- c(list(
    format_version = saved_format, problem = problem, theta = theta,
    fitted = result$fitted, converged = result$converged,
    assessment = result$assessment
  ), about)
  class(fit) <- "sir_fit"
  fit
}

#' What the core infers about a fit, computed now if the fit does not hold it
#' @param fit A fit.
#' @param level Number: the level of the intervals.
#' @noRd
assess <- function(fit, level = fit$level) {
  check_format(fit)
  if (level == fit$level && !is.null(fit$assessment)) {
    return(fit$assessment)
  }
  cpp_assess(fit$problem, fit$theta, level)
}

#' @export
assessed.sir_fit <- function(fit, # nolint: object_name_linter.
                             level = fit$level) {
  fit$assessment <- assess(fit, level)
  fit$level <- level
  fit
}

#' @export
first_series.sir_fit <- function(fit) fit # nolint: object_name_linter.

#' Check that a fit is one that this version can read
#' @inheritParams assess
#' @noRd
check_format <- function(fit) {
  if (!inherits(fit, "sir_fit")) {
    reject_argument(fit, "fit", "a fit from `fit_sir()` or `pars_harris()`")
  }
  check_version(fit, "fit")
}

#' The label of the report, or of the level, that ends at a model time
#' @inheritParams assess
#' @param to Numeric vector: days since time 0.
#' @param days Numeric vector: the days covered. A date is the first of them.
#' @noRd
label_time <- function(fit, to, days = 1) {
  fit$origin + to - if (inherits(fit$origin, "Date")) days else 0
}

#' The days that a usual report covers, or the usual gap between levels
#' @inheritParams assess
#' @noRd
usual_days <- function(fit) {
  problem <- fit$problem
  days <- if (is_flow(problem)) problem$to - problem$from else diff(problem$to)
  sort(days)[ceiling(length(days) / 2)]
}

#' The number of estimated quantities, those of the reporting model too
#' @inheritParams assess
#' @noRd
count_estimated <- function(fit) {
  problem <- fit$problem
  found_dates <- if (identical(fit$settings$changes, "auto")) problem$changes
  sum(is.na(problem$fixed)) + (problem$family != "poisson") +
    max(length(problem$effects) - 1, 0) + length(found_dates)
}

#' The size of a fit's negative binomial distribution, or `NA`
#' @inheritParams assess
#' @noRd
negbin_size <- function(fit) {
  problem <- fit$problem
  if (problem$family == "negbin") 1 / problem$dispersion else NA_real_
}

#' Does a fit have day-of-week effects?
#' @inheritParams assess
#' @noRd
has_weekday <- function(fit) {
  length(fit$problem$effects) > 0
}

#' @export
report_variance.default <- function(fit, mean) { # nolint: object_name_linter.
  problem <- fit$problem
  if (problem$family != "gaussian") {
    return(mean * (1 + problem$dispersion * mean))
  }
  # Harris divides by the number of reports, with no allowance for the fit.
  as_harris <- fit$method %in% c("conditional", "wald")
  df <- length(problem$y) - if (as_harris) 0 else count_estimated(fit) - 1
  rep(sum((problem$y - fit$fitted)^2) / df, length(mean))
}
