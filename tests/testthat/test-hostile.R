hostile_shapes <- list(
  flat = function(n) rep(sample(c(0, 1, 7, 1000), 1), n),
  spike = function(n) replace(numeric(n), sample.int(n, 1), 1000),
  spiky = function(n) round(exp(stats::rnorm(n, 1, 4))),
  sparse = function(n) stats::rpois(n, 0.1),
  rising = function(n) round(exp(seq(0, stats::runif(1, 1, 30), length = n))),
  falling = function(n) round(exp(seq(stats::runif(1, 1, 30), 0, length = n))),
  signed = function(n) round(stats::rnorm(n, 5, 50)),
  step = function(n) rep(sample(c(0, 3, 5000), 2), each = n)[seq_len(n) * 2],
  wave = function(n) stats::rpois(n, 500 / cosh(seq(-4, 4, length = n))^2),
  skewed = function(n) {
    time <- seq(-12, 24, length = n)
    round(1e7 / (exp(-time) + exp(time / 2)))
  }
)

hostile_series <- function() {
  n <- sample(c(1:8, 15, 30, 60, 150), 1)
  y <- sample(hostile_shapes, 1)[[1]](n)
  y <- y * sample(c(1, 1, 1, 1, 1e-300, 1e-8, 1e9, 1e15, 1e80, 1e300), 1)
  missing <- sample(c(0, 0, 0, 0.2, 0.9), 1)
  replace(y, stats::runif(n) < missing, NA)
}

any_of <- function(...) sample(c(...), 1)

# Each returns numbers that must not be missing, or else nothing.
hostile_estimators <- list(
  fit_sir = function(y) {
    type <- any_of(case_types)
    if (type == "cumulative" && isTRUE(y[length(y)] <= y[1])) type <- "removals"
    fit <- fit_sir(
      y, type, any_of("sir", "sir", "seir", "sirs"),
      any_of("negbin", "negbin", "poisson", "gaussian"),
      discrete = any_of(FALSE, FALSE, TRUE)
    )
    printed(fit)
    c(coef(fit), fitted(fit), confint(fit))
  },
  changes = function(y) {
    coef(fit_sir(utils::head(y, 20), changes = "auto", max_changes = 1))
  },
  fit_rt = function(y) {
    fit <- fit_rt(y, generation_time = c(mean = 4, sd = 2))
    printed(fit)
    c(coef(fit), confint(fit))
  },
  pars_harris = function(y) {
    fit <- pars_harris(y, any_of("incidence", "removals"), any_of(1, 7))
    c(coef(fit), tidy(fit)$conf.low[1])
  },
  pars_senel = function(y) coef(pars_senel(cumsum(abs(y)))),
  pars = function(y) {
    estimate <- pars(rev(abs(y)), y, cumsum(abs(y)))
    unlist(estimate[c("empbeta", "empgamma", "estbeta", "estgamma")])
  },
  pars_vanwyk = function(y) {
    N <- 3 * sum(abs(y), 1, na.rm = TRUE)
    coef(pars_vanwyk(y, N, form = any_of("derivative", "integral")))[1:2]
  },
  pars_schmitt = function(y) pars_schmitt(y)$estbeta,
  estimate_susceptibles = function(y) {
    table <- estimate_susceptibles(y, 0.4, 0.2, 1e6, I0 = 10)
    # An estimate may be undefined, which is NA, but never NaN or infinite.
    values <- unlist(table)
    ifelse(is.nan(values) | is.infinite(values), NA, 0)
  },
  forecast_cases = function(y) forecast_cases(y, 3)$predicted
)

# "result", the class of a refusal, or else the text of what went wrong.
hostile_outcome <- function(name, y) {
  tryCatch(
    withCallingHandlers(
      if (anyNA(hostile_estimators[[name]](y))) "missing" else "result",
      sirpars_warning = function(w) invokeRestart("muffleWarning"),
      message = function(m) invokeRestart("muffleMessage")
    ),
    sirpars_error = function(e) class(e)[1],
    error = conditionMessage, warning = conditionMessage
  )
}

# Two weeks or more of counts, whatever their shape, which vary and have no gap.
is_ordinary <- function(y) {
  length(y) >= 15 && !anyNA(y) && all(y >= 0 & y < 1e14 & y == round(y)) &&
    sum(y[2:15] > 0) >= 5 && length(unique(y)) > 2
}

# Both tails are there, and the fall is no steeper than the rise, as in SIR.
is_whole_wave <- function(y) {
  peak <- which.max(y)
  rise <- y[1:peak]
  fall <- y[-(1:peak)]
  all(
    y > 0, diff(rise) >= 0, diff(fall) <= 0, length(rise) < length(fall),
    sum(rise < y[peak] / 100) >= 3, sum(fall < y[peak] / 100) >= 3
  )
}

# What an estimator's help page asks for, beyond an ordinary series.
hostile_needs <- list(
  pars = function(y) all(y > 0),
  pars_schmitt = is_whole_wave
)

# A pattern for the outcomes that are right for a series.
right_outcome <- function(name, y) {
  needs <- hostile_needs[[name]] %||% function(y) TRUE
  if (any(is.infinite(y)) || sum(!is.na(y)) < 2) {
    "^sirpars_error_"
  } else if (is_ordinary(y) && needs(y)) {
    "^result$"
  } else {
    "^result$|^sirpars_error_"
  }
}

for (name in names(hostile_estimators)) {
  test_that(paste(name, "takes a wave, and names what spoils one"), {
    withr::local_seed(1)
    wave <- round(simulate_sir(0.6, 0.2, 1e5, 1e-4, days = 70)$I)
    expect_equal(hostile_outcome(name, wave), "result")
    expect_equal(hostile_outcome(name, wave[1]), "sirpars_error_too_few")
    expect_equal(hostile_outcome(name, c(Inf, wave)), "sirpars_error_data")
  })

  test_that(paste(name, "takes any counts, and refuses others by class"), {
    skip_on_cran()
    withr::local_seed(1)
    series <- c(
      replicate(350, hostile_series(), simplify = FALSE),
      lapply(rep(hostile_shapes, 5), function(shape) shape(any_of(15, 30, 60)))
    )
    right <- vapply(series, right_outcome, "", name = name)
    expect_gte(sum(right == "^result$"), 5)
    outcomes <- vapply(series, hostile_outcome, "", name = name)
    wrong <- !mapply(grepl, right, outcomes)
    expect_equal(
      paste(outcomes, vapply(series, deparse1, ""))[wrong], character()
    )
  })
}

test_that("running totals that fall back to nothing are refused", {
  wave <- c(0, 2, 12, 61, 168, 350, 502, 398, 175, 69, 17, 2, 0)
  expect_error(fit_sir(wave, "cumulative"), "`type`", class = "sirpars_error")
})

test_that("a search whose sums overflow still ends", {
  series <- list(from = 0:7 + 0, to = 1:8 + 0, y = rep(c(0, 5e153), each = 4))
  for (model in names(models())) {
    for (discrete in c(FALSE, TRUE)) {
      problem <- new_problem(series, model, discrete = discrete)
      task <- plan_lean(problem, NULL, identity)$task
      expect_length(cpp_fit(list(task), 1L), 1)
    }
  }
  expect_refused(fit_sir(series$y, "incidence"), "change its units")
})
