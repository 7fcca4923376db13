# Reading formulas. They are only ever walked, never evaluated.

# The functions that a formula may call, with their fewest and most arguments.
formula_functions <- list(
  "(" = 1, "+" = 1:2, "-" = 1:2, "*" = 2, "/" = 2, "^" = 2, exp = 1, log = 1,
  sqrt = 1, abs = 1, sin = 1, cos = 1, plogis = 1, min = 2:9, max = 2:9,
  pmin = 2:9, pmax = 2:9, ifelse = 3, "<" = 2, ">" = 2, "<=" = 2, ">=" = 2,
  "==" = 2, "!=" = 2, "&" = 2, "|" = 2, "!" = 1, "%%" = 2, contacts = 1
)

comparisons <- c("<", ">", "<=", ">=", "==", "!=")

max_formula_depth <- 100

#' The checked right side of a formula
#' @param formula Any object: a one-sided formula, or one number.
#' @param label String: what the formula is for.
#' @param model List: a model with its compartments and covariates.
#' @noRd
read_formula <- function(formula, label, model) {
  if (is_number(formula)) {
    return(as.double(formula))
  }
  if (!inherits(formula, "formula") || length(formula) != 2) {
    reject_formula(
      label, "It is not a one-sided formula.",
      "Start it with a tilde, as in ~ gamma * I."
    )
  }
  check_expression(formula[[2]], label, c("t", "pi", covariate_names(model)))
  check_compartment_names(formula[[2]], label, model)
  formula[[2]]
}

#' Stop because a formula cannot be used
#' @inheritParams read_formula
#' @param fault,cure Strings of plain text.
#' @noRd
reject_formula <- function(label, fault, cure) {
  sir_abort("model", c(
    "The formula for {.val {label}} cannot be used.", x = "{fault}",
    i = "{cure}"
  ))
}

#' Check that an expression holds only names, numbers and known functions
#' @param x A part of a formula.
#' @inheritParams read_formula
#' @param known Character vector: the names on which a jump may depend.
#' @param depth Integer: how deep `x` lies in its formula.
#' @noRd
check_expression <- function(x, label, known, depth = 1) {
  if (!is.call(x)) {
    named <- is.name(x) && identical(make.names(x), as.character(x))
    if (named || is_number(x)) {
      return()
    }
    reject_formula(
      label, paste0("It holds `", deparse(x, nlines = 1), "`."),
      "Use only plain names and finite numbers."
    )
  }
  if (depth > max_formula_depth) {
    reject_formula(label, "It is nested too deeply.", "Simplify it.")
  }
  check_call(x, label)
  for (k in seq_along(x)[-1]) check_expression(x[[k]], label, known, depth + 1)
  check_jump(x, label, known)
}

#' Check a call's function and the number of its arguments
#' @inheritParams check_expression
#' @noRd
check_call <- function(x, label) {
  name <- if (is.name(x[[1]])) operator(x) else deparse(x[[1]], nlines = 1)
  if (!name %in% names(formula_functions)) {
    words <- grep("^[a-z]", names(formula_functions), value = TRUE)
    reject_formula(
      label, paste0("It calls `", name, "()`, which is not known."),
      paste0("Use arithmetic, comparisons, ", toString(words), ".")
    )
  }
  if (!(length(x) - 1) %in% formula_functions[[name]] || !is.null(names(x))) {
    reject_formula(
      label, paste0("`", name, "()` has the wrong arguments."),
      paste("Give it", formula_functions[[name]][1], "with no names.")
    )
  }
}

#' Check that a condition depends on nothing that is estimated
#' @inheritParams check_expression
#' @noRd
check_jump <- function(x, label, known) {
  jumps <- c(comparisons, "&", "|", "!", "%%", "ifelse")
  if (!operator(x) %in% jumps) {
    return()
  }
  used <- setdiff(all.vars(if (operator(x) == "ifelse") x[[2]] else x), known)
  if (length(used) > 0) {
    reject_formula(
      label, paste0("It jumps with `", used[1], "`, so it has no derivative."),
      "Make the switch smooth, as in plogis((t - start) / 2)."
    )
  }
}

