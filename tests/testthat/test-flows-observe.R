wave_path <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 80)[-1, ]
reported_cases <- withr::with_seed(
  1, stats::rpois(80, 0.3 * wave_path$incidence)
)

test_that("a parameter in `observe` is an estimated reporting share", {
  skip_on_cran()
  fit <- function(observe, ...) {
    fit_sir(reported_cases, family = "poisson", observe = observe,
            fixed = c(N = 1e5, ...), intervals = FALSE)
  }
  share <- coef(fit("rho * (S -> I)"))[["rho"]]
  free <- fit_sir(reported_cases, family = "poisson", intervals = FALSE)
  expect_close(share, coef(free)[["N"]] / 1e5, 1e-3)
  expect_close(coef(fit("(S->I) * rho / 2"))[["rho"]], 2 * share, 1e-3)
  expect_close(coef(fit("(1 - missed) * S -> I"))[["missed"]], 1 - share, 1e-3)
  held <- fit("0.3 * (S -> I)")
  expect_close(fitted(held), fitted(fit("a * (S -> I)", a = 0.3)), 1e-3)
  expect_equal(coef(update(held)), coef(held))
  ever <- simulate_sir(wave_truth, days = 80, observe = "p*I + p*R", p = 0.3)
  expect_close(ever$count[-1], 0.3 * (wave_path$I + wave_path$R), 1e-5)
})

test_that("a factor that is not a formula of parameters is refused", {
  refused <- function(observe, text) {
    expect_error(
      fit_sir(reported_cases, observe = observe), text,
      class = "sirpars_error_model"
    )
  }
  for (text in c("I * R", "a*I + b*R", "I - R", "rho * Q", "1 / I", "I +")) {
    refused(text, "not in the model")
  }
  refused("exp(-k * t) * I", "changes with `t`")
  refused("0 * I", "not a positive")
  refused("Rho * I", "lower case")
  refused("stop(1) * I", "stop")
})

test_that("one serosurvey anchors N, under the likelihood written out", {
  skip_on_cran()
  data <- data.frame(time = 1:80, cases = reported_cases, found = NA, n = NA)
  data[40, c("found", "n")] <- c(round(500 * wave_path$R[40] / 1e5), 500)
  fit <- quiet_fit(
    data, observe = c(cases = "rho * (S -> I)", found = "R"), tests = "n",
    family = c(cases = "poisson", found = "binomial"), fixed = c(N = 1e5)
  )
  theta <- as.list(coef(fit))
  path <- with(theta, simulate_sir(beta, gamma, N, i0, 80))[-1, ]
  expect_equal(
    c(logLik(fit)),
    sum(stats::dpois(reported_cases, theta$rho * path$incidence, log = TRUE)) +
      stats::dbinom(data$found[40], 500, path$R[40] / 1e5, log = TRUE),
    tolerance = 1e-5
  )
  expect_equal(use_all_methods(fit)$update, coef(fit))

  # Early growth alone says nothing of the share.
  early <- function(...) {
    fit <- quiet_fit(data[c(1:12, 40), ], fixed = c(N = 1e5, gamma = 0.2), ...)
    confint(fit, "rho", method = "profile")
  }
  data$cases[40] <- NA
  expect_gt(early(observe = c(cases = "rho * (S -> I)"))[2], 1)
  anchored <- early(
    observe = c(cases = "rho * (S -> I)", found = "R / N"),
    family = c(found = "binomial"), tests = list(found = "n")
  )
  expect_inside(0.3, anchored)
  expect_lt(anchored[2], 1)
})

test_that("tests and the binomial family need each other", {
  expect_error(
    fit_sir(reported_cases, family = "binomial"), "number tested",
    class = "sirpars_error_argument"
  )
  expect_error(
    fit_sir(reported_cases, family = "binomial", tests = c(NA, rep(9e3, 79))),
    "tests", class = "sirpars_error"
  )
  expect_warning(
    fit_sir(reported_cases, tests = rep(9e3, 80), intervals = FALSE), "binomial"
  )
})

test_that("`fixed` can give the negative binomial's size", {
  y <- wave_counts(noise = "negbin", size = 30)
  fit <- fit_sir(y, fixed = c(size = 8))
  expect_equal(
    c(logLik(fit)), sum(stats::dnbinom(y, 8, mu = fitted(fit), log = TRUE))
  )
  expect_equal(attr(logLik(fit), "df"), 4)
  both <- quiet_fit(
    ward_data(), model = ward_model(), observe = ward_series,
    fixed = c(size = 50, size_ward = 20)
  )
  expect_equal(summary(both)$series$size, c(50, 20))
  expect_error(
    fit_sir(y, family = "poisson", fixed = c(size = 8)), "negative binomial",
    class = "sirpars_error_argument"
  )
  expect_error(fit_sir(y, fixed = c(size = -1)), class = "sirpars_error")
})

