# A smooth fit's curves, over the data and beyond.

smooth_series <- c("count", "reproduction", "growth_rate", "infections")

#' @export
curve_names.sir_smooth <- function(fit) { # nolint: object_name_linter.
  smooth_series
}

#' Check that a smooth fit can give R(t)
#' @param fit A smooth fit.
#' @noRd
check_has_reproduction <- function(fit) {
  if (!fit$lags$known) {
    sir_abort("argument", c(
      "R(t) needs the generation time, and this fit has none.",
      i = "Give the disease's own, as in
           {.code update(fit, generation_time = c(mean = 5, sd = 2.5))}, or ask
           for {.val growth_rate}."
    ))
  }
}

#' @export
curve_table.sir_smooth <- function(fit, what, # nolint: object_name_linter.
                                   grid, level = NULL, weekday = TRUE) {
  if (what == "reproduction") check_has_reproduction(fit)
  columns <- if (is.null(level)) "estimate" else interval_columns
  level <- level %||% fit$level
  days <- pmax(ceiling(grid$to - 1e-9), 1)
  posterior <- posterior_until(fit, max(days))
  band <- function(moments, f = exp) {
    normal_band(moments$mean[days], moments$sd[days], level, f)
  }
  ends <- switch(what,
    reproduction = band(posterior$reproduction),
    growth_rate = band(posterior$reproduction, function(x) {
      growth_of(x, fit$lags$generation)
    }),
    infections = band(posterior$infections) * fit$unit * (grid$to - grid$from),
    count = count_band(fit, posterior$arrivals, grid, level, weekday)
  )
  list2DF(c(list(time = grid$time), matrix_columns(ends)[columns]))
}

#' The posterior's daily series, carried on to a day if that is after the data
#' @inheritParams check_has_reproduction
#' @param day Whole number of days since time 0.
#' @noRd
posterior_until <- function(fit, day) {
  if (day <= key_days(fit)[["now"]]) {
    return(fit$posterior)
  }
  task <- with_future(fit$task, c(max(fit$task$to), day))
  check_projected(cpp_smooth(list(task), 1L)[[1]])
}

#' A task that also asks for some future totals
#' @param task List from `smooth_task()`.
#' @param bounds Numeric vector: the instants between those totals, in order.
#' @noRd
with_future <- function(task, bounds) {
  task$from <- c(task$from, bounds[-length(bounds)])
  task$to <- c(task$to, bounds[-1])
  task
}

#' Check that the core could carry a fit forward
#' @param result List from `cpp_smooth()`, or `NULL`.
#' @noRd
check_projected <- function(result) {
  if (is.null(result) || anyNA(unlist(result$future))) {
    sir_abort("no_fit", c(
      "The epidemic could not be carried so far past the data.",
      i = "Ask for a shorter {.arg horizon}."
    ))
  }
  result
}

#' The expected reports over a grid, with their band
#' @inheritParams curve_table
#' @param arrivals List: the `mean` and `sd` of each day's log expected reports.
#' @noRd
count_band <- function(fit, arrivals, grid, level, weekday) {
  daily <- exp(arrivals$mean) * fit$unit
  if (weekday && has_weekday(fit)) {
    daily <- daily * rep_len(fit$problem$effects, length(daily))
  }
  from <- if (is_flow(fit$problem)) grid$from else pmax(grid$to - 1, 0)
  mean <- sum_over(daily, from, grid$to)
  # The errors of the days in one report are taken to move together.
  sd <- sum_over(daily * arrivals$sd, from, grid$to) / mean
  if (!is_flow(fit$problem)) mean <- mean / (grid$to - from)
  if (weekday) {
    # The fitted values have weekday effects that alter over the months.
    own <- match(grid$to, fit$problem$to)
    same <- which(!is_flow(fit$problem) | grid$from == fit$problem$from[own])
    same <- same[!is.na(own[same])]
    mean[same] <- (fit$fitted / fit$problem[["share"]] %||% 1)[own[same]]
  }
  mean * normal_band(0 * sd, sd, level)
}

#' The sums of a daily series over intervals, which may hold parts of days
#' @param daily Numeric vector.
#' @param from,to Numeric vectors: days since time 0.
#' @noRd
sum_over <- function(daily, from, to) {
  first <- floor(from + 1e-9) + 1
  counts <- pmax(ceiling(to - 1e-9) - first + 1, 1)
  row <- rep(seq_along(to), counts)
  day <- sequence(counts, first)
  part <- pmin(to[row], day) - pmax(from[row], day - 1)
  c(rowsum(part * daily[day], row))
}
