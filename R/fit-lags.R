# Generation times, delays and imported cases, on the core's grid of steps.

#' A task with its delays by step, and for a built-in model with what its
#' compiled solver needs
#' @param task List with a `system` and its `series`.
#' @param model A model.
#' @param settings List with `discrete` and any `generation_time`.
#' @param unit Number from `time_unit()`.
#' @noRd
with_solver <- function(task, model, settings, unit) {
  problem <- task$series[[1]]$problem
  delays <- lapply(task$series, `[[`, "delay")
  delayed <- seq_along(delays)[lengths(delays) > 0]
  longest <- if (length(delayed) > 0) {
    delays[[which.max(lengths(lapply(delays, `[[`, "p")))]]
  }
  lags <- with_lags(
    list(to = problem$to, discrete = settings$discrete),
    settings[["generation_time"]], longest, problem[["imported"]],
    delays[[1]]$mean %||% 0
  )$lags
  for (k in if (any(lags$steps_per_day > 1)) delayed) {
    task$series[[k]]$reading[c("delay", "lag_days")] <- list(
      lags_by_step(delays[[k]], lags$steps_per_day), 1 / lags$steps_per_day
    )
  }
  if (!is.null(model$label) && !isFALSE(task$system$plain)) {
    task$system$compiled <- list(
      model = model$label, discrete = settings$discrete,
      time_unit = if (settings$discrete) 1 else unit,
      lags = lags[c("steps_per_day", "generation", "imported")]
    )
  } else {
    check_conflicts(c(
      "extended", if (settings$discrete) "discrete",
      if (!is.null(settings[["generation_time"]])) "generation_time"
    ))
  }
  task
}

#' A problem with a generation time, a delay or imported cases
#' @param problem List from `new_problem()`.
#' @param generation_time,delay Lists from `check_distribution()`, or `NULL`.
#' @param imported List of `from`, `to` and `y`, or `NULL`.
#' @param late Number: the mean days from an imported infection to its report.
#' @return The problem with `lags`: those three by step.
#' @noRd
with_lags <- function(problem, generation_time, delay, imported = NULL,
                      late = 0) {
  if (is.null(generation_time) && is.null(delay) && is.null(imported)) {
    return(problem)
  }
  steps <- steps_per_day(problem, generation_time, delay)
  problem$lags <- list(
    steps_per_day = steps, generation = lags_by_step(generation_time, steps),
    delay = lags_by_step(delay, steps),
    imported = imports_by_step(imported, late, steps)
  )
  problem
}

#' How many steps a day needs: one, but for short generations or reports
#' @inheritParams with_lags
#' @noRd
steps_per_day <- function(problem, generation_time, delay) {
  if (problem$discrete) {
    return(1)
  }
  longest <- max(length(generation_time$p), length(delay$p), 1)
  most <- min(24, 500 %/% longest)
  gap <- if (length(problem$to) > 1) stats::median(diff(problem$to)) else 1
  steps <- min(ceiling(1 / gap - 1e-6), most)
  while (steps < most && is_too_coarse(generation_time, steps)) {
    steps <- steps + 1
  }
  max(steps, 1)
}

#' Is the mean generation under four steps long, or are over 4% within one step?
#' @inheritParams with_lags
#' @param steps Whole number of steps in a day.
#' @noRd
is_too_coarse <- function(generation_time, steps) {
  if (is.null(generation_time) || is.na(generation_time$shape)) {
    return(FALSE)
  }
  generation_time$mean * steps < 4 ||
    lags_by_step(generation_time, steps)[1] > 0.04
}

#' The probabilities of lags of 0, 1, ... steps
#' @param distribution List from `check_distribution()`, or `NULL`.
#' @inheritParams is_too_coarse
#' @noRd
lags_by_step <- function(distribution, steps) {
  p <- distribution$p
  if (is.null(p) || steps == 1) {
    return(p)
  }
  if (is.na(distribution$shape)) {
    lags <- steps * (seq_along(p) - 1)
    return(replace(numeric(max(lags) + 1), lags + 1, p))
  }
  gamma_probabilities(steps * distribution$mean, steps * distribution$sd, "")
}

#' The imported infections in each step, up to the last that has any
#'
#' Those from before time 0 are part of `i0`.
#' @inheritParams with_lags
#' @param delay Number: the days by which their reports follow their infection.
#' @inheritParams is_too_coarse
#' @noRd
imports_by_step <- function(imported, delay, steps) {
  if (!any(imported$y > 0 & imported$to > delay)) {
    return(NULL)
  }
  total <- cumsum(pmax(imported$y, 0))
  edges <- 0:ceiling((max(imported$to[imported$y > 0]) - delay) * steps) / steps
  arrived <- stats::approx(
    c(rbind(imported$from, imported$to)) - delay,
    c(rbind(c(0, total[-length(total)]), total)), edges, rule = 2, ties = max
  )
  pmax(diff(arrived$y), 0)
}

#' Check that some of the infections within the data have been reported
#' @inheritParams with_lags
#' @noRd
check_outlasts_delay <- function(problem, delay = problem[["delay"]]) {
  delay <- delay$mean %||% 0
  days <- max(problem$to) - problem$from[1]
  if (delay > 0 && days <= delay) {
    sir_abort("too_few", c(
      "The data cover {format_number(days)} days, but the mean {.arg delay} is
       {format_number(delay)}.",
      i = "Give a longer series, or check that the delay is in days."
    ))
  }
}
