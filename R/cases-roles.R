# Which columns tell the time.

#' The unit of time that each column numbers or names, or `NA`
#' @param table Data frame.
#' @noRd
column_units <- function(table) {
  names <- names(table)
  open <- !is_measure_name(names)
  units <- replace(name_unit(names), !open, NA)
  open <- open & (!is.na(units) | !is_label_name(names))
  units[open] <- vapply(which(open), function(at) {
    x <- .subset2(table, at)
    column_unit(x, corner_unit(x, names[at]) %||% units[at])
  }, "")
  units
}

#' The unit of 1 to 12, or 1 to 52, under a corner cell of any language
#' @param x Vector.
#' @param name String: the column's name.
#' @return `"month"`, `"week"` or `NULL`.
#' @noRd
corner_unit <- function(x, name) {
  if (!is_corner_name(name) || length(x) > 60) {
    return(NULL)
  }
  numbers <- stats::na.omit(part_numbers(x, "number"))
  if (all(numbers == seq_along(numbers))) {
    size <- as.character(length(numbers))
    switch(size, "12" = "month", "52" = , "53" = "week")
  }
}

#' The unit of time in one column, or `NA`
#' @param x Vector.
#' @param named String: the unit in its name, or `NA`.
#' @noRd
column_unit <- function(x, named) {
  # Numbers with no unit in their name can only be years.
  if (is_calendar_class(x) ||
        is.na(named) && is.numeric(x) && any(x < 1900, na.rm = TRUE)) {
    return(NA_character_)
  }
  text <- sample_values(x)
  text <- text[!is_total_name(text) & !is_unknown_name(text)]
  fits <- c(
    season = are_seasons(text) && (length(text) > 1 || !is.na(named)),
    if (is.na(named)) {
      c(month = are_month_names(text), year = are_bare_years(text, length(x)))
    } else {
      # A corner cell such as "year/month" names the header's unit as well.
      c(stats::setNames(fits_unit(text, named), named),
        year = named != "day" && are_year_labels(text))
    }
  )
  names(fits)[which(fits)[1]]
}

#' Are most of a column's values the names of months?
#' @inheritParams fits_unit
#' @noRd
are_month_names <- function(text) {
  month <- month_numbers(fold_case(text))
  sum(!is.na(unique(month))) >= 3 && mean(is.na(month)) <= 0.25
}

#' Are a column's values successive years, or one year in many rows?
#' @inheritParams fits_unit
#' @param rows Whole number: the column's length.
#' @noRd
are_bare_years <- function(text, rows) {
  are_year_labels(text) && (length(text) > 1 || rows > 2) &&
    all(diff(sort(read_time_numbers(text))) == 1)
}

#' Are there values, and is each written as a year is?
#' @inheritParams fits_unit
#' @noRd
are_year_labels <- function(text) {
  length(text) > 0 &&
    all(grepl("^(19|20)\\d\\d[\u5e74\ub144]?$", text, perl = TRUE))
}

#' Is this the name of something measured, whatever time it speaks of?
#' @param names Character vector.
#' @noRd
is_measure_name <- function(names) {
  is_case_name(names) | is_other_measure(names) | is_duration_name(names)
}

#' Could most of a column's values be the numbers of a unit within a year?
#' @param text Character vector: some of the values.
#' @param unit String: a name of `unit_words`.
#' @noRd
fits_unit <- function(text, unit) {
  numbers <- part_numbers(text, unit)
  top <- c(day = 366, yday = 366, week = 53, month = 12, quarter = 4, hour = 24)
  # One large number may be a slip, or stand in a row of totals.
  above <- numbers[which(numbers > top[unit])]
  length(above) <= (length(text) > 2) && all(above > top[unit] + 7) &&
    sum(!is.na(numbers)) >= max(length(text) / 2, 1)
}

#' Does each column look like a time, by its name or by its values?
#' @inheritParams column_units
#' @noRd
looks_like_time <- function(table) {
  names <- names(table)
  named <- is_time_name(names) | is_period_name(names) |
    name_unit(names) %in% c("weekday", "week", "month", "season", "year")
  valued <- vapply(table, function(x) {
    column_kind(x) %in% c("date", "week") || is_clock_column(x)
  }, NA)
  # A standard error is not a "semana epidemiologica".
  named <- named & !name_words(names) %in% c("se", "sem", "mm")
  ((named | valued) & !is_measure_name(names)) | !is.na(column_units(table))
}

