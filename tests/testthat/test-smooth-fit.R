test_that("steady growth gives the R of the Euler-Lotka equation", {
  for (rate in c(0.15, -0.08)) {
    y <- as_cases(round(1e4 * exp(rate * (1:50 - 25))), type = "incidence")
    fit <- smooth_fit(y, delay = c(mean = 6, sd = 3))
    expect_close(r_band(fit)$estimate, rep((1 + rate * 1.25)^4, 50), 0.01)
    expect_close(predict(fit, "growth_rate")$estimate, rep(rate, 50), 0.02)
    expect_close(tidy(fit)$estimate[4], log(2) / abs(rate), 0.02)
    sir <- smooth_fit(y, generation_time = NULL, fixed = c(gamma = 0.25))
    expect_close(coef(sir)[["R_now"]], 1 + rate / 0.25, 0.01)
    daily <- smooth_fit(y, generation_time = c(0.5, 0, 0.5))
    expected <- 2 / (exp(-rate) + exp(-3 * rate))
    expect_close(coef(daily)[-1], c(expected, rate), 0.01)
  }
})

test_that("every kind of count follows the SIR and SEIR equations", {
  path <- desolve_path(0.4, 0.2, 1e7, 1e-4, 70)
  fit_to <- function(y, type, ...) {
    smooth_fit(round(y), type = type, generation_time = NULL, ...)
  }
  # A day's R is that of its middle.
  truth <- function(path) 2 * (path$S + c(1e7, path$S[-70]))[10:55] / 2e7
  counts <- list(
    incidence = path$incidence, cumulative = cumsum(path$incidence),
    removals = path$removals, prevalence = path$I
  )
  for (type in names(counts)) {
    fit <- fit_to(counts[[type]], type, fixed = c(infectious_period = 5))
    expect_close(r_band(fit)$estimate[10:55], truth(path), 0.02)
  }
  path <- desolve_path(0.4, 0.2, 1e7, 1e-3, 70, 0.5, exposed_ratio = 0.5)
  fit <- fit_to(
    path$incidence, "incidence", model = "seir",
    fixed = c(infectious_period = 5, latent_period = 2)
  )
  expect_close(r_band(fit)$estimate[10:55], truth(path), 0.05)
})

test_that("a lockdown is dated by infection, and its size is found", {
  fit <- fit_known(lockdown_counts())
  away <- c(5:30, 42:70)
  expect_close(r_band(fit)$estimate[away], lockdown[away], 0.05)
  found <- summary(fit)
  expect_equal(found$crossings$direction, "below")
  expect_lte(abs(found$crossings$time - 36), 1)
  expect_lte(abs(found$sudden_changes$time - 36), 1)
  expect_close(unlist(found$sudden_changes[3:4]), c(1.8, 0.7), 0.07)
  expect_length(found$findings, 0)
  undelayed <- smooth_fit(
    lockdown_counts(), generation_time = known_lags$generation_time
  )
  expect_gte(summary(undelayed)$crossings$time, 39)
})

test_that("the bands cover on epidemics that the model did not make", {
  design <- bench_script("renewal-design.R")
  epidemics <- design$draw_epidemics(2, seed = 11)
  scores <- vapply(epidemics, function(x) {
    fit <- smooth_fit(x$y, generation_time = x$generation, delay = x$delay)
    design$score_band(r_band(fit), x)
  }, numeric(3))
  expect_lt(mean(scores["error", ]), 0.06)
  expect_gt(mean(scores["covered", ]), 0.92)
  expect_lt(mean(scores["score", ]), 0.45)
})

test_that("the band widens over the last days, and on beyond the data", {
  fit <- fit_known(lockdown_counts())
  band <- r_band(fit, horizon = 7)
  width <- log(band$conf.high / band$conf.low)
  expect_true(all(diff(width[74:87]) > 0))
  expect_gt(width[80], 1.5 * width[60])
  expect_equal(band[1:80, ], r_band(fit))
})

