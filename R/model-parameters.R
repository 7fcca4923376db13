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
# data stretch the ranges of N, of a time and of a coefficient.
parameter_roles <- rbind(
  population = role_row("log", c(1e-6, 1e7), c(1, 30)),
  seed = role_row("logit", c(1e-270, 1 - 1e-9), c(1e-6, 1e-2)),
  ratio = role_row("log", c(0, 100), c(0.1, 10), shift = 0.2),
  share = role_row("logit", c(1e-9, 1 - 1e-9), c(0.02, 0.9)),
  phase = role_row("linear", c(-1, 2), c(0, 1)),
  time = role_row("linear", c(-1, 2), c(0, 1)),
  coefficient = role_row("linear", c(-50, 50), c(-2, 2)),
  exponent = role_row("log", c(0.1, 5), c(0.8, 1.1)),
  transmission = role_row("log", c(1e-8, 30), c(1, 10), 1),
  slow_rate = role_row("log", c(0, 10), c(0.003, 0.7), 1, 1e-4),
  rate = role_row("log", c(0, 10), c(0.03, 15), 1, 1e-3),
  duration = role_row("log", c(0.1, 1e5), c(0.07, 100), -1),
  start_share = role_row("logit", c(1e-15, 1 - 1e-9), c(1e-4, 0.7)),
  factor = role_row("log", c(1e-8, 1e4), c(0.1, 3)),
  constant = role_row("log", c(1e-12, 1e12), c(1e-4, 1e3)),
  reported = role_row("log", c(1e-10, 1e6), c(0.01, 1))
)

