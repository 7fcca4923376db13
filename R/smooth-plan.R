# From series to the problem that src/smooth solves, and to its fit.

#' The plan of a smooth fit to one group
#' @param group Named list: an element of `split_series()`.
#' @inheritParams smooth_groups
#' @return A plan whose task is a list: the problem, and then the same at each
#'   end of each range in `priors`.
#' @noRd
plan_smooth <- function(group, settings) {
  several <- length(group) > 1
  observed <- vapply(group, function(one) observed_type(one$cases), "")
  check_smooth_fixed(settings, observed)
  origin <- common_origin(group)
  delays <- if (several) settings$delay else list(settings$delay)
  series <- lapply(seq_along(group), function(k) {
    lags <- smooth_lags(settings, observed[[k]], delays[[k]])
    one <- smooth_series(group[[k]], settings$family[[k]], lags, origin)
    check_smooth_length(one, if (several) names(group)[k] else "data")
    one
  })
  names(series) <- names(group)
  task <- smooth_task(series, group, settings$weekday)
  variants <- lapply(lag_doubts(settings), function(doubt) {
    lapply(doubt$range, task_at_mean, doubt, task, settings, observed)
  })
  data <- lapply(group, `[[`, "cases")
  new_plan(
    c(list(task), unlist(variants, recursive = FALSE)), solve_smooth,
    new_smooth_fit, about = list(
      series = series, task = task, settings = settings,
      data = if (several) data else data[[1]]
    )
  )
}

#' The earliest time 0 of a group's series
#' @inheritParams plan_smooth
#' @noRd
common_origin <- function(group) {
  origins <- lapply(group, function(one) one$observed$origin)
  if (length(unique(lapply(origins, class))) > 1) {
    sir_abort("argument", "The series must all have dates, or all numbers.")
  }
  origins[[which.min(vapply(origins, as.double, 0))]]
}

#' The problem, as `read_task()` in src/glue-smooth.cpp reads it
#' @param series List from `smooth_series()`.
#' @inheritParams plan_smooth
#' @inheritParams series_task
#' @noRd
smooth_task <- function(series, group, weekday) {
  parts <- lapply(series, series_task, weekday)
  if (isTRUE(weekday) && !any(vapply(parts, `[[`, NA, "weekday"))) {
    reject_weekday()
  }
  # The first cases are mostly introductions, or found as testing begins.
  starts <- vapply(parts, function(part) {
    part$from[which(cumsum(part$y) >= min(50, 0.005 * sum(part$y)))[1]]
  }, 0)
  list(
    series = parts, generation = series[[1]]$lags$generation$p,
    imported = imported_by_day(group, series[[1]]),
    start_day = floor(min(starts))
  )
}

#' The first series' imported cases by their day of infection. The last value,
#' which carries on, is the rate of the last week.
#' @inheritParams plan_smooth
#' @param first List from `smooth_series()`.
#' @noRd
imported_by_day <- function(group, first) {
  imports <- lapply(group, function(one) one$observed[["imported"]])
  if (any(lengths(imports[-1]) > 0)) {
    check_conflicts(c("imported", "later_series"))
  }
  imported <- imports[[1]]
  if (is.null(imported)) {
    return(numeric())
  }
  if (first$problem$family == "binomial") {
    sir_abort("argument", c(
      "{.arg imported} cases cannot be set against a share of the tests.",
      i = "Leave them out, or use {.code family = \"negbin\"}."
    ))
  }
  shift <- as.double(group[[1]]$observed$origin) - as.double(first$origin)
  imported[c("from", "to")] <- lapply(imported[c("from", "to")], `+`, shift)
  delay <- first$lags$delay$mean
  known <- max(floor(max(imported$to, 0) - delay), 1)
  daily <- c(imports_by_step(imported, delay, 1), numeric(known))[1:known]
  c(daily, mean(utils::tail(daily, 7))) / first$unit
}

#' A task in which a lag has another mean
#' @param mean Number of days.
#' @inheritParams check_lag_range
#' @param task List from `smooth_task()`.
#' @inheritParams check_smooth_fixed
#' @noRd
task_at_mean <- function(mean, doubt, task, settings, observed) {
  lag <- rescale_distribution(doubt$distribution, mean, doubt$arg)
  check_smooth_lags(list(generation = lag))
  if (doubt$arg == "generation_time") {
    task$generation <- lag$p
  } else {
    lags <- smooth_lags(settings, observed[[doubt$series]], lag)
    task$series[[doubt$series]]$delay <- lags$reports
  }
  task
}

#' The core's results for the tasks of some plans; `NULL` where any failed
#' @param tasks List: the `task` of each plan.
#' @param threads Integer.
#' @noRd
solve_smooth <- function(tasks, threads) {
  results <- cpp_smooth(unlist(unname(tasks), recursive = FALSE), threads)
  last <- cumsum(lengths(tasks))
  lapply(seq_along(tasks), function(k) {
    own <- results[last[k] - (length(tasks[[k]]) - 1):0]
    if (all(lengths(own) > 0)) own
  })
}

#' A smooth fit
#'
#' A fit of several series is that of its first, with the others beside it in
#' `series`. Each of those is laid out as a fit of one.
#' @param problem Unused: the plan's `about` holds it.
#' @param result List from `solve_smooth()`.
#' @param about List from `plan_smooth()`.
#' @noRd
new_smooth_fit <- function(problem, result, about) {
  settings <- about$settings
  main <- with_doubts(result[[1]], result[-1], lag_doubts(settings))
  common <- list(
    format_version = saved_format, converged = main$converged,
    task = about$task[c("start_day", "imported")], level = settings$level,
    method = "laplace", settings = settings
  )
  curves <- main[!names(main) %in% c("series", "converged")]
  series <- Map(function(one, task, result) {
    one <- c(fitted_series(one, task, result), common)
    one$posterior <- c(one$posterior, curves)
    class(one) <- c("sir_smooth", "sir_fit")
    one
  }, about$series, about$task$series, main$series)
  fit <- series[[1]]
  fit$data <- about$data
  if (length(series) > 1) fit$series <- series
  fit
}

#' A result whose variances include the doubt about the lags' means
#'
#' Each mean is taken to act linearly on either side of the one that was given.
#' Growth hardly depends on the generation time, so it has an `sd` of its own.
#' @param main List from `cpp_smooth()`.
#' @param ends List of the same, at the two ends of each range in turn.
#' @param doubts List from `lag_doubts()`.
#' @noRd
with_doubts <- function(main, ends, doubts) {
  if (length(doubts) == 0) {
    return(main)
  }
  is_delay <- rep(vapply(doubts, `[[`, "", "arg") == "delay", each = 2)
  gaps <- function(curve) {
    means <- do.call(cbind, lapply(ends, function(end) end[[curve]]$mean))
    (means - main[[curve]]$mean) / stats::qnorm(0.975) / sqrt(2)
  }
  widened <- function(curve, used = TRUE) {
    sqrt(main[[curve]]$sd^2 + rowSums(gaps(curve)[, used, drop = FALSE]^2))
  }
  main$known_lags_sd <- main$reproduction$sd
  main$growth_sd <- widened("reproduction", is_delay)
  main$generation_gaps <- gaps("reproduction")[, !is_delay, drop = FALSE]
  main$reproduction$sd <- widened("reproduction")
  main$infections$sd <- widened("infections")
  main
}
