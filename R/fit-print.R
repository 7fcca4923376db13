#' Print and summarise a fit
#'
#' `print()` gives the estimates, their intervals and the findings of
#' [diagnose()]. Where the data do not identify a quantity it shows no estimate,
#' only the range that they allow. A paper's estimator shows the paper's
#' numbers, and marks those that are not identified. `summary()` adds the peak,
#' the final size, the reporting model and the measures of fit.
#'
#' @param x,object A fit, or for `print()` its summary.
#' @param census Number: the census population, to set beside `N` and give
#'   the [share reported][diagnose].
#' @param ... Unused.
#' @return `summary()` gives a list with `estimates` (as from
#'   [tidy()][fit-methods]), `outcomes` (the peak and final size, likewise),
#'   `peak_date` (if the data have dates), `periods` (of constant transmission,
#'   if it changes), `weekday` (the effects), `measures` (as from
#'   [glance()][fit-methods]) and `findings`.
#' @examples
#' summary(fit_sir(paper_data("south_korea")), census = 51.78e6)
#' @export
summary.sir_fit <- function(object, census = object$settings$census, ...) {
  check_no_dots(...)
  fit <- assessed(object)
  fit$settings["census"] <- list(check_census(census))
  periods <- describe_periods(fit, term_intervals(fit))
  new_summary(fit, outcome_intervals(fit, fit$level), periods = periods)
}

#' The result of `summary()`
#' @param fit A fit that holds its assessment.
#' @param outcomes Matrix: the intervals of the peak and the final size.
#' @param ... Named elements of the fit's own kind.
#' @param class String: the summary's own class, if it has one.
#' @noRd
new_summary <- function(fit, outcomes, ..., class = NULL) {
  first <- first_series(fit)
  peak <- outcomes["peak_time", interval_columns]
  if (!is_flow(first$problem)) peak <- peak - 0.5
  structure(list(
    estimates = tidy(fit),
    outcomes = data.frame(
      term = rownames(outcomes), outcomes[, interval_columns],
      identified = is_identified(outcomes) & fit$assessment$peak_seen,
      row.names = NULL
    ),
    peak_date = if (inherits(fit$origin, "Date")) fit$origin + floor(peak), ...,
    weekday = weekday_effects(first), measures = glance(fit),
    findings = findings(fit), census = fit$settings$census, fit = fit
  ), class = c(class, "summary.sir_fit"))
}

#' @rdname summary.sir_fit
#' @export
print.sir_fit <- function(x, ...) {
  warn_unused(...)
  fit <- assessed(x)
  write_estimates(fit)
  write_notes(c(describe_settings(fit), describe_repairs(fit)))
  write_findings(findings(fit), all_clear(fit))
  invisible(x)
}

#' @rdname summary.sir_fit
#' @export
print.summary.sir_fit <- function(x, ...) {
  warn_unused(...)
  fit <- x$fit
  write_estimates(fit, format_outcomes(x))
  write_notes(c(
    describe_settings(fit), describe_population(x), describe_noise(fit),
    describe_correlation(fit), describe_repairs(fit),
    describe_measures(x$measures)
  ))
  write_findings(x$findings, all_clear(fit))
  invisible(x)
}

#' What to say of a fit with no findings, or `NULL` for the usual
#' @inheritParams write_estimates
#' @noRd
all_clear <- function(fit) {
  if (has_imports(fit)) "The data identify R0, and the curve fits."
}

term_units <- c(
  beta = "per day", gamma = "per day", sigma = "per day", omega = "per day",
  growth_rate = "per day", infectious_period = "days", latent_period = "days",
  immune_period = "days", N = "people", final_size = "people"
)

#' Print a fit's heading and its table of estimates
#' @param fit A fit that holds its assessment.
#' @param more Character matrix of further rows, or `NULL`.
#' @noRd
write_estimates <- function(fit, more = NULL) {
  title <- paste(model_title(fit), "to", describe_reports(fit))
  writeLines(c(strwrap(title), ""))
  rows <- rbind(format_terms(fit), more)
  heading <- estimate_heading(fit$level)
  shown <- c(1, 2, if (any(!rows[, 3] %in% c("", "fixed"))) 3, 4)
  write_table(rows[, shown], heading[shown])
  write_notes(describe_method(fit))
}

