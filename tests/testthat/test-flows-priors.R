early_fit <- function(period, ...) {
  fit_sir(
    early_growth, "incidence", priors = list(infectious_period = period), ...
  )
}

test_that("twelve days of growth give an R0 that reflects the prior", {
  for (period in list(c(4, 6), c(3, 9))) {
    fit <- early_fit(period, fixed = c(N = 1e8))
    expect_close(confint(fit, "infectious_period"), period, 0.02)
    # R0 is 1 + growth_rate * infectious_period.
    growth <- confint(fit, "growth_rate")
    ends <- confint(fit, "R0")
    expect_inside(1 + mean(growth) * period * c(1.02, 0.98), ends)
    expect_inside(c(ends), 1 + growth * period)
  }
  diagnosis <- diagnose(early_fit(c(4, 6)))
  source <- stats::setNames(diagnosis$known_from, diagnosis$parameter)
  expect_equal(
    unname(source[c("infectious_period", "R0", "growth_rate", "N")]),
    c("prior", "both", "data", NA)
  )
  expect_match(attr(diagnosis, "findings")[["from_prior"]], "infectious_period")
})

test_that("the estimate is the mode of the posterior written out", {
  y <- wave_counts(days = 40)
  fit <- fit_sir(
    y, family = "poisson", fixed = c(N = 1e5),
    priors = list(R0 = c(2.5, 3), i0 = c(1e-3, 1e-2))
  )
  z <- function(x, ends) (x - mean(ends)) / diff(ends) * 2 * stats::qnorm(0.975)
  loss <- function(x) {
    mean <- simulate_sir(
      exp(x[1]), exp(x[2]), 1e5, stats::plogis(x[3]), 40
    )$count[-1]
    -sum(
      stats::dpois(y, mean, log = TRUE)
    ) + z(x[1] - x[2], log(c(2.5, 3)))^2 / 2 +
      z(x[3], stats::qlogis(c(1e-3, 1e-2)))^2 / 2
  }
  x <- unname(c(log(coef(fit)[1:2]), stats::qlogis(coef(fit)[["i0"]])))
  expect_lt(
    loss(x) - stats::optim(x, loss, control = list(maxit = 100))$value, 0.005
  )
})

test_that("a prior that the data contradict is named, and a fair one is not", {
  fit <- function(period) {
    fit_sir(wave_counts(), priors = list(infectious_period = period))
  }
  expect_match(
    attr(diagnose(fit(c(12, 14))), "findings")[["prior_conflict"]],
    "infectious_period"
  )
  expect_length(finding_names(fit(c(3, 8))), 0)
})

test_that("census and immune add their terms", {
  table <- tidy(
    fit_sir(
      wave_counts(), priors = list(gamma = c(0.1, 0.3)), census = 5e5,
      immune = 0.2
    )
  )
  estimate <- stats::setNames(table$estimate, table$term)
  expect_equal(estimate[["R0_susceptible"]], estimate[["R0"]] / 0.8)
  expect_equal(estimate[["reported"]], estimate[["N"]] / 4e5)
})

test_that("a bad prior is refused", {
  refused <- function(priors, text, ...) {
    expect_error(
      fit_sir(wave_counts(), priors = priors, ...), text,
      class = "sirpars_error_argument"
    )
  }
  refused(c(gamma = 0.2), "list of pairs")
  refused(list(delta = 1:2), "delta")
  refused(list(gamma = c(0.3, 0.1)), "smaller first")
  refused(list(gamma = c(0, 0.1)), "above 0")
  refused(list(i0 = c(0.1, 2)), "below 1")
  refused(list(gamma = 1:2, infectious_period = 1:2), "twice")
  refused(list(infectious_period = 4:5), "already", fixed = c(gamma = 0.2))
  refused(list(R0 = 2:3), "already", fixed = c(gamma = 0.2, beta = 0.4))
})

test_that("the school's draws match integration on a grid", {
  skip_if_not_installed("posterior")
  grid <- bench_script("flows-grid.R")
  fit <- grid$school_fit()
  draws <- suppressWarnings(posterior::as_draws_df(fit, seed = 1))
  expect_lt(max(abs(grid$draw_errors(draws, grid$grid_posterior(40)))), 0.1)
  expect_false("not_mixed" %in% names(attr(draws, "doubts")))
})

test_that("draws repeat under a seed, and say when they cannot be trusted", {
  skip_if_not_installed("posterior")
  fit <- early_fit(c(4, 6))
  draw <- function(fit, ...) {
    posterior::as_draws_matrix(fit, draws = 40, seed = 1, ...)
  }
  expect_warning(
    draws <- draw(fit, threads = 1), class = "sirpars_warning_draws"
  )
  expect_named(attr(draws, "doubts"), c("not_mixed", "not_identified"))
  expect_identical(suppressWarnings(draw(fit, threads = 2)), draws)
  y <- wave_counts(noise = "autocorrelated", rho = 0.8)
  fit <- fit_sir(y, family = "poisson", priors = list(gamma = c(0.1, 0.3)))
  plain <- suppressWarnings(draw(fit))
  robust <- suppressWarnings(draw(fit, robust = TRUE))
  expect_true("too_narrow" %in% names(attr(plain, "doubts")))
  expect_gt(stats::sd(robust[, "R0"]), 3 * stats::sd(plain[, "R0"]))
  expect_error(
    posterior::as_draws(fit_sir(y)), class = "sirpars_error_argument"
  )
})
