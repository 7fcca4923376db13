# Series that broke other tools, from public questions and bug reports.

test_that("the example gives the same fit in every form", {
  skip_on_cran()
  clean <- coef(quiet_fit(quiet_read(example_file())))
  forms <- example_forms()
  for (form in names(forms)) {
    fit <- quiet_fit(do.call(quiet_read, forms[[form]]))
    expect_equal(coef(fit), clean, info = form)
  }
})

test_that("early cumulative counts give a growth rate, and R0 given gamma", {
  totals <- c(45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515)
  fit <- quiet_fit(totals, "cumulative", fixed = c(N = 1.4e9))
  growth <- confint(fit, "growth_rate")
  expect_true(growth[1] > 0.2 && growth[1] < 0.4)
  expect_true(growth[2] > 0.4 && growth[2] < 0.55)
  fit <- quiet_fit(totals, "cumulative", fixed = c(N = 1.4e9, gamma = 0.2))
  expect_equal(coef(fit)[["beta"]] / 0.2, 1 + 0.4 / 0.2, tolerance = 0.1)
})

test_that("the boarding school's optimum has beta above 1", {
  ill <- c(3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4)
  fit <- quiet_fit(
    ill, "prevalence", family = "gaussian", fixed = c(N = 763, i0 = 1 / 763)
  )
  expect_equal(coef(fit)[["beta"]], 1.6692, tolerance = 1e-4)
  expect_equal(coef(fit)[["gamma"]], 0.4434, tolerance = 2e-4)
  expect_equal(deviance(fit), 4121.9, tolerance = 2e-5)
})

test_that("a fast epidemic's R0 is recovered from rounded incidence", {
  skip_if_not_installed("deSolve")
  flows <- function(time, x, parameters) {
    list(c(-1, 1) * 0.95 * x[1] * x[2] / 1e6 - c(0, 0.15 * x[2]))
  }
  path <- deSolve::ode(c(1e6 - 1, 1), 0:70, flows, NULL, rtol = 1e-10)
  estimates <- coef(quiet_fit(round(-diff(path[, 2]))))
  expect_equal(
    estimates[["beta"]] / estimates[["gamma"]], 0.95 / 0.15, tolerance = 0.02
  )
})

test_that("weekly dates give weekly totals and rates per day", {
  count <- c(
    0, 3, 34, 362, 652, 638, 694, 490, 439, 194, 236, 185, 230, 264, 393, 65,
    57, 59, 57
  )
  dated <- quiet_fit(data.frame(time = days_from("2021-01-01", 19, 7), count))
  per_week <- coef(quiet_fit(count))[c("beta", "gamma")]
  expect_equal(coef(dated)[c("beta", "gamma")], per_week / 7, tolerance = 0.01)
})

test_that("a spike that is taken back is named and does not drive the fit", {
  daily <- round(700 / cosh((1:50 - 22) / 8.3)^2) + rep(c(4, -4), 25)
  totals <- cumsum(daily)
  spiked <- replace(totals, 36, 2 * totals[36])
  messages <- capture_messages(fit <- fit_sir(spiked, "cumulative"))
  expect_match(messages, "spike", all = FALSE)
  expect_equal(
    coef(fit), coef(quiet_fit(totals, "cumulative")), tolerance = 0.02
  )
})

test_that("rates are refused by a count family, and all zeros by any", {
  rates <- 3.5 * c(3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4)
  expect_error(fit_sir(rates), "gaussian", class = "sirpars_error_not_counts")
  expect_error(fit_sir(numeric(30)), "zero", class = "sirpars_error")
})

test_that("leading zeros and missing days give a normal fit", {
  daily <- round(700 / cosh((1:70 - 35) / 8)^2)
  growth <- function(y) -diff(unname(coef(quiet_fit(y))[c("beta", "gamma")]))
  expect_equal(growth(c(numeric(60), daily)), growth(daily), tolerance = 0.05)
  gappy <- replace(daily, c(20, 33:36), NA)
  expect_equal(growth(gappy), growth(daily), tolerance = 0.02)
  expect_equal(nobs(quiet_fit(gappy)), 65)
})

test_that("a table of S, I and R gives its own R0 and population", {
  fit <- fit_sir(quiet_read(case_fixture("sir-table.csv")))
  ends <- confint(fit, c("R0", "N"))
  expect_true(all(ends[, 1] < c(2.5, 1000) & c(2.5, 1000) < ends[, 2]))
  expect_true(all(ends[, 2] / ends[, 1] < 1.1))
})

test_that("a fit does not take an unfinished end for a fall", {
  last_fitted <- function(...) unname(utils::tail(fitted(fit_sir(...)), 1))
  short <- quiet_read(case_fixture("partial-week.csv"), period = 7)
  expect_equal(last_fitted(short), 59, tolerance = 0.15)
  cases <- quiet_read(case_fixture("truncated.csv"))
  ahead <- function(...) {
    sum(utils::tail(predict(fit_sir(cases, ...), horizon = 7)$estimate, 7))
  }
  expect_equal(
    ahead(complete = c(0.97, 0.92, 0.85, 0.7, 0.5)), 21212, tolerance = 0.2
  )
  expect_lt(ahead(), (1 - 0.2) * 21212)
})
