seir_truth <- c(
  beta = 0.6, gamma = 0.2, N = 1e5, i0 = 2e-4, sigma = 0.3, exposed_ratio = 1
)
seir_counts <- function(...) {
  do.call(wave_counts, c(as.list(seir_truth), days = 120, model = "seir", ...))
}

test_that("SEIR gives back its parameters from deSolve's curve", {
  y <- do.call(desolve_path, c(as.list(seir_truth), days = 120))$incidence
  fit <- fit_sir(y, model = "seir", family = "gaussian")
  expect_close(coef(fit), seir_truth, 5e-3)
})

test_that("noisy counts identify SEIR's R0 once the latent period is fixed", {
  y <- seir_counts(noise = "negbin", size = 50)
  free <- fit_sir(y, model = "seir")
  expect_false(identified(free)[["latent_period"]])
  expect_match(printed(free), "Fix the latent period")
  held <- update(free, fixed = c(latent_period = 1 / 0.3))
  expect_true(identified(held)[["R0"]])
  growth <- max(eigen(rbind(c(-0.3, 0.6), c(0.3, -0.2)))$values)
  expect_inside(c(3, growth), confint(held, c("R0", "growth_rate")))
})

test_that("SIRS fits several waves, and AIC prefers it there", {
  path <- desolve_path(0.5, 0.2, 1e5, 2e-4, 600, omega = 1 / 150)
  expect_gte(sum(diff(sign(diff(path$incidence))) < 0), 3)
  y <- withr::with_seed(1, stats::rnbinom(600, 30, mu = path$incidence))
  fit <- fit_sir(y, model = "sirs")
  terms <- c("R0", "immune_period", "N")
  expect_inside(c(2.5, 150, 1e5), confint(fit, terms))
  expect_true(all(identified(fit)[terms]))
  expect_length(finding_names(fit), 0)
  expect_equal(which.min(AIC(update(fit, model = "sir"), fit)$AIC), 2)
})

test_that("a larger model fits no worse than the SIR that it contains", {
  y <- wave_counts(noise = "negbin")
  plain <- fit_sir(y)
  expect_gte(logLik(update(plain, model = "sirs")), logLik(plain) - 1e-4)
  expect_gte(logLik(update(plain, changes = 30)), logLik(plain) - 1e-4)
})

lockdown <- function(factor = 0.5, ...) {
  wave_counts(
    beta = 0.4 * c(1, factor), gamma = 0.25, N = 1e6, i0 = 1e-4, changes = 30,
    ...
  )
}

test_that("a given date gives each period's beta and reproduction number", {
  fit <- fit_sir(
    dated(lockdown()), changes = "2021-03-31", fixed = c(gamma = 0.25)
  )
  periods <- summary(fit)$periods
  expect_equal(periods$start, as.Date(c("2021-03-01", "2021-03-31")))
  expect_inside(c(0.4, 0.2), periods[c("conf.low", "conf.high")])
  path <- desolve_path(c(0.4, 0.2), 0.25, 1e6, 1e-4, 90, changes = 30)
  expect_inside(
    rep(c(0.4, 0.2), c(30, 60)) / 0.25 * path$S / 1e6,
    predict(fit, "reproduction", "confidence")[c("conf.low", "conf.high")]
  )
})

test_that("a halving of beta is placed, and a constant beta is left alone", {
  found <- function(factor) {
    lapply(1:10, function(seed) {
      y <- lockdown(factor, noise = "negbin", size = 20, seed = seed)
      fit <- fit_sir(y, changes = "auto", max_changes = 1, intervals = FALSE)
      fit$changes
    })
  }
  expect_gte(sum(abs(unlist(found(0.5)) - 30) <= 3), 9)
  expect_lte(sum(lengths(found(1))), 1)
})

test_that("two changes are found, and their dates count as parameters", {
  y <- wave_counts(
    beta = c(0.45, 0.15, 0.4), N = 1e6, i0 = 1e-4, changes = c(25, 55)
  )
  fit <- fit_sir(y, changes = "auto")
  expect_equal(summary(fit)$periods$start, c(0, 25, 55))
  expect_equal(AIC(fit), AIC(fit_sir(y, changes = c(25, 55))) + 4)
})

test_that("bad changes are refused", {
  y <- wave_counts()
  expect_refused(fit_sir(y, changes = 200), "inside the data")
  expect_refused(fit_sir(y, changes = c(20, 20)), "distinct")
  expect_refused(fit_sir(y, changes = "often"), "changes")
  expect_refused(fit_sir(dated(y), changes = 20), "dates")
})
