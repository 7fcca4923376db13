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
  groups <- smooth_groups(args, settings, ...)
  if (!is.null(names(groups))) {
    outcomes <- lapply(groups, function(group) {
      capture_outcome(plan_smooth(group, settings))
    })
    return(new_collection(run_outcomes(outcomes, args$threads)))
  }
  fit <- run_plan(plan_smooth(groups[[1]], settings))
  announce_repairs(about_each(fit, describe_repairs))
  fit
}

#' The plan of a smooth fit to one group, for `as_planner()`
#' @inheritParams fit_smooth
#' @noRd
plan_one_smooth <- function(args, ...) {
  settings <- smooth_settings(args)
  groups <- smooth_groups(args, settings, ...)
  if (length(groups) > 1) {
    sir_abort("argument", "Each piece of {.arg data} must be a single series.")
  }
  plan_smooth(groups[[1]], settings)
}

#' The series of each group, as `split_series()` gives them
#' @inheritParams fit_smooth
#' @param settings List from `smooth_settings()`.
#' @param tests Any object: as in `as_cases()`, or a list named by series.
#' @noRd
smooth_groups <- function(args, settings, ..., tests = NULL) {
  names <- settings$observe %||% "count"
  families <- for_each_series(settings$family, names, "family")
  types <- for_each_series(args$type, names, "type")
  shares <- for_each_series(args$complete, names, "complete", common = FALSE)
  tested <- tests_by_series(tests, names, families)
  read <- function(k) {
    others <- Filter(is.character, c(tested[-k], args$imported[k > 1]))
    list(family = families[[k]], cases = series_cases(
      args$data, settings$observe, k, ..., type = types[[k]],
      complete = shares[[k]], imported = if (k == 1) args$imported,
      tests = tested[[k]], others = unlist(others)
    ))
  }
  series <- if (length(names) == 1) list(read(1)) else
    without_repeats(lapply(seq_along(names), read))
  names(series) <- names
  split_series(series, settings$repair)
}
