# One group's problem, as src/glue-flows.cpp reads it.

# The most cells, reports times lags, that a delay may need.
max_delay_cells <- 2e7

#' The plan for one group: its `task` for the core, and what its fit will keep
#' @param group List: one element of `split_series()`.
#' @param design List from `design_fit()`.
#' @param name String: the group's, or `NULL`.
#' @noRd
plan_flows <- function(group, design, name = NULL) {
  settings <- design$settings
  model <- design$model
  origin <- group_origin(group, settings$origin, model)
  clock <- as.numeric(origin) - design$span$zero
  series <- group
  for (k in seq_along(group)) {
    arg <- if (length(group) > 1) names(group)[k] else "data"
    series[[k]] <- plan_series(
      group[[k]], design$series[[k]], origin, settings, arg
    )
  }
  series <- check_enough(series, design)
  first <- series[[1]]$problem
  changes <- change_times(given_changes(settings), list(
    origin = origin, from = if (is.null(settings$origin)) first$from[1] else 0,
    to = max(vapply(series, function(one) max(one$problem$to), 0))
  ))
  covariates <- group_covariates(model, origin, name, first$to[1])
  if (!is.null(model$inflow)) {
    covariates <- with_arrivals(covariates, first, series[[1]]$delay$mean)
  }
  system <- new_system(
    model, group_table(design, series, clock), changes, covariates, clock,
    design$span$day
  )
  system$plain <- design$plain
  cases <- lapply(group, `[[`, "cases")
  list(
    task = list(
      system = system, series = series, priors = design$priors,
      terms = design$terms, guesses = design$guesses
    ),
    model = model, origin = origin, changes = changes,
    data = if (length(cases) == 1) cases[[1]] else cases, settings = settings
  )
}

#' The table with the ranges, and any census, that a group's data give
#' @inheritParams plan_flows
#' @param series List from `plan_series()`.
#' @param clock Number: the formulas' `t` at time 0.
#' @noRd
group_table <- function(design, series, clock) {
  table <- scale_population(design, sum(abs(series[[1]]$problem$y)))
  for (k in names(design$census)) {
    row <- table$name == state_names(design$census[[k]])
    table$fixed[row] <- series[[k]]$problem$y[1]
  }
  bound_origin(table, series, clock, design)
}

#' One series on the group's clock
#' @param one List: its `cases`, and what was `observed`.
#' @param about List: its element of `design_series()`.
#' @param origin Date or number: the group's time 0.
#' @param settings List: those of the call.
#' @param arg String: what to call it.
#' @noRd
plan_series <- function(one, about, origin, settings, arg) {
  observed <- reports_since(one, origin, settings$origin)
  problem <- series_problem(observed, one$cases, about, arg)
  lags <- about$delay$p
  if (!is.null(lags)) check_delay_cells(length(problem$y), lags)
  reading <- new_reading(about$source, problem, lags, about$share)
  reading$factor <- about[["factor"]]
  earliest <- if (estimates_origin(settings$origin)) -1e9 else 0
  if (any(observed[["whole"]])) reading$from[1] <- earliest
  total <- !reading$level && is_levels(one)
  if (total) {
    check_totals(length(problem$y))
    reading$since <- earliest
  }
  list(
    format_version = saved_format, problem = problem,
    source = about$source$text, reading = reading,
    weekday = if (total) FALSE else settings$weekday %||% NA,
    delay = about$delay, origin = origin,
    time = .subset2(one$cases, "time")[observed$row],
    repairs = observed$repairs, level = settings$level, method = "robust"
  )
}

#' A series' reports and their family, checked
#' @param observed List from `reports_since()`.
#' @param cases A cases object.
#' @inheritParams plan_series
#' @noRd
series_problem <- function(observed, cases, about, arg) {
  problem <- new_problem(observed, "sir", observed_type(cases), about$family)
  problem$imported <- observed[["imported"]]
  if (!is.na(about$size)) {
    problem[c("dispersion", "dispersion_fixed")] <- list(1 / about$size, TRUE)
  }
  if (about$family == "binomial") {
    trials <- case_extra(cases, "tests")[observed$row]
    problem$trials <- check_trials(trials, arg)
  }
  check_series_values(problem, arg)
  problem
}

#' Check that each count of a binomial series has a whole number of tests
#' @param trials Numeric vector.
#' @inheritParams plan_series
#' @noRd
check_trials <- function(trials, arg) {
  reject_values(
    is.na(trials) | trials < 1 | trials != round(trials), "tests",
    "missing, zero or fractional",
    sprintf("Give the number tested for each count of %s, or make it NA.", arg)
  )
  trials
}

