fixture_table <- function(name) {
  utils::read.csv(testthat::test_path("fixtures", name))
}

finding <- function(fit, kind) attr(diagnose(fit), "findings")[[kind]]

test_that("five seasons are several waves", {
  fit <- quiet_fit(fixture_table("five-seasons.csv"))
  expect_match(finding(fit, "several_waves"), "about 5.*fit_rt")
  expect_false("no_peak" %in% finding_names(fit))
  expect_true(glance(fit)$lack_of_fit)
})

test_that("a fixed N says what it assumes, and a census finds the share", {
  data <- fixture_table("half-reported.csv")
  fit <- quiet_fit(data, fixed = c(N = 2000))
  half <- coef(update(fit, fixed = c(N = 1000)))
  expect_match(
    finding(fit, "fixed_population"),
    paste0("every infection is counted.*nobody is immune.*would be ",
           signif(half[["beta"]] / half[["gamma"]], 3))
  )
  fit <- quiet_fit(data, census = 2000, fixed = c(infectious_period = 4))
  expect_inside(c(2, 0.5), confint(fit, c("R0", "reported")))
  expect_length(finding_names(fit), 0)
  expect_true("above_census" %in% finding_names(update(fit, census = 700)))
})

test_that("immunity gives R0 among the wholly susceptible", {
  # Of two million people, with R0 = 3, 40% are immune and a quarter counted.
  y <- wave_counts(beta = 0.6 * 0.6, N = 2e6 * 0.6 / 4)
  fit <- fit_sir(y, census = 2e6, immune = 0.4)
  for (method in c("robust", "profile", "wald")) {
    ends <- confint(fit, c("R0_susceptible", "reported"), 0.999, method)
    expect_inside(c(3, 0.25), ends)
    expect_lt(max(ends[, 2] / ends[, 1]), 2)
  }
})

test_that("a late start is named, and an early one is not", {
  y <- wave_counts()
  expect_match(finding(fit_sir(y[30:90]), "late_start"), "at their start")
  expect_false("late_start" %in% finding_names(fit_sir(y[10:90])))
})

test_that("a curve is not said to fit if it was not tested", {
  weekly <- c(50, 400, 1500, 2400, 900, 1900, 500, 61)
  fit <- fit_sir(weekly, period = 7, fixed = c(infectious_period = 5))
  expect_no_match(printed(fit), "the curve fits")
  expect_match(finding(fit, "untested"), "8 reports")
})

test_that("a failed interval is not blamed on the data", {
  fit <- fit_sir(wave_counts())
  columns <- match(c("end.high", "identified"), verdict_columns)
  fit$assessment$verdicts[3, columns] <- c(end_kinds[["failed"]], 0)
  expect_equal(finding_names(fit), "interval_failed")
  expect_match(printed(fit), "interval failed.*found for N.*numerical")
})

test_that("sparse prevalence has one interval in any unit of time", {
  data <- fixture_table("sparse-prevalence.csv")
  rows <- lapply(c(1, 7, 14), function(unit) {
    data$day <- data$day / unit
    table <- tidy(quiet_fit(data, "prevalence", fixed = c(N = 260)))
    table[table$term == "R0", c("conf.low", "conf.high", "identified")]
  })
  expect_equal(rows[[2]], rows[[1]], tolerance = 0.01)
  expect_equal(rows[[3]], rows[[1]], tolerance = 0.01)
})

test_that("a table with no noise but rounding has narrow intervals", {
  ends <- confint(quiet_fit(fixture_table("sir-table.csv")), c("R0", "N"))
  expect_inside(c(2.5, 1000), ends)
  expect_lt(max(ends[, 2] / ends[, 1]), 1.06)
})

test_that("the robust intervals allow for seven-day means", {
  covered <- vapply(1:30, function(seed) {
    y <- wave_counts(method = "discrete", seed = seed)
    fit <- pars_harris(as.vector(stats::filter(y, rep(1 / 7, 7))))
    ends <- confint(fit, c("R0", "growth_rate"), method = "robust")
    ends[, 1] <= c(2, 0.2) & c(2, 0.2) <= ends[, 2]
  }, logical(2))
  expect_gte(min(rowSums(covered)), 25)
})

test_that("infections and the growth rate follow the path", {
  fit <- fit_sir(wave_counts(), delay = c(mean = 4, sd = 2))
  left <- predict(fit, "susceptible")$estimate
  infections <- predict(fit, "infections", "confidence")
  expect_close(infections$estimate[-1], -diff(left), 1e-6)
  growth <- predict(fit, "growth_rate", "confidence")
  theta <- coef(fit)
  expect_equal(
    growth$estimate, theta[["beta"]] * left / theta[["N"]] - theta[["gamma"]]
  )
  expect_true(growth$conf.low[1] > 0 && growth$conf.high[90] < 0)
  expect_plotted(fit, growth$estimate, "growth_rate")
  expect_plotted(fit, infections$estimate, "infections")
  expect_match(printed(fit), "dated by infection")
})
