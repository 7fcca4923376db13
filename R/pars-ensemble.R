#' The bias and variance of an estimator over many noisy series
#'
#' Applies an estimator to each column of a matrix, such as [add_noise()] makes,
#' and summarises the estimates. The bias is their mean less the truth, and the
#' variance their sample variance, in the estimator's own units. The columns are
#' taken as independent draws of one series.
#'
#' [estimate_susceptibles()] and [pars_vanwyk()] are summarised at every time,
#' and need series with no missing values. Any other estimator is summarised at
#' the last time. Undefined estimates and series that fail are left out of the
#' summaries, and `n` counts those that remain.
#'
#' @param series Numeric matrix: one series in each of two or more columns.
#' @param estimator A function of one series: see [rolling_estimates()].
#' @param ... For `ensemble_estimates()`, further arguments of `estimator`.
#' @param truth `NULL`, or the true values as a list or vector named by term.
#'   Each is one number, or one for each time.
#' @param threads Whole number of threads for those two estimators, [fit_sir()],
#'   [pars_harris()] and [pars_senel()]. The default is the option
#'   `sirpars.threads`, or else 2. The result does not depend on it.
#' @return A list. `summary` is a data frame of `time`, `term`, `estimate` (the
#'   mean), `std.error` (the standard deviation of one series' estimate),
#'   `conf.low` and `conf.high` (the mean less and plus 1.96 of those),
#'   `variance`, `bias` and `n`; `tidy()` returns it. `draws` is a matrix of
#'   each series' final estimates, and `problems` a data frame of each series'
#'   `error` and `warning`. `estbeta`, `lowerbeta` and the like are those of
#'   the last time. `autoplot()` gives a ggplot, which `plot()` draws.
#' @inherit estimate_susceptibles references
#' @examples
#' path <- simulate_sir(0.3, 0.2, N = 1e6, i0 = 1e-4, days = 150)
#' set.seed(1)
#' series <- add_noise(path$incidence[-1], "negbin", replicates = 200)
#' ensemble <- ensemble_estimates(
#'   series, pars_vanwyk, N = 1e6, form = "integral",
#'   truth = c(beta = 0.3, gamma = 0.2, R0 = 1.5)
#' )
#' ensemble
#' plot(ensemble, from = 90)
#' @export
ensemble_estimates <- function(series, estimator, ..., truth = NULL,
                               threads = NULL) {
  check_estimator(estimator)
  threads <- check_threads(threads)
  if (!is.matrix(series) || !is.numeric(series) || min(dim(series)) < 2) {
    reject_argument(series, "series", "a numeric matrix, at least 2 by 2")
  }
  run <- if (identical(estimator, estimate_susceptibles)) {
    susceptible_ensemble(series, threads, list(...))
  } else if (identical(estimator, pars_vanwyk)) {
    vanwyk_ensemble(series, threads, list(...))
  } else {
    general_ensemble(series, estimator, list(...), threads)
  }
  summary <- summarise_ensemble(run, truth)
  structure(
    c(
      rate_fields(summary[summary$time == max(summary$time), ]),
      list(summary = summary, draws = run$draws, problems = run$problems)
    ),
    class = "sir_ensemble"
  )
}

#' Stop unless every value of an ensemble is finite
#' @inheritParams ensemble_estimates
#' @noRd
check_complete_ensemble <- function(series) {
  if (anyNA(series) || !is.finite(max(series) - as.double(min(series)))) {
    reject_values(
      !is.finite(series), "series", "missing or infinite",
      "This estimator's ensemble needs complete series."
    )
  }
}

#' Run the estimators of the susceptible on threads
#' @inheritParams ensemble_estimates
#' @param settings List: the estimator's other arguments.
#' @noRd
susceptible_ensemble <- function(series, threads, settings) {
  check_complete_ensemble(series)
  model <- do.call("susceptible_model", c(nrow(series), settings))
  output <- cpp_susceptibles_ensemble(series, model, threads)
  kernel_run(output, model$labels, susceptible_terms, logical(ncol(series)))
}

#' Run the linear least-squares estimator on threads
#' @inheritParams susceptible_ensemble
#' @noRd
vanwyk_ensemble <- function(series, threads, settings) {
  check_complete_ensemble(series)
  model <- do.call("vanwyk_model", c(nrow(series), settings))
  totals <- apply(series, 2, function(x) max(cumsum(as.double(x))))
  check_depletion(min(totals), model)
  failed <- totals >= model$s0 * model$N
  output <- cpp_vanwyk_ensemble(series[, !failed, drop = FALSE], model, threads)
  run <- kernel_run(output, model$labels, vanwyk_terms, failed)
  run$problems$error[failed] <- "The cases add up to more than `S0`."
  warn_problems(run$problems, "series")
  run
}

