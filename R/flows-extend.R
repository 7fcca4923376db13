# What a fit adds to its model: people at time 0, and imported cases.

#' The model as a fit needs it
#' @param model A model.
#' @param state List from `reported_state()`.
#' @param settings List: those of the call.
#' @noRd
settle_initial <- function(model, state, settings) {
  added <- list()
  for (one in state$compartments) {
    check_free_names(state_names(one), model)
    added[[one]] <- as.name(state_names(one))
  }
  sized <- !is.null(model$strata) || any(names(settings$fixed) == "N")
  if (needs_first_case(model, settings) && !sized) {
    added[[model$stages$infectious[1]]] <- 1
  }
  sets_size <- is.null(model$strata) &&
    length(c(model$held, model$defined)) > 0
  if (length(added) == 0 && !(sized && sets_size)) {
    return(model)
  }
  model$given[names(added)] <- added
  rebuild_model(model, sized)
}

#' Does an estimated origin need a state? The share `i0` could not be told from
#' it, so the epidemic is taken to start from one infectious person
#' @inheritParams settle_initial
#' @noRd
needs_first_case <- function(model, settings) {
  estimates_origin(settings$origin) && "seed" %in% model$parameters$role &&
    !any(all_strata("i0", model) %in% named_parameters(settings))
}

#' The table with the values that an estimated origin needs: one first case,
#' where `N` is known, and nobody latent
#' @param table List from `role_table()`.
#' @inheritParams settle_initial
#' @noRd
hold_first_case <- function(table, model, settings) {
  open <- !table$name %in% named_parameters(settings)
  if (needs_first_case(model, settings)) {
    table$fixed[table$role == "seed"] <- 1 / table$fixed[table$name == "N"]
  }
  table$fixed[table$role == "ratio" & open] <- 0
  table
}

#' The model with imported cases
#'
#' They pass through copies of the infected compartments, so that they infect
#' as others do, but are in no count and use up none of `N`. They arrive at the
#' rate of the covariate `imported`, over the first series' reporting factor.
#' @inheritParams settle_initial
#' @param series List from `add_factors()`.
#' @noRd
add_imports <- function(model, series) {
  entry <- as.character(model$stages$infectious)[1]
  check_conflicts(c(
    "imported", if (is.na(entry)) "no_infection",
    if (!is.null(model$strata)) "strata"
  ))
  inner <- model$target %in% model$infected
  stages <- reachable(entry, model$source[inner], model$target[inner])
  copies <- stats::setNames(paste0(stages, "_imported"), stages)
  check_free_names(c("imported", copies), model)
  copied <- model$source %in% stages
  rates <- lapply(model$rates[copied], replace_names, lapply(copies, as.name))
  acts <- model$infects | inner & !nzchar(model$source)
  both <- lapply(stats::setNames(nm = stages), function(stage) {
    bquote((.(as.name(stage)) + .(as.name(copies[[stage]]))))
  })
  model$rates[acts] <- lapply(model$rates[acts], replace_names, both)
  source <- unname(c("", copies[model$source[copied]]))
  target <- unname(copies[c(entry, model$target[copied])])
  target[is.na(target)] <- ""
  arrivals <- call("/", quote(imported), series[[1]]$factor %||% 1)
  roles <- factor_roles(series[1], model)
  model$parameters <- bind_roles(model$parameters, roles)
  model[c("inflow", "extended")] <- list("imported", TRUE)
  add_code(add_flows(model, source, target, c(arrivals, rates)))
}

#' The model with further flows, whose new compartments start empty
#' @inheritParams settle_initial
#' @param source,target Character vectors: the flows' ends.
#' @param rates List of checked expressions.
#' @noRd
add_flows <- function(model, source, target, rates) {
  new <- setdiff(c(source, target), c("", model$compartments))
  flows <- trimws(paste(source, "->", target))
  more <- list(
    compartments = new, flows = flows, source = source, target = target,
    rates = stats::setNames(rates, flows), infects = logical(length(flows)),
    home = stats::setNames(character(length(new)), new),
    initial = as.list(stats::setNames(numeric(length(new)), new))
  )
  model[names(more)] <- Map(c, model[names(more)], more)
  model
}

#' A group's covariates, with the imported infections a day as one more
#' @param covariates Data frame from `group_covariates()`, or `NULL`.
#' @param problem List: the first series' problem.
#' @param delay Number: the days by which their reports follow their infection,
#'   or `NULL`.
#' @noRd
with_arrivals <- function(covariates, problem, delay) {
  imported <- problem[["imported"]]
  from <- imported$from - sum(delay)
  to <- imported$to - sum(delay)
  time <- sort(unique(c(-Inf, covariates$time, from, to)))
  report <- findInterval(time, from)
  arriving <- report > 0 & time < to[pmax(report, 1)]
  rate <- pmax(imported$y, 0) / (to - from)
  rows <- pmax(findInterval(time, covariates$time), 1)
  columns <- lapply(covariates, `[`, rows)
  columns$time <- time
  columns$imported <- ifelse(arriving, rate[pmax(report, 1)], 0)
  list2DF(columns)
}

#' Check that the model does not use names which the fit needs
#' @param names Character vector.
#' @inheritParams settle_initial
#' @noRd
check_free_names <- function(names, model) {
  taken <- names[names %in% c(
    model$parameters$name, model$compartments, names(model$covariates)
  )]
  if (length(taken) > 0) {
    sir_abort("model", c(
      "The fit needs the name {.val {taken}} for a quantity of its own.",
      i = "Rename it in the model."
    ))
  }
}
