# The user's own forecasters in a backtest.

#' Check for `NULL` or a list of functions, each with a name of its own
#' @inheritParams backtest
#' @param fitted Logical: is a fit scored too?
#' @noRd
check_forecasters <- function(forecasters, fitted = FALSE) {
  if (is.null(forecasters)) {
    return(NULL)
  }
  if (!is.list(forecasters) || !all(vapply(forecasters, is.function, TRUE))) {
    reject_argument(
      forecasters, "forecasters", "a list of functions, as in list(mine = f)"
    )
  }
  taken <- c("", "sir", if (fitted) "fit", baseline_models)
  if (anyDuplicated(c(taken, rlang::names2(forecasters)))) {
    sir_abort("argument", c(
      "Each of {.arg forecasters} needs a name of its own.",
      i = "{.val {taken[-1]}} are taken."
    ))
  }
  forecasters
}

#' Each forecaster's matrix of quantiles, in a named list
#' @param views List of results of `view_origin()`.
#' @param plan List from `forecast_plan()`, with `forecasters`.
#' @noRd
run_forecasters <- function(views, plan) {
  lapply(stats::setNames(nm = names(plan$forecasters)), function(name) {
    do.call(rbind, lapply(views, function(view) {
      rows <- length(view$histories) * plan$horizon
      blank <- matrix(0, rows, length(plan$levels))
      wanted <- quantile_table(view$histories, blank, plan)
      forecaster_quantiles(name, view, wanted, plan)
    }))
  })
}

#' Call a forecaster, and say where if it fails
#' @param name String: the forecaster's.
#' @param view List from `view_origin()`.
#' @inheritParams run_forecasters
#' @noRd
call_forecaster <- function(name, view, plan) {
  period <- plan$calendar %||% if (plan$sundays) "mmwr_week" else plan$period
  reach <- if (is.null(plan[["last"]])) "horizon" else "last"
  run <- function(f, x) {
    do.call("f", c(list(quote(x)), plan[reach], list(
      period = period, quantile_levels = plan$levels
    )))
  }
  withCallingHandlers(
    {
      out <- run(plan$forecasters[[name]], view$cases)
      fitted <- reach == "horizon" && inherits(out, c("sir_fit", "sir_fits"))
      if (fitted) run(forecast_cases, out) else out
    },
    error = function(error) {
      sir_abort("forecaster", c(
        "Forecaster {.val {name}} failed at origin {format(view$origin[1])}.",
        i = "It is called with the cases, {.arg {reach}}, {.arg period} and
             {.arg quantile_levels}."
      ), parent = error)
    }
  )
}

#' A forecaster's table as a matrix like that of `total_quantiles()`
#' @param wanted Data frame: the rows that it must have.
#' @inheritParams call_forecaster
#' @noRd
forecaster_quantiles <- function(name, view, wanted, plan) {
  table <- call_forecaster(name, view, plan)
  columns <- setdiff(names(wanted), "time")
  key <- function(x) {
    paste(x[["group"]], x$horizon, round(x$quantile_level, 10))
  }
  predicted <- if (is.data.frame(table) && all(columns %in% names(table)) &&
                     is.numeric(table$quantile_level)) {
    table <- as.data.frame(table)[columns]
    keys <- key(table)
    if (!anyDuplicated(keys)) table$predicted[match(key(wanted), keys)]
  }
  if (!is.numeric(predicted) || !all(is.finite(predicted) & predicted >= 0)) {
    sir_abort("forecaster", c(
      "Forecaster {.val {name}} gave no full forecast at origin
       {format(view$origin[1])}.",
      i = "Return a data frame with {.field {columns}}: one finite value, not
           below zero, for each period and level."
    ))
  }
  matrix(predicted, ncol = length(plan$levels), byrow = TRUE)
}
