test_that("random series in every calendar and layout are read back", {
  skip_on_cran()
  skip_if_not_installed("withr")
  withr::local_seed(13)
  for (calendar in rep(names(calendars), c(24, 20, 8, 4, 12, 8))) {
    written <- random_layout(calendar)
    cases <- read_text(written$lines, by = "place")
    expect_equal(
      as.data.frame(cases), written$truth, tolerance = 1e-10,
      info = substr(written$lines[1], 1, 99)
    )
  }
})

test_that("a year beside a week of the year gives weeks", {
  cases <- quiet_read(case_fixture("weekofyear.csv"))
  expect_equal(cases$time, days_from("2018-12-03", 8, 7))
  expect_equal(covered_days(cases), rep(7, 8))
})

test_that("a calendar year beside an ISO week puts New Year in one week", {
  skip_on_cran()
  for (year in 2014:2023) {
    days <- days_from(paste0(year, "-12-01"), 70)
    days <- days[days >= days[format(days, "%u") == "1"][1]]
    monday <- days - as.numeric(format(days, "%u")) + 1
    label <- format(days, "%Y %V")
    table <- data.frame(
      year = as.numeric(format(days, "%Y")),
      isoweek = as.numeric(format(days, "%V")),
      cases = as.numeric(stats::ave(seq_along(days), label, FUN = length))
    )[!duplicated(label), ]
    for (rows in list(seq_len(nrow(table)), order(table$year, table$isoweek))) {
      expect_series(
        quiet_cases(table[rows, ]), unique(monday), c(unname(table(monday)))
      )
    }
  }
  labels <- c("2020-W52", "2020-W53", "2021-W53", "2021-W01")
  table <- data.frame(week = labels, cases = c(9, 4, 4, 7))
  expect_match(said(cases <- as_cases(table)), "calendar years")
  expect_series(cases, days_from("2020-12-21", 3, 7), c(9, 8, 7))
})

test_that("the first days of a year stay apart from its last week", {
  days <- days_from("2021-12-27", 371)
  run <- data.table::rleid(format(days, "%Y %V"))
  table <- data.frame(
    year = format(days, "%Y"), week = format(days, "%V"), n = tabulate(run)[run]
  )[!duplicated(run), ]
  expect_series(quiet_cases(table), days_from("2021-12-27", 53, 7), rep(7, 53))
})

test_that("a season's weeks fall in both of its years", {
  mondays <- days_from("2018-10-01", 104, 7)
  table <- data.frame(
    season = rep(c("2018/19", "2019/20"), each = 52),
    week = as.numeric(format(mondays, "%V")), cases = 1:104 %% 9
  )
  expect_equal(quiet_cases(table)$time, mondays)
  expect_equal(quiet_cases(table[104:1, ])$time, mondays)
  winter <- which(!table$week %in% 21:39)
  sorted <- table[winter[order(table$week[winter])], ]
  expect_equal(quiet_cases(sorted)$time, mondays[winter])
  expect_error(quiet_cases(table[order(table$season, table$week), ]), "order")
})

test_that("months, quarters and years cover their own days", {
  expect_equal(
    covered_days(read_text(c("quarter,n", "2019Q4,3", "2020Q1,8"))), c(92, 91)
  )
  years <- read_text(c("year,cases", "2019,3", "2020,8", "2022,1"))
  expect_equal(covered_days(years), c(365, 366, 365))
  expect_output(print(years), "yearly")
  sparse <- read_text(c("month,n", "Jan 2020,3", "May 2020,8", "Nov 2020,1"))
  expect_equal(covered_days(sparse), c(31, 31, 30))
  expect_equal(
    as_cases(stats::ts(3:1, c(2019, 4), frequency = 4))$time,
    months_from("2019-10-01", 3, 3)
  )
  expect_equal(
    as_cases(stats::ts(3:1, 2019))$time, months_from("2019-01-01", 3, 12)
  )
  expect_equal(
    read_times(c(2019.917, 2020, 2020.083), "time"),
    months_from("2019-12-01", 3)
  )
})

test_that("numbered periods with no year become days", {
  expect_equal(read_times(month.abb[3:5], "when"), 3:5 * 365.25 / 12)
  expect_equal(read_times(c(2, 4, 6), "week"), c(14, 28, 42))
  expect_equal(read_times(c(0, 6, 12), "hour"), c(0, 0.25, 0.5))
  expect_equal(read_times(paste("Week", 1:3), "label", time = "label"), 7 * 1:3)
  expect_error(read_times(c("Nov", "Dec", "Jan"), "month"), "no\\s+year")
})

test_that("a column of week ends dates each week by its start", {
  cases <- quiet_read(case_fixture("week-ending.csv"))
  expect_equal(cases$time, days_from("2023-01-01", 13, 7))
  table <- data.frame(date = cases$time + 6, cases = cases$count)
  expect_match(said(as_cases(table)), "Saturdays.*dated_by")
  expect_equal(quiet_cases(table, dated_by = "end")$time, cases$time)
  names(table)[1] <- "week_end"
  expect_equal(quiet_cases(table, dated_by = "start")$time, cases$time + 6)
})

test_that("first and last days give each period its own length", {
  start <- as.Date("2020-01-01") + c(0, 5, 12, 19)
  table <- data.frame(from = start, to = c(start[-1] - 1, start[4] + 2), n = 9)
  expect_equal(covered_days(quiet_cases(table)), c(5, 7, 7, 3))
  weekly <- quiet_cases(table[-1, ])
  expect_equal(weekly$time, start[-1])
  expect_equal(covered_days(weekly), c(7, 7, 3))
  table$to <- start + 13
  expect_warning(quiet_cases(table), "overlap")
})

