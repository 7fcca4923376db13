# A fit's curves and outcomes: terms of its path, and their intervals.

#' @export
curve_names.sir_fit <- function(fit) { # nolint: object_name_linter.
  c(
    "count", "susceptible", "infectious", "reproduction", "infections",
    "growth_rate"
  )
}

#' @export
curve_table.sir_fit <- function(fit, what, grid, # nolint: object_name_linter.
                                level = NULL, weekday = TRUE) {
  whole <- specified(fit[["whole"]] %||% fit)
  if (what != "count") {
    return(term_curve(whole, curve_term(whole, what, grid), grid, level))
  }
  reading <- fit[["reading"]] %||% whole$series[[1]]$reading
  reading[c("from", "to")] <- grid[c("from", "to")]
  curve <- term_curve(whole, new_term("report", reading = reading), grid, level)
  if (weekday && has_weekday(fit)) {
    curve[-1] <- curve[-1] * weekday_factors(fit$problem$effects, grid)
  }
  curve
}

#' The mean weekday effect over each interval of a grid
#' @param effects Numeric vector of seven.
#' @inheritParams curve_table
#' @noRd
weekday_factors <- function(effects, grid) {
  total <- function(time) {
    part <- stats::approx(0:7, c(0, cumsum(effects)), time %% 7)$y
    time %/% 7 * sum(effects) + part
  }
  days <- pmax(grid$to - grid$from, 1e-6)
  (total(grid$to) - total(grid$to - days)) / days
}

#' The term for a curve that the data do not show directly
#' @inheritParams curve_table
#' @noRd
curve_term <- function(fit, what, grid) {
  model <- fit$model
  if (what %in% setdiff(c("reproduction", "growth_rate"), model$compartments)) {
    check_has_threshold(model)
    reading <- new_reading(list(level = TRUE), grid)
    return(if (what == "reproduction") {
      new_term("reproduction_at", "reciprocal", 1e-3, reading = reading)
    } else {
      new_term("growth_at", "linear", reading = reading)
    })
  }
  # A compartment's plain name is its sum over any strata.
  base <- base_model(model)
  hosts <- population_of(first_compartment(base), base)
  parts <- if (what %in% base$compartments) what else switch(what,
    susceptible = intersect(base$susceptible, hosts),
    infectious = base$stages$infectious,
    infections = usual_source(base, "incidence", delayed = TRUE),
    what
  )
  source <- read_source(paste(parts, collapse = " + "), model, "what")
  new_term("report", reading = new_reading(source, grid))
}

#' A model as its flows were written, before any strata
#' @inheritParams check_has_threshold
#' @noRd
base_model <- function(model) {
  model$strata$base %||% model
}

#' Check that a model has a reproduction number and a growth rate
#' @param model A model.
#' @noRd
check_has_threshold <- function(model) {
  if (!has_threshold(model)) {
    sir_abort(c("unsupported", "model", "argument"), c(
      "This model has no reproduction number or growth rate.",
      i = "Those need an infection whose rate is proportional to the infected."
    ))
  }
}

#' A term's curve over its grid, with a band if `level` is given
#' @inheritParams curve_table
#' @param term List from `new_term()`, whose reading covers the grid.
#' @noRd
term_curve <- function(fit, term, grid, level) {
  kind <- term_kinds[term$kind]
  estimate <- if (kind == "report") {
    solve_readings(fit, list(term$reading))
  } else {
    cpp_flows_reproduction(fit$system, fit$theta, grid$to, kind == "growth_at")
  }
  band <- if (!is.null(level)) curve_band(fit, term, estimate, level)
  list2DF(c(list(time = grid$time, estimate = estimate), band))
}

