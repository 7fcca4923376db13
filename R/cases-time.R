# A column of times, however it is stored or written.

# Far above any epidemic, and low enough that a mistyped year is refused.
max_span_days <- 1e5

date_formats <- c(
  "dmy", "mdy", "ymd", "iso_week", "mmwr_week", "month", "excel", "number"
)

#' Read the column or columns of times
#' @param columns Data frame.
#' @inheritParams read_time_column
#' @return A reading (see cases-calendar.R), perhaps with the `clock` and the
#'   last day, `until`, of each row.
#' @noRd
read_time_columns <- function(columns, format) {
  last <- ncol(columns)
  if (last == 1) {
    return(read_stamps(columns[[1]], names(columns), format))
  }
  units <- column_units(columns)
  if (units[last] %in% "hour" || is_clock_column(columns[[last]])) {
    days <- read_time_columns(columns[-last], format)
    return(add_hours(days, columns[[last]]))
  }
  if (can_compose(units)) {
    parts <- stats::setNames(as.list(columns), units)
    return(read_time_parts(parts, names(columns), format, FALSE))
  }
  if (last == 2 && all(vapply(columns, column_kind, "") == "date")) {
    return(read_period_limits(columns, format))
  }
  name <- paste(names(columns), collapse = " ")
  read_time_column(join_time_columns(columns), name, format)
}

#' Read a column of times, with any times of day
#' @inheritParams read_time_column
#' @noRd
read_stamps <- function(x, name, format) {
  reading <- read_time_column(x, name, format)
  if (inherits(reading$time, "Date")) {
    reading$clock <- reading$clock %||% read_clock(x)
  }
  reading
}

#' Add a column of hours or times of day to a reading
#' @param reading List from `read_time_columns()`.
#' @param x Vector.
#' @noRd
add_hours <- function(reading, x) {
  clock <- read_clock(x) %||% (part_numbers(x, "hour") / 24)
  reading$clock <- replace(clock, is.na(clock), 0)
  reading
}

#' Read the first and last days of periods
#' @inheritParams read_time_columns
#' @noRd
read_period_limits <- function(columns, format) {
  if (is_end_name(names(columns)[1])) columns <- columns[2:1]
  both <- if (is_calendar_class(columns[[1]])) {
    do.call(c, unname(lapply(columns, parse_time, format = format)))
  } else {
    parse_time(unlist(lapply(columns, as_labels)), format = format)
  }
  first <- seq_len(nrow(columns))
  list(time = both[first], until = both[-first])
}

#' Read a column of times
#' @param x Vector: dates, date-times, numbers, text or a factor.
#' @param name String: the column's name.
#' @param format String: the argument `date_format`; or `NULL`.
#' @return A reading (see cases-calendar.R). Its `time` holds dates or numbers,
#'   and `NA` where a value is not a time.
#' @noRd
read_time_column <- function(x, name = "", format = NULL) {
  if (inherits(x, "difftime")) {
    return(list(time = as.double(x, units = "days")))
  }
  if (is_calendar_class(x)) {
    return(read_calendar_class(x))
  }
  unit <- if (nzchar(name)) name_unit(name) else NA
  if (is.null(format) && is_day_numbers(x) && !are_years(x, unit)) {
    return(list(time = as.double(x), unit = unit))
  }
  x <- as.vector(x)
  distinct <- unique(x)
  text <- spell_short_months(squish(as_labels(distinct)))
  kind <- format %||% find_time_format(text, unit)
  if (kind %in% c("week", "month", names(week_systems))) {
    return(read_period_labels(text, match(x, distinct), name, format))
  }
  reading <- read_time_as(kind, text, unit)
  at <- match(x, distinct)
  reading$time <- reading$time[at]
  reading$clock <- reading$clock[at]
  reading$until <- reading$until[at]
  reading
}

#' The times in a column, as dates or numbers
#' @inheritParams read_time_column
#' @noRd
parse_time <- function(x, name = "", format = NULL) {
  read_time_column(x, name, format)$time
}

