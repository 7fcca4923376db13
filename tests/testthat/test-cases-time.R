test_that("a date is read in each of its spellings", {
  spellings <- c(
    "2020-3-21", "21/3/20", "3-21-2020", "21032020", "21MAR2020", "43911.5",
    "March 21st, 2020", "Sat, 21 Mar 2020 23:30:00 +0900", "21 mars 2020",
    "s\u00e1bado, 21 de marzo de 2020", "Sat Mar 21 00:00:00 UTC 2020",
    "2020\u5e743\u670821\u65e5", "1584748800", "1584748800000",
    "2020-03-21 - 2020-03-27", "21. M\u00e4rz 2020"
  )
  for (text in spellings) {
    # Alone, a two-digit year could be a day.
    format <- if (text == "21/3/20") "dmy"
    expect_equal(
      read_times(text, date_format = format), as.Date("2020-03-21"),
      info = text
    )
  }
  expect_equal(read_times("2020|081", date_format = "%Y|%j"), .Date(18342))
})

test_that("the order of day and month comes from the whole column", {
  expected <- as.Date(c("2020-03-01", "2020-03-13"))
  expect_equal(read_times(c("01/03/2020", "13/03/2020")), expected)
  expect_equal(read_times(c("03/01/2020", "03/13/2020")), expected)
  expect_equal(read_times(c("01.03.20", "13.03.20")), expected)
  expect_equal(read_times(c("20-03-01", "20-03-13")), expected)
  expect_equal(read_times(c("43891", "13.03.2020")), expected)
  expect_error(
    read_times(c("13/03/2020", "14/03/2020", "03/15/2020")),
    "03/15/2020", class = "sirpars_error_time"
  )
})

test_that("two possible readings are both named, with the cure", {
  text <- c("01/03/2020", "02/03/2020")
  expect_error(
    read_times(text), "(?s)2020-03-01.*2020-01-03.*date_format",
    perl = TRUE, class = "sirpars_error_ambiguous"
  )
  expect_equal(
    read_times(text, date_format = "dmy"), days_from("2020-03-01", 2)
  )
  expect_equal(read_times(text, date_format = "mdy")[2], as.Date("2020-02-03"))
})

test_that("dates that a spreadsheet has half swapped are refused", {
  expect_error(
    read_times(c("2020-11-03", "2020-12-03", "13/03/2020")), "swapped"
  )
})

test_that("times that lack a year, or do not exist, are refused", {
  wrong <- list(
    c("21-Jan", "22-Jan"), c("21.01", "22.01"), c("2020-02-28", "2020-02-30"),
    c("2020-03-01", "20200-03-02")
  )
  for (text in wrong) {
    expect_error(read_times(text), class = "sirpars_error_time")
  }
  expect_error(read_times(c(51, 52, 1), "week"), class = "sirpars_error_time")
})

test_that("a date-time keeps the date of its own zone", {
  time <- as.POSIXct("2020-03-01 00:30", tz = "Asia/Tokyo")
  expect_equal(read_times(time), as.Date("2020-03-01"))
})

test_that("ISO weeks agree with strftime for thirty years", {
  mondays <- days_from("2000-01-03", 1566, 7)
  expect_equal(read_times(format(mondays, "%G-W%V"), "week"), mondays)
  expect_equal(read_times(format(mondays, "%G%V"), "week"), mondays)
})

test_that("week systems are told apart by week 53 or by name", {
  weeks <- function(year, week, names = c("year", "week"), ...) {
    table <- stats::setNames(data.frame(year, week, 1), c(names, "count"))
    quiet_cases(table, ...)$time
  }
  expect_equal(weeks(2014:2015, c(53, 1)), days_from("2014-12-28", 2, 7))
  expect_equal(weeks(2015:2016, c(53, 1)), days_from("2015-12-28", 2, 7))
  expect_equal(weeks(2014:2015, c(52, 1)), days_from("2014-12-22", 2, 7))
  sundays <- days_from("2021-01-03", 2, 7)
  expect_equal(weeks(2021, 1:2, c("MMWRyear", "MMWRweek")), sundays)
  expect_equal(weeks(2021, 1:2, c("Jahr", "KW")), sundays + 1)
  expect_equal(
    weeks(2021, 1:2, time = "week", date_format = "mmwr_week"), sundays
  )
})

