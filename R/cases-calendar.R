# Weeks, months, quarters and years: a year and a number, which may come from
# one label, from several columns, or from a column and a header.
#
# Each reader returns a "reading": a list of `time` (the periods' first days)
# and `unit` (a name of `named_periods`). Weeks add their `system`, and `moved`,
# which is true if the calendar year of some was not the week's own.

week_systems <- c(
  iso_week = "ISO weeks, from Monday", mmwr_week = "MMWR weeks, from Sunday"
)

#' The year and number in labels such as 2020-W01, 202001, KW 1/2020 and 2020Q1
#' @param text Character vector, squished.
#' @return A matrix of two columns, with `NA` rows for other text.
#' @noRd
split_weeks <- function(text) {
  text <- fold_case(text)
  word <- paste0("(?:[kce]?w|se?|m|[qt]|", unit_words[["week"]], "|",
                 unit_words[["quarter"]], ")")
  year <- "((?:18|19|20)\\d\\d)"
  ahead <- paste0("^x?", year, "(?:[-/._ ,]*", word,
                  "[-_ .]?|[-/._ ]|(?=\\d\\d))(\\d\\d?)$")
  behind <- paste0("^", word, "?[ .]?(\\d\\d?)(?:\\.? ?", word,
                   ")?(?: of| de)?[-/._ ,]+", year, "$")
  text <- sub(behind, "\\2-\\1", text, perl = TRUE)
  capture_numbers(text, ahead, 2)
}

#' Is this a year with a week, month or quarter, and not a plain number?
#' @inheritParams split_weeks
#' @noRd
looks_like_week <- function(text) {
  !is.na(split_weeks(text)[, 1]) & !grepl("^[0-9.,]+$", text)
}

#' Is each label a pair of successive years, such as 2019/20 or 2019-2020?
#' @inheritParams split_weeks
#' @noRd
is_season <- function(text) {
  years <- capture_numbers(text, "^\\D*(\\d{4}) ?\\W ?(\\d\\d|\\d{4})$", 2)
  ((years[, 2] - years[, 1]) %% 100 == 1) %in% TRUE
}

#' Are there labels, and all of them seasons?
#' @inheritParams split_weeks
#' @noRd
are_seasons <- function(text) {
  length(text) > 0 && all(is_season(text))
}

#' Read labels of weeks, months or quarters
#' @param text Character vector of distinct values, squished.
#' @param at Integer vector: which of them each row holds.
#' @param name String: the column's name, which may tell the unit or system.
#' @param format String: `"month"` or a name of `week_systems`; or `NULL`.
#' @noRd
read_period_labels <- function(text, at, name, format = NULL) {
  parts <- split_weeks(text)
  labels <- fold_case(text[!is.na(parts[, 1])])
  if (is.null(format) && length(labels) > 1 && are_seasons(labels)) {
    sir_abort("time", c(
      "{.val {labels[1]}} is a season, which does not say when it starts.",
      i = "Add the weeks or months, or give {.fn as_cases} the counts as a
           vector with {.code period = \"year\"}."
    ))
  }
  unit <- if (is.null(format)) {
    label_unit(labels, parts, name)
  } else {
    sub(".*_", "", format)
  }
  numbers <- stats::setNames(list(parts[at, 1], parts[at, 2]), c("year", unit))
  iso <- all(grepl("^\\d{4}-?w\\d|^kw", labels))
  compose_times(numbers, format %||% system_hint(name, iso), is.null(format))
}

#' Whether labels number `"week"`s, `"month"`s or `"quarter"`s
#' @param labels Character vector, in lower case.
#' @param parts Numeric matrix from `split_weeks()`.
#' @inheritParams read_period_labels
#' @noRd
label_unit <- function(labels, parts, name) {
  parts <- parts[!is.na(parts[, 1]), , drop = FALSE]
  named <- name_unit(name)
  quarter <- paste0("(?<![a-z])(t|", unit_words[["quarter"]], ")(?![a-z])")
  unit <- c(
    quarter = any(named %in% "quarter", grepl(quarter, labels, perl = TRUE)),
    week = any(named %in% "week", parts[, 2] > 12, grepl("[wsu]", labels)),
    month = any(named %in% "month", grepl("m", labels), length(labels) == 0,
                parts[, 1] != utils::head(parts[, 1], 1))
  )
  if (!any(unit)) {
    sir_abort("ambiguous", c(
      "{.val {labels[1]}} could be a month or a week, and the other rows fit
       each.",
      i = "Set {.arg date_format} to {.or {.val {c('month',
           names(week_systems))}}}."
    ))
  }
  names(which.max(unit))
}

