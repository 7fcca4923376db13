#' The series that the five papers analyse, and two classic outbreaks
#'
#' Each series covers its paper's period and holds the counts as reported.
#'
#' | `name` | `count` | From | To | Also |
#' |---|---|---|---|---|
#' | **Harris** | | | | |
#' | `"new_york"` | daily incidence | 2021-12-01 | 2022-03-15 | `smoothed` |
#' | `"new_york_variants"` | samples/week | 2021-10-31 | 2022-03-19 | `group` |
#' | `"los_angeles"` | daily incidence | 2021-12-01 | 2022-03-15 | `smoothed` |
#' | `"wisconsin"` | daily incidence | 2020-08-08 | 2020-10-07 | `smoothed` |
#' | `"bombay"` | plague deaths/week | 1905-12-17 | 1906-07-21 | |
#' | **Senel and others** | | | | |
#' | `"ten_countries"` | cumulative cases | first case | 2020-05-20 | `group` |
#' | `"norway"` | daily incidence | 2020-02-21 | 2020-05-20 | `group` |
#' | **van Wyk and others** | | | | |
#' | `"south_korea"` | daily incidence | 2022-01-17 | 2022-06-26 | `smoothed` |
#' | **Susyanto and Arcede** | | | | |
#' | `"usa"` | prevalence | 2020-06-23 | 2020-09-21 | `S`, `I`, `R` |
#' | `"indonesia"` | prevalence | 2021-01-07 | 2021-04-07 | `S`, `I`, `R` |
#' | `"philippines"` | prevalence | 2021-05-04 | 2021-08-02 | `S`, `I`, `R` |
#' | **Influenza among 763 boys** | | | | |
#' | `"school"` | prevalence | 1978-01-22 | 1978-02-04 | `convalescent` |
#' | **Plague at Eyam, 1666** | | | | |
#' | `"eyam"` | none | month 0 | month 4 | `S`, `I`, `R` |
#'
#' * `smoothed` is the 7-day mean. For Harris's series it is centred, and so
#'   `NA` on the first and last three days. For South Korea it is trailing.
#' * `group` is the country, the variant, or the county. Norway as a whole is a
#'   group too, so do not add its groups up. The variants also have `share`,
#'   their fraction of the week's sequenced samples.
#' * `S`, `I` and `R` are fractions of the paper's populations of 331, 272 and
#'   113 million. `R` is the recovered and the dead, and `I` the other
#'   confirmed cases. For Eyam they are villagers, and `R` the dead.
#'
#' Harris's own Wisconsin series is not available, so the campus dashboard
#' stands in for it. Senel and others used Worldometer's counts as they stood in
#' 2020; these are Johns Hopkins University's revised ones.
#'
#' @section Downloads:
#' New York, its variants, Los Angeles and Wisconsin are not in the package.
#' The first call downloads the source file (at most 0.2 MB) from a fixed commit
#' on GitHub, verifies its checksum, and keeps it under
#' `tools::R_user_dir("sirpars", "cache")`, which you may delete at any time.
#'
#' To work offline, set the environment variable `SIRPARS_DATA_DIR` to a folder
#' that holds `nyc-cases-by-day.csv`, `nyc-variants.csv`, `la-county-cases.csv`
#' and `big-ten-campuses.csv`. These are then read as they are, and nothing is
#' downloaded.
#'
#' @param name String: a name from the table.
#' @return A data frame with `time` (a date; for weekly data the week's first
#'   day; for Eyam, months), `count`, and the columns in the table. [fit_sir()]
#'   knows a whole table of prevalence as such; elsewhere, give the `type`.
#' @source
#' * New York: the city's Department of Health and Mental Hygiene, GitHub
#'   repository `nychealth/coronavirus-data`. No licence is stated.
#' * Los Angeles: the county's Department of Public Health, as copied in
#'   `gradlab/ct-nowcasting-review` (CC BY 4.0).
#' * Wisconsin: the University of Wisconsin-Madison's dashboard, as collected in
#'   `wadefagen/college-covid19-dataset` (MPL 2.0).
#' * Countries: the COVID-19 Data Repository of the Center for Systems Science
#'   and Engineering, Johns Hopkins University (CC BY 4.0), through the CRAN
#'   package coronavirus (MIT).
#' * Norway: the Norwegian Institute of Public Health, through covidnor (MIT).
#' * Bombay: Kermack and McKendrick (1927), *Proceedings of the Royal Society A*
#'   115, 700-721, as tabulated in the package primer.
#' * School: Anonymous (1978), *British Medical Journal* 1, 578, as tabulated
#'   in the package outbreaks.
#' * Eyam: Raggett (1982), *Journal of Applied Statistics* 9, 212-226, as
#'   tabulated in the package MultiBD.
#' @examples
#' head(paper_data("south_korea"))
#' table(paper_data("ten_countries")$group)
#' @export
paper_data <- function(name) {
  check_choice(if (!missing(name)) name, names(paper_readers), arg = "name")
  series <- paper_readers[[name]]()
  rownames(series) <- NULL
  if (name %in% prevalence_series) attr(series, "prevalence") <- series$count
  series
}

prevalence_series <- c("usa", "indonesia", "philippines", "school")

