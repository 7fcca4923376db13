# The nowcast that a fit shows over its unfinished reports.

#' What each unfinished report will come to
#' @param cases A cases object.
#' @param level Number: the level of the interval.
#' @return `NULL` if every report is complete. Otherwise a data frame with the
#'   `row` of the cases, its `time`, any `group`, the new cases `reported` so
#'   far, and the nowcast's `estimate`, `conf.low` and `conf.high`.
#' @noRd
nowcast_band <- function(cases, level = 0.95) {
  share <- case_extra(cases, "complete")
  row <- which(share > 0 & abs(share - 1) >= 0.01)
  if (length(row) == 0) {
    return(NULL)
  }
  reported <- cases$count[row]
  sd <- case_extra(cases, "complete_sd")[row] %||% 0
  end <- function(p) reported / share[row] * exp(stats::qnorm(p) * sd)
  table <- data.frame(
    row, time = cases$time[row], reported, estimate = end(0.5),
    conf.low = end((1 - level) / 2), conf.high = end((1 + level) / 2)
  )
  table$group <- cases[["group"]][row]
  table
}
