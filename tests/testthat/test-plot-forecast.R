test_that("the fan shows the forecast's own quantiles after the reports", {
  withr::local_seed(1)
  counts <- wandering_counts(70)
  forecast <- forecast_cases(counts, 3, 7)
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(forecast))$data
  at <- function(levels) forecast$predicted[forecast$quantile_level %in% levels]
  expect_setequal(layers[[1]]$ymin, at(c(0.025, 0.1, 0.25)))
  expect_setequal(layers[[1]]$ymax, at(c(0.975, 0.9, 0.75)))
  expect_equal(layers[[2]]$y, at(0.5))
  expect_equal(layers[[4]]$y, colSums(matrix(counts, 7)))
})

test_that("every kind of forecast and backtest draws in silence", {
  withr::local_seed(2)
  withr::local_pdf(NULL)
  cases <- regional_cases(c("a", "b"), 50)
  counts <- cases$count[1:50]
  expect_silent(plot(forecast_cases(cases, 7)))
  expect_silent(plot(forecast_cases(cases, 1), groups = "b"))
  expect_silent(plot(forecast_cases(counts, 3, quantile_levels = 0.5)))
  expect_silent(plot(forecast_cases(counts, 3, quantile_levels = c(0.2, 0.8))))
  for (horizon in 1:2) {
    tested <- backtest(cases, horizon, 7)
    expect_silent(plot(tested))
    expect_silent(plot(tested, which = "scores", groups = "a"))
  }
  expect_error(plot(tested, groups = "z"), class = "sirpars_error_argument")
})

test_that("many groups are cut to twelve, with a message", {
  withr::local_seed(3)
  forecast <- forecast_cases(regional_cases(letters[1:13], 15), 2)
  expect_message(picture <- ggplot2::autoplot(forecast), "12 of 13")
  expect_equal(nrow(ggplot2::ggplot_build(picture)$layout$layout), 12)
})

test_that("a scenario is printed and drawn beside the forecast without it", {
  cases <- as_cases(dated_counts(rep(c(99, 101), 15)), type = "incidence")
  plan <- forecast_plan(cases, 2, 7, c(0.05, 0.5, 0.95), 1)
  baseline <- rbind(c(611, 707, 813), c(523, 717, 919))
  scenario <- list(from = as.Date("2021-02-05"), transmission = 0.7)
  forecast <- new_forecast(
    case_histories(cases), baseline - 200, plan,
    baseline = new_forecast(case_histories(cases), baseline, plan),
    scenario = scenario
  )
  expect_output(print(forecast), "by 0.7 from 2021-02-05.*507.*Without.*707")
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(forecast))$data
  expect_equal(layers[[1]]$ymax, c(613, 719))
  expect_equal(layers[[2]]$ymax, c(813, 919))
  expect_equal(layers[[3]]$y, c(707, 717))
})
