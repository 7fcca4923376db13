#' Estimate the reproduction number over time
#'
#' Gives R(t) by date of infection, with its band, and the chance that the
#' epidemic is growing now. It needs no starting values or tuning, and draws no
#' random numbers. `fit_sir(changes = "smooth")` gives the same fit.
#'
#' Weekday effects, backlogs, dips and missing days need no preparation. Give
#' raw counts, since moving averages make the bands too narrow. The last days'
#' infections are mostly still to be reported, so R on those days is partly a
#' forecast. `vignette("rt-methods")` defines the model, and measures its
#' accuracy.
#'
#' @section Tests and holidays:
#' A steady share of infections is taken to be reported, so more testing looks
#' like more transmission. Given `tests`, the share follows the number tested,
#' to a power that the data choose. With `family = "binomial"`, the odds of a
#' positive test follow infections instead. Neither allows for a change in who
#' is tested.
#'
#' On `holidays`, reports may be low, and in the next five days they may be made
#' up. `tests` and `holidays` are arguments of [as_cases()], and can be given
#' here too.
#'
#' @section Several series:
#' `observe` names columns that follow the same infections, such as admissions,
#' cases, deaths and wastewater. Put first the one that is reported most
#' steadily: its share is constant, and those of the others may drift or jump.
#' Each needs its own `delay`. `type`, `family`, `tests`, `complete` and
#' `priors$delay` are then named by series too.
#'
#' @param data A numeric vector, a data frame, or a cases object from
#'   [read_cases()] or [as_cases()]. With `observe`, a data frame or a named
#'   list of those.
#' @param generation_time A [distribution][distributions] of the days from one
#'   infection to the next. Without it, the fit gives growth but not R.
#' @param delay A distribution of the days from infection to report, or a list
#'   of them named by series. Without it, R is by date of report.
#' @param ... Arguments of [as_cases()], such as `time`, `count`, `by`, `from`,
#'   `to`, `tests` and `holidays`.
#' @param observe Character vector: the names of the columns to fit.
#' @param priors List: for `generation_time`, `delay` or both, a pair of days
#'   between which its mean lies with 95% probability. The bands and the dates
#'   of crossing 1 then include that doubt. The estimates stay as they are.
#' @param type String: `"incidence"`, `"cumulative"`, `"prevalence"` or
#'   `"removals"`. By default, the cases object's type, or incidence. Removals
#'   follow infection by the generation time, unless a `delay` is given.
#' @param family String: `"negbin"`, `"poisson"`, `"binomial"` for positives out
#'   of `tests`, or `"gaussian"` for rates and concentrations, whose noise is
#'   taken to be in proportion to their level.
#' @param fixed Named numeric vector: the `infectious_period`, which prevalence
#'   needs, and any `latent_period`. Without a `generation_time`, they give that
#'   of SIR or SEIR.
#' @param imported The first series' cases that were infected elsewhere: a
#'   column's name, or a numeric vector. They are taken as infected one mean
#'   delay before their report, and R is then that of local transmission.
#' @param complete Numeric vector: the share of each of the last counts that has
#'   been reported so far. See [unfinished_reports].
#' @param weekday Logical: estimate day-of-week effects? `NULL` leaves it to the
#'   data.
#' @param repair Logical: treat [reporting faults][reporting_faults]? Positives
#'   out of `tests` are never moved.
#' @param level Number: the level of the intervals.
#' @param threads Whole number of threads for groups. The default is the option
#'   `sirpars.threads`, or else 2.
#' @return A [smooth fit][smooth_fits], or for grouped data a
#'   [collection][sir_fits].
#' @seealso [forecast_cases()] for forecasts and what-if scenarios, and
#'   `vignette("reproduction")` for worked examples.
#' @examples
#' cases <- read_cases(
#'   system.file("extdata", "korea-omicron.csv", package = "sirpars"),
#'   holidays = as.Date("2022-01-31") + 0:2
#' )
#' fit <- fit_rt(cases, generation_time = c(mean = 3, sd = 1.5),
#'               delay = c(mean = 5, sd = 2.5),
#'               priors = list(generation_time = c(2.3, 4)))
#' fit
#' tail(predict(fit, "reproduction", interval = "confidence"))
#' plot(fit)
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
    cases <- series_cases(
      args$data, settings$observe, k, ..., type = types[[k]],
      complete = shares[[k]], imported = if (k == 1) args$imported,
      tests = tested[[k]], others = unlist(others)
    )
    if (families[[k]] == "binomial") {
      # Positives and tests are taken to be equally unfinished.
      if (!is.null(shares[[k]])) warn_no_effect("complete", "on positivity")
      cases <- set_shares(cases, 1)
    }
    list(family = families[[k]], cases = cases)
  }
  series <- if (length(names) == 1) list(read(1)) else
    without_repeats(lapply(seq_along(names), read))
  names(series) <- names
  split_series(series, settings$repair)
}
