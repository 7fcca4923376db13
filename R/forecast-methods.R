# Printing and reshaping tables of quantiles.

#' @export
print.sir_forecast <- function(x, ...) {
  if (!is_whole_forecast(x)) {
    return(NextMethod())
  }
  cat(forecast_title(x), "\n", sep = "")
  baseline <- attr(x, "baseline")
  if (!is.null(baseline)) {
    cat("\n", describe_scenario(attr(x, "scenario")), ":\n", sep = "")
  }
  print_quantiles(x, ...)
  if (!is.null(baseline)) {
    cat("\nWithout that change:\n")
    print_quantiles(baseline, ...)
  }
  if (!is.null(attr(x, "basis"))) writeLines(c("", strwrap(attr(x, "basis"))))
  invisible(x)
}

#' What a table forecasts, in words
#' @inheritParams is_whole_forecast
#' @noRd
forecast_title <- function(x) {
  kinds <- c("nowcast", "forecast")[c(any(x$horizon <= 0), any(x$horizon > 0))]
  paste(sentence_case(paste(kinds, collapse = " and ")), "of", forecast_noun(x))
}

#' What the values of a forecast or a backtest are, such as "new cases per week"
#' @inheritParams is_whole_table
#' @noRd
forecast_noun <- function(x) {
  if (isTRUE(attr(x, "level"))) {
    return(attr(x, "series") %||% "prevalence")
  }
  paste(attr(x, "series") %||% "new cases", period_words(x))
}

#' Text with its first letter a capital
#' @param text String.
#' @noRd
sentence_case <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

#' The length of a forecast's periods, in words
#' @inheritParams is_whole_table
#' @noRd
period_words <- function(x) {
  calendar <- attr(x, "calendar")
  if (is.null(calendar)) {
    return(per_period(attr(x, "period")))
  }
  paste("per", calendar)
}

#' Print the first rows of a forecast's main quantiles
#' @inheritParams is_whole_forecast
#' @param ... Arguments of `print.data.frame()`.
#' @noRd
print_quantiles <- function(x, ...) {
  table <- forecast_quantiles(x)
  # The newest reports matter most, so it is the oldest that are left out.
  oldest <- -max(30 %/% max(length(unique(table$group)), 1), 1) /
    (1 + any(table$horizon > 0))
  shown <- utils::head(table[table$horizon > oldest, ], 30)
  print_rows(shown, row.names = FALSE, ...)
  if (nrow(table) > nrow(shown)) {
    cat(sprintf(
      "and %d more periods; as.data.frame() has them all.\n",
      nrow(table) - nrow(shown)
    ))
  }
}

#' @export
`[.sir_forecast` <- function(x, ...) {
  part <- as.data.frame(x)[...]
  if (!is_still_forecast(part, x)) {
    return(part)
  }
  key <- function(x) paste(x[["group"]], x$horizon, x$quantile_level)
  baseline <- attr(x, "baseline")
  structure(
    like_forecast(part, x),
    first = first_period(x),
    some_levels = attr(x, "some_levels") %||%
      if (!all(x$quantile_level %in% part$quantile_level)) TRUE,
    baseline = if (!is.null(baseline)) baseline[key(baseline) %in% key(part), ]
  )
}

#' Is a part of a forecast whole periods, or the same levels of several?
#' @param part Any object: the result of subsetting.
#' @inheritParams is_whole_forecast
#' @noRd
is_still_forecast <- function(part, x) {
  if (!is.data.frame(part) || !identical(names(part), names(x))) {
    return(FALSE)
  }
  levels <- unique(part$quantile_level)
  !anyNA(levels) && is_whole_table(like_forecast(part, x)) &&
    (all(x$quantile_level %in% levels) || nrow(part) > length(levels))
}

#' The time of the first period after the data, which a subset remembers
#' @inheritParams is_whole_forecast
#' @noRd
first_period <- function(x) {
  if (!is.null(attr(x, "first"))) {
    return(attr(x, "first"))
  }
  max(x$time[x$horizon == min(max(x$horizon), max(min(x$horizon), 1))])
}

#' A forecast or a backtest without its class and attributes
#' @inheritParams is_whole_table
#' @noRd
bare_table <- function(x) {
  list2DF(lapply(x, identity))
}

#' Is a forecast still as `forecast_cases()` made it?
#' @param x A `sir_forecast`.
#' @noRd
is_whole_forecast <- function(x) {
  columns <- c("time", "horizon", "quantile_level", "predicted")
  identical(setdiff(names(x), "group"), columns) && is_whole_table(x) &&
    is.null(attr(x, "some_levels"))
}

#' Does a table of quantiles have its period, and every level in every forecast?
#' @param x A `sir_forecast` or `sir_backtest`.
#' @noRd
is_whole_table <- function(x) {
  levels <- unique(x$quantile_level)
  !is.null(attr(x, "period")) && length(levels) > 0 &&
    identical(x$quantile_level, rep(levels, nrow(x) %/% length(levels)))
}

#' A long table of quantiles as one row for each forecast
#' @inheritParams is_whole_table
#' @return A list: the `levels`, the matrix `predicted`, and the data frame
#'   `keys` with the other columns.
#' @noRd
widen_quantiles <- function(x) {
  if (!is_whole_table(x)) {
    sir_abort("argument", c(
      "Some of these forecasts' quantiles have been removed or reordered.",
      i = "Use the object as it was returned."
    ))
  }
  levels <- unique(x$quantile_level)
  others <- setdiff(names(x), c("quantile_level", "predicted"))
  keys <- as.data.frame(x)[x$quantile_level == levels[1], others]
  rownames(keys) <- NULL
  predicted <- matrix(x$predicted, ncol = length(levels), byrow = TRUE)
  list(levels = levels, predicted = predicted, keys = keys)
}

#' A forecast's main quantiles, side by side and formatted
#' @inheritParams is_whole_forecast
#' @noRd
forecast_quantiles <- function(x) {
  wide <- widen_quantiles(x)
  shown <- length(wide$levels) <= 5 | wide$levels %in% scored_levels
  if (sum(shown) < 3) shown[] <- TRUE
  values <- wide$predicted[, shown, drop = FALSE]
  text <- format(values, digits = 3, big.mark = ",", scientific = 9)
  colnames(text) <- paste0(100 * wide$levels[shown], "%")
  if (all(x$horizon > 0)) {
    return(cbind(wide$keys, text))
  }
  recent <- attr(x, "recent")
  key <- function(x) paste(x[["group"]], as.double(x$time))
  so_far <- recent$count[match(key(wide$keys), key(recent))]
  reported <- ifelse(is.na(so_far), "", format_count(signif(so_far, 7)))
  cbind(wide$keys, reported, text)
}
