# Wide reporting triangles: a row for each time, and a column for each delay.

#' The columns of a wide triangle, or `NULL` if the table is none
#' @inheritParams guess_roles
#' @return A list of their positions `at`, their `delay` and its `unit`.
#' @noRd
find_triangle <- function(table, roles) {
  header <- if (is.null(c(roles$count, roles$as_of)) && ncol(table) > 2) {
    numbered_columns(replace(names(table), unlist(roles), ""))
  }
  if (is.null(header)) {
    return(NULL)
  }
  name <- sub("#", " ", sub("#w$", " weeks", sub("#d$", " days", header$stem)))
  coded <- grepl("^d#$|#[dw]$", header$stem) && 0 %in% header$delay
  delays <- any(is_lag_name(name), coded, is_staircase(table[header$at]))
  if (delays && any(roles$time > 0, looks_like_time(table[-header$at]))) {
    c(header, unit = name_unit(name))
  }
}

#' The most columns whose names differ only in a number that rises by steps
#'
#' One more may stand at either end, such as `value_-1w` and `value_>10w`. R
#' turns the sign of each into a point, so their place gives their delay.
#' @param names Character vector.
#' @return `NULL`, or a list of `at`, `delay` and the `stem`, which is the name
#'   with `#` for its number.
#' @noRd
numbered_columns <- function(names) {
  numbered <- grepl("^\\D*\\d{1,3}\\D*$", names)
  if (sum(numbered) < 2) {
    return(NULL)
  }
  stems <- gsub("^x(?=\\W*#)|[^\\p{L}#]", "", perl = TRUE,
                sub("\\d+", "#", fold_case(names)))
  stem <- names(which.max(table(stems[numbered])))
  at <- which(numbered & stems == stem)
  delay <- as.double(gsub("\\D", "", names[at]))
  last <- length(at)
  if (!anyDuplicated(delay)) {
    at <- at[order(delay)]
    delay <- sort(delay)
  }
  if (identical(delay[1:2], c(1, 0))) delay[1] <- -1
  if (last > 2 && delay[last] == delay[last - 1]) {
    delay[last] <- 2 * delay[last - 1] - delay[last - 2]
  }
  steps <- unique(diff(delay))
  if (all(length(steps) == 1, steps > 0, delay[1] <= 1, delay[last] > 0)) {
    list(at = at, delay = delay, stem = stem)
  }
}

#' Do the rows end in blanks, one more in each of the newest?
#' @param columns Data frame.
#' @noRd
is_staircase <- function(columns) {
  filled <- lapply(columns, function(x) !is_blank(x))
  last <- do.call(pmax, unname(Map(`*`, filled, seq_along(filled))))
  all((length(filled) - 0:min(length(filled) - 1, 3)) %in% last)
}

#' The reports in a wide triangle, with one for each cell that is not blank
#' @inheritParams guess_roles
#' @param header List from `find_triangle()`.
#' @noRd
triangle_reports <- function(table, roles, header, request) {
  check_report_count(as.double(nrow(table)) * length(header$at))
  roles$count <- header$at
  roles <- guess_roles(table, roles, request)
  roles$as_of <- NULL
  cells <- stack_columns(table[header$at])
  count <- parse_numbers(cells, request$decimal, attr(table, "separator"))
  check_readable(count, cells, rep(row.names(table), length(header$at)))
  dim(count) <- c(nrow(table), length(header$at))
  names <- names(table)[header$at]
  sir_inform("columns", c(i = "Taking the columns from {.val {names[1]}} to
    {.val {names[length(names)]}} as delays in reporting."))
  request$count <- names
  blank <- rowSums(!is.na(count)) == 0
  total <- replace(rowSums(count, na.rm = TRUE), blank, NA)
  rows <- time_rows(table, roles, request, total)
  count <- fold_early_reports(count[rows$row, , drop = FALSE], header$delay)
  delay <- header$delay[header$delay >= 0]
  # A row with no report at all is a missing count.
  kept <- !is.na(count) | col(count) == 1 & blank[rows$row]
  announce_holes(count)
  along <- names(rows) %in% c("time", "row", "until")
  reports <- c(
    take_reports(rows[along], row(count)[kept]),
    rows[names(rows) %in% c("unit", "ends")],
    list(count = count[kept], roles = roles)
  )
  reports$as_of <- add_delays(reports, delay[col(count)[kept]], header$unit)
  c(reports, delays = TRUE)
}

#' Say that blank cells which later reports follow are taken as no change
#' @inheritParams fold_early_reports
#' @noRd
announce_holes <- function(count) {
  filled <- !is.na(count)
  last <- max.col(filled, "last") * (rowSums(filled) > 0)
  holes <- sum(last - rowSums(filled))
  if (holes > 0) {
    sir_inform("rows", c(i = "Taking {holes} blank cell{?s} before a later
      report as adding no cases."))
  }
}

#' Add what was reported before a period ended to its first report after
#' @param count Numeric matrix, with a column for each delay.
#' @param delay Numeric vector along the columns.
#' @noRd
fold_early_reports <- function(count, delay) {
  if (delay[1] >= 0) {
    return(count)
  }
  early <- replace(count[, 1], is.na(count[, 1]), 0)
  waiting <- sum(early != 0 & is.na(count[, 2]))
  if (waiting > 0) {
    sir_inform("rows", c(i = "Left out {waiting} count{?s} that {?was/were}
      reported only before the period had ended."))
  }
  count[, 2] <- count[, 2] + early
  count[, -1, drop = FALSE]
}

#' Drop the blanks and zeros that stand for reports which are still to come
#' @inheritParams combine_reports
#' @noRd
without_future_cells <- function(reports) {
  known <- !is.na(reports$count)
  now <- max(reports$time[known], reports$as_of[known & reports$count != 0])
  keep <- reports$as_of <= now
  if (any(known & !keep)) {
    sir_inform("rows", c(i = "Taking the zeros that fall after
      {format_times(now)} as reports that are still to come."))
  }
  take_reports(reports, keep)
}
