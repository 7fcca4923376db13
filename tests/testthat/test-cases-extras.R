two_places <- function(...) {
  table <- data.frame(
    date = days_from("2020-03-01", 4), place = rep(c("a", "b"), each = 4),
    cases = c(10, 20, 30, 20, 5, 6, 7, 4), abroad = c(1, 0, 2, 0, 0, 0, 0, 3)
  )
  quiet_cases(table[8:1, ], count = "cases", by = "place", ...)
}

test_that("a last week that a line list only partly covers is short", {
  file <- case_fixture("partial-week.csv")
  expect_match(said(cases <- read_cases(file, period = 7)), "2 of its 7 days")
  expect_equal(covered_days(cases), c(rep(7, 6), 2))
  expect_output(print(cases), "short")
  expect_equal(covered_days(cases[7:1, ] |> as_cases()), c(rep(7, 6), 2))
  whole <- quiet_read(file, period = "week", to = "2023-02-19")
  expect_equal(covered_days(whole), rep(7, 7))
  expect_equal(covered_days(quiet_read(file, period = "month")), c(31, 14))
  mondays <- days_from("2023-01-02", 3, 7)
  expect_equal(covered_days(quiet_cases(mondays, period = 7)), rep(7, 3))
})

test_that("shares stay with their reports, however the rows are cut", {
  cases <- two_places(complete = c(0.9, 0.5))
  shares <- function(x) lapply(observe_cases(as_cases(x)), `[[`, "share")
  both <- c(1, 1, 0.9, 0.5)
  expect_equal(shares(cases), list(a = both, b = both))
  expect_equal(shares(cases[8:1, ]), shares(cases))
  expect_equal(shares(as_cases(cases, to = "2020-03-03"))$b, both[1:3])
  expect_null(shares(as_cases(cases, to = "2020-03-02"))$b)
  expect_equal(shares(split_by_group(cases)$b)[[1]], both)
  expect_equal(shares(as_cases(cases, complete = list(b = 0.2))),
               list(a = NULL, b = c(1, 1, 1, 0.2)))
  expect_equal(as_cases(cases, complete = 1), two_places())
  expect_output(print(cases), "90%, 50% complete")
})

test_that("a pooled report takes its rows' mean share, and none is missing", {
  observed <- observe_one(
    c(50, 60, 70, -5, 30, 0), complete = c(0.8, 0.4, 0.3, 0)
  )
  expect_equal(observed$y, c(50, 60, 65, 30))
  expect_equal(observed$share, c(1, 1, 0.6, 0.3))
  late <- observe_one(c(rep(c(200, 211), 10), 0), complete = 0.01)
  expect_null(late$repairs)
})

test_that("shares may be a column, and bad ones are refused", {
  table <- data.frame(day = 1:3, cases = 3:1, done = c(1, NA, 0.5))
  expect_equal(quiet_cases(table, complete = "done")$complete, c(1, 1, 0.5))
  for (bad in list(50, NA, c(1, 1, 1, 0.5), list(0.5), list(z = 0.5), TRUE)) {
    expect_error(
      as_cases(3:1, complete = bad), class = "sirpars_error_argument"
    )
  }
})

test_that("imported cases come from a column or a vector", {
  cases <- two_places(imported = "abroad")
  expect_equal(cases, two_places(imported = c(3, 0, 0, 0, 0, 2, 0, 1)))
  expect_equal(cases, as_cases(two_places(), imported = cases$imported))
  expect_equal(
    observe_cases(as_cases(cases, from = "2020-03-03"))$a$imported,
    list(from = 0:1, to = 1:2, y = c(2, 0))
  )
  expect_equal(split_by_group(cases)$b$imported, c(0, 0, 0, 3))
  summed <- quiet_cases(as.data.frame(cases), imported = "imported")
  expect_equal(summed$imported, c(1, 0, 2, 3))
  totals <- as_cases(c(1, 5, 9), type = "cumulative", imported = c(1, 3, 3))
  expect_equal(totals$imported, c(1, 2, 0))
  expect_error(as_cases(1:3, imported = 1:2), "2 values")
  expect_error(as_cases(1:3, imported = c(1, -1, 0)), "negative")
})

