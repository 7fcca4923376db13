eyam <- paper_data("eyam")

plague_fit <- function(initial, ..., observe = c(S = "S", I = "I")) {
  model <- compartment_model(
    "S -> I" = ~ beta * S * I, "I -> R" = ~ alpha * I, initial = initial
  )
  quiet_fit(eyam, model = model, observe = observe, ...)
}

# An epidemic from one case on 1 March, whose reports start on day 41.
late_path <- simulate_sir(0.4, 0.2, 1e5, 1e-5, 120)[42:121, ]
late_cases <- withr::with_seed(1, data.frame(
  time = as.Date("2021-03-01") + 40:119,
  count = stats::rpois(80, late_path$count)
))

test_that("a level reported at time 0 is the initial state", {
  whole <- plague_fit(list(S = 254, I = 7))
  for (fit in list(
    plague_fit(list(I = 7), fixed = c(N = 261)), plague_fit(NULL),
    plague_fit(NULL, fixed = c(N = 261)), plague_fit(NULL, origin = 0)
  )) {
    expect_equal(fitted(fit)[c(1, 9)], c(254, 7))
    expect_close(coef(fit)[1:2], coef(whole)[1:2], 1e-3)
  }
  expect_match(printed(whole), "holds at time 0")
  expect_equal(fitted(plague_fit(list(I = 7), observe = c(I = "I")))[1], 7)
  dead <- plague_fit(list(I = 7), fixed = c(N = 261), observe = c(R = "R"))
  expect_equal(c(dead$origin, nobs(dead)), c(0, 7))
})

test_that("a built-in model's i0 is at time 0, if the levels start there", {
  ill <- simulate_sir(0.5, 0.2, 1e4, 0.004, 40)
  data <- data.frame(time = ill$time, count = ill$I)
  fit <- fit_sir(data, "prevalence", family = "gaussian")
  expect_close(coef(fit), c(0.5, 0.2, 1e4, 0.004), 1e-3)
  data$count <- round(data$count * rep_len(c(1.2, 1, 1, 1, 1, 0.9, 0.9), 41))
  fit <- fit_sir(data, "prevalence", weekday = TRUE)
  expect_close(fitted(fit)[1:8], data$count[1:8], 0.03)
})

test_that("a ward that is not empty at time 0 is estimated", {
  truth <- c(ward_truth[1:5], h = 300)
  model <- compartment_model(ward_model_flows, initial = list(H = ~ h))
  path <- simulate_sir(truth, model = model, days = 60)
  fit <- quiet_fit(
    data.frame(time = 0:60, cases = path$count, ward = path$H),
    model = ward_model(), observe = ward_series, family = "gaussian",
    intervals = FALSE
  )
  expect_close(coef(fit)[c("H_0", "nu", "share_ward")], c(300, 0.1, 1), 0.01)
})

test_that("a given origin is where the initial state holds", {
  for (model in list("sir", sir_with())) {
    fit <- fit_sir(
      late_cases, model = model, origin = "2021-03-01", family = "poisson",
      fixed = c(i0 = 1e-5)
    )
    expect_inside(c(0.4, 0.2, 1e5), confint(fit, c("beta", "gamma", "N")))
    expect_close(diff(-coef(fit)[1:2]), 0.2, 0.01)
    expect_match(printed(fit), "Time 0 is the start of 2021-03-01")
  }
  expect_equal(use_all_methods(fit)$update, coef(fit))
  expect_match(printed(fit_sir(late_cases)), "start of 2021-04-10")
})

test_that("the level of the origin's own date is the initial state", {
  school <- paper_data("school")[1:2]
  fit <- function(origin) {
    fit_sir(school, "prevalence", fixed = c(N = 763, i0 = 3 / 763),
            origin = origin, intervals = FALSE)
  }
  expect_equal(fitted(fit("1978-01-22"))[1], 3)
  expect_equal(coef(fit("1978-01-21")), coef(fit(NULL)))
})

