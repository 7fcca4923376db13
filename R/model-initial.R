# The state at time 0: who is counted in N, and where those go whom `initial`
# does not place.

#' The checked expressions of `initial`, named by compartment
#' @param initial Any object: the user's list.
#' @param model List: a model with its infections.
#' @noRd
read_initial <- function(initial, model) {
  if (length(initial) == 0) {
    return(list())
  }
  if (inherits(initial, "formula")) initial <- list(initial)
  initial <- as.list(values_by_stratum(initial, model, "initial"))
  check_in_model(rlang::names2(initial), model, "initial")
  strata <- model$strata
  Map(function(formula, name) {
    x <- read_formula(formula, name, model)
    moving <- intersect(
      all.names(x), c(model$compartments, strata$base$compartments, "t",
                      "contacts")
    )
    if (length(moving) > 0) {
      reject_formula(
        name, paste0("It is for time 0, but uses `", moving[1], "`."),
        "Write it in terms of N and other parameters."
      )
    }
    if (isTRUE(constant_value(x) < 0)) {
      reject_formula(name, "It is below zero.", "Give a number of people.")
    }
    if (is.null(strata)) x else
      for_stratum(x, stratum_of(name, names(strata$sizes)), strata)
  }, initial, names(initial))
}

#' The people who make up `N`, or each stratum's part of it
#' @inheritParams read_initial
#' @return A list with an element for each stratum, or with one. Each has the
#'   names of its `size`, `seed` and `ratio`, and its compartments: all its
#'   `members`; the `first`, which is susceptible; the `seeded` and `latent`;
#'   and any that holds the `immune`.
#' @noRd
host_blocks <- function(model) {
  base <- base_model(model)
  members <- host_compartments(base, model$given)
  after <- setdiff(
    population_of(first_compartment(base), base),
    c(base$infected, base$susceptible, first_compartment(base))
  )
  immune <- c(base$stages$immune, after[startsWith(after, "R")])
  block <- list(
    size = "N", seed = "i0", ratio = "exposed_ratio", members = members,
    first = first_compartment(base),
    seeded = utils::head(base$stages$infectious, 1),
    latent = base$stages$latent, immune = utils::head(immune, 1)
  )
  if (is.null(model$strata)) {
    return(list(block))
  }
  labels <- names(model$strata$sizes)
  alone <- setdiff(
    population_of(all_strata(members, model), model),
    all_strata(base$compartments, model)
  )
  lapply(labels, function(label) {
    one <- lapply(block, function(names) {
      differs <- names %in% model$strata$names
      replace(names, differs, paste0(names[differs], "_", label))
    })
    one$members <- c(one$members, alone[stratum_of(alone, labels) == label])
    one
  })
}

#' The compartments whose people are part of `N`
#'
#' They are the first population, and any other whose people infect each other,
#' unless it is given as a multiple of `N` that `N` cannot hold. The rest are
#' vectors, or are not people.
#' @inheritParams read_initial
#' @param given List from `read_initial()`.
#' @noRd
host_compartments <- function(model, given = list()) {
  hosts <- population_of(first_compartment(model), model)
  for (start in setdiff(model$susceptible, hosts)) {
    members <- population_of(start, model)
    share <- known_people(given[names(given) %in% members], c(N = 1e30)) / 1e30
    if (infects_itself(members, model) && share < 1) {
      hosts <- union(hosts, members)
    }
  }
  hosts
}

#' The people in those parts of a state that some values settle
#' @param parts List of checked expressions.
#' @param values Named numeric vector or list.
#' @noRd
known_people <- function(parts, values) {
  sum(vapply(parts, function(x) {
    as.double(constant_value(replace_names(x, values)))
  }, 0), na.rm = TRUE)
}

#' The model with an expression for each compartment at time 0, as `initial`
#'
#' If the parts set the population, it is `held` at their sum, or `defined` by
#' it if they have parameters.
#' @inheritParams read_initial
#' @param sized Logical: is `N` known apart from the parts?
#' @noRd
add_initial_state <- function(model, sized = !is.null(model$strata)) {
  blocks <- host_blocks(model)
  given <- model$given
  state <- lapply(stats::setNames(nm = model$compartments), function(one) 0)
  state[names(given)] <- given
  state <- seed_state(state, blocks, model)
  first <- blocks[[1]]$first
  own <- intersect(names(given), blocks[[1]]$members)
  shares <- "N" %in% unlist(lapply(given[own], all.vars))
  if (!sized && first %in% own && !shares) {
    model <- set_population(model, state[blocks[[1]]$members])
  } else {
    for (block in blocks) state <- place_rest(state, block, names(given))
    model$defined$N <- NULL
    model$held <- if (!is.null(model$strata)) c(N = sum(model$strata$sizes))
  }
  model$initial <- state
  check_populations(model)
  check_parts(model, c(model$held, N = 1e30), blocks)
  model
}

