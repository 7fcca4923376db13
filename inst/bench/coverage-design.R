# The design of the coverage study, which coverage.R runs in full and the tests
# run in small. A cell is a wave, a noise, and a way to observe and fit it.

# Each wave has 100,000 people and 50 first cases. The infectious period grows
# with R0 so that even a weekly series that ends at the peak has enough reports.
coverage_waves <- data.frame(
  r0 = c(1.3, 2, 4), gamma = c(0.2, 0.2, 1 / 14), population = 1e5, first = 50
)

#' Poisson counts of a mean that is multiplied by exp(z), rescaled to 1
#' @param mean,z Numeric vectors.
#' @param variance Number: that of `z`.
log_normal_counts <- function(mean, z, variance) {
  stats::rpois(length(mean), mean * exp(z - variance / 2))
}

#' A stationary autoregression
#' @param n Whole number: its length.
#' @param sd,rho Numbers: its standard deviation, and the correlation at lag 1.
autoregression <- function(n, sd, rho) {
  shocks <- stats::rnorm(n, sd = sd * c(1, rep(sqrt(1 - rho^2), n - 1)))
  as.vector(stats::filter(shocks, rho, "recursive"))
}

#' A noise that is lognormal and autocorrelated
#' @inheritParams autoregression
correlated <- function(sd, rho) {
  function(x) log_normal_counts(x, autoregression(length(x), sd, rho), sd^2)
}

negbin <- function(size) function(x) stats::rnbinom(x, size, mu = x)

# Each turns daily means into reports. Those named in `random_epidemics` are
# given a random epidemic's counts in place of the means.
coverage_noises <- list(
  poisson = function(x) stats::rpois(x, x),
  negbin = negbin(10),
  weekday = function(x) {
    negbin(20)(x * rep_len(c(1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6), length(x)))
  },
  autocorrelated = correlated(0.3, 0.6),
  rho_0.55 = correlated(0.3, 0.55),
  rho_0.8 = correlated(0.15, 0.8),
  stochastic = identity,
  smoothed = function(x) stats::rpois(x, x),
  faint_rho_0.8 = correlated(0.07, 0.8),
  stochastic_negbin = negbin(40),
  rho_0.9 = correlated(0.3, 0.9),
  faint_rho_0.9 = correlated(0.08, 0.9),
  negbin_3 = negbin(3),
  quasi_poisson = function(x) stats::rnbinom(x, x / 7 + 1e-9, mu = x),
  heavy_tails = function(x) {
    stats::rpois(x, x * pmax(1 + 0.12 * stats::rt(x, 3), 0.05))
  },
  moving_average = function(x) {
    shocks <- stats::rnorm(length(x) + 4, sd = 0.2 / sqrt(5))
    log_normal_counts(x, rowSums(stats::embed(shocks, 5)), 0.04)
  },
  two_scales = function(x) negbin(25)(correlated(0.12, 0.85)(x)),
  third_reported = function(x) stats::rbinom(x, x, 1 / 3),
  stochastic_quasi = function(x) stats::rnbinom(x, x / 3 + 1e-9, mu = x),
  stochastic_poisson = function(x) stats::rpois(x, x),
  # From here on, the noises are for the held-out cells alone.
  negbin_25 = negbin(25),
  rho_0.7 = correlated(0.2, 0.7),
  held_over = function(x) {
    y <- negbin(15)(x)
    late <- stats::rbinom(y, y, stats::rbeta(length(y), 1, 6))
    y - late + c(0, late[-length(late)])
  },
  most_reported = function(x) stats::rbinom(x, x, 0.7)
)
random_epidemics <- c(
  "stochastic", "stochastic_negbin", "third_reported", "stochastic_quasi",
  "stochastic_poisson", "most_reported"
)
shares_reported <- c(third_reported = 1 / 3, most_reported = 0.7)

