# Holidays, on which reporting may be low and made up later. A holiday lacks the
# share `dip` of its reports, and a working day after it gains the share
# `catch_up`. Both are learnt from each group's past holidays, if it has had
# any.

# The priors of the two shares, and the holidays that each prior is worth.
holiday_prior <- c(dip = 0.3, catch_up = 0)
holiday_prior_days <- 2

# The sd of the log of the share that is reported on one such day.
holiday_doubt <- c(dip = 0.3, catch_up = 0.1)

#' Take a history's reports on and after holidays as shares of the usual ones
#' @param history List with reports, their shares, and `origin`.
#' @param bounds Numeric vector: the instants between the future periods.
#' @param plan List from `forecast_plan()`.
#' @return The history, with `holidays`: the `share` and `sd` of each future
#'   period.
#' @noRd
allow_for_holidays <- function(history, bounds, plan) {
  if (is.null(plan$holidays)) {
    return(history)
  }
  days <- lapply(holiday_days(plan$holidays), `-`, as.double(history$origin))
  if (length(history$share) == 0) {
    history[c("share", "share_sd")] <- list(0 * history$y + 1, 0 * history$y)
  }
  parts <- holiday_parts(days, history$from, history$to)
  effects <- holiday_effects(history, parts, plan$step)
  share <- function(parts) 1 + as.vector(parts %*% (c(-1, 1) * effects))
  doubt <- function(parts) as.vector(parts %*% holiday_doubt)
  # A run of zeros, with the report that ends it, is late reporting as ever.
  zero <- history$y == 0
  parts[zero | c(FALSE, zero[-length(zero)]), ] <- 0
  history$share <- history$share * share(parts)
  history$share_sd <- sqrt(history$share_sd^2 + doubt(parts)^2)
  ahead <- holiday_parts(days, bounds[-length(bounds)], bounds[-1])
  history$holidays <- list(share = share(ahead), sd = doubt(ahead))
  history
}

#' The holidays, and for each the next working day that has not been taken
#' @param holidays Date vector, sorted.
#' @noRd
holiday_days <- function(holidays) {
  dip <- as.double(holidays)
  later <- sort(unique(c(outer(dip, seq_len(21), "+"))))
  working <- later[!later %in% dip & weekday_number(later) %in% 1:5]
  # Each takes the first after it, or the one after its predecessor's.
  place <- findInterval(dip, working) + 1 - seq_along(dip)
  catch_up <- working[cummax(place) + seq_along(dip)]
  list(dip = dip, catch_up = catch_up[!is.na(catch_up)])
}

#' The part of each interval that is holidays, and that is days of catching up
#' @param days List from `holiday_days()`, on the clock of the intervals.
#' @param from,to Numeric vectors.
#' @noRd
holiday_parts <- function(days, from, to) {
  do.call(cbind, lapply(days, function(day) {
    spans <- list(from = day, to = day + 1)
    period_totals(spans, rep(1, length(day)), to, to - from) / (to - from)
  }))
}

#' The dip and the catch-up, by ridge regression on each report's ratio to the
#' nearest ordinary ones a whole number of weeks before and after it
#' @inheritParams allow_for_holidays
#' @param parts Matrix from `holiday_parts()`, along the reports.
#' @param week Number: the days in a week, or in a report if that is longer.
#' @noRd
holiday_effects <- function(history, parts, week) {
  rate <- history$y / history$share / (history$to - history$from)
  ordinary <- rowSums(parts) == 0
  at <- which(!ordinary)
  nearest <- function(weeks) {
    found <- lapply(weeks, function(k) {
      which(ordinary)[match(history$to[at] + k * week, history$to[ordinary])]
    })
    do.call(data.table::fcoalesce, found)
  }
  before <- nearest(-(1:3))
  after <- nearest(1:3)
  along <- (history$to[at] - history$to[before]) /
    (history$to[after] - history$to[before])
  usual <- rate[before]^(1 - along) * rate[after]^along
  seen <- which(usual > 0)
  x <- parts[at[seen], , drop = FALSE] %*% diag(c(-1, 1))
  # A ratio to a small count is mostly chance.
  cases <- (usual * (history$to - history$from)[at])[seen]
  weight <- cases / (cases + 10)
  change <- pmin(rate[at[seen]] / usual[seen] - 1, 2)
  effects <- solve(
    crossprod(x, weight * x) + diag(holiday_prior_days, 2),
    crossprod(x, weight * change) + holiday_prior_days * holiday_prior
  )
  pmin(pmax(as.vector(effects), 0), 0.95)
}

#' Put the holidays that are to come into the forecasts
#' @param totals List of the matrices `location` and `scale`.
#' @param inputs List of results of `filter_input()`, along their columns.
#' @noRd
with_holidays <- function(totals, inputs) {
  ahead <- function(name) unlist(lapply(inputs, function(x) x$holidays[[name]]))
  list(
    location = totals$location + log(ahead("share")),
    scale = sqrt(totals$scale^2 + (ahead("sd") / 2)^2)
  )
}