#' Check that a delay's table of weights will fit in memory
#' @param reports Integer: how many there are.
#' @param lags Numeric vector: the delay's probabilities, or `NULL`.
#' @noRd
check_delay_cells <- function(reports, lags) {
  if (as.double(reports) * length(lags) > max_delay_cells) {
    reject_distribution(
      "delay", "It is too long for so many reports.", "Use fewer reports."
    )
  }
}

#' Check that running totals, each a sum over all before it, will fit in memory
#' @inheritParams check_delay_cells
#' @noRd
check_totals <- function(reports) {
  if (as.double(reports)^2 / 2 > max_delay_cells) {
    sir_abort("argument", c(
      "There are too many running totals to fit as levels.",
      i = "Use {.code type = \"cumulative\"}, or count them in a compartment."
    ))
  }
}

#' Check that a series holds something, of the kind that its family needs
#' @param problem List from `new_problem()`.
#' @param arg String: what to call the series.
#' @noRd
check_series_values <- function(problem, arg) {
  # A survey may be one report, and may find nobody.
  if (problem$family != "binomial" || length(problem$y) == 0) {
    check_has_cases(problem$y, arg)
  }
  if (length(problem$y) == 0) {
    sir_abort("too_few", c(
      "{.arg {arg}} has no usable values.",
      i = "Check the column and the dates."
    ))
  }
  if (problem$family != "gaussian") check_counts(problem$y)
}

#' Check that there is something to fit, and enough to fit it with
#' @param series List from `plan_series()`.
#' @inheritParams plan_flows
#' @return The series. For its residual degrees of freedom, each is allotted a
#'   part of the free parameters in proportion to its reports.
#' @noRd
check_enough <- function(series, design) {
  free <- sum(is.na(design$table$fixed))
  if (free == 0) {
    sir_abort("argument", c(
      "{.arg fixed} holds every parameter, so nothing is left to fit.",
      i = "Free one of them, or use {.fn simulate_sir} to draw that curve."
    ))
  }
  reports <- NULL
  for (one in series) reports <- c(reports, length(one$problem$y))
  open <- free - length(design$priors) - length(design$shared)
  if (sum(reports) <= open) {
    sir_abort("too_few", c(
      "{.arg data} has {sum(reports)} usable value{?s} for {open}
       parameter{?s}.",
      i = "Give at least {open + 1}, or give some parameters values or priors."
    ))
  }
  for (k in seq_along(series)) {
    allotted <- min(round(free * reports[k] / sum(reports)), reports[k] - 1)
    series[[k]]$problem$fixed <- rep(NA_real_, allotted)
  }
  series
}

#' The table with the population's range in people, unless it is the user's. A
#' prior has set its own
#' @inheritParams plan_flows
#' @param total Number: the first series' total.
#' @noRd
scale_population <- function(design, total) {
  table <- design$table
  k <- population_row(table)
  if (k == 0 || table$ranged[k]) {
    return(table)
  }
  total <- max(if (any(design$shared == k)) design$span$total else total,
               1e-100)
  if (any(names(design$priors) == table$name[k])) {
    table$upper[k] <- max(table$upper[k], 1e7 * total)
    return(table)
  }
  # N holds at least those whom `initial` gives.
  model <- design$model
  given <- if (table$name[k] == "N" && length(model$given) > 0) {
    hosts <- names(model$given) %in% host_blocks(model)[[1]]$members
    known_people(model$given[hosts], list())
  }
  stretch_ranges(table, k, total, given %||% 0)
}

#' A model with its parameters and its stretches of time
#' @param model A model.
#' @param table List from `role_table()`.
#' @param changes Numeric vector: the times at which transmission steps.
#' @param covariates Data frame from `group_covariates()`, or `NULL`.
#' @param clock Number: the formulas' `t` at time 0.
#' @param day Number: 1, or the usual gap between reports if that is less.
#' @noRd
new_system <- function(model, table, changes = numeric(), covariates = NULL,
                       clock = 0, day = 1) {
  values <- covariate_values(model, covariates)
  steps <- if (!is.null(values) && nrow(values) > 1) {
    covariates$time[-1][rowSums(diff(values) != 0) > 0]
  }
  origin <- match("origin", table$role, 0)
  earliest <- min(table$lower[origin] - clock, 0)
  breaks <- c(changes, steps, model$jumps - clock)
  breaks <- breaks[breaks > earliest]
  if (length(breaks) > 1) breaks <- sort(unique(breaks))
  starts <- c(earliest, breaks)
  rows <- c(seq_along(table$role)[table$role == "transmission"], 0)
  period <- if (length(changes) > 0) findInterval(starts, changes) else 0
  transmission <- rep_len(rows[1 + period], length(starts))
  list(
    code = model$code, parameters = table, breaks = breaks, clock = clock,
    day = day, transmission = transmission, origin = origin,
    level_past = !is.null(model$inflow),
    covariates = if (!is.null(values)) {
      rows <- pmax(findInterval(starts, covariates$time), 1)
      c(t(values[rows, , drop = FALSE]))
    }
  )
}

