# What a fit expects of future reports, and what a scenario would do to them.

#' @export
expected_reports.sir_fit <- function(fit, grid, # nolint: object_name_linter.
                                     series = 1L, scenario = NULL) {
  fit <- specified(fit)
  one <- choose_series(fit)[[series]]
  grid <- list(from = grid$from, to = grid$to, time = grid$to)
  # The band that reaches one standard error either side.
  band <- curve_table(one, "count", grid, diff(stats::pnorm(c(-1, 1))))
  sd <- log(band$conf.high / band$conf.low) / 2
  tested <- if (one$problem$family == "binomial") report_trials(one, 0) else 1
  expected <- list(
    mean = band$estimate * tested, sd = unname(replace(sd, is.na(sd), Inf))
  )
  if (is.null(scenario)) {
    return(expected)
  }
  reading <- replace(one$reading, c("from", "to"), grid[c("from", "to")])
  changed <- scenario_solver(fit, check_scenario_values(scenario, fit))
  effect <- function(theta) {
    fit$theta <- theta
    log((solve_readings(changed(fit), list(reading)) + 1e-100) /
          (solve_readings(fit, list(reading)) + 1e-100))
  }
  c(expected, list(
    effect = effect(fit$theta), effect_sd = delta_errors(effect, fit)
  ))
}

#' A scenario with its values checked, and with each period as its rate
#' @inheritParams expected_reports
#' @noRd
check_scenario_values <- function(scenario, fit) {
  model <- fit$model
  written <- unlist(lapply(model$rates, all.vars))
  rates <- setdiff(intersect(names(fit$theta), written), "N")
  if (!follows_formulas(fit)) rates <- intersect(rates, "beta")
  known <- c(
    if (any(model$infects)) "transmission", rates,
    names(model$aliases)[model$aliases %in% rates]
  )
  values <- values_by_stratum(
    scenario[names(scenario) != "from"], model, "scenario", vectors = FALSE
  )
  check_named(values, known, "scenario", "a list of `from` and new values")
  for (name in setdiff(names(values), "transmission")) {
    checked <- lapply(values[[name]], function(value) {
      check_values(
        stats::setNames(value, name), fit$system$parameters, model, "scenario"
      )
    })
    values[[name]] <- unname(unlist(checked))
  }
  names(values) <- resolve_aliases(names(values), model, "scenario")
  c(scenario["from"], values)
}

#' Is a fit's path that of its model's formulas? Not with a generation time,
#' discrete steps, or the imported cases of a built-in model
#' @inheritParams verdict_table
#' @noRd
follows_formulas <- function(fit) {
  compiled <- fit$system$compiled
  !isTRUE(compiled$discrete) &&
    length(c(compiled$lags$generation, compiled$lags$imported)) == 0
}

#' A function that gives a fit the system and parameters of a scenario
#' @inheritParams expected_reports
#' @noRd
scenario_solver <- function(fit, scenario) {
  system <- with_breaks(fit$system, scenario$from)
  if (!follows_formulas(fit)) {
    return(function(fit) with_later_transmission(fit, system, scenario))
  }
  system$compiled <- NULL
  system$code <- translate_model(
    scenario_model(fit$model, scenario, system$clock)
  )
  function(fit) replace(fit, "system", list(system))
}

#' A system whose stretches of time also end at some instants
#' @param system List from `new_system()`.
#' @param times Numeric vector: days since time 0.
#' @noRd
with_breaks <- function(system, times) {
  breaks <- sort(union(system$breaks, times))
  stretch <- findInterval(c(0, breaks), system$breaks) + 1
  if (length(system$covariates) > 0) {
    values <- matrix(system$covariates, ncol = length(system$breaks) + 1)
    system$covariates <- c(values[, stretch])
  }
  system$transmission <- system$transmission[stretch]
  replace(system, "breaks", list(breaks))
}

#' A model with a scenario written into its rates
#' @param model A model.
#' @inheritParams expected_reports
#' @param clock Number: the formulas' `t` at time 0.
#' @noRd
scenario_model <- function(model, scenario, clock) {
  stepped <- function(before, values) {
    for (k in seq_along(values)) {
      before <- bquote(
        ifelse(t < .(clock + scenario$from[k]), .(before), .(values[k]))
      )
    }
    before
  }
  named <- setdiff(names(scenario), c("from", "transmission"))
  steps <- Map(stepped, lapply(stats::setNames(nm = named), as.name),
               scenario[named])
  factor <- stepped(1, scenario[["transmission"]])
  model$rates <- Map(function(rate, infects) {
    rate <- do.call(substitute, list(rate, steps))
    if (infects) call("*", rate, factor) else rate
  }, model$rates, model$infects)
  model
}

#' A built-in model's fit, with a transmission rate for each step of a scenario
#' @inheritParams expected_reports
#' @param system List from `with_breaks()`.
#' @noRd
with_later_transmission <- function(fit, system, scenario) {
  steps <- length(scenario$from)
  if (length(system$breaks) > max_changes_allowed) {
    sir_abort("argument", c(
      "This fit and the {.arg scenario} change transmission over nine times.",
      i = "Give the scenario fewer dates."
    ))
  }
  last <- system$transmission[length(system$transmission)]
  beta <- scenario[["beta"]] %||% rep(fit$theta[[last]], steps)
  system$parameters <- with_transmissions(system$parameters, steps)
  added <- length(fit$theta) + seq_len(steps)
  system$transmission[match(scenario$from, system$breaks) + 1] <- added
  fit$theta <- c(fit$theta, beta * scenario[["transmission"]] %||% 1)
  replace(fit, "system", list(system))
}

#' The standard errors of a function of the parameters, by the delta method
#' @param f Function from a parameter vector to a numeric vector.
#' @inheritParams verdict_table
#' @noRd
delta_errors <- function(f, fit) {
  free <- free_parameters(fit)
  theta <- fit$theta
  shift <- fit$system$parameters$shift[match(free, names(theta))]
  sizes <- stats::setNames(pmax(abs(theta[free]), shift, 1e-300), free)
  centre <- f(theta)
  # The changes in f for a change of each parameter by its own size.
  slopes <- matrix(ncol = length(free), vapply(free, function(name) {
    (f(replace(theta, name, theta[[name]] + 1e-5 * sizes[[name]])) - centre) /
      1e-5
  }, centre))
  covariance <- stats::vcov(fit)[free, free, drop = FALSE] / sizes
  covariance <- t(covariance) / sizes
  flat <- !is.finite(diag(covariance))
  known <- slopes[, !flat, drop = FALSE]
  variance <- rowSums((known %*% covariance[!flat, !flat]) * known)
  variance[rowSums(abs(slopes[, flat, drop = FALSE])) > 1e-3] <- Inf
  sqrt(pmax(variance, 0))
}