#' The state with the first infectious stage and the latent ones filled, unless
#' `initial` has given them, or gives both the susceptible and some infected
#' @param state Named list of expressions.
#' @param blocks List from `host_blocks()`.
#' @inheritParams read_initial
#' @noRd
seed_state <- function(state, blocks, model) {
  given <- names(model$given)
  is_given <- function(part) any(unlist(lapply(blocks, `[[`, part)) %in% given)
  if (is_given("first") && any(model$infected %in% given)) {
    return(state)
  }
  for (block in Filter(function(one) length(one$seeded) == 1, blocks)) {
    if (!is_given("seeded")) {
      state[[block$seeded]] <- call(
        "*", as.name(block$seed), as.name(block$size)
      )
    }
    seed <- state[[block$seeded]]
    if (is_given("latent") || identical(seed, 0)) next
    exposed <- call("*", as.name(block$ratio), seed)
    stages <- length(block$latent)
    state[block$latent] <- list(
      if (stages > 1) call("/", exposed, 1 * stages) else exposed
    )
  }
  state
}

#' The parts of a state that are not plainly empty
#' @inheritParams seed_state
#' @noRd
filled_parts <- function(state) {
  state[!vapply(state, identical, NA, 0)]
}

#' The state with the rest of a population among the susceptible, or among the
#' immune if the susceptible are given
#' @inheritParams seed_state
#' @param block List: one element of `host_blocks()`.
#' @param given Character vector: the compartments that `initial` gives.
#' @noRd
place_rest <- function(state, block, given) {
  rest <- setdiff(c(block$first, block$immune), given)[1]
  if (!is.na(rest)) {
    state[[rest]] <- Reduce(
      function(a, b) call("-", a, b), filled_parts(state[block$members]),
      as.name(block$size)
    )
  }
  state
}

#' The model with `N` as the sum of its parts
#' @inheritParams read_initial
#' @param parts List of expressions. Only a seed that was not given has `N`.
#' @noRd
set_population <- function(model, parts) {
  add <- function(all) Reduce(function(a, b) call("+", a, b), all) %||% 0
  parts <- filled_parts(parts)
  shares <- vapply(parts, function(x) "N" %in% all.vars(x), NA)
  total <- add(parts[!shares])
  if (any(shares)) {
    seeds <- replace_names(add(parts[shares]), c(N = 1))
    total <- bquote(.(total) / (1 - .(seeds)))
  }
  value <- constant_value(total)
  if (isTRUE(value <= 0)) {
    sir_abort("model", c(
      "{.arg initial} puts nobody in the model.", i = "Give it some people."
    ))
  }
  model$defined$N <- if (is.na(value)) total
  model$held <- if (!is.na(value)) c(N = value)
  model
}

#' Check that the parts which `initial` gives fit into the population
#' @inheritParams seed_state
#' @param values Named numeric vector: the parameters that are known.
#' @noRd
check_parts <- function(model, values, blocks = host_blocks(model)) {
  values <- c(model$defined, as.list(values))
  for (block in blocks) {
    parts <- model$given[names(model$given) %in% block$members]
    size <- values[[block$size]]
    total <- known_people(parts, values)
    if (!is_number(size)) next
    whole <- all(c(block$first, block$immune) %in% names(parts)) &&
      all(unlist(lapply(model$initial[block$members], all.vars)) %in%
            names(values))
    if (total > size * (1 + 1e-9) || whole && total < size * (1 - 1e-9)) {
      reject_parts(names(parts), total, size, block$size)
    }
  }
}

#' Stop because the parts of the initial state do not add up to the population
#' @param parts Character vector: the compartments.
#' @param total,size Numbers: their people, and the population.
#' @param name String: that of the population.
#' @noRd
reject_parts <- function(parts, total, size, name) {
  # nolint start: object_usage_linter.
  amount <- if (size >= 1e30) {
    paste(signif(total / size, 3), "times", name)
  } else {
    paste0(format_count(total), " people, but ", name, " is ",
           format_count(size))
  }
  # nolint end
  sir_abort(c("model", "argument"), c(
    "{.arg initial} gives {.val {parts}} {amount}.",
    i = "{name} is the whole population, so the parts must add up to it. Change
         one or the other."
  ))
}

#' Check that everybody who can be infected belongs to a population with people
#' @inheritParams read_initial
#' @noRd
check_populations <- function(model) {
  filled <- names(filled_parts(model$initial))
  empty <- setdiff(model$susceptible, population_of(filled, model))
  if (length(empty) > 0) {
    sir_abort("model", c(
      "{.val {empty[1]}} belongs to a population that starts with nobody.",
      i = "Give its size, as in {.code initial = list({empty[1]} = 5000)}."
    ))
  }
}
