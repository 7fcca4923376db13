#' Roll an estimator over sliding or growing windows
#'
#' Sliding windows follow rates that change. Growing windows show whether an
#' estimate settles as the data come in.
#'
#' The estimator receives each window in the form of `data`:
#' * a vector goes to its first argument;
#' * a list of parallel vectors goes to its arguments of the same names;
#' * a data frame, such as a cases object, goes to its first argument. If that
#'   argument names a column, as `S` does for [pars()], the columns go to the
#'   arguments of the same names instead.
#'
#' A data frame with a `group` column is rolled within each group. Each window
#' is estimated alone, so a setting such as `S0` is the same for all of them.
#'
#' A window that fails has `NA` estimates, and its reason in `error`. One
#' warning at the end counts the windows that failed or warned.
#'
#' @param data A numeric vector, a list of vectors of one length, or a data
#'   frame, in time order.
#' @param estimator A function that returns named numbers, an object with a
#'   `tidy()` method, or a list with `estbeta` and `estgamma`. All the package's
#'   estimators do.
#' @param width Whole number: the observations in each sliding window, or in the
#'   first growing one.
#' @param ... For `rolling_estimates()`, further arguments of `estimator`.
#' @param window String: `"sliding"` or `"growing"`.
#' @param step Whole number: the observations from one window's end to the next.
#' @param ends `NULL`, or the times at which windows end, in place of `step`.
#' @param time `NULL`, or each observation's date or day. The default is the
#'   data's `time` column, or else 1, 2, 3 and so on.
#' @param threads Whole number of threads for [fit_sir()], [pars_harris()] and
#'   [pars_senel()]. The default is the option `sirpars.threads`, or else 2.
#' @return A list. `estbeta`, `estgamma`, `lowerbeta`, `upperbeta`, `lowergamma`
#'   and `uppergamma` have one value for each window. `windows` is a data frame
#'   of `group` (if any), `start`, `time` (the end), `error` and `warning`, and
#'   `results` the list of what the estimator returned.
#'
#'   `tidy()` has a row for each window and term, with `estimate`, `conf.low`
#'   and `conf.high` beside the columns of `windows`. `autoplot()` gives a
#'   ggplot of them, which `plot()` draws. Windows of [pars()] also have
#'   [predict()][predict.sir_pars].
#' @references
#' Susyanto and Arcede (2024) slide [pars()] over 14 days, and Senel and others
#' grow [pars_senel()] by a day at a time; those pages cite them in full.
#' @examples
#' rolled <- rolling_estimates(paper_data("usa"), pars, width = 14, step = 2)
#' rolled
#' plot(rolled)
#'
#' korea <- paper_data("south_korea")
#' growing <- rolling_estimates(
#'   korea$count, pars_vanwyk, width = 70, N = 51.78e6, form = "integral",
#'   window = "growing", step = 7, time = korea$time
#' )
#' head(tidy(growing))
#' @export
rolling_estimates <- function(data, estimator, width = 14, ...,
                              window = "sliding", step = 1, ends = NULL,
                              time = NULL, threads = NULL) {
  check_estimator(estimator)
  if (!is.null(threads)) check_threads(threads)
  check_number(width, lower = 1, whole = TRUE)
  check_number(step, lower = 1, whole = TRUE)
  growing <- check_choice(window, c("sliding", "growing")) == "growing"
  columns <- rolling_columns(data, estimator)
  index <- rolling_index(data, NROW(columns[[1]]), time)
  rows <- window_rows(index, width, growing, step, ends)
  pieces <- lapply(rows, function(kept) lapply(columns, take_rows, kept))
  outcomes <- apply_estimator(pieces, estimator, list(...), threads)
  estimates <- stack_outcomes(outcomes)
  windows <- cbind(
    describe_windows(index, rows), report_problems(outcomes, "windows")
  )
  structure(
    c(rate_fields(estimates), list(
      windows = windows, results = lapply(outcomes, `[[`, "result")
    )),
    estimates = estimates, index = index, columns = columns, window = window,
    last_rows = vapply(rows, max, 0L), class = "sir_rolling"
  )
}

#' The estimator's data arguments, at full length
#' @inheritParams rolling_estimates
#' @noRd
rolling_columns <- function(data, estimator) {
  if (is.data.frame(data)) {
    arguments <- names(formals(estimator))
    spread <- isTRUE(arguments[1] %in% names(data))
    wanted <- intersect(arguments, names(data))
    return(if (spread) as.list(data)[wanted] else list(data))
  }
  if (is.numeric(data) && NCOL(data) == 1) {
    return(list(as.vector(data)))
  }
  if (!is.list(data) || length(data) == 0) {
    reject_argument(data, "data", "a numeric vector, a list or a data frame")
  }
  check_same_length(
    stats::setNames(data, names(data) %||% sprintf("[[%d]]", seq_along(data)))
  )
  data
}

