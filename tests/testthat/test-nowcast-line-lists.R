# Line lists as health departments keep them, each drawn afresh, and followed to
# a nowcast, R now and a forecast.

first_day <- as.Date("2024-01-01")

# Every case of 77 days in which R is `r`, reported after 5.5 days on average.
onsets <- function(r = 1.15, last = 150) {
  # The Euler-Lotka equation, for a generation time of mean 4 and sd 2.
  growth <- r^(1 / 4) - 1
  day <- rep(1:77, stats::rpois(77, last * exp(growth * (1:77 - 70))))
  data.frame(day, delay = stats::rgamma(length(day), 2.5, scale = 2.4))
}

# The list as it stands on day 70.
line_list <- function(cases, report = cases$day + floor(cases$delay)) {
  list <- data.frame(
    onset_date = first_day + cases$day, report_date = first_day + report
  )
  list[report <= 70, ]
}

r_now <- function(data) {
  fit <- suppressMessages(
    fit_rt(data, c(mean = 4, sd = 2), c(mean = 5, sd = 2.5))
  )
  terms <- tidy(fit)
  terms$estimate[terms$term == "R_now"]
}

# Over fresh draws, the last fortnight and R are right on average, and next
# week is forecast as it would be from the complete counts.
expect_right <- function(publish, r = 1.15, last = 150) {
  skip_on_cran()
  runs <- replicate(6, {
    all <- onsets(r, last)
    cases <- quiet_cases(publish(all))
    fortnight <- nowcast_cases(cases, 1, c(0.025, 0.5, 0.975), period = 14)
    truth <- sum(all$day %in% 57:70)
    c(
      fortnight = fortnight$predicted[2] / truth,
      held = findInterval(truth, fortnight$predicted[-2]) == 1,
      ahead = forecast_medians(cases, 1, 7) /
        forecast_medians(tabulate(all$day, 70), 1, 7),
      r = r_now(cases)
    )
  })
  means <- rowMeans(runs)
  expect_lt(abs(means[["fortnight"]] - 1), 0.07)
  expect_gte(sum(runs["held", ]), 5)
  expect_lt(abs(means[["ahead"]] - 1), 0.15)
  expect_lt(abs(means[["r"]] - r), 0.07)
}

test_that("report dates are used when only the onset is named", {
  withr::local_seed(1)
  expect_right(function(all) quiet_cases(line_list(all), time = "onset_date"))
})

test_that("a column of delays gives the line list's nowcast", {
  withr::local_seed(2)
  list <- line_list(onsets())
  table <- data.frame(
    reference_date = list$onset_date, count = 1,
    delay = as.double(list$report_date - list$onset_date)
  )
  cases <- quiet_cases(stats::aggregate(count ~ ., table, sum))
  expect_equal(nowcast_cases(cases), nowcast_cases(quiet_cases(list)))
  expect_equal(r_now(cases), r_now(quiet_cases(list)))
})

test_that("a wide triangle gives its weeks' shares and totals", {
  totals <- 100 * 1.1^(0:11)
  cells <- round(totals %o% c(0.6, 0.25, 0.1, 0.05))
  cells[row(cells) + col(cells) > 13] <- NA
  colnames(cells) <- paste0("value_", 0:3, "w")
  cases <- quiet_cases(data.frame(date = first_day + 7 * 0:11, cells))
  expect_close(cases$complete, c(rep(1, 9), 0.95, 0.85, 0.6), 0.005)
  expect_close(nowcast_cases(cases, NULL, 0.5)$predicted, totals[10:12], 0.02)
})

test_that("one mistyped or blank report date changes nothing else", {
  withr::local_seed(3)
  list <- line_list(onsets())
  right <- quiet_cases(list)
  nowcast <- function(cases) nowcast_cases(cases, 14)$predicted
  for (wrong in list(list$report_date[900] + 366, NA)) {
    list$report_date[900] <- wrong
    expect_warning(cases <- quiet_cases(list), class = "sirpars_warning")
    expect_close(nowcast(cases), nowcast(right), 0.02)
    expect_close(r_now(cases), r_now(right), 0.005)
  }
})

test_that("cases whose onset is not yet known count through their reports", {
  withr::local_seed(4)
  expect_right(function(all) {
    list <- line_list(all)
    age <- as.double(first_day + 70 - list$report_date)
    list$onset_date[stats::runif(nrow(list)) < 0.1 + 0.6 * exp(-age / 5)] <- NA
    list
  })
})

test_that("faster reporting is not taken for growth", {
  withr::local_seed(5)
  expect_right(r = 0.95, last = 35, function(all) {
    speed <- ifelse(all$day > 48, 0.45, 1.2)
    line_list(all, all$day + floor(speed * all$delay))
  })
})

test_that("a laboratory's batch is not taken for a longer delay", {
  withr::local_seed(6)
  expect_right(function(all) {
    report <- all$day + floor(all$delay)
    held <- report %in% 33:62 & stats::runif(nrow(all)) < 0.4
    line_list(all, replace(report, held, 63))
  })
})
