#' Estimate the number of susceptibles from the net rate of infection
#'
#' Gives the three estimates of van Wyk and others (2024) of the number still
#' susceptible at each time, and three of the number susceptible at the start.
#' They need the *net* rate of infection, which is new infections less removals.
#' They take the SIR model as exact, and its rates as known and constant.
#'
#' | Column | Estimates the susceptible | From |
#' |---|---|---|
#' | `S1` | at each time | `S0`, and the exposure so far |
#' | `S2` | at each time | the current growth rate of the infected |
#' | `S3` | at each time | `S0`, less the cases so far |
#' | `S0_12`, `S0_13`, `S0_23` | at the start | equating two of those |
#'
#' The last three do not use `S0`. `vignette("vanwyk-susceptibles")` has the
#' equations, and the corrections that they make to the paper's.
#'
#' @param net_rate Numeric vector: the net rate at each time, in people per day.
#' @param beta,gamma Numbers: the rates of infection and removal, per day.
#' @param N Number: the population.
#' @param S0,I0 Numbers: the susceptible and the infected at the first time.
#' @param ... Unused.
#' @param time Increasing numbers of days, or dates, evenly spaced or not. The
#'   default is 0, 1, 2 and so on.
#' @param rule String: how to integrate the net rate. `"paper"` uses the paper's
#'   forward sums, whose error is proportional to the sampling interval.
#'   `"trapezoid"` is of second order. `"corrected"` is the most accurate, of
#'   fourth order for even sampling; it looks one sample ahead, so its last row
#'   changes a little when a sample is added.
#' @return A data frame with `time`, `S1`, `S2`, `S3`, `S0_12`, `S0_13` and
#'   `S0_23`. `S0_13` is `NA` at the first time, where it is 0 / 0. Where noise
#'   takes the number infected to zero or below, the estimates that divide by it
#'   are `NA`, with a warning. `tidy()` gives the long form, with `time`, `term`
#'   and `estimate`; `autoplot()` gives a ggplot, which `plot()` draws.
#' @references
#' van Wyk MA, McDonald AM, Rubin DM, Zhang F (2024). Novel estimators for the
#' number of susceptible individuals in SIR models of infectious epidemics.
#' *APSIPA Annual Summit and Conference*, 1-6.
#' @seealso [ensemble_estimates()] for bias and variance.
#' @examples
#' path <- simulate_sir(0.4, 1 / 15, N = 7501, i0 = 10 / 7501, days = 60)
#' net_rate <- (0.4 * path$S / 7501 - 1 / 15) * path$I
#' estimates <- estimate_susceptibles(
#'   net_rate, 0.4, 1 / 15, N = 7501, S0 = 7491, I0 = 10, rule = "corrected"
#' )
#' head(estimates)
#' plot(estimates)
#' @export
estimate_susceptibles <- function(net_rate, beta, gamma, N, S0 = N - I0, I0,
                                  ..., time = NULL, rule = "paper") {
  net_rate <- check_series(net_rate, min_length = 2)
  model <- susceptible_model(
    length(net_rate), beta = beta, gamma = gamma, N = N, S0 = S0, I0 = I0, ...,
    time = time, rule = rule
  )
  estimates <- finite_or_na(cpp_susceptibles(net_rate, model))
  colnames(estimates) <- susceptible_terms
  warn_undefined_susceptibles(estimates, model$labels)
  structure(
    data.frame(time = model$labels, estimates),
    class = c("sir_susceptibles", "data.frame")
  )
}

susceptible_terms <- c("S1", "S2", "S3", "S0_12", "S0_13", "S0_23")

#' Check the settings, and arrange them for the kernel
#' @param .length Integer: the number of samples.
#' @inheritParams estimate_susceptibles
#' @noRd
susceptible_model <- function(.length, beta, gamma, N, S0 = N - I0, I0, ...,
                              time = NULL, rule = "paper") {
  check_no_dots(...)
  rules <- c("paper", "trapezoid", "corrected")
  time <- check_sample_times(time %||% (seq_len(.length) - 1), .length)
  list(
    beta = check_positive(beta), gamma = check_number(gamma, lower = 0),
    N = check_positive(N),
    I0 = check_number(check_positive(I0), 0, N, arg = "I0"),
    S0 = check_number(S0, lower = 0, upper = N),
    rule = match(check_choice(rule, rules), rules) - 1L,
    time = as.double(time), labels = time
  )
}

#' Check for one increasing time for each sample
#' @param time Any object.
#' @param n Integer: the number of samples.
#' @param arg String: the argument's name.
#' @noRd
check_sample_times <- function(time, n, arg = "time") {
  days <- if (inherits(time, "Date")) as.double(time) else time
  days <- check_series(days, min_length = 0, arg = arg)
  if (length(days) != n) {
    reject_argument(time, arg, paste("of length", n, "like the series"))
  }
  reject_values(
    c(FALSE, diff(days) <= 0), arg, "repeated or unsorted",
    "Sort the series by time, with one value for each."
  )
  time
}

#' Warn of estimates that could not be computed
#' @param estimates Numeric matrix with one row for each time.
#' @param time Vector of times.
#' @noRd
warn_undefined_susceptibles <- function(estimates, time) {
  undefined <- is.na(estimates)
  undefined[1, "S0_13"] <- FALSE
  rows <- which(rowSums(undefined) > 0)
  if (length(rows) > 0) {
    sir_warn("undefined", c(
      "{.field {susceptible_terms[colSums(undefined) > 0]}} {?is/are} NA at
       {length(rows)} time{?s}, first at {format(time[rows[1]])}.",
      i = "The running total of {.arg I0} and {.arg net_rate} is not positive
           there, or is far above {.arg N}. Check both, or stop sooner."
    ))
  }
}

#' @rdname estimate_susceptibles
#' @param x,object A result of `estimate_susceptibles()`.
#' @export
tidy.sir_susceptibles <- function(x, ...) {
  warn_unused(...)
  stack_terms(x, intersect(susceptible_terms, names(x)))
}

#' Columns of estimates over time, in long form
#' @param wide Data frame with `time` and a column for each term.
#' @param terms Character vector: those columns.
#' @noRd
stack_terms <- function(wide, terms) {
  data.frame(
    time = rep(wide$time, length(terms)), term = rep(terms, each = nrow(wide)),
    estimate = unlist(wide[terms], use.names = FALSE)
  )
}
