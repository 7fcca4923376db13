test_that("exact tails give the parameters, for slow and fast epidemics", {
  for (R0 in c(1.2, 2.5, 8)) {
    days <- 0:ceiling(400 / (R0 - 1) + 200)
    path <- desolve_sir(0.1 * R0, 0.1, 1e6, 1e-4, days)
    estimate <- pars_schmitt(path$I, tail = 1e-4)
    expect_equal(
      coef(estimate) / c(0.1 * R0, 0.1, R0, 1e6),
      c(beta = 1, gamma = 1, R0 = 1, N = 1), tolerance = 2e-3
    )
    expect_identical(estimate$lowerbeta, NA_real_)
  }
})

test_that("the estimate solves the equations for the chosen days", {
  infected <- paper_data("school")$count
  estimate <- pars_schmitt(infected, early = 1:4, late = 10:14)
  slope <- function(day) coef(lm(log(infected[day]) ~ day))[[2]]
  R0 <- estimate$R0
  final_size <- function(s) s - log(s) / R0 - 1
  s <- uniroot(final_size, c(1e-9, 1 / R0), tol = 1e-12)$root
  expect_equal(-slope(1:4) / slope(10:14), (R0 - 1) / (1 - R0 * s))
  expect_equal(estimate$estbeta - estimate$estgamma, slope(1:4))
  expect_equal(estimate$N * (R0 - 1 - log(R0)) / R0, 298)
  expect_plotted(estimate, log10(infected))
  expect_output(print(estimate), "over 4 days")
})

test_that("gaps are skipped, and stray cases beyond a zero are ignored", {
  infected <- desolve_sir(0.5, 0.2, 1e6, 1, 0:150)$I
  spoilt <- c(3, 0, replace(infected, c(5, 140), NA), 0, 2)
  expect_equal(
    pars_schmitt(spoilt)$estbeta, pars_schmitt(infected)$estbeta,
    tolerance = 1e-3
  )
})

test_that("half a wave, or a shape that SIR cannot take, is reported", {
  infected <- desolve_sir(0.5, 0.2, 1e6, 1, 0:150)$I
  expect_warning(
    pars_schmitt(infected[1:60]), class = "sirpars_warning_short_tail"
  )
  expect_refused(pars_schmitt(infected[1:40]), "late slope")
  expect_refused(pars_schmitt(rev(infected)), "fall more slowly")
  expect_refused(pars_schmitt(numeric(20)), "whole wave")
  expect_refused(pars_schmitt(-infected), "negative")
  expect_refused(pars_schmitt(infected, early = 3), "early")
  expect_refused(pars_schmitt(infected, tail = 2), "tail")
})
