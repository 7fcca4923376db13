# When each report was published: a second column of dates, or one of delays.

#' The column of report dates or of delays, if it is plain; or `NULL`
#' @inheritParams guess_roles
#' @noRd
guess_release <- function(table, roles, request) {
  free <- unused_columns(table, roles, request)
  if (is.null(roles$time) || length(free) == 0) {
    return(NULL)
  }
  listed <- is.null(roles$count)
  found <- Find(length, list(
    Filter(function(at) {
      is_release(table, at, roles$time, listed, request$date_format)
    }, free),
    Filter(function(at) is_delay(table, at, roles$time, listed), free)
  ))
  if (length(found) == 1) found
}

#' The columns that have no role, and that the user did not ask to sum over
#' @inheritParams guess_roles
#' @noRd
unused_columns <- function(table, roles, request) {
  used <- c(unlist(roles), match_columns(table, request$sum_over, "sum_over"))
  which(!seq_along(table) %in% used)
}

#' Does a column date the report of each case, or the versions of each count?
#' @inheritParams column_units
#' @param at,time Integer vectors: its position, and those of the times.
#' @param listed Logical: is each row one case?
#' @param format String: the argument `date_format`; or `NULL`.
#' @noRd
is_release <- function(table, at, time, listed, format = NULL) {
  name <- names(table)[at]
  named <- is_report_name(name) || !listed && is_release_name(name)
  if (!named || !holds_dates(table[[at]])) {
    return(FALSE)
  }
  if (!listed) {
    return(tells_versions_apart(table, at, time))
  }
  delay <- tryCatch(
    as.double(parse_releases(table[[at]], name, format)) -
      as.double(read_time_columns(table[time], format)$time),
    sirpars_error = function(e) NA
  )
  # Nearly all cases must have a report date, and few of those may come first.
  all(!is_other_measure(name), !is_report_name(names(table)[time]),
      isTRUE(mean(delay >= 0, na.rm = TRUE) > 0.8),
      mean(is_blank(table[[at]])) < 0.2)
}

#' Does a column hold dates or weeks, which may be a spreadsheet's numbers?
#' @inheritParams column_kind
#' @noRd
holds_dates <- function(x) {
  kind <- column_kind(x)
  kind %in% c("date", "week") ||
    kind == "number" && find_time_format(sample_values(x)) == "date"
}

#' Read report dates, in the format of the times where that can apply
#' @inheritParams read_time_column
#' @noRd
parse_releases <- function(x, name, format) {
  formats <- switch(column_kind(x),
    week = names(week_systems), date = names(date_orders)
  )
  if (any(grepl("%", format, fixed = TRUE))) {
    dates <- parse_time(x, name, format)
    if (!all(is.na(dates))) {
      return(dates)
    }
  }
  parse_time(x, name, if (any(format %in% formats)) format)
}

#' Does a column hold the delay in reporting each row?
#' @inheritParams is_release
#' @noRd
is_delay <- function(table, at, time, listed) {
  is_delay_name(names(table)[at]) && !any(is_report_name(names(table)[time])) &&
    column_kind(table[[at]]) == "number" &&
    (listed || tells_versions_apart(table, at, time))
}

#' Do the rows of one series and time differ in a column?
#' @inheritParams is_release
#' @noRd
tells_versions_apart <- function(table, at, time) {
  labels <- series_labels(table[-c(at, time)], nrow(table))
  cell <- row_ids(c(table[time], labels))
  max(row_ids(list(cell, table[[at]]))) > max(cell)
}

