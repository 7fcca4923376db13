# The nowcast that a fit shows over its unfinished reports.

#' What each unfinished report will come to
#' @param cases A cases object.
#' @param level Number: the level of the interval.
#' @return `NULL` if every report is complete. Otherwise a data frame with the
#'   `row` of the cases, its `time`, any `group`, the new cases `reported` so
#'   far, and the nowcast's `estimate`, `conf.low` and `conf.high`.
#' @noRd
nowcast_band <- function(cases, level = 0.95) {
  if (is.null(case_extra(cases, "complete"))) {
    return(NULL)
  }
  levels <- 0.5 + c(-1, 0, 1) * level / 2
  plan <- nowcast_plan(cases, NULL, NULL, levels, 1)
  rows <- nowcast_rows(cases, plan)
  if (!any(is_unfinished(rows))) {
    return(NULL)
  }
  wanted <- rows$horizon >= min(rows$horizon[is_unfinished(rows)])
  ends <- nowcast_quantiles(rows, wanted, plan)
  rows <- rows[wanted, ]
  table <- data.frame(
    row = rows$row, time = rows$time, reported = rows$count,
    estimate = ends[, 2], conf.low = ends[, 1], conf.high = ends[, 3]
  )
  table$group <- rows[["group"]]
  table
}
