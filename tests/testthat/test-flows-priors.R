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
  skip_on_cran()
  skip_if_not_installed("posterior")
  grid <- bench_script("flows-grid.R")
  fit <- grid$school_fit()
  draws <- suppressWarnings(posterior::as_draws_df(fit, seed = 1))
  expect_lt(max(abs(grid$draw_errors(draws, grid$grid_posterior(40)))), 0.1)
  expect_false("not_mixed" %in% names(attr(draws, "doubts")))
})

test_that("draws repeat under a seed, and say when they cannot be trusted", {
  skip_on_cran()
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
})

test_that("families give the mode of the posterior written out", {
  y <- wave_counts(days = 25)
  fit <- fit_sir(
    y, "incidence", family = "poisson", observe = "rho * (S -> I)",
    fixed = c(N = 3e5),
    priors = list(
      beta = ~ normal(0.3, 0.1), infectious_period = ~ gamma(20, 5),
      rho = ~ beta(4, 6), i0 = ~ lognormal(log(1e-3), 0.5)
    )
  )
  # On the scales of the search, so each density has its Jacobian.
  loss <- function(x) {
    v <- c(exp(x[1:2]), stats::plogis(x[3:4]))
    mean <- v[3] * simulate_sir(v[1], 1 / v[2], 3e5, v[4], 25)$count[-1]
    -sum(
      stats::dpois(y, mean, log = TRUE), stats::dnorm(v[1], 0.3, 0.1, TRUE),
      stats::dgamma(v[2], 20, 5, log = TRUE),
      stats::dbeta(v[3], 4, 6, log = TRUE),
      stats::dlnorm(v[4], log(1e-3), 0.5, TRUE), log(v), log1p(-v[3:4])
    )
  }
  theta <- unname(coef(fit)[c("beta", "gamma", "rho", "i0")])
  x <- c(log(theta[1:2]) * c(1, -1), stats::qlogis(theta[3:4]))
  expect_lt(
    loss(x) - stats::optim(x, loss, control = list(maxit = 150))$value, 0.002
  )
  expect_match(printed(fit), "prior gamma(20, 5)", fixed = TRUE)
  expect_equal(coef(update(fit)), coef(fit))
  expect_false(any(rapply(fit$settings$priors, is.language)))
})

test_that("where the data say nothing, a family's interval is its own", {
  ends <- function(prior) {
    confint(early_fit(prior, fixed = c(N = 1e8)), "infectious_period")
  }
  tails <- c(0.025, 0.975)
  expect_close(ends(~ gamma(25, 5)), stats::qgamma(tails, 25, 5), 0.03)
  expect_close(ends(~ lognormal(2, 0.2)), stats::qlnorm(tails, 2, 0.2), 0.02)
  expect_close(ends(~ normal(5, 0.5)), stats::qnorm(tails, 5, 0.5), 0.03)
  expect_close(ends(~ uniform(3, 8)), c(3, 8), 1e-6)
  shape <- 25
  for (same in list(
    "gamma(shape = 25, scale = 1 / 5)", list("gamma", rate = 5, shape = 25),
    ~ dgamma(shape, 5)
  )) {
    expect_equal(ends(same), ends(~ gamma(25, 5)))
  }
})

test_that("a uniform prior bounds a term, and does not pull it", {
  y <- wave_counts()
  r0 <- function(prior) {
    theta <- coef(fit_sir(y, priors = list(R0 = prior), intervals = FALSE))
    theta[["beta"]] / theta[["gamma"]]
  }
  free <- coef(fit_sir(y, intervals = FALSE))
  expect_close(r0(~ uniform(1, 10)), free[["beta"]] / free[["gamma"]], 1e-3)
  expect_close(r0(~ uniform(3, 4)), 3, 0.01)
})

test_that("draws follow a family that the data leave alone", {
  skip_on_cran()
  skip_if_not_installed("posterior")
  fit <- fit_sir(
    wave_counts(days = 30), "incidence", ward_model(), "poisson",
    fixed = c(gamma = 0.2, N = 1e5, i0 = wave_truth[["i0"]])
  )
  quartiles <- function(prior) {
    draws <- suppressWarnings(posterior::as_draws_df(
      update(fit, priors = list(nu = prior)), seed = 1, threads = 1
    ))
    unname(stats::quantile(draws$nu, 1:3 / 4))
  }
  expect_close(quartiles(~ uniform(0, 2)), 1:3 / 2, 0.12)
  expect_close(quartiles(~ normal(0, 1)), stats::qnorm(5:7 / 8), 0.12)
})

test_that("a bad family is refused, with the way to write it", {
  refused <- function(prior, text, term = "gamma") {
    expect_error(
      fit_sir(wave_counts(), priors = stats::setNames(list(prior), term)), text,
      class = "sirpars_error_argument"
    )
  }
  refused(~ cauchy(0, 1), "normal\\(mean, sd\\)")
  refused(c(mean = 0.2, sd = 0.5), "normal\\(mean, sd\\)")
  refused(~ normal(0.2, -1), "not a normal")
  refused(~ gamma(mean = 2, sd = 1), "gamma\\(shape, rate\\)")
  refused("uniform(2, 1)", "not a uniform")
  refused("normal(stop(), 1)", "family|not a normal")
  refused(~ normal(-9, 1), "outside the range")
  refused(~ uniform(2, 3), "outside the range", "i0")
})
