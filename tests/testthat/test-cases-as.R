test_that("a vector's first count covers time 0 to one period", {
  cases <- as_cases(c(3L, NA, 5L), period = 7)
  expect_s3_class(cases, c("sir_cases", "data.frame"), exact = TRUE)
  expect_series(cases, c(7, 14, 21), c(3, NA, 5))
  expect_identical(attr(cases, "type"), "incidence")
  expect_identical(attr(cases, "format_version"), saved_format)
  expect_series(as_cases(numeric(3)), 1:3, numeric(3))
})

test_that("a series that looks cumulative draws one warning", {
  totals <- c(45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515)
  expect_warning(as_cases(totals), class = "sirpars_warning_cumulative")
  cases <- suppressWarnings(as_cases(totals))
  expect_silent(as_cases(cases))
  expect_silent(as_cases(totals, type = "incidence"))
  expect_silent(as_cases(c(totals, rev(totals))))
  expect_identical(attr(as_cases(cases, type = "removals"), "type"), "removals")
})

test_that("a running total is taken as one only if its name agrees", {
  table <- data.frame(time = 1:9, total_cases = cumsum(1:9))
  expect_message(
    cases <- as_cases(table, count = "total_cases"),
    class = "sirpars_message_type"
  )
  expect_identical(attr(cases, "type"), "cumulative")
  table$total_cases <- c(1:5, 4:1)
  expect_identical(attr(quiet_cases(table), "type"), "incidence")
})

test_that("bad input gets a classed error", {
  for (x in list(NULL, "a", list(1, 2), mean, factor(1:3))) {
    expect_error(as_cases(x), class = "sirpars_error_argument")
  }
  expect_error(as_cases(numeric()), class = "sirpars_error_no_rows")
  expect_error(as_cases(c(1, Inf)), class = "sirpars_error_data")
  expect_error(
    as_cases(data.frame(time = 1:2, count = c(1, Inf))), "row 2",
    class = "sirpars_error_data"
  )
  wrong <- list(
    list(type = "daily"), list(period = 0), list(tpye = 1), list(by = "a"),
    list(from = "2020-01-01"), list(decimal = ";"), list(date_format = "iso")
  )
  for (arguments in wrong) {
    expect_error(
      do.call(as_cases, c(list(1:3), arguments)),
      class = "sirpars_error_argument"
    )
  }
})

test_that("a mistyped year is refused or pointed out", {
  table <- data.frame(date = days_from("2020-03-01", 9), cases = 9:1)
  table$date[9] <- table$date[9] + 365 * 18180
  expect_error(quiet_cases(table), class = "sirpars_error_too_large")
  expect_error(quiet_cases(table$date), class = "sirpars_error_too_large")
  table$date[9] <- as.Date("2002-03-09")
  expect_warning(quiet_cases(table), "2002-03-09")
  many <- data.frame(day = c(0, 9e4), id = 1:600)
  expect_error(
    as_cases(many, "day", by = "id", line_list = TRUE, date_format = "number"),
    class = "sirpars_error_too_large"
  )
})

test_that("a window is cut by dates or by numbers", {
  table <- data.frame(time = days_from("2020-03-01", 5), count = 5:1)
  cases <- as_cases(table, from = "2020-03-02", to = as.Date("2020-03-03"))
  expect_series(cases, days_from("2020-03-02", 2), 4:3)
  expect_series(as_cases(5:1, from = 4), 4:5, 2:1)
  expect_error(as_cases(table, from = 2), class = "sirpars_error_argument")
  expect_error(as_cases(5:1, from = 9), class = "sirpars_error_no_rows")
})

test_that("selecting rows keeps the class, the type and the period", {
  table <- data.frame(t = c(7, 14, 21), n = 1:6, g = rep(c("b", "a"), each = 3))
  cases <- quiet_cases(table, by = "g", type = "removals")
  expect_identical(cases$group, rep(c("a", "b"), each = 3))
  parts <- list(
    cases[cases$group == "b", ], subset(cases, time > 7), utils::head(cases, 1)
  )
  for (part in parts) {
    expect_identical(as_cases(part), part)
    expect_identical(attr(part, "type"), "removals")
    expect_identical(attr(part, "period"), 7)
  }
  expect_s3_class(cases["count"], "data.frame", exact = TRUE)
  expect_identical(cases[, "count"], c(4, 5, 6, 1, 2, 3))
})

