# Translating a model into the program of src/flows/program.h.

# In the order of `Operation` there.
operations <- c(
  "+", "-", "*", "/", "^", "min", "max", "<", "%%", "exp", "log", "sin", "cos",
  "plogis", "ifelse", "add_scaled"
)

#' A model's program and structure, as `as_system()` in the glue reads them
#' @param model List: a model with all but its code.
#' @noRd
translate_model <- function(model) {
  compartments <- model$compartments
  table <- model$parameters
  program <- new_program(
    c(compartments, "t"), c(covariate_names(model), table$name)
  )
  cycles <- unlist(lapply(unname(model$rates), find_cycles, model))
  season <- if (length(cycles) > 0) register(program, "(season)", 0, TRUE)
  compile <- function(x) {
    if (length(cycles) > 0) x <- mark_season(x, model)
    emit(replace_names(x, model$defined), program)
  }
  initial <- vapply(model$initial, compile, 0, USE.NAMES = FALSE)
  rates <- vapply(model$rates, compile, 0, USE.NAMES = FALSE)
  cycle <- if (length(cycles) > 0) compile(as.call(c(quote(max), cycles)))
  place <- function(names, among = compartments) match(names, among, 0)
  list(
    registers = program$values, setup = program$setup, rates = program$rates,
    flows = c(rbind(
      place(model$source), place(model$target), rates, model$infects
    )),
    initial = initial, infected = place(model$infected),
    home = place(model$home), named = length(table$name),
    population = population_row(table), seed = seed_row(model),
    people = which(table$role == "people"),
    amounts = place(amount_compartments(model)), season = season, cycle = cycle,
    longest_step = longest_step(model)
  )
}

#' The row of the parameter that sets the size of the population, or 0
#' @param table List from `role_table()`.
#' @noRd
population_row <- function(table) {
  match("population", table$role, 0)
}

#' The row of the parameter that sets how many are infected at time 0, or 0
#' @inheritParams translate_model
#' @noRd
seed_row <- function(model) {
  table <- model$parameters
  infected <- c(model$stages$infectious, model$infected)
  used <- match(unlist(lapply(model$initial[infected], all.vars)), table$name)
  c(used[table$role[used] %in% c("seed", "people", "start_share")], 0)[1]
}

#' A formula of a fit's parameters, as `as_formula()` in the glue reads it
#' @param x A checked expression.
#' @param parameters Character vector: their names, in the table's order.
#' @noRd
translate_formula <- function(x, parameters) {
  program <- new_program(character(), parameters)
  out <- emit(x, program)
  list(
    registers = program$values, program = program$setup, out = out,
    inputs = length(parameters)
  )
}

#' The length of a call's cycle in time, as an expression; `NULL` if it has none
#' @param x A checked expression.
#' @inheritParams translate_model
#' @noRd
cycle_of <- function(x, model) {
  if (!operator(x) %in% c("sin", "cos", "%%") || !"t" %in% all.vars(x[[2]])) {
    return(NULL)
  }
  arithmetic <- c(all.vars(x[[2]]), "(", "+", "-", "*", "/")
  if (!all(all.names(x[[2]]) %in% arithmetic)) {
    return(NULL)
  }
  turn <- if (length(x) == 3) x[[3]] else 2 * pi
  cycle <- bquote(abs(.(turn) / .(stats::D(x[[2]], "t"))))
  moving <- c("t", model$compartments, covariate_names(model))
  if (!any(moving %in% all.vars(cycle))) cycle
}

#' The lengths of all the cycles within an expression, in a list
#' @inheritParams cycle_of
#' @noRd
find_cycles <- function(x, model) {
  unlist(lapply(find_calls(x, c("sin", "cos", "%%")), cycle_of, model))
}

#' An expression whose cycles follow a clock of their own, so that R0 can be
#' taken over the seasons while any trend stays at time 0
#' @inheritParams cycle_of
#' @noRd
mark_season <- function(x, model) {
  if (!is.null(cycle_of(x, model))) {
    return(replace_names(x, list(t = as.name("(season)"))))
  }
  if (!is.call(x)) x else
    as.call(c(x[[1]], lapply(as.list(x)[-1], mark_season, model)))
}

#' The solver's longest step, so that it misses no change that depends on `t`
#' @inheritParams translate_model
#' @noRd
longest_step <- function(model) {
  timed <- Filter(function(x) "t" %in% all.vars(x), model$rates)
  used <- unlist(lapply(timed, all.names))
  smooth <- c("(", "+", "-", "*", "/", "sin", "cos")
  rough <- setdiff(intersect(used, names(formula_functions)), smooth)
  if (length(timed) == 0) Inf else if (length(rough) > 0) 1 else 14
}

#' An empty program
#' @param moving,steady Character vectors: the names that change with every
#'   step, and those that do not.
#' @return An environment, to which `emit()` adds.
#' @noRd
new_program <- function(moving, steady) {
  keys <- c(moving, steady)
  list2env(list(
    keys = keys, values = numeric(length(keys)), moves = keys %in% moving,
    setup = numeric(), rates = numeric()
  ))
}

