# What a smooth fit estimates: its terms, and the dates on which R changed.

#' The growth rate that goes with R, by the Euler-Lotka equation
#' @param log_r Numeric vector: logs of reproduction numbers.
#' @param generation A distribution: the generation time.
#' @noRd
growth_of <- function(log_r, generation) {
  shape <- generation$shape
  if (!is.na(shape)) {
    scaled <- if (is.finite(shape)) shape * expm1(log_r / shape) else log_r
    return(scaled / generation$mean)
  }
  lags <- which(generation$p > 0) - 1
  rates <- sinh(seq(-4, 4, length.out = 401)) / max(lags, 1) * 20
  known <- -log(c(exp(-rates %o% lags) %*% generation$p[lags + 1]))
  # Infections on the same day set a limit to R, at which growth is infinite.
  rising <- c(TRUE, diff(known) > 1e-10)
  rate <- stats::splinefun(known[rising], rates[rising], "monoH.FC")(log_r)
  replace(rate, log_r >= -log(generation$p[1]), Inf)
}

#' The estimate and interval of a quantity that rises with a normal one
#' @param mean,sd Numeric vectors: of the normal quantity.
#' @param level Number: the level of the interval.
#' @param f Function: vectorised and increasing.
#' @return A matrix with `interval_columns`.
#' @noRd
normal_band <- function(mean, sd, level, f = exp) {
  margin <- stats::qnorm((1 + level) / 2) * sd
  ends <- f(c(mean, mean - margin, mean + margin))
  matrix(ends, ncol = 3, dimnames = list(NULL, interval_columns))
}

#' The days of the start and of the last report, as places in the daily series
#' @param fit A smooth fit.
#' @noRd
key_days <- function(fit) {
  c(start = fit$task$start_day + 1, now = length(fit$posterior$shift))
}

#' A smooth fit's terms, each a function `f` of log R on a `day`
#' @inheritParams key_days
#' @noRd
smooth_terms <- function(fit) {
  term <- function(day, f) list(day = day, f = f)
  immune <- fit$settings$immune
  c(
    if (fit$lags$known) {
      list(R_start = term("start", exp), R_now = term("now", exp))
    },
    list(growth_rate = term("now", function(x) {
      growth_of(x, fit$lags$generation)
    })),
    if (fit$lags$known && !is.null(immune)) {
      list(R0_susceptible = term("start", function(x) exp(x) / (1 - immune)))
    }
  )
}

#' Each term's slope in log R, for the delta method
#' @inheritParams key_days
#' @noRd
term_slopes <- function(fit) {
  log_r <- fit$posterior$reproduction$mean
  vapply(smooth_terms(fit), function(term) {
    diff(term$f(log_r[key_days(fit)[[term$day]]] + c(-1e-4, 1e-4))) / 2e-4
  }, 0)
}

#' The estimates, intervals and standard errors of a smooth fit's terms
#' @inheritParams key_days
#' @inheritParams normal_band
#' @noRd
smooth_intervals <- function(fit, level = fit$level) {
  check_format(fit)
  log_r <- fit$posterior$reproduction
  table <- t(vapply(smooth_terms(fit), function(term) {
    day <- key_days(fit)[[term$day]]
    c(normal_band(log_r$mean[day], log_r$sd[day], level, term$f), log_r$sd[day])
  }, numeric(4)))
  colnames(table) <- c(interval_columns, "std.error")
  table[, "std.error"] <- table[, "std.error"] * term_slopes(fit)
  rbind(table, doubling_interval(table["growth_rate", ]))
}

#' The doubling or halving time, whichever the estimate has, as a table's row
#' @param growth Named numeric vector: the growth rate's row.
#' @noRd
doubling_interval <- function(growth) {
  rising <- growth[["estimate"]] >= 0
  speeds <- if (rising) growth[c(1, 3, 2)] else -growth[1:3]
  times <- log(2) / pmax(speeds, 0)
  matrix(
    c(times, times[[1]] * growth[["std.error"]] / speeds[[1]]), 1,
    dimnames = list(if (rising) "doubling_time" else "halving_time")
  )
}

