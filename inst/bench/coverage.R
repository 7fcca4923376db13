# The coverage of the default intervals, on cells that chose none of the
# method's constants. It takes about four minutes of one core, and writes the
# table that vignette("trust") shows. Given a library that holds version 0.2.0,
# it compares the widths of R0's interval on the same series. It fails if a cell
# covers under 88%, if their mean is outside 93 to 97%, or if the widths are
# over 0.8 of 0.2.0's.
#
#   Rscript inst/bench/coverage.R inst/bench/coverage.csv [runs] [library]

library(sirpars)
design <- system.file("bench", "coverage-design.R", package = "sirpars")
source(design)
options(sirpars.threads = 1)
arguments <- commandArgs(trailingOnly = TRUE)
runs <- if (length(arguments) > 1) as.integer(arguments[2]) else 300

cells <- rbind(
  data.frame(study = "held out", held_out_cells()),
  data.frame(study = "early", coverage_cells(period = 1, end = "early"))
)
quietly <- function(code) suppressWarnings(suppressMessages(code))
fitted <- lapply(seq_len(nrow(cells)), function(row) {
  set.seed(1000 + row)
  cell <- cells[row, ]
  series <- cell_series(cell, if (cell$study == "early") runs / 10 else runs)
  list(cell = cell, series = series, terms = quietly(cell_terms(cell, series)))
})
results <- do.call(rbind, lapply(fitted, function(x) {
  score_cell(x$cell, x$terms)
}))

#' The widths of R0's intervals in each cell's first runs, by another version
#' @param fitted List: each cell with its series.
#' @param library,design Strings: the paths of that version, and of the design.
#' @param first Integer vector: the runs.
widths_by <- function(fitted, library, design, first) {
  loadNamespace("sirpars", lib.loc = library)
  options(sirpars.threads = 1)
  study <- new.env()
  source(design, study)
  lapply(fitted, function(x) {
    terms <- suppressWarnings(study$cell_terms(x$cell, x$series[, first]))
    (terms$conf.high - terms$conf.low)[terms$term == "R0"]
  })
}

# Where both widths are finite, on the log scale.
if (length(arguments) > 2) {
  compared <- fitted[cells$study == "held out"]
  first <- seq_len(min(runs, 60))
  worker <- parallel::makePSOCKcluster(1)
  earlier <- parallel::clusterCall(
    worker, widths_by, compared, arguments[3], design, first
  )[[1]]
  parallel::stopCluster(worker)
  ratios <- mapply(function(x, before) {
    r0 <- x$terms[x$terms$term == "R0", ]
    logs <- log((r0$conf.high - r0$conf.low)[first] / before)
    mean(logs[is.finite(logs)])
  }, compared, earlier)
  print(data.frame(
    cells[seq_along(ratios), c("r0", "noise", "end", "fixed", "estimator")],
    ratio = round(exp(ratios), 2)
  ))
  width_ratio <- exp(mean(ratios, na.rm = TRUE))
  print(c(width_ratio = width_ratio))
}

numbers <- vapply(results, is.double, NA)
results[numbers] <- signif(results[numbers], 3)
if (length(arguments) > 0) {
  utils::write.csv(results, arguments[1], row.names = FALSE, quote = FALSE)
}
held <- results[results$study == "held out", ]
early <- results[results$study == "early" & results$term == "R0", ]
print(c(least = min(held$coverage), mean = mean(held$coverage),
        closed_early = mean(early$closed)))
print(held[held$coverage < 0.88, ])
stopifnot(
  held$coverage >= 0.88, abs(mean(held$coverage) - 0.95) <= 0.02,
  mean(early$closed) <= 0.05, length(arguments) < 3 || width_ratio <= 0.8
)
