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
#' For rates and averages it is no more than the least positive value, and small
#' enough for Poisson noise to explain about half of the roughness: the third
#' differences of a Poisson count's square root have a median square of 2.3.
#' @param y Numeric vector of reports, none negative.
#' @noRd
filter_case <- function(y) {
  if (all(y == round(y))) {
    return(max(1, ceiling(max(y) / 1e12)))
  }
  # The longer lag passes over the weekly cycle of daily reports.
  roughness <- vapply(c(1, 7), function(lag) {
    stats::median(diff(sqrt(y), lag, differences = 3)^2)
  }, 1)
  case <- min(y[y > 0], 0.21 * roughness, na.rm = TRUE)
  max(case, max(y) / 1e9, .Machine$double.xmin)
}

#' The shares of a history's reports, and the usual size of their errors
#'
#' A few gross revisions make most of an estimated share's sd: at the influenza
#' hubs the usual error is under half of it, so the sd is halved. A share above
#' 1 is shrunk towards 1 by one sd on the log scale.
#' @inheritParams filter_input
#' @noRd
filter_shares <- function(history) {
  share <- as.double(history[["share"]])
  sd <- as.double(history[["share_sd"]] %||% (0 * share))
  list(share = pmin(share, pmax(share * exp(-sd), 1)), sd = sd / 2)
}

#' A history in the filters' units of time and of cases
#' @param history List with `from`, `to`, `y` and `now`, and perhaps shares.
#' @param plan List from `forecast_plan()`.
#' @param steps Integer: how many steps the regression looks ahead, if any.
#' @param judged Logical: are forecasts from earlier steps needed too?
#' @noRd
filter_input <- function(history, plan, steps = 0, judged = FALSE) {
  case <- filter_case(history$y)
  whole <- all(history$y == round(history$y))
  history[c("share", "share_sd")] <- filter_shares(history)
  bounds <- forecast_bounds(history, plan)
  history <- allow_for_holidays(history, bounds, plan)
  list(
    from = history$from / plan$day, to = history$to / plan$day,
    y = history$y / case, now = history$now / plan$day,
    share = history$share, share_sd = history$share_sd,
    bounds = bounds / plan$day, steps = steps, judged = judged, case = case,
    whole = whole, holidays = history$holidays
  )
}

#' Run the bank of filters
#' @param inputs List of results of `filter_input()`.
#' @inheritParams filter_input
#' @inheritParams filter_bank
#' @return A list. `totals` is for the plan's periods and `steps` for the
#'   regression's; each has the matrices `location` and `scale` of Student's t
#'   for a log total, with a column for each input. `hindcasts` has the
#'   forecasts from earlier steps, and `silent` the recent zeros that were taken
#'   as days with no report.
#' @noRd
run_filters <- function(inputs, plan, constants = forecast_constants) {
  days <- plan$spacing / plan$day
  out <- cpp_forecast(
    inputs, plan$step / plan$day, plan$spacing == 1 && !plan$level,
    filter_bank(constants, weekdays = plan$day == 1 && days < 7),
    constants[["memory"]], for_spacing(constants, "temper", days), plan$threads
  )
  for (name in c("totals", "steps")) {
    # Linearised variances grow without limit where the true ones cannot.
    sd <- 2 * tanh(sqrt(out[[name]]$variance) / 2)
    out[[name]] <- list(
      location = out[[name]]$mean,
      scale = for_spacing(constants, "spread", days) * sd
    )
  }
  out
}

#' Quantiles of a Poisson count whose log mean follows Student's t
#'
#' Each source of noise is taken to its own quantile, at a normal score in
#' proportion to its standard deviation. That is exact when either dominates.
#' @param totals List of vectors along the totals: `location` and `scale`, in
#'   units of `case`, and perhaps whether the values are `whole`.
#' @param levels Numeric vector of probabilities.
#' @return A matrix with a row for each total and a column for each level.
#' @noRd
total_quantiles <- function(totals, levels) {
  odds <- totals$scale^2 * (exp(totals$location) + 1)
  shift <- sqrt(odds / (1 + odds)) %o% stats::qt(levels, forecast_tails)
  mean <- exp(totals$location + pmin(totals$scale * shift, 20))
  z <- sqrt(1 / (1 + odds)) %o% stats::qnorm(levels)
  # Rates take any value, so they get the square root's normal approximation.
  count <- pmax(sqrt(mean) + z / 2, 0)^2 * (mean > 0)
  whole <- totals[["whole"]] %||% TRUE
  count[whole, ] <- stats::qpois(stats::pnorm(z[whole, ]), mean[whole, ])
  totals$case * count
}
