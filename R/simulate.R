#' Simulate an epidemic
#'
#' Draws a path of the models that [fit_sir()] fits, and reports from it.
#'
#' * `"continuous"` solves the differential equations, to a relative 1e-6.
#' * `"discrete"` takes daily steps, in which `beta * S * I / N` people are
#'   infected and `gamma * I` recover. As in [pars_harris()], `removals` on a
#'   day is `gamma` times that day's `I`.
#' * `"stochastic"` moves whole people at random, at the equations' rates. The
#'   events are exact (Gillespie's method) while they are few, and are taken in
#'   leaps of a fiftieth of the fastest rate's time once they are many.
#'
#' @param beta Number: the transmission rate per day. With `changes`, one for
#'   each period.
#' @param gamma Number: the recovery rate per day.
#' @param N Number: the population.
#' @param i0 Number: the share that is infectious at time 0.
#' @param days Number: the length of the path.
#' @param model String: `"sir"`, `"seir"` or `"sirs"`; or a
#'   [compartment_model()], whose other parameters are given by name in `...`.
#' @param method String: `"continuous"`, `"discrete"` or `"stochastic"`.
#' @param noise String: a model of [add_noise()].
#' @param ... Settings of [add_noise()], such as `size` or `weekday`.
#' @param type String: what `count` reports: `"incidence"`, `"cumulative"`,
#'   `"prevalence"` or `"removals"`.
#' @param period The days between rows: a number, or `"week"` or `"month"`.
#' @param changes Numeric vector: the times at which `beta` takes its next
#'   value.
#' @param sigma,exposed_ratio Numbers, for SEIR: the rate at which the exposed
#'   become infectious, and their number at time 0 for each infectious person.
#' @param omega Number, for SIRS: the rate at which immunity wanes.
#' @param generation_time,delay [Distributions][distributions], as in
#'   [fit_sir()]. With a generation time, leave out `gamma`; `beta` is then R0
#'   over its mean. A delay moves `count` alone.
#' @param observe For several series, as in [fit_sir()].
#' @return A data frame with `time` from 0, the people in each compartment, the
#'   `incidence` and `removals` since the row before, and the reported `count`.
#'   The last three are `NA` at time 0. To fit it, pass `count[-1]`.
#' @references
#' Gillespie DT (2001). Approximate accelerated stochastic simulation of
#' chemically reacting systems. *Journal of Chemical Physics* 115, 1716-1733.
#' @examples
#' set.seed(1)
#' wave <- simulate_sir(0.4, 0.2, N = 1e5, i0 = 5e-4, days = 90,
#'                      noise = "negbin", size = 20)
#' head(wave)
#' coef(fit_sir(wave$count[-1]))
#' @export
simulate_sir <- function(beta, gamma, N = 1, # nolint: object_name_linter.
                         i0 = 1e-3, days = 100, model = "sir",
                         method = "continuous", noise = "none", ...,
                         type = "incidence", period = 1, changes = NULL,
                         sigma = NULL, exposed_ratio = 0, omega = NULL,
                         generation_time = NULL, delay = NULL, observe = NULL) {
  late <- !is.null(delay) && !isTRUE(type %in% c("incidence", "cumulative"))
  compiled <- !is.list(model) && is.null(observe) && !late
  time <- simulation_times(environment(), compiled)
  if (!is.list(model)) check_choice(model, names(models()))
  generation <- check_simulated_lags(environment(), !missing(gamma))
  if (!is.null(generation)) gamma <- 1 / generation$mean
  if (!compiled) {
    return(simulate_flows(environment(), time, generation, list(...)))
  }
  problem <- new_problem(
    list(from = time, to = time, y = time), model,
    discrete = method == "discrete", changes = check_change_times(changes, beta)
  )
  if (problem$discrete) check_whole_days(problem)
  problem <- with_lags(problem, generation, check_distribution(delay, "delay"))
  theta <- simulation_parameters(problem, beta, list(
    gamma = gamma, N = N, i0 = i0, sigma = sigma, exposed_ratio = exposed_ratio,
    omega = omega
  ))
  path <- as.data.frame(draw_path(problem, theta, method))
  path[1, c("incidence", "removals")] <- NA
  due <- due_reports(path, problem, theta, type)
  count <- add_noise(due, noise, ..., replicates = NULL)
  if (type == "cumulative") count <- cumsum(count)
  data.frame(time, path, count = c(NA, count))
}

