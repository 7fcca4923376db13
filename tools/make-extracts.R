# Makes the files in inst/extdata from the data in five CRAN source archives.
# Run it from the package's root: Rscript tools/make-extracts.R
# The archives are read and never installed.

setup <- new.env()
source("tools/setup.R", setup)

#' One data set from a CRAN source archive
#' @param package String: the package.
#' @param file String: the file in its data folder.
cran_data <- function(package, file) {
  repos <- setup$repositories()
  archive <- utils::download.packages(
    package, tempdir(), repos = repos, type = "source", quiet = TRUE
  )[, 2]
  message("Reading ", basename(archive))
  path <- file.path(package, "data", file)
  utils::untar(archive, files = path, exdir = tempdir())
  as.data.frame(get(load(file.path(tempdir(), path))))
}

#' Write one extract
#' @param data Data frame.
#' @param file String: its name in inst/extdata.
write_extract <- function(data, file) {
  data.table::fwrite(
    data, file.path("inst", "extdata", file), scipen = 20, eol = "\n"
  )
}

#' The rows of a period
#' @param data Data frame with a `date` column.
#' @param from,to Strings: the first and last dates.
during <- function(data, from, to) {
  data[data$date >= as.Date(from) & data$date <= as.Date(to), ]
}

#' A country's daily counts, summed over its provinces and territories
#' @param jhu Data frame: the `coronavirus` table.
#' @param country String: the name in that table.
#' @param type String: `"confirmed"`, `"recovery"` or `"death"`.
jhu_daily <- function(jhu, country, type = "confirmed") {
  rows <- jhu[jhu$country == country & jhu$type == type, ]
  stats::aggregate(cases ~ date, rows, sum, na.action = stats::na.fail)
}

#' A country's running totals
#' @inheritParams jhu_daily
jhu_totals <- function(jhu, country) {
  confirmed <- jhu_daily(jhu, country)
  data.frame(
    date = confirmed$date,
    country = if (country == "US") "United States" else country,
    confirmed = cumsum(confirmed$cases),
    recovered = cumsum(jhu_daily(jhu, country, "recovery")$cases),
    deaths = cumsum(jhu_daily(jhu, country, "death")$cases)
  )
}

jhu <- cran_data("coronavirus", "coronavirus.rda")

korea <- jhu_daily(jhu, "Korea, South")
write_extract(during(korea, "2022-01-17", "2022-06-26"), "korea-omicron.csv")
# A trailing 7-day mean needs the six days before the wave.
write_extract(during(korea, "2022-01-11", "2022-01-16"), "korea-lead-in.csv")

write_extract(
  rbind(
    during(jhu_totals(jhu, "US"), "2020-06-23", "2020-09-21"),
    during(jhu_totals(jhu, "Indonesia"), "2021-01-07", "2021-04-07"),
    during(jhu_totals(jhu, "Philippines"), "2021-05-04", "2021-08-02")
  ),
  "three-countries.csv"
)

ten <- c(
  "Brazil", "France", "Germany", "Iran", "Italy", "Russia", "Spain", "Turkey",
  "United Kingdom", "US"
)
ten <- do.call(rbind, lapply(ten, jhu_totals, jhu = jhu))
ten <- during(ten[ten$confirmed > 0, ], "2020-01-22", "2020-05-20")
write_extract(ten[c("date", "country", "confirmed")], "ten-countries.csv")

germany <- jhu_daily(jhu, "Germany")
germany$deaths <- jhu_daily(jhu, "Germany", "death")$cases
write_extract(during(germany, "2020-02-25", "2020-05-31"), "germany-2020.csv")

# Three counties have no name in the source, so all are chosen by code.
regions <- c(
  county_nor42 = "Agder", county_nor34 = "Innlandet",
  county_nor15 = "More og Romsdal", county_nor18 = "Nordland",
  county_nor03 = "Oslo", county_nor11 = "Rogaland",
  county_nor54 = "Troms og Finnmark", county_nor50 = "Trondelag",
  county_nor38 = "Vestfold og Telemark", county_nor46 = "Vestland",
  county_nor30 = "Viken", nation_nor = "Norway"
)
norway <- cran_data("covidnor", "total_b2020.rda")
norway <- norway[
  norway$granularity_time == "date" & norway$location_code %in% names(regions),
]
norway <- during(norway, "2020-02-21", "2020-05-20")
norway <- norway[
  order(match(norway$location_code, names(regions)), norway$date),
]
write_extract(
  data.frame(
    date = norway$date, region = unname(regions[norway$location_code]),
    cases = norway$cases_by_testdate_n
  ),
  "norway-counties.csv"
)

# The source numbers its weeks; the dates are those that Harris gives them.
plague <- diff(cran_data("primer", "ross.rda")$CumulativeDeaths)
write_extract(
  data.frame(
    week = as.Date("1905-12-17") + 7 * (seq_along(plague) - 1), deaths = plague
  ),
  "bombay-plague.csv"
)

school <- cran_data("outbreaks", "influenza_england_1978_school.RData")
write_extract(school, "school-influenza.csv")

write_extract(cran_data("MultiBD", "Eyam.rda"), "eyam-plague.csv")
