# Weekly counts of 1,000 that are 70% complete at first and 90% a week later.
# `factor` multiplies the counts in the releases that are `restated`.
weekly_versions <- function(factor = 1, restated = 20:30, size = 1000) {
  rows <- expand.grid(week = 1:30, release = 1:30)
  rows <- rows[rows$release >= rows$week, ]
  share <- c(0.7, 0.9, rep(1, 28))[rows$release - rows$week + 1]
  data.frame(
    time = as.Date("2024-01-01") + 7 * rows$week,
    as_of = as.Date("2024-01-07") + 7 * rows$release,
    count = round(size * share * ifelse(rows$release %in% restated, factor, 1))
  )
}

read_versions <- function(table, ...) {
  suppressMessages(as_cases(table, as_of = "as_of", type = "incidence", ...))
}

test_that("joined cases keep every part's versions", {
  tables <- list(a = weekly_versions(), b = weekly_versions(size = 200))
  grouped <- Map(cbind, tables, group = names(tables))
  whole <- read_versions(do.call(rbind, grouped), by = "group")
  labelled <- Map(function(table, group) {
    cases <- read_versions(table)
    cases$group <- group
    cases
  }, tables, names(tables))
  ways <- list(
    lapply(grouped, read_versions, by = "group"), labelled,
    split(whole, whole$group)
  )
  then <- function(cases) as_cases(cases, as_of = "2024-04-07")$count
  for (parts in ways) {
    expect_equal(then(do.call(rbind, unname(parts))), then(whole))
  }
  plain <- as_cases(grouped$b[1, -2], by = "group", period = 7)
  expect_warning(
    joined <- rbind(labelled$a, plain), class = "sirpars_warning_versions"
  )
  expect_equal(joined$count, c(labelled$a$count, 140))
  expect_null(attr(joined, "versions"))
})

test_that("joined windows of running totals keep every baseline", {
  window <- function(group) {
    totals <- data.frame(time = 1:6, count = 1000 + cumsum(1:6), group)
    as_cases(totals, by = "group", type = "cumulative", from = 3)
  }
  observed <- observe_cases(rbind(window("a"), window("b")))
  expect_equal(observed$b$y, 3:6)
})

test_that("cases of different kinds are not joined as the first kind", {
  daily <- as_cases(c(5, 3, 4))
  expect_warning(
    joined <- rbind(daily, as_cases(c(9, 2), period = 7)), "type or period"
  )
  expect_identical(class(joined), "data.frame")
})

test_that("a release that restates the history is not taken as delay", {
  for (restated in list(20:30, 20)) {
    for (factor in c(1 / 3, 10)) {
      cases <- read_versions(weekly_versions(factor, restated))
      expect_close(tail(cases$complete, 4), c(1, 1, 0.9, 0.7), 0.01)
    }
  }
})

test_that("a misspelt time at the edge of a header is not dropped silently", {
  grid <- data.frame(Year = 2019:2020, Jnu = 1:2, Feb = 3, Mar = 5, Apr = 7)
  quietly <- function(x) suppressMessages(as_cases(x))
  expect_warning(quietly(grid), "Jnu", class = "sirpars_warning_columns")
  expect_warning(quietly(cbind(grid[-2], Mya = 9)), "Mya")
  names(grid)[2] <- "Einwohner"
  expect_match(capture_messages(as_cases(grid)), "Einwohner", all = FALSE)
  expect_no_warning(quietly(grid))
})
