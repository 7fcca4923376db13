# Each model's states and summed flows from deSolve. `beta` has a value for each
# period between `changes`.
desolve_path <- function(beta, gamma, N, i0, days, sigma = NULL, omega = 0,
                         exposed_ratio = 0, changes = NULL) {
  testthat::skip_if_not_installed("deSolve")
  flows <- function(time, x, beta) {
    infections <- beta * x[["S"]] * x[["I"]] / N
    onsets <- if (is.null(sigma)) infections else sigma * x[["E"]]
    removals <- gamma * x[["I"]]
    list(c(
      omega * x[["R"]] - infections, infections - onsets, onsets - removals,
      removals - omega * x[["R"]], onsets, removals
    ))
  }
  first <- N * i0 * c(E = exposed_ratio, I = 1)
  state <- c(S = N - sum(first), first, R = 0, incidence = 0, removals = 0)
  path <- matrix(NA, days, 6, dimnames = list(NULL, names(state)))
  for (day in seq_len(days)) {
    state[5:6] <- 0
    state <- path[day, ] <- deSolve::ode(
      state, 0:1, flows, beta[1 + sum(changes < day)], rtol = 1e-12,
      atol = c(rep(1e-100, 4), 1e-30, 1e-30), hini = 1e-6
    )[2, -1]
  }
  as.data.frame(path)
}

# The reports of a wave with R0 = 2, or with any of its settings replaced.
wave_counts <- function(..., seed = 1) {
  usual <- list(
    beta = 0.4, gamma = 0.2, N = 1e5, i0 = 5e-4, days = 90, noise = "poisson"
  )
  settings <- utils::modifyList(usual, list(...))
  withr::with_seed(seed, do.call(simulate_sir, settings)$count[-1])
}

wave_truth <- c(beta = 0.4, gamma = 0.2, N = 1e5, i0 = 5e-4)

dated <- function(count, step = 1) {
  time <- days_from("2021-03-01", length(count), step)
  as_cases(data.frame(time, count), "time", "count", type = "incidence")
}

# Every element within a relative tolerance, and not merely their mean.
expect_close <- function(actual, expected, tolerance) {
  testthat::expect_length(actual, length(expected))
  testthat::expect_lt(max(abs(actual / expected - 1)), tolerance)
}

expect_inside <- function(values, ends) {
  testthat::expect_true(all(ends[, 1] <= values & values <= ends[, 2]))
}

identified <- function(fit) {
  diagnosis <- diagnose(fit)
  stats::setNames(diagnosis$identified, diagnosis$parameter)
}

outcome <- function(fit, terms) {
  outcome_intervals(specified(fit))[terms, "estimate"]
}

finding_names <- function(fit) names(attr(diagnose(fit), "findings"))

printed <- function(x) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))
}

# Calls each method of a fit, and returns what they give.
use_all_methods <- function(fit, term = "R0") {
  list(
    print = printed(fit), summary = printed(summary(fit)), coef = coef(fit),
    vcov = vcov(fit), confint = confint(fit), logLik = logLik(fit),
    deviance = deviance(fit), nobs = nobs(fit), fitted = fitted(fit),
    residuals = residuals(fit), predict = predict(fit, horizon = 2),
    simulate = simulate(fit, seed = 1), profile = profile(fit, term),
    update = coef(suppressMessages(update(fit))), tidy = tidy(fit),
    glance = glance(fit), augment = augment(fit), diagnose = diagnose(fit),
    plot = length(ggplot2::ggplot_build(ggplot2::autoplot(fit))$data)
  )
}

quiet_fit <- function(...) suppressMessages(fit_sir(...))
