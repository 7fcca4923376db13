# What a smooth fit estimates: its terms, and the dates on which R changed.

# Cori and others (2013) ask for this many cases before R is estimated.
min_smooth_cases <- 12

# No infection is known to spread faster than measles, whose R0 is up to 18.
max_plausible_r <- 20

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

#' The sd of each day's log R, as far as it bears on growth
#' @param posterior List: a smooth fit's.
#' @noRd
growth_sd <- function(posterior) {
  posterior[["growth_sd"]] %||% posterior$reproduction$sd
}

#' A smooth fit's terms, each a function `f` of log R on a `day`, which has a
#' `mean` and an `sd`
#' @inheritParams key_days
#' @noRd
smooth_terms <- function(fit) {
  log_r <- fit$posterior$reproduction
  days <- key_days(fit)
  term <- function(day, f, sd = log_r$sd) {
    day <- days[[day]]
    list(day = day, f = f, mean = log_r$mean[day], sd = sd[day])
  }
  immune <- fit$settings$immune
  c(
    if (fit$lags$known) {
      list(R_start = term("start", exp), R_now = term("now", exp))
    },
    list(growth_rate = term("now", function(x) {
      growth_of(x, fit$lags$generation)
    }, growth_sd(fit$posterior))),
    if (fit$lags$known && !is.null(immune)) {
      list(R0_susceptible = term("start", function(x) exp(x) / (1 - immune)))
    }
  )
}

#' A term's standard error, by the delta method
#' @param term List: an element of `smooth_terms()`.
#' @noRd
term_error <- function(term) {
  term$sd * (term$f(term$mean + 1e-4) - term$f(term$mean - 1e-4)) / 2e-4
}

#' The estimates, intervals and standard errors of a smooth fit's terms
#' @inheritParams key_days
#' @inheritParams normal_band
#' @noRd
smooth_intervals <- function(fit, level = fit$level) {
  check_format(fit)
  table <- t(vapply(smooth_terms(fit), function(term) {
    c(normal_band(term$mean, term$sd, level, term$f), term_error(term))
  }, numeric(4)))
  colnames(table) <- c(interval_columns, "std.error")
  rbind(table, if (has_trend(fit)) doubling_interval(table["growth_rate", ]))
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
  if (!has_trend(fit)) narrow[names(narrow) %in% last_day_terms] <- FALSE
  narrow & is.finite(table[, "conf.high"]) & has_enough_cases(fit)
}

last_day_terms <- c("R_now", "growth_rate")

#' Are there enough cases, in enough reports, to show a trend?
#' @inheritParams key_days
#' @noRd
has_enough_cases <- function(fit) {
  any(vapply(each_series(fit), function(one) {
    y <- one$problem$y
    sum(y > 0) >= min_smooth_reports && sum(y) >= min_smooth_cases * one$unit
  }, NA))
}

#' The series of a smooth fit, each laid out as a fit of its own
#' @inheritParams key_days
#' @noRd
each_series <- function(fit) {
  fit[["series"]] %||% list(fit)
}

#' The days in which a trend should show: two weeks, or two generations
#' @inheritParams key_days
#' @noRd
recent_days <- function(fit) {
  ceiling(max(14, 2 * fit$lags$generation$mean))
}

#' The days from the last report with a case to the end of the data
#' @inheritParams key_days
#' @noRd
days_without_cases <- function(fit) {
  ends <- vapply(each_series(fit), function(one) {
    to <- one$problem$to
    c(max(to), max(to[one$problem$y > 0]))
  }, numeric(2))
  max(ends[1, ]) - max(ends[2, ])
}

#' Have cases been absent for so long that nothing is left to grow or shrink?
#' @inheritParams key_days
#' @noRd
has_ended <- function(fit) {
  days_without_cases(fit) >= recent_days(fit) + fit$lags$delay$mean
}

#' Is R on the last day more than any infection has?
#' @inheritParams key_days
#' @noRd
is_implausible <- function(fit) {
  log_r <- fit$posterior$reproduction$mean
  log_r[length(log_r)] > log(max_plausible_r)
}

#' Is there a trend on the last day to speak of?
#' @inheritParams key_days
#' @noRd
has_trend <- function(fit) {
  !has_ended(fit) && !is_implausible(fit)
}

