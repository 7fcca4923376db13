#' @rdname summary.sir_fit
#' @export
print.sir_fit <- function(x, ...) {
  warn_unused(...)
  fit <- assessed(x)
  write_estimates(fit)
  write_notes(c(describe_settings(fit), describe_series_repairs(fit)))
  write_findings(findings(fit), all_clear(fit))
  invisible(x)
}

term_units <- c(growth_rate = "per day", N = "people")

role_units <- c(
  rate = "per day", slow_rate = "per day", duration = "days", origin = "days",
  population = "people", people = "people"
)

#' What to say of a fit with no findings
#' @inheritParams write_estimates
#' @noRd
all_clear <- function(fit) {
  if (has_imports(fit)) "The data identify R0, and the curve fits." else
    "Every estimate above is identified, and the curve fits."
}

#' Print a fit's heading and its table of estimates
#' @param fit A fit that holds its assessment.
#' @param more Character matrix of further rows, or `NULL`.
#' @param plain Character vector, named by term: the plain profile intervals;
#'   or `NULL`.
#' @noRd
write_estimates <- function(fit, more = NULL, plain = NULL) {
  series <- vapply(fit$series, describe_series, "", fit)
  start <- paste(model_title(fit), "to")
  writeLines(c(if (length(series) == 1) {
    strwrap(paste(start, series))
  } else {
    c(
      paste(start, length(series), "series"),
      strwrap(paste0(names(series), ": ", series), indent = 2, exdent = 4)
    )
  }, ""))
  rows <- rbind(estimate_heading(fit$level), format_terms(fit), more)
  if (all(rows[-1, 3] == "")) rows <- rows[, -3]
  if (!is.null(plain)) {
    plain <- replace(plain[rows[, 1]], rows[, 3] == "fixed", NA)
    plain <- c("plain profile", replace(plain, is.na(plain), "")[-1])
    rows <- cbind(rows[, 1:3], plain, rows[, 4])
    # The remarks give way if two intervals leave them no room.
    width <- sum(apply(nchar(rows), 2, max) + 2)
    if (width > getOption("width")) rows[, 5] <- ""
  }
  write_table(rows[-1, , drop = FALSE], rows[1, ])
  write_notes(describe_method(fit))
}

#' A row for each term: its name, estimate, interval and a remark
#' @inheritParams write_estimates
#' @noRd
format_terms <- function(fit) {
  robust <- term_intervals(fit, method = "robust")
  ours <- fit$method == "robust"
  table <- if (ours) robust else term_intervals(fit)
  terms <- rownames(table)
  open <- !is_identified(robust) & !has_failed(robust)
  held <- is_held(robust)
  ranges <- format_ranges(table[, "conf.low"], table[, "conf.high"])
  rows <- cbind(
    terms, format_estimates(table[, "estimate"], !open | !ours),
    replace(ranges, held, "fixed"), term_remarks(fit, terms)
  )
  # A paper's estimator shows the paper's numbers, each beside its verdict.
  if (fit$method == "none") {
    rows[, 3] <- ""
    rows[held, 4] <- "fixed"
  }
  if (!ours) rows[open, 4] <- "not identified"
  rows[has_failed(robust), 4] <- "interval failed"
  last <- terms %in% c(names(fit$theta), "persistence", "reported")
  rows <- rows[order(last, !startsWith(terms, "R0")), , drop = FALSE]
  if (is.null(fit$settings$generation_time)) {
    return(rows)
  }
  # The generation time takes the place of the infectious period and its rate.
  rows[rows[, 1] == "infectious_period", 1] <- "generation_time"
  rows[rows[, 1] != "gamma", ]
}

#' Each term's unit, and whether it is shared, has a prior or lies on a bound
#' @inheritParams write_estimates
#' @param terms Character vector.
#' @noRd
term_remarks <- function(fit, terms) {
  table <- fit$system$parameters
  row <- match(terms, table$name)
  unit <- ifelse(is.na(row), term_units[terms], role_units[table$role[row]])
  unit[is.na(row) & grepl("_period", terms, fixed = TRUE)] <- "days"
  unit[table$role[row] %in% "transmission" & table$tempo[row] %in% 1 &
         startsWith(terms, "beta")] <- "per day"
  unit <- in_time_unit(unit, fit)
  priors <- vapply(own_priors(fit), function(prior) {
    given <- prior$given
    paste("prior", prior[["text"]] %||% format_ranges(given[1], given[2]))
  }, "")
  rates <- resolve_names(terms, fit$model)
  shared <- rates %in% shared_parameters(list(fit))
  remarks <- cbind(
    unit, ifelse(shared, "shared", NA), priors[match(terms, prior_labels(fit))],
    ifelse(terms %in% bounded_parameters(fit), "on a bound", NA)
  )
  apply(remarks, 1, function(row) toString(row[!is.na(row)]))
}

