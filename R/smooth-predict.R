# A smooth fit's curves, over the data and beyond.

smooth_curves <- c(
  "count", "reproduction", "case_reproduction", "growth_rate", "infections"
)

#' @export
curve_names.sir_smooth <- function(fit) { # nolint: object_name_linter.
  smooth_curves
}

#' @export
predict.sir_smooth <- function(object, what = "count", ..., series = NULL) {
  by_day <- rlang::is_string(what) && what != "count"
  if (by_day && is.null(series) && !is.null(object[["series"]])) {
    return(NextMethod(series = names(object$series)[latest_series(object)]))
  }
  NextMethod()
}

#' The place of the series that ends last, and so sets the days of R(t)
#' @param fit A smooth fit.
#' @noRd
latest_series <- function(fit) {
  which.max(vapply(each_series(fit), function(one) max(one$problem$to), 0))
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
  if (endsWith(what, "reproduction")) check_has_reproduction(fit)
  columns <- if (is.null(level)) "estimate" else interval_columns
  level <- level %||% fit$level
  days <- pmax(ceiling(grid$to - 1e-9), 1)
  generation <- fit$lags$generation
  ahead <- if (what == "case_reproduction") length(generation$p) else 0
  posterior <- posterior_until(fit, max(days) + ahead)
  band <- function(moments, f = exp) {
    normal_band(moments$mean[days], moments$sd[days], level, f)
  }
  ends <- switch(what,
    reproduction = band(posterior$reproduction),
    case_reproduction = band(by_infector(posterior$reproduction, generation$p)),
    growth_rate = band(
      list(mean = posterior$reproduction$mean, sd = growth_sd(posterior)),
      function(x) growth_of(x, generation)
    ),
    infections = band(posterior$infections) * fit$unit * (grid$to - grid$from),
    count = count_band(fit, posterior$arrivals, grid, level, weekday)
  )
  list2DF(c(list(time = grid$time), matrix_columns(ends)[columns]))
}

#' The log of the case reproduction number, sum_k g(k) R(t + k) (Fraser 2007)
#' @param log_r List: the `mean` and `sd` of each day's log R.
#' @param generation Numeric vector: probabilities from lag 0.
#' @noRd
by_infector <- function(log_r, generation) {
  ahead <- function(x) rev(lagged_sums(generation, rev(x)))
  r <- exp(log_r$mean)
  # The errors of the days in one generation are taken to move together.
  list(mean = log(ahead(r)), sd = ahead(r * log_r$sd) / ahead(r))
}

#' The expected reports over a grid, or the share positive, with their band
#' @inheritParams curve_table
#' @param arrivals List: the `mean` and `sd` of each day's log expected reports,
#'   or of the log odds of a positive test.
#' @noRd
count_band <- function(fit, arrivals, grid, level, weekday) {
  problem <- fit$problem
  trials <- problem[["trials"]]
  daily <- exp(arrivals$mean) * fit$unit
  if (weekday && has_weekday(fit)) {
    daily <- daily * rep_len(problem$effects, length(daily))
  }
  from <- if (is_flow(problem)) grid$from else pmax(grid$to - 1, 0)
  mean <- sum_over(daily, from, grid$to)
  # The errors of the days in one report are taken to move together.
  sd <- sum_over(daily * arrivals$sd, from, grid$to) / mean
  if (!is_flow(problem)) mean <- mean / (grid$to - from)
  if (weekday) {
    # The fitted values have their own effects of weekday, holiday and tests.
    own <- match(grid$to, problem$to)
    same <- which(!is_flow(problem) | grid$from == problem$from[own])
    same <- same[!is.na(own[same])]
    whole <- if (is.null(trials)) problem[["share"]] %||% 1 else
      trials - fit$fitted
    mean[same] <- (fit$fitted / whole)[own[same]]
  }
  band <- mean * normal_band(0 * sd, sd, level)
  if (is.null(trials)) band else 1 / (1 + 1 / band)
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
