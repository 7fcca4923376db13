# From a table to a cases object, once the reports are found.

#' Make a cases object from a data frame
#' @param x Data frame of any class.
#' @param request List: the arguments of `as_cases()`, and `extras`, the names
#'   of the table's columns that hold `extra_columns`.
#' @noRd
table_cases <- function(x, request) {
  table <- plain_table(x)
  if (is.null(request$date_format)) table <- with_iso_dates(table)
  if (!is.null(request$where)) table <- select_rows(table, request$where)
  if (nrow(table) == 0 || ncol(table) == 0) reject_empty(names(table))
  match_columns(table, request$sum_over, "sum_over")
  reports <- table_reports(table, request)
  roles <- reports$roles
  request$unit <- if (!anyNA(reports$unit)) reports$unit
  request$dated_by <- request$dated_by %||% if (isTRUE(reports$ends)) "end"
  request$delays <- isTRUE(reports$delays)
  reports[c("roles", "unit", "ends", "delays")] <- NULL
  if (length(reports$time) == 0) reject_empty()
  if (!is.null(roles$by)) {
    reports$group <- row_labels(table, roles$by)[reports$row]
  }
  others <- table[setdiff(seq_along(table), unlist(roles))]
  if (is.null(roles$count)) reports <- drop_repeated_cases(reports, others)
  if (anyNA(reports$time)) {
    request$undated <- undated_reports(reports, table, others, roles)
    reports <- take_reports(reports, !is.na(reports$time))
  }
  check_span(reports$time)
  if (is.null(roles$count)) {
    reports[c("piece", "until")] <- NULL
    return(line_list_cases(reports, request))
  }
  counted_cases(reports, table, roles, others, request)
}

#' Make a cases object from the reports of a table of counts
#' @inheritParams combine_reports
#' @inheritParams guess_roles
#' @noRd
counted_cases <- function(reports, table, roles, others, request) {
  if (request$delays) reports <- without_future_cells(reports)
  # The package incidence2 stacks onsets, deaths and so on under this name.
  measure <- request$measure %||% "count_variable"
  if (measure %in% names(table)[unused_columns(table, roles, request)]) {
    check_one_measure(unique(row_labels(table, measure)), measure, TRUE)
  }
  # Every period of a wide table has its cell, so one that has none is missing.
  if (length(roles$count) > 1) request$absent <- request$absent %||% "missing"
  request$type <- request$type %||% compartment_type(table, roles$count)
  label <- if (length(roles$count) == 1) names(table)[roles$count]
  columns <- one_report_each(reports, others, request)
  finish_cases(columns, request, names(table)[roles$time], label)
}

