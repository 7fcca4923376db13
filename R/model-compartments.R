#' Your own compartment model
#'
#' Describes a model by its flows, for [fit_sir()] and [simulate_sir()]. It
#' needs no compiler and no starting values. The formulas are translated into a
#' short program for the package's C++ core, and are never run as R code.
#'
#' @section Flows:
#' Each flow is named `"from -> to"`, and its formula gives the people who move
#' each day. Births are `"-> S"`, and deaths that need no compartment are
#' `"I ->"`. A name in a formula is one of these:
#'
#' | Name | Meaning |
#' |---|---|
#' | A compartment | The people in it. |
#' | `N` | The population at time 0. For those now alive, write `S + I + R`. |
#' | `t` | Days since the [origin][specification], or the data's own time. |
#' | A column of `covariates` | Its value at that time. |
#' | `pi` | 3.14159... |
#' | Any other | A parameter, estimated unless `fixed` holds it. |
#'
#' Formulas can use `+ - * / ^`, `exp()`, `log()`, `sqrt()`, `abs()`, `sin()`,
#' `cos()`, `plogis()`, `min()`, `max()` and `ifelse()`. Comparisons, `&`, `|`,
#' `!` and `%%` can involve only `t`, covariates and numbers, since a jump has
#' no derivative. For a switch on a parameter or a compartment, use `plogis()`.
#' The solver stops exactly at a covariate's steps and where `t` is compared
#' with a number. It finds other jumps by shortening its step, and can miss a
#' pulse that is shorter than a day.
#'
#' @section The initial state:
#' `initial` gives any compartments at time 0, as numbers or as formulas. A
#' parameter there counts people, unless it multiplies `N`.
#'
#' | `initial` | Meaning |
#' |---|---|
#' | `NULL` | `I = i0 * N`, and `E = exposed_ratio * I`. The rest are in `S`. |
#' | `list(E = 0, I = 1)` | One case. The rest of `N` are in `S`. |
#' | `list(I = ~ I0, R = ~ 0.3 * N)` | `I0` people are estimated. |
#' | `list(S = 254, I = 7)` | These are everybody, so `N` is 261. |
#' | `list(S = ~ S0, I = ~ I0)` | Both are estimated, and `N` is their sum. |
#' | `list(S = ~ s0 * N)` | The rest of `N` are in `R`. |
#'
#' Here `S` is the source of the first infection, `I` its first infectious
#' compartment, and `E` the latent stages between them. `I` and `E` keep their
#' defaults unless you give them, or give both `S` and some of the infected. If
#' the parts set `N` and a fit fixes a larger one, the rest are in `R`. Parts
#' that exceed `N` are an error.
#'
#' A second population needs its size in `initial`. It is part of `N` if its
#' people infect each other, as an age group's do. A vector is not, nor is a
#' population given as `N` or more, as in `~ 2 * N`.
#'
#' @section Age groups and places:
#' With `strata`, write the flows once. Each stratum gets its own compartments,
#' such as `I_child`, and `N` in a formula is its own size. `contacts(I)` is a
#' person's daily contacts with people in `I`: the stratum's row of `contacts`,
#' times each stratum's `I` over its size. So `q * S * contacts(I)` needs no
#' `N`, and `q` is the chance that a contact infects.
#'
#' Parameters are common, but for those in `by_stratum`, which become `q_child`,
#' `q_adult` and so on. Every stratum starts with the share `i0` infectious. In
#' `initial`, `ranges`, `observe`, `fixed`, `start` and `priors`, a name without
#' a stratum stands for all of them. A vector gives each its own value, as in
#' `fixed = list(q = c(0.02, 0.04))`. A flow of one stratum, or between two,
#' names them: `"S_child -> S_adult"`.
#'
#' @section What is read from the formulas:
#' Print the model to check all of this.
#'
#' * **Infection** is a flow whose rate rises with a compartment other than its
#'   source. That compartment is infectious, and those on the way to it are
#'   latent.
#' * **`R0`** is the spectral radius of the next-generation matrix, and
#'   **`growth_rate`** the largest eigenvalue of the Jacobian. Both take the
#'   rates of time 0, with everybody susceptible. Where `t` is inside `sin()`,
#'   `cos()` or `%%`, they take the mean rates over the longest such cycle.
#' * **`R0_host`** is given if there is a vector, such as a mosquito. It counts
#'   from host to host, while `R0` takes each passage as a generation.
#' * **`infectious_period`**, **`latent_period`** and **`immune_period`** are
#'   the mean times in those stages, summed over their compartments. Each is
#'   given if everybody enters the stage through the same compartment.
#' * **Ranges.** A rate lies between 0 and 10 a day (4 if several compartments
#'   are infected), and transmission may be three times that. A parameter
#'   written as in `1 - p` or `1 + a * cos()` is a share. One inside `exp()` or
#'   `cos()`, or added to `t`, may be negative. Any other is positive, as `R_0`
#'   is in `R_0 / D * S * I / N`.
#' * **Amounts.** A compartment that acts on infection but holds no people, such
#'   as a rate of contact, changes smoothly in a stochastic path.
#'
#' @section Limits:
#' A model may have 250 compartments, 1,000 flows and 120 parameters, over all
#' its strata. The solver is explicit (Dormand and Prince's, with a relative
#' error of 1e-9 in a step). A system that needs over 100 steps a day is refused
#' as stiff: merge a stage that lasts minutes into the next. The search avoids
#' parameters that make a rate negative or not finite, and stops with an error
#' if all of them do.
#'
#' @param ... One-sided formulas, each named by its flow; or one list of them.
#' @param initial Named list: the people in some compartments at time 0, as
#'   numbers or as formulas of parameters.
#' @param covariates Data frame with a column `time` (dates or numbers, as in
#'   the data) and a numeric column for each covariate. A value holds from its
#'   time until the next row's, and the last for ever. A column `group` gives
#'   each group its own.
#' @param ranges Named list of pairs: the least and greatest value of some
#'   parameters, in place of the ranges above.
#' @param infectious Character vector: the compartments that transmit, if the
#'   formulas are misread. `character()` means none.
#' @param strata Named numeric vector: the people in each age group or place.
#'   Without names it takes those of `contacts`, so that `[0,5)` gives `S_0_5`,
#'   and `65+` gives `S_65plus`.
#' @param contacts Square matrix: the daily contacts that a person of each row
#'   has with people of each column, as socialmixr gives them. It is matched to
#'   `strata` by name if it has their names, and otherwise by position. The
#'   whole result of `socialmixr::contact_matrix()` can supply `strata` too.
#' @param by_stratum Character vector: the parameters that differ by stratum.
#' @param x,object A model.
#' @return An object of class `sir_model`, which is plain data. `print()` gives
#'   its equations, and `autoplot()` its diagram as a ggplot, which `plot()`
#'   draws.
#' @seealso [specification] for what is observed, the origin and priors;
#'   `vignette("models")`.
#' @references
#' van den Driessche P, Watmough J (2002). Reproduction numbers and
#' sub-threshold endemic equilibria for compartmental models of disease
#' transmission. *Mathematical Biosciences* 180, 29-48.
#' @examples
#' school <- compartment_model(
#'   "S -> I" = ~ beta * S * I / N,
#'   "I -> B" = ~ gamma * I,
#'   "B -> R" = ~ nu * B
#' )
#' school
#' plot(school)
#' fit_sir(paper_data("school")$count, model = school, observe = "B",
#'         fixed = c(N = 763), priors = list(infectious_period = c(1, 3)))
#'
#' compartment_model(
#'   "S -> I" = ~ q * S * contacts(I),
#'   "I -> R" = ~ gamma * I,
#'   strata = c(child = 30000, adult = 70000),
#'   contacts = rbind(c(12, 4), c(1.7, 7))
#' )
#' @export
compartment_model <- function(..., initial = NULL, covariates = NULL,
                              ranges = NULL, infectious = NULL, strata = NULL,
                              contacts = NULL, by_stratum = NULL) {
  formulas <- list(...)
  if (length(formulas) == 1 && is.list(formulas[[1]])) formulas <- formulas[[1]]
  model <- read_flows(formulas)
  model$covariates <- check_covariates(covariates, model)
  model$strata <- strata <- check_strata(strata, contacts)
  model$rates <- Map(read_formula, formulas, model$flows, list(model))
  model$jumps <- c(numeric(), unlist(lapply(unname(model$rates), jump_times)))
  check_contact_use(model, strata)
  check_stratum_names(by_stratum, strata)
  model <- if (is.null(strata)) add_infection(model, infectious) else
    stratify(model, strata, by_stratum, infectious)
  model$given <- read_initial(initial, model)
  model <- add_initial_state(model)
  model$parameters <- set_ranges(model_parameters(model), ranges, model)
  check_by_stratum(model)
  structure(
    c(list(format_version = saved_format), add_code(model)), class = "sir_model"
  )
}