#' The times of a simulation's rows, once its method and type are checked
#' @param args Environment: the arguments of `simulate_sir()`.
#' @param compiled Logical: is it one series of a built-in model?
#' @noRd
simulation_times <- function(args, compiled) {
  methods <- c("continuous", if (compiled) "discrete", "stochastic")
  check_choice(args$method, methods, "method")
  check_choice(args$type, case_types, "type")
  period <- period_days(args$period)
  rows <- if (compiled) 1e7 else 1e6
  check_number(args$days, period, min(rows * period, 1e6), arg = "days")
  seq(0, args$days, by = period)
}

#' Check that a simulation can take its lags, and return any generation time
#' @inheritParams simulation_times
#' @param has_gamma Logical: was `gamma` given?
#' @noRd
check_simulated_lags <- function(args, has_gamma) {
  generation <- check_distribution(args$generation_time, "generation_time")
  check_conflicts(c(
    if (!is.null(generation)) "generation_time", if (has_gamma) "gamma",
    if (is.list(args$model)) "own_model" else args$model,
    if (args$method == "discrete") "discrete"
  ))
  if (args$method == "stochastic" && length(c(generation, args$delay)) > 0) {
    sir_abort(c("unsupported", "argument"), c(
      "A stochastic path takes no {.arg generation_time} or {.arg delay}.",
      i = "Give the model stages for them, or use the continuous {.arg method}."
    ))
  }
  generation
}

#' Check a simulation's times of change
#' @inheritParams simulate_sir
#' @noRd
check_change_times <- function(changes, beta) {
  times <- check_series(changes %||% numeric(), 0, arg = "changes")
  if (length(times) > max_changes_allowed || any(diff(c(0, times)) <= 0)) {
    reject_argument(changes, "changes", "up to nine increasing times after 0")
  }
  if (length(beta) != length(times) + 1) {
    reject_argument(beta, "beta", "one number, and one more for each change")
  }
  times
}

#' The checked parameter vector of a simulation
#' @param problem List from `new_problem()`.
#' @param beta Numeric vector: one for each period.
#' @param values Named list: the other parameters of every model.
#' @noRd
simulation_parameters <- function(problem, beta, values) {
  wanted <- names(problem$fixed)
  values[grep("^beta", wanted, value = TRUE)] <- as.list(beta)
  given <- names(which(lengths(values) > 0))
  unused <- setdiff(given, c(wanted, "exposed_ratio"))
  if (!"exposed_ratio" %in% wanted && !isTRUE(values$exposed_ratio == 0)) {
    warn_no_effect("exposed_ratio", "in a model with no latent stage")
  }
  if (length(unused) > 0) {
    sir_abort("argument", c(
      "The model {.val {problem$model}} has no {.arg {unused}}.",
      i = "Choose another {.arg model}, or leave it out."
    ))
  }
  vapply(wanted, function(name) {
    check_parameter(values[[name]], name, problem$discrete)
  }, 0)
}

#' A path at the ends of a problem's intervals
#' @inheritParams simulation_parameters
#' @param theta Named numeric vector.
#' @param method String, as in `simulate_sir()`.
#' @noRd
draw_path <- function(problem, theta, method) {
  if (method == "stochastic") check_first_case(theta)
  solver <- if (method == "stochastic") cpp_stochastic_path else cpp_path
  path <- solver(problem, theta)
  colnames(path) <- c(models()[[problem$model]]$states, "incidence", "removals")
  if (!isTRUE(all(path[, "S"] >= 0))) {
    sir_abort("argument", c(
      "These values infect more people than there are.",
      i = "Lower {.arg beta} or {.arg i0}, or use the continuous {.arg method}."
    ))
  }
  path
}

#' Check that a stochastic epidemic has somebody to start it
#' @inheritParams draw_path
#' @noRd
check_first_case <- function(theta) {
  if (isTRUE(prod(theta[c("N", "i0")]) < 0.5)) {
    sir_abort("argument", c(
      "A stochastic epidemic needs at least one infectious person.",
      i = "Raise {.arg N} or {.arg i0}."
    ))
  }
}

#' The reports of a path after time 0, before any noise
#' @param path Data frame of compartments and flows.
#' @inheritParams draw_path
#' @inheritParams simulate_sir
#' @noRd
due_reports <- function(path, problem, theta, type) {
  if (!is.null(problem$lags$delay)) {
    time <- problem$to
    periods <- with_intervals(problem, time[-length(time)], time[-1])
    return(cpp_expected(periods, theta))
  }
  column <- switch(type, prevalence = "I", removals = "removals", "incidence")
  pmax(path[[column]][-1], 0)
}
