# The calls that a finding recommends. Each is built from the fit in hand, and
# runs as it is printed if that fit is called `fit`.

example_durations <- c(
  latent_period = 3, infectious_period = 5, immune_period = 180
)

#' Is a fit that of a paper's estimator, which takes few of the settings?
#' @param fit A fit that holds its assessment.
#' @noRd
is_from_paper <- function(fit) {
  inherits(fit, c("sir_harris", "sir_senel"))
}

#' What to do about terms that are not identified, in sentences
#' @inheritParams is_from_paper
#' @param terms Character vector.
#' @param table Matrix from `term_intervals()`.
#' @noRd
advise_identifying <- function(fit, terms, table) {
  periods <- intersect(free_periods(fit), terms)
  shares <- intersect(paste0("share_", names(fit$series)), terms)
  c(
    if (length(periods) > 0) {
      sprintf(
        "Fix the %s from other evidence, as in %s.",
        join_words(sub("_", " ", periods), "and"),
        fixing_call(fit, vapply(periods, example_duration, 0, table))
      )
    } else if ("N" %in% terms && !has_peaked(fit)) {
      "Growth has slowed too little to show how many can be infected."
    } else {
      "Rely on the end of the interval that the data do set."
    },
    say_of(shares, "If the model has a parameter for that share, fix %s at 1."),
    if (all(c("R0", "N") %in% terms)) advise_smooth(fit)
  )
}

#' The periods that `fixed` could hold: those that are free and have no prior
#' @inheritParams is_from_paper
#' @noRd
free_periods <- function(fit) {
  periods <- names(example_durations)
  taken <- resolve_names(c(prior_labels(fit), fit$settings$shared), fit$model)
  periods[resolve_names(periods, fit$model) %in%
            setdiff(free_parameters(fit), taken)]
}

#' A value for a period that the data allow: the usual one, or else a round one
#' inside the nearer end of its interval
#' @param period String: a name in `example_durations`.
#' @inheritParams advise_identifying
#' @noRd
example_duration <- function(period, table) {
  usual <- example_durations[[period]]
  ends <- unname(table[period, c("conf.low", "conf.high")])
  if (ends[1] < usual && usual < ends[2]) {
    return(usual)
  }
  margin <- min(1.5, sqrt(ends[2] / ends[1]))
  signif(if (usual <= ends[1]) ends[1] * margin else ends[2] / margin, 2)
}

#' The call that holds some periods, beside whatever the fit holds already
#' @inheritParams is_from_paper
#' @param durations Named numeric vector.
#' @noRd
fixing_call <- function(fit, durations) {
  if (inherits(fit, "sir_senel")) {
    return(write_call("update(fit", gamma = signif(1 / durations[[1]], 2)))
  }
  if (inherits(fit, "sir_harris")) {
    held <- c(fit$problem$fixed[!is.na(fit$problem$fixed)], durations)
    return(write_call(
      "fit_sir(fit$data", paper_arguments(fit), fixed = format_values(held)
    ))
  }
  update_call(fit, fixed = format_values(c(fit$settings$fixed, durations)))
}

#' The sentence that recommends a search for changes, or `NULL`
#' @inheritParams is_from_paper
#' @noRd
advise_changes <- function(fit) {
  if (!is_from_paper(fit) && is.null(fit$settings$changes) &&
        has_transmission(fit$model)) {
    call <- update_call(fit, changes = "\"auto\"")
    paste0("For a few sudden changes, try ", call, ".")
  }
}

#' The sentence that recommends a forecast two periods ahead, or `NULL`
#' @inheritParams is_from_paper
#' @noRd
advise_forecast <- function(fit) {
  if (!is_from_paper(fit)) {
    period <- if (has_monthly_reports(fit)) "\"month\"" else
      max(usual_days(fit), 7)
    call <- write_call("forecast_cases(fit", horizon = 2, period = period)
    paste0("Until then, look ahead with ", call, ".")
  }
}

