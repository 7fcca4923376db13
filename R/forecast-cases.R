#' Forecast new cases
#'
#' Gives quantiles of the totals that will be reported next. The recent counts
#' are filtered through an SIR model whose transmission drifts. Where there are
#' other groups or earlier years, a regression learns from them, and the two are
#' weighted by their past accuracy. There is nothing to tune and nothing random:
#' the same data give the same forecast.
#'
#' @section The filter:
#' With \eqn{S} the susceptible fraction of a population \eqn{N}, and \eqn{I}
#' the infectives, both \eqn{N} and \eqn{I} in units of reported cases,
#' \deqn{I' = \beta S I - \gamma I, \qquad
#'   S' = -\beta S I / N + \omega (1 - S).}{
#'   I' = beta S I - gamma I,  S' = -beta S I / N + omega (1 - S).}
#' \eqn{\log \beta}{log beta} is a random walk, plus a trend that fades, short
#' bursts, and weak reversion towards \eqn{\beta S = \gamma}{beta S = gamma}. A
#' day's reports are the new infections, times a reporting rate that drifts and
#' an effect of the day of the week. Some are reported a day late, and the rest
#' carry proportional and Poisson noise.
#'
#' An extended Kalman filter follows this state through the last 70 days or 16
#' reports, whichever is longer, and gives outliers less weight. Up to 72 such
#' filters are run, which differ in reporting noise, in the strength of the
#' weekly cycle, in how fast \eqn{\beta}{beta} changes and in \eqn{N}. Each is
#' weighted by how well it predicted the recent reports.
#'
#' The log of a future total's mean follows Student's t with four degrees of
#' freedom, and the total is Poisson about that mean.
#'
#' The rates \eqn{\gamma}{gamma} and \eqn{\omega}{omega} and the sizes of the
#' noises are constants, chosen to forecast COVID-19 one and two weeks ahead.
#' They are not estimates for your disease.
#'
#' @section Other groups and earlier years:
#' A Bayesian linear regression, pooled over groups, predicts the change in
#' log(1 + weekly total) for each week ahead. Monthly data are read by the
#' month. It reads up to ten years, and weighs the last year most.
#'
#' | Source | Predictors |
#' |---|---|
#' | The group | Its last three weeks' growth; its level against its past |
#' | Other groups | Their growth and level, weighted by past correlation |
#' | Earlier years | Growth, level and holiday dips at this time of year |
#'
#' Other groups count for more when a group's own counts are noisy, and earlier
#' years count for more the better they have predicted growth. All predictors
#' are differences of logs, so groups may differ in size. Groups share a random
#' effect for each week, so fifty groups that peak together count as one peak,
#' not as fifty. The coefficients' prior was fitted to influenza and COVID-19
#' before July 2024, and it dominates when the history is short.
#'
#' The median is a weighted mean of the two forecasts on the log scale. The
#' weight starts from a prior, which is lower for daily data, and moves towards
#' the least-squares weight over the last 26 weeks (Bates and Granger, 1969).
#' The spread is corrected by the sizes of both forecasts' past errors. The
#' regression looks four weeks ahead, or up to 26 given an earlier year; later
#' periods keep its last correction. One series with less than a year of data is
#' forecast by the filter alone.
#'
#' [backtest()] has the measured accuracy, and measures it on your data. No
#' forecast from counts alone foresees a new variant or a lockdown, and little
#' is known about these forecasts beyond four weeks.
#'
#' @section Data:
#' * Reports may be daily, weekly, uneven or missing. Three are enough.
#' * Cumulative data give forecasts of new cases, not of the running total.
#'   Deaths and other removals are treated as a delayed copy of the infections.
#'   Prevalence cannot be forecast.
#' * Faults are repaired as in [reporting_faults], and a message says how.
#' * In daily data, a run of up to 13 zeros is taken as days with no report,
#'   whose cases will be reported later, if the week before had at least four
#'   cases a day. A longer run is taken as missing data, if there had been about
#'   20 cases a day or more. A day of the week that has had no report for three
#'   weeks is forecast to have none.
#' * Four weeks with no case, after a week of at least 20, draw a warning that
#'   the reports have stopped. Zeros are then forecast to go on.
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
#'   from [as_cases()] or [read_cases()], or a fit from [fit_sir()]. For a
#'   vector of weekly counts, give `as_cases(x, period = 7)`.
#' @param horizon Whole number: how many totals to forecast.
#' @param period Number: the days in each total. Or a name, such as `"week"`
#'   (the next seven days) or `"month"`. Months of dated data are the
#'   calendar's, from the first that starts after the data.
#' @param ... Arguments of [as_cases()], such as `time`, `count`, `by` and
#'   `type`.
#' @param quantile_levels Numeric vector of probabilities between 0 and 1.
#' @param threads Whole number: the threads that share the work. The default is
#'   the option `sirpars.threads`, or else two. Results do not depend on it.
#' @param scenario For a fit only: `list(from = , transmission = )`, a date or
#'   time and the factor by which transmission changes from then on.
#' @param pool Logical: may groups inform each other? With `FALSE`, each is
#'   forecast as if it were alone.
#' @return A data frame of class `sir_forecast`, with a row for each period and
#'   level, and these columns:
#'   * `group`, if the data have groups. Each is forecast from its own last row,
#'     and uses no later report of another group.
#'   * `time`: the period's first day if times are dates, and its end if they
#'     are numbers.
#'   * `horizon`: 1 for the period just after the data, and so on.
#'   * `quantile_level` and `predicted`.
#'
#'   With a column `observed` added, `scoringutils::as_forecast_quantile()`
#'   reads it. It prints as a table of medians and intervals, and
#'   [plot()][autoplot.sir_forecast] draws a fan.
#'   [as.data.frame()][as.data.frame.sir_forecast] gives a forecast hub's table.
#' @references Bates, J. M. and Granger, C. W. J. (1969). The combination of
#'   forecasts. *Operational Research Quarterly* 20, 451-468.
#'
#'   Durbin, J. and Koopman, S. J. (2012). *Time Series Analysis by
#'   State Space Methods*, 2nd edition. Oxford University Press.
#' @examples
#' korea <- as_cases(paper_data("south_korea"), "time", "count")
#' daily <- forecast_cases(korea, horizon = 14, to = as.Date("2022-03-27"))
#' daily
#' plot(daily)
#'
#' # Two weekly totals
#' forecast_cases(korea, horizon = 2, period = 7)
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
