# Applying any estimator to many pieces of data, for windows and for ensembles.

#' Apply an estimator to each piece of data
#'
#' Returns one outcome for each: a list of `result`, and of `error` and
#' `warning`, which are strings or `NA`.
#' @param pieces List: for each piece, the list of its data arguments.
#' @param estimator Function.
#' @param settings List: the estimator's other arguments.
#' @param threads Integer, or `NULL`: for the estimators that run on threads.
#' @noRd
apply_estimator <- function(pieces, estimator, settings, threads) {
  planner <- as_planner(estimator)
  estimator <- planner %||% estimator
  outcomes <- without_repeats(lapply(pieces, function(piece) {
    capture_outcome(do.call("estimator", c(piece, settings), quote = TRUE))
  }))
  if (is.null(planner)) outcomes else run_outcomes(outcomes, threads)
}

#' Evaluate code, and keep its error or its first warning
#' @param code An expression, evaluated here.
#' @noRd
capture_outcome <- function(code) {
  outcome <- list(result = NULL, error = NA_character_, warning = NA_character_)
  keep <- function(condition, field) {
    text <- trimws(cli::ansi_strip(conditionMessage(condition)))
    text <- gsub("\n[ix!\u2139\u2716] ", " ", enc2utf8(text))
    if (is.na(outcome[[field]])) outcome[[field]] <<- gsub("\\s+", " ", text)
  }
  tryCatch(
    withCallingHandlers(
      outcome["result"] <- list(code),
      warning = function(condition) {
        keep(condition, "warning")
        tryInvokeRestart("muffleWarning")
      }
    ),
    error = function(condition) keep(condition, "error")
  )
  outcome
}

#' Check for a function
#' @param estimator Any object.
#' @noRd
check_estimator <- function(estimator) {
  if (!is.function(estimator)) {
    reject_argument(estimator, "estimator", "a function, such as `pars`")
  }
}

#' The outcomes' errors and warnings, with one warning that counts them
#' @param outcomes List from `apply_estimator()`.
#' @param noun String: what a piece is called, in the plural.
#' @noRd
report_problems <- function(outcomes, noun) {
  problems <- data.frame(
    error = vapply(outcomes, `[[`, "", "error"),
    warning = vapply(outcomes, `[[`, "", "warning")
  )
  warn_problems(problems, noun)
  problems
}

#' Give one warning for all the problems, if there are any
#' @inheritParams describe_problems
#' @noRd
warn_problems <- function(problems, noun) {
  summary <- describe_problems(problems, noun)
  if (length(summary) > 0) {
    sir_warn("estimator", "{paste(summary, collapse = ' ')}")
  }
}

#' Sentences that count the problems and quote the first of each kind
#' @param problems Data frame with `error` and `warning`.
#' @inheritParams report_problems
#' @noRd
describe_problems <- function(problems, noun) {
  describe <- function(texts, verb) {
    texts <- texts[!is.na(texts)]
    if (length(texts) > 0) {
      sprintf(
        "%d of %d %s %s. The first: %s",
        length(texts), nrow(problems), noun, verb, texts[1]
      )
    }
  }
  c(describe(problems$error, "failed"), describe(problems$warning, "warned"))
}

#' The outcomes' estimates in one table, with the position of each in `piece`
#'
#' Every piece has a row for every term, so a failure keeps its place.
#' @inheritParams report_problems
#' @noRd
stack_outcomes <- function(outcomes) {
  tables <- lapply(outcomes, function(outcome) {
    if (is.na(outcome$error)) result_table(outcome$result)
  })
  terms <- unique(unlist(lapply(tables, `[[`, "term"))) %||% c("beta", "gamma")
  stacked <- data.frame(
    piece = rep(seq_along(tables), each = length(terms)), term = terms
  )
  for (column in c("estimate", "std.error", "conf.low", "conf.high")) {
    stacked[[column]] <- unlist(lapply(tables, function(table) {
      as.double(table[[column]])[match(terms, table$term)]
    }))
  }
  if (all(is.na(stacked$std.error))) stacked$std.error <- NULL
  stacked
}

#' Any estimator's result as a table with `term` and `estimate`
#' @param result A named numeric vector, an object with a `tidy()` method, or a
#'   list that answers `$estbeta` and its kin.
#' @noRd
result_table <- function(result) {
  if (is.numeric(result) && rlang::is_named(result)) {
    return(term_table(result))
  }
  if (inherits(result, "sir_harris")) {
    # tidy() would also work out what is identified, at many times the cost.
    table <- term_intervals(result)
    return(data.frame(term = rownames(table), table))
  }
  table <- if (has_tidy_method(result)) tidy(result) else result
  if (is.data.frame(table) && all(c("term", "estimate") %in% names(table))) {
    # Of estimates that run over time, the latest use all the data.
    return(table[!duplicated(table$term, fromLast = TRUE), ])
  }
  rate_table(result)
}

#' The table of a list that answers `$estbeta` and its kin
#' @inheritParams result_table
#' @noRd
rate_table <- function(result) {
  if (!is.list(result) || !any(c("estbeta", "estgamma") %in% names(result))) {
    sir_abort("argument", c(
      "{.arg estimator} returned an object of class {.cls {class(result)}}.",
      i = "It must return named numbers, a list with {.field estbeta} and
           {.field estgamma}, or an object with a {.fn tidy} method."
    ))
  }
  pick <- function(prefix) {
    values <- result[paste0(prefix, c("beta", "gamma"))]
    vapply(values, function(x) as.double(x)[1], 0, USE.NAMES = FALSE)
  }
  data.frame(
    term = c("beta", "gamma"), estimate = pick("est"), conf.low = pick("lower"),
    conf.high = pick("upper")
  )
}

#' Does `tidy()` have a method for this object's own classes?
#' @param x Any object.
#' @noRd
has_tidy_method <- function(x) {
  found <- lapply(
    setdiff(oldClass(x), c("data.frame", "list")), utils::getS3method,
    f = "tidy", optional = TRUE, envir = asNamespace("generics")
  )
  any(lengths(found) > 0)
}