#' The columns that tell one series from another, such as places and ages
#' @inheritParams column_units
#' @param reports Whole number: how many reports the table holds.
#' @noRd
series_labels <- function(table, reports) {
  labels <- vapply(table, column_kind, "") == "text" |
    is_label_name(names(table))
  repeated <- lengths(lapply(table, unique)) <= reports / 2
  table[labels & repeated & !looks_like_time(table)]
}

#' The column or columns of times; none if the rows are plainly in order
#' @inheritParams column_units
#' @param kinds Character vector from `column_kind()`, `"used"` for columns
#'   that have another role.
#' @noRd
guess_time <- function(table, kinds) {
  names <- names(table)
  kinds[header_times(names)$at] <- "used"
  free <- kinds != "used" & !is_case_name(names)
  units <- replace(column_units(table), kinds %in% c("used", "date"), NA)
  free <- free & !units %in% "season"
  number <- kinds == "number"
  timely <- is_time_name(names) & free
  vague <- (is_period_name(names) | !is.na(name_unit(names))) & free &
    !is_measure_name(names) & !name_unit(names) %in% c("weekday", "season")
  coded <- number & (timely | vague) & is.na(units)
  coded[coded] <- vapply(table[coded], function(x) {
    find_time_format(sample_values(x)) != "number"
  }, logical(1))
  parts <- find_time_parts(table, units)
  daily <- any(units[parts] %in% c("day", "yday"))
  choices <- Filter(length, list(
    which(kinds == "date" | coded & is.na(name_unit(names))), which(coded),
    if (daily) list(parts),
    which(kinds == "week" & !units %in% "season"),
    if (!is.null(parts)) list(parts), which(timely & number), which(timely),
    Filter(function(at) tells_rows_apart(table, at, kinds),
           which(vague | units %in% "month")),
    if (sum(number) > 1 && number[1] && is_even_sequence(table[[1]])) 1L
  ))
  # A date that never changes stamps the file, and dates nothing in it.
  varied <- Find(function(at) any(varies(table[unlist(at)])), choices)
  found <- varied %||% Find(length, choices)
  if (length(found) > 1) choose_time(table, found) else unlist(found)
}

#' Does each column hold more than one value?
#' @inheritParams column_units
#' @noRd
varies <- function(table) {
  vapply(table, function(x) {
    if (is.character(x) || is.factor(x)) x <- sample_values(x)
    sum(!is.na(unique(unclass(x)))) > 1
  }, NA)
}

#' Does a column, with the table's labels, give most rows a time of their own?
#' @inheritParams guess_time
#' @param at Whole number: its position.
#' @noRd
tells_rows_apart <- function(table, at, kinds) {
  labels <- kinds %in% c("text", "used") & !is_measure_name(names(table)) |
    is_label_name(names(table))
  mean(duplicated(row_ids(table[union(at, which(labels))]))) < 0.25
}

#' The columns that make a time together, such as year and week; or `NULL`
#' @inheritParams column_units
#' @param units Character vector from `column_units()`.
#' @noRd
find_time_parts <- function(table, units) {
  if (sum(!is.na(units)) < 2) {
    return(NULL)
  }
  at <- unlist(lapply(stats::setNames(nm = names(unit_words)), function(unit) {
    found <- which(units == unit)
    # A month may come both by name and by number.
    alike <- length(found) == 1 || length(found) > 1 &&
      max(row_ids(table[found])) == max(row_ids(table[found[1]]))
    if (alike) found[1]
  }))
  if ("week" %in% names(at) && "month" %in% names(at) &&
        max(part_numbers(table[[at[["week"]]]], "week"), na.rm = TRUE) <= 6) {
    # The weeks may be those of the month.
    at <- at[names(at) != "week"]
  }
  wanted <- Find(function(set) all(set %in% names(at)), time_part_sets)
  if (!is.null(wanted)) unname(at[wanted])
}

# The units that make a time together, finest first.
time_part_sets <- list(
  c("year", "month", "day"), c("year", "yday"), c("year", "month", "week"),
  c("year", "week"), c("season", "week"), c("year", "month"),
  c("season", "month"), c("year", "quarter")
)

#' Do some units make a time together?
#' @param units Character vector.
#' @noRd
can_compose <- function(units) {
  sets <- c(time_part_sets, list(c("year", "day")))
  !anyDuplicated(units) && any(vapply(sets, function(set) {
    setequal(set, setdiff(units, if (!"season" %in% set) "season"))
  }, NA))
}

