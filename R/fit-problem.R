# The problem that the C++ core solves, and the names of its parameters.

# kMaxPeriods in src/model/layout.h, less one.
max_changes_allowed <- 9

base_parameters <- c("beta", "gamma", "N", "i0")

# Durations in days, and the rates of which they are the reciprocals.
duration_rates <- c(
  infectious_period = "gamma", latent_period = "sigma", immune_period = "omega"
)

#' The models that the core knows: their `states` and `extras`
#' @noRd
models <- local({
  known <- NULL
  function() known %||% (known <<- cpp_models())
})

#' A model's parameters, in the core's order
#' @param model String: a name in `models()`.
#' @param changes Integer: the number of changes in transmission.
#' @noRd
parameter_names <- function(model, changes = 0) {
  c(
    base_parameters, models()[[model]]$extras,
    if (changes > 0) paste0("beta_", 1 + seq_len(changes))
  )
}

#' A problem, as `as_problem()` in src/glue-problem.cpp reads it
#' @param series List of numeric vectors: `y`, which covers the days `from` to
#'   `to` since time 0, and any `share` and `share_sd`.
#' @param model,family Strings, as in `fit_sir()`.
#' @param observed String: `"incidence"`, `"prevalence"`, `"removals"`, or
#'   `"total"` for everyone ever infected.
#' @param discrete Logical: Harris's daily steps?
#' @param fixed Named numeric vector, from `check_parameters()`, or `NULL`.
#' @param changes Numeric vector: the times at which beta changes.
#' @noRd
new_problem <- function(series, model = "sir", observed = "incidence",
                        family = "gaussian", discrete = FALSE, fixed = NULL,
                        changes = numeric()) {
  list(
    from = series$from, to = series$to, y = series$y, model = model,
    observed = observed, family = family, discrete = discrete,
    fixed = spread_values(fixed, parameter_names(model, length(changes))),
    changes = changes, dispersion = 0, effects = numeric(),
    share = series[["share"]], share_sd = series[["share_sd"]],
    time_unit = 1
  )
}

#' The time per which the search bounds rates
#'
#' Dates are in days. Plain numbers can be in any unit, so the usual period of a
#' report stands in for a day, and no result depends on the unit.
#' @param cases A cases object.
#' @noRd
time_unit <- function(cases) {
  dated <- inherits(.subset2(cases, "time"), "Date")
  if (dated) 1 else attr(cases, "period")
}

#' The same problem over other intervals, for its path or its complete reports
#' @param problem List from `new_problem()`.
#' @param from,to Numeric vectors: days since time 0, in order.
#' @noRd
with_intervals <- function(problem, from, to) {
  problem[c("from", "to", "y")] <- list(from, to, numeric(length(to)))
  problem[c("share", "share_sd")] <- list(NULL)
  problem
}

#' A value for each parameter, `NA` where none is given
#' @param values Named numeric vector, or `NULL`.
#' @param parameters Character vector: all the names.
#' @noRd
spread_values <- function(values, parameters) {
  all <- rep(NA_real_, length(parameters))
  names(all) <- parameters
  if (length(values) > 0) all[names(values)] <- values
  all
}

#' Is a problem's report a flow over an interval, and not a level?
#' @inheritParams with_intervals
#' @noRd
is_flow <- function(problem) {
  problem$observed %in% c("incidence", "removals")
}

#' Check named parameter values, and turn durations into rates
#' @param values Any object: a named numeric vector or list, or `NULL`.
#' @param parameters Character vector: the model's parameters.
#' @param discrete Logical: Harris's daily steps?
#' @param arg String: the argument's name.
#' @noRd
check_parameters <- function(values, parameters, discrete, arg) {
  if (length(values) == 0) {
    return(NULL)
  }
  aliases <- duration_rates[duration_rates %in% parameters]
  check_named(values, c(parameters, names(aliases)), arg, "named numbers")
  rates <- resolve_aliases(names(values), list(aliases = aliases), arg)
  values <- check_each_parameter(values, discrete, arg)
  stats::setNames(ifelse(rates == names(values), values, 1 / values), rates)
}

