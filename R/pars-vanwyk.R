#' SIR rates from incidence by linear least squares
#'
#' The estimator of van Wyk and others, and an integrated form of it that needs
#' no smoothing. Both solve a linear system, with no search and no starting
#' values. Both need the population to be known and every infection counted.
#'
#' For reported counts, choose `form = "integral"`. The default is the paper's
#' `"derivative"` form, which differences the data, so smooth real counts first.
#' Either gives the rates, per day, as they stood on each day. Until the peak,
#' only \eqn{\beta - \gamma} is well determined.
#'
#' @section Intervals:
#' The integral form has intervals, given at least seven days at 1% of the peak
#' or more. The upper limit of \eqn{R_0} is infinite if \eqn{\gamma} could be 0.
#' The intervals allow for noise in the reports. They take `N` and the
#' deterministic model as true, and are too narrow where chance in transmission
#' shapes a slow wave. `vignette("vanwyk-least-squares")` has the equations and
#' the measured coverage.
#'
#' @param incidence Numeric vector: new cases on consecutive days. A missing
#'   value is interpolated for the integrals and gives no row, with a message.
#' @param N Number: the population, in the units of `incidence`.
#' @param S0 Number: the susceptible on the first day of `incidence`. Each
#'   count is taken as the rate at the middle of its day.
#' @param form String: `"derivative"` or `"integral"`.
#' @param oversample Whole number: the steps a day into which the derivative
#'   form interpolates the counts. The integral form has no use for it.
#' @param ... Unused.
#' @param from,to Whole numbers: the first and last positions whose rows are
#'   used, or `NULL` for the series' own. Earlier cases still deplete the
#'   susceptible.
#' @param censor `NULL`, or the positions of unreliable counts, as numbers or a
#'   logical vector. The rows that use them are dropped, but the cases stay in
#'   the integrals. To discard a count altogether, set it to `NA`.
#' @param prevalence `NULL`, or a numeric vector of the number infected on each
#'   day, for `averaged_beta`.
#' @param alpha Number: the significance level.
#' @return A list with the [estimate-methods], whose plot shows `path`:
#' * `estbeta`, `estgamma`, `lowerbeta`, `upperbeta`, `lowergamma` and
#'   `uppergamma`. The derivative form's limits are `NA`.
#' * `averaged_beta`: the paper's second estimate of \eqn{\beta}, from the mean
#'   prevalence. Without `prevalence`, that is rebuilt from the incidence and
#'   `estgamma`, so it is then no independent check.
#' * `condition`: the regression's condition number, with its columns scaled
#'   to length 1. It is large when the data cannot tell the two rates apart.
#' * `path`: a data frame of `time` (the position), and `beta`, `gamma`, `R0`
#'   and `condition` from the data up to then. Estimates are `NA` while the
#'   matrix is singular.
#' @references
#' van Wyk MA, McDonald AM, Ngwako MT, Nyandoro OT, Zhang F. Linear least
#' squares parameter inference for the SIR epidemiology model.
#' @seealso [fit_sir()] when the population is not known, and
#'   [ensemble_estimates()] for bias and variance.
#' @examples
#' korea <- paper_data("south_korea")
#' pars_vanwyk(korea$smoothed, N = 51.78e6)
#' estimate <- pars_vanwyk(korea$count, N = 51.78e6, form = "integral")
#' estimate
#' plot(estimate)
#' @export
pars_vanwyk <- function(incidence, N, S0 = N, form = "derivative",
                        oversample = 16, ..., from = NULL, to = NULL,
                        censor = NULL, prevalence = NULL, alpha = 0.05) {
  incidence <- check_series(incidence, min_length = 4, missing = TRUE)
  check_fraction(alpha)
  model <- vanwyk_model(
    length(incidence), N = N, S0 = S0, form = form, oversample = oversample,
    ..., from = from, to = to, censor = censor
  )
  model$used <- model$used & !is.na(incidence)
  counts <- check_vanwyk_counts(bridge_gaps(incidence), model)
  path <- vanwyk_path(counts, model)
  last <- path[nrow(path), ]
  check_vanwyk_solution(last)
  errors <- if (model$integral) {
    lapply(cpp_vanwyk_errors(counts, model), finite_or_na)
  }
  table <- vanwyk_table(unlist(last[vanwyk_terms]), errors, alpha)
  averaged <- vanwyk_average(counts, model, prevalence, last$gamma)
  fields <- list(
    averaged_beta = averaged, condition = last$condition, path = path
  )
  new_estimate(
    c(rate_fields(table), fields), "sir_vanwyk", table,
    title = paste0(
      "Linear least squares, ", form, " form, on ", sum(model$used), " days"
    ),
    notes = vanwyk_notes(fields, table, model, alpha), errors = errors
  )
}

