# The settings of a smooth fit, and the lags that follow from them.

# Stands in where no generation time is given. Only growth is then reported,
# which hardly depends on it.
nominal_generation_time <- c(mean = 5, sd = 2.5)

# The filter's cost grows as the square of the lags that it holds.
max_smooth_lag <- 400

#' The checked settings of a call, which a fit keeps for `update()`
#' @inheritParams fit_smooth
#' @noRd
smooth_settings <- function(args) {
  observe <- check_smooth_observe(args$observe)
  latent <- any(c("sigma", "latent_period") %in% names(args$fixed))
  model <- args$model %||% if (latent) "seir" else "sir"
  settings <- list(
    changes = "smooth", model = check_choice(model, c("sir", "seir"), "model"),
    observe = observe, family = smooth_families(args$family, observe),
    generation_time = check_distribution(
      args$generation_time, "generation_time"
    ),
    delay = smooth_delays(args$delay, observe),
    fixed = check_parameters(
      args$fixed, parameter_names(model), FALSE, "fixed"
    ),
    weekday = if (!is.null(args$weekday)) check_flag(args$weekday, "weekday"),
    repair = check_flag(args$repair, "repair"),
    census = if (!is.null(args$census)) check_census(args$census),
    immune = if (!is.null(args$immune)) check_immune(args$immune),
    level = check_fraction(args$level, "level")
  )
  c(settings, list(priors = check_smooth_priors(args$priors, settings)))
}

#' Check the columns that a smooth fit observes
#' @param observe Any object.
#' @noRd
check_smooth_observe <- function(observe) {
  columns <- is.null(observe) || is.character(observe) && all(
    length(observe) > 0, !is.na(observe), is.null(names(observe)),
    !duplicated(observe), !grepl("->", observe)
  )
  if (!columns) {
    sir_abort("argument", c(
      "For R(t), {.arg observe} must be the names of columns, each once.",
      i = "Write {.code observe = c(\"admissions\", \"cases\")}, with the most
           steadily reported first."
    ))
  }
  observe
}

#' The checked family, named by series if there are several
#' @param family Any object.
#' @param observe Character vector, or `NULL`.
#' @noRd
smooth_families <- function(family, observe) {
  each <- for_each_series(family, observe %||% "count", "family")
  each <- vapply(each, function(one) {
    check_choice(one %||% "negbin", series_families, "family")
  }, "")
  if (length(each) > 1) stats::setNames(each, observe) else each
}

#' The checked delay, in a list named by series if there are several
#' @param delay Any object.
#' @inheritParams smooth_families
#' @noRd
smooth_delays <- function(delay, observe) {
  if (length(observe) < 2) {
    by_name <- is_list_by_series(delay) && identical(names(delay), observe)
    return(check_distribution(if (by_name) delay[[1]] else delay, "delay"))
  }
  each <- for_each_series(
    if (is_list_by_series(delay)) delay, observe, "delay", common = FALSE
  )
  lacking <- observe[lengths(each) == 0]
  if (length(lacking) > 0) {
    sir_abort("argument", c(
      "{.val {lacking}} {?has/have} no {.arg delay} of {?its/their} own.",
      i = "Give the days from infection to report for each series, as in
           {.code delay = list({observe[1]} = c(mean = 10, sd = 4),
           {observe[2]} = c(mean = 6, sd = 3))}."
    ))
  }
  stats::setNames(lapply(each, check_distribution, "delay"), observe)
}

#' Check the ranges for the means of the generation time and the delays
#' @param priors Any object.
#' @param settings List: the other checked settings.
#' @noRd
check_smooth_priors <- function(priors, settings) {
  if (length(priors) == 0) {
    return(NULL)
  }
  check_named(
    priors, c("generation_time", "delay"), "priors", "a named list of pairs",
    is.list(priors)
  )
  for (doubt in lag_doubts(replace(settings, "priors", list(priors)))) {
    check_lag_range(doubt)
  }
  priors
}

#' The lags whose means are in doubt
#' @inheritParams smooth_groups
#' @return A list with the `arg`, `series` (a place, for a delay), `range` and
#'   `distribution` of each.
#' @noRd
lag_doubts <- function(settings) {
  priors <- settings[["priors"]]
  if (is.null(priors)) {
    return(list())
  }
  names <- settings$observe %||% "count"
  delays <- if (length(names) > 1) settings$delay else list(settings$delay)
  ranges <- for_each_series(priors$delay, names, "priors$delay", common = FALSE)
  doubts <- c(
    list(list(
      arg = "generation_time", range = priors$generation_time,
      distribution = settings$generation_time
    )),
    lapply(seq_along(names), function(k) {
      list(
        arg = "delay", series = k, range = ranges[[k]],
        distribution = delays[[k]]
      )
    })
  )
  Filter(function(doubt) !is.null(doubt$range), doubts)
}