#' The one of several columns of times that plainly dates the counts
#' @inheritParams column_units
#' @param found Integer vector: their positions.
#' @noRd
choose_time <- function(table, found) {
  varied <- varies(table[found])
  if (any(varied)) found <- found[varied]
  words <- name_words(names(table)[found])
  plain <- words %in% c("date", "time", "datum", "fecha", "data", "day")
  if (length(found) == 2 && sum(is_end_name(words)) == 1) {
    plain <- !is_end_name(words)
  }
  if (length(found) == 2 && !any(plain)) {
    listed <- !any(is_case_name(names(table)) & !is_id_name(names(table)))
    plain <- c(is_release(table, found[2], found[1], listed),
               is_release(table, found[1], found[2], listed))
  }
  if (length(found) == 1 || sum(plain) == 1) {
    return(if (length(found) == 1) found else found[plain])
  }
  reject_choice(table, found, "time")
}

#' Add the columns that complete a time: its year, its hour, or its end
#' @inheritParams guess_roles
#' @noRd
complete_time <- function(table, roles) {
  time <- roles$time
  free <- setdiff(seq_along(table), unlist(roles))
  if (length(time) == 0 || length(free) == 0) {
    return(time)
  }
  named <- free[!is.na(name_unit(names(table)[free])) |
                  is_time_name(names(table)[free])]
  units <- rep(NA_character_, ncol(table))
  units[c(time, named)] <- column_units(table[c(time, named)])
  clock <- named[units[named] %in% "hour" |
                   vapply(table[named], is_clock_column, NA)]
  if (length(clock) > 1) clock <- NULL
  if (length(time) > 1) {
    return(c(time, if ("day" %in% units[time]) clock))
  }
  if (!is.na(units[time])) {
    return(add_coarser_parts(table, time, units))
  }
  year <- which(units == "year")
  c(time, Find(length, list(
    year[length(year) == 1 && lacks_year(table[[time]])], clock,
    find_period_end(table, time, free)
  )))
}

#' Does a column hold days and months with no year, as 21-Jan does?
#' @inheritParams column_unit
#' @noRd
lacks_year <- function(x) {
  text <- if (is.character(x)) spell_short_months(sample_values(x))
  length(text) > 0 && mean(looks_like_date(text)) < 0.5 &&
    mean(looks_like_date(paste0(text, "-2000"))) > 0.5
}

#' A week, month or day with the columns that say which year's it is
#' @inheritParams find_time_parts
#' @param time Whole number: its position.
#' @noRd
add_coarser_parts <- function(table, time, units) {
  order <- match(units, names(unit_words))
  parts <- find_time_parts(table, replace(units, order < order[time], NA))
  month <- which(units == "month")
  if (units[time] == "day") {
    days <- part_numbers(table[[time]], "day")
    if (!any(varies(table[month])) || max(days, na.rm = TRUE) > 31) {
      return(time)
    }
    if (!time %in% parts && any(diff(days) < -20, na.rm = TRUE)) {
      reject_no_year(names(table)[time])
    }
  }
  if (time %in% parts) parts else time
}

#' The column of the dates on which periods end, or `NULL`
#' @inheritParams add_coarser_parts
#' @param free Integer vector: the columns that have no role.
#' @noRd
find_period_end <- function(table, time, free) {
  end <- free[is_end_name(names(table)[free])]
  if (length(end) == 1 && !is_end_name(names(table)[time]) &&
        all(vapply(table[c(time, end)], column_kind, "") == "date") &&
        max(row_ids(table[c(time, end)])) == max(row_ids(table[time]))) {
    end
  }
}

#' Check that a table with no column of times can be read in row order
#' @inheritParams guess_time
#' @inheritParams table_reports
#' @noRd
check_untimed <- function(table, kinds, request) {
  names <- squish(names(table))
  numbered <- vapply(table, function(x) {
    text <- sample_values(x)
    length(text) > 2 && mean(grepl("[0-9]", text)) > 0.5
  }, logical(1))
  timely <- (looks_like_time(table) | kinds == "text" & numbered) &
    kinds != "used"
  timely[header_times(names)$at] <- TRUE
  timely <- timely | looks_like_date(names) | looks_like_week(names)
  if (any(timely)) {
    sir_abort("column", c(
      "{.val {column_names(table)[timely]}} look{?s/} like {?a time/times}, but
       {?does/do} not date each row.",
      i = "Name the column or columns of times with {.arg time}. If the header
           holds the times, leave {.arg count} out.",
      i = "If the rows are successive periods, give {.fn as_cases} the counts as
           a vector."
    ), candidates = column_names(table)[timely])
  }
  if (isTRUE(request$line_list)) reject_choice(table, NULL, "time")
}
