# A whole call with no start, intervals included, against pomp's trajectory
# matching from the true values. pomp's compiling is not timed, and it gives no
# intervals. The figures stand in vignette("models").
#
#   Rscript inst/bench/flows-pomp.R
#
# It fails unless one model is fitted 10 times as fast as by the quicker of the
# optimisers that come within 0.1 of the best log likelihood.

library(sirpars)
study <- new.env()
source(system.file("bench", "flows-design.R", package = "sirpars"), study)
designs <- study$designs
noises <- study$noises

snippets <- list(
  sird = list(
    states = c("S", "I", "C", "D"), counted = c("C", "D"),
    flows = "DC = Beta * S * I / N; DD = delta * I; DS = -DC;
             DI = DC - DD - gamma * I;",
    start = "I = N * i0; S = N - I; C = 0; D = 0;",
    measure = "lik = dnbinom_mu(cases, k1, C, 1) +
               dnbinom_mu(deaths, k2, D, 1);"
  ),
  hospital = list(
    states = c("S", "E", "I", "H", "C"), counted = "C",
    flows = "DS = -Beta * S * I / N; DC = sigma * E; DE = -DS - DC;
             DI = DC - gamma * I; DH = p * gamma * I - nu * H;",
    start = "I = N * i0; E = exposed_ratio * I; S = N - E - I; H = 0; C = 0;",
    measure = "lik = dnbinom_mu(cases, k1, C, 1) + dnbinom_mu(beds, k2, H, 1);"
  )
)

#' pomp's objective function, compiled
#' @param snippet List: one of `snippets`.
#' @param start Named numeric vector: the free parameters.
#' @param data Data frame from `draw_data()`.
pomp_objective <- function(snippet, start, data) {
  shares <- intersect(c("i0", "p"), names(start))
  pomp::traj_objfun(
    data, times = "time", t0 = 0, statenames = snippet$states,
    accumvars = snippet$counted, paramnames = names(start), params = start,
    skeleton = pomp::vectorfield(pomp::Csnippet(snippet$flows)),
    rinit = pomp::Csnippet(snippet$start), est = names(start),
    dmeasure = pomp::Csnippet(
      paste(snippet$measure, "if (!give_log) lik = exp(lik);")
    ),
    partrans = pomp::parameter_trans(
      log = setdiff(names(start), shares), logit = shares
    )
  )
}

#' The seconds and the log likelihood of each fit to one simulated series
#' @param name String: a design.
compare <- function(name) {
  design <- designs[[name]]
  truth <- design$truth()
  data <- study$draw_data(design, truth, noises$negbin)
  ours <- function() study$fit_design(design, truth, data, weekday = FALSE)
  best <- c(logLik(replicate(3, ours(), FALSE)[[1]]))
  seconds <- system.time(replicate(5, ours(), FALSE))[["user.self"]] / 5
  start <- c(truth[!names(truth) %in% design$held], k1 = 20, k2 = 20)
  names(start) <- sub("beta", "Beta", names(start))
  objective <- pomp_objective(snippets[[name]], start, data)
  from <- pomp::coef(objective, transform = TRUE)[names(start)]
  peers <- list(
    "Nelder-Mead" = function() {
      stats::optim(from, objective, control = list(maxit = 10000))$value
    },
    nlminb = function() stats::nlminb(from, objective)$objective
  )
  do.call(rbind, lapply(names(peers), function(optimiser) {
    time <- system.time(loss <- peers[[optimiser]]())[["user.self"]]
    data.frame(
      model = name, optimiser, ms = 1000 * seconds, pomp_ms = 1000 * time,
      ratio = time / seconds, pomp_short_by = best + loss
    )
  }))
}

set.seed(2)
results <- do.call(rbind, lapply(rep(names(snippets), each = 3), compare))
print(results, digits = 3, row.names = FALSE)
medians <- aggregate(
  cbind(ratio, pomp_short_by) ~ model + optimiser, results, median
)
print(medians, digits = 3, row.names = FALSE)
near <- medians[medians$pomp_short_by < 0.1, ]
stopifnot(max(tapply(near$ratio, near$model, min)) >= 10)
