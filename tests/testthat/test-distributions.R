test_that("a gamma's daily probabilities are those of the gap between days", {
  p <- check_distribution(c(mean = 4, sd = 3), "delay")$p
  by_quadrature <- vapply(0:5, function(lag) {
    stats::integrate(function(x) {
      pmax(1 - abs(x - lag), 0) * stats::dgamma(x, 16 / 9, 4 / 9)
    }, max(lag - 1, 0), lag + 1)$value
  }, 0)
  expect_equal(p[1:6], by_quadrature, tolerance = 1e-4)
  expect_equal(sum(p * (seq_along(p) - 1)), 4, tolerance = 1e-3)
  fixed <- check_distribution(list(sd = 0, mean = 1.25), "delay")
  expect_equal(fixed$p, c(0, 0.75, 0.25))
})

test_that("daily probabilities start on the day that is documented", {
  mean_of <- function(...) check_distribution(...)$mean
  expect_equal(mean_of(c(0.5, 0.5), "delay"), 0.5)
  expect_equal(mean_of(c(0, 0.5, 0.5), "generation_time"), 1.5)
  expect_equal(mean_of(c("4" = 0.5, "2" = 0.5), "generation_time"), 3)
})

test_that("a generation time moved to day 1 says so, and how to undo it", {
  p <- c(0.011, 0.14, 0.5, 0.349)
  expect_message(
    moved <- check_distribution(p, "generation_time"),
    "as day 1.*3.19.*setNames", class = "sirpars_message_distribution"
  )
  expect_equal(moved$p, c(0, p))
  # Both readings that the message offers are taken without a word.
  expect_silent({
    from_zero <- check_distribution(
      setNames(p, seq_along(p) - 1), "generation_time"
    )
    from_one <- check_distribution(c(0, p), "generation_time")
  })
  expect_equal(from_zero$p, p)
  expect_equal(from_one, moved)
})

test_that("EpiEstim's names are days, in a vector or a row", {
  p <- c(t0 = 0.1, t1 = 0.3, t2 = 0.6)
  for (x in list(p, rev(p), rbind(p))) {
    expect_equal(check_distribution(x, "generation_time")$p, unname(p))
  }
  expect_error(
    check_distribution(rbind(p, p), "delay"), "colMeans",
    class = "sirpars_error_distribution"
  )
})

test_that("a gamma can be given by its shape", {
  same <- check_distribution(c(mean = 5, sd = 2.5), "delay")
  expect_equal(check_distribution(c(rate = 0.8, shape = 4), "delay"), same)
  expect_message(
    by_scale <- check_distribution(list(shape = 4, scale = 1.25), "delay"),
    "as a gamma.*Weibull", class = "sirpars_message_distribution"
  )
  expect_equal(by_scale, same)
})

test_that("a lognormal has the probabilities of the gap between days", {
  lognormal <- check_distribution(c(meanlog = 1.6, sdlog = 0.4), "delay")
  by_quadrature <- vapply(1:12, function(lag) {
    stats::integrate(function(x) {
      (1 - abs(x - lag)) * stats::dlnorm(x, 1.6, 0.4)
    }, lag - 1, lag + 1)$value
  }, 0)
  expect_equal(lognormal$p[2:13], by_quadrature, tolerance = 1e-3)
  expect_equal(lognormal$mean, exp(1.6 + 0.4^2 / 2), tolerance = 1e-4)
})

test_that("a list of lags is their sum", {
  binomial <- function(n) stats::dbinom(0:n, n, 0.3)
  parts <- list(binomial(3), list(binomial(4), binomial(2)))
  for (arg in c("delay", "generation_time")) {
    expect_equal(check_distribution(parts, arg)$p, binomial(9))
  }
  parts <- list(incubation = c(shape = 6, rate = 1), c(mean = 4, sd = 2))
  expect_equal(
    check_distribution(parts, "delay")$p[1:25],
    check_distribution(c(shape = 10, rate = 1), "delay")$p[1:25],
    tolerance = 0.01
  )
})

test_that("a list by series is told from one distribution", {
  one <- c(mean = 4, sd = 2)
  expect_true(is_list_by_series(list(cases = one, deaths = list(one, one))))
  for (x in list(one, as.list(one), list(one, one), list(shape = 1, rate = 1),
                 check_distribution(one, "delay"), NULL)) {
    expect_false(is_list_by_series(x))
  }
})

