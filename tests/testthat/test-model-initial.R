first_state <- function(model, ...) {
  unlist(simulate_sir(..., model = model, days = 1)[1, model$compartments])
}

test_that("the parts of the initial state add up to N, or set it", {
  given <- sir_with(initial = list(S = 254, I = 7))
  expect_equal(first_state(given, 0.4, 0.2), c(S = 254, I = 7, R = 0))
  expect_equal(first_state(given, 0.4, 0.2, 300), c(S = 254, I = 7, R = 39))
  expect_equal(
    simulate_sir(0.4, 0.2, model = given)$I,
    simulate_sir(0.4, 0.2, 261, 7 / 261)$I, tolerance = 1e-5
  )
  shares <- sir_with(initial = list(S = ~ s0 * N))
  expect_equal(
    first_state(shares, 0.4, 0.2, 1000, 0.1, s0 = 0.9),
    c(S = 900, I = 100, R = 0)
  )
  expect_equal(
    first_state(sir_with(initial = list(S = 990)), 0.4, 0.2, i0 = 0.01),
    c(S = 990, I = 10, R = 0)
  )
  seir <- compartment_model(builtin_flows$seir, initial = list(S = 99, E = 1))
  expect_equal(
    first_state(seir, 0.4, 0.2, sigma = 1), c(S = 99, E = 1, I = 0, R = 0)
  )
})

test_that("vectors, and a multiple of N, are not part of N", {
  second <- function(size, driver) {
    flows <- list(
      "S -> I" = ~ beta * S * (I + J) / N, "J ->" = ~ gamma * J,
      "U -> J" = stats::as.formula(paste("~ beta * U *", driver, "/ N"))
    )
    model <- sir_with(flows, initial = list(U = size))
    first_state(model, 0.4, 0.2, 1000, 0.01)[["S"]]
  }
  expect_equal(second(400, "I"), 990)
  expect_equal(second(400, "(I + J)"), 590)
  expect_equal(second(~ 0.4 * N, "(I + J)"), 590)
  expect_equal(second(~ 2 * N, "(I + J)"), 990)
})

test_that("parts that do not add up to N are refused", {
  refused <- function(code, text) {
    expect_error(code, text, class = "sirpars_error_model")
  }
  fit <- function(initial, ...) {
    fit_sir(wave_counts(), model = sir_with(initial = initial), fixed = c(...))
  }
  refused(sir_with(initial = list(R = ~ 1.5 * N)), "1.5 times N")
  refused(fit(list(S = 254, I = 7), N = 200), "261 people, but N is 200")
  refused(fit(list(R = 5000), N = 2000), "5,000 people")
  refused(fit(list(I = ~ I0), N = 2000, I0 = 3000), "3,000 people")
  refused(fit(list(S = 254, I = 7, R = 0), N = 300), "add up")
  refused(sir_with(initial = list(R = -1)), "below zero")
  refused(sir_with(initial = list(S = 0, I = 0)), "nobody")
})

test_that("a parameter that counts people is not taken for a share", {
  y <- wave_counts()
  usual <- fit_sir(y, family = "poisson")
  people <- prod(coef(usual)[c("N", "i0")])
  for (start in list(~ I0, ~ i0)) {
    fit <- fit_sir(
      y, model = sir_with(initial = list(I = start)), family = "poisson",
      intervals = FALSE
    )
    expect_close(coef(fit)[[all.vars(start)]], people, 0.005)
  }
  expect_gt(people, 10)
})

test_that("parameters that set N give it as a term, and every method works", {
  y <- wave_counts()
  model <- sir_with(initial = list(S = ~ S0, I = ~ I0))
  fit <- fit_sir(y, model = model)
  usual <- fit_sir(y)
  expect_equal(c(logLik(fit)), c(logLik(usual)), tolerance = 1e-5)
  table <- use_all_methods(fit)$tidy
  expect_equal(
    table$estimate[table$term == "N"], sum(coef(fit)[c("S0", "I0")])
  )
  expect_close(confint(fit, "N"), confint(usual, "N"), 0.01)
  expect_match(printed(update(fit, census = 1e6)), "reported")
  # With N known, the rest are immune.
  known <- fit_sir(y, model = model, fixed = c(N = 2e5), intervals = FALSE)
  expect_close(coef(known)[["beta"]], 2 * coef(fit)[["beta"]], 0.05)
})

test_that("an estimate on the edge of a share's range is reported", {
  model <- sir_with(list("I -> R" = ~ (1 - p) * 0.1 * I + 0.3 * I))
  fit <- fit_sir(wave_counts(), model = model)
  expect_match(attr(diagnose(fit), "findings")[["on_bound"]], "\\bp\\b")
})

test_that("transmission as a state has no noise of its own", {
  data <- utils::read.csv(test_path("fixtures", "beta-as-state.csv"))
  r0 <- function(model) {
    fit <- quiet_fit(data, model = model, fixed = c(N = 1e5, gamma = 0.2))
    table <- tidy(fit)
    unlist(table[table$term == "R0", c("estimate", "conf.low", "conf.high")])
  }
  state <- sir_with(
    list("S -> I" = ~ B * S * I / N, "-> B" = ~ rho * phi, "B ->" = ~ rho * B),
    initial = list(B = ~ beta0)
  )
  closed <- sir_with(
    list("S -> I" = ~ (phi + (beta0 - phi) * exp(-rho * t)) * S * I / N)
  )
  expect_close(r0(state), r0(closed), 0.02)
  expect_close(r0(state)[1], 4.05, 0.005)
  path <- withr::with_seed(1, simulate_sir(
    c(beta0 = 0.8, phi = 0.2, rho = 0.08, gamma = 0.2, N = 1e4), model = state,
    days = 30, method = "stochastic"
  ))
  expect_close(path$B, 0.2 + 0.6 * exp(-0.08 * 0:30), 0.005)
})
