# Several versions of each count, one for each date on which it was published.
#
# The attribute `versions` of a cases object holds `reports` (the columns
# `time`, `as_of`, `count` and perhaps `group` and `side_counts`, sorted by
# group, time and `as_of`), the `releases` (every `as_of`, sorted), `zeros`
# (does a count start from zero?) and `complete` (any shares that the user
# gave). A version stands until the next, so only changes are kept. Cases whose
# time is not yet known are in `undated`: the `count` that each `as_of` added,
# and perhaps its `group`.

#' Attach the versions to a cases object of the latest counts
#' @param cases A cases object.
#' @param reports,undated Lists: see above. `undated` may be `NULL`.
#' @param zeros Logical: is a count with no version yet zero?
#' @param whole Logical: were the times given as whole periods?
#' @noRd
set_versions <- function(cases, reports, zeros, undated = NULL, whole = TRUE) {
  last_day <- as.double
  if (whole && releases_name_periods(cases, reports)) {
    sir_inform("time", c(i = "Taking each report as made at the end of the
      period that it is dated by."))
    last_day <- function(as_of) period_ends(cases, as_of) - 1
  }
  reports$time <- as.double(reports$time)
  reports$as_of <- last_day(reports$as_of)
  if (!is.null(undated)) undated$as_of <- last_day(undated$as_of)
  values <- reports[setdiff(names(reports), "as_of")]
  changed <- !duplicated(data.table::rleidv(values))
  attr(cases, "versions") <- list(
    reports = take_reports(reports, changed),
    releases = sort(unique(c(reports$as_of, undated$as_of))), zeros = zeros
  )
  attr(cases, "versions")$undated <- undated
  cases_as_of(cases, max(reports$as_of, undated$as_of))
}

#' The latest version of each count
#' @param reports List, sorted by group, time and any `as_of`.
#' @noRd
latest_versions <- function(reports) {
  if (is.null(reports$as_of)) {
    return(reports)
  }
  latest <- !duplicated(count_ids(reports), fromLast = TRUE)
  take_reports(reports[names(reports) != "as_of"], latest)
}

#' Which count, of one group and time, each report is a version of
#' @inheritParams latest_versions
#' @noRd
count_ids <- function(reports) {
  data.table::rleidv(reports[names(reports) %in% c("group", "time")])
}

#' The cases as they stood at the end of a day
#'
#' Without versions, these are the reports whose periods had ended. With them,
#' each count is the last published, and shares are estimated afresh.
#' @inheritParams set_versions
#' @param date Date or number, on the scale of the times.
#' @return A cases object, which has no rows if nothing was known.
#' @noRd
cases_as_of <- function(cases, date) {
  versions <- attr(cases, "versions")
  if (is.null(versions)) {
    end <- report_intervals(cases)$end
    return(keep_rows(cases, end <= day_end(cases, date) + 1e-6))
  }
  date <- as.double(date)
  versions$releases <- versions$releases[versions$releases <= date]
  versions$reports <- take_reports(
    versions$reports, which(versions$reports$as_of <= date)
  )
  versions$undated <- take_undated(versions, versions$undated$as_of <= date)
  attr(cases, "versions") <- versions
  cases <- published_counts(cases)
  if (nrow(cases) == 0) {
    return(cases)
  }
  cases <- shorten_last(cases, day_end(cases, max(versions$releases)))
  if (!is.null(versions$complete)) {
    return(set_shares(cases, last_shares(cases, versions$complete)))
  }
  shares <- estimate_shares(cases)
  set_shares(cases, shares$share, shares$sd)
}

#' Some of the cases that have no time; `NULL` if none is left
#' @inheritParams split_versions
#' @param keep Logical vector.
#' @noRd
take_undated <- function(versions, keep) {
  if (any(keep)) take_reports(versions$undated, keep)
}

#' The rows that have a version, each with the values of its last
#' @inheritParams set_versions
#' @noRd
published_counts <- function(cases) {
  versions <- attr(cases, "versions")
  reports <- versions$reports
  row <- match_reports(reports, cases)
  last <- rep(NA_integer_, nrow(cases))
  last[row[!is.na(row)]] <- which(!is.na(row))
  known <- !is.na(last)
  if (versions$zeros && any(known)) known <- is_in_tally(cases, known)
  cases$count <- replace(reports$count[last], is.na(last), 0)
  for (name in intersect(side_counts, names(reports))) {
    # Totals are differenced first, since the cases may be a window.
    latest <- latest_versions(reports)
    new <- new_side_counts(latest, name, attr(cases, "type"))
    new <- new[match_reports(cases, latest)]
    cases <- set_extra(cases, name, replace(new, is.na(last), 0))
  }
  keep_rows(cases, known)
}

#' Which rows of a tally lie between its first case and its last release
#' @inheritParams set_versions
#' @param known Logical vector: the rows that have a version.
#' @noRd
is_in_tally <- function(cases, known) {
  end <- period_ends(cases, cases$time)
  now <- day_end(cases, max(attr(cases, "versions")$releases))
  group <- group_labels(cases)
  end >= min(end[known]) & end - period_lengths(cases, end) < now &
    group %in% group[known]
}

#' The row of a cases object that each report belongs to, or `NA`
#' @param reports List of `time` and perhaps `group`.
#' @inheritParams set_versions
#' @noRd
match_reports <- function(reports, cases) {
  groups <- unique(group_labels(cases))
  times <- unique(as.double(cases$time))
  key <- function(x) {
    match(group_labels(x), groups) * (length(times) + 1) +
      match(as.double(x$time), times)
  }
  match(key(reports), key(cases))
}

#' The versions of each group, as those of ungrouped cases
#' @param versions List: the attribute of a cases object; or `NULL`.
#' @param groups Character vector.
#' @noRd
split_versions <- function(versions, groups) {
  if (is.null(versions)) {
    return(vector("list", length(groups)))
  }
  reports <- versions$reports
  rows <- split(seq_along(reports$time), factor(group_labels(reports), groups))
  reports$group <- NULL
  undated <- versions$undated[c("as_of", "count")]
  labels <- versions$undated$group %||% character(length(undated$as_of))
  waiting <- split(seq_along(labels), factor(labels, groups))
  Map(function(group, rows, waiting) {
    versions$undated <- if (length(waiting) > 0) take_reports(undated, waiting)
    versions$reports <- take_reports(reports, rows)
    if (is.list(versions$complete)) {
      versions$complete <- versions$complete[[group]] %||% 1
    }
    versions
  }, groups, rows, waiting)
}

#' Leave one report for each group, time and release
#' @inheritParams combine_reports
#' @return As `combine_reports()`, with the attribute `additions` if the rows
#'   held new reports and not versions.
#' @noRd
combine_versions <- function(reports, others, request) {
  reports$cell <- row_ids(reports[names(reports) %in% c("group", "time")])
  reports <- take_reports(reports, order(reports$cell, reports$as_of))
  splitters <- find_version_parts(reports, others)
  part <- if (ncol(splitters) > 0) row_ids(splitters)[reports$row] else 1L
  series <- row_ids(list(reports$cell, rep_len(part, length(reports$cell))))
  guessed <- reports$guessed %||% logical(length(series))
  reports$guessed <- NULL
  count <- replace(reports$count, guessed, NA)
  if (are_additions(count, series, request$delays)) {
    return(combine_additions(reports, others, request, guessed))
  }
  if (request$delays) {
    sir_inform("summed", c(i = "The counts build up from one delay to the next,
      so each is taken as the total so far."))
  }
  reports <- take_reports(reports, !guessed)
  if (ncol(splitters) > 0) reports <- carry_parts(reports, series[!guessed])
  reports$cell <- NULL
  combine_reports(reports, others, request)
}

#' Sum what each release added into versions
#' @inheritParams combine_reports
#' @param guessed Logical vector: the reports whose `as_of` was unusable.
#' @noRd
combine_additions <- function(reports, others, request, guessed) {
  if (!request$delays) {
    sir_inform("summed", c(i = "The counts for one time do not build up from one
      report date to the next, so they are taken as additions, and summed."))
  }
  if (any(guessed)) {
    # Each is a further part of its release, and repeats no other row.
    rows <- reports$row[guessed]
    others[["(report date)"]] <- replace(numeric(nrow(others)), rows, rows)
    request$sum_over <- c(request$sum_over, "(report date)")
  }
  reports$cell <- NULL
  reports <- combine_reports(reports, others, request)
  structure(accumulate_versions(reports), additions = TRUE)
}

#' The columns that name the parts of a count, as against other measurements
#' @inheritParams combine_reports
#' @noRd
find_version_parts <- function(reports, others) {
  labels <- vapply(others, column_kind, "") == "text" |
    is_label_name(names(others))
  reports$cell <- data.table::rleidv(reports[c("cell", "as_of")])
  if (!anyDuplicated(reports$cell)) {
    return(others[0])
  }
  find_splitters(reports, if (any(labels)) others[labels] else others)
}

#' Are a series' values new reports, which dwindle, and not versions?
#' @param count Numeric vector, in order of release within each series.
#' @param series Integer vector: which count each value belongs to.
#' @param delays Logical: were they given by delay, as additions usually are?
#' @noRd
are_additions <- function(count, series, delays) {
  sorted <- order(series)
  sorted <- sorted[!is.na(count[sorted])]
  count <- count[sorted]
  later <- duplicated(series[sorted])
  before <- c(NA, count)[which(later)]
  falls <- pmax(before - count[later], 0)
  # One release that was far too high, and then corrected, makes few falls.
  common <- sum(falls > 0) >= max(if (delays) 1 else 3, 0.15 * sum(before > 0))
  (common && sum(falls) > 0.1 * sum(before)) ||
    (any(later) && all(count == 1))
}

#' Turn what each release added into the count that it left
#' @param reports List, with one report for each group, time and release.
#' @noRd
accumulate_versions <- function(reports) {
  cell <- count_ids(reports)
  first <- match(cell, cell)
  for (name in intersect(c("count", side_counts), names(reports))) {
    added <- replace(reports[[name]], is.na(reports[[name]]), 0)
    total <- cumsum(added)
    known <- cumsum(!is.na(reports[[name]]))
    none <- known == c(0, known)[first]
    reports[[name]] <- replace(total - (total - added)[first], none, NA)
  }
  reports
}

#' Repeat each part's standing version at every release that changed another
#' @param reports List with `cell`, sorted by that and `as_of`.
#' @inheritParams are_additions
#' @noRd
carry_parts <- function(reports, series) {
  release <- data.table::rleidv(reports[c("cell", "as_of")])
  last <- release[!duplicated(reports$cell, fromLast = TRUE)][reports$cell]
  sorted <- order(series, release)
  followed <- duplicated(series[sorted], fromLast = TRUE)
  until <- ifelse(followed, c(release[sorted][-1] - 1, NA), last[sorted])
  copies <- pmax(until - release[sorted] + 1, 1)
  check_report_count(sum(copies))
  dates <- reports$as_of[!duplicated(release)]
  reports <- take_reports(reports, rep(sorted, copies))
  reports$as_of <- dates[sequence(copies, release[sorted])]
  reports
}
