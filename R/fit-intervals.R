interval_methods <- c("robust", "profile", "wald", "conditional", "bootstrap")

#' Intervals for a fit's parameters and derived quantities
#'
#' The default, `"robust"`, is a profile likelihood interval whose cutoff comes
#' from a sandwich variance, averaged over models of the noise: overdispersed,
#' autocorrelated, and the randomness of transmission. It includes any priors,
#' stays within each parameter's range, and draws no random numbers.
#' `vignette("methods")` defines it, and `vignette("trust")` gives its measured
#' coverage. It assumes that the model's curve is the right one; [diagnose()]
#' says when it is not.
#'
#' Where the data set no end, the interval runs to the edge of what is possible,
#' such as 0 or `Inf`. So it does if the search for an end fails, and the fit
#' then says so.
#'
#' @section Other methods:
#' These take the reports as independent draws from the fit's family, and are
#' too narrow when they are not.
#'
#' * `"profile"`: the plain profile likelihood interval, with the dispersion and
#'   weekday effects held at their estimates. [summary()][summary.sir_fit] sets
#'   it beside the default.
#' * `"wald"`: the estimate plus or minus a multiple of its standard error, from
#'   the Fisher information and the delta method.
#' * `"conditional"`: Wald's, as if `N` were known. It is Harris's choice, and
#'   the default for [pars_harris()].
#' * `"bootstrap"`: percentiles of fits to series from [simulate()]. Each of
#'   those fits also draws the centre of any prior from that prior.
#'
#' @param object A fit.
#' @param parm Character vector, or positions in `coef(object)`. It can name any
#'   term of [tidy()][fit-methods], such as `"R0"`, `"growth_rate"` (per day,
#'   when all are susceptible) and `"infectious_period"`. The robust and profile
#'   methods also give `"peak_time"` (in days from time 0), `"peak_size"` (per
#'   day) and `"final_size"` (everyone ever infected).
#' @param level Number: the level of the intervals.
#' @param method String: one of the methods above. `vcov()` takes `"robust"`,
#'   `"wald"` and `"conditional"`.
#' @param ... For the bootstrap: `replicates` (500), `seed` and `threads`.
#' @param complete Logical: `FALSE` leaves the fixed parameters out of `vcov()`.
#' @return `confint()` gives a matrix with a row for each quantity. `vcov()`
#'   gives the parameters' covariance, with zeros for those that are fixed and
#'   `Inf` in a flat direction. It says little of what is not identified.
#' @references
#' Chandler RE, Bate S (2007). Inference for clustered data using the
#' independence loglikelihood. *Biometrika* 94, 167-183.
#' @examples
#' set.seed(1)
#' wave <- simulate_sir(0.4, 0.2, N = 1e5, i0 = 5e-4, days = 90,
#'                      noise = "autocorrelated")
#' fit <- fit_sir(wave$count[-1])
#' confint(fit, c("R0", "infectious_period", "final_size"))
#' confint(fit, "R0", method = "wald")
#' @export
confint.sir_fit <- function(object, parm, level = object$level,
                            method = object$method, ...) {
  check_format(object)
  check_fraction(level)
  if (missing(method) && method == "none") method <- "robust"
  check_choice(method, interval_methods)
  if (method != "bootstrap") check_no_dots(...)
  parm <- chosen_terms(parm, coef_names(object))
  table <- term_intervals(object, level, method, ...)[, interval_columns]
  if (any(parm %in% outcome_terms) && method %in% c("robust", "profile")) {
    outcomes <- outcome_intervals(specified(object), level, method)
    table <- rbind(table, outcomes[, interval_columns])
  }
  check_terms(parm, rownames(table), "parm")
  label_ends(table[parm, -1, drop = FALSE], level)
}

#' The ends of intervals, with the column names that `confint()` gives them
#' @param ends Matrix with two columns.
#' @param level Number: the level of the intervals.
#' @noRd
label_ends <- function(ends, level) {
  percents <- format(50 + c(-50, 50) * level, trim = TRUE, digits = 4)
  colnames(ends) <- paste(percents, "%")
  ends
}

#' @rdname confint.sir_fit
#' @export
vcov.sir_fit <- function(object, method = object$method, ..., complete = TRUE) {
  check_no_dots(...)
  if (missing(method) && method == "none") method <- "robust"
  check_choice(method, c("robust", "wald", "conditional"))
  fit <- specified(object)
  covariance <- if (inherits(fit, "sir_harris") && method != "robust") {
    harris_covariance(fit, method == "conditional")
  } else {
    parameter_covariance(fit, method)
  }
  names <- names(fit$theta)
  dimnames(covariance) <- list(names, names)
  scale <- rep_len(term_scale(fit, names), length(names))
  shown <- names(stats::coef(fit, complete = complete))
  (covariance * tcrossprod(scale))[shown, shown, drop = FALSE]
}

#' The covariance of all the parameters, which is zero for those that are fixed
#' @inheritParams verdict_table
#' @param method String, as in `vcov()`.
#' @noRd
parameter_covariance <- function(fit, method) {
  if (method == "conditional") fit <- given_population(fit)
  free <- is.na(fit$system$parameters$fixed)
  covariance <- diag(0, length(free))
  covariance[free, free] <- cpp_flows_covariance(
    fitted_task(fit), fit$theta, method == "robust"
  )
  covariance * if (method == "robust") 1 else variance_factor(fit)
}

