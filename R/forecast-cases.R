#' Forecast new cases
#'
#' Gives quantiles of the totals that will be reported next. The recent counts
#' are filtered through an SIR model whose transmission drifts. Where there are
#' other groups or earlier years, a regression learns from them, and the two are
#' weighted by their past accuracy. There is nothing to tune and nothing random:
#' the same data give the same forecast.
#'
#' `vignette("forecasts")` gives the method and its measured accuracy, and
#' [backtest()] measures it on your data. No forecast from counts alone foresees
#' a new variant or a lockdown, and little is known about these forecasts beyond
#' four weeks.
#'
#' @section From a fit:
#' Give a fit from [fit_rt()] or [fit_sir()], or a collection, to ask "what
#' if?", or to use what a model knows. The forecast starts from that of the
#' fit's cases, and the printout says what it rests on.
#'
#' * A smooth fit's forecast is that of its cases.
#' * Any other fit's own course is combined with it. The course counts for more
#'   the better its parameters are known, and the more of a rise and fall its
#'   curve has followed. It is left out if the curve has the wrong shape.
#' * A fit of prevalence, or of any other level such as beds, gives the level at
#'   the end of each period.
#'
#' @section Scenarios:
#' `scenario = list(from = "2022-07-01", transmission = 0.7)` asks what happens
#' if transmission falls by 30% from that date. With several dates, each value
#' holds until the next. A parameter of the model can be given a new value by
#' its name, as in `list(from = "2022-07-01", nu = 0.01)` for a rate of
#' vaccination.
#'
#' The fit gives the factor by which each period's reports would change, after
#' any delay, and that multiplies the forecast. The forecast without the change
#' is kept as the attribute `baseline`, and is printed and plotted too.
#'
#' @section Data:
#' * Reports may be daily, weekly, uneven or missing. Three are enough.
#' * Cumulative data give forecasts of new cases, not of the running total.
#'   Deaths and other removals are treated as a delayed copy of the infections.
#'   Prevalence is forecast only from a fit.
#' * Faults are repaired as in [reporting_faults], and a message says how.
#' * In daily data, a run of up to 13 zeros is taken as days with no report,
#'   whose cases will be reported later, if the week before had at least four
#'   cases a day. A longer run is taken as missing data, if there had been about
#'   20 cases a day or more. A day of the week that has had no report for three
#'   weeks is forecast to have none.
#' * Four weeks with no case, after a week of at least 20, draw a warning that
#'   the reports have stopped. Zeros are then forecast to go on.
#' * With `holidays`, reports on those days are taken to be low, and partly made
#'   up on the next working days. Both effects are learnt from past holidays,
#'   and are put into the forecasts of those to come.
#' * Values that are not whole numbers, such as rates, may be on any scale: the
#'   size of one case is judged from their noise. Give raw values rather than
#'   moving averages, which lag.
#' * Incomplete last reports look like a fall. Give [as_cases()] their shares as
#'   `complete`, or the earlier versions as `as_of`. The forecast is then of the
#'   complete totals, and allows for the uncertainty of estimated shares. If the
#'   data cover only part of their last week, it is taken as a shorter period,
#'   and the forecast starts with the next whole week.
#'
#' @param data A numeric vector of daily counts, a data frame, a cases object
#'   from [as_cases()] or [read_cases()], or a fit. For a vector of weekly
#'   counts, give `as_cases(x, period = 7)`.
#' @param horizon Whole number: how many totals to forecast.
#' @param period Number: the days in each total. Or a name, such as `"week"`
#'   (the next seven days), `"mmwr_week"` (Sunday to Saturday) or `"month"`.
#'   With dated data the last two are the calendar's, from the first that starts
#'   after the data.
#' @param ... Arguments of [as_cases()], such as `time`, `count`, `by` and
#'   `type`.
#' @param quantile_levels Numeric vector of probabilities between 0 and 1.
#' @param threads Whole number: the threads that share the work. The default is
#'   the option `sirpars.threads`, or else two. Results do not depend on it.
#' @param scenario For a fit only: a list of dates or times `from`, and the
#'   changes that hold from each. See Scenarios.
#' @param pool Logical: may groups inform each other? With `FALSE`, each is
#'   forecast as if it were alone.
#' @param series For a fit of several series: the name of the one to forecast.
#'   The default is the first.
#' @return A data frame of class `sir_forecast`, with a row for each period and
#'   level, and these columns:
#'   * `group`, if the data have groups. Each is forecast from its own last row,
#'     and uses no later report of another group.
#'   * `time`: the period's first day if times are dates, and its end if they
#'     are numbers. For a level it is the day or time of the reading.
#'   * `horizon`: 1 for the period just after the data, and so on.
#'   * `quantile_level` and `predicted`.
#'
#'   With a column `observed` added, `scoringutils::as_forecast_quantile()`
#'   reads it. It prints as a table of medians and intervals, and
#'   [plot()][autoplot.sir_forecast] draws a fan.
#'   [as.data.frame()][as.data.frame.sir_forecast] gives a forecast hub's table.
#' @seealso [nowcast_cases()] for the reports that are not yet complete.
#' @examples
#' korea <- as_cases(paper_data("south_korea"), "time", "count")
#' daily <- forecast_cases(korea, horizon = 14, to = as.Date("2022-03-27"))
#' daily
#' plot(daily)
#'
#' # Two weekly totals
#' forecast_cases(korea, horizon = 2, period = 7)
#'
#' # What if transmission falls by 30%?
#' fit <- fit_rt(korea, c(mean = 3, sd = 1.5), to = "2022-02-20")
#' forecast_cases(fit, horizon = 2, period = 7,
#'                scenario = list(from = "2022-02-21", transmission = 0.7))
#' @export
forecast_cases <- function(data, horizon, period = 1, ...,
                           quantile_levels = c(
                             0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975
                           ),
                           threads = NULL, scenario = NULL, pool = TRUE,
                           series = NULL) {
  if (missing(horizon)) horizon <- NULL
  source <- forecast_source(data, series, ...)
  if (is.null(source$fits)) reject_scenario(scenario)
  plan <- forecast_plan(
    source$cases, horizon, period, quantile_levels, threads, pool
  )
  plan$series <- source$name
  scenario <- check_scenario(scenario, source$cases$time)
  histories <- keep_usable(case_histories(source$cases), plan)
  if (missing(period) && plan$spacing > 1 && !plan$level) {
    sir_inform("period", c(
      "Forecasting single days from reports {signif(plan$spacing, 3)} days
       apart.",
      i = "Set {.arg period} for longer totals."
    ))
  }
  histories <- lapply(histories, allow_for_stop, plan)
  totals <- forecast_panels(case_panels(source$cases, histories, plan), plan)
  totals <- reorder_totals(totals, names(histories))
  report_repairs(histories, totals$silent)
  report_stops(histories)
  if (!is.null(source$fits)) {
    return(forecast_with_fits(source, histories, totals, plan, scenario))
  }
  new_forecast(histories, total_quantiles(totals, plan$levels), plan)
}

