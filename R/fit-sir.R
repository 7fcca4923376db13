#' Fit an SIR model to case data
#'
#' Estimates the transmission rate, the recovery rate, the effective population
#' and the share infectious at the start, with no starting values. The fit says
#' which of them the data identify.
#'
#' For a real epidemic, whose transmission drifts, give the
#' `generation_time` and use [`changes = "smooth"`][smooth_fits]. For a model of
#' your own, several series or priors, see [compartment_model()].
#'
#' @section Models:
#' With time in days,
#' \deqn{S' = -\beta S I / N, \quad I' = \beta S I / N - \gamma I, \quad
#'   R' = \gamma I,}{S' = -beta S I / N,  I' = beta S I / N - gamma I,
#'   R' = gamma I,}
#' from `I = i0 * N` and `S = N - I` at time 0, the start of the first report's
#' period. `R0` is `beta / gamma`, and the infectious period `1 / gamma`. People
#' mix evenly, and a constant share of infections is reported. So `N` is an
#' *effective* population: those who were susceptible, within reach of the
#' outbreak, and whose infection would have been counted.
#'
#' * `"seir"` adds a latent stage E, left at the rate `sigma`. Cases are counted
#'   as they become infectious. `exposed_ratio` is E over I at time 0. Counts
#'   seldom identify the latent period, so fix it if it is known.
#' * `"sirs"` lets immunity wane at the rate `omega`, and so can make several
#'   waves.
#' * With `changes`, `beta` holds until the first change, `beta_2` until the
#'   second, and so on. `R0` and the growth rate are the first period's, and
#'   `predict(fit, "reproduction")` follows transmission through time.
#'
#' `changes = "auto"` adds changes one at a time, and after each one places the
#' others again. A scan of twenty dates finds the likely ones, which are then
#' refined to the day. A change is kept if it lowers the deviance by more than
#' three times the log of the number of reports, after the deviance is scaled
#' for the noise of the series. That noise may have an autocorrelation of up to
#' 0.9; residuals that persist more count as lack of fit. Changes are at least
#' five days and three reports apart. A series of several waves needs a higher
#' `max_changes`, or is better served by `"smooth"`.
#'
#' @section Generation time, delay and imported cases:
#' These need counts of new cases.
#'
#' With a `generation_time` of density \eqn{g}, the model is Kermack and
#' McKendrick's general one, the renewal equation. Infections occur at the rate
#' \deqn{i(t) = R_0 \frac{S(t)}{N} \int_0^\infty g(a) \, i(t - a) \, da,}{
#'   i(t) = R0 S(t) / N * integral of g(a) i(t - a) da,}
#' and the growth rate \eqn{r} solves the Euler-Lotka equation,
#' \deqn{1 = R_0 \int_0^\infty g(a) e^{-ra} da.}{
#'   1 = R0 * integral of g(a) exp(-r a) da.}
#' `gamma` is then held at 1 over the mean generation time, so that `R0` is
#' still `beta / gamma`; an exponential \eqn{g} gives SIR again. The generation
#' time includes any latent period, so it cannot go with another `model`, a
#' fixed `gamma` or discrete steps. The equation is solved in daily steps, which
#' lower R0 by a share of about \eqn{r^2 / 12}: 0.3% where cases double in 3.5
#' days. A gamma that is short or widely spread gets shorter steps.
#'
#' With a `delay`, each infection is reported after a random lag. `changes`,
#' R(t) and the compartments are then by date of infection, and the counts and
#' their peak by date of report. To fit deaths, take them as incidence and give
#' the delay from infection to death. The series must be longer than the mean
#' delay.
#'
#' A generation time and a delay both need the infections before time 0. These
#' are taken to have grown exponentially, at the model's own rate.
#'
#' `imported` cases infect others as local ones do, but are not among the counts
#' and use up none of `N`. They are taken as known, and as infected one mean
#' delay before their report. Days with no value, such as those after the data,
#' have no imported cases. With imports, infections before time 0 are taken as
#' constant. Imports identify R even if the outbreak is too small to say
#' anything about `N`.
#'
#' @section Reports:
#' A count is compared with the model's flow over the days that it covers, so
#' weekly, uneven and missing reports need no special care. Cumulative counts
#' are fitted through their increments. Corrections, spikes and catch-up reports
#' are treated as [reporting_faults] describes.
#'
#' The negative binomial has variance `mean + mean^2 / size`, with `size`
#' estimated. `"gaussian"` is least squares, and also takes rates and averages.
#' Where daily counts differ by day of the week (at the 1% level), each day gets
#' a multiplier, so there is no need to smooth.
#'
#' With `complete`, each of the last counts is compared with its share of the
#' curve. [fitted()] includes those shares, and [predict()] gives the counts as
#' they will be when complete. A share that was estimated from earlier versions
#' of the data adds its own variance to a Poisson or negative binomial count.
#'
#' @section Search:
#' Starting values are read from the wave's timing, width and shape, and the
#' best of each kind are refined by a bounded Levenberg-Marquardt search with
#' exact derivatives. `gamma` is kept below 10 a day (4 for SEIR, 1 for discrete
#' steps), and `N` below ten million times the cases. The fit says if an
#' estimate lies on such a bound. Where times are numbers and not dates, the
#' bounds on rates are per reporting period, so that the fit does not depend on
#' their unit. In a series of over 1,500 reports, neighbouring reports are
#' summed for the search, and the best fit is then refined on the full series.
#'
#' @section Groups:
#' Data with a `group` column give a [collection][sir_fits] of fits, made on
#' threads. If a [future::plan()] is set, the groups go to its workers in
#' chunks. The results are the same either way.
#'
#' @param data A numeric vector, a data frame, or a cases object from
#'   [read_cases()] or [as_cases()]. A vector's first count covers time 0 to 1.
#' @param type String: `"incidence"`, `"cumulative"`, `"prevalence"` or
#'   `"removals"`. By default, the cases object's type, or incidence.
#' @param model String: `"sir"`, `"seir"` or `"sirs"`; or a
#'   [compartment_model()].
#' @param family String: `"negbin"`, `"poisson"` or `"gaussian"`.
#' @param fixed Named numeric vector of parameters to fix, such as
#'   `c(gamma = 0.2)`. A rate can be given as its duration in days:
#'   `infectious_period`, `latent_period` or `immune_period`.
#' @param ... Arguments of [as_cases()], such as `time`, `count`, `by`, `from`,
#'   `to` and `period`.
#' @param changes The dates (or times) from which transmission takes a new
#'   value, up to nine; `"auto"` to find them; or `"smooth"` for transmission
#'   that [drifts][smooth_fits].
#' @param max_changes Whole number: the most changes that `"auto"` finds.
#' @param weekday Logical: estimate day-of-week effects? `NULL` leaves it to the
#'   data.
#' @param discrete Logical: use Harris's daily steps in place of continuous
#'   time?
#' @param repair Logical: treat [reporting faults][reporting_faults]?
#' @param census,immune Numbers: the real population, and the share of it that
#'   is immune at time 0. They add the terms `reported`, the share of infections
#'   that are counted, and `R0_susceptible`, the R0 in a wholly susceptible
#'   population; see [diagnose()]. Neither changes a constant or stepped fit.
#' @param start Named numeric vector: a guess at the parameters, tried beside
#'   the search's own. It is seldom of use.
#' @param level Number: the level of the intervals.
#' @param intervals Logical: compute the intervals now? With `FALSE` the fit is
#'   quicker, and the methods that need them compute them each time.
#' @param threads Whole number of threads for groups. The default is the option
#'   `sirpars.threads`, or else 2.
#' @param generation_time,delay [Distributions][distributions] of the days from
#'   one infection to the next, and from infection to report.
#' @param imported The cases infected elsewhere: a column's name, or a numeric
#'   vector along the counts. See [as_cases()].
#' @param complete Numeric vector: the share of each of the last counts that has
#'   been reported so far. See [as_cases()].
#' @param observe Named character vector, for several series: each column's
#'   name, and the flow or compartment that it counts. For this and the next
#'   two, see [compartment_model()].
#' @param priors Named list of pairs: for each parameter, the range that holds
#'   95% of its prior probability.
#' @param shared Character vector: the parameters that all groups have in
#'   common.
#' @return A fit of class `sir_fit`, with [these methods][fit-methods], or for
#'   grouped data a [collection][sir_fits]. It can be kept with [saveRDS()].
#' @seealso [confint.sir_fit()] for the intervals, [diagnose()] for what the
#'   data cannot tell, and [predict.sir_fit()] for curves.
#' @references
#' Kermack WO, McKendrick AG (1927). A contribution to the mathematical theory
#' of epidemics. *Proceedings of the Royal Society A* 115, 700-721.
#'
#' Wallinga J, Lipsitch M (2007). How generation intervals shape the
#' relationship between growth rates and reproductive numbers. *Proceedings of
#' the Royal Society B* 274, 599-604.
#' @examples
#' cases <- read_cases(system.file("extdata", "korea-omicron.csv",
#'                                 package = "sirpars"))
#' fit <- fit_sir(cases)
#' fit
#' fit_sir(cases, fixed = c(infectious_period = 5))
#' fit_sir(cases, generation_time = c(mean = 3, sd = 1.5),
#'         delay = c(mean = 4, sd = 2), changes = "auto")
#'
#' # Boys in bed with influenza, in a school of 763
#' fit_sir(paper_data("school")$count, type = "prevalence", family = "gaussian",
#'         fixed = c(N = 763, i0 = 1 / 763))
#' @export
fit_sir <- function(data, type = NULL, model = "sir", family = "negbin",
                    fixed = NULL, ..., changes = NULL, max_changes = 3,
                    weekday = NULL, discrete = FALSE, repair = TRUE,
                    census = NULL, start = NULL, level = 0.95,
                    intervals = TRUE, threads = NULL, generation_time = NULL,
                    delay = NULL, imported = NULL, complete = NULL,
                    immune = NULL, observe = NULL, priors = NULL,
                    shared = NULL) {
  check_not_parameters(...names())
  if (!is.null(threads)) check_threads(threads)
  if (needs_flows(environment())) {
    return(fit_flows(environment(), ...))
  }
  settings <- sir_settings(environment())
  cases <- sir_cases(environment(), ...)
  if (!is.null(.subset2(cases, "group"))) {
    if (!identical(settings$changes, "smooth")) {
      imported <- !is.null(case_extra(cases, "imported"))
      check_lags(settings, attr(cases, "type"), imported)
    }
    return(fit_groups(cases, settings, threads))
  }
  fit <- run_plan(plan_sir(cases, settings))
  announce_repairs(describe_repairs(fit))
  fit
}

