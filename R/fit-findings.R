# What limits trust in a fit, in sentences. ?diagnose lists the kinds.

#' @export
findings.sir_fit <- function(fit) { # nolint: object_name_linter.
  table <- robust_intervals(fit)
  c(
    character(),
    several_waves = describe_waves(fit),
    lack_of_fit = describe_misfit(fit),
    not_identified = describe_unidentified(fit, table),
    on_bound = describe_bounds(fit),
    no_peak = describe_no_peak(fit),
    rival_optimum = describe_rival(fit),
    fixed_population = describe_held_population(fit, table),
    above_census = describe_above_census(table),
    late_start = describe_late_start(fit),
    untested = describe_untested(fit),
    not_converged = if (!fit$converged) {
      paste(
        "The search did not converge, so a better fit may exist. That is a",
        "numerical failure. A simpler model or a single wave is easier to fit."
      )
    },
    interval_failed = describe_failures(table)
  )
}

#' Do the data hold a shape that the model misses?
#' @param assessment List from `assess()`.
#' @noRd
lacks_fit <- function(assessment) {
  isTRUE(assessment$misfit_p < 0.01 && assessment$misfit_size > 0.05) ||
    misses_waves(assessment)
}

#' Do the data hold more waves than the curve?
#' @inheritParams lacks_fit
#' @noRd
misses_waves <- function(assessment) {
  isTRUE(assessment[["missed_waves"]] > 0)
}

#' The sentence on waves that the curve lacks, or `NULL`
#' @inheritParams findings
#' @noRd
describe_waves <- function(fit) {
  assessment <- fit$assessment
  if (misses_waves(assessment)) {
    paste0(
      "The data hold several waves (about ", assessment$waves, "), and the ",
      "curve has ", assessment$waves - assessment$missed_waves, ". ",
      describe_wrong_shape(fit)
    )
  }
}

#' The sentence on lack of fit, or `NULL`
#' @inheritParams findings
#' @noRd
describe_misfit <- function(fit) {
  if (!lacks_fit(fit$assessment) || misses_waves(fit$assessment)) {
    return(NULL)
  }
  one_wave <- length(fit$problem$changes) == 0 && fit$problem$model != "sirs"
  paste0(
    if (one_wave) "One wave" else "The model", " does not fit these data: ",
    "they stray from the curve by about ",
    round(100 * fit$assessment$misfit_size), "% for long stretches, as ",
    "plot(fit, \"residuals\") shows. ", describe_wrong_shape(fit),
    if (inherits(fit$data, "sir_cases") && is.null(fit$settings$changes)) {
      " For a few sudden changes, try changes = \"auto\"."
    }
  )
}

#' What a wrong shape means for the numbers, and what to do
#' @inheritParams findings
#' @noRd
describe_wrong_shape <- function(fit) {
  paste(c(
    "So the estimates describe the fitted curve, and may not hold for the",
    "disease.",
    advise_smooth(fit)
  ), collapse = " ")
}

#' The sentence on quantities that are not identified, or `NULL`
#' @inheritParams findings
#' @param table Matrix from `robust_intervals()`.
#' @noRd
describe_unidentified <- function(fit, table) {
  unknown <- rownames(table)[!is_identified(table) & !has_failed(table)]
  terms <- setdiff(unknown, minor_terms(fit))
  if (length(terms) > 0) {
    paste(c(
      paste0("The data do not identify ", join_words(terms, "or"), "."),
      if (!lacks_fit(fit$assessment)) advise_identifying(fit, terms)
    ), collapse = " ")
  }
}

#' The terms that repeat another, or that nobody expects the data to give
#' @inheritParams findings
#' @noRd
minor_terms <- function(fit) {
  c(
    "sigma", "omega", "persistence", "exposed_ratio", "R0_susceptible",
    if (has_imports(fit)) c("N", "i0")
  )
}

#' Were imported cases given?
#' @inheritParams findings
#' @noRd
has_imports <- function(fit) {
  !is.null(fit$problem[["imported"]])
}

