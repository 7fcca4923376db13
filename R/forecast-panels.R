# Which groups are forecast together. A panel is a list: `histories` that share
# their `now`, the indices of those `wanted`, and of those whose past forecasts
# are `judged`.

# The most groups that end at another time, and still inform a panel.
max_panel_peers <- 50

# The most groups on whose past the filter and the regression are compared.
max_panel_judged <- 32

#' The panels that forecast some groups
#' @param cases A cases object.
#' @param histories List: the usable histories of `cases`.
#' @param plan List from `forecast_plan()`.
#' @param wanted Logical vector along `histories`.
#' @noRd
case_panels <- function(cases, histories, plan,
                        wanted = rep(TRUE, length(histories))) {
  stopped <- lengths(lapply(histories, `[[`, "stopped")) > 0
  alone <- stopped | !plan$pool
  ends <- vapply(histories, history_end, 1)
  together <- lapply(unique(ends[wanted & !alone]), function(end) {
    members <- which(ends == end & !alone)
    others <- utils::head(which(ends != end & !alone), max_panel_peers)
    peers <- peer_histories(cases, names(histories)[others], end, plan)
    new_panel(histories[members], which(wanted[members]), peers)
  })
  apart <- lapply(which(wanted & alone), function(i) new_panel(histories[i]))
  unname(c(together, apart))
}

#' Make a panel
#' @param members List of histories that end together.
#' @param wanted Integer vector: the members to forecast.
#' @param peers List of histories that only inform them.
#' @noRd
new_panel <- function(members, wanted = 1, peers = NULL) {
  n <- length(members)
  list(
    histories = c(members, peers), wanted = wanted,
    judged = round(seq(1, n, length.out = min(n, max_panel_judged)))
  )
}

#' The instant at which a history ends, on the clock that all groups share
#' @inheritParams is_usable_history
#' @noRd
history_end <- function(history) {
  round(as.double(history$origin) + history$now, 6)
}

#' Other groups' histories as they were at an instant
#'
#' The data are cut before faults are repaired, since a repair looks both ways.
#' @inheritParams case_panels
#' @param groups Character vector.
#' @param end Number, as from `history_end()`.
#' @noRd
peer_histories <- function(cases, groups, end, plan) {
  if (length(groups) == 0) {
    return(NULL)
  }
  rows <- which(cases$group %in% groups)
  rows <- rows[period_ends(cases, cases$time[rows]) <= end + 1e-6]
  if (length(rows) == 0) {
    return(NULL)
  }
  peers <- lapply(case_histories(cases[rows, ]), function(history) {
    history$now <- end - as.double(history$origin)
    history
  })
  Filter(function(history) is_usable_history(history, plan), peers)
}

#' The regression's view of a panel: how many steps it reads and looks ahead
#'
#' For one series with no earlier year it would add nothing to the filter, so it
#' looks no steps ahead.
#' @param panel List from `new_panel()`.
#' @inheritParams case_panels
#' @noRd
panel_reach <- function(panel, plan) {
  span <- max(vapply(panel$histories, function(x) x$now - x$from[1], 1))
  back <- min(floor(span / plan$step + 0.6), max_regression_steps)
  year <- if (plan$day == 1) 365.25 / plan$step else 0
  seasonal <- year > 0 && back > year
  useful <- back >= 3 && (seasonal || length(panel$histories) > 1)
  needed <- ceiling(plan$horizon * plan$period / plan$step)
  ahead <- max(4, if (seasonal) min(needed, floor(year / 2)))
  list(back = back, ahead = if (useful) ahead else 0, year = year)
}

