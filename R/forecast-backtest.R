#' Score forecasts or nowcasts from rolling origins
#'
#' Cuts the data at each origin, forecasts with [forecast_cases()] and two
#' simple baselines, and sets each forecast beside what was reported later.
#' Faults are repaired after the cut, so no later report, of any group, reaches
#' a forecast. Only the data's type and spacing are read from the whole series.
#'
#' If the cases have versions, from `as_of` in [as_cases()], each forecast uses
#' the counts as they stood on its report date, and is scored on the latest.
#' Without versions, counts that were completed later flatter every forecast.
#'
#' @section Baselines:
#' *No change* says that each week to come is like the last one, day for day.
#' The *damped trend* carries on a fading part of the last week's growth. Each
#' takes its quantiles from its own past errors. `vignette("forecasts")` defines
#' both.
#'
#' @section Scores:
#' With \eqn{y} the reported total and \eqn{m} the median:
#'
#' | Score | Meaning |
#' |---|---|
#' | `wis` | Weighted interval score: twice the mean quantile loss |
#' | `ae` | Absolute error of \eqn{m} |
#' | `mape` | `ae` as a percentage of \eqn{y}, where \eqn{y} is not 0 |
#' | `log_ae` | Absolute error of \eqn{m} on the log(1 + x) scale |
#' | `coverage_50`, `coverage_90` | Is \eqn{y} in the central interval? |
#' | `relative_wis`, `relative_log_ae` | The mean, divided by no change's |
#'
#' The largest counts dominate `wis` and `ae`, so compare regions or waves by
#' `relative_log_ae`. `wis` is `NA` unless the levels are symmetric about 0.5. A
#' period is left out if some of its days are missing or under 90% complete, if
#' it overlaps a report longer than itself, or if its total is negative. A
#' shorter report that straddles two periods is shared by its days.
#'
#' @section Fits:
#' `data` may be a fit or a collection, or a call that makes one. It is made
#' again at each origin, with the same settings, and its forecast is scored as
#' the model `"fit"` beside that from the cases. Dates of change after an origin
#' are left out there. A smooth fit's forecast is that of its cases, so the two
#' score alike.
#'
#' @section Nowcasts:
#' With `last` in place of `horizon`, [nowcast_cases()] is scored, from the
#' versions as they stood at each origin. *No change* is then the count as it
#' was reported. Counts that are still likely to change by 1% are not scored.
#'
#' @inheritParams forecast_cases
#' @param origins The times of the last rows that forecasts may use: a vector
#'   like the data's `time`, or a data frame with `group` and `time` for origins
#'   that differ between groups. By default they are a week apart (or a period,
#'   if that is longer), from the third week to the last origin whose whole
#'   horizon lies within the data. If the cases have versions, origins are
#'   report dates, by default a week or a period apart.
#' @param forecasters A named list of further functions to score. Each is called
#'   at each origin as `f(cases, horizon, period, quantile_levels)`, with the
#'   last three named, and returns a data frame like that of [forecast_cases()]:
#'   `horizon`, `quantile_level`, `predicted`, and `group` if there are groups.
#'   It may return a fit instead. For nowcasts it gets `last` for `horizon`.
#' @param last Whole number: score nowcasts of this many periods, not forecasts.
#'   `period` then defaults to the reports' own.
#' @param quantile_levels Numeric vector of probabilities between 0 and 1. The
#'   median and the ends of the 50% and 90% intervals are always added.
#' @return `backtest()` gives a data frame of class `sir_backtest` with the
#'   columns of [forecast_cases()] and also `model` (`"sir"`, `"no change"`,
#'   `"damped trend"`, `"fit"` or a forecaster's name), `origin` and `observed`,
#'   which `scoringutils::as_forecast_quantile()` reads as it stands.
#'
#'   `tidy()` gives a data frame of each forecast's median and scores, and
#'   `summary()` one of their means for each model and each value of `by`.
#' @references Bracher, J., Ray, E. L., Gneiting, T. and Reich, N. G. (2021).
#'   Evaluating epidemic forecasts in an interval format. *PLOS Computational
#'   Biology* 17, e1008618. \doi{10.1371/journal.pcbi.1008618}
#' @seealso [autoplot.sir_backtest()] for the plots, and
#'   `vignette("forecasts")` for the accuracy on other data.
#' @examples
#' korea <- as_cases(paper_data("south_korea"), "time", "count")
#' tested <- backtest(korea, horizon = 2, period = 7)
#' tested
#' summary(tested, by = NULL)
#' head(tidy(tested))
#' plot(tested)
#' @export
backtest <- function(data, horizon, period = 1, ..., origins = NULL,
                     quantile_levels = c(
                       0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975
                     ),
                     threads = NULL, pool = TRUE, forecasters = NULL,
                     series = NULL, last = NULL) {
  if (is.language(data)) {
    data <- eval(rlang::get_expr(data), rlang::get_env(data, parent.frame()))
  }
  levels <- c(check_quantile_levels(quantile_levels), scored_levels)
  if (!is.null(last)) {
    check_nowcast_alone(!missing(horizon), !missing(pool), !is.null(series))
    cases <- versioned_input(data, ...)
    plan <- nowcast_plan(
      cases, last, if (!missing(period)) period, levels, threads
    )
    plan$forecasters <- check_forecasters(forecasters)
    return(backtest_nowcasts(cases, find_cuts(cases, origins, plan), plan))
  }
  source <- forecast_source(data, series, ...)
  cases <- source$cases
  plan <- forecast_plan(
    cases, if (!missing(horizon)) horizon, period, levels, threads, pool
  )
  plan$series <- source$name
  plan$forecasters <- check_forecasters(forecasters, !is.null(source$fits))
  check_period_is_reported(plan)
  backtest_forecasts(source, find_cuts(cases, origins, plan), plan)
}

