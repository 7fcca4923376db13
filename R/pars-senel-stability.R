#' Senel's tests of how stable the estimates are
#'
#' Both tests fit [pars_senel()] twice and give the absolute change in each rate
#' in per cent, `100 * abs(after - before) / before`.
#'
#' * `"variation"`, the paper's model variation test, compares the fit to the
#'   data up to each of `ends` with the fit to one report fewer.
#' * `"perturbation"`, its structured permutation test, keeps the data and moves
#'   the value at which `gamma` is held, up and down by the share `shift`.
#'
#' Stable does not mean right. An estimate on a bound may not move at all, so
#' such fits are marked. Also, the data determine `beta - gamma`, so a
#' perturbation moves `beta` by about as much as `gamma`, whether or not `gamma`
#' is right. [diagnose()] says what the data identify.
#'
#' @param cumulative As for [pars_senel()]. A data frame may hold several
#'   series, told apart by `group`.
#' @param ... For `senel_stability()`, further arguments of [pars_senel()], and
#'   `threads` as in [rolling_estimates()].
#' @param test String: `"variation"` or `"perturbation"`.
#' @param ends `NULL`, or the dates or days on which the data end. The default
#'   is the last that all the series have.
#' @param shift Number between 0 and 1: the perturbation, as a share of `gamma`.
#' @inheritParams pars_senel
#' @return A list. `changes`, which `tidy()` returns, is a data frame of `group`
#'   (if any), `time`, `shift` (for the perturbation), `term`, `before`,
#'   `after`, `change`, and `on_bound` (is either fit at the edge of a range?).
#'   A fit that fails gives `NA`, with a warning. `estbeta`, `estgamma` and the
#'   like hold the values in `after`. `autoplot()` gives a ggplot of the
#'   changes, which `plot()` draws.
#' @seealso [senel_clusters()] to group the series by their changes.
#' @inherit pars_senel references
#' @examples
#' countries <- paper_data("ten_countries")
#' joint <- senel_stability(countries, gamma = NULL, ends = "2020-04-22")
#' joint
#' plot(joint)
#' senel_stability(countries, test = "perturbation", ends = "2020-04-21")
#' @export
senel_stability <- function(cumulative, gamma = 0.2, ..., test = "variation",
                            ends = NULL, shift = 0.1) {
  check_choice(test, c("variation", "perturbation"))
  check_fraction(shift)
  if (!is.null(gamma)) check_removal_rate(gamma)
  times <- shared_times(cumulative)
  first <- 1 + (test == "variation")
  if (length(times) < first) {
    sir_abort("too_few", c(
      "{.arg cumulative} has {length(times)} time{?s} common to all series.",
      i = "Give longer series, over the same dates."
    ))
  }
  last <- locate_ends(ends %||% max(times), times, first)
  fit_to <- function(rows, gamma) {
    senel_rates(cumulative, times[rows], gamma, ...)
  }
  changes <- if (test == "variation") {
    compare_rates(fit_to(last - 1, gamma), fit_to(last, gamma))
  } else {
    perturb_rates(function(gamma) fit_to(last, gamma), gamma, shift)
  }
  fields <- rate_fields(cbind(changes, estimate = changes$after))
  structure(
    c(fields, list(changes = changes)),
    test = test, gamma = gamma, class = "sir_stability"
  )
}

#' The times that every series has
#' @inheritParams senel_stability
#' @noRd
shared_times <- function(cumulative) {
  if (!is.data.frame(cumulative)) {
    return(read_totals(cumulative)$time)
  }
  index <- rolling_index(cumulative, nrow(cumulative), NULL)
  times <- lapply(index_groups(index), function(rows) {
    read_totals(take_rows(cumulative, rows))
    index$time[rows]
  })
  Reduce(function(kept, time) kept[kept %in% time], times)
}

