# This version's processor time beside that of 0.2.0, in rounds that take turns.
# It fails if a default fit takes over 1.2 times as long, or over 0.4 times from
# a plain data frame, or if `pars_harris()` is slower.
#
#   Rscript inst/bench/release.R <library that holds 0.2.0> [vector lanes]
#
# It reads nyc-cases-by-day.csv from the folder that SIRPARS_DATA_DIR names.

#' The seconds that each job takes
#' @param library String: where to find sirpars, or `NULL`.
#' @param lanes Whole number: the most vector lanes to use.
time_jobs <- function(library, lanes) {
  loadNamespace("sirpars", lib.loc = library)$cpp_limit_lanes(lanes)
  file <- file.path(Sys.getenv("SIRPARS_DATA_DIR"), "nyc-cases-by-day.csv")
  first_days <- utils::read.csv(file)$CASE_COUNT[1:300]
  omicron <- sirpars::paper_data("new_york")
  smoothed <- as.vector(stats::na.omit(omicron$smoothed))
  frame <- data.frame(date = omicron$time, cases = omicron$count)
  jobs <- list(
    frame = function() sirpars::fit_sir(frame),
    default = function() sirpars::fit_sir(omicron$count),
    search = function() sirpars::fit_sir(omicron$count, intervals = FALSE),
    seir = function() sirpars::fit_sir(omicron$count, model = "seir"),
    harris = function() sirpars::pars_harris(smoothed),
    auto = function() sirpars::fit_sir(first_days, changes = "auto")
  )
  calls <- c(20, 100, 200, 5, 2000, 1)
  suppressMessages(mapply(function(job, calls) {
    job()
    system.time(for (call in seq_len(calls)) job())[["user.self"]] / calls
  }, jobs, calls))
}

#' The same, in a process of its own
#' @inheritParams time_jobs
time_apart <- function(library, lanes) {
  worker <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(worker))
  parallel::clusterCall(worker, time_jobs, library, lanes)[[1]]
}

arguments <- commandArgs(trailingOnly = TRUE)
lanes <- as.integer(c(arguments[-1], 8)[1])
rounds <- replicate(5, cbind(
  earlier = time_apart(arguments[1], lanes), now = time_apart(NULL, lanes)
))
ms <- 1000 * apply(rounds, 1:2, min)
ratio <- ms[, "now"] / ms[, "earlier"]
print(cbind(ms, ratio), digits = 3)
stopifnot(ratio[c("default", "frame", "harris")] <= c(1.2, 0.4, 1))