test_that("reports more often than daily keep their times of day", {
  cases <- quiet_read(case_fixture("six-hourly.csv"))
  expect_equal(covered_days(cases), rep(0.25, 40))
  expect_output(print(cases), "every 6 hours.*2022-05-01 06:00")
  expect_identical(nrow(as_cases(cases, to = "2022-05-02")), 8L)
  expect_identical(nrow(as_cases(cases, to = "2022-05-02 06:00")), 6L)
  expect_equal(as_cases(cases[40:1, ])$time, cases$time)
  daily <- quiet_read(case_fixture("six-hourly.csv"), period = 1)
  expect_equal(daily$count, colSums(matrix(cases$count, 4)))
  expect_equal(
    clock_fractions(c("1/2/20 12:30 AM", "1/2/20 6:00 pm", "12:00:36")),
    c(0.5, 18, 12.01) / 24
  )
})

test_that("the hours stay even when summer time starts", {
  time <- as.POSIXct("2021-03-27 18:00", "Europe/Berlin") + 3600 * 0:23
  for (written in list(time, format(time, "%FT%T%z"))) {
    cases <- quiet_cases(data.frame(time = written, n = 1:24 %% 5))
    expect_equal(covered_days(cases), rep(1 / 24, 24))
  }
})

test_that("a stamp that differs by place does not split the day", {
  table <- data.frame(
    time = paste(rep(days_from("2020-03-01", 3), each = 2), c("9:00", "17:30")),
    place = c("a", "b"), n = 1:6
  )
  expect_series(quiet_cases(table), days_from("2020-03-01", 3), c(3, 7, 11))
  twice <- table[c(1, 2, 3, 5), -2]
  expect_error(quiet_cases(twice), "period = 1")
  expect_equal(quiet_cases(twice, period = 1)$count, c(3, 3, 5))
})

test_that("a period may be named", {
  onset <- as.Date("2020-01-29") + c(0, 3, 4, 31)
  expect_series(
    quiet_cases(onset, period = "week"), days_from("2020-01-27", 5, 7),
    c(3, 0, 0, 0, 1)
  )
  expect_series(
    quiet_cases(onset, period = "mmwr_week"), days_from("2020-01-26", 5, 7),
    c(2, 1, 0, 0, 1)
  )
  monthly <- quiet_cases(onset, period = "month")
  expect_series(monthly, months_from("2020-01-01", 2), c(1, 3))
  expect_equal(as_cases(1:3, period = "week"), as_cases(1:3, period = 7))
  expect_error(as_cases(1:3, period = "weak"), "month")
  expect_equal(
    .Date(period_bounds(monthly, "month", -1:2)), months_from("2020-02-01", 4)
  )
  daily <- as_cases(onset[1:3])
  expect_equal(
    .Date(period_bounds(daily, "month", 0:1)), months_from("2020-03-01", 2)
  )
  expect_equal(.Date(period_bounds(daily, "week", 0:1)), onset[3] + c(1, 8))
})

test_that("incidence2 objects keep their periods and their type", {
  skip_if_not_installed("incidence2")
  tally <- function(onset, ...) {
    incidence2::incidence(data.frame(onset), "onset", ...)
  }
  onset <- as.Date("2020-01-15") + c(0, 0, 3, 110, 800)
  totals <- quiet_cases(incidence2::cumulate(tally(onset[1:3])))
  expect_identical(attr(totals, "type"), "cumulative")
  expect_equal(observe_cases(totals)[[1]]$y, c(2, 0, 0, 1))
  expect_series(
    quiet_cases(tally(onset, interval = "year")),
    months_from("2020-01-01", 3, 12), c(4, 0, 1)
  )
  expect_series(
    quiet_cases(tally(onset[1:4], interval = "month")),
    months_from("2020-01-01", 5), c(3, 0, 0, 0, 1)
  )
  expect_equal(
    covered_days(quiet_cases(tally(onset[1:4], interval = "quarter"))),
    c(91, 91)
  )
  expect_equal(
    unique(covered_days(quiet_cases(tally(onset[1:4], interval = 14L)))), 14
  )
  numbered <- tally(grates::as_int_period(c(0L, 3L, 5L, 16L), n = 5L))
  expect_series(quiet_cases(numbered), c(4, 9, 14, 19), c(2, 1, 0, 1))
})

test_that("labels may say that they end a week, and numbers may hold hours", {
  expect_equal(
    read_times(c("Week ending 5 Jan 2020", "Week ending 12 Jan 2020"), "Week"),
    days_from("2019-12-30", 2, 7)
  )
  for (time in list(43891 + 0:7 / 4, 1583020800 + 21600 * 0:7)) {
    expect_equal(unclass(read_times(time)), 18322 + 0:7 / 4)
  }
})

test_that("a line list may be dated by week ends or week numbers", {
  ends <- as.Date("2023-01-07") + c(0, 0, 7, 21)
  expect_series(
    quiet_cases(ends, dated_by = "end"), days_from("2023-01-01", 4, 7),
    c(2, 1, 0, 1)
  )
  numbered <- data.frame(id = 1:4, week = c(1, 1, 2, 4))
  expect_series(quiet_cases(numbered), 7 * 1:4, c(2, 1, 0, 1))
  expect_warning(quiet_cases(numbered, dated_by = "start"), "no effect")
  expect_warning(quiet_cases(ends, absent = "missing"), "no effect")
})