#' Read dates, date-times, or other packages' weeks and months
#' @inheritParams read_time_column
#' @noRd
read_calendar_class <- function(x) {
  if (class(x)[1] %in% c("Date", "IDate")) {
    return(list(time = .Date(floor(as.double(x)))))
  }
  if (inherits(x, "POSIXt")) x <- as.Date(as.POSIXlt(x))
  dates <- tryCatch(as.Date(x), error = function(e) rep(NA, length(x)))
  patterns <- c(
    week = "week", month = "yearmon", quarter = "quarter|qtr", year = "_year$"
  )
  named <- vapply(patterns, grepl, NA, class(x)[1])
  list(
    time = .Date(floor(as.double(dates))),
    unit = if (any(named)) names(which.max(named))
  )
}

#' Are these numbers calendar years, by the column's name or by their decimals?
#' @param x Numeric vector.
#' @param unit String: the unit in the column's name, or `NA`.
#' @noRd
are_years <- function(x, unit) {
  x <- x[!is.na(x)]
  length(x) > 0 && all(x >= 1500 & x <= 2200) &&
    (unit %in% "year" || is.na(unit) && any(x %% 0.5 != 0))
}

#' Read years such as 2019 or 2019.25
#' @param year Numeric vector.
#' @noRd
read_years <- function(year) {
  whole <- floor(year + 0.005)
  months <- 12 * (year - whole)
  if (all(abs(months - round(months)) < 0.07, na.rm = TRUE)) {
    time <- make_date(whole, round(months) + 1, 1)
    return(list(time = time, unit = calendar_step(time[!is.na(time)])))
  }
  list(time = make_date(floor(year), 1, 1) + floor(365.25 * (year %% 1)))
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
  pattern <- "^(POSIXt|grates_|year(week|mon|q)|aweek)"
  inherits(x, "Date") ||
    is.object(x) && any(grepl(pattern, class(x), perl = TRUE))
}

#' Which kind of time most of a column's values are
#' @param text Character vector of distinct values, squished.
#' @inheritParams are_years
#' @noRd
find_time_format <- function(text, unit = NA) {
  number <- read_time_numbers(text)
  if (are_years(number, unit) && mean(is.na(number)) <= 0.5) {
    return("year")
  }
  known <- text[!is.na(number)]
  if (length(known) > 0 && all(grepl("^(19|20)..[0-3][0-9]{2}$", known))) {
    return("ordinal")
  }
  dated <- looks_like_date(text)
  weekly <- looks_like_week(text) |
    (grepl("^\\d{6}$", text) & !is.na(split_weeks(text)[, 1]))
  number[dated | weekly] <- NA
  serial <- !is.na(serial_dates(number))
  votes <- c(
    date = sum(dated | serial), week = sum(weekly),
    month_name = sum(!is.na(month_numbers(fold_case(text)))),
    unix = sum(number > 1e8, na.rm = TRUE),
    number = sum(number <= 1e8 & !serial, na.rm = TRUE)
  )
  if (votes[["number"]] > 1 && !any(dated | weekly)) {
    return("number")
  }
  names(which.max(votes))
}

#' Read times of a known kind, other than labels of weeks and months
#' @param format String: one of `date_formats`, a result of
#'   `find_time_format()`, or a format for `strptime()`.
#' @inheritParams find_time_format
#' @return A reading, along `text`.
#' @noRd
read_time_as <- function(format, text, unit) {
  number <- read_time_numbers(text)
  switch(format,
    date = ,
    dmy = ,
    mdy = ,
    ymd = c(
      read_dates(spell_serials(text, number), if (format != "date") format),
      list(
        unit = if (names_months(text)) "month",
        ends = if (any(grepl("^(week end|w/e)", fold_case(text)))) TRUE,
        clock = number_clock(replace(number, is.na(serial_dates(number)), NA))
      )
    ),
    year = read_years(number),
    month_name = list(time = month_numbers(fold_case(text)), unit = "month"),
    number = list(time = number, unit = numbered_label_unit(text, unit)),
    ordinal = list(time = ordinal_date(number %/% 1000, number %% 1000)),
    excel = read_instants(number - 25569),
    unix = read_instants(number / ifelse(number > 1e11, 864e5, 86400)),
    read_instants(as.double(as.POSIXct(text, "UTC", format = format)) / 86400)
  )
}