#' The kind of a fit, as in "SIR fit"
#' @inheritParams verdict_table
#' @noRd
model_title <- function(fit) {
  label <- model_label(fit$model)
  paste0(
    if (fit$problem$discrete || isTRUE(fit$settings$discrete)) "Discrete ",
    if (is.null(fit$model$label)) label else toupper(label),
    if (!is.null(fit$settings$generation_time)) " renewal", " fit",
    if (!is.null(fit$model$strata)) {
      sprintf(" in %d strata", length(fit$model$strata$sizes))
    }
  )
}

#' Did the user choose what the series count, or the model that names it?
#' @inheritParams verdict_table
#' @noRd
names_sources <- function(fit) {
  !is.null(fit$settings$observe) || is.null(fit$model$label) ||
    fit$problem$family == "binomial"
}

#' One series' reports, source and family, in words
#' @param one A fit's series.
#' @inheritParams write_estimates
#' @noRd
describe_series <- function(one, fit) {
  describe_reports(
    one, if (names_sources(fit)) paste("counts of", one$source),
    more = if (!is.null(one[["delay"]])) {
      paste("delayed by", describe_distribution(one$delay))
    },
    numbers = if (counts_days(fit)) "days " else "times "
  )
}

#' What was repaired, in sentences that name the series if there are several
#' @inheritParams verdict_table
#' @noRd
describe_series_repairs <- function(fit) {
  series <- fit$series
  if (length(series) == 1) {
    return(describe_repairs(series[[1]]))
  }
  unlist(Map(function(one, name) {
    sprintf("In %s: %s", name, describe_repairs(one))
  }, series, names(series)), use.names = FALSE)
}

#' Paragraphs on time 0, the lags, the changes and the census of a fit
#' @inheritParams write_estimates
#' @noRd
describe_settings <- function(fit) {
  # A paper's estimator starts where its paper does.
  origin <- if (!is_from_paper(fit)) describe_origin(fit, verdict_table(fit))
  c(
    paragraph(origin, describe_threshold(fit), describe_fit_lags(fit)),
    describe_changes(fit), describe_census_terms(fit)
  )
}

#' The data and the family, in words
#' @param fit A fit, or one of its series.
#' @param what String: what the reports are, or `NULL` to go by their type.
#' @param gaussian String: what to call that family.
#' @param more Character vector: further remarks on the reports.
#' @param numbers String: what to put before times that are numbers.
#' @noRd
describe_reports <- function(fit, what = NULL, gaussian = "least squares",
                             more = NULL, numbers = "days ") {
  problem <- fit$problem
  what <- what %||% c(
    incidence = "counts of new cases", prevalence = "counts of active cases",
    removals = "counts of removals", total = "cumulative totals"
  )[[problem$observed]]
  family <- c(
    negbin = "negative binomial", poisson = "Poisson", gaussian = gaussian,
    binomial = "binomial"
  )[[problem$family]]
  spacing <- c("1" = " daily", "7" = " weekly")[format(usual_days(fit))]
  ends <- range(fit$time)
  # A numbered report is labelled by its last day, and may start days before.
  if (is.numeric(ends) && is_flow(problem)) {
    ends[1] <- min(ends[1], fit$origin + problem$from[1] + 1)
  }
  notes <- c(family, if (has_weekday(fit)) "with day-of-week effects", more)
  reports <- if (length(problem$y) == 1) {
    paste0("1 ", sub("^counts", "count", what), ", ", format_times(fit$time))
  } else {
    paste0(
      format_count(length(problem$y)), if (!is.na(spacing)) spacing, " ", what,
      ", ", if (is.numeric(ends)) numbers,
      paste(format_times(ends, ""), collapse = " to ")
    )
  }
  paste0(reports, " (", toString(notes), ")")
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

#' What the delay, imports and incomplete reports mean for a fit, or `NULL`
#' @inheritParams write_estimates
#' @noRd
describe_fit_lags <- function(fit) {
  paragraph(
    if (!is.null(fit$series[[1]][["delay"]]) && any(fit$model$infects)) {
      "R(t) and any changes are dated by infection."
    },
    if (has_imports(fit)) {
      paste(
        format_count(round(sum(fit$problem$imported$y))), "imported cases are",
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
  incomplete <- sum(over_series(fit, is_incomplete))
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
  found <- identical(fit$settings$changes, "auto")
  if (length(fit$changes) == 0) {
    return(if (found) "No change in transmission was found.")
  }
  steps <- sprintf(
    "%s from %s", later_transmissions(fit$model, length(fit$changes)),
    format_times(fit$origin + fit$changes, "time ")
  )
  paragraph(
    say_of(steps, "The transmission rate is %s."),
    if (found) "The data chose these dates.",
    if (has_threshold(fit$model)) {
      "predict(fit, \"reproduction\") gives R on every day."
    }
  )
}
