#' Nowcast the reports that are not yet complete
#'
#' The last counts of a series look low, because some of their cases have not
#' been reported yet. `nowcast_cases()` gives quantiles of what each will come
#' to. It learns the delays from the report dates, and where little of a count
#' is in, it leans on the trend of the counts before it. There is nothing to
#' tune and nothing random: the same data give the same nowcast.
#'
#' @section Data:
#' Give a line list with a report date, a reporting triangle, or the counts as
#' they stood at each release: see `as_of` in [as_cases()]. With shares given as
#' `complete`, those are taken as exact.
#'
#' * Skipped releases, batches, downward revisions, weekday effects and delays
#'   that change need no setting. Releases on `holidays` count as skipped.
#' * Groups share what they show of the delays, and a group with enough cases
#'   gets its own.
#' * Cases with no date of onset count through their report dates.
#' * Cumulative data give nowcasts of new cases, not of the running total.
#' * A nowcast is never below the count so far, unless counts have been revised
#'   downwards before.
#' * Counts are followed for 56 days, or six periods if that is longer. Delays
#'   longer than that, or than the data, are not seen. Nor are cases that a
#'   laboratory holds back for the first time, until it sends them.
#'
#' Fits and forecasts use the same model of delay. `backtest(data, last = )`
#' scores nowcasts on your data. `vignette("nowcasts")` has an example, the
#' model and its measured accuracy.
#'
#' @param data A data frame, a cases object from [as_cases()] or [read_cases()],
#'   a numeric vector of daily counts with `complete`, or a fit of any of these.
#' @param last Whole number: how many periods to nowcast. The default is all
#'   that are likely to change by 1% or more.
#' @param period Number of days, or a name such as `"week"`: the length of each
#'   total, which must hold a whole number of reports. Totals are counted back
#'   from the last report. The default is the reports' own period.
#' @param ... Arguments of [as_cases()], such as `time`, `as_of` and `by`.
#' @inheritParams forecast_cases
#' @return A data frame of class `sir_nowcast`, with the columns and methods of
#'   a [forecast][forecast_cases()]. The newest period has `horizon` 0, the one
#'   before it -1, and so on. `rbind()` joins it to a forecast of the same
#'   period, to print or plot the two as one.
#' @examples
#' set.seed(1)
#' onset <- as.Date("2024-01-01") + rep(0:59, rpois(60, 20 * 1.03^(0:59)))
#' report <- onset + rnbinom(length(onset), mu = 4, size = 3)
#' line_list <- data.frame(onset, report)[report <= max(onset), ]
#' cases <- as_cases(line_list, time = "onset", as_of = "report")
#'
#' nowcast_cases(cases, last = 2, period = "week")
#' plot(rbind(nowcast_cases(cases), forecast_cases(cases, horizon = 7)))
#' @export
nowcast_cases <- function(data, last = NULL,
                          quantile_levels = c(
                            0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975
                          ),
                          ..., period = NULL, threads = NULL) {
  cases <- nowcast_input(data, ...)
  plan <- nowcast_plan(cases, last, period, quantile_levels, threads)
  new_nowcast(cases, plan)
}

#' The cases of some data, or of a fit's first series
#' @inheritParams nowcast_cases
#' @noRd
cases_of <- function(data, ...) {
  fitted <- inherits(data, c("sir_fit", "sir_fits"))
  if (fitted) forecast_source(data, NULL, ...)$cases else as_cases(data, ...)
}

#' A cases object that says how complete its reports are
#' @inheritParams nowcast_cases
#' @noRd
nowcast_input <- function(data, ...) {
  cases <- cases_of(data, ...)
  if (is.null(attr(cases, "versions")) &&
        is.null(case_extra(cases, "complete"))) {
    sir_abort("data", c(
      "A nowcast needs to know how late reports come, and these data do not
       say.",
      i = "Name the column of report dates with {.arg as_of}, or give the shares
           that are in as {.arg complete}."
    ))
  }
  check_forecast_scale(cases$count)
  cases
}

#' Check what is to be nowcast, and gather it in a list
#' @param cases A cases object.
#' @inheritParams nowcast_cases
#' @return A list like that of `forecast_plan()`, with `last`, which may be
#'   `NULL`, and `rows`, the reports in each period.
#' @noRd
nowcast_plan <- function(cases, last, period, quantile_levels, threads) {
  if (!is.null(last)) check_number(last, lower = 1, upper = 1e4, whole = TRUE)
  plan <- forecast_plan(
    cases, 1, period %||% case_period(cases), quantile_levels, threads
  )
  rows <- plan$period / plan$spacing
  if (abs(rows - round(rows)) > 0.01 || rows < 0.5 ||
        (rows > 1.5 && plan$level)) {
    sir_abort("argument", c(
      "A nowcast's {.arg period} must hold a whole number of reports of new
       cases, and these are {signif(plan$spacing, 4)} day{?s} apart.",
      i = "Leave {.arg period} out, to nowcast each report."
    ))
  }
  c(plan, list(last = last, rows = round(rows)))
}

#' The nowcast of some cases
#' @inheritParams nowcast_plan
#' @param plan List from `nowcast_plan()`.
#' @noRd
new_nowcast <- function(cases, plan) {
  rows <- nowcast_rows(cases, plan)
  last <- plan$last %||% (1 - min(rows$horizon[is_unfinished(rows)], 0))
  totals <- period_sums(rows[rows$horizon > -last, ])
  quantiles <- nowcast_quantiles(rows, rows$horizon > -last, plan)
  table <- long_quantiles(totals, quantiles, plan$levels)
  shown <- max(42 * plan$day, 8 * plan$spacing, 2 * last * plan$period)
  recent <- period_sums(rows[-rows$horizon * plan$period < shown, ])
  structure(
    table,
    class = c("sir_nowcast", "sir_forecast", "data.frame"),
    period = plan$period, calendar = plan$calendar, level = plan$level,
    recent = recent[!is.na(recent$count), names(recent) != "horizon"]
  )
}

#' Join a nowcast to a forecast, or stack forecasts as any data frames
#' @noRd
#' @export
rbind.sir_forecast <- function(..., deparse.level = 1) { # nolint
  parts <- list(...)
  past <- vapply(parts, inherits, NA, "sir_nowcast")
  if (length(parts) != 2 || sum(past) != 1 ||
        !all(vapply(parts, inherits, NA, "sir_forecast"))) {
    return(rbind.data.frame(..., deparse.level = deparse.level))
  }
  nowcast <- parts[past][[1]]
  forecast <- parts[!past][[1]]
  check_joinable(nowcast, forecast)
  table <- rbind(bare_table(nowcast), bare_table(forecast))
  group <- match(group_labels(table), group_labels(table))
  structure(
    like_forecast(table[order(group), ], forecast),
    recent = attr(nowcast, "recent")
  )
}

#' Check that a nowcast and a forecast have the same period, levels and groups
#' @param nowcast,forecast Tables of class `sir_forecast`.
#' @noRd
check_joinable <- function(nowcast, forecast) {
  form <- function(x) {
    list(attr(x, "period"), unique(x$quantile_level), names(x))
  }
  if (!isTRUE(all.equal(form(nowcast), form(forecast)))) {
    sir_abort("argument", c(
      "A nowcast joins only a forecast with the same period, levels and
       columns.",
      i = "Give both the same data, {.arg period} and {.arg quantile_levels}."
    ))
  }
}
