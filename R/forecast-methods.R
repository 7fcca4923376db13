# Printing and reshaping tables of quantiles.

#' @export
print.sir_forecast <- function(x, ...) {
  if (!is_whole_forecast(x)) {
    return(NextMethod())
  }
  cat(sprintf("Forecast of new cases %s\n", period_words(x)))
  baseline <- attr(x, "baseline")
  if (is.null(baseline)) {
    print_quantiles(x, ...)
    return(invisible(x))
  }
  cat("\n", describe_scenario(attr(x, "scenario")), ":\n", sep = "")
  print_quantiles(x, ...)
  cat("\nWithout that change:\n")
  print_quantiles(baseline, ...)
  invisible(x)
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

#' A scenario, in words
#' @param scenario List with `from` and `transmission`.
#' @noRd
describe_scenario <- function(scenario) {
  from <- format_times(scenario$from)
  changes <- paste(signif(scenario$transmission, 3), "from", from)
  paste("If transmission is multiplied by", paste(changes, collapse = ", by "))
}

#' Print the first rows of a forecast's main quantiles
#' @inheritParams is_whole_forecast
#' @param ... Arguments of `print.data.frame()`.
#' @noRd
print_quantiles <- function(x, ...) {
  table <- forecast_quantiles(x)
  shown <- utils::head(table, 30)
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
  as.data.frame(x)[...]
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
  identical(setdiff(names(x), "group"), columns) && is_whole_table(x)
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
  keys <- x[x$quantile_level == levels[1], others]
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
  cbind(wide$keys, text)
}
