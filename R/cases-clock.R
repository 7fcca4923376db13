# Times of day. They are kept only for reports that come more often than daily,
# as the fraction of a Date.

#' The part of its day that has passed at each time; `NULL` if none has a clock
#'
#' Zones and summer time are reckoned from the first time's, so that differences
#' are true durations.
#' @param x Vector: date-times or text.
#' @noRd
read_clock <- function(x) {
  if (inherits(x, "POSIXt")) {
    local <- as.POSIXlt(x)
    date <- unclass(as.Date(local))
    wall <- date + (3600 * local$hour + 60 * local$min + local$sec) / 86400
    zone <- wall - as.double(x) / 86400
    return(round(86400 * (wall - date - zone + zone[!is.na(zone)][1])) / 86400)
  }
  if (inherits(x, "difftime") || has_clock(x)) {
    return(as.double(x, units = "days") %% 1)
  }
  if (is.character(x) || is.factor(x)) {
    clock <- by_unique(x, function(text) clock_fractions(squish(text)))
    if (!all(is.na(clock))) replace(clock, is.na(clock), 0)
  }
}

#' Times such as 06:30, 6:30 PM and T0630+02 as parts of a day; else `NA`
#' @param text Character vector, squished.
#' @noRd
clock_fractions <- function(text) {
  text <- expand_clock(fold_case(text))
  pattern <- "^(?:.*?\\D)??(\\d\\d?):(\\d\\d)(?::(\\d\\d))?.*$"
  parts <- capture_numbers(text, pattern, 3)
  hour <- parts[, 1]
  half <- grepl("\\d ?[ap]\\.?m\\b", text)
  hour[half] <- hour[half] %% 12 + 12 * grepl("\\d ?p\\.?m\\b", text[half])
  zone <- capture_numbers(text, "^.*:[0-9.]+ ?([+-]\\d\\d)(?::?\\d\\d)?$", 1)
  shift <- zone[, 1] - zone[!is.na(zone)][1]
  hour <- hour - replace(shift, is.na(shift), 0)
  (hour + parts[, 2] / 60 + replace(parts[, 3], is.na(parts[, 3]), 0) / 3600) /
    24
}

#' Put colons in the clock of ISO 8601's compact forms, as in 20200321t0630
#' @param text Character vector, in lower case.
#' @noRd
expand_clock <- function(text) {
  text <- sub("^((?:19|20)\\d\\d[01]\\d[0-3]\\d)(\\d{4}|\\d{6})$", "\\1t\\2",
              text, perl = TRUE)
  text <- sub("(?<=\\d)t(\\d\\d)(?=z?$)", "t\\100", text, perl = TRUE)
  text <- sub("(?<=\\d)t(\\d\\d)(\\d\\d)(\\d\\d)", "t\\1:\\2:\\3", text,
              perl = TRUE)
  sub("(?<=\\d)t(\\d\\d)(\\d\\d)", "t\\1:\\2", text, perl = TRUE)
}

#' Does a column hold times of day alone?
#' @param x Vector.
#' @noRd
is_clock_column <- function(x) {
  if (inherits(x, "hms")) {
    return(TRUE)
  }
  text <- if (!is.numeric(x)) sample_values(x)
  length(text) > 0 && all(grepl("^\\d\\d?:\\d\\d", text))
}

#' Add the times of day to the dates, if reports come more often than daily
#' @param reports List of `time`, `clock`, `row` and `roles`.
#' @inheritParams table_reports
#' @return `reports` with no `clock`, but with a `piece` if it is what tells
#'   apart the parts of a day's count.
#' @noRd
settle_clock <- function(reports, table, request) {
  clock <- reports$clock
  reports$clock <- NULL
  days <- stated_days(request$period)
  counted <- !is.null(reports$roles$count)
  repeats <- if (counted) clock_repeats(reports, clock, table) else 1
  if (if (is.null(days)) repeats >= 1.5 else days < 1) {
    reports$time <- reports$time + clock
  } else if (repeats > 1 && !is_stock(request$type)) {
    if (is.null(days)) reject_stray_clocks()
    reports$piece <- list(`time of day` = clock)
  }
  reports
}

#' The mean number of different times of day on one day of one series
#' @inheritParams settle_clock
#' @param clock Numeric vector along the reports.
#' @noRd
clock_repeats <- function(reports, clock, table) {
  if (all(clock == clock[1])) {
    return(1)
  }
  roles <- reports$roles
  others <- table[setdiff(seq_along(table), unlist(roles))]
  labels <- c(
    table[c(roles$by, roles$as_of)], series_labels(others, length(clock))
  )
  day <- row_ids(c(list(reports$time), lapply(labels, `[`, reports$row)))
  max(row_ids(list(day, clock))) / max(day)
}

#' Stop because only a few days have several reports
#' @noRd
reject_stray_clocks <- function() {
  sir_abort("ambiguous", c(
    "A few days have more than one report, at different times of day.",
    i = "Set {.code period = 1} to add up each day's, or remove any that a later
         one replaces."
  ))
}

#' Times as text, with the time of day if any has one
#' @param time Numeric or Date vector.
#' @param prefix String: the word before a time that is a number.
#' @noRd
format_times <- function(time, prefix = "day ") {
  if (!inherits(time, "Date")) {
    return(paste0(prefix, format_count(time), recycle0 = TRUE))
  }
  if (!has_clock(time)) {
    return(format(time))
  }
  format(.POSIXct(round(86400 * unclass(time)), "UTC"), "%Y-%m-%d %H:%M")
}

#' Are these dates with times of day?
#' @inheritParams format_times
#' @noRd
has_clock <- function(time) {
  inherits(time, "Date") && any(unclass(time) %% 1 != 0, na.rm = TRUE)
}

#' The positions of some times among others, to the nearest second
#' @param x,table Numeric or Date vectors.
#' @noRd
match_times <- function(x, table) {
  match(round(86400 * as.double(x)), round(86400 * as.double(table)))
}

#' A table that prints its times of day, which R leaves out of a `Date`
#' @param table Data frame.
#' @noRd
with_clock <- function(table) {
  if (has_clock(table[["time"]])) class(table) <- c("sir_timed", "data.frame")
  table
}

#' @export
print.sir_timed <- function(x, ...) {
  print_rows(x, ...)
  invisible(x)
}

#' Print a data frame, with any times of day
#' @inheritParams with_clock
#' @param ... Arguments of `print.data.frame()`.
#' @noRd
print_rows <- function(table, ...) {
  known <- names(c(formals(print.data.frame), formals(print.default)))
  dots <- list(...)
  used <- !is.na(pmatch(rlang::names2(dots), unique(known), NA, TRUE))
  do.call(warn_unused, dots[!used])
  table <- as.data.frame(table)
  timed <- vapply(table, has_clock, NA)
  table[timed] <- lapply(table[timed], format_times)
  do.call(print, c(list(table), dots[used]))
}