#' The sentence on estimates that lie on a bound, or `NULL`
#' @inheritParams findings
#' @noRd
describe_bounds <- function(fit) {
  values <- fit$theta[fit$assessment$on_bound]
  unasked <- c("exposed_ratio", if (has_imports(fit)) c("N", "i0"))
  values <- values[!names(values) %in% unasked]
  if (length(values) == 0) {
    return(NULL)
  }
  where <- paste(names(values), "=", format_number(round(values, 6)))
  where[names(values) == "N"] <- "N without limit"
  paste0(
    "The best fit lies on a bound (", toString(where), "). Take that value as ",
    "a limit, not as an estimate."
  )
}

#' The sentence on a wave that has not turned, or `NULL`
#' @inheritParams findings
#' @noRd
describe_no_peak <- function(fit) {
  # Imported cases can keep up the counts of an outbreak that makes no wave.
  if (!fit$assessment$peak_seen && !has_imports(fit)) {
    paste(no_peak_sentence, "Until then, use forecast_cases() to look ahead.")
  }
}

no_peak_sentence <- paste(
  "The data show no clear peak yet, so its date and the final size are",
  "guesses. Refit as more reports come in."
)

#' The sentence on another optimum, or `NULL`
#' @inheritParams findings
#' @noRd
describe_rival <- function(fit) {
  rival <- fit$assessment$rival
  if (length(rival) > 0) {
    paste0(
      "Another optimum, with R0 = ", format_number(r0_at(fit, rival)),
      ", fits about as well. The intervals span both",
      if (is.na(fit$problem$fixed[["gamma"]])) {
        "; fix the infectious period to choose"
      }, "."
    )
  }
}

#' The sentence on data that start in mid-epidemic, or `NULL`
#'
#' A wave is at a sixth of its height once about 4% of it has passed.
#' @inheritParams findings
#' @noRd
describe_late_start <- function(fit) {
  if (allows_immunity(fit) || has_imports(fit) || !fit$assessment$peak_seen) {
    return(NULL)
  }
  rates <- fitted_rates(fit)
  if (rates[1] > max(rates) / 6) {
    paste0(
      "The data start in mid-epidemic, so \"R0\" is the reproduction number ",
      "at their start. It is below the true R0 if some were immune by then",
      if (inherits(fit$data, "sir_cases")) "; give their share as `immune`", "."
    )
  }
}

#' The fitted curve, per day or as a level, with no reporting effects
#' @inheritParams findings
#' @noRd
fitted_rates <- function(fit) {
  problem <- fit$problem
  if (problem$observed == "total") {
    return(diff(fit$fitted) / diff(problem$to))
  }
  curve <- curve_table(fit, "count", report_grid(fit, 0), weekday = FALSE)
  curve$estimate / if (is_flow(problem)) problem$to - problem$from else 1
}

#' The sentence on a fit that no test could have faulted, or `NULL`
#' @inheritParams findings
#' @noRd
describe_untested <- function(fit) {
  n <- length(fit$fitted)
  error <- sqrt(sum((fit$problem$y - fit$fitted)^2) / sum(fit$fitted^2))
  # So few reports cannot tell this much scatter from a wrong shape.
  weak <- n < 20 && error > 0.3
  if ((is.na(fit$assessment$misfit_p) || weak) && !lacks_fit(fit$assessment)) {
    paste0(
      "With ", n, " reports, the curve's shape cannot be tested. They differ ",
      "from it by about ", format_number(100 * error, 2), "%: see plot(fit)."
    )
  }
}

#' The sentence on intervals that could not be found, or `NULL`
#' @inheritParams describe_unidentified
#' @noRd
describe_failures <- function(table) {
  terms <- rownames(table)[has_failed(table)]
  if (length(terms) > 0) {
    paste0(
      "An end of the interval could not be found for ",
      join_words(terms, "and"), ", and is given as unbounded. That is a ",
      "numerical failure, and says nothing of the data."
    )
  }
}