#' A reading of dates, with each period's last day if all are ranges
#' @inheritParams parse_dates
#' @noRd
read_dates <- function(text, order) {
  bare <- bare_date(text)
  last <- sub(date_range, "\\2", bare, perl = TRUE)
  ranged <- last != bare
  if (!isTRUE(any(ranged)) ||
        !identical(ranged %in% TRUE & looks_like_date(last),
                   looks_like_date(text))) {
    return(list(time = parse_dates(text, order)))
  }
  both <- parse_dates(c(text, last), order)
  list(time = both[seq_along(text)], until = both[-seq_along(text)])
}

#' A reading of dates, with their times of day if they have any
#' @param days Numeric vector: days since 1970.
#' @noRd
read_instants <- function(days) {
  list(time = .Date(floor(days + 1e-6)), clock = number_clock(days))
}

#' The fractions of days, to the second; `NULL` if all are whole
#' @inheritParams read_instants
#' @noRd
number_clock <- function(days) {
  clock <- round(86400 * (days - floor(days + 1e-6))) / 86400
  if (any(clock > 0, na.rm = TRUE)) replace(clock, is.na(clock), 0)
}

#' Are most of these a month's name with a year, and no day?
#' @inheritParams find_time_format
#' @noRd
names_months <- function(text) {
  pattern <- "^(\\p{L}[\\p{L}\\W]+\\d{4}|\\d{4}\\W*\\p{L}+)$"
  mean(grepl(pattern, text, perl = TRUE)) > 0.5
}

#' The unit in labels such as "Week 3", or else that in the column's name
#' @inheritParams find_time_format
#' @noRd
numbered_label_unit <- function(text, unit) {
  words <- sub("^w$", "week", gsub("[0-9_. ]+", "", fold_case(text)))
  c(stats::na.omit(name_unit(unique(words))), unit)[1]
}

#' Numbers such as 3, 3.5 and "Day 3"; `NA` for other text
#' @inheritParams find_time_format
#' @noRd
read_time_numbers <- function(text) {
  units <- c("day", "week", "month", "quarter")
  word <- paste(unit_words[units], collapse = "|")
  text <- sub(paste0("^(?:epi ?)?(?:", word, "|[dwtx])[-_. ]*(?=[0-9])"), "",
              fold_case(text), perl = TRUE)
  # Chinese, Japanese and Korean put the unit after its number.
  text <- sub("^\u7b2c?(\\d+) ?[\u5e74\u6708\u5468\u9031\ub144\uc6d4\uc8fc]$",
              "\\1", text, perl = TRUE)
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
    if (is.object(x)) x <- as.character(x)
    by_unique(x, function(values) sub("\\.0$", "", squish(as_labels(values))))
  })
  if (length(parts) == 2 && any(parts[[2]] %in% c(month.abb, month.name))) {
    parts <- c(parts, "1")
  }
  do.call(paste, c(parts, sep = "-"))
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
#' @param place String: where the times are, for the message.
#' @noRd
check_day_numbers <- function(time, name, place = name) {
  if (inherits(time, "Date")) {
    return(invisible())
  }
  last <- switch(name_unit(name), week = 52, month = 12, quarter = 4, NA)
  jumps <- which(abs(diff(time)) %in% (last + c(-1, 0)))
  # A series that starts again for another group has first run its whole year.
  wraps <- length(jumps) > 0 && max(time) <= last + 1 &&
    !all(2:(last - 1) %in% time[seq_len(jumps[1])])
  dotted <- grepl("dat[aeou]|fecha", fold_case(name)) && any(time %% 1 != 0)
  if (wraps || dotted) reject_no_year(place)
}

#' Stop at times that lack a year
#' @inheritParams check_day_numbers
#' @noRd
reject_no_year <- function(place) {
  sir_abort("time", c(
    "The times in {.val {place}} look like weeks, months or dates with no
     year.",
    i = "Add a column of years, or number the periods without starting again."
  ))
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
  if (span <= 300) {
    return(invisible())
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
