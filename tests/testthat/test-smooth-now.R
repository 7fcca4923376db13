fit_fixture <- function(name, ...) {
  suppressMessages(fit_rt(
    utils::read.csv(test_path("fixtures", name)), c(mean = 4, sd = 2),
    c(mean = 5, sd = 2.5), ...
  ))
}

expect_r_now <- function(fit, truth, tolerance = 0.07) {
  expect_close(coef(fit)[["R_now"]], truth, tolerance)
  expect_inside(truth, confint(fit, "R_now"))
}

test_that("fit_rt() is the smooth fit of fit_sir()", {
  y <- dated(lockdown_counts())
  expect_identical(
    suppressMessages(fit_rt(y, known_lags$generation_time, known_lags$delay)),
    fit_known(y)
  )
})

test_that("the days after a holiday are no surge, whether or not it is named", {
  expect_r_now(fit_fixture("holiday.csv"), 1.1)
  days <- as.Date("2023-12-23") + 0:9
  told <- fit_fixture("holiday.csv", holidays = days)
  expect_r_now(told, 1.1)
  expect_match(printed(told), "allows for 10 holidays")
  reports <- augment(told)[told$time %in% days, ]
  expect_close(sum(reports$.fitted), sum(reports$count), 0.1)
})

test_that("more tests are not more transmission", {
  fit <- fit_fixture("more-tests.csv", tests = "tests")
  expect_r_now(fit, 0.9)
  expect_equal(nrow(summary(fit)$crossings), 0)
  expect_match(printed(fit), "number tested to the power")
})

test_that("a daily series that turns weekly keeps its R and its forecast", {
  fit <- fit_fixture("daily-then-weekly.csv")
  expect_r_now(fit, 1.05)
  expect_equal(utils::tail(augment(fit)$days, 3), c(1, 7, 7))
  week <- suppressMessages(
    forecast_cases(fit, 1, 7, quantile_levels = c(0.05, 0.5, 0.95))
  )
  expect_close(week$predicted[2], 2868, 0.15)
  expect_inside(2868, t(week$predicted[-2]))
})

test_that("fewer samples of sewage are not a fall", {
  fit <- fit_fixture("sewage-fewer-samples.csv", family = "gaussian")
  band <- r_band(fit)
  expect_close(band$estimate, rep(1.05, nrow(band)), 0.05)
  expect_equal(nrow(summary(fit)$crossings), 0)
})

test_that("an outbreak that is over has no chance of growth or doubling", {
  fit <- fit_fixture("outbreak-over.csv")
  text <- printed(fit)
  expect_match(text, "No case has been reported for 120 days, since 2024-03-16")
  expect_no_match(text, "chance|doubling|halving|R_now")
  expect_equal(glance(fit)$chance_growing, NA_real_)
  expect_equal(tidy(fit)$term, c("R_start", "R_now", "growth_rate"))
  expect_equal(tidy(fit)$identified, c(TRUE, FALSE, FALSE))
})

test_that("a dump, a dip or a correction in the last reports is reporting", {
  withr::local_seed(3)
  events <- list(
    dump = function(y) replace(y, 80, 10 * y[80]),
    two_dumps = function(y) replace(y, 79:80, 2 * y[79:80]),
    dip = function(y) replace(y, 77:80, y[77:80] %/% 2),
    monday = function(y) replace(y, 77:80, c(0, 0, 0, sum(y[77:80]))),
    catch_up = function(y) y + c(numeric(76), -1, -1, 1, 1) * y[77] %/% 2,
    corrections = function(y) replace(y, 74:80, -y[74:80]),
    corrected = function(y) replace(y, 72:78, -y[72:78])
  )
  mean <- renewal_reports(rep(0.9, 80), 5000)
  for (event in events) {
    y <- event(stats::rnbinom(80, mu = mean, size = 200))
    expect_r_now(fit_known(y, type = "incidence"), 0.9, 0.1)
  }
})

test_that("an impossible R is withheld", {
  fit <- smooth_fit(round(exp(1.5 * 1:14)), type = "incidence")
  expect_gt(coef(fit)[["R_now"]], 20)
  expect_true("implausible" %in% finding_names(fit))
  expect_no_match(printed(fit), "R_now|doubling")
})

test_that("hindsight bears out R now on real series", {
  skip_on_cran()
  study <- bench_script("reproduction-cuts.R")
  cuts <- study$cut_places(study$read_places(data_file())[1:80], FALSE)
  scores <- study$score_cuts(vapply(cuts, study$estimate_cut, numeric(3)))
  expect_lt(scores[["error"]], 0.125)
  expect_gt(scores[["slope"]], 0.75)
  expect_gt(scores[["held"]], 0.9)
})
