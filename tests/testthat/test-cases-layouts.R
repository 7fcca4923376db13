test_that("a table of year by month gives months", {
  cases <- quiet_read(case_fixture("year-by-month.csv"))
  wide <- utils::read.csv(case_fixture("year-by-month.csv"))
  expect_series(cases, months_from("2018-01-01", 24), c(t(wide[-1])))
  expect_equal(quiet_cases(wide), cases)
  expect_equal(quiet_cases(wide, time = "year"), cases)
})

test_that("totals along either edge of a grid are not counted", {
  cases <- read_text(c(
    "Cases by month", "Month,2019,2020,Total", "Oct,1,4,5", "Nov,2,,2",
    "Dec,3,,3", "Total,6,4,10"
  ))
  expect_series(cases, as.Date(c(
    "2019-10-01", "2019-11-01", "2019-12-01", "2020-10-01"
  )), 1:4)
})

test_that("an empty week 53 in a year that has none is passed over", {
  table <- data.frame(year = 2019:2020, matrix(1:106, 2, byrow = TRUE))
  for (empty in c(0, NA)) {
    table$X53[1] <- empty
    expect_series(
      quiet_cases(table, type = "incidence"), days_from("2018-12-31", 105, 7),
      c(1:52, 54:106)
    )
  }
  table$X53[1] <- 5
  expect_error(quiet_cases(table), "53", class = "sirpars_error_time")
})

test_that("numbered weeks are read, and cases with no week are mentioned", {
  file <- case_fixture("semana-wide.csv")
  expect_match(said(cases <- read_cases(file)), "1 case with no time.*Branco")
  expect_series(cases, 7 * 1:4, c(2, 13, 32, 19))
  said(beta <- read_cases(file, where = c(Municipio = "Beta")))
  expect_equal(beta$count, c(0, 4, 11, 7))
  lines <- c("week,cases", "1,4", "2,9", "Unknown,2", "Total,15")
  expect_warning(cases <- read_text(lines), class = "sirpars_warning_undated")
  expect_series(cases, c(7, 14), c(4, 9))
})

test_that("the I of a table of S, I and R is prevalence", {
  table <- utils::read.csv(case_fixture("sir-table.csv"))
  for (cases in list(quiet_cases(table), quiet_cases(table, count = "I"))) {
    expect_identical(attr(cases, "type"), "prevalence")
    expect_series(cases, table$t, table$I)
  }
  names(table) <- c("day", "Susceptible", "Infected", "Recovered")
  expect_identical(attr(quiet_cases(table), "type"), "prevalence")
  expect_identical(attr(quiet_cases(table[-2]), "type"), "incidence")
})

test_that("absent rows are missing unless they are declared zero", {
  file <- case_fixture("absent-zero-months.csv")
  expect_identical(nrow(quiet_read(file)), 9L)
  expect_series(
    quiet_read(file, absent = "zero"), months_from("2019-01-01", 12),
    c(1, 1, 0, 0, 2, 9, 40, 95, 38, 6, 0, 1)
  )
  table <- data.frame(day = c(1, 4, 2, 3), n = c(5, 8, 1, NA))
  table$g <- c("a", "a", "b", "b")
  zeros <- function(...) {
    quiet_cases(table, by = "g", absent = "zero", ...)$count
  }
  expect_equal(zeros(), c(5, 0, 0, 8, 0, 1, NA, 0))
  expect_equal(zeros(type = "cumulative"), c(5, 5, 5, 8, 0, 1, NA, NA))
})

test_that("rows are not taken as periods if anything looks like a time", {
  tables <- list(
    data.frame(year = 2020, cases = c(3, 9, 4, 1)),
    data.frame(weekday = c("Mon", "Tue", "Wed"), cases = 3:1),
    data.frame(season = c("spring", "summer", "autumn"), cases = 3:1),
    named_table(c("place", "2020-03-01"), c("a", "b", "c"), 3:1)
  )
  for (table in tables) {
    expect_error(
      as_cases(table), "(year|weekday|season|03-01)\" looks like a time",
      class = "sirpars_error_column"
    )
  }
  file <- case_fixture("semana-wide.csv")
  expect_error(read_cases(file, count = "Semana 01"), "leave `count` out")
  expect_match(said(as_cases(data.frame(cases = 3:1, se = 0.5))), "successive")
})

test_that("rows that differ in a time are not summed, and the advice works", {
  table <- data.frame(day = 1:3, year = rep(2019:2020, each = 3), n = c(1:5, 1))
  expect_error(quiet_cases(table), "year", class = "sirpars_error_ambiguous")
  expect_equal(quiet_cases(table, by = "year")$count, table$n)
  expect_equal(quiet_cases(table, where = c(year = 2019))$count, 1:3)
  expect_equal(quiet_cases(table, sum_over = "year")$count, c(5, 7, 4))
  table$year <- rep(as.Date("2020-03-05") + 0:1, each = 3)
  names(table)[2] <- "seen"
  table$day <- days_from("2020-03-01", 3)
  expect_error(quiet_cases(table, "day"), "as_of = \"seen\"")
  expect_equal(quiet_cases(table, "day", as_of = "seen")$count, c(4, 5, 1))
  days <- data.frame(month = c(3, 3, 4, 4), day = c(30, 31, 1, 2), n = 4:1)
  expect_error(quiet_cases(days), "no\\s+year")
  expect_equal(
    quiet_cases(cbind(days, year = 2020))$time, days_from("2020-03-30", 4)
  )
})

test_that("ages, and stamps that differ by place, are summed as before", {
  table <- data.frame(day = 1:3, age_years = rep(c(5, 40), each = 3), n = 1:6)
  expect_equal(quiet_cases(table)$count, c(5, 7, 9))
  table$last_update <- rep(c("2020-03-05", "2020-03-06"), each = 3)
  expect_equal(quiet_cases(table, "day")$count, c(5, 7, 9))
})