#' A row for each term: its name, estimate, interval and a remark
#' @inheritParams write_estimates
#' @noRd
format_terms <- function(fit) {
  robust <- term_intervals(fit, method = "robust")
  table <- term_intervals(fit)
  identified <- is_identified(robust)
  held <- is_held(robust)
  ranges <- function(x) format_ranges(x[, "conf.low"], x[, "conf.high"])
  units <- term_units[sub("_[0-9]+$", "", rownames(table))]
  rows <- cbind(
    rownames(table), format_estimates(table[, "estimate"], identified),
    replace(ranges(table), held, "fixed"), replace(units, is.na(units), "")
  )
  # A paper's estimator shows the paper's numbers, each beside its verdict.
  if (fit$method != "robust") {
    rows[, 2] <- format_number(table[, "estimate"])
    if (fit$method == "none") rows[held, 4] <- "fixed"
    rows[!identified, 4] <- "not identified"
  }
  rows[has_failed(robust), 2] <- format_number(table[has_failed(robust), 1])
  rows[has_failed(robust), 4] <- "interval failed"
  first <- c("R0", "R0_susceptible", "growth_rate", names(duration_rates))
  rows <- rows[order(match(rownames(table), first)), ]
  if (is.null(fit$problem[["generation_time"]])) {
    return(rows)
  }
  # The generation time takes the place of the infectious period and its rate.
  rows[rows[, 1] == "infectious_period", 1] <- "generation_time"
  rows[rows[, 1] != "gamma", ]
}

#' The data and the family, in words
#' @param fit A fit, or one of its series.
#' @param what String: what the reports are, or `NULL` to go by their type.
#' @param gaussian String: what to call that family.
#' @param more Character vector: further remarks on the reports.
#' @noRd
describe_reports <- function(fit, what = NULL, gaussian = "least squares",
                             more = NULL) {
  problem <- fit$problem
  what <- what %||% c(
    incidence = "counts of new cases", prevalence = "counts of active cases",
    removals = "counts of removals", total = "cumulative totals"
  )[[problem$observed]]
  family <- c(
    negbin = "negative binomial", poisson = "Poisson", gaussian = gaussian
  )[[problem$family]]
  spacing <- c("1" = " daily", "7" = " weekly")[format(usual_days(fit))]
  ends <- range(fit$time)
  # A numbered report is labelled by its last day, and may start days before.
  if (is.numeric(ends) && is_flow(problem)) {
    ends[1] <- min(ends[1], fit$origin + problem$from[1] + 1)
  }
  notes <- c(family, if (has_weekday(fit)) "with day-of-week effects", more)
  paste0(
    format_count(length(problem$y)), if (!is.na(spacing)) spacing, " ", what,
    ", ", if (is.numeric(ends)) "days ",
    paste(format_times(ends, ""), collapse = " to "), " (", toString(notes), ")"
  )
}

#' The kind of a fit, as in "SIR fit"
#' @inheritParams write_estimates
#' @noRd
model_title <- function(fit) {
  problem <- fit$problem
  renewal <- !is.null(problem[["generation_time"]])
  paste0(
    if (problem$discrete) "Discrete ", toupper(problem$model),
    if (renewal) " renewal", " fit"
  )
}

#' A note on intervals that are not the robust ones, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_method <- function(fit) {
  if (fit$method != "robust") {
    paste(
      switch(fit$method,
        none = "The paper gives no intervals.",
        conditional = "These are the paper's intervals, which take N as known
          and the errors as independent.",
        "These are the paper's intervals, which take the errors as independent."
      ),
      "diagnose() gives intervals that allow for correlated errors, though they
        still assume that this model's curve is the right one."
    )
  }
}

#' Paragraphs on the lags, the changes and the census of a fit
#' @inheritParams write_estimates
#' @noRd
describe_settings <- function(fit) {
  c(describe_fit_lags(fit), describe_changes(fit), describe_census_terms(fit))
}

#' What the delay, imports and incomplete reports mean for a fit, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_fit_lags <- function(fit) {
  problem <- fit$problem
  paragraph(
    if (!is.null(problem[["delay"]])) {
      paste(
        "Reports follow infection by", format_number(problem$delay$mean),
        "days on average. R(t) and any changes are dated by infection."
      )
    },
    if (has_imports(fit)) {
      paste(
        format_count(round(sum(problem$imported$y))), "imported cases are",
        "taken to infect others as local cases do. R0 is for local spread."
      )
    },
    describe_incomplete(fit)
  )
}

