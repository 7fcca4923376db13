# How far apart reports are, and so which days each one covers.

#' The period and spacing of sorted reports
#' @param columns List: `time` and perhaps `group`, sorted, without repeats.
#' @param period Number, `"uneven"`, or `NULL` to infer it.
#' @return A list of `period` (days) and `spacing`.
#' @noRd
find_spacing <- function(columns, period) {
  gaps <- report_gaps(columns)
  if (is.numeric(period)) {
    check_period_fits(period, gaps)
    return(list(period = as.double(period), spacing = "regular"))
  }
  if (length(gaps) == 0) {
    return(list(period = 1, spacing = "regular"))
  }
  if (is.null(period) && is_monthly(columns$time, gaps)) {
    return(list(period = 365.25 / 12, spacing = "monthly"))
  }
  if (is.null(period) && is_regular(gaps)) {
    return(list(period = signif(min(gaps), 10), spacing = "regular"))
  }
  list(period = ceiling_median(gaps), spacing = "uneven")
}

#' The days between successive reports of the same group
#' @inheritParams find_spacing
#' @noRd
report_gaps <- function(columns) {
  gaps <- diff(as.double(columns$time))
  joins <- group_starts(columns)[-1] - 1L
  if (length(joins) > 0) gaps[-joins] else gaps
}

#' Do reports keep to one step, apart from some that are absent?
#' @param gaps Numeric vector from `report_gaps()`.
#' @noRd
is_regular <- function(gaps) {
  steps <- gaps / min(gaps)
  if (max(steps) < 1.001) {
    return(TRUE)
  }
  # Daily reports that turn weekly are not daily reports with six days lost.
  runs <- rle(steps)
  all(abs(steps - round(steps)) < 1e-3) && mean(steps < 1.5) > 0.5 &&
    !any(runs$values == 7 & runs$lengths >= 4)
}

#' Is every time the first day of a month, and most months present?
#' @param time Numeric or Date vector.
#' @inheritParams is_regular
#' @noRd
is_monthly <- function(time, gaps) {
  inherits(time, "Date") && min(gaps) >= 28 && mean(gaps <= 31) > 0.5 &&
    all(as.POSIXlt(unique(time))$mday == 1)
}

#' The upper median, which is one of the values
#' @param x Numeric vector.
#' @noRd
ceiling_median <- function(x) {
  sort(x)[length(x) %/% 2 + 1]
}

#' Check that periods of the stated length do not overlap
#' @param period Number of days.
#' @inheritParams is_regular
#' @noRd
check_period_fits <- function(period, gaps) {
  if (any(gaps < 0.999 * period)) {
    sir_abort("argument", c(
      "{.arg period} is {period} days, but some reports are only
       {min(gaps)} day{?s} apart.",
      i = "Periods cannot overlap. Give counts, not rolling totals, or leave
           {.arg period} out."
    ))
  }
}