#' The model with its program and the terms that are derived from it
#' @param model List: a model with its parameters.
#' @noRd
add_code <- function(model) {
  check_model_size(model)
  model$code <- translate_model(model)
  model$terms <- derived_terms(model)
  model$aliases <- find_aliases(model)
  model
}

#' A model whose flows or `given` state have changed, made whole again. The
#' parameters that it had keep their ranges
#' @param model A model.
#' @inheritParams add_initial_state
#' @noRd
rebuild_model <- function(model, sized = !is.null(model$strata)) {
  before <- model$parameters
  model <- add_initial_state(model, sized)
  table <- model_parameters(model)
  rows <- match(table$name, before$name)
  kept <- which(table$role == before$role[rows] | before$ranged[rows])
  for (column in setdiff(names(table), c("fixed", "leader"))) {
    table[[column]][kept] <- before[[column]][rows[kept]]
  }
  model$parameters <- table
  model$extended <- TRUE
  add_code(model)
}

model_limits <- c(compartments = 250, flows = 1000, parameters = 120)

reserved_names <- c("N", "t", "pi", "i0", "exposed_ratio")

#' The flows' names and ends, and the compartments in order of appearance
#' @param formulas List, named by flow.
#' @noRd
read_flows <- function(formulas) {
  ends <- split_flows(rlang::names2(formulas))
  if (length(formulas) == 0 || anyNA(ends$name)) {
    sir_abort("model", c(
      "Each flow needs a name such as {.val S -> I}, {.val -> S} or
       {.val I ->}.",
      x = if (length(formulas) > 0) {
        "Flow {which(is.na(ends$name))[1]} is named
         {.val {rlang::names2(formulas)[is.na(ends$name)][1]}}."
      },
      i = "Write {.code compartment_model(\"S -> I\" = ~ beta * S * I / N)}."
    ))
  }
  model <- list(
    flows = ends$name, source = ends$source, target = ends$target,
    compartments = setdiff(rbind(ends$source, ends$target), "")
  )
  check_model_size(model)
  check_flow_names(model)
}

