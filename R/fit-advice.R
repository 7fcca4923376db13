# The calls that a finding recommends. Each runs as it is printed.

example_durations <- c(
  latent_period = 3, infectious_period = 5, immune_period = 180
)

example_generation_time <- "c(mean = 5, sd = 2.5)"

#' What to do about terms that are not identified, in sentences
#' @param fit A fit that holds its assessment.
#' @param terms Character vector.
#' @noRd
advise_identifying <- function(fit, terms) {
  durations <- example_durations[names(example_durations) %in% terms]
  c(
    if (length(durations) > 0) {
      sprintf(
        "Fix the %s from other evidence, as in %s.",
        join_words(sub("_", " ", names(durations)), "and"),
        fixing_call(fit, durations)
      )
    } else if ("N" %in% terms && !fit$assessment$peak_seen) {
      "Growth has slowed too little to show how many can be infected."
    } else {
      "Rely on the interval, not on the estimate."
    },
    if (all(c("R0", "N") %in% terms)) advise_smooth(fit)
  )
}

#' The call that holds some durations, beside whatever the fit holds already
#' @inheritParams advise_identifying
#' @param durations Named numeric vector.
#' @noRd
fixing_call <- function(fit, durations) {
  if (inherits(fit, "sir_senel")) {
    return("update(fit, gamma = 0.2)")
  }
  held <- c(as_durations(fit$settings$fixed), durations)
  new_call(fit, fixed = format_values(held))
}

#' The sentences that recommend a smooth fit, or `NULL` if none can be made
#' @inheritParams advise_identifying
#' @noRd
advise_smooth <- function(fit) {
  if (min(fit$problem$y) < 0 || length(fit$problem$y) < 4) {
    return(NULL)
  }
  lag <- smooth_lag_arguments(fit)
  call <- do.call(new_call, c(
    list(fit, changes = "\"smooth\""), lag$arguments, smooth_resets(fit)
  ))
  paste0(
    "To follow R through time, use ", call,
    if (!is.null(lag$example)) {
      paste0(", with the disease's own ", lag$example)
    }, "."
  )
}

#' The `arguments` that give a smooth fit its generation time
#'
#' If they are only an example, `example` says of what.
#' @inheritParams advise_identifying
#' @noRd
smooth_lag_arguments <- function(fit) {
  fixed <- fit$settings$fixed
  stages <- c("gamma", if (keeps_latency(fit)) "sigma")
  kept <- fixed[intersect(names(fixed), stages)]
  if ("gamma" %in% names(kept) || !is.null(fit$settings$generation_time)) {
    others <- length(kept) < length(fixed)
    list(arguments = if (others) {
      list(fixed = format_values(as_durations(kept)))
    })
  } else if (fit$problem$observed == "prevalence") {
    period <- format_values(example_durations["infectious_period"])
    list(arguments = list(fixed = period), example = "infectious period")
  } else {
    list(example = "generation time", arguments = c(
      list(generation_time = example_generation_time),
      if (length(fixed) > 0) list(fixed = "NULL")
    ))
  }
}

#' Are both periods fixed, as a smooth fit needs to keep a latent stage?
#' @inheritParams advise_identifying
#' @noRd
keeps_latency <- function(fit) {
  all(c("gamma", "sigma") %in% names(fit$settings$fixed))
}

#' The arguments that undo settings for which a smooth fit has no use
#' @inheritParams advise_identifying
#' @noRd
smooth_resets <- function(fit) {
  if (!inherits(fit$data, "sir_cases") || inherits(fit, "sir_senel")) {
    return(NULL)
  }
  names <- c(if (!keeps_latency(fit)) "model", "discrete", "start",
             "max_changes")
  defaults <- as.list(formals(fit_sir))[names]
  changed <- !mapply(identical, defaults, fit$settings[names])
  lapply(defaults[changed], deparse)
}

#' The text of a call that fits the same data with some other arguments
#' @inheritParams advise_identifying
#' @param ... Named strings: the code of each argument.
#' @noRd
new_call <- function(fit, ...) {
  start <- if (inherits(fit, "sir_senel")) {
    c("fit_sir(cumulative", type = "\"cumulative\"")
  } else if (inherits(fit, "sir_harris")) {
    c("fit_sir(y", harris_arguments(fit))
  } else if (is_plain_call(fit)) {
    "fit_sir(data"
  } else {
    "update(fit"
  }
  parts <- c(start, ...)
  named <- nzchar(rlang::names2(parts))
  parts[named] <- paste(names(parts)[named], "=", parts[named])
  paste0(toString(parts), ")")
}

#' The arguments with which `fit_sir()` reads the data of `pars_harris()`
#' @inheritParams advise_identifying
#' @noRd
harris_arguments <- function(fit) {
  settings <- fit$settings
  c(
    type = if (settings$type != "incidence") deparse(settings$type),
    period = if (settings$period != 1) format(settings$period),
    family = if (any(fit$problem$y %% 1 != 0 | fit$problem$y < 0)) {
      "\"gaussian\""
    }
  )
}

#' Did a fit need no arguments but its data?
#' @inheritParams advise_identifying
#' @noRd
is_plain_call <- function(fit) {
  names <- intersect(names(fit$settings), names(formals(fit_sir)))
  defaults <- as.list(formals(fit_sir))[names]
  dated <- inherits(fit$time, "Date")
  all(mapply(identical, defaults, fit$settings[names])) &&
    attr(fit$data, "type") == "incidence" && ncol(fit$data) == 2 &&
    (dated || usual_days(fit) == 1)
}

#' Named values, with each rate that has a duration given as that
#' @param values Named numeric vector, or `NULL`.
#' @noRd
as_durations <- function(values) {
  rates <- names(values) %in% duration_rates & values > 0
  if (any(rates)) {
    values[rates] <- 1 / values[rates]
    names(values)[rates] <-
      names(duration_rates)[match(names(values)[rates], duration_rates)]
  }
  values
}

#' Named values as code
#' @inheritParams as_durations
#' @noRd
format_values <- function(values) {
  if (length(values) == 0) {
    return("NULL")
  }
  numbers <- vapply(values, format, "", digits = 7, scientific = 6)
  sprintf("c(%s)", toString(paste(names(values), "=", numbers)))
}
