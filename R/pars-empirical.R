#' Empirical SIR parameters from daily S, I and R
#'
#' The explicit estimator of Susyanto and Arcede (2024). Use it when all three
#' compartments are observed each day. It takes the reports as complete, and the
#' rates as constant over the days given.
#'
#' Every day but the first and the last gives one value of each rate, per day,
#' and the estimates are their means. \eqn{R_0} is the mean of the daily ratios
#' of the two, leaving out days with no removals. A few days with few reported
#' removals can dominate it.
#'
#' The limits are a band for the daily values, although the paper calls them a
#' confidence interval. They do not narrow as data accumulate, and can reach
#' below zero. `vignette("susyanto-arcede")` has the equations.
#'
#' @param S,I,R Numeric vectors of four or more daily values: the susceptible,
#'   infected and removed fractions of the population.
#' @param alpha Number: the significance level.
#' @param dig Whole number: the decimal places to which the daily values are
#'   rounded before they are summarised.
#' @return A list of eight elements: the daily values `empbeta` and `empgamma`,
#'   their means `estbeta` and `estgamma`, and the limits `lowerbeta`,
#'   `upperbeta`, `lowergamma` and `uppergamma`. It has the [estimate-methods]
#'   and [predict()][predict.sir_pars]; its plot shows the daily values.
#' @references
#' Susyanto N, Arcede JP (2024). Unveiling SIR model parameters: empirical
#' parameter approach for explicit estimation and confidence interval
#' construction. *Jambura Journal of Biomathematics* 5(1), 54-62.
#' \doi{10.37905/jjbm.v5i1.26287}
#' @seealso [rolling_estimates()] for rates that change.
#' @examples
#' usa <- paper_data("usa")[1:14, ]
#' estimate <- pars(usa$S, usa$I, usa$R)
#' estimate
#' estimate$estbeta
#' plot(estimate)
#' @export
pars <- function(S, I, R, alpha = 0.05, dig = 4) {
  state <- check_sir_fractions(list(S = S, I = I, R = R))
  check_fraction(alpha)
  check_number(dig, lower = 0, whole = TRUE)
  daily <- cpp_empirical_rates(state$S, state$I, state$R, dig)
  check_daily_rates(daily, state, dig)
  moments <- finite_or_na(cpp_column_moments(do.call(cbind, daily)))
  table <- term_table(
    stats::setNames(moments[, 2], names(daily)),
    stats::qnorm(1 - alpha / 2) * sqrt(moments[, 3])
  )
  new_estimate(
    c(list(empbeta = daily$beta, empgamma = daily$gamma), rate_fields(table)),
    "sir_pars", table,
    title = paste("Empirical SIR parameters from", length(S), "days"),
    notes = pars_notes(alpha, sum(daily$gamma == 0)), state = state,
    sd = sqrt(moments[, 3])
  )
}

#' Check the compartments, and return them as doubles
#' @param state List of `S`, `I` and `R`.
#' @noRd
check_sir_fractions <- function(state) {
  state <- Map(check_series, state, 4, negative = FALSE, arg = names(state))
  check_same_length(state)
  interior <- !seq_along(state$S) %in% c(1, length(state$S))
  for (name in c("S", "I")) {
    reject_values(
      interior & state[[name]] == 0, name, "zero",
      "The rates divide by it. Use a stretch of days on which it is positive."
    )
  }
  state
}

#' Stop or warn where the daily rates are not what the user is after
#' @param daily List of the daily `beta` and `gamma`.
#' @inheritParams check_sir_fractions
#' @param dig Whole number: the decimal places kept.
#' @noRd
check_daily_rates <- function(daily, state, dig) {
  reject_values(
    c(FALSE, !is.finite(daily$beta^2 + daily$gamma^2)), "I", "vanishing",
    "The rates overflow. Use a stretch of days on which it is larger."
  )
  total <- max(state$S + state$I + state$R)
  if (total > 1.5) {
    sir_warn("counts", c(
      "{.arg S}, {.arg I} and {.arg R} add up to {signif(total, 4)}, not to 1.",
      x = "{.field estbeta} is then beta / N, rounded to {dig} decimal places.",
      i = "Divide all three by the population."
    ))
  } else if (mean(daily$beta) < 0 || mean(daily$gamma) < 0) {
    sir_warn("negative_rate", c(
      "A rate is negative: {.arg S} rises or {.arg R} falls.",
      i = "Check the order of the arguments and of the days."
    ))
  }
}

#' What to print under the table
#' @param alpha Number: the significance level.
#' @param undefined Integer: the number of days with no ratio.
#' @noRd
pars_notes <- function(alpha, undefined) {
  c(
    paste0(
      "The limits are a ", format(100 * (1 - alpha)),
      "% band for the daily values, not an interval for their mean."
    ),
    if (undefined > 0) {
      cli::pluralize("R0 leaves out {undefined} day{?s} on which gamma is 0.")
    }
  )
}
