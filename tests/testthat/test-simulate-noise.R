test_that("each model has the stated mean and variance at every time", {
  set.seed(1)
  mu <- c(20, 200, 80)
  variances <- list(
    poisson = mu, negbin = mu + mu^2 / 10, lognormal = (mu / 4)^2,
    autocorrelated = mu + (mu / 4)^2, vanwyk = 0.01 * mu
  )
  for (noise in names(variances)) {
    draws <- add_noise(mu, noise, replicates = 40000)
    expect_lt(max(abs(rowMeans(draws) / mu - 1)), 0.01)
    expect_lt(max(abs(apply(draws, 1, var) / variances[[noise]] - 1)), 0.04)
  }
})

test_that("neighbours have the stated correlation", {
  set.seed(2)
  lag_one <- function(x) stats::acf(x, 1, plot = FALSE)$acf[2]
  mu <- rep(1e6, 20000)
  expect_equal(lag_one(log(add_noise(mu, "autocorrelated"))), 0.6,
               tolerance = 0.03)
  expect_equal(lag_one(add_noise(mu, "vanwyk")), 0.75, tolerance = 0.03)
  expect_lt(abs(lag_one(add_noise(mu, "lognormal"))), 0.02)
})

test_that("van Wyk's noise follows prevalence counted in thousands", {
  set.seed(3)
  draws <- add_noise(
    c(-50, 50), "vanwyk", level = c(4000, 0), unit = 1000, replicates = 20000
  )
  expect_equal(var(draws[1, ] / 1000), 0.01 * 4, tolerance = 0.04)
  expect_true(all(draws[2, ] == 50))
})

test_that("weekday multipliers repeat from the first value", {
  expect_equal(add_noise(rep(10, 9), "none", weekday = 1:7), 10 * c(1:7, 1:2))
})

test_that("the seed fixes the draw, and gaps and zeros are kept", {
  for (noise in names(noise_models)) {
    set.seed(4)
    first <- add_noise(c(0, NA, 3e10), noise)
    set.seed(4)
    expect_identical(add_noise(c(0, NA, 3e10), noise), first)
    expect_identical(first[1:2], c(0, NA))
    expect_true(is.finite(first[3]))
    expect_length(add_noise(numeric(), noise), 0)
  }
})

test_that("bad input is refused by name", {
  refused <- function(call, words) {
    expect_error(call, words, class = "sirpars_error")
  }
  refused(add_noise(-1), "negative")
  refused(add_noise(-1, "vanwyk"), "level")
  refused(add_noise(1:3, "vanwyk", level = 1:2), "level")
  refused(add_noise(1, "pink"), "noise")
  refused(add_noise(1, "poisson", size = 2), "size")
  refused(add_noise(1, "negbin", size = 0), "size")
  refused(add_noise(1, "autocorrelated", rho = 1), "rho")
  refused(add_noise(1, weekday = 1:5), "weekday")
  refused(add_noise(1, replicates = 0), "replicates")
})
