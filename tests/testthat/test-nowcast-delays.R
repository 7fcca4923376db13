test_that("the shares of a plain triangle are the chain ladder's", {
  triangle <- data.frame(
    day = c(1, 1, 1, 2, 2, 3), issue = c(1, 2, 3, 2, 3, 3),
    n = c(50, 80, 100, 70, 120, 30)
  )
  cases <- quiet_cases(triangle, as_of = "issue")
  expect_close(cases$complete, c(1, 80 / 100, 80 / 100 * 120 / 200), 0.005)
  expect_true(all(cases$complete_sd[2:3] > 0))
  triangle$n <- stats::ave(triangle$n, triangle$issue, FUN = cumsum)
  totals <- quiet_cases(triangle, as_of = "issue", type = "cumulative")
  expect_close(totals$complete[3], 70 / 120, 0.005)
})

test_that("line lists, snapshots and additions give the delay's own shares", {
  withr::local_seed(1)
  list <- delayed_cases(200 * exp(0.02 * 1:60))
  cases <- quiet_cases(list, "onset", as_of = "report")
  expect_equal(
    utils::tail(cases$complete, 6), stats::pgamma(6:1, 2), tolerance = 0.02
  )
  same <- function(x) {
    expect_equal(as.data.frame(x), as.data.frame(cases), tolerance = 1e-3)
  }
  same(quiet_cases(snapshots_of(list)))
  list$n <- 1
  same(quiet_cases(stats::aggregate(n ~ onset + report, list, sum)))
  # Once a week, and twice.
  for (back in list(7 * 7:0, sort(c(7 * 7:0, 7 * 7:0 + 3), TRUE))) {
    snapshots <- snapshots_of(list, max(list$report) - back)
    expect_equal(
      utils::tail(quiet_cases(snapshots)$complete, 6), stats::pgamma(6:1, 2),
      tolerance = 0.05
    )
  }
})

test_that("the shares' uncertainty is the wobble of the delay", {
  withr::local_seed(2)
  last_sd <- function(wobble) {
    list <- delayed_cases(rep(400, 80), wobble = wobble)
    quiet_cases(list, "onset", as_of = "report")$complete_sd[80]
  }
  scale <- exp(stats::qnorm(stats::ppoints(999), 0, 0.2))
  expect_equal(
    last_sd(0.2), stats::sd(log(stats::pgamma(1, 2, scale = scale))),
    tolerance = 0.25
  )
  expect_lt(last_sd(0), 0.1)
})

test_that("a slow group gets its own shares, and a tiny one borrows", {
  withr::local_seed(3)
  lists <- Map(function(place, size, delay) {
    cbind(place, delayed_cases(rep(size, 50), delay))
  }, c("a", "b", "c", "slow", "tiny"), c(200, 200, 200, 200, 0.2),
  c(2, 2, 2, 4, 2))
  cases <- quiet_cases(
    do.call(rbind, lists), "onset", by = "place", as_of = "report"
  )
  share <- cases$complete[cases$time == max(cases$time) - 1]
  expect_equal(share[1], stats::pgamma(2, 2), tolerance = 0.05)
  expect_equal(share[4], stats::pgamma(1, 2), tolerance = 0.1)
  expect_true(share[5] > share[4] && share[5] < 0.7)
})

# Weekly snapshots of 1,000 cases a week, 90% of them in the first release.
weekly_snapshots <- function(weeks, skipped = NULL) {
  table <- expand.grid(week = seq_len(weeks), release = seq_len(weeks))
  table <- table[table$release >= table$week, ]
  last <- cummax(replace(seq_len(weeks), skipped, 0))[table$release]
  table$n <- c(0, 900, 1000)[pmin(pmax(last - table$week + 2, 1), 3)]
  table[1:2] <- lapply(table[1:2], function(x) as.Date("2024-01-01") + 7 * x)
  table$release <- table$release + 10
  quiet_cases(table, "week", "n", type = "incidence", as_of = "release")
}

test_that("skipped releases leave no trace, and hide no fall", {
  after <- weekly_snapshots(20, skipped = 15:16)
  expect_close(utils::tail(after$complete, 2), c(1, 0.9), 0.002)
  expect_lt(max(after$complete_sd), 0.02)
  during <- weekly_snapshots(20, skipped = 20)
  expect_equal(utils::tail(during$complete, 2), c(0.9, 0), tolerance = 0.002)
  nowcast <- nowcast_cases(during, 2, 0.5)
  expect_close(nowcast$predicted, c(1000, 1000), 0.05)
})

test_that("a release on a holiday is not taken for a fall", {
  withr::local_seed(4)
  list <- delayed_cases(rep(500, 50))
  now <- max(list$report)
  list <- list[list$report < now | stats::runif(nrow(list)) < 0.2, ]
  cases <- quiet_cases(list, "onset", as_of = "report", holidays = now)
  expect_close(nowcast_cases(cases, 3, 0.5)$predicted, rep(500, 3), 0.15)
})

test_that("the weekday of a release has its own shares", {
  withr::local_seed(5)
  list <- delayed_cases(rep(500, 84))
  # Four fifths of a Sunday's reports wait for Monday. The data end on one.
  late <- weekday_number(list$report) == 0 & stats::runif(nrow(list)) < 0.8
  list$report <- list$report + late
  list <- list[list$report <= max(list$onset), ]
  cases <- quiet_cases(list, "onset", as_of = "report")
  usual <- stats::pgamma(3:0, 2)
  expect_close(
    utils::tail(cases$complete, 3), 0.2 * usual[-4] + 0.8 * usual[-1], 0.25
  )
})

test_that("90% intervals cover under every kind of event", {
  skip_on_cran()
  design <- bench_script("nowcast-design.R")
  withr::local_seed(6)
  for (event in names(design$reporting_events)) {
    inside <- replicate(8, {
      truth <- design$simulate_event(event, 70)
      ends <- matrix(nowcast_cases(truth$cases, 7, c(0.05, 0.95))$predicted, 2)
      final <- utils::tail(truth$final, 7)
      final >= ends[1, ] & final <= ends[2, ]
    })
    expect_gt(mean(inside), 0.75, label = event)
  }
})
