forecast_medians <- function(...) {
  forecast <- suppressMessages(forecast_cases(..., type = "incidence"))
  forecast$predicted[forecast$quantile_level == 0.5]
}

# Daily counts of an epidemic whose log transmission wanders, with a weekly
# cycle. This is a renewal process, which the filters do not assume.
wandering_counts <- function(days = 150) {
  log_r <- stats::filter(stats::rnorm(days, 0, 0.04), 0.95, "recursive")
  mean <- rep(500, days + 7)
  for (day in seq_len(days)) {
    mean[day + 7] <- exp(log_r[day]) * sum(mean[day + 0:6] * c(1:4, 3:1) / 16)
  }
  cycle <- rep_len(c(1.3, 1.2, 1.1, 1, 1, 0.8, 0.6), days)
  stats::rnbinom(days, mu = mean[-(1:7)] * cycle, size = 100)
}

dated_counts <- function(count, by = 1) {
  data.frame(time = days_from("2021-01-04", length(count), by), count = count)
}

regional_counts <- function(regions, days = 150) {
  do.call(rbind, lapply(regions, function(region) {
    cbind(dated_counts(wandering_counts(days)), region = region)
  }))
}

regional_cases <- function(...) {
  as_cases(regional_counts(...), "time", "count", "region", "incidence")
}
