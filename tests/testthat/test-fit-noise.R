# The covariance of daily cases in the Markov SIR epidemic, by brute force: each
# short step's infections and removals are Poisson shocks, carried to every
# later day by the linearised equations. `hidden` is for shocks to I alone, one
# for each infection.
markov_covariances <- function(theta, days, steps = 100) {
  h <- 1 / steps
  x <- theta[["N"]] * c(1 - theta[["i0"]], theta[["i0"]])
  contact <- theta[["beta"]] / theta[["N"]]
  flows <- function(x) c(contact * x[1] * x[2], theta[["gamma"]] * x[2])
  moves <- rbind(c(-1, 0), c(1, -1))
  path <- matrix(0, days * steps, 2)
  for (k in seq_len(nrow(path))) {
    path[k, ] <- x + moves %*% flows(x) * h / 2
    x <- x + moves %*% flows(path[k, ]) * h
  }
  effect <- matrix(0, days, 2)
  process <- hidden <- matrix(0, days, days)
  for (k in rev(seq_len(nrow(path)))) {
    today <- seq_len(days) == ceiling(k / steps)
    shocks <- cbind(today + effect %*% moves[, 1], effect %*% moves[, 2])
    rates <- flows(path[k, ]) * h
    process <- process + shocks %*% (rates * t(shocks))
    hidden <- hidden + rates[1] * tcrossprod(effect[, 2])
    slopes <- rbind(contact * rev(path[k, ]), c(0, theta[["gamma"]]))
    effect <- effect + shocks %*% slopes * h
  }
  list(process = process, hidden = hidden)
}

# The models of vignette("methods") for counts, each a prior and a covariance.
dense_models <- function(mean, assumed, markov) {
  counting <- diag(mean)
  random <- counting + markov$process
  lags <- abs(outer(seq_along(mean), seq_along(mean), "-"))
  model <- function(prior, covariance) list(prior = prior, v = covariance)
  excesses <- function(power, rho, prior) {
    shape <- rho^lags * tcrossprod((mean / max(mean))^power)
    unit <- sum(mean / (assumed + 0.5)) / sum(diag(shape) / (assumed + 0.5))
    unlist(lapply(unit * expm1(0.4 * 1:30), function(level) {
      weight <- 0.4 * prior / (1 + level / (0.5 * max(mean))^2)
      list(model(0.75 * weight, counting + level * shape),
           model(0.25 * weight, random + level * shape))
    }), recursive = FALSE)
  }
  c(
    list(model(0.7, counting), model(0.3, random), model(1, markov$process)),
    lapply(4^(1:4), function(h) model(0.15, random + h * markov$hidden)),
    excesses(1, 0, 0.6), excesses(0.5, 0, 0.2), excesses(1, 0.7, 0.1),
    excesses(1, 0.93, 0.1)
  )
}

# The sandwich, averaged over those models by their restricted likelihoods.
dense_sandwich <- function(fit, slopes) {
  mean <- fitted(fit)
  assumed <- mean + mean^2 / glance(fit)$size
  markov <- markov_covariances(coef(fit), length(mean))
  models <- dense_models(mean, assumed, markov)
  log_weights <- vapply(models, function(model) {
    root <- t(chol(model$v + diag(0.5, length(mean))))
    whitened <- qr(forwardsolve(root, slopes))
    left <- qr.resid(whitened, forwardsolve(root, residuals(fit)))
    log(model$prior) - sum(left^2) / 2 -
      sum(log(abs(c(diag(root), diag(qr.R(whitened))))))
  }, 0)
  weights <- exp(log_weights - max(log_weights))
  weights <- proportions(weights * (weights > exp(-7)))
  noise <- Reduce(`+`, Map(function(model, w) w * model$v, models, weights))
  influence <- solve(crossprod(slopes / sqrt(assumed)), t(slopes / assumed))
  influence %*% noise %*% t(influence)
}

test_that("the brute-force covariance is that of simulated epidemics", {
  withr::local_seed(1)
  cases <- replicate(600, simulate_sir(
    0.6, 0.2, 2e4, 0.01, 12, method = "stochastic"
  )$incidence[-1])
  theta <- c(beta = 0.6, gamma = 0.2, N = 2e4, i0 = 0.01)
  expected <- markov_covariances(theta, 12)$process
  # Each variance has a standard error of 6%.
  expect_close(apply(cases, 1, stats::var), diag(expected), 0.2)
  expect_close(stats::var(colSums(cases)), sum(expected), 0.2)
})

test_that("the sandwich agrees with dense matrices", {
  skip_if_not_installed("numDeriv")
  skip_on_cran()
  noises <- list(
    list(method = "stochastic", noise = "none"), list(noise = "poisson"),
    list(method = "stochastic", noise = "negbin", size = 300),
    list(noise = "autocorrelated")
  )
  for (noise in noises) {
    # So few reports are each a batch of their own.
    y <- do.call(wave_counts, c(noise, beta = 0.6, days = 32))
    fit <- fit_sir(y, "incidence", fixed = c(gamma = 0.2), weekday = FALSE)
    theta <- coef(fit)[-2]
    slopes <- numDeriv::jacobian(function(p) {
      p <- p * theta
      -diff(desolve_sir(p[1], 0.2, p[2], p[2] * p[3], 0:32)$S)
    }, rep(1, 3))
    expected <- dense_sandwich(fit, slopes) * tcrossprod(theta)
    scale <- sqrt(tcrossprod(diag(expected)))
    expect_lt(max(abs(vcov(fit, complete = FALSE) - expected) / scale), 0.05)
  }
})

test_that("one survey is taken at its own variance, and anchors a share", {
  path <- simulate_sir(0.5, 0.25, 1e5, 5e-4, 60)
  withr::local_seed(1)
  positive <- stats::rbinom(1, 1000, path$R[61] / 1e5)
  fit <- quiet_fit(
    data.frame(
      time = 1:60, cases = stats::rpois(60, 0.3 * path$incidence[-1]),
      survey = c(rep(NA, 59), positive), tested = c(rep(NA, 59), 1000)
    ),
    observe = c(cases = "rho * (S -> I)", survey = "R"), fixed = c(N = 1e5),
    family = c(cases = "negbin", survey = "binomial"),
    tests = list(survey = "tested")
  )
  ends <- confint(fit, "rho")
  expect_inside(0.3, ends)
  expect_lt(ends[2] / ends[1], 1.3)
})
