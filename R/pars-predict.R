#' Predict prevalence from empirical parameters
#'
#' Runs the SIR model forward with the rates from [pars()], as Susyanto and
#' Arcede (2024) do for seven days after each 14-day window.
#'
#' The band spans the curves for the four pairs of limits of \eqn{\beta} and
#' \eqn{\gamma}, with negative rates taken as 0. It assumes that an extreme
#' day's rates last throughout, so it is wide and has no stated coverage.
#'
#' @param object A result of [pars()], or of [rolling_estimates()] with `pars`.
#'   For `autoplot()`, the predictions.
#' @param horizon Whole number: the days to predict.
#' @param start String: start the curve from the window's `"first"` or `"last"`
#'   observed day. The first reproduces the paper's error for the USA, but the
#'   last predicts better; see `vignette("susyanto-arcede")`.
#' @param ... Unused.
#' @return A data frame with `group` (if any), `origin` (the window's last day),
#'   `time`, `horizon`, and `estimate`, `conf.low` and `conf.high` for the
#'   infected fraction. `observed` is the fraction later observed, or `NA`, and
#'   `no_change` that on the origin. Windows that failed give no rows.
#'
#'   `glance()` scores the windows whose every day was observed and positive. It
#'   gives their number `windows`, the mean absolute percentage error `mape`,
#'   the same for no change from the origin, `mape_no_change`, and the band's
#'   `coverage`, all in percent. `autoplot()` and `plot()` show the predictions
#'   from a few origins.
#' @inherit pars references
#' @examples
#' rolled <- rolling_estimates(paper_data("usa"), pars, width = 14, step = 7)
#' predictions <- predict(rolled, horizon = 7, start = "last")
#' glance(predictions)
#' plot(predictions)
#' @export
predict.sir_pars <- function(object, horizon = 7, start = "first", ...) {
  check_no_dots(...)
  infected <- attr(object, "state")$I
  history <- data.frame(time = seq_along(infected), observed = infected)
  new_predictions(
    list(predict_window(object, history, length(infected), horizon, start)),
    history
  )
}

#' @rdname predict.sir_pars
#' @export
predict.sir_rolling <- function(object, horizon = 7, start = "first", ...) {
  check_no_dots(...)
  usable <- which(vapply(object$results, inherits, TRUE, "sir_pars"))
  history <- attr(object, "index")
  history$observed <- rolled_prevalence(attr(object, "columns"))
  if (length(usable) == 0 || is.null(history$observed)) {
    sir_abort("argument", c(
      "Predictions need windows of {.fn pars}, on data that hold {.field I}.",
      i = "For other estimators, see {.fn forecast_cases} and {.fn backtest}."
    ))
  }
  tables <- lapply(usable, function(k) {
    last <- attr(object, "last_rows")[k]
    predict_window(object$results[[k]], history, last, horizon, start)
  })
  new_predictions(tables, history)
}

#' The infected fractions among the data arguments that were rolled, or `NULL`
#' @param columns List from `rolling_columns()`.
#' @noRd
rolled_prevalence <- function(columns) {
  if (is.data.frame(columns[[1]])) {
    return(columns[[1]][["I"]])
  }
  positional <- is.null(names(columns)) && length(columns) == 3
  columns[[if (positional) 2 else "I"]]
}

#' Join the windows' predictions
#' @param tables List of data frames.
#' @param history Data frame of `time`, `observed` and perhaps `group`.
#' @noRd
new_predictions <- function(tables, history) {
  structure(
    do.call(rbind, tables), history = history,
    class = c("sir_predictions", "data.frame")
  )
}

#' One window's predictions, beside what was observed
#' @param estimate A result of `pars()`.
#' @param last Integer: the row of `history` on which the window ends.
#' @inheritParams new_predictions
#' @inheritParams predict.sir_pars
#' @noRd
predict_window <- function(estimate, history, last, horizon, start) {
  check_number(horizon, lower = 1, upper = 1e5, whole = TRUE)
  check_choice(start, c("first", "last"))
  origin <- history[last, ]
  time <- origin$time + seq_len(horizon)
  if (!is.null(origin$group)) {
    history <- history[history$group %in% origin$group, ]
  }
  data.frame(
    origin[rep(1, horizon), names(origin) == "group", drop = FALSE],
    origin = origin$time, time = time, horizon = seq_len(horizon),
    prevalence_band(estimate, horizon, start),
    observed = history$observed[match(time, history$time)],
    no_change = origin$observed, row.names = NULL
  )
}

#' The predicted curve, and the range of the curves at the rates' limits
#' @inheritParams predict_window
#' @noRd
prevalence_band <- function(estimate, horizon, start) {
  state <- attr(estimate, "state")
  n <- length(state$S)
  from <- if (start == "first") 1 else n
  rates <- tidy(estimate)
  limits <- c("conf.low", "conf.high")
  corners <- expand.grid(unlist(rates[1, limits]), unlist(rates[2, limits]))
  curves <- Map(
    function(beta, gamma) {
      days <- n - from + horizon
      path <- run_prevalence(state$S[from], state$I[from], beta, gamma, days)
      utils::tail(path, horizon)
    },
    c(estimate$estbeta, corners[[1]]), c(estimate$estgamma, corners[[2]])
  )
  list(
    estimate = curves[[1]], conf.low = do.call(pmin, curves),
    conf.high = do.call(pmax, curves)
  )
}

#' The infected fraction on days 0 to `days`
#' @param S,I Numbers: the fractions on day 0.
#' @param beta,gamma Numbers: the rates, which count as 0 if negative.
#' @param days Whole number.
#' @noRd
run_prevalence <- function(S, I, beta, gamma, days) {
  gamma <- max(gamma, 0)
  if (beta <= 0 || S == 0 || I == 0) {
    return(I * exp(-gamma * 0:days))
  }
  # The removed play no part, so the rest are a population of their own.
  rest <- S + I
  rest * simulate_sir(beta * rest, gamma, N = 1, i0 = I / rest, days = days)$I
}

#' @rdname predict.sir_pars
#' @param x The predictions.
#' @export
tidy.sir_predictions <- function(x, ...) {
  warn_unused(...)
  structure(as.data.frame(x), history = NULL)
}

#' @rdname predict.sir_pars
#' @export
glance.sir_predictions <- function(x, ...) {
  warn_unused(...)
  x <- tidy(x)
  groups <- index_groups(x)
  scores <- lapply(groups, function(rows) score_predictions(x[rows, ]))
  data.frame(
    x[vapply(groups, min, 0L), names(x) == "group", drop = FALSE],
    do.call(rbind, scores), row.names = NULL
  )
}

#' The errors of one series' predictions
#' @param x Data frame of predictions.
#' @noRd
score_predictions <- function(x) {
  x <- x[!x$origin %in% x$origin[is.na(x$observed) | x$observed <= 0], ]
  percent <- function(values) finite_or_na(100 * mean(values))
  data.frame(
    windows = length(unique(x$origin)),
    mape = percent(abs(x$estimate / x$observed - 1)),
    mape_no_change = percent(abs(x$no_change / x$observed - 1)),
    coverage = percent(x$conf.low <= x$observed & x$observed <= x$conf.high)
  )
}