#' Does a call need the general engine, which runs a program of flows?
#' @inheritParams sir_settings
#' @noRd
needs_flows <- function(args) {
  is.list(args$model) || !is.null(args$observe) || !is.null(args$priors) ||
    !is.null(args$shared)
}

#' The cases of a call to `fit_sir()`
#' @inheritParams plan_one_sir
#' @noRd
sir_cases <- function(args, ...) {
  as_cases(
    args$data, type = args$type, ..., imported = args$imported,
    complete = args$complete
  )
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

#' The checked settings of a call, which a fit keeps for `update()`
#' @param args Environment: the arguments of `fit_sir()`.
#' @noRd
sir_settings <- function(args) {
  settings <- c(list(
    model = check_choice(args$model, names(models()), "model"),
    family = check_choice(args$family, families, "family"),
    max_changes = check_number(args$max_changes, 1, max_changes_allowed,
                               whole = TRUE, arg = "max_changes"),
    discrete = check_flag(args$discrete, "discrete"),
    generation_time = check_distribution(
      args$generation_time, "generation_time"
    ),
    delay = check_distribution(args$delay, "delay")
  ), common_settings(args))
  if (!is_change_method(args$changes) && sets_max_changes(args)) {
    warn_no_effect("max_changes", "without changes = \"auto\"")
  }
  dates <- if (!is_change_method(args$changes)) args$changes
  parameters <- parameter_names(args$model, length(dates))
  c(settings, list(
    fixed = check_parameters(args$fixed, parameters, args$discrete, "fixed"),
    start = check_parameters(args$start, parameters, args$discrete, "start")
  ))
}

families <- c("negbin", "poisson", "gaussian")

#' The checked settings that mean the same for every model
#' @inheritParams sir_settings
#' @noRd
common_settings <- function(args) {
  list(
    changes = check_changes(args$changes),
    weekday = if (!is.null(args$weekday)) check_flag(args$weekday, "weekday"),
    repair = check_flag(args$repair, "repair"),
    census = check_census(args$census),
    immune = if (!is.null(args$immune)) check_immune(args$immune),
    level = check_fraction(args$level, "level"),
    intervals = check_flag(args$intervals, "intervals")
  )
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

#' The plan for one series
#' @param cases A cases object with no groups.
#' @param settings List from `sir_settings()`.
#' @param series List: the cases as `observe_cases()` gives them.
#' @noRd
plan_sir <- function(cases, settings,
                     series = observe_cases(cases, settings$repair)[[1]]) {
  if (identical(settings$changes, "smooth")) {
    return(plan_smooth(cases, settings, series))
  }
  type <- attr(cases, "type")
  automatic <- identical(settings$changes, "auto")
  problem <- new_problem(
    series, settings$model, observed_type(cases), settings$family,
    settings$discrete, settings$fixed,
    if (automatic) numeric() else change_times(settings$changes, series)
  )
  if (!settings$discrete) problem$time_unit <- time_unit(cases)
  check_lags(settings, type, !is.null(series[["imported"]]))
  problem <- with_lags(
    problem, settings$generation_time, settings$delay, series[["imported"]]
  )
  check_problem(problem, "data")
  if (settings$family != "gaussian") check_counts(problem$y)
  check_population(problem)
  check_outlasts_delay(problem)
  new_plan(
    problem,
    about = list(
      origin = series$origin, time = .subset2(cases, "time")[series$row],
      level = settings$level, method = "robust", repairs = series$repairs,
      data = cases, settings = settings
    ),
    weekday = settings$weekday %||% NA,
    most_changes = if (automatic) settings$max_changes else 0L,
    level = if (settings$intervals) settings$level else 0,
    guesses = start_guesses(settings$start, problem),
    finish = if (isTRUE(settings$weekday)) check_weekday_fitted else identity
  )
}

#' The plan of a call to `fit_sir()` on one series, for `as_planner()`
#' @inheritParams sir_settings
#' @param ... Arguments of `as_cases()`.
#' @noRd
plan_one_sir <- function(args, ...) {
  if (needs_flows(args)) {
    return(finished_plan(fit_flows(args, ...)))
  }
  cases <- sir_cases(args, ...)
  if (length(group_bounds(cases)) > 2) {
    sir_abort("argument", "Each piece of {.arg data} must be a single series.")
  }
  plan_sir(split_by_group(cases)[[1]], sir_settings(args))
}

#' The user's guess as a full parameter vector, in a list; or an empty list
#' @param start Named numeric vector, or `NULL`.
#' @param problem List from `new_problem()`.
#' @noRd
start_guesses <- function(start, problem) {
  if (is.null(start)) {
    return(list())
  }
  guess <- problem$fixed
  open <- intersect(names(start), names(which(is.na(guess))))
  guess[open] <- start[open]
  lacking <- setdiff(names(which(is.na(guess))), "N")
  if (length(lacking) > 0) {
    sir_abort("argument", c(
      "{.arg start} has no value for {.val {lacking}}.",
      i = "Give every free parameter, or leave {.arg start} out."
    ))
  }
  list(guess)
}

#' Stop if weekday effects were asked for and could not be estimated
#' @param fit A fit.
#' @noRd
check_weekday_fitted <- function(fit) {
  if (!has_weekday(fit)) reject_weekday()
  fit
}

#' Stop because weekday effects cannot be estimated
#' @noRd
reject_weekday <- function() {
  sir_abort("argument", c(
    "{.code weekday = TRUE} needs at least two weeks of daily counts.",
    i = "Leave {.arg weekday} out."
  ))
}

#' Say what was done about reporting faults
#' @param sentences Character vector of plain text.
#' @noRd
announce_repairs <- function(sentences) {
  if (length(sentences) > 0) {
    sir_inform("repair", c(
      as_bullets(sentences), i = "See {.code ?reporting_faults}."
    ))
  }
}

#' Say in how many of several fits reporting faults were repaired
#' @param repaired,total Whole numbers of fits.
#' @noRd
announce_repaired_fits <- function(repaired, total) {
  announce_repairs(if (repaired > 0) {
    sprintf(
      "Reporting faults were repaired in %s of %s fits. Print one to see how.",
      format_count(repaired), format_count(total)
    )
  })
}