#' The sentence on incomplete reports, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_incomplete <- function(fit) {
  incomplete <- sum(is_incomplete(fit))
  if (incomplete > 0) {
    paste0(
      "The fit allows for ", count_noun(incomplete, "incomplete report"), "."
    )
  }
}

#' Is each report still incomplete?
#' @inheritParams write_estimates
#' @noRd
is_incomplete <- function(fit) {
  rep_len(fit$problem[["share"]] %||% 1, length(fit$fitted)) < 0.995
}

#' The dates of changes in transmission, in sentences, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_changes <- function(fit) {
  changes <- fit$problem$changes
  found <- identical(fit$settings$changes, "auto")
  if (length(changes) == 0) {
    return(if (found) "No change in transmission was found.")
  }
  paragraph(
    describe_steps(fit, paste0("beta_", 1 + seq_along(changes)), changes),
    if (found) "The data chose these dates.",
    "R0 and growth_rate describe the time before the first change;",
    "predict(fit, \"reproduction\") gives R on every day."
  )
}

#' Which transmission rate holds from which date, in a sentence, or `NULL`
#' @inheritParams write_estimates
#' @param names Character vector: the rates after the first.
#' @param changes Numeric vector: the days since time 0 at which they start.
#' @noRd
describe_steps <- function(fit, names, changes) {
  when <- format_times(fit$origin + changes, "time ")
  say_of(sprintf("%s from %s", names, when), "The transmission rate is %s.")
}

#' The weekday effects, from Monday if the data have dates; or `NULL`
#' @inheritParams write_estimates
#' @noRd
weekday_effects <- function(fit) {
  effects <- fit$problem$effects
  if (length(effects) == 0) {
    return(NULL)
  }
  if (is.numeric(fit$origin)) {
    return(stats::setNames(effects, paste("day", fit$origin + 1:7)))
  }
  # Day 4 of R's calendar is a Monday.
  stats::setNames(
    effects[order((unclass(fit$origin) + 0:6 - 4) %% 7)],
    c("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
  )
}

#' The rows that a summary adds to the table
#' @param x A fit's summary.
#' @noRd
format_outcomes <- function(x) {
  table <- x$outcomes
  flow <- first_series(x$fit)$problem$observed != "prevalence"
  if (is.null(x$peak_date)) {
    table[1, interval_columns] <- table[1, interval_columns] + x$fit$origin
  }
  rows <- cbind(
    table$term, format_estimates(table$estimate, table$identified),
    format_ranges(table$conf.low, table$conf.high),
    c("", if (flow) "per day" else "people", "people")[seq_len(nrow(table))]
  )
  if (!is.null(x$peak_date)) {
    dates <- ifelse(is.finite(x$peak_date), format(x$peak_date), "never")
    rows[1, c(1, 3)] <- c("peak_date", paste(dates[2], "to", dates[3]))
    if (table$identified[1]) rows[1, 2] <- dates[1]
  }
  rows
}

#' The dispersion and the weekday effects of the reports, in sentences
#' @inheritParams describe_reports
#' @noRd
describe_noise <- function(fit) {
  size <- negbin_size(fit)
  c(
    if (isTRUE(size > 1e6)) {
      "The counts vary no more than Poisson counts."
    } else if (!is.na(size)) {
      sprintf(
        paste(
          "The negative binomial size is %s, so even a large count has a",
          "standard deviation of %s%% of its mean."
        ),
        format_number(size), format_number(100 / sqrt(size), 2)
      )
    },
    describe_weekday(weekday_effects(fit))
  )
}

#' The sentence on correlated residuals, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_correlation <- function(fit) {
  if (fit$assessment$correlated > 0.9) {
    "The residuals are correlated, and the robust intervals allow for that."
  }
}

#' The day-of-week effects, in a sentence, or `NULL`
#' @param effects Named numeric vector, or `NULL`.
#' @noRd
describe_weekday <- function(effects) {
  if (!is.null(effects)) {
    effects <- paste(names(effects), sprintf("%.2f", effects))
    paste0("Day-of-week effects: ", toString(effects), ".")
  }
}

#' The measures of fit, in a sentence
#' @param measures Data frame from `glance()`.
#' @noRd
describe_measures <- function(measures) {
  sprintf(
    "Log likelihood %.1f on %d parameters, AIC %.1f, %s %s.",
    measures$logLik, as.integer(measures$df), measures$AIC,
    if (measures$family == "gaussian") "sum of squares" else "deviance",
    format_number(measures$deviance, 5)
  )
}
