# What a smooth fit expects of future reports, if transmission stays or changes.

#' The expected totals of future reports, with R held at its last value
#' @param fit A smooth fit.
#' @param bounds Numeric vector: the instants between the totals, in order, as
#'   days since the fit's time 0.
#' @param transmission Numeric vector: a multiplier of R for each day since time
#'   0. Its last value carries on, and those within the data are not used.
#' @param series String: the name of an observed series. `NULL` is the first.
#' @return A numeric vector, one shorter than `bounds`, without weekday effects.
#' @noRd
smooth_totals <- function(fit, bounds, transmission = 1, series = NULL) {
  now <- key_days(fit)[["now"]]
  days <- max(ceiling(max(bounds) - 1e-9), now)
  carried <- function(x) x[pmin(seq_len(days), length(x))]
  r <- exp(fit$posterior$reproduction$mean[now]) * carried(transmission)
  imported <- carried(c(fit$task$imported, if (!length(fit$task$imported)) 0))
  infections <- carried(exp(fit$posterior$infections$mean))
  generation <- fit$lags$generation$p
  for (day in seq_len(days - now) + now) {
    infections[day] <- 0
    force <- lagged_sum(generation, infections + imported, day)
    # Infections on the same day stand on both sides of the renewal equation.
    gain <- 1 / max(1 - r[day] * generation[1], 0.05)
    infections[day] <- min(max(gain * r[day] * force, 1e-100), 1e100)
  }
  arrivals <- vapply(seq_len(days), function(day) {
    lagged_sum(fit$lags$reports, infections, day)
  }, 0)
  fit$unit * sum_over(arrivals, bounds[-length(bounds)], bounds[-1])
}

#' The sum of weights times earlier values; those before the first equal it
#' @param weights Numeric vector, from lag 0.
#' @param values Numeric vector, by day.
#' @param day Whole number: a place in `values`.
#' @noRd
lagged_sum <- function(weights, values, day) {
  sum(weights * values[pmax(day + 1 - seq_along(weights), 1)])
}