#' A threaded kernel's output, in the form that `summarise_ensemble()` takes
#' @param output List of `moments` and `last`.
#' @param time Vector of times.
#' @param terms Character vector.
#' @param failed Logical vector: the series that the kernel was not given.
#' @noRd
kernel_run <- function(output, time, terms, failed) {
  draws <- matrix(NA_real_, length(failed), length(terms))
  colnames(draws) <- terms
  draws[!failed, ] <- t(matrix(finite_or_na(output$last), length(terms)))
  none <- rep(NA_character_, length(failed))
  list(
    time = time, moments = output$moments, draws = draws,
    problems = data.frame(error = none, warning = none)
  )
}

#' Run any other estimator on each series
#' @inheritParams susceptible_ensemble
#' @noRd
general_ensemble <- function(series, estimator, settings, threads) {
  pieces <- lapply(seq_len(ncol(series)), function(j) list(series[, j]))
  outcomes <- apply_estimator(pieces, estimator, settings, threads)
  stacked <- stack_outcomes(outcomes)
  draws <- matrix(stacked$estimate, ncol(series), byrow = TRUE)
  colnames(draws) <- unique(stacked$term)
  list(
    time = nrow(series), moments = cpp_column_moments(draws), draws = draws,
    problems = report_problems(outcomes, "series")
  )
}

#' The table of means, variances and biases
#' @param run List of `time`, `draws`, and `moments`, in which terms vary
#'   fastest.
#' @inheritParams ensemble_estimates
#' @noRd
summarise_ensemble <- function(run, truth) {
  terms <- colnames(run$draws)
  moments <- finite_or_na(run$moments)
  mean <- moments[, 2]
  sd <- sqrt(moments[, 3])
  margin <- stats::qnorm(0.975) * sd
  data.frame(
    time = rep(run$time, each = length(terms)), term = terms, estimate = mean,
    std.error = sd, conf.low = mean - margin, conf.high = mean + margin,
    variance = moments[, 3],
    bias = mean - true_values(truth, terms, length(run$time)),
    n = as.integer(moments[, 1])
  )
}

#' The true value of each term at each time, with terms varying fastest
#' @inheritParams ensemble_estimates
#' @param terms Character vector.
#' @param n Integer: the number of times.
#' @noRd
true_values <- function(truth, terms, n) {
  valid <- all(rlang::names2(truth) %in% terms) &&
    all(vapply(truth, is.numeric, TRUE)) && all(lengths(truth) %in% c(1, n))
  if (!valid) {
    sir_abort("argument", c(
      "{.arg truth} must be named by term, with one number for each term or
       one for each time.",
      i = "The terms are {.val {terms}}."
    ))
  }
  values <- matrix(NA_real_, length(terms), n, dimnames = list(terms))
  for (term in names(truth)) values[term, ] <- truth[[term]]
  as.vector(values)
}

#' @rdname ensemble_estimates
#' @param x,object A result of `ensemble_estimates()`.
#' @param conf.int Logical: include `conf.low` and `conf.high`?
#' @param conf.level Number: the share of estimates that they are to hold.
#' @export
tidy.sir_ensemble <- function(x, ...,
                              conf.int = TRUE, # nolint: object_name_linter.
                              conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  table <- x$summary
  if (!is.null(conf.level)) {
    reach <- stats::qnorm((1 + check_fraction(conf.level)) / 2)
    table$conf.low <- table$estimate - reach * table$std.error
    table$conf.high <- table$estimate + reach * table$std.error
  }
  keep_intervals(table, conf.int)
}

#' @rdname ensemble_estimates
#' @param digits Number of significant digits to print.
#' @export
print.sir_ensemble <- function(x, digits = 4, ...) {
  warn_unused(...)
  last <- x$summary[x$summary$time == max(x$summary$time), ]
  print_report(
    paste0(
      "Mean estimates over ", label_counts(nrow(x$draws)), " series, at time ",
      format(last$time[1])
    ),
    last[c("term", "estimate", "std.error", "bias", "n")],
    describe_problems(x$problems, "series"), digits
  )
  invisible(x)
}
