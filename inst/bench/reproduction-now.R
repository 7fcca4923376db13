# R on the last day against the same model's estimate four weeks later, on real
# series cut at regular dates, beside version 0.2.0; and forecasts from those
# fits beside forecasts from their cases. It uses the places that played no part
# in choosing a constant, or with "tuning" the others. It takes two minutes, and
# fails if a target is missed.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/reproduction-now.R library [tuning]

library(sirpars)
script <- "inst/bench/reproduction-cuts.R"
study <- new.env()
source(script, study)
arguments <- commandArgs(TRUE)
cuts <- study$cut_places(study$read_places(), "tuning" %in% arguments)

estimates <- vapply(cuts, study$estimate_cut, numeric(3))
released <- callr::r(function(path, script, cuts) {
  library(sirpars, lib.loc = path)
  study <- new.env()
  source(script, study)
  vapply(cuts, study$estimate_cut, numeric(3))
}, list(arguments[1], script, cuts))

places <- vapply(cuts, `[[`, "", "place")
regional <- grepl("^(US|Canada|Australia|Norway) |_CASE_COUNT$", places)
table <- rbind(
  all = study$score_cuts(estimates), release = study$score_cuts(released),
  regions = study$score_cuts(estimates[, regional]),
  "regions, release" = study$score_cuts(released[, regional])
)
print(round(table, 3))

# A smoother hindsight would flatter the error, so also take the release's.
against_release <- mean(abs(estimates["now", ] - released["hindsight", ]))
errors <- c(own = table[["all", "error"]], release = against_release)
cat("Error over the release's, against each version's hindsight:\n")
print(round(errors / table[["release", "error"]], 3))

far <- abs(estimates["now", ] - estimates["hindsight", ]) > log(3)
print(data.frame(
  place = places, date = do.call(c, lapply(cuts, `[[`, "date")),
  round(exp(t(estimates[c("now", "hindsight"), ])), 2)
)[far, ])

#' The errors in the log of the second week's total, from a fit and its cases
#' @param cut List from `cut_place()`.
forecast_errors <- function(cut) {
  fit <- study$fit_counts(cut$then)
  week <- as.numeric(cut$later$time - cut$date) %in% 8:14
  total <- max(sum(cut$later$count[week]), 0)
  vapply(list(fit = fit, cases = fit$data), function(source) {
    forecast <- suppressWarnings(suppressMessages(
      forecast_cases(source, 2, 7, quantile_levels = 0.5)
    ))
    abs(log1p(forecast$predicted[2]) - log1p(total))
  }, 0)
}
forecasts <- rowMeans(
  vapply(cuts[seq(1, length(cuts), 8)], forecast_errors, numeric(2))
)
cat("Error of forecasts two weeks ahead:\n")
print(round(forecasts, 3))

all <- as.list(table["all", ])
stopifnot(
  all$error <= 0.8 * table[["release", "error"]], all$reversed <= 0.035,
  all$claimed >= 0.1, abs(all$slope - 1) <= 0.15,
  all$band <= table[["release", "band"]],
  forecasts[["fit"]] <= 1.03 * forecasts[["cases"]], all$threefold == 0
)
