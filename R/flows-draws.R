#' Draws from a fit's posterior
#'
#' The generics of the posterior package, such as `posterior::as_draws_df()` and
#' `posterior::summarise_draws()`, take a fit that has `priors`, `observe`,
#' `shared` or a [compartment_model()]. Use the draws to carry the uncertainty
#' into your own calculations.
#'
#' @section The posterior:
#' The likelihood is that of the fit's family, with any weekday effects held at
#' their estimates. A parameter with no prior is flat in its log within its
#' range, and `i0` in its log odds; a rate has 0.001 a day added first (0.0001
#' for births, waning and other flows to or from the susceptible). A share in
#' the model is uniform, and a parameter that can be negative is flat. For the
#' negative binomial, `1 / sqrt(size)` is half-normal with scale 1. For least
#' squares, the error variance is flat in its log.
#'
#' Each chain alternates adaptive random-walk Metropolis steps with independent
#' Student proposals. Both are tuned in a warm-up, which is discarded.
#'
#' @section When not to trust them:
#' A warning of class `sirpars_warning_draws` says if:
#' * the chains disagree or mix slowly: R-hat above 1.02, or a bulk or tail
#'   effective size below 400;
#' * a quantity is not identified, so that the edge of a range shapes its draws;
#' * the residuals are correlated, or the model misses their shape, so that the
#'   draws are too narrow. `robust = TRUE` then widens them, by raising the
#'   likelihood to the power `1 / k`, where `k` is the typical factor by which
#'   that noise inflates a variance.
#'
#' The chains start near the estimate, so they can miss a distant mode.
#'
#' @param x A fit.
#' @param draws Whole number of draws to keep from each chain.
#' @param chains Whole number of chains.
#' @param robust Logical: temper the likelihood for noise that its family does
#'   not describe?
#' @param seed Number, or `NULL` to carry on R's random stream. The draws do not
#'   depend on `threads`.
#' @param threads Whole number, as in [fit_sir()].
#' @param ... For the other formats, the arguments of `as_draws()`.
#' @return A `draws_array`, or the format asked for, with a variable for each
#'   term of [tidy()][fit-methods] that is not fixed, except those that `census`
#'   and `immune` add, and for the `size` of each negative binomial series. Its
#'   attribute `doubts` holds the sentences of any warning.
#' @references
#' Vehtari A, Gelman A, Simpson D, Carpenter B, Buerkner PC (2021).
#' Rank-normalization, folding, and localization: an improved R-hat for
#' assessing convergence of MCMC. *Bayesian Analysis* 16, 667-718.
#' @examplesIf requireNamespace("posterior", quietly = TRUE)
#' set.seed(1)
#' wave <- simulate_sir(0.4, 0.2, 1e5, 5e-4, days = 70, noise = "negbin")
#' fit <- fit_sir(wave$count[-1], priors = list(infectious_period = c(4, 6)))
#' draws <- posterior::as_draws_df(fit, draws = 2000, seed = 1)
#' # The threshold for herd immunity
#' quantile(1 - 1 / draws$R0, c(0.025, 0.5, 0.975))
#' @name flows-draws
#' @method as_draws sir_flows
#' @rawNamespace S3method(posterior::as_draws, sir_flows)
as_draws.sir_flows <- function(x, ..., # nolint: object_name_linter.
                               draws = 5000, chains = 4, robust = FALSE,
                               seed = NULL, threads = NULL) {
  check_no_dots(...)
  check_number(draws, 10, 1e6, whole = TRUE)
  check_number(chains, 1, 64, whole = TRUE)
  fit <- assessed(x)
  table <- flows_intervals(fit)
  values <- lapply(cpp_flows_draws(
    fitted_task(fit), fit$theta, draws,
    with_seed(seed, sample.int(1e9, chains)),
    if (check_flag(robust)) 1 / fit$assessment$inflation else 1,
    check_threads(threads)
  ), name_draws, fit, table)
  out <- posterior::as_draws_array(aperm(simplify2array(values), c(1, 3, 2)))
  doubts <- doubt_draws(out, fit, table, robust)
  if (length(doubts) > 0) {
    sir_warn("draws", c(
      "Do not trust these draws as they are.", as_bullets(doubts)
    ))
  }
  structure(out, doubts = doubts)
}

#' @rdname flows-draws
#' @method as_draws_df sir_flows
#' @rawNamespace S3method(posterior::as_draws_df, sir_flows)
as_draws_df.sir_flows <- function(x, ...) { # nolint: object_name_linter.
  convert_draws(posterior::as_draws_df, x, ...)
}

