test_that("the smoother agrees with conditioning a dense normal distribution", {
  withr::local_seed(1)
  size <- 6
  steps <- 60
  kind <- c(rep(0L, size), sample(0:3, steps - size, TRUE, c(3, 1, 1, 1)))
  slot <- c(seq_len(size), sample(size, steps - size, TRUE))
  weights <- matrix(stats::rnorm(size * steps, 0, 0.4), size)
  # A step of the last kind scales one element.
  weights[, kind == 3] <- (weights * diag(size)[, slot])[, kind == 3]
  assigns <- kind %in% c(0, 3)
  constant <- stats::rnorm(steps)
  variance <- stats::rexp(steps) * (kind == 1 | stats::runif(steps) < 0.8)

  # Each quantity is a constant, then its loadings on the steps' noises.
  state <- matrix(0, size, steps + 1)
  values <- seen <- NULL
  for (k in seq_len(steps)) {
    noise <- replace(numeric(steps + 1), k + 1, sqrt(variance[k]))
    sum <- c(weights[, k] %*% state)
    if (assigns[k]) state[slot[k], ] <- sum + replace(noise, 1, constant[k])
    if (kind[k] == 1) seen <- rbind(seen, sum + noise)
    values <- rbind(values, if (assigns[k]) state[slot[k], ] else sum)
  }
  error <- constant[kind == 1] - seen[, 1]
  covariance <- tcrossprod(seen[, -1])
  across <- tcrossprod(values[, -1], seen[, -1])
  gain <- across %*% solve(covariance)
  left <- rowSums(values[, -1]^2) - rowSums(gain * across)

  result <- cpp_kalman(weights, kind, slot - 1L, constant, variance)
  moments <- matrix(utils::head(result, -1), 2)
  expect_equal(moments[1, ], c(values[, 1] + gain %*% error))
  expect_equal(moments[2, kind == 2], left[kind == 2], ignore_attr = TRUE)
  expect_equal(utils::tail(result, 1), -c(
    log(det(2 * pi * covariance)) + error %*% solve(covariance, error)
  ) / 2)
})
