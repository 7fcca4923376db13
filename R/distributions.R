#' Generation times and delays
#'
#' [fit_sir()] takes the `generation_time`, from one infection to the next, and
#' the `delay`, from infection to report, in any of three forms.
#'
#' * `c(mean = 5, sd = 2.5)`: a gamma distribution, in days. `sd = 0` is a fixed
#'   lag, and `sd` equal to `mean` is the SIR model's exponential distribution.
#' * A vector of daily probabilities, which must sum to 1 within 1%. A delay's
#'   first element is for day 0. A generation time's is for day 1, unless it is
#'   zero, when it is for day 0, as in EpiEstim. Names, such as
#'   `c("2" = 0.5, "3" = 0.5)`, give the days outright.
#' * An object from the epiparameter package that has its parameters.
#'
#' A continuous distribution is turned into daily probabilities: those of the
#' number of calendar days between two events, when the first can fall at any
#' time of its day. This keeps the mean. The last hundred-thousandth of the tail
#' is dropped, and no lag may exceed 2,000 days.
#'
#' Both distributions are taken as known, and as the same throughout the data.
#' A serial interval can stand in for the generation time. R moves towards 1 if
#' the generation time is shorter or more spread out, but whether R is above 1
#' does not depend on it. To see how much it matters, [update()] the fit with
#' another.
#' @examples
#' fit <- fit_sir(paper_data("south_korea"), changes = "smooth",
#'                generation_time = c(mean = 3, sd = 1.5))
#' coef(fit)
#' coef(update(fit, generation_time = c(0.1, 0.3, 0.3, 0.2, 0.1)))
#' @name distributions
NULL

max_lag <- 2000

#' Check a generation time or a delay
#' @param x Any object; see `?distributions`. A result of this function passes.
#' @param arg String: `"generation_time"`, or the name of a delay's argument.
#' @return `NULL`, or a list of `p` (the probabilities of lags 0, 1, ... days),
#'   `mean`, `sd` and `shape` (of a gamma, or else `NA`).
#' @noRd
check_distribution <- function(x, arg) {
  if (is.null(x) || identical(names(x), c("p", "mean", "sd", "shape"))) {
    return(x)
  }
  distribution <- if (inherits(x, "epiparameter")) {
    epiparameter_distribution(x, arg)
  } else if (any(c("mean", "sd") %in% names(x))) {
    gamma_distribution(x, arg)
  } else {
    daily_distribution(spread_lags(check_probabilities(x, arg), arg))
  }
  if (arg == "generation_time" && distribution$mean < 1) {
    reject_distribution(
      arg, "Its mean is under one day, which daily steps cannot follow.",
      "Give a longer one, or count time in a smaller unit, such as hours."
    )
  }
  distribution
}

#' Stop because a distribution is impossible
#' @inheritParams check_distribution
#' @param fault,cure Strings of plain text.
#' @noRd
reject_distribution <- function(arg, fault, cure = NULL) {
  cure <- cure %||% paste(
    "Give days as in c(mean = 5, sd = 2.5), or daily probabilities that sum",
    "to 1."
  )
  sir_abort(c("distribution", "argument"), c(
    "{.arg {arg}} is not a possible distribution.", x = "{fault}", i = "{cure}"
  ))
}

#' A gamma distribution, from its mean and standard deviation
#' @inheritParams check_distribution
#' @noRd
gamma_distribution <- function(x, arg) {
  named <- identical(sort(names(x)), c("mean", "sd"))
  if (!named || !all(vapply(x, is_number, NA))) {
    reject_distribution(arg, "It needs a finite mean and sd, and nothing else.")
  }
  mean <- as.double(x[["mean"]])
  sd <- as.double(x[["sd"]])
  if (min(sd, mean) < 0 || (mean == 0 && sd > 0)) {
    reject_distribution(arg, paste0("Its mean is ", mean, ", and sd ", sd, "."))
  }
  list(
    p = gamma_probabilities(mean, sd, arg), mean = mean, sd = sd,
    shape = if (sd > 0) (mean / sd)^2 else Inf
  )
}

