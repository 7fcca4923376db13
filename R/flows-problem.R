# One group's problem, as src/glue-flows.cpp reads it.

# The most cells, reports times lags, that a delay may need.
max_delay_cells <- 2e7

#' The plan for one group: its `task` for the core, and what its fit will keep
#' @param group List: one element of `split_series()`.
#' @param design List from `design_fit()`.
#' @param name String: the group's, or `NULL`.
#' @noRd
plan_flows <- function(group, design, name = NULL) {
  origin <- group_origin(group)
  settings <- design$settings
  series <- Map(
    plan_series, group, design$series, names(group),
    MoreArgs = list(origin = origin, design = design)
  )
  series <- check_enough(series, design)
  first <- series[[1]]$problem
  whole <- list(
    origin = origin, from = min(first$from),
    to = max(vapply(series, function(one) max(one$problem$to), 0))
  )
  changes <- change_times(settings$changes, whole)
  system <- new_system(
    design$model, scale_population(design, sum(abs(first$y))), changes,
    group_covariates(design$model, origin, name, first$to[1]),
    as.numeric(origin) - design$span$zero, design$span$day
  )
  cases <- lapply(group, `[[`, "cases")
  list(
    task = list(
      system = system, series = series, priors = design$priors,
      terms = design$terms, guesses = design$guesses
    ),
    model = design$model, origin = origin, changes = changes,
    data = if (length(cases) == 1) cases[[1]] else cases, settings = settings
  )
}

#' One series on the group's clock
#' @param one List: its `cases`, and what was `observed`.
#' @param about List: its `source`, `family` and `delay`.
#' @param name String.
#' @param origin Date or number: the group's time 0.
#' @inheritParams plan_flows
#' @noRd
plan_series <- function(one, about, name, origin, design) {
  observed <- one$observed
  lead <- as.numeric(observed$origin) - as.numeric(origin)
  observed$to <- observed$to + lead
  observed$from <- pmax(observed$from + lead, 0)
  problem <- new_problem(
    observed, "sir", observed_type(one$cases), about$family
  )
  problem$share <- observed[["share"]]
  problem$share_sd <- observed[["share_sd"]]
  check_series_values(problem, if (length(design$series) > 1) name else "data")
  check_delay_cells(length(problem$y), about$delay$p)
  share <- match(paste0("share_", name), design$table$name, 0)
  list(
    format_version = saved_format, problem = problem,
    source = about$source$text,
    reading = new_reading(about$source, problem, about$delay$p, share),
    weekday = design$settings$weekday %||% NA, delay = about$delay,
    origin = origin, time = .subset2(one$cases, "time")[observed$row],
    repairs = observed$repairs, level = design$settings$level, method = "robust"
  )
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

#' Check that a series holds something, of the kind that its family needs
#' @param problem List from `new_problem()`.
#' @param arg String: what to call the series.
#' @noRd
check_series_values <- function(problem, arg) {
  check_problem(replace(problem, "fixed", list(c(any = NA))), arg)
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
  if (free == 0) check_problem(list(fixed = 0), "data")
  reports <- vapply(series, function(one) length(one$problem$y), 0)
  open <- free - length(design$priors) - length(design$shared)
  if (sum(reports) <= open) {
    sir_abort("too_few", c(
      "{.arg data} has {sum(reports)} usable value{?s} for {open}
       parameter{?s}.",
      i = "Give at least {open + 1}, or give some parameters values or priors."
    ))
  }
  Map(function(one, count) {
    allotted <- min(round(free * count / sum(reports)), count - 1)
    one$problem$fixed <- rep(NA_real_, allotted)
    one
  }, series, reports)
}

#' The table with the range of `N` in people; a prior has set its own
#' @inheritParams plan_flows
#' @param total Number: the first series' total.
#' @noRd
scale_population <- function(design, total) {
  k <- match("N", design$table$name)
  if (k %in% design$shared) total <- design$span$total
  table <- stretch_ranges(design$table, k, total)
  if (!"N" %in% names(design$priors)) {
    return(table)
  }
  design$table$upper[k] <- max(design$table$upper[k], 1e7 * total)
  design$table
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
  values <- if (!is.null(covariates)) as.matrix(
    covariates[covariate_names(model)]
  )
  steps <- if (NROW(values) > 1) {
    covariates$time[-1][rowSums(diff(values) != 0) > 0]
  }
  breaks <- unique(c(changes, steps, model$jumps - clock))
  breaks <- breaks[breaks > 0]
  if (length(breaks) > 1) breaks <- sort(breaks)
  starts <- c(0, breaks)
  transmission <- c(which(table$role == "transmission"), 0)
  rows <- pmax(findInterval(starts, covariates$time), 1)
  list(
    code = model$code, parameters = table, breaks = breaks, clock = clock,
    day = day, transmission = transmission[1 + findInterval(starts, changes)],
    covariates = if (!is.null(values)) c(t(values[rows, , drop = FALSE]))
  )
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
