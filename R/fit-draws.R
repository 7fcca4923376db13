#' Draws from a fit's posterior
#'
#' The generics of the posterior package, such as `posterior::as_draws_df()` and
#' `posterior::summarise_draws()`, take any fit but a smooth one, or a
#' [collection][sir_fits]. Use the draws to carry the uncertainty into your own
#' calculations.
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
#' With `shared` parameters the draws are approximate. `vignette("models")`
#' describes the sampler.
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
#' @param x A fit or a collection.
#' @param draws Whole number of draws to keep from each chain.
#' @param chains Whole number of chains.
#' @param robust Logical: temper the likelihood for noise that its family does
#'   not describe?
#' @param seed Number, or `NULL` to carry on R's random stream. The draws do not
#'   depend on `threads`.
#' @param threads Whole number, as in [fit_sir()].
#' @param ... Unused. The other formats take the arguments of `as_draws()`.
#' @return A `draws_array`, or the format asked for, with a variable for each
#'   term of [tidy()][fit-methods] that is not fixed, except those that `census`
#'   and `immune` add, and for the `size` of each negative binomial series. A
#'   group's own terms are named as in `R0[Spain]`. The attribute `doubts` holds
#'   the sentences of any warning.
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
#' @name fit-draws
#' @aliases flows-draws
#' @method as_draws sir_fit
#' @rawNamespace S3method(posterior::as_draws, sir_fit)
as_draws.sir_fit <- function(x, ..., # nolint: object_name_linter.
                             draws = 5000, chains = 4, robust = FALSE,
                             seed = NULL, threads = NULL) {
  check_no_dots(...)
  draw_posterior(list(x), draws, chains, robust, seed, threads)
}

#' @rdname fit-draws
#' @method as_draws sir_fits
#' @rawNamespace S3method(posterior::as_draws, sir_fits)
as_draws.sir_fits <- function(x, ..., # nolint: object_name_linter.
                              draws = 5000, chains = 4, robust = FALSE,
                              seed = NULL, threads = NULL) {
  check_no_dots(...)
  fits <- joint_fits(x, "draw from")
  draw_posterior(fits, draws, chains, robust, seed, threads)
}

#' The method of one of posterior's formats, which keeps the draws' doubts
#' @param generic String: that format's generic.
#' @noRd
draws_method <- function(generic) {
  force(generic)
  function(x, ...) {
    draws <- posterior::as_draws(x, ...)
    format <- getExportedValue("posterior", generic)
    structure(format(draws), doubts = attr(draws, "doubts"))
  }
}

# nolint start: object_name_linter.
#' @rawNamespace S3method(posterior::as_draws_df, sir_fit)
#' @rawNamespace S3method(posterior::as_draws_df, sir_fits)
as_draws_df.sir_fit <- draws_method("as_draws_df")
as_draws_df.sir_fits <- as_draws_df.sir_fit

#' @rawNamespace S3method(posterior::as_draws_array, sir_fit)
#' @rawNamespace S3method(posterior::as_draws_array, sir_fits)
as_draws_array.sir_fit <- draws_method("as_draws_array")
as_draws_array.sir_fits <- as_draws_array.sir_fit

#' @rawNamespace S3method(posterior::as_draws_matrix, sir_fit)
#' @rawNamespace S3method(posterior::as_draws_matrix, sir_fits)
as_draws_matrix.sir_fit <- draws_method("as_draws_matrix")
as_draws_matrix.sir_fits <- as_draws_matrix.sir_fit

#' @rawNamespace S3method(posterior::as_draws_list, sir_fit)
#' @rawNamespace S3method(posterior::as_draws_list, sir_fits)
as_draws_list.sir_fit <- draws_method("as_draws_list")
as_draws_list.sir_fits <- as_draws_list.sir_fit

#' @rawNamespace S3method(posterior::as_draws_rvars, sir_fit)
#' @rawNamespace S3method(posterior::as_draws_rvars, sir_fits)
as_draws_rvars.sir_fit <- draws_method("as_draws_rvars")
as_draws_rvars.sir_fits <- as_draws_rvars.sir_fit
# nolint end

#' The joint draws of some fits, with a warning of any doubts
#' @param fits List of fits, named if they are groups.
#' @inheritParams as_draws.sir_fit
#' @noRd
draw_posterior <- function(fits, draws, chains, robust, seed, threads) {
  check_number(draws, 10, 1e6, whole = TRUE)
  check_number(chains, 1, 64, whole = TRUE)
  check_drawable(fits, draws * chains)
  fits <- lapply(fits, assessed)
  seeds <- with_seed(seed, lapply(fits, function(fit) sample.int(1e9, chains)))
  values <- Map(draw_chains, fits, seeds, MoreArgs = list(
    draws = draws, robust = check_flag(robust), threads = threads
  ))
  shared <- if (!is.null(names(fits))) shared_parameters(fits)
  if (length(shared) > 0) {
    # The approximation to the others matters least to the largest group.
    largest <- which.max(vapply(fits, function(fit) sum(fit$problem$y), 0))
    common <- values[[largest]][, shared, drop = FALSE]
    values[-largest] <- Map(move_draws, values[-largest], list(common),
                            fits[-largest])
  }
  values <- label_groups(Map(shown_draws, values, fits), fits, shared)
  all <- do.call(cbind, values)
  all <- all[, !duplicated(colnames(all)), drop = FALSE]
  out <- posterior::as_draws_array(
    array(all, c(draws, chains, ncol(all)), list(NULL, NULL, colnames(all)))
  )
  doubts <- doubt_draws(out, fits, robust)
  if (length(doubts) > 0) {
    sir_warn("draws", c(
      "Do not trust these draws as they are.", as_bullets(doubts)
    ))
  }
  structure(out, doubts = doubts)
}