#' Every combination of some waves and settings
#' @param waves Data frame like `coverage_waves`.
#' @param noise Character vector: names in `coverage_noises`.
#' @param period Numeric vector: the days in a report.
#' @param end Character vector: `"whole"`, `"peak"`, `"early"` or
#'   `"fortnight"`.
#' @param type,model,family As in `fit_sir()`. SEIR's latent period is 3 days.
#' @param fixed Character vector: `"none"`, or a parameter held at its truth.
#' @param change Character vector: `"none"`, or whether the day on which beta
#'   falls by 40% is `"given"` or `"found"`.
#' @param estimator Character vector: `"fit_sir"`, `"formulas"` (the same model
#'   as a `compartment_model()`), `"harris"` or `"senel"`.
coverage_cells <- function(waves = coverage_waves,
                           noise = c("poisson", "negbin", "weekday",
                                     "autocorrelated", "stochastic"),
                           period = c(1, 7), end = c("whole", "peak"),
                           type = "incidence", model = "sir", fixed = "none",
                           change = "none", estimator = "fit_sir",
                           family = "negbin") {
  merge(waves, expand.grid(
    noise = noise, period = period, end = end, type = type, model = model,
    fixed = fixed, change = change, estimator = estimator, family = family,
    stringsAsFactors = FALSE
  ))
}

#' The arguments of `simulate_sir()` for a cell, but for the days
#' @param cell One row of `coverage_cells()`.
cell_model <- function(cell) {
  model <- list(
    beta = cell$r0 * cell$gamma, gamma = cell$gamma, N = cell$population,
    i0 = cell$first / cell$population, model = cell$model,
    method = if (cell$estimator == "harris") "discrete" else "continuous"
  )
  if (cell$model == "seir") model[c("sigma", "exposed_ratio")] <- c(1 / 3, 1)
  if (cell$change != "none") {
    path <- do.call(sirpars::simulate_sir, c(model, days = 2000))
    model$changes <- round(0.7 * which.max(path$incidence))
    model$beta <- model$beta * c(1, 0.6)
  }
  model
}

#' The days until the peak, or until cases fall to 1% of it, in whole periods
#' @inheritParams cell_model
cell_days <- function(cell) {
  path <- do.call(sirpars::simulate_sir, c(cell_model(cell), days = 2000))
  incidence <- path$incidence[-1]
  last <- switch(cell$end,
    whole = max(which(incidence > max(incidence) / 100)),
    peak = which.max(incidence),
    fortnight = 14,
    # Still exponential: 2% of the population has been infected.
    early = which(cumsum(incidence) > 0.02 * cell$population)[1]
  )
  max(cell$period * ceiling(last / cell$period), 5 * cell$period)
}

#' Simulated series of a cell, as the columns of a matrix
#' @inheritParams cell_model
#' @param runs Whole number.
cell_series <- function(cell, runs) {
  smoothed <- cell$noise == "smoothed"
  model <- c(cell_model(cell), days = cell_days(cell), type = cell$type)
  random <- cell$noise %in% random_epidemics
  if (random) model$method <- "stochastic"
  # Nobody fits an outbreak that dies out at once.
  draw <- function() {
    path <- do.call(sirpars::simulate_sir, model)
    fizzled <- random && sum(path$incidence[-1]) < 0.05 * cell$population
    if (fizzled && cell$end != "early") draw() else path$count[-1]
  }
  mean <- draw()
  replicate(runs, {
    daily <- coverage_noises[[cell$noise]](if (random) draw() else mean)
    if (smoothed) daily <- as.vector(stats::filter(daily, rep(1 / 7, 7)))
    days <- matrix(daily, cell$period)
    if (cell$type == "prevalence") days[cell$period, ] else colSums(days)
  })
}

#' The true value of each term that a cell estimates
#' @inheritParams cell_model
cell_truth <- function(cell) {
  beta <- cell_model(cell)$beta
  gamma <- cell$gamma
  growth <- beta[1] - gamma
  if (cell$model == "seir") {
    growth <- (sqrt((1 / 3 - gamma)^2 + 4 * beta[1] / 3) - 1 / 3 - gamma) / 2
  }
  reported <- min(shares_reported[cell$noise], 1, na.rm = TRUE)
  truth <- c(
    R0 = cell$r0, gamma = gamma, growth_rate = growth, beta = beta[1],
    N = reported * cell$population, beta_2 = beta[2]
  )
  truth[!is.na(truth) & names(truth) != cell$fixed]
}

