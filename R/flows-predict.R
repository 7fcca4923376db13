# Curves, bands and outcomes, for fits of the general engine.

max_band_knots <- 25

#' @rdname flows-fits
#' @export
predict.sir_flows <- function(object, what = "count", interval = "none",
                              horizon = 0, level = object$level, ...,
                              newdata = NULL, series = NULL) {
  check_no_dots(...)
  if (is.data.frame(what) && is.null(newdata)) {
    newdata <- what
    what <- "count"
  }
  if (!rlang::is_string(what)) reject_argument(what, "what", "one string")
  check_prediction(what, interval, horizon, level, !missing(level))
  tables <- function(chosen) {
    lapply(chosen, predict_curve, what, interval, horizon, level, newdata)
  }
  chosen <- choose_series(object, series)
  if (what == "count") stack_series(object, tables(chosen)) else
    with_clock(tables(chosen[1])[[1]])
}

#' @export
curve_table.sir_series <- function(fit, what, # nolint: object_name_linter.
                                   grid, level = NULL, weekday = TRUE) {
  whole <- fit$whole
  if (what != "count") {
    return(flows_curve(whole, curve_term(whole, what, grid), grid, level))
  }
  reading <- replace(fit$reading, c("from", "to"), grid[c("from", "to")])
  term <- new_term("report", reading = reading)
  curve <- flows_curve(whole, term, grid, level)
  if (weekday) {
    curve[-1] <- curve[-1] * weekday_factors(fit$problem$effects, grid)
  }
  curve
}

#' The mean weekday effect over each interval of a grid
#' @param effects Numeric vector: seven, or none.
#' @inheritParams curve_table
#' @noRd
weekday_factors <- function(effects, grid) {
  if (length(effects) == 0) {
    return(1)
  }
  total <- function(time) {
    part <- stats::approx(0:7, c(0, cumsum(effects)), time %% 7)$y
    time %/% 7 * sum(effects) + part
  }
  (total(grid$to) - total(grid$from)) / (grid$to - grid$from)
}

#' The term for a curve that the data do not show directly
#' @inheritParams curve_table
#' @noRd
curve_term <- function(fit, what, grid) {
  model <- fit$model
  if (!what %in% model$compartments) check_model_has_curve(model, what)
  if (what == "reproduction" && has_threshold(model)) {
    reading <- new_reading(list(level = TRUE), grid)
    return(new_term("reproduction_at", "reciprocal", 1e-3, reading = reading))
  }
  hosts <- population_of(first_compartment(model), model)
  parts <- switch(what,
    susceptible = intersect(model$susceptible, hosts),
    infectious = model$stages$infectious,
    infections = if (what %in% model$compartments) what else
      usual_source(model, "incidence", delayed = TRUE),
    what
  )
  source <- read_source(paste(parts, collapse = " + "), model, "what")
  new_term("report", reading = new_reading(source, grid))
}

#' Check that a model defines a curve which the built-in models have
#' @param model A model.
#' @inheritParams curve_table
#' @noRd
check_model_has_curve <- function(model, what) {
  kind <- c("unsupported", "model", "argument")
  if (what == "growth_rate") {
    sir_abort(kind, c(
      "This kind of fit has no curve of {.val growth_rate}.",
      i = "{.fn tidy} gives the growth rate at the start. To follow transmission
           over time, ask for {.val reproduction}."
    ))
  }
  if (what == "reproduction" && !has_threshold(model)) {
    sir_abort(kind, c(
      "This model has no reproduction number.",
      i = "That needs an infection whose rate is proportional to the infected."
    ))
  }
}

#' A term's curve over its grid, with a band if `level` is given
#' @inheritParams curve_table
#' @param term List from `new_term()`, whose reading covers the grid.
#' @noRd
flows_curve <- function(fit, term, grid, level) {
  estimate <- if (term_kinds[term$kind] == "report") {
    solve_readings(fit, list(term$reading))
  } else {
    cpp_flows_reproduction(fit$system, fit$theta, grid$to)
  }
  curve <- data.frame(time = grid$time, estimate)
  if (is.null(level)) {
    return(curve)
  }
  ratios <- band_ratios(fit, term, level)
  curve$conf.low <- estimate * pmin(ratios[[1]], 1)
  curve$conf.high <- ifelse(
    ratios[[2]] == Inf, Inf, estimate * pmax(ratios[[2]], 1)
  )
  curve
}

#' The two ends of a band over its estimate, profiled at some of its times
#' @inheritParams flows_curve
#' @noRd
band_ratios <- function(fit, term, level) {
  to <- term$reading$to
  knots <- band_knots(to, fit$changes, max_band_knots)
  terms <- lapply(knots, function(k) {
    term$reading[c("from", "to")] <- list(term$reading$from[k], to[k])
    replace(term, "widest", 0)
  })
  table <- path_intervals(fit, terms, level)
  lapply(c("conf.low", "conf.high"), function(end) {
    logs <- log(table[, end] / table[, "estimate"])
    if (length(knots) == length(to)) {
      return(exp(logs))
    }
    logs <- pmin(pmax(logs, -1e300), 1e300)
    if (sum(!is.na(logs)) < 2) NA else
      exp(stats::approx(to[knots], logs, to, na.rm = FALSE)$y)
  })
}

#' Intervals of terms of the path, after the profiles of the usual terms have
#' explored the ridge
#' @inheritParams assess_terms
#' @noRd
path_intervals <- function(fit, terms, level, robust = TRUE) {
  verdicts <- assess_terms(fit, c(fit$terms, terms), level, robust)$verdicts
  name_verdicts(verdicts[-seq_along(fit$terms), , drop = FALSE], terms)
}

#' The first series' peak, and everyone ever infected if the epidemic must end
#' @inheritParams assess_terms
#' @return A matrix like that of `flows_intervals()`.
#' @noRd
flows_outcomes <- function(fit, robust = TRUE) {
  model <- fit$model
  first <- fit$series[[1]]
  span <- max(first$problem$to)
  ends <- any(model$infects) && !any(model$target %in% model$susceptible &
                                       !model$source %in% model$susceptible)
  # An epidemic that can return is followed no further than the data.
  to <- seq(0, span * if (ends) 3 else 1, length.out = 601)
  reading <- replace(first$reading, c("from", "to"), list(to[-601], to[-1]))
  terms <- list(
    peak_time = new_term("peak_time", "log", span, reading = reading),
    peak_size = new_term("peak_size", reading = reading)
  )
  if (ends) {
    infections <- read_source(usual_source(model, "incidence", TRUE), model)
    ever <- new_reading(infections, list(from = 0, to = 10 * span))
    terms$final_size <- new_term("report", reading = ever)
  }
  table <- path_intervals(fit, terms, fit$level, robust)
  table[, "identified"] <- table[, "identified"] * fit$assessment$peak_seen
  table
}
