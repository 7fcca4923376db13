# The cases object: a data frame of reports, sorted by group and time.

case_types <- c("incidence", "cumulative", "prevalence", "removals")

# The attributes that hold for any of the rows.
carried_attributes <- c(
  "type", "period", "spacing", "label", "format_version", "extras", "versions",
  "holidays"
)

#' Are counts of this type a level, and not the events of a period?
#' @param type String or `NULL`.
#' @noRd
is_stock <- function(type) {
  any(type %in% c("cumulative", "prevalence"))
}

#' What a fit compares with its curve; running totals become new cases
#' @param cases A cases object.
#' @noRd
observed_type <- function(cases) {
  type <- attr(cases, "type")
  if (type == "cumulative") "incidence" else type
}

#' Make a cases object from valid, sorted columns
#' @param columns List: `time`, `count` and perhaps `group`.
#' @param type String: one of `case_types`.
#' @param period Number: the days that a count covers, or the usual gap.
#' @param spacing String: `"regular"`, `"uneven"` or `"monthly"`.
#' @param label String or `NULL`: the name of the column of counts.
#' @param baseline List or `NULL`: see `find_baseline()`.
#' @noRd
new_cases <- function(columns, type, period, spacing = "regular",
                      label = NULL, baseline = NULL) {
  attributes(columns) <- list(
    names = names(columns), class = c("sir_cases", "data.frame"),
    row.names = .set_row_names(length(columns$time)), type = type,
    period = period, spacing = spacing, label = label, baseline = baseline,
    format_version = saved_format
  )
  columns
}

#' Does an object still have the columns and attributes of a cases object?
#' @param x Any object.
#' @noRd
has_case_columns <- function(x) {
  inherits(x, "sir_cases") && !is.null(attr(x, "spacing")) &&
    is.double(.subset2(x, "time")) && is.double(.subset2(x, "count")) &&
    is.character(.subset2(x, "group") %||% "")
}

#' Is this a cases object that no edit has spoilt?
#' @param x Any object.
#' @noRd
is_ready_cases <- function(x) {
  if (!has_case_columns(x) || length(.subset2(x, "time")) == 0 ||
        !has_valid_extras(x)) {
    return(FALSE)
  }
  bounds <- group_bounds(x)
  labels <- .subset2(x, "group")[bounds[-1]]
  step <- if (attr(x, "spacing") == "regular") 0.99 * attr(x, "period") else 0
  !anyNA(labels) && (length(labels) < 2 || !anyDuplicated(labels)) &&
    cpp_is_ordered(.subset2(x, "time"), .subset2(x, "count"), bounds, step)
}

#' Zero, then the last row of each group
#' @param x List or data frame with `time` and perhaps `group`, sorted.
#' @noRd
group_bounds <- function(x) {
  group <- .subset2(x, "group")
  if (is.null(group)) {
    return(c(0L, length(.subset2(x, "time"))))
  }
  cpp_run_bounds(group)
}

#' The first row of each group
#' @inheritParams group_bounds
#' @noRd
group_starts <- function(x) {
  bounds <- group_bounds(x)
  bounds[-length(bounds)] + 1L
}

#' Each row's group, which is `""` in ungrouped data
#' @inheritParams group_bounds
#' @noRd
group_labels <- function(x) {
  .subset2(x, "group") %||% character(length(.subset2(x, "time")))
}

#' @export
`[.sir_cases` <- function(x, ...) {
  out <- NextMethod()
  if (!is.data.frame(out)) {
    return(out)
  }
  if (!all(c("time", "count") %in% names(out))) {
    return(as.data.frame(out))
  }
  for (name in carried_attributes) attr(out, name) <- attr(x, name)
  if (has_case_columns(out) && needs_baseline(out)) {
    attr(out, "baseline") <- find_baseline(x, out)
  }
  out
}

#' Some of the rows, numbered afresh
#' @param cases A cases object.
#' @param keep Logical vector.
#' @noRd
keep_rows <- function(cases, keep) {
  if (all(keep) && .row_names_info(cases) < 0) {
    return(cases)
  }
  cases <- cases[keep, ]
  row.names(cases) <- NULL
  cases
}

#' An ungrouped cases object for each group, in time linear in the rows
#' @inheritParams keep_rows
#' @return A list, named if there are groups.
#' @noRd
split_by_group <- function(cases) {
  bounds <- group_bounds(cases)
  groups <- .subset2(cases, "group")[bounds[-1]]
  if (is.null(groups)) {
    return(list(cases))
  }
  baseline <- attr(cases, "baseline")
  columns <- .subset(cases, c("time", "count", extra_names(cases)))
  columns$time <- unclass(columns$time)
  parts <- Map(function(before, last, place, versions) {
    own <- lapply(columns, `[`, (before + 1):last)
    oldClass(own$time) <- oldClass(.subset2(cases, "time"))
    own <- new_cases(
      own, attr(cases, "type"), attr(cases, "period"), attr(cases, "spacing"),
      attr(cases, "label"),
      if (!is.na(place)) replace(lapply(baseline, `[`, place), "group", "")
    )
    attr(own, "extras") <- attr(cases, "extras")
    attr(own, "holidays") <- attr(cases, "holidays")
    attr(own, "versions") <- versions
    own
  }, bounds[-length(bounds)], bounds[-1], match(groups, baseline$group),
  split_versions(attr(cases, "versions"), groups))
  stats::setNames(parts, groups)
}

#' @export
as.data.frame.sir_cases <- function(x, ...) {
  attributes(x) <- list(
    names = names(x), class = "data.frame", row.names = .row_names_info(x, 0L)
  )
  as.data.frame(x, ...)
}

#' Does the meaning of a row depend on the report before it?
#' @param cases A cases object.
#' @noRd
needs_baseline <- function(cases) {
  type <- attr(cases, "type")
  type == "cumulative" ||
    (type != "prevalence" && attr(cases, "spacing") == "uneven")
}

#' The last report of each group before the rows that were kept
#' @param whole,part Cases objects: the data, and some of its rows.
#' @return `NULL`, or a list of `group`, `time`, `count`, and the `next_time`
#'   and `next_count` of the row that the report precedes.
#' @noRd
find_baseline <- function(whole, part) {
  first <- group_starts(part)
  old <- attr(whole, "baseline")
  if (starts_groups(whole, attr(part, "row.names")[first])) {
    return(old)
  }
  labels <- group_labels(part)[first]
  rows <- which(group_labels(whole) %in% labels)
  group <- c(old$group, group_labels(whole)[rows])
  time <- c(old$time, unclass(whole$time)[rows])
  count <- c(old$count, whole$count[rows])
  after <- first[match(group, labels)]
  usable <- !is.na(count) | attr(whole, "type") != "cumulative"
  known <- which(time < unclass(part$time)[after] & usable)
  last <- known[!duplicated(group[known], fromLast = TRUE)]
  if (length(last) > 0) {
    list(
      group = group[last], time = time[last], count = count[last],
      next_time = unclass(part$time)[after[last]],
      next_count = part$count[after[last]]
    )
  }
}

#' Are some rows each the first of a group? This spares `split()` a search
#' @param cases A cases object.
#' @param rows Vector of row names, which are positions if they are automatic.
#' @noRd
starts_groups <- function(cases, rows) {
  if (.row_names_info(cases) >= 0 || !is.integer(rows)) {
    return(FALSE)
  }
  later <- rows[rows > 1]
  group <- .subset2(cases, "group")
  length(later) == 0 ||
    (!is.null(group) && isTRUE(all(group[later] != group[later - 1])))
}