#' Each observation's time, and its group if there are groups
#' @inheritParams rolling_estimates
#' @param n Integer: the number of observations.
#' @noRd
rolling_index <- function(data, n, time) {
  table <- if (is.data.frame(data)) data
  time <- time %||% table[["time"]] %||% seq_len(n)
  if (length(time) != n) {
    reject_argument(time, "time", paste("of length", n, "like the data"))
  }
  index <- data.frame(time = time)
  index$group <- table[["group"]]
  index
}

#' The rows of each group, in order of appearance
#' @param index Data frame that may have `group`, as from `rolling_index()`.
#' @noRd
index_groups <- function(index) {
  group <- index$group %||% integer(nrow(index))
  unname(split(seq_along(group), match(group, unique(group))))
}

#' The rows of each window
#' @inheritParams index_groups
#' @inheritParams rolling_estimates
#' @param growing Logical: do all windows start at their group's first row?
#' @noRd
window_rows <- function(index, width, growing, step, ends) {
  groups <- index_groups(index)
  shortest <- min(lengths(groups), nrow(index))
  if (shortest < width) {
    sir_abort("too_few", c(
      "{.arg width} is {width}, but a series has {shortest} observation{?s}.",
      i = "Use a narrower window, or a longer series."
    ))
  }
  unlist(recursive = FALSE, lapply(groups, function(rows) {
    lasts <- window_ends(index$time[rows], width, step, ends)
    firsts <- if (growing) 1 else lasts - width + 1
    Map(function(first, last) rows[first:last], firsts, lasts)
  }))
}

#' The positions in one series at which windows end
#' @inheritParams rolling_estimates
#' @noRd
window_ends <- function(time, width, step, ends) {
  check_sample_times(time, length(time))
  if (is.null(ends)) {
    return(seq(width, length(time), by = step))
  }
  locate_ends(ends, time, first = width)
}

#' The positions of `ends` among some times, in order
#' @inheritParams rolling_estimates
#' @param first Integer: the first position allowed.
#' @noRd
locate_ends <- function(ends, time, first) {
  lasts <- match(as.character(ends), as.character(time))
  if (length(lasts) == 0 || anyNA(lasts) || any(lasts < first)) {
    sir_abort("argument", c(
      "{.arg ends} must be times in every series, after enough data.",
      i = "Those run from {format(time[first])} to {format(max(time))}."
    ))
  }
  sort(unique(lasts))
}

#' Some rows of a vector or a data frame
#' @param x Vector or data frame.
#' @param rows Integer vector.
#' @noRd
take_rows <- function(x, rows) {
  if (is.data.frame(x)) x[rows, , drop = FALSE] else x[rows]
}

#' The group, the start and the end of each window
#' @inheritParams index_groups
#' @param rows List from `window_rows()`.
#' @noRd
describe_windows <- function(index, rows) {
  first <- vapply(rows, min, 0L)
  last <- vapply(rows, max, 0L)
  data.frame(
    index[last, names(index) == "group", drop = FALSE],
    start = index$time[first], time = index$time[last], row.names = NULL
  )
}

#' @rdname rolling_estimates
#' @param x,object A result of `rolling_estimates()`.
#' @param conf.int Logical: include the intervals?
#' @param conf.level Number: their level, in place of the estimator's own.
#' @export
tidy.sir_rolling <- function(x, ...,
                             conf.int = TRUE, # nolint: object_name_linter.
                             conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  estimates <- attr(x, "estimates")
  if (!is.null(conf.level)) estimates <- windows_at_level(x, conf.level)
  estimates <- keep_intervals(estimates, conf.int)
  windows <- x$windows[estimates$piece, ]
  problems <- names(windows) %in% c("error", "warning")
  data.frame(
    windows[!problems], estimates[-1], windows[problems], row.names = NULL
  )
}

#' The windows' estimates, with their intervals at another level
#' @inheritParams tidy.sir_rolling
#' @param level Any object: the user's `conf.level`.
#' @noRd
windows_at_level <- function(x, level) {
  check_fraction(level, "conf.level")
  stack_outcomes(Map(function(result, error) {
    if (is.na(error) && !inherits(result, c("sir_fit", "sir_estimate"))) {
      refuse_level("Give the level to the estimator itself.")
    }
    table <- if (is.na(error)) tidy(result, conf.level = level)
    list(result = table, error = error)
  }, x$results, x$windows$error))
}

#' @rdname rolling_estimates
#' @param digits Number of significant digits to print.
#' @export
print.sir_rolling <- function(x, digits = 4, ...) {
  warn_unused(...)
  table <- tidy(x)
  latest <- table[table$time == max(table$time), ]
  title <- cli::pluralize(
    "Estimates on {nrow(x$windows)} {attr(x, 'window')} ",
    "{cli::qty(nrow(x$windows))}window{?s}."
  )
  print_report(
    paste0(title, " The last ends at ", format(max(table$time)), ":"),
    latest[!names(latest) %in% c("start", "time", "error", "warning")],
    c(describe_problems(x$windows, "windows"), "tidy() gives every window."),
    digits
  )
  invisible(x)
}
