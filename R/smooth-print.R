# A smooth fit at the console.

#' @rdname smooth_fits
#' @export
print.sir_smooth <- function(x, ...) {
  warn_unused(...)
  write_smooth(x, most_dates = 3)
  invisible(x)
}

#' @rdname smooth_fits
#' @export
summary.sir_smooth <- function(object, ...) {
  check_no_dots(...)
  structure(list(
    estimates = tidy(object), crossings = find_crossings(object),
    sudden_changes = find_sudden_changes(object),
    outliers = object$time[is_outlier(object)],
    weekday = weekday_effects(object), measures = glance(object),
    testing = testing_powers(object), findings = findings(object), fit = object
  ), class = "summary.sir_smooth")
}

#' @export
print.summary.sir_smooth <- function(x, ...) {
  warn_unused(...)
  write_smooth(x$fit, most_dates = 20, more = c(
    paragraph(describe_drift(x$fit), about_each(x$fit, describe_report_errors)),
    about_each(x$fit, function(one) describe_weekday(weekday_effects(one))),
    describe_measures(x$measures)
  ))
  invisible(x)
}

#' Print a smooth fit
#' @param fit A smooth fit.
#' @param most_dates Whole number: of the latest crossings and changes to list.
#' @param more Character vector of further paragraphs.
#' @noRd
write_smooth <- function(fit, most_dates, more = NULL) {
  table <- smooth_intervals(fit)
  what <- if (fit$lags$known) "R(t) from" else "Growth over time in"
  reports <- vapply(each_series(fit), describe_smooth_reports, "")
  if (length(reports) > 1) reports <- paste0(names(reports), ": ", reports)
  writeLines(c(strwrap(paste(what, paste(reports, collapse = "; and "))), ""))
  rows <- format_smooth_terms(fit, table)
  if (nrow(rows) > 0) write_table(rows, estimate_heading(fit$level))
  if (has_enough_cases(fit)) {
    write_notes(c(
      if (has_trend(fit)) describe_growth(fit, table),
      paragraph(
        describe_crossings(fit, most_dates),
        describe_sudden_changes(fit, most_dates)
      )
    ))
  }
  write_notes(c(
    paragraph(describe_assumptions(fit), about_each(fit, describe_incomplete)),
    paragraph(describe_shares_moved(fit), about_each(fit, describe_reporting)),
    describe_census(fit), more, about_each(fit, describe_repairs),
    about_each(fit, describe_outliers)
  ))
  write_findings(findings(fit), none = character())
}

#' One series' reports, in words
#' @inheritParams write_smooth
#' @noRd
describe_smooth_reports <- function(fit) {
  what <- switch(fit$problem$family,
    binomial = "shares of tests that were positive",
    gaussian = if (is_flow(fit$problem)) "values"
  )
  describe_reports(fit, what, gaussian = "normal")
}

#' A row for each term that is shown: its name, estimate, interval and date
#' @inheritParams write_smooth
#' @param table Matrix from `smooth_intervals()`.
#' @noRd
format_smooth_terms <- function(fit, table) {
  terms <- smooth_terms(fit)
  rows <- seq_along(terms)
  shown <- format_estimates(table[, "estimate"], smooth_identified(fit, table))
  cbind(
    names(terms), sub("^1$", "1.00", shown[rows]),
    format_ranges(table[rows, "conf.low"], table[rows, "conf.high"]),
    paste0(
      ifelse(names(terms) == "growth_rate", "per day, on ", "on "),
      format_times(label_time(fit, vapply(terms, `[[`, 0, "day")))
    )
  )[has_trend(fit) | !names(terms) %in% last_day_terms, , drop = FALSE]
}

#' The chance of growth, and the doubling or halving time, in sentences
#' @inheritParams format_smooth_terms
#' @noRd
describe_growth <- function(fit, table) {
  paste0(
    "The chance that the epidemic is growing",
    if (any(fit$task$imported > 0)) ", leaving imported cases aside,",
    " is ", format_chance(chance_growing(fit)), ". ",
    describe_pace(table["growth_rate", interval_columns], chance_growing(fit))
  )
}

#' The doubling or halving time, in a sentence
#' @param growth Numeric vector: the growth rate and its interval's ends.
#' @param chance Number: that the rate is above 0.
#' @noRd
describe_pace <- function(growth, chance) {
  days <- format_number(log(2) / abs(growth), 2)
  rising <- growth[[1]] >= 0
  time <- sprintf(
    "Its %s time is about %s days", if (rising) "doubling" else "halving",
    days[1]
  )
  if (prod(sign(growth[-1])) > 0) {
    ends <- days[if (rising) 3:2 else 2:3]
    return(sprintf("%s (%s to %s).", time, ends[1], ends[2]))
  }
  # Near a rate of 0, the estimated time is huge and means nothing.
  sprintf(
    "%s could be anywhere from doubling in %s days to halving in %s days.",
    if (abs(chance - 0.5) < 0.25) "It" else paste0(time, ", but it"), days[3],
    days[2]
  )
}

#' A probability as a percentage that never claims certainty
#' @param p Number.
#' @noRd
format_chance <- function(p) {
  if (p > 0.99) "over 99%" else if (p < 0.01) "under 1%" else
    sprintf("%.0f%%", 100 * p)
}

#' The latest of some events as a list in words, and how many came before
#' @param events Character vector, in order of time.
#' @param most Whole number.
#' @noRd
latest_events <- function(events, most) {
  earlier <- length(events) - most
  paste0(
    join_words(utils::tail(events, most), "and"),
    if (earlier > 0) sprintf("; summary() has %d earlier", earlier), "."
  )
}

#' When R crossed 1, in a sentence
#' @inheritParams write_smooth
#' @noRd
describe_crossings <- function(fit, most_dates) {
  crossings <- find_crossings(fit)
  if (nrow(crossings) == 0) {
    side <- unique(fit$posterior$reproduction$mean[active_days(fit)] > 0)
    if (length(side) > 1) {
      return("R did not clearly cross 1.")
    }
    side <- if (side) "above" else "below"
    return(paste("The estimate of R stayed", side, "1 throughout."))
  }
  paste("R", latest_events(sprintf(
    "%s 1 on %s (%s to %s)",
    ifelse(crossings$direction == "above", "rose above", "fell below"),
    format_times(crossings$time), trimws(format(crossings$earliest)),
    trimws(format(crossings$latest))
  ), most_dates))
}

#' The sudden changes, in a sentence, or `NULL`
#' @inheritParams write_smooth
#' @noRd
describe_sudden_changes <- function(fit, most_dates) {
  changes <- find_sudden_changes(fit)
  if (nrow(changes) == 0) {
    return(NULL)
  }
  sizes <- if (fit$lags$known) {
    sprintf(
      " (from %s to %s)", format_number(changes$before, 2),
      format_number(changes$after, 2)
    )
  }
  paste("R changed suddenly around", latest_events(
    paste0(format_times(changes$time), sizes), most_dates
  ))
}

#' @export
main_estimates.sir_smooth <- function(fit) { # nolint: object_name_linter.
  table <- smooth_intervals(fit)
  term <- if (fit$lags$known) "R_now" else "growth_rate"
  identified <- smooth_identified(fit, table)[[term]]
  found <- setdiff(names(findings(fit)), "no_generation_time")
  stats::setNames(c(
    format_estimates(table[term, "estimate"], identified),
    if (has_trend(fit)) format_ranges(table[term, 2], table[term, 3]) else "",
    if (identified) format_chance(chance_growing(fit)) else "",
    toString(gsub("_", " ", found))
  ), c(term, "interval", "chance_growing", "note"))
}
