# The design of the coverage study, which coverage.R runs in full and the tests
# run in small.

# Each wave has 100,000 people and 50 first cases. The infectious period grows
# with R0 so that even a weekly series that ends at the peak has enough reports.
coverage_waves <- data.frame(
  r0 = c(1.3, 2, 4), gamma = c(0.2, 0.2, 1 / 14), population = 1e5, first = 50
)

coverage_noises <- list(
  poisson = list(noise = "poisson"),
  negbin = list(noise = "negbin", size = 10),
  weekday = list(
    noise = "negbin", size = 20, weekday = c(1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6)
  ),
  autocorrelated = list(noise = "autocorrelated", sd = 0.3, rho = 0.6),
  stochastic = list(method = "stochastic")
)

#' Every combination of wave, noise, spacing and end
#' @param waves Data frame like `coverage_waves`.
coverage_cells <- function(waves = coverage_waves) {
  merge(waves, expand.grid(
    noise = names(coverage_noises), period = c(1, 7), end = c("whole", "peak"),
    stringsAsFactors = FALSE
  ))
}

#' One simulated path of a cell
#' @param cell One row of `coverage_cells()`.
#' @param days Number: its length.
#' @param settings List of further arguments of `simulate_sir()`.
cell_path <- function(cell, days, settings = list()) {
  do.call(sirpars::simulate_sir, c(list(
    cell$r0 * cell$gamma, cell$gamma, cell$population,
    cell$first / cell$population, days
  ), settings))
}

#' The days until the peak, or until cases fall to 1% of it, in whole weeks
#' @inheritParams cell_path
cell_days <- function(cell) {
  incidence <- cell_path(cell, 2000)$incidence[-1]
  last <- switch(cell$end,
    whole = max(which(incidence > max(incidence) / 100)),
    peak = which.max(incidence),
    # Still exponential: 2% of the population has been infected.
    early = which(cumsum(incidence) > 0.02 * cell$population)[1]
  )
  max(cell$period * ceiling(last / cell$period), 5 * cell$period)
}

#' Simulated series of a cell, as one cases object with a group for each run
#' @inheritParams cell_path
#' @param runs Whole number.
cell_cases <- function(cell, runs) {
  days <- cell_days(cell)
  counts <- replicate(runs, {
    daily <- cell_path(cell, days, coverage_noises[[cell$noise]])$count[-1]
    colSums(matrix(daily, cell$period))
  })
  table <- data.frame(
    time = cell$period * as.vector(row(counts)), count = as.vector(counts),
    run = sprintf("run %d", col(counts))
  )
  sirpars::as_cases(table, "time", "count", "run", type = "incidence")
}

#' Coverage, width and identification of one term
#' @param table Data frame from `tidy()`: that term's rows.
#' @param truth Number.
term_coverage <- function(table, truth) {
  spread <- unname(diff(stats::quantile(table$estimate, c(0.025, 0.975))))
  c(
    coverage = mean(table$conf.low <= truth & truth <= table$conf.high),
    width = stats::median(table$conf.high - table$conf.low) / spread,
    identified = mean(table$identified)
  )
}

#' The results of one cell
#' @inheritParams cell_cases
#' @param ... Arguments of `fit_sir()`.
run_cell <- function(cell, runs, ...) {
  fits <- suppressMessages(sirpars::fit_sir(cell_cases(cell, runs), ...))
  table <- sirpars::tidy(fits)
  truth <- c(
    R0 = cell$r0, gamma = cell$gamma, growth_rate = (cell$r0 - 1) * cell$gamma,
    N = cell$population
  )
  results <- Map(term_coverage, split(table, table$term)[names(truth)], truth)
  data.frame(
    cell, as.list(unlist(results)), failed = sum(!is.na(table$error)),
    lack_of_fit = mean(sirpars::glance(fits)$lack_of_fit, na.rm = TRUE)
  )
}
