# From histories of reports to quantiles, through the filters in src/forecast.

# Chosen by inst/bench/forecast-constants.R. `Settings` in
# src/forecast/filter.h gives their meanings and units.
forecast_constants <- c(
  waning = 0.0081, reserve = 3.5, reserve_ratio = 13, reversion = 0.02,
  drift = 0.0097, trend = 0.0067, trend_days = 6.8, burst = 0.027,
  burst_days = 3, change_ratio = 2.4, effort = 0.2, effort_days = 30,
  backlog = 0.061, noise = 0.17, weekday = 0.97, weekday_drift = 0.046,
  weak_weekday = 0.033, noise_ratio = 2.7, memory = 12, temper = 0.64,
  weekly_temper = 2.7, noise_penalty = 0.09, weekday_penalty = 0.37,
  depletion_penalty = 1.1, spread = 0.76, weekly_spread = 0.87
)

# The recovery rate, per day. Counts hardly tell it from the speed at which
# transmission changes, so it is set at a value usual in respiratory disease.
forecast_gamma <- 0.25

# The degrees of freedom of the Student's t that the log of a total follows.
forecast_tails <- 4

#' The settings of each filter in the bank
#'
#' The bank crosses four levels of reporting noise, three speeds of change in
#' transmission, three sizes of the population at risk, and weak or strong
#' effects of the weekday.
#' @param constants Named numeric vector like `forecast_constants`.
#' @param weekdays Logical: do reports follow a weekly cycle?
#' @return A data frame with a row for each filter.
#' @noRd
filter_bank <- function(constants, weekdays = TRUE) {
  k <- as.list(constants)
  grid <- expand.grid(
    noise = k$noise_ratio^(-1.5:1.5), change = k$change_ratio^(-1:1),
    reserve = k$reserve_ratio^(-1:1),
    weekday = if (weekdays) c(k$weak_weekday, 1) else 0
  )
  data.frame(
    gamma = forecast_gamma,
    k[c("waning", "trend_days", "burst_days", "effort_days")],
    reserve = k$reserve * grid$reserve,
    reversion = k$reversion * sqrt(grid$change),
    drift = k$drift * grid$change,
    trend = k$trend * grid$change,
    burst = k$burst * grid$change,
    effort = k$effort * grid$noise,
    backlog = k$backlog * grid$noise,
    noise = k$noise * grid$noise,
    weekday = k$weekday * grid$weekday * sqrt(grid$noise),
    weekday_drift = k$weekday_drift * grid$weekday * grid$noise,
    log_prior = -k$noise_penalty * log(grid$noise) -
      k$weekday_penalty * grid$weekday -
      k$depletion_penalty * (grid$reserve < 1)
  )
}

#' The days that the filters treat as one day
#'
#' The constants suit daily to monthly reports. Times in other units, such as
#' years or seconds, are stretched into that range.
#' @param spacing Number: the usual time between reports.
#' @noRd
filter_day <- function(spacing) {
  spacing / min(max(spacing, 1), 31)
}

#' A constant that has one value for daily reports and one for weekly
#' @inheritParams filter_bank
#' @param name String: the name of the daily value.
#' @param days Number, at least 1: the usual days between reports.
#' @noRd
for_spacing <- function(constants, name, days) {
  share <- log(min(days, 7), 7)
  constants[[name]]^(1 - share) * constants[[paste0("weekly_", name)]]^share
}

#' The amount that the filters treat as one case
#'
#' Rates and averages have no Poisson noise to speak of, so their unit is tiny.
#' @param y Numeric vector of reports, none negative.
#' @noRd
filter_case <- function(y) {
  if (all(y == round(y))) {
    return(max(1, ceiling(max(y) / 1e12)))
  }
  max(y / 1e9, .Machine$double.xmin)
}

#' The location and scale of the log of each future total
#' @param histories List: each has `from`, `to`, `y` and `now`.
#' @param horizon,period Numbers: how many totals, and the days in each.
#' @param spacing Number: the usual days between reports.
#' @param threads Integer.
#' @inheritParams filter_bank
#' @return A list of vectors, with an element for each history and horizon:
#'   `location` and `scale` of Student's t, in units of `case`. `silent` has,
#'   for each history, the recent zeros that were taken as days with no report.
#' @noRd
filter_histories <- function(histories, horizon, period, spacing, threads,
                             constants = forecast_constants) {
  day <- filter_day(spacing)
  case <- vapply(histories, function(history) filter_case(history$y), 1)
  scaled <- Map(function(history, case) {
    list(
      from = history$from / day, to = history$to / day, y = history$y / case,
      now = history$now / day
    )
  }, histories, case)
  moments <- cpp_forecast(
    scaled, horizon, period / day, spacing == 1,
    filter_bank(constants, weekdays = day == 1 && spacing < 7),
    constants[["memory"]],
    for_spacing(constants, "temper", spacing / day), threads
  )
  # Linearised variances grow without limit where the true ones cannot.
  sd <- 2 * tanh(sqrt(moments$variance) / 2)
  list(
    location = moments$mean,
    scale = for_spacing(constants, "spread", spacing / day) * sd,
    case = rep(unname(case), each = horizon), silent = moments$silent
  )
}

#' Quantiles of a Poisson count whose log mean follows Student's t
#'
#' Each source of noise is taken to its own quantile, at a normal score in
#' proportion to its standard deviation. That is exact when either dominates.
#' @param totals List from `filter_histories()`.
#' @param levels Numeric vector of probabilities.
#' @return A matrix with a row for each total and a column for each level.
#' @noRd
total_quantiles <- function(totals, levels) {
  odds <- totals$scale^2 * (exp(totals$location) + 1)
  score <- function(share) stats::pnorm(sqrt(share) %o% stats::qnorm(levels))
  shift <- sqrt(odds / (1 + odds)) %o% stats::qt(levels, forecast_tails)
  mean <- exp(totals$location + pmin(totals$scale * shift, 20))
  totals$case * stats::qpois(score(1 / (1 + odds)), mean)
}