#' The terms of the fits to a cell's series, with their robust intervals
#' @inheritParams cell_model
#' @param series Matrix from `cell_series()`.
cell_terms <- function(cell, series) {
  if (cell$estimator %in% c("harris", "senel")) {
    tables <- apply(series, 2, simplify = FALSE, function(y) {
      sirpars::tidy(paper_fit(cell, y), method = "robust")
    })
    return(do.call(rbind, tables))
  }
  model <- cell_model(cell)
  data <- data.frame(
    time = cell$period * as.vector(row(series)), count = as.vector(series),
    group = sprintf("run %04d", col(series))
  )
  found <- if (cell$change == "found") list(changes = "auto", max_changes = 1)
  sirpars::tidy(do.call(sirpars::fit_sir, c(
    list(data, cell$type, cell_formulas(cell), cell$family, by = "group"),
    list(fixed = unlist(model[names(model) %in% c(cell$fixed, "sigma")])),
    found, if (is.null(found)) list(changes = model$changes)
  )))
}

#' A cell's model, by its name or as a user would write it
#' @inheritParams cell_model
cell_formulas <- function(cell) {
  if (cell$estimator != "formulas") {
    return(cell$model)
  }
  infection <- ~ beta * S * I / N
  sirpars::compartment_model(c(
    switch(cell$model,
      sir = list("S -> I" = infection),
      seir = list("S -> E" = infection, "E -> I" = ~ sigma * E)
    ),
    list("I -> R" = ~ gamma * I)
  ))
}

#' A paper's fit of one series
#' @inheritParams cell_model
#' @param y Numeric vector.
paper_fit <- function(cell, y) {
  if (cell$estimator == "harris") {
    return(sirpars::pars_harris(y, period = cell$period))
  }
  # The first total is those who were infectious at time 0.
  sirpars::pars_senel(
    cumsum(c(cell$first, y)), gamma = if (cell$fixed == "gamma") cell$gamma
  )
}

#' Coverage and width of one term's intervals
#' @param table Data frame from `tidy()`: that term's rows.
#' @param truth Number.
#' @param term String.
#' @return A row. `width` is the median width over that of the central 95% of
#'   the estimates, and `closed` the share of intervals with two ends.
term_coverage <- function(table, truth, term) {
  spread <- unname(diff(stats::quantile(table$estimate, c(0.025, 0.975))))
  covers <- table$conf.low <= truth & truth <= table$conf.high
  data.frame(
    term, runs = nrow(table), coverage = mean(covers %in% TRUE),
    closed = mean(table$identified),
    width = stats::median(table$conf.high - table$conf.low) / spread
  )
}

#' The results of one cell, with a row for each term
#' @inheritParams cell_series
run_cell <- function(cell, runs) {
  score_cell(cell, suppressMessages(cell_terms(cell, cell_series(cell, runs))))
}

#' The same, from the fits' terms
#' @inheritParams cell_model
#' @param table Data frame from `cell_terms()`.
score_cell <- function(cell, table) {
  truth <- cell_truth(cell)
  terms <- split(table, table$term)[names(truth)]
  data.frame(
    cell, do.call(rbind, Map(term_coverage, terms, truth, names(truth))),
    row.names = NULL
  )
}

#' Daily reports of whole waves, unless the arguments say otherwise
#' @inheritParams coverage_cells
#' @param ... Other arguments of `coverage_cells()`.
daily_cells <- function(waves, noise, end = "whole", ...) {
  coverage_cells(waves, noise, 1, end, ...)
}

