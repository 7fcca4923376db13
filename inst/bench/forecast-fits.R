# Forecasts from fits against forecasts from the same cases, of the next two
# weeks. The figures stand in the vignette "forecasts". It takes about two
# minutes, and fails if a kind of fit has over 1.03 times the error.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/forecast-fits.R
#
# The real series are 56 days of the countries that were held out when the
# weight of the model was chosen. The simulated ones are stochastic epidemics,
# cut between a week before their peak and two weeks after.

library(sirpars)
shared <- new.env()
source(system.file("bench", "forecast-data.R", package = "sirpars"), shared)

real_series <- function(size, tuning = FALSE) {
  counts <- shared$read_jhu("jhu-confirmed-global.csv", "Country/Region")
  chosen <- counts$group %in% shared$tuning_countries(counts) == tuning
  origins <- shared$find_origins(counts[chosen, ], shared$test_dates)
  rows <- match(
    paste(origins$group, origins$time), paste(counts$group, counts$time)
  )
  rows <- rows[round(seq(1, length(rows), length.out = size))]
  lapply(rows, function(row) counts$count[row + -55:14])
}

# A chain binomial epidemic with two infectious stages, which no fit assumes.
simulated_series <- function() {
  size <- round(10^stats::runif(1, 3.5, 5))
  beta <- stats::runif(1, 1.5, 3) / 5
  state <- c(size, 20, 0)
  count <- numeric(250)
  for (day in seq_along(count)) {
    rates <- c(beta * sum(state[2:3]) / size, 0.5, 0.5)
    moves <- stats::rbinom(3, state, 1 - exp(-rates))
    state <- state - moves + c(0, moves[1:2])
    count[day] <- stats::rnbinom(1, mu = moves[1] / 2, size = 50)
  }
  peak <- which.max(stats::filter(count, rep(1, 7)))
  count[seq_len(max(peak + sample(-7:14, 1), 14) + 14)]
}

makers <- list(
  cases = identity,
  "fit_rt()" = function(x) fit_rt(x, c(mean = 5, sd = 2.5)),
  "fit_sir()" = fit_sir,
  "fit_sir(), infectious period fixed" = function(x) {
    fit_sir(x, fixed = c(infectious_period = 5))
  }
)

# The error of the median and the interval score, both of log(1 + x).
score_series <- function(count, make) {
  known <- as_cases(utils::head(count, -14), type = "incidence")
  later <- log1p(colSums(matrix(utils::tail(count, 14), 7)))
  forecast <- forecast_cases(make(known), 2, 7)
  level <- forecast$quantile_level
  miss <- later[forecast$horizon] - log1p(forecast$predicted)
  c(
    error = mean(abs(miss[level == 0.5])),
    score = 2 * mean(miss * (level - (miss < 0))),
    in90 = mean(miss[level == 0.05] >= 0 & miss[level == 0.95] <= 0)
  )
}

compare <- function(series) {
  scores <- t(vapply(makers, function(make) {
    each <- suppressWarnings(suppressMessages(
      vapply(series, score_series, numeric(3), make)
    ))
    rowMeans(each)
  }, numeric(3)))
  scores[, 1:2] <- sweep(scores[, 1:2], 2, scores["cases", 1:2], "/")
  scores
}

if (sys.nframe() == 0) {
  set.seed(2)
  results <- list(
    real = compare(real_series(300)),
    simulated = compare(replicate(150, simulated_series(), simplify = FALSE))
  )
  print(results, digits = 3)
  stopifnot(vapply(results, function(x) all(x[, "error"] <= 1.03), NA))
}
