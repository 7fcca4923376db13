generation <- c(mean = 5, sd = 2.5)
week_late <- c(mean = 6, sd = 3)

# Kermack and McKendrick's equation on a fine grid, in plain R. The epidemic
# grows from almost nothing, and the last `days` before `end` are returned.
fine_renewal <- function(reproduction, end, days, delay = NULL, h = 0.05) {
  weights <- function(x) {
    shape <- (x[["mean"]] / x[["sd"]])^2
    edges <- pmax(h * (0:(40 / h) - 0.5), 0)
    proportions(diff(stats::pgamma(edges, shape, shape / x[["mean"]])))
  }
  g <- weights(generation)[-1]
  past <- length(g)
  new <- c(rep(1e-7 * h, past), numeric(end / h))
  susceptible <- 1
  for (i in seq_len(end / h)) {
    force <- reproduction(i * h - h / 2) * sum(g * new[past + i - seq_along(g)])
    new[past + i] <- susceptible * -expm1(-force)
    susceptible <- susceptible - new[past + i]
  }
  if (!is.null(delay)) new <- stats::filter(new, weights(delay), sides = 1)
  1e6 * colSums(matrix(utils::tail(new, days / h), 1 / h))
}

exact_fit <- function(y, ...) {
  fit_sir(y, "incidence", family = "gaussian", repair = FALSE, ...)
}

term <- function(fit, name) {
  table <- tidy(fit)
  table$estimate[match(name, table$term)]
}

test_that("R0 and the growth rate obey the Euler-Lotka equation", {
  for (rate in c(-0.05, 0.05, 0.2)) {
    y <- 1000 * exp(rate * 1:30)
    for (sd in c(1, 2.5, 5)) {
      fit <- exact_fit(y, generation_time = c(mean = 5, sd = sd),
                       fixed = c(N = 1e13))
      shape <- (5 / sd)^2
      expect_close(term(fit, "growth_rate"), rate, 1e-4)
      expect_close(term(fit, "R0"), (1 + rate * 5 / shape)^shape, 4e-3)
    }
    p <- c(0.1, 0.4, 0.3, 0.2)
    fit <- exact_fit(y, generation_time = c(0, p), fixed = c(N = 1e13))
    expect_close(term(fit, "R0"), 1 / sum(p * exp(-rate * 1:4)), 1e-5)
  }
})

test_that("an exponential generation time is the SIR model", {
  path <- desolve_path(c(0.4, 0.3), 0.2, 1e5, 5e-4, 90, changes = 20)
  exponential <- c(mean = 5, sd = 5)
  ours <- simulate_sir(
    c(0.4, 0.3), N = 1e5, i0 = 5e-4, days = 90, changes = 20,
    generation_time = exponential
  )[-1, ]
  for (column in c("S", "I", "R", "incidence", "removals")) {
    expect_close(ours[[column]], path[[column]], 0.01)
  }
  fit <- exact_fit(path$incidence, generation_time = exponential, changes = 20)
  expect_close(coef(fit), c(wave_truth, 0.3), 0.005)
})

test_that("a whole wave gives R0, N, the peak and the final size", {
  y <- fine_renewal(function(time) 2, 150, 110, week_late)
  fit <- exact_fit(y, generation_time = generation, delay = week_late)
  expect_close(term(fit, c("R0", "N")), c(2, 1e6), 0.004)
  outcomes <- outcome(fit, c("peak_size", "final_size"))
  attack <- stats::uniroot(function(z) z + expm1(-2 * z), c(0.1, 1))$root
  expect_close(outcomes, c(max(y), 1e6 * attack), 0.004)
  weekly <- exact_fit(colSums(matrix(y[1:105], 7)), period = 7,
                      generation_time = generation, delay = week_late)
  expect_close(coef(weekly), coef(fit), 0.01)
})

test_that("with a delay, a change is dated by infection", {
  lockdown <- function(time) if (time < 70) 2 else 0.7
  mean <- fine_renewal(lockdown, 120, 80, week_late)
  y <- withr::with_seed(1, stats::rnbinom(80, 100, mu = mean))
  fit <- fit_sir(
    y, generation_time = generation, delay = week_late, changes = "auto"
  )
  expect_length(fit$changes, 1)
  expect_lte(abs(fit$changes - 30), 1)
  susceptible <- 1 - cumsum(fine_renewal(lockdown, 120, 120))[c(50, 90)] / 1e6
  band <- predict(fit, "reproduction", "confidence")[c(10, 50), ]
  expect_inside(c(2, 0.7) * susceptible, band[c("conf.low", "conf.high")])
  expect_no_error(use_all_methods(fit))
})

