# Cutting the cases to a window, or back to how they stood on an earlier day.

#' Keep the rows from one time to another
#' @param cases A cases object.
#' @inheritParams as_cases
#' @noRd
cut_window <- function(cases, from, to) {
  time <- cases$time
  first <- if (is.null(from)) -Inf else check_time(from, time, "from")
  last <- if (is.null(to)) Inf else check_time(to, time, "to")
  # A date with no time of day means the whole of that day.
  if (has_clock(time) && is.null(read_clock(to))) last <- last + 1 - 1e-5
  keep <- unclass(time) >= first - 1e-7 & unclass(time) <= last + 1e-7
  if (!any(keep)) {
    sir_abort("no_rows", c(
      "No report lies between {.arg from} and {.arg to}.",
      i = "The data run from {min(time)} to {max(time)}."
    ))
  }
  keep_rows(cases, keep)
}

#' One time of the same kind as the data's, as a number
#' @param x Any object.
#' @param time Numeric or Date vector: the data's times.
#' @param arg String: the argument's name.
#' @noRd
check_time <- function(x, time, arg) {
  if (!inherits(time, "Date")) {
    return(check_number(x, arg = arg))
  }
  date <- if (is.atomic(x) && length(x) == 1) {
    tryCatch(parse_time(x), sirpars_error = function(e) NULL)
  }
  if (!inherits(date, "Date") || is.na(date)) {
    reject_argument(x, arg, "one date, such as \"2020-03-01\"")
  }
  unclass(date) + if (has_clock(time)) read_clock(x) %||% 0 else 0
}

#' Is `as_of` a time, and not the name of a column?
#' @param as_of,x Any objects.
#' @noRd
is_one_time <- function(as_of, x) {
  if (!rlang::is_string(as_of)) {
    return(!is.null(as_of) && !is.character(as_of))
  }
  !as_of %in% names(x) && looks_like_date(as_of)
}

#' The cases as they stood at a time that the user gave
#' @param cases A cases object.
#' @param as_of Any object.
#' @noRd
roll_back <- function(cases, as_of) {
  then <- cases_as_of(cases, check_time(as_of, cases$time, "as_of"))
  if (nrow(then) == 0) {
    sir_abort("no_rows", c(
      "Nothing had been reported by {as_of}.", i = "Give a later {.arg as_of}."
    ))
  }
  then
}
