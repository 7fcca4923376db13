# Calendar dates written as text. One reading must fit the whole column.

# English, German, French, Spanish, Portuguese, Italian and Dutch; then Chinese.
month_patterns <- paste0(c(
  "jan|j\u00e4n|ene|gen", "feb|f[e\u00e9]v", "mar|m\u00e4r|mrz|maa|mrt",
  "apr|avr|abr", "ma[yig]|mei", "jun|juin|giu", "jul|juil|lug",
  "aug|ao[u\u00fb]|ago", "se[pt]", "o[ckut]t", "nov", "d[e\u00e9][cz]|dic"
), "|", c(
  "\u4e00", "\u4e8c", "\u4e09", "\u56db", "\u4e94", "\u516d", "\u4e03",
  "\u516b", "\u4e5d", "\u5341", "\u5341\u4e00", "\u5341\u4e8c"
), "\u6708")

# Two dates about a dash or "to", or joined as ISO 8601 joins an interval.
date_range <- paste0(
  "^(?|(.{8,}?) (?:-|\u2013|to|/) (.{8,})|",
  "(\\d+(?:[-/.]\\d+){2}|\\d{8}) ?(?:--|[-/_~\u2013]) ?",
  "(\\d+(?:[-/.]\\d+){2}|\\d{8}))$"
)

date_orders <- c(dmy = "day first", mdy = "month first", ymd = "year first")

#' Dates from their parts; `NA` where there is no such date
#' @param year,month,day Numeric vectors. Years 0 to 68 are 2000 to 2068, and
#'   69 to 99 are 1969 to 1999.
#' @noRd
make_date <- function(year, month, day) {
  year <- year + ifelse(year < 69, 2000, ifelse(year < 100, 1900, 0))
  valid <- year >= 1500 & year <= 2200 & month >= 1 & month <= 12
  index <- ifelse(valid, 12 * (year - 1900) + month - 1, NA_real_)
  date <- month_start(index) + day - 1
  .Date(as.double(ifelse(day >= 1 & date < month_start(index + 1), date, NA)))
}

#' A table with its columns of ISO 8601's plain dates as dates
#'
#' They can be read in only one way, which spares every later step a search.
#' @param table Data frame.
#' @noRd
with_iso_dates <- function(table) {
  pattern <- "^(1[5-9]|2[01])\\d\\d-\\d\\d-\\d\\d$"
  is_iso <- function(text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)
  text <- which(vapply(table, is.character, NA))
  for (at in text[is_iso(vapply(.subset(table, text), `[`, "", 1))]) {
    days <- by_unique(.subset2(table, at), function(text) {
      as.double(as.Date(replace(text, !is_iso(text), NA), "%Y-%m-%d"))
    })
    if (!anyNA(days)) table[[at]] <- .Date(days)
  }
  table
}

#' Dates from the day of the year; `NA` where there is no such day
#' @inheritParams make_date
#' @noRd
ordinal_date <- function(year, day) {
  date <- make_date(year, 1, 1) + (day - 1)
  replace(date, which(day < 1 | date > make_date(year, 12, 31)), NA)
}

#' The number of the month that each word names, or `NA`
#' @param text Character vector, in lower case.
#' @noRd
month_numbers <- function(text) {
  numbers <- rep(NA_real_, length(text))
  any_month <- paste0("^(", paste(month_patterns, collapse = "|"), ")")
  if (!any(grepl(any_month, text, perl = TRUE))) {
    return(numbers)
  }
  for (month in seq_along(month_patterns)) {
    name <- paste0("^(", month_patterns[[month]], ")\\p{L}{0,6}\\.?$")
    numbers[grepl(name, text, perl = TRUE)] <- month
  }
  numbers
}

#' Give the century to months such as Jan-20, as spreadsheets write them
#'
#' The number is a year, and not a day, if it stays while the months change.
#' @param text Character vector of distinct values, squished.
#' @noRd
spell_short_months <- function(text) {
  word <- sub("[-/ .']+[0-9]{2}$", "", text)
  short <- which(word != text)
  short <- short[!is.na(month_numbers(fold_case(word[short])))]
  year <- as.double(substring(text[short], nchar(text[short]) - 1))
  if (length(short) >= 3 && length(unique(year)) <= length(short) / 12 + 2 &&
        length(unique(word[short])) >= min(length(short), 12)) {
    text[short] <- paste(word[short], year + ifelse(year < 69, 2000, 1900))
  }
  text
}