vanwyk_terms <- c("beta", "gamma", "R0")

#' Check the settings, and arrange them for the kernel
#' @param .length Integer: the number of days.
#' @inheritParams pars_vanwyk
#' @noRd
vanwyk_model <- function(.length, N, S0 = N, form = "derivative",
                         oversample = 16, ..., from = NULL, to = NULL,
                         censor = NULL) {
  check_no_dots(...)
  days <- seq_len(.length)
  from <- check_number(from %||% 1, 1, .length, whole = TRUE, arg = "from")
  to <- check_number(to %||% .length, from, .length, whole = TRUE, arg = "to")
  censor <- check_positions(censor %||% integer(), .length, "censor")
  list(
    N = check_positive(N),
    s0 = check_number(check_positive(S0), 0, N, arg = "S0") / N,
    integral = check_choice(form, c("derivative", "integral")) == "integral",
    oversample = check_number(oversample, lower = 1, whole = TRUE),
    used = days >= from & days <= to & !days %in% censor, labels = days
  )
}

#' Fill missing days by linear interpolation, and say so
#' @inheritParams pars_vanwyk
#' @noRd
bridge_gaps <- function(incidence) {
  gaps <- which(is.na(incidence))
  if (length(gaps) > 0) {
    sir_inform("interpolated", c(
      "Interpolated {length(gaps)} missing day{?s} of {.arg incidence} for the
       running totals, and left out the rows that use {?it/them}."
    ))
    incidence[gaps] <- stats::approx(incidence, xout = gaps, rule = 2)$y
  }
  incidence
}

#' Check that counts can be an epidemic in this population, and return them
#' @param counts Numeric vector of daily cases, with no gaps.
#' @param model List from `vanwyk_model()`.
#' @noRd
check_vanwyk_counts <- function(counts, model) {
  if (sum(model$used) < 4) {
    sir_abort("too_few", c(
      "Only {sum(model$used)} day{?s} of {.arg incidence} {?is/are} left.",
      i = "Keep at least 4: move {.arg from} or {.arg to}, or censor fewer."
    ))
  }
  if (!any(counts[model$used] > 0)) {
    sir_abort("data", c(
      "{.arg incidence} has no cases.", i = "Give a period with an outbreak."
    ))
  }
  check_depletion(max(cumsum(counts)), model)
  if (cpp_looks_cumulative(counts, c(0L, length(counts)))) {
    sir_warn("cumulative", c(
      "{.arg incidence} seldom or never falls.",
      i = "If it holds running totals, give their differences. If the wave has
           yet to peak, trust only beta - gamma."
    ))
  }
  counts
}

#' Stop if there are more cases than susceptible people
#' @param total Number: the most cases accumulated.
#' @inheritParams check_vanwyk_counts
#' @noRd
check_depletion <- function(total, model) {
  if (total >= model$s0 * model$N) {
    sir_abort("data", c(
      "The cases add up to {signif(total, 4)}, but {.arg S0} is only
       {signif(model$s0 * model$N, 4)}.",
      i = "Give new cases, not running totals, in the same units as {.arg N}."
    ))
  }
}

#' The estimates as they stood on each day
#' @inheritParams check_vanwyk_counts
#' @noRd
vanwyk_path <- function(counts, model) {
  path <- cpp_vanwyk(counts, model)
  colnames(path) <- c(vanwyk_terms, "condition")
  data.frame(
    time = model$labels, finite_or_na(path[, vanwyk_terms]),
    condition = path[, "condition"]
  )
}

