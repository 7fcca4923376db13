expect_intervals <- function(observed, from, to, y) {
  expect_equal(
    observed[c("from", "to", "y")], list(from = from, to = to, y = y)
  )
}

test_that("missing counts and absent rows leave gaps, not zeros", {
  observed <- at_times(as.Date("2020-03-01") + c(0:2, 4:5), c(NA, 2, 3, 4, 5))
  expect_intervals(observed, c(1, 2, 4, 5), c(2, 3, 5, 6), 2:5)
  expect_identical(observed$row, 2:5)
  expect_equal(observed$origin, as.Date("2020-03-01"))
  expect_identical(describe_repairs(observed), character())
})

test_that("a date starts its period, and a number ends it", {
  weekly <- at_times(days_from("2021-01-01", 2, 7))
  expect_intervals(weekly, c(0, 7), c(7, 14), 1:2)
  expect_equal(weekly$origin, as.Date("2021-01-01"))
  expect_identical(at_times(c(10, 12))$origin, 8)
  monthly <- at_times(as.Date(c("2020-01-01", "2020-02-01", "2020-03-01")))
  expect_intervals(monthly, c(0, 31, 60), c(31, 60, 91), 1:3)
  tenths <- at_times(seq(0.1, 5, 0.1))
  expect_identical(tenths$from[-1], tenths$to[-50])
})

test_that("an uneven count covers the time since the previous report", {
  time <- c(2, 4, 7, 8, 12)
  expect_intervals(at_times(time), c(0, time[-5]), time, 1:5)
  expect_intervals(at_times(time, from = 7), c(0, 3, 4), c(3, 4, 8), 3:5)
  expect_equal(at_times(time, period = 1)$from, time - 2)
  turns_weekly <- at_times(c(1:20, 20 + 7 * 1:4))
  expect_equal(turns_weekly$from[-1], turns_weekly$to[-24])
})

test_that("increments of a total span its gaps", {
  observed <- observe_one(c(2, 5, NA, 15, 21), "cumulative")
  expect_intervals(observed, c(0, 1, 2, 4), c(1, 2, 4, 5), c(2, 3, 10, 6))
})

test_that("a first total too large for one period is a baseline", {
  observed <- observe_one(c(500, 510, 522, 530), "cumulative")
  expect_intervals(observed, 1:3, 2:4, c(10, 12, 8))
  expect_match(describe_repairs(observed), "500 on day 1, as a baseline")
})

test_that("a window of totals counts from the total before it", {
  table <- data.frame(time = 1:4, count = c(1, 3, 6, 10, 5, NA, 20, 40))
  table$group <- rep(c("a", "b"), each = 4)
  cases <- as_cases(table, by = "group", type = "cumulative")
  for (late in list(as_cases(cases, from = 3), subset(cases, time > 2))) {
    observed <- observe_cases(late)
    expect_intervals(observed$a, 0:1, 1:2, c(3, 4))
    expect_intervals(observed$b, c(0, 2), 2:3, c(15, 20))
    expect_identical(observe_cases(late[late$group == "b", ]), observed["b"])
    expect_identical(observe_cases(late[4, ])$b$y, 20)
  }
})

test_that("a baseline lasts while the first row is unchanged", {
  cases <- as_cases(c(100, 110, 125, 135), type = "cumulative", from = 2)
  expect_identical(observe_one(cases, NULL, period = 1)$y, c(10, 15, 10))
  cases$count <- 2 * cases$count
  expect_identical(observe_one(cases, NULL)$y, c(30, 20))
})

test_that("a bad group signals nothing", {
  table <- data.frame(time = 1:2, count = c(NA, NA, 0, 0), g = c(1, 1, 2, 2))
  for (type in case_types) {
    observed <- expect_silent(
      observe_cases(as_cases(table, by = "g", type = type))
    )
    expect_identical(
      lapply(observed, `[[`, "y"), list(`1` = numeric(), `2` = c(0, 0))
    )
  }
})

test_that("without repair, totals are only differenced", {
  cases <- as_cases(c(3, 8, 6, NA, 9), type = "cumulative")
  expect_identical(observe_cases(cases, repair = FALSE)[[1]]$y, c(3, 5, -2, 3))
})

test_that("a spike is cancelled against the fall that takes it back", {
  totals <- c(10500, 10750, 10980, 11206, 22326, 11647, 11850)
  observed <- observe_one(totals, "cumulative")
  expect_intervals(observed, c(1:4, 6), c(2:4, 6:7), c(250, 230, 226, 441, 203))
  expect_match(describe_repairs(observed)[2], "spike.*11,120 on day 5")
  later <- observe_one(c(50, 52, 1048, 51, 49, 53, -950, 50))
  expect_equal(later$y, c(50, 52, 49, 51, 49, 53, 49, 50))
})

test_that("a total that drops out and returns is bridged", {
  observed <- observe_one(c(40, 90, 150, 0, 0, 310, 370), "cumulative")
  expect_intervals(observed, c(0:3, 6), c(1:3, 6:7), c(40, 50, 60, 160, 60))
})

test_that("a small correction is pooled with the reports before it", {
  observed <- observe_one(c(90, 100, 110, -50, 120))
  expect_intervals(observed, c(0, 1, 4), c(1, 4, 5), c(90, 160, 120))
  expect_identical(observed$row, c(1L, 4L, 5L))
})

