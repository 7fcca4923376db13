# What limits trust in a smooth fit.

#' @rdname smooth_fits
#' @export
diagnose.sir_smooth <- function(fit, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  table <- smooth_intervals(fit)
  no <- logical(nrow(table))
  new_diagnosis(
    fit, table, identified = smooth_identified(fit, table), fixed = no,
    on_bound = no
  )
}

#' @export
findings.sir_smooth <- function(fit) { # nolint: object_name_linter.
  c(
    character(),
    no_generation_time = if (!fit$lags$known) {
      paste(
        "R needs the generation time, so only growth is shown. Give the",
        "disease's own, as in generation_time = c(mean = 5, sd = 2.5)."
      )
    },
    few_cases = describe_few_cases(fit),
    implausible = if (is_implausible(fit)) {
      paste(
        "The last reports rise faster than any infection spreads, so no R is",
        "shown for them. Look at plot(fit), and set any backlog to NA."
      )
    },
    erratic_reports = paragraph(about_each(fit, describe_erratic)),
    lack_of_fit = paragraph(about_each(fit, describe_smooth_misfit)),
    not_converged = if (!fit$converged) {
      paste(
        "The search did not converge, which is a numerical failure. Look at",
        "plot(fit) for implausible reports and set them to NA, or cut the data",
        "with `from` and `to`."
      )
    }
  )
}

#' Sentences about each series, which name it unless they hold for all
#' @inheritParams findings
#' @param describe Function from a fit of one series to sentences, or `NULL`.
#' @noRd
about_each <- function(fit, describe) {
  if (is.null(fit[["series"]])) {
    return(describe(fit))
  }
  sentences <- lapply(fit$series, describe)
  common <- Reduce(intersect, sentences)
  c(common, unlist(Map(function(own, name) {
    sprintf("In %s: %s", name, setdiff(own, common))
  }, sentences, names(sentences)), use.names = FALSE))
}

#' The sentence on too few cases, in all or lately; or `NULL`
#' @inheritParams findings
#' @noRd
describe_few_cases <- function(fit) {
  if (!has_enough_cases(fit)) {
    return(paste(
      "Too few reports have cases to show a trend, so the intervals come",
      "mostly from the prior. Wait for more reports, or add regions together."
    ))
  }
  if (has_ended(fit)) {
    quiet <- days_without_cases(fit)
    return(paste0(
      "No case has been reported for ", format_count(round(quiet)), " days, ",
      "since ", format_times(label_time(fit, key_days(fit)[["now"]] - quiet)),
      ", so there is no R or growth to estimate now. If reporting has ",
      "stopped, cut the data with `to`."
    ))
  }
  days <- recent_days(fit)
  recent <- vapply(each_series(fit), function(one) {
    to <- one$problem$to
    sum(one$problem$y[to > max(to) - days]) / one$unit
  }, 0)
  if (max(recent) < 5) {
    paste(
      "The last", days, "days have hardly any cases, so the latest values are",
      "carried on from earlier. If reporting has stopped, cut the data with",
      "`to`."
    )
  }
}

#' The sentence on reports that are very noisy or have many gaps; or `NULL`
#' @inheritParams findings
#' @noRd
describe_erratic <- function(fit) {
  gaps <- are_many(is_outlier(fit) & fit$problem$y == 0)
  if ((fit$posterior$dispersion > 1 || gaps) && has_enough_cases(fit)) {
    paste0(
      "The reports are erratic, as when days go unreported or cases come in ",
      "batches, so only a slow trend can be seen.",
      if (usual_days(fit) < 7) " Their weekly totals may fit better."
    )
  }
}

#' The sentence on lack of fit, or `NULL`
#'
#' The curve is flexible, so whatever it cannot follow shows as correlated
#' errors or as outliers.
#' @inheritParams findings
#' @noRd
describe_smooth_misfit <- function(fit) {
  if (fit$problem$family == "poisson") {
    return(describe_overdispersion(fit))
  }
  lasting <- lasting_error(fit)
  wild <- is_outlier(fit) & fit$problem$y > 0
  fault <- if (lasting > 0.25) {
    sprintf(
      "Runs of reports stay away from the curve, by about %.0f%%.",
      100 * lasting
    )
  } else if (are_many(wild)) {
    sprintf("%.0f%% of the reports are outliers.", 100 * mean(wild))
  }
  if (!is.null(fault)) {
    paste(
      fault, "Look at plot(fit, \"residuals\"), and check that reporting was",
      "steady and the delay is not too long."
    )
  }
}

#' The relative error that neighbouring reports share; 0 unless their residuals
#' are correlated at the 1% level
#' @inheritParams findings
#' @noRd
lasting_error <- function(fit) {
  errors <- stats::residuals(fit, "pearson")
  errors <- errors[!is_outlier(fit) & is.finite(errors)]
  correlation <- sum(errors[-1] * errors[-length(errors)]) / sum(errors^2)
  if (!isTRUE(correlation * sqrt(length(errors)) > stats::qnorm(0.99))) {
    return(0)
  }
  sqrt(correlation * fit$problem$dispersion)
}

#' Are over a tenth of the reports flagged, and over two?
#' @param flags Logical vector.
#' @noRd
are_many <- function(flags) {
  sum(flags) > max(0.1 * length(flags), 2)
}

#' The sentence on counts that vary more than Poisson counts, or `NULL`
#' @inheritParams findings
#' @noRd
describe_overdispersion <- function(fit) {
  df <- max(length(fit$fitted) - fit$posterior$parameters, 1)
  pearson <- sum(stats::residuals(fit, "pearson")^2)
  if (pearson > max(stats::qchisq(0.99, df), 1.3 * df)) {
    paste(
      "The counts vary more than Poisson counts do, so the bands are too",
      "narrow and R(t) follows the noise. Use family = \"negbin\"."
    )
  }
}

#' Was each report so far from the curve that its deviance was over 3.7^2?
#' @inheritParams findings
#' @noRd
is_outlier <- function(fit) {
  # Weights began to fall later in the fits of format 2.
  fit$posterior$weight < if (fit$format_version < 3) 0.9 else 0.35
}
