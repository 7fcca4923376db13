# A smooth fit beyond its data, where R stays at its last value or changes as a
# scenario says.

#' The infections of each day, from time 0 to a day after the data
#' @param fit A smooth fit, or one of its series.
#' @param days Whole number: the last day.
#' @param r Numeric vector: R on each day after the data, or on all of them.
#' @param generation Numeric vector: probabilities from lag 0.
#' @noRd
project_infections <- function(fit, days, r,
                               generation = fit$lags$generation$p) {
  now <- key_days(fit)[["now"]]
  lags <- length(generation) - 1
  # Days before time 0 repeat the first, and those after the data the last.
  padded <- function(x) x[pmin(c(rep(1, lags), seq_len(days)), length(x))]
  infections <- padded(exp(fit$posterior$infections$mean))
  imported <- fit$task$imported
  imported <- padded(if (length(imported) > 0) imported else 0)
  r <- rep_len(r, days - now)
  # Infections on the same day stand on both sides of the renewal equation.
  gain <- r / pmax(1 - r * generation[1], 0.05)
  for (ahead in seq_along(r)) {
    back <- lags + now + ahead - 0:lags
    infections[back[1]] <- 0
    force <- sum(generation * (infections[back] + imported[back]))
    infections[back[1]] <- min(max(gain[ahead] * force, 1e-100), 1e100)
  }
  infections[lags + seq_len(days)]
}

#' The sums of weights times earlier values; those before the first equal it
#' @param weights Numeric vector, from lag 0.
#' @param values Numeric vector, by day.
#' @noRd
lagged_sums <- function(weights, values) {
  lags <- length(weights) - 1
  sums <- stats::filter(c(rep(values[1], lags), values), weights, sides = 1)
  sums[lags + seq_along(values)]
}

#' The log of each day's expected reports, at the last day's share reported
#' @inheritParams project_infections
#' @param infections Numeric vector from `project_infections()`.
#' @noRd
project_arrivals <- function(fit, infections) {
  known <- fit$posterior$arrivals$mean
  now <- length(known)
  logs <- log(lagged_sums(fit$lags$reports, infections))
  c(known, logs[-seq_len(now)] - logs[now] + known[now])
}

#' The posterior's daily series, carried on to a day if that is after the data
#'
#' Log R walks at random from its last value. A lasting error in it adds itself
#' to log infections once in each generation.
#' @inheritParams project_infections
#' @noRd
posterior_until <- function(fit, days) {
  posterior <- fit$posterior
  now <- key_days(fit)[["now"]]
  if (days <= now) {
    return(posterior)
  }
  ahead <- seq_len(days - now)
  log_r <- posterior$reproduction
  step <- posterior$weekly_drift^2 / 7
  walk <- function(sd) c(sd, sqrt(sd[now]^2 + step * ahead))
  generations <- ahead / fit$lags$generation$mean
  infections <- project_infections(fit, days, exp(log_r$mean[now]))
  sd <- posterior$infections$sd
  sd <- c(sd, pmin(sqrt(
    (sd[now] + growth_sd(posterior)[now] * generations)^2 +
      step * cumsum(generations^2)
  ), 30))
  delayed <- lagged_sums(proportions(fit$lags$reports), sd)
  known <- posterior$arrivals$sd
  list(
    reproduction = list(
      mean = log_r$mean[pmin(seq_len(days), now)], sd = walk(log_r$sd)
    ),
    growth_sd = walk(growth_sd(posterior)),
    infections = list(mean = log(infections), sd = sd),
    arrivals = list(mean = project_arrivals(fit, infections), sd = c(
      known, known[now] + pmax(delayed[now + ahead] - delayed[now], 0)
    ))
  )
}

#' @export
observed_series.sir_smooth <- function(fit) { # nolint: object_name_linter.
  if (is.null(fit[["series"]])) {
    return(stats::setNames(list(fit$data), fit$settings[["observe"]]))
  }
  fit$data
}

#' @export
expected_reports.sir_smooth <- function(fit, grid, # nolint: object_name_linter.
                                        series = 1L, scenario = NULL) {
  one <- choose_series(fit)[[series]]
  days <- max(ceiling(max(grid$to) - 1e-9), key_days(fit)[["now"]])
  arrivals <- posterior_until(one, days)$arrivals
  band <- count_band(one, arrivals, grid, 2 * stats::pnorm(1) - 1, TRUE)
  tested <- if (is.null(one$problem[["trials"]])) 1 else report_trials(one, 0)
  c(
    list(mean = tested * band[, 1], sd = log(band[, 3] / band[, 2]) / 2),
    if (!is.null(scenario)) scenario_effect(one, grid, days, scenario)
  )
}

#' The log of the factor by which a scenario changes reports, and its error
#' @inheritParams project_infections
#' @inheritParams expected_reports
#' @noRd
scenario_effect <- function(fit, grid, days, scenario) {
  check_smooth_scenario(fit, scenario)
  now <- key_days(fit)[["now"]]
  # Each day has the mean of the multipliers that hold during it.
  ends <- now:days
  multiplier <- 1 + diff(c(
    pmax(outer(ends, scenario$from, "-"), 0) %*%
      diff(c(1, scenario$transmission))
  ))
  effect <- function(log_r, generation = fit$lags$generation$p) {
    reports <- function(r) {
      infections <- project_infections(fit, days, r, generation)
      mean <- project_arrivals(fit, infections)
      count_band(fit, list(mean = mean, sd = 0 * mean), grid, 0.5, FALSE)[, 1]
    }
    log(reports(exp(log_r) * multiplier) / reports(exp(log_r)))
  }
  log_r <- fit$posterior$reproduction$mean[now]
  main <- effect(log_r)
  variance <- (effect(log_r + growth_sd(fit$posterior)[now]) - main)^2
  # With another generation time, the same growth has another R.
  generation <- fit$lags$generation
  rate <- min(growth_of(log_r, generation), 1)
  for (mean in fit$settings[["priors"]]$generation_time) {
    p <- rescale_distribution(generation, mean, "generation_time")$p
    other <- effect(-log(sum(p * exp(-rate * (seq_along(p) - 1)))), p)
    variance <- variance + (other - main)^2 / stats::qnorm(0.975)^2 / 2
  }
  list(effect = main, effect_sd = sqrt(variance))
}

#' Check that a smooth fit can tell what a scenario would do
#' @inheritParams scenario_effect
#' @noRd
check_smooth_scenario <- function(fit, scenario) {
  others <- setdiff(names(scenario), c("from", "transmission"))
  if (length(others) > 0) {
    sir_abort("argument", c(
      "A smooth fit has no parameter {.val {others}} for the {.arg scenario} to
       change.",
      i = "Give a multiplier of R, as in {.code transmission = 0.7}."
    ))
  }
  if (!fit$lags$known) {
    sir_abort("argument", c(
      "What a change in transmission does depends on the generation time, and
       this fit does not know it.",
      i = "Refit with the disease's own, as in
           {.code generation_time = c(mean = 5, sd = 2.5)}."
    ))
  }
}
