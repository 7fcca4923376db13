test_that("a small study covers under every noise, and is not merely wide", {
  skip_on_cran()
  design <- new.env()
  source(system.file("bench", "coverage-design.R", package = "sirpars"), design)
  cells <- design$coverage_cells()
  cells <- cells[cells$r0 == 2 & cells$period == 1 & cells$end == "whole", ]
  withr::local_seed(1)
  study <- do.call(rbind, lapply(split(cells, ~noise), design$run_cell, 100))
  r0 <- study[study$term == "R0", ]
  gamma <- study[study$term == "gamma", ]
  # A true 92% falls below 85 in 100 runs once in 200 tries.
  expect_gte(min(r0$coverage, gamma$coverage), 0.85)
  expect_gte(mean(r0$coverage), 0.93)
  expect_lte(mean(r0$coverage), 0.98)
  expect_lt(stats::median(gamma$width), 1.5)
  expect_gte(r0$closed[r0$noise == "poisson"], 0.95)
})

test_that("random transmission defeats Wald's intervals but not the default", {
  skip_on_cran()
  held <- vapply(1:100, function(seed) {
    y <- wave_counts(method = "stochastic", noise = "none", seed = seed)
    fit <- quiet_fit(y)
    ends <- rbind(confint(fit, "R0"), confint(fit, "R0", method = "wald"))
    ends[, 1] <= 2 & 2 <= ends[, 2]
  }, logical(2))
  expect_gte(sum(held[1, ]), 85)
  expect_lte(sum(held[2, ]), 80)
})

test_that("Wald's covariance is the inverse of the Fisher information", {
  skip_if_not_installed("numDeriv")
  fit <- fit_sir(wave_counts(), family = "poisson")
  theta <- unname(coef(fit))
  slopes <- numDeriv::jacobian(function(p) {
    p <- p * theta
    -diff(desolve_sir(p[1], p[2], p[3], p[3] * p[4], 0:90)$S)
  }, rep(1, 4))
  expected <- solve(crossprod(slopes / sqrt(fitted(fit)))) * tcrossprod(theta)
  expect_close(vcov(fit, "wald"), expected, 1e-3)
  expect_close(
    confint(fit, "beta", method = "wald"),
    theta[1] + stats::qnorm(c(0.025, 0.975)) * sqrt(expected[1, 1]), 1e-4
  )
})

test_that("a profile interval ends where the deviance has risen by 3.84", {
  fit <- fit_sir(wave_counts(), family = "poisson")
  for (term in names(coef(fit))) {
    for (end in confint(fit, term, method = "profile")) {
      held <- update(fit, fixed = stats::setNames(end, term))
      expect_equal(deviance(held) - deviance(fit), 3.8415, tolerance = 0.01)
    }
  }
})

test_that("the profile crosses its cutoff at the ends of the interval", {
  fit <- fit_sir(wave_counts())
  curve <- profile(fit, "R0")
  ends <- confint(fit, "R0")
  crossings <- stats::spline(curve$value, curve$deviance, xout = ends)
  expect_close(crossings$y, rep(stats::qchisq(0.95, 1), 2), 0.02)
})

test_that("a population without limit has a profile below it, and no wall", {
  totals <- c(45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515)
  fit <- fit_sir(totals, "cumulative")
  expect_match(printed(fit), "N without limit")
  curve <- profile(fit, "N")
  expect_gt(nrow(curve), 10)
  expect_gt(curve$deviance[1], stats::qchisq(0.95, 1))
  expect_lt(max(curve$deviance[curve$value > 1e7]), 0.5)
})

test_that("the bootstrap agrees with Wald where both hold, on any threads", {
  fit <- fit_sir(wave_counts(), family = "poisson")
  boot <- tidy(fit, method = "bootstrap", seed = 1, threads = 2)
  expect_close(boot$std.error, tidy(fit, method = "wald")$std.error, 0.12)
  expect_identical(tidy(fit, method = "bootstrap", seed = 1, threads = 1), boot)
})

test_that("intervals nest by level, and respect bounds", {
  fit <- fit_sir(wave_counts(noise = "negbin", days = 45))
  narrow <- confint(fit, level = 0.5)
  wide <- confint(fit, level = 0.99)
  expect_inside(coef(fit), narrow)
  expect_inside(narrow, wide)
  expect_true(min(wide) >= 0 && wide["i0", 2] <= 1)
  expect_equal(
    c(confint(fit, "infectious_period")), 1 / rev(confint(fit, "gamma"))
  )
})

test_that("a flat direction has no finite error", {
  fit <- fit_sir(wave_counts(days = 15, N = 1e9, i0 = 5e-8), "incidence")
  table <- tidy(fit)
  flat <- table$term %in% c("beta", "gamma", "N", "R0")
  expect_equal(table$std.error[flat], rep(Inf, 4))
  expect_equal(unname(diag(vcov(fit))[1:3]), rep(Inf, 3))
  expect_inside(0.2, confint(fit, "growth_rate"))
})

test_that("intervals that are put off are the same when they come", {
  y <- wave_counts()
  expect_identical(tidy(fit_sir(y, intervals = FALSE)), tidy(fit_sir(y)))
})

test_that("an interval is never wider than its own prior", {
  for (noise in c("poisson", "negbin", "autocorrelated")) {
    fit <- fit_sir(
      wave_counts(noise = noise, days = 30), "incidence",
      priors = list(infectious_period = c(4, 6))
    )
    ends <- confint(fit, "infectious_period")
    expect_lt(log(ends[2] / ends[1]), 1.01 * log(6 / 4))
    expect_inside(5, ends)
  }
})

test_that("a far optimum that transmission rejects leaves the seed closed", {
  fit <- fit_sir(wave_counts(beta = 0.5, gamma = 0.01, days = 35))
  expect_true(all(identified(fit)))
  expect_inside(5e-4, confint(fit, "i0"))
})

test_that("unknown terms and methods are refused", {
  fit <- fit_sir(wave_counts())
  expect_refused(confint(fit, "sigma"), "`parm`")
  expect_refused(confint(fit, method = "bayes"), "`method`")
  expect_refused(confint(fit, replicates = 10), "replicates")
})