#' The probability that R is above 1 on the last day; `NA` with no trend
#' @inheritParams key_days
#' @noRd
chance_growing <- function(fit) {
  growth <- smooth_terms(fit)$growth_rate
  if (has_trend(fit)) stats::pnorm(growth$mean / growth$sd) else NA_real_
}

#' The days on which there is an R to speak of: from the start day to the last,
#' or to the last case of an outbreak that has ended
#' @inheritParams key_days
#' @noRd
active_days <- function(fit) {
  days <- key_days(fit)
  idle <- if (has_ended(fit)) floor(days_without_cases(fit)) else 0
  days[["start"]]:max(days[["now"]] - idle, days[["start"]])
}

#' The number of last days for which under 80% of the infections have been
#' reported. It is at least 3, since a trend takes some reports to show.
#' @inheritParams key_days
#' @noRd
provisional_days <- function(fit) {
  now <- key_days(fit)[["now"]]
  days <- vapply(each_series(fit), function(one) {
    now - ceiling(max(one$problem$to) - 1e-9) +
      max(sum(cumsum(one$lags$delay$p) < 0.8), 3, usual_days(one) / 2)
  }, 0)
  min(ceiling(days), now)
}

#' The dates on which R crossed 1
#'
#' R has crossed if it is on one side with a probability of 90% on one day, and
#' as surely on the other side on a later day.
#' @inheritParams key_days
#' @return A data frame of `time`, `direction`, and the `earliest` and `latest`
#'   of the days around it on which the band holds 1. These two also allow for
#'   any doubt about the delay.
#' @noRd
find_crossings <- function(fit) {
  days <- active_days(fit)
  log_r <- fit$posterior$reproduction
  z <- (log_r$mean / fit$posterior[["known_lags_sd"]] %||% log_r$sd)[days]
  sure <- which(abs(z) > stats::qnorm(0.9))
  turns <- which(diff(sign(z[sure])) != 0)
  # Of the uncertain days in between, count those that lean to the first side.
  at <- vapply(turns, function(k) {
    between <- sure[k]:sure[k + 1]
    sure[k] + sum(sign(z[between]) == sign(z[sure[k]]))
  }, 0)
  clear <- which(abs(z) > stats::qnorm((1 + fit$level) / 2))
  before <- findInterval(at - 1, clear)
  doubt <- delay_doubt(fit)
  margin <- function(end, side) round(sqrt((days[end] - days[at])^2 + side^2))
  early <- margin(c(0, clear)[before + 1] + 1, doubt[2])
  late <- margin(c(clear, length(days))[before + 1], doubt[1])
  list2DF(list(
    time = label_time(fit, days[at]),
    direction = c("below", "above")[1 + (z[sure[turns + 1]] > 0)],
    earliest = label_time(fit, days[at] - early),
    latest = label_time(fit, pmin(days[at] + late, max(days)))
  ))
}

#' The days by which the mean delay may be shorter, and longer, at the fit's
#' level. With several series, the most that any may be.
#' @inheritParams key_days
#' @noRd
delay_doubt <- function(fit) {
  doubt <- c(0, 0)
  for (lag in lag_doubts(fit$settings)) {
    if (lag$arg == "delay") {
      doubt <- pmax(doubt, abs(lag$range - lag$distribution$mean))
    }
  }
  doubt * stats::qnorm((1 + fit$level) / 2) / stats::qnorm(0.975)
}

#' The sudden changes in R whose probability is at least 80%
#' @inheritParams key_days
#' @return A data frame of `time`, `probability`, and R five days `before` and
#'   `after`.
#' @noRd
find_sudden_changes <- function(fit) {
  shift <- fit$posterior$shift
  run <- cumsum(shift < 0.01)
  mass <- rowsum(shift, run, reorder = FALSE)[, 1]
  likely <- which(mass >= 0.8)
  at <- vapply(unique(run)[likely], function(k) {
    which.max(shift * (run == k))
  }, 0)
  r <- exp(fit$posterior$reproduction$mean)
  changes <- list(
    time = label_time(fit, at), probability = pmin(unname(mass[likely]), 1),
    before = r[pmax(at - 5, 1)], after = r[pmin(at + 5, length(r))]
  )
  list2DF(if (fit$lags$known) changes else changes[c("time", "probability")])
}
