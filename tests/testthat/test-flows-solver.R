study <- bench_script("flows-design.R")

test_that("five models agree with deSolve to 1e-6", {
  skip_on_cran()
  withr::local_seed(1)
  for (design in study$designs) {
    model <- design$model
    theta <- design$truth()
    theta <- theta[names(theta) %in% model$parameters$name]
    start <- vapply(model$initial, eval, 0, as.list(theta))
    expect_same_path(
      simulate_all(model, theta, 100), desolve_flows(model, theta, start, 100)
    )
  }
})

every_function <- function(week = quote(t %% 7), cap = 2000) {
  flows <- list(
    "S -> I" = ~ beta * exp(k * x) * S * I^p / N * plogis((t - 5) / w) *
      ifelse(.(week) < 2 | x == 0.5, 0.5, 1) * (1 + 0.1 * sin(-t)),
    "I -> R" = ~ gamma * min(I, .(cap), N) * abs(cos(t / 40)) * max(x, 0.7) +
      sqrt(w) * log(1 + I) * (t >= 10 & !(t > 20) & t <= 15 & x != 9) + I^2 / N
  )
  for (k in 1:2) flows[[k]][[2]] <- do.call(bquote, list(flows[[k]][[2]]))
  sir_with(
    flows, covariates = data.frame(time = c(0, 12, 25), x = c(0, 1, 0.5))
  )
}
every_value <- c(
  beta = 0.6, k = -0.2, p = 0.98, w = 2, gamma = 0.2, N = 1e5, i0 = 1e-3
)

test_that("every function, and covariates, agree with deSolve", {
  steps <- function(day) {
    list(x = c(0, 1, 0.5)[findInterval(day - 1, c(0, 12, 25))])
  }
  model <- every_function()
  # The jumps of %% are found by the control of the step, and less exactly.
  expect_same_path(
    simulate_all(model, every_value, 40),
    desolve_flows(model, every_value, c(S = 99900, I = 100, R = 0), 40, steps),
    tolerance = 1e-5
  )
})

test_that("the slopes agree with numerical derivatives", {
  skip_if_not_installed("numDeriv")
  # Slopes are exact to the solver's error only where no kink is crossed.
  model <- every_function(quote(t), cap = 1e6)
  table <- model$parameters
  table$scale[] <- 1
  system <- new_system(model, table, covariates = model$covariates)
  readings <- list(
    new_reading(
      read_source("S -> I", model), list(from = 0:7, to = 1:8), 1:4 / 10
    ),
    new_reading(read_source("I + R", model), list(to = c(14, 18)))
  )
  solve <- function(theta) cpp_flows_solve(system, theta, readings)
  theta <- every_value[table$name]
  numerical <- numDeriv::jacobian(
    function(x) solve(x)$mean, theta, method.args = list(d = 1e-3, r = 2)
  )
  scale <- rep(theta, each = 10) / solve(theta)$mean
  expect_lt(max(abs((solve(theta)$slope - numerical) * scale)), 1e-4)
})

test_that("R0, the growth rate and the periods match their closed forms", {
  stages <- compartment_model(
    "S -> E" = ~ b * S * (I + J) / N, "E -> I" = ~ s * E, "E ->" = ~ m * E,
    "I -> J" = ~ g * I, "J -> R" = ~ h * J, initial = list(R = ~ 0.4 * N)
  )
  theta <- c(
    b = 0.5, s = 0.3, m = 0.05, g = 0.4, h = 0.25, N = 10, i0 = 0.01,
    exposed_ratio = 1
  )
  jacobian <- rbind(c(-0.35, 0.5, 0.5), c(0.3, -0.4, 0), c(0, 0.4, -0.25))
  expect_equal(model_terms(stages, theta), c(
    R0 = 0.5 * 0.3 / 0.35 * 6.5, growth_rate = max(Re(eigen(jacobian)$values)),
    infectious_period = 6.5, latent_period = 1 / 0.35
  ))
  theta <- c(
    beta = 0.3, gamma = 0.2, alpha = 0.25, mu = 0.1, N = 1e4, i0 = 0.01
  )
  expect_equal(
    model_terms(study$designs$vector$model, theta)[["R0"]],
    sqrt(0.3 * 2 * 0.25 / 0.02)
  )
})

test_that("the built-in models' paths are the same compiled and as formulas", {
  settings <- list(
    beta = c(0.6, 0.3), gamma = 0.2, N = 1e5, changes = 20.5, sigma = 0.3,
    exposed_ratio = 2, model = "seir", days = 60
  )
  usual <- do.call(simulate_sir, settings)
  general <- do.call(simulate_sir, c(settings, observe = "E -> I"))
  expect_equal(general, usual, tolerance = 1e-6)
})

test_that("a stochastic path has whole people, and the binomial's moments", {
  withr::local_seed(1)
  decay <- compartment_model("A -> B" = ~ k * A)
  for (size in c(50, 1e5)) {
    left <- replicate(150, simulate_sir(
      c(k = 0.2, N = size), model = decay, days = 3, period = 3, observe = "A",
      method = "stochastic"
    )$A[2])
    p <- exp(-0.6)
    z <- (left - size * p) / sqrt(size * p * (1 - p))
    expect_equal(left, round(left))
    expect_lt(abs(mean(z)), 0.3)
    expect_lt(abs(stats::sd(z) - 1), 0.2)
  }
})

test_that("an impossible path is an error that names its flow or compartment", {
  simulate <- function(flows, ...) {
    simulate_sir(0.4, 0.2, 1e4, model = sir_with(flows), ...)
  }
  expect_error(
    simulate(list("R -> S" = ~ -R)), "R -> S.*negative",
    class = "sirpars_error_rate"
  )
  expect_error(
    simulate(list("R -> S" = ~ log(R))), "R -> S.*not finite",
    class = "sirpars_error_rate"
  )
  expect_error(
    simulate(list("R -> S" = ~ 100)), "leave R", class = "sirpars_error_rate"
  )
  expect_error(
    simulate(list("R -> Q" = ~ 1e6 * R)), "R changes",
    class = "sirpars_error_stiff"
  )
  expect_error(
    simulate(list("R -> S" = ~ w * R)), "needs a value",
    class = "sirpars_error_argument"
  )
  expect_error(
    simulate(list(), sigma = 1), "sigma", class = "sirpars_error_argument"
  )
  expect_error(
    simulate(list(), method = "discrete"), class = "sirpars_error_argument"
  )
})
