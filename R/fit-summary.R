#' Print and summarise a fit
#'
#' `print()` gives the estimates, their intervals and the findings of
#' [diagnose()]. Where an interval has an open end, it prints "not identified"
#' in place of the estimate. A paper's estimator shows the paper's numbers, and
#' marks those that are not identified. `summary()` adds the plain profile
#' interval that most papers would report, the peak, the final size, the
#' reporting model and the measures of fit.
#'
#' @param x,object A fit, or for `print()` its summary.
#' @param census Number: the census population, to set beside `N` and give
#'   the [share reported][diagnose].
#' @param ... Unused.
#' @return `summary()` gives a list with `estimates` (as from
#'   [tidy()][fit-methods], with the plain interval in `profile.low` and
#'   `profile.high`), `outcomes` (the peak of the first series that does not
#'   count the susceptible, and the final size), `peak_date` (if the data have
#'   dates), `periods` (of constant transmission, if it changes), `weekday` (the
#'   first series' effects), `measures` (as from [glance()][fit-methods]),
#'   `findings`, and `series` (what each counts, and its noise).
#' @examples
#' summary(fit_sir(paper_data("south_korea")), census = 51.78e6)
#' @export
summary.sir_fit <- function(object, census = object$settings$census, ...) {
  check_no_dots(...)
  fit <- assessed(object)
  fit$settings["census"] <- list(check_census(census))
  outcomes <- outcome_intervals(fit)
  peak <- outcomes["peak_time", interval_columns]
  if (peak_reading(fit)$level) peak <- peak - 0.5
  # A peak that was seen is known, even if the rates behind it reach a bound.
  ends <- outcomes[, c("end.low", "end.high")]
  seen <- has_peaked(fit) & rowSums(ends > end_kinds[["blocked"]]) == 0
  structure(list(
    estimates = with_plain_profile(tidy(fit), fit),
    outcomes = data.frame(
      term = rownames(outcomes), outcomes[, interval_columns],
      identified = is_identified(outcomes) | seen, row.names = NULL
    ),
    peak_date = if (inherits(fit$origin, "Date")) fit$origin + floor(peak),
    periods = describe_periods(fit), weekday = weekday_effects(fit),
    measures = glance(fit), findings = findings(fit),
    census = fit$settings$census, fit = fit, series = series_table(fit)
  ), class = paste0("summary.", intersect(class(fit), summary_classes)))
}

summary_classes <- c("sir_flows", "sir_fit")

#' A tidy table, with the ends of each term's plain profile interval
#' @param table Data frame from `tidy()`.
#' @inheritParams write_estimates
#' @noRd
with_plain_profile <- function(table, fit) {
  plain <- term_intervals(fit, method = "profile")
  rows <- match(table$term, rownames(plain))
  table$profile.low <- unname(plain[rows, "conf.low"])
  table$profile.high <- unname(plain[rows, "conf.high"])
  table
}

#' A row for each series: what it counts, and its noise
#' @inheritParams write_estimates
#' @noRd
series_table <- function(fit) {
  column <- function(f) over_series(fit, f)
  data.frame(
    series = names(fit$series), source = column(function(one) one$source),
    nobs = column(nobs), family = column(function(one) one$problem$family),
    size = column(negbin_size), weekday = column(has_weekday),
    lack_of_fit = lacks_fit(fit$assessment)
  )
}

#' @rdname summary.sir_fit
#' @export
print.summary.sir_fit <- function(x, ...) {
  warn_unused(...)
  # A summary that an earlier version saved is made again from its fit.
  if (is.null(x$estimates$profile.low)) x <- summary(x$fit)
  fit <- x$fit
  ours <- fit$method == "robust"
  plain <- format_ranges(x$estimates$profile.low, x$estimates$profile.high)
  write_estimates(
    fit, format_outcomes(x), if (ours) stats::setNames(plain, x$estimates$term)
  )
  noise <- lapply(fit$series, describe_noise)
  if (length(noise) > 1) {
    noise <- Map(function(name, sentences) {
      if (length(sentences) > 0) paragraph(paste0(name, ":"), sentences)
    }, names(noise), noise)
  }
  write_notes(c(
    if (ours) describe_plain_profile(x), describe_settings(fit),
    describe_population(x), unlist(noise), describe_series_repairs(fit),
    describe_measures(x$measures)
  ))
  write_findings(x$findings, all_clear(fit))
  invisible(x)
}

#' Why the plain profile interval differs from the default, in a sentence
#' @param x A fit's summary.
#' @noRd
describe_plain_profile <- function(x) {
  fit <- x$fit
  counts <- !is_least_squares(fit)
  paste0(
    "The plain profile, which most papers give, takes the reports as ",
    "independent ", if (counts) "counts" else "and equally precise",
    " around an exact curve, while the first interval also allows for ",
    join_words(c(
      paste0(
        "correlated errors",
        if (fit$assessment$correlated > 0.9) " (which these residuals show)"
      ),
      if (counts) "chance in who infects whom" else
        "errors that grow with the level",
      "doubt about how large the noise is"
    ), "and"), "."
  )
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
  flow <- !peak_reading(x$fit)$level
  size <- if (flow) in_time_unit("per day", x$fit) else "people"
  if (is.null(x$peak_date)) {
    table[1, interval_columns] <- table[1, interval_columns] + x$fit$origin
  }
  rows <- cbind(
    table$term, format_estimates(table$estimate, table$identified),
    format_ranges(table$conf.low, table$conf.high),
    c("", size, "people")[seq_len(nrow(table))]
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
