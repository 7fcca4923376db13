# Smooth fits to the raw counts of 791 real waves. Each is fitted whole and with
# four weeks cut off, and the early band for a week before the cut is set
# against the later estimate. It takes a minute, and fails if a target is
# missed. The model was designed with the odd waves, and every fifth, in view.
#
#   SIRPARS_DATA_DIR=... Rscript inst/bench/reproduction-waves.R

library(sirpars)
source("inst/bench/waves-data.R")

#' A smooth fit with lags that are usual for COVID-19
#' @param y Numeric vector of daily counts.
fit_wave <- function(y) {
  suppressWarnings(suppressMessages(fit_rt(
    y, c(mean = 5, sd = 2.5), c(mean = 6, sd = 3), type = "incidence"
  )))
}

#' What one wave shows; `NA` where too little is left after the cut
#' @param wave List from `read_waves()`.
judge_wave <- function(wave) {
  fit <- fit_wave(wave$raw)
  whole <- predict(fit, "reproduction", interval = "confidence")
  found <- names(attr(diagnose(fit), "findings"))
  cut <- length(wave$raw) - 28
  early <- tryCatch(
    predict(
      fit_wave(wave$raw[seq_len(cut)]), "reproduction", interval = "confidence",
      newdata = data.frame(time = cut - 7)
    ),
    sirpars_error = function(error) list(conf.low = NA, conf.high = NA)
  )
  later <- whole$estimate[cut - 7]
  c(
    finite = all(is.finite(unlist(whole))),
    fits = !any(c("lack_of_fit", "not_converged") %in% found),
    no_finding = length(found) == 0,
    now_known = all(tidy(fit)$identified[2]),
    held = early$conf.low <= later && later <= early$conf.high,
    ratio = early$conf.high / early$conf.low
  )
}

waves <- t(vapply(read_waves(), judge_wave, numeric(6)))
summarise <- function(rows) {
  c(
    waves = nrow(rows), colMeans(rows[, 1:5], na.rm = TRUE),
    ratio = stats::median(rows[, "ratio"], na.rm = TRUE),
    not_cut = sum(is.na(rows[, "held"]))
  )
}
place <- seq_len(nrow(waves))
table <- rbind(
  all = summarise(waves),
  unseen = summarise(waves[place %% 2 == 0 & place %% 5 != 1, ])
)
print(round(table, 3))
stopifnot(
  table[, "finite"] == 1, table[, "fits"] >= 0.95, table[, "held"] >= 0.9,
  table[, "ratio"] <= 1.6
)
