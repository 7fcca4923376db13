# How often the rules for days with no report fire: on honest series, where they
# should not, and on series with unreported days.
#
#   Rscript inst/bench/faults.R

library(sirpars)
set.seed(1)

day <- 1:120
wave <- 1 / cosh((day - 60) / 12)^2
weekday_effects <- list(
  none = 1, usual = c(1.3, 1.2, 1.15, 1.1, 1.05, 0.7, 0.5),
  strong = c(1.9, 1.4, 1.2, 1.1, 1, 0.3, 0.1)
)

# The percentage of simulated series in which any rule fires.
repaired <- function(mean, size, spoil = identity, series = 500) {
  counts <- replicate(series, spoil(rnbinom(length(day), size, mu = mean)))
  table <- data.frame(time = day, count = c(counts), id = c(col(counts)))
  cases <- as_cases(table, "time", "count", "id", "incidence")
  observed <- sirpars:::observe_cases(cases)
  100 * mean(!vapply(observed, function(x) is.null(x$repairs), NA))
}

# Moves the cases of some days to the next report.
hold_back <- function(days, written) {
  function(y) {
    for (i in setdiff(days, length(y))) {
      y[i + 0:1] <- c(written, y[i] + y[i + 1])
    }
    y
  }
}

honest <- expand.grid(
  peak = c(1, 5, 20, 100, 1e3, 1e5), size = c(0.1, 0.3, 1, 3, 10, 1e9),
  weekdays = names(weekday_effects), missing = c(0, 0.2)
)
honest$rate <- unlist(.mapply(function(peak, size, weekdays, missing) {
  effects <- rep_len(weekday_effects[[weekdays]], length(day))
  repaired(peak * wave * effects, size, function(y) {
    replace(y, runif(length(y)) < missing, NA)
  })
}, honest, NULL))
cat("Honest series repaired (%), by the share of days missing\n")
print(aggregate(rate ~ missing, honest, function(x) {
  c(mean = mean(x), worst = max(x))
}), digits = 2)

faults <- list(
  "weekends as zeros" = hold_back(day[day %% 7 %in% c(6, 0)], 0),
  "weekends as missing" = hold_back(day[day %% 7 %in% c(6, 0)], NA),
  "weekly reports as zeros" = hold_back(day[day %% 7 != 0], 0),
  "one zero at the peak" = hold_back(60, 0),
  "three missing at the peak" = hold_back(60:62, NA)
)
cat("\nFaulty series repaired (%), at size 10, by peak\n")
print(sapply(c("5" = 5, "20" = 20, "100" = 100, "1000" = 1000), function(peak) {
  vapply(faults, function(fault) repaired(peak * wave, 10, fault), numeric(1))
}))
