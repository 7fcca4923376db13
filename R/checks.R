# Argument checks shared by all exported functions. Each returns its argument.

#' Check for one finite number within bounds
#' @param x Any object.
#' @param lower,upper Numbers: the bounds.
#' @param open Logical: are the bounds themselves excluded?
#' @param whole Logical: must `x` be a whole number?
#' @param arg String: the argument's name.
#' @noRd
check_number <- function(x, lower = -Inf, upper = Inf, open = FALSE,
                         whole = FALSE, arg = deparse(substitute(x))) {
  if (is_number(x) && is_within(x, lower, upper, open) &&
        (!whole || x == round(x))) {
    return(x)
  }
  reject_argument(x, arg, describe_range(lower, upper, open, whole))
}

#' Check for one finite number above zero
#' @inheritParams check_number
#' @noRd
check_positive <- function(x, arg = deparse(substitute(x))) {
  check_number(x, lower = 0, open = TRUE, arg = arg)
}

#' Check for one number strictly between 0 and 1
#' @inheritParams check_number
#' @noRd
check_fraction <- function(x, arg = deparse(substitute(x))) {
  check_number(x, lower = 0, upper = 1, open = TRUE, arg = arg)
}

#' Check for `TRUE` or `FALSE`
#' @inheritParams check_number
#' @noRd
check_flag <- function(x, arg = deparse(substitute(x))) {
  if (isTRUE(x) || isFALSE(x)) x else reject_argument(x, arg, "TRUE or FALSE")
}

#' Check for one of a few strings
#' @inheritParams check_number
#' @param choices Character vector: the strings allowed.
#' @noRd
check_choice <- function(x, choices, arg = deparse(substitute(x))) {
  if (is.character(x) && length(x) == 1 && x %in% choices) {
    return(x)
  }
  reject_argument(x, arg, paste("one of", toString(dQuote(choices, FALSE))))
}

#' Check for a plain numeric series, and return it as doubles
#' @inheritParams check_number
#' @param min_length Integer: the fewest values, not counting missing ones.
#' @param missing Logical: may values be `NA`?
#' @param negative Logical: may values be below zero?
#' @noRd
check_series <- function(x, min_length = 1, missing = FALSE, negative = TRUE,
                         arg = deparse(substitute(x))) {
  if (!is.numeric(x) || NCOL(x) != 1) {
    reject_argument(x, arg, "a numeric vector")
  }
  reject_values(is.infinite(x), arg, "infinite", "Correct or remove them.")
  if (!missing) {
    reject_values(is.na(x), arg, "missing", "Use a stretch with no gaps.")
  }
  if (!negative) {
    reject_values(x < 0, arg, "negative", "Correct or remove them.")
  }
  if (sum(!is.na(x)) < min_length) {
    sir_abort("too_few", c(
      "{.arg {arg}} has {sum(!is.na(x))} usable value{?s}.",
      i = "Give at least {min_length}."
    ))
  }
  as.double(x)
}

#' Check that nothing was passed in `...`, where a misspelt name would vanish
#' @param ... The caller's dots.
#' @noRd
check_no_dots <- function(...) {
  if (...length() > 0) {
    sir_abort("argument", c(
      "Unknown argument{?s}: {.arg {dot_labels(...)}}.",
      i = "Check the spelling against the help page."
    ))
  }
}

#' The names of dots, with a stand-in for each unnamed one
#' @param ... The caller's dots.
#' @noRd
dot_labels <- function(...) {
  labels <- rlang::names2(as.list(substitute(list(...)))[-1])
  replace(labels, !nzchar(labels), "(unnamed)")
}

#' The number of threads to use
#' @param threads Whole number, or `NULL` for the option `sirpars.threads`,
#'   and failing that two, which is CRAN's limit.
#' @noRd
check_threads <- function(threads) {
  threads <- threads %||% getOption("sirpars.threads") %||%
    min(2L, cpp_core_count())
  check_number(threads, lower = 1, upper = 1024, whole = TRUE)
  limited <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  as.integer(if (limited) min(threads, 2) else threads)
}

#' Is this one finite number?
#' @param x Any object.
#' @noRd
is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && is.finite(x)
}

#' Is a number within bounds?
#' @inheritParams check_number
#' @noRd
is_within <- function(x, lower, upper, open) {
  if (open) x > lower && x < upper else x >= lower && x <= upper
}

#' A range of numbers, in words
#' @inheritParams check_number
#' @noRd
describe_range <- function(lower, upper, open, whole) {
  limits <- c(
    if (lower > -Inf) paste(if (open) "above" else "at least", format(lower)),
    if (upper < Inf) paste(if (open) "below" else "at most", format(upper))
  )
  kind <- if (whole) "one whole number" else "one finite number"
  toString(c(kind, if (length(limits)) paste(limits, collapse = " and ")))
}

#' Stop because an argument is not what was expected
#' @inheritParams check_number
#' @param expected String: what the argument must be.
#' @noRd
reject_argument <- function(x, arg, expected) {
  sir_abort("argument", c(
    "{.arg {arg}} must be {expected}.",
    x = if (is.atomic(x) && length(x) == 1) {
      "It is {.val {x}}."
    } else {
      "It is of class {.cls {class(x)}} and length {length(x)}."
    }
  ))
}

#' Stop if any value of a series is flagged
#' @param bad Logical vector: the flags.
#' @param arg String: the argument's name.
#' @param fault String: an adjective for the flagged values.
#' @param cure String: what to do.
#' @noRd
reject_values <- function(bad, arg, fault, cure) {
  if (any(bad, na.rm = TRUE)) {
    sir_abort("data", c(
      "{.arg {arg}} has {fault} values, first at position {which(bad)[1]}.",
      i = "{cure}"
    ))
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x
