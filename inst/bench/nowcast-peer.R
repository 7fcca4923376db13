# nowcast_cases() beside the package baselinenowcast, on the daily triangle of
# German COVID-19 hospital admissions that it carries (Robert Koch Institute);
# and the cost of a long line list. The figures stand in the vignette
# "nowcasts". It takes about two minutes, and fails if we score worse or take
# longer, or if ten times the rows cost over twelve times as much.
#
#   Rscript inst/bench/nowcast-peer.R
#
# Both start from the same data frame, with default arguments. The score is the
# mean weighted interval score of the last 14 days of an age group. The
# model's constants were chosen on dates up to 19 August 2021.

library(sirpars)

levels <- c(0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
triangle <- as.data.frame(baselinenowcast::germany_covid19_hosp)
triangle <- triangle[c("reference_date", "report_date", "age_group", "count")]

# Each gives the quantiles of one age group's last 14 days, in 14 rows.
methods <- list(
  sirpars = function(known) {
    nowcast <- nowcast_cases(
      known, 14, time = "reference_date", as_of = "report_date", count = "count"
    )
    matrix(nowcast$predicted, 14, byrow = TRUE)
  },
  baselinenowcast = function(known) {
    draws <- baselinenowcast::baselinenowcast(
      baselinenowcast::as_reporting_triangle(known)
    )
    draws <- draws[draws$reference_date > max(known$reference_date) - 14, ]
    days <- split(draws$pred_count, draws$reference_date)
    t(vapply(days, stats::quantile, levels, levels))
  }
)

score_date <- function(date, group) {
  own <- triangle[triangle$age_group == group, names(triangle) != "age_group"]
  final <- rowsum(own$count, own$reference_date)[format(date - 13:0), ]
  vapply(methods, function(method) {
    time <- system.time(gcFirst = FALSE, {
      predicted <- suppressMessages(method(own[own$report_date <= date, ]))
    })
    score <- function(miss) 2 * mean(miss * (levels[col(miss)] - (miss < 0)))
    c(
      in_cases = score(final - predicted),
      log_scale = score(log1p(final) - log1p(predicted)),
      in90 = mean(final >= predicted[, 2] & final <= predicted[, 8]),
      seconds = time[["user.self"]]
    )
  }, numeric(4))
}

# The processor time and the most memory that R adds, from a line list's rows.
cost <- function(rows) {
  onset <- as.Date("2024-01-01") + sample(200, rows, replace = TRUE)
  report <- onset + stats::rnbinom(rows, mu = 5, size = 2)
  list <- data.frame(onset, report)[report <= max(onset), ]
  before <- sum(gc(reset = TRUE)[, 2])
  time <- system.time(suppressMessages(
    nowcast_cases(list, 14, time = "onset", as_of = "report")
  ))
  c(seconds = time[["user.self"]], megabytes = sum(gc()[, 6]) - before)
}

set.seed(1)
# The peer takes seconds for each, so every age group has two dates of its own.
cuts <- data.frame(
  date = as.Date("2021-08-30") + 4 * 0:13, group = unique(triangle$age_group)
)
scores <- Reduce(`+`, Map(score_date, cuts$date, cuts$group)) / nrow(cuts)
print(cbind(scores, ratio = scores[, 1] / scores[, 2]), digits = 3)
costs <- vapply(c("200,000" = 2e5, "2,000,000" = 2e6), cost, numeric(2))
print(cbind(costs, ratio = costs[, 2] / costs[, 1]), digits = 3)
stopifnot(scores[-3, 1] <= scores[-3, 2], costs[, 2] <= 12 * costs[, 1])
