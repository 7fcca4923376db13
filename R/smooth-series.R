# One series of a smooth fit: what the core is given, and what the fit keeps.

min_smooth_reports <- 4

#' One series of a smooth fit, before it is fitted
#' @param one List of `cases` and of what `observe_cases()` makes of them.
#' @param family String.
#' @param lags List from `smooth_lags()`.
#' @param origin Date or number: time 0, which all series share.
#' @noRd
smooth_series <- function(one, family, lags, origin) {
  reports <- usable_reports(one$observed, family)
  shift <- as.double(reports$origin) - as.double(origin)
  binomial <- family == "binomial"
  reports[c("from", "to")] <- list(reports$from + shift, reports$to + shift)
  problem <- new_problem(
    reports, observed = observed_type(one$cases), family = family
  )
  if (binomial) {
    # A share of the tests is a level, whatever the period.
    problem[c("observed", "trials")] <- list("prevalence", reports$tests)
  }
  check_smooth_values(problem)
  holidays <- attr(one$cases, "holidays")
  list(
    problem = problem, lags = lags, origin = origin,
    unit = if (family == "gaussian") smallest_step(problem$y) else 1,
    time = .subset2(one$cases, "time")[reports$row], repairs = reports$repairs,
    is_level = observed_type(one$cases) == "prevalence",
    tests = if (!binomial) reports$tests, untested = reports$untested,
    holidays = floor(as.double(holidays) - as.double(origin))
  )
}

#' A series without the reports that its number of tests makes useless
#' @param reports List: one group's element of `observe_cases()`.
#' @inheritParams smooth_series
#' @return `reports`, with the number that were left out in `untested`.
#' @noRd
usable_reports <- function(reports, family) {
  tests <- reports$tests
  binomial <- family == "binomial"
  if (is.null(tests) && !binomial) {
    return(reports)
  }
  if (!any(tests > 0, na.rm = TRUE)) {
    sir_abort("argument", c(
      if (is.null(tests)) {
        "{.code family = \"binomial\"} needs the number tested for each count."
      } else {
        "No report has a number of {.arg tests} above zero."
      },
      i = "Give {.arg tests}: a column's name or a vector, or a list of them
           named by series."
    ))
  }
  useless <- tests %in% c(0, if (binomial) NA)
  along <- c("from", "to", "y", "row", "share", "share_sd", "tests")
  along <- intersect(along, names(reports))
  reports[along] <- lapply(reports[along], `[`, !useless)
  c(reports, list(untested = sum(useless)))
}

#' Check that a series' values suit its family
#' @param problem List: a series' `problem`.
#' @noRd
check_smooth_values <- function(problem) {
  if (problem$family == "gaussian") {
    reject_values(problem$y < 0, "data", "negative", "Set them to NA.")
  } else {
    check_counts(problem$y)
  }
  if (problem$family == "binomial") check_trials(problem$trials, "data")
}

#' Check that a series has enough reports
#' @param series List from `smooth_series()`.
#' @param arg String: what the user calls it.
#' @noRd
check_smooth_length <- function(series, arg) {
  y <- series$problem$y
  check_has_cases(y, arg)
  if (length(y) < min_smooth_reports) {
    sir_abort("too_few", c(
      "{.arg {arg}} has {length(y)} usable value{?s}.",
      i = "A smooth fit needs at least {min_smooth_reports}."
    ))
  }
  check_outlasts_delay(c(series$problem[c("from", "to")], series$lags["delay"]))
  check_smooth_lags(series$lags)
}

#' The value that stands for one case among rates or averages
#' @param y Numeric vector, not negative.
#' @noRd
smallest_step <- function(y) {
  if (any(y > 0)) max(min(diff(sort(unique(c(0, y))))), max(y) / 1e9) else 1
}

#' A series as `read_smooth_series()` in src/glue-smooth.cpp reads it
#' @inheritParams check_smooth_length
#' @param weekday Logical, or `NULL`: as in `fit_rt()`.
#' @noRd
series_task <- function(series, weekday) {
  problem <- series$problem
  to <- problem$to
  # A level is the mean over a short stretch that ends with it.
  from <- if (series$is_level) to - min(diff(c(0, to)), 1) else problem$from
  days <- to - from
  share <- problem[["share"]] %||% rep(1, length(to))
  share_sd <- problem[["share_sd"]] %||% numeric(length(to))
  if (problem$family == "binomial") {
    # Given the negatives, the positives are negative binomial of that size,
    # with the odds times that mean.
    negatives <- negative_tests(problem)
    share <- negatives / days / usual_negatives(problem)
    share_sd <- 1 / sqrt(negatives)
  } else if (series$is_level) {
    share <- share / days
  }
  daily <- !series$is_level && sum(days[days <= 1]) >= 14
  list(
    from = from, to = to, y = problem$y / series$unit, share = share,
    share_sd = share_sd, log_tests = log_test_rates(series$tests, days, to),
    holidays = series$holidays, delay = series$lags$reports,
    counts_people = problem$family != "gaussian",
    overdispersed = problem$family != "poisson",
    # NA leaves it to the data.
    weekday = daily && (weekday %||% NA)
  )
}

#' The negative tests of each report, and a half so that none has none
#' @inheritParams check_smooth_values
#' @noRd
negative_tests <- function(problem) {
  problem$trials - problem$y + 0.5
}

#' Those of a usual day, which set the unit of the core's infections
#' @inheritParams check_smooth_values
#' @noRd
usual_negatives <- function(problem) {
  stats::median(negative_tests(problem) / (problem$to - problem$from))
}

#' The log of the tests per day, about its mean, with unknown ones interpolated
#' @param tests Numeric vector, or `NULL`.
#' @param days,to Numeric vectors: the reports' lengths and ends.
#' @noRd
log_test_rates <- function(tests, days, to) {
  if (is.null(tests)) {
    return(numeric())
  }
  logs <- log(tests / days)
  if (sum(!is.na(logs)) < 2) {
    return(0 * to)
  }
  logs <- stats::approx(to, logs, to, rule = 2)$y
  logs - mean(logs)
}

#' A series with what the core found of it
#' @inheritParams check_smooth_length
#' @param task List from `series_task()`.
#' @param result List: its part of the result of `cpp_smooth()`.
#' @noRd
fitted_series <- function(series, task, result) {
  problem <- series$problem
  # Residuals are about the curve, so their variance includes the AR(1) noise.
  series$problem$dispersion <- result$dispersion +
    max(result$sticky, result$departure^2)
  series$problem$effects <- result$effects
  series$fitted <- result$fitted * series$unit
  arrivals <- result$arrivals$mean
  if (problem$family == "binomial") {
    series$fitted <- problem$trials * result$fitted /
      (result$fitted + negative_tests(problem))
    result$arrivals$mean <- arrivals - log(usual_negatives(problem))
  } else if (length(task$log_tests) > 0) {
    log_tests <- mean_around_days(task$log_tests, task$to, length(arrivals))
    result$arrivals$mean <- arrivals + result$power$mean * log_tests
  }
  series$posterior <- result[!names(result) %in% c("fitted", "effects")]
  series
}

#' The mean of the reports' values over the week around each day
#' @param values,to Numeric vectors along the reports.
#' @param days Whole number: how many days.
#' @noRd
mean_around_days <- function(values, to, days) {
  daily <- stats::approx(to, values, seq_len(days), rule = 2)$y
  first <- pmax(pmin(seq_len(days) - 3, days - 6), 1)
  last <- pmin(first + 6, days)
  diff_between(cumsum(daily), first, last) / (last - first + 1)
}
