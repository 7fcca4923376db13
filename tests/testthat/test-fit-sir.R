test_that("exact reports of each type give back their parameters", {
  withr::local_seed(1)
  for (run in 1:40) {
    gamma <- stats::runif(1, 0.05, 0.6)
    truth <- c(
      beta = gamma * stats::runif(1, 1.3, 6), gamma = gamma,
      N = 10^stats::runif(1, 3, 8), i0 = 10^stats::runif(1, -6, -2)
    )
    type <- c("incidence", "cumulative", "prevalence", "removals")[run %% 4 + 1]
    days <- ceiling(2.5 * log(1 / truth[[4]]) / (truth[[1]] - gamma)) + 10
    path <- do.call(simulate_sir, c(as.list(truth), days = days, type = type))
    cases <- as_cases(path$count[-1], type = type)
    fit <- fit_sir(cases, family = "gaussian", repair = FALSE)
    expect_close(coef(fit)[1:3], truth[1:3], 1e-3)
  }
})

test_that("each family's optimum and likelihood are those of optim()", {
  y <- wave_counts(noise = "negbin", size = 20)
  curve <- function(p) {
    desolve_sir(p[1], p[2], p[3], p[3] * p[4], 0:90)$S |> diff() |> abs()
  }
  densities <- list(
    poisson = function(mean, p) stats::dpois(y, mean, log = TRUE),
    negbin = function(mean, p) stats::dnbinom(y, p[5], mu = mean, log = TRUE),
    gaussian = function(mean, p) {
      stats::dnorm(y, mean, sqrt(mean((y - mean)^2)), log = TRUE)
    }
  )
  for (family in names(densities)) {
    fit <- fit_sir(y, family = family)
    ours <- unname(c(coef(fit), stats::na.omit(glance(fit)$size)))
    log_lik <- function(p) sum(densities[[family]](curve(exp(p)), exp(p)))
    expect_equal(as.numeric(logLik(fit)), log_lik(log(ours)), tolerance = 1e-7)
    theirs <- stats::optim(
      log(ours), log_lik, control = list(fnscale = -1, maxit = 60)
    )
    expect_lt(theirs$value - as.numeric(logLik(fit)), 1e-4)
  }
})

test_that("every model's derivatives agree with numDeriv", {
  skip_if_not_installed("numDeriv")
  y <- wave_counts(days = 40)
  series <- list(from = 0:39 + 0, to = 1:40 + 0, y = y)
  extras <- list(sir = NULL, seir = c(0.7, 1.5), sirs = 0.03)
  cases <- expand.grid(
    model = names(extras), family = c("gaussian", "poisson", "negbin"),
    discrete = c(FALSE, TRUE), stringsAsFactors = FALSE
  )
  for (row in seq_len(nrow(cases))) {
    problem <- do.call(new_problem, c(list(series, changes = 25), cases[row, ]))
    problem$dispersion <- if (problem$family == "negbin") 0.1 else 0
    theta <- c(0.45, 0.22, 9e4, 6e-4, extras[[problem$model]], 0.3)
    at <- function(p) cpp_loss_grid(problem, cbind(p * theta))[1, ]
    unit <- rep(1, length(theta))
    expect_equal(
      at(unit)[-1] * theta, numDeriv::grad(function(p) at(p)[1], unit),
      tolerance = 1e-5
    )
    expect_equal(
      cpp_loss_hessian(problem, theta) * tcrossprod(theta),
      numDeriv::jacobian(function(p) at(p)[-1] * theta, unit), tolerance = 1e-5
    )
  }
})

test_that("any set of parameters can be held", {
  y <- wave_counts(noise = "none")
  sets <- lapply(1:3, utils::combn, x = 4, simplify = FALSE)
  for (held in unlist(sets, recursive = FALSE)) {
    fit <- fit_sir(y, family = "gaussian", fixed = wave_truth[held])
    expect_identical(coef(fit)[held], wave_truth[held])
    expect_close(coef(fit), wave_truth, 1e-4)
    expect_true(all(vcov(fit)[held, ] == 0))
  }
  fit <- fit_sir(wave_counts(), fixed = c(infectious_period = 4))
  expect_identical(coef(fit)[["gamma"]], 0.25)
})

