# Values from a separate implementation on the same files, and the paper's own.

test_that("New York gives Table 1 with no starting values", {
  fit <- pars_harris(harris_data("new_york")$smoothed)
  expect_equal(nobs(fit), 99)
  expect_rounds_to(
    harris_estimates(fit), c(0.23281, 0.94095, 8.237e-3, 1.0132e6),
    c(1e-5, 1e-5, 1e-6, 100)
  )
  expect_rounds_to(deviance(fit), 76853708, 1)
  expect_rounds_to(c(fit$lowerbeta, fit$upperbeta), c(0.2160, 0.2496), 1e-4)
  expect_rounds_to(confint(fit, "persistence"), c(0.9280, 0.9539), 1e-4)
})

test_that("the log odds of Table D1 lie a shade along the ravine", {
  y <- harris_data("new_york")$smoothed
  published <- fit_sir(
    y, family = "gaussian", discrete = TRUE, intervals = FALSE,
    fixed = c(gamma = stats::plogis(-2.763))
  )
  excess <- deviance(published) / deviance(pars_harris(y)) - 1
  expect_true(excess > 0 && excess < 1e-5)
})

test_that("New York gives the unconditional intervals of Table B1", {
  fit <- pars_harris(harris_data("new_york")$smoothed, conditional = FALSE)
  expect_rounds_to(confint(fit, "beta"), c(0.1999, 0.2657), 1e-4)
  expect_rounds_to(confint(fit, "N"), c(0.9805e6, 1.046e6), c(100, 1000))
})

test_that("the published draw of Table D1 lies within the spread of ours", {
  y <- harris_data("new_york")$smoothed
  series <- with_seed(1, add_noise(y, "lognormal", replicates = 200))
  draws <- apply(series, 2, function(y) harris_estimates(pars_harris(y)))
  below <- rowMeans(draws < c(0.209, 0.952, 11.68e-3, 1.024e6))
  expect_true(all(below > 0.025 & below < 0.975))
})

test_that("BA.1 alone gives Table E1", {
  city <- harris_data("new_york")
  weeks <- subset(paper_data("new_york_variants"), group == "BA.1")
  share <- stats::splinefun(weeks$time + 3, weeks$share, "monoH.FC")
  fit <- pars_harris(city$smoothed * share(as.double(city$time)))
  expect_rounds_to(
    harris_estimates(fit), c(0.2826, 0.9036, 4.84e-3, 0.9875e6),
    c(1e-4, 1e-4, 1e-5, 100)
  )
})

test_that("the truncated window gives Table E2, but not its repeated R0", {
  city <- subset(
    harris_data("new_york"), time >= "2021-12-17" & time <= "2022-02-19"
  )
  fit <- pars_harris(city$smoothed)
  expect_rounds_to(
    harris_estimates(fit), c(0.2156, 0.9509, 68.3e-3, 0.9934e6),
    c(1e-4, 1e-4, 1e-4, 100)
  )
  expect_rounds_to(fit$estbeta / fit$estgamma, 4.39, 0.01)
  # Figure E3's caption, in thousands squared.
  whole <- fitted(pars_harris(harris_data("new_york")$smoothed))[14:78]
  expect_rounds_to(mean((fitted(fit) - whole)^2) / 1e6, 0.017, 1e-3)
})

test_that("Los Angeles gives Table F1", {
  fit <- pars_harris(harris_data("los_angeles")$smoothed)
  expect_rounds_to(
    harris_estimates(fit), c(0.2720, 0.8902, 2.440e-3, 1.346e6),
    c(1e-4, 1e-4, 1e-6, 1000)
  )
  expect_rounds_to(confint(fit, "beta"), c(0.2541, 0.2900), 1e-4)
})

test_that("the campus dashboard gives its counterpart of Table G1", {
  estimates <- harris_estimates(pars_harris(harris_data("wisconsin")$smoothed))
  expect_rounds_to(
    estimates[1:3], c(0.443, 0.826, 0.35e-3), c(1e-3, 1e-3, 1e-5)
  )
  # N is on the edge between 2300 and 2301; this is minpack.lm's value.
  expect_equal(estimates[4], 2300.4986, tolerance = 1e-5)
})

test_that("Bombay comes near the published point only with N held", {
  deaths <- paper_data("bombay")$count
  expect_equal(c(length(deaths), sum(deaths)), c(31, 9043))
  expect_rounds_to(
    harris_estimates(pars_harris(deaths, "removals", 7, N = 51030)),
    c(0.600, 0.456, 1.96e-5, 51030), c(1e-3, 1e-3, 1e-7, 1)
  )
})

test_that("Bombay's published i0 is that of a start one week later", {
  later <- pars_harris(paper_data("bombay")$count[-1], "removals", 7, N = 51030)
  expect_lt(abs(coef(later)[["i0"]] / 2.80e-5 - 1), 0.03)
})

test_that("Bombay's criterion falls all the way to the bound", {
  bombay <- paper_data("bombay")
  profile <- vapply(c(0.8, 0.446, 0), function(persistence) {
    deviance(fit_sir(
      bombay, "removals", family = "gaussian", discrete = TRUE,
      fixed = c(gamma = 1 - persistence), intervals = FALSE
    ))
  }, 0)
  expect_rounds_to(profile, c(98946, 89389, 87260), 1)
  fit <- pars_harris(bombay$count, "removals", 7)
  expect_equal(fit$persistence, 0)
  expect_rounds_to(deviance(fit), 87260, 1)
  expect_true(glance(fit)$on_bound)
})

test_that("the slices of Figure 4 turn where the paper says", {
  fit <- pars_harris(harris_data("new_york")$smoothed)
  beta <- criterion_grid(fit, beta = seq(0.1, 0.5, 0.0005))
  turns <- beta$beta[c(which.min(beta$d_beta), which.max(beta$d_beta))]
  expect_lt(max(abs(turns - c(0.169, 0.352))), 0.002)
  alpha <- criterion_grid(fit, persistence = seq(0.7, 1, 0.0005))
  expect_lt(
    abs(alpha$persistence[which.min(alpha$d_persistence)] - 0.868), 0.002
  )
})

test_that("Figure C1's detour needs a Hessian with terms missing", {
  skip_on_cran()
  y <- harris_data("new_york")$smoothed
  start <- c(0.3, 0.8, 0.009)
  gap <- function(path) min(sqrt((path[, 1] - 0.424)^2 + (path[, 2] - 0.779)^2))
  exact <- harris_steps(y, start, 1.013e6, 25)
  path <- pars_harris(y, N = 1.013e6, search = "newton")$path
  expect_equal(
    unname(as.matrix(path[1:26, c("beta", "persistence", "i0")])), exact
  )
  expect_true(all(path$positive_definite))
  expect_equal(max(path$beta), 0.3)
  partial <- harris_steps(y, start, 1.013e6, 130, carry = FALSE)
  expect_lt(gap(partial), 0.002)
  expect_rounds_to(
    partial[which.max(partial[, 1]), ], c(0.43, 0.766, 0.002), 1e-3
  )
  # Figure C2's ratio falls throughout, except from step 87 to step 122.
  gradient <- apply(partial, 1, function(theta) {
    harris_criterion(y, theta, 1.013e6)$gradient
  })
  expect_equal(which(diff(gradient[1, ] / gradient[2, ]) > 0), 85:109)
})
