# The cost of a plain fit_sir(), intervals included, as its series grows. Ten
# times the days may cost at most twelve times the processor time and memory.
# The memory is read from /proc, so it is measured on Linux alone.
#
#   Rscript inst/bench/scaling.R [smooth]
#
# With the argument, it measures smooth fits.

library(sirpars)

settings <- if ("smooth" %in% commandArgs(trailingOnly = TRUE)) {
  list(
    changes = "smooth", generation_time = c(mean = 5, sd = 2.5),
    delay = c(mean = 6, sd = 3)
  )
}

# The mean on each of `days` days.
curves <- list(
  "one long wave" = function(days) {
    simulate_sir(40 / days, 20 / days, 1e3 * days, 5e-4, days)$incidence[-1]
  },
  "one short wave" = function(days) {
    simulate_sir(0.4, 0.2, 1e5, 5e-4, days)$incidence[-1]
  },
  "seasons" = function(days) 50 * exp(sin(2 * pi * seq_len(days) / 365)),
  "no wave" = function(days) rep(100, days)
)

#' A line of this process's status, in megabytes
#' @param field String.
megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}

#' Fit one noisy series of a curve
#' @param mean Numeric vector.
fit_one <- function(mean) {
  y <- stats::rnbinom(length(mean), 20, mu = mean)
  suppressMessages(do.call(fit_sir, c(list(y, "incidence"), settings)))
}

#' How far a fit raises the peak of memory, in a new process, since this one
#' would reuse what it had freed
#' @inheritParams fit_one
peak_memory <- function(mean) {
  if (!file.exists("/proc/self/status")) {
    return(NA)
  }
  worker <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(worker))
  parallel::clusterExport(worker, c("megabytes", "fit_one", "settings"))
  parallel::clusterCall(worker, function(mean) {
    library(sirpars)
    fit_one(rep(50, 100))
    before <- megabytes("VmRSS")
    fit_one(mean)
    megabytes("VmHWM") - before
  }, mean)[[1]]
}

#' The mean processor time of a fit
#' @inheritParams fit_one
mean_seconds <- function(mean) {
  runs <- max(3e4 %/% length(mean), 2)
  system.time(for (run in seq_len(runs)) fit_one(mean))[["user.self"]] / runs
}

set.seed(1)
invisible(fit_one(curves[[1]](100)))
costs <- expand.grid(days = 10^(3:5), curve = names(curves))
means <- Map(function(curve, days) curve(days), curves[costs$curve], costs$days)
costs$megabytes <- vapply(means, peak_memory, 0)
costs$seconds <- vapply(means, mean_seconds, 0)
for (cost in c("seconds", "megabytes")) {
  ratio <- costs[[cost]] / c(NA, costs[[cost]][-nrow(costs)])
  costs[[paste0(cost, "_ratio")]] <- ifelse(costs$days > 1000, ratio, NA)
}
print(costs, digits = 3, row.names = FALSE)
stopifnot(max(costs[c("seconds_ratio", "megabytes_ratio")], na.rm = TRUE) <= 12)
