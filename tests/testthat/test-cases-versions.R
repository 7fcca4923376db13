test_that("the latest version of each count is used, and the rest are kept", {
  cases <- quiet_read(case_fixture("snapshots.csv"))
  expect_series(cases, days_from("2023-03-01", 5), c(22, 25, 27, 30, 12))
  expect_equal(
    quiet_read(case_fixture("snapshots.csv"), as_of = "report_date"), cases
  )
  expect_series(
    as_cases(cases, as_of = "2023-03-10"), days_from("2023-03-01", 3),
    c(20, 14, 6)
  )
  expect_error(as_cases(cases, as_of = "2023-03-03"), "Nothing had been")
})

test_that("a version stands until it is changed or withdrawn", {
  lines <- c(
    "place,day,issue,n", "a,1,1,5", "b,1,1,2", "a,2,2,7", "b,2,2,3", "b,1,2,4",
    "a,2,3,"
  )
  cases <- read_text(lines, by = "place", as_of = "issue", complete = 1)
  expect_equal(cases$count, c(5, NA, 4, 3))
  expect_equal(cases_as_of(cases, 2)$count, c(5, 7, 4, 3))
  expect_equal(cases_as_of(split_by_group(cases)$b, 1)$count, 2)
  expect_equal(cases_as_of(cases[cases$time == 2, ], 2)$count, c(7, 3))
  expect_equal(cases_as_of(as_cases(cases[4:1, ]), 1)$count, c(5, 2))
  expect_equal(read_text(lines, as_of = "issue")$count, c(9, NA))
})

test_that("without versions, the cases as of a day are its finished periods", {
  time <- days_from("2023-01-02", 3, 7)
  cases <- quiet_cases(data.frame(time, n = 3:1))
  expect_equal(as_cases(cases, as_of = "2023-01-15")$count, 3:2)
  expect_equal(as_cases(cases, as_of = "2023-01-14")$count, 3)
})

test_that("a week that was published before its end is short", {
  table <- data.frame(
    date = days_from("2023-01-02", 2, 7), as_of = as.Date("2023-01-11"), n = 9
  )
  expect_equal(covered_days(quiet_cases(table, as_of = "as_of")), c(7, 3))
})

test_that("line lists, snapshots and additions are read alike", {
  skip_if_not_installed("withr")
  withr::local_seed(1)
  list <- delayed_cases(200 * exp(0.02 * 1:30))
  then <- function(cases) as_cases(cases, as_of = "2023-01-20")$count
  expected <- then(quiet_cases(list))
  expect_equal(then(quiet_cases(snapshots_of(list))), expected)
  additions <- stats::aggregate(n ~ onset + report, cbind(list, n = 1), sum)
  expect_equal(then(quiet_cases(additions)), expected)
})

test_that("nothing published later reaches the cases as they stood", {
  skip_if_not_installed("withr")
  withr::local_seed(4)
  list <- delayed_cases(rep(30, 40), wobble = 0.2)
  day <- as.Date("2023-01-25")
  for (table in list(list, snapshots_of(list))) {
    read <- function(x) quiet_cases(x, names(x)[1], as_of = names(x)[2])
    known <- table[table[[2]] <= day, ]
    expect_equal(cases_as_of(read(table), day), read(known))
  }
})

test_that("a hub's file gives the counts that stood on a forecast date", {
  file <- data_file("..", "hubs", "uscovid-truth.csv")
  day <- as.Date("2025-02-01")
  cases <- cases_as_of(quiet_read(file, by = "location", as_of = "as_of"), day)
  classes <- c("character", "Date", "Date", "numeric")
  truth <- utils::read.csv(file, colClasses = classes)
  truth <- truth[truth$as_of <= day, ]
  then <- quiet_cases(truth, by = "location", as_of = "as_of")
  expect_equal(cases, then)
  truth <- truth[order(truth$location, truth$date, truth$as_of), ]
  truth <- truth[!duplicated(truth[1:2], fromLast = TRUE), ]
  expect_series(cases, truth$date - 6, truth$value)
})
