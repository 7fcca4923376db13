# The accuracy of forecast_cases(), whose figures stand in ?backtest. It takes
# about a minute, and fails if a target is missed on the held-out countries.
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

read_series <- function(file, time, count, group = NULL, format = "%Y-%m-%d") {
  table <- utils::read.csv(shared$data_file(file))
  counts <- data.frame(
    group = if (is.null(group)) file else table[[group]],
    time = as.Date(table[[time]], format), count = table[[count]]
  )
  counts[order(counts$group, counts$time), ]
}

weekly_totals <- function(counts) {
  # Weeks end on Sundays, and are labelled by their Mondays.
  counts$time <- counts$time - (as.POSIXlt(counts$time)$wday + 6) %% 7
  weeks <- stats::aggregate(count ~ time + group, counts, sum)
  weeks[weeks$time > min(weeks$time) & weeks$time < max(weeks$time), ]
}

# The influenza files lie in `inputs`, beside the folder of data.
influenza_file <- function(name) shared$data_file("..", "inputs", name)

read_us_influenza <- function() {
  table <- utils::read.csv(influenza_file("cdc-ilinet.csv"), na.strings = "X")
  time <- as.Date("1997-09-28") + 7 * (seq_len(nrow(table)) - 1)
  data.frame(group = "United States", time = time, count = table$ILITOTAL)
}

read_german_influenza <- function() {
  table <- data.table::fread(influenza_file("rki-influenza.tsv"))
  table <- table[table$Altersgruppe == "00+" & table$Region != "Deutschland", ]
  week <- as.integer(factor(table$Meldewoche))
  counts <- data.frame(
    group = table$Region, time = as.Date("2019-12-30") + 7 * (week - 1),
    count = table$Fallzahl
  )
  counts[order(counts$group, counts$time), ]
}

countries <- shared$read_jhu("jhu-confirmed-global.csv", "Country/Region")
origins <- shared$find_origins(countries, shared$test_dates)
tuned <- origins$group %in% shared$tuning_countries(countries)
held_out <- origins[!tuned, ]
deaths <- shared$read_jhu("jhu-deaths-global.csv", "Country/Region")
counties <- shared$read_jhu("jhu-confirmed-us-counties.csv", "Combined_Key")
norway <- read_series("norway-counties.csv", "date", "n", "location_code")

results <- rbind(
  score("Countries, held out", countries, held_out),
  score("Countries, tuning", countries, origins[tuned, ]),
  score("Countries, all", countries, origins),
  score(
    "Held out, weekly data", weekly_totals(countries),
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
    "Norway's counties", norway[startsWith(norway$group, "county"), ],
    least = 70, step = 2
  ),
  score_source("New York", read_series(
    "nyc-cases-by-day.csv", "date_of_interest", "CASE_COUNT",
    format = "%m/%d/%Y"
  )),
  score_source(
    "Los Angeles", read_series("la-county-cases.csv", "date_use", "new_case")
  )
)
if (file.exists(influenza_file("cdc-ilinet.csv"))) {
  results <- rbind(
    results,
    score_source("US influenza", read_us_influenza(), per_week = 1),
    score_source(
      "German states' influenza", read_german_influenza(),
      least = 70, per_week = 1
    )
  )
}
print(results, digits = 3, row.names = FALSE)

main <- results[1, ]
stopifnot(
  nrow(origins) == 2666,
  round(unlist(results[3, c("trend.1", "trend.2")]), 2) == c(0.81, 0.82),
  c(main$sir.1, main$sir.2) <= 0.78,
  abs(c(main$in90.1, main$in90.2) - 0.9) <= 0.05
)