test_that("scaling the counts scales N alone", {
  y <- wave_counts()
  plain <- coef(fit_sir(y, family = "gaussian"))
  for (scale in c(1e-6, 1e6)) {
    scaled <- coef(fit_sir(y * scale, family = "gaussian"))
    expect_close(scaled, plain * c(1, 1, scale, 1), 1e-4)
  }
})

test_that("weekly, uneven and missing reports give the daily parameters", {
  y <- wave_counts(noise = "none", days = 91)
  fit <- function(...) coef(fit_sir(..., family = "gaussian", repair = FALSE))
  expect_close(fit(colSums(matrix(y, 7)), period = 7), wave_truth, 1e-4)
  expect_close(fit(replace(y, c(1, 10:25, 40, 91), NA)), wave_truth, 1e-4)
  days <- c(0, cumsum(rep(c(2, 7, 1, 5), 6)))
  totals <- data.frame(time = days, count = cumsum(c(0, y))[days + 1])
  expect_close(fit(totals, "cumulative")[1:2], wave_truth[1:2], 1e-3)
})

test_that("weekday effects are found where they are, and seldom elsewhere", {
  effects <- c(1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6)
  fit <- fit_sir(dated(wave_counts(weekday = effects)))
  expect_named(summary(fit)$weekday[c(1, 7)], c("Mon", "Sun"))
  expect_close(summary(fit)$weekday, effects, 0.04)
  expect_lt(AIC(fit), AIC(update(fit, weekday = FALSE)))
  found <- vapply(1:100, function(seed) {
    y <- wave_counts(noise = "negbin", seed = seed)
    length(fit_sir(y, intervals = FALSE)$problem$effects) > 0
  }, NA)
  expect_lte(sum(found), 6)
})

test_that("a long run of leading zeros leaves the rates as they were", {
  y <- wave_counts(i0 = 1e-6, N = 1e6, days = 130)
  padded <- fit_sir(c(numeric(300), y))
  expect_close(coef(padded)[1:3], coef(fit_sir(y))[1:3], 0.02)
})

test_that("every width of vector lane gives the same fit", {
  withr::defer(cpp_limit_lanes(8))
  y <- wave_counts(noise = "negbin", size = 50)
  tables <- lapply(c(2, 4, 8), function(lanes) {
    expect_lte(cpp_limit_lanes(lanes), lanes)
    tidy(fit_sir(y))
  })
  expect_equal(tables[[2]], tables[[1]], tolerance = 1e-5)
  expect_equal(tables[[3]], tables[[1]], tolerance = 1e-5)
})

test_that("bad input gets a classed error that names the argument", {
  y <- wave_counts()
  expect_error(fit_sir(1:3 * c(1, 5, 1)), class = "sirpars_error_too_few")
  expect_error(fit_sir(numeric(30)), class = "sirpars_error_no_cases")
  expect_refused(fit_sir(c(y, Inf)), "nfinite")
  expect_refused(fit_sir(letters), "`data`")
  expect_refused(fit_sir(y, model = "sis"), "`model`")
  expect_refused(fit_sir(y, family = "gamma"), "`family`")
  expect_refused(fit_sir(y, fixed = 0.2), "`fixed`")
  expect_refused(fit_sir(y, fixed = c(gamma = -1)), "gamma")
  expect_refused(fit_sir(y, fixed = c(i0 = 1)), "i0")
  expect_refused(fit_sir(y, fixed = c(N = 10)), "`N` is fixed at 10")
  expect_refused(fit_sir(y, fixed = wave_truth), "nothing is left")
  both <- c(gamma = 1, infectious_period = 1)
  expect_refused(fit_sir(y, fixed = both), "twice")
  expect_refused(fit_sir(y, start = c(delta = 1)), "`start`")
  expect_refused(fit_sir(y, N = 1e5), "fixed = c\\(N")
  expect_refused(fit_sir(y, level = 95), "`level`")
  expect_refused(fit_sir(y, famly = "poisson"), "famly")
  expect_refused(fit_sir(y[1:10], weekday = TRUE), "two weeks")
  expect_warning(fit_sir(cumsum(y)), "cumulative", class = "sirpars_warning")
})