#' Do the data identify each term of a smooth fit?
#' @inheritParams key_days
#' @param table Matrix from `smooth_intervals()`.
#' @noRd
smooth_identified <- function(fit, table) {
  narrow <- table[, "conf.high"] <= 5 * table[, "conf.low"]
  narrow["growth_rate"] <- all(is.finite(table["growth_rate", ]))
  narrow & is.finite(table[, "conf.high"]) & has_enough_cases(fit)
}

#' Are there enough cases, in enough reports, to show a trend?
#' @inheritParams key_days
#' @noRd
has_enough_cases <- function(fit) {
  y <- fit$task$y
  sum(y > 0) >= min_smooth_reports && sum(y) >= min_smooth_cases
}

#' The probability that R is above 1 on the last day
#' @inheritParams key_days
#' @noRd
chance_growing <- function(fit) {
  log_r <- fit$posterior$reproduction
  now <- key_days(fit)[["now"]]
  stats::pnorm(log_r$mean[now] / log_r$sd[now])
}

#' The number of last days for which under 80% of the infections have been
#' reported. It is at least 3, since a trend takes some reports to show.
#' @inheritParams key_days
#' @noRd
provisional_days <- function(fit) {
  days <- max(sum(cumsum(fit$lags$delay$p) < 0.8), 3, usual_days(fit) / 2)
  min(ceiling(days), key_days(fit)[["now"]])
}

#' The dates on which R crossed 1
#'
#' R has crossed if it is on one side with a probability of 90% on one day, and
#' as surely on the other side on a later day.
#' @inheritParams key_days
#' @return A data frame of `time`, `direction`, and the `earliest` and `latest`
#'   of the days around it on which the band holds 1.
#' @noRd
find_crossings <- function(fit) {
  days <- key_days(fit)[["start"]]:key_days(fit)[["now"]]
  log_r <- fit$posterior$reproduction
  z <- (log_r$mean / log_r$sd)[days]
  sure <- which(abs(z) > stats::qnorm(0.9))
  turns <- which(diff(sign(z[sure])) != 0)
  # Of the uncertain days in between, count those that lean to the first side.
  at <- vapply(turns, function(k) {
    between <- sure[k]:sure[k + 1]
    sure[k] + sum(sign(z[between]) == sign(z[sure[k]]))
  }, 0)
  clear <- which(abs(z) > stats::qnorm((1 + fit$level) / 2))
  before <- findInterval(at - 1, clear)
  data.frame(
    time = label_time(fit, days[at]),
    direction = c("below", "above")[1 + (z[sure[turns + 1]] > 0)],
    earliest = label_time(fit, days[c(0, clear)[before + 1] + 1]),
    latest = label_time(fit, days[c(clear, length(days))[before + 1]])
  )
}

#' The sudden changes in R whose probability is at least 80%
#' @inheritParams key_days
#' @return A data frame of `time`, `probability`, and R five days `before` and
#'   `after`.
#' @noRd
find_sudden_changes <- function(fit) {
  shift <- fit$posterior$shift
  runs <- split(seq_along(shift), cumsum(shift < 0.01))
  mass <- vapply(runs, function(days) sum(shift[days]), 0, USE.NAMES = FALSE)
  at <- vapply(runs[mass >= 0.8], function(days) {
    days[which.max(shift[days])]
  }, 0, USE.NAMES = FALSE)
  r <- exp(fit$posterior$reproduction$mean)
  changes <- data.frame(
    time = label_time(fit, at), probability = pmin(mass[mass >= 0.8], 1),
    before = r[pmax(at - 5, 1)], after = r[pmin(at + 5, length(r))]
  )
  if (fit$lags$known) changes else changes[c("time", "probability")]
}
