# The role of each parameter, from the ways in which the formulas use it.

#' Every role in which each parameter is written, named by parameter
#' @inheritParams model_parameters
#' @param names Character vector: the parameters.
#' @noRd
parameter_uses <- function(model, names) {
  outside <- c(model$susceptible, "")
  slow <- model$source %in% outside | model$target %in% model$susceptible
  plain <- ifelse(model$infects, "factor", ifelse(slow, "slow_rate", "rate"))
  sizes <- c("N", names(model$defined), model$compartments)
  sized <- vapply(model$rates, function(x) any(sizes %in% all.vars(x)), NA)
  each <- unname(Map(
    find_roles, model$rates, replace(plain, !sized, "constant"), list(names)
  ))
  uses <- c(mark_multipliers(each, model$rates), initial_uses(model, names))
  rates <- unlist(lapply(model$rates[model$infects], rising_names))
  rates <- setdiff(intersect(rates, names), names(uses)[uses != "factor"])
  rates <- setdiff(rates, reserved_names)
  beta <- utils::head(c(grep("^(beta|R_?0)", rates, value = TRUE), rates), 1)
  c(
    uses, N = "population",
    stats::setNames(rep("transmission", length(beta)), beta)
  )
}

#' All the flows' roles, with a rate that multiplies another as a plain factor
#'
#' In `k * gamma * A`, `gamma` is the rate if it is some flow's only one. In
#' `k * A / D`, the duration is.
#' @param each List from `find_roles()`, with an element for each flow.
#' @param rates List of checked expressions.
#' @noRd
mark_multipliers <- function(each, rates) {
  shares <- names(Filter(function(role) role == "share", unlist(each)))
  clocks <- lapply(each, function(roles) {
    roles[roles %in% clock_roles & !names(roles) %in% shares]
  })
  sole <- names(unlist(clocks[lengths(clocks) == 1]))
  unlist(Map(function(roles, clock, rate) {
    factors <- intersect(factor_names(rate), names(clock))
    if (any(clock == "duration" & names(clock) %in% factor_names(rate, -1)) ||
          any(factors %in% sole)) {
      roles[names(roles) %in% setdiff(factors, sole) &
              roles %in% clock_roles] <- "factor"
    }
    roles
  }, each, clocks, unname(rates)))
}

#' The roles of the parameters of the state at time 0
#'
#' A parameter is a share if it multiplies the population, and otherwise counts
#' people. The susceptible, if they set the population, take its role.
#' @inheritParams parameter_uses
#' @noRd
initial_uses <- function(model, names) {
  blocks <- host_blocks(model)
  hosts <- unlist(lapply(blocks, `[[`, "members"))
  amounts <- amount_compartments(model)
  uses <- unlist(unname(Map(function(x, compartment) {
    share <- any(c("N", names(model$defined)) %in% all.vars(x))
    role <- if (compartment %in% amounts) "amount" else if (!share) "people"
    role <- role %||% if (compartment %in% hosts) "start_share" else "factor"
    sets <- role == "people" && compartment == blocks[[1]]$first &&
      is.name(x) && !is.null(model$defined[["N"]])
    find_roles(x, if (sets) "population" else role, names)
  }, model$given, names(model$given))))
  seeds <- setdiff(all_strata("i0", model), names(uses)[uses == "people"])
  ratios <- all_strata("exposed_ratio", model)
  c(
    uses, stats::setNames(rep("seed", length(seeds)), seeds),
    stats::setNames(rep("ratio", length(ratios)), ratios)
  )
}

#' The roles in which an expression uses parameters, named by parameter
#' @param x A checked expression.
#' @param role String: that of a parameter which is a plain factor of `x`.
#' @inheritParams parameter_uses
#' @noRd
find_roles <- function(x, role, names) {
  if (!is.call(x)) {
    name <- if (is.name(x)) names[names == as.character(x)] else character()
    return(stats::setNames(rep(role, length(name)), name))
  }
  parts <- as.list(x)[-1]
  roles <- rep(role, length(parts))
  last <- length(parts)
  switch(operator(x),
    # In `1 - I / K`, the divisor is a size like its numerator.
    "+" = ,
    "-" = if (identical(parts[[1]], 1) && operator(parts[[last]]) == "/" &&
                !role %in% c("coefficient", "phase", "time")) {
      roles[last] <- "constant"
    },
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

#' The names that multiply an expression, or that divide it
#' @inheritParams find_roles
#' @param sign Number: 1 or -1, for those.
#' @noRd
factor_names <- function(x, sign = 1) {
  plain <- Filter(
    function(one) is.name(one$x) && one$sign == sign, flatten(x, "*")
  )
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
