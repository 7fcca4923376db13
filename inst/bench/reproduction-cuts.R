# Real series of COVID-19 cases, cut at regular dates, and the scores of R on
# the last day against hindsight. SIRPARS_DATA_DIR names the data's folder.

window_days <- 112
hindsight_days <- 28

#' Daily counts from a wide table of running totals, summed by place
#' @param file String: one of the Johns Hopkins files.
#' @param label Function from the table to each row's place.
read_totals <- function(file, label) {
  wide <- utils::read.csv(file, check.names = FALSE)
  dates <- as.Date(names(wide), "%m/%d/%y")
  totals <- rowsum(as.matrix(wide[!is.na(dates)]), label(wide))
  apply(totals, 1, simplify = FALSE, function(total) {
    data.frame(time = dates[!is.na(dates)], count = diff(c(0, unname(total))))
  })
}

#' Countries, Canadian and Australian provinces, US states, Norwegian counties
#' and New York's boroughs, as a named list of daily counts
#' @param folder String.
read_places <- function(folder = Sys.getenv("SIRPARS_DATA_DIR")) {
  path <- function(name) file.path(folder, name)
  world <- read_totals(path("jhu-confirmed-global.csv"), function(wide) {
    country <- wide[["Country/Region"]]
    divided <- country %in% c("Canada", "Australia")
    ifelse(divided, paste(country, wide[["Province/State"]]), country)
  })
  states <- read_totals(path("jhu-confirmed-us-counties.csv"), function(wide) {
    paste("US", wide$Province_State)
  })
  norway <- utils::read.csv(path("norway-counties.csv"))
  norway <- norway[startsWith(norway$location_code, "county"), ]
  counties <- split(
    data.frame(time = as.Date(norway$date), count = norway$n),
    paste("Norway", norway$location_code)
  )
  city <- utils::read.csv(path("nyc-cases-by-day.csv"))
  boroughs <- lapply(city[grep("^.._CASE_COUNT$", names(city))], function(n) {
    data.frame(time = as.Date(city$date_of_interest, "%m/%d/%Y"), count = n)
  })
  c(world, states, counties, boroughs)
}

#' Every cut of the places for tuning, or of the others
#'
#' Every second place was used in tuning. A place is cut every 45 days, so that
#' all weekdays come up, from a date of its own in spring 2020 to June 2022. A
#' cut needs 20 cases a day in the four weeks before it, and a report in each
#' week from then to the end of hindsight.
#' @param places List from `read_places()`.
#' @param tuning Logical.
#' @return A list with the `place`, and its counts `then` and `later`, for each.
cut_places <- function(places, tuning) {
  chosen <- which(seq_along(places) %% 2 == tuning)
  unlist(lapply(chosen, function(k) {
    dates <- seq(as.Date("2020-04-15") + (7 * k) %% 45, as.Date("2022-06-30"), 45)
    cuts <- lapply(dates, cut_place, places[[k]], names(places)[k])
    Filter(Negate(is.null), cuts)
  }), recursive = FALSE)
}

#' One cut, or `NULL` if it has too few reports
#' @param date Date: the last that is known then.
#' @param counts Data frame of `time` and `count`.
#' @param place String.
cut_place <- function(date, counts, place) {
  ahead <- as.numeric(counts$time - date)
  near <- ahead > -28 & ahead <= hindsight_days
  weeks <- tapply(counts$count[near] > 0, (ahead[near] - 1) %/% 7, any)
  recent <- counts$count[near & ahead <= 0]
  if (sum(near) == 28 + hindsight_days && all(weeks) &&
        mean(pmax(recent, 0)) >= 20) {
    kept <- ahead > -window_days
    list(
      place = place, date = date, then = counts[kept & ahead <= 0, ],
      later = counts[kept & ahead <= hindsight_days, ]
    )
  }
}