#' Write ISO 8601's week dates and ordinal dates as calendar dates
#' @param text Character vector from `bare_date()`.
#' @noRd
spell_iso_dates <- function(text) {
  week <- capture_numbers(text, "^(\\d{4})-?w(\\d\\d)-?([1-7])$", 3)
  ordinal <- capture_numbers(text, "^(\\d{4})-(\\d{3})$", 2)
  dates <- week_start("iso_week", week[, 1], week[, 2]) + (week[, 3] - 1)
  dates[is.na(dates)] <- ordinal_date(ordinal[, 1], ordinal[, 2])[is.na(dates)]
  replace(text, !is.na(dates), format(dates[!is.na(dates)]))
}

#' Lower-case text without the time of day, the weekday or filler words
#' @param text Character vector, squished.
#' @noRd
bare_date <- function(text) {
  clock <- paste0(
    "((?<=\\d)[t:_]|\\b)\\d{1,2}:\\d\\d(:\\d\\d([.,]\\d+)?)? ?([ap]\\.?m\\.?)?",
    " ?(z|utc|uhr|[a-z]{2,3}t\\b)? ?([+-]\\d\\d:?(\\d\\d)?)?"
  )
  filler <- paste0(
    "^x(?=\\d)|(?<=\\d)(st|nd|rd|th|er)\\b|\\b(del?|of|at)\\b|\\*+$|",
    "\\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\\b[a-z]+(tag|dag)\\b|mittwoch|",
    "^(lun|mart|mard|mi.r|mer|jue|jeu|gio|v[ie]|s.b|sam|d[io]m)\\p{L}*|",
    "^\\p{L}+-feira|^(week (commenc|beginn|start|end)\\w*|week of|w/[ce]):?|",
    "[\u5e74\u6708\u65e5\ub144\uc6d4\uc77c]"
  )
  text <- sub(clock, " ", expand_clock(fold_case(text)), perl = TRUE)
  text <- gsub(filler, " ", text, perl = TRUE)
  gsub("^[ ,.]+|[ ,.()]+$", "", text, perl = TRUE)
}

#' Put a month's number in place of its name, between the day and the year
#' @param text Character vector from `bare_date()`.
#' @noRd
number_months <- function(text) {
  text <- sub("^(\\d{4})\\W*(\\p{L}+)$", "\\2 \\1", text, perl = TRUE)
  # "Jan 1-7" is a week with no year.
  range <- "^\\p{L}+\\.? \\d\\d? ?[-\u2013] ?\\d\\d?$"
  text <- sub(range, "", text, perl = TRUE)
  text <- sub("^(\\p{L}+)\\W*(\\d{4})$", "1 \\1 \\2", text, perl = TRUE)
  text <- sub("^(\\p{L}+)\\W*(\\d+)\\b", "\\2 \\1", text, perl = TRUE)
  for (month in seq_along(month_patterns)) {
    name <- paste0("(?<!\\p{L})(", month_patterns[[month]], ")\\p{L}*")
    text <- sub(name, paste0(" ", month, " "), text, perl = TRUE)
  }
  text
}

#' The three numbers of each date
#' @inheritParams bare_date
#' @return A list: `parts`, a matrix with `NA` rows for other text, and `named`,
#'   which is true where the month was a word.
#' @noRd
split_dates <- function(text) {
  # A range of dates stands for its first.
  text <- sub(date_range, "\\1", bare_date(text), perl = TRUE)
  iso <- grep("^\\d{4}(-?w|-\\d{3}$)", text, perl = TRUE)
  if (length(iso) > 0) text[iso] <- spell_iso_dates(text[iso])
  named <- grepl("\\p{L}", text, perl = TRUE)
  if (any(named)) text[named] <- number_months(text[named])
  # Eight digits are plain: a year at the end would be month 19 or 20.
  year <- "((?:19|20)\\d\\d)"
  text <- sub(paste0("^([0-3]\\d)([0-3]\\d)", year, "$"), "\\1-\\2-\\3", text)
  text <- sub(paste0("^", year, "(\\d\\d)(\\d\\d)$"), "\\1-\\2-\\3", text)
  gap <- "[-/._ ,\u2010-\u2013]+"
  pattern <- paste0("^(\\d{1,6})", gap, "(\\d{1,2})", gap, "(\\d{1,6})$")
  list(parts = capture_numbers(text, pattern, 3), named = named)
}

