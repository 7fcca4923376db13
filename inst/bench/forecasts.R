# The accuracy of forecast_cases(), whose figures stand in the vignette
# "forecasts". It takes about three minutes, and fails if a target is missed.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/forecasts.R
#
# Each forecast is of the next two weekly totals. The error is the mean absolute
# error of the median on the log(1 + x) scale, relative to no change.

library(sirpars)
shared <- new.env()
source(system.file("bench", "forecast-data.R", package = "sirpars"), shared)

score <- function(name, counts, origins) {
  counts <- counts[counts$group %in% origins$group, ]
  tested <- backtest(
    counts, 2, 7,
    time = "time", count = "count", by = "group", type = "incidence",
    origins = origins
  )
  scores <- split(summary(tested), ~model)
  row <- data.frame(
    data = name, origins = scores$sir$n[1],
    sir = t(scores$sir$relative_log_ae),
    trend = t(scores$`damped trend`$relative_log_ae),
    in90 = t(scores$sir$coverage_90)
  )
  message(name, ": done")
  row
}

# Other sources are scored from every `step`th week, by the same rule.
score_source <- function(name, counts, least = 700, step = 1, per_week = 7) {
  dates <- sort(unique(counts$time))
  dates <- dates[seq(1, length(dates), by = step * per_week)]
  score(name, counts, shared$find_origins(counts, dates, least, per_week))
}

countries <- shared$read_jhu("jhu-confirmed-global.csv", "Country/Region")
origins <- shared$find_origins(countries, shared$test_dates)
tuned <- origins$group %in% shared$tuning_countries(countries)
held_out <- origins[!tuned, ]
deaths <- shared$read_jhu("jhu-deaths-global.csv", "Country/Region")
counties <- shared$read_jhu("jhu-confirmed-us-counties.csv", "Combined_Key")

results <- rbind(
  score("Countries, held out", countries, held_out),
  score("Countries, tuning", countries, origins[tuned, ]),
  score(
    "Held out, weekly data", shared$weekly_totals(countries),
    transform(held_out, time = time - 6)
  ),
  score(
    "Deaths by country", deaths,
    shared$find_origins(deaths, shared$test_dates, least = 70)
  ),
  score_source(
    "US states",
    shared$read_jhu("jhu-confirmed-us-counties.csv", "Province_State"),
    step = 2
  ),
  score_source("US counties", counties, least = 200, step = 4),
  score_source(
    "Norway's counties", shared$read_norway(),
    least = 70, step = 2
  ),
  score_source("New York", shared$read_cities()$new_york),
  score_source("Los Angeles", shared$read_cities()$los_angeles)
)
if (file.exists(shared$influenza_file("cdc-ilinet.csv"))) {
  results <- rbind(
    results,
    score_source("US influenza", shared$read_us_influenza(), per_week = 1),
    score_source(
      "German states' influenza", shared$read_german_influenza(),
      least = 70, per_week = 1
    )
  )
}
print(results, digits = 3, row.names = FALSE)

# The filter alone, on each group by itself, is the mark to keep.
filter_alone <- cbind(
  c(0.65, 0.64, 0.77, 0.78, 0.85, 0.89, 0.91, 0.65, 0.50, 0.76, 0.76),
  c(0.69, 0.69, 0.76, 0.77, 0.87, 0.89, 0.88, 0.67, 0.55, 0.70, 0.76)
)[seq_len(nrow(results)), ]
main <- results[1, ]
stopifnot(
  round(results[c("sir.1", "sir.2")], 2) <= filter_alone + 0.02 + 1e-9,
  results[c("in90.1", "in90.2")] >= 0.85,
  nrow(origins) == 2666,
  round(unlist(main[c("trend.1", "trend.2")]), 2) == c(0.82, 0.83),
  abs(c(main$in90.1, main$in90.2) - 0.9) <= 0.05
)