#' Check that a range for a lag's mean holds the mean that was given
#' @param doubt List: an element of `lag_doubts()`.
#' @noRd
check_lag_range <- function(doubt) {
  range <- doubt$range
  least <- if (doubt$arg == "delay") 0 else 1
  if (!is_pair(range) || range[1] < least || range[1] == 0) {
    reject_argument(range, paste0("priors$", doubt$arg), paste(
      "two numbers of days, the smaller first and",
      if (least == 0) "above 0" else "at least 1"
    ))
  }
  mean <- doubt$distribution$mean
  if (is.null(mean)) {
    sir_abort("argument", c(
      "{.arg priors} has a range for the mean of {.arg {doubt$arg}}, which is
       not given.",
      i = "Give it too, as in
           {.code {doubt$arg} = c(mean = {mean(range)}, sd = 2.5)}."
    ))
  }
  if (mean <= range[1] || mean >= range[2]) {
    sir_abort("argument", c(
      "The mean of {.arg {doubt$arg}} is {format_number(mean)}, which is not
       inside its range in {.arg priors}, {range[1]} to {range[2]}.",
      i = "Give the central 95% for that mean, in days."
    ))
  }
}

#' Check that `fixed` says what a series needs, and nothing that goes unused
#' @inheritParams smooth_groups
#' @param observed Character vector: each series' `observed_type()`.
#' @noRd
check_smooth_fixed <- function(settings, observed) {
  rates <- c("gamma", if (settings$model == "seir") "sigma")
  if (!all(names(settings$fixed) %in% rates)) {
    sir_abort("argument", c(
      "A smooth fit has no use for a fixed beta, N or i0.",
      i = "Leave it out: R(t) follows from the counts and the generation time,
           and takes in any depletion or waning of immunity."
    ))
  }
  active <- any(observed == "prevalence")
  needs_periods <- settings$model == "seir" || active
  if (needs_periods && !all(rates %in% names(settings$fixed))) {
    sir_abort("argument", c(
      "A smooth fit to active cases, or of SEIR, needs the length of each stage
       of infection, and cannot estimate it.",
      i = paste0(
        "Give it, as in {.code fixed = c(infectious_period = 5",
        if (settings$model == "seir") ", latent_period = 3", ")}."
      )
    ))
  }
  if (!active && length(settings$fixed) > 0 &&
        !is.null(settings$generation_time)) {
    sir_abort("argument", c(
      "{.arg generation_time} and {.arg fixed} both set the generation time.",
      i = "Give one of them."
    ))
  }
}

#' The lags from an infection to those that it causes, and to its reports
#' @inheritParams smooth_groups
#' @param observed String: `"incidence"`, `"prevalence"` or `"removals"`.
#' @param delay The series' own distribution, or `NULL`.
#' @return A list of `generation` and `delay` (distributions), `known` (is the
#'   generation time the user's?) and `reports` (by lag, per infection).
#' @noRd
smooth_lags <- function(settings, observed, delay) {
  latent <- stage_distribution(as.list(settings$fixed)$sigma)
  infectious <- stage_distribution(as.list(settings$fixed)$gamma)
  generation <- settings$generation_time %||% add_lags(latent, infectious)
  known <- !is.null(generation)
  generation <- check_distribution(
    generation %||% nominal_generation_time, "generation_time"
  )
  # In the SIR model, removal comes after the same lags as onward infection.
  usual <- if (observed == "removals" && known) generation else latent
  delay <- delay %||% usual %||% daily_distribution(1)
  reports <- if (observed == "prevalence") {
    # Of a day's cases, a constant share stays active from each day to the next.
    active <- daily_distribution(stats::dgeom(
      seq_along(infectious$p) - 1, -expm1(-1 / infectious$mean)
    ))
    add_lags(delay, active)$p * infectious$mean
  } else {
    delay$p
  }
  list(generation = generation, delay = delay, known = known, reports = reports)
}

#' The exponential distribution of the time spent in a stage
#' @param rate Number per day, or `NULL` for no such stage.
#' @noRd
stage_distribution <- function(rate) {
  days <- 1 / max(rate, 1e-6)
  if (!is.null(rate)) gamma_distribution(c(mean = days, sd = days), "fixed")
}

#' Check that the lags are short enough to follow
#' @param lags List from `smooth_lags()`.
#' @noRd
check_smooth_lags <- function(lags) {
  lag <- max(vapply(list(lags$generation$p, lags$reports), function(p) {
    sum(cumsum(p) < 0.97 * sum(p))
  }, 0))
  if (lag > max_smooth_lag) {
    sir_abort(c("distribution", "argument"), c(
      "The generation time or delay reaches {lag} days, and a smooth fit
       follows at most {max_smooth_lag}.",
      i = "Check its units, or count time in a larger unit, such as months."
    ))
  }
}
