#' Score forecasts from rolling origins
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
#' The *damped trend* multiplies it by \eqn{g^{0.6}}{g^0.6} in the first week,
#' \eqn{g} in the second and \eqn{g^{1.8 (1 - (2/3)^k)}}{g^(1.8 (1 - (2/3)^k))}
#' in week \eqn{k}, where \eqn{g} is the last week's total divided by that of
#' the week before. If `period` does not divide a week, the "week" is the fewest
#' whole periods that exceed seven days. Each baseline's quantiles come from its
#' own errors in the 26 weeks before the origin, made symmetric and cut off at
#' zero cases. With no past errors, they all equal its median.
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
#' @section Against the hubs' ensembles:
#' `inst/bench/forecast-hubs.R` forecasts the US states' weekly hospital
#' admissions one to four weeks ahead, from the data as they stood, with default
#' arguments. The ratio is of our mean weighted interval score, on the
#' log(1 + x) scale, to that of the CDC's ensemble; below 1 is better. In each
#' pair, the first figure is from forecasts that were given the counts' earlier
#' versions, and the second from those given only the latest at the time.
#'
#' | Hub | Forecast dates | Targets | Ratio | In 90% interval |
#' |---|---|--:|---|---|
#' | Influenza | 2022 to 2023 | 6,148 | 0.78, 0.78 | 93%, 92% |
#' | Influenza | 2023 to 2026 | 16,842 | 0.88, 0.92 | 94%, 92% |
#' | | Before July 2024 | 5,610 | 0.84, 0.84 | 93%, 93% |
#' | | Later | 11,232 | 0.89, 0.95 | 94%, 91% |
#' | COVID-19 | 2024 to 2026, all later | 16,328 | 1.09, 1.10 | 94%, 92% |
#'
#' The regression's prior and constants were fitted to the dates before July
#' 2024, so only the later rows are a test. The COVID-19 row is not wholly one,
#' since it informed the rule that shrinks estimated shares above 1. That hub's
#' first date has only two weeks of data, and is left out. On that hub the
#' ensemble is better, and the script's target of 1.08 is missed.
#'
#' @section With incomplete reports:
#' `inst/bench/forecast-incomplete.R` simulates 400 epidemics whose last five
#' days are on average 97, 92, 85, 70 and 50% complete. These are the shares of
#' the next two weekly totals that fell in the 90% interval.
#'
#' | Delays | Shares given | Estimated from revisions | Ignored |
#' |---|---|---|---|
#' | The same every day | 92%, 95% | 93%, 96% | 31%, 51% |
#' | Varying from day to day | 84%, 90% | 88%, 92% | 33%, 54% |
#'
#' Given shares are taken as exact, so give versions if delays vary.
#'
#' @section On other data:
#' `inst/bench/forecasts.R` forecasts the next two weekly totals from origins
#' that have, from 8 weeks before to 2 weeks after, no negative report and no
#' week of zero. The last week must have 700 cases: 200 for US counties, and 70
#' for deaths, Norway and Germany. Countries' origins are 28 days apart, from
#' 2020-06-07 to 2022-06-26; the others are 1 to 4 weeks apart. The errors are
#' `relative_log_ae`, and each pair is for one and two weeks ahead (AMD EPYC, 2
#' cores, R 4.2.2).
#'
#' | Data | Origins | `sir` | Damped trend | In 90% interval |
#' |---|--:|---|---|---|
#' | Countries, held out | 1,259 | 0.66, 0.70 | 0.82, 0.83 | 94%, 94% |
#' | The same, as weekly data | 1,259 | 0.78, 0.77 | 0.82, 0.83 | 96%, 95% |
#' | Countries, tuning half | 1,407 | 0.65, 0.70 | 0.80, 0.82 | 94%, 93% |
#' | Deaths by country | 1,412 | 0.78, 0.77 | 0.93, 0.91 | 93%, 95% |
#' | US states, 2020 | 568 | 0.81, 0.82 | 0.87, 0.85 | 97%, 99% |
#' | US counties, 2020 | 1,735 | 0.88, 0.86 | 1.07, 1.02 | 96%, 98% |
#' | Norway's counties | 460 | 0.88, 0.84 | 0.97, 0.94 | 88%, 87% |
#' | New York City | 280 | 0.64, 0.67 | 0.72, 0.74 | 95%, 95% |
#' | Los Angeles County | 155 | 0.50, 0.57 | 0.61, 0.69 | 94%, 92% |
#' | US influenza-like illness | 980 | 0.70, 0.61 | 0.84, 0.78 | 90%, 91% |
#' | German states' influenza | 1,353 | 0.67, 0.66 | 0.77, 0.80 | 92%, 88% |
#'
#' The first nine rows are COVID-19: six from Johns Hopkins University, and
#' three from the places' health authorities. The last two are weekly, from the
#' CDC and the Robert Koch Institute.
#'
#' The filter's constants are fitted to every second country in alphabetical
#' order and to simulated series, by `inst/bench/forecast-constants.R`. The
#' regression's are fitted by `inst/bench/forecast-regression.R`, to the same
#' countries, the US states, Norway and the influenza series before July 2024,
#' and Los Angeles informed one of them. So only the held-out countries, the US
#' counties and New York are independent tests. The intervals are too wide for
#' the US states and counties.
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
#' @param quantile_levels Numeric vector of probabilities between 0 and 1. The
#'   median and the ends of the 50% and 90% intervals are always added.
#' @return `backtest()` gives a data frame of class `sir_backtest` with the
#'   columns of [forecast_cases()] and also `model` (`"sir"`, `"no change"`,
#'   `"damped trend"` or a forecaster's name), `origin` and `observed`, which
#'   `scoringutils::as_forecast_quantile()` reads as it stands.
#'
#'   `tidy()` gives a data frame of each forecast's median and scores, and
#'   `summary()` one of their means for each model and each value of `by`.
#' @references Bracher, J., Ray, E. L., Gneiting, T. and Reich, N. G. (2021).
#'   Evaluating epidemic forecasts in an interval format. *PLOS Computational
#'   Biology* 17, e1008618. \doi{10.1371/journal.pcbi.1008618}
#' @seealso [autoplot.sir_backtest()] for the plots.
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