test_that("`type` is obeyed, whether or not the totals dip", {
  model <- sir_with(list("I -> D" = ~ delta * I))
  path <- simulate_all(model, c(wave_truth, delta = 0.01), 60)
  data <- round(data.frame(
    time = 1:60, cases = cumsum(path[, "S -> I"]), deaths = path[, "D"]
  ))
  dipped <- data
  dipped$deaths[50] <- dipped$deaths[49] - 1
  fit <- function(data, type, observe = c(cases = "S -> I", deaths = "D")) {
    quiet_fit(data, type, model, observe = observe, intervals = FALSE,
              fixed = c(share_deaths = 1))
  }
  for (one in list(data, dipped)) {
    increments <- fitted(fit(one, "cumulative"), series = "deaths")
    expect_close(sum(increments), data$deaths[60], 0.02)
    levels <- fit(one, "prevalence")
    expect_close(fitted(levels)[c(60, 120)], unlist(data[60, -1]), 0.01)
  }
  expect_close(predict(levels)$estimate[60], data$cases[60], 0.01)
  expect_equal(use_all_methods(levels)$update, coef(levels))
  ward <- ward_data()
  ward$cases <- cumsum(ward$cases)
  expect_message(
    fit_sir(ward, "cumulative", ward_model(), observe = ward_series,
            time = "date", intervals = FALSE),
    "fitted as prevalence", class = "sirpars_message_type"
  )
})

test_that("a share in the model takes the place of a reporting ratio", {
  model <- sir_with(
    list("I -> R" = ~ (1 - f) * gamma * I, "I -> D" = ~ f * gamma * I)
  )
  observe <- c(cases = "S -> I", deaths = "I -> D")
  data <- round(simulate_sir(
    c(wave_truth, f = 0.1), model = model, observe = observe, days = 80
  )[-1, c("time", names(observe))])
  fit <- function(...) {
    fit <- quiet_fit(data, model = model, observe = observe, ...,
                     intervals = FALSE)
    coef(fit)[c("f", "share_deaths")]
  }
  expect_close(fit(), c(0.1, 1), 0.01)
  expect_close(fit(fixed = c(f = 0.2)), c(0.2, 0.5), 0.01)
})

test_that("imported cases infect, and are in no count, in any model", {
  skip_if_not_installed("deSolve")
  imported <- rep(c(0, 20, 5, 0), each = 10)
  change <- function(t, x, unused) {
    force <- 0.3 * x[1] * (x[2] + x[3]) / 1e4
    arrivals <- imported[min(floor(t) + 1, 40)]
    list(c(-force, force - 0.25 * x[2], arrivals - 0.25 * x[3]))
  }
  path <- deSolve::ode(c(9990, 10, 0), 0:40, change, NULL, hmax = 0.1)
  data <- data.frame(time = 1:40, cases = -diff(path[, 2]), ill = path[-1, 3])
  fit <- function(data, ..., model = sir_with()) {
    fit <- quiet_fit(data, model = model, family = "gaussian", ...,
                     intervals = FALSE)
    coef(fit)[c("beta", "gamma", "N", "i0")]
  }
  truth <- c(0.3, 0.25, 1e4, 1e-3)
  both <- c(cases = "S -> I", ill = "I")
  for (model in list("sir", sir_with())) {
    expect_close(
      fit(data$cases, imported = imported, model = model), truth, 0.01
    )
    expect_close(
      fit(data, imported = imported, observe = both, model = model), truth, 0.01
    )
  }
  # They are reported as fully as the others.
  expect_close(fit(
    data$cases / 2, imported = imported / 2, observe = "rho * (S -> I)",
    fixed = c(N = 1e4)
  ), truth, 0.01)
})

test_that("a delay moves prevalence in the same way for every model", {
  late <- c(50 * exp(0.2 * -2:0), wave_path$I[1:77])
  for (model in list("sir", sir_with())) {
    fit <- fit_sir(
      late, "prevalence", model, "gaussian", delay = c(mean = 3, sd = 0),
      intervals = FALSE
    )
    expect_close(coef(fit)[names(wave_truth)], c(0.4, 0.2, 1e5, 5e-4), 0.005)
  }
})
