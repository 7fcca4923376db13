# What `holidays` adds to forecasts of the next two weeks around Christmas, in
# countries that keep it. The figures stand in the vignette "forecasts". It
# takes ten seconds. The priors were chosen on the first, third and so on of
# these countries, and the others are scored.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/forecast-holidays.R

library(sirpars)
shared <- new.env()
source(system.file("bench", "forecast-data.R", package = "sirpars"), shared)

countries <- c(
  "Argentina", "Austria", "Belgium", "Brazil", "Canada", "Chile", "Croatia",
  "Czechia", "Germany", "Hungary", "Ireland", "Italy", "Mexico", "Netherlands",
  "Poland", "Portugal", "Romania", "Slovakia", "Switzerland", "US"
)
counts <- shared$read_jhu("jhu-confirmed-global.csv", "Country/Region")
counts <- counts[counts$group %in% countries[c(FALSE, TRUE)], ]
eves <- as.Date(c("2020-12-24", "2021-12-24", "2022-12-24"))
around <- function(days) rep(eves, each = length(days)) + days

scores <- lapply(list(without = NULL, with = around(c(0:2, 7:8))), function(x) {
  tested <- suppressMessages(backtest(
    counts, 2, 7, by = "group", type = "incidence", holidays = x, pool = FALSE,
    origins = around(seq(-7, 14, by = 3))
  ))
  own <- tidy(tested)
  own <- own[own$model == "sir", ]
  year <- format(own$origin - 30, "%Y")
  c(tapply(own$log_ae, year, mean), all = mean(own$log_ae))
})
print(do.call(rbind, scores), digits = 3)