#' The ends of a band, profiled at some times and interpolated between them
#'
#' What is interpolated is an end's ratio to the curve, or for the growth rate
#' its distance, since those change more slowly than the curve.
#' @inheritParams term_curve
#' @param estimate Numeric vector: the curve.
#' @noRd
curve_band <- function(fit, term, estimate, level) {
  to <- term$reading$to
  knots <- band_knots(to, fit$changes, min(25 + length(to) %/% 20, 100))
  table <- path_intervals(fit, lapply(knots, function(k) {
    term$reading[c("from", "to")] <- list(term$reading$from[k], to[k])
    term
  }), level)
  linear <- scale_kinds[term$scale] == "linear"
  fill <- function(end) {
    centre <- table[, "estimate"]
    gap <- if (linear) end - centre else log(end / centre)
    gap <- pmin(pmax(replace(gap, which(end == centre), 0), -1e300), 1e300)
    if (length(knots) < length(to)) {
      gap <- stats::approx(to[knots], replace(gap, is.na(gap), 0), to)$y
    }
    ends <- if (linear) estimate + gap else estimate * exp(gap)
    ends[which(gap > 1e200)] <- Inf
    if (linear) ends[which(gap < -1e200)] <- -Inf
    replace(unname(ends), knots, end)
  }
  list(
    conf.low = pmin(fill(table[, "conf.low"]), estimate),
    conf.high = pmax(fill(table[, "conf.high"]), estimate)
  )
}

#' The positions at which a band is profiled: spread evenly, and on both sides
#' of each change in transmission
#' @param to,changes Numeric vectors: days since time 0.
#' @param most Whole number: how many to spread evenly.
#' @noRd
band_knots <- function(to, changes, most) {
  at_changes <- findInterval(changes, to)
  even <- round(seq(1, length(to), length.out = min(length(to), most)))
  intersect(seq_along(to), c(even, at_changes, at_changes + 1))
}

#' Intervals of terms of the path, after the profiles of the usual terms have
#' explored the ridge
#' @inheritParams assess_terms
#' @noRd
path_intervals <- function(fit, terms, level, cutoff = 0) {
  verdicts <- assess_terms(fit, c(fit$terms, terms), level, cutoff)$verdicts
  name_verdicts(verdicts[-seq_along(fit$terms), , drop = FALSE], terms, fit)
}

#' The reading whose peak a fit reports: that of the first series which is not
#' the susceptible, since they only fall; or else the infections
#' @inheritParams term_intervals
#' @noRd
peak_reading <- function(fit) {
  susceptible <- match(fit$model$susceptible, fit$model$compartments)
  for (one in fit$series) {
    falls <- one$reading$level && all(one$reading$members %in% susceptible)
    # A running total has no peak, but its increments do.
    if (!falls && one$problem$observed != "total") {
      return(replace(one$reading, "since", list(NULL)))
    }
  }
  new_reading(infection_source(fit$model), fit$problem)
}

#' The source that counts a model's new infections
#' @inheritParams check_has_threshold
#' @noRd
infection_source <- function(model) {
  read_source(usual_source(base_model(model), "incidence", TRUE), model)
}

#' The peak of `peak_reading()`, and the final size if the epidemic must end
#' @inheritParams term_intervals
#' @return A matrix from `name_verdicts()`.
#' @noRd
outcome_intervals <- function(fit, level = fit$level, method = "robust") {
  model <- fit$model
  span <- max(fit$problem$to)
  reading <- peak_reading(fit)
  step <- min(fit$system$compiled$time_unit %||% fit$system$day, 1)
  to <- step * seq_len(max(ceiling(span / step), 3))
  reading[c("from", "to")] <- list(to - step, to)
  terms <- list(
    peak_time = new_term("peak_time", "log", span, reading = reading),
    peak_size = new_term("peak_size", reading = reading)
  )
  if (burns_out(model)) {
    terms$final_size <- new_term(
      "final_size", members = match(model$infected, model$compartments),
      reading = new_reading(infection_source(model), list(from = 0, to = span))
    )
  }
  cutoff <- if (method == "profile") profile_cutoff(fit, level) else 0
  path_intervals(fit, terms, level, cutoff)
}

#' Must a model's epidemic end, since nobody becomes susceptible?
#' @inheritParams check_has_threshold
#' @noRd
burns_out <- function(model) {
  renewed <- model$target %in% model$susceptible &
    !model$source %in% model$susceptible
  any(model$infects) && !any(renewed)
}
