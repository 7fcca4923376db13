#' Several series, priors and shared parameters
#'
#' This page covers fits of a [compartment_model()], and fits of any model by
#' [fit_sir()] with `observe`, `priors` or `shared`. They have the
#' [usual methods][fit-methods].
#'
#' @section Several series:
#' `observe = c(cases = "S -> I", ward = "H")` names columns of the data, and
#' says what each counts: a flow over the report's period, a compartment at its
#' end, or a sum such as `"H + ICU"`. The data may also be a named list with a
#' series in each element. Running totals in a compartment that nobody leaves
#' are fitted through their increments. Without `observe`, `type` chooses the
#' flow into the infectious, their number, or the flow out.
#'
#' The first series sets the scale of `N`. Each later one is multiplied by a
#' reporting ratio of its own, such as `share_ward`, which exceeds 1 if that
#' series is counted more fully than the first. Fix it at 1 if the model already
#' has a parameter for that share, such as a risk of admission. The first series
#' has such a ratio only if `fixed`, `priors` or `shared` names it.
#'
#' Each series has its own dispersion and weekday effects. `type` and `family`
#' take one value for all, or a vector named by series; `delay` and `complete`
#' take a list named by series. A delay runs from the flow or compartment to its
#' report. Before time 0, the source is taken to have grown at the rate with
#' which the epidemic starts.
#'
#' @section Priors:
#' `priors = list(infectious_period = c(4, 6))` gives the central 95% of a
#' lognormal distribution. It is logit-normal for a share, and normal for a
#' parameter that can be negative. Any parameter can have one, and so can `R0`,
#' `growth_rate` and the periods. The estimate is then the posterior mode on
#' those scales, and every interval includes the priors' uncertainty. [logLik()]
#' leaves the priors out. For draws, see [as_draws()][flows-draws].
#'
#' [diagnose()] gains the column `known_from`, which says where the knowledge of
#' each quantity comes from:
#'
#' * `"prior"`, if adding the data to the priors cuts its variance by less than
#'   a fifth, and moves it by less than half a prior standard deviation;
#' * `"both"`, if adding the priors to the data more than halves its variance;
#' * `"data"` otherwise.
#'
#' @section Shared parameters:
#' With groups, `shared = "gamma"` gives them one value of `gamma`, and their
#' own values of all else. Time and memory grow in proportion to the groups. A
#' prior on a shared parameter counts once. The result is a
#' [collection][sir_fits], in which each fit carries a normal approximation to
#' what the other groups say. So its degrees of freedom count the shared
#' parameters, and it cannot be updated alone. The intervals assume that the
#' parameters really are common, and that the groups' errors are independent.
#' Groups are fitted on `threads`, and not on a future's workers.
#'
#' @section Search:
#' Starting values for the rates are drawn around the speed of the first series'
#' wave. Transmission is then set to match its growth rate, `i0` its timing, and
#' `N` and the reporting ratios the totals. The best starts are refined by a
#' bounded Levenberg-Marquardt search with exact derivatives, and new rounds of
#' starts follow for as long as they find better optima. The starts are always
#' the same, and R's random stream is not touched. `start` may give any of the
#' parameters.
#'
#' @section Intervals:
#' An interval holds every value whose profile deviance, with the priors, is
#' below a cutoff. The cutoff comes from a sandwich variance, so it allows for
#' noise that the family does not describe.
#'
#' * A count may have only Poisson noise (prior probability 0.2). Otherwise it
#'   also has a relative error, whose standard deviation is lognormal with a
#'   median of 0.25 and a log standard deviation of 1. That error is independent
#'   (probability 0.4), or all or half of it is an autoregression with a
#'   correlation of 0.3, 0.55, 0.75, 0.87 or 0.95 (0.04 for each of the ten).
#'   For least squares the variance is unknown, and is constant (0.8) or grows
#'   with the mean or with its square.
#' * These models are weighed by their restricted likelihoods, for each series.
#'   The series' errors are taken as independent of each other.
#' * For counts, transmission may be as random as in a Markov epidemic, by the
#'   linear noise approximation.
#' * The cutoff is a quantile of the resulting mixture of normal errors.
#'
#' As for the built-in models, a term is [identified][diagnose] only if its
#' interval is narrow at the stricter level of 99.75%, and one that only just
#' passes is shown with that wider interval. The part of an interval that comes
#' from a prior is not widened.
#'
#' `method = "profile"` assumes that the family describes the noise. `"wald"`
#' also assumes that the log likelihood is quadratic.
#'
#' @section Findings:
#' Beside those of [diagnose()]:
#'
#' | Finding | Meaning |
#' |---|---|
#' | `no_effect` | A parameter moves none of the series. |
#' | `from_prior` | The data add little to a prior. |
#' | `prior_conflict` | A prior conflicts with the data, at the 1% level. |
#' | `impossible_path` | The search met a negative, infinite or stiff rate. |
#' | `numerical_failure` | A profile could not be followed, so an end is `NA`. |
#'
#' @section Not supported:
#' `generation_time`, `imported`, `discrete`, and `changes = "auto"` or
#' `"smooth"` are errors here. Write stages, an inflow or a function of `t` into
#' the model instead. Dates in `changes` step the model's transmission
#' parameter. `immune` is for models whose `initial` has nobody immune.
#'
#' @param object A fit.
#' @param series String: the series, if there are several. `NULL` gives them
#'   all, one after another, with a column `series` in a table.
#' @param what String: `"count"`, `"infections"`, `"susceptible"`,
#'   `"infectious"`, `"reproduction"`, or a compartment or flow as in `observe`.
#'   These fits have no curve of the growth rate.
#' @param type String: for `plot()`, `"fit"`, `"residuals"`, `"profile"` or a
#'   value of `what`; for `residuals()`, as in the [usual methods][fit-methods].
#' @param method String: `"robust"`, `"profile"` or `"wald"`.
#' @param interval,horizon,newdata,level As in [predict.sir_fit()]. A band is
#'   profiled at up to 25 times, and interpolated between them.
#' @param ... As for the [usual methods][fit-methods].
#' @return As for the [usual methods][fit-methods]. `glance()` gives the first
#'   series' `family` and `size`.
#' @examples
#' early <- c(12, 15, 22, 27, 41, 50, 66, 95, 118, 160, 214, 281)
#' fit_sir(early, "incidence", priors = list(infectious_period = c(4, 6)))
#'
#' countries <- as_cases(paper_data("ten_countries"), by = "group",
#'                       type = "cumulative")
#' fit_sir(subset(countries, group %in% c("Germany", "Italy", "Spain")),
#'         shared = "gamma")
#' @name flows-fits
NULL

