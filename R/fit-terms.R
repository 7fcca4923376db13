# Tables of estimates: a matrix with a row for each parameter and derived term.

interval_columns <- c("estimate", "conf.low", "conf.high")

outcome_terms <- c("peak_time", "peak_size", "final_size")

#' Estimates and intervals of the parameters and the terms derived from them
#' @param fit A fit.
#' @param level Number: the level of the intervals.
#' @param method String: one of `interval_methods`, or `"none"`.
#' @param ... Settings of the bootstrap.
#' @return A matrix with `interval_columns` and `std.error`; for `"robust"` and
#'   `"profile"` also `open.low` and `open.high`, which are 1 where the edge of
#'   the range sets that end, and for `"robust"` `identified` and `failed`.
#' @noRd
term_intervals <- function(fit, level = fit$level, method = fit$method, ...) {
  table <- switch(method,
    robust = robust_intervals(fit, level),
    profile = profile_intervals(fit, level),
    wald = wald_intervals(fit, level, conditional = FALSE),
    conditional = wald_intervals(fit, level, conditional = TRUE),
    bootstrap = bootstrap_intervals(fit, level, ...),
    none = cbind(
      estimate = derive_terms(fit$theta, fit), conf.low = NA, conf.high = NA,
      std.error = NA
    )
  )
  scaled <- c(interval_columns, "std.error")
  table[, scaled] <- table[, scaled] * term_scale(fit, rownames(table))
  if (method == "robust") table else with_census(table, fit)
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

#' R0 and the growth rate, as the rows of a matrix: a value, then its gradient
#' @param theta Numeric vector.
#' @inheritParams term_intervals
#' @noRd
core_terms <- function(fit, theta = fit$theta) {
  terms <- cpp_terms(fit$problem, theta)
  rownames(terms) <- c("R0", "growth_rate")
  terms
}

#' R0 at a parameter vector, on the scale on which a fit shows it
#' @inheritParams core_terms
#' @noRd
r0_at <- function(fit, theta) {
  core_terms(fit, theta)[["R0", 1]] * term_scale(fit, "R0")
}

#' The values of all terms at a parameter vector
#' @param theta Named numeric vector.
#' @inheritParams term_intervals
#' @noRd
derive_terms <- function(theta, fit) {
  rates <- duration_rates[duration_rates %in% names(theta)]
  c(
    theta, core_terms(fit, theta)[, 1],
    stats::setNames(1 / theta[rates], names(rates)),
    persistence = if (inherits(fit, "sir_harris")) 1 - theta[["gamma"]]
  )
}

#' The core's intervals, with names and the terms that are functions of one rate
#' @param table Matrix from the core, with `std.error`.
#' @inheritParams term_intervals
#' @noRd
complete_intervals <- function(table, fit) {
  theta <- fit$theta
  rownames(table) <- c(names(theta), "R0", "growth_rate")
  table[, "estimate"] <- c(theta, core_terms(fit)[, 1])
  table[which(!is.na(fit$problem$fixed)), c("conf.low", "conf.high")] <-
    theta[!is.na(fit$problem$fixed)]
  rates <- duration_rates[duration_rates %in% names(theta)]
  table <- rbind(table, period_rows(table, rates))
  if (inherits(fit, "sir_harris")) {
    rows <- reverse_intervals(table["gamma", , drop = FALSE], function(x) 1 - x)
    table <- rbind(table, persistence = rows[1, ])
  }
  table
}

#' Rows for the periods that are the reciprocals of rates
#' @param table Matrix with a row for each parameter.
#' @param rates Character vector of parameters, named by period.
#' @noRd
period_rows <- function(table, rates) {
  rows <- table[rates, , drop = FALSE]
  rows[, "std.error"] <- rows[, "std.error"] / rows[, "estimate"]^2
  rownames(rows) <- names(rates)
  reverse_intervals(rows, function(x) 1 / x)
}

#' Intervals of a decreasing function of some terms
#' @param table Matrix with `interval_columns`. Every pair of columns that end
#'   in `.low` and `.high` changes places.
#' @param f Function: vectorised and decreasing.
#' @noRd
reverse_intervals <- function(table, f) {
  low <- which(endsWith(colnames(table), ".low"))
  high <- which(endsWith(colnames(table), ".high"))
  table[, c(low, high)] <- table[, c(high, low)]
  table[, interval_columns] <- f(table[, interval_columns])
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

#' Intervals of the peak's time and size and of the final size
#' @inheritParams term_intervals
#' @param cutoff Number: the profile's cutoff, or 0 for the robust one.
#' @noRd
outcome_intervals <- function(fit, level, cutoff = 0) {
  table <- cpp_intervals(fit$problem, fit$theta, TRUE, level, cutoff)
  rownames(table) <- outcome_terms[seq_len(nrow(table))]
  table
}

#' Is each term held, or determined by those that are held?
#' @param table Matrix from `robust_intervals()`.
#' @noRd
is_held <- function(table) {
  table[, "conf.low"] == table[, "conf.high"] &
    table[, "std.error"] %in% c(0, NaN)
}

#' Do the data identify each term?
#' @param table Matrix from `robust_intervals()` or `outcome_intervals()`.
#' @noRd
is_identified <- function(table) {
  if ("identified" %in% colnames(table)) {
    return(stats::setNames(table[, "identified"] == 1, rownames(table)))
  }
  is_narrow(table)
}

#' Did the search for an end of each interval fail?
#' @inheritParams is_identified
#' @noRd
has_failed <- function(table) {
  if (!"failed" %in% colnames(table)) {
    return(logical(nrow(table)))
  }
  unname(table[, "failed"] == 1)
}

#' Is each interval narrow? This judges fits saved by 0.1.0, which hold no
#' verdicts of their own
#' @inheritParams is_identified
#' @noRd
is_narrow <- function(table) {
  widest <- c(N = 10, i0 = 100, exposed_ratio = 100)[rownames(table)]
  widest[is.na(widest)] <- 5
  low <- table[, "conf.low"]
  high <- table[, "conf.high"]
  narrow <- high <= widest * low | rownames(table) == "growth_rate"
  closed <- table[, "open.low"] + table[, "open.high"] == 0
  identified <- stats::setNames(closed & narrow %in% TRUE, rownames(table))
  if ("persistence" %in% rownames(table)) {
    identified[["persistence"]] <- identified[["gamma"]]
  }
  identified
}

#' A matrix's columns, as a named list of plain vectors
#' @param table Matrix.
#' @noRd
matrix_columns <- function(table) {
  lapply(stats::setNames(nm = colnames(table)), function(k) unname(table[, k]))
}