test_that("weekly, uneven, missing and six-hourly reports give the same R", {
  y <- lockdown_counts()
  total <- cumsum(y)
  days <- c(1, 3, 4, 8, 11, 12, 17, 20, 26, 29, seq(33, 78, 5))
  hours <- diff(round(stats::approx(0:80, c(0, total), 0:320 / 4)$y))
  forms <- list(
    data.frame(time = 1:11 * 7, cases = colSums(matrix(y[1:77], 7))),
    as_cases(data.frame(days, total = total[days]), "days", "total",
             type = "cumulative"),
    replace(y, c(10:14, 50, 52, 60:66), NA),
    as_cases(data.frame(time = 1:320 / 4, hours), "time", "hours")
  )
  for (form in forms) {
    band <- r_band(fit_known(form), newdata = data.frame(time = c(20, 55)))
    expect_close(band$estimate, c(1.8, 0.7), 0.08)
    expect_inside(c(1.8, 0.7), band[3:4])
  }
})

test_that("weekday effects are found where they are, and only there", {
  effects <- c(1.3, 1.2, 1.1, 1, 1, 0.8, 0.6)
  y <- round(lockdown_counts() * rep_len(effects, 80))
  expect_close(summary(fit_known(dated(y)))$weekday, effects, 0.1)
  expect_false(glance(fit_known(lockdown_counts()))$weekday)
  expect_true(glance(fit_known(lockdown_counts(), weekday = TRUE))$weekday)
  expect_false(glance(fit_known(y, weekday = FALSE))$weekday)
  file <- system.file("extdata", "germany-2020.csv", package = "sirpars")
  deaths <- utils::read.csv(file)[c("date", "deaths")]
  late <- smooth_fit(deaths, delay = c(mean = 25, sd = 9))
  expect_lt(summary(late)$weekday[["Mon"]], 0.7)
})

test_that("a backlog and a holiday are not taken for transmission", {
  y <- lockdown_counts()
  fit <- fit_known(replace(y, 60, 10 * y[60]))
  expect_close(r_band(fit)$estimate[45:68], lockdown[45:68], 0.06)
  expect_equal(summary(fit)$outliers, 60)
  expect_match(printed(fit), "less weight: .* on day 60")
  y[58:62] <- round(y[58:62] * c(0.4, 0.5, 0.6, 0.8, 0.9))
  expect_close(r_band(fit_known(y))$estimate[45:68], lockdown[45:68], 0.1)
})

test_that("the start of testing sets neither R at the start nor R's band now", {
  y <- replace(lockdown_counts(), 1:10, 0)
  table <- confint(fit_known(y, repair = FALSE))
  expect_inside(c(1.8, 0.7), table[1:2, ])
  expect_lt(table["R_now", 2] / table["R_now", 1], 1.6)
})

test_that("imported cases infect others, but are not counted as local", {
  data <- utils::read.csv(test_path("fixtures", "imported.csv"))
  fit_with <- function(...) {
    smooth_fit(..., generation_time = NULL, fixed = c(infectious_period = 5))
  }
  fit <- fit_with(data, count = "local", imported = "imported")
  expect_close(r_band(fit)$estimate[15:70], rep(0.5, 56), 0.2)
  expect_match(printed(fit), "leaving imported cases aside, is under 1%")
  expect_equal(coef(fit_with(data$local, imported = data$imported)), coef(fit))
  expect_gt(coef(fit_with(data$local))[["R_start"]], 1.2)
})

test_that("an unfinished end does not read as a fall", {
  data <- utils::read.csv(test_path("fixtures", "truncated.csv"))
  fit <- smooth_fit(data, complete = c(0.97, 0.92, 0.85, 0.7, 0.5))
  expect_gt(glance(fit)$chance_growing, 0.95)
  expect_lt(coef(smooth_fit(data))[["R_now"]], coef(fit)[["R_now"]])
  week <- forecast_cases(fit, 1, 7, quantile_levels = c(0.05, 0.95))$predicted
  expect_inside(21212, t(week))
})

