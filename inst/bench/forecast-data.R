# The countries and origins of the forecast test, for forecasts.R and
# forecast-constants.R.

data_file <- function(...) {
  folder <- Sys.getenv("SIRPARS_DATA_DIR")
  if (!nzchar(folder)) stop("Set SIRPARS_DATA_DIR to the folder of data.")
  file.path(folder, ...)
}

# Daily counts from one of Johns Hopkins University's wide files, summed by a
# column, as a data frame of group, time and count.
read_jhu <- function(file, by) {
  wide <- utils::read.csv(data_file(file), check.names = FALSE)
  dates <- as.Date(names(wide), "%m/%d/%y")
  totals <- rowsum(as.matrix(wide[!is.na(dates)]), wide[[by]])
  data.frame(
    group = rep(rownames(totals), each = ncol(totals)),
    time = dates[!is.na(dates)], count = as.vector(diff(rbind(0, t(totals))))
  )
}

# The origins whose last week has at least `least` cases and that have, from 8
# weeks before to 2 weeks after, no negative report and no week of zero.
# `per_week` is the number of rows in a week.
find_origins <- function(counts, dates, least = 700, per_week = 7) {
  reach <- seq(1 - 8 * per_week, 2 * per_week)
  do.call(rbind, lapply(split(counts, counts$group), function(series) {
    rows <- which(series$time %in% dates & seq_len(nrow(series)) > -reach[1])
    kept <- vapply(rows, function(row) {
      around <- series$count[row + reach]
      weeks <- colSums(matrix(around, per_week))
      isTRUE(weeks[8] >= least && all(around >= 0) && all(weeks > 0))
    }, TRUE)
    series[rows[kept], c("group", "time")]
  }))
}

test_dates <- seq(as.Date("2020-06-07"), as.Date("2022-06-26"), by = 28)

# The constants are chosen on the first, third, fifth and so on of the countries
# in byte order. The others are held out.
tuning_countries <- function(counts) {
  sort(unique(counts$group), method = "radix")[c(TRUE, FALSE)]
}
