# The peers' fits, for peers.R. Each maker compiles what it needs, and returns a
# function that fits from a good start and gives the loss that it reached.

#' A good start: log beta, the log odds of gamma and of i0, and log N
#' @param y Numeric vector of daily counts.
peer_start <- function(y) {
  c(log(0.3), stats::qlogis(0.2), stats::qlogis(0.009), log(1.3 * sum(y)))
}

#' The residuals of Harris's model, stepped by deSolve
#' @param p Numeric vector, on the scale of `peer_start()`.
#' @inheritParams peer_start
desolve_residuals <- function(p, y) {
  flows <- function(time, x, rates) {
    infections <- rates[1] * x[1] * x[2]
    list(c(-infections, infections - rates[2] * x[2]))
  }
  i0 <- stats::plogis(p[3])
  path <- deSolve::ode(
    c(1 - i0, i0), c(0, seq_along(y)), flows,
    c(exp(p[1]), stats::plogis(p[2])), method = "euler"
  )
  y + exp(p[4]) * diff(path[, 2])
}

#' deSolve with `optim()`
#' @inheritParams peer_start
make_optim <- function(y) {
  squares <- function(p) sum(desolve_residuals(p, y)^2)
  function() stats::optim(peer_start(y), squares)$value
}

#' deSolve with `nls.lm()`
#' @inheritParams peer_start
make_nls_lm <- function(y) {
  function() {
    minpack.lm::nls.lm(peer_start(y), fn = desolve_residuals, y = y)$deviance
  }
}

tmb_template <- "
#include <TMB.hpp>
template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(y);
  PARAMETER_VECTOR(p);
  Type beta = exp(p(0)), gamma = invlogit(p(1)), N = exp(p(3));
  Type I = invlogit(p(2)), S = 1 - I, squares = 0;
  for (int t = 0; t < y.size(); t++) {
    Type infections = beta * S * I, error = y(t) - N * infections;
    S -= infections;
    I += infections - gamma * I;
    squares += error * error;
  }
  return squares;
}"

#' TMB with `nlminb()`. Taping is timed, and compiling is not.
#' @inheritParams peer_start
make_tmb <- function(y) {
  stem <- file.path(tempdir(), "harris")
  writeLines(tmb_template, paste0(stem, ".cpp"))
  TMB::compile(paste0(stem, ".cpp"), flags = "-O2 -w")
  dyn.load(TMB::dynlib(stem))
  function() {
    model <- TMB::MakeADFun(
      list(y = y), list(p = peer_start(y)), DLL = "harris", silent = TRUE
    )
    stats::nlminb(model$par, model$fn, model$gr)$objective
  }
}

#' pomp's trajectory matching in continuous time, with negative binomial counts.
#' The model is C, and building it is not timed.
#' @inheritParams peer_start
make_pomp <- function(y) {
  start <- c(Beta = 0.3, gamma = 0.2, i0 = 0.009, N = 1.3 * sum(y), size = 10)
  objective <- pomp::traj_objfun(
    data.frame(day = seq_along(y), cases = y), times = "day", t0 = 0,
    skeleton = pomp::vectorfield(pomp::Csnippet(
      "DC = Beta * S * I / N; DS = -DC; DI = DC - gamma * I;"
    )),
    rinit = pomp::Csnippet("I = N * i0; S = N - I; C = 0;"),
    dmeasure = pomp::Csnippet("lik = dnbinom_mu(cases, size, C, give_log);"),
    partrans = pomp::parameter_trans(
      log = c("Beta", "gamma", "N", "size"), logit = "i0"
    ),
    statenames = c("S", "I", "C"), accumvars = "C", paramnames = names(start),
    params = start, est = names(start)
  )
  from <- pomp::coef(objective, transform = TRUE)[names(start)]
  function() stats::optim(from, objective, control = list(maxit = 5000))$value
}
