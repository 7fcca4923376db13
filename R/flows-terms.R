# The terms that a fit reports: its parameters, and what is derived from them.

# In the orders of `Term::Kind` in src/flows/terms.h, of `End::Kind` in
# profile.h, and of `wrap_verdicts()` in the glue.
term_kinds <- c(
  "parameter", "reproduction", "growth", "period", "contrast", "report",
  "reproduction_at", "peak_time", "peak_size", "growth_at", "final_size"
)
end_kinds <- c(closed = 0, blocked = 1, endless = 2, failed = 3)
verdict_columns <- c(
  "estimate", "conf.low", "conf.high", "end.low", "end.high", "std.error",
  "held", "joint_variance", "prior_variance", "data_variance", "prior_shift",
  "identified"
)

#' A term, as `as_term()` in the glue reads it
#' @param kind,scale Strings: one of `term_kinds`, and of `scale_kinds`.
#' @param shift Number: of the scale.
#' @param members Integer vector: a parameter's row, or a stage's compartments.
#' @param weights Numeric vector, for a contrast.
#' @param reading List from `new_reading()`, for a term of the path.
#' @noRd
new_term <- function(kind, scale = "log", shift = 0, members = NULL,
                     weights = NULL, reading = NULL) {
  list(
    kind = match(kind, term_kinds), scale = match(scale, scale_kinds),
    shift = shift, members = members, weights = weights, reading = reading
  )
}

#' R0, the growth rate and the periods, where a model has them
#' @param model A model.
#' @noRd
derived_terms <- function(model) {
  threshold <- list(
    R0 = new_term("reproduction", "reciprocal", 1e-3),
    growth_rate = new_term("growth", "linear")
  )
  periods <- lapply(timed_stages(model), function(stage) {
    new_term("period", "reciprocal", 1e-4, match(stage, model$compartments))
  })
  vectors <- match(infected_vectors(model), model$compartments)
  if (length(vectors) > 0) {
    host <- replace(threshold$R0, "members", list(vectors))
    threshold <- append(threshold, list(R0_host = host), 1)
  }
  size <- if (!is.null(model$defined[["N"]])) {
    list(N = formula_term(quote(N), model, model$parameters$name))
  }
  terms <- c(if (has_threshold(model)) threshold, periods, size)
  terms[!names(terms) %in% model$parameters$name]
}

#' A formula of the parameters, as a term: of a period's kind, with no stages
#' @param x A checked expression.
#' @inheritParams derived_terms
#' @param parameters Character vector: their names, in the table's order.
#' @inheritParams new_term
#' @noRd
formula_term <- function(x, model, parameters, scale = "log") {
  term <- new_term("period", scale)
  term$formula <- translate_formula(replace_names(x, model$defined), parameters)
  term
}

#' Has a model an R0? Not if infection goes as a power of the infected
#' @inheritParams derived_terms
#' @noRd
has_threshold <- function(model) {
  factors <- lapply(model$rates[model$infects], flatten, "*")
  powered <- vapply(unlist(factors, recursive = FALSE), function(one) {
    one$sign > 0 && has_power(one$x, model$infected)
  }, NA)
  any(model$infects) && !any(powered)
}

#' Does an expression raise any of some names to a power?
#' @param x A checked expression.
#' @param names Character vector.
#' @noRd
has_power <- function(x, names) {
  if (operator(x) %in% c("^", "sqrt") && any(all.vars(x[[2]]) %in% names)) {
    return(TRUE)
  }
  is.call(x) && any(vapply(as.list(x)[-1], has_power, NA, names))
}

#' The terms that the core profiles; R inverts a rate to give its period
#' @inheritParams derived_terms
#' @param table List from `role_table()`.
#' @noRd
reported_terms <- function(model, table) {
  terms <- list()
  term <- new_term("parameter")
  for (k in seq_along(table$name)) {
    term[c("scale", "shift", "members")] <- list(
      as.integer(table$scale[k]), table$shift[k], k
    )
    terms[[table$name[k]]] <- term
  }
  derived <- model$terms
  derived[names(model$aliases)] <- NULL
  c(terms, derived)
}

#' The values of some terms at arbitrary values of the free parameters
#' @param terms List from `new_term()`.
#' @inheritParams reported_terms
#' @param turn Number that chooses those values.
#' @noRd
probe_terms <- function(terms, table, model, turn) {
  free <- is.na(table$fixed)
  table$fixed[free] <- (0.2 + 0.1 * sin(turn * seq_along(free)))[free]
  covariates <- model$covariates[1, ]
  if (!is.null(covariates)) covariates$time <- 0
  system <- new_system(model, table, covariates = covariates)
  values <- cpp_flows_values(system, table$fixed, terms)
  list(values = stats::setNames(values, names(terms)), theta = table$fixed)
}

#' The periods that are the reciprocal of one parameter, and those parameters
#' @inheritParams derived_terms
#' @noRd
find_aliases <- function(model) {
  periods <- model$terms[grepl("_period", names(model$terms), fixed = TRUE)]
  matches <- lapply(1:2, function(turn) {
    probe <- probe_terms(periods, model$parameters, model, turn)
    abs(outer(probe$values, probe$theta) - 1) < 1e-9
  })
  found <- which(matches[[1]] & matches[[2]], arr.ind = TRUE)
  found <- found[order(found[, 1]), , drop = FALSE]
  stats::setNames(model$parameters$name[found[, 2]], names(periods)[found[, 1]])
}

#' Do the fixed parameters settle a term?
#' @param term List from `new_term()`.
#' @inheritParams reported_terms
#' @noRd
is_settled <- function(term, table, model) {
  values <- vapply(1:2, function(turn) {
    probe_terms(list(term), table, model, turn)$values
  }, 0)
  isTRUE(abs(diff(values)) < 1e-10 * abs(values[1]))
}
