# What a model's flows imply: who infects whom, and the stages.

#' The compartments that can be reached along some edges, nearest first
#' @param start Character vector, which the result includes.
#' @param from,to Character vectors: the edges. `""` is outside the model.
#' @noRd
reachable <- function(start, from, to) {
  repeat {
    more <- setdiff(to[from %in% start], c(start, ""))
    if (length(more) == 0) {
      return(start)
    }
    start <- c(start, more)
  }
}

#' The model, with its infections and the compartments that they involve
#' @param model List: a model with its flows and rates.
#' @param infectious Any object: the user's list of those that transmit.
#' @noRd
add_infection <- function(model, infectious) {
  if (!is.null(infectious)) check_in_model(infectious, model, "infectious")
  drivers <- Map(function(rate, source) {
    setdiff(
      intersect(rising_names(rate), infectious %||% model$compartments), source
    )
  }, model$rates, model$source)
  infects <- nzchar(model$source) & nzchar(model$target) & lengths(drivers) > 0
  susceptible <- unique(model$source[infects])
  # An inflow that rises with a compartment, such as shedding, is an edge too.
  shed <- !nzchar(model$source)
  from <- c(model$source, unlist(drivers[shed]))
  to <- c(model$target, rep(model$target[shed], lengths(drivers[shed])))
  inner <- !from %in% susceptible & !to %in% susceptible
  after <- reachable(unique(model$target[infects]), from[inner], to[inner])
  spreading <- intersect(after, unlist(drivers[infects]))
  infected <- intersect(after, reachable(spreading, to[inner], from[inner]))
  model$infects <- unname(infects & model$target %in% infected)
  model$susceptible <- unique(model$source[model$infects])
  model$infected <- intersect(model$compartments, infected)
  shedding <- unlist(drivers[shed & model$target %in% infected])
  model$infectious <- intersect(infected, c(spreading, shedding))
  model$home <- vapply(model$compartments, find_home, "", model)
  model$stages <- find_stages(model)
  model
}

#' Check that some names are compartments
#' @param x Any object.
#' @inheritParams add_infection
#' @param arg String: the argument's name.
#' @noRd
check_in_model <- function(x, model, arg) {
  if (!is.character(x) || !all(x %in% model$compartments) || anyDuplicated(x)) {
    sir_abort("model", c(
      "{.arg {arg}} must name compartments, each once.",
      x = if (is.character(x)) "It names {.val {x}}.",
      i = "The model has {.val {model$compartments}}."
    ))
  }
}

#' Where a compartment's people would be if nobody had been infected
#' @param compartment String.
#' @inheritParams add_infection
#' @noRd
find_home <- function(compartment, model) {
  before <- reachable(compartment, model$target, model$source)
  none <- if (compartment %in% model$infected) "" else compartment
  c(intersect(before, model$susceptible), none)[1]
}

#' The stages of the first infection's hosts, each as its compartments in order
#' @inheritParams add_infection
#' @noRd
find_stages <- function(model) {
  onward <- !model$target %in% model$susceptible
  course <- reachable(
    utils::head(model$target[model$infects], 1), model$source[onward],
    model$target[onward]
  )
  infectious <- intersect(course, model$infectious)
  later <- reachable(infectious, model$source[onward], model$target[onward])
  list(
    infectious = infectious,
    latent = setdiff(intersect(course, model$infected), later),
    immune = immune_stages(
      intersect(setdiff(later, model$infected), model$source[!onward]), model
    )
  )
}

#' The last stage of immunity, after the chain of stages that leads only to it
#'
#' Immunity begins with the recovered, so a ward that leads to `R` is left out.
#' @param stages Character vector: those found so far, in order.
#' @inheritParams add_infection
#' @noRd
immune_stages <- function(stages, model) {
  entering <- model$target %in% stages & !model$source %in% stages
  before <- model$source[entering]
  extends <- length(before) == 1 &&
    !before %in% c("", model$infected, model$susceptible) &&
    all(model$target[model$source == before] %in% c(stages, "")) &&
    (startsWith(before, "R") || !any(startsWith(stages, "R")))
  if (extends) immune_stages(c(before, stages), model) else stages
}

#' The stages that have one way in, named by their periods. Where a parameter
#' of a stage differs by stratum, each stratum has its own
#' @inheritParams add_infection
#' @noRd
timed_stages <- function(model) {
  base <- base_model(model)
  stages <- Filter(function(stage) {
    entering <- base$target %in% stage & !base$source %in% stage
    length(unique(base$target[entering])) == 1
  }, base$stages)
  names(stages) <- sprintf("%s_period", names(stages))
  if (is.null(model$strata)) {
    return(stages)
  }
  labels <- names(model$strata$sizes)
  each <- Map(function(stage, name) {
    used <- unlist(lapply(base$rates[base$source %in% stage], all.vars))
    own <- lapply(labels, function(label) paste0(stage, "_", label))
    if (any(used %in% model$strata$by_stratum)) {
      stats::setNames(own, paste0(name, "_", labels))
    } else {
      stats::setNames(own[1], name)
    }
  }, stages, names(stages))
  unlist(unname(each), recursive = FALSE)
}

#' The compartments that exchange people with one, directly or not
#' @inheritParams find_home
#' @noRd
population_of <- function(compartment, model) {
  reachable(
    compartment, c(model$source, model$target), c(model$target, model$source)
  )
}

#' The compartment that holds whoever is left of `N` at time 0
#' @inheritParams add_infection
#' @noRd
first_compartment <- function(model) {
  c(model$susceptible, model$compartments)[1]
}

#' Do a population's people infect each other, with no vector between them?
#' @param members Character vector: its compartments.
#' @inheritParams add_infection
#' @noRd
infects_itself <- function(members, model) {
  rates <- model$rates[model$infects & model$source %in% members]
  any(intersect(members, model$infectious) %in%
        unlist(lapply(rates, rising_names)))
}

#' The infected compartments of vectors: populations, other than the first, that
#' are infected only by others
#' @inheritParams add_infection
#' @noRd
infected_vectors <- function(model) {
  base <- base_model(model)
  others <- population_of(
    setdiff(base$susceptible, host_compartments(base)), base
  )
  all_strata(intersect(base$infected, others), model)
}

#' The compartments that hold an amount and not people, such as a transmission
#' rate or the bacteria in water: nobody in them is infected, yet they act on
#' the flows of others
#' @inheritParams add_infection
#' @noRd
amount_compartments <- function(model) {
  people <- population_of(c(first_compartment(model), model$susceptible), model)
  own <- model$source %in% people | model$target %in% people
  acting <- unlist(lapply(model$rates[own], all.vars))
  population_of(intersect(setdiff(model$compartments, people), acting), model)
}

#' The flows or compartments that a type of data counts, unless `observe` says
#' @inheritParams add_infection
#' @param type String: one of `case_types`.
#' @param delayed Logical: is a delay from infection given?
#' @return A string, as in `observe`; `""` if the model has no such thing.
#' @noRd
usual_source <- function(model, type, delayed = FALSE) {
  ill <- model$stages$infectious
  stage <- c(ill, if (delayed) model$stages$latent)
  into <- model$target %in% stage & !model$source %in% stage
  out <- model$source %in% ill & !model$target %in% ill
  if (any(out & nzchar(model$target))) out <- out & nzchar(model$target)
  paste(collapse = " + ", switch(type,
    prevalence = ill,
    removals = model$flows[out],
    model$flows[into]
  ))
}
