# A column of times, however it is stored or written.

# Far above any epidemic, and low enough that a mistyped year is refused.
max_span_days <- 1e5

date_formats <- c(
  "dmy", "mdy", "ymd", "iso_week", "mmwr_week", "month", "excel", "number"
)

#' Read a column of times
#' @param x Vector: dates, date-times, numbers, text or a factor.
#' @param name String: the column's name.
#' @param format String: the argument `date_format`; or `NULL`.
#' @return Dates or numbers, as doubles; `NA` where a value is not a time.
#' @noRd
parse_time <- function(x, name = "", format = NULL) {
  if (inherits(x, "difftime")) x <- as.double(x, units = "days")
  if (inherits(x, "POSIXt")) x <- as.Date(as.POSIXlt(x))
  if (is_calendar_class(x)) {
    dates <- tryCatch(as.Date(x), error = function(e) rep(NA, length(x)))
    return(.Date(floor(as.double(dates))))
  }
  if (is.null(format) && is_day_numbers(x)) {
    return(as.double(x))
  }
  by_unique(x, function(values) {
    text <- squish(as_labels(values))
    read_time_as(format %||% find_time_format(text), text, name)
  })
}

#' Are these numbers too small to stand for dates?
#' @inheritParams parse_time
#' @noRd
is_day_numbers <- function(x) {
  is.vector(x, "numeric") && !any(x >= 2e4, na.rm = TRUE)
}

#' Is this a date, or one of other packages' weeks and months?
#' @inheritParams parse_time
#' @noRd
is_calendar_class <- function(x) {
  any(grepl("^(Date|POSIXt|grates_|year(week|mon)|aweek)", class(x)))
}

#' Which kind of time most of a column's values are
#' @param text Character vector of distinct values, squished.
#' @noRd
find_time_format <- function(text) {
  number <- read_time_numbers(text)
  dated <- looks_like_date(text)
  weekly <- looks_like_week(text) |
    (grepl("^\\d{6}$", text) & !is.na(split_weeks(text)[, 1]))
  number[dated | weekly] <- NA
  serial <- !is.na(serial_dates(number))
  votes <- c(
    date = sum(dated | serial), week = sum(weekly),
    unix = sum(number > 1e8, na.rm = TRUE),
    number = sum(number <= 1e8 & !serial, na.rm = TRUE)
  )
  if (votes[["number"]] > 1 && !any(dated | weekly)) {
    return("number")
  }
  names(which.max(votes))
}

#' Read times of a known kind
#' @param format String: one of `date_formats`, a result of
#'   `find_time_format()`, or a format for `strptime()`.
#' @inheritParams find_time_format
#' @inheritParams parse_time
#' @noRd
read_time_as <- function(format, text, name) {
  number <- read_time_numbers(text)
  switch(format,
    date = parse_dates(spell_serials(text, number)),
    dmy = ,
    mdy = ,
    ymd = parse_dates(spell_serials(text, number), format),
    week = parse_weeks(text, name),
    iso_week = ,
    mmwr_week = parse_weeks(text, name, format),
    month = make_date(split_weeks(text)[, 1], split_weeks(text)[, 2], 1),
    excel = .Date(floor(number) - 25569),
    unix = .Date(number %/% ifelse(number > 1e11, 864e5, 86400)),
    number = number,
    .Date(as.double(as.Date(text, format = format)))
  )
}

#' Numbers such as 3, 3.5 and "Day 3"; `NA` for other text
#' @inheritParams find_time_format
#' @noRd
read_time_numbers <- function(text) {
  text <- sub("^(day|week|wk|[dwtx])[ _.]?", "", tolower(text))
  text <- sub("^([0-9]+),([0-9]{1,2})$", "\\1.\\2", text)
  read_with_mark(text, ".")
}

#' Write Excel's day numbers as ISO dates, since a column may mix the two
#' @param number Numeric vector: `text` as numbers.
#' @inheritParams find_time_format
#' @noRd
spell_serials <- function(text, number) {
  dates <- serial_dates(number)
  replace(text, !is.na(dates), format(dates[!is.na(dates)]))
}

#' One label for a time that is spread over several columns
#' @param columns List: the year and the week or month, or year, month and day.
#' @noRd
join_time_columns <- function(columns) {
  parts <- lapply(unname(columns), function(x) {
    by_unique(x, function(values) sub("\\.0$", "", squish(as_labels(values))))
  })
  if (length(parts) == 2 && any(tolower(parts[[2]]) %in%
                                  tolower(c(month.abb, month.name)))) {
    parts <- c(parts, "1")
  }
  do.call(paste, c(parts, sep = "-"))
}

#' Which cells of a header are times written as plain numbers
#' @param text Character vector.
#' @return Logical: true for four or more numbers that rise by one day or week.
#' @noRd
is_time_sequence <- function(text) {
  number <- read_time_numbers(text)
  found <- !is.na(number)
  values <- number[found]
  if (length(values) < 4) {
    return(logical(length(text)))
  }
  steps <- diff(values)
  serial <- !anyNA(serial_dates(values)) && all(steps > 0) &&
    stats::median(steps) %in% c(1, 7)
  found & (serial || (values[1] <= 53 && all(steps == 1)))
}

#' Check the argument `date_format`
#' @param date_format Any object.
#' @noRd
check_date_format <- function(date_format) {
  if (rlang::is_string(date_format) && grepl("%", date_format, fixed = TRUE)) {
    return(date_format)
  }
  check_choice(date_format, date_formats)
}

#' Refuse numbers that are parts of dates, and so lack a year
#' @param time Numeric or Date vector, in the order of the rows.
#' @param name String: the column's name.
#' @noRd
check_day_numbers <- function(time, name) {
  if (inherits(time, "Date")) {
    return(invisible())
  }
  wraps <- is_week_name(name) && any(diff(time) %in% c(-51, -52, 51, 52)) &&
    !all(2:51 %in% time[seq_len(which.max(abs(diff(time)) >= 51))])
  dotted <- grepl("dat[aeou]|fecha", tolower(name)) && any(time %% 1 != 0)
  if (wraps || dotted) {
    sir_abort("time", c(
      "The times in {.val {name}} look like weeks or dates with no year.",
      i = "Add the year, or set {.code date_format = \"number\"} to take them
           as they are."
    ))
  }
}

#' Refuse times that span too long, and warn of one far from the rest
#' @param time Numeric or Date vector with no missing values.
#' @noRd
check_span <- function(time) {
  span <- time_span(time)
  if (!isTRUE(span <= max_span_days)) {
    sir_abort("too_large", c(
      "The times run from {min(time)} to {max(time)}, which is over the limit
       of {format_count(max_span_days)} days.",
      i = "Look for a mistyped time. Numbers are read as days."
    ))
  }
  distinct <- sort(unique(time))
  gaps <- diff(as.double(distinct))
  ends <- c(1, length(gaps))
  if (length(gaps) > 5 && max(gaps[ends]) > max(300, span / 2)) {
    sir_warn("stray_time", c(
      "The time {distinct[ends + 0:1][which.max(gaps[ends])]} lies
       {max(gaps)} days from all the others.",
      i = "Correct it, or leave it out with {.arg from} or {.arg to}."
    ))
  }
}
