usa <- paper_data("usa")
total <- function(x) c(total = sum(x))

test_that("each sliding window gets the estimate from its own days", {
  rolled <- rolling_estimates(usa, pars, width = 14, alpha = 0.1)
  direct <- with(usa[5:18, ], pars(S, I, R, alpha = 0.1))
  expect_length(rolled$estbeta, 78)
  expect_identical(lapply(rolled[1:6], `[`, 5), unclass(direct)[3:8])
  table <- tidy(rolled)
  fifth <- table[table$time == usa$time[18], ]
  expect_identical(fifth$start, rep(usa$time[5], 3))
  expect_equal(fifth[names(tidy(direct))], tidy(direct), ignore_attr = TRUE)
  expect_plotted(rolled, table$estimate)
  expect_output(print(rolled), "78 sliding windows")
})

test_that("vectors, lists and whole data frames all reach the estimator", {
  totals <- function(...) tidy(rolling_estimates(..., width = 3))$estimate
  expect_equal(totals(1:6, total), c(6, 9, 12, 15))
  expect_equal(totals(1:6, total, window = "growing", step = 2), c(6, 15))
  expect_equal(totals(1:6, total, time = 11:16, ends = c(16, 14)), c(9, 15))
  expect_equal(
    totals(list(b = 1:4, a = rep(10, 4)), function(a, b) total(a - b)),
    c(24, 21)
  )
  expect_equal(
    totals(data.frame(count = 1:4), function(data) total(data$count)), c(6, 9)
  )
})

test_that("a plain list with the names of pars() is understood", {
  rolled <- rolling_estimates(
    1:4, function(x) list(estbeta = max(x), upperbeta = 9), width = 3
  )
  expect_equal(rolled$estbeta, c(3, 4))
  expect_equal(rolled$upperbeta, c(9, 9))
  expect_equal(rolled$estgamma, c(NA_real_, NA_real_))
})

test_that("groups are rolled apart", {
  data <- paper_data("ten_countries")
  ends <- c("2020-04-21", "2020-04-22")
  rolled <- rolling_estimates(
    data, function(count) c(last = max(count)), window = "growing", ends = ends
  )
  wanted <- data[format(data$time) %in% ends, ]
  expect_equal(tidy(rolled)$estimate, wanted$count)
  expect_equal(tidy(rolled)$group, wanted$group)
  expect_plotted(rolled, wanted$count)
})

test_that("growing windows agree with van Wyk's recursive estimates", {
  x <- paper_data("south_korea")$smoothed
  rolled <- rolling_estimates(
    x, pars_vanwyk, 70, N = 51.78e6, window = "growing", step = 30
  )
  path <- pars_vanwyk(x, 51.78e6)$path
  expect_equal(rolled$estgamma, path$gamma[c(70, 100, 130, 160)])
})

test_that("fits of a cases object roll, and a message is shown once", {
  cases <- as_cases(paper_data("school")[1:2], type = "prevalence")
  announce <- function(data) {
    message("fitting")
    fit_sir(data, fixed = c(N = 763))
  }
  shown <- capture_messages(
    rolled <- rolling_estimates(cases, announce, 12, window = "growing")
  )
  expect_identical(shown, "fitting\n")
  whole <- fit_sir(cases, fixed = c(N = 763))
  expect_equal(rolled$estbeta[3], coef(whole)[["beta"]])
})

test_that("a window that fails or warns keeps its row and its reason", {
  fussy <- function(x) {
    if (x[1] == 2) stop("no {twos}")
    if (x[1] == 3) warning("a three")
    total(x)
  }
  expect_warning(
    rolled <- rolling_estimates(1:4, fussy, width = 2), "1 of 3 windows failed",
    class = "sirpars_warning_estimator"
  )
  table <- tidy(rolled)
  expect_equal(table$estimate, c(3, NA, 7))
  expect_equal(table$error, c(NA, "no {twos}", NA))
  expect_equal(table$warning, c(NA, NA, "a three"))
  expect_warning(none <- rolling_estimates(1:20, pars), "7 of 7")
  expect_equal(none$estbeta, rep(NA_real_, 7))
  expect_output(print(none), "failed")
})

test_that("none of an estimator's arguments is taken for the windows' own", {
  x <- paper_data("south_korea")$smoothed
  rolled <- rolling_estimates(
    x, pars_vanwyk, N = 51.78e6, from = 20, window = "growing", ends = 100
  )
  expect_equal(
    rolled$estbeta, pars_vanwyk(x, 51.78e6, from = 20, to = 100)$estbeta
  )
})

test_that("bad input is refused by name", {
  expect_refused(rolling_estimates(1:5, total), "width")
  expect_refused(rolling_estimates(numeric(), total), "width")
  expect_refused(rolling_estimates(letters, total), "data")
  expect_refused(rolling_estimates(list(1:20, 1:30), total), "same length")
  expect_refused(rolling_estimates(1:20, "pars"), "function")
  expect_refused(rolling_estimates(1:20, sum), "named numbers")
  expect_refused(rolling_estimates(1:20, total, ends = 3), "ends")
  expect_refused(rolling_estimates(1:20, total, time = 20:1), "unsorted")
  expect_refused(rolling_estimates(1:20, total, window = "both"), "window")
})
