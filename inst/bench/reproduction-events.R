# R(t) on simulated epidemics with changes in testing, holidays, a second
# series, doubtful lags and superspreading. It takes a minute, and fails if a
# target is missed. The constants were chosen on other draws (seeds 101 to 110).
#
#   Rscript inst/bench/reproduction-events.R

library(sirpars)
design <- new.env()
source("inst/bench/renewal-design.R", design)

#' The mean scores over some epidemics
#' @param epidemics List.
#' @param ... Arguments of `score_event()`.
judge <- function(epidemics, ...) {
  rowMeans(vapply(epidemics, design$score_event, numeric(5), ...))
}

set.seed(1)
draws <- lapply(list(
  tests = design$draw_testing, positivity = design$draw_positivity,
  holidays = design$draw_holidays, two_series = design$draw_two_series,
  priors = design$draw_doubtful_lags,
  superspreading = design$draw_superspreading
), function(draw) replicate(150, draw(), simplify = FALSE))

told <- t(vapply(draws, judge, numeric(5)))
untold <- rbind(
  "tests left out" = judge(draws$tests, "tests"),
  "holidays left out" = judge(draws$holidays, "holidays"),
  "admissions alone" = judge(lapply(draws$two_series, design$admissions_alone)),
  "priors left out" = judge(draws$priors, "priors")
)
print(round(rbind(told, untold), 3))

starts <- replicate(150, {
  outbreak <- design$draw_slow_weeks()
  fit <- suppressMessages(do.call(fit_rt, outbreak$call))
  coef(fit)[["R_start"]] - outbreak$r[1]
})
cat(sprintf(
  "Weekly counts, generations of 20 days: median error of R_start %.2f\n",
  stats::median(starts)
))

errors <- c("error", "error_now")
stopifnot(
  told[, c("covered", "now")] >= 0.9,
  told["two_series", errors] <= untold["admissions alone", errors],
  abs(stats::median(starts)) <= 0.2
)