#' The cells on which the method's constants were chosen
tuning_cells <- function() {
  waves <- data.frame(
    r0 = c(1.8, 2.4, 1.5, 2, 3.5), gamma = c(0.25, 1 / 7, 0.25, 0.2, 0.48),
    population = c(2e5, 6e4, 5e4, 3000, 763), first = c(70, 30, 30, 5, 2)
  )
  middle <- waves[2, ]
  random <- c("stochastic", "stochastic_poisson")
  rbind(
    daily_cells(coverage_waves, c("poisson", "negbin", "stochastic")),
    daily_cells(coverage_waves[2, ], c("weekday", "autocorrelated")),
    coverage_cells(coverage_waves[2, ], c("negbin", "stochastic"), 7, "whole"),
    daily_cells(waves[1, ], c(
      "faint_rho_0.9", "quasi_poisson", "heavy_tails", "two_scales",
      "third_reported", "stochastic_negbin"
    )),
    daily_cells(middle, c("rho_0.9", "negbin_3", "moving_average")),
    daily_cells(waves[3, ], c("rho_0.8", "stochastic")),
    daily_cells(middle, c("poisson", "negbin", "rho_0.9", "third_reported"),
                c("whole", "peak"), fixed = "gamma"),
    daily_cells(middle, c("negbin", "stochastic_quasi"), fixed = "N"),
    daily_cells(middle, c("poisson", "stochastic", "stochastic_quasi"),
                type = "prevalence"),
    daily_cells(waves[4, ], c(random, "negbin"), fixed = "gamma"),
    daily_cells(waves[4, ], "stochastic"),
    daily_cells(waves[5, ], c(random, "negbin"), "fortnight",
                type = "prevalence", fixed = "N"),
    daily_cells(waves[5, ], c("stochastic", "poisson"), "fortnight",
                type = "prevalence", fixed = "N", family = "gaussian"),
    daily_cells(middle, c("poisson", "negbin", "smoothed"),
                family = "gaussian"),
    daily_cells(middle, c("negbin", "stochastic"), model = "seir",
                fixed = "gamma")
  )
}

#' Cells that chose no constant: new waves, and some new kinds of noise
held_out_cells <- function() {
  waves <- data.frame(
    r0 = c(1.35, 2.2, 3.2, 1.7, 2.8, 3),
    gamma = c(0.3, 0.18, 0.12, 0.25, 0.15, 0.45),
    population = c(3e5, 8e4, 4e5, 3000, 1200, 900),
    first = c(120, 40, 60, 6, 4, 3)
  )
  middle <- waves[2, ]
  both <- c("fit_sir", "formulas")
  new <- c("negbin_25", "rho_0.7", "held_over", "most_reported")
  rbind(
    daily_cells(waves[1:3, ], c("poisson", "stochastic", new)),
    daily_cells(middle, c("stochastic", new), estimator = "formulas"),
    daily_cells(middle, c("rho_0.9", "two_scales", "quasi_poisson",
                          "heavy_tails", "weekday")),
    coverage_cells(middle, new[-3], 7, "whole"),
    daily_cells(middle, c("poisson", new), c("whole", "peak"), fixed = "gamma"),
    daily_cells(middle, c("rho_0.7", "stochastic"), fixed = "N"),
    daily_cells(middle, c("negbin_25", "stochastic"), type = "prevalence"),
    daily_cells(middle, c("rho_0.7", "most_reported"), type = "removals"),
    daily_cells(waves[4:5, ], c("stochastic", "most_reported"), fixed = "gamma",
                estimator = both),
    daily_cells(waves[4:5, ], "stochastic"),
    daily_cells(waves[6, ], c("stochastic", "stochastic_poisson", "negbin_25"),
                "fortnight", type = "prevalence", fixed = "N",
                estimator = both),
    daily_cells(waves[6, ], "stochastic", "fortnight", type = "prevalence",
                fixed = "N", family = "gaussian"),
    daily_cells(middle, c("rho_0.7", "stochastic"), model = "seir",
                fixed = "gamma", estimator = both),
    daily_cells(middle, c("rho_0.7", "stochastic"), fixed = "gamma",
                change = "given"),
    daily_cells(middle, "negbin_25", fixed = "gamma", change = "found"),
    daily_cells(middle, "smoothed", estimator = "harris"),
    daily_cells(middle, "negbin_25", fixed = "gamma", estimator = "senel")
  )
}
