# Simulated epidemics by age, for the study of strata.

#' A model of SEIR or SIR with random sizes and assortative contacts
#' @param strata Whole number.
#' @param latent Logical: has it a latent stage?
#' @param by_stratum Character vector, or `NULL`.
random_ages <- function(strata, latent = FALSE, by_stratum = NULL) {
  sizes <- round(1e6 / strata * exp(stats::runif(strata, -0.7, 0.7)))
  names(sizes) <- paste0("age", seq_len(strata))
  gaps <- abs(outer(seq_len(strata), seq_len(strata), "-"))
  activity <- exp(stats::runif(strata, -0.5, 0.5))
  # Contacts are mutual, so each pair of strata has one total.
  totals <- (0.3 + exp(-gaps)) * outer(activity * sizes, activity * sizes)
  contacts <- 10 * totals / sizes / mean(rowSums(totals / sizes))
  flows <- if (latent) {
    list("S -> E" = ~ q * S * contacts(I), "E -> I" = ~ sigma * E)
  } else {
    list("S -> I" = ~ q * S * contacts(I))
  }
  list(
    sizes = sizes, contacts = contacts, latent = latent,
    model = compartment_model(
      c(flows, "I -> R" = ~ gamma * I), strata = sizes, contacts = contacts,
      by_stratum = by_stratum
    )
  )
}

#' The path of such a model by deSolve, from the equations written as matrices
#' @param ages List from `random_ages()`.
#' @param truth List: `q` (one, or one for each stratum), `gamma`, `i0`, and for
#'   SEIR `sigma`. Nobody is latent at time 0.
#' @param days Whole number.
#' @return An array by day from 0, stratum, and `S`, `E`, `I` or `R`.
solve_ages <- function(ages, truth, days) {
  sizes <- ages$sizes
  change <- function(t, x, unused) {
    x <- matrix(x, ncol = 4)
    infections <- truth$q * x[, 1] * c(ages$contacts %*% (x[, 3] / sizes))
    onsets <- if (ages$latent) truth$sigma * x[, 2] else infections
    removals <- truth$gamma * x[, 3]
    list(c(-infections, infections - onsets, onsets - removals, removals))
  }
  start <- outer(sizes, c(1 - truth$i0, 0, truth$i0, 0))
  path <- deSolve::ode(c(start), 0:days, change, NULL, rtol = 1e-11,
                       atol = 1e-11)
  array(path[, -1], c(days + 1, length(sizes), 4),
        list(NULL, names(sizes), c("S", "E", "I", "R")))
}

#' The largest eigenvalue of the next-generation matrix
#' @inheritParams solve_ages
direct_r0 <- function(ages, truth) {
  next_generation <- truth$q * ages$contacts *
    outer(ages$sizes, ages$sizes, "/") / truth$gamma
  max(Re(eigen(next_generation, only.values = TRUE)$values))
}

#' True values, with R0 between 1.6 and 3.5
#' @inheritParams solve_ages
#' @param spread Number: `q` differs between strata by up to this log.
draw_truth <- function(ages, spread = 0) {
  between <- function(low, high) exp(stats::runif(1, log(low), log(high)))
  truth <- list(
    q = exp(stats::runif(length(ages$sizes), -spread, spread)),
    gamma = between(0.15, 0.35), sigma = 0.4, i0 = between(5e-5, 5e-4),
    rho = between(0.05, 0.5)
  )
  truth$q <- truth$q * between(1.6, 3.5) / direct_r0(ages, truth)
  truth
}

#' Negative binomial reports of each stratum's infections
#' @inheritParams solve_ages
draw_reports <- function(ages, truth, days = 120) {
  susceptible <- solve_ages(ages, truth, days)[, , "S"]
  mean <- -truth$rho * diff(as.matrix(susceptible))
  counts <- stats::rnbinom(length(mean), 30, mu = pmax(mean, 0))
  columns <- matrix(counts, days, dimnames = list(NULL, names(ages$sizes)))
  data.frame(time = seq_len(days), columns)
}

#' The fit of every stratum's reports, with one reporting share
#' @inheritParams solve_ages
#' @param data Data frame from `draw_reports()`.
#' @param ... Further arguments of `fit_sir()`.
fit_ages <- function(ages, data, ...) {
  labels <- names(ages$sizes)
  into <- if (ages$latent) "E" else "I"
  observe <- sprintf("rho * (S_%s -> %s_%s)", labels, into, labels)
  suppressMessages(fit_sir(
    data, model = ages$model, observe = stats::setNames(observe, labels),
    fixed = if (ages$latent) c(sigma = 0.4, exposed_ratio = 0), ...
  ))
}

#' Does a fit with no starts do as well as one that also starts from the truth,
#' and how near is its R0?
#' @param by_stratum Logical: does `q` differ by stratum?
recover_three <- function(by_stratum) {
  ages <- random_ages(3, by_stratum = if (by_stratum) "q")
  truth <- draw_truth(ages, 0.4 * by_stratum)
  data <- draw_reports(ages, truth)
  fit <- fit_ages(ages, data)
  start <- truth[c("q", "gamma", "i0", "rho")]
  if (!by_stratum) start$q <- start$q[1]
  rival <- fit_ages(ages, data, start = start, intervals = FALSE)
  r0 <- direct_r0(ages, truth)
  table <- tidy(fit)
  row <- table[table$term == "R0", ]
  c(
    reached = c(logLik(fit) > logLik(rival) - 0.01),
    within_tenth = abs(row$estimate / r0 - 1) < 0.1,
    covered = row$conf.low <= r0 && r0 <= row$conf.high
  )
}