test_that("a large correction keeps the shape of the wave", {
  wave <- round(1000 * exp(-((1:40 - 20) / 8)^2))
  observed <- observe_one(c(wave, -sum(wave) %/% 4, 2))
  expect_identical(observed$to, c(1:40, 42))
  expect_lt(max(abs(observed$y[1:40] - 0.75 * wave)), 1.1)
  early <- observe_one(c(2, -sum(wave) %/% 2, wave))
  expect_lt(max(abs(early$y[-1] - 0.5 * wave)), 1.1)
  expect_match(describe_repairs(observe_one(c(5, 6, -90, 7))), "Left out")
})

test_that("a negative prevalence is missing, and its zeros are kept", {
  observed <- observe_one(c(500, -1, 510, 490, 0, 0, 1500, 505), "prevalence")
  expect_identical(observed$y, c(500, 510, 490, 0, 0, 1500, 505))
})

test_that("unreported days are pooled with their catch-up", {
  y <- round(300 * exp(-((1:56 - 28) / 20)^2))
  weekend <- which(1:55 %% 7 %in% 5:6)
  monday <- 7 * 1:8
  for (written in c(0, NA)) {
    observed <- observe_one(hold_back(y, weekend, written)[-56])
    pooled <- observed$to %in% monday
    expect_equal(observed$from[pooled], monday[-8] - 3)
    expect_equal(
      observed$y, diff(c(0, cumsum(y)[observed$to]))[seq_along(observed$y)]
    )
    expect_match(describe_repairs(observed)[1], "catch-up")
  }
  expect_equal(observe_one(hold_back(y, which(1:56 %% 7 != 0)))$to, monday)
})

test_that("an impossible zero with no catch-up is missing", {
  y <- replace(5000 + 10 * (1:30 %% 4) + 1:30, c(12, 29, 30), 0)
  expect_equal(observe_one(y)$to, which(y > 0))
})

test_that("real zeros before, between and after waves are kept", {
  wave <- c(1, 3, 10, 40, 150, 400, 380, 160, 50, 12, 4, 1)
  y <- c(numeric(60), wave, numeric(90), wave, numeric(30))
  expect_identical(observe_one(y)$y, y)
})

test_that("honest noise is almost never repaired", {
  skip_if_not_installed("withr")
  withr::local_seed(4)
  mean <- rep(c(1.9, 1.4, 1.2, 1.1, 1, 0.3, 0.1), 14) / cosh((1:98 - 49) / 12)^2
  grid <- expand.grid(
    peak = 4^(0:5), size = 10^(-1:3), scale = c(1, 10), run = 1:20
  )
  fired <- unlist(.mapply(function(peak, size, scale, run) {
    y <- scale * stats::rnbinom(98, size, mu = peak * mean)
    y[stats::runif(98) < 0.1 * run %% 2] <- NA
    !is.null(observe_one(y)$repairs)
  }, grid, NULL))
  expect_lt(mean(fired), 0.005)
})

test_that("any mix of faults leaves ordered whole counts with the same total", {
  skip_if_not_installed("withr")
  withr::local_seed(5)
  sound <- replicate(1000, {
    y <- stats::rnbinom(40, 5, mu = 10^stats::runif(1, -0.5, 4))
    y[sample(40, sample(0:15, 1))] <- sample(c(0, NA), 1)
    faults <- sample(40, sample(6, 1))
    y[faults] <- round(y[faults] * stats::rnorm(length(faults), 0, 8))
    out <- observe_one(y)
    kept <- sum(y, na.rm = TRUE) < 0 || sum(out$y) == sum(y, na.rm = TRUE)
    kept && all(out$y >= 0, out$y == round(out$y), out$to > out$from) &&
      !is.unsorted(rbind(out$from, out$to)) && all(out$row == out$to)
  })
  expect_true(all(sound))
})

test_that("values that are not counts are noticed", {
  y <- c(3, 8, 26, 76, 225, 298, 258, 233, 189, 0)
  expect_silent(check_counts(y))
  expect_silent(check_counts(c(0, 2, 4, 2, 0)))
  expect_error(
    check_counts(3.5 * y), "gaussian", class = "sirpars_error_not_counts"
  )
  expect_warning(
    check_counts(10 * y), "10", class = "sirpars_warning_not_counts"
  )
})

test_that("corrections at the end, or in a run, leave their days missing", {
  y <- rep(1000, 40)
  for (falls in list(40, 34:40, 30:36)) {
    for (size in c(20, 1000)) {
      cases <- as_cases(replace(y, falls, -size), type = "incidence")
      observed <- observe_cases(cases)[[1]]
      expect_equal(observed$to, setdiff(1:40, falls))
      expect_equal(observed$to - observed$from, rep(1, 40 - length(falls)))
      expect_equal(sum(observed$y), sum(cases$count))
    }
  }
})

test_that("zeros at the end await their catch-up, where that is the habit", {
  weeks <- c(rbind(matrix(0, 6, 8), 70 + 1:8))
  observed <- observe_cases(as_cases(c(weeks, 0, 0), type = "incidence"))[[1]]
  expect_equal(observed$to, 1:8 * 7)
  steady <- as_cases(c(rep(c(9, 10), 28), 0), type = "incidence")
  expect_equal(observe_cases(steady)[[1]]$to, 1:57)
})
