# The paper's experiment, with Table I's two rates the right way round.
wuhan <- function(time = 0:120, rule = "paper", solve = desolve_sir) {
  path <- solve(0.4, 1 / 15, 7501, 10, time)
  estimates <- estimate_susceptibles(
    path$net_rate, 0.4, 1 / 15, 7501, 7491, 10, time = time, rule = rule
  )
  cbind(estimates, path[-1])
}

test_that("the paper's epidemic and its noise-free biases come out", {
  x <- wuhan()
  expect_equal(x$time[which.max(x$I)], 25)
  expect_equal(x$time[x$time > 25 & x$I < 75.01][1], 92)
  expect_digits(100 * (x$S3 / x$S - 1)[x$time == 18], 4.35, 2)
  expect_digits(100 * (x$S1 / x$S - 1)[x$time == 17], 0.029, 3)
  expect_digits(100 * (x$S1 / x$S - 1)[x$time == 120], -1.0, 1)
  expect_digits(x$S0_13[x$time %in% c(10, 18, 33)], c(6501, 6959, 7580), 0)
  printed <- x$S3 + 10 + 10 * x$time / 15
  expect_true(all(diff((printed - x$S)[x$time >= 40]) > 0))
  expect_digits(100 * (printed / x$S - 1)[x$time == 18], 4.82, 2)
})

test_that("the corrected rule cuts S3's error at least 100-fold", {
  error <- function(rule) with(wuhan(rule = rule), max(abs(S3 - S)))
  expect_digits(error("paper"), 202.6, 1)
  expect_digits(error("trapezoid"), 7.6, 1)
  expect_lt(error("corrected"), 0.21)
})

test_that("the recursions equal the paper's sums on uneven times", {
  set.seed(1)
  time <- c(0, cumsum(runif(30, 0.2, 1.5)))
  x <- wuhan(time)
  steps <- diff(time) * x$net_rate[-31]
  infected <- 10 + c(0, cumsum(steps))
  J <- 10 * time + c(pmax(outer(time, time[-31], "-"), 0) %*% steps)
  cases <- infected - 10 + J / 15
  S2 <- 7501 / 0.4 * (x$net_rate / infected + 1 / 15)
  escaped <- exp(-0.4 * J / 7501)
  expect_equal(as.list(x[2:7]), list(
    S1 = 7491 * escaped, S2 = S2, S3 = 7491 - cases, S0_12 = S2 / escaped,
    S0_13 = c(NA, (cases / (1 - escaped))[-1]), S0_23 = S2 + cases
  ))
})

test_that("each rule converges at its order, on uneven times too", {
  for (warp in c(1, 1.3)) {
    error <- function(n, rule) {
      x <- wuhan(50 * (0:n / n)^warp, rule)
      max(abs(x$S3 - x$S))
    }
    orders <- vapply(c("paper", "trapezoid", "corrected"), function(rule) {
      log2(error(100, rule) / error(200, rule))
    }, 0)
    expect_digits(orders, c(1, 2, 4), 0)
  }
})

test_that("all six estimators are exact in the limit", {
  x <- wuhan(0:600 / 10, "corrected")[-1, ]
  expect_lt(max(abs(x[c("S1", "S2", "S3")] - x$S)), 0.01)
  expect_lt(max(abs(x[c("S0_12", "S0_13", "S0_23")] - 7491)), 0.05)
})

test_that("dates are kept, and the result tidies and plots", {
  time <- as.Date("2020-01-01") + c(0, 1, 3)
  x <- estimate_susceptibles(3:5, 0.4, 0.1, N = 1000, I0 = 10, time = time)
  expect_identical(x$time, time)
  expect_equal(x$S3, 990 - c(0, 3 + 1.3, 11 + 5.5))
  expect_identical(tidy(x)$estimate[tidy(x)$term == "S2"], x$S2)
  expect_plotted(x, x$S0_23)
})

test_that("a prevalence that falls below zero gives NA and a warning", {
  expect_warning(
    x <- estimate_susceptibles(c(1, -20, 1), 0.4, 0.1, 1000, 990, 10),
    "S2", class = "sirpars_warning_undefined"
  )
  expect_identical(x$S2[3], NA_real_)
})

test_that("bad input is refused by name", {
  run <- function(x = 1:3, beta = 0.4, S0 = 990, I0 = 10, ...) {
    estimate_susceptibles(x, beta, 0.1, 1000, S0, I0, ...)
  }
  expect_refused(run(c(1, NA, 2)), "net_rate")
  expect_refused(run(1), "at least 2")
  expect_refused(run(beta = 0), "beta")
  expect_refused(run(S0 = 2000), "S0")
  expect_refused(run(I0 = 0), "I0")
  expect_refused(run(time = c(0, 2, 1)), "unsorted")
  expect_refused(run(time = 1:2), "length 3")
  expect_refused(run(rule = "simpson"), "rule")
  expect_refused(run(rules = "paper"), "rules")
})
