test_that("the standard methods agree with their definitions", {
  y <- replace(wave_counts(noise = "negbin"), 5, NA)
  fit <- fit_sir(y)
  y <- y[-5]
  mean <- fitted(fit)
  size <- glance(fit)$size
  log_lik <- function(mean) sum(stats::dnbinom(y, size, mu = mean, log = TRUE))
  expect_named(coef(fit), c("beta", "gamma", "N", "i0"))
  expect_equal(nobs(fit), 89)
  expect_equal(BIC(fit), 5 * log(89) - 2 * log_lik(mean))
  expect_equal(deviance(fit), 2 * (log_lik(y) - log_lik(mean)))
  expect_equal(sum(residuals(fit, "deviance")^2), deviance(fit))
  expect_equal(
    residuals(fit, "pearson"), (y - mean) / sqrt(mean + mean^2 / size)
  )
  expect_equal(augment(fit)$time, (1:90)[-5])
  expect_equal(glance(fit)$AIC, AIC(fit))
  squares <- update(fit, family = "gaussian")
  expect_equal(deviance(squares), sum((y - fitted(squares))^2))
})

test_that("simulated series have the fit's mean and variance", {
  fit <- fit_sir(wave_counts(noise = "negbin"))
  draws <- as.matrix(simulate(fit, 2000, seed = 1))[20:60, ]
  mean <- fitted(fit)[20:60]
  expect_close(rowMeans(draws), mean, 0.04)
  variances <- mean + mean^2 / glance(fit)$size
  expect_close(apply(draws, 1, stats::var), variances, 0.15)
})

test_that("curves and outcomes are those of deSolve at the estimates", {
  fit <- fit_sir(dated(wave_counts(days = 60)))
  theta <- coef(fit)
  path <- do.call(desolve_path, c(as.list(theta), days = 300))
  ahead <- predict(fit, horizon = 10)
  expect_equal(ahead$time, as.Date("2021-03-01") + 0:69)
  expect_close(ahead$estimate, path$incidence[1:70], 1e-6)
  expect_close(predict(fit, "infectious")$estimate, path$I[1:60], 1e-6)
  expect_close(
    predict(fit, "reproduction")$estimate,
    theta[["beta"]] / theta[["gamma"]] * path$S[1:60] / theta[["N"]], 1e-6
  )
  summary <- summary(fit)
  expect_equal(summary$peak_date[[1]], ahead$time[which.max(path$incidence)])
  expect_close(
    summary$outcomes$estimate[2:3],
    c(max(path$incidence), theta[["N"]] - path$S[300]), 3e-3
  )
})

test_that("bands cover the true curves, and new reports", {
  skip_on_cran()
  truth <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 70)[-1, ]
  covered <- vapply(1:25, function(seed) {
    y <- wave_counts(noise = "negbin", size = 30, days = 70, seed = seed)
    fit <- fit_sir(y[1:60])
    share <- function(values, ...) {
      band <- predict(fit, ..., horizon = 10)
      mean(band$conf.low <= values & values <= band$conf.high)
    }
    new <- wave_counts(noise = "negbin", size = 30, days = 70, seed = -seed)
    c(
      share(truth$incidence, "count", "confidence"),
      share(truth$S, "susceptible", "confidence"),
      share(new, "count", "prediction")
    )
  }, numeric(3))
  expect_gte(min(rowMeans(covered)), 0.9)
  expect_lte(mean(covered[3, ]), 0.985)
})

test_that("a wave that starts from few cases still has a useful band", {
  outbreaks <- lapply(1:10, function(seed) {
    wave_counts(
      beta = 0.25, i0 = 3e-5, days = 250, method = "stochastic", seed = seed,
      noise = "negbin"
    )
  })
  y <- Find(function(y) sum(y) > 1e4, outbreaks)
  band <- predict(quiet_fit(y), interval = "confidence")
  top <- band[which.max(band$estimate), ]
  expect_gt(top$estimate, 100)
  expect_lt(top$conf.high / top$conf.low, 2)
})

