# Models by age: how often three strata are recovered with no starts, and the
# time that sixteen strata of SEIR take beside one. The series come from
# deSolve. The figures stand in vignette("models").
#
#   Rscript inst/bench/flows-strata.R [series of each kind] [seed]
#
# The code was written with seed 1 in view, and the figures are for seed 2. It
# fails unless 95% are recovered, and sixteen strata take at most 30 times as
# long.

library(sirpars)
study <- new.env()
source(
  system.file("bench", "flows-strata-design.R", package = "sirpars"), study
)
arguments <- as.integer(commandArgs(TRUE))
runs <- c(arguments, 50)[1]
set.seed(c(arguments[-1], 2)[1])

recovered <- vapply(c(common = FALSE, by_stratum = TRUE), function(differs) {
  rowMeans(replicate(runs, study$recover_three(differs)))
}, numeric(3))
cat("Three strata, with transmission common or by stratum\n")
print(recovered)

#' The processor seconds of a whole call, with its intervals
#' @param strata Whole number.
seconds <- function(strata) {
  ages <- study$random_ages(strata, latent = TRUE)
  data <- study$draw_reports(ages, study$draw_truth(ages))
  repeats <- if (strata == 1) 5 else 1
  used <- system.time(for (k in seq_len(repeats)) study$fit_ages(ages, data))
  used[["user.self"]] / repeats
}

times <- replicate(10, c(one = seconds(1), sixteen = seconds(16)))
ratio <- sum(times["sixteen", ]) / sum(times["one", ])
cat("\nMean seconds for SEIR with four free parameters\n")
print(round(c(rowMeans(times), ratio = ratio), 3))
if (any(recovered[c("reached", "within_tenth"), ] < 0.95) || ratio > 30) {
  quit(status = 1)
}