test_that("a delay convolves the infections of SIR and SEIR", {
  p <- c(0.05, 0.1, 0.2, 0.3, 0.2, 0.1, 0.05)
  late <- function(path) c(stats::filter(-diff(path$S), p, sides = 1))[-(1:29)]
  sir <- desolve_path(0.4, 0.2, 1e6, 1e-7, 150)
  expect_close(coef(exact_fit(late(sir), delay = p)),
               c(0.4, 0.2, 1e6, sir$I[30] / 1e6), 1e-3)
  seir <- desolve_path(0.6, 0.2, 1e6, 1e-7, 180, sigma = 0.3)
  fit <- exact_fit(late(seir), delay = p, model = "seir",
                   fixed = c(sigma = 0.3, gamma = 0.2))
  expect_close(coef(fit)[c("beta", "N")], c(0.6, 1e6), 1e-3)
})

test_that("imported cases explain an outbreak whose R is one half", {
  data <- utils::read.csv(test_path("fixtures", "imported.csv"))
  fit <- fit_sir(data, time = "day", count = "local", imported = "imported",
                 fixed = c(infectious_period = 5))
  expect_close(term(fit, "R0"), 0.5, 0.05)
  expect_inside(0.5, confint(fit, "R0"))
  expect_lt(confint(fit, "R0")[2], 1)
  expect_false(identified(fit)[["N"]])
  expect_true(fit$converged)
  expect_no_error(use_all_methods(fit))
})

test_that("imported cases can set off a wave that uses up its population", {
  imported <- c(numeric(10), rep(5, 20), numeric(90))
  p <- c(0.1, 0.2, 0.4, 0.2, 0.1)
  local <- numeric(120)
  for (day in 6:120) {
    force <- 1.5 * sum(p * (local + imported)[day - 1:5]) / 2e4
    local[day] <- (2e4 - sum(local)) * -expm1(-force)
  }
  fit <- exact_fit(local, imported = imported, generation_time = c(0, p))
  expect_close(term(fit, c("R0", "N")), c(1.5, 2e4), 1e-4)
  expect_close(outcome(fit, "final_size"), sum(local), 1e-3)
})

test_that("incomplete last reports are not taken for a fall", {
  y <- wave_counts(noise = "none", days = 45)
  shares <- c(0.95, 0.8, 0.6, 0.3)
  seen <- y * c(rep(1, 41), shares)
  fit <- exact_fit(seen, complete = shares)
  expect_close(coef(fit), wave_truth, 1e-3)
  expect_close(fitted(fit), seen, 1e-4)
  expect_close(predict(fit)$estimate, y, 1e-4)
})

test_that("an uncertain share adds to a report's dispersion", {
  y <- c(10, 14, 9)
  series <- list(from = 0:2 + 0, to = 1:3 + 0, y = y, share = c(1, 0.8, 0.5),
                 share_sd = c(0, 0.1, 0.3))
  problem <- new_problem(series, family = "negbin")
  problem$dispersion <- 0.05
  size <- 1 / (0.05 + series$share_sd^2)
  expect_equal(cpp_log_likelihood(problem, c(11, 12, 7)),
               sum(stats::dnbinom(y, size, mu = c(11, 12, 7), log = TRUE)))
})

test_that("settings that contradict each other are refused, with the cure", {
  y <- wave_counts()
  renewal <- function(...) fit_sir(y, generation_time = generation, ...)
  expect_refused(renewal(fixed = c(gamma = 0.2)), "give one of them")
  expect_refused(renewal(fixed = c(infectious_period = 5)), "give one of them")
  expect_refused(renewal(model = "seir"), "latent period")
  expect_refused(renewal(discrete = TRUE), "discrete")
  expect_error(fit_sir(y[1:10], delay = c(mean = 14, sd = 4)), "longer series",
               class = "sirpars_error_too_few")
  groups <- data.frame(time = 1:90, count = y, group = rep(1:2, each = 90))
  expect_refused(
    fit_sir(groups, by = "group", model = "seir", generation_time = generation),
    "latent period"
  )
  expect_refused(simulate_sir(0.4, 0.2, generation_time = generation), "gamma")
  expect_refused(
    simulate_sir(0.4, 0.2, 1e3, method = "stochastic", delay = week_late),
    "continuous"
  )
})
