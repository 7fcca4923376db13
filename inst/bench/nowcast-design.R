# Line lists whose reporting goes wrong in the usual ways. The study in
# nowcast-events.R and the tests both draw from these.

first_onset <- as.Date("2024-01-01")

# Each event changes the report day of every case. `case` has the days `onset`
# and `report`, and `now` is the last day of the data.
reporting_events <- list(
  steady = function(case, now) case,
  small = function(case, now) case,
  # No release for a week, which ended at most three weeks ago or is under way.
  skipped = function(case, now) {
    end <- now + sample(-21:4, 1)
    case$report[case$report >= end - 7 & case$report < end] <- end
    case
  },
  # One laboratory holds its cases for a month, and then sends them all.
  batch = function(case, now) {
    end <- now - sample(0:21, 1)
    held <- case$report > end - 30 & case$report < end &
      stats::runif(nrow(case)) < 0.35
    case$report[held] <- end
    case
  },
  # A tenth of the cases are duplicates, and are taken out some days later.
  downward = function(case, now) {
    wrong <- stats::runif(nrow(case)) < 0.1
    wait <- 1 + stats::rgeom(sum(wrong), 0.3)
    case$removed[wrong] <- case$report[wrong] + wait
    case
  },
  # Most of the weekend's reports wait for Monday or Tuesday.
  weekday = function(case, now) {
    day <- (case$report + sample(7, 1)) %% 7
    late <- day < 2 & stats::runif(nrow(case)) < 0.8
    case$report[late] <- (case$report + 2 - day)[late] +
      stats::rbinom(sum(late), 1, 0.3)
    case
  },
  closed = function(case, now) {
    day <- (case$report + sample(7, 1)) %% 7
    case$report <- case$report + pmax(2 - day, 0)
    case
  },
  shorter = function(case, now) change_delays(case, now, 0.45),
  longer = function(case, now) change_delays(case, now, 1.8),
  # The onset of a case is often not known until some days after its report.
  undated = function(case, now) {
    chance <- 0.1 + 0.6 * exp((case$report - now) / 5)
    case$dated <- stats::runif(nrow(case)) > chance
    case
  }
)

# Delays change by a factor over up to two weeks, from two to six weeks ago.
change_delays <- function(case, now, factor) {
  part <- (case$onset - now + sample(14:42, 1)) / sample(14, 1)
  delay <- case$delay * factor^pmin(pmax(part, 0), 1)
  case$report <- case$onset + floor(delay)
  case
}

# A renewal process whose reproduction number wanders, with noise.
simulate_onsets <- function(days, size) {
  log_r <- stats::filter(stats::rnorm(days, 0, 0.03), 0.95, "recursive")
  mean <- rep(1, days + 7)
  for (day in seq_len(days)) {
    mean[day + 7] <- exp(log_r[day]) * sum(mean[day + 0:6] * c(1:4, 3:1) / 16)
  }
  mean <- mean[-(1:7)]
  mean <- size * mean / mean(utils::tail(mean, 30))
  stats::rnbinom(days, mu = mean, size = 50)
}

# The `cases` as they stand, and the `final` count of each day.
simulate_event <- function(event, now = sample(70:100, 1)) {
  size <- 10^(stats::runif(1) + if (event == "small") -0.3 else 1.3)
  onset <- rep(seq_len(now), simulate_onsets(now, size))
  delay <- stats::rlnorm(length(onset), log(stats::runif(1, 2, 6)), 0.6)
  case <- data.frame(
    onset, delay, report = onset + floor(delay), removed = Inf, dated = TRUE
  )
  case <- reporting_events[[event]](case, now)
  list(
    cases = suppressMessages(published(case, now)),
    final = tabulate(case$onset[case$removed == Inf], now)
  )
}

# A line list, or the day's snapshots if it would not show all that happened.
published <- function(case, now) {
  case <- case[case$report <= now, ]
  date <- function(day) first_onset + day - 1
  if (!all(case$dated)) {
    case$onset[!case$dated] <- NA
    list <- data.frame(onset = date(case$onset), report = date(case$report))
    return(sirpars::as_cases(list, "onset", as_of = "report"))
  }
  tally <- function(day) {
    seen <- day <= now
    matrix(tabulate(case$onset[seen] + now * (day[seen] - 1), now^2), now)
  }
  stood <- t(apply(tally(case$report) - tally(case$removed), 1, cumsum))
  out <- col(stood) >= row(stood)
  sirpars::as_cases(
    data.frame(
      time = date(row(stood)[out]), as_of = date(col(stood)[out]),
      count = stood[out]
    ),
    "time", "count", type = "incidence", as_of = "as_of"
  )
}
