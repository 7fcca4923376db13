# Generation times, delays and imported cases, in constant and stepped fits.

#' A problem with a generation time, a delay or imported cases
#' @param problem List from `new_problem()`.
#' @param generation_time,delay Lists from `check_distribution()`, or `NULL`.
#' @param imported List of `from`, `to` and `y`, or `NULL`.
#' @return The problem with those three, and with `lags`: the same on the grid
#'   of steps that the core takes.
#' @noRd
with_lags <- function(problem, generation_time, delay, imported = NULL) {
  if (is.null(generation_time) && is.null(delay) && is.null(imported)) {
    return(problem)
  }
  if (!is.null(generation_time)) {
    problem$fixed[["gamma"]] <- 1 / generation_time$mean
  }
  steps <- steps_per_day(problem, generation_time, delay)
  c(problem, list(
    generation_time = generation_time, delay = delay, imported = imported,
    lags = list(
      steps_per_day = steps, generation = lags_by_step(generation_time, steps),
      delay = lags_by_step(delay, steps),
      imported = imports_by_step(imported, delay$mean %||% 0, steps)
    )
  ))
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

#' Check that a generation time, a delay and imports suit the other settings
#' @param settings List from `sir_settings()`.
#' @param type String: the type of the counts.
#' @param imported Logical: are there imported cases?
#' @noRd
check_lags <- function(settings, type, imported = FALSE) {
  given <- c(
    if (!is.null(settings$generation_time)) "generation_time",
    if (!is.null(settings$delay)) "delay", if (imported) "imported"
  )
  if (length(given) > 0 && !type %in% c("incidence", "cumulative")) {
    sir_abort("argument", c(
      "{.arg {given[1]}} needs counts of new cases, but these are {type}.",
      i = if (type == "removals") {
        "For deaths or recoveries, use {.code type = \"incidence\"} and give the
         days from infection to that event as the {.arg delay}."
      } else {
        "Leave it out, and give the {.val infectious_period} in {.arg fixed}."
      }
    ))
  }
  if ("generation_time" %in% given) check_renewal(settings)
}

#' Check that nothing else claims to set the time between infections
#' @inheritParams check_lags
#' @noRd
check_renewal <- function(settings) {
  clash <- function(what, cure) {
    sir_abort("argument", c(
      "{.arg generation_time} cannot be used with {what}.", i = "{cure}"
    ))
  }
  if ("gamma" %in% c(names(settings$fixed), names(settings$start))) {
    clash(
      "a value for gamma or the infectious period",
      "Each sets the time between infections, so give one of them."
    )
  }
  if (settings$model != "sir") {
    clash(paste0('model = "', settings$model, '"'), paste(
      "A generation time includes any latent period, and assumes that immunity",
      "lasts. Leave out `model`, or fix its periods instead."
    ))
  }
  if (settings$discrete) {
    clash("discrete steps", "Discrete steps imply their own. Leave one out.")
  }
}

#' Check that some of the infections within the data have been reported
#' @inheritParams with_lags
#' @noRd
check_outlasts_delay <- function(problem) {
  delay <- problem[["delay"]]$mean %||% 0
  days <- max(problem$to) - problem$from[1]
  if (delay > 0 && days <= delay) {
    sir_abort("too_few", c(
      "The data cover {format_number(days)} days, but the mean {.arg delay} is
       {format_number(delay)}.",
      i = "Give a longer series, or check that the delay is in days."
    ))
  }
}