test_that("the week system is named, and the other can be chosen", {
  table <- data.frame(year = 2021, week = 1:2, count = 1)
  said <- paste(capture_messages(cases <- as_cases(table)), collapse = " ")
  expect_match(said, "(?s)ISO weeks.*mmwr_week", perl = TRUE)
  expect_equal(cases$time, days_from("2021-01-04", 2, 7))
  expect_equal(
    quiet_cases(table, date_format = "mmwr_week")$time, cases$time - 1
  )
})

test_that("a week is dated by its first day, and numbered weeks become days", {
  saturdays <- days_from("2021-01-09", 3, 7)
  expect_equal(read_times(saturdays, "Week ending"), saturdays - 6)
  expect_equal(read_times(saturdays, "Week"), saturdays)
  expect_equal(read_times(1:3, "week"), c(7, 14, 21))
  expect_equal(read_times(1:3, "time", period = 7), c(7, 14, 21))
  expect_error(read_times(days_from("2021-01-09", 3), period = 7), "overlap")
})

test_that("months are read from names, numbers or columns", {
  firsts <- as.Date(c("2020-01-01", "2020-02-01"))
  expect_equal(read_times(c("Jan 2020", "Feb 2020")), firsts)
  expect_equal(read_times(c("2020-01", "2020-02"), "month"), firsts)
  table <- data.frame(day = 1, month = 1:2, year = 2020, cases = 1)
  expect_equal(quiet_cases(table)$time, firsts)
})

test_that("samples at uneven times cover only their own days", {
  time <- as.Date("2024-01-02") + cumsum(c(rep(3:4, 12), rep(7, 4)))
  level <- 500 * exp(0.02 * seq_along(time) + 0.15 * sin(2 * seq_along(time)))
  days <- function(name, values, ...) {
    covered_days(quiet_cases(named_table(c("date", name), time, values), ...))
  }
  gaps <- c(4, diff(as.double(time)))
  expect_equal(days("copies_per_litre", round(level)), rep(1, 28))
  expect_equal(days("y", level), rep(1, 28))
  expect_equal(days("y", level, period = "uneven"), gaps)
  expect_equal(days("y", level * gaps), gaps)
  expect_equal(days("y", round(level)), gaps)
  expect_match(said(as_cases(data.frame(time, n = round(level)))), "period = 1")
})

test_that("a range of dates gives a period's first and last days", {
  first <- days_from("2024-01-01", 6, 7)
  count <- c(4, 9, 15, 22, 18, 11)
  read <- function(labels) {
    read_text(c("time_period,disease_cases", paste0(labels, ",", count)))
  }
  for (join in c("/", "--", "_", " to ", " - ", "\u2013")) {
    expect_series(read(paste0(first, join, first + 6)), first, count)
  }
  for (form in c("%d/%m/%Y", "%d.%m.%Y", "%Y%m%d")) {
    labels <- paste0(format(first, form), "-", format(first + 6, form))
    expect_series(read(labels), first, count)
  }
  last <- pmin(first + 6, as.Date("2024-02-07"))
  expect_equal(covered_days(read(paste0(first, "/", last))), c(rep(7, 5), 3))
})

test_that("only the words for MMWR weeks make labels start on Sunday", {
  first <- function(name) format(read_times(c("2026-W06", "2026-W07"), name)[1])
  for (name in c("iso_epi_week", "ecdc_week", "episode_week", "EpiWeekISO")) {
    expect_identical(first(name), "2026-02-02", info = name)
  }
  for (name in c("epiweek", "cdc_week", "isolate_mmwr_week")) {
    expect_identical(first(name), "2026-02-08", info = name)
  }
})