#' Check for a compartment that no flow names
#'
#' It would be taken for a parameter. A name is suspect if it is S, E, I or R
#' (unless it divides), or if it has a capital and the flow's formula lacks the
#' flow's own source.
#' @inheritParams check_expression
#' @inheritParams read_formula
#' @noRd
check_compartment_names <- function(x, label, model) {
  others <- setdiff(
    all.vars(x), c(model$compartments, reserved_names, covariate_names(model))
  )
  stems <- rep(c(model$compartments, "N"), each = length(model$strata$sizes))
  others <- setdiff(others, paste0(stems, "_", names(model$strata$sizes)))
  source <- model$source[match(label, model$flows)]
  drained <- source %in% c("", NA, all.vars(x))
  inverse <- vapply(flatten(x, "*"), function(one) {
    if (one$sign < 0) toString(all.vars(one$x)) else ""
  }, "")
  suspects <- others[
    others %in% setdiff(c("S", "E", "I", "R"), inverse) |
      !drained & grepl("^[A-Z]", others)
  ]
  if (length(suspects) == 0 && !model$flows[1] %in% label) {
    return()
  }
  # The first flow is the infection, which needs somebody to do the infecting.
  alone <- all(intersect(all.vars(x), model$compartments) %in% source)
  if (alone && length(suspects) == 0) {
    suspects <- setdiff(grep("^[A-Z]", others, value = TRUE), inverse)
    suspects <- suspects[nzchar(source) & suspects != "R0"]
  }
  if (length(suspects) > 0) {
    reject_formula(
      label, paste0("`", suspects[1], "` is not a compartment of any flow."),
      paste0(
        "The compartments are ", toString(model$compartments),
        ". If it is a parameter, give it a name in lower case."
      )
    )
  }
}

#' The name of the function that an expression calls, or `""`
#' @inheritParams check_expression
#' @noRd
operator <- function(x) {
  if (is.call(x)) as.character(x[[1]]) else ""
}

#' The terms of a sum or the factors of a product
#' @inheritParams check_expression
#' @param by String: `"+"` or `"*"`.
#' @param sign Number: -1 within what is subtracted, or divided by.
#' @return A list of lists, each with its `x` and `sign`.
#' @noRd
flatten <- function(x, by, sign = 1) {
  inverse <- c("+" = "-", "*" = "/")[[by]]
  if (operator(x) == "(") {
    return(flatten(x[[2]], by, sign))
  }
  if (!operator(x) %in% c(by, inverse)) {
    return(list(list(x = x, sign = sign)))
  }
  last <- flatten(x[[length(x)]], by, if (operator(x) == by) sign else -sign)
  c(if (length(x) == 3) flatten(x[[2]], by, sign), last)
}

#' The names with which an expression rises
#' @inheritParams flatten
#' @noRd
rising_names <- function(x, sign = 1) {
  if (!is.call(x)) {
    return(if (is.name(x) && sign > 0) as.character(x))
  }
  signs <- rep(sign, length(x) - 1)
  if (operator(x) %in% c("-", "/")) signs[length(signs)] <- -sign
  if (operator(x) == "^" && operator(x[[3]]) == "-") signs[1] <- -sign
  unique(unlist(Map(rising_names, as.list(x)[-1], signs)))
}

#' The value of an expression of numbers and `pi` under arithmetic, or `NA`
#' @inheritParams check_expression
#' @noRd
constant_value <- function(x) {
  if (!is.call(x)) {
    return(if (is.numeric(x)) x else if (identical(x, quote(pi))) pi else NA)
  }
  a <- constant_value(x[[2]])
  b <- if (length(x) == 3) constant_value(x[[3]])
  switch(operator(x),
    "(" = a,
    "+" = sum(a, b),
    "-" = if (is.null(b)) -a else a - b,
    "*" = a * b,
    "/" = a / b,
    log = if (isTRUE(a > 0)) log(a) else NA,
    NA
  )
}

#' An expression with some names replaced
#' @inheritParams check_expression
#' @param values Named list or vector: what replaces each.
#' @noRd
replace_names <- function(x, values) {
  if (is.call(x)) {
    return(as.call(c(x[[1]], lapply(as.list(x)[-1], replace_names, values))))
  }
  known <- is.name(x) && as.character(x) %in% names(values)
  if (known) values[[as.character(x)]] else x
}

#' The outermost calls of some functions within an expression, in a list
#' @inheritParams check_expression
#' @param functions Character vector.
#' @noRd
find_calls <- function(x, functions) {
  if (operator(x) %in% functions) {
    return(list(x))
  }
  if (is.call(x)) unlist(lapply(as.list(x)[-1], find_calls, functions))
}

#' The times at which an expression compares `t` with a number
#' @inheritParams check_expression
#' @noRd
jump_times <- function(x) {
  if (!is.call(x)) {
    return(NULL)
  }
  sides <- as.list(x)[-1]
  timed <- operator(x) %in% comparisons &&
    any(vapply(sides, identical, NA, quote(t)))
  times <- unlist(lapply(sides, if (timed) constant_value else jump_times))
  times[is.finite(times)]
}
