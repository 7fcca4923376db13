# The share of each recent count that has been reported, from past revisions.
#
# The chain ladder gives the shares of all groups together. Each group's own
# record then moves its share by Buhlmann's credibility, and the scatter of past
# shares beyond binomial chance gives the uncertainty.

# Counts are followed for this many days, or for six periods if that is longer.
max_delay_days <- 56

#' The share reported and the sd of its log, along the rows
#' @param cases A cases object with versions.
#' @noRd
estimate_shares <- function(cases) {
  out <- list(share = rep(1, nrow(cases)), sd = numeric(nrow(cases)))
  if (length(attr(cases, "versions")$releases) < 2) {
    return(out)
  }
  triangle <- without_restatements(reporting_triangle(cases))
  ladder <- chain_ladder(triangle)
  group <- data.table::rleid(group_labels(cases))
  past <- past_shares(triangle, ladder, group)
  for (lag in which(ladder > 0 & lengths(past) > 0)) {
    rows <- which(triangle$lag_now == lag)
    own <- credible_shares(past[[lag]], ladder[lag], max(group))
    out$share[rows] <- own$share[group[rows]]
    out$sd[rows] <- own$sd[group[rows]]
  }
  out$share[which(ladder[triangle$lag_now] == 0)] <- 0
  # Part of what a short period lacks is the days that are still to come.
  whole <- period_lengths(cases, period_ends(cases, cases$time))
  covered <- (case_extra(cases, "days") %||% whole) / whole
  out$share <- out$share / ifelse(out$sd > 0, covered, 1)
  out
}

#' Recent counts as they stood at recent releases
#' @inheritParams estimate_shares
#' @return A list. `row`, `lag` and `count` describe one count at one release,
#'   and `later` is that count `step` lags on, or `NA`. Lag 1 is the age of the
#'   newest count now, and `lags` the oldest followed. `lag_now` and `latest`
#'   are each row's lag and count at the last release.
#' @noRd
reporting_triangle <- function(cases) {
  releases <- attr(cases, "versions")$releases
  gap <- ceiling_median(diff(utils::tail(releases, 27)))
  unit <- min(gap, attr(cases, "period"))
  step <- round(gap / unit)
  reach <- max(max_delay_days, 6 * attr(cases, "period"), 2 * gap)
  lags <- min(ceiling(reach / unit), 120)
  releases <- utils::tail(releases, max(27, ceiling(1.5 * lags / step)))
  lags <- min(lags, ceiling(longest_delay(cases) / unit) + step + 1)
  end <- period_ends(cases, cases$time)
  # The lag of row i at release r is ahead[i] - behind[r].
  ahead <- round((max(end) - end) / unit) + 1
  behind <- round((max(releases) - releases) / unit)
  releases <- releases[!duplicated(behind, fromLast = TRUE)]
  behind <- unique(behind)
  rows <- lapply(behind, function(x) which(ahead > x & ahead <= x + lags))
  row <- unlist(rows)
  release <- rep(seq_along(rows), lengths(rows))
  stood <- version_lookup(cases)
  list(
    row = row, lag = ahead[row] - behind[release], step = step, lags = lags,
    count = stood(row, releases[release]),
    later = stood(row, releases[match(behind - step, behind)][release]),
    lag_now = ahead, latest = stood(seq_along(end), max(releases))
  )
}

#' The most days that any change came after the time of its count
#' @inheritParams estimate_shares
#' @noRd
longest_delay <- function(cases) {
  versions <- attr(cases, "versions")
  reports <- versions$reports
  changed <- reports$as_of > versions$releases[1]
  # A week in progress is younger than its date suggests.
  max((reports$as_of - reports$time)[changed], 0) + attr(cases, "period")
}

#' A function that gives the new cases of some rows at some releases
#' @inheritParams estimate_shares
#' @noRd
version_lookup <- function(cases) {
  versions <- attr(cases, "versions")
  owner <- match_reports(versions$reports, cases)
  size <- length(versions$releases) + 1
  key <- owner * size + match(versions$reports$as_of, versions$releases)
  sorted <- order(key, na.last = NA)
  stood <- function(row, release) {
    wanted <- row * size + match(release, versions$releases)
    at <- c(NA, sorted)[findInterval(wanted, key[sorted]) + 1]
    unseen <- !is.na(wanted) & (is.na(at) | owner[at] != row)
    replace(versions$reports$count[at], unseen, if (versions$zeros) 0 else NA)
  }
  if (attr(cases, "type") != "cumulative") {
    return(stood)
  }
  previous <- replace(seq_len(nrow(cases)) - 1, group_starts(cases), NA)
  function(row, release) stood(row, release) - stood(previous[row], release)
}

