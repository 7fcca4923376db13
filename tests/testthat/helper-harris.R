# Harris's equations in plain R, with no call to the package. `theta` is his
# (beta, alpha, i0), and `n` the population.

# Equation 11.
symmetric_product <- function(a, b) outer(a, b) + outer(b, a)

# One day of equations 3, 4, 7 to 9 and 12 to 14. Each of `s`, `i` and the new
# cases `x` is a list of its value `v`, gradient `d` and Hessian `h`.
# `carry = FALSE` drops the last two terms of equation 12.
harris_day <- function(state, theta, n, carry = TRUE) {
  s <- state$s
  i <- state$i
  rate <- theta[1] / n
  d_beta <- c(1, 0, 0)
  d_alpha <- c(0, 1, 0)
  mixed <- symmetric_product(s$v * i$d + i$v * s$d, d_beta) / n
  cross <- rate * symmetric_product(i$d, s$d)
  x <- list(
    v = rate * s$v * i$v,
    d = s$v * i$v / n * d_beta + rate * i$v * s$d + rate * s$v * i$d,
    h = mixed + cross + carry * rate * (s$v * i$h + i$v * s$h)
  )
  list(x = x, s = list(
    v = s$v - x$v,
    d = s$d * (1 - rate * i$v) - s$v * i$v / n * d_beta - s$v * rate * i$d,
    h = (1 - rate * i$v) * s$h - cross - rate * s$v * i$h - mixed
  ), i = list(
    v = x$v + theta[2] * i$v,
    d = (theta[2] + rate * s$v) * i$d + i$v * (d_alpha + s$v / n * d_beta) +
      i$v * rate * s$d,
    h = (theta[2] + rate * s$v) * i$h + cross + rate * i$v * s$h + mixed +
      symmetric_product(i$d, d_alpha)
  ))
}

# Equations 21, 23 and 24.
harris_removals <- function(i, theta) {
  list(
    v = (1 - theta[2]) * i$v, d = (1 - theta[2]) * i$d - i$v * c(0, 1, 0),
    h = (1 - theta[2]) * i$h - symmetric_product(i$d, c(0, 1, 0))
  )
}

# The output of each period: `v` a vector, and `d` and `h` with a row for each.
harris_outputs <- function(theta, n, periods, type = "incidence", period = 1,
                           ...) {
  theta <- unname(theta)
  state <- list(
    s = list(v = (1 - theta[3]) * n, d = c(0, 0, -n), h = matrix(0, 3, 3)),
    i = list(v = theta[3] * n, d = c(0, 0, n), h = matrix(0, 3, 3))
  )
  days <- matrix(0, periods * period, 13)
  for (t in seq_len(nrow(days))) {
    state <- harris_day(state, theta, n, ...)
    output <- state$x
    if (type == "removals") output <- harris_removals(state$i, theta)
    days[t, ] <- unlist(output, use.names = FALSE)
  }
  totals <- unname(rowsum(days, rep(seq_len(periods), each = period)))
  list(v = totals[, 1], d = totals[, 2:4], h = totals[, 5:13])
}

# Equations 5, 6 and 10, or 25 to 27. The Hessian is `first + second`.
harris_criterion <- function(y, theta, n, ...) {
  out <- harris_outputs(theta, n, length(y), ...)
  error <- y - out$v
  list(
    value = sum(error^2), gradient = -2 * drop(error %*% out$d),
    first = 2 * crossprod(out$d), second = -2 * matrix(error %*% out$h, 3, 3)
  )
}

# Equation 15, with a row for each step. `weight` multiplies the Hessian's
# second term: 0 gives equation 16, and 1 / 2 equation 27 as printed.
harris_steps <- function(y, theta, n, steps, step_size = 0.1, weight = 1, ...) {
  path <- matrix(theta, steps + 1, 3, byrow = TRUE)
  for (k in seq_len(steps)) {
    at <- harris_criterion(y, path[k, ], n, ...)
    path[k + 1, ] <- path[k, ] -
      step_size * solve(at$first + weight * at$second, at$gradient)
  }
  path
}

# One of the paper's series that are not shipped; the test skips without them.
harris_data <- function(name) {
  data_file()
  stats::na.omit(paper_data(name))
}

# A fit's beta, alpha, i0 and N, in the paper's order.
harris_estimates <- function(fit) {
  unname(c(fit$estbeta, fit$persistence, coef(fit)[c("i0", "N")]))
}

# A noisy wave from the plain R model.
harris_wave <- function(periods = 60, ..., theta = c(0.45, 0.8, 0.002)) {
  mean <- harris_outputs(theta, 5e4, periods, ...)$v
  with_seed(1, stats::rpois(periods, mean))
}
