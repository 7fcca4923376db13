test_that("the best known optimum is reached on 99.5% of real waves", {
  waves <- real_waves()
  expect_length(waves, 791)
  reached <- vapply(waves, function(wave) {
    deviance(suppressWarnings(pars_harris(wave$y))) <= 1.001 * wave$best
  }, NA)
  expect_gte(mean(reached), 0.995)
})

test_that("every real wave gives a finite fit and growth rate", {
  finite <- vapply(real_waves(), function(wave) {
    fit <- suppressWarnings(suppressMessages(fit_sir(wave$raw)))
    growth <- confint(fit, "growth_rate")
    all(is.finite(c(coef(fit), logLik(fit), fitted(fit), growth))) &&
      !anyNA(confint(fit))
  }, NA)
  expect_equal(which(!finite), integer())
})

test_that("the growth rate's profile passes through pure decay, in any lanes", {
  withr::defer(cpp_limit_lanes(8))
  for (wave in real_waves()[c(78, 228, 748, 749)]) {
    for (lanes in c(2, 4, 8)) {
      cpp_limit_lanes(lanes)
      fit <- suppressWarnings(quiet_fit(wave$raw))
      expect_true(all(is.finite(confint(fit, "growth_rate"))))
    }
  }
})

test_that("beta can be 0 where an exponential decay fits within its cutoff", {
  for (wave in real_waves()[c(141, 226)]) {
    fit <- suppressWarnings(quiet_fit(wave$raw))
    problem <- fit$problem
    days <- function(from, to) seq(from, to - 1)
    covered <- Map(days, problem$from, problem$to)
    effects <- if (length(problem$effects) > 0) problem$effects else rep(1, 7)
    deviance_of <- function(x) {
      mean <- vapply(covered, function(day) {
        sum(effects[day %% 7 + 1] * exp(x[1] - x[2]^2 * day))
      }, 0)
      density <- stats::dnbinom(problem$y, 1 / problem$dispersion, mu = mean)
      2 * (c(logLik(fit)) - sum(log(density)))
    }
    least <- stats::optim(c(log(mean(problem$y)), 0.05), deviance_of)$value
    level <- stats::pchisq(1.2 * least, 1)
    expect_equal(confint(fit, "beta", level, method = "profile")[[1]], 0)
  }
})

test_that("SIR has one answer, by its name or as formulas", {
  formulas <- compartment_model(
    "S -> I" = ~ beta * S * I / N, "I -> R" = ~ gamma * I
  )
  answer <- function(y, model) {
    fit <- suppressWarnings(quiet_fit(y, "incidence", model))
    list(width = diff(c(confint(fit, "R0"))), found = finding_names(fit))
  }
  agree <- vapply(real_waves(), function(wave) {
    a <- answer(wave$raw, "sir")
    b <- answer(wave$raw, formulas)
    setequal(a$found, b$found) &&
      (a$width == b$width || isTRUE(abs(a$width / b$width - 1) < 0.1))
  }, NA)
  expect_gte(mean(agree), 0.97)
})

test_that("the search matches a descent from the truth on simulated waves", {
  skip_on_cran()
  withr::local_seed(1)
  gaps <- replicate(100, {
    gamma <- stats::runif(1, 0.05, 0.5)
    truth <- c(
      beta = gamma * stats::runif(1, 1.1, 5), gamma = gamma, N = 1e6,
      i0 = 10^stats::runif(1, -5, -2)
    )
    days <- sample(20:200, 1)
    y <- do.call(simulate_sir, c(as.list(truth), days = days, noise = "negbin"))
    fit <- function(...) {
      logLik(suppressWarnings(quiet_fit(y$count[-1], intervals = FALSE, ...)))
    }
    fit(start = truth) - fit()
  })
  expect_lt(max(gaps), 0.01)
})

test_that("an SEIR search that meets an impossible start still ends", {
  fit <- suppressWarnings(
    quiet_fit(real_waves()[[376]]$raw, model = "seir", intervals = FALSE)
  )
  expect_true(is.finite(logLik(fit)))
})