#' Forecast the groups that are wanted in some panels
#'
#' All their filters run in one call, so that threads can share them.
#' @param panels List of results of `new_panel()`.
#' @inheritParams case_panels
#' @return A list for `total_quantiles()`, with each wanted history's horizons
#'   in turn. `group` and `silent` have an element for each such history.
#' @noRd
forecast_panels <- function(panels, plan) {
  if (plan$level && plan$period != plan$spacing) {
    return(forecast_levels(panels, plan))
  }
  panels <- lapply(panels, prepare_panel, plan)
  inputs <- lapply(panels, function(panel) panel$inputs[panel$filtered])
  filters <- run_filters(do.call(c, inputs), plan)
  before <- cumsum(lengths(inputs)) - lengths(inputs)
  totals <- Map(function(panel, before) {
    own <- take_columns(filters, before + seq_along(panel$filtered))
    panel_totals(panel, own, plan)
  }, panels, before)
  lapply(stats::setNames(nm = names(totals[[1]])), function(name) {
    unlist(lapply(totals, `[[`, name), use.names = FALSE)
  })
}

#' The same for levels, which are read at the end of each period
#' @inheritParams forecast_panels
#' @noRd
forecast_levels <- function(panels, plan) {
  history <- panels[[1]]$histories[[1]]
  at <- (forecast_bounds(history, plan)[-1] - history$now) / plan$spacing
  each <- max(ceiling(at), 2)
  plan[c("period", "horizon", "calendar", "sundays")] <-
    list(plan$spacing, each, NULL, FALSE)
  totals <- forecast_panels(panels, plan)
  weights <- pmax(1 - abs(outer(pmax(at, 1), seq_len(each), "-")), 0)
  for (name in c("location", "scale")) {
    totals[[name]] <- as.vector(weights %*% matrix(totals[[name]], each))
  }
  for (name in c("case", "whole")) {
    totals[[name]] <- rep(matrix(totals[[name]], each)[1, ], each = length(at))
  }
  totals
}

#' Add to a panel its `reach`, its `inputs`, and which of them are `filtered`
#' @inheritParams panel_reach
#' @noRd
prepare_panel <- function(panel, plan) {
  panel$reach <- panel_reach(panel, plan)
  panel$inputs <- Map(
    filter_input, panel$histories, list(plan), panel$reach$ahead,
    seq_along(panel$histories) %in% panel$judged
  )
  panel$filtered <- union(panel$wanted, panel$judged)
  panel
}

#' Some columns of every matrix in a list, and those elements of every vector
#' @param x List, perhaps of lists.
#' @param columns Integer vector.
#' @noRd
take_columns <- function(x, columns) {
  rapply(x, function(x) {
    if (is.matrix(x)) x[, columns, drop = FALSE] else x[columns]
  }, how = "replace")
}

#' The forecasts of a panel's wanted groups
#' @param panel List from `prepare_panel()`.
#' @param filters List from `run_filters()`, for the panel's filtered groups.
#' @inheritParams case_panels
#' @noRd
panel_totals <- function(panel, filters, plan) {
  own <- take_columns(filters, seq_along(panel$wanted))
  inputs <- panel$inputs[panel$wanted]
  totals <- own$totals
  if (panel$reach$ahead > 0) {
    steps <- step_table(panel, run_regression(panel, filters, plan), own$steps)
    totals <- revise_totals(totals, steps, inputs[[1]], plan)
  }
  if (!is.null(plan$holidays)) totals <- with_holidays(totals, inputs)
  each <- function(name, type) {
    rep(vapply(inputs, `[[`, type, name), each = plan$horizon)
  }
  c(totals, list(
    case = each("case", 1), whole = each("whole", TRUE),
    group = names(inputs) %||% "", silent = own$silent
  ))
}

#' Put the results of `forecast_panels()` in the order of some groups
#' @param totals List from `forecast_panels()`.
#' @param groups Character vector, or `NULL` for ungrouped data.
#' @noRd
reorder_totals <- function(totals, groups) {
  order <- match(groups %||% "", totals$group)
  lapply(totals, function(x) {
    as.vector(matrix(x, ncol = length(order))[, order])
  })
}
