# 1,000 cases a day. A holiday has 30% of them, and the next day half the rest.
holiday_counts <- function(holidays, days) {
  mean <- replace(rep(1000, days + 1), holidays, 300)
  mean[holidays + 1] <- 1350
  dated_counts(stats::rnbinom(days, mu = mean[seq_len(days)], size = 300))
}

test_that("holidays at the end of the data are not taken for a fall", {
  withr::local_seed(1)
  data <- dated_counts(stats::rpois(60, rep(c(1000, 600), c(54, 6))))
  expect_lt(forecast_medians(data, 2, 7)[2], 5000)
  expect_close(
    forecast_medians(data, 2, 7, holidays = data$time[55:60])[2], 7000, 0.1
  )
})

test_that("a coming holiday is forecast to be like the earlier ones", {
  withr::local_seed(2)
  holidays <- seq(8, 281, by = 21)
  data <- holiday_counts(holidays, 279)
  medians <- forecast_medians(data, 4, holidays = data$time[1] + holidays - 1)
  # Thirteen holidays are set against a prior that is worth two.
  effects <- (13 * c(-0.7, 0.35) + 2 * c(-0.3, 0)) / 15
  expect_close(medians, 1000 * (1 + c(0, effects, 0)), 0.1)
})

test_that("holidays far from the data change nothing", {
  withr::local_seed(3)
  data <- dated_counts(wandering_counts(50))
  expect_equal(
    forecast_medians(data, 7, holidays = as.Date("2030-01-01")),
    forecast_medians(data, 7)
  )
})

test_that("each holiday is made up on a working day of its own", {
  friday <- as.Date("2021-04-02")
  days <- holiday_days(friday + c(0, 3, 30))
  expect_equal(.Date(days$catch_up), friday + c(4, 5, 31))
})
