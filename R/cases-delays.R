# The share of each recent count that has been reported, from past revisions.
# The model is in src/nowcast, and vignette("nowcasts") defines it.

# Counts are followed for this many days, or for six periods if that is longer.
max_delay_days <- 56

#' The share reported and the sd of its log, along the rows
#' @param cases A cases object with versions.
#' @noRd
estimate_shares <- function(cases) {
  rows <- delay_outlook(cases)
  share <- 1 / (1 + rows$ratio)
  # A release that was passed over may have added to a count all the same.
  since <- (new_counts(cases) + rows$allotted) / rows$stood
  late <- which(since > 1 + 1e-9 & share < 1)
  share[late] <- pmin(share[late] * since[late], 1) * (since[late] < Inf)
  share[share < 1e-4] <- 0
  # Part of what a short period lacks is the days that are still to come.
  covered <- ifelse(rows$ratio > 0, covered_part(cases), 1)
  list(share = share * rows$dated / covered, sd = rows$sd)
}

#' What is still to come of each count
#' @inheritParams estimate_shares
#' @return A data frame along the rows. `stood` is the count at its group's last
#'   real release, with the undated cases `allotted` to it, and `dated` the
#'   share of it that is expected to have a date. `ratio`, `falls` and `scale`
#'   are as in `Remainder` of src/nowcast/spread.h, and `sd` is that of the log
#'   of the share that is in.
#' @noRd
delay_outlook <- function(cases) {
  count <- new_counts(cases)
  case <- filter_case(c(count[which(count > 0)], 0))
  rows <- as.data.frame(cpp_delays(reporting_layout(cases, case)))
  names(rows) <- c(
    "stood", "ratio", "falls", "scale", "sd", "allotted", "dated"
  )
  rows[c("stood", "allotted")] <- case * rows[c("stood", "allotted")]
  settled <- is.na(rows$stood)
  rows$stood[settled] <- (count + rows$allotted)[settled]
  rows[settled, c("ratio", "falls", "scale", "sd")] <- 0
  rows
}

#' Each row's new cases, or its level
#' @param cases A cases object.
#' @noRd
new_counts <- function(cases) {
  count <- .subset2(cases, "count")
  if (attr(cases, "type") != "cumulative") {
    return(count)
  }
  replace(c(NA, diff(count)), group_starts(cases), NA)
}

#' The part of each row's period that the data cover
#' @inheritParams new_counts
#' @noRd
covered_part <- function(cases) {
  whole <- period_lengths(cases, period_ends(cases, cases$time))
  rep_len((case_extra(cases, "days") %||% whole) / whole, nrow(cases))
}

#' The usual time between releases
#'
#' Releases on some days of each week are taken as daily, with some skipped.
#' @inheritParams estimate_shares
#' @noRd
release_gap <- function(cases) {
  period <- attr(cases, "period")
  gaps <- diff(utils::tail(attr(cases, "versions")$releases, 27))
  gap <- if (length(gaps) > 0) ceiling_median(gaps) else period
  if (gap < 6 && period %% 1 == 0 && all(gaps %% 1 == 0)) 1 else gap
}

#' The lag of each row at the last release
#'
#' Lag 0 is the age of the newest count, or the first day of a period if counts
#' are released while their periods are still in progress.
#' @inheritParams estimate_shares
#' @param unit Number: the days in one lag.
#' @noRd
row_lags <- function(cases, unit) {
  end <- as.double(period_ends(cases, cases$time))
  period <- attr(cases, "period")
  monthly <- attr(cases, "spacing") == "monthly"
  start <- end - if (monthly) period_lengths(cases, end) else period
  now <- day_end(cases, max(attr(cases, "versions")$releases))
  newest <- max(round(min(now - max(start), period) / unit) - 1, 0)
  round((max(start) - start) / unit) + newest
}

#' The versions, placed on a grid of evenly spaced releases and lags
#' @inheritParams estimate_shares
#' @param case Number: the amount that counts as one case.
#' @return A list for `cpp_delays()`, whose places count from 0.
#' @noRd
reporting_layout <- function(cases, case) {
  versions <- attr(cases, "versions")
  period <- attr(cases, "period")
  gap <- release_gap(cases)
  unit <- max(min(gap, period), period / 31)
  step <- max(round(gap / unit), 1)
  gap <- max(gap, unit)
  behind <- function(date) round((max(versions$releases) - date) / gap)
  lag <- row_lags(cases, unit)
  row <- match_reports(versions$reports, cases)
  kept <- order(row, versions$reports$as_of, na.last = NA)
  back <- behind(versions$reports$as_of[kept])
  span <- behind(versions$releases[1])
  longest <- max((lag[row[kept]] - back * step)[back < span], 0)
  reach <- min(max(max_delay_days, 6 * period, 2 * gap) / unit, 120)
  lags <- max(min(longest, ceiling(reach)), step) + 1
  learnt <- min(span, max(if (gap == 1) 84 else 52, 3 * lags %/% step))
  # Undated cases are allotted at every release, however old.
  last <- if (is.null(versions$undated)) learnt else span
  place <- function(date) pmax(last - behind(date), 0)
  dates <- max(versions$releases) - gap * (last:0)
  groups <- unique(group_labels(cases))
  list(
    shape = c(length(groups), last + 1, lags, step, if (gap == 1) 7 else 1),
    first = last - learnt, group = match(group_labels(cases), groups) - 1,
    lag = pmin(lag, 1e9), row = row[kept] - 1, release = pmax(last - back, 0),
    count = versions$reports$count[kept] / case,
    unseen = if (versions$zeros) 0 else NA_real_,
    cumulative = attr(cases, "type") == "cumulative",
    holiday = gap == 1 & dates %in% as.double(attr(cases, "holidays")),
    undated = undated_by_release(versions$undated, groups, place, last)
  )
}

#' Each group's undated cases at each release of the grid, in a list
#' @param undated List of `as_of`, `count` and perhaps `group`; or `NULL`.
#' @param groups Character vector.
#' @param place Function from dates to their places on the grid.
#' @param last Whole number: the last place.
#' @noRd
undated_by_release <- function(undated, groups, place, last) {
  if (length(undated$count) == 0) {
    return(list())
  }
  cells <- list(
    factor(place(undated$as_of), 0:last),
    factor(undated$group %||% rep(groups, length(undated$count)), groups)
  )
  asplit(tapply(as.double(undated$count), cells, sum, default = 0), 2)
}
