#' Harris's least squares fit of the discrete SIR model
#'
#' Fits the SIR model in daily steps to new cases or to removals. At time 0, `i0
#' * N` are infectious. `vignette("harris")` has the recurrence. Harris's
#' \eqn{\alpha}{alpha}, which is `1 - gamma`, is called `persistence`. The paper
#' fits centred 7-day means; [fit_sir()] needs no smoothing.
#'
#' The rates are per day, and `N` is in the units of `y`. The model takes the
#' rates as constant, and the data as one wave in a closed population that mixes
#' evenly. If only a share of the cases is reported, `N` shrinks by that share.
#'
#' By default the package's own search finds the optimum, which often lies on a
#' bound. `"newton"` and `"gauss-newton"` are the paper's iterations (equations
#' 15 and 16) with exact derivatives, and keep their path. They fix `N` until
#' the rest have converged, and then rescale it by equation 18. A step that
#' would leave the range is halved. They can stop at a poor optimum, and then
#' warn.
#'
#' The default intervals are the paper's: Wald's, with the variance estimated as
#' the sum of squares over the number of values, and `N` taken as known. They
#' are far too narrow for smoothed data. The [robust ones][confint.sir_fit]
#' allow for the correlation of a moving average, and for how it flattens a
#' wave. Either kind is for this discrete model, whose R0 and growth rate differ
#' from those of a continuous model of the same counts.
#'
#' A share that was resistant from the start cannot be told from the data. It
#' divides `beta`, `N` and `R0` by `1 - resistant` and multiplies `i0` by that
#' (equation 20). Give the share, or a prior `R0` that implies it.
#'
#' The paper omits a factor 2 from the second term of equation 27, and it is
#' restored here. Removals are `gamma` times the same day's I, as in equation
#' 21, although R rises by `gamma` times the previous day's I. The difference is
#' a shift of one day.
#'
#' @param y Numeric vector: one value for each period. `NA` is missing.
#' @param type String: `"incidence"` or `"removals"`.
#' @param period Whole number, or `"week"`: the days that each value totals.
#' @param N Number: the population, to hold it fixed; or `NULL` to estimate it.
#' @param ... Unused; the arguments after it must be named.
#' @param alpha Number: the significance level of the intervals.
#' @param family String: `"gaussian"`, or `"poisson"` for appendix A.
#' @param conditional Logical: intervals given `N`? `FALSE` gives appendix B's.
#' @param logit Logical: take the intervals of `persistence`, and the paper's
#'   steps, on its log odds, as in appendix D?
#' @param resistant Number: the share that was resistant at time 0.
#' @param prior_r0 Number: a known R0, from which `resistant` is found.
#' @param search String: `"auto"`, `"newton"` or `"gauss-newton"`.
#' @param start Named numeric vector with `beta`, `persistence` (or `gamma`),
#'   `i0` and optionally `N`. The paper's iterations start by default from its
#'   own 0.3, 0.8 and 0.009, with `N` at 1.3 times the total.
#' @param step_size Number up to 1: the share of each Newton step that the
#'   paper's iterations take.
#' @param iterations Whole number: the most steps that those iterations take.
#' @return A fit with [all the methods][fit-methods] of [fit_sir()]. It also
#'   answers `$estbeta`, `$estgamma`, `$lowerbeta`, `$upperbeta`, `$lowergamma`,
#'   `$uppergamma`, `$persistence` and `$resistant`. For the paper's iterations,
#'   `$path` has a row for each step, with the criterion, its derivatives
#'   (`d_beta` and so on), and whether the Hessian was positive definite.
#' @seealso [criterion_grid()] for slices and the surface of the criterion, and
#'   `vignette("harris")` for the paper's experiments.
#' @references
#' Harris JE (2023). New approach to the SIR inversion problem: from the
#' 1905-1906 plague outbreak in the Isle of Bombay to the 2021-2022 Omicron
#' surge in New York City. Version 2.
#' @examples
#' pars_harris(paper_data("south_korea")$smoothed)
#'
#' deaths <- paper_data("bombay")$count
#' pars_harris(deaths, type = "removals", period = 7)
#' @export
pars_harris <- function(y, type = "incidence", period = 1,
                        N = NULL, # nolint: object_name_linter.
                        ..., alpha = 0.05, family = "gaussian",
                        conditional = TRUE, logit = FALSE, resistant = 0,
                        prior_r0 = NULL, search = "auto", start = NULL,
                        step_size = 0.1, iterations = 1e5) {
  run_plan(plan_harris(environment(), ...))
}

