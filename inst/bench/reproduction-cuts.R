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
    first <- as.Date("2020-04-15") + (7 * k) %% 45
    dates <- seq(first, as.Date("2022-06-30"), 45)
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

#' A smooth fit with lags that are usual for COVID-19, in any release's words
#' @param counts Data frame of `time` and `count`.
fit_counts <- function(counts) {
  suppressWarnings(suppressMessages(sirpars::fit_sir(
    counts, "incidence", changes = "smooth",
    generation_time = c(mean = 5, sd = 2.5), delay = c(mean = 6, sd = 3)
  )))
}

#' Log R now, its standard deviation, and its estimate in hindsight
#' @param cut List from `cut_place()`.
#' @return Named numbers. Where the last days had no report, R now is that of
#'   the last day that had one.
estimate_cut <- function(cut) {
  band <- function(counts) {
    stats::predict(fit_counts(counts), "reproduction", interval = "confidence")
  }
  now <- utils::tail(band(cut$then), 1)
  later <- band(cut$later)
  log(c(
    now = now$estimate, hindsight = later$estimate[later$time == now$time],
    sd = (now$conf.high / now$estimate)^(1 / stats::qnorm(0.975))
  ))
}

#' The scores of R now against hindsight
#' @param estimates Matrix with a column from `estimate_cut()` for each cut.
score_cuts <- function(estimates) {
  now <- estimates["now", ]
  hindsight <- estimates["hindsight", ]
  margin <- stats::qnorm(0.975) * estimates["sd", ]
  claimed <- abs(now) > margin
  c(
    cuts = length(now), error = mean(abs(now - hindsight)),
    claimed = mean(claimed), reversed = mean((now * hindsight < 0)[claimed]),
    slope = stats::cov(now, hindsight) / stats::var(now),
    band = exp(2 * stats::median(margin)),
    held = mean(abs(now - hindsight) <= margin),
    threefold = sum(abs(now - hindsight) > log(3))
  )
}
