# The arithmetic of lags on a grid of whole days.

#' A distribution, from its daily probabilities
#' @param p Numeric vector, from lag 0.
#' @noRd
daily_distribution <- function(p) {
  p <- p[seq_len(max(which(p > 0)))] / sum(p)
  lags <- seq_along(p) - 1
  mean <- sum(p * lags)
  sd <- sqrt(sum(p * (lags - mean)^2))
  list(p = p, mean = mean, sd = sd, shape = NA_real_)
}

#' The whole days from 0 to the longest lag
#' @inheritParams check_longest_lag
#' @noRd
lags_up_to <- function(longest, arg) {
  0:ceiling(check_longest_lag(longest, arg))
}

#' The daily probabilities of a gamma distribution
#' @param mean,sd Numbers of days.
#' @inheritParams check_distribution
#' @noRd
gamma_probabilities <- function(mean, sd, arg) {
  if (sd <= 1e-6 * mean) {
    return(pmax.int(1 - abs(lags_up_to(mean, arg) - mean), 0))
  }
  shape <- (mean / sd)^2
  rate <- shape / mean
  longest <- max(stats::qgamma(1 - dropped_tail, shape, rate), mean)
  # The second differences of the integral of the distribution function.
  ends <- c(0, lags_up_to(longest, arg) + 1)
  area <- ends * stats::pgamma(ends, shape, rate) -
    mean * stats::pgamma(ends, shape + 1, rate)
  reached <- area[-1] - area[-length(area)]
  p <- pmax.int(reached - c(0, reached[-length(reached)]), 0)
  p / sum(p)
}

#' A distribution, from its distribution function
#' @param cdf Function of a numeric vector of days.
#' @inheritParams check_longest_lag
#' @noRd
continuous_distribution <- function(cdf, longest, arg) {
  # The distribution function, averaged over the hours of each day.
  hours <- rep(lags_up_to(longest, arg), each = 24) + (1:24 - 0.5) / 24
  reached <- colMeans(matrix(unlist(cdf(hours)), 24))
  daily_distribution(diff(c(0, reached)))
}

#' The distribution of the sum of two independent lags
#' @param a,b Lists from `check_distribution()`, or `NULL` for none.
#' @noRd
add_lags <- function(a, b) {
  if (is.null(a) || is.null(b)) {
    return(a %||% b)
  }
  p <- numeric(length(a$p) + length(b$p) - 1)
  for (k in seq_along(a$p)) {
    lags <- k - 1 + seq_along(b$p)
    p[lags] <- p[lags] + a$p[k] * b$p
  }
  daily_distribution(p)
}

#' A distribution stretched in time to another mean
#'
#' A gamma keeps its shape. Otherwise each day's probability is spread evenly
#' over that day, stretched, and gathered into days again.
#' @param distribution List from `check_distribution()`.
#' @param mean Number of days, above zero.
#' @inheritParams check_distribution
#' @noRd
rescale_distribution <- function(distribution, mean, arg) {
  if (distribution$mean == 0) {
    reject_distribution(
      arg, "It is always zero, so it cannot be given another mean.",
      "Give it a mean above zero, or leave it out of `priors`."
    )
  }
  stretch <- mean / distribution$mean
  if (!is.na(distribution$shape)) {
    sd <- stretch * distribution$sd
    return(gamma_distribution(list(mean = mean, sd = sd), arg))
  }
  ends <- c(0, seq_along(distribution$p) - 0.5)
  cdf <- stats::approxfun(ends, c(0, cumsum(distribution$p)), rule = 2)
  reached <- function(log_stretch) {
    lags <- lags_up_to(exp(log_stretch) * max(ends), arg)
    cdf((lags + 0.5) / exp(log_stretch))
  }
  # Gathering into days moves the mean a little, which the stretch makes up.
  root <- stats::uniroot(
    function(log_stretch) sum(1 - reached(log_stretch)) - mean,
    log(stretch) + c(-0.01, 0.01), extendInt = "upX", tol = 1e-10
  )$root
  daily_distribution(diff(c(0, reached(root))))
}