test_that("an origin is estimated from one first case", {
  fit <- fit_sir(late_cases, origin = "estimate", family = "poisson")
  usual <- fit_sir(late_cases, family = "poisson")
  expect_inside(-40, confint(fit, "origin"))
  expect_lt(abs(coef(fit)[["origin"]] + 40), 1)
  expect_equal(c(logLik(fit)), c(logLik(usual)), tolerance = 1e-5)
  expect_match(printed(fit), "holds on 2021-0(3-01|2-28) [(]")
  expect_equal(use_all_methods(fit)$update, coef(fit))
  school <- fit_sir(
    paper_data("school")[1:2], "prevalence", fixed = c(N = 763),
    origin = "estimate"
  )
  expect_true(all(is.finite(confint(school, "origin"))))
  # It may come after the first reports, if they are zeros.
  y <- c(numeric(15), round(simulate_sir(0.6, 0.2, 1e4, 1e-3, 50)$count[-1]))
  after <- fit_sir(y, origin = "estimate", fixed = c(i0 = 1e-3), repair = FALSE)
  expect_lt(abs(coef(after)[["origin"]] - 15), 0.3)
})

test_that("the slopes in the origin agree with numerical derivatives", {
  skip_if_not_installed("numDeriv")
  model <- sir_with(list("S -> I" = ~ beta * (2 + (t < -2)) * S * I / N / 3))
  table <- bind_roles(model$parameters, c(origin = "origin"))
  table[c("scale", "lower", "upper")] <- lapply(c(1, -99, 1e9), rep, 5)
  system <- new_system(model, table)
  grid <- list(from = 0:7, to = 1:8)
  readings <- list(
    new_reading(read_source("S -> I", model), grid, rep(0.125, 8)),
    new_reading(read_source("I", model), grid, rep(0.125, 8))
  )
  solve <- function(theta) cpp_flows_solve(system, theta, readings)
  theta <- c(0.5, 0.2, 1e4, 0.01, -4.4)
  numerical <- numDeriv::jacobian(function(x) solve(x)$mean, theta)
  expect_close(solve(theta)$slope, numerical, 1e-5)
})

test_that("a first running total counts from the origin", {
  totals <- with(late_path, data.frame(time, count = round(1e5 - S - 1)))
  for (origin in list(0, "estimate")) {
    fit <- fit_sir(totals, "cumulative", origin = origin, family = "poisson")
    expect_close(fitted(fit)[1], totals$count[1], 0.01)
  }
  totals$count <- totals$count + 1e6
  expect_message(
    fit_sir(totals, "cumulative", origin = 30, intervals = FALSE), "baseline"
  )
})

test_that("an origin that cannot be is refused, with the cure", {
  refused <- function(origin, text, data = late_cases, class = "argument") {
    expect_error(
      fit_sir(data, origin = origin), text,
      class = paste0("sirpars_error_", class)
    )
  }
  refused("2021-04-11", "after the first report.*from", class = "origin")
  refused(3, "after the first report", late_cases$count, "origin")
  refused(0, "one date")
  refused("guess", "one date")
  refused("2021-03-01", "one number", late_cases$count)
  refused(c(-1, -2), "one number", late_cases$count)
  refused(-1e9, "too long before", late_cases$count, "origin")
})

test_that("months are not called days, and the susceptible have no peak", {
  plague <- compartment_model(
    "S -> I" = ~ beta * S * I, "I -> R" = ~ alpha * I,
    initial = list(S = 254, I = 7)
  )
  fit <- quiet_fit(eyam, model = plague, observe = c(S = "S", I = "I"))
  text <- capture_output(print(fit))
  expect_no_match(text, "day")
  expect_match(text, "per unit of time")
  expect_equal(ggplot2::autoplot(fit)$labels$x, "Time")
  expect_equal(predict(fit, "I")$time[1], 0)
  # In SIR, I peaks where S = alpha / beta.
  turn <- coef(fit)[["alpha"]] / coef(fit)[["beta"]]
  expect_equal(
    summary(fit)$outcomes$estimate[2], 261 - turn * (1 + log(254 / turn)),
    tolerance = 0.02
  )
  hourly <- quiet_fit(eyam$I, "prevalence", period = 0.5)
  expect_match(capture_output(print(hourly)), "per day")
})