#' The week system that a column's name suggests, or `NULL`
#' @inheritParams read_period_labels
#' @param iso Logical: are the labels written in ISO's way?
#' @noRd
system_hint <- function(name, iso = FALSE) {
  name <- paste(name_words(name), collapse = " ")
  # The surest words come first: an ISO week is an epidemiological week too.
  hints <- c(
    mmwr_week = "mmwr", iso_week = "\\biso(?!l)|\\becdc",
    mmwr_week = "\\b(us)?cdc|\\bepi(?!sod)|semanaepi|\\bse\\b",
    iso_week = "woche|\\bkw\\b"
  )
  found <- names(hints)[vapply(hints, grepl, NA, name, perl = TRUE)]
  Find(nzchar, c(found, if (iso) "iso_week"))
}

#' Read the columns that are parts of a time
#' @param parts List of vectors, named by unit, with a year or a season.
#' @param name Character vector: the columns' names.
#' @param format String: the argument `date_format`; or `NULL`.
#' @inheritParams compose_times
#' @noRd
read_time_parts <- function(parts, name, format, optional) {
  numbers <- Map(part_numbers, parts, names(parts))
  numbers <- fill_years_down(numbers, parts)
  if (is.null(numbers$year)) {
    within <- numbers$week %||% numbers$month
    numbers$year <- season_years(numbers$season, within)
  }
  stated <- any(format %in% names(week_systems))
  system <- if (stated) format else system_hint(name)
  compose_times(numbers, system, !stated, optional)
}

#' Repeat a year that is written only in its first row, as in merged cells
#' @inheritParams compose_times
#' @inheritParams read_time_parts
#' @noRd
fill_years_down <- function(numbers, parts) {
  unit <- intersect(c("year", "season"), names(numbers))[1]
  year <- numbers[[unit]]
  others <- Reduce(`+`, numbers[names(numbers) != unit], 0)
  blank <- is.na(year) & !is.na(others) & parts[[unit]] %in% c("", NA)
  if (!is.na(year[1]) && mean(blank) >= 0.5) {
    sir_inform("time", c(i = "Giving rows with no year that of the row above."))
    numbers[[unit]][blank] <- data.table::nafill(year, "locf")[blank]
  }
  numbers
}

#' The number in each label, such as "Week 3", "Q3", "March" or "2019/20"
#' @param x Vector.
#' @param unit String: what the labels number.
#' @noRd
part_numbers <- function(x, unit) {
  by_unique(x, function(values) {
    text <- fold_case(squish(as_labels(values)))
    if (unit == "season") text <- sub("(\\d{4}) ?\\W ?\\d{2,4}$", "\\1", text)
    number <- capture_numbers(text, "^\\D*(\\d+)(?:\\.0+)?\\D*$", 1)[, 1]
    plain <- read_with_mark(text, ".")
    number[which(plain %% 1 == 0)] <- plain[which(plain %% 1 == 0)]
    named <- switch(unit,
      month = month_numbers(text),
      quarter = match(text, c("i", "ii", "iii", "iv")),
      NA
    )
    number[is.na(number)] <- rep_len(named, length(text))[is.na(number)]
    replace(number, is_total_name(text), NA)
  })
}

#' The calendar year of each week or month of a season that spans New Year
#' @param first Numeric vector: the season's first year.
#' @param number Numeric vector: the week or month, in the order of the rows.
#' @noRd
season_years <- function(first, number) {
  present <- sort(unique(number))
  gaps <- diff(present)
  # A season starts after its pause, or else at the row where its name changes.
  start <- if (any(gaps > 2)) {
    present[which.max(gaps) + 1]
  } else {
    change <- which(diff(first) != 0 & abs(diff(number)) == 1)[1]
    if (is.na(change)) number[1] else max(number[change + 0:1])
  }
  if (is.na(start) || start == 1) {
    sir_abort("time", c(
      "Cannot tell in which week or month the seasons start.",
      i = "Put the rows in order of time, or add a column of years."
    ))
  }
  first + (number < start)
}

#' The first day of each period
#' @param numbers List of numeric vectors, named by unit, with a `year`.
#' @param system String: a name of `week_systems`; or `NULL`.
#' @param open Logical: may the data overrule `system`?
#' @param optional Logical vector: the cells of a grid that may stand for no
#'   period, as an empty week 53 does.
#' @noRd
compose_times <- function(numbers, system = NULL, open = TRUE,
                          optional = FALSE) {
  year <- numbers$year
  day <- numbers[["day"]]
  if (!is.null(day) && !is.null(numbers$month)) {
    return(list(time = make_date(year, numbers$month, day)))
  }
  if (!is.null(day %||% numbers$yday)) {
    return(list(time = ordinal_date(year, day %||% numbers$yday)))
  }
  if (!is.null(numbers$week)) {
    return(compose_weeks(numbers, system, open, optional))
  }
  unit <- intersect(c("month", "quarter", "year"), names(numbers))[1]
  month <- switch(unit,
    month = numbers$month, quarter = 3 * numbers$quarter - 2, year = 1
  )
  list(time = make_date(year, month, 1), unit = unit)
}