#' `"prevalence"` if the counts are the I of a table of S, I and R; or `NULL`
#' @param table Data frame.
#' @param count Integer vector: the columns of counts.
#' @noRd
compartment_type <- function(table, count) {
  if (ncol(table) > 1 && identical(count, find_infectious(table))) {
    sir_inform("type", c(i = "Taking {.val {names(table)[count]}} as the number
      ill, since the table is one of compartments."))
    "prevalence"
  }
}

#' Sort the reports, and leave one for each group, time and release
#' @inheritParams combine_reports
#' @noRd
one_report_each <- function(reports, others, request) {
  piece <- reports$piece
  reports$piece <- NULL
  if (!is.null(piece) && !is_stock(request$type)) {
    # The pieces of a period are parts of its count, like ages or places.
    name <- make.unique(c(names(others), names(piece)))[ncol(others) + 1]
    others[[name]] <- ""
    others[[name]][reports$row] <- paste("at", piece[[1]])
    request$sum_over <- c(request$sum_over, name)
  }
  combine <- if (is.null(reports$as_of)) combine_reports else combine_versions
  combine(reports, others, request)
}

#' Make a cases object from a line list
#' @inheritParams tally_cases
#' @noRd
line_list_cases <- function(reports, request) {
  check_line_list_type(request$type)
  type <- request$type %||% "incidence"
  if (identical(request$absent, "missing")) {
    warn_no_effect("absent", "on a line list, whose empty periods are zero")
  }
  if (inherits(reports$time, "Date")) {
    reports$time <- start_listed_periods(reports$time, request)
  } else if (is.null(request$period) && !is.null(unit_days(request$unit))) {
    # Cases known by their week's number are counted in weeks, from day one.
    request$period <- unit_days(request$unit)
    reports <- number_by_days(reports, NULL, request$period)
    reports$time <- reports$time - max(request$period - 1, 0)
  }
  tally <- tally_cases(reports, request)
  columns <- tally$columns
  if (!is.null(columns$as_of)) columns <- accumulate_versions(columns)
  full <- fill_periods(latest_versions(columns), tally$starts, type)
  cases <- assemble_cases(full, type, find_spacing(full, tally$period))
  if (!is.null(columns$as_of)) {
    undated <- tally_undated(cases, request$undated, TRUE)
    named <- is.null(tally$now)
    return(announce_end(set_versions(cases, columns, TRUE, undated, named)))
  }
  if (!is.null(tally$now)) cases <- shorten_last(cases, tally$now)
  announce_end(cases, "If the days after the last case had none, give the last
                       of them as {.arg to}.")
}

#' A line list's dates, moved to their periods' starts if they are the ends
#' @param time Date vector.
#' @inheritParams tally_cases
#' @noRd
start_listed_periods <- function(time, request) {
  if (!identical(request$dated_by, "end")) {
    return(time)
  }
  ends <- sort(unique(time))
  period <- tally_period(ends, request$period)
  if (!is.null(calendar_step(ends + 1))) period <- NULL
  date_by_start(list(time = ends), period)[match(time, ends)]
}

#' Say what is unfinished about the last reports
#' @param cases A cases object.
#' @param cure String or `NULL`: what to do if the last period is not short.
#' @noRd
announce_end <- function(cases, cure = NULL) {
  short <- describe_short(cases)
  if (!is.null(short)) sir_inform("short", c(i = short, " " = cure))
  versions <- attr(cases, "versions")
  if (!is.null(versions)) {
    shares <- describe_shares(cases)
    sir_inform("versions", c(
      i = "Using the latest counts, from {length(versions$releases)} report
           date{?s}.",
      i = if (!is.null(shares)) paste(shares, "Set {.arg complete} to overrule
                                               that.")
    ))
  }
  cases
}

#' A cases object from sorted reports, one for each group and time
#' @param columns List of `time`, `count` and perhaps `group` and extras.
#' @param type String: one of `case_types`.
#' @param spacing List from `find_spacing()`.
#' @param label String or `NULL`: the column that the counts came from.
#' @noRd
assemble_cases <- function(columns, type, spacing, label = NULL) {
  cases <- new_cases(
    columns[c("time", "count", if (!is.null(columns$group)) "group")],
    type, spacing$period, spacing$spacing, label
  )
  cases <- set_side_counts(cases, columns)
  if (!is.null(columns$days)) {
    whole <- report_intervals(cases)$days
    days <- ifelse(columns$days > 0 & !is.na(columns$days), columns$days, whole)
    if (any(days != whole)) cases <- set_extra(cases, "days", days)
  }
  if (!is.null(columns$complete)) {
    share <- replace(columns$complete, is.na(columns$complete), 1)
    cases <- set_shares(cases, check_complete(share))
  }
  cases
}

#' A base data frame of the atomic columns of any kind of table
#' @inheritParams table_cases
#' @noRd
plain_table <- function(x) {
  size <- nrow(x)
  columns <- lapply(unclass(x), function(column) {
    if (inherits(column, "POSIXlt")) as.POSIXct(column) else column
  })
  usable <- vapply(columns, function(column) {
    is.atomic(column) && length(column) == size
  }, logical(1))
  rows <- attr(x, "row.names")
  if (is.character(rows)) {
    if (all(looks_like_date(utils::head(rows)))) {
      return(plain_table(new_table(
        c(list(rows), columns[usable]), c("row names", names(x)[usable]),
        seq_along(rows)
      )))
    }
    rows <- seq_along(rows)
  }
  table <- new_table(columns[usable], names(x)[usable], rows)
  structure(table, separator = attr(x, "separator"))
}

#' Settle the spacing and type of sorted reports
#' @param columns List of `time`, `count` and perhaps `group`.
#' @inheritParams table_cases
#' @param time_name Character vector: the columns that the times came from.
#' @param label String or `NULL`: the column that the counts came from.
#' @noRd
finish_cases <- function(columns, request, time_name = NULL, label = NULL) {
  additions <- !is.null(attr(columns, "additions"))
  zeros <- (request$absent %||% if (additions) "zero" else "missing") == "zero"
  request$type <- request$type %||% infer_type(latest_versions(columns), label)
  placed <- place_periods(columns, request, time_name)
  latest <- latest_versions(placed$columns)
  period <- placed$period
  if (zeros) {
    period <- tally_period(latest$time, period %||% placed$unit)
    latest <- fill_zeros(latest, period, request$type)
  }
  spacing <- settle_spacing(latest, period, placed$unit, request$type, label)
  if (spacing$spacing == "uneven" && request$type == "cumulative") {
    # A blank among uneven totals marks no period, so it says nothing.
    known <- !is.na(latest$count)
    if (any(known)) latest <- take_reports(latest, known)
  }
  cases <- assemble_cases(latest, request$type, spacing, label)
  if (!is.null(columns$as_of)) {
    zeros <- (zeros || additions) && request$type != "cumulative"
    undated <- tally_undated(cases, request$undated, additions)
    cases <- set_versions(cases, placed$columns, zeros, undated)
  }
  announce_end(cases)
}

#' The type of counts that were not declared
#' @inheritParams finish_cases
#' @noRd
infer_type <- function(columns, label = NULL) {
  if (!cpp_looks_cumulative(columns$count, group_bounds(columns))) {
    return("incidence")
  }
  if (any(is_cumulative_name(label))) {
    sir_inform("type", c(i = "Taking {.val {label}} as cumulative, by its name
      and its values."))
    return("cumulative")
  }
  sir_warn("cumulative", c(
    "The counts look cumulative, since they seldom or never fall, but were
     taken as new cases.",
    i = "Set {.code type = \"cumulative\"} if they are running totals, or
         {.code type = \"incidence\"} if not."
  ))
  "incidence"
}

#' Stop because there is nothing to read
#' @param names Character vector: the names of any columns.
#' @noRd
reject_empty <- function(names = NULL) {
  sir_abort("no_rows", c(
    if (any(nzchar(names))) {
      "The data have a header ({.val {names}}), but no rows under it."
    } else {
      "The data hold no reports."
    },
    i = "Give at least one row with a time and a count."
  ))
}
