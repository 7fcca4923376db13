# What limits trust in a fit, in sentences. ?diagnose lists the kinds.

#' @export
findings.sir_fit <- function(fit) { # nolint: object_name_linter.
  table <- term_intervals(fit, method = "robust")
  c(
    character(),
    no_effect = say_of(
      idle_parameters(fit), "No series depends on %s. Observe something that
      does, give a value in `fixed`, or simplify the model."
    ),
    several_waves = describe_waves(fit),
    lack_of_fit = describe_misfit(fit),
    not_identified = describe_unidentified(fit, table),
    from_prior = describe_prior_alone(fit, table),
    prior_conflict = describe_conflicts(fit),
    on_bound = describe_bounds(fit),
    no_peak = describe_no_peak(fit),
    rival_optimum = describe_rival(fit),
    fixed_population = describe_held_population(fit, table),
    above_census = describe_above_census(table),
    late_start = describe_late_start(fit),
    untested = describe_untested(fit),
    describe_search(fit),
    interval_failed = say_of(
      rownames(table)[has_failed(table)], "An end of the interval could not be
      found for %s, and is given as unbounded. That is a numerical failure, and
      says nothing of the data. Fix a parameter, or give it a prior."
    )
  )
}

#' Does each series hold a shape that the model misses?
#' @param assessment List from `assess_terms()`.
#' @noRd
lacks_fit <- function(assessment) {
  strays <- assessment$misfit_p < 0.01 & assessment$misfit_size > 0.05
  strays %in% TRUE | misses_waves(assessment)
}

#' Does each series hold more waves than its curve?
#' @inheritParams lacks_fit
#' @noRd
misses_waves <- function(assessment) {
  assessment$missed_waves > 0
}

#' Have the first series and its curve clearly fallen?
#' @inheritParams findings
#' @noRd
has_peaked <- function(fit) {
  fit$assessment$peak_seen == 1
}

#' Has the search settled, with no better fit met on a profile?
#' @inheritParams findings
#' @noRd
has_settled <- function(fit) {
  fit$converged && fit$assessment$bettered == 0
}

#' Were imported cases given?
#' @inheritParams findings
#' @noRd
has_imports <- function(fit) {
  !is.null(fit$problem[["imported"]])
}

#' The free parameters on which no report depends
#' @inheritParams findings
#' @noRd
idle_parameters <- function(fit) {
  names(fit$theta)[fit$assessment$idle + 1]
}

#' The free parameters whose estimates lie on a bound
#' @inheritParams findings
#' @noRd
bounded_parameters <- function(fit) {
  setdiff(names(fit$theta)[fit$assessment$on_bound == 1], idle_parameters(fit))
}

#' Is each term a parameter on a bound, or the period of one?
#' @param terms Character vector.
#' @inheritParams findings
#' @noRd
is_on_bound <- function(terms, fit) {
  resolve_names(terms, fit$model) %in% bounded_parameters(fit)
}

#' The terms that repeat another, or that nobody expects the data to give
#' @inheritParams findings
#' @noRd
minor_terms <- function(fit) {
  c(
    "persistence", "exposed_ratio", "R0_susceptible",
    if (has_imports(fit)) c("N", "i0")
  )
}

#' The sentence on waves that the curve lacks, or `NULL`
#' @inheritParams findings
#' @noRd
describe_waves <- function(fit) {
  found <- fit$assessment
  k <- which(misses_waves(found))[1]
  if (!is.na(k)) {
    paragraph(
      sprintf(
        "The data%s hold several waves (about %d), and the curve has %d.",
        if (length(fit$series) > 1) paste(" on", names(fit$series)[k]) else "",
        found$waves[k], found$waves[k] - found$missed_waves[k]
      ),
      describe_wrong_shape(fit)
    )
  }
}

