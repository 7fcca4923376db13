# The terms that a fit of the general engine reports, and their intervals.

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
#' @param widest Number: the largest ratio of its interval's ends at which it is
#'   identified; 0 if no verdict is wanted.
#' @noRd
new_term <- function(kind, scale = "log", shift = 0, members = NULL,
                     weights = NULL, reading = NULL, widest = 5) {
  list(
    kind = match(kind, term_kinds), scale = match(scale, scale_kinds),
    shift = shift, members = members, weights = weights, reading = reading,
    widest = if (scale == "linear") Inf else widest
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
  rows <- stats::setNames(seq_along(table$name), table$name)
  parameters <- lapply(rows, function(k) {
    widest <- switch(table$role[k],
      population = , reported = 10, seed = , ratio = 100, 5
    )
    scale <- scale_kinds[table$scale[k]]
    new_term("parameter", scale, table$shift[k], k, widest = widest)
  })
  c(parameters, model$terms[!names(model$terms) %in% names(model$aliases)])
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

#' @export
assessed.sir_flows <- function(fit, # nolint: object_name_linter.
                               level = fit$level) {
  if (is.null(fit$assessment) || level != fit$level) {
    fit$assessment <- assess_terms(fit, fit$terms, level)
    fit$level <- level
  }
  fit
}

#' The core's assessment of some terms
#' @inheritParams assessed
#' @inheritParams probe_terms
#' @param robust Logical: allow for noise that the family does not describe?
#' @noRd
assess_terms <- function(fit, terms, level, robust = TRUE) {
  cutoff <- if (robust) 0 else stats::qnorm((1 + level) / 2)
  cpp_flows_assess(fitted_task(fit, terms), fit$theta, level, cutoff)
}

#' The core's verdicts, with names; an end is `NA` if its profile failed, and
#' the limit of its scale if the data set none
#' @param verdicts Matrix from the core.
#' @inheritParams probe_terms
#' @noRd
name_verdicts <- function(verdicts, terms) {
  dimnames(verdicts) <- list(names(terms), verdict_columns)
  scale <- scale_kinds[vapply(terms, `[[`, 0L, "scale")]
  plain <- term_kinds[vapply(terms, `[[`, 0L, "kind")] == "parameter"
  limits <- cbind(
    ifelse(scale == "linear", -Inf, 0), ifelse(scale == "logit", 1, Inf)
  )
  kinds <- verdicts[, c("end.low", "end.high"), drop = FALSE]
  ends <- verdicts[, c("conf.low", "conf.high"), drop = FALSE]
  open <- kinds == end_kinds[["endless"]] |
    kinds == end_kinds[["blocked"]] & plain
  ends[open] <- limits[open]
  ends[kinds == end_kinds[["failed"]]] <- NA
  verdicts[, c("conf.low", "conf.high")] <- ends
  verdicts
}

#' A row for each parameter and derived term
#' @param fit A fit that holds its assessment.
#' @param method String: `"robust"`, `"profile"` or `"wald"`.
#' @return A matrix with `verdict_columns`.
#' @noRd
flows_intervals <- function(fit, method = "robust") {
  table <- name_verdicts(fit$assessment$verdicts, fit$terms)
  if (method != "robust") {
    shown <- c("conf.low", "conf.high", "std.error")
    table[, shown] <- classical_intervals(fit, method)[, shown]
  }
  theta <- fit$theta
  table[names(theta), "estimate"] <- theta
  held <- table[, "held"] == 1
  table[held, c("conf.low", "conf.high")] <- table[held, "estimate"]
  table <- rbind(table, period_rows(table, fit$model$aliases))
  table <- table[c(coef_names(fit), names(fit$model$terms)), , drop = FALSE]
  with_census(table, fit)
}

#' Intervals that take the family as right: the profile's, or Wald's
#' @inheritParams flows_intervals
#' @noRd
classical_intervals <- function(fit, method) {
  verdicts <- assess_terms(fit, fit$terms, fit$level, robust = FALSE)$verdicts
  table <- name_verdicts(verdicts, fit$terms)
  if (method == "wald") {
    margin <- stats::qnorm((1 + fit$level) / 2) * table[, "std.error"]
    scale <- scale_kinds[vapply(fit$terms, `[[`, 0L, "scale")]
    table[, "conf.low"] <- pmax(
      table[, 1] - margin, ifelse(scale == "linear", -Inf, 0)
    )
    table[, "conf.high"] <- pmin(
      table[, 1] + margin, ifelse(scale == "logit", 1, Inf)
    )
  }
  table
}

#' The parameters in the order shown, which for a built-in model is the usual
#' one
#' @inheritParams assessed
#' @noRd
coef_names <- function(fit) {
  first <- if (!is.null(fit$model$label)) base_parameters
  union(first, names(fit$theta))
}

#' What each term is known from: `"data"`, `"prior"`, `"both"`, or `NA`
#' @param table Matrix from `flows_intervals()`.
#' @inheritParams assessed
#' @noRd
known_from <- function(table, fit) {
  source <- rep("data", nrow(table))
  if (length(own_priors(fit)) > 0) {
    variance <- table[, "joint_variance"]
    source[variance < 0.5 * table[, "data_variance"]] <- "both"
    unmoved <- abs(table[, "prior_shift"]) < 0.5
    source[unmoved & variance > 0.8 * table[, "prior_variance"]] <- "prior"
  }
  replace(source, table[, "held"] == 1 | table[, "identified"] == 0, NA)
}
