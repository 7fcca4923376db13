korea <- paper_data("south_korea")
people <- 51.78e6
table_one <- c(0.4850, 0.3979)

korea_rates <- function(x, ...) {
  unname(coef(pars_vanwyk(x, people, S0 = 0.9998 * people, ...))[1:2])
}

test_that("fits to cumulative cases give Table 1, under either convention", {
  total <- cumsum(korea$smoothed) / people
  optimum <- function(curve) {
    model <- function(beta, gamma, i0) {
      curve(desolve_sir(beta, gamma, 1, i0, 0:160))
    }
    coef(nls(
      total ~ model(beta, gamma, i0),
      start = list(beta = 0.485, gamma = 0.3979, i0 = 2e-4),
      control = list(nDcentral = TRUE)
    ))
  }
  # The check values sum the model's daily rates, and so leave out I0.
  summed <- optimum(function(path) cumsum(path$rate))
  expect_digits(summed[[1]], 0.4931, 4)
  # The optimum is 0.40475, which an optimiser's last step rounds either way.
  expect_true(round(summed[[2]], 4) %in% c(0.4047, 0.4048))
  expect_digits(summed[[3]], 0.000203, 6)
  fit <- coef(pars_senel(total * people, gamma = NULL, N = people))
  ratios <- fit[names(summed)] / optimum(function(path) 1 - path$S)
  expect_digits(ratios, c(1, 1, 1), 3)
})

test_that("the derivative form gives the check values for South Korea", {
  smoothed <- korea_rates(korea$smoothed)
  expect_digits(smoothed, c(0.5208, 0.4302), 4)
  expect_digits(100 * (smoothed / table_one - 1), c(7.4, 8.1), 1)
  raw <- korea_rates(korea$count)
  expect_digits(raw, c(0.7286, 0.6440), 4)
  expect_digits(100 * (raw / table_one - 1), c(50, 62), 0)
  exact <- desolve_sir(0.4850, 0.3979, people, 2e-4 * people, 0:160)
  expect_digits(korea_rates(exact$rate), c(0.4813, 0.3956), 4)
})

test_that("the integral form is within 0.5% of Table 1 on raw counts", {
  rates <- korea_rates(korea$count, form = "integral")
  expect_digits(rates, c(0.4826, 0.3961), 4)
  expect_lt(max(abs(rates / table_one - 1)), 0.005)
})

test_that("the closed form equals oversampling done the long way", {
  rows <- setdiff(20:119, c(59, 60))
  for (M in c(1, 3, 16)) {
    q <- approx(0:160, korea$count, 0:(160 * M) / M)$y
    Y <- q / ((cumsum(q) - q) / M - people)
    at <- (rows - 1) * M + 1
    X <- cbind(-q[at] / people, -Y[at])
    estimate <- pars_vanwyk(
      korea$count, people, oversample = M, from = 20, to = 120, censor = 60
    )
    expect_equal(
      c(estimate$estbeta, estimate$estgamma), qr.solve(X, M * diff(Y)[at])
    )
    scaled <- scale(X, center = FALSE)
    expect_equal(estimate$condition, kappa(scaled, exact = TRUE))
  }
})

test_that("the integral form equals a regression on trapezoid sums", {
  area <- function(x) cumsum(x) - (x + x[1]) / 2
  Q <- area(korea$count)
  Y <- korea$count / (Q - people)
  fit <- lm(Y ~ I(-Q / people) + I(-area(Y)), subset = setdiff(20:120, 60))
  estimate <- pars_vanwyk(
    korea$count, people, form = "integral", from = 20, to = 120,
    censor = seq_along(Y) == 60
  )
  expect_equal(unname(coef(estimate)[1:2]), unname(coef(fit)[-1]))
})

test_that("the recursive path holds the estimate from each day's data", {
  skip_on_cran()
  for (form in c("derivative", "integral")) {
    estimate <- pars_vanwyk(korea$smoothed, people, form = form)
    earlier <- pars_vanwyk(korea$smoothed[1:90], people, form = form)
    expect_equal(unlist(estimate$path[90, 2:4]), coef(earlier))
    expect_identical(estimate$path$beta[1:2], c(NA_real_, NA_real_))
    expect_gt(estimate$path$condition[20], 20 * estimate$condition)
    expect_plotted(estimate, earlier$estbeta)
    expect_output(print(estimate), paste(form, "form"))
  }
})

