test_that("with a known share and no trend, the rest is negative binomial", {
  levels <- c(0.05, 0.25, 0.5, 0.75, 0.95)
  for (count in c(6, 400)) {
    report <- list(
      total = 1, stood = count, ratio = 1.5, falls = 0, scale = 0, dated = 1,
      trend = log(count / 0.4), variance = 4
    )
    exact <- stats::qnbinom(levels, count + 0.5, 0.4)
    expect_lte(max(abs(cpp_remainders(report, 0, levels) - exact)), 1)
  }
})

test_that("a nowcast is a forecast's table, and keeps what is known", {
  withr::local_seed(1)
  cases <- quiet_cases(delayed_cases(rep(50, 60)), "onset", as_of = "report")
  seed <- .Random.seed
  nowcast <- nowcast_cases(cases, 30)
  expect_identical(.Random.seed, seed)
  expect_named(nowcast, c("time", "horizon", "quantile_level", "predicted"))
  expect_equal(unique(nowcast$horizon), -29:0)
  expect_equal(unique(nowcast$time), utils::tail(cases$time, 30))
  added <- matrix(nowcast$predicted, 9) - rep(cases$count[31:60], each = 9)
  expect_true(all(added >= 0, diff(added) >= 0))
  expect_equal(added[, 1], numeric(9))
  # A hundredth of the cases take over 6.6 days.
  expect_true(min(nowcast_cases(cases)$horizon) %in% -7:-5)
  weeks <- nowcast_cases(cases, 2, 0.5, period = "week")
  expect_equal(weeks$time, max(cases$time) - c(13, 6))
  expect_close(weeks$predicted, c(350, 350), 0.12)
})

test_that("groups, totals, rates and given shares are all nowcast", {
  withr::local_seed(2)
  list <- rbind(
    cbind(place = "a", delayed_cases(rep(300, 40))),
    cbind(place = "b", delayed_cases(rep(900, 40)))
  )
  medians <- function(...) {
    suppressMessages(nowcast_cases(..., last = 2, quantile_levels = 0.5))
  }
  both <- medians(list, time = "onset", as_of = "report", by = "place")
  expect_equal(both$group, c("a", "a", "b", "b"))
  expect_close(both$predicted, c(300, 300, 900, 900), 0.2)
  snapshots <- snapshots_of(list[list$place == "b", ])
  counts <- medians(snapshots)$predicted
  rates <- medians(transform(snapshots, cases = cases / 7000))
  expect_close(7000 * rates$predicted, counts, 0.05)
  snapshots$cases <- stats::ave(snapshots$cases, snapshots$as_of, FUN = cumsum)
  expect_close(medians(snapshots, type = "cumulative")$predicted, counts, 0.02)
  given <- medians(c(rep(200, 20), 100, 0), complete = c(0.5, 0))
  expect_close(given$predicted, c(200, 200), 0.05)
})

test_that("a nowcast prints, and joins a forecast in one plot", {
  withr::local_seed(3)
  cases <- quiet_cases(delayed_cases(rep(50, 40)), "onset", as_of = "report")
  nowcast <- nowcast_cases(cases, 3)
  expect_output(print(nowcast), "Nowcast of new cases per day.*reported +5%")
  joined <- rbind(forecast_cases(cases, 2), nowcast)
  expect_equal(unique(joined$horizon), -2:2)
  expect_output(print(joined), "Nowcast and forecast")
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(joined))$data
  expect_equal(layers[[2]]$y, joined$predicted[joined$quantile_level == 0.5])
  expect_equal(layers[[4]]$y, cases$count)
  expect_error(
    rbind(nowcast, forecast_cases(cases, 2, 7)), "same period",
    class = "sirpars_error_argument"
  )
})

test_that("a backtest scores nowcasts from the versions as they stood", {
  withr::local_seed(4)
  cases <- quiet_cases(delayed_cases(rep(80, 60)), "onset", as_of = "report")
  origins <- cases$time[c(30, 40)]
  tested <- backtest(
    cases, last = 3, origins = origins, forecasters = list(own = nowcast_cases)
  )
  then <- cases_as_of(cases, origins[1])
  first <- split(tested[tested$origin == origins[1], ], ~model)
  expect_equal(first$sir$predicted, nowcast_cases(then, 3)$predicted)
  expect_equal(first$own$predicted, first$sir$predicted)
  expect_equal(first$sir$observed, rep(cases$count[28:30], each = 9))
  expect_equal(first$`no change`$predicted, rep(then$count[28:30], each = 9))
  expect_lt(summary(tested, by = NULL)$relative_wis[1], 0.5)
  expect_output(print(tested), "Backtest of nowcasts")
})

test_that("what cannot be nowcast is refused", {
  given <- as_cases(c(9, 12, 11, 5), type = "incidence", complete = 0.5)
  plain <- as_cases(c(9, 12, 11, 5), type = "incidence")
  expect_error(nowcast_cases(plain), "as_of", class = "sirpars_error_data")
  expect_error(backtest(given, last = 1), "as_of", class = "sirpars_error_data")
  refuses <- function(code, pattern) {
    expect_error(code, pattern, class = "sirpars_error_argument")
  }
  refuses(nowcast_cases(given, 0), "last")
  refuses(nowcast_cases(given, period = 1.5), "whole number of reports")
  refuses(backtest(given, 2, last = 1), "separate calls")
  expect_error(
    nowcast_cases(given, period = 7), class = "sirpars_error_too_few"
  )
})
