# The core's V, gradient and Hessian in Harris's (beta, alpha, i0). Its loss is
# half of V, and its gamma is 1 - alpha.
core_criterion <- function(problem, theta, n) {
  point <- c(theta[1], 1 - theta[2], n, theta[3])
  sign <- c(1, -1, 1)
  row <- 2 * cpp_loss_grid(problem, cbind(point))[1, ]
  hessian <- 2 * cpp_loss_hessian(problem, point)[-3, -3]
  list(value = row[1], gradient = sign * row[c(2, 3, 5)],
       hessian = hessian * outer(sign, sign))
}

# Entries differ by orders of magnitude, so each is compared with its own size.
expect_entries <- function(actual, expected, tolerance = 1e-9) {
  testthat::expect_lt(max(abs(actual / expected - 1)), tolerance)
}

test_that("the derivatives are those of equations 7 to 14 and 23 to 27", {
  for (type in c("incidence", "removals")) {
    for (period in c(1, 7)) {
      y <- harris_wave(84 / period, type, period)
      problem <- pars_harris(y, type, period)$problem
      for (theta in list(c(0.3, 0.85, 0.009), c(0.9, 0.3, 1e-5))) {
        paper <- harris_criterion(y, theta, 6e4, type, period)
        core <- core_criterion(problem, theta, 6e4)
        expect_entries(core$value, paper$value)
        expect_entries(core$gradient, paper$gradient)
        expect_entries(core$hessian, paper$first + paper$second)
      }
    }
  }
})

test_that("equation 27 needs the factor 2 that the paper omits", {
  skip_if_not_installed("numDeriv")
  y <- harris_wave(12, "removals", 7)
  at <- function(theta) harris_criterion(y, theta, 6e4, "removals", 7)
  theta <- c(0.3, 0.85, 0.009)
  numerical <- numDeriv::jacobian(function(theta) at(theta)$gradient, theta)
  paper <- at(theta)
  expect_entries(paper$first + paper$second, numerical, 1e-6)
  expect_gt(max(abs((paper$first + paper$second / 2) / numerical - 1)), 0.1)
})

test_that("the Poisson derivatives are those of equations A3 and A4", {
  y <- harris_wave()
  theta <- c(0.4, 0.85, 0.003)
  out <- harris_outputs(theta, 6e4, length(y))
  core <- core_criterion(pars_harris(y, family = "poisson")$problem, theta, 6e4)
  expect_entries(core$gradient, -2 * drop((y / out$v - 1) %*% out$d))
  expect_entries(core$hessian, -2 * (
    matrix((y / out$v - 1) %*% out$h, 3) - crossprod(out$d * sqrt(y) / out$v)
  ))
})

test_that("the iterations take the steps of equations 15 and 16", {
  y <- harris_wave()
  start <- c(beta = 0.43, persistence = 0.81, i0 = 0.0021)
  for (search in c("newton", "gauss-newton")) {
    path <- pars_harris(
      y, N = 5e4, search = search, start = start, step_size = 0.25
    )$path
    paper <- harris_steps(y, start, 5e4, 10, 0.25, weight = search == "newton")
    expect_entries(as.matrix(path[1:11, names(start)]), paper)
    at <- harris_criterion(y, start, 5e4)
    expect_entries(
      unlist(path[1, c("criterion", paste0("d_", names(start)))]),
      c(at$value, at$gradient)
    )
  }
})

test_that("a step on the logit scale follows equation 17", {
  y <- harris_wave()
  start <- c(beta = 0.43, persistence = 0.81, i0 = 0.0021)
  at <- harris_criterion(y, start, 5e4)
  slope <- c(1, 0.81 * 0.19, 1)
  hessian <- (at$first + at$second) * outer(slope, slope) +
    diag(c(0, at$gradient[2] * slope[2] * (1 - 2 * 0.81), 0))
  step <- -0.1 * solve(hessian, at$gradient * slope)
  fit <- pars_harris(y, N = 5e4, search = "newton", start = start, logit = TRUE)
  expect_entries(
    unlist(fit$path[2, names(start)]),
    replace(start + step, 2, stats::plogis(stats::qlogis(0.81) + step[2]))
  )
})

test_that("the iterations recover N by rescaling, and reach the optimum", {
  y <- harris_wave()
  start <- c(beta = 0.43, persistence = 0.81, i0 = 0.0021, N = 52000)
  for (family in c("gaussian", "poisson")) {
    for (search in c("newton", "gauss-newton")) {
      fit <- pars_harris(
        y, family = family, search = search, start = start, step_size = 0.5
      )
      expect_true(fit$converged)
      expect_entries(coef(fit), coef(pars_harris(y, family = family)), 1e-3)
    }
  }
})

test_that("iterations that stop short say so", {
  expect_warning(
    fit <- pars_harris(harris_wave(), search = "gauss-newton", iterations = 3),
    class = "sirpars_warning_not_converged"
  )
  expect_equal(fit$path$iteration, 0:3)
  expect_false(fit$converged)
})

test_that("a grid holds the criterion with the rest at their estimates", {
  y <- harris_wave()
  fit <- pars_harris(y)
  grid <- criterion_grid(
    fit, beta = c(0.4, 0.5), persistence = c(0.7, 0.8, 0.9)
  )
  expect_equal(nrow(grid), 6)
  for (row in seq_len(nrow(grid))) {
    theta <- c(grid$beta[row], grid$persistence[row], coef(fit)[["i0"]])
    paper <- harris_criterion(y, theta, coef(fit)[["N"]])
    expect_entries(
      unlist(grid[row, c("criterion", "d_beta", "d_persistence", "d_i0")]),
      c(paper$value, paper$gradient)
    )
  }
  slice <- criterion_grid(fit, N = coef(fit)[["N"]] * c(0.99, 1, 1.01))
  expect_equal(slice$criterion[2], deviance(fit))
  # V is quadratic in N, so a difference gives the derivative exactly.
  expect_equal(
    mean(slice$d_N[2:3]), diff(slice$criterion[2:3]) / diff(slice$N[2:3])
  )
  expect_s3_class(
    ggplot2::ggplot_build(ggplot2::autoplot(grid)), "ggplot_built"
  )
  expect_s3_class(
    ggplot2::ggplot_build(ggplot2::autoplot(slice)), "ggplot_built"
  )
})

test_that("a grid is NA where no path exists, and checks its axes", {
  fit <- pars_harris(harris_wave())
  expect_equal(
    is.na(criterion_grid(fit, beta = c(0.4, 50))$criterion), c(FALSE, TRUE)
  )
  bad <- list(
    list(), list(1), list(gamma = 0.2), list(persistence = 2), list(beta = "a"),
    list(beta = -1), list(beta = NA_real_), list(beta = 1, N = 1, i0 = 0.1)
  )
  for (axes in bad) {
    expect_error(
      do.call(criterion_grid, c(list(fit), axes)), class = "sirpars_error"
    )
  }
  expect_error(
    criterion_grid(list(), beta = 1), class = "sirpars_error_argument"
  )
})
