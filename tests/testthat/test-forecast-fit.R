medians <- function(forecast) forecast$predicted[forecast$quantile_level == 0.5]

test_that("a smooth fit's forecast is that of its cases, and says so", {
  cases <- dated(lockdown_counts())
  forecast <- forecast_cases(fit_known(cases), 2, 7)
  expect_equal(
    as.data.frame(forecast), as.data.frame(quiet_forecast(cases, 2, 7))
  )
  expect_output(print(forecast), "rests on the trend of the reports")
})

test_that("a scenario changes reports after the delay, as the equations say", {
  fit <- fit_known(dated(lockdown_counts()))
  scenario <- list(
    from = c("2021-05-25", "2021-06-04"), transmission = c(2, 1.2)
  )
  forecast <- forecast_cases(fit, 28, scenario = scenario)
  baseline <- attr(forecast, "baseline")
  expect_equal(baseline$predicted, forecast_cases(fit, 28)$predicted)
  expect_equal(medians(forecast)[1:7], medians(baseline)[1:7])
  after <- function(factor) renewal_reports(c(lockdown, 0.7 * factor))[81:108]
  ratio <- after(rep(c(1, 2, 1.2), c(5, 10, 13))) / after(rep(1, 28))
  expect_close(medians(forecast) / medians(baseline), ratio, 0.03)
})

test_that("a constant fit's forecast runs out of susceptibles with its curve", {
  truth <- desolve_path(0.4, 0.2, 1e5, 5e-4, 51)$incidence[38:51]
  fit <- fit_sir(wave_counts(days = 37), fixed = c(infectious_period = 5))
  forecast <- expect_no_message(forecast_cases(fit, 2, 7))
  expect_close(medians(forecast), colSums(matrix(truth, 7)), 0.1)
  expect_output(print(forecast), "[5-9][0-9]% on the fitted model")
  poor <- quiet_fit(c(lockdown_counts(), rev(lockdown_counts())))
  expect_message(forecast_cases(poor, 7), class = "sirpars_message_forecast")
})

test_that("a collection is forecast as its groups' cases are", {
  data <- data.frame(
    day = 1:80, cases = c(lockdown_counts(1), lockdown_counts(2)),
    place = rep(c("a", "b"), each = 80)
  )
  fits <- fit_known(data, by = "place")
  expect_equal(
    forecast_cases(fits, 3)$predicted,
    quiet_forecast(data, 3, by = "place")$predicted
  )
  forecast <- forecast_cases(fits, 3, pool = FALSE)
  alone <- forecast_cases(fit_known(lockdown_counts(2)), 3)
  expect_equal(forecast$predicted[forecast$group == "b"], alone$predicted)
})

test_that("a scenario or a fit that cannot be forecast is refused", {
  fit <- fit_known(lockdown_counts())
  refuses <- function(pattern, fit, ...) {
    expect_error(
      forecast_cases(fit, 14, ...), pattern, class = "sirpars_error_argument"
    )
  }
  what_if <- function(from, by = 0.5) list(from = from, transmission = by)
  refuses("between 81 and 94", fit, scenario = what_if(80))
  refuses("between 81 and 94", fit, scenario = what_if(95))
  refuses("multiplier above 0", fit, scenario = what_if(85, -1))
  refuses("multiplier above 0", fit, scenario = 0.5)
  unknown <- update(fit, generation_time = NULL)
  refuses("generation time", unknown, scenario = what_if(85))
  refuses("keeps no cases", pars_harris(wave_counts()))
  refuses("`series`", fit, series = "beds")
  refuses("series of a fit", lockdown_counts(), series = "beds")
})

# The states of an epidemic with beds, in which vaccination starts on a day.
ward_path <- function(days, start = Inf) {
  skip_if_not_installed("deSolve")
  deSolve::ode(
    c(S = 1e5 - 20, I = 20, H = 0, C = 0), 0:days, function(t, y, ...) {
      new <- 0.4 * y[["S"]] * y[["I"]] / 1e5
      list(c(
        -new - 0.02 * (t >= start) * y[["S"]], new - 0.2 * y[["I"]],
        0.02 * y[["I"]] - y[["H"]] / 8, new
      ))
    }, NULL, hmax = 0.1
  )
}

