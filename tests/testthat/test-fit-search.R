# Problems of each kind that the search meets, each with a parameter vector.
search_cases <- function() {
  series <- list(from = 0:39 + 0, to = 1:40 + 0, y = wave_counts(days = 40))
  make <- function(..., extras = NULL, lags = list(NULL, NULL)) {
    problem <- do.call(with_lags, c(list(new_problem(series, ...)), lags))
    if (!is.null(lags[[1]])) problem$fixed[["gamma"]] <- 1 / lags[[1]]$mean
    problem$dispersion <- if (problem$family == "negbin") 0.1 else 0
    list(problem = problem, theta = c(0.45, 0.2, 9e4, 6e-4, extras))
  }
  generation <- check_distribution(c(mean = 5, sd = 4), "generation_time")
  delay <- check_distribution(c(mean = 4, sd = 2), "delay")
  imported <- replace(series, "y", list(rep(c(6, 0), each = 20)))
  list(
    make(), make(family = "poisson", discrete = TRUE),
    make(family = "negbin", observed = "prevalence", fixed = c(N = 9e4)),
    make("seir", family = "negbin", changes = 25, extras = c(0.7, 1.5, 0.3)),
    make("sirs", fixed = c(i0 = 6e-4), extras = 0.03),
    make(family = "negbin", lags = list(generation, delay)),
    make(family = "poisson", changes = 20.5, extras = 0.3,
         lags = list(generation, NULL, imported)),
    make("seir", extras = c(0.7, 1.5), lags = list(NULL, delay)),
    make(family = "negbin", lags = list(NULL, delay, imported))
  )
}

# Half the deviance at an offset in the search's coordinates, from R's densities
# and the scalar solver.
plain_loss <- function(offset, case) {
  problem <- case$problem
  theta <- cpp_search_point(problem, case$theta, offset)$theta
  mean <- cpp_expected(problem, theta)
  if (problem$family == "gaussian") {
    return(sum((problem$y - mean)^2) / 2)
  }
  size <- 1 / problem$dispersion
  if (size == Inf) sum(mean - problem$y * log(mean)) else
    sum((problem$y + size) * log(mean + size) - problem$y * log(mean))
}

test_that("the search's gradient and curvature are those of numDeriv", {
  skip_if_not_installed("numDeriv")
  withr::defer(cpp_limit_lanes(8))
  for (case in search_cases()) {
    free <- is.na(case$problem$fixed)
    zero <- 0 * case$theta
    loss <- function(x, case) plain_loss(replace(zero, free, x), case)
    steps <- list(eps = 1e-3, r = 3)
    gradient <- numDeriv::grad(
      loss, zero[free], case = case, method.args = steps
    )
    # Gauss-Newton's curvature is the Hessian where there are no residuals.
    exact <- case
    exact$problem$y <- cpp_expected(case$problem, case$theta)
    hessian <- numDeriv::hessian(
      loss, zero[free], case = exact, method.args = steps
    )
    for (lanes in c(2, 4, 8)) {
      cpp_limit_lanes(lanes)
      at <- function(case) cpp_search_point(case$problem, case$theta, zero)
      expect_close(at(case)$gradient[free], gradient, 1e-4)
      scale <- sqrt(tcrossprod(diag(hessian)))
      error <- at(exact)$curvature[free, free] - hessian
      expect_lt(max(abs(error) / scale), 1e-4)
    }
  }
})

test_that("steps that span several reports give the same gradient", {
  withr::defer(cpp_limit_lanes(8))
  for (case in search_cases()) {
    # Gaps cut the runs of reports short.
    for (name in c("from", "to", "y")) {
      case$problem[[name]] <- case$problem[[name]][-c(3, 10:11, 19)]
    }
    for (lanes in c(2, 8)) {
      cpp_limit_lanes(lanes)
      gradient <- function(roughness) {
        zero <- 0 * case$theta
        cpp_search_point(case$problem, case$theta, zero, roughness)$gradient
      }
      expect_equal(gradient(1.5), gradient(1), tolerance = 1e-4)
    }
  }
})

