# From a call to fit_sir() to the plans of its groups, and from the core's
# results to fits.

#' Fit a model with finite parameters, to one group or to many
#' @param args Environment: the arguments of `fit_sir()`.
#' @param ... Arguments of `as_cases()`.
#' @param own_starts Logical: search beyond `start`? Only studies turn it off.
#' @noRd
fit_flows <- function(args, ..., own_starts = TRUE) {
  if (!is.null(args$threads)) check_threads(args$threads)
  call <- read_call(args, ...)
  call$design$own_starts <- own_starts
  groups <- call$groups
  if (is.null(names(groups))) {
    fit <- run_plan(plan_group(groups[[1]], call$design))
    announce_repairs(describe_series_repairs(fit))
    return(fit)
  }
  outcomes <- Map(function(group, name) {
    capture_outcome(plan_group(group, call$design, name))
  }, groups, names(groups))
  new_collection(run_outcomes(outcomes, args$threads))
}

#' The plan of a call to `fit_sir()` on one series, for `as_planner()`
#' @inheritParams fit_flows
#' @noRd
plan_one_sir <- function(args, ...) {
  check_combination(args)
  if (identical(args$changes, "smooth")) {
    return(plan_one_smooth(args, ...))
  }
  call <- read_call(args, ...)
  if (length(call$groups) > 1) {
    sir_abort("argument", "Each piece of {.arg data} must be a single series.")
  }
  plan_group(call$groups[[1]], call$design, names(call$groups))
}

#' The `groups` of a call's data, and the `design` that they have in common
#' @inheritParams fit_flows
#' @noRd
read_call <- function(args, ...) {
  model <- as_model(args$model)
  settings <- sir_settings(args)
  series <- read_series(args, model, ...)
  if (!is.null(settings$observe)) {
    settings$observe[] <- vapply(series, function(one) one$source$text, "")
  }
  groups <- split_series(series, settings$repair)
  design <- design_fit(model, series, groups, implied_settings(settings, model))
  if (length(c(settings$fixed, settings$start)) > 0 && !is.null(model$label)) {
    check_builtin_values(settings, design$table)
  }
  design$given <- settings[c("changes", "fixed")]
  list(groups = groups, design = design)
}

#' The settings, with the gamma that a generation time fixes, and with no
#' changes until they have been found
#' @param settings List from `sir_settings()`.
#' @param model A model.
#' @noRd
implied_settings <- function(settings, model) {
  if (!is.null(settings$changes) && !has_transmission(model)) {
    check_conflicts(c("changes", "no_transmission"))
  }
  if (identical(settings$changes, "auto")) settings["changes"] <- list(NULL)
  if (!is.null(settings$generation_time)) {
    settings$fixed <- c(
      settings$fixed, gamma = 1 / settings$generation_time$mean
    )
  }
  settings
}

#' Has a model one parameter that belongs to all its infection, and to no more?
#' @inheritParams implied_settings
#' @noRd
has_transmission <- function(model) {
  row <- which(model$parameters$role == "transmission")
  length(row) > 0 && !any(row %in% model$parameters$leader)
}

#' The plan for one group: its fit, or first the search for its changes
#' @inheritParams plan_flows
#' @noRd
plan_group <- function(group, design, name = NULL) {
  about <- specify_group(group, design, name)
  if (!identical(design$given$changes, "auto")) {
    return(plan_estimate(about, design))
  }
  about$task$most_changes <- design$settings$max_changes
  new_plan(about$task, solve_changes, plan_after_changes, list(
    group = group, design = design, name = name, origin = about$origin
  ))
}

#' A group's `task` for the core, and what its fit will keep
#' @inheritParams plan_flows
#' @noRd
specify_group <- function(group, design, name) {
  about <- plan_flows(group, design, name)
  about$settings[c("changes", "fixed")] <- design$given
  unit <- time_unit(group[[1]]$cases)
  about$task <- with_solver(about$task, about$model, about$settings, unit)
  check_task(about)
  about
}

#' Check that a group's data suit its steps, its delays and its population
#' @param about List from `specify_group()`.
#' @noRd
check_task <- function(about) {
  for (one in about$task$series) {
    if (about$settings$discrete) check_whole_days(one$problem, about$changes)
    if (!is.null(one[["delay"]])) check_outlasts_delay(one$problem, one$delay)
  }
  first <- about$task$series[[1]]
  if (length(about$settings$fixed) > 0 && !is.null(about$model$label) &&
        counts_everyone(first)) {
    table <- about$task$system$parameters
    first$problem$fixed <- stats::setNames(table$fixed, table$name)
    check_population(first$problem)
  }
}

#' Is a series taken to count every case, with no share reported?
#' @param one List: a series of a fit.
#' @noRd
counts_everyone <- function(one) {
  one$reading$share == 0 && is.null(one$reading[["factor"]])
}

#' The plan that estimates a group's parameters
#' @inheritParams check_task
#' @inheritParams plan_flows
#' @noRd
plan_estimate <- function(about, design) {
  settings <- design$settings
  task <- c(about$task, list(
    shared = design$shared - 1L, own_starts = design$own_starts %||% TRUE,
    level = if (settings$intervals) settings$level else 0
  ))
  new_plan(task, solve_tasks, new_fit, about, joint = length(task$shared) > 0)
}

#' The plan that estimates a group's parameters, given the changes found
#' @param problem Unused.
#' @param found List from `cpp_flows_changes()`.
#' @param about List from `plan_group()`.
#' @noRd
plan_after_changes <- function(problem, found, about) {
  names <- c(
    about$design$table$name,
    later_transmissions(about$design$model, length(found$changes))
  )
  design <- about$design
  if (length(found$changes) > 0) {
    design <- redesign(design, about$origin + found$changes)
    design$given <- about$design$given
  }
  design$guesses <- list(found$theta[match(design$table$name, names)])
  design$own_starts <- FALSE
  about <- specify_group(about$group, design, about$name)
  about$task$system$dates_found <- length(found$changes) > 0
  plan_estimate(about, design)
}

#' The core's fits to tasks of one design
#' @param tasks List: the `task` of each plan.
#' @param threads Integer.
#' @noRd
solve_tasks <- function(tasks, threads) {
  task <- tasks[[1]]
  cpp_flows_fit(tasks, task$shared, task$level, task$own_starts, threads)
}

#' The changes in transmission that the core finds, for tasks of one design
#' @inheritParams solve_tasks
#' @noRd
solve_changes <- function(tasks, threads) {
  cpp_flows_changes(tasks, tasks[[1]]$most_changes, threads)
}

#' The task of fitting a variant of a fit's problem, from its own optimum
#' @param fit A fit that holds its specification.
#' @param own_starts Logical: also try the search's own starts?
#' @noRd
refit_task <- function(fit, own_starts) {
  task <- fitted_task(fit)
  task$guesses <- list(fit$theta)
  c(task, list(shared = integer(), level = 0, own_starts = own_starts))
}