test_that("a date that never changes gives way to the weeks beside it", {
  table <- data.frame(Datenstand = "2021-02-01", Jahr = 2021, KW = 1:3, n = 3:1)
  expect_equal(quiet_cases(table)$time, days_from("2021-01-04", 3, 7))
})

test_that("JSON is read in its usual forms", {
  skip_if_not_installed("jsonlite")
  records <- sprintf('{"date": "2020-03-0%d", "cases": %d}', 1:3, c(3, 4, 9))
  array <- paste0("[", toString(records), "]")
  dates <- '"2020-03-01", "2020-03-02", "2020-03-03"'
  documents <- list(
    array, records, sprintf('{"length": 3, "data": %s}', array),
    sprintf('{"features": [%s]}', toString(sprintf('{"a": %s}', records))),
    sprintf('{"date": [%s], "cases": [3, 4, 9], "source": "x"}', dates),
    '{"cases": {"2020-03-01": 3, "2020-03-02": 4, "2020-03-03": 9}}',
    '[["date", "n"], ["2020-03-01", 3], ["2020-03-02", 4], ["2020-03-03", 9]]',
    sprintf('[{"place": "a", "series": %s}]', array)
  )
  for (lines in documents) {
    expect_series(read_text(lines), days_from("2020-03-01", 3), c(3, 4, 9))
  }
  two <- sprintf('{"north": %s, "south": %s}', array, array)
  expect_error(read_text(two), "north.*south", class = "sirpars_error_sheet")
  expect_identical(nrow(read_text(two, sheet = "south")), 3L)
  expect_error(read_text(substr(array, 1, 50)), "not valid JSON")
})

test_that("seasons may stand along either edge, but not alone", {
  weeks <- as.Date(c("2018-12-24", "2018-12-31", "2019-12-23", "2019-12-30"))
  expect_series(
    read_text(c("Week,2018/19,2019/20", "52,1,3", "1,2,4")), weeks, 1:4
  )
  expect_series(
    read_text(c("Year,W52,W1", "2018-2019,1,2", "2019-2020,3,4")), weeks, 1:4
  )
  for (name in c("Year", "Date")) {
    expect_error(
      read_text(c(paste0(name, ",n"), "2005-06,1", "2006-07,2")), "time|season",
      class = "sirpars_error"
    )
  }
})

test_that("a year may be written once, above the header, or apart", {
  months <- months_from("2019-11-01", 4)
  merged <- c("Year,Month,n", "2019,Nov,1", ",Dec,2", "2020,Jan,3", ",Feb,4")
  expect_series(read_text(merged), months, 1:4)
  expect_series(
    read_text(c("place,2019/Nov,2019/Dez,2020/Jan,2020/Fev", "a,1,2,3,4")),
    months, 1:4
  )
  expect_series(
    read_text(c("Woche;Jahr", ";2019;2020;2021", "1;1;2;3")),
    as.Date(c("2018-12-31", "2019-12-30", "2021-01-04")), 1:3
  )
  expect_series(
    read_text(c("year,date,n", "2020,31-Jan,1", "2020,1-Feb,2")),
    days_from("2020-01-31", 2), 1:2
  )
  unknown <- data.frame(rok = 2020, tydzien = 1:6, liczba = 9)
  expect_error(as_cases(unknown, count = "liczba"), "rok")
})

test_that("years need no name, and a slip does not hide the calendar", {
  expect_equal(
    read_text(c("x,Q1,Q2,Q3,Q4", "2019,1,2,3,4", "2020,4,3,2,1"))$count,
    c(1:4, 4:1)
  )
  lines <- c("year,week,n", "2019,51,1", "2019,52,2", "2020,1,3", "Total,104,6")
  expect_series(read_text(lines), days_from("2019-12-16", 3, 7), 1:3)
  expect_warning(
    read_text(c("year,Jan,Feb,Mxr,Apr,May", "2019,1,2,3,4,5")), "Mxr"
  )
})

test_that("a grid's corner cell may name both edges, in any language", {
  skip_on_cran()
  counts <- matrix(1:36 %% 7, 3, byrow = TRUE)
  corners <- c(
    "year/month", "Jahr\\Monat", "\u5e74/\u6708", "\u5e74\u4efd/\u6708\u4efd",
    "\u0433\u043e\u0434/\u043c\u0435\u0441\u044f\u0446"
  )
  months <- list(1:12, month.abb, paste0(1:12, "\u6708"))
  years <- list(2018:2020, 2018:2020, paste0(2018:2020, "\u5e74"))
  for (corner in corners) {
    for (k in 1:3) {
      grid <- rbind(c(corner, months[[k]]), cbind(years[[k]], counts))
      for (edge in 1:2) {
        cases <- read_text(apply(grid, edge, paste, collapse = ","))
        expect_series(cases, months_from("2018-01-01", 36), 1:36 %% 7)
      }
    }
  }
})

test_that("a JSON number keeps its decimal point among strings", {
  skip_if_not_installed("jsonlite")
  days <- sprintf('"2021-01-0%d"', 1:3)
  rows <- function(n) {
    sprintf('[["date", "n"], %s]', toString(sprintf("[%s, %s]", days, n)))
  }
  expect_equal(read_text(rows(c(12, 1.125, 3)))$count, c(12, 1.125, 3))
  expect_equal(read_text(rows(c(912, '"1.125"', 3)))$count, c(912, 1125, 3))
  records <- sprintf('{"date": %s, "n": %s}', days, c(12, 1.125, '"n/a"'))
  expect_equal(read_text(records)$count, c(12, 1.125, NA))
})