#' Forecast from each origin, and set the forecasts beside the later reports
#' @param source List from `forecast_source()`.
#' @param cuts Data frame from `find_cuts()`.
#' @inheritParams check_period_is_reported
#' @noRd
backtest_forecasts <- function(source, cuts, plan) {
  cases <- source$cases
  # Batches bound the memory that the histories take.
  size <- if (plan$pool) length(group_starts(cases)) else
    lengths(cuts$groups)
  batches <- split(cuts, cumsum(rep_len(size, nrow(cuts))) %/% 256)
  reported <- as_flows(cases, repair = FALSE)
  progress <- cli::cli_progress_along(batches, "Backtesting")
  tables <- lapply(progress, function(i) {
    backtest_batch(source, reported, batches[[i]], plan)
  })
  report_failed_refits(sum(unlist(lapply(tables, attr, "failed"))))
  table <- sort_backtest(data.table::rbindlist(tables), names(reported))
  new_backtest(table, sum(lengths(cuts$groups)), plan)
}

#' Check that totals as short as the period can be read from the reports
#' @param plan List from `forecast_plan()`.
#' @noRd
check_period_is_reported <- function(plan) {
  if (plan$level && plan$period != plan$spacing) {
    sir_abort("argument", c(
      "Levels are scored report by report.",
      i = "Set {.arg period} to {signif(plan$spacing, 4)}."
    ))
  }
  if (plan$period < 0.95 * plan$spacing) {
    sir_abort("argument", c(
      "Reports {signif(plan$spacing, 4)} days apart cannot check totals
       {per_period(plan$period)}.",
      i = "Set {.arg period} to {signif(plan$spacing, 4)} or more."
    ))
  }
}

#' The forecasts of all models from some origins
#' @inheritParams backtest_forecasts
#' @param reported List from `observe_cases()`: all the data, unrepaired.
#' @param cuts Data frame: some rows of `find_cuts()`.
#' @inheritParams check_period_is_reported
#' @noRd
backtest_batch <- function(source, reported, cuts, plan) {
  views <- Map(
    view_origin, list(source$cases), cuts$origin, cuts$groups, list(plan)
  )
  views <- views[lengths(views) > 0]
  if (length(views) == 0) {
    return(NULL)
  }
  gather <- function(name) do.call(c, lapply(views, `[[`, name))
  histories <- gather("histories")
  totals <- forecast_panels(gather("panels"), plan)
  origin <- gather("origin")
  fitted <- refitted_totals(source, views, totals, plan)
  quantiles <- c(
    if (!is.null(fitted)) list(fit = total_quantiles(fitted, plan$levels)),
    list(sir = total_quantiles(totals, plan$levels)),
    all_baselines(histories, plan), run_forecasters(views, plan)
  )
  observed <- later_totals(histories, reported, plan)
  table <- data.table::rbindlist(lapply(names(quantiles), function(model) {
    table <- quantile_table(histories, quantiles[[model]], plan)
    cbind(
      model = model, origin = rep(origin, each = nrow(table) / length(origin)),
      table,
      observed = rep(observed, each = length(plan$levels))
    )
  }))
  structure(table, failed = fitted$failed)
}

