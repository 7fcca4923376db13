# What other groups and earlier years add to the filter's forecast, through the
# regression in src/forecast. inst/bench/forecast-regression.R chose the prior
# and the constants, on forecast dates before July 2024.

# The prior of each coefficient: its mean one and four steps ahead, and its sd
# one step ahead. `Predictors` in src/forecast/predictors.h defines the rows.
regression_prior <- rbind(
  growth_1 = c(first = 0.19, fourth = 0.73, sd = 0.13),
  growth_2 = c(0.17, 0.53, 0.062),
  growth_3 = c(0.0098, 0.14, 0.047),
  noisy_month = c(0.21, 1.2, 0.1),
  small_count = c(1, 3.6, 0.12),
  half_year = c(-0.023, -0.13, 0.007),
  below_record = c(0.0019, 0.032, 0.0028),
  pace_squared = c(-0.12, -0.39, 0.02),
  pace_height = c(0.0015, -0.14, 0.032),
  shared_1 = c(0.57, 2.4, 0.095),
  shared_2 = c(-0.036, 0.21, 0.083),
  gap_growth = c(0.21, 0.64, 0.056),
  gap_half_year = c(0.036, 0.14, 0.031),
  noisy_gap_growth = c(0.81, 1.2, 0.082),
  noisy_gap_fortnight = c(0.88, 2.7, 0.22),
  noisy_gap_month = c(0.33, 1.7, 0.13),
  noisy_gap_half_year = c(0.25, 0.53, 0.066),
  season_ahead = c(0.62, 0.61, 0.078),
  season_behind = c(-0.0034, -0.49, 0.11),
  season_level = c(0.043, 0.32, 0.016),
  holiday = c(0.66, 2, 0.38)
)

# `blend_weight()` and `blend_scale()` give their meanings.
blend_constants <- c(
  odds = 0.96, coherence = 0.15, season = 3.4, daily = -1.3, near = 0.084,
  daily_near = -2.2, pace = 0.036, patience = 40, filter_record = 0.5,
  alone = -0.5, base = 0.023, power = 1.1, excess = 0.76, chance = 1.7,
  gap = 0.075, all = 0.84, own = 0.023, recent = 0.51, trust = 0.84,
  daily_trust = 0.035
)

# The most steps of history that the regression reads: ten years of weeks.
max_regression_steps <- 522

#' The prior for each number of steps ahead
#' @param ahead Integer: the most steps.
#' @param prior Matrix like `regression_prior`.
#' @return A list of the matrices `mean` and `sd`, with a column for each step.
#' @noRd
prior_by_step <- function(ahead, prior = regression_prior) {
  steps <- seq_len(ahead)
  later <- (pmin(steps, 4) - 1) / 3
  list(
    mean = prior[, "first"] %o% (1 - later) + prior[, "fourth"] %o% later,
    sd = prior[, "sd"] %o% steps^0.7
  )
}

#' Run the regression on a panel
#' @inheritParams panel_totals
#' @inheritParams prior_by_step
#' @noRd
run_regression <- function(panel, filters, plan, prior = regression_prior) {
  hindcasts <- matrix(NA_real_, nrow(filters$hindcasts), length(panel$inputs))
  hindcasts[, panel$judged] <-
    filters$hindcasts[, match(panel$judged, panel$filtered)]
  prior <- prior_by_step(panel$reach$ahead, prior)
  daily <- plan$spacing == 1 && !plan$level
  out <- cpp_regress(
    panel$inputs, hindcasts, daily, plan$step / plan$day, panel$reach$back,
    panel$reach$year, prior$mean, prior$sd
  )
  c(out, daily = daily)
}

#' All that is known of each wanted group and step ahead
#' @inheritParams panel_totals
#' @param regression List from `run_regression()`.
#' @param filter List: the `steps` of `run_filters()`, for the wanted groups.
#' @return A list of vectors, with each group's steps in turn. `filter` and
#'   `regression` are the two forecasts of log(1 + total).
#' @noRd
step_table <- function(panel, regression, filter) {
  wanted <- panel$wanted
  steps <- seq_len(panel$reach$ahead)
  n <- length(steps) * length(wanted)
  by_step <- function(name) {
    as.vector(do.call(rbind, lapply(regression$ahead, function(x) {
      x[[name]][wanted]
    })))
  }
  groups <- lapply(regression$groups, function(x) {
    rep(x[wanted], each = length(steps))
  })
  record <- cbind(
    do.call(rbind, regression$records),
    all = vapply(regression$ahead, `[[`, 1, "all")
  )
  record <- lapply(asplit(record, 2), rep_len, n)
  location <- as.vector(filter$location[steps, ])
  c(groups, record, list(
    ahead = rep_len(steps, n), daily = rep(regression$daily, n),
    location = location, scale = as.vector(filter$scale[steps, ]),
    filter = log1p(exp(location)),
    regression = groups$level + by_step("change"), own = by_step("own"),
    recent = rep(regression$ahead[[1]]$recent[wanted], each = length(steps))
  ))
}