#' Fit by the general engine
#' @param args Environment: the arguments of `fit_sir()`.
#' @param ... Arguments of `as_cases()`.
#' @param own_starts Logical: search beyond `start`? Only studies turn it off.
#' @noRd
fit_flows <- function(args, ..., own_starts = TRUE) {
  model <- as_model(args$model)
  check_supported(args)
  series <- read_series(args, model, ...)
  settings <- flows_settings(args)
  if (!is.null(settings$observe)) {
    settings$observe[] <- vapply(series, function(one) one$source$text, "")
  }
  groups <- split_series(series, settings$repair)
  design <- design_fit(model, series, groups, settings)
  run <- function(plans) {
    cpp_flows_fit(
      lapply(plans, `[[`, "task"), design$shared - 1L,
      if (settings$intervals) settings$level else 0, own_starts,
      check_threads(args$threads)
    )
  }
  if (!is.null(names(groups))) {
    return(fit_flow_groups(groups, design, run))
  }
  plan <- plan_flows(groups[[1]], design)
  fit <- new_flows_fit(plan, run(list(plan))[[1]])
  announce_repairs(describe_series_repairs(fit))
  fit
}

#' Stop at an argument that the general engine cannot honour
#' @inheritParams fit_flows
#' @noRd
check_supported <- function(args) {
  cures <- c(
    generation_time = if (!is.null(args$generation_time)) {
      "Give the model latent and infectious stages, with priors on them."
    },
    imported = if (!is.null(args$imported)) {
      "Give the model an inflow, such as \"-> I\", with a covariate."
    },
    discrete = if (check_flag(args$discrete, "discrete")) "Leave it out.",
    changes = if (is_change_method(args$changes)) {
      "Give the dates of the changes, or write a rate as a function of t."
    },
    max_changes = if (sets_max_changes(args)) "Give the dates of the changes."
  )
  if (length(cures) > 0) reject_unsupported(names(cures)[1], cures[[1]])
}

