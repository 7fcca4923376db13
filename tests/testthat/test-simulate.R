test_that("continuous paths agree with deSolve, for fast epidemics too", {
  skip_on_cran()
  settings <- list(
    list(0.4, 0.2, 1e5, 5e-4, 120), list(0.21, 0.2, 1e7, 1e-3, 200),
    list(5, 0.5, 1e9, 1e-9, 30), list(12, 9, 1e6, 1e-5, 12),
    list(0.9, 0, 1e4, 1e-3, 25), list(0.1, 0.5, 100, 0.5, 40),
    list(0.9, 0.3, 1e6, 1e-5, 100, sigma = 0.25, exposed_ratio = 2),
    list(4, 1, 1e6, 1e-6, 30, sigma = 3, exposed_ratio = 0.5),
    list(0.5, 0.2, 1e5, 1e-4, 400, omega = 0.01),
    list(c(0.5, 0.1, 0.35), 0.2, 1e5, 1e-4, 90, changes = c(20, 45))
  )
  for (setting in settings) {
    given <- names(setting)
    model <- c("sir", "seir", "sirs")[1 + sum(given == "sigma") +
                                        2 * sum(given == "omega")]
    ours <- do.call(simulate_sir, c(setting, model = model))[-1, ]
    theirs <- do.call(desolve_path, setting)
    for (column in intersect(names(ours), names(which(colSums(theirs) > 0)))) {
      expect_close(ours[[column]], theirs[[column]], 1e-6)
    }
  }
})

test_that("the path that is fitted is as close to deSolve's", {
  for (rates in list(c(0.4, 0.2), c(1.7, 0.45), c(6, 1))) {
    days <- round(25 / (rates[1] - rates[2]))
    path <- desolve_path(rates[1], rates[2], 1e6, 1e-5, days)
    fixed <- c(beta = rates[1], gamma = rates[2], N = 1e6)
    fit <- fit_sir(path$incidence, family = "gaussian", fixed = fixed)
    refit <- desolve_path(rates[1], rates[2], 1e6, coef(fit)[["i0"]], days)
    expect_close(fitted(fit), refit$incidence, 1e-6)
  }
})

test_that("people are conserved and never negative, and paths scale with N", {
  skip_on_cran()
  withr::local_seed(1)
  extras <- list(
    sir = list(), seir = list(sigma = 0.4, exposed_ratio = 1),
    sirs = list(omega = 0.02)
  )
  for (run in 1:90) {
    model <- names(extras)[run %% 3 + 1]
    method <- sample(c("continuous", "discrete", "stochastic"), 1)
    rates <- stats::runif(2, 0.05, 0.95)
    draw <- function(N) {
      path <- do.call(simulate_sir, c(
        list(rates[1], rates[2], N, 0.01, 60, model, method), extras[[model]]
      ))
      as.matrix(path[intersect(c("S", "E", "I", "R"), names(path))])
    }
    states <- draw(5000)
    expect_close(rowSums(states), rep(5000, 61), 1e-12)
    expect_gte(min(states), 0)
    if (method != "stochastic") expect_equal(draw(35000), 7 * states)
  }
})

test_that("the final size solves Kermack and McKendrick's equation", {
  left <- utils::tail(simulate_sir(0.5, 0.2, i0 = 1e-4, days = 400)$S, 1)
  expect_equal(left, (1 - 1e-4) * exp(-2.5 * (1 - left)), tolerance = 1e-7)
})

test_that("discrete steps follow Harris's recurrence", {
  path <- simulate_sir(0.5, 0.2, 1000, 0.01, 30, method = "discrete")
  before <- path[-31, ]
  expect_equal(path$incidence[-1], 0.5 * before$S * before$I / 1000)
  expect_equal(path$I[-1], path$incidence[-1] + 0.8 * before$I)
})

test_that("random epidemics have a branching process's moments", {
  skip_on_cran()
  withr::local_seed(1)
  infected <- function(first, days) {
    replicate(1500, utils::tail(simulate_sir(
      0.4, 0.2, 1e9, first / 1e9, days, method = "stochastic", period = days
    )$I, 1))
  }
  # The second start is large enough for leaps.
  for (first in c(10, 20000)) {
    draws <- infected(first, 5)
    variance <- first * 3 * exp(1) * (exp(1) - 1)
    expect_lt(abs(mean(draws) - first * exp(1)), 4 * sqrt(variance / 1500))
    expect_equal(stats::var(draws), variance, tolerance = 0.15)
  }
  expect_equal(mean(infected(1, 30) == 0), 0.2 / 0.4, tolerance = 0.1)
})

test_that("each type reports its own column, over any period", {
  path <- function(...) simulate_sir(0.4, 0.2, 1e4, days = 28, ...)[-1, ]
  daily <- path()
  expect_equal(path(type = "cumulative")$count, cumsum(daily$incidence))
  expect_equal(path(type = "prevalence")$count, daily$I)
  expect_equal(cumsum(path(type = "removals")$count), daily$R)
  expect_close(path(period = 7)$count, colSums(matrix(daily$count, 7)), 1e-6)
})

test_that("impossible settings are refused by name", {
  expect_refused(simulate_sir(-1, 0.2), "beta")
  expect_refused(simulate_sir(0.4, 0.2, i0 = 2), "i0")
  expect_refused(simulate_sir(0.4, 0.2, sigma = 1), "has no `sigma`")
  expect_refused(simulate_sir(0.4, 0.2, model = "sirs"), "omega")
  expect_refused(simulate_sir(0.4, 0.2, changes = 10), "beta")
  expect_refused(simulate_sir(0.4, 0.2, method = "stochastic"), "Raise `N`")
  expect_refused(simulate_sir(9, 0.1, method = "discrete"), "more people")
})

test_that("a generation time gives the same path with `observe`", {
  draw <- function(...) {
    simulate_sir(1, N = 1e4, days = 40, generation_time = c(mean = 2, sd = 1.5),
                 delay = c(mean = 3, sd = 1), ...)
  }
  expect_equal(draw(observe = "S -> I"), draw(), tolerance = 1e-5)
})