#' The rates from the data up to each end, and whether each fit is on a bound
#' @inheritParams senel_stability
#' @noRd
senel_rates <- function(cumulative, ends, gamma, ...) {
  rolled <- suppressWarnings(rolling_estimates(
    cumulative, pars_senel, width = 1, gamma = gamma, ..., window = "growing",
    ends = ends
  ), "sirpars_warning_estimator")
  check_some_fitted(rolled$windows)
  on_bound <- vapply(rolled$results, function(fit) {
    if (is.null(fit)) NA else any(diagnose(fit)$on_bound)
  }, NA)
  table <- tidy(rolled)
  table <- table[table$term %in% c("beta", "gamma"), ]
  cbind(table, on_bound = rep(on_bound, each = 2))
}

#' Stop if every fit failed, and warn if some failed or warned
#' @param windows Data frame with `error` and `warning`.
#' @noRd
check_some_fitted <- function(windows) {
  if (!anyNA(windows$error)) {
    sir_abort(
      "no_fit", c("No series could be fitted.", x = "{windows$error[1]}")
    )
  }
  warn_problems(windows, "fits")
}

#' The changes from one table of rates to another
#' @param before,after Data frames from `senel_rates()`, with matching rows.
#' @noRd
compare_rates <- function(before, after) {
  gap <- abs(after$estimate - before$estimate)
  data.frame(
    after[names(after) %in% c("group", "time", "term")],
    before = before$estimate, after = after$estimate,
    change = ifelse(gap == 0, 0, 100 * gap / before$estimate),
    on_bound = before$on_bound | after$on_bound, row.names = NULL
  )
}

#' The changes when gamma is moved up, and then down
#' @param rates_given Function of gamma: a data frame from `senel_rates()`.
#' @inheritParams senel_stability
#' @noRd
perturb_rates <- function(rates_given, gamma, shift) {
  if (is.null(gamma)) {
    sir_abort("argument", c(
      "The perturbation test moves a {.arg gamma} that is held.",
      i = "Give its value, such as {.code gamma = 0.2}."
    ))
  }
  before <- rates_given(gamma)
  do.call(rbind, lapply(c(shift, -shift), function(shift) {
    changes <- compare_rates(before, rates_given(gamma * (1 + shift)))
    keys <- names(changes) %in% c("group", "time")
    cbind(changes[keys], shift, changes[!keys])
  }))
}

#' The changes in the estimated rates, each with a `label` for its comparison
#' @param x A result of `senel_stability()`.
#' @noRd
estimated_changes <- function(x) {
  table <- x$changes
  if (!is.null(attr(x, "gamma"))) table <- table[table$term == "beta", ]
  label <- table$term
  if (!is.null(table$shift)) {
    label <- sprintf("%s, gamma %+g%%", label, 100 * table$shift)
  }
  if (length(unique(table$time)) > 1) label <- paste0(label, ", ", table$time)
  table$label <- factor(label, unique(label))
  table
}

#' @rdname senel_stability
#' @param x,object A result of `senel_stability()`.
#' @export
tidy.sir_stability <- function(x, ...) {
  warn_unused(...)
  x$changes
}

#' @rdname senel_stability
#' @param digits Number of significant digits to print.
#' @export
print.sir_stability <- function(x, digits = 3, ...) {
  warn_unused(...)
  table <- estimated_changes(x)
  gamma <- attr(x, "gamma")
  means <- tapply(table$change, table$label, mean, na.rm = TRUE)
  title <- paste0(
    "Senel's ", attr(x, "test"), " test, with gamma ",
    if (is.null(gamma)) "estimated" else paste("held at", format(gamma)),
    ". Changes are in per cent."
  )
  print_report(title, table[names(table) != "label"], c(
    sprintf("Mean change in %s: %s%%.", names(means), format_number(means, 2)),
    if (any(table$on_bound, na.rm = TRUE)) {
      "A fit on a bound can look stable only because it can go no further."
    }
  ), digits)
  invisible(x)
}
