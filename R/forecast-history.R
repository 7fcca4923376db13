# What is known of each group when a forecast is made, and what is said of it.

#' What is known about each group at the end of its data
#' @param cases A cases object.
#' @return A list like that of `observe_cases()`. Each element also has `now`,
#'   the end of the group's last row, and `raw`, its reports without repairs.
#' @noRd
case_histories <- function(cases) {
  ends <- unclass(period_ends(cases, cases$time[group_bounds(cases)[-1]]))
  Map(function(history, raw, end) {
    now <- end - unclass(history$origin)
    c(restore_last_zeros(history, raw), list(now = now, raw = raw))
  }, as_flows(cases), as_flows(cases, repair = FALSE), ends)
}

#' The result of `observe_cases()`, with any levels as flows
#'
#' A level rises and falls much as new cases do, so each is taken as the total
#' of the usual period that ends with it.
#' @inheritParams observe_cases
#' @noRd
as_flows <- function(cases, repair = TRUE) {
  observed <- observe_cases(cases, repair)
  if (attr(cases, "type") != "prevalence") {
    return(observed)
  }
  spacing <- attr(cases, "period")
  lapply(observed, function(one) {
    one$from <- pmax(one$to - spacing, c(0, one$to)[seq_along(one$to)])
    one$y <- one$y * (one$to - one$from) / spacing
    keep_reports(one, one$to > one$from)
  })
}

# What a history holds for each report.
report_fields <- c("from", "to", "y", "share", "share_sd")

#' Some of a history's reports
#' @param history List from `observe_cases()`.
#' @param kept Logical vector along its reports.
#' @noRd
keep_reports <- function(history, kept) {
  fields <- intersect(report_fields, names(history))
  replace(history, fields, lapply(history[fields], `[`, kept))
}

#' Put back the daily zeros that end a series, if they may yet be caught up
#'
#' Repairs take them as missing, but their cases will swell the next reports.
#' @param history,raw Lists from `observe_cases()`, with and without repairs.
#' @noRd
restore_last_zeros <- function(history, raw) {
  late <- raw$from >= max(history$to, 0)
  days <- raw$to[late] - raw$from[late]
  if (all(raw$y[late] == 0, days == 1) && sum(days) <= cpp_longest_silence()) {
    return(append_reports(history, raw, late))
  }
  history
}

#' Add some unrepaired reports to the end of a history
#' @inheritParams restore_last_zeros
#' @param rows Logical vector along the reports of `raw`.
#' @noRd
append_reports <- function(history, raw, rows) {
  for (name in report_fields) {
    history[[name]] <- c(history[[name]], raw[[name]][rows])
  }
  history
}

# Reports have stopped when none has had a case for this many steps, and the
# step before had at least this many cases.
stop_rule <- c(steps = 4, cases = 20)

#' Mark a history whose reports have stopped, and take its last zeros as read
#' @inheritParams is_usable_history
#' @return The history. If its reports have stopped, `stopped` is the instant at
#'   which they did, and `zeros` says whether zeros followed, or nothing.
#' @noRd
allow_for_stop <- function(history, plan) {
  raw <- history$raw
  end <- max(raw$to[raw$y != 0], -Inf)
  quiet <- stop_rule[["steps"]] * plan$step * (1 - 1e-6)
  if (plan$level || end == -Inf || history$now - end < quiet) {
    return(history)
  }
  before <- period_totals(raw, raw$y, end, plan$step)
  if (before < stop_rule[["cases"]] * filter_case(history$y)) {
    return(history)
  }
  history$stopped <- end
  history$zeros <- max(raw$to) > end
  append_reports(history, raw, raw$from >= max(history$to))
}

#' Warn of the groups whose reports have stopped
#' @param histories List of results of `allow_for_stop()`.
#' @noRd
report_stops <- function(histories) {
  stopped <- Filter(function(history) !is.null(history$stopped), histories)
  if (length(stopped) == 0) {
    return()
  }
  zeros <- vapply(stopped, `[[`, TRUE, "zeros")
  sir_warn("stopped", c(
    "The reports seem to have stopped: {describe_stops(stopped)}.",
    i = if (any(zeros)) "The zeros since then are forecast to go on, which says
                         nothing about the epidemic.",
    i = if (!all(zeros)) "Where values are missing, the forecast rests on the
                          reports before the gap.",
    i = "To forecast from the last report, end the data there with {.arg to}."
  ), groups = names(stopped))
}

#' When the first few groups' reports stopped, in words
#' @param stopped List of histories that have `stopped`.
#' @noRd
describe_stops <- function(stopped) {
  when <- vapply(utils::head(stopped, 3), function(history) {
    end <- history$origin + history$stopped
    if (inherits(end, "Date")) format(end - 1e-6) else paste("day", end)
  }, "")
  where <- if (!is.null(names(when))) paste(" in", names(when))
  more <- length(stopped) - length(when)
  paste0(
    toString(paste0("no case", where, " since ", when)),
    if (more > 0) sprintf(", and %d more", more)
  )
}

#' Has a history enough reports, and recent enough ones, to forecast from?
#' @param history List: an element of `case_histories()`.
#' @param plan List from `forecast_plan()`.
#' @noRd
is_usable_history <- function(history, plan) {
  n <- length(history$y)
  n >= min_forecast_reports &&
    history$now - history$from[n] <= max_forecast_days * plan$day
}

#' Drop the histories that cannot be forecast, and say so
#' @param histories List from `case_histories()`.
#' @inheritParams is_usable_history
#' @noRd
keep_usable <- function(histories, plan) {
  usable <- vapply(histories, is_usable_history, TRUE, plan)
  if (!any(usable)) {
    sir_abort("too_few", c(
      "There are too few reports to forecast from.",
      i = "Give at least {min_forecast_reports} that are not missing, the last
           of them recent."
    ))
  }
  if (!all(usable)) {
    sir_warn("too_few", "Left out {.val {names(histories)[!usable]}}: a forecast
                         needs {min_forecast_reports} reports.")
  }
  histories[usable]
}

#' Say what was repaired, for the first few groups
#' @inheritParams keep_usable
#' @param silent Integer vector: each history's recent days with no report.
#' @noRd
report_repairs <- function(histories, silent) {
  repaired <- which(silent > 0 | lengths(lapply(histories, `[[`, "repairs")))
  notes <- unlist(lapply(utils::head(repaired, 3), function(i) {
    sentences <- c(
      describe_repairs(histories[[i]]),
      if (silent[i] > 0) {
        cli::pluralize("Took {silent[i]} recent zero{?s} as late reporting.")
      }
    )
    paste0(sprintf("%s: ", names(histories)[i]), sentences)
  }))
  more <- length(repaired) - 3
  announce_repairs(c(
    notes, if (more > 0) cli::pluralize("{more} more group{?s} had repairs.")
  ))
}
