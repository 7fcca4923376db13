# A model's parameters. The way in which each is written gives it a role, and
# the role its scale, its range and where its starts are drawn.

# In the order of `Scale::Kind` in src/flows/system.h.
scale_kinds <- c("linear", "log", "logit", "reciprocal")

#' One row of `parameter_roles`
#' @param scale String: one of `scale_kinds`.
#' @param range,starts Numeric vectors: two ends each.
#' @param tempo Number: starts are multiplied by the wave's rate to this power.
#' @param shift Number added before the log is taken.
#' @noRd
role_row <- function(scale, range, starts, tempo = 0, shift = 0) {
  c(
    scale = match(scale, scale_kinds), shift = shift, lower = range[1],
    upper = range[2], least_start = starts[1], most_start = starts[2],
    tempo = tempo, cycle = 0
  )
}

# A parameter that is written in several ways takes the first of its roles. The
# data stretch the ranges of N, of a time and of a coefficient. The last three
# roles are given only to parameters of a fit, or in place of another.
parameter_roles <- rbind(
  population = role_row("log", c(1e-6, 1e7), c(1, 30)),
  seed = role_row("logit", c(1e-270, 1 - 1e-9), c(1e-6, 1e-2)),
  ratio = role_row("log", c(0, 100), c(0.1, 10), shift = 0.2),
  share = role_row("logit", c(1e-9, 1 - 1e-9), c(0.02, 0.9)),
  phase = role_row("linear", c(-1, 2), c(0, 1)),
  time = role_row("linear", c(-1, 2), c(0, 1)),
  coefficient = role_row("linear", c(-200, 200), c(-2, 2)),
  exponent = role_row("log", c(1e-3, 100), c(0.8, 1.1)),
  transmission = role_row("log", c(1e-8, 30), c(1, 10), 1),
  slow_rate = role_row("log", c(0, 10), c(0.003, 0.7), 1, 1e-4),
  rate = role_row("log", c(0, 10), c(0.03, 15), 1, 1e-3),
  duration = role_row("log", c(0.1, 1e5), c(0.07, 100), -1),
  start_share = role_row("logit", c(1e-15, 1 - 1e-9), c(1e-4, 0.7)),
  people = role_row("log", c(1e-12, 1e12), c(0.3, 300)),
  amount = role_row("log", c(1e-12, 1e12), c(0.1, 3)),
  factor = role_row("log", c(1e-8, 1e4), c(0.1, 3)),
  constant = role_row("log", c(1e-12, 1e12), c(1e-4, 1e3)),
  reported = role_row("log", c(1e-10, 1e6), c(0.01, 1)),
  origin = role_row("linear", c(-1, 0), c(-0.3, 0)),
  number = role_row("log", c(1e-8, 1e4), c(1, 10))
)

#' A table of parameters, as a list of columns
#'
#' `ranged` says that the bounds are the user's. `leader` is the row of the same
#' parameter in the first stratum, or 0.
#' @param roles Character vector, named by parameter.
#' @noRd
role_table <- function(roles) {
  columns <- matrix_columns(parameter_roles[roles, , drop = FALSE])
  c(
    list(name = names(roles), role = unname(roles)), columns,
    list(
      fixed = rep(NA_real_, length(roles)), ranged = logical(length(roles)),
      leader = numeric(length(roles))
    )
  )
}

#' A table with rows for further parameters
#' @param table List from `role_table()`.
#' @inheritParams role_table
#' @noRd
bind_roles <- function(table, roles) {
  if (length(roles) == 0) table else
    Map(c, table, role_table(roles)[names(table)])
}

range_columns <- c("lower", "upper", "least_start", "most_start")

#' The table with some rows' ranges and starts multiplied, and then moved
#' @param table List from `role_table()`.
#' @param rows Logical or integer vector.
#' @param factor,offset Numbers, or one for each of the rows.
#' @noRd
stretch_ranges <- function(table, rows, factor, offset = 0) {
  for (column in range_columns) {
    table[[column]][rows] <- table[[column]][rows] * factor + offset
  }
  table
}

#' The table with one row's scale, range and starts replaced
#' @inheritParams stretch_ranges
#' @param k Integer: the row.
#' @param row Numeric vector from `role_row()`.
#' @noRd
set_row <- function(table, k, row) {
  for (column in names(row)) table[[column]][k] <- row[[column]]
  table
}

#' The table of a model's parameters
#' @param model List: a model with its infections and initial state.
#' @noRd
model_parameters <- function(model) {
  known <- c(
    model$compartments, "t", "pi", covariate_names(model), names(model$defined)
  )
  written <- unique(c(
    unlist(lapply(c(model$rates, model$initial), all.vars), use.names = FALSE),
    "N"
  ))
  last <- intersect(all_strata(reserved_names, model), written)
  names <- setdiff(c(setdiff(written, last), last), known)
  names <- unique(all_strata(stem_names(names, model), model))
  uses <- parameter_uses(model, names)
  roles <- vapply(stem_names(names, model), function(stem) {
    own <- names(uses) %in% all_strata(stem, model)
    intersect(rownames(parameter_roles), c(uses[own], "reported"))[1]
  }, "")
  table <- role_table(stats::setNames(roles, names))
  cycles <- vapply(names[roles == "phase"], cycle_length, 0, model$rates)
  table <- stretch_ranges(table, roles == "phase", cycles)
  table$cycle[roles == "phase"] <- cycles
  # With several infected stages, faster rates make the system stiff.
  if (length(base_model(model)$infected) > 1) {
    table$upper[table$tempo == 1] <- 0.4 * table$upper[table$tempo == 1]
  }
  table <- scale_transmission(table, model, uses)
  table$fixed[match(names(model$held), names)] <- as.double(model$held)
  tie_strata(table, model)
}

