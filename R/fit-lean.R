# Fits that hold only a problem of the compiled models: those of pars_harris()
# and pars_senel(), which must be quick, and those that earlier versions saved.
# They gain the full specification when a method needs it.

#' The plan of a bare search, with no intervals
#' @param problem List from `new_problem()`.
#' @param guesses List of parameter vectors to try beside the core's own starts.
#' @inheritParams new_plan
#' @noRd
plan_lean <- function(problem, about, finish, guesses = list()) {
  task <- list(problem = problem, guesses = guesses)
  new_plan(task, cpp_fit, new_lean_fit, about, finish)
}

#' A lean fit, without its class
#' @inheritParams plan_lean
#' @param result List from `cpp_fit()`.
#' @noRd
new_lean_fit <- function(problem, result, about) {
  theta <- result$theta
  names(theta) <- names(problem$fixed)
  c(list(
    format_version = saved_format, problem = problem, theta = theta,
    fitted = result$fitted, converged = result$converged, assessment = NULL
  ), about)
}

#' A fit with its specification, in the current layout
#'
#' What an earlier version inferred is dropped, to be inferred again.
#' @param fit A fit with finite parameters.
#' @noRd
specified <- function(fit) {
  check_format(fit)
  if (is.null(fit[["system"]])) {
    fit <- specify_lean(fit)
  } else if (!is.null(fit[["problem"]])) {
    return(fit)
  } else {
    fit$settings$discrete <- FALSE
    parts <- c("system", "series")
    unit <- time_unit(observed_series(fit)[[1]])
    fit[parts] <- with_solver(fit[parts], fit$model, fit$settings, unit)
  }
  fit["assessment"] <- list(NULL)
  with_first_series(fit)
}

#' A lean fit, with the model, system, series and terms that its problem means
#' @inheritParams specified
#' @noRd
specify_lean <- function(fit) {
  problem <- fit$problem
  model <- builtin_model(problem$model)
  table <- with_transmissions(model$parameters, length(problem$changes))
  table <- stretch_ranges(table, table$name == "N", sum(abs(problem$y)))
  table <- hold_parameters(table, problem$fixed[!is.na(problem$fixed)])
  system <- new_system(model, table, problem$changes)
  system$dates_found <- identical(fit$settings$changes, "auto")
  task <- with_solver(
    list(system = system, series = list(count = lean_series(fit, model))),
    model, problem, problem$time_unit %||% 1
  )
  added <- c(task, list(
    theta = fit$theta[table$name], terms = reported_terms(model, table),
    priors = list(), others = list(), model = model, changes = problem$changes
  ))
  fit[names(added)] <- added
  fit
}

#' A lean fit's one series
#' @inheritParams specified
#' @param model A built-in model.
#' @noRd
lean_series <- function(fit, model) {
  problem <- fit$problem
  delay <- problem[["delay"]]
  text <- if (problem$observed == "total") "I + R" else
    usual_source(model, problem$observed, !is.null(delay))
  source <- read_source(text, model)
  problem[c("lags", "delay", "generation_time")] <- NULL
  new_series(list(
    format_version = saved_format, problem = problem, source = text,
    reading = new_reading(source, problem, delay$p), weekday = 0, delay = delay,
    origin = fit$origin, time = fit$time, repairs = fit[["repairs"]],
    level = fit$level, method = fit$method, fitted = fit$fitted
  ))
}
