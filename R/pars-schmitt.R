#' SIR parameters from the slopes and the peak of prevalence
#'
#' Reads the rates, per day, from how fast the number infected first rises and
#' finally falls, and the population from its peak. This is the continuous-time
#' form of the idea in Schmitt (2022), and not a transcription of that paper's
#' algorithm. `vignette("vanwyk-least-squares")` has the equations, and compares
#' it with [pars_vanwyk()].
#'
#' The method needs both tails of one wave in a wholly susceptible population.
#' Near \eqn{R_0 = 1} the two slopes are almost equal, and small errors in them
#' become large errors in the rates. It has no intervals.
#'
#' @param I Numeric vector: the number infected on consecutive days. Missing
#'   values are skipped.
#' @param ... Unused.
#' @param early,late `NULL`, or the positions through which each line is fitted.
#'   By default these are the days on that side of the peak that lie below
#'   `tail` times the peak, out to the first zero. If there are fewer than
#'   three, the outermost three are used, with a warning.
#' @param tail Number between 0 and 1: the share of the peak below which a day
#'   counts as part of a tail.
#' @param alpha Number: accepted as by the other estimators, and without effect.
#' @return A list with the [estimate-methods], whose plot shows the two lines.
#'   It has `estbeta` and `estgamma`; `lowerbeta`, `upperbeta`, `lowergamma` and
#'   `uppergamma`, which are `NA`; `R0` and `N`; `rise` and `fall`, the rates of
#'   exponential growth and decline; and the positions `early` and `late`.
#' @references
#' Schmitt FG (2022). An algorithm for the direct estimation of the parameters
#' of the SIR epidemic model from the I(t) dynamics. *The European Physical
#' Journal Plus* 137, 57.
#' @examples
#' path <- simulate_sir(0.5, 0.2, N = 1e6, i0 = 1e-6, days = 150)
#' estimate <- pars_schmitt(path$I)
#' estimate
#' plot(estimate)
#' @export
pars_schmitt <- function(I, ..., early = NULL, late = NULL, tail = 0.05,
                         alpha = 0.05) {
  check_no_dots(...)
  I <- check_series(I, min_length = 7, missing = TRUE, negative = FALSE)
  check_fraction(tail)
  check_fraction(alpha)
  top <- which.max(I)
  days <- list(
    early = slope_days(I, early, rev(seq_len(top - 1)), tail, "early"),
    late = slope_days(I, late, seq_along(I)[-seq_len(top)], tail, "late")
  )
  lines <- lapply(days, function(day) cpp_log_line(day, I[day]))
  slopes <- list(rise = lines$early[2], fall = -lines$late[2])
  estimate <- solve_slopes(slopes$rise, slopes$fall, I[top])
  table <- term_table(estimate)
  new_estimate(
    c(rate_fields(table), as.list(estimate[c("R0", "N")]), slopes, days),
    "sir_schmitt", table,
    title = "SIR parameters from the slopes and the peak of prevalence",
    notes = sprintf(
      "Log slopes: %.4g a day over %d days, then %.4g over %d days.",
      slopes$rise, length(days$early), -slopes$fall, length(days$late)
    ),
    prevalence = I, lines = lines
  )
}

#' The positions through which one line is fitted
#' @inheritParams pars_schmitt
#' @param chosen `NULL`, or the user's positions.
#' @param side Integer vector: the positions from the peak outwards.
#' @param arg String: `"early"` or `"late"`.
#' @noRd
slope_days <- function(I, chosen, side, tail, arg) {
  if (is.null(chosen)) {
    return(sort(tail_days(I, side[!is.na(I[side])], tail, arg)))
  }
  days <- check_positions(chosen, length(I), arg)
  days <- days[!is.na(I[days])]
  if (length(days) < 2 || any(I[days] == 0)) {
    reject_argument(chosen, arg, "two or more days on which `I` is above 0")
  }
  days
}

#' The positions in one tail of the wave
#' @inheritParams slope_days
#' @noRd
tail_days <- function(I, side, tail, arg) {
  side <- side[cumsum(I[side] == 0) == 0]
  if (length(side) < 3) {
    sir_abort("too_few", c(
      "{.arg I} has too few positive values for the {arg} slope.",
      i = "Give a whole wave, with at least 3 on each side of its peak."
    ))
  }
  low <- side[I[side] <= tail * max(I, na.rm = TRUE)]
  if (length(low) >= 3) {
    return(low)
  }
  sir_warn("short_tail", c(
    "{.arg I} has fewer than 3 {arg} values below {100 * tail}% of its peak.",
    x = "The slope is from the outermost 3, and is likely to be too shallow.",
    i = "Give more of the wave, or choose the days with {.arg {arg}}."
  ))
  utils::tail(side, 3)
}

#' The parameters that give these slopes and this peak
#' @param rise,fall Numbers: the sizes of the log slopes.
#' @param peak Number: the greatest prevalence.
#' @noRd
solve_slopes <- function(rise, fall, peak) {
  estimate <- cpp_schmitt(rise, fall, peak)
  if (!all(is.finite(estimate))) {
    sir_abort("no_solution", c(
      "No SIR wave has the log slopes of {.arg I}, {signif(rise, 3)} and then
       {signif(-fall, 3)}: it must rise, and then fall more slowly.",
      i = "Choose other days with {.arg early} and {.arg late}, or use
           {.fn fit_sir}."
    ))
  }
  stats::setNames(estimate, c("beta", "gamma", "R0", "N"))
}