#' The ends of flows, and their names with even spacing; `NA` if malformed
#' @param labels Character vector.
#' @noRd
split_flows <- function(labels) {
  source <- trimws(sub("->.*", "", labels))
  target <- trimws(sub("^.*?->", "", labels))
  is_end <- function(x) !nzchar(x) | x == make.names(x)
  sound <- grepl("->", labels, fixed = TRUE) & is_end(source) &
    is_end(target) & source != target
  name <- ifelse(sound, trimws(paste(source, "->", target)), NA)
  list(name = name, source = source, target = target)
}

#' Check that flows are distinct, and that compartments have free names
#' @param model List: a model, or as much of it as has been built.
#' @noRd
check_flow_names <- function(model) {
  if (anyDuplicated(model$flows)) {
    sir_abort("model", c(
      "{.val {model$flows[anyDuplicated(model$flows)]}} is given twice.",
      i = "Add its rates in one formula."
    ))
  }
  taken <- intersect(model$compartments, reserved_names)
  if (length(taken) > 0) {
    sir_abort("model", c(
      "A compartment cannot be called {.val {taken}}.",
      i = "{.val {reserved_names}} have meanings of their own."
    ))
  }
  model
}

#' Check a model against `model_limits`
#' @inheritParams check_flow_names
#' @noRd
check_model_size <- function(model) {
  sizes <- c(
    length(model$compartments), length(model$flows),
    length(model$parameters$name)
  )
  over <- which(sizes > model_limits)[1]
  if (!is.na(over)) {
    sir_abort("model", c(
      "The model has {sizes[over]} {names(model_limits)[over]}.",
      i = "The limit is {model_limits[over]}."
    ))
  }
}

#' A model, from its name or as it was given
#' @param model Any object.
#' @noRd
as_model <- function(model) {
  if (!inherits(model, "sir_model")) {
    if (!is.character(model)) {
      reject_argument(model, "model", "a name or a `compartment_model()`")
    }
    return(builtin_model(check_choice(model, names(builtin_flows))))
  }
  check_version(model, "model")
  if (is.null(model$given)) migrate_model(model) else model
}

#' A model saved by version 0.2.0, with the fields that it lacks
#' @param model A model.
#' @noRd
migrate_model <- function(model) {
  model$given <- list()
  usual <- seed_state(list(), host_blocks(model), model)
  filled <- filled_parts(model$initial)
  same <- unlist(Map(identical, filled, usual[names(filled)]))
  model$given <- filled[!same & names(filled) != first_compartment(model)]
  # A stage that is empty, and would not be by default, was given as 0.
  model$given[setdiff(names(usual), names(filled))] <- list(0)
  table <- model$parameters
  model$parameters$leader <- numeric(length(table$name))
  model$parameters$ranged <- logical(length(table$name))
  model
}

builtin_flows <- list(
  sir = list("S -> I" = ~ beta * S * I / N, "I -> R" = ~ gamma * I),
  seir = list(
    "S -> E" = ~ beta * S * I / N, "E -> I" = ~ sigma * E,
    "I -> R" = ~ gamma * I
  ),
  sirs = list(
    "S -> I" = ~ beta * S * I / N, "I -> R" = ~ gamma * I,
    "R -> S" = ~ omega * R
  )
)

#' A built-in model as flows, translated once
#' @param name String: a name in `builtin_flows`.
#' @noRd
builtin_model <- local({
  known <- list()
  function(name) {
    if (is.null(known[[name]])) {
      model <- replace(compartment_model(builtin_flows[[name]]), "label", name)
      model$sources <- lapply(
        stats::setNames(nm = case_types), usual_series, model = model,
        delayed = FALSE
      )
      known[[name]] <<- model
    }
    known[[name]]
  }
})
