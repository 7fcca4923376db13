# Long tables, wide tables, triangles and line lists all become reports: a list
# of `time`, `count` and `row` (of the table), with the `roles` of the table's
# columns, any `unit` that the times name, and word that they are `ends` or come
# with `delays`. They may also have `until` (the period's last day), `as_of`,
# extra columns, and a `piece` that tells apart the parts of a period. A time is
# missing only beside a report date.

max_reports <- 5e7

#' The reports in a table
#' @param table Data frame from `new_table()`.
#' @param request List: the arguments of `as_cases()`.
#' @noRd
table_reports <- function(table, request) {
  roles <- list(
    time = match_columns(table, request$time, "time"),
    count = match_columns(table, request$count, "count"),
    by = match_columns(table, request$by, "by"),
    as_of = match_column_or_not(table, request$as_of, "as_of"),
    extras = unlist(Map(
      match_column_or_not, request$extras, names(request$extras),
      MoreArgs = list(table = table)
    ))
  )
  triangle <- find_triangle(table, roles)
  header <- if (is.null(triangle)) find_wide_layout(table, roles)
  reports <- if (!is.null(triangle)) {
    triangle_reports(table, roles, triangle, request)
  } else if (!is.null(header)) {
    wide_reports(table, roles, header, request)
  } else {
    long_reports(table, guess_roles(table, roles, request), request)
  }
  extras <- read_extras(table, reports, request)
  replace(reports, names(extras), extras)
}

#' The position of the one column that an argument names, or `NULL`
#' @inheritParams match_columns
#' @noRd
match_column_or_not <- function(table, wanted, arg) {
  if (length(wanted) > 1) reject_argument(wanted, arg, "the name of one column")
  match_columns(table, wanted, arg)
}

#' The dates of publication and the extra columns, along the reports
#' @inheritParams table_reports
#' @param reports List: see above.
#' @noRd
read_extras <- function(table, reports, request) {
  roles <- reports$roles
  if (length(roles$count) > 1 && length(roles$extras) > 0) {
    sir_abort("argument", c(
      "{.arg {names(roles$extras)}} cannot be a column of a table that has a
       column for each time.",
      i = "Give a vector instead."
    ))
  }
  if (is.null(roles$count) && "tests" %in% names(roles$extras)) {
    sir_abort("argument", c(
      "{.arg tests} cannot be a column of a line list, whose rows are cases.",
      i = "Count the cases with {.fn as_cases} first, and give that result a
           number tested for each of its rows."
    ))
  }
  extras <- Map(function(at, name) {
    cells <- table[[at]][reports$row]
    if (is.null(roles$count) && name == "imported") {
      return(read_imported_flags(cells))
    }
    values <- parse_numbers(cells, request$decimal, attr(table, "separator"))
    check_readable(values, cells, row.names(table)[reports$row])
    values
  }, roles$extras, names(roles$extras))
  c(extras, if (!is.null(roles$as_of)) read_releases(table, reports, request))
}

#' Whether each case of a line list was imported, as 1 or 0
#' @param cells Vector.
#' @noRd
read_imported_flags <- function(cells) {
  by_unique(cells, function(values) {
    text <- fold_case(squish(values))
    yes <- grepl("^(true|t|1|y|yes|import.*)$", text)
    no <- grepl("^(false|f|0|n|no|local.*)$", text) | is_missing_marker(text)
    if (!all(yes | no)) {
      sir_abort("data", c(
        "Cannot tell whether {.val {text[!yes & !no][1]}} means imported.",
        i = "In a line list, {.arg imported} is TRUE or FALSE for each case."
      ))
    }
    as.double(yes)
  })
}

#' Fill in the columns that the user did not name
#' @inheritParams table_reports
#' @param roles List: positions of the `time`, `count` and `by` columns.
#' @noRd
guess_roles <- function(table, roles, request) {
  if (is.null(roles$time) || is.null(roles$count)) {
    kinds <- rep("used", ncol(table))
    free <- setdiff(seq_along(table), unlist(roles))
    kinds[free] <- vapply(table[free], column_kind, character(1))
    roles$time <- roles$time %||% guess_time(table, kinds)
    if (is.null(roles$time)) check_untimed(table, kinds, request)
  }
  roles$time <- complete_time(table, roles)
  if (is.null(roles$count) && !isTRUE(request$line_list)) {
    kinds[roles$time] <- "used"
    roles$count <- find_infectious(table) %||% guess_count(
      table, kinds, is.null(request$line_list) && !is.null(roles$time) &&
        times_repeat(table[roles$time])
    )
  }
  roles$as_of <- roles$as_of %||% guess_release(table, roles, request)
  roles
}

