# How far apart reports are, and so which days each one covers.

#' Give each report the time by which a cases object knows its period
#' @inheritParams finish_cases
#' @return A list of `columns`, the `period` if it is settled, and the `unit`
#'   that the times name, as the argument `period` would give it.
#' @noRd
place_periods <- function(columns, request, time_name) {
  period <- request$period
  unit <- request$unit
  if (!inherits(columns$time, "Date")) {
    columns <- number_by_days(columns, stated_days(period), unit_days(unit))
    return(list(columns = columns, period = period))
  }
  if (!is.null(columns$until)) {
    return(place_by_limits(columns, request))
  }
  if (request$type != "prevalence" && is.null(unit)) {
    ends <- dates_end_periods(columns, request, time_name)
    if (ends) columns$time <- date_by_start(columns, period)
  }
  list(columns = columns, period = period, unit = unit)
}

#' The days in a unit of time that is not the day; or `NULL`
#' @param unit String or `NULL`.
#' @noRd
unit_days <- function(unit) {
  days <- c(named_periods[-1], fortnight = 14, hour = 1 / 24)
  if (any(unit %in% names(days))) days[[unit]]
}

#' Turn the numbers of periods, such as weeks 1, 2, 3, into days
#' @param columns List of `time` and perhaps `as_of`.
#' @param stated,named Numbers or `NULL`: the days in the period that the user
#'   gave, and in the unit that the times name.
#' @noRd
number_by_days <- function(columns, stated, named) {
  time <- columns$time
  steps <- all(time == round(time)) && any(diff(sort(unique(time))) == 1)
  days <- if (steps && isTRUE(stated > 1)) {
    stated
  } else if (!is.null(named) && !identical(stated, 1)) {
    # Weeks 7, 14 and 21 are in days already.
    if (named != 7 || any(time %% 7 != 0)) named
  }
  if (is.null(days)) {
    return(columns)
  }
  sir_inform("time", c(i = "Taking the times as numbers of
    {signif(days, 3)}-day periods, and giving them in days."))
  for (name in intersect(c("time", "as_of"), names(columns))) {
    columns[[name]] <- columns[[name]] * days
  }
  columns
}

#' Place periods whose first and last days are both known
#' @inheritParams finish_cases
#' @noRd
place_by_limits <- function(columns, request) {
  days <- limited_days(columns)
  columns$until <- NULL
  period <- request$period
  if (is.null(days) || request$type == "prevalence") {
    return(list(columns = columns, period = period))
  }
  columns$days <- days
  spacing <- find_spacing(latest_versions(columns), period)
  if (all(days == days[1]) && spacing$spacing != "monthly") {
    return(list(columns = columns, period = period %||% days[1]))
  }
  if (spacing$spacing == "uneven" || max(days) > 1.03 * spacing$period) {
    columns$time <- columns$time + (days - 1)
    period <- "uneven"
  }
  list(columns = columns, period = period)
}

#' The days from each period's start to its end; `NULL` if they make no sense
#' @inheritParams place_by_limits
#' @noRd
limited_days <- function(columns) {
  days <- as.double(columns$until - columns$time)
  # An end that is the next period's start is not a day of this one.
  days <- days + (mean(columns$until %in% columns$time & days > 0) <= 0.5)
  gaps <- c(diff(as.double(columns$time)), Inf)
  gaps[c(group_bounds(columns)[-1], which(gaps == 0))] <- Inf
  if (isTRUE(all(days > 0 & days <= gaps))) {
    return(days)
  }
  sir_warn("time", c(
    "The periods overlap, or some lack a proper end, so only their first days
     were used.",
    i = "Give counts, not rolling totals."
  ))
  NULL
}

#' Are the dates the last days of their periods?
#' @inheritParams finish_cases
#' @noRd
dates_end_periods <- function(columns, request, time_name) {
  if (!is.null(request$dated_by)) {
    return(request$dated_by == "end")
  }
  if (length(time_name) != 1) {
    return(FALSE)
  }
  time <- unique(unclass(columns$time))
  if (is_end_name(time_name) || are_month_ends(time, request)) {
    return(TRUE)
  }
  # Saturday ends an MMWR week, by which forecast hubs date their versions.
  saturdays <- length(time) > 2 && all(weekday_number(time) == 6)
  if (all(saturdays, is.null(columns$as_of), time_name != "time")) {
    sir_inform("time", c(i = "Taking the dates, all Saturdays, as the first days
      of their weeks. If they are the last, set {.code dated_by = \"end\"}."))
  }
  saturdays && !is.null(columns$as_of)
}

#' Do the other columns show that dates are the last days of their weeks?
#' @inheritParams guess_roles
#' @param time Numeric or Date vector along the rows.
#' @return `TRUE` or `NULL`.
#' @noRd
ends_weeks <- function(table, roles, time) {
  weekday <- unique(weekday_number(time[!is.na(time)]))
  if (!inherits(time, "Date") || length(roles$time) > 1 ||
        !isTRUE(weekday %in% c(0, 6))) {
    return(NULL)
  }
  # The American hubs' files have these columns, and are dated by Saturdays.
  words <- name_words(names(table))
  hub <- all(weekday == 6, "location" %in% words,
             any(c("value", "observation") %in% words))
  weeks <- setdiff(which(name_unit(names(table)) == "week"), unlist(roles))
  ended <- vapply(weeks, function(at) {
    ends_numbered_weeks(time, table[[at]], names(table)[at])
  }, NA)
  if (any(ended, hub)) TRUE
}

#' Does each date end the week whose number stands beside it?
#' @param time Date vector of Saturdays, or of Sundays.
#' @param labels Vector: the weeks' numbers or labels.
#' @param name String: their column's name.
#' @noRd
ends_numbered_weeks <- function(time, labels, name) {
  week <- by_unique(labels, function(x) {
    labelled <- split_weeks(squish(as_labels(x)))[, 2]
    ifelse(is.na(labelled), part_numbers(x, "week"), labelled)
  })
  fits <- function(system) {
    isTRUE(mean(week == week_number(system, time), na.rm = TRUE) > 0.9)
  }
  if (6 %in% weekday_number(time)) {
    return(fits("mmwr_week"))
  }
  # A Sunday also starts an MMWR week, which in some years has the same number.
  fits("iso_week") && (!fits("mmwr_week") || "iso_week" %in% system_hint(name))
}

#' Do the dates all end months? Totals need no moving, since each is as of then
#' @param time Numeric vector: distinct days since 1970.
#' @inheritParams finish_cases
#' @noRd
are_month_ends <- function(time, request) {
  length(time) > 2 && abs(time[2] - time[1]) >= 28 &&
    !is.null(calendar_step(.Date(time + 1))) &&
    (request$type != "cumulative" || period_months(request$period) > 0)
}

#' Move dates that end a period to its first day
#' @inheritParams find_spacing
#' @noRd
date_by_start <- function(columns, period) {
  time <- columns$time
  day <- as.double(!has_clock(time))
  after <- latest_versions(columns)
  after$time <- after$time + day
  step <- if (length(unique(time)) > 2) calendar_step(after$time)
  spacing <- find_spacing(after, period, step)
  if (spacing$spacing == "uneven" || spacing$period == 1) {
    return(time)
  }
  sir_inform("time", c(i = "The dates end their periods, so the times are moved
    to the start of each."))
  if (spacing$spacing == "monthly") {
    months <- round(spacing$period / month_days)
    return(.Date(month_start(month_index(time) + 1 - months)))
  }
  time + day - spacing$period
}

#' The period and spacing of a table's values, which may be samples
#' @inheritParams find_spacing
#' @inheritParams are_samples
#' @noRd
settle_spacing <- function(columns, period, unit, type, label) {
  spacing <- find_spacing(columns, period, unit)
  open <- is.null(period) && spacing$spacing == "uneven"
  if (open && are_samples(columns, type, label)) find_spacing(columns, 1) else
    spacing
}

#' The period and spacing of sorted reports
#' @param columns List: `time` and perhaps `group`, sorted, without repeats.
#' @param period The argument of `as_cases()`; `NULL` to infer it.
#' @param unit String or `NULL`: the period that the times name.
#' @return A list of `period` (days) and `spacing`.
#' @noRd
find_spacing <- function(columns, period, unit = NULL) {
  gaps <- report_gaps(columns)
  period <- period %||% infer_period(columns$time, gaps, unit)
  if (identical(period, "uneven")) {
    usual <- if (length(gaps) > 0) ceiling_median(gaps) else 1
    return(list(period = usual, spacing = "uneven"))
  }
  days <- period_days(period)
  if (period_months(period) > 0 && inherits(columns$time, "Date")) {
    check_months_fit(columns$time, period, gaps)
    return(list(period = days, spacing = "monthly"))
  }
  check_period_fits(days, gaps)
  list(period = days, spacing = "regular")
}

#' The period that the times suggest, as the argument `period` would give it
#' @inheritParams find_spacing
#' @inheritParams calendar_step
#' @inheritParams is_regular
#' @noRd
infer_period <- function(time, gaps, unit) {
  if (period_months(unit) > 0 || length(gaps) == 0) {
    return(unit %||% 1)
  }
  step <- if (min(gaps) >= 28) calendar_step(time)
  # Most periods must be there, as in any regular series.
  if (!is.null(step) && mean(gaps < 1.5 * period_days(step)) > 0.5) {
    return(step)
  }
  if (is_regular(gaps)) signif(min(gaps), 10) else unit %||% "uneven"
}

#' Is each value at uneven times a sample of its own day? Says so if it may be
#' @inheritParams find_spacing
#' @param type String: the type of the values.
#' @param label String or `NULL`: the name of their column.
#' @noRd
are_samples <- function(columns, type, label) {
  if (is_stock(type) || any(report_gaps(columns) < 1)) {
    return(FALSE)
  }
  named <- any(is_concentration_name(label))
  if (!named && !ignore_gaps(columns)) {
    return(FALSE)
  }
  samples <- named || any(columns$count %% 1 != 0, na.rm = TRUE)
  sir_inform("samples", c(i = if (samples) {
    "Taking each value as a sample of its own day. If it is a total since the
     row before, set {.code period = \"uneven\"}."
  } else {
    "Taking each count as the total since the row before, though the counts do
     not grow with the gaps. If each is one day's, set {.code period = 1}."
  }))
  samples
}

#' Do values plainly fail to grow with the days since the row before?
#'
#' From one row to the next, the change in the log of a total follows that in
#' the log of its days with slope 1, and that of a sample with slope 0. The
#' slope must be nearer 0, and four standard errors below 1.
#' @inheritParams find_spacing
#' @noRd
ignore_gaps <- function(columns) {
  days <- replace(c(NA, diff(as.double(columns$time))), group_starts(columns),
                  NA)
  x <- diff(log(days))
  y <- diff(log(pmax(columns$count, 0)))
  known <- is.finite(x + y)
  x <- x[known]
  y <- y[known]
  slope <- sum(x * y) / sum(x^2)
  se <- sqrt(mean((y - slope * x)^2) / sum(x^2))
  length(x) >= 8 && isTRUE(slope < min(0.5, 1 - 4 * se))
}

#' The days between successive reports of the same group
#' @inheritParams find_spacing
#' @noRd
report_gaps <- function(columns) {
  time <- as.double(columns$time)
  gaps <- time[-1] - time[-length(time)]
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

#' The longest calendar period that every time starts, or `NULL`
#' @param time Numeric or Date vector.
#' @return `"year"`, `"quarter"`, `"month"` or `NULL`.
#' @noRd
calendar_step <- function(time) {
  time <- unique(time)
  if (!inherits(time, "Date") || has_clock(time) ||
        any(as.POSIXlt(time)$mday != 1)) {
    return(NULL)
  }
  index <- month_index(time)
  Find(function(period) {
    all((index - index[1]) %% period_months(period) == 0)
  }, c("year", "quarter", "month"))
}

#' Check that times start calendar periods that do not overlap
#' @inheritParams calendar_step
#' @param period String: `"year"`, `"quarter"` or `"month"`.
#' @inheritParams is_regular
#' @noRd
check_months_fit <- function(time, period, gaps) {
  check_period_fits(28 * period_months(period), gaps, paste("a", period))
  if (is.null(calendar_step(time))) {
    sir_abort("argument", c(
      "{.arg period} is a {period}, but not every date starts one.",
      i = "Leave {.arg period} out, or date each count by its first day."
    ))
  }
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
#' @param words String: the period in words.
#' @noRd
check_period_fits <- function(period, gaps, words = paste(period, "days")) {
  if (any(gaps < 0.999 * period)) {
    sir_abort("argument", c(
      "{.arg period} is {words}, but some reports are only
       {min(gaps)} day{?s} apart.",
      i = "Periods cannot overlap. Give counts, not rolling totals, or leave
           {.arg period} out."
    ))
  }
}