test_that("the averaging estimator recovers beta, with or without prevalence", {
  path <- desolve_sir(0.3, 0.1, 1e6, 1000, 0:120)
  run <- function(...) pars_vanwyk(path$rate, 1e6, 999000, "integral", ...)
  expect_equal(run(prevalence = path$I)$averaged_beta, 0.3, tolerance = 1e-3)
  expect_equal(run(prevalence = 2 * path$I)$averaged_beta, 0.15,
               tolerance = 1e-3)
  expect_equal(run()$averaged_beta, 0.3, tolerance = 2e-3)
})

test_that("a missing day is bridged, and a message says so", {
  path <- desolve_sir(0.3, 0.1, 1e6, 100, 0:120)
  expect_message(
    estimate <- pars_vanwyk(replace(path$rate, 40, NA), 1e6, form = "integral"),
    class = "sirpars_message_interpolated"
  )
  expect_equal(estimate$estbeta, 0.3, tolerance = 5e-3)
})

test_that("the integral form's intervals cover, and are not too wide", {
  skip_on_cran()
  set.seed(1)
  expected <- -diff(desolve_sir(0.3, 0.2, 1e5, 50, 0:150)$S)
  truth <- c(0.3, 0.2, 1.5)
  for (noise in c("poisson", "negbin", "autocorrelated")) {
    series <- add_noise(expected, noise, replicates = 150)
    tables <- apply(series, 2, function(x) {
      tidy(pars_vanwyk(x, 1e5, 1e5 - 50, "integral"))
    })
    column <- function(name) vapply(tables, `[[`, truth, name)
    covered <- column("conf.low") < truth & truth < column("conf.high")
    expect_gt(min(rowMeans(covered)), 0.88)
    excess <- median(column("std.error")[1, ]) / sd(column("estimate")[1, ])
    expect_lt(excess, if (noise == "autocorrelated") 2 else 1.25)
  }
})

test_that("Fieller's limits solve their equation, or are unbounded", {
  spread <- matrix(c(4, 3, 3, 3) / 1000, 2)
  for (R0 in fieller_limits(c(0.3, 0.2), spread)) {
    contrast <- c(1, -R0)
    expect_equal((0.3 - R0 * 0.2)^2, c(contrast %*% spread %*% contrast))
  }
  expect_identical(fieller_limits(c(0.3, 0.02), spread)[2], Inf)
})

test_that("alpha sets the level, and a short series has no intervals", {
  run <- function(x, N, ...) pars_vanwyk(x, N, form = "integral", ...)
  expect_lt(
    run(korea$count, people, alpha = 0.5)$upperbeta,
    run(korea$count, people)$upperbeta
  )
  short <- run(c(10, 40, 90, 70, 25, 5), 400)
  expect_identical(short$lowerbeta, NA_real_)
  expect_output(print(short), "too few days")
})

test_that("bad input is refused by name", {
  x <- korea$count
  expect_refused(pars_vanwyk(cumsum(x), people), "running totals")
  expect_refused(pars_vanwyk(numeric(20), people), "no cases")
  expect_refused(pars_vanwyk(x, 1e30), "singular")
  expect_refused(pars_vanwyk(1:3, people), "at least 4")
  expect_refused(pars_vanwyk(x, -1), "`N`")
  expect_refused(pars_vanwyk(x, people, 2 * people), "S0")
  expect_refused(pars_vanwyk(x, people, form = "both"), "form")
  expect_refused(pars_vanwyk(x, people, oversample = 0), "oversample")
  expect_refused(pars_vanwyk(x, people, from = 9, to = 2), "`to`")
  expect_refused(pars_vanwyk(x, people, from = 2, to = 4), "at least 4")
  expect_refused(pars_vanwyk(x, people, censor = 200), "censor")
  expect_refused(pars_vanwyk(x, people, prevalence = 1:5), "same length")
  expect_warning(
    pars_vanwyk(cumsum(x)[1:60], 10 * people, form = "integral"),
    class = "sirpars_warning_cumulative"
  )
  expect_warning(
    pars_vanwyk(x[1:10], people, form = "integral"),
    class = "sirpars_warning_negative_rate"
  )
})
