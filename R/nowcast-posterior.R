# From the model of delay and the trend of the counts to a nowcast's quantiles.

#' All that a nowcast knows of each report
#' @param cases A cases object with versions or shares.
#' @param plan List from `nowcast_plan()`.
#' @return The data frame of `delay_outlook()`, with each report's `row` in the
#'   cases, `time`, `count`, any `group`, its instants `from` and `to`, and the
#'   `horizon` of its period. Reports that fill no whole period are left out.
#' @noRd
nowcast_rows <- function(cases, plan) {
  versions <- attr(cases, "versions")
  estimated <- !is.null(versions) && is.null(versions$complete)
  rows <- if (estimated) delay_outlook(cases) else given_outlook(cases)
  rows$row <- seq_len(nrow(cases))
  rows$group <- cases[["group"]]
  rows$time <- cases$time
  rows$count <- new_counts(cases)
  end <- as.double(period_ends(cases, cases$time))
  days <- period_lengths(cases, end)
  rows$to <- (end - min(end - days)) / plan$day
  rows$from <- rows$to - days / plan$day
  bounds <- group_bounds(cases)
  sizes <- rep(diff(bounds), diff(bounds))
  back <- rep(bounds[-1], diff(bounds)) - rows$row
  rows$horizon <- -(back %/% plan$rows)
  whole <- (1 - rows$horizon) * plan$rows <= sizes
  if (!any(whole)) {
    sir_abort("too_few", c(
      "The data do not fill one {.arg period}.", i = "Give a shorter one."
    ))
  }
  rows[whole, ]
}

#' Shares that the user gave, as the result of `delay_outlook()`
#' @inheritParams nowcast_rows
#' @noRd
given_outlook <- function(cases) {
  share <- (case_extra(cases, "complete") %||% 1) * covered_part(cases)
  data.frame(
    stood = new_counts(cases), ratio = 1 / pmax(share, 1e-6) - 1, falls = 0,
    scale = 0, sd = 0, allotted = 0, dated = 1
  )
}

#' Is a report likely to change by a hundredth or more?
#' @param rows Data frame from `nowcast_rows()`.
#' @noRd
is_unfinished <- function(rows) {
  abs(rows$ratio) + rows$sd >= 0.01
}

#' Which period each report belongs to, counting from 1
#' @inheritParams is_unfinished
#' @noRd
period_ids <- function(rows) {
  data.table::rleidv(rows[intersect(c("group", "horizon"), names(rows))])
}

#' Each period's `time`, `horizon`, `count` so far, and any `group`
#' @inheritParams is_unfinished
#' @noRd
period_sums <- function(rows) {
  id <- period_ids(rows)
  # A period is known by its first date, or by its last time.
  label <- !duplicated(id, fromLast = !inherits(rows$time, "Date"))
  totals <- rows[label, intersect(c("group", "time", "horizon"), names(rows))]
  totals$count <- as.vector(rowsum(rows$count, id))
  totals
}

#' The quantiles of some periods' totals, with a row for each
#' @inheritParams is_unfinished
#' @param wanted Logical vector: the reports to nowcast, which are each group's
#'   last.
#' @inheritParams nowcast_rows
#' @noRd
nowcast_quantiles <- function(rows, wanted, plan) {
  unknown <- is.na(rows$stood) | rows$stood < 0
  rows[unknown, c("stood", "allotted")] <- 0
  rows$ratio[unknown] <- Inf
  rows$case <- stats::ave(rows$stood, group_labels(rows), FUN = function(y) {
    if (any(rows$allotted > 0)) 1 else filter_case(y)
  })
  rows <- cbind(rows[wanted, ], trend_priors(rows, wanted, plan))
  rows$total <- period_ids(rows)
  total <- function(x) as.vector(rowsum(as.double(x), rows$total))
  known <- pmax(rows$stood - rows$allotted, 0)
  rows$stood <- known / rows$case
  rows$dated[rows$ratio > 1e4] <- 0
  rows$stood[rows$dated == 0] <- known[rows$dated == 0] <- 0
  rows$ratio <- pmin(rows$ratio, 1e4)
  # A count can end below what is in only if counts have been seen to fall.
  least <- ifelse(rows$falls > 0, 0, pmax(rows$count, 0, na.rm = TRUE)) - known
  case <- rows$case[!duplicated(rows$total)]
  added <- cpp_remainders(rows, total(least) / case, plan$levels)
  pmax(total(known) + case * added, 0)
}

#' What the filters expected of some reports, from those before each
#' @inheritParams nowcast_quantiles
#' @return A data frame along the wanted reports: the log of the mean, `trend`,
#'   in units of `case`, and its `variance`.
#' @noRd
trend_priors <- function(rows, wanted, plan) {
  rows$share <- ifelse(rows$ratio > 1e4, 0, 1 / (1 + rows$ratio))
  rows$y <- rows$stood / rows$case
  rows$wanted <- wanted
  group <- data.table::rleid(group_labels(rows))
  read <- wanted | rows$share > 0
  inputs <- lapply(split(rows[read, ], group[read]), trend_input)
  run <- vapply(inputs, `[[`, 1, "last") > 0
  days <- plan$spacing / plan$day
  bank <- filter_bank(forecast_constants, plan$day == 1 && days < 7)
  # The population is judged from the earlier reports, which a fast epidemic
  # soon outgrows. One report ahead, it can be taken as without limit.
  bank <- bank[bank$reserve == max(bank$reserve), ]
  bank$reserve <- 1e6
  out <- cpp_trend(
    inputs[run], bank,
    forecast_constants[["memory"]],
    for_spacing(forecast_constants, "temper", days), plan$threads
  )
  # Reports with none before them get a prior that says next to nothing.
  priors <- data.frame(
    trend = log((rows$y + 0.5) / pmax(rows$share, 0.01)), variance = 4
  )
  last <- vapply(inputs[run], `[[`, 1, "last")
  ends <- cumsum(tabulate(group))[as.integer(names(inputs)[run])]
  cells <- cbind(sequence(last), rep(seq_along(last), last))
  priors[sequence(last, ends - last + 1), ] <-
    list(out$mean[cells], out$variance[cells])
  priors[wanted, ]
}

#' One group's reports as a history for `cpp_trend()`
#' @param rows Data frame: the reports that are wanted or can be read.
#' @noRd
trend_input <- function(rows) {
  # The filters start from one report that is not forecast.
  rows <- rows[cumsum(rows$share > 0) > 0, ]
  list(
    from = rows$from, to = rows$to, y = rows$y, now = max(rows$to, 0),
    share = rows$share, share_sd = rows$sd, last = sum(rows$wanted[-1])
  )
}