#' The sentence that recommends a smooth fit, or `NULL` if none can be made
#' @inheritParams is_from_paper
#' @noRd
advise_smooth <- function(fit) {
  problem <- fit$problem
  if (min(problem$y) < 0 || length(problem$y) < 4 || is.na(wave_type(fit))) {
    return(NULL)
  }
  lag <- smooth_lag_argument(fit)
  call <- write_call(
    paste0("fit_rt(fit$data", if (length(fit$series) > 1) "[[1]]"),
    lag$argument, delay = format_distribution(fit$series[[1]][["delay"]]),
    if (is_from_paper(fit)) paper_arguments(fit) else
      c(family = if (problem$family == "gaussian") "\"gaussian\"")
  )
  paste0(
    "To follow R through time, use ", call,
    if (!is.null(lag$example)) paste(", with the disease's own", lag$example),
    "."
  )
}

#' The `argument` that gives a smooth fit the time between infections
#'
#' If the fit does not fix that time, `example` says what must be replaced.
#' @inheritParams is_from_paper
#' @noRd
smooth_lag_argument <- function(fit) {
  table <- verdict_table(fit)
  stages <- intersect(c("latent_period", "infectious_period"), rownames(table))
  days <- stats::setNames(table[stages, "estimate"], stages)
  known <- length(stages) > 0 && all(is_held(table)[stages], days < 100)
  if (fit$problem$observed == "prevalence") {
    period <- (if (known) days else example_durations)["infectious_period"]
    return(list(
      argument = c(fixed = format_values(period)),
      example = if (!known) "infectious period"
    ))
  }
  # Stages of exponential length add their means and their variances.
  generation <- fit$settings$generation_time %||% if (known) {
    list(mean = sum(days), sd = sqrt(sum(days^2)))
  } else {
    list(mean = 5, sd = 2.5)
  }
  list(
    argument = c(generation_time = format_distribution(generation)),
    example = if (!known) "generation time"
  )
}

#' The arguments with which the data of a paper's estimator are read as cases
#' @inheritParams is_from_paper
#' @noRd
paper_arguments <- function(fit) {
  problem <- fit$problem
  type <- sub("total", "cumulative", problem$observed)
  period <- fit$settings$period %||% 1
  c(
    type = deparse(type),
    period = if (period != 1) format(period),
    family = if (any(problem$y %% 1 != 0 | problem$y < 0)) "\"gaussian\""
  )
}

#' The text of a call that fits the same data with some other arguments
#' @inheritParams is_from_paper
#' @inheritParams write_call
#' @noRd
update_call <- function(fit, ...) {
  alone <- is.null(fit$settings$shared)
  write_call(if (alone) "update(fit" else "update(fits", ...)
}

#' The text of a call
#' @param start String: the call up to the end of its first argument.
#' @param ... Named character vectors: the code of each further argument.
#' @noRd
write_call <- function(start, ...) {
  arguments <- c(...)
  paste0(toString(c(start, paste(names(arguments), "=", arguments))), ")")
}

#' A distribution's mean and standard deviation as code, or `NULL`
#' @param distribution List with `mean` and `sd`, or `NULL`.
#' @noRd
format_distribution <- function(distribution) {
  if (!is.null(distribution)) {
    format_values(signif(unlist(distribution[c("mean", "sd")]), 3))
  }
}

#' Named values as code
#' @param values Named numeric vector or list, or `NULL`.
#' @noRd
format_values <- function(values) {
  if (length(values) == 0) {
    return("NULL")
  }
  numbers <- vapply(values, format_value, "")
  sprintf("c(%s)", toString(paste(names(values), "=", numbers)))
}

#' A value as code: as it was typed, or else as 1/n, or else to four digits
#' @param x Number.
#' @noRd
format_value <- function(x) {
  is_short <- function(x) abs(signif(x, 7) - x) <= 1e-12 * abs(x)
  if (is_short(x)) {
    format(x, digits = 7, scientific = 6)
  } else if (is_short(1 / x)) {
    paste0("1/", format(1 / x, digits = 7, scientific = 6))
  } else {
    format(x, digits = 4, scientific = 6)
  }
}
