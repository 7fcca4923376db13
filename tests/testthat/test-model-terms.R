test_that("a period adds up over its stages", {
  immune <- function(...) {
    model <- compartment_model("S -> I" = ~ beta * S * I / N, ...)
    model_terms(model, c(
      beta = 0.5, gamma = 0.2, D = 100, nu = 0.1, N = 10, i0 = 0.1
    ))[["immune_period"]]
  }
  expect_equal(immune(
    "I -> T1" = ~ gamma * I, "T1 -> T2" = ~ 2 * T1 / D, "T2 -> S" = ~ 2 * T2 / D
  ), 100)
  expect_equal(
    immune("I -> R" = ~ gamma * I, "R -> W" = ~ nu * R, "W -> S" = ~ W / D), 110
  )
  # A stay on a ward is not immunity.
  expect_equal(
    immune("I -> H" = ~ gamma * I, "H -> R" = ~ nu * H, "R -> S" = ~ R / D), 100
  )
})

test_that("seasonal transmission gives R0 over the cycle", {
  r0 <- function(factor) {
    rate <- bquote(~ beta * .(factor[[2]]) * S * I / N)
    model_terms(sir_with(list("S -> I" = stats::as.formula(rate))), c(
      beta = 3, gamma = 0.2, a = 0.8, peak = 170, year = 52, N = 10, i0 = 0.1
    ))[["R0"]]
  }
  expect_equal(r0(~ 1 + a * cos(2 * pi * (t - peak) / 365)), 15)
  expect_equal(
    r0(~ exp(a * sin(2 * pi * t / year))), 15 * besselI(0.8, 0)
  )
  expect_equal(r0(~ ifelse(t %% 365 < 292, 1, a)), 15 * (0.8 + 0.2 * 0.8))
  # A trend stays as it was at time 0.
  expect_equal(
    r0(~ (1 + a * cos(2 * pi * t / 365)) * ifelse(t < 30, 1, 0.1)), 15
  )
})

test_that("a vector gives the number from host to host too", {
  flows <- list(
    "Sh -> Ih" = ~ Sh * (beta * Iv + direct * Ih) / N,
    "Ih -> Rh" = ~ gamma * Ih,
    "Sv -> Ev" = ~ alpha * Sv * Ih / N, "Ev -> Iv" = ~ sigma * Ev,
    "Ev ->" = ~ mu * Ev, "Iv ->" = ~ mu * Iv
  )
  model <- compartment_model(flows, initial = list(Sv = ~ 2 * N))
  theta <- c(
    beta = 0.3, direct = 0, gamma = 0.2, alpha = 0.25, sigma = 0.15, mu = 0.1,
    N = 1e4, i0 = 0.01
  )
  ross <- (2 * 0.25 / 0.2) * (0.15 / 0.25) * (0.3 / 0.1)
  expect_equal(
    model_terms(model, theta)[c("R0", "R0_host")],
    c(R0 = sqrt(ross), R0_host = ross)
  )
  theta[["direct"]] <- 0.1
  expect_equal(model_terms(model, theta)[["R0_host"]], ross + 0.5)
  expect_false("R0_host" %in% names(ward_model()$terms))
})

test_that("no guessed range caps a parameter that has no units", {
  y <- wave_counts(beta = 2, gamma = 0.05, days = 14)
  for (rate in list(
    ~ R_0 / D_inf * S * I / N, ~ number * (1 / D_inf) * S * I / N,
    ~ R_0 / 20 * S * I / N
  )) {
    model <- compartment_model(
      "S -> I" = rate, "I -> J" = ~ 2 * I / D_inf * 0.5, "J -> R" = ~ J,
      infectious = "I"
    )
    fit <- fit_sir(y, model = model, fixed = c(D_inf = 20), intervals = FALSE)
    expect_close(coef(fit)[[1]], 40, 0.03)
  }
  table <- sir_with(list(
    "I -> R" = ~ (1 - p) * gamma * I, "I -> D" = ~ k * gamma * I,
    "I -> H" = ~ p * gamma * I * (1 - H / beds)
  ))$parameters
  expect_true(all(table$upper[match(c("k", "beds"), table$name)] > c(1e3, 1e9)))
})

test_that("an interval stays within its parameter's range", {
  model <- sir_with(
    list("S -> I" = ~ beta * xi * S * I / N), ranges = list(xi = c(0.5, 1.5))
  )
  for (priors in list(NULL, list(xi = c(0.1, 9)), list(xi = ~ normal(1, 5)))) {
    fit <- fit_sir(wave_counts(), model = model, priors = priors)
    for (method in c("robust", "profile", "wald")) {
      expect_close(confint(fit, "xi", method = method), c(0.5, 1.5), 1e-6)
    }
  }
})

test_that("a model saved by version 0.2.0 takes what came after it", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$model
  formulas <- lapply(saved$rates, function(x) eval(call("~", x)))
  fresh <- compartment_model(formulas)
  fit <- function(model) {
    quiet_fit(
      wave_counts(), model = model, observe = paste("0.5 *", model$flows[1]),
      origin = "estimate", intervals = FALSE
    )
  }
  expect_equal(c(logLik(fit(saved))), c(logLik(fit(fresh))), tolerance = 1e-5)
})

test_that("a sharp fall in a long series is within reach", {
  model <- sir_with(list(
    "S -> I" = ~ beta * (0.3 + 0.7 / (1 + exp(xi * (t - when)))) * S * I / N
  ))
  truth <- c(wave_truth, xi = 1, when = 25)
  y <- simulate_sir(truth, model = model, days = 150)$count[-1]
  fit <- fit_sir(
    y, model = model, family = "gaussian", fixed = wave_truth[c("gamma", "N")],
    intervals = FALSE
  )
  expect_close(coef(fit)[names(truth)], truth, 0.01)
})
