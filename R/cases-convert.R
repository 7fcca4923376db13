# Other classes of data, each restated as a table and a request.

#' Any supported object as a table
#' @param x Any object.
#' @param request List: the arguments of `as_cases()`.
#' @return A list of `table`, and `request` with what the object implies.
#' @noRd
restate <- function(x, request) {
  implied <- if (inherits(x, "sir_cases")) {
    restate_cases(x)
  } else if (inherits(x, "incidence2")) {
    restate_incidence2(x)
  } else if (inherits(x, "incidence")) {
    restate_incidence(x)
  } else if (stats::is.ts(x)) {
    restate_ts(x)
  } else {
    restate_plain(x)
  }
  table <- implied$table
  implied$table <- NULL
  list(table = table, request = utils::modifyList(implied, request))
}

#' A cases object that was edited, or is to be read another way
#' @param x An object of the class in the function's name.
#' @noRd
restate_cases <- function(x) {
  table <- as.data.frame(x)
  list(
    table = table[setdiff(names(table), extra_names(x))],
    time = "time", count = "count", by = if ("group" %in% names(x)) "group",
    type = attr(x, "type"),
    period = switch(attr(x, "spacing") %||% "unknown",
      uneven = "uneven", unknown = NULL, case_period(x)
    )
  )
}

#' Give a cases object that was read again what the first one knew
#' @param cases,old Cases objects.
#' @noRd
inherit_from <- function(cases, old) {
  attr(cases, "baseline") <- if (has_case_columns(old)) attr(old, "baseline")
  attr(cases, "holidays") <- attr(old, "holidays")
  extras <- setdiff(extra_names(old), extra_names(cases))
  if (length(extras) == 0 && is.null(attr(old, "versions"))) {
    return(cases)
  }
  row <- match_reports(cases, old)
  if (anyNA(row) || anyDuplicated(match_reports(old, old)) ||
        !has_valid_extras(old)) {
    sir_abort("data", c(
      "The cases were changed so that their {.val {c(extras,
       if (!is.null(attr(old, 'versions'))) 'versions')}} no longer fit.",
      i = "Make the change in the original table, and call {.fn as_cases} on
           that."
    ))
  }
  for (name in extras) cases <- set_extra(cases, name, old[[name]][row])
  attr(cases, "versions") <- attr(cases, "versions") %||% attr(old, "versions")
  cases
}

#' An object of the package incidence2, which leaves out periods with no cases
#' @inheritParams restate_cases
#' @noRd
restate_incidence2 <- function(x) {
  rlang::check_installed("incidence2")
  variable <- incidence2::get_count_variable_name(x)
  time <- incidence2::get_date_index_name(x)
  count <- incidence2::get_count_value_name(x)
  # A new name for the counts is all that cumulate() leaves to show for itself.
  count <- grep(paste0("^(cumulative_)?\\Q", count, "\\E$"), names(x),
                perl = TRUE, value = TRUE)[1]
  table <- plain_table(x)
  period <- index_period(x[[time]])
  if (inherits(x[[time]], "grates_int_period")) {
    # A numbered period is known by its last day.
    table[[time]] <- as.integer(x[[time]]) + period - 1
  }
  list(
    table = table, time = time, count = count, absent = "zero",
    period = period, dated_by = "start",
    type = if (startsWith(count, "cumulative")) "cumulative" else "incidence",
    by = if (length(unique(x[[variable]])) > 1) variable, measure = variable
  )
}

#' The period of an index of the package grates, as the argument would give it
#' @param index Vector.
#' @return `NULL` if the index's class tells it, as weeks and months do.
#' @noRd
index_period <- function(index) {
  n <- attr(index, "n")
  if (!inherits(index, "grates_month")) {
    return(n)
  }
  switch(as.character(n), "1" = "month", "3" = "quarter", "12" = "year",
    sir_abort("time", c(
      "Periods of {n} months are not supported.",
      i = "Count the cases by month, quarter or year."
    ))
  )
}

#' An object of the package incidence, which labels a period by its first day
#' @inheritParams restate_cases
#' @noRd
restate_incidence <- function(x) {
  time <- x$dates
  if (is.numeric(time)) time <- time + x$interval - 1
  c(
    restate_matrix(time, x$counts),
    type = if (isTRUE(x$cumulative)) "cumulative" else "incidence"
  )
}

#' A time series, whose frequency tells the period
#' @inheritParams restate_cases
#' @noRd
restate_ts <- function(x) {
  frequency <- stats::frequency(x)
  time <- as.vector(stats::time(x))
  steps <- seq_along(time)
  year <- floor(time + 1e-6)
  days <- c("7" = 1, "12" = 365.25 / 12, "52" = 7, "365" = 1, "366" = 1)
  days <- unname(days[format(round(frequency))])
  if (frequency %in% c(1, 4, 12) && are_years(time, "year")) {
    time <- read_years(time)$time
  } else if (round(frequency) %in% 365:366 && year[1] >= 1500) {
    time <- make_date(year[1], 1, 1) + steps - 1 +
      round((time[1] - year[1]) * frequency)
  } else if (!is.na(days)) {
    time <- steps * days
  } else if (frequency > 1) {
    sir_abort("time", c(
      "A time series of frequency {frequency} has no clear unit of time.",
      i = "Give {.code as.vector(x)}, and the days between values as
           {.arg period}."
    ))
  }
  restate_matrix(time, matrix(x, NROW(x), dimnames = list(NULL, colnames(x))))
}

#' Series in the columns of a matrix, whose names become the column `group`
#' @param time Numeric or Date vector.
#' @param counts Numeric matrix with a row for each time.
#' @noRd
restate_matrix <- function(time, counts) {
  table <- data.frame(time = rep(time, ncol(counts)), count = c(counts))
  if (ncol(counts) > 1) table$group <- colnames(counts)[col(counts)]
  list(table = table, time = "time", count = "count")
}

#' A data frame, a matrix, a list of columns, or a vector of dates or by dates
#' @param x Any object.
#' @noRd
restate_plain <- function(x) {
  if (is.data.frame(x)) {
    return(list(table = x))
  }
  if (is_calendar_class(x)) {
    return(list(table = data.frame(time = x), time = "time", line_list = TRUE))
  }
  if (is_named_by_date(x)) {
    absent <- if (is.table(x)) "zero"
    return(c(restate_matrix(names(x), cbind(c(x))), absent = absent))
  }
  if (is.matrix(x)) {
    return(list(table = as.data.frame(unclass(x))))
  }
  check_column_list(x)
  list(table = new_table(x, names(x), seq_along(x[[1]])))
}

#' Check for the last form that is accepted: a named list of equal columns
#' @inheritParams restate_plain
#' @noRd
check_column_list <- function(x) {
  if (rlang::is_string(x) && file.exists(x)) {
    sir_abort("argument", c(
      "The data are the name of a file.", i = "Read it with {.fn read_cases}."
    ))
  }
  if (!is.list(x) || !rlang::is_named(x) || length(unique(lengths(x))) != 1) {
    reject_argument(
      x, data_argument(), "a numeric vector, a data frame or a time series"
    )
  }
}

#' Is this a vector of numbers whose names are dates?
#' @inheritParams restate_plain
#' @noRd
is_named_by_date <- function(x) {
  is.numeric(x) && !is.null(names(x)) && looks_like_date(names(x)[1])
}