#' The daily probabilities of a gamma distribution
#' @param mean,sd Numbers of days.
#' @inheritParams check_distribution
#' @noRd
gamma_probabilities <- function(mean, sd, arg) {
  if (sd <= 1e-6 * mean) {
    return(pmax(1 - abs(lags_up_to(mean, arg) - mean), 0))
  }
  shape <- (mean / sd)^2
  rate <- shape / mean
  lags <- lags_up_to(max(stats::qgamma(1 - 1e-5, shape, rate), mean), arg)
  # The second differences of the integral of the distribution function.
  ends <- c(-1, lags, max(lags) + 1)
  area <- ends * stats::pgamma(ends, shape, rate) -
    mean * stats::pgamma(ends, shape + 1, rate)
  proportions(pmax(diff(area, differences = 2), 0))
}

#' The whole days from 0 to the longest lag
#' @param longest Number of days.
#' @inheritParams check_distribution
#' @noRd
lags_up_to <- function(longest, arg) {
  if (!isTRUE(longest <= max_lag)) {
    reject_distribution(
      arg, paste("It reaches past", format_count(max_lag), "days."),
      "Check its units, or count time in a larger unit, such as months."
    )
  }
  0:ceiling(longest)
}

#' The distribution in an epiparameter object
#' @inheritParams check_distribution
#' @noRd
epiparameter_distribution <- function(x, arg) {
  rlang::check_installed("epiparameter", "to read its objects.")
  if (!epiparameter::is_parameterised(x)) {
    reject_distribution(arg, "This epiparameter object has no parameters.")
  }
  unit <- attr(x$prob_distribution, "units") %||% x$metadata$units
  if (!all(tolower(unit) %in% c("days", "day", NA))) {
    reject_distribution(arg, paste0("Its unit is ", unit, ", not days."))
  }
  cdf <- as.function(x, func_type = "cdf")
  if (cdf(-1e-9) > 0.01) {
    reject_distribution(arg, "Over 1% of it lies below zero.")
  }
  lags <- lags_up_to(stats::quantile(x, 1 - 1e-5), arg)
  # The distribution function, averaged over the hours of each day.
  hours <- outer((1:24 - 0.5) / 24, lags, "+")
  reached <- colMeans(matrix(unlist(cdf(c(hours))), 24))
  daily_distribution(diff(c(0, reached)))
}

#' Check a vector of probabilities
#' @inheritParams check_distribution
#' @noRd
check_probabilities <- function(x, arg) {
  fault <- if (!is.numeric(x) || NCOL(x) != 1) {
    paste0("It is of class ", class(x)[1], ".")
  } else if (length(x) < 2 && is.null(names(x))) {
    "One number is not enough; a fixed lag has sd = 0."
  } else if (!all(is.finite(x) & x >= 0)) {
    "Some of its probabilities are negative or missing."
  } else if (abs(sum(x) - 1) > 0.01) {
    paste0("Its probabilities sum to ", signif(sum(x), 3), ".")
  }
  if (is.null(fault)) x else reject_distribution(arg, fault)
}

#' Probabilities, each at its lag from day 0
#' @param p Numeric vector, perhaps named by its days.
#' @inheritParams check_distribution
#' @noRd
spread_lags <- function(p, arg) {
  first <- arg == "generation_time" && p[[1]] > 0
  days <- names(p) %||% as.character(seq_along(p) - 1 + first)
  if (!all(grepl("^[0-9]+$", days)) || anyDuplicated(as.numeric(days))) {
    reject_distribution(arg, "Its names are not distinct whole days.")
  }
  days <- as.numeric(days)
  replace(0 * lags_up_to(max(days), arg), days + 1, p)
}

#' A distribution, from its daily probabilities
#' @param p Numeric vector, from lag 0.
#' @noRd
daily_distribution <- function(p) {
  p <- proportions(p[seq_len(max(which(p > 0)))])
  lags <- seq_along(p) - 1
  mean <- sum(p * lags)
  sd <- sqrt(sum(p * (lags - mean)^2))
  list(p = p, mean = mean, sd = sd, shape = NA_real_)
}

#' A distribution's mean and spread, in words
#' @param distribution List from `check_distribution()`.
#' @noRd
describe_distribution <- function(distribution) {
  sprintf(
    "%s days (sd %s)", format_number(distribution$mean),
    format_number(distribution$sd)
  )
}