#' A table of parameters, as a list of columns
#' @param roles Character vector, named by parameter.
#' @noRd
role_table <- function(roles) {
  columns <- matrix_columns(parameter_roles[roles, , drop = FALSE])
  c(
    list(name = names(roles), role = unname(roles)), columns,
    list(fixed = rep(NA_real_, length(roles)))
  )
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

#' The table of a model's parameters
#' @param model List: a model with its infections and initial state.
#' @param ranges Any object: the user's list.
#' @noRd
model_parameters <- function(model, ranges) {
  known <- c(model$compartments, "t", "pi", covariate_names(model))
  written <- unique(unlist(lapply(c(model$rates, model$initial), all.vars)))
  last <- intersect(c("N", "i0", "exposed_ratio"), written)
  names <- c(setdiff(written, c(known, last)), last)
  uses <- parameter_uses(model, names)
  roles <- vapply(names, function(name) {
    intersect(rownames(parameter_roles), uses[names(uses) == name])[1]
  }, "")
  table <- role_table(roles)
  cycles <- vapply(names[roles == "phase"], cycle_length, 0, model$rates)
  table <- stretch_ranges(table, roles == "phase", cycles)
  table$cycle[roles == "phase"] <- cycles
  # With several infected stages, faster rates make the system stiff.
  if (length(model$infected) > 1) {
    table$upper[table$tempo == 1] <- 0.4 * table$upper[table$tempo == 1]
  }
  # Transmission that is not divided by the population is that much smaller.
  if (!"/" %in% unlist(lapply(model$rates[model$infects], all.names))) {
    table$lower[roles == "transmission"] <- 1e-20
  }
  set_ranges(table, check_pairs(ranges, names, "ranges"))
}

#' Every role in which each parameter is written, named by parameter
#' @inheritParams model_parameters
#' @param names Character vector: the parameters.
#' @noRd
parameter_uses <- function(model, names) {
  outside <- c(model$susceptible, "")
  slow <- model$source %in% outside | model$target %in% model$susceptible
  plain <- ifelse(model$infects, "factor", ifelse(slow, "slow_rate", "rate"))
  sized <- function(x) any(c("N", model$compartments) %in% all.vars(x))
  plain[!vapply(model$rates, sized, NA)] <- "constant"
  hosts <- model$compartments %in% population_of(
    first_compartment(model), model
  )
  at_start <- ifelse(hosts, "start_share", "factor")
  at_start[!vapply(model$initial, sized, NA)] <- "constant"
  uses <- unlist(unname(Map(
    find_roles, c(model$rates, model$initial), c(plain, at_start), list(names)
  )))
  rates <- unlist(lapply(model$rates[model$infects], rising_names))
  rates <- setdiff(intersect(rates, names), names(uses)[uses != "factor"])
  rates <- setdiff(rates, reserved_names)
  beta <- utils::head(c(grep("^beta", rates, value = TRUE), rates), 1)
  c(
    uses, N = "population", i0 = "seed", exposed_ratio = "ratio",
    stats::setNames(rep("transmission", length(beta)), beta)
  )
}

#' The roles in which an expression uses parameters, named by parameter
#' @param x A checked expression.
#' @param role String: that of a parameter which is a plain factor of `x`.
#' @inheritParams parameter_uses
#' @noRd
find_roles <- function(x, role, names) {
  if (!is.call(x)) {
    name <- intersect(as.character(x), names)
    return(stats::setNames(rep(role, length(name)), name))
  }
  parts <- as.list(x)[-1]
  roles <- rep(role, length(parts))
  last <- length(parts)
  switch(operator(x),
    "/" = roles[last] <- divisor_role(parts[[last]], role),
    "^" = roles[last] <- if (is.numeric(x[[2]])) "coefficient" else "exponent",
    sin = ,
    cos = roles[] <- "phase",
    exp = ,
    plogis = if (!role %in% c("phase", "time")) roles[] <- "coefficient"
  )
  c(sum_roles(x, names), unlist(Map(find_roles, parts, roles, list(names))))
}

#' The role of a parameter in a divisor
#' @inheritParams find_roles
#' @noRd
divisor_role <- function(x, role) {
  if (is.name(x) && role != "constant") "duration" else "constant"
}

#' The roles that a sum gives: shares, as in `1 - p`, and times, as in `t - t0`
#' @inheritParams find_roles
#' @noRd
sum_roles <- function(x, names) {
  if (!operator(x) %in% c("+", "-")) {
    return(NULL)
  }
  terms <- flatten(x, "+")
  has <- function(y) any(vapply(terms, function(one) identical(one$x, y), NA))
  unlist(lapply(terms, function(one) {
    own <- intersect(factor_names(one$x), names)
    waves <- any(c("sin", "cos") %in% all.names(one$x))
    if (length(own) != 1) {
      NULL
    } else if (has(quote(t))) {
      stats::setNames("time", own)
    } else if (has(1) && (one$sign < 0 || waves)) {
      stats::setNames("share", own)
    }
  }))
}

#' The names that multiply an expression
#' @inheritParams find_roles
#' @noRd
factor_names <- function(x) {
  plain <- Filter(function(one) is.name(one$x) && one$sign > 0, flatten(x, "*"))
  vapply(plain, function(one) as.character(one$x), "")
}

#' The change in a phase that makes one full cycle of its sine or cosine
#' @param name String: the parameter.
#' @param rates List of checked expressions.
#' @noRd
cycle_length <- function(name, rates) {
  cycle <- 2 * pi / abs(unlist(lapply(rates, angle_slope, name))[1])
  if (is_number(cycle) && cycle > 0) cycle else 2 * pi
}

#' The factor on a phase within a sine or cosine; `NULL` if it is in none
#' @inheritParams find_roles
#' @inheritParams cycle_length
#' @param within Logical: is `x` part of an angle?
#' @noRd
angle_slope <- function(x, name, within = FALSE) {
  if (!name %in% all.vars(x)) {
    return(NULL)
  }
  if (is.name(x)) {
    return(if (within) 1)
  }
  within <- within | operator(x) %in% c("sin", "cos")
  if (within && operator(x) %in% c("*", "/")) {
    return(prod(vapply(flatten(x, "*"), function(one) {
      (angle_slope(one$x, name, TRUE) %||% constant_value(one$x))^one$sign
    }, 0)))
  }
  unlist(lapply(as.list(x)[-1], angle_slope, name, within))[1]
}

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
#' @param ranges List from `check_pairs()`.
#' @noRd
set_ranges <- function(table, ranges) {
  for (name in names(ranges)) {
    k <- match(name, table$name)
    range <- ranges[[name]]
    if (name %in% reserved_names) {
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
    for (column in names(row)) table[[column]][k] <- row[[column]]
    # The range is the user's own, so the data do not stretch it.
    if (table$role[k] %in% c("time", "coefficient")) table$role[k] <- "constant"
  }
  table
}