#' A matrix of the model's covariates, or `NULL`. Any that is not given is 0
#' @inheritParams new_system
#' @noRd
covariate_values <- function(model, covariates) {
  if (!is.null(model$covariates) || !is.null(model$inflow)) {
    do.call(cbind, lapply(covariate_names(model), function(name) {
      covariates[[name]] %||% 0
    }))
  }
}

#' A source over some intervals
#' @param source List with `level` and `members`.
#' @param grid List with `from` and `to`.
#' @param delay Numeric vector: the probabilities of lags from 0, or `NULL`.
#' @param share Integer: the row of the parameter that multiplies it, or 0.
#' @noRd
new_reading <- function(source, grid, delay = NULL, share = 0) {
  list(
    level = source$level, members = source$members, from = grid$from,
    to = grid$to, delay = delay %||% 1, share = share
  )
}

#' A fit's problem, with its noise, and its other optima as guesses
#' @param fit A fit.
#' @param terms List from `new_term()`: those to report.
#' @noRd
fitted_task <- function(fit, terms = fit$terms) {
  check_format(fit)
  list(
    system = fit$system, series = fit$series, priors = fit$priors,
    terms = terms, guesses = fit$others
  )
}

#' The values of some readings, one after another
#' @param x List with `system`, `theta`, `model` and `origin`, such as a fit.
#' @param readings List from `new_reading()`.
#' @noRd
solve_readings <- function(x, readings) {
  x$system$parameters$fixed <- x$theta
  path <- cpp_flows_solve(x$system, x$theta, readings)
  if (path$fault[1] > 0) reject_path(path$fault, x$model, x$origin)
  pmax(path$mean, 0)
}

# In the order of `Fault::Kind` in src/flows/solver.h, after its first.
fault_kinds <- c("not_finite", "negative", "overdrawn", "start", "stiff")

#' Why a path cannot be followed: a cause and a cure, in plain text
#' @param fault Numeric vector from the core: its kind, place and time.
#' @inheritParams new_system
#' @param origin Date or number: time 0.
#' @noRd
describe_fault <- function(fault, model, origin) {
  flow <- dQuote(model$flows[fault[2]], FALSE)
  compartment <- model$compartments[fault[2]]
  when <- if (is.numeric(origin)) {
    paste("at time", signif(origin + fault[3], 3))
  } else {
    paste("on", format(origin + floor(fault[3])))
  }
  switch(fault_kinds[fault[1]],
    not_finite = c(
      paste0("The rate of ", flow, " is not finite ", when, "."),
      "Look for a division by zero, or the log of an empty compartment."
    ),
    negative = c(
      paste0("The rate of ", flow, " is negative ", when, "."),
      "Check its signs, keep it above zero with max(), or narrow `ranges`."
    ),
    overdrawn = c(
      paste0("More people leave ", compartment, " than it holds ", when, "."),
      paste0("Make each flow out of ", compartment, " vanish as it empties.")
    ),
    start = c(
      paste(compartment, "starts below zero, or is not finite."),
      "Check `initial`, and that N can hold everybody in it."
    ),
    stiff = c(
      paste0(
        "The system is stiff: ", compartment, " changes too fast to follow ",
        when, "."
      ),
      "Merge a very short stage into the next, or check for unbounded growth."
    )
  )
}

#' Stop because no path could be followed
#' @inheritParams describe_fault
#' @noRd
reject_path <- function(fault, model, origin) {
  if (fault[1] == 0) {
    sir_abort("no_fit", c(
      "No possible curve of the model comes near these data.",
      i = "Check any fixed values and priors, and what each series counts."
    ))
  }
  text <- describe_fault(fault, model, origin) # nolint: object_usage_linter.
  kind <- if (fault_kinds[fault[1]] == "stiff") "stiff" else "rate"
  sir_abort(c(kind, "model"), c("{text[1]}", i = "{text[2]}"))
}
