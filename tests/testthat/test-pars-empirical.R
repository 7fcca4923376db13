paper_set <- function(beta, gamma, solve = desolve_sir) {
  path <- solve(beta, gamma, 1, 0.001, 0:60)
  pars(path$S, path$I, path$R)
}

test_that("the result has the paper's eight elements, in order", {
  expect_named(paper_set(0.25, 0.1), c(
    "empbeta", "empgamma", "estbeta", "estgamma", "lowerbeta", "upperbeta",
    "lowergamma", "uppergamma"
  ))
})

test_that("the paper's three simulated sets come out", {
  expect_digits(
    unlist(paper_set(0.25, 0.1)[3:8]),
    c(0.25032, 0.10015, 0.24939, 0.25124, 0.09976, 0.10054), 5
  )
  expect_digits(
    unlist(paper_set(0.1, 0.09)[3:8]), c(0.1, 0.09, 0.1, 0.1, 0.09, 0.09), 12
  )
  expect_digits(
    unlist(paper_set(2.5148 / 9, 1 / 9)[3:8]),
    c(0.27987, 0.11129, 0.27863, 0.28111, 0.11080, 0.11179), 5
  )
})

test_that("real data give the equations' values for any alpha and dig", {
  x <- paper_data("philippines")
  for (dig in c(2, 4, 9)) {
    beta <- round(-diff(x$S, lag = 2) / (2 * x$S * x$I)[2:90], dig)
    gamma <- round(diff(x$R, lag = 2) / (2 * x$I)[2:90], dig)
    estimate <- pars(x$S, x$I, x$R, alpha = 0.2, dig = dig)
    expect_identical(estimate$empbeta, beta)
    expect_identical(estimate$empgamma, gamma)
    daily <- list(beta, gamma, beta / gamma)
    upper <- vapply(daily, function(v) mean(v) + qnorm(0.9) * sd(v), 0)
    expect_equal(tidy(estimate)$conf.high, upper, tolerance = 1e-12)
  }
})

test_that("days without removals are left out of R0, and the print says so", {
  estimate <- pars(
    c(0.9, 0.89, 0.88, 0.87, 0.86), rep(0.1, 5), c(0, 0, 0, 0.01, 0.02)
  )
  ratios <- (estimate$empbeta / estimate$empgamma)[2:3]
  expect_equal(coef(estimate)[["R0"]], mean(ratios))
  expect_output(print(estimate), "leaves out 1 day on")
  expect_plotted(estimate, estimate$empbeta)
})

test_that("counts and swapped arguments draw warnings", {
  x <- paper_data("usa")
  expect_warning(
    pars(x$S * 331e6, x$I * 331e6, x$R * 331e6),
    class = "sirpars_warning_counts"
  )
  expect_warning(pars(x$R, x$I, x$S), class = "sirpars_warning_negative_rate")
})

test_that("bad input is refused by name", {
  ok <- rep(0.3, 5)
  expect_refused(pars(ok, c(1, 1, 0, 1, 1), ok), "`I` has zero.*3")
  expect_refused(pars(ok, rep(0.3, 6), ok), "same length")
  expect_refused(pars(ok[1:3], ok[1:3], ok[1:3]), "at least 4")
  expect_refused(pars(letters, ok, ok), "`S`")
  expect_refused(pars(ok, ok, c(ok[-1], NA)), "`R` has missing")
  expect_refused(pars(ok, c(ok[-1], Inf), ok), "infinite")
  expect_refused(pars(5:1 / 10, rep(1e-320, 5), ok), "overflow")
  expect_refused(pars(ok, ok, ok, alpha = 2), "alpha")
  expect_refused(pars(ok, ok, ok, dig = 0.5), "dig")
})
