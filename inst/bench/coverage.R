# The coverage of fit_sir()'s default intervals. It takes about five minutes on
# two cores, fails if a target is missed, and writes the table that
# vignette("trust") shows.
#
#   Rscript inst/bench/coverage.R inst/bench/coverage.csv

library(sirpars)
source(system.file("bench", "coverage-design.R", package = "sirpars"))

# Waves of other speeds and sizes, as a check that nothing rests on the first.
other_waves <- data.frame(
  r0 = c(1.6, 3, 2.5), gamma = c(1 / 3, 0.1, 0.125),
  population = c(1e6, 2e4, 5e3), first = c(100, 20, 25)
)
early <- subset(coverage_cells(), period == 1 & end == "peak")
cells <- rbind(
  data.frame(study = "main", coverage_cells()),
  data.frame(study = "other", coverage_cells(other_waves)),
  data.frame(study = "early", transform(early, end = "early"))
)

results <- do.call(rbind, lapply(seq_len(nrow(cells)), function(row) {
  set.seed(row)
  run_cell(cells[row, ], runs = 500)
}))
numbers <- vapply(results, is.double, NA)
results[numbers] <- signif(results[numbers], 3)
file <- commandArgs(trailingOnly = TRUE)
if (length(file) > 0) utils::write.csv(results, file, row.names = FALSE)

studies <- split(results, results$study)
summarise <- function(cells) {
  known <- cells[cells$R0.identified >= 0.5, ]
  whole <- known[known$end == "whole", ]
  c(
    least = min(cells$R0.coverage, cells$gamma.coverage),
    mean = mean(c(known$R0.coverage, known$gamma.coverage)),
    median_width = stats::median(c(whole$R0.width, whole$gamma.width)),
    most_width = max(whole$R0.width, whole$gamma.width)
  )
}
print(signif(sapply(studies[c("main", "other")], summarise), 3))

main <- studies$main
clean <- subset(main, r0 == 2 & end == "whole" & noise == "poisson")
stopifnot(
  results$failed == 0,
  summarise(main)[["least"]] >= 0.9,
  abs(summarise(main)[["mean"]] - 0.95) <= 0.02,
  studies$early$R0.identified <= 0.05,
  clean$R0.identified >= 0.95
)
