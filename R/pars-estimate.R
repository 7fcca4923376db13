# What the estimators with explicit formulas share: a list that answers the
# names of pars(), with its tidy table and its description as attributes.

#' Methods for the explicit estimators
#'
#' The results of [pars()], [pars_vanwyk()] and [pars_schmitt()] share these.
#'
#' @param x,object A result of one of those functions.
#' @param digits Number of significant digits to print.
#' @param ... Unused.
#' @param parm Character vector of terms, or their positions.
#' @param level Number: the level of the intervals.
#' @param conf.int Logical: include the intervals?
#' @param conf.level Number: their level, in place of the estimator's
#'   `1 - alpha`.
#' @return `tidy()` gives a data frame with `term`, `estimate`, `conf.low` and
#'   `conf.high`, and `std.error` where the method has one. `coef()` gives a
#'   named vector of the estimates. `confint()` gives a matrix of the limits,
#'   which for [pars()] are a band for the daily values. `autoplot()` gives a
#'   ggplot, which `plot()` draws. `print()` returns `x` invisibly.
#' @examples
#' estimate <- with(paper_data("usa")[1:14, ], pars(S, I, R))
#' tidy(estimate)
#' coef(estimate)
#' @name estimate-methods
NULL

#' Make an estimator's result
#' @param fields Named list: its elements.
#' @param class String: its own class.
#' @param table Data frame: what `tidy()` returns.
#' @param title String: the heading to print.
#' @param notes Character vector: paragraphs to print under the table.
#' @param ... Further attributes.
#' @noRd
new_estimate <- function(fields, class, table, title, notes, ...) {
  structure(
    fields, table = table, title = title, notes = notes, ...,
    class = c(class, "sir_estimate", "list")
  )
}

#' The six elements that every estimator's result has
#' @param table Data frame with `term`, `estimate`, `conf.low` and `conf.high`.
#' @noRd
rate_fields <- function(table) {
  pick <- function(term, column) {
    values <- table[[column]][table$term == term]
    if (length(values) > 0) values else NA_real_
  }
  list(
    estbeta = pick("beta", "estimate"), estgamma = pick("gamma", "estimate"),
    lowerbeta = pick("beta", "conf.low"), upperbeta = pick("beta", "conf.high"),
    lowergamma = pick("gamma", "conf.low"),
    uppergamma = pick("gamma", "conf.high")
  )
}

#' A tidy table of estimates
#' @param estimate Named numeric vector.
#' @param margin Numeric vector: the intervals' half-widths, or `NA`.
#' @noRd
term_table <- function(estimate, margin = NA_real_) {
  data.frame(
    term = names(estimate), estimate = estimate, conf.low = estimate - margin,
    conf.high = estimate + margin, row.names = NULL
  )
}

#' Replace what is not finite by `NA`
#' @param x Numeric vector or matrix.
#' @noRd
finite_or_na <- function(x) {
  replace(x, !is.finite(x), NA)
}

#' Stop unless parallel series have one length
#' @param series Named list of vectors.
#' @noRd
check_same_length <- function(series) {
  if (length(unique(lengths(series))) > 1) {
    sir_abort("argument", c(
      "{.arg {names(series)}} must have the same length.",
      x = "Their lengths are {lengths(series)}.",
      i = "Give one value of each for every time."
    ))
  }
}

#' Check for positions in a series, and return them as sorted integers
#' @param x Any object: whole numbers, or a logical vector of length `n`.
#' @param n Integer: the series' length.
#' @param arg String: the argument's name.
#' @noRd
check_positions <- function(x, n, arg = deparse(substitute(x))) {
  if (is.logical(x) && length(x) == n && !anyNA(x)) {
    return(which(x))
  }
  if (!is.numeric(x) || !all(x %in% seq_len(n))) {
    reject_argument(x, arg, paste("positions from 1 to", n))
  }
  sort(unique(as.integer(x)))
}

#' Print a heading, a table and notes
#' @inheritParams new_estimate
#' @param digits Number of significant digits.
#' @noRd
print_report <- function(title, table, notes, digits) {
  check_number(digits, lower = 1, upper = 22, whole = TRUE)
  table <- Filter(function(column) !all(is.na(column)), table)
  numbers <- vapply(table, is.numeric, logical(1))
  table[numbers] <- lapply(table[numbers], function(column) {
    vapply(column, format, "", digits = digits, big.mark = ",", scientific = 4)
  })
  writeLines(c(strwrap(title), ""))
  if (length(table) > 0) print(table, row.names = FALSE)
  if (length(notes) > 0) writeLines(c("", strwrap(notes)))
}

#' @rdname estimate-methods
#' @export
print.sir_estimate <- function(x, digits = 4, ...) {
  warn_unused(...)
  print_report(attr(x, "title"), attr(x, "table"), attr(x, "notes"), digits)
  invisible(x)
}

#' @rdname estimate-methods
#' @export
tidy.sir_estimate <- function(x, ...,
                              conf.int = TRUE, # nolint: object_name_linter.
                              conf.level = NULL) { # nolint: object_name_linter.
  warn_unused(...)
  table <- attr(x, "table")
  if (!is.null(conf.level)) {
    table <- table_at_level(x, check_fraction(conf.level))
  }
  keep_intervals(table, conf.int)
}

#' An estimator's table, with its intervals at another level
#' @inheritParams estimate-methods
#' @param level Number.
#' @noRd
table_at_level <- function(x, level) {
  estimate <- stats::coef(x)
  if (!is.null(attr(x, "errors"))) {
    return(vanwyk_table(estimate, attr(x, "errors"), 1 - level))
  }
  if (is.null(attr(x, "sd"))) {
    refuse_level("This result has none, or needs making again with `alpha`.")
  }
  term_table(estimate, stats::qnorm((1 + level) / 2) * attr(x, "sd"))
}

#' @rdname estimate-methods
#' @export
coef.sir_estimate <- function(object, ...) {
  warn_unused(...)
  table <- attr(object, "table")
  stats::setNames(table$estimate, table$term)
}

#' @rdname estimate-methods
#' @export
confint.sir_estimate <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  if (all(is.na(attr(object, "table")$conf.low))) {
    sir_abort("argument", c(
      "This estimate has no intervals.", i = "{.fn fit_sir} gives them."
    ))
  }
  table <- table_at_level(object, check_fraction(level))
  parm <- check_terms(chosen_terms(parm, table$term), table$term, "parm")
  ends <- as.matrix(table[c("conf.low", "conf.high")])
  rownames(ends) <- table$term
  label_ends(ends[parm, , drop = FALSE], level)
}

#' The terms that `confint()` is asked for
#' @param parm Any object, or missing: the argument of `confint()`.
#' @param usual Character vector: the default terms, which positions refer to.
#' @noRd
chosen_terms <- function(parm, usual) {
  if (missing(parm)) usual else if (is.numeric(parm)) usual[parm] else parm
}

#' @rdname estimate-methods
#' @export
plot.sir_estimate <- function(x, ...) {
  draw(x, ...)
}
