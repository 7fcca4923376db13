#' Estimate the reproduction number over time
#'
#' Gives R(t) by date of infection, with its band and the chance that the
#' epidemic is growing now. `fit_sir(changes = "smooth")` gives the same fit.
#'
#' @inheritParams fit_sir
#' @return A [smooth fit][smooth_fits], or for grouped data a
#'   [collection][sir_fits].
#' @export
fit_rt <- function(data, generation_time = NULL, delay = NULL, ...,
                   observe = NULL, priors = NULL, type = NULL,
                   family = "negbin", fixed = NULL, imported = NULL,
                   complete = NULL, weekday = NULL, repair = TRUE,
                   level = 0.95, threads = NULL) {
  fit_smooth(environment(), ...)
}

#' A smooth fit, or a collection of them
#' @param args Environment: the arguments of `fit_rt()` or `fit_sir()`.
#' @param ... Arguments of `as_cases()`.
#' @noRd
fit_smooth <- function(args, ...) {
  if (!is.null(args$threads)) check_threads(args$threads)
  settings <- smooth_settings(args)
  cases <- smooth_cases(args, ...)
  if (!is.null(.subset2(cases, "group"))) {
    outcomes <- Map(function(series, one) {
      capture_outcome(plan_smooth(one, settings, series))
    }, observe_cases(cases, settings$repair), split_by_group(cases))
    return(new_collection(run_outcomes(outcomes, args$threads)))
  }
  series <- observe_cases(cases, settings$repair)[[1]]
  fit <- run_plan(plan_smooth(cases, settings, series))
  announce_repairs(describe_repairs(fit))
  fit
}

#' The plan of a smooth fit to one series, for `as_planner()`
#' @inheritParams fit_smooth
#' @noRd
plan_one_smooth <- function(args, ...) {
  settings <- smooth_settings(args)
  cases <- smooth_cases(args, ...)
  if (length(group_bounds(cases)) > 2) {
    sir_abort("argument", "Each piece of {.arg data} must be a single series.")
  }
  cases <- split_by_group(cases)[[1]]
  plan_smooth(cases, settings, observe_cases(cases, settings$repair)[[1]])
}

#' The cases of a call
#' @inheritParams fit_smooth
#' @noRd
smooth_cases <- function(args, ...) {
  as_cases(
    args$data, type = args$type, ..., imported = args$imported,
    complete = args$complete
  )
}

#' The checked settings of a call, which a fit keeps for `update()`
#' @inheritParams fit_smooth
#' @noRd
smooth_settings <- function(args) {
  model <- args$model %||% "sir"
  list(
    model = check_choice(model, c("sir", "seir", "sirs"), "model"),
    family = check_choice(args$family, families, "family"),
    max_changes = args$max_changes %||% 3, discrete = args$discrete %||% FALSE,
    generation_time = check_distribution(
      args$generation_time, "generation_time"
    ),
    delay = check_distribution(args$delay, "delay"), changes = "smooth",
    weekday = if (!is.null(args$weekday)) check_flag(args$weekday, "weekday"),
    repair = check_flag(args$repair, "repair"),
    census = check_census(args$census),
    immune = if (!is.null(args$immune)) check_immune(args$immune),
    level = check_fraction(args$level, "level"),
    fixed = check_parameters(
      args$fixed, parameter_names(model), FALSE, "fixed"
    ),
    start = args$start
  )
}
