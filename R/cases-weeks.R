# Weeks and months, given by a year and a number.

week_systems <- c(
  iso_week = "ISO weeks, from Monday", mmwr_week = "MMWR weeks, from Sunday"
)

#' The year and number in labels such as 2020-W01, 202001 and KW 1/2020
#' @param text Character vector, squished.
#' @return A matrix of two columns, with `NA` rows for other text.
#' @noRd
split_weeks <- function(text) {
  text <- tolower(text)
  word <- "(?:[kce]?w|wk|week|se?|m)"
  year <- "((?:18|19|20)\\d\\d)"
  ahead <- paste0("^x?", year, "(?:[-/._ ]*", word, "[ .]?|[-/._ ]|(?=\\d\\d))",
                  "(\\d\\d?)$")
  behind <- paste0("^", word, "?[ .]?(\\d\\d?)[-/._ ,]+", year, "$")
  text <- sub(behind, "\\2-\\1", text, perl = TRUE)
  capture_numbers(text, ahead, 2)
}

#' Is this a year with a week or a month, and not a plain number?
#' @inheritParams split_weeks
#' @noRd
looks_like_week <- function(text) {
  !is.na(split_weeks(text)[, 1]) & !grepl("^[0-9.,]+$", text)
}

#' The first day of each week; `NA` for a week that the year lacks
#' @param system String: a name of `week_systems`.
#' @param year,week Numeric vectors.
#' @noRd
week_start <- function(system, year, week) {
  # In both systems week 1 is the one that holds 4 January.
  first <- function(year) {
    day <- unclass(make_date(year, 1, 4))
    day - (day + if (system == "iso_week") 3 else 4) %% 7
  }
  start <- first(year) + 7 * (week - 1)
  .Date(ifelse(week >= 1 & start < first(year + 1), start, NA_real_))
}

#' Read labels of weeks or months as their first days
#' @param text Character vector of distinct values, squished.
#' @param name String: the column's name, which may tell the system.
#' @param system String: a name of `week_systems`; or `NULL` to decide.
#' @noRd
parse_weeks <- function(text, name, system = NULL) {
  parts <- split_weeks(text)
  labels <- text[!is.na(parts[, 1])]
  weekly <- !is.null(system) || is_week_name(name) ||
    any(parts[, 2] > 12, grepl("[WwSs]", labels), na.rm = TRUE)
  months <- list(month = make_date(parts[, 1], parts[, 2], 1))
  if (!weekly && (is_month_name(name) || length(unique(parts[, 1])) > 1)) {
    return(months$month)
  }
  systems <- stats::setNames(nm = system %||% names(week_systems))
  readings <- lapply(systems, week_start, parts[, 1], parts[, 2])
  readings <- likeliest_weeks(readings, name, labels)
  choose_reading(
    c(if (!weekly) months, readings), text, c(week_systems, month = "months")
  )
}

#' The week systems that fit: by which years have a week 53, then by name
#' @param readings List of Date vectors, named by system.
#' @param labels Character vector: the weeks as written.
#' @inheritParams parse_weeks
#' @noRd
likeliest_weeks <- function(readings, name, labels) {
  unread <- vapply(readings, function(dates) sum(is.na(dates)), numeric(1))
  readings <- readings[unread == min(unread)]
  unbroken <- vapply(readings, function(dates) {
    all(diff(sort(unique(unclass(dates)))) == 7)
  }, logical(1))
  if (any(unbroken)) readings <- readings[unbroken]
  name <- name_words(name)
  hint <- if (grepl("mmwr|cdc|\\bepi", name)) {
    "mmwr_week"
  } else if (grepl("\\biso|woche|\\bkw\\b", name) ||
               all(grepl("^\\d{4}-?W|^KW", labels, ignore.case = TRUE))) {
    "iso_week"
  }
  if (any(names(readings) %in% hint)) readings[hint] else readings
}