#' The sentence on lack of fit, or `NULL`
#' @inheritParams findings
#' @noRd
describe_misfit <- function(fit) {
  poor <- lacks_fit(fit$assessment) & !misses_waves(fit$assessment)
  if (!any(poor)) {
    return(NULL)
  }
  one_wave <- length(c(fit$changes, fit$system$breaks)) == 0 &&
    length(poor) == 1 && burns_out(fit$model)
  paragraph(
    if (one_wave) "One wave" else "The model", "does not fit",
    if (length(poor) == 1) "these data:" else
      say_of(names(fit$series)[poor], "the data on %s:"),
    say_of(
      sprintf("%.0f%%", 100 * fit$assessment$misfit_size[poor]),
      "they stray from the curve by about %s for long stretches, as
      plot(fit, \"residuals\") shows."
    ),
    describe_wrong_shape(fit), advise_changes(fit)
  )
}

#' What a wrong shape means for the numbers, and what to do
#' @inheritParams findings
#' @noRd
describe_wrong_shape <- function(fit) {
  paragraph(
    "So the estimates describe the fitted curve, and may not hold for the",
    "disease.", advise_smooth(fit)
  )
}

#' The sentence on terms whose intervals have an open end, or `NULL`
#' @inheritParams findings
#' @param table Matrix from `term_intervals()`.
#' @noRd
describe_unidentified <- function(fit, table) {
  terms <- rownames(table)[!is_identified(table) & !has_failed(table)]
  # A rate goes by the name of its period.
  terms <- setdiff(terms, c(fit$model$aliases, minor_terms(fit)))
  terms <- terms[!resolve_names(terms, fit$model) %in% idle_parameters(fit)]
  if (length(terms) > 0) {
    paragraph(
      say_of(terms, "The data do not identify %s.", "or"),
      if (!any(lacks_fit(fit$assessment))) advise_identifying(fit, terms, table)
    )
  }
}

#' The terms on which the user put priors
#' @inheritParams findings
#' @noRd
prior_labels <- function(fit) {
  unname(vapply(own_priors(fit), `[[`, "", "label"))
}

#' The sentence on what is known from a prior alone, or `NULL`
#' @inheritParams describe_unidentified
#' @noRd
describe_prior_alone <- function(fit, table) {
  source <- known_from(table, fit)
  terms <- setdiff(
    rownames(table), setdiff(fit$model$aliases, prior_labels(fit))
  )
  alone <- intersect(terms, rownames(table)[source %in% "prior"])
  resting <- intersect(c("R0", "N"), rownames(table)[source %in% "both"])
  if (length(alone) > 0) {
    paste(collapse = " ", c(
      say_of(
        alone,
        "The data say little of %s: that interval comes from the prior alone."
      ),
      say_of(resting, "The estimate of %s rests on the prior too.")
    ))
  }
}

#' The sentence on priors with which the rest disagree, or `NULL`
#' @inheritParams findings
#' @noRd
describe_conflicts <- function(fit) {
  say_of(
    prior_labels(fit)[which(fit$assessment$conflicts > stats::qchisq(0.99, 1))],
    "The data conflict with the prior on %s, so the estimates are a compromise
    that suits neither. Fit without it to see what the data say. The model may
    be at fault as well as the prior."
  )
}

#' The sentence on estimates that lie on a bound, or `NULL`
#' @inheritParams findings
#' @noRd
describe_bounds <- function(fit) {
  values <- fit$theta[setdiff(bounded_parameters(fit), minor_terms(fit))]
  if (length(values) == 0) {
    return(NULL)
  }
  where <- paste(names(values), "=", format_number(round(values, 6)))
  endless <- names(values) == "N" & values > sum(abs(fit$problem$y))
  where[endless] <- "N without limit"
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
  if (!has_peaked(fit) && !has_imports(fit) && any(fit$model$infects)) {
    paragraph(
      "The data show no clear peak yet, so its date and the final size are",
      "guesses. Refit as more reports come in.",
      advise_forecast(fit)
    )
  }
}

#' The sentence on another optimum, or `NULL`
#' @inheritParams findings
#' @noRd
describe_rival <- function(fit) {
  rival <- fit$assessment$rival
  if (length(rival) > 0) {
    r0 <- r0_at(fit, rival)
    paste0(
      "Another optimum",
      if (!is.na(r0)) paste0(", with R0 = ", format_number(r0), ","),
      " fits about as well. The intervals span both",
      if ("infectious_period" %in% free_periods(fit)) {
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
  stated <- allows_immunity(fit) || has_imports(fit) ||
    !is.null(fit$settings$origin)
  if (stated || !has_peaked(fit) || is.na(wave_type(fit))) {
    return(NULL)
  }
  rates <- fitted_rates(fit)
  if (rates[1] > max(rates) / 6) {
    paste0(
      "The data start in mid-epidemic, so \"R0\" is the reproduction number ",
      "at their start. It is below the true R0 if some were immune by then",
      if (!is_from_paper(fit)) "; give their share as `immune`", "."
    )
  }
}

#' The type of data as which the first series follows the infections, or `NA`
#' @inheritParams findings
#' @noRd
wave_type <- function(fit) {
  first <- fit$series[[1]]
  ill <- match(fit$model$infected, fit$model$compartments)
  counted <- is_flow(first$problem) || first$problem$observed == "total" ||
    all(first$reading$members %in% ill)
  if (counted && has_threshold(fit$model)) first$problem$observed else NA
}

#' The first series' curve, per day or as a level, with no reporting effects
#' @inheritParams findings
#' @noRd
fitted_rates <- function(fit) {
  problem <- fit$problem
  if (problem$observed == "total") {
    return(diff(fit$fitted) / diff(problem$to))
  }
  effects <- if (has_weekday(fit)) weekday_factors(problem$effects, problem)
  fit$fitted / (pmax(effects %||% 1, 1e-9) * problem[["share"]] %||% 1) /
    if (is_flow(problem)) problem$to - problem$from else 1
}

#' The sentence on a fit that no test could have faulted, or `NULL`
#' @inheritParams findings
#' @noRd
describe_untested <- function(fit) {
  n <- length(fit$fitted)
  error <- sqrt(sum((fit$problem$y - fit$fitted)^2) / sum(fit$fitted^2))
  # So few reports cannot tell this much scatter from a wrong shape.
  weak <- n < 20 && error > 0.3
  found <- fit$assessment
  if ((all(is.na(found$misfit_p)) || weak) && !any(lacks_fit(found))) {
    paste0(
      "With ", n, " reports, the curve's shape cannot be tested. They differ ",
      "from it by about ", format_number(100 * error, 2), "%: see plot(fit)."
    )
  }
}

#' The findings on a search that did not settle, named by their kind; or `NULL`
#' @inheritParams findings
#' @noRd
describe_search <- function(fit) {
  if (has_settled(fit)) {
    return(NULL)
  }
  c(
    not_converged = paste(
      "The search did not converge, so a better fit may exist. That is a",
      "numerical failure. Fix a parameter, or fit a single wave."
    ),
    impossible_path = if (isTRUE(fit$obstacle[1] > 0)) {
      paragraph(
        "Just beyond the estimate, the model cannot be solved.",
        describe_fault(fit$obstacle, fit$model, fit$origin)
      )
    }
  )
}
