# Forecasts and nowcasts against four hubs' own, from the data as they stood on
# each date, with default arguments. The figures stand in the vignettes
# "forecasts" and "nowcasts". It takes about four minutes, and fails if a figure
# is worse than its limit. An argument n takes only every n-th date.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/forecast-hubs.R [n]
#
# The ratio is of our mean weighted interval score to the hub's on the same
# targets, on the log(1 + x) scale and, for the US hubs, in cases.

library(sirpars)
shared <- new.env()
source(system.file("bench", "forecast-data.R", package = "sirpars"), shared)

every <- as.integer(c(commandArgs(TRUE), 1)[1])

interval_score <- function(observed, predicted, levels) {
  miss <- observed - predicted
  2 * rowMeans(miss * (levels[col(miss)] - (miss < 0)))
}

# Calls `score` with each date's targets and the cases as they stood then.
score_dates <- function(targets, cases, score) {
  dates <- split(targets, targets$forecast_date)
  do.call(rbind, lapply(dates[seq(1, length(dates), every)], function(own) {
    known <- suppressMessages(as_cases(cases, as_of = own$forecast_date[1]))
    score(own, known)
  }))
}

# A US hub's targets, with our scores and whether the 90% interval held.
score_hub <- function(hub) {
  targets <- shared$read_hub(hub, "targets")
  targets <- targets[targets$usable == 1, ]
  targets$peer_log_wis <- targets$ensemble_log_wis
  score_dates(targets, suppressMessages(shared$hub_cases(hub)), score_targets)
}

score_targets <- function(targets, known) {
  # A location whose last weeks are absent has further to go.
  behind <- max(known$time) - min(as.Date(tapply(
    known$time, known$group, max
  ), "1970-01-01"))
  levels <- shared$hub_levels
  forecast <- tryCatch(
    suppressWarnings(suppressMessages(forecast_cases(
      known, 4 + min(as.double(behind) / 7, 4), 7,
      quantile_levels = levels
    ))),
    sirpars_error_too_few = function(error) NULL
  )
  if (is.null(forecast)) {
    return(cbind(targets, score = NA, in_cases = NA, inside = NA))
  }
  first <- forecast[forecast$quantile_level == levels[1], ]
  row <- match(
    paste(targets$location, targets$target_end_date),
    paste(first$group, first$time + 6)
  )
  predicted <- matrix(forecast$predicted, ncol = 23, byrow = TRUE)[row, ]
  observed <- targets$observed
  cbind(
    targets,
    score = interval_score(log1p(observed), log1p(predicted), levels),
    in_cases = interval_score(observed, predicted, levels),
    inside = observed >= predicted[, 3] & observed <= predicted[, 21]
  )
}

# The German hub's targets, with our score and whether the 95% interval held.
# Its counts are final after four weeks.
score_respinow <- function(disease, predict) {
  read <- function(part) {
    file <- sprintf("respinow-%s-%s.csv", disease, part)
    utils::read.csv(shared$data_file("..", "hubs", file), check.names = FALSE)
  }
  triangle <- read("triangle")
  triangle <- triangle[seq_len(match("value_4w", names(triangle)))]
  cases <- suppressMessages(
    as_cases(triangle, by = c("location", "age_group"))
  )
  targets <- read("targets")
  levels <- c(0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
  score_dates(targets[targets$horizon > -4, ], cases, function(own, known) {
    table <- suppressMessages(predict(known, quantile_levels = levels))
    first <- as.data.frame(table)[table$quantile_level == levels[1], ]
    row <- match(
      paste0(own$location, " / ", own$age_group, own$date),
      paste0(first$group, first$time + 6)
    )
    predicted <- matrix(table$predicted, ncol = 7, byrow = TRUE)[row, ]
    cbind(
      own,
      score = interval_score(log1p(own$observed), log1p(predicted), levels),
      inside = own$observed >= predicted[, 1] & own$observed <= predicted[, 7]
    )
  })
}

summarise_hub <- function(scores, hub) {
  early <- scores$forecast_date < shared$design_end
  parts <- list(all = TRUE, "before July 2024" = early, later = !early)
  if (all(early) || !any(early)) parts <- parts[1]
  do.call(rbind, Map(function(rows, dates) {
    part <- scores[rows & !is.na(scores$score), ]
    data.frame(
      hub = hub, dates = dates, targets = nrow(part),
      missed = sum(rows & is.na(scores$score)),
      ratio = mean(part$score) / mean(part$peer_log_wis),
      in_cases = sum(part$in_cases) / sum(part$ensemble_wis),
      inside = mean(part$inside)
    )
  }, parts, names(parts)))
}

if (sys.nframe() == 0) {
  scores <- list(
    flusight22 = score_hub("flusight22"), flusight = score_hub("flusight"),
    uscovid = score_hub("uscovid"),
    influenza = score_respinow("influenza", function(cases, ...) {
      nowcast_cases(cases, 4, ...)
    }),
    are = score_respinow("are", function(cases, ...) {
      forecast_cases(cases, 4, 7, ...)
    })
  )
  results <- do.call(rbind, Map(summarise_hub, scores, names(scores)))
  print(results, digits = 3, row.names = FALSE)
  main <- results[results$dates == "all", ]
  stopifnot(
    main$ratio <= c(0.79, 0.89, 1.08, 0.9, 1),
    abs(main$inside[1:4] - c(0.9, 0.9, 0.9, 0.94)) <= c(0.05, 0.05, 0.05, 0.04)
  )
}