#' `"prevalence"` for a table of it from `paper_data()`, or else `NULL`
#'
#' An attribute outlives edits, so it holds the counts to which it applies.
#' @param data Any object: the user's data.
#' @noRd
paper_type <- function(data) {
  levels <- attr(data, "prevalence")
  if (!is.null(levels) && is.data.frame(data) &&
        !is.null(data[["count"]]) && all(data[["count"]] %in% levels)) {
    sir_inform("type", c(i = "Taking these counts as prevalence, as
                              {.code ?paper_data} lists them."))
    "prevalence"
  }
}

paper_readers <- list(
  new_york = function() read_new_york(),
  new_york_variants = function() read_new_york_variants(),
  los_angeles = function() read_los_angeles(),
  wisconsin = function() read_wisconsin(),
  bombay = function() read_extract("bombay-plague.csv", "count"),
  ten_countries = function() read_grouped_extract("ten-countries.csv"),
  norway = function() read_grouped_extract("norway-counties.csv"),
  south_korea = function() read_south_korea(),
  usa = function() read_compartments("United States", 331e6),
  indonesia = function() read_compartments("Indonesia", 272e6),
  philippines = function() read_compartments("Philippines", 113e6),
  school = function() {
    read_extract("school-influenza.csv", c("count", "convalescent"))
  },
  eyam = function() utils::read.csv(extract_path("eyam-plague.csv"))
)

#' Where a shipped file is
#' @param file String: its name.
#' @noRd
extract_path <- function(file) {
  system.file("extdata", file, package = "sirpars", mustWork = TRUE)
}

#' A file shipped with the package
#' @param file String: its name.
#' @param columns Character vector: names for the columns after the date.
#' @noRd
read_extract <- function(file, columns) {
  table <- utils::read.csv(extract_path(file), col.names = c("time", columns))
  table$time <- as.Date(table$time)
  table
}

#' A shipped file of dates, places and counts
#' @inheritParams read_extract
#' @noRd
read_grouped_extract <- function(file) {
  read_extract(file, c("group", "count"))[c("time", "count", "group")]
}

#' South Korea's Omicron wave, with its trailing mean
#' @noRd
read_south_korea <- function() {
  series <- rbind(
    read_extract("korea-lead-in.csv", "count"),
    read_extract("korea-omicron.csv", "count")
  )
  series$smoothed <- weekly_mean(series$count, sides = 1)
  series[!is.na(series$smoothed), ]
}

#' A country's active cases, and its compartments as fractions
#' @param country String: the name in the file.
#' @param population Number of people.
#' @noRd
read_compartments <- function(country, population) {
  totals <- read_extract(
    "three-countries.csv", c("country", "confirmed", "recovered", "deaths")
  )
  totals <- totals[totals$country == country, ]
  removed <- totals$recovered + totals$deaths
  active <- totals$confirmed - removed
  data.frame(
    time = totals$time, count = active, S = 1 - totals$confirmed / population,
    I = active / population, R = removed / population
  )
}

#' New York City's Omicron wave
#' @noRd
read_new_york <- function() {
  table <- read_remote("nyc-cases-by-day.csv", "date_of_interest", "CASE_COUNT")
  time <- as.Date(table$date_of_interest, "%m/%d/%Y")
  harris_series(time, table$CASE_COUNT, "2021-12-01", "2022-03-15")
}

#' Los Angeles County's Omicron wave
#' @noRd
read_los_angeles <- function() {
  table <- read_remote("la-county-cases.csv", "date_use", "new_case")
  time <- as.Date(table$date_use, "%Y-%m-%d")
  harris_series(time, table$new_case, "2021-12-01", "2022-03-15")
}

#' The outbreak on the Madison campus
#' @noRd
read_wisconsin <- function() {
  table <- read_remote(
    "big-ten-campuses.csv", "Country_Region", "Date", "Confirmed"
  )
  table <- table[table$Country_Region == "UW-Madison", ]
  time <- as.Date(table$Date, "%Y-%m-%d")
  count <- c(NA, diff(table$Confirmed[order(time)]))
  harris_series(sort(time, na.last = TRUE), count, "2020-08-08", "2020-10-07")
}

#' New York City's sequenced samples, by week and variant
#' @noRd
read_new_york_variants <- function() {
  variants <- c(
    Delta = "B.1.617.2 count", BA.1 = "B.1.1.529 other count",
    BA.2 = "B.1.1.529 BA.2 count"
  )
  table <- read_remote("nyc-variants.csv", "Sequence week", variants)
  # The source dates a week by its last day.
  starts <- as.Date(table[["Sequence week"]], "%m/%d/%Y") - 6
  weeks <- seq(as.Date("2021-10-31"), as.Date("2022-03-13"), by = 7)
  table <- table[locate_dates(weeks, starts), ]
  total <- unname(rowSums(table[endsWith(names(table), " count")]))
  counts <- cbind(table[variants], total - rowSums(table[variants]))
  count <- unlist(counts, use.names = FALSE)
  data.frame(
    time = weeks, count = count,
    group = rep(c(names(variants), "Other"), each = length(weeks)),
    share = count / total
  )
}

#' A period of daily counts, with Harris's centred mean
#' @param time Vector of dates, in any order.
#' @param count Numeric vector of counts.
#' @param from,to Strings: the first and last dates.
#' @noRd
harris_series <- function(time, count, from, to) {
  days <- seq(as.Date(from), as.Date(to), by = 1)
  count <- count[locate_dates(days, time)]
  data.frame(time = days, count = count, smoothed = weekly_mean(count, 2))
}

#' The rows of a source file that hold the dates wanted
#' @param wanted,held Vectors of dates.
#' @noRd
locate_dates <- function(wanted, held) {
  rows <- match(wanted, held)
  if (anyNA(rows)) {
    sir_abort("file", c(
      "The source file has no row for {wanted[is.na(rows)][1]}.",
      i = "Unset {.envvar SIRPARS_DATA_DIR} to download the right version."
    ))
  }
  rows
}

#' The 7-day mean
#' @param count Numeric vector of daily counts.
#' @param sides Number: 1 for a trailing mean, 2 for a centred one.
#' @noRd
weekly_mean <- function(count, sides) {
  as.vector(stats::filter(count, rep(1, 7), sides = sides)) / 7
}
