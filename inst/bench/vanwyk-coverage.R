# How often the 95% intervals of pars_vanwyk(form = "integral") hold the truth.
# Run it with Rscript; an optional argument sets the series in each cell.
library(sirpars)

replicates <- as.integer(c(commandArgs(TRUE), 1000)[1])

waves <- list(
  "Korea-like" = list(0.485, 0.3979, N = 51.78e6, i0 = 2e-4, days = 160),
  "R0 of 1.5" = list(0.3, 0.2, N = 1e5, i0 = 5e-4, days = 150),
  "R0 of 3" = list(0.3, 0.1, N = 1e5, i0 = 1e-4, days = 120),
  "R0 of 3, cut short" = list(0.3, 0.1, N = 1e5, i0 = 1e-4, days = 50),
  "fast" = list(1, 0.5, N = 1e4, i0 = 1e-3, days = 40),
  "small" = list(0.25, 0.2, N = 1e4, i0 = 5e-3, days = 200)
)

noises <- list(
  poisson = list("poisson"), negbin = list("negbin"),
  lognormal = list("lognormal"), autocorrelated = list("autocorrelated"),
  weekdays = list("negbin", weekday = c(1.3, 1.2, 1.1, 1, 1, 0.8, 0.6)),
  # Chance in transmission itself, which the intervals do not model.
  stochastic = NULL
)

#' A matrix of noisy incidence
#' @param wave List: arguments of `simulate_sir()`.
#' @param noise List: arguments of `add_noise()`; `NULL` for stochastic paths.
draw_series <- function(wave, noise) {
  incidence <- function(...) do.call(simulate_sir, c(wave, ...))$incidence[-1]
  if (is.null(noise)) {
    return(replicate(replicates, incidence(method = "stochastic")))
  }
  do.call(add_noise, c(list(incidence()), noise, replicates = replicates))
}

#' Whether each interval covers, then beta and its standard error
#' @param counts Numeric vector.
#' @inheritParams draw_series
score <- function(counts, wave) {
  truth <- c(wave[[1]], wave[[2]], wave[[1]] / wave[[2]])
  tryCatch({
    table <- tidy(suppressWarnings(
      pars_vanwyk(counts, wave$N, wave$N * (1 - wave$i0), "integral")
    ))
    covered <- table$conf.low <= truth & truth <= table$conf.high
    c(covered, table$estimate[1], table$std.error[1])
  }, sirpars_error = function(e) rep(NA, 5))
}

set.seed(1)
study <- expand.grid(
  noise = names(noises), wave = names(waves), stringsAsFactors = FALSE
)
cells <- Map(function(wave, noise) {
  scores <- apply(draw_series(wave, noise), 2, score, wave)
  given <- scores[, !is.na(scores[1, ]), drop = FALSE]
  c(
    stats::setNames(rowMeans(given[1:3, ], TRUE), c("beta", "gamma", "R0")),
    error_to_spread = stats::median(given[5, ]) / stats::sd(given[4, ]),
    # Mostly series with more cases than people, which are refused.
    no_interval = 1 - ncol(given) / replicates
  )
}, waves[study$wave], noises[study$noise])
study <- cbind(study[2:1], round(do.call(rbind, unname(cells)), 3))
print(study, row.names = FALSE)

reporting <- study[study$noise != "stochastic", c("beta", "gamma", "R0")]
cat("\nCoverage under reporting noise:\n")
print(summary(unlist(reporting)))
