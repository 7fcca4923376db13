# From a cases object to what the likelihood takes: counts over intervals.

#' The intervals and counts of each group
#' @param cases A cases object, as `as_cases()` returns it.
#' @param repair Logical: apply the rules of `?reporting_faults`? Otherwise
#'   totals are only differenced and missing values dropped.
#' @return A list with an element for each group, named if there are groups.
#'   Each holds `from` and `to` (days since model time 0), `y`, `row` (within
#'   the group, of the interval's last report), `origin` (the date or time of
#'   model time 0) and `repairs` (`NULL`, or a matrix with a row for each).
#' @noRd
observe_cases <- function(cases, repair = TRUE) {
  time <- .subset2(cases, "time")
  bounds <- group_bounds(cases)
  end <- period_ends(cases, time)
  baseline <- group_baselines(cases, bounds)
  observed <- cpp_observe(
    time, end, period_lengths(cases, end, baseline$end),
    .subset2(cases, "count"), bounds, baseline$end, baseline$count,
    attr(cases, "type"), repair
  )
  names(observed) <- .subset2(cases, "group")[bounds[-1]]
  observed
}

#' The instants at which periods end; a date stands for the start of its day
#' @inheritParams observe_cases
#' @param time Numeric or Date vector: times as `cases` labels them.
#' @noRd
period_ends <- function(cases, time) {
  if (!inherits(.subset2(cases, "time"), "Date")) {
    return(time)
  }
  time <- unclass(time)
  if (attr(cases, "type") == "prevalence") {
    return(time + 1)
  }
  switch(attr(cases, "spacing"),
    regular = time + attr(cases, "period"),
    uneven = time + 1,
    monthly = time + 32 - as.POSIXlt(.Date(time + 31))$mday
  )
}

#' The days that each row covers, or one number for all rows
#' @inheritParams observe_cases
#' @param end Numeric vector: the end of each row's period.
#' @param before Numeric vector: the end before each group's first, or `NA`.
#' @noRd
period_lengths <- function(cases, end, before) {
  period <- attr(cases, "period")
  spacing <- attr(cases, "spacing")
  if (spacing == "uneven") {
    first <- group_starts(cases)
    days <- replace(c(NA, diff(end)), first, NA)
    days[first] <- ifelse(is.na(before), days[first + 1], end[first] - before)
    return(replace(days, is.na(days), period))
  }
  if (spacing == "monthly" && attr(cases, "type") != "prevalence") {
    return(end - unclass(cases$time))
  }
  period
}

#' The count before each group's first row, and its instant; `NA` if unknown
#' @inheritParams observe_cases
#' @param bounds Integer vector from `group_bounds()`.
#' @noRd
group_baselines <- function(cases, bounds) {
  baseline <- attr(cases, "baseline")
  if (is.null(baseline) || !needs_baseline(cases)) {
    unknown <- rep(NA_real_, length(bounds) - 1)
    return(list(end = unknown, count = unknown))
  }
  first <- bounds[-length(bounds)] + 1L
  at <- match(group_labels(cases)[first], baseline$group)
  # A baseline is stale once the first row is edited, or cut by other means.
  stale <- baseline$next_time[at] != unclass(cases$time)[first] |
    baseline$next_count[at] != cases$count[first]
  at[which(stale)] <- NA
  list(end = period_ends(cases, baseline$time[at]), count = baseline$count[at])
}

# What each rule did, in the order of `Fault` in src/reports/series.h. The
# first slot takes the reports concerned.
repair_sentences <- c(
  "Took the first total, %s, as a baseline: it is too large for one period.",
  "Cancelled a spike against the fall that took it back: %s.",
  "Cancelled a fall against the rise that restored it: %s.",
  "Pooled a negative count with the reports just before it: %s.",
  "Took a negative count out of all earlier reports, in proportion: %s.",
  "Took a large negative count out of all other reports, in proportion: %s.",
  "Left out a negative value that no other report can absorb: %s.",
  "Pooled a catch-up report with the unreported days before it: %s.",
  "Took zeros among large counts as missing reports, starting on %s."
)

#' What was repaired, as one plain sentence for each rule that was used
#' @param observed List: one element of the result of `observe_cases()`.
#' @noRd
describe_repairs <- function(observed) {
  repairs <- observed$repairs
  if (is.null(repairs)) {
    return(character())
  }
  dated <- inherits(observed$origin, "Date")
  vapply(sort(unique(repairs[, "fault"])), function(fault) {
    rows <- repairs[repairs[, "fault"] == fault, , drop = FALSE]
    sprintf(repair_sentences[[fault]], list_reports(rows, dated))
  }, character(1))
}

#' The three largest of some reports, in words
#' @param rows Numeric matrix with columns `time` and `amount`.
#' @param dated Logical: are the times dates?
#' @noRd
list_reports <- function(rows, dated) {
  shown <- sort(utils::head(order(-abs(rows[, "amount"])), 3))
  time <- rows[shown, "time"]
  amount <- rows[shown, "amount"]
  when <- if (dated) format(.Date(time)) else paste("day", time)
  what <- ifelse(amount == 0, when, paste(format_count(amount), "on", when))
  more <- nrow(rows) - length(shown)
  paste0(toString(what), if (more > 0) sprintf(" and %d more", more))
}

#' Numbers with their thousands marked, each to its own width
#' @param x Numeric vector.
#' @noRd
format_count <- function(x) {
  vapply(x, format, character(1), big.mark = ",", scientific = 12)
}

#' Check that values are counts, as the Poisson and negative binomial need
#' @param y Numeric vector.
#' @return `y`, invisibly. Whole numbers with a common factor draw a warning:
#'   they may be rounded counts, which are usable, or scaled ones.
#' @noRd
check_counts <- function(y) {
  known <- y[!is.na(y)]
  bad <- known < 0 | abs(known - round(known)) > 1e-6
  if (any(bad)) {
    sir_abort("not_counts", c(
      "The values are not counts: one of them is {signif(known[bad][1], 7)}.",
      i = "Rates, averages and scaled counts would give intervals of the wrong
           width.",
      i = "Give the raw counts, or use {.code family = \"gaussian\"}."
    ))
  }
  unit <- cpp_common_divisor(round(known))
  # k distinct counts share the factor by chance with probability unit^-k.
  if (unit > 1 && unit^length(unique(known[known > 0])) > 1e6) {
    sir_warn("not_counts", c(
      "Every value is a multiple of {unit}, so these may not be counts.",
      i = "If they were scaled, give the raw counts, or use
           {.code family = \"gaussian\"}."
    ))
  }
  invisible(y)
}