#' Stop if there is no solution, and warn if it is not an epidemic's
#' @param last Data frame: the path's last row.
#' @noRd
check_vanwyk_solution <- function(last) {
  if (is.na(last$beta)) {
    sir_abort("singular", c(
      "{.arg incidence} cannot tell beta from gamma: the matrix is singular.",
      i = "It needs several days of cases that use up a noticeable share of
           {.arg S0}. If {.arg N} is not known, use {.fn fit_sir}."
    ))
  }
  if (last$beta <= 0 || last$gamma <= 0) {
    sir_warn("negative_rate", c(
      "An estimated rate is not positive, so these counts are not an SIR wave in
       a population of {.arg N}.",
      i = "Use one wave that passes its peak. For noisy counts, use
           {.code form = \"integral\"}."
    ))
  }
}

#' The tidy table, with intervals for the integral form
#' @param estimate Named numeric vector: beta, gamma and R0.
#' @param errors List of the rates' `covariance` and its degrees of `freedom`,
#'   or `NULL`.
#' @inheritParams pars_vanwyk
#' @noRd
vanwyk_table <- function(estimate, errors, alpha) {
  if (is.null(errors)) {
    return(term_table(estimate))
  }
  gradient <- cbind(diag(2), c(1, -estimate[["R0"]]) / estimate[["gamma"]])
  variance <- colSums(gradient * errors$covariance %*% gradient)
  std_error <- finite_or_na(sqrt(pmax(variance, 0)))
  quantile <- stats::qt(1 - alpha / 2, errors$freedom)
  table <- term_table(estimate, quantile * std_error)
  table[3, 3:4] <- fieller_limits(estimate[1:2], quantile^2 * errors$covariance)
  cbind(table[1:2], std.error = std_error, table[3:4])
}

#' Fieller's limits for R0: the values at which beta - R0 gamma could be 0
#' @param rates Numeric vector: beta and gamma.
#' @param spread Matrix: their covariance times the squared quantile.
#' @noRd
fieller_limits <- function(rates, spread) {
  if (anyNA(spread) || any(rates <= 0)) {
    return(c(NA_real_, NA_real_))
  }
  form <- tcrossprod(rates) - spread
  discriminant <- form[1, 2]^2 - form[1, 1] * form[2, 2]
  root <- form[1, 2] + sqrt(max(discriminant, 0))
  c(
    if (form[1, 1] > 0) form[1, 1] / root else 0,
    if (form[2, 2] > 0) root / form[2, 2] else Inf
  )
}

#' The averaging estimator of beta
#' @inheritParams check_vanwyk_counts
#' @inheritParams pars_vanwyk
#' @param gamma Number: the estimated rate of removal.
#' @noRd
vanwyk_average <- function(counts, model, prevalence, gamma) {
  if (!is.null(prevalence)) {
    prevalence <- check_series(prevalence, negative = FALSE)
    check_same_length(list(incidence = counts, prevalence = prevalence))
  } else if (gamma > 0) {
    infected <- model$N * (1 - model$s0)
    prevalence <- cpp_implied_prevalence(counts, gamma, infected)
  } else {
    return(NA_real_)
  }
  finite_or_na(cpp_averaged_beta(counts, model, prevalence))
}

#' What to print under the table
#' @param fields List with `condition` and `averaged_beta`.
#' @param table Data frame from `vanwyk_table()`.
#' @inheritParams check_vanwyk_counts
#' @inheritParams pars_vanwyk
#' @noRd
vanwyk_notes <- function(fields, table, model, alpha) {
  c(
    if (!model$integral) {
      "For intervals, and for noisy counts, use the integral form."
    } else if (is.na(table$conf.low[1])) {
      "There are too few days of noisy counts to give intervals."
    } else {
      paste0(format(100 * (1 - alpha)), "% intervals for noise in the reports,",
             " taking N as known.")
    },
    paste0(
      "Condition number ", format(fields$condition, digits = 3),
      ". The averaging estimator gives beta = ",
      format(fields$averaged_beta, digits = 4), "."
    )
  )
}