#' Check that fits have finite parameters, and that their draws fit in memory
#' @inheritParams draw_posterior
#' @param total Number of draws of each variable.
#' @noRd
check_drawable <- function(fits, total) {
  if (inherits(fits[[1]], "sir_smooth")) {
    sir_abort(c("unsupported", "argument"), c(
      "A smooth fit has no draws.",
      i = "{.fn predict} gives its posterior bands, at any {.arg level}."
    ))
  }
  if (length(fits) > 1 && total * length(fits) > 1e7) {
    sir_abort("argument", c(
      "{format_count(total)} draws for each of {length(fits)} groups are too
       many to hold.",
      i = "Lower {.arg draws}, or choose some groups with {.code fits[...]}."
    ))
  }
}

#' A fit's chains one under another, with a named column for each of the core's
#' terms and for each negative binomial size
#' @inheritParams write_estimates
#' @param seeds Integer vector: one for each chain.
#' @inheritParams as_draws.sir_fit
#' @noRd
draw_chains <- function(fit, seeds, draws, robust, threads) {
  values <- do.call(rbind, cpp_flows_draws(
    fitted_task(fit), fit$theta, draws, seeds,
    if (robust) 1 / fit$assessment$inflation else 1, check_threads(threads)
  ))
  own <- seq_along(fit$terms)
  values[, -own] <- exp(-values[, -own])
  drawn <- over_series(fit, function(one) {
    one$problem$family == "negbin" && !isTRUE(one$problem$dispersion_fixed)
  })
  sizes <- if (length(drawn) > 1) paste0("size_", names(fit$series)) else "size"
  colnames(values) <- make.unique(c(names(fit$terms), sizes[drawn]))
  values
}

#' A fit's draws of the terms that vary, with the periods, in the order shown
#' @param values Matrix from `draw_chains()`.
#' @inheritParams write_estimates
#' @noRd
shown_draws <- function(values, fit) {
  periods <- 1 / values[, fit$model$aliases, drop = FALSE]
  colnames(periods) <- names(fit$model$aliases)
  sizes <- colnames(values)[-seq_along(fit$terms)]
  values <- cbind(values, periods)
  varying <- names(which(!is_held(verdict_table(fit))))
  shown <- c(intersect(varying, colnames(values)), sizes)
  scale <- rep(term_scale(fit, shown), each = nrow(values))
  values[, shown, drop = FALSE] * scale
}

#' Groups' draws, with a group's own terms named as in `R0[Spain]`
#' @param values List of matrices from `shown_draws()`.
#' @inheritParams draw_posterior
#' @param shared Character vector, or `NULL`.
#' @noRd
label_groups <- function(values, fits, shared) {
  for (group in names(fits)) {
    terms <- colnames(values[[group]])
    own <- !resolve_names(terms, fits[[group]]$model) %in% shared
    colnames(values[[group]])[own] <- paste0(terms[own], "[", group, "]")
  }
  unname(values)
}

#' Why draws cannot be trusted, as sentences named by their kind
#' @param draws A `draws_array`.
#' @inheritParams draw_posterior
#' @noRd
doubt_draws <- function(draws, fits, robust) {
  variables <- posterior::variables(draws)
  mixed <- vapply(variables, function(name) {
    x <- unclass(draws)[, , name]
    sizes <- suppressWarnings(c(posterior::ess_bulk(x), posterior::ess_tail(x)))
    isTRUE(posterior::rhat(x) <= 1.02 && min(sizes) >= 400)
  }, NA)
  terms <- sub("\\[.*", "", variables)
  open <- lapply(fits, function(fit) {
    names(which(!is_identified(verdict_table(fit))))
  })
  inflation <- max(vapply(fits, missed_inflation, 0))
  c(
    character(),
    not_mixed = say_of(
      unique(terms[!mixed]), "The chains have not mixed for %s. Ask for more
      draws, or give priors."
    ),
    not_identified = say_of(
      intersect(unlist(open), terms), "The data do not bound %s, so the draws
      depend on the edge of the allowed range. Give priors."
    ),
    too_narrow = if (!robust && inflation > 2) {
      say_of(
        format_number(sqrt(inflation), 2), "The residuals do not behave as the
        family assumes, so the draws are about %s times too narrow. Use
        robust = TRUE."
      )
    }
  )
}

#' The factor on a variance from noise that the family clearly misses, or 1
#' @inheritParams write_estimates
#' @noRd
missed_inflation <- function(fit) {
  found <- fit$assessment
  overdispersed <- over_series(fit, function(one) {
    one$problem$family == "poisson" &&
      mean(stats::residuals(one, "pearson")^2) > 2
  })
  missed <- any(found$correlated > 0.9, lacks_fit(found), overdispersed)
  if (missed) found$inflation else 1
}