test_that("rates give what the counts behind them give", {
  y <- lockdown_counts()
  rates <- fit_known(y / 37, family = "gaussian")
  counts <- fit_known(y)
  expect_equal(r_band(rates), r_band(counts), tolerance = 0.01)
  expect_equal(fitted(rates), fitted(counts) / 37, tolerance = 0.01)
  expect_equal(stats::sd(residuals(rates, "pearson")), 1, tolerance = 0.25)
  expect_error(fit_known(y / 37), class = "sirpars_error_not_counts")
})

test_that("groups give what their series give alone, on any threads", {
  data <- data.frame(
    day = 1:80, cases = c(lockdown_counts(1), lockdown_counts(2), numeric(80)),
    place = rep(c("a", "b", "none"), each = 80)
  )
  fit_on <- function(threads) {
    suppressWarnings(fit_known(data, by = "place", threads = threads))
  }
  fits <- fit_on(2)
  expect_identical(tidy(fits), tidy(fit_on(1)))
  expect_equal(coef(fits)["b", ], coef(fit_known(lockdown_counts(2))))
  expect_match(glance(fits)$error[3], "no cases")
  expect_equal(nrow(predict(fits, "reproduction")), 160)
  expect_match(printed(fits), "R_now .* under 1% .* failed")
  for (type in c("curves", "estimates", "reproduction")) {
    built <- ggplot2::ggplot_build(ggplot2::autoplot(fits, type))
    expect_equal(nrow(built$layout$layout), 2)
  }
})

test_that("what a smooth fit cannot do is refused, with a cure", {
  y <- lockdown_counts()
  refuses <- function(class, pattern, ...) {
    class <- paste0("sirpars_error_", class)
    expect_error(smooth_fit(...), pattern, class = class)
  }
  refuses("too_few", "longer series", y[1:10], delay = c(mean = 14, sd = 3))
  refuses("too_few", "at least 4", y[1:3])
  refuses("no_cases", "no cases", numeric(30))
  refuses("argument", "no use for a fixed", y, fixed = c(N = 1e6))
  refuses("argument", "cannot be used with", y, discrete = TRUE)
  refuses("argument", "Give one", y, fixed = c(gamma = 0.2))
  refuses("argument", "infectious_period", y, type = "prevalence")
  refuses("argument", "two weeks", y[1:10], weekday = TRUE)
  refuses("distribution", "larger", y, generation_time = c(mean = 500, sd = 9))
})

test_that("hostile series give finite bands or a classed error", {
  withr::local_seed(5)
  for (run in 1:60) {
    n <- sample(c(4:12, 30, 90), 1)
    level <- 10^stats::runif(1, -1, 9)
    mean <- level * exp(cumsum(stats::rnorm(n, 0, run / 60)))
    y <- round(stats::rnbinom(n, mu = mean, size = 10^stats::runif(1, -1.5, 2)))
    y[stats::runif(n) < 0.1] <- sample(c(0, NA, -5), 1)
    fit <- tryCatch(
      suppressWarnings(smooth_fit(y, delay = c(mean = run %% 4, sd = 0))),
      sirpars_error_no_cases = function(error) NULL,
      sirpars_error_too_few = function(error) NULL
    )
    if (is.null(fit)) next
    expect_true(all(is.finite(unlist(r_band(fit, horizon = 3)))))
    expect_no_match(printed(summary(fit)), "\\b(NA|NaN)\\b")
  }
})

test_that("real waves give a finite R(t), and nearly all of them fit", {
  waves <- real_waves()[seq(2, 791, 8)]
  fits <- lapply(waves, function(wave) {
    suppressWarnings(smooth_fit(wave$raw, delay = c(mean = 6, sd = 3)))
  })
  expect_true(all(is.finite(unlist(lapply(fits, r_band)))))
  measures <- do.call(rbind, lapply(fits, glance))
  expect_gte(mean(measures$converged & !measures$lack_of_fit), 0.95)
})
