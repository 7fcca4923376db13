# Printing and summarising fits of the general engine.

flows_all_clear <- "Every estimate above is identified, and the curve fits."

#' @export
print.sir_flows <- function(x, ...) {
  warn_unused(...)
  fit <- assessed(x)
  write_flows(fit)
  write_findings(findings(fit), flows_all_clear)
  invisible(x)
}

#' @export
summary.sir_flows <- function(object, census = object$settings$census, ...) {
  check_no_dots(...)
  fit <- assessed(object)
  fit$settings["census"] <- list(check_census(census))
  new_summary(
    fit, flows_outcomes(fit), series = series_table(fit),
    class = "summary.sir_flows"
  )
}

#' @export
print.summary.sir_flows <- function(x, ...) {
  warn_unused(...)
  fit <- x$fit
  write_flows(fit, format_outcomes(x))
  noise <- lapply(fit$series, describe_noise)
  if (length(noise) > 1) {
    noise <- Map(function(name, sentences) {
      if (length(sentences) > 0) paragraph(paste0(name, ":"), sentences)
    }, names(noise), noise)
  }
  write_notes(c(
    unlist(noise), describe_correlation(fit), describe_measures(x$measures)
  ))
  write_findings(x$findings, flows_all_clear)
  invisible(x)
}

#' A row for each series: what it counts, and its noise
#' @param fit A fit.
#' @noRd
series_table <- function(fit) {
  column <- function(f) over_series(fit, NULL, f)
  data.frame(
    series = names(fit$series), source = column(function(one) one$source),
    nobs = column(nobs), family = column(function(one) one$problem$family),
    size = column(negbin_size), weekday = unname(has_effects(fit)),
    lack_of_fit = names(fit$series) %in% misfitted_series(fit)
  )
}

#' Print a fit's heading, its table and its notes
#' @param fit A fit that holds its assessment.
#' @param more Character matrix of further rows, or `NULL`.
#' @noRd
write_flows <- function(fit, more = NULL) {
  series <- vapply(fit$series, describe_series, "")
  start <- paste(fit_title(fit), "to")
  writeLines(c(if (length(series) == 1) {
    strwrap(paste(start, series))
  } else {
    c(
      paste(start, length(series), "series"),
      strwrap(paste0(names(series), ": ", series), indent = 2, exdent = 4)
    )
  }, ""))
  write_table(
    rbind(format_flows_terms(fit), more), estimate_heading(fit$level)
  )
  write_notes(c(describe_timing(fit), describe_series_repairs(fit)))
}

#' A title such as "SIR fit"
#' @inheritParams series_table
#' @noRd
fit_title <- function(fit) {
  label <- model_label(fit$model)
  paste(if (is.null(fit$model$label)) label else toupper(label), "fit")
}

#' One series' reports, source and family, in words
#' @param one List: a fit's series.
#' @noRd
describe_series <- function(one) {
  describe_reports(one, paste("counts of", one$source), more = c(
    if (!is.null(one$delay)) {
      paste("delayed by", describe_distribution(one$delay))
    },
    if (any(is_incomplete(one))) "the last ones incomplete"
  ))
}

#' A row for each term: its name, estimate, interval and a remark
#' @inheritParams write_flows
#' @noRd
format_flows_terms <- function(fit) {
  table <- flows_intervals(fit)
  terms <- rownames(table)
  ranges <- format_ranges(table[, "conf.low"], table[, "conf.high"])
  estimates <- format_estimates(table[, "estimate"], table[, "identified"] == 1)
  estimates[is.na(table[, "conf.low"] + table[, "conf.high"])] <- "failed"
  rows <- cbind(
    terms, estimates, replace(ranges, table[, "held"] == 1, "fixed"),
    term_remarks(fit, table)
  )
  rows[order(terms %in% names(fit$theta)), , drop = FALSE]
}

#' Each term's unit, and whether it is shared or has a prior
#' @inheritParams describe_unknown
#' @noRd
term_remarks <- function(fit, table) {
  terms <- rownames(table)
  parameters <- fit$system$parameters
  role <- parameters$role[match(terms, parameters$name)]
  unit <- ifelse(is.na(role), term_units[terms], c(
    rate = "per day", slow_rate = "per day", duration = "days",
    population = "people"
  )[role])
  unit[role %in% "transmission" & startsWith(terms, "beta")] <- "per day"
  priors <- vapply(own_priors(fit), function(prior) {
    paste("prior", format_ranges(prior$given[1], prior$given[2]))
  }, "")
  rate_of <- function(names) resolve_names(names, fit$model)
  shared <- ifelse(
    rate_of(terms) %in% rate_of(fit$settings$shared), "shared", NA
  )
  remarks <- cbind(unit, shared, priors[match(terms, prior_labels(fit))])
  apply(remarks, 1, function(row) toString(row[!is.na(row)]))
}

#' The sentences on when R0 holds, if rates vary in time; or `NULL`
#' @inheritParams write_flows
#' @noRd
describe_timing <- function(fit) {
  model <- fit$model
  later <- later_transmissions(model, length(fit$changes))
  varies <- length(fit$system$breaks) > 0 || model$code$longest_step < Inf
  paragraph(
    describe_steps(fit, later, fit$changes),
    if (varies && "R0" %in% names(model$terms)) {
      "R0 and growth_rate use the rates at the start of the data."
    }
  )
}