#' Read weeks in the system that fits best: by week 53, then by the hint
#' @inheritParams compose_times
#' @noRd
compose_weeks <- function(numbers, system, open, optional) {
  systems <- union(system, if (open) names(week_systems))
  readings <- lapply(systems, function(system) {
    plain <- week_start(system, numbers$year, numbers$week)
    shift <- year_shifts(system, numbers, optional)
    time <- week_start(system, numbers$year + shift, numbers$week)
    list(
      time = time, unit = "week", system = system, moved = any(shift != 0),
      faults = c(
        sum(is.na(time) & !optional), sum(is.na(plain) & !optional),
        any(diff(sort(unique(unclass(time)))) != 7)
      )
    )
  })
  faults <- vapply(readings, `[[`, numeric(3), "faults")
  readings[[order(faults[1, ], faults[2, ], faults[3, ])[1]]]
}

#' The first day of each week; `NA` for a week that the year lacks
#' @param system String: a name of `week_systems`.
#' @param year,week Numeric vectors.
#' @noRd
week_start <- function(system, year, week) {
  start <- first_week(system, year) + 7 * (week - 1)
  .Date(ifelse(week >= 1 & start < first_week(system, year + 1), start, NA) + 0)
}

#' The first day of week 1, which in both systems holds 4 January
#' @inheritParams week_start
#' @noRd
first_week <- function(system, year) {
  by_unique(year, function(year) {
    day <- unclass(make_date(year, 1, 4))
    day - (weekday_number(day) - (system == "iso_week")) %% 7
  })
}

#' What to add to a calendar year to get the year that a week belongs to
#'
#' The first days of January may lie in week 52 or 53 of the year before, and
#' the last of December in week 1 of the next. A week is moved if it could be
#' such a piece, and is found beside the weeks at the other end of its year and
#' not beside those at its own.
#' @inheritParams compose_times
#' @noRd
year_shifts <- function(system, numbers, optional) {
  year <- numbers$year
  week <- numbers$week
  new_year <- function(year) month_start(12 * (year - 1900))
  holds <- function(year, day) {
    start <- unclass(week_start(system, year, week))
    (start <= day & day < start + 7 & !optional) %in% TRUE
  }
  early <- holds(year - 1, new_year(year))
  late <- holds(year + 1, new_year(year + 1) - 1)
  if (!is.null(numbers$month)) {
    return((late & numbers$month %in% 12) - (early & numbers$month %in% 1))
  }
  key <- replace(100 * year + week, optional, NA)
  lacking <- is.na(week_start(system, year, week))
  # Where many weeks are absent, a lone one is no sign of anything.
  steps <- diff(sort(unique(key)))
  dense <- sum(steps > 1) <= length(unique(year)) + 1 + length(steps) / 20
  shift <- numeric(length(key))
  tests <- week_neighbours(key, which(early | late))
  touches <- tests$rows %||% function(other) FALSE
  for (beside in tests) {
    back <- early & (beside(100 * year + 1) | touches(key - 100)) &
      (lacking | dense & !beside(key - 1) & !beside(100 * year + 101))
    on <- late & dense & (beside(100 * year + 52) | touches(key + 100)) &
      !beside(key + 1) & !beside(100 * year - 48) & !beside(100 * year - 47)
    shift[back | on] <- (on - back)[back | on]
  }
  shift
}

#' Tests of whether a week is beside each row's
#' @param key Numeric vector: 100 times the year, plus the week.
#' @param doubtful Integer vector: the rows that could be moved.
#' @return A list of functions. `anywhere` looks in all the data, and if they
#'   are in order, `rows` looks at the weeks just above and below.
#' @noRd
week_neighbours <- function(key, doubtful) {
  if (length(doubtful) == 0) {
    return(NULL)
  }
  run <- data.table::rleid(key)
  runs <- key[!duplicated(run)]
  above <- c(NA, runs)[run]
  below <- c(runs, NA)[run + 1]
  ordered <- length(runs) > 4 &&
    isTRUE(mean(abs(diff(runs)) == 1, na.rm = TRUE) > 0.5)
  c(
    anywhere = function(other) !is.na(other) & other %in% runs,
    rows = if (ordered) {
      function(other) (other == above | other == below) %in% TRUE
    }
  )
}

#' Say how weeks were read, unless the user chose the system
#' @param reading List: see above.
#' @inheritParams read_time_parts
#' @noRd
announce_weeks <- function(reading, format) {
  system <- reading$system
  if (!is.null(system) && !any(format %in% system)) {
    sir_inform("time", c(i = "Taking the weeks as {week_systems[[system]]}. If
      they are not, set
      {.code date_format = \"{setdiff(names(week_systems), system)}\"}."))
  }
  if (isTRUE(reading$moved)) {
    sir_inform("time", c(i = "The years are calendar years, so the days around
      1 January were put in the week that they belong to."))
  }
}

#' The number of the week that holds each date
#' @inheritParams week_start
#' @param time Date vector.
#' @noRd
week_number <- function(system, time) {
  fourth <- time + 3 - (weekday_number(time) - (system == "iso_week")) %% 7
  as.POSIXlt(fourth)$yday %/% 7 + 1
}
