#' Fit an SIR model to case data
#'
#' Estimates the transmission rate, the recovery rate, the effective population
#' and the share infectious at the start, with intervals and with no starting
#' values. For transmission that drifts, as it does in most real epidemics, use
#' [fit_rt()].
#'
#' Only `data` is needed. The other arguments each set one part of the model:
#'
#' | Part | Arguments | More |
#' |---|---|---|
#' | The data | `type`, `...`, `complete`, `repair` | [as_cases()] |
#' | The disease | `model`, `generation_time`, `discrete` | Models, below |
#' | Transmission | `changes`, `max_changes`, `imported` | Transmission, below |
#' | The start | `origin`, `census`, `immune` | [specification], [diagnose()] |
#' | The reports | `observe`, `delay`, `family`, `weekday` | Reports, below |
#' | What is known | `fixed`, `priors` | [specification] |
#' | Groups | `by`, `shared` | [sir_fits] |
#' | The work | `level`, `intervals`, `start`, `threads` | [confint.sir_fit()] |
#'
#' `vignette("methods")` has the equations and describes the search.
#'
#' @section Models:
#' In `"sir"`, people are infected at the rate `beta * S * I / N` and recover at
#' the rate `gamma * I`, per day. At time 0, `i0 * N` are infectious and the
#' rest susceptible. `R0` is `beta / gamma`, and the infectious period
#' `1 / gamma`. People mix evenly, and a constant share of infections is
#' reported. So `N` is an *effective* population: those who were susceptible,
#' within reach of the outbreak, and whose infection would have been counted.
#'
#' * `"seir"` adds a latent stage E, left at the rate `sigma`. Cases are counted
#'   as they become infectious. `exposed_ratio` is E over I at time 0. Counts
#'   seldom identify the latent period, so fix it if it is known.
#' * `"sirs"` lets immunity wane at the rate `omega`, and so can make several
#'   waves.
#' * A `generation_time` replaces SIR's exponential infectious period, and gives
#'   Kermack and McKendrick's renewal equation. `gamma` is then 1 over its mean,
#'   so that `R0` is still `beta / gamma`.
#' * [compartment_model()] makes any other model from its flows.
#'
#' `gamma` is kept below 10 a day (4 for SEIR, 1 for discrete steps), and `N`
#' below ten million times the cases. The fit says if an estimate lies on a
#' bound. Where times are numbers and not dates, the built-in models' bounds are
#' per reporting period, so that the fit does not depend on their unit. Rates
#' and durations are then in that unit.
#'
#' @section Transmission:
#' With `changes`, `beta` holds until the first change, `beta_2` until the
#' second, and so on. `R0` and the growth rate are the first period's, and
#' `predict(fit, "reproduction")` follows transmission through time. `"auto"`
#' finds the dates, at least five days and three reports apart. A series of
#' several waves needs a higher `max_changes`, or is better served by
#' [fit_rt()].
#'
#' `imported` cases infect others as local ones do, but are not among the counts
#' and use up none of `N`. They are taken as known, and as infected one mean
#' delay before their report. Days with no value, such as those after the data,
#' have none. Imports identify R even if the outbreak is too small to say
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
#' Where daily reports differ by day of the week (at the 1% level), each day
#' gets a multiplier, so there is no need to smooth.
#'
#' A `delay` runs from what is counted to its report; for new cases, from
#' infection. `changes`, R(t) and the compartments are then by date of
#' infection, and the counts and their peak by date of report. To fit deaths,
#' take them as incidence and give the delay from infection to death. The series
#' must be longer than the mean delay. Infections before time 0 are taken to
#' have grown at the model's own rate, or with imports to have been constant.
#'
#' With `complete`, or with earlier versions of the data, each unfinished count
#' is compared with its share of the curve. [fitted()] includes those shares,
#' and [predict()] gives the counts as they will be when complete. The plot and
#' [augment()][fit-methods] show their nowcast.
#'
#' @section What cannot be combined:
#' Each of these is an error that says what to do instead.
#'
#' `r conflict_table()`
#'
#' @param data A numeric vector, a data frame, or a cases object from
#'   [read_cases()] or [as_cases()]. A vector's first count covers time 0 to 1.
#'   With `observe`, it can also be a named list of series.
#' @param type String: `"incidence"`, `"cumulative"`, `"prevalence"` or
#'   `"removals"`. By default, the cases object's type, or incidence.
#' @param model String: `"sir"`, `"seir"` or `"sirs"`; or a
#'   [compartment_model()].
#' @param family String: `"negbin"`, `"poisson"`, `"gaussian"`, or with `tests`
#'   `"binomial"`.
#' @param fixed Named numeric vector of parameters to fix, such as
#'   `c(gamma = 0.2)`. A rate can be given as its duration in days:
#'   `infectious_period`, `latent_period` or `immune_period`. `size` fixes the
#'   negative binomial's.
#' @param ... Arguments of [as_cases()], such as `time`, `count`, `by`, `from`,
#'   `to`, `period` and `tests`.
#' @param changes The dates (or times) from which transmission takes a new
#'   value, up to nine; `"auto"` to find them; or `"smooth"`, which is the same
#'   as calling [fit_rt()].
#' @param max_changes Whole number: the most changes that `"auto"` finds.
#' @param weekday Logical: estimate day-of-week effects? `NULL` leaves it to the
#'   data.
#' @param discrete Logical: use daily steps, as [pars_harris()] does, in place
#'   of continuous time?
#' @param repair Logical: treat [reporting faults][reporting_faults]?
#' @param census,immune Numbers: the real population, and the share of it that
#'   is immune at time 0. They add the terms `reported`, the share of infections
#'   that are counted, and `R0_susceptible`, the R0 in a wholly susceptible
#'   population; see [diagnose()]. Neither changes the fitted curve.
#' @param start Named numeric vector: a guess at some or all of the parameters,
#'   tried beside the search's own. It is seldom of use.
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
#' @param observe Named character vector: the columns to fit, and the flow or
#'   compartment that each counts, as in `c(cases = "S -> I", ward = "H")`.
#' @param priors Named list. For each parameter or derived term, a pair that
#'   holds 95% of its prior probability, or a [distribution][specification].
#' @param shared Character vector: the parameters that all groups have in
#'   common.
#' @param origin The date or time at which the initial state holds, or
#'   `"estimate"`. By default, the start of the first report's period.
#' @return A fit of class `sir_fit`, with [these methods][fit-methods], or for
#'   grouped data a [collection][sir_fits]. `fit$data` holds its cases. It can
#'   be kept with [saveRDS()].
#' @seealso [confint.sir_fit()] for the intervals, [diagnose()] for what the
#'   data cannot tell, [predict.sir_fit()] for curves, and [forecast_cases()]
#'   for forecasts and scenarios.
#' @references
#' Kermack WO, McKendrick AG (1927). A contribution to the mathematical theory
#' of epidemics. *Proceedings of the Royal Society A* 115, 700-721.
#'
#' Wallinga J, Lipsitch M (2007). How generation intervals shape the
#' relationship between growth rates and reproductive numbers. *Proceedings of
#' the Royal Society B* 274, 599-604.
#' @examples
#' # Boys in bed with influenza, in a school of 763
#' fit_sir(paper_data("school")$count, type = "prevalence", fixed = c(N = 763))
#'
#' # Early growth says little of R0 until something is known of the period.
#' early <- c(12, 15, 22, 27, 41, 50, 66, 95, 118, 160, 214, 281)
#' fit_sir(early, "incidence", priors = list(infectious_period = c(4, 6)))
#'
#' cases <- read_cases(system.file("extdata", "korea-omicron.csv",
#'                                 package = "sirpars"))
#' fit_sir(cases, generation_time = c(mean = 3, sd = 1.5),
#'         delay = c(mean = 4, sd = 2), changes = "auto")
#' @export
fit_sir <- function(data, type = NULL, model = "sir", family = "negbin",
                    fixed = NULL, ..., changes = NULL, max_changes = 3,
                    weekday = NULL, discrete = FALSE, repair = TRUE,
                    census = NULL, start = NULL, level = 0.95,
                    intervals = TRUE, threads = NULL, generation_time = NULL,
                    delay = NULL, imported = NULL, complete = NULL,
                    immune = NULL, observe = NULL, priors = NULL,
                    shared = NULL, origin = NULL) {
  if (...length() > 0) check_not_parameters(...names())
  check_combination(environment())
  if (identical(changes, "smooth")) {
    return(fit_smooth(environment(), ...))
  }
  fit_flows(environment(), ...)
}
