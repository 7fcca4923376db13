test_that("scores match a case worked by hand", {
  predicted <- rbind(c(2, 4, 5, 7, 9), c(0, 0, 1, 2, 3))
  scores <- score_quantiles(c(8, 0), predicted, scored_levels)
  # Half the absolute error, and each interval's score times half its alpha.
  expect_equal(scores$wis[1], (3 / 2 + 0.05 * 7 + 0.25 * (3 + 4 * 1)) / 2.5)
  expect_equal(scores$mape, c(37.5, NA))
  expect_equal(scores$log_ae, log(c(9 / 6, 2)))
  expect_equal(scores$coverage_50, c(FALSE, TRUE))
})

test_that("scores agree with scoringutils", {
  skip_if_not_installed("scoringutils", "2.0.0")
  withr::local_seed(1)
  tested <- backtest(regional_cases(c("a", "b"), 80), 2, 7)
  theirs <- scoringutils::score(scoringutils::as_forecast_quantile(tested))
  keys <- c("group", "model", "origin", "horizon")
  both <- merge(tidy(tested), as.data.frame(theirs), by = keys)
  expect_equal(nrow(both), nrow(tidy(tested)))
  expect_equal(both$wis.x, both$wis.y)
  expect_equal(both$ae, both$ae_median)
  expect_equal(both$coverage_50, both$interval_coverage_50)
  expect_equal(both$coverage_90, both$interval_coverage_90)
  means <- stats::aggregate(wis ~ model + horizon, theirs, mean)
  means <- merge(summary(tested), means, by = c("model", "horizon"))
  expect_equal(means$wis.x, means$wis.y)
})

test_that("scoringutils reads a forecast once it has observations", {
  skip_if_not_installed("scoringutils", "2.0.0")
  forecast <- forecast_cases(rep(100, 30), 3)
  forecast$observed <- 100
  scores <- scoringutils::score(scoringutils::as_forecast_quantile(forecast))
  expect_equal(scores$interval_coverage_90, rep(TRUE, 3))
})

test_that("relative scores are over no change in the same cell", {
  withr::local_seed(2)
  tested <- backtest(regional_cases(c("a", "b"), 80), 2, 7)
  cell <- subset(tidy(tested), group == "b" & horizon == 2)
  means <- tapply(cell$log_ae, cell$model, mean)
  scores <- summary(tested, by = c("group", "horizon"))
  expect_equal(
    subset(scores, group == "b" & horizon == 2)$relative_log_ae,
    as.vector(means[c("sir", "damped trend", "no change")] / means["no change"])
  )
  expect_equal(nrow(summary(tested, by = NULL)), 3)
  expect_error(summary(tested, by = "week"), class = "sirpars_error_argument")
})

test_that("scores of a series of zeros are missing, not infinite", {
  scores <- summary(backtest(rep(0, 50), 1, 7))
  expect_identical(scores$mape, rep(NA_real_, 3))
  expect_identical(scores$relative_wis, rep(NA_real_, 3))
})