test_that("a cases object that was edited is validated again", {
  cases <- as_cases(c(4, 1, 7), type = "prevalence", period = 2)
  expect_equal(as_cases(cases[3:1, ]), cases, ignore_attr = "label")
  expect_warning(
    as_cases(rbind(cases, cases)),
    class = "sirpars_warning_duplicates"
  )
  expect_error(as_cases(cases[0, ]), class = "sirpars_error_no_rows")
  cases$count[2] <- "many"
  expect_error(as_cases(cases), class = "sirpars_error_data")
})

test_that("tibbles, data.tables, matrices and named vectors are read", {
  date <- days_from("2020-03-01", 3)
  table <- data.table::data.table(date = data.table::as.IDate(date), n = 3:1)
  expect_series(quiet_cases(table), date, 3:1)
  expect_series(quiet_cases(stats::setNames(3:1, date)), date, 3:1)
  expect_series(quiet_cases(table(date[-2])), date, c(1, 0, 1))
  expect_series(quiet_cases(cbind(day = 0:2, cases = 3:1)), 0:2, 3:1)
  skip_if_not_installed("tibble")
  expect_series(quiet_cases(tibble::tibble(date, n = 3:1)), date, 3:1)
})

test_that("a time series gives its period", {
  y <- c(4, 9, 2)
  expect_series(as_cases(stats::ts(y, start = 0)), 0:2, y)
  expect_series(as_cases(stats::ts(y, 2020, frequency = 52)), 7 * 1:3, y)
  expect_series(
    as_cases(stats::ts(y, c(2020, 12), frequency = 12)),
    as.Date(c("2020-12-01", "2021-01-01", "2021-02-01")), y
  )
  expect_series(
    as_cases(stats::ts(y, c(2021, 32), frequency = 365)),
    days_from("2021-02-01", 3), y
  )
  both <- as_cases(stats::ts(cbind(a = y, b = 1)), by = "group")
  expect_identical(both$group, rep(c("a", "b"), each = 3))
  expect_error(as_cases(stats::ts(y, frequency = 4)), "frequency")
})

test_that("incidence and incidence2 objects agree with their line list", {
  onset <- as.Date("2020-03-02") + c(0, 0, 1, 3, 3, 3, 16)
  daily <- tabulate(as.numeric(onset - onset[1]) + 1)
  weeks <- days_from("2020-03-02", 3, 7)
  expect_series(as_cases(onset), days_from("2020-03-02", 17), daily)
  expect_series(quiet_cases(onset, period = 7), weeks, c(6, 0, 1))
  skip_if_not_installed("incidence")
  weekly <- incidence::incidence(onset, 7)
  expect_series(as_cases(weekly), weeks, c(6, 0, 1))
  expect_identical(
    attr(as_cases(incidence::cumulate(weekly)), "type"), "cumulative"
  )
  skip_if_not_installed("incidence2")
  tally <- function(...) incidence2::incidence(data.frame(onset), "onset", ...)
  expect_equal(quiet_cases(tally())$count, daily)
  expect_series(quiet_cases(tally(interval = "isoweek")), weeks, c(6, 0, 1))
})

test_that("two plain columns give what the search for a layout gives", {
  times <- list(
    days_from("2020-03-01", 9), days_from("2021-01-09", 9, 7),
    months_from("2020-02-01", 9) - 1, as.Date("2020-03-01") + cumsum(1:9)
  )
  names <- list(
    c("date", "cases"), c("week ending", "n"), c("Datum", "cum_cases")
  )
  for (time in times) {
    for (name in names) {
      table <- named_table(name, time, cumsum(c(1:4, 9, 4:1)))
      expect_false(is.null(tidy_roles(table, list())))
      expect_identical(
        said(quick <- as_cases(table)),
        said(searched <- as_cases(table, decimal = "."))
      )
      expect_identical(quick, searched)
    }
  }
})

test_that("an incidence2 object's onsets are not added to its deaths", {
  skip_if_not_installed("incidence2")
  onset <- as.Date("2020-03-02") + c(0, 0, 1, 3)
  list <- data.frame(onset, died = onset + c(1, NA, NA, 0), sex = c("f", "m"))
  both <- incidence2::incidence(
    list, c("onset", "died"), "sex", count_names_to = "event"
  )
  expect_error(
    quiet_cases(both, by = "sex"), "onset.*died",
    class = "sirpars_error_ambiguous"
  )
  cases <- quiet_cases(both, by = "sex", where = c(event = "onset"))
  expect_equal(cases$count, c(1, 1, 0, 0, 1, 0, 0, 1))
})