#' Check that a built-in model's solver can follow each of some named values
#' @inheritParams check_parameters
#' @noRd
check_each_parameter <- function(values, discrete, arg) {
  vapply(names(values), function(name) {
    label <- sprintf("%s[\"%s\"]", arg, name)
    check_parameter(values[[name]], name, discrete, label)
  }, 0)
}

#' Check that no parameter is given twice, and return their names
#' @param names Character vector, with each period named as its rate.
#' @inheritParams check_parameters
#' @noRd
check_given_once <- function(names, arg) {
  if (anyDuplicated(names)) {
    sir_abort("argument", c(
      "{.arg {arg}} gives {.val {names[anyDuplicated(names)]}} twice.",
      i = "Give each rate, or its period, once."
    ))
  }
  names
}

#' Check that one parameter's value is possible
#' @param value Any object.
#' @param name String: the parameter.
#' @inheritParams check_parameters
#' @noRd
check_parameter <- function(value, name, discrete, arg = name) {
  # A daily step cannot remove more people than there are.
  fastest <- if (discrete && name != "beta") 1 else 100
  if (name == "N") {
    check_positive(value, arg)
  } else if (name == "i0") {
    check_fraction(value, arg)
  } else if (name %in% names(duration_rates)) {
    check_number(value, lower = 1 / fastest, arg = arg)
  } else if (name %in% c("beta", "sigma")) {
    check_number(check_positive(value, arg), 1e-7, fastest, arg = arg)
  } else {
    rate <- name %in% duration_rates
    check_number(value, 0, if (rate) fastest else 100, arg = arg)
  }
}

#' Check that a paper's estimator has cases, and enough of them
#' @inheritParams with_intervals
#' @param arg String: the argument that held the data.
#' @noRd
check_problem <- function(problem, arg) {
  y <- problem$y
  free <- sum(is.na(problem$fixed))
  check_has_cases(y, arg)
  if (length(y) <= free) {
    sir_abort("too_few", c(
      "{.arg {arg}} has {length(y)} usable value{?s} for {free} parameter{?s}.",
      i = "Give at least {free + 1}, or hold some parameters at known values."
    ))
  }
  if (problem$discrete) check_whole_days(problem)
  problem
}

#' Check that some values are above zero, and of a size that counts can have
#' @param y Numeric vector.
#' @inheritParams check_problem
#' @noRd
check_has_cases <- function(y, arg) {
  if (length(y) > 0 && max(y) <= 0) {
    sir_abort("no_cases", c(
      "{.arg {arg}} holds no cases: no value is above zero.",
      i = "Check the column and the dates, or choose a period with cases.",
      i = "If they were read as running totals, they never rise: check
           {.arg type}."
    ))
  }
  if (length(y) > 0 && abs(log10(max(abs(y)))) > 100) {
    sir_abort("data", c(
      "{.arg {arg}} reaches {signif(max(abs(y)), 2)}, unlike any count.",
      i = "Check the column, or change its units."
    ))
  }
}

#' Check that daily steps can reach every report and change
#' @inheritParams with_intervals
#' @inheritParams new_problem
#' @noRd
check_whole_days <- function(problem, changes = problem$changes) {
  times <- c(problem$from, problem$to, changes)
  if (any(times != round(times))) {
    sir_abort("argument", c(
      "Discrete steps need times that are whole days.",
      i = "Use the continuous model, or give a whole {.arg period}."
    ))
  }
}

#' Check that a fixed population can hold the cases, for a count of people
#' @inheritParams with_intervals
#' @noRd
check_population <- function(problem) {
  population <- problem$fixed["N"]
  if (is.na(population)) {
    return()
  }
  once <- is_flow(problem) && !"omega" %in% names(problem$fixed)
  cases <- if (once) sum(problem$y) else max(problem$y)
  # Noise can lift the reported total somewhat above the population.
  if (cases > 1.5 * population) {
    sir_abort("argument", c(
      "{.arg N} is fixed at {format_count(population)}, but the data hold
       {format_count(round(cases))} cases.",
      i = "Give a population that is at least that large, or leave it free."
    ))
  }
}
