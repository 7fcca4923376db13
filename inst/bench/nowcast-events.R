# How often nowcasts cover the final counts when reporting goes wrong in each of
# the ways in nowcast-design.R. The figures stand in the vignette "nowcasts". It
# takes about a minute, and fails if a 90% interval covers under 85%.
#
#   Rscript inst/bench/nowcast-events.R
#
# The model's constants were chosen on draws of the same events from other
# seeds.

library(sirpars)
design <- new.env()
source(system.file("bench", "nowcast-design.R", package = "sirpars"), design)

one_run <- function(event) {
  truth <- design$simulate_event(event)
  quantiles <- function(...) {
    matrix(nowcast_cases(truth$cases, ..., c(0.05, 0.5, 0.95))$predicted, 3)
  }
  days <- quantiles(last = 7)
  week <- quantiles(last = 1, period = 7)
  final <- utils::tail(truth$final, 7)
  error <- function(x) mean(abs(log1p(x) - log1p(final)))
  c(
    days = mean(final >= days[1, ] & final <= days[3, ]),
    week = sum(final) >= week[1] && sum(final) <= week[3],
    error = error(days[2, ]),
    as_reported = error(utils::tail(truth$cases$count, 7))
  )
}

set.seed(4)
results <- t(vapply(names(design$reporting_events), function(event) {
  rowMeans(replicate(200, one_run(event)))
}, numeric(4)))
print(results, digits = 2)
stopifnot(results[, c("days", "week")] >= 0.85)
