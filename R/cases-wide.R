# Tables with times along the header. The rows may hold the rest of each time,
# as in year by month.

#' The times in a header
#' @param names Character vector.
#' @return `NULL`, or a list of the columns' positions `at`, their `labels` and
#'   their `unit`: `"time"` if each is a whole time, `"number"` if they are bare
#'   numbers, and otherwise a name of `unit_words`.
#' @noRd
header_times <- function(names) {
  if (sum(may_name_time(names)) < 2) {
    return(NULL)
  }
  labels <- sub("^(new )?(cases?|count)[ _.]+", "", fold_case(squish(names)))
  labels <- spell_short_months(labels)
  number <- read_time_numbers(labels)
  dated <- looks_like_date(labels) | looks_like_week(labels)
  serial <- !is.na(serial_dates(number))
  coded <- grepl("^x?\\d{6}$", labels) & !is.na(split_weeks(labels)[, 1])
  month <- month_numbers(labels)
  years <- number >= 1800 & number <= 2100
  word <- name_unit(sub("^(\\D*)\\d+(?:st|nd|rd|th)?", "\\1", labels))
  word[grepl("^w ?\\d", labels)] <- "week"
  unit <- ceiling_median(c(word[!is.na(number) & !is.na(word)], "number"))
  season <- is_season(labels)
  tests <- list(
    season = if (sum(season) >= max(2, sum(dated))) season,
    time = if (sum(dated) >= 2) dated | serial,
    time = if (sum(coded) >= 3) coded,
    time = if (is_run(number[serial], 4, c(1, 7))) serial,
    month = if (is_run(month, 3, c(1, -11))) !is.na(month),
    year = if (is_run(number[which(years)], 2, c(1, -1))) years,
    numbered = find_numbered(number, word, unit)
  )
  found <- Position(Negate(is.null), tests)
  if (!is.na(found)) {
    at <- which(tests[[found]])
    unit <- sub("numbered", unit, names(tests)[found], fixed = TRUE)
    list(at = at, labels = labels[at], unit = unit)
  }
}

#' Which cells of a header number periods, or `NULL`
#' @param number Numeric vector: the cells' numbers.
#' @param word Character vector: the unit that each cell names, or `NA`.
#' @param unit String: the commonest of those, or `"number"`.
#' @noRd
find_numbered <- function(number, word, unit) {
  if (unit != "number") {
    named <- !is.na(number) & word %in% unit
    return(if (sum(named) >= 2) named)
  }
  known <- number[!is.na(number)]
  # Week numbers may pass New Year.
  if (length(known) >= 4 && known[1] <= 53 &&
        all(diff(known) %in% c(1, -51, -52))) {
    !is.na(number)
  }
}

#' Do numbers mostly move by one of some steps?
#' @param x Numeric vector, whose missing values are passed over.
#' @param least Whole number: how many there must be.
#' @param steps Numeric vector.
#' @noRd
is_run <- function(x, least, steps) {
  x <- x[!is.na(x)]
  length(x) >= least && mean(diff(x) %in% steps) > 0.5 && !anyDuplicated(x)
}

#' The header's times, with `parts`: the columns that hold the rest of each
#' @inheritParams guess_roles
#' @return As `header_times()`; `NULL` if the table is a long one.
#' @noRd
find_wide_layout <- function(table, roles) {
  header <- if (is.null(roles$count) && ncol(table) > 2) {
    header_times(replace(names(table), unlist(roles), ""))
  }
  if (!is.null(header) && header$unit != "time") {
    header <- add_row_parts(header, table, roles)
  }
  if (is.null(roles$time) || !is.null(header$parts)) header
}

#' Add the columns that complete the header's times; `NULL` if one has dates
#' @param header List from `header_times()`.
#' @inheritParams guess_roles
#' @noRd
add_row_parts <- function(header, table, roles) {
  free <- setdiff(seq_along(table), c(header$at, unlist(roles)))
  dated <- vapply(table[free], column_kind, "") == "date"
  if (any(dated & !is_release_name(names(table)[free]))) {
    return(NULL)
  }
  parts <- roles$time %||% free[!is.na(column_units(table[free]))]
  units <- column_units(table[parts])
  if (header$unit == "number" && length(units) > 0) {
    header$unit <- numbered_unit(part_numbers(header$labels, "number"), units)
  }
  if (can_compose(c(units, header$unit))) header$parts <- parts
  header
}

