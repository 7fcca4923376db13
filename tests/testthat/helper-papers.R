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

# Agreement with a figure that is given to `digits` decimal places.
expect_digits <- function(actual, expected, digits) {
  testthat::expect_length(actual, length(expected))
  testthat::expect_lte(max(abs(actual - expected)), 0.5001 * 10^-digits)
}

# A plot that builds without complaint and shows these values.
expect_plotted <- function(object, values, ...) {
  built <- testthat::expect_silent(
    ggplot2::ggplot_build(ggplot2::autoplot(object, ...))
  )
  shown <- unlist(lapply(built$data, `[[`, "y"))
  testthat::expect_true(all(signif(values, 8) %in% signif(shown, 8)))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  testthat::expect_s3_class(plot(object, ...), "ggplot")
}

expect_refused <- function(call, words) {
  testthat::expect_error(call, words, class = "sirpars_error")
}
