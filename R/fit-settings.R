# The checked settings of a call to fit_sir().

#' The settings of a call, which a fit keeps for `update()`
#'
#' Those that depend on the model are checked by `design_fit()`.
#' @param args Environment: the arguments of `fit_sir()`.
#' @noRd
sir_settings <- function(args) {
  changes <- check_changes(args$changes)
  if (sets_max_changes(args)) {
    check_number(args$max_changes, 1, max_changes_allowed, whole = TRUE,
                 arg = "max_changes")
    if (!identical(changes, "auto")) {
      warn_no_effect("max_changes", "without changes = \"auto\"")
    }
  }
  list(
    model = args$model, observe = args$observe, family = args$family,
    delay = args$delay, fixed = args$fixed, priors = args$priors,
    shared = args$shared, start = args$start, origin = args$origin,
    discrete = args$discrete, max_changes = args$max_changes,
    changes = changes,
    generation_time = if (!is.null(args$generation_time)) {
      check_distribution(args$generation_time, "generation_time")
    },
    weekday = if (!is.null(args$weekday)) check_flag(args$weekday, "weekday"),
    repair = check_flag(args$repair, "repair"),
    census = check_census(args$census),
    immune = if (!is.null(args$immune)) check_immune(args$immune),
    level = check_fraction(args$level, "level"),
    intervals = check_flag(args$intervals, "intervals")
  )
}

#' Check that a built-in model's solver can follow the values given
#' @param settings List from `sir_settings()`.
#' @param table List from `role_table()`.
#' @noRd
check_builtin_values <- function(settings, table) {
  known <- c(
    base_parameters, duration_rates, names(duration_rates), "exposed_ratio",
    table$name[table$role == "transmission"]
  )
  for (arg in c("fixed", "start")) {
    values <- settings[[arg]][names(settings[[arg]]) %in% known]
    check_each_parameter(values, settings$discrete, arg)
  }
}

#' Check that no parameter was given as an argument of its own
#' @param given Character vector: the names of the dots.
#' @noRd
check_not_parameters <- function(given) {
  known <- c(base_parameters, duration_rates, names(duration_rates))
  if (any(given %in% known)) {
    sir_abort("argument", c(
      "{.arg {given[given %in% known][1]}} is not an argument.",
      i = "To fix it, give {.code fixed = c({given[given %in% known][1]} = )}."
    ))
  }
}

#' Is `max_changes` other than its default?
#' @param args Environment or list: the arguments of `fit_sir()`.
#' @noRd
sets_max_changes <- function(args) {
  !isTRUE(args$max_changes == formals(fit_sir)$max_changes)
}

#' Check the real population, which may be `NULL`
#' @param census Any object.
#' @noRd
check_census <- function(census) {
  if (!is.null(census)) check_positive(census)
}

#' Check the share that is immune at time 0
#' @param immune Any object.
#' @noRd
check_immune <- function(immune) {
  if (!is_number(immune) || immune < 0 || immune >= 1) {
    reject_argument(immune, "immune", "one share, at least 0 and below 1")
  }
  immune
}

#' Stop because weekday effects cannot be estimated
#' @noRd
reject_weekday <- function() {
  sir_abort("argument", c(
    "{.code weekday = TRUE} needs at least two weeks of daily counts.",
    i = "Leave {.arg weekday} out."
  ))
}