#' A fit as if its `N` were known
#' @inheritParams verdict_table
#' @noRd
given_population <- function(fit) {
  held <- names(fit$theta) == "N"
  fit$system$parameters$fixed[held] <- fit$theta[held]
  fit
}

#' Check that some names are among a fit's terms
#' @param terms Any object.
#' @param known Character vector.
#' @param arg String: the argument's name.
#' @noRd
check_terms <- function(terms, known, arg) {
  if (!is.character(terms) || length(terms) == 0 || !all(terms %in% known)) {
    sir_abort("argument", c(
      "{.arg {arg}} names something that this fit or method does not have.",
      i = "Choose from {.val {known}}."
    ))
  }
  terms
}

#' The likelihood's plain profile intervals
#' @inheritParams verdict_table
#' @inheritParams term_intervals
#' @noRd
profile_intervals <- function(fit, level) {
  found <- assess_terms(fit, fit$terms, level, profile_cutoff(fit, level))
  verdict_table(fit, found$verdicts)
}

#' The root deviance at the end of a plain profile interval
#' @inheritParams profile_intervals
#' @noRd
profile_cutoff <- function(fit, level) {
  df <- if (is_least_squares(fit)) sum(over_series(fit, residual_df)) else Inf
  stats::qt((1 + level) / 2, df) * if (df < Inf) sqrt(nobs(fit) / df) else 1
}

#' Are all of a fit's series fitted by least squares?
#' @inheritParams verdict_table
#' @noRd
is_least_squares <- function(fit) {
  all(vapply(fit$series, function(one) one$problem$family == "gaussian", NA))
}

#' The factor on the core's variances, which divide a sum of squares by the
#' number of reports and not by its degrees of freedom
#' @inheritParams verdict_table
#' @noRd
variance_factor <- function(fit) {
  if (!is_least_squares(fit)) {
    return(1)
  }
  nobs(fit) / sum(over_series(fit, residual_df))
}

#' Wald's intervals, by the delta method for derived terms
#' @inheritParams term_intervals
#' @param conditional Logical: as if `N` were known?
#' @noRd
wald_intervals <- function(fit, level, conditional) {
  if (inherits(fit, "sir_harris")) {
    return(harris_intervals(fit, level, conditional))
  }
  fit <- specified(fit)
  if (conditional) fit <- given_population(fit)
  table <- profile_intervals(fit, level)
  errors <- table[, "std.error"] * sqrt(variance_factor(fit))
  wald <- wald_table(table[, "estimate"], errors, level)
  wald[, 2:3] <- within_limits(wald[, 2:3], table)
  wald
}

#' Symmetric intervals, which are unbounded where an error is unknown
#' @param estimate,errors Named numeric vectors.
#' @inheritParams term_intervals
#' @noRd
wald_table <- function(estimate, errors, level) {
  errors[is.na(errors)] <- Inf
  margin <- stats::qnorm((1 + level) / 2) * errors
  centre <- replace(estimate, margin == Inf, 0)
  cbind(
    estimate, conf.low = centre - margin, conf.high = centre + margin,
    std.error = errors
  )
}

#' Percentile intervals from refitting simulated series
#' @inheritParams profile_intervals
#' @param replicates Whole number of series.
#' @param seed,threads As in `simulate()` and `fit_sir()`.
#' @noRd
bootstrap_intervals <- function(fit, level, ..., replicates = 500, seed = NULL,
                                threads = NULL) {
  check_no_dots(...)
  check_number(replicates, 20, 1e6, whole = TRUE)
  task <- refit_task(fit, own_starts = !is.null(fit$system$compiled))
  tasks <- with_seed(seed, replicate(replicates, redraw_task(task), FALSE))
  results <- run_tasks(Filter(Negate(is.null), tasks), threads, solve_tasks)
  thetas <- Filter(Negate(is.null), lapply(results, `[[`, "theta"))
  if (length(thetas) < replicates) {
    sir_warn("bootstrap", "{replicates - length(thetas)} of {replicates}
      simulated series had no cases, and are left out.")
  }
  estimate <- term_values(fit)
  draws <- vapply(thetas, term_values, estimate, fit = fit)
  ends <- apply(
    draws, 1, stats::quantile, (1 + c(-1, 1) * level) / 2, na.rm = TRUE
  )
  cbind(
    estimate, conf.low = ends[1, ], conf.high = ends[2, ],
    std.error = apply(draws, 1, stats::sd)
  )
}

#' A task with new reports, and with each prior's centre drawn from that prior
#' @param task List from `refit_task()`.
#' @return `NULL` if the first series drew no cases.
#' @noRd
redraw_task <- function(task) {
  task$series <- lapply(task$series, function(one) {
    one$problem$y <- as.double(draw_reports(one, one$fitted))
    one
  })
  task$priors <- lapply(task$priors, function(prior) {
    replace(prior, "centre", stats::rnorm(1, prior$centre, prior$sd))
  })
  if (any(task$series[[1]]$problem$y > 0)) task
}
