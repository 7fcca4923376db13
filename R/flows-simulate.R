# simulate_sir() for a compartment model, or for several series.

#' Simulate by the general engine
#' @param args Environment: the arguments of `simulate_sir()`.
#' @param ... Parameters by name, and settings of `add_noise()`.
#' @noRd
simulate_flows <- function(args, ...) {
  model <- as_model(args$model)
  check_simulation(args)
  time <- seq(0, args$days, by = period_days(args$period))
  sources <- check_observe(args$observe) %||%
    usual_source(model, args$type, !is.null(args$delay))
  series <- names(sources) %||% "count"
  series <- lapply(stats::setNames(sources, series), function(text) {
    list(source = read_source(text, model))
  })
  dots <- list(...)
  known <- rlang::names2(dots) %in% c(
    model$parameters$name, model$strata$by_stratum,
    paste0("share_", names(series)),
    unlist(lapply(series, function(one) all.vars(one$source[["factor"]])))
  )
  values <- simulation_values(args, model, dots[known])
  run <- simulation_run(model, values, args$changes, series)
  solver <- if (args$method == "stochastic") markov_path else solved_path
  path <- solver(run, time)
  counts <- Map(function(one, delay) {
    source <- one$source
    mean <- simulated_mean(run, path, time, one, delay)
    count <- do.call(
      add_noise,
      c(list(mean, args$noise), dots[!known], list(replicates = NULL))
    )
    c(
      NA,
      if (args$type == "cumulative" && !source$level) cumsum(count) else count
    )
  }, run$series, for_each_series(args$delay, names(series), "delay", FALSE))
  columns <- c(list(time = time), path_columns(path, model))
  list2DF(c(columns[!names(columns) %in% names(series)], counts))
}

#' Check the settings of a simulation that do not depend on its model
#' @inheritParams simulate_flows
#' @noRd
check_simulation <- function(args) {
  check_choice(args$method, c("continuous", "stochastic"), "method")
  check_choice(args$type, case_types, "type")
  period <- period_days(args$period)
  check_number(args$days, period, min(1e6 * period, 1e6), arg = "days")
  if (!is.null(args$generation_time)) {
    check_conflicts(c("generation_time", "own_model"))
  }
  if (!is.null(args$delay) && args$method == "stochastic") {
    sir_abort(c("unsupported", "argument"), c(
      "A stochastic path takes no {.arg delay}.",
      i = "Give the model a stage for it, or use the continuous {.arg method}."
    ))
  }
}

#' A series' expected reports, after time 0
#' @inheritParams solved_path
#' @inheritParams source_amounts
#' @param one List: the series, from `add_factors()`.
#' @param delay Any object: its delay, or `NULL`.
#' @noRd
simulated_mean <- function(run, path, time, one, delay) {
  source <- one$source
  factor <- if (is.null(one[["factor"]])) 1 else formula_value(one$factor, run)
  grid <- list(from = time[-length(time)], to = time[-1])
  lags <- check_distribution(delay, "delay")$p
  check_delay_cells(length(time), lags)
  factor * if (is.null(lags)) {
    source_amounts(path, source, run$model)
  } else {
    solve_readings(run, list(new_reading(source, grid, lags)))
  }
}

#' The value of a formula of a run's parameters
#' @param x A checked expression.
#' @inheritParams solved_path
#' @noRd
formula_value <- function(x, run) {
  term <- formula_term(x, run$model, names(run$theta), "linear")
  cpp_flows_values(run$system, run$theta, list(term))
}

#' The compartments, and the incidence and removals if there is infection
#' @inheritParams source_amounts
#' @noRd
path_columns <- function(path, model) {
  people <- lapply(seq_along(model$compartments), function(k) path[, k])
  types <- if (any(model$infects)) c("incidence", "removals")
  flows <- lapply(types, function(type) {
    text <- usual_source(model, type)
    source <- if (nzchar(text)) read_source(text, model) else list(level = TRUE)
    c(NA, source_amounts(path, source, model))
  })
  stats::setNames(c(people, flows), c(model$compartments, types))
}

#' The parameters' values, from wherever in the call they were given
#' @inheritParams simulate_flows
#' @param model A model.
#' @param dots List: the dots that are parameters.
#' @noRd
simulation_values <- function(args, model, dots) {
  own <- c("beta", "gamma", "N", "i0", "sigma", "exposed_ratio", "omega")
  given <- own[!vapply(
    own, function(name) eval(call("missing", name), args), NA
  )]
  values <- Filter(Negate(is.null), mget(given, args))
  if (!is.null(names(values$beta))) {
    values <- c(as.list(values$beta), values[names(values) != "beta"])
  } else if (length(values$beta) > 1) {
    later <- stats::setNames(
      values$beta[-1], paste0("beta_", seq_along(values$beta)[-1])
    )
    values <- c(replace(values, "beta", values$beta[1]), later)
  }
  values <- c(values, dots)
  table <- model$parameters
  usual <- is.na(table$fixed) & table$role %in% c("population", "seed", "ratio")
  defaults <- intersect(own, stem_names(table$name[usual], model))
  values <- c(values, mget(setdiff(defaults, names(values)), args))
  values_by_stratum(values, model, "...")
}

#' A model with every parameter set, as `solve_readings()` takes it
#' @inheritParams simulation_values
#' @param values Named list.
#' @param changes Any object: the times at which transmission steps.
#' @param series Named list, each element with its `source`.
#' @noRd
simulation_run <- function(model, values, changes, series) {
  changes <- check_change_times(changes, numeric(length(changes) + 1))
  settings <- list(changes = changes, fixed = values)
  model <- settle_initial(model, list(), settings)
  series <- add_factors(series, model, names(values), counted = TRUE)
  table <- add_fit_parameters(model, series, settings)
  table <- hold_parameters(
    table, check_values(values, table, model, "..."), model
  )
  if (anyNA(table$fixed)) {
    sir_abort("argument", c(
      "The model needs a value for {.val {table$name[is.na(table$fixed)]}}.",
      i = "Give each by name, or give them all first as one named vector."
    ))
  }
  times <- model$covariates$time
  origin <- if (inherits(times, "Date")) times[1] else 0
  list(
    system = new_system(model, table, changes, group_covariates(model, origin)),
    theta = stats::setNames(table$fixed, table$name), model = model, origin = 0,
    series = series
  )
}

#' A row for each time: the compartments, then each flow since the row before
#' @param run List from `simulation_run()`.
#' @param time Numeric vector, from 0.
#' @noRd
solved_path <- function(run, time) {
  grid <- list(from = c(0, time[-length(time)]), to = time)
  each <- function(members, level) {
    lapply(
      seq_along(members),
      function(k) new_reading(list(level = level, members = k), grid)
    )
  }
  readings <- c(
    each(run$model$compartments, TRUE), each(run$model$flows, FALSE)
  )
  matrix(solve_readings(run, readings), length(time))
}

#' The same, for whole people who move at random
#' @inheritParams solved_path
#' @noRd
markov_path <- function(run, time) {
  drawn <- cpp_flows_markov(run$system, run$theta, time)
  if (drawn$fault[1] > 0) reject_path(drawn$fault, run$model, 0)
  check_first_case(run$theta)
  drawn$path
}

#' A source's amounts in each row of a path after the first
#' @param path Matrix from `solved_path()`.
#' @param source List from `read_source()`.
#' @inheritParams simulation_values
#' @noRd
source_amounts <- function(path, source, model) {
  columns <- source$members
  if (!source$level) columns <- columns + length(model$compartments)
  rowSums(path[-1, columns, drop = FALSE])
}
