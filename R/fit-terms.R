# Tables of estimates: a matrix with a row for each parameter and derived term.

interval_columns <- c("estimate", "conf.low", "conf.high")

outcome_terms <- c("peak_time", "peak_size", "final_size")

#' Estimates and intervals of the parameters and the terms derived from them
#' @param fit A fit.
#' @param level Number: the level of the intervals.
#' @param method String: one of `interval_methods`, or `"none"`.
#' @param ... Settings of the bootstrap.
#' @return A matrix with `interval_columns` and `std.error`; for `"robust"` and
#'   `"profile"` with all the columns of `name_verdicts()`.
#' @noRd
term_intervals <- function(fit, level = fit$level, method = fit$method, ...) {
  table <- switch(method,
    robust = verdict_table(assessed(fit, level)),
    profile = profile_intervals(specified(fit), level),
    wald = wald_intervals(fit, level, conditional = FALSE),
    conditional = wald_intervals(fit, level, conditional = TRUE),
    bootstrap = bootstrap_intervals(specified(fit), level, ...),
    none = cbind(
      estimate = term_values(specified(fit)), conf.low = NA, conf.high = NA,
      std.error = NA
    )
  )
  scaled <- c(interval_columns, "std.error")
  table[, scaled] <- table[, scaled] * term_scale(fit, rownames(table))
  with_census(table, fit)
}

#' The core's assessment of some terms
#' @inheritParams term_intervals
#' @param terms List from `new_term()`.
#' @param cutoff Number: the root deviance that ends a plain profile interval,
#'   or 0 for the robust interval.
#' @noRd
assess_terms <- function(fit, terms, level, cutoff = 0) {
  cpp_flows_assess(fitted_task(fit, terms), fit$theta, level, cutoff)
}

#' The core's verdicts, with names and the limits of each term's range
#'
#' An end is its limit if the data set none, or if its profile failed.
#' @param verdicts Matrix from the core.
#' @inheritParams assess_terms
#' @noRd
name_verdicts <- function(verdicts, terms, fit) {
  dimnames(verdicts) <- list(names(terms), verdict_columns)
  limits <- term_limits(terms, fit$system)
  kinds <- verdicts[, c("end.low", "end.high"), drop = FALSE]
  ends <- verdicts[, c("conf.low", "conf.high"), drop = FALSE]
  open <- kinds %in% end_kinds[c("endless", "failed")] | is.na(ends)
  ends[open] <- limits[open]
  verdicts[, c("conf.low", "conf.high")] <- within_limits(ends, limits)
  cbind(verdicts, limits)
}

#' The least and the greatest value of each term, as the columns of a matrix
#' @inheritParams assess_terms
#' @param system List from `new_system()`.
#' @noRd
term_limits <- function(terms, system) {
  scale <- scale_kinds[vapply(terms, `[[`, 0L, "scale")]
  limits <- cbind(
    limit.low = ifelse(scale == "linear", -Inf, 0),
    limit.high = ifelse(scale == "logit", 1, Inf)
  )
  table <- system$parameters
  row <- match(names(terms), table$name)
  ranged <- which(table$ranged[row] > 0 & is.na(table$fixed[row]))
  limits[ranged, ] <- c(table$lower[row[ranged]], table$upper[row[ranged]])
  # A daily step cannot remove more people than there are.
  if (isTRUE(system$compiled$discrete)) {
    limits[names(terms) %in% duration_rates, "limit.high"] <- 1
  }
  limits
}

#' Values moved inside their limits
#' @param values Numeric matrix, or vector, with a row for each term.
#' @param limits Matrix with the columns of `term_limits()`.
#' @noRd
within_limits <- function(values, limits) {
  pmin(pmax(values, limits[, "limit.low"]), limits[, "limit.high"])
}

#' Verdicts with a row for each parameter and derived term, in the order shown
#' @param fit A fit that holds its specification.
#' @inheritParams name_verdicts
#' @noRd
verdict_table <- function(fit, verdicts = fit$assessment$verdicts) {
  table <- name_verdicts(verdicts, fit$terms, fit)
  table[names(fit$theta), "estimate"] <- fit$theta
  held <- is_held(table)
  table[held, c("conf.low", "conf.high")] <- table[held, "estimate"]
  periods <- table[fit$model$aliases, , drop = FALSE]
  periods[, "std.error"] <- periods[, "std.error"] / periods[, "estimate"]^2
  rownames(periods) <- names(fit$model$aliases)
  table <- rbind(table, reverse_intervals(periods, function(x) 1 / x))
  if (inherits(fit, "sir_harris")) {
    rows <- reverse_intervals(table["gamma", , drop = FALSE], function(x) 1 - x)
    table <- rbind(table, persistence = rows[1, ])
  }
  table[term_names(fit), , drop = FALSE]
}

