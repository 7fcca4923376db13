# Joining cases objects. Base R would keep the attributes of the first alone.

#' @export
rbind.sir_cases <- function(...,
                            deparse.level = 1) { # nolint: object_name_linter.
  dots <- list(...)
  whole <- vapply(dots, has_case_columns, NA)
  parts <- dots[whole]
  extras <- unique(unlist(lapply(parts, extra_names)))
  dots[whole] <- lapply(parts, with_extra_columns, extras)
  joined <- do.call(rbind.data.frame, c(dots, deparse.level = deparse.level))
  if (!has_case_columns(joined)) {
    return(joined)
  }
  if (length(unique(lapply(parts, count_meaning))) > 1) {
    sir_warn("data", c(
      "These cases differ in type or period, so the result is a plain data
       frame.",
      i = "Say what its counts are with {.fn as_cases}."
    ))
    return(as.data.frame(joined))
  }
  attr(joined, "baseline") <- join_baselines(parts)
  attr(joined, "versions") <- join_versions(parts, nrow(joined))
  holidays <- unlist(lapply(parts, attr, "holidays"))
  if (length(holidays) > 0) set_holidays(joined, .Date(holidays)) else joined
}

#' What the counts of a cases object mean: their type and their period
#' @param cases A cases object.
#' @noRd
count_meaning <- function(cases) {
  spacing <- attr(cases, "spacing")
  period <- if (spacing != "uneven") as.double(attr(cases, "period"))
  list(attr(cases, "type"), spacing, period)
}

#' A cases object with extra columns, which say nothing where it lacked them
#' @inheritParams count_meaning
#' @param names Character vector: some of `extra_columns`.
#' @noRd
with_extra_columns <- function(cases, names) {
  for (name in setdiff(names, names(cases))) {
    value <- switch(name,
      imported = , tests = NA_real_, complete = 1, complete_sd = 0,
      days = report_intervals(cases)$days
    )
    cases <- set_extra(cases, name, rep_len(value, nrow(cases)))
  }
  cases
}

#' Records made before a series was labelled as one group, with that label
#' @param records List of `time` and perhaps `group`: versions or a baseline.
#' @inheritParams count_meaning
#' @noRd
label_records <- function(records, cases) {
  label <- unique(.subset2(cases, "group"))
  if (length(label) == 1 && all(group_labels(records) == "")) {
    records$group <- rep(label, length(records$time))
  }
  records
}

#' The baselines of several cases objects, as one; or `NULL`
#' @param parts List of cases objects.
#' @noRd
join_baselines <- function(parts) {
  baselines <- lapply(parts, function(cases) {
    baseline <- attr(cases, "baseline")
    if (!is.null(baseline)) label_records(baseline, cases)
  })
  joined <- as.list(data.table::rbindlist(unname(baselines)))
  if (length(joined) > 0) take_reports(joined, !duplicated(joined$group))
}

#' The versions of several cases objects, as one; or `NULL`
#' @inheritParams join_baselines
#' @param rows Integer: how many rows were joined, from these and from others.
#' @noRd
join_versions <- function(parts, rows) {
  versions <- unname(lapply(parts, attr, "versions"))
  if (all(lengths(versions) == 0)) {
    return(NULL)
  }
  kinds <- unique(lapply(versions, `[`, c("zeros", "complete")))
  if (length(kinds) > 1 || sum(vapply(parts, nrow, 0L)) < rows) {
    sir_warn("versions", c(
      "The earlier versions of the counts were dropped, since not all of these
       cases have versions of the same kind.",
      i = "To keep them, join the tables before calling {.fn as_cases}."
    ))
    return(NULL)
  }
  reports <- Map(function(one, cases) {
    own <- label_records(one$reports, cases)
    take_reports(own, !is.na(match_reports(own, cases)))
  }, versions, parts)
  joined <- versions[[1]]
  joined$reports <- lapply(data.table::rbindlist(reports, fill = TRUE), c)
  joined$undated <- join_undated(versions, parts)
  joined$releases <- sort(unique(unlist(lapply(versions, `[[`, "releases"))))
  joined
}

#' The cases with no time of several cases objects, as one list; or `NULL`
#' @inheritParams join_baselines
#' @param versions List: their versions.
#' @noRd
join_undated <- function(versions, parts) {
  undated <- Map(function(one, cases) {
    label <- unique(group_labels(cases))
    own <- one$undated
    if (is.null(own$group) && !is.null(own) && any(nzchar(label))) {
      own$group <- rep(label[1], length(own$as_of))
    }
    if (is.null(own$group)) own else take_reports(own, own$group %in% label)
  }, versions, parts)
  # Windows of one series each hold all of its cases that have no time.
  joined <- unique(data.table::rbindlist(undated, fill = TRUE))
  if (nrow(joined) > 0) lapply(joined, c)
}
