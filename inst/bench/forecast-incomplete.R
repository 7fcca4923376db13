# How often 90% forecast intervals cover when the last five days are incomplete.
# Its figures stand in the vignette "forecasts". It takes about a minute, and
# fails if coverage is below 85% with the shares given or estimated.
#
#   Rscript inst/bench/forecast-incomplete.R
#
# Cases follow a renewal process whose reproduction number wanders, with a
# weekly cycle and negative binomial noise. Each is reported 0 to 5 days late.

library(sirpars)

shares <- c(0.5, 0.7, 0.85, 0.92, 0.97, 1)

simulate_counts <- function(days) {
  log_r <- stats::filter(stats::rnorm(days, 0, 0.03), 0.95, "recursive")
  mean <- rep(10^stats::runif(1, 1.3, 3.3), days + 7)
  for (day in seq_len(days)) {
    mean[day + 7] <- exp(log_r[day]) * sum(mean[day + 0:6] * c(1:4, 3:1) / 16)
  }
  cycle <- rep_len(c(1.3, 1.2, 1.1, 1, 1, 0.8, 0.6), days)
  stats::rnbinom(days, mu = mean[-(1:7)] * cycle, size = 100)
}

# `unsteady` is the sd, on the logit scale, by which all the shares in a day's
# release differ from the usual ones.
simulate_versions <- function(counts, unsteady) {
  speed <- stats::rnorm(length(counts) + 5, 0, unsteady)
  versions <- do.call(rbind, lapply(seq_along(counts), function(day) {
    own <- cummax(stats::plogis(stats::qlogis(shares) + speed[day + 0:5]))
    arrived <- stats::rmultinom(1, counts[day], diff(c(0, own)))
    cbind(time = day, as_of = day + 0:5, count = cumsum(arrived))
  }))
  as.data.frame(versions[versions[, "as_of"] <= length(counts), ])
}

# Whether each of the next two weeks is covered, under each treatment.
one_run <- function(unsteady) {
  counts <- simulate_counts(sample(40:90, 1) + 14)
  known <- utils::head(counts, -14)
  versions <- simulate_versions(known, unsteady)
  read <- function(...) {
    as_cases(
      versions, "time", "count", type = "incidence", as_of = "as_of", ...
    )
  }
  data <- list(
    complete = as_cases(known, type = "incidence"),
    given = read(complete = rev(shares[-6])), estimated = read(),
    ignored = read(complete = 1)
  )
  later <- colSums(matrix(utils::tail(counts, 14), 7))
  vapply(data, function(cases) {
    ends <- forecast_cases(cases, 2, 7, quantile_levels = c(0.05, 0.95))
    ends <- matrix(ends$predicted, 2)
    later >= ends[1, ] & later <= ends[2, ]
  }, logical(2))
}

set.seed(1)
coverage <- lapply(c(steady = 0, unsteady = 0.4), function(unsteady) {
  runs <- suppressMessages(replicate(400, one_run(unsteady)))
  rowMeans(runs, dims = 2)
})
print(coverage, digits = 3)
stopifnot(
  coverage$steady[, c("given", "estimated")] >= 0.85,
  coverage$unsteady[, "estimated"] >= 0.85
)