#' The register that holds an expression, after adding what computes it
#' @param x A checked expression.
#' @param program Environment from `new_program()`.
#' @noRd
emit <- function(x, program) {
  if (operator(x) == "weigh") {
    return(emit_weighted(x[[2]], as.list(x)[-(1:2)], program))
  }
  value <- constant_value(x)
  if (!is.na(value)) {
    return(register(program, sprintf("%a", as.double(value)), value))
  }
  if (is.name(x)) {
    return(match(as.character(x), program$keys))
  }
  simpler <- rewrite(x)
  if (!is.null(simpler)) {
    return(emit(simpler, program))
  }
  if (operator(x) %in% c("*", "/")) {
    return(emit_product(flatten(x, "*"), program))
  }
  instruct(program, operator(x), vapply(as.list(x)[-1], emit, 0, program))
}

#' A call in terms of `operations`, or `NULL` if it is one of them
#' @inheritParams emit
#' @noRd
rewrite <- function(x) {
  a <- x[[2]]
  b <- if (length(x) > 2) x[[3]]
  switch(operator(x),
    "(" = a,
    "+" = if (is.null(b)) a,
    "-" = if (is.null(b)) bquote(0 - .(a)),
    sqrt = bquote(.(a)^0.5),
    pmin = as.call(c(quote(min), as.list(x)[-1])),
    pmax = as.call(c(quote(max), as.list(x)[-1])),
    ">" = bquote(.(b) < .(a)),
    "<=" = bquote(1 - (.(b) < .(a))),
    ">=" = bquote(1 - (.(a) < .(b))),
    "==" = bquote(1 - (.(a) != .(b))),
    "!" = bquote(ifelse(.(a), 0, 1)),
    "&" = bquote(ifelse(.(a), ifelse(.(b), 1, 0), 0)),
    "|" = bquote(ifelse(.(a), 1, ifelse(.(b), 1, 0)))
  )
}

#' A product, with its steady factors first so that they are combined once
#' @param factors List from `flatten()`.
#' @inheritParams emit
#' @noRd
emit_product <- function(factors, program) {
  places <- vapply(factors, function(one) emit(one$x, program), 0)
  divides <- vapply(factors, function(one) one$sign < 0, NA)
  product <- NULL
  for (k in order(program$moves[places], divides)) {
    product <- if (divides[k]) {
      instruct(program, "/", c(product %||% emit(1, program), places[k]))
    } else {
      instruct(program, "*", c(product, places[k]))
    }
  }
  product
}

#' A weighted sum, as `contacts()` becomes
#' @param weights Numeric vector.
#' @param parts List of checked expressions, one for each weight.
#' @inheritParams emit
#' @noRd
emit_weighted <- function(weights, parts, program) {
  sum <- emit(0, program)
  for (k in seq_along(parts)) {
    places <- c(sum, emit(parts[[k]], program), emit(weights[k], program))
    sum <- add_instruction(program, "add_scaled", places)
  }
  sum
}

#' The register of an operation on registers, added unless it is there already
#' @inheritParams emit
#' @param operation String: one of `operations`, or `"abs"` or `"!="`.
#' @param places Numeric vector of registers.
#' @noRd
instruct <- function(program, operation, places) {
  again <- function(operation, ...) instruct(program, operation, c(...))
  if (operation == "abs") {
    return(again("max", places, again("-", emit(0, program), places)))
  }
  if (operation == "!=") {
    return(again("+", again("<", places), again("<", rev(places))))
  }
  if (operation == "^" && program$keys[places[2]] %in% sprintf("%a", 2:4 + 0)) {
    return(again("*", rep(places[1], program$values[places[2]])))
  }
  if (operation %in% c("*", "min", "max") && length(places) != 2) {
    return(Reduce(function(a, b) again(operation, a, b), places))
  }
  add_instruction(program, operation, places)
}

#' Add one instruction to the part of the program that it belongs to
#' @inheritParams instruct
#' @noRd
add_instruction <- function(program, operation, places) {
  key <- paste(operation, toString(places))
  if (key %in% program$keys) {
    return(match(key, program$keys))
  }
  moves <- any(program$moves[places])
  out <- register(program, key, 0, moves)
  part <- if (moves) "rates" else "setup"
  program[[part]] <- c(
    program[[part]], match(operation, operations), out, rep_len(places, 3)
  )
  out
}

#' The register with a key, added if it is new
#' @inheritParams emit
#' @param key String.
#' @param value Number: what it holds at first.
#' @param moves Logical: does it change with every step?
#' @noRd
register <- function(program, key, value, moves = FALSE) {
  if (!key %in% program$keys) {
    program$keys <- c(program$keys, key)
    program$values <- c(program$values, value)
    program$moves <- c(program$moves, moves)
  }
  match(key, program$keys)
}
