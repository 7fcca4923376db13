test_that("a clean whole wave has no findings", {
  fit <- fit_sir(wave_counts())
  expect_true(all(identified(fit)))
  expect_length(finding_names(fit), 0)
  expect_match(printed(fit), "the curve fits")
})

test_that("the school's R0 is printed as a number", {
  for (fixed in list(c(N = 763), c(N = 763, i0 = 1 / 763))) {
    fit <- fit_sir(paper_data("school")$count, "prevalence", fixed = fixed)
    r0 <- signif(coef(fit)[["beta"]] / coef(fit)[["gamma"]], 3)
    expect_match(printed(fit), paste("R0", r0))
    expect_match(printed(diagnose(fit)), paste("R0", r0))
    expect_false("not_identified" %in% finding_names(fit))
    expect_no_match(printed(fit), "census")
  }
})

test_that("the exponential phase identifies growth but not R0", {
  verdicts <- vapply(1:60, function(seed) {
    noise <- c("poisson", "negbin", "autocorrelated")[seed %% 3 + 1]
    y <- wave_counts(days = 18, noise = noise, seed = seed)
    fit <- quiet_fit(y, "incidence")
    c(identified(fit)[c("R0", "growth_rate")], peak = glance(fit)$peak_seen)
  }, logical(3))
  expect_lte(mean(verdicts["R0", ]), 0.05)
  expect_gte(mean(verdicts["growth_rate", ]), 0.95)
  expect_lte(mean(verdicts["peak", ]), 0.05)
})

test_that("twelve days give a growth rate, and no number is shown for R0", {
  totals <- c(45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515)
  for (fixed in list(NULL, c(N = 1.4e9))) {
    fit <- fit_sir(totals, "cumulative", fixed = fixed)
    expect_false(any(identified(fit)[c("R0", "gamma")]))
    growth <- confint(fit, "growth_rate")
    expect_true(growth[1] > 0.2 && growth[2] < 0.6)
    expect_match(printed(fit), "R0 not identified .*infectious_period = 5")
    expect_match(printed(diagnose(fit)), "R0 \\? ")
    expect_false(anyNA(tidy(fit)$estimate))
    expect_true("no_peak" %in% finding_names(fit))
    expect_false("lack_of_fit" %in% finding_names(fit))
  }
  expect_true(identified(update(fit, fixed = c(gamma = 0.2)))[["R0"]])
})

test_that("Bombay's infectious period is not identified by least squares", {
  deaths <- paper_data("bombay")$count
  fits <- list(
    pars_harris(deaths, "removals", period = 7),
    fit_sir(deaths, "removals", family = "gaussian", period = 7)
  )
  for (fit in fits) {
    diagnosis <- diagnose(fit)
    row <- diagnosis[diagnosis$parameter == "infectious_period", ]
    expect_false(row$identified)
    expect_true(row$on_bound)
    expect_match(printed(fit), "lies on a bound")
  }
})

test_that("an optimum with no recovery is on a bound, with R0 unbounded", {
  y <- wave_counts(gamma = 0, days = 35, noise = "none")
  fit <- fit_sir(y * (1 - 0.004 * seq_along(y)), family = "gaussian")
  expect_equal(coef(fit)[["gamma"]], 0)
  expect_equal(confint(fit, "R0")[2], Inf)
  expect_true("on_bound" %in% finding_names(fit))
})

test_that("a second hump shows as lack of fit, though the peak was seen", {
  weekly <- c(
    0, 3, 34, 362, 652, 638, 694, 490, 439, 194, 236, 185, 230, 264, 393, 65,
    57, 59, 57
  )
  fit <- fit_sir(dated(weekly, 7))
  expect_true(glance(fit)$lack_of_fit)
  expect_true(glance(fit)$peak_seen)
  expect_match(printed(fit), "One wave does not fit.*changes = \"auto\"")
})

test_that("noise alone is seldom taken for lack of fit", {
  flagged <- function(noise) {
    mean(vapply(1:60, function(seed) {
      glance(quiet_fit(wave_counts(noise = noise, seed = seed)))$lack_of_fit
    }, NA))
  }
  expect_lte(flagged("negbin"), 0.05)
  expect_lte(flagged("autocorrelated"), 0.3)
})

test_that("a rival optimum lies beyond a hump in the likelihood", {
  fits <- lapply(1:40, function(seed) {
    fit_sir(wave_counts(beta = 0.6, days = 56, period = 7, seed = seed,
                        noise = "negbin", size = 200), period = 7)
  })
  fits <- Filter(function(fit) glance(fit)$rival_optimum, fits)
  expect_gte(length(fits), 1)
  for (fit in fits) {
    shapes <- c(coef(fit)[[2]], fit$assessment$rival[[2]])
    between <- seq(shapes[1], shapes[2], length.out = 9)
    losses <- vapply(between, function(gamma) {
      -logLik(update(fit, fixed = c(gamma = gamma), intervals = FALSE))
    }, 0)
    expect_gt(max(losses), losses[9])
    r0 <- c(coef(fit)[[1]], fit$assessment$rival[[1]]) / shapes
    expect_inside(r0, confint(fit, c("R0", "R0")))
    expect_match(printed(fit), "Another optimum")
  }
})
