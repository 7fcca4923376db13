# The SIR model on the given days, from deSolve. `rate` is the incidence.
desolve_sir <- function(beta, gamma, N, I0, time, R0 = 0) {
  testthat::skip_if_not_installed("deSolve")
  flows <- function(t, y, parameters) {
    infections <- beta * y[1] * y[2] / N
    list(c(-infections, infections - gamma * y[2], gamma * y[2]))
  }
  path <- as.data.frame(deSolve::ode(
    c(S = N - I0 - R0, I = I0, R = R0), time, flows, NULL,
    rtol = 1e-11, atol = 1e-14
  ))
  path$rate <- beta * path$S * path$I / N
  path$net_rate <- path$rate - gamma * path$I
  path
}

# Expect values to round to those printed, whose last digits are worth `unit`.
expect_rounds_to <- function(actual, printed, unit) {
  testthat::expect_length(actual, length(printed))
  testthat::expect_lte(max(abs(actual - printed) / unit), 0.5001)
}

# The same, for figures that are given to `digits` decimal places.
expect_digits <- function(actual, printed, digits) {
  expect_rounds_to(actual, printed, 10^-digits)
}

# A plot that builds without complaint and shows these values.
expect_plotted <- function(object, values, ...) {
  built <- testthat::expect_silent(
    ggplot2::ggplot_build(ggplot2::autoplot(object, ...))
  )
  shown <- unlist(lapply(built$data, `[[`, "y"))
  testthat::expect_error(
    ggplot2::autoplot(object, misspelt = 1), class = "sirpars_error_argument"
  )
  testthat::expect_true(all(signif(values, 8) %in% signif(shown, 8)))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  testthat::expect_s3_class(plot(object, ...), "ggplot")
}

expect_refused <- function(call, words) {
  testthat::expect_error(call, words, class = "sirpars_error")
}

# One country's running totals, up to a date.
senel_country <- function(name, to = "2020-04-21") {
  countries <- paper_data("ten_countries")
  countries[countries$group == name & countries$time <= to, ]
}

# N - S on days 0, 1, 2 and so on, from deSolve.
solved_totals <- function(beta, gamma, N, i0, days) {
  N - desolve_sir(beta, gamma, N, i0 * N, 0:days)$S
}