# For each argument, a function that checks a value given for it.
harris_checks <- list(
  type = function(x) check_choice(x, c("incidence", "removals"), "type"),
  period = function(x) {
    check_number(period_days(x), 1, 366, whole = TRUE, arg = "period")
  },
  N = function(x) check_positive(x, "N"),
  alpha = function(x) check_fraction(x, "alpha"),
  family = function(x) check_choice(x, c("gaussian", "poisson"), "family"),
  conditional = function(x) check_flag(x, "conditional"),
  logit = function(x) check_flag(x, "logit"),
  resistant = function(x) check_number(x, 0, 0.999999, arg = "resistant"),
  prior_r0 = function(x) check_positive(x, "prior_r0"),
  search = function(x) {
    check_choice(x, c("auto", "newton", "gauss-newton"), "search")
  },
  start = function(x) x,
  step_size = function(x) check_number(x, 1e-6, 1, arg = "step_size"),
  iterations = function(x) {
    check_number(x, 1, 1e6, whole = TRUE, arg = "iterations")
  }
)

harris_defaults <- as.list(formals(pars_harris))[names(harris_checks)]

#' The checked settings of a call
#' @param args Environment: the arguments of `pars_harris()`.
#' @noRd
harris_settings <- function(args) {
  settings <- mget(names(harris_checks), args)
  if (identical(settings, harris_defaults)) {
    return(settings)
  }
  for (name in names(settings)) {
    if (!identical(settings[[name]], harris_defaults[[name]])) {
      harris_checks[[name]](settings[[name]])
    }
  }
  if (is.character(args$period)) settings$period <- period_days(args$period)
  if (!is.null(args$prior_r0) && (args$resistant > 0 || !is.null(args$N))) {
    sir_abort("argument", c(
      "{.arg prior_r0} sets the resistant share, and with it the population.",
      i = "Leave out {.arg resistant} and {.arg N}."
    ))
  }
  settings
}

#' The plan of a call to `pars_harris()`
#' @inheritParams harris_settings
#' @param ... The call's dots.
#' @noRd
plan_harris <- function(args, ...) {
  check_no_dots(...)
  settings <- harris_settings(args)
  y <- check_series(args$y, min_length = 0, missing = TRUE, arg = "y")
  to <- settings$period * as.double(which(!is.na(y)))
  problem <- new_problem(
    list(from = to - settings$period, to = to, y = y[!is.na(y)]),
    observed = settings$type, family = settings$family, discrete = TRUE,
    fixed = c(N = unname(settings$N) * (1 - settings$resistant))
  )
  check_harris_problem(problem)
  plan_lean(
    problem,
    about = list(
      origin = 0, time = to, level = 1 - settings$alpha,
      method = if (settings$conditional) "conditional" else "wald", data = y,
      settings = settings
    ),
    guesses = start_guesses(harris_start(settings$start), problem),
    finish = finish_harris
  )
}

#' Check the series of a call to `pars_harris()`
#' @param problem List from `new_problem()`.
#' @noRd
check_harris_problem <- function(problem) {
  y <- check_problem(problem, "y")$y
  if (problem$family == "poisson") {
    check_series(y, negative = FALSE, arg = "y")
  }
  check_population(problem)
  if (cpp_looks_cumulative(y, c(0L, length(y)))) {
    sir_warn("cumulative", c(
      "{.arg y} looks cumulative, but is taken as counts for each period.",
      i = "If it is cumulative, pass {.code diff(y)}."
    ))
  }
}

#' The user's start, with `persistence` turned into `gamma`
#' @param start Any object.
#' @noRd
harris_start <- function(start) {
  at <- match("persistence", names(start))
  if (!is.na(at)) {
    start[[at]] <- 1 - check_number(start[[at]], 0, 1, arg = "persistence")
    names(start)[at] <- "gamma"
  }
  check_parameters(start, base_parameters, TRUE, "start")
}

#' Add what is Harris's own to a fit
#' @param fit List from `new_lean_fit()`.
#' @noRd
finish_harris <- function(fit) {
  if (fit$settings$search != "auto") fit <- iterate_harris(fit)
  fit$resistant <- resistant_share(fit)
  fit <- c(fit, harris_fields(fit))
  class(fit) <- c("sir_harris", "sir_fit")
  fit
}

