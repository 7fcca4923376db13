# The arguments that broom and stats document, for the methods of every class.

#' Warn of arguments that a method does not use
#'
#' A warning and not an error, since generic code passes such arguments along.
#' @param ... The caller's dots.
#' @noRd
warn_unused <- function(...) {
  if (...length() > 0) {
    sir_warn("argument", c(
      "Unused argument{?s}: {.arg {dot_labels(...)}}.",
      i = "Check the spelling against the help page."
    ))
  }
}

#' Warn of an argument that this call has no use for
#' @param arg String: its name.
#' @param when String: the end of the sentence.
#' @noRd
warn_no_effect <- function(arg, when) {
  sir_warn("argument", "{.arg {arg}} has no effect {when}.")
}

#' The level of an interval, given as `level` or as broom's `conf.level`
#' @param level Number: the method's `level`.
#' @param conf_level Number, or `NULL` if it was not given.
#' @param has_level Logical: did the user give `level`?
#' @noRd
choose_level <- function(level, conf_level, has_level = FALSE) {
  if (is.null(conf_level)) {
    return(check_fraction(level))
  }
  check_fraction(conf_level, "conf.level")
  if (has_level && !identical(level, conf_level)) {
    sir_abort("argument", c(
      "{.arg level} and {.arg conf.level} differ.", i = "Give one of them."
    ))
  }
  conf_level
}

#' A tidy table, without its intervals unless `conf.int` asks for them
#' @param table Data frame, or a list of columns.
#' @param conf_int Logical.
#' @noRd
keep_intervals <- function(table, conf_int) {
  if (!check_flag(conf_int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  table
}

#' Stop because `conf.level` was asked of intervals that cannot be made again
#' @param cure String: how to get that level.
#' @noRd
refuse_level <- function(cure) {
  sir_abort("argument", c(
    "{.arg conf.level} cannot change these intervals.", i = "{cure}"
  ))
}

#' Evaluate code under a seed, and leave the user's stream as it was
#' @param seed Whole number, or `NULL` to use the stream itself.
#' @param code An expression.
#' @noRd
with_seed <- function(seed, code) {
  if (!is.null(seed)) {
    largest <- .Machine$integer.max
    check_number(seed, -largest, largest, whole = TRUE)
    home <- globalenv()
    saved <- home$.Random.seed
    on.exit(
      if (is.null(saved)) rm(".Random.seed", envir = home) else
        assign(".Random.seed", saved, envir = home)
    )
    set.seed(seed)
  }
  code
}

#' The result of `simulate()`, with the attribute `"seed"` that repeats it
#' @inheritParams with_seed
#' @param nsim Whole number of series.
#' @param draws An expression that draws all the series, one after another.
#' @noRd
simulations <- function(nsim, seed, draws) {
  check_number(nsim, 1, 1e6, whole = TRUE)
  if (is.null(seed)) {
    if (is.null(globalenv()$.Random.seed)) stats::runif(1)
    state <- globalenv()$.Random.seed
  } else {
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  names <- list(NULL, paste0("sim_", seq_len(nsim)))
  series <- matrix(with_seed(seed, draws), ncol = nsim, dimnames = names)
  structure(as.data.frame(series), seed = state)
}

#' The times of the rows of `data` or `newdata`, on a fit's own scale
#'
#' They are the column `time`, or else the only column that can be the times.
#' @param table Any object.
#' @param fit A fit.
#' @param arg String: the argument's name.
#' @noRd
row_times <- function(table, fit, arg) {
  if (!is.data.frame(table)) reject_argument(table, arg, "a data frame")
  dated <- inherits(fit$time, "Date")
  columns <- lapply(table, function(x) {
    if (dated) as_dates_or_null(x, has_clock(fit$time)) else
      if (is.numeric(x)) x
  })
  columns <- Filter(Negate(is.null), columns)
  if ("time" %in% names(table)) columns <- columns[names(columns) == "time"]
  if (length(columns) > 1) {
    columns <- Filter(function(x) !anyNA(match_times(fit$time, x)), columns)
  }
  if (length(columns) != 1) {
    sir_abort("argument", c(
      "{.arg {arg}} does not show which of its columns is the time.",
      i = "Give it a column {.field time} of
           {if (dated) 'dates' else 'numbers'}, as in {.code augment(fit)}."
    ))
  }
  columns[[1]]
}

#' A column as dates, or `NULL` if it holds neither dates nor ISO text
#' @param x A vector.
#' @param clock Logical: keep the time of day of date-times and text?
#' @noRd
as_dates_or_null <- function(x, clock = FALSE) {
  if (is.numeric(x) || inherits(x, "Date")) {
    return(if (!is.numeric(x)) .Date(as.double(x)))
  }
  dates <- as.Date(as.character(x), "%Y-%m-%d")
  if (clock && any(!is.na(dates))) dates <- dates + read_clock(x) %||% 0
  if (any(!is.na(dates))) dates
}

#' The rows of `data`, each with the dotted columns of the report at its time
#' @param data Any object: the user's `data`.
#' @param reports Data frame from `augment()`.
#' @inheritParams row_times
#' @noRd
augment_data <- function(data, reports, fit) {
  rows <- match_times(row_times(data, fit, "data"), reports$time)
  if (all(is.na(rows))) {
    sir_abort("argument", c(
      "{.arg data} has none of the times that were fitted.",
      i = "For other times, give {.arg newdata}."
    ))
  }
  added <- reports[rows, startsWith(names(reports), "."), drop = FALSE]
  data <- as.data.frame(data)
  data[names(added)] <- added
  data
}

#' The rows of `newdata`, with what was predicted for each
#' @param newdata Data frame.
#' @param curve Data frame from `predict()`, with a row for each of those.
#' @noRd
augment_newdata <- function(newdata, curve) {
  newdata <- as.data.frame(newdata)
  newdata$.fitted <- curve$estimate
  newdata$.lower <- curve$conf.low
  newdata$.upper <- curve$conf.high
  count <- newdata[["count"]]
  if (is.numeric(count)) newdata$.resid <- count - curve$estimate
  newdata
}
