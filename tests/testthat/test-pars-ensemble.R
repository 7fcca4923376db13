test_that("the susceptibles' ensemble summarises the single estimates", {
  set.seed(1)
  path <- desolve_sir(0.4, 1 / 15, 7501, 10, 0:40)
  series <- add_noise(path$net_rate, "vanwyk", level = path$I, replicates = 50)
  run <- function(threads) {
    ensemble_estimates(
      series, estimate_susceptibles, 0.4, 1 / 15, 7501, 7491, 10,
      rule = "corrected", truth = list(S3 = path$S, S0_13 = 7491),
      threads = threads
    )
  }
  singles <- apply(series, 2, function(x) {
    estimate_susceptibles(x, 0.4, 1 / 15, 7501, 7491, 10, rule = "corrected")$S3
  })
  ensemble <- run(2)
  table <- tidy(ensemble)
  expect_equal(table$bias[table$term == "S3"], rowMeans(singles) - path$S)
  expect_equal(table$variance[table$term == "S3"], apply(singles, 1, var))
  expect_equal(table$n[table$term == "S0_13"], c(0, rep(50, 40)))
  expect_equal(ensemble$draws[, "S3"], singles[41, ])
  expect_identical(run(1), ensemble)
  expect_plotted(ensemble, rowMeans(singles)[41])
  expect_output(print(ensemble), "50 series, at time 40")
})

test_that("threads and plain calls agree, and both report failed series", {
  set.seed(2)
  expected <- desolve_sir(0.3, 0.2, 1e5, 50, 0:150)$rate
  series <- add_noise(expected, "negbin", replicates = 20)
  series[, 3] <- 10 * series[, 3]
  run <- function(estimator, ...) {
    expect_warning(
      ensemble <- ensemble_estimates(
        series, estimator, N = 1e5, form = "integral", truth = c(beta = 0.3)
      ),
      "1 of 20 series failed"
    )
    ensemble
  }
  threaded <- run(pars_vanwyk)
  plain <- run(function(...) pars_vanwyk(...))
  expect_equal(threaded$draws, plain$draws)
  expect_equal(tail(tidy(threaded), 3), tidy(plain), ignore_attr = TRUE)
  expect_equal(plain$estbeta, mean(plain$draws[-3, "beta"]))
  expect_match(plain$problems$error[3], "add up to")
  bars <- ggplot2::layer_data(ggplot2::autoplot(plain, terms = "beta"))
  expect_equal(sum(bars$count), 19)
})

test_that("a small variance about a large mean keeps its digits", {
  series <- rbind(1e12 + 1:100, 0)
  table <- tidy(ensemble_estimates(series, function(x) c(first = x[1])))
  expect_equal(table$variance, var(1:100))
})

test_that("bad input is refused by name", {
  series <- matrix(1:20, 10)
  run <- function(x, ...) ensemble_estimates(x, pars_vanwyk, ...)
  expect_refused(run(1:10, N = 1000), "matrix")
  expect_refused(run(replace(series, 3, NA), N = 1000), "complete")
  expect_refused(run(series, N = 10), "add up to")
  expect_refused(run(series, N = 1000, truth = c(delta = 1)), "truth")
  expect_refused(run(series, N = 1000, truth = list(beta = 1:3)), "truth")
  expect_refused(run(series, N = 1000, threads = 0), "threads")
})
