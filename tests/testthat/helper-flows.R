sir_flows <- list("S -> I" = ~ beta * S * I / N, "I -> R" = ~ gamma * I)

# SIR with further flows, or with some replaced.
sir_with <- function(flows = list(), ...) {
  compartment_model(utils::modifyList(sir_flows, flows), ...)
}

# The compartments and each flow's daily total, from deSolve running the
# formulas as R code. `steps` gives any covariates on each day.
desolve_flows <- function(model, theta, start, days,
                          steps = function(day) NULL) {
  testthat::skip_if_not_installed("deSolve")
  ends <- strsplit(paste0(" ", model$flows, " "), "->")
  moves <- vapply(ends, function(end) {
    (names(start) == trimws(end[2])) - (names(start) == trimws(end[1]))
  }, numeric(length(start)))
  own <- seq_along(start)
  change <- function(t, x, values) {
    t <- min(max(t, values$day - 1 + 1e-10), values$day - 1e-10)
    values <- c(values, as.list(x[own]), t = t)
    rates <- vapply(model$rates, eval, 0, values, asNamespace("stats"))
    list(c(moves %*% rates, rates))
  }
  path <- matrix(0, days, length(start) + length(ends))
  for (day in seq_len(days)) {
    path[day, ] <- deSolve::ode(
      c(start, numeric(length(ends))), day - 1:0, change,
      c(as.list(theta), steps(day), day = day), rtol = 1e-10, atol = 1e-12
    )[2, -1]
    start[] <- path[day, own]
  }
  colnames(path) <- c(names(start), model$flows)
  path
}

# The same columns from simulate_sir().
simulate_all <- function(model, theta, days, ...) {
  flows <- stats::setNames(nm = model$flows)
  path <- simulate_sir(theta, model = model, days = days, observe = flows, ...)
  as.matrix(path[-1, c(model$compartments, flows)])
}

expect_same_path <- function(actual, expected, tolerance = 1e-6) {
  expected <- expected[, colnames(actual)]
  testthat::expect_lt(
    max(abs(actual - expected) / (expected + 1e-3)), tolerance
  )
}

ward_model_flows <- list(
  "S -> I" = ~ beta * S * I / N, "I -> H" = ~ gamma * I, "H -> R" = ~ nu * H
)
ward_model <- function() compartment_model(ward_model_flows)

ward_truth <- c(
  beta = 0.5, gamma = 0.2, nu = 0.1, N = 1e5, i0 = 5e-4, share_ward = 0.05
)
ward_series <- c(cases = "S -> I", ward = "H")

ward_data <- function(seed = 1) {
  path <- withr::with_seed(seed, simulate_sir(
    ward_truth, model = ward_model(), observe = ward_series, days = 70,
    noise = "negbin", size = 100
  ))
  data.frame(date = as.Date("2021-03-01") + 0:69, path[-1, names(ward_series)])
}

early_growth <- c(12, 15, 22, 27, 41, 50, 66, 95, 118, 160, 214, 281)

# A random formula of the functions that models may use.
random_formula <- function(names, depth = 2) {
  if (depth == 0 || stats::runif(1) < 0.25) {
    number <- sample(c(0, 1, 0.3, 2, 1e-8, 1e9), 1)
    return(if (stats::runif(1) < 0.2) number else as.name(sample(names, 1)))
  }
  name <- sample(
    c("*", "*", "*", "+", "-", "/", "^", "min", "exp", "log", "sqrt", "cos"), 1
  )
  parts <- if (name %in% c("exp", "log", "sqrt", "cos")) 1 else 2
  as.call(c(as.name(name), replicate(parts, random_formula(names, depth - 1))))
}

# SIR with up to three random flows, of which some are sound.
random_model <- function() {
  flows <- sir_flows
  for (k in seq_len(sample(3, 1))) {
    ends <- sample(c("S", "I", "R", "A", ""), 2)
    rate <- random_formula(c("S", "I", "R", "N", "t", "a", "b"))
    if (nzchar(ends[1]) && stats::runif(1) < 0.7) {
      rate <- call("*", rate, as.name(ends[1]))
    }
    name <- trimws(paste(ends, collapse = " -> "))
    flows[[name]] <- stats::as.formula(call("~", rate))
  }
  compartment_model(flows)
}

# A model's derived terms at some values of its parameters.
model_terms <- function(model, theta) {
  model$parameters$fixed <- theta[model$parameters$name]
  probe_terms(model$terms, model$parameters, model, 1)$values
}