#' Stop if a scenario was given with data that have not been fitted
#' @inheritParams forecast_cases
#' @noRd
reject_scenario <- function(scenario) {
  if (!is.null(scenario)) {
    sir_abort("argument", c(
      "A {.arg scenario} changes transmission, so it needs a fitted model.",
      i = "Fit first, with {.fn fit_rt} or {.fn fit_sir}, and give
           {.fn forecast_cases} the fit."
    ))
  }
}

# The fewest reports from which a forecast is made.
min_forecast_reports <- 3

# The most days, as the filters count them, between the last report and the end
# of a forecast.
max_forecast_days <- 3660

#' The cases to forecast, and any fits of them
#' @inheritParams forecast_cases
#' @return A list of `cases`, and for a fit the rest of `fitted_source()`.
#' @noRd
forecast_source <- function(data, series, ...) {
  if (inherits(data, c("sir_fit", "sir_fits"))) {
    check_no_dots(...)
    return(fitted_source(data, series))
  }
  if (!is.null(series)) {
    sir_abort("argument", c(
      "{.arg series} chooses among the series of a fit.",
      i = "With data, name the column as {.arg count}."
    ))
  }
  cases <- as_cases(data, ...)
  if (attr(cases, "type") == "prevalence") {
    sir_abort("type", c(
      "Forecasts are of new cases, and these data are prevalence.",
      i = "Give new or cumulative cases. To forecast prevalence, fit it with
           {.fn fit_sir} and give the fit."
    ))
  }
  check_forecast_scale(cases$count)
  list(cases = cases)
}

#' Check that values leave room for totals and quantiles in double precision
#' @param count Numeric vector.
#' @noRd
check_forecast_scale <- function(count) {
  largest <- max(abs(count), 0, na.rm = TRUE)
  if (largest > 0 && abs(log10(largest)) > 250) {
    sir_abort("data", c(
      "The largest value, {format(largest, digits = 3)}, is too extreme to
       forecast from.",
      i = "Rescale the values so that it lies between 1e-250 and 1e250."
    ))
  }
}

#' Check what is to be forecast, and gather it in a list
#' @param cases A cases object.
#' @inheritParams forecast_cases
#' @return A list. `period` is in days, and `calendar` names it if periods are
#'   calendar months or made of them; weeks may start on `sundays`. The values
#'   may be of a `level`. `day` is the filters' unit of time, and
#'   `step` the regression's: the whole number of reports nearest to a week.
#' @noRd
forecast_plan <- function(cases, horizon, period, quantile_levels, threads,
                          pool = TRUE) {
  check_number(horizon, lower = 1, upper = max_forecast_days, whole = TRUE)
  spacing <- attr(cases, "period")
  day <- filter_day(spacing)
  calendar <- if (is.character(period)) period
  if (is.character(period)) period <- period_days(period)
  check_number(period, lower = day / 100, upper = day * max_forecast_days)
  if (horizon * period > day * max_forecast_days) {
    sir_abort("argument", c(
      "{horizon} periods of {period} days reach too far ahead.",
      i = "Keep their product to {day * max_forecast_days} or less."
    ))
  }
  dated <- inherits(cases$time, "Date")
  by_month <- period_months(calendar) > 0 && dated
  list(
    horizon = horizon, period = period, calendar = if (by_month) calendar,
    sundays = dated && identical(calendar, "mmwr_week"),
    level = attr(cases, "type") == "prevalence", spacing = spacing, day = day,
    holidays = attr(cases, "holidays"),
    step = spacing * max(round(7 * day / spacing), 1),
    levels = check_quantile_levels(quantile_levels),
    threads = check_threads(threads), pool = check_flag(pool)
  )
}

#' Check probabilities, and sort them without repeats
#' @inheritParams forecast_cases
#' @noRd
check_quantile_levels <- function(quantile_levels) {
  if (is.numeric(quantile_levels) && length(quantile_levels) > 0) {
    # So that 1 - 0.95 and 0.05 are one level.
    levels <- sort(unique(round(as.vector(quantile_levels), 10)))
    if (!anyNA(quantile_levels) && all(levels > 0 & levels < 1)) {
      return(levels)
    }
  }
  reject_argument(quantile_levels, "quantile_levels", "between 0 and 1")
}
