# simulate_sir() for a compartment model, or for several series.

#' Simulate a model from its flows
#' @param args Environment: the arguments of `simulate_sir()`.
#' @param time Numeric vector, from 0.
#' @param generation List from `check_distribution()`, or `NULL`.
#' @param dots List: parameters by name, and settings of `add_noise()`.
#' @noRd
simulate_flows <- function(args, time, generation, dots) {
  model <- as_model(args$model)
  sources <- check_observe(args$observe) %||%
    usual_source(model, args$type, !is.null(args$delay))
  series <- names(sources) %||% "count"
  series <- lapply(stats::setNames(sources, series), function(text) {
    list(source = read_source(text, model))
  })
  known <- rlang::names2(dots) %in% c(
    model$parameters$name, model$strata$by_stratum,
    paste0("share_", names(series)),
    unlist(lapply(series, function(one) all.vars(one$source[["factor"]])))
  )
  values <- simulation_values(args, model, dots[known])
  run <- simulation_run(model, values, args$changes, series)
  if (!is.null(generation)) {
    rows <- list(problem = list(to = time))
    run$system <- with_solver(
      list(system = run$system, series = list(rows)), model,
      list(discrete = FALSE, generation_time = generation), unit = 1
    )$system
  }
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
  steps <- run$system$compiled$lags$steps_per_day %||% 1
  lags <- lags_by_step(check_distribution(delay, "delay"), steps)
  check_delay_cells(length(time), lags)
  factor * if (is.null(lags)) {
    source_amounts(path, source, run$model)
  } else {
    reading <- c(new_reading(source, grid, lags), lag_days = 1 / steps)
    solve_readings(run, list(reading))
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
