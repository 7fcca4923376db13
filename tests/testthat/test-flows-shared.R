regions <- function(groups, ...) {
  do.call(rbind, lapply(seq_len(groups), function(k) {
    count <- wave_counts(
      beta = 0.35 + 0.03 * k, N = 2e4 * k, days = 60, seed = k, ...
    )
    data.frame(region = letters[k], time = seq_along(count), count)
  }))
}

shared_fit <- function(data, ...) {
  fit_sir(data, by = "region", family = "poisson", ...)
}

test_that("a shared rate maximises the sum of the groups' own likelihoods", {
  data <- regions(3)
  fits <- shared_fit(data, shared = "infectious_period")
  total <- function(gamma) {
    sum(
      glance(
        shared_fit(data, fixed = c(gamma = gamma), intervals = FALSE)
      )$logLik
    )
  }
  best <- stats::optimise(total, c(0.15, 0.25), maximum = TRUE, tol = 1e-4)
  expect_close(coef(fits)[, "gamma"], rep(best$maximum, 3), 2e-3)
  expect_equal(sum(glance(fits)$logLik), best$objective, tolerance = 1e-5)
  ends <- confint(fits, "gamma")
  expect_equal(nrow(unique(ends[c("conf.low", "conf.high")])), 1)
  expect_inside(0.2, ends[c("conf.low", "conf.high")])
  expect_inside(
    (0.35 + 0.03 * 1:3) / 0.2, confint(fits, "R0")[c("conf.low", "conf.high")]
  )
  # What the others say narrows a group's own interval.
  alone <- update(fits$a, shared = NULL, model = sir_with())
  expect_lt(
    diff(confint(fits$a, "R0")[1, ]), 0.7 * diff(confint(alone, "R0")[1, ])
  )
  # A group's own profile has the others' curvature, though not their skew.
  totals <- vapply(confint(fits$b, "gamma", method = "profile"), total, 0)
  expect_equal(best$objective - mean(totals), 1.92, tolerance = 0.1)
  expect_error(update(fits$a), "alone", class = "sirpars_error_argument")
  expect_match(printed(fits$a), "days, shared")
})

test_that("a prior on a shared parameter counts once", {
  data <- data.frame(
    region = rep(1:4, each = 12), time = 1:12, count = early_growth
  )
  fits <- shared_fit(
    data, type = "incidence", shared = "gamma", fixed = c(N = 1e8),
    priors = list(infectious_period = c(4, 6))
  )
  expect_close(confint(fits[[2]], "infectious_period"), c(4, 6), 0.02)
  expect_close(
    confint(fits[[2]], "infectious_period", method = "profile"), c(4, 6), 0.02
  )
})

test_that("a group that fails leaves the rest, whatever the threads", {
  data <- rbind(regions(2), data.frame(region = "none", time = 1:60, count = 0))
  fit <- function(threads) {
    shared_fit(data, shared = c("gamma", "i0"), threads = threads)
  }
  expect_warning(one <- fit(1), class = "sirpars_warning")
  expect_s3_class(one$none, "sir_failure")
  expect_identical(suppressWarnings(fit(2)), one)
  expect_s3_class(ggplot2::ggplot_build(ggplot2::autoplot(one)), "ggplot_built")
})

test_that("groups without shared parameters are fitted as they are alone", {
  data <- regions(2)
  fits <- shared_fit(data, model = sir_with())
  alone <- fit_sir(
    data[data$region == "b", -1], model = sir_with(), family = "poisson"
  )
  expect_equal(tidy(fits$b), tidy(alone))
})

test_that("a collection is one model, whose shared parameter counts once", {
  skip_on_cran()
  skip_if_not_installed("numDeriv")
  data <- regions(2)
  fits <- shared_fit(data, shared = "gamma", fixed = c(i0 = 5e-4))
  mean <- function(p) {
    path <- function(beta, size) simulate_sir(beta, p[1], size, 5e-4, 60)$count
    c(path(p[2], p[3])[-1], path(p[4], p[5])[-1])
  }
  theta <- unname(c(coef(fits)[1, "gamma"], t(coef(fits)[, c("beta", "N")])))
  log_lik <- sum(stats::dpois(data$count, mean(theta), log = TRUE))
  expect_equal(AIC(fits), 2 * 5 - 2 * log_lik, tolerance = 1e-6)
  expect_equal(BIC(fits), log(120) * 5 - 2 * log_lik, tolerance = 1e-6)
  expect_equal(attr(logLik(update(fits, shared = NULL)), "df"), 6)
  slopes <- numDeriv::jacobian(function(x) mean(theta * x), rep(1, 5))
  inverse <- solve(crossprod(slopes / sqrt(mean(theta)))) * theta %o% theta
  covariance <- vcov(fits, method = "wald", complete = FALSE)
  expect_equal(
    rownames(covariance), c("gamma", "a:beta", "a:N", "b:beta", "b:N")
  )
  expect_close(covariance, inverse, 0.02)

  skip_if_not_installed("posterior")
  draws <- posterior::as_draws_matrix(fits, draws = 1000, seed = 1)
  own <- unclass(draws)[, c("gamma", "beta[a]", "N[a]", "beta[b]", "N[b]")]
  expect_close(stats::cov(own), inverse, 0.2)
  expect_equal(c(draws[, "R0[a]"]), c(draws[, "beta[a]"] / draws[, "gamma"]))
})

test_that("a collection is updated as a whole", {
  data <- regions(2)
  fits <- shared_fit(data, shared = "gamma")
  expect_equal(coef(update(fits)), coef(fits))
  early <- data[data$time <= 50, ]
  expect_equal(
    coef(update(fits, data = as_cases(early, by = "region"))),
    coef(shared_fit(early, shared = "gamma"))
  )
})
