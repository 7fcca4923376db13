# The table of a forecast: its periods, their labels, and the totals before it.

#' Make a forecast from a matrix of quantiles
#' @inheritParams quantile_table
#' @param ... Further attributes: the `basis` in words; or a `scenario`, and the
#'   `baseline` forecast without it.
#' @noRd
new_forecast <- function(histories, quantiles, plan, ...) {
  structure(
    quantile_table(histories, quantiles, plan),
    class = c("sir_forecast", "data.frame"), period = plan$period,
    calendar = plan$calendar, level = plan$level, series = plan$series,
    recent = recent_totals(histories, plan), ...
  )
}

#' A table with the class and attributes of a forecast
#' @param table Data frame.
#' @param forecast A `sir_forecast`.
#' @noRd
like_forecast <- function(table, forecast) {
  kept <- setdiff(names(attributes(forecast)), c("names", "row.names"))
  attributes(table)[kept] <- attributes(forecast)[kept]
  table
}

#' The instants that bound periods, on a history's clock
#' @inheritParams is_usable_history
#' @param steps Integer vector: 0 is the start of the first period to be
#'   forecast, and 1 its end.
#' @noRd
forecast_bounds <- function(history, plan, steps = 0:plan$horizon) {
  origin <- history$origin
  end <- unclass(origin) + history$now
  if (is.null(plan$calendar)) {
    wait <- if (isTRUE(plan$sundays)) -weekday_number(ceiling(end)) %% 7 else 0
    return(history$now + wait + steps * plan$period)
  }
  period_bounds(list(time = origin), plan$calendar, steps, end) -
    unclass(origin)
}

#' The labels of periods, as a cases object would have them
#' @inheritParams keep_usable
#' @param steps Integer vector: 1 is the first period to be forecast.
#' @return A Date or numeric vector: each history's steps in turn.
#' @noRd
period_labels <- function(histories, steps, plan) {
  dated <- inherits(histories[[1]]$origin, "Date")
  labels <- unlist(lapply(histories, function(history) {
    # A level is dated by the day that its period ends with.
    unclass(history$origin) + if (isTRUE(plan$level)) {
      forecast_bounds(history, plan, steps) - dated * (plan$spacing >= 1)
    } else {
      forecast_bounds(history, plan, steps - dated)
    }
  }), use.names = FALSE)
  if (dated) .Date(labels) else labels
}

#' Forecasts as a long table
#' @inheritParams keep_usable
#' @param quantiles Matrix: a row for each history and horizon, and a column for
#'   each level.
#' @noRd
quantile_table <- function(histories, quantiles, plan) {
  steps <- seq_len(plan$horizon)
  keys <- list(
    group = rep(names(histories), each = plan$horizon),
    time = period_labels(histories, steps, plan),
    horizon = rep(steps, length(histories))
  )
  long_quantiles(keys[lengths(keys) > 0], quantiles, plan$levels)
}

#' A matrix of quantiles as a table with a row for each
#' @param keys List with `time`, `horizon` and perhaps `group`, along the rows.
#' @param quantiles Matrix with a column for each level.
#' @param levels Numeric vector of probabilities.
#' @noRd
long_quantiles <- function(keys, quantiles, levels) {
  keys <- keys[intersect(c("group", "time", "horizon"), names(keys))]
  list2DF(c(lapply(keys, rep, each = length(levels)), list(
    quantile_level = rep(levels, nrow(quantiles)),
    predicted = as.vector(t(quantiles))
  )))
}

#' The totals that lead up to a forecast, as they were reported
#' @inheritParams keep_usable
#' @return A data frame with `time`, `count` and perhaps `group`.
#' @noRd
recent_totals <- function(histories, plan) {
  days <- max(42 * plan$day, 8 * plan$spacing)
  steps <- -min(ceiling(max(days / plan$period, 3 * plan$horizon)), 1000):0
  counts <- lapply(histories, function(history) {
    bounds <- forecast_bounds(history, plan, c(steps[1] - 1, steps))
    days <- if (isTRUE(plan$level)) plan$spacing else diff(bounds)
    reported_totals(history$raw, bounds[-1], days, longest = Inf)
  })
  totals <- list2DF(list(
    time = period_labels(histories, steps, plan),
    count = unlist(counts, use.names = FALSE)
  ))
  totals$group <- rep(names(histories), each = length(steps))
  totals[!is.na(totals$count), ]
}