#' Do times come in more than one row?
#' @param columns Data frame: the columns of times.
#' @noRd
times_repeat <- function(columns) {
  if (is_calendar_class(columns[[1]])) {
    columns[[1]] <- parse_time(columns[[1]])
    if (ncol(columns) == 1) {
      return(anyDuplicated(columns[[1]], incomparables = NA) > 0)
    }
  }
  # Two of a kind are enough to show a repeat, and spare pasting the rest.
  columns <- columns[data.table::rowid(row_ids(columns)) < 3, , drop = FALSE]
  labels <- join_time_columns(Filter(Negate(is_clock_column), columns))
  labels <- labels[grepl("[0-9]", labels)]
  anyDuplicated(by_unique(labels, bare_date)) > 0
}

#' Say which columns were guessed, unless they are called `time` and `count`
#' @inheritParams guess_roles
#' @noRd
announce_roles <- function(table, roles, request) {
  names <- column_names(table)
  guessed <- function(role, what) {
    name <- names[roles[[role]]]
    if (length(name) > length(request[[role]]) && !identical(name, role)) {
      paste(what, "from", quote_all(name))
    }
  }
  choices <- c(
    if (is.null(roles$time)) "the rows as successive periods",
    guessed("time", "times"), guessed("count", "counts"),
    if (is.null(c(roles$count, request$line_list))) "each row as one case",
    guessed("as_of",
            if (is_lag_name(names[roles$as_of])) "delays" else "report dates")
  )
  if (length(choices) > 0) {
    sentence <- paste0("Taking ", and_list(choices), ".")
    sir_inform("columns", as_bullets(sentence, "i"))
  }
  announce_unused_dates(table, roles, request)
}

#' The reports in a table with one row for each, or for each case
#' @inheritParams guess_roles
#' @noRd
long_reports <- function(table, roles, request) {
  if (length(roles$count) > 1) {
    reject_argument(request$count, "count", "the name of one column")
  }
  cells <- if (length(roles$count) == 1) table[[roles$count]]
  count <- rep(1, nrow(table))
  if (!is.null(cells)) {
    count <- parse_numbers(cells, request$decimal, attr(table, "separator"))
    check_not_blank(count, column_names(table)[roles$count])
  }
  reports <- if (is.null(roles$time)) {
    number_rows(table, roles, request, count)
  } else {
    time_rows(table, roles, request, if (!is.null(cells)) count)
  }
  rows <- reports$row
  check_readable(count[rows], cells[rows], row.names(table)[rows])
  reports <- c(reports, list(count = count[rows], roles = roles))
  if (is.null(reports$clock)) reports else settle_clock(reports, table, request)
}

#' The `time` and `row` of each report in a table that has no times
#' @inheritParams guess_roles
#' @param count Numeric vector along the rows; `NULL` for a line list.
#' @noRd
number_rows <- function(table, roles, request, count) {
  announce_roles(table, roles, request)
  rows <- untimed_rows(table, count)
  time <- data.table::rowid(row_labels(table, roles$by)[rows])
  list(time = time * (stated_days(request$period) %||% 1), row = rows)
}

#' The `time` and `row` of each report, and what else its times tell
#' @inheritParams number_rows
#' @noRd
time_rows <- function(table, roles, request, count) {
  columns <- table[roles$time]
  reading <- read_time_columns(columns, request$date_format)
  rows <- timed_rows(table, reading$time, join_time_columns(columns), count,
                     roles$as_of)
  if (is.null(request$date_format)) {
    check_day_numbers(reading$time[!is.na(reading$time)], names(columns)[1])
  }
  reading$ends <- reading$ends %||% ends_weeks(table, roles, reading$time)
  announce_roles(table, roles, request)
  announce_weeks(reading, request$date_format)
  along <- reading[names(reading) %in% c("time", "clock", "until")]
  c(
    take_reports(along, rows), list(row = rows),
    reading[names(reading) %in% c("unit", "ends")],
    if (isTRUE(reading$moved)) {
      list(piece = list(year = join_time_columns(columns)[rows]))
    }
  )
}