#' @rdname flows-draws
#' @method as_draws_array sir_flows
#' @rawNamespace S3method(posterior::as_draws_array, sir_flows)
as_draws_array.sir_flows <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws(x, ...)
}

#' @rdname flows-draws
#' @method as_draws_matrix sir_flows
#' @rawNamespace S3method(posterior::as_draws_matrix, sir_flows)
as_draws_matrix.sir_flows <- function(x, ...) { # nolint: object_name_linter.
  convert_draws(posterior::as_draws_matrix, x, ...)
}

#' @rdname flows-draws
#' @method as_draws_list sir_flows
#' @rawNamespace S3method(posterior::as_draws_list, sir_flows)
as_draws_list.sir_flows <- function(x, ...) { # nolint: object_name_linter.
  convert_draws(posterior::as_draws_list, x, ...)
}

#' @rdname flows-draws
#' @method as_draws_rvars sir_flows
#' @rawNamespace S3method(posterior::as_draws_rvars, sir_flows)
as_draws_rvars.sir_flows <- function(x, ...) { # nolint: object_name_linter.
  convert_draws(posterior::as_draws_rvars, x, ...)
}

#' @rawNamespace S3method(posterior::as_draws, sir_fit)
as_draws.sir_fit <- function(x, ...) { # nolint: object_name_linter.
  sir_abort("argument", c(
    "Only a fit with priors, or of a {.fn compartment_model}, has draws.",
    i = "Refit with, say, {.code priors = list(infectious_period = c(4, 6))}."
  ))
}

#' Draws in another format, with their doubts
#' @param format Function of the posterior package.
#' @inheritParams as_draws.sir_flows
#' @noRd
convert_draws <- function(format, x, ...) {
  draws <- posterior::as_draws(x, ...)
  structure(format(draws), doubts = attr(draws, "doubts"))
}

#' One chain's matrix, with a named column for each term that varies
#' @param chain Matrix from the core.
#' @inheritParams describe_unknown
#' @noRd
name_draws <- function(chain, fit, table) {
  own <- seq_along(fit$terms)
  sizes <- exp(-chain[, -own, drop = FALSE])
  negbin <- over_series(fit, NULL, function(one) one$problem$family == "negbin")
  labels <- "size"
  if (length(negbin) > 1) labels <- paste0("size_", names(fit$series))
  colnames(sizes) <- make.unique(
    c(rownames(table), labels[negbin])
  )[-seq_len(nrow(table))]
  values <- chain[, own, drop = FALSE]
  colnames(values) <- names(fit$terms)
  periods <- 1 / values[, fit$model$aliases, drop = FALSE]
  colnames(periods) <- names(fit$model$aliases)
  values <- cbind(values, periods)
  varying <- intersect(rownames(table)[table[, "held"] == 0], colnames(values))
  cbind(values[, varying, drop = FALSE], sizes)
}

#' Why draws cannot be trusted, as sentences named by their kind
#' @param draws A `draws_array`.
#' @inheritParams describe_unknown
#' @param robust Logical: was the likelihood tempered?
#' @noRd
doubt_draws <- function(draws, fit, table, robust) {
  variables <- posterior::variables(draws)
  mixed <- vapply(variables, function(name) {
    x <- posterior::extract_variable_matrix(draws, name)
    sizes <- suppressWarnings(c(posterior::ess_bulk(x), posterior::ess_tail(x)))
    isTRUE(posterior::rhat(x) <= 1.02 && min(sizes) >= 400)
  }, NA)
  open <- rownames(table)[table[, "end.low"] + table[, "end.high"] > 0]
  inflation <- fit$assessment$inflation
  poor <- fit$assessment$correlated > 0.9 || length(misfitted_series(fit)) > 0
  overdispersed <- any(over_series(fit, NULL, function(one) {
    one$problem$family == "poisson" &&
      mean(stats::residuals(one, "pearson")^2) > 2
  }))
  c(
    character(),
    not_mixed = say_of(
      variables[!mixed], "The chains have not mixed for %s. Ask for more draws,
      or give priors."
    ),
    not_identified = say_of(
      intersect(open, variables), "The data do not bound %s, so the draws depend
      on the edge of the allowed range. Give priors."
    ),
    too_narrow = if (!robust && (poor || overdispersed) && inflation > 2) {
      say_of(
        format_number(sqrt(inflation), 2), "The residuals do not behave as the
        family assumes, so the draws are about %s times too narrow. Use
        robust = TRUE."
      )
    }
  )
}