#' Names of parameters, without their stratum if they differ by it
#' @param names Character vector.
#' @inheritParams model_parameters
#' @noRd
stem_names <- function(names, model) {
  for (stem in model$strata$by_stratum) {
    names[names %in% all_strata(stem, model)] <- stem
  }
  names
}

#' The table with each stratum's parameters led by the first stratum's. Only
#' one can be the model's transmission
#' @inheritParams stretch_ranges
#' @inheritParams model_parameters
#' @noRd
tie_strata <- function(table, model) {
  stems <- stem_names(table$name, model)
  led <- duplicated(stems)
  table$leader[led] <- match(stems[led], stems)
  table$role[led & table$role == "transmission"] <- "factor"
  table
}

#' The table with the range that suits the way transmission is written
#' @inheritParams tie_strata
#' @param uses Character vector from `parameter_uses()`.
#' @noRd
scale_transmission <- function(table, model, uses) {
  rows <- which(table$role == "transmission")
  rates <- model$rates[model$infects]
  clocks <- intersect(
    names(uses)[uses %in% clock_roles],
    unlist(lapply(model$rates[!model$infects], all.vars))
  )
  timed <- any(vapply(rates, has_clock_factor, NA, clocks))
  for (k in rows[timed | grepl("^R_?(0|t|e|eff)?($|_)", table$name[rows])]) {
    table <- set_row(table, k, parameter_roles["number", ])
  }
  # Transmission that is not divided by the population is that much smaller.
  if (!any(c("/", "weigh") %in% unlist(lapply(rates, all.names)))) {
    table$lower[rows] <- 1e-20
  }
  # Where contacts are few, it is that much larger.
  most <- max(rowSums(model$strata$contacts %||% matrix(1)))
  table$upper[rows] <- table$upper[rows] / min(most, 1)
  table
}

#' Is a rate multiplied or divided by other flows' rates or durations? Its
#' transmission is then a reproduction number, as in `R0 / D`
#' @param rate A checked expression.
#' @param clocks Character vector: those parameters.
#' @noRd
has_clock_factor <- function(rate, clocks) {
  any(vapply(flatten(rate, "*"), function(one) {
    used <- setdiff(all.names(one$x), c("(", "+", "/"))
    length(used) > 0 && all(used %in% clocks)
  }, NA))
}

clock_roles <- c("rate", "slow_rate", "duration")

#' Are these two finite numbers, the smaller first?
#' @param x Any object.
#' @noRd
is_pair <- function(x) {
  is.numeric(x) && length(x) == 2 && all(is.finite(x)) && x[1] < x[2]
}

#' Check a named list of increasing pairs
#' @param pairs Any object.
#' @param known Character vector: the names allowed.
#' @param arg String: the argument's name.
#' @noRd
check_pairs <- function(pairs, known, arg) {
  if (length(pairs) == 0) {
    return(list())
  }
  check_named(pairs, known, arg, "a named list of pairs", is.list(pairs))
  for (name in names(pairs)) {
    pair <- pairs[[name]]
    if (!is_pair(pair)) {
      reject_argument(
        pair, paste0(arg, "$", name), "two finite numbers, the smaller first"
      )
    }
  }
  lapply(pairs, as.double)
}

#' Check that the elements of an argument have known names, each once
#' @param x Any object.
#' @inheritParams check_pairs
#' @param expected String: what the argument must be.
#' @param sound Logical: is it of the right type?
#' @noRd
check_named <- function(x, known, arg, expected, sound = TRUE) {
  given <- rlang::names2(x)
  unknown <- setdiff(given, c(known, ""))
  if (!sound || !all(given %in% known) || anyDuplicated(given)) {
    sir_abort("argument", c(
      "{.arg {arg}} must be {expected}, with each name once.",
      x = if (length(unknown) > 0) "There is no {.val {unknown}}.",
      i = "The names can be {.val {known}}."
    ))
  }
}

#' The table with the user's own ranges
#' @inheritParams stretch_ranges
#' @param ranges Any object: the user's list.
#' @inheritParams model_parameters
#' @noRd
set_ranges <- function(table, ranges, model) {
  ranges <- check_pairs(
    values_by_stratum(ranges, model, "ranges", FALSE), table$name, "ranges"
  )
  for (name in names(ranges)) {
    k <- match(name, table$name)
    range <- ranges[[name]]
    if (name %in% reserved_names && table$role[k] != "people") {
      sir_abort("argument", c(
        "{.arg ranges} cannot set {.val {name}}.",
        i = "Give {.fn fit_sir} a prior on it, or fix it."
      ))
    }
    row <- if (identical(range, c(0, 1))) {
      parameter_roles["share", ]
    } else if (range[1] < 0) {
      role_row("linear", range, range)
    } else {
      shift <- if (range[1] == 0) 1e-4 * range[2] else 0
      role_row("log", range, c(max(range[1], 10 * shift), range[2]), 0, shift)
    }
    table <- set_row(table, k, row)
    table$ranged[k] <- TRUE
    # The range is the user's own, so the data do not stretch it.
    if (table$role[k] %in% c("time", "coefficient")) table$role[k] <- "constant"
  }
  table
}