test_that("the summary sets the plain profile interval beside the default", {
  y <- wave_counts(noise = "autocorrelated")
  fit <- fit_sir(y, family = "poisson")
  row <- subset(summary(fit)$estimates, term == "gamma")
  for (gamma in c(row$profile.low, row$profile.high)) {
    held <- update(fit, fixed = c(gamma = gamma), intervals = FALSE)
    expect_equal(c(logLik(fit) - logLik(held)), 1.92, tolerance = 0.03)
  }
  expect_true(row$conf.low < row$profile.low)
  expect_match(printed(summary(fit)), paste(
    format_ranges(row$conf.low, row$conf.high),
    format_ranges(row$profile.low, row$profile.high)
  ), fixed = TRUE)
  expect_match(printed(summary(fit)), "most papers give.*correlated errors")
})

test_that("least squares has the Wald and profile intervals of nls()", {
  y <- wave_counts(days = 63, period = 7)
  fit <- fit_sir(
    y, family = "gaussian", period = 7, fixed = c(gamma = 0.2, i0 = 5e-4)
  )
  curve <- function(beta, n) {
    simulate_sir(beta, 0.2, 1e5 * n, 5e-4, 63, period = 7)$count[-1]
  }
  theirs <- stats::nls(y ~ curve(beta, n), start = list(beta = 0.4, n = 1))
  units <- c(1, 1e5)
  expect_close(
    vcov(fit, "wald", complete = FALSE), vcov(theirs) * units %o% units, 0.01
  )
  centred <- function(ends) ends - coef(theirs) * units
  expect_close(
    centred(confint(fit, c("beta", "N"), method = "wald")),
    centred(stats::confint.default(theirs) * units), 0.01
  )
  margin <- stats::qt(0.975, 7) * sqrt(diag(vcov(theirs))) * units
  expect_close(
    centred(confint(fit, c("beta", "N"), method = "profile")),
    cbind(-margin, margin), 0.03
  )
})

test_that("every method's interval stays inside a parameter's range", {
  model <- sir_with(ranges = list(gamma = c(0.15, 0.3)))
  fit <- fit_sir(early_growth, "incidence", model, fixed = c(N = 1e8))
  for (method in c("robust", "profile", "wald")) {
    ends <- confint(fit, c("gamma", "infectious_period"), method = method)
    expect_equal(unname(ends), rbind(c(0.15, 0.3), 1 / c(0.3, 0.15)))
  }
})

test_that("unfinished reports show their nowcast", {
  y <- wave_counts(days = 45)
  shares <- c(0.8, 0.5)
  fit <- fit_sir(dated(round(y * c(rep(1, 43), shares))), complete = shares)
  rows <- augment(fit)
  expect_equal(which(!is.na(rows$.nowcast)), 44:45)
  expect_close(rows$.nowcast[44:45], y[44:45], 0.05)
  expect_equal(
    predict(fit, interval = "prediction", horizon = 1)[44:45, -1],
    rows[44:45, nowcast_columns], ignore_attr = TRUE
  )
  expect_plotted(fit, rows$.nowcast[44:45])
  expect_null(augment(fit_sir(y))$.nowcast)
})

test_that("curves start at a level that was reported at time 0", {
  path <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 60)
  fit <- fit_sir(data.frame(time = 0:60, count = path$I), "prevalence",
                 family = "gaussian", repair = FALSE)
  band <- predict(fit, "infectious", "confidence")
  expect_equal(band$time, 0:60)
  expect_close(band$estimate, path$I, 1e-3)
  expect_equal(predict(fit, "reproduction")$estimate[1], 2, tolerance = 1e-3)
  expect_false(anyNA(predict(fit, "infections", "confidence")))
})

test_that("the summary sets N beside the census", {
  fit <- fit_sir(wave_counts(), fixed = c(N = 1e5), census = 4e5)
  expect_match(printed(summary(fit)), "effective population.*400,000.*N is 25%")
})

test_that("each plot shows its values", {
  y <- wave_counts()
  fit <- fit_sir(dated(y))
  expect_plotted(fit, c(y, fitted(fit)))
  expect_plotted(fit, residuals(fit, "deviance"), "residuals")
  expect_plotted(fit, profile(fit)$deviance, "profile")
  for (what in c("reproduction", "susceptible", "infectious")) {
    expect_plotted(fit, predict(fit, what)$estimate, what)
  }
  expect_refused(plot(fit, "fitted"), "`type`")
})
