# The results of the calls that a finding recommends, as they are printed.
follow_advice <- function(fit, kind, fits = NULL) {
  text <- attr(diagnose(fit), "findings")[[kind]]
  pattern <- "(fit_\\w+|update|forecast_cases)\\(([^()]|\\([^()]*\\))*\\)"
  lapply(regmatches(text, gregexpr(pattern, text))[[1]], function(call) {
    suppressMessages(eval(str2lang(call), list(fit = fit, fits = fits)))
  })
}

test_that("a wrong shape leads to a smooth fit, whatever the settings", {
  y <- wave_counts(beta = c(0.4, 0.15, 0.5), changes = c(20, 50), days = 110)
  lag <- c(mean = 4, sd = 2)
  fits <- list(
    quiet_fit(y), quiet_fit(y, model = "seir", fixed = c(latent_period = 2)),
    quiet_fit(y, fixed = c(N = 1e5, gamma = 0.2), discrete = TRUE),
    quiet_fit(y, "prevalence"), quiet_fit(y, changes = 80),
    quiet_fit(y, generation_time = lag, delay = lag), pars_harris(y / 3),
    quiet_fit(y, model = sir_with(), priors = list(gamma = c(0.1, 0.3)))
  )
  advised <- lapply(fits, function(fit) {
    follow_advice(fit, finding_names(fit)[1])[[1]]
  })
  for (smooth in advised) expect_s3_class(smooth, "sir_smooth")
  expect_no_match(printed(fits[[5]]), "auto")
  expect_equal(
    coef(advised[[6]]), coef(fit_rt(y, generation_time = lag, delay = lag))
  )
})

test_that("the advised changes mend a lack of fit", {
  skip_on_cran()
  y <- wave_counts(beta = c(0.45, 0.3), changes = 18)
  for (model in list("sir", sir_with())) {
    fit <- fit_sir(y, model = model, fixed = c(gamma = 0.2))
    expect_length(finding_names(follow_advice(fit, "lack_of_fit")[[2]]), 0)
  }
})

test_that("the advised period identifies R0, and keeps what was fixed", {
  y <- early_growth
  groups <- data.frame(time = 1:12, count = y, group = rep(1:2, each = 12))
  fits <- fit_sir(groups, "incidence", by = "group", shared = "beta")
  for (fit in list(
    fit_sir(y, "incidence", fixed = c(N = 1e5)), fits[[1]],
    fit_sir(y, "incidence", sir_with()), fit_sir(y, "incidence", "seir"),
    suppressWarnings(pars_harris(y)),
    pars_senel(cumsum(wave_counts(days = 14)), gamma = NULL)
  )) {
    advised <- follow_advice(fit, "not_identified", fits)[[1]]
    if (inherits(advised, "sir_fits")) advised <- advised[[1]]
    expect_true(identified(advised)[["R0"]])
    held <- names(fit$settings$fixed)
    expect_equal(coef(advised)[held], coef(fit)[held])
  }
})

test_that("an advised period lies inside its own interval", {
  fit <- fit_sir(wave_counts(beta = 2.3, gamma = 2, N = 1e7, days = 30),
                 model = sir_with(ranges = list(gamma = c(1.9, 2.1))))
  ends <- confint(fit, "infectious_period")
  expect_lt(ends[2], example_durations[["infectious_period"]])
  advised <- follow_advice(fit, "not_identified")[[1]]
  expect_inside(1 / coef(advised)[["gamma"]], ends)
  expect_true(identified(advised)[["R0"]])
})

test_that("the advised census gives the share that is counted", {
  y <- wave_counts(N = 5e4)
  fit <- fit_sir(y, fixed = c(N = 1e5, infectious_period = 5))
  advised <- follow_advice(fit, "fixed_population")[[1]]
  expect_inside(0.5, confint(advised, "reported"))
  expect_equal(coef(advised)[["gamma"]], 0.2)
})

test_that("the advised forecast suits the spacing of the reports", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 12)
  for (fit in list(
    fit_sir(early_growth, "incidence"), fit_sir(early_growth, "prevalence"),
    fit_sir(dated(early_growth, 7)), fit_sir(dated(early_growth, 10)),
    quiet_fit(data.frame(time = months, count = early_growth), "incidence")
  )) {
    forecast <- follow_advice(fit, "no_peak")[[1]]
    expect_gt(stats::median(forecast$predicted), max(early_growth))
  }
})

test_that("advice writes values as they were typed, or else briefly", {
  values <- c(N = 8336817, i0 = 1 / 763, gamma = 0.12345, beta = sqrt(2))
  expect_equal(
    format_values(values),
    "c(N = 8336817, i0 = 1/763, gamma = 0.12345, beta = 1.414)"
  )
  expect_equal(format_values(c(gamma = 0)), "c(gamma = 0)")
})