#' Stop because the general engine lacks something
#' @param arg String: the argument.
#' @param cure String of plain text.
#' @noRd
reject_unsupported <- function(arg, cure) {
  sir_abort(c("unsupported", "argument"), c(
    "This {.arg {arg}} cannot be used with a {.fn compartment_model},
     {.arg observe}, {.arg priors} or {.arg shared}.",
    i = "{cure}"
  ))
}

#' The settings of a call, which a fit keeps for `update()`
#' @inheritParams check_supported
#' @noRd
flows_settings <- function(args) {
  own <- c(
    "model", "observe", "family", "delay", "fixed", "priors", "shared", "start"
  )
  c(mget(own, args), common_settings(args))
}

#' Fit each group; one that fails never stops the rest
#' @param groups List from `split_series()`.
#' @param design List from `design_fit()`.
#' @param run Function from a list of plans to the core's results.
#' @noRd
fit_flow_groups <- function(groups, design, run) {
  outcomes <- Map(function(group, name) {
    capture_outcome(plan_flows(group, design, name))
  }, groups, names(groups))
  planned <- vapply(outcomes, function(one) is.na(one$error), NA)
  plans <- lapply(outcomes[planned], `[[`, "result")
  outcomes[planned] <- Map(function(outcome, result) {
    finished <- capture_outcome(new_flows_fit(outcome$result, result))
    replace(finished, "warning", outcome$warning)
  }, outcomes[planned], run(plans))
  fits <- new_collection(outcomes)
  repaired <- sum(lengths(lapply(fits, describe_series_repairs)) > 0)
  announce_repaired_fits(repaired, length(fits))
  fits
}

#' A fit of the general engine
#'
#' Each element of `series` is shaped like a plain fit, with its `problem`,
#' `fitted`, `time` and `origin`, so that the plain fits' helpers serve it.
#' @param plan List from `plan_flows()`.
#' @param result List from `cpp_flows_fit()`.
#' @noRd
new_flows_fit <- function(plan, result) {
  if (is.null(result$theta)) reject_path(result$fault, plan$model, plan$origin)
  task <- plan$task
  plan$task <- NULL
  plan$series <- Map(function(one, found) {
    one$problem[c("dispersion", "effects")] <- found[c("dispersion", "effects")]
    one[c("weekday", "fitted")] <- list(0, found$fitted)
    structure(one, class = "sir_fit")
  }, task$series, result$series)
  fit <- c(list(
    format_version = saved_format,
    theta = stats::setNames(result$theta, task$system$parameters$name),
    converged = result$converged == 1, obstacle = result$fault,
    assessment = result$assessment, system = task$system, terms = task$terms,
    priors = c(task$priors, lapply(result$contrasts, contrast_prior)),
    others = result$others, level = plan$settings$level, method = "robust"
  ), plan)
  check_weekday_found(structure(fit, class = c("sir_flows", "sir_fit")))
}

#' Stop if weekday effects were asked for, and no series allows them
#' @param fit A fit.
#' @noRd
check_weekday_found <- function(fit) {
  if (isTRUE(fit$settings$weekday) && !any(has_effects(fit))) reject_weekday()
  fit
}

#' Does each series have weekday effects?
#' @inheritParams check_weekday_found
#' @noRd
has_effects <- function(fit) {
  vapply(fit$series, has_weekday, NA)
}

#' What was repaired, in sentences that name the series if there are several
#' @inheritParams check_weekday_found
#' @noRd
describe_series_repairs <- function(fit) {
  unlist(Map(function(one, name) {
    sentences <- describe_repairs(one)
    if (length(fit$series) == 1) sentences else
      sprintf("In %s: %s", name, sentences)
  }, fit$series, names(fit$series)), use.names = FALSE)
}
