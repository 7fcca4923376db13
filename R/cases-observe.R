# From a cases object to what the likelihood takes: counts over intervals.

#' The intervals and counts of each group
#' @param cases A cases object, as `as_cases()` returns it.
#' @param repair Logical: apply the rules of `?reporting_faults`? Otherwise
#'   totals are only differenced and missing values dropped.
#' @return A list with an element for each group, named if there are groups.
#'   Each holds `from` and `to` (days since model time 0), `y`, `row` (within
#'   the group, of the interval's last report), `origin` (the date or time of
#'   model time 0) and `repairs` (`NULL`, or a matrix with a row for each).
#'   Where they apply it also holds `share` (reported so far) and `share_sd` (of
#'   its log) and `tests`, all along `y`; and `imported`, a list of `from`, `to`
#'   and `y`.
#' @noRd
observe_cases <- function(cases, repair = TRUE) {
  bounds <- group_bounds(cases)
  baseline <- group_baselines(cases, bounds)
  rows <- report_intervals(cases, baseline$end)
  share <- case_extra(cases, "complete")
  count <- .subset2(cases, "count")
  # A report of which nothing is in yet says nothing.
  if (!is.null(share)) count[share == 0] <- NA
  observed <- cpp_observe(
    .subset2(cases, "time"), rows$end, rows$days, count, share %||% numeric(),
    bounds, baseline$end, baseline$count, attr(cases, "type"), repair
  )
  if (any(c("complete", "imported", "tests") %in% attr(cases, "extras"))) {
    rows$days <- rep_len(rows$days, length(count))
    observed <- Map(function(one, before, last) {
      observe_extras(one, cases, rows, (before + 1):last)
    }, observed, bounds[-length(bounds)], bounds[-1])
  }
  names(observed) <- .subset2(cases, "group")[bounds[-1]]
  observed
}

#' The instant at which each report ends, and the days that it covers
#' @inheritParams period_lengths
#' @return A list of `end` and `days`, which may be one number for all rows.
#' @noRd
report_intervals <- function(cases, before = NA) {
  end <- period_ends(cases, .subset2(cases, "time"))
  whole <- period_lengths(cases, end, before)
  days <- case_extra(cases, "days")
  if (is.null(days)) {
    return(list(end = end, days = whole))
  }
  # Uneven reports are dated by their ends, and others by their starts.
  if (attr(cases, "spacing") != "uneven") end <- end - whole + days
  list(end = end, days = days)
}

#' Add the shares, tests and imported cases to one group's intervals
#' @param observed List: one group's element of `observe_cases()`.
#' @inheritParams observe_cases
#' @param intervals List from `report_intervals()`.
#' @param rows Integer vector: the group's rows.
#' @noRd
observe_extras <- function(observed, cases, intervals, rows) {
  to <- as.double(intervals$end[rows]) - as.double(observed$origin)
  days <- intervals$days[rows]
  share <- case_extra(cases, "complete")[rows]
  sd <- case_extra(cases, "complete_sd")[rows] %||% numeric(length(share))
  first <- findInterval(observed$from + 1e-6, to) + 1
  if (any(share != 1, sd > 0)) {
    # A pooled report takes the mean of its rows, by their days.
    pool <- function(x) diff_between(cumsum(x * days), first, observed$row)
    observed$share <- 1 - pool(1 - share) / pool(1)
    observed$share_sd <- pool(sd) / pool(1)
  }
  tests <- case_extra(cases, "tests")[rows]
  if (!is.null(tests)) {
    # Rows with no tests before a catch-up are taken to be counted in it.
    total <- cumsum(replace(tests, is.na(tests), 0))
    observed$tests <- diff_between(total, first, observed$row) +
      0 * tests[observed$row]
  }
  imported <- case_extra(cases, "imported")[rows]
  if (!is.null(imported)) {
    known <- !is.na(imported)
    observed$imported <- list(
      from = (to - days)[known], to = to[known], y = imported[known]
    )
  }
  observed
}

#' Sums over runs of elements, from their running total
#' @param total Numeric vector.
#' @param first,last Integer vectors: the ends of each run.
#' @noRd
diff_between <- function(total, first, last) {
  total[last] - c(0, total)[first]
}

#' The instant at which a day ends, or a time itself if it is more exact
#' @inheritParams period_ends
#' @noRd
day_end <- function(cases, time) {
  daily <- inherits(.subset2(cases, "time"), "Date") &&
    attr(cases, "period") >= 1
  unclass(time) + daily
}

#' The instants at which whole periods end; a date is the start of its day
#' @inheritParams observe_cases
#' @param time Numeric or Date vector: times as `cases` labels them.
#' @noRd
period_ends <- function(cases, time) {
  if (!inherits(.subset2(cases, "time"), "Date")) {
    return(time)
  }
  type <- attr(cases, "type")
  if (type == "prevalence" || is_stock(type) && attr(cases, "period") < 1) {
    return(day_end(cases, time))
  }
  switch(attr(cases, "spacing"),
    regular = unclass(time) + attr(cases, "period"),
    uneven = day_end(cases, time),
    monthly = month_start(month_index(time) + period_months(case_period(cases)))
  )
}

#' The days in each row's whole period, or one number for all rows
#' @inheritParams observe_cases
#' @param end Numeric vector: the end of each row's period.
#' @param before Numeric vector: the end before each group's first, or `NA`.
#' @noRd
period_lengths <- function(cases, end, before = NA) {
  period <- attr(cases, "period")
  spacing <- attr(cases, "spacing")
  if (spacing == "uneven") {
    first <- group_starts(cases)
    days <- replace(c(NA, diff(end)), first, NA)
    before <- rep_len(before, length(first))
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

#' Say what was done about reporting faults
#' @param sentences Character vector of plain text.
#' @noRd
announce_repairs <- function(sentences) {
  if (length(sentences) > 0) {
    sir_inform("repair", c(
      as_bullets(sentences), i = "See {.code ?reporting_faults}."
    ))
  }
}

#' Say in how many of several fits reporting faults were repaired
#' @param repaired,total Whole numbers of fits.
#' @noRd
announce_repaired_fits <- function(repaired, total) {
  announce_repairs(if (repaired > 0) {
    sprintf(
      "Reporting faults were repaired in %s of %s fits. Print one to see how.",
      format_count(repaired), format_count(total)
    )
  })
}

#' The three largest of some reports, in words
#' @param rows Numeric matrix with columns `time` and `amount`.
#' @param dated Logical: are the times dates?
#' @noRd
list_reports <- function(rows, dated) {
  shown <- sort(utils::head(order(-abs(rows[, "amount"])), 3))
  time <- rows[shown, "time"]
  amount <- rows[shown, "amount"]
  when <- format_times(if (dated) .Date(time) else time)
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