#' The resistant share that was given, or that a prior R0 implies
#' @inheritParams finish_harris
#' @noRd
resistant_share <- function(fit) {
  prior <- fit$settings$prior_r0
  if (is.null(prior)) {
    return(fit$settings$resistant)
  }
  seen <- fit$theta[["beta"]] / fit$theta[["gamma"]]
  if (seen > prior) {
    sir_abort("argument", c(
      "{.arg prior_r0} is {prior}, but the data show {signif(seen, 3)} with
       nobody resistant.",
      i = "Resistance can only raise R0: give a larger value, or none."
    ))
  }
  1 - seen / prior
}

#' The elements that every paper's estimator has, and `persistence`
#'
#' This is the top of `harris_intervals()`, without the cost of its table.
#' @inheritParams finish_harris
#' @noRd
harris_fields <- function(fit) {
  settings <- fit$settings
  variances <- harris_covariance(fit, settings$conditional)[c(1, 6)]
  margin <- stats::qnorm(1 - settings$alpha / 2) * sqrt(variances)
  beta <- (fit$theta[[1]] + c(0, -1, 1) * margin[1]) / (1 - fit$resistant)
  gamma <- fit$theta[[2]]
  ends <- gamma_interval(gamma, margin[2], settings$logit)
  list(
    estbeta = fit$theta[[1]] / (1 - fit$resistant), estgamma = gamma,
    lowerbeta = beta[2], upperbeta = beta[3], lowergamma = ends[1],
    uppergamma = ends[2], persistence = 1 - gamma
  )
}

#' A symmetric interval for gamma, on its own scale or on its log odds
#' @param gamma,margin Numbers: the estimate, and the half-width on its own
#'   scale.
#' @param logit Logical.
#' @noRd
gamma_interval <- function(gamma, margin, logit) {
  if (!logit) {
    return(gamma + c(-margin, margin))
  }
  if (gamma %in% 0:1) {
    return(c(0, 1))
  }
  margin <- margin / (gamma * (1 - gamma))
  stats::plogis(stats::qlogis(gamma) + c(-margin, margin))
}

#' The covariance from the Fisher information, as the paper gives it
#' @inheritParams wald_intervals
#' @noRd
harris_covariance <- function(fit, conditional) {
  problem <- fit$problem
  scale <- if (problem$family == "gaussian") {
    sum((problem$y - fit$fitted)^2) / length(problem$y)
  } else {
    1
  }
  scale * cpp_wald(problem, fit$theta, conditional)
}

#' Wald's intervals as the paper gives them, by the delta method
#' @inheritParams wald_intervals
#' @noRd
harris_intervals <- function(fit, level, conditional) {
  beta <- fit$theta[["beta"]]
  gamma <- fit$theta[["gamma"]]
  period <- 1 / max(gamma, 1e-100)
  # Each derived term's value, and its slopes in beta and gamma.
  derived <- rbind(
    R0 = c(beta / gamma, period, -beta * period^2),
    growth_rate = c(beta - gamma, 1, -1),
    infectious_period = c(1 / gamma, 0, -period^2),
    persistence = c(1 - gamma, 0, -1)
  )
  covariance <- harris_covariance(fit, conditional)
  variances <- c(diag(covariance), apply(derived[, -1], 1, function(slopes) {
    sum((covariance[1:2, 1:2] * tcrossprod(slopes))[tcrossprod(slopes) != 0])
  }))
  table <- wald_table(
    c(fit$theta, derived[, 1]), sqrt(pmax(variances, 0)), level
  )
  if (conditional && is.null(fit$settings$N)) table["N", -1] <- NA
  if (fit$settings$logit) {
    margin <- stats::qnorm((1 + level) / 2) * table["gamma", "std.error"]
    ends <- gamma_interval(gamma, margin, TRUE)
    table[c("gamma", "persistence", "infectious_period"), 2:3] <-
      rbind(ends, 1 - rev(ends), 1 / rev(ends))
  }
  table
}

#' @export
update.sir_harris <- function(object, ...) {
  refit(pars_harris, c(list(y = object$data), object$settings), list(...))
}

#' The user's guess as a full parameter vector, in a list; or an empty list
#' @param start Named numeric vector, or `NULL`.
#' @param problem List from `new_problem()`.
#' @noRd
start_guesses <- function(start, problem) {
  if (is.null(start)) {
    return(list())
  }
  guess <- problem$fixed
  open <- intersect(names(start), names(which(is.na(guess))))
  guess[open] <- start[open]
  lacking <- setdiff(names(which(is.na(guess))), "N")
  if (length(lacking) > 0) {
    sir_abort("argument", c(
      "{.arg start} has no value for {.val {lacking}}.",
      i = "Give every free parameter, or leave {.arg start} out."
    ))
  }
  list(guess)
}
