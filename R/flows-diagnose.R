# What limits trust in a fit of the general engine.

#' @export
diagnose.sir_flows <- function(fit, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  fit <- assessed(fit)
  table <- flows_intervals(fit)
  terms <- rownames(table)
  bound <- bounded_parameters(fit)
  new_diagnosis(
    fit, table, identified = is_identified(table), fixed = table[, "held"] == 1,
    on_bound = terms %in% bound | fit$model$aliases[terms] %in% bound,
    known_from = known_from(table, fit)
  )
}

#' The free parameters whose estimates lie on a bound
#' @param fit A fit that holds its assessment.
#' @noRd
bounded_parameters <- function(fit) {
  table <- fit$system$parameters
  near <- function(bound) {
    abs(fit$theta - bound) <= 1e-6 * (abs(bound) + table$shift)
  }
  high <- ifelse(
    scale_kinds[table$scale] == "logit", fit$theta > 1 - 1e-6, near(table$upper)
  )
  setdiff(
    table$name[is.na(table$fixed) & (near(table$lower) | high)],
    idle_parameters(fit)
  )
}

#' The free parameters on which no report depends
#' @inheritParams bounded_parameters
#' @noRd
idle_parameters <- function(fit) {
  names(fit$theta)[fit$assessment$idle + 1]
}

#' The names of the series whose residuals hold a shape that the model misses
#' @inheritParams bounded_parameters
#' @noRd
misfitted_series <- function(fit) {
  poor <- unlist(Map(function(p, size) {
    lacks_fit(list(misfit_p = p, misfit_size = size))
  }, fit$assessment$misfit_p, fit$assessment$misfit_size))
  names(fit$series)[poor]
}

#' Has the search settled, with no better fit met on a profile?
#' @inheritParams bounded_parameters
#' @noRd
has_settled <- function(fit) {
  fit$converged && fit$assessment$bettered == 0
}

#' @export
findings.sir_flows <- function(fit) { # nolint: object_name_linter.
  table <- flows_intervals(fit)
  failed <- rownames(table)[is.na(table[, "conf.low"] + table[, "conf.high"])]
  c(
    character(),
    no_effect = say_of(
      idle_parameters(fit), "No series depends on %s. Observe something that
      does, give a value in `fixed`, or simplify the model."
    ),
    numerical_failure = say_of(
      failed, "The profile of %s could not be followed, so an end of the
      interval is missing. This is a numerical failure, and says nothing of
      the data. Fix a parameter, or give it a prior."
    ),
    not_identified = describe_unknown(fit, table, failed),
    from_prior = describe_prior_alone(fit, table),
    prior_conflict = describe_conflicts(fit),
    on_bound = say_of(
      setdiff(bounded_parameters(fit), "exposed_ratio"), "The best fit lies on
      the edge of the range of %s. Take that as a limit, not as an estimate."
    ),
    fixed_population = describe_fixed_population(fit),
    no_peak = if (fit$assessment$peak_seen == 0 && any(fit$model$infects)) {
      no_peak_sentence
    },
    lack_of_fit = describe_flows_misfit(fit),
    untested = if (all(is.na(fit$assessment$misfit_p))) {
      "There are too few reports to test whether the curve fits."
    },
    describe_search(fit)
  )
}

#' The sentence on terms that are not identified, or `NULL`
#' @inheritParams bounded_parameters
#' @param table Matrix from `flows_intervals()`.
#' @param failed Character vector: the terms whose profiles failed.
#' @noRd
describe_unknown <- function(fit, table, failed) {
  aliases <- fit$model$aliases
  idle <- idle_parameters(fit)
  said <- c(
    failed, idle, names(aliases)[aliases %in% idle], aliases, "exposed_ratio"
  )
  terms <- setdiff(rownames(table)[table[, "identified"] == 0], said)
  if (length(terms) == 0) {
    return(NULL)
  }
  periods <- c(infectious_period = "c(4, 6)", latent_period = "c(2, 4)")
  periods <- periods[names(periods) %in% setdiff(terms, prior_labels(fit))]
  shares <- grep("^share_", terms, value = TRUE)
  paste(collapse = " ", c(
    say_of(terms, "The data do not identify %s.", "or"),
    if (length(periods) > 0) {
      sprintf(
        "Add what is known from elsewhere, as in priors = list(%s).",
        toString(paste(names(periods), "=", periods))
      )
    } else {
      "Rely on the intervals, or give priors."
    },
    say_of(
      shares, "If the model has a parameter for that share, fix %s at 1."
    )
  ))
}

#' The terms on which the user put priors
#' @inheritParams bounded_parameters
#' @noRd
prior_labels <- function(fit) {
  unname(vapply(own_priors(fit), `[[`, "", "label"))
}

#' The sentence on what is known from a prior alone, or `NULL`
#' @inheritParams describe_unknown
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
#' @inheritParams bounded_parameters
#' @noRd
describe_conflicts <- function(fit) {
  say_of(
    prior_labels(fit)[which(fit$assessment$conflicts > stats::qchisq(0.99, 1))],
    "The data conflict with the prior on %s, so the estimates are a compromise
    that suits neither. Fit without it to see what the data say. The model may
    be at fault as well as the prior."
  )
}

#' The sentence on what a fixed population assumes, or `NULL`
#' @inheritParams bounded_parameters
#' @noRd
describe_fixed_population <- function(fit) {
  table <- fit$system$parameters
  first <- fit$series[[1]]
  if (!is.na(table$fixed[table$name == "N"]) && first$reading$share == 0 &&
        any(fit$model$infects)) {
    paste0(
      "With N fixed, the fit assumes that every case is counted, and that ",
      "nobody is immune unless the model says so. If some are missed, allow ",
      "for it, as in priors = list(share_", names(fit$series)[1],
      " = c(0.2, 0.9))."
    )
  }
}

#' The sentence on lack of fit, or `NULL`
#' @inheritParams bounded_parameters
#' @noRd
describe_flows_misfit <- function(fit) {
  poor <- misfitted_series(fit)
  sizes <- fit$assessment$misfit_size[match(poor, names(fit$series))]
  names <- if (length(fit$series) > 1) poor else "these data"
  say_of(
    sprintf("%s (by about %.0f%%)", names, 100 * sizes),
    "The model misses the shape of %s. So the estimates describe the fitted
    curve, and may not hold for the disease. Look at plot(fit, \"residuals\"),
    and try a shorter window, a delay, or dates in `changes`."
  )
}

#' The finding on a search that did not settle, named by its kind; or `NULL`
#' @inheritParams bounded_parameters
#' @noRd
describe_search <- function(fit) {
  if (has_settled(fit)) {
    return(NULL)
  }
  c(
    not_converged = paste(
      "The search did not converge, so a better fit may exist. Fix a",
      "parameter, give it a prior, or give `start`."
    ),
    impossible_path = if (fit$obstacle[1] > 0) {
      paste(collapse = " ", c(
        "Just beyond the estimate, the model cannot be solved.",
        describe_fault(fit$obstacle, fit$model, fit$origin)
      ))
    }
  )
}