test_that("an own model forecasts its beds, with and without vaccination", {
  skip_on_cran()
  withr::local_seed(1)
  path <- ward_path(63)
  model <- compartment_model(
    "S -> I" = ~ beta * S * I / N, "I -> R" = ~ 0.9 * gamma * I,
    "I -> H" = ~ 0.1 * gamma * I, "H -> R" = ~ H / 8, "S -> V" = ~ nu * S
  )
  data <- data.frame(
    time = 1:42, cases = stats::rpois(42, diff(path[1:43, "C"])),
    beds = stats::rpois(42, path[2:43, "H"])
  )
  fit <- quiet_fit(
    data, model = model, observe = c(cases = "S -> I", beds = "H"),
    fixed = c(nu = 0, gamma = 0.2)
  )
  forecast <- forecast_cases(
    fit, 3, 7, series = "beds", scenario = list(from = 43, nu = 0.02)
  )
  days <- 42 + 7 * 1:3
  baseline <- medians(attr(forecast, "baseline"))
  expect_equal(unique(forecast$time), days)
  expect_close(baseline, path[days + 1, "H"], 0.1)
  expect_close(
    medians(forecast) / baseline,
    ward_path(63, 42)[days + 1, "H"] / path[days + 1, "H"], 0.02
  )
  expect_output(print(forecast), "Forecast of beds.*If nu is 0.02 from day 43")
  cases <- forecast_cases(fit, 1, 7)
  expect_close(medians(cases), diff(path[c(43, 50), "C"]), 0.1)
})

test_that("a short series of levels is forecast mostly by its model", {
  skip_on_cran()
  school <- paper_data("school")[c("time", "count")]
  fit <- quiet_fit(school, type = "prevalence")
  tested <- backtest(fit, 2, origins = school$time[8:11])
  scores <- summary(tested, by = NULL)
  expect_equal(scores$model[1:2], c("fit", "sir"))
  expect_lt(scores$wis[1], scores$wis[2] / 2)
  early <- forecast_cases(quiet_fit(school[1:9, ], type = "prevalence"), 2)
  same <- tested$model == "fit" & tested$origin == school$time[9]
  expect_equal(tested$predicted[same], early$predicted)
  expect_equal(unique(early$time), school$time[10:11])
})

test_that("fits with priors or shared parameters take scenarios", {
  skip_on_cran()
  data <- data.frame(
    day = 1:37, cases = wave_counts(days = 37), place = rep(1:2, each = 37)
  )
  fits <- list(
    quiet_fit(data$cases[1:37], priors = list(gamma = c(0.18, 0.22))),
    quiet_fit(data, by = "place", shared = "beta", fixed = c(gamma = 0.2))
  )
  for (fit in fits) {
    forecast <- forecast_cases(
      fit, 1, scenario = list(from = 38, transmission = 0.5)
    )
    # The first day's infections are halved, and have had little time to tell.
    ratio <- medians(forecast) / medians(attr(forecast, "baseline"))
    expect_true(all(ratio > 0.43 & ratio < 0.51))
  }
})

test_that("a backtest takes a call that makes a fit, or a function that does", {
  skip_on_cran()
  counts <- wave_counts(days = 50)
  make <- function(cases, ...) quiet_fit(cases, fixed = c(gamma = 0.2))
  tested <- backtest(
    quote(make(counts)), 1, 7, origins = c(36, 43),
    forecasters = list(made = make)
  )
  by_model <- split(tested$predicted, tested$model)
  expect_equal(by_model$fit, by_model$made)
  expect_false(identical(by_model$fit, by_model$sir))
})

test_that("negative corrections never make an impossible forecast", {
  skip_on_cran()
  withr::local_seed(1)
  counts <- stats::rpois(80, 1000)
  for (days in list(74:80, 80, 72:78)) {
    for (correction in c(-20, -1000)) {
      fit <- fit_known(replace(counts, days, correction), type = "incidence")
      forecast <- quiet_forecast(fit, 1, 7)
      expect_true(all(forecast$predicted < 10 * 7000))
      if (max(days) == 80) expect_close(medians(forecast), 7000, 0.2)
    }
  }
})