#' The parameters in the order shown, which for a built-in model is the usual
#' one
#' @inheritParams term_intervals
#' @noRd
coef_names <- function(fit) {
  own <- !is.null(fit[["model"]]) && is.null(fit$model$label)
  names <- names(fit$theta)
  if (own) names else names[order(match(names, base_parameters))]
}

#' The parameters and the derived terms, in the order shown
#' @inheritParams verdict_table
#' @noRd
term_names <- function(fit) {
  c(
    coef_names(fit), names(fit$model$terms),
    if (inherits(fit, "sir_harris")) "persistence"
  )
}

#' The value of each term at a parameter vector
#' @inheritParams verdict_table
#' @param theta Numeric vector.
#' @noRd
term_values <- function(fit, theta = fit$theta) {
  values <- cpp_flows_values(fit$system, theta, fit$terms)
  names(values) <- names(fit$terms)
  values[names(fit$theta)] <- theta
  values[names(fit$model$aliases)] <- 1 / values[fit$model$aliases]
  c(values, persistence = 1 - unname(values["gamma"]))[term_names(fit)]
}

#' R0 at a parameter vector, on the scale on which a fit shows it; or `NA`
#' @inheritParams term_values
#' @noRd
r0_at <- function(fit, theta) {
  unname(term_values(fit, theta)["R0"]) * term_scale(fit, "R0")
}

#' A table of terms, with those that `census` and `immune` add
#' @param table Matrix with `interval_columns` and `std.error`.
#' @inheritParams term_intervals
#' @noRd
with_census <- function(table, fit) {
  census <- fit$settings$census
  immune <- fit$settings$immune
  if (is.null(census) && is.null(immune)) {
    return(table)
  }
  susceptible <- 1 - immune %||% 0
  factors <- c(
    R0_susceptible = if (!is.null(immune)) 1 / susceptible,
    reported = if (!is.null(census)) 1 / (census * susceptible)
  )
  sources <- c(R0_susceptible = "R0", reported = "N")[names(factors)]
  kept <- sources %in% rownames(table) & !names(factors) %in% rownames(table)
  rows <- table[sources[kept], , drop = FALSE]
  scaled <- c(interval_columns, "std.error")
  rows[, scaled] <- rows[, scaled] * factors[kept]
  rownames(rows) <- names(factors)[kept]
  rbind(table, rows)
}

#' Intervals of a decreasing function of some terms
#' @param table Matrix from `name_verdicts()`. Every pair of columns that end
#'   in `.low` and `.high` changes places.
#' @param f Function: vectorised and decreasing.
#' @noRd
reverse_intervals <- function(table, f) {
  low <- which(endsWith(colnames(table), ".low"))
  high <- which(endsWith(colnames(table), ".high"))
  table[, c(low, high)] <- table[, c(high, low)]
  values <- c(interval_columns, "limit.low", "limit.high")
  table[, values] <- f(table[, values])
  table
}

#' The factor on each term for a share that was resistant from the start
#'
#' The data cannot tell that share, and it only rescales (Harris, equation 20).
#' @inheritParams term_intervals
#' @param terms Character vector.
#' @noRd
term_scale <- function(fit, terms) {
  if (is.null(fit$resistant) || fit$resistant == 0) {
    return(1)
  }
  (1 - fit$resistant)^((terms == "i0") - terms %in% c("beta", "N", "R0"))
}

#' A matrix's columns, as a named list of plain vectors
#' @param table Matrix.
#' @noRd
matrix_columns <- function(table) {
  lapply(stats::setNames(nm = colnames(table)), function(k) unname(table[, k]))
}

#' Is each term held, or determined by those that are held?
#' @inheritParams reverse_intervals
#' @noRd
is_held <- function(table) {
  stats::setNames(table[, "held"] == 1, rownames(table))
}

#' Do the data set both ends of each term's interval?
#' @inheritParams reverse_intervals
#' @noRd
is_identified <- function(table) {
  stats::setNames(table[, "identified"] == 1, rownames(table))
}

#' Did the search for an end of each interval fail?
#' @inheritParams reverse_intervals
#' @noRd
has_failed <- function(table) {
  failed <- end_kinds[["failed"]]
  unname(table[, "end.low"] == failed | table[, "end.high"] == failed)
}

#' What each term is known from: `"data"`, `"prior"`, `"both"`, or `NA`
#' @inheritParams reverse_intervals
#' @inheritParams verdict_table
#' @noRd
known_from <- function(table, fit) {
  source <- rep("data", nrow(table))
  if (length(own_priors(fit)) > 0) {
    variance <- table[, "joint_variance"]
    source[variance < 0.5 * table[, "data_variance"]] <- "both"
    unmoved <- abs(table[, "prior_shift"]) < 0.5
    source[unmoved & variance > 0.8 * table[, "prior_variance"]] <- "prior"
  }
  replace(source, is_held(table) | !is_identified(table), NA)
}
