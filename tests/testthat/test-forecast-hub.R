as_hub <- function(x, ...) {
  as.data.frame(x, format = "hubverse", target = "wk inc flu hosp", ...)
}

test_that("a hub's table has the columns and dates that FluSight asks for", {
  withr::local_seed(1)
  counts <- data.frame(
    time = days_from("2023-09-03", 10, 7),
    count = as.vector(linked_counts(10, 2)),
    location = rep(c("01", "06"), each = 10)
  )
  forecast <- forecast_cases(
    counts[-10, ], 4, "week", by = "location", type = "incidence"
  )
  table <- as_hub(forecast)
  expect_named(table, c(
    "reference_date", "target", "horizon", "target_end_date", "location",
    "output_type", "output_type_id", "value"
  ))
  expect_equal(unique(table$reference_date), as.Date("2023-11-18"))
  expect_equal(table$target_end_date, table$reference_date + 7 * table$horizon)
  expect_identical(table$horizon, rep(c(-1:2, 0:3), each = 9))
  expect_identical(unique(table$location), c("01", "06"))
  expect_identical(unique(table$output_type), "quantile")
  expect_equal(table$output_type_id, forecast$quantile_level)
  expect_equal(table$value, forecast$predicted)
  earlier <- as_hub(forecast, reference_date = as.Date("2023-11-11"))
  expect_equal(earlier$horizon, table$horizon + 1)
})

test_that("months end on their last days", {
  forecast <- forecast_cases(dated_counts(rep(9:10, 181)), 3, "month")
  table <- as_hub(forecast, location = "X")
  expect_equal(format(unique(table$target_end_date), "%d"), c("31", "28", "31"))
  expect_equal(unique(table$horizon), 0:2)
})

test_that("a table that a hub would refuse is not made", {
  forecast <- forecast_cases(dated_counts(rep(9:10, 14)), 2, 7)
  bad <- function(x, text) {
    expect_error(x, text, class = "sirpars_error_argument")
  }
  bad(as_hub(forecast), "location")
  first <- forecast$time[1]
  bad(as_hub(forecast, location = "X", reference_date = first), "whole")
  bad(as_hub(forecast_cases(rep(9:10, 14), 2), location = "X"), "dates")
  bad(as.data.frame(forecast, format = "hubverse"), "target")
  bad(as.data.frame(forecast, target = "cases"), "hubverse")
  expect_identical(data.frame(forecast), as.data.frame(forecast))
})

test_that("some of a forecast's rows still make a hub's table", {
  withr::local_seed(1)
  forecast <- forecast_cases(regional_cases(c("US", "01"), 42), 3, 7)
  hub <- function(x) as.data.frame(x, format = "hubverse", target = "cases")
  for (rows in list(
    forecast$group != "US", forecast$horizon > 1, forecast$quantile_level == 0.5
  )) {
    expect_equal(as.list(hub(forecast[rows, ])), as.list(hub(forecast)[rows, ]))
  }
  expect_output(print(subset(forecast, group == "01")), "Forecast of new cases")
  expect_output(print(subset(forecast, quantile_level == 0.5)), "predicted")
})

test_that("MMWR weeks run from Sunday, whatever day the data end on", {
  withr::local_seed(2)
  to_wednesday <- dated_counts(wandering_counts(38))
  weeks <- quiet_forecast(to_wednesday, 2, "mmwr_week")
  expect_equal(unique(weeks$time), as.Date(c("2021-02-14", "2021-02-21")))
  days <- forecast_medians(to_wednesday, 17)[-(1:3)]
  expect_close(
    weeks$predicted[weeks$quantile_level == 0.5], colSums(matrix(days, 7)), 0.03
  )
  to_saturday <- quiet_forecast(to_wednesday[1:34, ], 1, "mmwr_week")
  expect_equal(to_saturday$time[1], as.Date("2021-02-07"))
})

test_that("FluSight's target file gives weeks that end on Saturdays", {
  withr::local_seed(3)
  file <- data.frame(
    date = days_from("2024-10-05", 12, 7),
    location = rep(c("01", "US"), each = 12), value = stats::rpois(24, 100)
  )
  forecast <- quiet_forecast(file, 2, 7, by = "location")
  table <- as.data.frame(forecast, format = "hubverse", target = "wk inc flu")
  expect_equal(unique(table$target_end_date), max(file$date) + c(7, 14))
})