#' Name the other dates and delays, which may be why the last counts are low
#' @inheritParams guess_roles
#' @noRd
announce_unused_dates <- function(table, roles, request) {
  free <- if (is.null(roles$as_of)) unused_columns(table, roles, request)
  if (!is.null(roles$count) && length(free) > 0) {
    names <- names(table)[free]
    free <- free[is_report_name(names) | is_release_name(names) |
                   is_lag_name(names)]
  }
  if (length(free) == 0) {
    return(invisible())
  }
  names <- names(table)[free]
  kinds <- vapply(table[free], column_kind, "")
  timely <- kinds %in% c("date", "week") | kinds == "number" &
    (is_lag_name(names) | is_time_name(names) & is.na(name_unit(names)))
  free <- free[timely & varies(table[free])]
  if (length(free) > 0) {
    sir_inform("unused", c(i = "Not using {.val {column_names(table)[free]}}.
      The newest counts are taken as complete, unless {.arg as_of} names a
      column of report dates or delays."))
  }
}

#' The day on which each report was published
#' @inheritParams read_extras
#' @return As `mend_releases()`, with `delays`: were they given as delays?
#' @noRd
read_releases <- function(table, reports, request) {
  at <- reports$roles$as_of
  name <- names(table)[at]
  as_of <- parse_releases(table[[at]], name, request$date_format)[reports$row]
  dated <- inherits(reports$time, "Date")
  delays <- !inherits(as_of, "Date") && (dated || is_lag_name(name))
  if (delays) {
    as_of <- add_delays(reports, as_of, name_unit(name))
  } else if (!dated && inherits(as_of, "Date")) {
    sir_abort("time", c(
      "{.arg as_of} holds dates, but the times are numbers.",
      i = "Convert one of the two columns."
    ))
  }
  c(mend_releases(table, reports, as_of), delays = delays)
}

#' The days on which reports with known delays were published
#' @inheritParams read_extras
#' @param delay Numeric vector along the reports.
#' @param unit String: the unit that the delays' name gives them, or `NA`.
#' @noRd
add_delays <- function(reports, delay, unit) {
  time <- reports$time
  dated <- inherits(time, "Date")
  if (!unit %in% c("day", "week", "month")) {
    unit <- delay_unit(reports, delay)
    sir_inform("time", c(i = "Taking the delays as {unit}s. If they are not, put
      their unit in the column's name."))
  }
  if (dated && period_months(unit) > 0) {
    # The last day of a month stays the last.
    ends <- !is.null(calendar_step(time[!is.na(time)] + 1))
    months <- month_index(time) + ends + period_months(unit) * delay
    return(.Date(month_start(months) - ends))
  }
  numbered <- if (!dated) unit_days(reports$unit)
  time + delay * named_periods[[unit]] / (numbered %||% 1)
}

#' The unit of delays that name none: that of the times, unless they are in days
#' @inheritParams add_delays
#' @noRd
delay_unit <- function(reports, delay) {
  step <- tally_period(reports$time, NULL)
  if (any(reports$unit %in% names(named_periods))) step <- reports$unit
  if (identical(step, 7)) step <- "week"
  in_days <- is.numeric(step) ||
    step == "week" && all(delay %% 7 == 0, na.rm = TRUE)
  if (in_days) "day" else step
}

#' Name the report dates that are blank or cannot be right, and replace them
#' @inheritParams read_extras
#' @param as_of Numeric or Date vector along the reports.
#' @return A list of `as_of`. If any was replaced, also of `time`, and in a
#'   table of counts of `guessed`, which marks those.
#' @noRd
mend_releases <- function(table, reports, as_of) {
  time <- reports$time
  delay <- as.double(as_of) - as.double(time)
  listed <- is.null(reports$roles$count)
  # A period that is dated by its end may be reported before that.
  slack <- period_days(tally_period(time, NULL)) - 1 + if (listed) 0 else 14
  bad <- is.na(as_of) | delay < -slack & !is.na(delay)
  bad[!bad] <- is_stray_release(as.double(as_of[!bad]), time[!bad])
  if (!any(bad)) {
    return(list(as_of = as_of))
  }
  report_bad_releases(table, reports, bad)
  usual <- median_delay(delay[!bad], reports$count[!bad])
  now <- max(as_of[!bad])
  # The present stays where it is, so a time after it is taken as unknown.
  unknown <- which(bad & time - slack > now)
  written <- as_of[unknown]
  as_of[bad] <- pmin(time[bad] + usual, now)
  as_of[unknown] <- replace(written, which(written > now), NA)
  c(list(as_of = as_of, time = replace(time, unknown, NA)),
    if (!listed) list(guessed = bad))
}

#' The median delay of the cases
#' @param delay,count Numeric vectors along the reports.
#' @noRd
median_delay <- function(delay, count) {
  sorted <- order(delay, na.last = NA)
  cases <- cumsum(pmax(count[sorted], 0, na.rm = TRUE))
  delay[sorted][which.max(cases >= max(cases, 0) / 2)][1]
}

#' Which report dates lie alone, after a silence too long to be real
#'
#' The silence must be the longest lately, and long enough for twenty times as
#' many rows as follow it. Those rows must be few, and of earlier cases.
#' @param as_of,time Numeric or Date vectors, with no missing `as_of`.
#' @noRd
is_stray_release <- function(as_of, time) {
  days <- sort(unique(as_of))
  rows <- tabulate(match(as_of, days), length(days))
  after <- length(as_of) - cumsum(rows)
  few <- after > 0 & after <= max(3, length(as_of) / 1000)
  for (last in which(few & seq_along(days) > 3)) {
    recent <- max(last - 14, 1):last
    rate <- sum(rows[recent[-1]]) / (days[last] - days[recent[1]])
    silence <- days[last + 1] - days[last]
    late <- as_of > days[last]
    if (silence > max(diff(days[recent])) &&
          rate * (silence - 1) > 20 * after[last] &&
          !any(time[late] > days[last], na.rm = TRUE)) {
      return(late)
    }
  }
  logical(length(as_of))
}

#' Warn of unusable report dates, or stop if most are
#' @inheritParams read_extras
#' @param bad Logical vector along the reports.
#' @noRd
report_bad_releases <- function(table, reports, bad) {
  column <- table[reports$roles$as_of]
  row <- reports$row[bad][1]
  cause <- c(
    sprintf("\"%s\" is blank, before its time or far after the others in %s.",
            column_names(column), count_noun(sum(bad), "report")),
    sprintf("Row %s has \"%s\".", row.names(table)[row],
            clean_labels(column[[1]][row]))
  )
  cause <- as_bullets(cause, "")
  if (mean(bad) > 0.5) {
    sir_abort("time", c(
      cause, i = "{.arg as_of} must say when each row was reported."
    ))
  }
  sir_warn("release", c(cause, i = paste(
    "Cases in such rows are taken as reported after the usual delay.",
    if (!is.null(reports$roles$count)) "A version of a count is left out."
  )))
}

#' The reports that have a report date but no time yet
#' @inheritParams combine_reports
#' @inheritParams guess_roles
#' @return A list of `as_of`, `count`, `row` (as the user knows it) and perhaps
#'   `group`.
#' @noRd
undated_reports <- function(reports, table, others, roles) {
  undated <- take_reports(reports, is.na(reports$time))
  if (is.null(roles$count)) {
    undated$count <- undated$count - (undated$imported %||% 0)
  } else {
    # Rows of totals are found as they are among the other reports.
    undated$time <- undated$as_of
    undated$first <- undated$row
    undated <- suppressMessages(combine_reports(undated, others, list()))
    undated$row <- undated$first
  }
  undated$row <- attr(table, "row.names")[undated$row]
  undated[intersect(c("as_of", "count", "row", "group"), names(undated))]
}

#' Keep the cases with no time beside the versions, or say that they are lost
#' @param cases A cases object.
#' @param undated List from `undated_reports()`, or `NULL`.
#' @param additions Logical: is each row new cases, and not a version?
#' @return `NULL`, or a list of `as_of`, `count` and perhaps `group`, with the
#'   new cases of each group and report date.
#' @noRd
tally_undated <- function(cases, undated, additions) {
  if (is.null(undated)) {
    return(NULL)
  }
  usable <- additions & !is.na(undated$as_of) & !is.na(undated$count) &
    (undated$group %||% "") %in% group_labels(cases)
  report_undated(undated$row[!usable])
  if (!any(usable)) {
    return(NULL)
  }
  undated <- take_reports(undated[names(undated) != "row"], usable)
  sir_inform("undated", c(i = "Counting {format_count(sum(undated$count))}
    case{cli::qty(sum(undated$count))}{?s} with no time through the date of
    report."))
  undated$cell <- row_ids(undated[intersect(c("group", "as_of"),
                                            names(undated))])
  undated <- sum_cells(take_reports(undated, order(undated$cell)))
  undated[names(undated) != "cell"]
}

#' Do the report dates only name periods, as the times do?
#'
#' If weeks and their reports are both dated on Mondays, a delay of zero is a
#' report within the week, and not on its first day.
#' @inheritParams tally_undated
#' @param reports List of `time` and `as_of`.
#' @noRd
releases_name_periods <- function(cases, reports) {
  time <- reports$time
  long <- inherits(time, "Date") && attr(cases, "period") > 1 &&
    attr(cases, "spacing") != "uneven"
  long && any(reports$as_of == time) && all(
    reports$as_of %in%
      period_starts(min(time), max(reports$as_of), case_period(cases))
  )
}
