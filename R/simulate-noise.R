#' Add reporting noise to expected values
#'
#' Draws one noisy series, or an ensemble of them, from R's random stream.
#' Every model keeps the mean: the average of many draws is `x`.
#'
#' | `noise` | A value with mean \eqn{\mu} is | Settings |
#' |---|---|---|
#' | `"none"` | \eqn{\mu} | |
#' | `"poisson"` | Poisson | |
#' | `"negbin"` | negative binomial | `size = 10` |
#' | `"lognormal"` | \eqn{\mu F_t} | `sd = 0.25` |
#' | `"autocorrelated"` | Poisson(\eqn{\mu F_t}) | `sd = 0.25`, `rho = 0.6` |
#' | `"vanwyk"` | \eqn{\mu + n_t} | `kappa = 0.01`, `rho = 0.75`, and more |
#'
#' The negative binomial has variance \eqn{\mu + \mu^2 / size}.
#'
#' \eqn{F_t} is lognormal with mean 1 and standard deviation `sd`. For
#' `"lognormal"` the factors are independent, as in appendix D of Harris
#' (2023). For `"autocorrelated"` their logarithm is a stationary
#' autoregression whose correlation from one value to the next is `rho`.
#'
#' `"vanwyk"` is the noise of both papers by van Wyk and others. \eqn{n_t} is a
#' Gaussian autoregression with pole `rho`, scaled so that its variance is
#' `kappa * level * unit`. That is a variance of `kappa * level` when people are
#' counted in multiples of `unit`. The values are not whole and can be negative.
#' * For incidence, keep the default `level = x`.
#' * For the net rate of infection in [estimate_susceptibles()], `level` is the
#'   prevalence. The paper states a `unit` of 1000, but its results come out
#'   with the default of 1: see `vignette("vanwyk-susceptibles")`.
#'
#' @param x Numeric vector of expected values, in time order. `NA` stays `NA`.
#' @param noise String: a model from the table.
#' @param ... The model's settings, by name.
#' @param weekday `NULL`, or seven multipliers of the expected values, repeated
#'   from the first value on. They are used as given, so totals are kept only
#'   if they average 1.
#' @param replicates `NULL` for one series, or the number of series.
#' @return A numeric vector like `x`. With `replicates`, a matrix with one
#'   column for each series.
#' @references
#' Harris JE (2023). New approach to the SIR inversion problem: from the
#' 1905-1906 plague outbreak in the Isle of Bombay to the 2021-2022 Omicron
#' surge in New York City.
#'
#' van Wyk MA, McDonald AM, Rubin DM, Zhang F (2024). Novel estimators for the
#' number of susceptible individuals in SIR models of infectious epidemics.
#' *APSIPA Annual Summit and Conference*, 1-6.
#' @examples
#' expected <- 500 * dnorm(1:28, mean = 14, sd = 5)
#' set.seed(1)
#' add_noise(expected, "negbin", size = 20)
#' add_noise(expected, "poisson", weekday = c(1.3, 1.1, 1.1, 1, 1, 0.8, 0.7))
#' dim(add_noise(expected, "vanwyk", kappa = 0.05, replicates = 100))
#' @export
add_noise <- function(x, noise = "poisson", ..., weekday = NULL,
                      replicates = NULL) {
  check_choice(noise, names(noise_models))
  signed <- noise %in% c("none", "vanwyk")
  x <- check_series(x, min_length = 0, missing = TRUE, negative = signed)
  check_noise_settings(noise, dot_labels(...))
  columns <- replicates %||% 1
  check_number(columns, 1, 2e9 / max(length(x), 1), whole = TRUE,
               arg = "replicates")
  expected <- x * weekday_multipliers(weekday, length(x))
  draws <- matrix(replace(expected, is.na(x), 0), length(x), columns)
  draws[] <- noise_models[[noise]](draws, ...)
  draws[is.na(x), ] <- NA
  if (is.null(replicates)) draws[, 1] else draws
}

# Each model takes a matrix of means, one column for each series.
noise_models <- list(
  none = function(mu) mu,
  poisson = function(mu) stats::rpois(length(mu), mu),
  negbin = function(mu, size = 10) {
    stats::rnbinom(length(mu), size = check_positive(size), mu = mu)
  },
  lognormal = function(mu, sd = 0.25) mu * lognormal_factors(dim(mu), sd, 0),
  autocorrelated = function(mu, sd = 0.25, rho = 0.6) {
    stats::rpois(length(mu), mu * lognormal_factors(dim(mu), sd, rho))
  },
  vanwyk = function(mu, kappa = 0.01, rho = 0.75, level = mu[, 1], unit = 1) {
    variance <- check_number(kappa, lower = 0) * check_positive(unit) *
      check_noise_level(level, nrow(mu))
    mu + sqrt(variance) * standard_autoregression(dim(mu), rho)
  }
)

#' Stop if a setting does not belong to the noise model
#' @param noise String: the model.
#' @param given Character vector: the names of the settings given.
#' @noRd
check_noise_settings <- function(noise, given) {
  known <- names(formals(noise_models[[noise]]))[-1]
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) {
    sir_abort("argument", c(
      "The noise model {.val {noise}} has no setting {.arg {unknown}}.",
      i = if (length(known)) "It takes {.arg {known}}." else "It takes none."
    ))
  }
}

#' Check the series to which a variance is proportional
#' @param level Any object.
#' @param n Integer: the length that it must have.
#' @noRd
check_noise_level <- function(level, n) {
  level <- check_series(level, min_length = 0)
  reject_values(
    level < 0, "level", "negative",
    "It sets the variance and defaults to `x`. For a net rate, give prevalence."
  )
  if (length(level) != n) {
    reject_argument(level, "level", "as long as `x`")
  }
  level
}

#' One multiplier for each value
#' @inheritParams add_noise
#' @param n Integer: the number of values.
#' @noRd
weekday_multipliers <- function(weekday, n) {
  if (is.null(weekday)) {
    return(1)
  }
  if (length(weekday) != 7) {
    reject_argument(weekday, "weekday", "seven multipliers")
  }
  rep_len(check_series(weekday, negative = FALSE), n)
}

#' Lognormal factors with mean 1
#' @inheritParams standard_autoregression
#' @param sd Number: their standard deviation.
#' @noRd
lognormal_factors <- function(shape, sd, rho) {
  log_variance <- log1p(check_number(sd, lower = 0, upper = 1e6)^2)
  normal <- standard_autoregression(shape, rho)
  exp(sqrt(log_variance) * normal - log_variance / 2)
}

#' Stationary Gaussian AR(1) series with variance 1, one in each column
#' @param shape Integer vector: the numbers of rows and columns.
#' @param rho Number: the correlation between neighbours.
#' @noRd
standard_autoregression <- function(shape, rho) {
  check_number(rho, lower = -1, upper = 1, open = TRUE)
  z <- matrix(stats::rnorm(prod(shape)), shape[1], shape[2])
  for (t in seq_len(shape[1])[-1]) {
    z[t, ] <- rho * z[t - 1, ] + sqrt(1 - rho^2) * z[t, ]
  }
  z
}
