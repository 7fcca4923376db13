# From a table to a cases object, once the reports are found.

#' Make a cases object from a data frame
#' @param x Data frame of any class.
#' @param request List: the arguments of `as_cases()`, and `zeros`, which is
#'   true if an absent row means no cases.
#' @noRd
table_cases <- function(x, request) {
  table <- plain_table(x)
  if (!is.null(request$where)) table <- select_rows(table, request$where)
  if (nrow(table) == 0 || ncol(table) == 0) reject_empty()
  reports <- table_reports(table, request)
  roles <- reports$roles
  reports$roles <- NULL
  if (length(reports$time) == 0) reject_empty()
  check_span(reports$time)
  if (!is.null(roles$by)) {
    reports$group <- row_labels(table, roles$by)[reports$row]
  }
  others <- table[setdiff(seq_along(table), unlist(roles))]
  if (is.null(roles$count)) {
    check_line_list_type(request$type)
    reports <- drop_repeated_cases(reports, others)
    columns <- tally_reports(reports, request$period)
    request$type <- request$type %||% "incidence"
  } else {
    columns <- combine_reports(reports, others, request$type)
    if (isTRUE(request$zeros)) columns <- fill_zeros(columns, request$period)
  }
  label <- if (length(roles$count) == 1) names(table)[roles$count]
  finish_cases(columns, request, names(table)[roles$time], label)
}

#' A base data frame of the atomic columns of any kind of table
#' @inheritParams table_cases
#' @noRd
plain_table <- function(x) {
  columns <- lapply(x, function(column) {
    if (inherits(column, "POSIXlt")) as.POSIXct(column) else column
  })
  usable <- vapply(columns, function(column) {
    is.atomic(column) && length(column) == nrow(x)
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
  weeks <- length(time_name) == 1 && is_week_name(time_name)
  columns$time <- scale_periods(columns$time, request$period %||% if (weeks) 7)
  type <- request$type %||% infer_type(columns, label)
  spacing <- find_spacing(columns, request$period)
  if (spacing$spacing == "uneven" && type == "cumulative") {
    # A blank among uneven totals marks no period, so it says nothing.
    known <- !is.na(columns$count)
    if (any(known)) columns <- take_reports(columns, known)
  }
  if (type != "prevalence" && spacing$spacing == "regular") {
    columns$time <- date_by_start(columns$time, time_name, spacing$period)
  }
  new_cases(columns, type, spacing$period, spacing$spacing, label)
}

#' Turn the numbers of periods, such as weeks 1, 2, 3, into days
#' @param time Numeric or Date vector.
#' @param period Number of days; anything else leaves `time` as it is.
#' @noRd
scale_periods <- function(time, period) {
  if (!is.numeric(period) || period <= 1 || inherits(time, "Date")) {
    return(time)
  }
  if (any(time != round(time)) || !any(diff(sort(unique(time))) == 1)) {
    return(time)
  }
  sir_inform("time", c(i = "Taking the times as numbers of {period}-day
    periods, and giving them in days."))
  time * period
}

#' Move dates that end a period, by their column's name, to its first day
#' @inheritParams scale_periods
#' @inheritParams finish_cases
#' @noRd
date_by_start <- function(time, time_name, period) {
  if (period <= 1 || !inherits(time, "Date") || length(time_name) != 1 ||
        !is_end_name(time_name)) {
    return(time)
  }
  sir_inform("time", c(i = "{.val {time_name}} ends each period, so the times
    are {period - 1} day{?s} earlier, at its start."))
  time - (period - 1)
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

#' Give absent periods zero cases, and say so
#' @inheritParams finish_cases
#' @inheritParams tally_reports
#' @noRd
fill_zeros <- function(columns, period) {
  full <- tally_reports(columns, period)
  added <- length(full$time) - length(columns$time)
  if (added > 0) {
    sir_inform("rows", c(i = "Gave zero cases to the {added} period{?s} that
      the tally leaves out."))
  }
  full
}

#' Check that a type can be counted from a line list
#' @param type String or `NULL`.
#' @noRd
check_line_list_type <- function(type) {
  if (any(type %in% c("cumulative", "prevalence"))) {
    sir_abort("argument", c(
      "A table with one row for each case cannot be of type {.val {type}}.",
      i = "Leave {.arg type} out, or name the column of counts with
           {.arg count}."
    ))
  }
}

#' Stop because there is nothing to read
#' @noRd
reject_empty <- function() {
  sir_abort("no_rows", c(
    "The data hold no reports.",
    i = "Give at least one row with a time and a count."
  ))
}