test_that("the optimum does not depend on the unit of time", {
  in_units <- function(time, count, unit, ...) {
    fit <- fit_sir(data.frame(time = time / unit, count), ..., weekday = FALSE,
                   repair = FALSE, intervals = FALSE)
    rates <- !names(coef(fit)) %in% c("N", "i0", "exposed_ratio")
    c(coef(fit) / unit^rates, logLik(fit))
  }
  sparse <- utils::read.csv(test_path("fixtures", "sparse-prevalence.csv"))
  # The second and third are best fitted with gamma on a bound.
  symmetric <- round(500 * exp(-((1:60 - 30) / 9)^2))
  fits <- list(
    function(unit) {
      in_units(sparse$day, sparse$ill, unit, "prevalence", fixed = c(N = 260))
    },
    function(unit) in_units(1:60, rev(wave_counts(days = 60)), unit),
    function(unit) in_units(1:60, symmetric, unit, family = "poisson"),
    function(unit) {
      y <- wave_counts(model = "sirs", omega = 0.01, days = 300)
      in_units(1:300, y, unit, model = "sirs")
    }
  )
  for (fit in fits) {
    days <- fit(1)
    for (unit in c(1 / 24, 14, 365)) {
      expect_true(all(abs(fit(unit) - days) <= 1e-3 * abs(days)))
    }
  }
})

test_that("a descent that stalls against impossible paths has not converged", {
  # Daily steps cannot make so sudden a burst without infecting too many.
  burst <- c(1, 0, 1, 2, 3000, 10, 2, 1, 0, 0, 0, 0)
  fit <- fit_sir(burst, family = "gaussian", discrete = TRUE, changes = 8,
                 repair = FALSE, intervals = FALSE)
  at <- cpp_loss_grid(fit$problem, cbind(fit$theta))
  expect_gt(max(abs(at[-1] * fit$theta)), 0.1 * at[1])
  expect_false(fit$converged)
})

test_that("a long series gives the optimum of all its reports", {
  truth <- c(beta = 0.01, gamma = 0.005, N = 1e6, i0 = 5e-4)
  y <- do.call(wave_counts, c(as.list(truth), days = 4000, noise = "none"))
  fit <- function(y) coef(fit_sir(y, family = "gaussian", intervals = FALSE))
  expect_close(fit(replace(y, seq(2, 4000, 3), NA)), truth, 1e-4)
  short <- wave_counts(noise = "none", days = 200)
  expect_close(fit(c(short, numeric(20000))), wave_truth, 1e-4)
})

test_that("changes are found in New York's first 1,000 days", {
  y <- utils::read.csv(data_file("nyc-cases-by-day.csv"))$CASE_COUNT[1:1000]
  for (fixed in list(NULL, c(infectious_period = 5))) {
    fit <- quiet_fit(y, changes = "auto", fixed = fixed, intervals = FALSE)
    expect_gte(length(fit$problem$changes), 1)
  }
})

test_that("the final size of daily steps is where the steps end", {
  path <- simulate_sir(1, 0.5, 1e6, 1e-5, 400, method = "discrete")
  fit <- fit_sir(path$count[2:31], family = "gaussian", discrete = TRUE)
  expect_close(outcome(fit, "final_size"), 1e6 - path$S[401], 1e-5)
})

test_that("each folder of the core includes only from those before it", {
  source <- test_path("..", "..", "src")
  skip_if_not(dir.exists(file.path(source, "kernel")))
  order <- c("number", "parallel", "model", "observe", "kernel", "search",
             "flows", "infer")
  for (place in seq_along(order)) {
    files <- dir(file.path(source, order[place]), "[.](h|cpp)$",
                 full.names = TRUE)
    lines <- grep('^#include "', unlist(lapply(files, readLines)), value = TRUE)
    used <- unique(sub('^#include "([^/"]*).*', "\\1", lines))
    later <- setdiff(used, order[1:place])
    expect_equal(later, character(), info = order[place])
  }
})
