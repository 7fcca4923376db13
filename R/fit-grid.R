# The times at which a fit's curves are given. A grid is a list of `from` and
# `to`, in days since time 0 and in order, and of the `time` that labels each.

#' The grid of a call to `predict()`
#' @param fit A fit.
#' @param reports Logical: is the curve of reports, and not of days?
#' @param horizon Whole number of periods to add.
#' @param newdata Data frame, or `NULL`.
#' @noRd
prediction_grid <- function(fit, reports, horizon, newdata = NULL) {
  if (is.null(newdata)) {
    return(if (reports) report_grid(fit, horizon) else daily_grid(fit, horizon))
  }
  if (horizon > 0) {
    sir_abort("argument", "Give {.arg horizon} or {.arg newdata}, not both.")
  }
  newdata_grid(fit, row_times(newdata, fit, "newdata"), reports)
}

#' The fitted reports' intervals and labels, and those of more to come
#' @inheritParams prediction_grid
#' @noRd
report_grid <- function(fit, horizon) {
  problem <- fit$problem
  last <- fit$time[length(fit$time)]
  if (has_monthly_reports(fit)) {
    months <- seq(last, by = "month", length.out = horizon + 2)[-1]
    time <- months[seq_len(horizon)]
    days <- as.numeric(diff(if (is_flow(problem)) months else c(last, time)))
  } else {
    days <- rep(usual_days(fit), horizon)
    time <- last + cumsum(days)
  }
  # The next report starts where it would if the last had been whole.
  start <- max(problem$to)
  if (is_flow(problem) && inherits(last, "Date") && horizon > 0) {
    start <- max(start, as.numeric(time[1] - fit$origin))
  }
  ends <- start + cumsum(c(0, days))
  list(
    from = c(problem$from, ends[-length(ends)]), to = c(problem$to, ends[-1]),
    time = c(fit$time, time)
  )
}

#' Are a fit's reports calendar months?
#' @inheritParams prediction_grid
#' @noRd
has_monthly_reports <- function(fit) {
  inherits(fit$time, "Date") && usual_days(fit) %in% 28:31 &&
    length(unique(format(fit$time, "%d"))) == 1
}

#' The end of each day, or of each report if they come more often
#' @inheritParams prediction_grid
#' @noRd
daily_grid <- function(fit, horizon) {
  step <- min(usual_days(fit), 1)
  ends <- if (horizon > 0) report_grid(fit, horizon)$to else fit$problem$to
  # A level that was reported at time 0 has its place on the curve.
  at_zero <- ends[1] == 0 && fit$problem$observed == "prevalence"
  to <- c(if (at_zero) 0, seq.int(step, max(ends, step), by = step))
  time <- unclass(fit$origin) + to - label_lead(fit, step)
  oldClass(time) <- oldClass(fit$origin)
  list(from = pmax.int(to - step, 0), to = to, time = time)
}

#' The days from a label to the end of the interval that it labels
#'
#' A date is the start of its interval. A number is the end, and so is the time
#' of day at which active cases were counted.
#' @inheritParams prediction_grid
#' @param days Numeric vector: the intervals' lengths.
#' @noRd
label_lead <- function(fit, days) {
  instant <- fit$problem$observed == "prevalence" && usual_days(fit) < 1
  if (inherits(fit$origin, "Date") && !instant) days else 0
}

#' The grid of some labels, with the place of each in `rows`
#' @inheritParams prediction_grid
#' @param times Vector of dates or numbers, in any order.
#' @noRd
newdata_grid <- function(fit, times, reports) {
  if (length(times) == 0) reject_argument(times, "newdata", "at least one row")
  reject_values(!is.finite(times), "newdata", "missing time", "Remove them.")
  time <- sort(unique(times))
  days <- label_days(fit, time, reports)
  to <- as.numeric(time - fit$origin) + label_lead(fit, days)
  from <- to - days
  if (reports) {
    own <- match_times(time, fit$time)
    from[!is.na(own)] <- fit$problem$from[stats::na.omit(own)]
    to[!is.na(own)] <- fit$problem$to[stats::na.omit(own)]
  }
  flow <- reports && is_flow(fit$problem)
  if (min(if (flow) from else to) < 0 || max(to) > 1e6) {
    sir_abort("argument", c(
      "{.arg newdata} has times before the data start, or far beyond them.",
      i = "Give times from {format(fit$time[1])} on."
    ))
  }
  list(from = pmax(from, 0), to = to, time = time, rows = match(times, time))
}

#' The days that the report, or the day, with each label covers
#' @inheritParams newdata_grid
#' @noRd
label_days <- function(fit, times, reports) {
  if (!reports || !is_flow(fit$problem)) {
    return(min(usual_days(fit), 1))
  }
  if (!has_monthly_reports(fit)) {
    return(usual_days(fit))
  }
  following <- as.POSIXlt(times)
  following$mon <- following$mon + 1L
  as.numeric(as.Date(following) - times)
}

#' A curve's rows in the order of the `newdata` that its grid came from
#' @param curve Data frame with a row for each time of the grid.
#' @param grid List from `prediction_grid()`.
#' @noRd
in_asked_order <- function(curve, grid) {
  if (is.null(grid$rows)) {
    return(curve)
  }
  list2DF(lapply(curve, `[`, grid$rows))
}