#' What bare numbers in a header count, given the units of the rows' times
#' @param numbers Numeric vector.
#' @param units Character vector.
#' @noRd
numbered_unit <- function(numbers, units) {
  top <- max(numbers, na.rm = TRUE)
  unit <- if ("month" %in% units) {
    "day"
  } else if (top == 4 || top == 12) {
    if (top == 4) "quarter" else "month"
  } else if (top > 12) {
    if (top > 53) "yday" else "week"
  }
  unit %||% sir_abort("ambiguous", c(
    "The columns numbered up to {top} could be months or weeks.",
    i = "Name them as in {.val month 1} or {.val week 1}."
  ))
}

#' The reports in a table with a column for each time
#' @inheritParams guess_roles
#' @param header List from `find_wide_layout()`.
#' @noRd
wide_reports <- function(table, roles, header, request) {
  check_report_count(as.double(nrow(table)) * length(header$at))
  cells <- stack_columns(table[header$at])
  count <- parse_numbers(cells, request$decimal, attr(table, "separator"))
  dim(count) <- c(nrow(table), length(header$at))
  names <- names(table)[header$at]
  sir_inform("columns", c(i = "Taking the {length(names)} columns from
    {.val {names[1]}} to {.val {names[length(names)]}} as times."))
  report_passed_over(table, header$at, c(header$parts, unlist(roles)))
  count <- read_margins(table, count, cells, header$at)
  rows <- wide_rows(table, count)
  row <- rep(rows, each = length(names))
  kept <- row + nrow(table) * (seq_along(names) - 1L)
  count <- count[kept]
  check_readable(count, cells[kept], row.names(table)[row])
  roles$count <- header$at
  roles$time <- header$parts
  reports <- list(count = count, row = row, roles = roles)
  if (is.null(header$parts)) {
    reading <- read_header(header, names, request$date_format)
    reading$time <- rep(reading$time, length(rows))
    return(c(reports, reading[names(reading) %in% c("time", "unit", "ends")]))
  }
  time_cells(reports, table, header, request$date_format)
}

#' Say which columns of numbers stand among or beside the times, but are not one
#'
#' Those among the times, or named nearly like one, are probably misspelt.
#' @inheritParams read_margins
#' @param used Integer vector: the columns that have another role.
#' @noRd
report_passed_over <- function(table, at, used) {
  names <- column_names(table)
  free <- setdiff(seq_along(table), c(at, used))
  odd <- free[vapply(table[free], column_kind, "") == "number" &
                !is_total_name(names[free]) & !is_unknown_name(names[free])]
  among <- odd[odd > min(at) & odd < max(at)]
  beside <- setdiff(odd[!is_label_name(names[odd])], among)
  beside <- beside[!is_index_name(names[beside])]
  misspelt <- sort(c(among, beside[resembles(names[beside], names[at])]))
  if (length(misspelt) > 0) {
    sir_warn("columns", c(
      "Left out {.val {names[misspelt]}}, which stand{?s/} among the times but
       cannot be read as {?a time/times}.",
      i = "If a name is misspelt, correct it."
    ))
  }
  others <- setdiff(beside, misspelt)
  if (length(others) > 0) {
    sir_inform("columns", c(i = "The numbers in {.val {names[others]}} are not
      taken as counts, since {?its name is/their names are} not read as a
      time."))
  }
}

#' Is each name within two typing errors of a time like those in a header?
#' @param names,times Character vectors.
#' @noRd
resembles <- function(names, times) {
  times <- fold_case(times)
  if (!anyNA(month_numbers(times))) times <- c(times, month.abb, month.name)
  rowSums(utils::adist(fold_case(names), fold_case(times)) <= 2) > 0
}

#' Read a header that holds whole times
#' @inheritParams wide_reports
#' @param names Character vector: the times as written.
#' @param format String: the argument `date_format`; or `NULL`.
#' @noRd
read_header <- function(header, names, format) {
  name <- if (header$unit %in% names(unit_words)) header$unit else ""
  labels <- if (any(grepl("%", format, fixed = TRUE))) names else header$labels
  reading <- read_time_column(labels, name, format)
  bad <- is.na(reading$time) | duplicated(reading$time)
  if (any(bad)) {
    sir_abort("time", c(
      "The column {.val {names[bad][1]}} is not a date, or repeats one.",
      i = "Correct its name."
    ))
  }
  if (is.null(format)) {
    check_day_numbers(reading$time, sub("^$", "week", name), "the header")
  }
  announce_weeks(reading, format)
  reading
}

#' Give each cell the time that its row and its column make together
#' @param reports List of `count`, `row` and `roles`, along the cells.
#' @inheritParams wide_reports
#' @inheritParams read_header
#' @noRd
time_cells <- function(reports, table, header, format) {
  parts <- lapply(table[header$parts], `[`, reports$row)
  names(parts) <- column_units(table[header$parts])
  parts[[header$unit]] <- rep_len(header$labels, length(reports$row))
  empty <- is.na(reports$count) | reports$count == 0
  name <- names(table)[c(header$parts, header$at[1])]
  reading <- read_time_parts(parts, name, format, optional = empty)
  announce_weeks(reading, format)
  lost <- which(is.na(reading$time) & !empty)
  check_untimed_cells(table, reports$row, lost, reading$time, parts)
  # Cells before the first report and after the last only fill the grid.
  span <- range(reading$time[!is.na(reports$count)], na.rm = TRUE)
  keep <- which(reading$time >= span[1] & reading$time <= span[2])
  c(
    take_reports(c(reports[c("count", "row")], reading["time"]), keep),
    list(roles = reports$roles, unit = reading$unit),
    if (isTRUE(reading$moved)) list(piece = list(year = parts$year[keep]))
  )
}

#' Leave out rows of totals or of no time, and stop at a time that cannot be
#' @inheritParams wide_reports
#' @param row,time Vectors: each cell's row and time.
#' @param lost Integer vector: the cells that have cases and no time.
#' @param parts List of vectors along the cells: the time as written.
#' @noRd
check_untimed_cells <- function(table, row, lost, time, parts) {
  total <- says_total(table, row[lost])
  numbered <- Reduce(`&`, Map(function(x, unit) {
    !is.na(part_numbers(x[lost], unit))
  }, parts, names(parts)))
  wrong <- lost[numbered & !total]
  if (length(wrong) > 0 || all(is.na(time))) {
    at <- c(wrong, 1)[1]
    written <- vapply(parts, function(x) as_labels(x[at]), "")
    reject_time(paste(written, collapse = " "), row.names(table)[row[at]])
  }
  report_dropped(table, unique(row[lost[total]]), unique(row[lost[!total]]))
}

#' Use the columns of totals and of cases with no time
#'
#' A dash is missing as a rule, but zero where the row adds up without it.
#' @inheritParams wide_reports
#' @param count Numeric matrix: the table's counts.
#' @param cells Vector: the same as written.
#' @param at Integer vector: their columns.
#' @noRd
read_margins <- function(table, count, cells, at) {
  names <- replace(names(table), at, "")
  numbers <- function(columns) {
    values <- parse_numbers(stack_columns(table[columns]))
    rowSums(matrix(values, nrow(table)), na.rm = TRUE)
  }
  unknown <- which(is_unknown_name(names))
  undated <- if (length(unknown) > 0) numbers(unknown) else 0
  if (any(undated > 0)) {
    total <- says_total(table[-at], seq_along(undated))
    sir_warn("undated", "Left out {max(sum(undated[!total]), undated)} case{?s}
      with no time, in {.val {names[unknown]}}.")
  }
  total <- which(is_total_name(names))
  if (length(total) == 1 && is.character(cells)) {
    whole <- rowSums(count, na.rm = TRUE) + undated == numbers(total)
    zero <- cells %in% c("-", "\u2013", "\u2014") & whole
    if (any(zero)) {
      sir_inform("rows", c(i = "Taking dashes as zeros, since the rows add up
        to {.val {names[total]}}."))
    }
    count[zero] <- 0
  }
  count
}

#' Columns end to end: as numbers if all are, and otherwise as text
#' @param columns Data frame.
#' @noRd
stack_columns <- function(columns) {
  numeric <- vapply(columns, function(x) is.numeric(x) || all(is.na(x)), NA)
  convert <- if (all(numeric)) as.double else as_labels
  unlist(lapply(columns, convert), use.names = FALSE)
}
