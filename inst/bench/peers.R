# sirpars and its peers side by side, on New York's Omicron wave. sirpars gets
# no start, and the whole R call is timed. The figures stand in the README.
#
#   Rscript inst/bench/peers.R
#
# It needs deSolve, minpack.lm, TMB and pomp; see ?paper_data for the data.

library(sirpars)
peers <- new.env()
source(system.file("bench", "peer-fits.R", package = "sirpars"), peers)

#' Median times, from rounds that take turns so that all share any slow spell
#' @param fits Named list of functions that fit.
#' @param rounds Whole number.
median_seconds <- function(fits, rounds = 15) {
  time_calls <- function(fit, calls) {
    began <- Sys.time()
    for (call in seq_len(calls)) fit()
    as.double(Sys.time() - began, units = "secs") / calls
  }
  for (fit in fits) time_calls(fit, 3)
  calls <- ceiling(0.1 / vapply(fits, time_calls, 0, 3))
  apply(replicate(rounds, mapply(time_calls, fits, calls)), 1, stats::median)
}

#' Print each fit's time, its ratio to the first's, and its loss
#' @inheritParams median_seconds
#' @param loss Function that gives the loss of a fit by sirpars.
compare <- function(fits, loss) {
  seconds <- median_seconds(fits)
  print(data.frame(
    ms = signif(1000 * seconds, 3), ratio = signif(seconds / seconds[1], 3),
    loss = vapply(fits, function(fit) {
      result <- fit()
      if (is.numeric(result)) result else loss(result)
    }, 0)
  ), digits = 9)
}

new_york <- paper_data("new_york")
smoothed <- as.vector(stats::na.omit(new_york$smoothed))
raw <- new_york$count

cat("Harris's least squares; the loss is the sum of squares\n")
compare(list(
  pars_harris = function() pars_harris(smoothed),
  "TMB, nlminb" = peers$make_tmb(smoothed),
  "deSolve, nls.lm" = peers$make_nls_lm(smoothed),
  "deSolve, optim" = peers$make_optim(smoothed)
), deviance)

cat("\nNegative binomial; the loss is minus the log likelihood\n")
compare(list(
  fit_sir = function() fit_sir(raw),
  "fit_sir, no intervals" = function() fit_sir(raw, intervals = FALSE),
  "fit_sir, pomp's model" = function() {
    fit_sir(raw, weekday = FALSE, repair = FALSE, intervals = FALSE)
  },
  "pomp, optim" = peers$make_pomp(raw)
), function(fit) -as.numeric(logLik(fit)))
