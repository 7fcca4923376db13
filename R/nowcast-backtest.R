# Nowcasts from each past release, set beside what the counts came to.

#' Check that a backtest of nowcasts has none of a forecast's arguments
#' @param horizon,pool,series Logicals: was each given?
#' @noRd
check_nowcast_alone <- function(horizon, pool, series) {
  given <- c("horizon", "pool", "series")[c(horizon, pool, series)]
  if (length(given) > 0) {
    sir_abort("argument", c(
      "{.arg last} scores nowcasts, and {.arg {given}} {?is/are} for
       forecasts.",
      i = "Score the two in separate calls."
    ))
  }
}

#' A cases object with the versions from which nowcasts can be scored
#' @inheritParams backtest
#' @noRd
versioned_input <- function(data, ...) {
  cases <- cases_of(data, ...)
  if (is.null(attr(cases, "versions"))) {
    sir_abort("data", c(
      "Nowcasts are scored from the counts as they stood at each release.",
      i = "Name the column of report dates with {.arg as_of}."
    ))
  }
  cases
}

#' Nowcast from each origin, and set the nowcasts beside the latest counts
#' @param cases A cases object with versions.
#' @param cuts Data frame from `find_cuts()`.
#' @param plan List from `nowcast_plan()`, with `forecasters`.
#' @noRd
backtest_nowcasts <- function(cases, cuts, plan) {
  latest <- nowcast_rows(cases, replace(plan, "rows", 1))
  final <- latest$count + latest$allotted
  final[is_unfinished(latest)] <- NA
  progress <- cli::cli_progress_along(cuts$origin, "Backtesting")
  tables <- lapply(progress, function(i) {
    view <- list(
      cases = cases_as_of(cases, cuts$origin[i]), origin = cuts$origin[i]
    )
    # With one release nothing is known of the delays.
    if (length(attr(view$cases, "versions")$releases) < 2 ||
          max(diff(group_bounds(view$cases)), 0) < plan$rows) {
      return(NULL)
    }
    rows <- nowcast_rows(view$cases, plan)
    rows$final <- final[match_reports(rows, cases)]
    table <- nowcasts_at_origin(view, rows, plan)
    table[group_labels(table) %in% cuts$groups[[i]], ]
  })
  table <- sort_backtest(data.table::rbindlist(tables), unique(latest$group))
  new_backtest(table, sum(lengths(cuts$groups)), plan)
}

#' The nowcasts of all models from one origin
#' @param view List of the `cases` as they stood, and the `origin`.
#' @param rows Data frame from `nowcast_rows()`, with each count's `final` one.
#' @inheritParams backtest_nowcasts
#' @noRd
nowcasts_at_origin <- function(view, rows, plan) {
  wanted <- rows$horizon > -plan$last
  totals <- period_sums(rows[wanted, ])
  levels <- length(plan$levels)
  so_far <- pmax(totals$count, 0, na.rm = TRUE)
  quantiles <- list(
    sir = nowcast_quantiles(rows, wanted, plan),
    "no change" = matrix(so_far, length(so_far), levels)
  )
  table <- long_quantiles(totals, quantiles$sir, plan$levels)
  for (name in names(plan$forecasters)) {
    quantiles[[name]] <- forecaster_quantiles(name, view, table, plan)
  }
  final <- rowsum(rows$final[wanted], period_ids(rows[wanted, ]))
  do.call(rbind, lapply(names(quantiles), function(model) {
    cbind(
      model, origin = view$origin,
      long_quantiles(totals, quantiles[[model]], plan$levels),
      observed = rep(final, each = levels)
    )
  }))
}