#' What was known at an origin
#' @param cases A cases object.
#' @inheritParams backtest_batch
#' @param origin Date or number.
#' @param groups Character vector: the groups to forecast.
#' @return `NULL` if none can be forecast. Otherwise a list: the `cases`, the
#'   `panels`, and the `histories` that they forecast, each with its `origin`.
#' @noRd
view_origin <- function(cases, origin, groups, plan) {
  known <- cases_at_origin(cases, origin)
  if (!plan$pool) known <- keep_rows(known, group_labels(known) %in% groups)
  if (nrow(known) == 0) {
    return(NULL)
  }
  histories <- Filter(
    function(history) is_usable_history(history, plan), case_histories(known)
  )
  wanted <- (names(histories) %||% character(length(histories))) %in% groups
  if (!any(wanted)) {
    return(NULL)
  }
  histories <- lapply(histories, allow_for_stop, plan)
  panels <- case_panels(known, histories, plan, wanted)
  list(
    cases = known, panels = panels, origin = rep(origin, sum(wanted)),
    histories = do.call(c, lapply(panels, function(x) x$histories[x$wanted]))
  )
}

#' The totals that were reported in the end, for each history's periods in turn
#' @param histories List from `case_histories()`.
#' @inheritParams backtest_batch
#' @noRd
later_totals <- function(histories, reported, plan) {
  groups <- if (is.null(names(reported))) 1 else names(histories)
  unlist(Map(function(history, whole) {
    bounds <- forecast_bounds(history, plan) +
      (as.double(history$origin) - as.double(whole$origin))
    reported_totals(complete_reports(whole), bounds[-1], diff(bounds))
  }, histories, reported[groups]), use.names = FALSE)
}

#' The reports that are complete enough to judge a forecast by
#' @param history List from `observe_cases()`.
#' @noRd
complete_reports <- function(history) {
  kept <- (history[["share"]] %||% 1) >= 0.9
  lapply(history[c("from", "to", "y")], function(x) x[rep_len(kept, length(x))])
}

#' Sort forecasts by model, group and origin, each in its given order
#' @inheritParams new_backtest
#' @param groups Character vector or `NULL`: the data's groups.
#' @noRd
sort_backtest <- function(table, groups) {
  table <- as.data.frame(table)
  if (nrow(table) == 0) {
    return(table)
  }
  group <- match(table$group %||% character(nrow(table)), groups)
  table[order(match(table$model, unique(table$model)), group), ]
}

#' Keep the forecasts that can be scored, and give them their class
#' @param table A data table of forecasts, perhaps with no columns.
#' @param origins Integer: how many origins were tried.
#' @inheritParams check_period_is_reported
#' @noRd
new_backtest <- function(table, origins, plan) {
  table <- table[which(table$observed >= 0), ]
  if (nrow(table) == 0) {
    sir_abort("too_few", c(
      "No origin has both enough reports before it and a whole period after.",
      i = "Give a longer series or a shorter {.arg horizon}, or choose
           {.arg origins} with at least {min_forecast_reports} reports."
    ))
  }
  rownames(table) <- NULL
  scored <- sum(table$model == "sir") / length(plan$levels)
  structure(
    table[c(intersect("group", names(table)), backtest_columns)],
    class = c("sir_backtest", "data.frame"), period = plan$period,
    calendar = plan$calendar, level = plan$level, series = plan$series,
    left_out = origins * (plan[["last"]] %||% plan$horizon) - scored
  )
}

backtest_columns <- c(
  "model", "origin", "time", "horizon", "quantile_level", "predicted",
  "observed"
)
