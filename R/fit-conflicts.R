# The settings that cannot be used together. The refusals and the table in
# ?fit_sir both come from `conflicts`.

# What users call each setting that takes part in a conflict.
setting_labels <- c(
  generation_time = "`generation_time`", discrete = "`discrete = TRUE`",
  smooth = "`changes = \"smooth\"`", changes = "`changes`", immune = "`immune`",
  shared = "`shared`", start = "`start`", origin = "`origin`",
  max_changes = "`max_changes`", own_model = "a `compartment_model()`",
  seir = "`model = \"seir\"`", sirs = "`model = \"sirs\"`",
  gamma = "a setting for gamma or the infectious period",
  extended = "an estimated `origin`, or a state read from the data",
  imported = "`imported`", strata = "`strata`",
  no_infection = "a model with no infection",
  later_series = "any series but the first",
  no_transmission = "a model with no one parameter for all its infection",
  starts_immune = "a model whose `initial` has immune people"
)

#' One row of `conflicts`
#' @param setting String: a name in `setting_labels`.
#' @param with Character vector of such names, each of which it excludes.
#' @param cure String; runs of spaces are closed up.
#' @noRd
conflict <- function(setting, with, cure) {
  list(setting = setting, with = with, cure = gsub("\\s+", " ", cure))
}

conflicts <- list(
  conflict(
    "smooth", c("own_model", "sirs"),
    "R(t) takes in depletion and waning. Leave out `model`, or give the dates of
     the changes."
  ),
  conflict(
    "smooth", c("shared", "discrete", "start", "origin", "max_changes"),
    "R(t) follows from the counts and the generation time. Leave that out."
  ),
  conflict(
    "generation_time", "gamma",
    "Each sets the time between infections, so give one of them."
  ),
  conflict(
    "generation_time", c("seir", "sirs", "own_model"),
    "A generation time includes any latent period, and assumes that immunity
     lasts. Give the model's own periods instead, in `fixed` or `priors`."
  ),
  conflict(
    "generation_time", c("discrete", "extended"),
    "Give the infectious period instead, in `fixed` or `priors`."
  ),
  conflict(
    "discrete", c("own_model", "extended"),
    "Leave it out, and fit in continuous time."
  ),
  conflict(
    "imported", c("strata", "no_infection"),
    "Give the model an inflow, such as `\"-> I\"`, with a covariate."
  ),
  conflict("imported", "later_series", "Put that series first in `observe`."),
  conflict(
    "changes", "no_transmission",
    "Write the change into a rate, as in `ifelse(t < 30, before, after)`."
  ),
  conflict(
    "immune", "starts_immune",
    "Put all the immune in `initial`, as in `list(R = ~ 0.3 * N)`."
  )
)

#' Stop at the first conflict among some settings
#' @param used Character vector: names in `setting_labels`.
#' @noRd
check_conflicts <- function(used) {
  for (row in if (length(used) > 1) conflicts) {
    if (any(used == row$setting) && any(row$with %in% used)) {
      sir_abort(c("unsupported", "argument"), c(
        "{setting_labels[[row$setting]]} cannot be used with
         {setting_labels[[intersect(row$with, used)[1]]]}.",
        i = "{row$cure}"
      ))
    }
  }
}

#' Check the conflicts that the arguments of a call show by themselves
#' @param args Environment or list: the arguments of `fit_sir()`.
#' @noRd
check_combination <- function(args) {
  smooth <- identical(args$changes, "smooth")
  named <- c(
    names(args$fixed), names(args$start), names(args$priors), args$shared
  )
  used <- c(
    smooth = smooth, discrete = check_flag(args$discrete, "discrete"),
    # In a smooth fit of active cases, the period is how long they stay active.
    generation_time = !is.null(args$generation_time) && !smooth,
    own_model = inherits(args$model, "sir_model"),
    seir = identical(args$model, "seir"), sirs = identical(args$model, "sirs"),
    shared = !is.null(args$shared), start = !is.null(args$start),
    origin = !is.null(args$origin), max_changes = smooth &&
      sets_max_changes(args),
    gamma = length(named) > 0 && any(named %in% c("gamma", "infectious_period"))
  )
  check_conflicts(names(used)[used])
}

#' The conflicts as a Markdown table, for the help page
#' @noRd
conflict_table <- function() {
  others <- lapply(conflicts, `[[`, "with")
  settings <- rep(vapply(conflicts, `[[`, "", "setting"), lengths(others))
  rows <- sprintf(
    "| %s | %s |", replace(setting_labels[settings], duplicated(settings), ""),
    setting_labels[unlist(others)]
  )
  paste(c("| Setting | Not with |", "|--|--|", rows), collapse = "\n")
}
