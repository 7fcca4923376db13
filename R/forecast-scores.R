# Scores of a backtest, and the methods that show them.

# The levels that the scores need.
scored_levels <- c(0.05, 0.25, 0.5, 0.75, 0.95)

#' The scores of quantile forecasts
#' @param observed Numeric vector.
#' @param predicted Matrix: a row for each observation, a column for each level.
#' @param levels Numeric vector that includes `scored_levels`.
#' @noRd
score_quantiles <- function(observed, predicted, levels) {
  at <- function(level) predicted[, match(level, levels)]
  miss <- observed - predicted
  loss <- miss * (levels[col(miss)] - (miss < 0))
  ae <- abs(observed - at(0.5))
  data.frame(
    median = at(0.5),
    wis = if (is_symmetric(levels)) 2 * rowMeans(loss) else NA_real_,
    ae = ae,
    mape = 100 * ae / replace(observed, observed == 0, NA),
    log_ae = abs(log1p(observed) - log1p(at(0.5))),
    coverage_50 = observed >= at(0.25) & observed <= at(0.75),
    coverage_90 = observed >= at(0.05) & observed <= at(0.95)
  )
}

#' Do the levels pair up into central intervals?
#' @param levels Numeric vector of sorted probabilities.
#' @noRd
is_symmetric <- function(levels) {
  all(abs(levels + rev(levels) - 1) < 1e-9)
}

#' @rdname backtest
#' @param x,object A backtest.
#' @export
tidy.sir_backtest <- function(x, ...) {
  check_no_dots(...)
  wide <- widen_quantiles(x)
  scores <- score_quantiles(wide$keys$observed, wide$predicted, wide$levels)
  cbind(wide$keys, scores)
}

#' @rdname backtest
#' @param by Character vector: any of `"horizon"`, `"origin"` and `"group"`, or
#'   `NULL` for one row for each model.
#' @export
summary.sir_backtest <- function(object, by = "horizon", ...) {
  check_no_dots(...)
  choices <- intersect(c("horizon", "origin", "group"), names(object))
  by <- unique(vapply(as.list(by), check_choice, "", choices, arg = "by"))
  scores <- tidy(object)
  models <- intersect(
    c(setdiff(scores$model, baseline_models), rev(baseline_models)),
    scores$model
  )
  rank <- match(scores$model, models)
  scores <- scores[do.call(order, c(unname(scores[by]), list(rank))), ]
  cell <- data.table::rleidv(scores, c(by, "model"))
  out <- cbind(scores[!duplicated(cell), c(by, "model"), drop = FALSE],
               mean_scores(scores, cell))
  # Every cell has a row for each model, and no change comes last.
  reference <- rep(which(out$model == "no change"), each = length(models))
  out$relative_wis <- score_ratio(out$wis, out$wis[reference])
  out$relative_log_ae <- score_ratio(out$log_ae, out$log_ae[reference])
  rownames(out) <- NULL
  out
}

#' The number of forecasts in each cell, and their mean scores
#' @param scores Data frame from `tidy()`.
#' @param cell Integer vector: each row's cell, counting from 1.
#' @noRd
mean_scores <- function(scores, cell) {
  names <- c("wis", "ae", "mape", "log_ae", "coverage_50", "coverage_90")
  values <- as.matrix(scores[names])
  sums <- rowsum(values, cell, na.rm = TRUE)
  known <- rowsum(1 - is.na(values), cell)
  data.frame(n = tabulate(cell), score_ratio(sums, known))
}

#' A ratio that is missing where the divisor is zero
#' @param x,y Numeric vectors or matrices.
#' @noRd
score_ratio <- function(x, y) {
  x / replace(y, y == 0, NA)
}

#' @export
print.sir_backtest <- function(x, ...) {
  if (!identical(setdiff(names(x), "group"), backtest_columns) ||
        !is_whole_table(x)) {
    return(NextMethod())
  }
  origins <- data.table::uniqueN(x[intersect(c("group", "origin"), names(x))])
  cat(sprintf(
    "Backtest of %s%s, from %d %s\n\n",
    if (all(x$horizon <= 0)) "nowcasts of " else "", forecast_noun(x),
    origins, ngettext(origins, "origin", "origins")
  ))
  by <- if (length(unique(x$horizon)) <= 4) "horizon"
  print_rows(format_scores(summary(x, by = by)), row.names = FALSE, ...)
  cat("\nRelative scores are ratios to those of no change; lower is better.\n")
  if (!is_symmetric(unique(x$quantile_level))) {
    cat("There is no WIS, since the levels are not symmetric about 0.5.\n")
  }
  if (is.null(by)) cat("summary() has the scores at each horizon.\n")
  if (isTRUE(attr(x, "left_out") > 0)) {
    cat(cli::pluralize(
      "Left out {attr(x, 'left_out')} forecast{?s} with too few earlier ",
      "reports, or no total to score against."
    ), "\n", sep = "")
  }
  invisible(x)
}

#' Mean scores as text, narrow enough for a console
#' @param scores Data frame from `summary()`.
#' @noRd
format_scores <- function(scores) {
  percent <- function(x) ifelse(is.na(x), "NA", sprintf("%.0f%%", x))
  cbind(
    scores[intersect(c("horizon", "model"), names(scores))],
    WIS = format_count(signif(scores$wis, 3)),
    AE = format_count(signif(scores$ae, 3)),
    MAPE = percent(scores$mape),
    "rel. WIS" = sprintf("%.2f", scores$relative_wis),
    "rel. log AE" = sprintf("%.2f", scores$relative_log_ae),
    "in 50%" = percent(100 * scores$coverage_50),
    "in 90%" = percent(100 * scores$coverage_90)
  )
}

#' @export
`[.sir_backtest` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @export
as.data.frame.sir_backtest <- function(x, ...) {
  as.data.frame(bare_table(x), ...)
}