#' How far the regression applies to each group, from 0 to 1
#'
#' It knows nothing of groups that have had almost no cases lately, or no
#' report in the last three steps.
#' @param steps List from `step_table()`.
#' @noRd
regression_scope <- function(steps) {
  active <- pmin(pmax((0.5 - steps$chance) / 0.15, 0), 1)
  active * (steps$unseen < 3 & !is.na(steps$regression))
}

#' The regression's weight against the filter
#'
#' Its prior is higher where groups move together and seasons repeat, and lower
#' for the first steps of daily data, whose last days only the filter sees. The
#' weight moves from there to the least-squares weight of the recent past.
#' @inheritParams regression_scope
#' @param k List like `blend_constants`.
#' @noRd
blend_weight <- function(steps, k) {
  prior <- stats::plogis(
    k$odds + k$coherence * steps$coherence + k$season * steps$season +
      (k$near + k$daily_near * steps$daily) / steps$ahead +
      (k$daily + k$alone * (steps$coherence == 0)) * steps$daily
  )
  squares <- steps$error_error - steps$error_gap + steps$gap_gap / 4
  strength <- k$patience * (squares + 1e-9) / (steps$contests + 1e-9)
  weight <- (steps$error_gap + strength * prior) / (steps$gap_gap + strength)
  pmin(pmax(weight, 0), 1)
}

#' The scale of Student's t for the log of a step's mean
#'
#' Its square is a mean of the filter's, corrected by its past errors, and the
#' regression's. That is set by the group's noise, the change that is forecast,
#' the gap between the two forecasts, and past errors: all groups', the group's
#' own, and its most recent.
#' @inheritParams blend_weight
#' @param scope Numeric vector from `regression_scope()`.
#' @noRd
blend_scale <- function(steps, scope, k) {
  variance <- k$base * (steps$ahead + steps$unseen)^k$power +
    k$excess * (steps$noise - steps$chance) + k$chance * steps$chance
  record <- steps$all^k$all * steps$own^k$own * steps$recent^k$recent
  gap <- steps$regression - steps$filter
  pace <- steps$regression - steps$level
  variance <- variance * record^2 + k$gap * gap^2 + k$pace * pace^2
  trust <- scope * ifelse(steps$daily, k$daily_trust, k$trust)
  filter <- steps$scale * steps$filter_errors^(scope * k$filter_record)
  sqrt((1 - trust) * filter^2 + trust * variance)
}

#' The `location` and `scale` of each step, from the filter and the regression
#' @inheritParams regression_scope
#' @param constants Named numeric vector like `blend_constants`.
#' @noRd
blend_steps <- function(steps, constants = blend_constants) {
  k <- as.list(constants)
  scope <- regression_scope(steps)
  steps$regression[scope == 0] <- steps$filter[scope == 0]
  weight <- scope * blend_weight(steps, k)
  level <- steps$filter + weight * (steps$regression - steps$filter)
  # The regression can predict fewer than no cases, but the mean stays positive.
  mean <- pmax(expm1(level), exp(steps$location) * pmin(1 - weight / 2, 0.1))
  list(location = log(mean), scale = blend_scale(steps, scope, k))
}

#' Carry the regression's revision of the steps over to the user's periods
#'
#' The filter keeps its shape within a step, such as the weekly cycle.
#' @param totals List: the `totals` of `run_filters()`, for the wanted groups.
#' @inheritParams regression_scope
#' @param input List from `filter_input()`, for any of the groups.
#' @param plan List from `forecast_plan()`.
#' @noRd
revise_totals <- function(totals, steps, input, plan) {
  ahead <- max(steps$ahead)
  bounds <- (input$bounds - input$now) * plan$day / plan$step
  # Step k is centred at k - 1/2. Step 0, which is known, needs no revision.
  at <- pmin((bounds[-1] + bounds[-length(bounds)] + 1) / 2, ahead)
  weights <- pmax(1 - abs(outer(at, seq_len(ahead), "-")), 0)
  carry <- function(x) weights %*% matrix(x, ahead)
  blend <- blend_steps(steps)
  variance <- totals$scale^2
  # A period with less variance than its step gets less of the revision.
  share <- pmin(variance / carry(steps$scale^2), 1)
  list(
    location = totals$location + carry(blend$location - steps$location),
    scale = sqrt(variance + share * carry(blend$scale^2 - steps$scale^2))
  )
}
