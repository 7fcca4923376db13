# Counting cases in periods, where a period with no row has none.

#' Count a line list's cases in each period
#' @param reports List of `time`, `count` and perhaps `group`, `as_of` and
#'   `imported`, with an element for each case.
#' @param request List: the arguments of `as_cases()`.
#' @return A list of `columns`, `period`, and `now`, the instant at which the
#'   data end, which is `NULL` if the times only name whole periods.
#' @noRd
tally_cases <- function(reports, request) {
  time <- reports$time
  unit <- if (inherits(time, "Date")) request$unit
  period <- tally_period(time, request$period %||% unit)
  last <- max(time, reports$as_of, request$undated$as_of, na.rm = TRUE)
  starts <- period_starts(min(time), last, period)
  slot <- findInterval(unclass(time) + 1e-7, unclass(starts))
  binned <- all(time == starts[slot]) && max(slot) > 1
  dated <- inherits(time, "Date")
  # A day number ends its day, and a period is known by its end.
  if (!dated) starts <- starts + max(period_days(period) - 1, 0)
  reports$time <- starts[slot]
  if (!is.null(reports$imported)) reports$count <- 1 - reports$imported
  keys <- intersect(c("group", "time", "as_of"), names(reports))
  reports$cell <- row_ids(reports[keys])
  reports <- sum_cells(take_reports(reports, order(reports$cell)))
  reports <- reports[!names(reports) %in% c("cell", "row")]
  last <- max(unclass(time), if (!is.null(request$to)) {
    check_time(request$to, time, "to")
  })
  list(
    columns = reports, starts = starts, period = period,
    now = if (!binned && period_days(period) > 1) last + dated
  )
}

#' The period in which to count, if the user gave none
#' @param time Numeric or Date vector.
#' @param period The argument of `as_cases()`.
#' @noRd
tally_period <- function(time, period) {
  distinct <- sort(unique(time))
  gaps <- diff(as.double(distinct))
  weekly <- length(gaps) > 0 && all(gaps %% 7 == 0)
  if (!is.null(stated_days(period))) {
    # Times that already name weeks keep their own first day.
    return(if (weekly && period_days(period) == 7) 7 else period)
  }
  if (length(gaps) < 2) {
    return(1)
  }
  if (has_clock(distinct)) {
    return(signif(min(gaps), 10))
  }
  calendar_step(distinct) %||% if (weekly) 7 else 1
}

#' Give every group a row for every period
#' @param columns List of sorted reports, one for each group and time.
#' @param starts Numeric or Date vector: the time of every period.
#' @param type String: the type of the counts. Totals are carried forward.
#' @noRd
fill_periods <- function(columns, starts, type) {
  groups <- unique(group_labels(columns))
  check_report_count(as.double(length(starts)) * length(groups))
  first <- length(starts) * (seq_along(groups) - 1L)
  cell <- findInterval(unclass(columns$time) + 1e-7, unclass(starts)) +
    first[match(group_labels(columns), groups)]
  source <- integer(length(starts) * length(groups))
  source[cell] <- seq_along(cell)
  if (type == "cumulative") {
    source <- cummax(source)
    source[c(0, cell)[source + 1] <= rep(first, each = length(starts))] <- 0L
  }
  out <- list(time = rep(starts, length(groups)))
  for (name in setdiff(names(columns), "time")) {
    out[[name]] <- switch(name,
      group = rep(groups, each = length(starts)),
      complete = c(1, columns[[name]])[source + 1],
      c(0, columns[[name]])[source + 1]
    )
  }
  out
}

#' Give absent periods no cases, and say so
#' @inheritParams fill_periods
#' @param period Number of days, or the name of a period.
#' @noRd
fill_zeros <- function(columns, period, type) {
  time <- columns$time
  starts <- period_starts(min(time), max(time), period)
  slot <- findInterval(unclass(time) + 1e-7, unclass(starts))
  if (any(abs(unclass(time) - unclass(starts)[slot]) > 1e-3)) {
    sir_abort("argument", c(
      "Absent rows cannot be zero, since the times are not whole periods
       apart.",
      i = "Give the right {.arg period}, or add the rows."
    ))
  }
  full <- fill_periods(columns, starts, type)
  added <- length(full$time) - length(time)
  if (added > 0) {
    sir_inform("rows", c(i = "Taking the {added} period{?s} with no row as
      having no cases."))
  }
  full
}

#' Check that a type can be counted from a line list
#' @param type String or `NULL`.
#' @noRd
check_line_list_type <- function(type) {
  if (is_stock(type)) {
    sir_abort("argument", c(
      "A table with one row for each case cannot be of type {.val {type}}.",
      i = "Leave {.arg type} out, or name the column of counts with
           {.arg count}."
    ))
  }
}

#' Refuse more reports than the limit
#' @param size Number of rows that the cases object would have.
#' @noRd
check_report_count <- function(size) {
  if (size > max_reports) {
    sir_abort("too_large", c(
      "The data make {format_count(size)} reports, which is over the limit of
       {format_count(max_reports)}.",
      i = "Select some with {.arg where}, or look for a mistyped date."
    ))
  }
}
