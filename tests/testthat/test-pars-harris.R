test_that("exact outputs give back their parameters", {
  theta <- c(0.45, 0.8, 0.002)
  for (type in c("incidence", "removals")) {
    for (period in c(1, 7)) {
      y <- harris_outputs(theta, 5e4, 84 / period, type, period)$v
      ratio <- harris_estimates(pars_harris(y, type, period)) / c(theta, 5e4)
      expect_equal(ratio, rep(1, 4), tolerance = 1e-5)
    }
  }
})

test_that("missing values keep their place in time", {
  y <- harris_outputs(c(0.45, 0.8, 0.002), 5e4, 60)$v
  fit <- pars_harris(replace(y, c(1, 20:25), NA))
  expect_equal(nobs(fit), 53)
  expect_equal(coef(fit)[["i0"]], 0.002, tolerance = 1e-5)
})

test_that("the intervals are Wald's with a variance of V over T", {
  y <- harris_wave()
  fit <- pars_harris(y, alpha = 0.1)
  best <- harris_estimates(fit)
  out <- harris_outputs(best[1:3], best[4], length(y))
  covariance <- function(d) deviance(fit) / length(y) * solve(crossprod(d))
  margin <- function(variance) c(-1, 1) * stats::qnorm(0.95) * sqrt(variance)
  given <- covariance(out$d)
  expect_equal(c(fit$lowerbeta, fit$upperbeta), best[1] + margin(given[1, 1]))
  expect_equal(
    c(fit$lowergamma, fit$uppergamma), 1 - best[2] + margin(given[2, 2])
  )
  expect_equal(c(confint(fit, "i0")), best[3] + margin(given[3, 3]))
  expect_true(all(is.na(confint(fit, "N"))))

  r0 <- best[1] / (1 - best[2])
  slope <- c(1, r0, 0) / (1 - best[2])
  expect_equal(
    c(confint(fit, "R0")), r0 + margin(drop(slope %*% given %*% slope))
  )

  # The last column is the derivative in log N.
  free <- covariance(cbind(out$d, out$v))
  expect_equal(
    unname(confint(update(fit, conditional = FALSE), c("beta", "N"))),
    rbind(best[1] + margin(free[1, 1]), best[4] * (1 + margin(free[4, 4])))
  )
})

test_that("the logit scale gives an interval symmetric in the log odds", {
  plain <- pars_harris(harris_wave())
  fit <- update(plain, logit = TRUE)
  expect_equal(coef(fit), coef(plain))
  alpha <- fit$persistence
  margin <- (plain$uppergamma - plain$estgamma) / (alpha * (1 - alpha))
  ends <- stats::plogis(stats::qlogis(alpha) + c(-margin, margin))
  expect_equal(c(confint(fit, "persistence")), ends)
  expect_equal(c(fit$uppergamma, fit$lowergamma), 1 - ends)
  expect_equal(c(confint(fit, "infectious_period")), 1 / (1 - ends))
})

test_that("the Poisson fit solves equation A3 and keeps the total", {
  y <- harris_wave()
  fit <- pars_harris(y, family = "poisson")
  best <- harris_estimates(fit)
  out <- harris_outputs(best[1:3], best[4], length(y))
  information <- crossprod(out$d / sqrt(out$v))
  score <- drop((y / out$v - 1) %*% out$d)
  expect_lt(sum(score * solve(information, score)), 1e-6)
  expect_equal(sum(fitted(fit)), sum(y), tolerance = 1e-6)
  expect_equal(c(logLik(fit)), sum(stats::dpois(y, out$v, log = TRUE)))
  expect_equal(vcov(fit)["beta", "beta"], solve(information)[1, 1])
})

test_that("a resistant share rescales by equation 20 and keeps the curve", {
  plain <- pars_harris(harris_wave())
  fit <- update(plain, resistant = 0.3)
  expect_equal(
    coef(fit) / coef(plain), c(beta = 1 / 0.7, gamma = 1, N = 1 / 0.7, i0 = 0.7)
  )
  expect_equal(fit$upperbeta, plain$upperbeta / 0.7)

  # Equations 3, 4 and 19, from the rescaled values.
  theta <- as.list(coef(fit))
  s <- (1 - theta$i0 - 0.3) * theta$N
  i <- theta$i0 * theta$N
  x <- numeric(60)
  for (t in 1:60) {
    x[t] <- theta$beta * s * i / theta$N
    s <- s - x[t]
    i <- x[t] + fit$persistence * i
  }
  expect_equal(x, fitted(plain))
  held <- update(fit, N = theta$N)
  expect_equal(
    harris_estimates(held) / harris_estimates(fit), rep(1, 4), tolerance = 1e-5
  )
})

test_that("a prior R0 gives the resistant share", {
  plain <- pars_harris(harris_wave())
  fit <- update(plain, prior_r0 = 8)
  expect_equal(fit$resistant, 1 - plain$estbeta / plain$estgamma / 8)
  expect_equal(fit$estbeta / fit$estgamma, 8)
  expect_error(
    update(plain, prior_r0 = 1.5), "only raise", class = "sirpars_error"
  )
  expect_error(update(fit, resistant = 0.1), class = "sirpars_error_argument")
})

test_that("a bad series gets a classed error that names it", {
  y <- harris_wave()
  bad <- list(
    too_few = y[1:4], too_few = numeric(), too_few = rep(NA_real_, 9),
    no_cases = numeric(20), data = c(y, Inf), argument = as.character(y),
    argument = NULL, argument = cbind(y, y)
  )
  for (k in seq_along(bad)) {
    expect_error(
      pars_harris(bad[[k]]), "`y`",
      class = paste0("sirpars_error_", names(bad)[k])
    )
  }
  expect_error(
    pars_harris(c(y, -1), family = "poisson"), class = "sirpars_error_data"
  )
  expect_warning(pars_harris(cumsum(y)), class = "sirpars_warning_cumulative")
})

test_that("a bad setting gets a classed error that names it", {
  y <- harris_wave()
  bad <- list(
    type = "prevalence", period = 1.5, period = 0, N = -1, N = 10, alpha = 1,
    family = "negbin", conditional = NA, logit = "yes", resistant = 1,
    prior_r0 = 0, search = "simplex", start = c(beta = 0.3), start = 1:3,
    step_size = 2, iterations = 0, persistance = 0.9
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(pars_harris, c(list(y), bad[k])), names(bad)[k],
      class = "sirpars_error_argument"
    )
  }
  expect_error(
    pars_harris(
      y, search = "newton", start = c(beta = 50, gamma = 0.1, i0 = 0.5)
    ),
    "start", class = "sirpars_error_argument"
  )
})

test_that("flat, spiky, tiny and huge series give finite fits", {
  y <- harris_wave()
  spike <- replace(numeric(30), 12, 40)
  for (series in list(rep(5, 30), spike, y * 1e-9, y * 1e12)) {
    fit <- suppressWarnings(pars_harris(series))
    expect_true(all(is.finite(c(coef(fit), fitted(fit)))))
    expect_false(anyNA(c(fit$lowerbeta, fit$uppergamma)))
  }
})