test_that("a line list's imported cases are not in its counts", {
  list <- data.frame(
    onset = as.Date("2020-03-01") + c(0, 0, 2, 2),
    source = c("imported", "local", "local", "local")
  )
  cases <- quiet_cases(list, imported = "source")
  expect_equal(cases$count, c(1, 0, 2))
  expect_equal(cases$imported, c(1, 0, 0))
})

test_that("a user's own columns are not taken for extras", {
  cases <- as_cases(c(4, 9, 2))
  cases$days <- cases$complete <- 0.5
  expect_equal(observe_cases(cases), observe_cases(as_cases(c(4, 9, 2))))
})

test_that("tests stay with their reports, and are summed as the counts are", {
  tests <- c(80, 70, NA, 50, 400, 300, 200, 100)
  cases <- two_places(tests = tests)
  expect_equal(case_extra(cases, "tests"), rev(tests))
  expect_equal(as_cases(cases, tests = "tests"), cases)
  expect_equal(as_cases(cases[8:1, ])$tests, cases$tests)
  expect_equal(case_extra(split_by_group(cases)$b, "tests"), c(50, NA, 70, 80))
  expect_equal(as_cases(cases, from = "2020-03-04")$tests, c(400, 80))
  summed <- quiet_cases(as.data.frame(cases), tests = "tests")
  expect_equal(summed$tests, c(150, NA, 370, 480))
  joined <- rbind(cases[1:4, ], two_places()[5:8, ])
  expect_equal(case_extra(as_cases(joined), "tests"), c(100 * 1:4, rep(NA, 4)))
  expect_output(print(cases), "1,200 tests; number unknown in 1 row")
})

test_that("running totals of tests cover the same days as the new cases", {
  cases <- as_cases(
    c(1, NA, 9, 12, 14, 20), type = "cumulative",
    tests = c(10, 25, 40, NA, 70, 100)
  )
  expect_equal(cases$tests, c(10, NA, 30, NA, NA, 30))
})

test_that("tests have versions too", {
  table <- data.frame(
    day = c(1, 1, 2, 2), issue = c(1, 2, 2, 3), n = c(5, 8, 9, 12),
    tested = c(50, 60, 100, 130)
  )
  read <- function(...) {
    quiet_cases(table, count = "n", as_of = "issue", tests = "tested", ...)
  }
  expect_equal(read()$tests, c(60, 130))
  expect_equal(as_cases(read(), as_of = 2)$tests, c(60, 100))
  totals <- read(type = "cumulative", from = 2)
  expect_equal(as_cases(totals, as_of = 2)$tests, 40)
})

test_that("tests that cannot be right are named, within the window", {
  few <- c(80, 70, 5, 50, 400, 300, 200, 100)
  expect_match(
    conditionMessage(
      expect_error(two_places(tests = few), class = "sirpars_error_data")
    ),
    "2020-03-02 in \"b\", with 5 tested and 6 positive"
  )
  expect_equal(nrow(two_places(tests = few, from = "2020-03-03")), 4)
  expect_error(as_cases(c(1, NA), tests = c(1, -1)), "negative")
  expect_error(
    as_cases(c(1, 9), type = "cumulative", tests = c(20, 22)), "running total"
  )
  expect_error(as_cases(1:3, tests = 5:6), class = "sirpars_error_argument")
  list <- data.frame(onset = as.Date("2020-03-01") + c(0, 0, 1), tested = 9)
  expect_error(quiet_cases(list, tests = "tested"), "line list")
})

test_that("holidays are sorted dates that survive every cut", {
  days <- as.Date(c("2020-03-02", "2020-04-10"))
  cases <- two_places(holidays = c("2020-04-10", "2 March 2020", "2020-04-10"))
  parts <- list(
    cases, cases[2:3, ], as_cases(cases[8:1, ]), split_by_group(cases)$a,
    as_cases(cases, to = "2020-03-01"), as_cases(cases, as_of = "2020-03-02"),
    rbind(two_places(holidays = days[2])[1:4, ],
          two_places(holidays = days[1])[5:8, ])
  )
  for (part in parts) expect_identical(attr(part, "holidays"), days)
  expect_output(print(cases), "Holidays: 2020-03-02, 2020-04-10")
  expect_equal(as_cases(cases, holidays = days[0]), two_places())
  for (bad in list("Easter", 43891, c(days, NA), TRUE, "1/2/2020")) {
    expect_error(two_places(holidays = bad), class = "sirpars_error_argument")
  }
  expect_error(as_cases(1:3, holidays = days), "numbers")
})
