# R(t) from smooth fits beside EpiEstim's, and EpiLPS's if it is installed, on
# epidemics whose R(t) is known; and their times. It takes minutes, and fails
# if a target is missed. The constants were chosen on other draws (seeds 101 to
# 110). Given the library of version 0.2.0, it compares with that too.
#
#   Rscript inst/bench/reproduction.R [library]

library(sirpars)
design <- new.env()
source("inst/bench/renewal-design.R", design)
draw_epidemics <- design$draw_epidemics

#' A peer's band, moved back to the days that it describes
#' @param columns List: the estimate, lower and upper ends by day of report.
#' @param days Number: how far.
shift_back <- function(columns, days) {
  shifted <- lapply(columns, function(x) x[seq_along(x) + round(days)])
  stats::setNames(shifted, c("estimate", "conf.low", "conf.high"))
}

mean_delay <- function(epidemic) sum(epidemic$delay * 0:39)

# Each is given the true distributions. The peers are shifted by the mean delay,
# and EpiEstim also to the middle of its week.
methods <- list(
  sirpars = function(epidemic) {
    fit <- fit_sir(
      epidemic$y, changes = "smooth", delay = epidemic$delay,
      generation_time = c(0, epidemic$generation)
    )
    predict(fit, "reproduction", interval = "confidence")
  },
  EpiEstim = function(epidemic) {
    config <- EpiEstim::make_config(si_distr = c(0, epidemic$generation))
    r <- EpiEstim::estimate_R(epidemic$y, "non_parametric_si", config = config)
    ends <- r$R[c("Median(R)", "Quantile.0.025(R)", "Quantile.0.975(R)")]
    ends <- lapply(ends, function(x) c(rep(NA, 7), x))
    shift_back(ends, mean_delay(epidemic) + 3)
  },
  EpiLPS = function(epidemic) {
    r <- EpiLPS::estimR(epidemic$y, epidemic$generation)$RLPS
    shift_back(r[c("R", "Rq0.025", "Rq0.975")], mean_delay(epidemic))
  }
)
if (!requireNamespace("EpiLPS", quietly = TRUE)) methods$EpiLPS <- NULL

#' A method's band for each epidemic, and its milliseconds for one
#' @param method Function from an epidemic to a band.
#' @param epidemics List from `draw_epidemics()`.
run <- function(method, epidemics) {
  suppressWarnings(suppressMessages({
    method(epidemics[[1]])
    seconds <- system.time(bands <- lapply(epidemics, method))[["user.self"]]
  }))
  list(bands = bands, ms = 1000 * seconds / length(epidemics))
}

#' A method's mean scores, its least coverage of any course, and its time
#' @inheritParams run
#' @param result List from `run()`.
judge <- function(method, epidemics, result = run(method, epidemics)) {
  scores <- t(mapply(design$score_band, result$bands, epidemics))
  course <- vapply(epidemics, `[[`, "", "course")
  c(
    colMeans(scores), least = min(tapply(scores[, "covered"], course, mean)),
    ms = result$ms
  )
}

epidemics <- draw_epidemics(40, seed = 1)
main <- t(sapply(methods, judge, epidemics))
print(signif(main, 3))
ratios <- main["sirpars", ] / apply(main[-1, , drop = FALSE], 2, min)
cat(sprintf(
  "Of the better peer: error %.2f, score %.2f\n", ratios[["error"]],
  ratios[["score"]]
))

# The whole call as people make it, in turns with EpiEstim's.
from_table <- function(epidemic) {
  fit <- fit_rt(epidemic$table, c(mean = 5, sd = 2.5), c(mean = 7, sd = 3))
  predict(fit, "reproduction", interval = "confidence")
}
tabled <- lapply(epidemics[1:150], function(epidemic) {
  table <- data.frame(date = as.Date("2024-01-01") + 0:99, cases = epidemic$y)
  c(epidemic, list(table = table))
})
speed <- function() {
  times <- vapply(split(tabled, rep(1:5, each = 30)), function(some) {
    c(run(methods$EpiEstim, some)$ms, run(from_table, rep(some, 3))$ms)
  }, numeric(2))
  sum(times[1, ]) / sum(times[2, ])
}
speeds <- c(widest = speed())
invisible(sirpars:::cpp_limit_lanes(2L))
speeds[["baseline"]] <- speed()
invisible(sirpars:::cpp_limit_lanes(8L))
cat("Speed over EpiEstim from a data frame, by the vectors that are used:\n")
print(round(speeds, 1))

release <- commandArgs(TRUE)[1]
if (!is.na(release)) {
  before <- judge(NULL, epidemics, callr::r(function(path, run, ...) {
    library(sirpars, lib.loc = path)
    run(...)
  }, list(release, run, methods$sirpars, epidemics)))
  change <- main["sirpars", ] / before
  print(signif(rbind(release = before, change), 3))
}

#' An epidemic with a quarter of its reports missing
#' @param epidemic List from `draw_epidemic()`.
with_gaps <- function(epidemic) {
  epidemic$y[sample(2:99, 25)] <- NA
  epidemic
}

# None of these settings played a part in choosing a constant.
others <- list(
  "generation 2.5 days" = draw_epidemics(12, 2, generation = c(2.5, 1.2)),
  "generation 9 days" = draw_epidemics(12, 3, generation = c(9, 5)),
  "delay 10 days, sd 7" = draw_epidemics(12, 4, delay = c(10, 7)),
  "lockdowns over 2 weeks" = draw_epidemics(12, 5, ramp = 14),
  "peaks of 30 to 100" = draw_epidemics(12, 6, peak = c(30, 100)),
  "a quarter missing" = lapply(draw_epidemics(12, 7), with_gaps)
)
others <- t(sapply(others, judge, method = methods$sirpars))
print(signif(others[, 1:4], 3))

stopifnot(
  ratios[["error"]] <= 0.75, ratios[["score"]] <= 0.62, speeds[["widest"]] >= 4,
  main["sirpars", "covered"] >= 0.92, main["sirpars", "covered"] <= 0.97,
  main["sirpars", "least"] >= 0.85, others[, "covered"] >= 0.92,
  others[, "least"] >= 0.85
)
if (!is.na(release)) {
  stopifnot(change[c("error", "score")] <= 1.05, change[["ms"]] <= 1)
}