test_that("negative days are refused with the reason", {
  for (days in list(-1:2, paste0("t", -1:2))) {
    serial <- setNames(c(0.1, 0.2, 0.3, 0.4), days)
    expect_error(
      check_distribution(serial, "generation_time"),
      "10% of it.*serial interval", class = "sirpars_error_distribution"
    )
  }
  expect_error(check_distribution(serial, "delay"), "infection to report")
  expect_equal(check_distribution(c("-1" = 0, "1" = 1), "delay")$p, c(0, 1))
})

test_that("a distribution is stretched to another mean", {
  gamma <- check_distribution(c(mean = 4, sd = 2), "delay")
  expect_equal(
    rescale_distribution(gamma, 6, "delay"),
    check_distribution(c(mean = 6, sd = 3), "delay")
  )
  lognormal <- function(stretch) {
    check_distribution(c(meanlog = 2 + log(stretch), sdlog = 0.4), "delay")
  }
  base <- lognormal(1)
  expect_equal(rescale_distribution(base, base$mean, "delay"), base)
  for (other in lapply(c(0.7, 1.5), lognormal)) {
    stretched <- rescale_distribution(base, other$mean, "delay")
    expect_equal(stretched$mean, other$mean)
    expect_lt(max(abs(stretched$p[1:25] - other$p[1:25])), 0.01)
  }
  for (p in list(c(0.9, 0.1), c(0, 0, 1))) {
    for (mean in c(0.05, 2.5, 40)) {
      short <- rescale_distribution(daily_distribution(p), mean, "delay")
      expect_equal(short$mean, mean)
    }
  }
  expect_error(
    rescale_distribution(daily_distribution(1), 2, "delay"), "always zero",
    class = "sirpars_error_distribution"
  )
})

test_that("an impossible distribution is refused, with its fault", {
  faults <- list(
    "mean is -1" = c(mean = -1, sd = 2), "sd -2" = c(mean = 1, sd = -2),
    "finite mean and sd" = c(mean = 5), "finite" = c(mean = NA, sd = 1),
    "sum to 7.5" = c(5, 2.5), "One number" = 5, "negative" = c(1.5, -0.5),
    "class character" = "5", "reaches past" = c(mean = 5e3, sd = 10),
    "under one day" = c(mean = 0.1, sd = 0.1), "whole days" = c(a = 1, b = 0),
    "shape is 0" = c(shape = 0, scale = 1), "class list" = list(),
    "sdlog -1" = c(meanlog = 1, sdlog = -1), "class NULL" = list(NULL),
    "nothing else" = c(mean = 5, sdlog = 1),
    "past" = c(shape = 1, rate = 1e-320),
    "2,000 days" = list(c("1500" = 1), c("1500" = 1))
  )
  for (fault in names(faults)) {
    expect_error(
      fit_sir(1:30, generation_time = faults[[fault]]), fault,
      class = "sirpars_error_distribution"
    )
  }
})

test_that("an epiparameter object gives its own distribution", {
  skip_if_not_installed("epiparameter")
  object <- function(...) {
    suppressMessages(epiparameter::epiparameter(
      "COVID-19", epi_name = "generation time",
      prob_distribution = epiparameter::create_prob_distribution(...)
    ))
  }
  gamma <- object("gamma", c(shape = 4, scale = 1.25))
  gamma <- check_distribution(gamma, "delay")
  same <- check_distribution(c(mean = 5, sd = 2.5), "delay")
  expect_equal(gamma$p[1:15], same$p[1:15], tolerance = 1e-3)
  counts <- check_distribution(object("pois", c(mean = 4)), "delay")
  expect_equal(counts$p[1:8], stats::dpois(0:7, 4), tolerance = 1e-4)
  for (continuous in list(object("gamma", c(shape = 4, scale = 1.25)),
                          object("lnorm", c(meanlog = 1, sdlog = 0.5)),
                          object("lnorm", c(meanlog = 1.1, sdlog = 0.04)),
                          object("weibull", c(shape = 2, scale = 5)))) {
    discretised <- epiparameter::discretise(continuous)
    p <- stats::density(discretised, 0:60)
    read <- check_distribution(discretised, "delay")
    expect_equal(read$p, p[seq_along(read$p)], tolerance = 1e-4)
    expect_equal(read$mean, sum(p * 0:60), tolerance = 1e-3)
  }
  expect_error(
    check_distribution(object("norm", c(mean = 4, sd = 4)), "generation_time"),
    "16% of it.*serial interval", class = "sirpars_error_distribution"
  )
  expect_error(
    check_distribution(object("gamma"), "delay"), "no parameters",
    class = "sirpars_error_distribution"
  )
})
