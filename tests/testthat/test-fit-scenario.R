ahead <- list(from = 40:49, to = 41:50)

test_that("a change in transmission is that of the path with that change", {
  fall <- list(from = c(42, 46), transmission = c(0.5, 0.8))
  generation <- c(mean = 5, sd = 2.5)
  for (way in c("built in", "formulas", "renewal", "discrete")) {
    path <- function(beta, ...) {
      wave_counts(
        beta = beta, days = 50, noise = "none", ...,
        method = if (way == "discrete") way else "continuous",
        gamma = if (way != "renewal") 0.2,
        generation_time = if (way == "renewal") generation
      )
    }
    usual <- path(0.4)
    fit <- fit_sir(
      usual[1:40], "incidence", if (way == "formulas") sir_with() else "sir",
      "gaussian", discrete = way == "discrete",
      generation_time = if (way == "renewal") generation
    )
    expected <- expected_reports(fit, ahead, scenario = fall)
    expect_close(expected$mean, usual[41:50], 1e-3)
    changed <- path(0.4 * c(1, fall$transmission), changes = fall$from)
    expect_close(exp(expected$effect), (changed / usual)[41:50], 1e-3)
  }
})

test_that("a parameter takes a new value, and the state carries on", {
  model <- sir_with(list("S -> R" = ~ nu * S))
  fit <- fit_sir(wave_counts(days = 40), "incidence", model,
                 fixed = c(nu = 0, gamma = 0.2))
  scenario <- list(from = 43, nu = 0.1, infectious_period = 2)
  expected <- expected_reports(fit, ahead, scenario = scenario)
  theta <- coef(fit)
  start <- c(S = 1 - theta[["i0"]], I = theta[["i0"]], R = 0) * theta[["N"]]
  path <- desolve_flows(
    model, theta[c("beta", "N")], start, 50, function(day) {
      if (day > 43) list(nu = 0.1, gamma = 0.5) else list(nu = 0, gamma = 0.2)
    }
  )
  changed <- expected$mean * exp(expected$effect)
  expect_close(changed, path[41:50, "S -> I"], 1e-5)
  expect_refused(
    expected_reports(fit, ahead, scenario = list(from = 43, i0 = 0.1)), "nu"
  )
  expect_refused(
    expected_reports(fit, ahead, scenario = list(from = 43, nu = -1)), "nu"
  )
})

test_that("standard errors hold the scatter of the estimates, within reason", {
  skip_on_cran()
  runs <- vapply(1:30, function(seed) {
    y <- wave_counts(days = 40, noise = "negbin", size = 100, seed = seed)
    fit <- fit_sir(y, "incidence", fixed = c(gamma = 0.2))
    last <- expected_reports(
      fit, list(from = 49, to = 50), 1, list(from = 41, transmission = 0.5)
    )
    c(log(last$mean), last$effect, last$sd, last$effect_sd)
  }, numeric(4))
  # They also allow for chance in transmission, which these series lack.
  ratios <- apply(runs[3:4, ], 1, stats::median) / apply(runs[1:2, ], 1, sd)
  expect_inside(ratios, cbind(0.8, 2.5))
})
