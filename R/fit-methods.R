#' Standard methods for a fit
#'
#' Fits from [fit_sir()], [pars_harris()] and [pars_senel()] share these. Values
#' come one for each report that was fitted: missing reports have none, pooled
#' reports have one between them, and cumulative counts become increments.
#'
#' @param object,x A fit.
#' @param type String: `"response"` for the report less its expected value,
#'   `"pearson"` for that over its standard deviation, or `"deviance"`.
#' @param nsim Whole number of series to simulate.
#' @param seed Number, or `NULL` to carry on R's random stream. A seed leaves
#'   the stream as it was.
#' @param level Number: the level of the intervals.
#' @param method String: a method of [confint.sir_fit()].
#' @param ... For `update()`, new arguments of the function that made the fit;
#'   the data are kept in the fit. For `tidy()`, settings of the bootstrap.
#' @return
#' * `coef()`: `beta`, `gamma`, `N`, `i0`, and any others of the model.
#' * `deviance()`: twice the log likelihood ratio to a perfect fit, or for least
#'   squares the sum of squares.
#' * `logLik()`: its degrees of freedom count the dispersion, weekday effects
#'   and any dates that were found, so [AIC()] compares fits to the same data.
#' * `simulate()`: a data frame with a column for each series, drawn
#'   independently from the fit's family around its curve.
#' * `tidy()`: a row for each parameter and derived quantity, with `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `identified`.
#' * `glance()`: one row, with the measures of fit, the negative binomial
#'   `size`, and the findings of [diagnose()].
#' * `augment()`: a row for each report, with `time`, the `days` it covers,
#'   `count`, `.fitted`, `.resid` and `.std.resid`.
#' @examples
#' fit <- fit_sir(paper_data("bombay"), type = "removals")
#' coef(fit)
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' AIC(fit, update(fit, family = "poisson"))
#' @name fit-methods
#' @aliases sir_fit
NULL

#' @rdname fit-methods
#' @export
coef.sir_fit <- function(object, ...) {
  object$theta * term_scale(object, names(object$theta))
}

#' @rdname fit-methods
#' @export
fitted.sir_fit <- function(object, ...) {
  object$fitted
}

#' @rdname fit-methods
#' @export
residuals.sir_fit <- function(object, type = "response", ...) {
  error <- object$problem$y - object$fitted
  switch(check_choice(type, c("response", "pearson", "deviance")),
    response = error,
    pearson = error / sqrt(report_variance(object, object$fitted)),
    deviance = sign(error) * sqrt(cpp_deviances(object$problem, object$fitted))
  )
}

#' @rdname fit-methods
#' @export
deviance.sir_fit <- function(object, ...) {
  sum(cpp_deviances(object$problem, object$fitted))
}

#' @rdname fit-methods
#' @importFrom stats nobs
#' @export
nobs.sir_fit <- function(object, ...) {
  length(object$fitted)
}

#' @rdname fit-methods
#' @export
logLik.sir_fit <- function(object, ...) {
  structure(
    cpp_log_likelihood(object$problem, object$fitted),
    df = count_estimated(object), nobs = nobs(object), class = "logLik"
  )
}

#' @rdname fit-methods
#' @importFrom stats simulate
#' @export
simulate.sir_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  check_number(nsim, 1, 1e6, whole = TRUE)
  mean <- rep(object$fitted, nsim)
  draws <- with_seed(seed, switch(object$problem$family,
    poisson = add_noise(mean, "poisson"),
    negbin = add_noise(mean, "negbin", size = 1 / object$problem$dispersion),
    gaussian = stats::rnorm(mean, mean, sqrt(report_variance(object, 1)))
  ))
  names <- list(NULL, paste0("sim_", seq_len(nsim)))
  as.data.frame(matrix(draws, ncol = nsim, dimnames = names))
}

#' Evaluate code under a seed, and leave the user's stream as it was
#' @param seed Whole number, or `NULL` to use the stream itself.
#' @param code An expression.
#' @noRd
with_seed <- function(seed, code) {
  if (!is.null(seed)) {
    largest <- .Machine$integer.max
    check_number(seed, -largest, largest, whole = TRUE)
    home <- globalenv()
    saved <- home$.Random.seed
    on.exit(
      if (is.null(saved)) rm(".Random.seed", envir = home) else
        assign(".Random.seed", saved, envir = home)
    )
    set.seed(seed)
  }
  code
}

#' @rdname fit-methods
#' @export
update.sir_fit <- function(object, ...) {
  refit(fit_sir, c(list(data = object$data), object$settings), list(...))
}

#' Call an estimator again, with some arguments replaced
#' @param estimator Function.
#' @param old,new Named lists of arguments.
#' @noRd
refit <- function(estimator, old, new) {
  if (length(new) > 0 && !rlang::is_named(new)) {
    sir_abort("argument", "Name each argument of {.fn update}.")
  }
  old[names(new)] <- new
  do.call("estimator", old, quote = TRUE)
}

#' @rdname fit-methods
#' @export
tidy.sir_fit <- function(x, level = x$level, method = x$method, ...) {
  check_choice(method, c(interval_methods, "none"))
  list2DF(tidy_columns(assessed(x, level), method, ...))
}

#' The columns of `tidy()`, as a list
#' @inheritParams term_intervals
#' @noRd
tidy_columns <- function(fit, method = fit$method, ...) {
  table <- term_intervals(fit, fit$level, method, ...)
  robust <- if (method == "robust") table else robust_intervals(fit)
  terms <- rownames(table)
  rownames(table) <- NULL
  list(
    term = terms, estimate = table[, "estimate"],
    std.error = table[, "std.error"], conf.low = table[, "conf.low"],
    conf.high = table[, "conf.high"], identified = unname(is_identified(robust))
  )
}

#' @rdname fit-methods
#' @export
glance.sir_fit <- function(x, ...) {
  list2DF(glance_columns(x))
}

#' The columns of `glance()`, as a list
#' @inheritParams term_intervals
#' @noRd
glance_columns <- function(fit) {
  problem <- fit$problem
  assessment <- assess(fit)
  log_lik <- cpp_log_likelihood(problem, fit$fitted)
  df <- count_estimated(fit)
  n <- length(fit$fitted)
  list(
    model = problem$model, family = problem$family, nobs = n, df = df,
    logLik = log_lik, AIC = 2 * (df - log_lik), BIC = log(n) * df - 2 * log_lik,
    deviance = deviance.sir_fit(fit),
    size = if (problem$family == "negbin") 1 / problem$dispersion else NA_real_,
    weekday = length(problem$effects) > 0, repaired = !is.null(fit$repairs),
    converged = fit$converged, on_bound = any(assessment$on_bound),
    peak_seen = assessment$peak_seen,
    rival_optimum = length(assessment$rival) > 0,
    lack_of_fit = lacks_fit(assessment)
  )
}

#' @rdname fit-methods
#' @export
augment.sir_fit <- function(x, ...) {
  problem <- x$problem
  data.frame(
    time = x$time,
    days = if (is_flow(problem)) problem$to - problem$from else 0,
    count = problem$y, .fitted = x$fitted, .resid = stats::residuals(x),
    .std.resid = stats::residuals(x, "pearson")
  )
}