#' The numbers that a pattern captures, as a matrix with a row for each text
#' @param text Character vector.
#' @param pattern String: a Perl regular expression for the whole text.
#' @param groups Number of groups that it captures.
#' @noRd
capture_numbers <- function(text, pattern, groups) {
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  do.call(cbind, lapply(paste0("\\", seq_len(groups)), function(group) {
    as.double(sub(pattern, group, text, perl = TRUE))
  }))
}

#' Has this text the shape of a date, whether or not the date exists?
#' @inheritParams bare_date
#' @noRd
looks_like_date <- function(text) {
  !is.na(split_dates(text)$parts[, 1])
}

#' Read dates in one order, which holds only where the text leaves it open
#' @param order String: a name of `date_orders`.
#' @param split List from `split_dates()`.
#' @noRd
read_in_order <- function(order, split) {
  parts <- split$parts
  year_first <- parts[, 1] > 31 | (order == "ymd" & parts[, 3] <= 31)
  month_first <- order == "mdy" & !year_first & !split$named
  dates <- make_date(
    year = ifelse(year_first, parts[, 1], parts[, 3]),
    month = ifelse(month_first, parts[, 1], parts[, 2]),
    day = ifelse(year_first, parts[, 3], parts[cbind(
      seq_along(month_first), 1 + month_first
    )])
  )
  replace(dates, which(order == "ymd" & !year_first), NA)
}

#' Read calendar dates; `NA` for text that is none
#' @param text Character vector of distinct values, squished.
#' @param order String: a name of `date_orders`; or `NULL` to decide.
#' @noRd
parse_dates <- function(text, order = NULL) {
  split <- split_dates(text)
  orders <- order %||% names(date_orders)
  readings <- lapply(stats::setNames(nm = orders), read_in_order, split)
  read <- vapply(readings, function(dates) sum(!is.na(dates)), numeric(1))
  readings <- drop_scattered(readings[read == max(read)])
  dates <- choose_reading(readings[!duplicated(readings)], text)
  check_not_swapped(dates, split)
  dates
}

#' Drop readings that mistake days for two-digit years, and so span decades
#' @param readings Named list of Date vectors.
#' @noRd
drop_scattered <- function(readings) {
  if (length(readings) == 1 || all(is.na(readings$ymd))) {
    return(readings)
  }
  spans <- vapply(readings, time_span, numeric(1))
  year_first <- names(readings) == "ymd"
  best <- ifelse(year_first, spans[year_first], min(spans[!year_first]))
  readings[best <= 3 * min(spans)]
}

#' The days from the first time to the last
#' @param time Numeric or Date vector, not all missing.
#' @noRd
time_span <- function(time) {
  max(unclass(time), na.rm = TRUE) - min(unclass(time), na.rm = TRUE)
}

#' The one reading that is left, or an error that names them all
#' @param readings List of different Date vectors, named by `date_format`.
#' @param text Character vector that they were read from.
#' @noRd
choose_reading <- function(readings, text) {
  if (length(readings) == 1) {
    return(readings[[1]])
  }
  at <- which.max(readings[[1]] != readings[[2]])[1]
  dates <- vapply(readings, function(dates) format(dates[at]), character(1))
  dates[] <- sprintf("%s (%s)", dates, date_orders[names(readings)])
  sir_abort("ambiguous", c(
    "{.val {text[at]}} could be {.or {dates}}, and the other rows fit each.",
    i = "Set {.arg date_format} to {.or {.val {names(readings)}}}."
  ))
}

#' Catch a spreadsheet that swapped day and month wherever it could
#'
#' It turns 02/03/2020 into a date by its own locale, and leaves 13/03/2020 as
#' text.
#' @param dates Date vector.
#' @inheritParams read_in_order
#' @noRd
check_not_swapped <- function(dates, split) {
  parts <- split$parts[!is.na(dates), , drop = FALSE]
  dates <- dates[!is.na(dates)]
  converted <- parts[, 1] > 31
  if (all(converted) || !any(converted) || any(parts[converted, 3] > 12)) {
    return(invisible())
  }
  swapped <- make_date(parts[, 1], parts[, 3], parts[, 2])
  if (time_span(c(dates[!converted], swapped[converted])) < time_span(dates)) {
    sir_abort("ambiguous", c(
      "A spreadsheet seems to have swapped day and month in some dates.",
      i = "Import the dates again as text, or correct them in the file."
    ))
  }
}

#' Dates from Excel's day numbers; `NA` outside the years 1954 to 2064
#' @param x Numeric vector.
#' @noRd
serial_dates <- function(x) {
  .Date(ifelse(x >= 20000 & x < 60000, floor(x + 1e-6) - 25569, NA_real_))
}
