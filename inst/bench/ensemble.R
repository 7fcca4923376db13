# An ensemble of 10,000 noisy series through the estimators of the susceptible,
# against the same recursions in plain R. Run it with Rscript.
library(sirpars)

beta <- 0.4
gamma <- 1 / 15
N <- 7501
I0 <- 10
path <- simulate_sir(beta, gamma, N = N, i0 = I0 / N, days = 120)
set.seed(1)
series <- add_noise(
  (beta * path$S / N - gamma) * path$I, "vanwyk", level = path$I,
  replicates = 10000
)

#' The six estimates, in a column each, from I', I and its integral
#' @param rate,infected,exposure Numeric vectors.
six_estimates <- function(rate, infected, exposure) {
  escaped <- exp(-beta * exposure / N)
  cases <- infected - I0 + gamma * exposure
  S2 <- N / beta * (rate / infected + gamma)
  S2[infected <= 0] <- NA
  c(
    (N - I0) * escaped, S2, N - I0 - cases, S2 / escaped, cases / (1 - escaped),
    S2 + cases
  )
}

#' Means and variances over the series, with terms varying fastest
#' @param estimates Numeric matrix with one column for each series.
summarise <- function(estimates) {
  n <- rowSums(!is.na(estimates))
  mean <- rowSums(estimates, na.rm = TRUE) / n
  squares <- rowSums((estimates - mean)^2, na.rm = TRUE)
  order <- t(matrix(seq_along(mean), ncol = 6))
  cbind(mean, squares / (n - 1))[c(order), ]
}

# The recursion as the paper writes it: one step at a time.
looped <- function() {
  summarise(apply(series, 2, function(rate) {
    infected <- I0
    exposure <- 0
    estimates <- matrix(0, length(rate), 6)
    for (m in seq_along(rate)) {
      estimates[m, ] <- six_estimates(rate[m], infected, exposure)
      infected <- infected + rate[m]
      exposure <- exposure + infected
    }
    estimates
  }))
}

# The same sums through cumsum(), as a practised R user would write them.
vectorised <- function() {
  summarise(apply(series, 2, function(rate) {
    infected <- I0 + cumsum(rate) - rate
    six_estimates(rate, infected, cumsum(infected) - I0)
  }))
}

#' The package's version
#' @param threads Whole number.
packaged <- function(threads) {
  table <- tidy(ensemble_estimates(
    series, estimate_susceptibles, beta = beta, gamma = gamma, N = N, I0 = I0,
    threads = threads
  ))
  cbind(table$estimate, table$variance)
}

# The first six rows are time 0, where one estimator is undefined.
for (peer in list(looped, vectorised)) {
  stopifnot(all.equal(unname(peer()[-(1:6), ]), packaged(2)[-(1:6), ]))
}

runs <- list(
  "R, looped" = looped, "R, vectorised" = vectorised,
  "sirpars, 1 thread" = function() packaged(1),
  "sirpars, 2 threads" = function() packaged(2)
)
seconds <- vapply(runs, function(run) {
  stats::median(replicate(5, system.time(run())[["elapsed"]]))
}, 0)
print(signif(cbind(
  seconds, times_looped = seconds[1] / seconds,
  times_vectorised = seconds[2] / seconds
), 3))