#' The triangle, with earlier counts rescaled by any gross restatement
#'
#' A release that restates the whole history, as after a change of definition,
#' says nothing about delays. Its effect on the log development factors comes
#' from one sweep of Tukey's median polish over lags and releases, and is gross
#' by Hampel's rule: beyond 5 scaled median absolute deviations, and 25%.
#' @param triangle List from `reporting_triangle()`.
#' @noRd
without_restatements <- function(triangle) {
  behind <- triangle$lag_now[triangle$row] - triangle$lag
  seen <- which(triangle$count >= 0 & triangle$later >= 0)
  cells <- list(triangle$lag[seen], behind[seen])
  total <- function(x) tapply(x[seen], cells, sum) + 0.5
  factors <- log(total(triangle$later) / total(triangle$count))
  if (NROW(factors) < 5 || NCOL(factors) < 5) {
    return(triangle)
  }
  medians <- function(x, margin) apply(x, margin, stats::median, na.rm = TRUE)
  effects <- medians(factors - medians(factors, 1), 2)
  gross <- abs(effects) > max(5 * stats::mad(effects, 0), log(1.25)) &
    colSums(!is.na(factors)) >= 5
  # More than two, as on every Monday, are a habit of the reporting.
  for (k in if (sum(gross) <= 2) which(gross)) {
    last <- as.double(colnames(factors)[k])
    scale <- function(x, rows) x * exp(effects[[k]] * rows)
    triangle$count <- scale(triangle$count, behind >= last)
    triangle$later <- scale(triangle$later, behind - triangle$step >= last)
  }
  triangle
}

#' The share reported at each lag, by the chain ladder
#'
#' A lag's development factor is the sum of the counts one release later over
#' their sum at that lag. The share is one over the product of later factors.
#' @param triangle List from `reporting_triangle()`.
#' @noRd
chain_ladder <- function(triangle) {
  seen <- which(triangle$count >= 0 & triangle$later >= 0)
  total <- function(x) group_sums(x[seen], triangle$lag[seen], triangle$lags)
  later <- total(triangle$later)
  share <- ifelse(later > 0, total(triangle$count) / later, 1)
  chain <- seq_along(share) %% triangle$step
  stats::ave(share, chain, FUN = function(x) rev(cumprod(rev(x))))
}

#' The sum of each group's values
#' @param x Numeric vector.
#' @param group Vector of whole numbers along `x`.
#' @param groups Whole number: how many groups there are.
#' @noRd
group_sums <- function(x, group, groups) {
  sums <- numeric(groups)
  sums[unique(group)] <- rowsum(as.double(x), group, reorder = FALSE)
  sums
}

#' How far past counts were from the chain ladder's share of their latest value
#' @inheritParams chain_ladder
#' @param ladder Numeric vector from `chain_ladder()`.
#' @param group Integer vector: the group of each row of the cases.
#' @return A list by lag, of `NULL` or a list of `error` (a log ratio), `chance`
#'   (its binomial variance), `size` (the count expected) and `group`.
#' @noRd
past_shares <- function(triangle, ladder, group) {
  lag <- triangle$lag
  lag_now <- triangle$lag_now[triangle$row]
  share_now <- c(ladder, 1)[pmin(lag_now, triangle$lags + 1)]
  part <- ladder[lag] / share_now
  size <- part * triangle$latest[triangle$row]
  usable <- which(lag_now > lag & size > 0 & size < Inf & triangle$count >= 0)
  # A count that is still growing has not yet shown all of its error.
  mature <- abs(1 - share_now) <= abs(1 - ladder[lag]) / 3 |
    lag_now >= lag + 4 * triangle$step
  by_lag <- split(usable, factor(lag[usable], seq_along(ladder)))
  lapply(by_lag, function(at) {
    if (sum(mature[at]) >= 3) at <- at[mature[at]]
    if (length(at) > 0) {
      list(
        error = log((triangle$count[at] + 0.5) / (size[at] + 0.5)),
        chance = abs(1 - part[at]) / (size[at] + 0.5), size = size[at],
        group = group[triangle$row[at]]
      )
    }
  })
}

#' Each group's share at one lag, and the sd of its log
#' @param past List: one element of the result of `past_shares()`.
#' @param share Number: the chain ladder's share.
#' @param groups Whole number: how many groups there are.
#' @noRd
credible_shares <- function(past, share, groups) {
  # A small count says little about a share; beyond 100 all say as much.
  weight <- past$size / (past$size + 25)
  total <- function(x) group_sums(weight * x, past$group, groups)
  n <- total(1)
  mean <- total(past$error) / pmax(n, 1e-9)
  squares <- total((past$error - mean[past$group])^2)
  # One imagined report, off by half of the log share, steadies a short record.
  prior <- (log(share) / 2)^2
  freedom <- n * (1 - total(weight) / pmax(n, 1e-9)^2)
  within <- (sum(squares) + prior) / (sum(freedom) + 1)
  between <- between_variance(mean, n, within)
  credibility <- between * n / pmax(between * n + within, 1e-12)
  excess <- squares - total(past$chance) * freedom / pmax(n, 1e-9)
  pooled <- (max(sum(excess), 0) + prior) / (sum(freedom) + 1)
  own <- (pmax(excess, 0) + 5 * pooled) / (freedom + 5)
  list(
    share = share * exp(credibility * mean),
    sd = sqrt(own + (1 - credibility) * between + within / max(sum(n), 1))
  )
}

#' The variance of the groups' true means, by Buhlmann and Straub's estimator
#' @param mean,n Numeric vectors: each group's mean error and its weight.
#' @param within Number: the variance of an error of unit weight.
#' @noRd
between_variance <- function(mean, n, within) {
  if (sum(n > 0) < 3) {
    return(0)
  }
  spread <- sum(n * (mean - stats::weighted.mean(mean, n))^2)
  max(spread - (sum(n > 0) - 1) * within, 0) / (sum(n) - sum(n^2) / sum(n))
}
