interval_methods <- c("robust", "profile", "wald", "conditional", "bootstrap")

#' Intervals for a fit's parameters and derived quantities
#'
#' The default intervals of [fit_sir()] allow for an estimated population,
#' overdispersion, correlated reports and the randomness of transmission itself.
#' They respect bounds, and an end is 0 or `Inf` where the data set none.
#'
#' @section The robust method:
#' The interval holds every value whose profile deviance is below a cutoff. The
#' usual cutoff, 3.84 at 95%, is right only if reports are independent and the
#' family is right. Here it is set for each quantity as follows.
#'
#' 1. Several hundred models of the noise are weighted by their restricted
#'    likelihood, which a Kalman filter computes from the residuals. Each is a
#'    sum of Poisson noise, independent and autocorrelated multiplicative noise,
#'    and the randomness of transmission, by the linear noise approximation.
#' 2. Each model gives the estimate a sandwich variance.
#' 3. Averaged over the models, the estimate's error is a mixture of normal
#'    distributions, whose quantile sets the cutoff. With few reports the noise
#'    is uncertain, and the interval widens as one from Student's t does.
#' 4. Raising `beta` and `gamma` together hardly changes the curve, but makes
#'    transmission more random. Such values are each tested with the noise that
#'    they imply, and the largest cutoff among those that pass is used.
#' 5. If a quantity is only just [identified][diagnose], its interval may be
#'    narrow by luck. It is widened, up to the level at which identification is
#'    judged, so that coverage also holds among the fits that print an estimate.
#'
#' No random numbers are drawn. `vignette("methods")` gives the equations and
#' every constant, and `vignette("trust")` the measured coverage.
#' The intervals assume that the model's curve is the right one; [diagnose()]
#' says when it is not.
#'
#' @section Other methods:
#' These take the reports as independent draws from the fit's family, and are
#' too narrow when they are not.
#'
#' * `"profile"`: the likelihood's profile, with the dispersion and weekday
#'   effects held at their estimates.
#' * `"wald"`: the estimate plus or minus its standard errors, from the Fisher
#'   information and the delta method.
#' * `"conditional"`: Wald's, as if `N` were known. It is Harris's choice, and
#'   the default for [pars_harris()].
#' * `"bootstrap"`: percentiles of fits to series from [simulate()].
#'
#' @param object A fit.
#' @param parm Character vector, or positions in `coef(object)`. Beside the
#'   parameters it can name `"R0"`, `"growth_rate"` (per day, when all are
#'   susceptible), `"infectious_period"`, `"latent_period"`, `"immune_period"`
#'   and Harris's `"persistence"`, and with `census` or `immune` also
#'   `"reported"` or `"R0_susceptible"`. The robust and profile methods also
#'   give `"peak_time"` (in days from time 0), `"peak_size"` (per day) and
#'   `"final_size"` (everyone ever infected).
#' @param level Number: the level of the intervals.
#' @param method String: one of the methods above. `vcov()` takes `"robust"`,
#'   `"wald"` and `"conditional"`.
#' @param ... For the bootstrap: `replicates` (500), `seed` and `threads`.
#' @param complete Logical: `FALSE` leaves the fixed parameters out of `vcov()`.
#' @return `confint()` gives a matrix with a row for each quantity. `vcov()`
#'   gives the parameters' covariance, with zeros for those that are fixed and
#'   `Inf` in a flat direction. It says little of what is not identified.
#' @references
#' Fearnhead P, Giagos V, Sherlock C (2014). Inference for reaction networks
#' using the linear noise approximation. *Biometrics* 70, 457-466.
#'
#' Chandler RE, Bate S (2007). Inference for clustered data using the
#' independence loglikelihood. *Biometrika* 94, 167-183.
#'
#' Weinstein A, Fithian W, Benjamini Y (2013). Selection adjusted confidence
#' intervals with more power to determine the sign. *Journal of the American
#' Statistical Association* 108, 165-176.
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
  if (missing(parm)) parm <- names(object$theta)
  if (is.numeric(parm)) parm <- names(object$theta)[parm]
  table <- term_intervals(object, level, method, ...)[, interval_columns]
  if (any(parm %in% outcome_terms) && method %in% c("robust", "profile")) {
    cutoff <- if (method == "profile") profile_cutoff(object, level) else 0
    outcomes <- outcome_intervals(object, level, cutoff)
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
  check_flag(complete)
  if (missing(method) && method == "none") method <- "robust"
  covariance <- switch(check_choice(method, c("robust", "wald", "conditional")),
    robust = assess(object)$covariance,
    wald_covariance(object, conditional = method == "conditional")
  )
  terms <- names(object$theta)
  dimnames(covariance) <- list(terms, terms)
  scale <- rep_len(term_scale(object, terms), length(terms))
  kept <- complete | is.na(object$problem$fixed)
  (covariance * tcrossprod(scale))[kept, kept, drop = FALSE]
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

#' The default intervals
#' @inheritParams term_intervals
#' @noRd
robust_intervals <- function(fit, level = fit$level) {
  assessment <- assess(fit, level)
  table <- cbind(assessment$intervals, std.error = assessment$errors)
  with_census(complete_intervals(table, fit), fit)
}

#' The likelihood's profile intervals
#' @inheritParams term_intervals
#' @noRd
profile_intervals <- function(fit, level) {
  cutoff <- profile_cutoff(fit, level)
  table <- cpp_intervals(fit$problem, fit$theta, FALSE, level, cutoff)
  complete_intervals(cbind(table, std.error = NA), fit)
}

#' The root deviance at the end of a profile interval
#' @inheritParams term_intervals
#' @noRd
profile_cutoff <- function(fit, level) {
  if (fit$problem$family != "gaussian") {
    return(stats::qnorm((1 + level) / 2))
  }
  df <- length(fit$fitted) - count_estimated(fit) + 1
  error <- sqrt(stats::deviance(fit) / df)
  max(stats::qt((1 + level) / 2, df) * error, .Machine$double.xmin)
}

#' The covariance from the Fisher information
#' @inheritParams term_intervals
#' @param conditional Logical: as if `N` were known?
#' @noRd
wald_covariance <- function(fit, conditional) {
  scale <- if (fit$problem$family == "gaussian") report_variance(fit, 1) else 1
  scale * cpp_wald(fit$problem, fit$theta, conditional)
}

#' Wald's intervals, by the delta method for derived terms
#' @inheritParams term_intervals
#' @inheritParams wald_covariance
#' @noRd
wald_intervals <- function(fit, level, conditional) {
  estimate <- derive_terms(fit$theta, fit)
  covariance <- wald_covariance(fit, conditional)
  errors <- apply(term_gradients(fit), 1, function(gradient) {
    used <- gradient != 0
    part <- covariance[used, used, drop = FALSE]
    variance <- sum(part * tcrossprod(gradient[used]))
    if (is.na(variance)) Inf else sqrt(max(variance, 0))
  })
  margin <- stats::qnorm((1 + level) / 2) * errors
  table <- cbind(
    estimate, conf.low = estimate - margin, conf.high = estimate + margin,
    std.error = errors
  )
  table[margin == Inf, 2:3] <- rep(c(-Inf, Inf), each = sum(margin == Inf))
  if (inherits(fit, "sir_harris")) {
    return(harris_intervals(table, fit, level, conditional))
  }
  positive <- rownames(table) != "growth_rate"
  table[positive, "conf.low"] <- pmax(table[positive, "conf.low"], 0)
  table["i0", "conf.high"] <- min(table["i0", "conf.high"], 1)
  table
}

#' The gradient of each term of `derive_terms()`, as the rows of a matrix
#' @inheritParams term_intervals
#' @noRd
term_gradients <- function(fit) {
  theta <- fit$theta
  unit <- diag(length(theta))
  rates <- which(names(theta) %in% duration_rates)
  rbind(
    unit, core_terms(fit)[, -1],
    -unit[rates, , drop = FALSE] / pmax(theta[rates], 1e-100)^2,
    if (inherits(fit, "sir_harris")) -unit[2, ]
  )
}

#' Percentile intervals from refitting simulated series
#' @inheritParams term_intervals
#' @param replicates Whole number of series.
#' @param seed,threads As in `simulate()` and `fit_sir()`.
#' @noRd
bootstrap_intervals <- function(fit, level, ..., replicates = 500, seed = NULL,
                                threads = NULL) {
  check_no_dots(...)
  check_number(replicates, 20, 1e6, whole = TRUE)
  tasks <- lapply(stats::simulate(fit, replicates, seed), function(y) {
    refit_task(fit, replace(fit$problem, "y", list(as.double(y))))
  })
  results <- Filter(Negate(is.null), run_tasks(tasks, threads))
  if (length(results) < replicates) {
    sir_warn("bootstrap", "{replicates - length(results)} of {replicates}
      simulated series had no cases, and are left out.")
  }
  estimate <- derive_terms(fit$theta, fit)
  draws <- vapply(results, function(result) {
    derive_terms(stats::setNames(result$theta, names(fit$theta)), fit)
  }, estimate)
  ends <- apply(draws, 1, stats::quantile, (1 + c(-1, 1) * level) / 2)
  cbind(
    estimate, conf.low = ends[1, ], conf.high = ends[2, ],
    std.error = apply(draws, 1, stats::sd)
  )
}
