#' @name forecast_cases
#' @rdname forecast_cases
#' @section From a fit:
#' Given a fit from [fit_sir()], or a collection, the forecast carries on the
#' renewal equation of [smooth fits][smooth_fits], with the fit's generation
#' time, delay, imported cases and state. Transmission goes on drifting as it
#' has. For a constant or stepped fit, it drifts about that fit's own R(t), and
#' the susceptible go on being depleted. If such a fit has the wrong shape, or
#' does not identify the infectious period, the forecast follows the trend of
#' the reports instead. Each group is forecast alone and seasons are not used,
#' so forecasting from the cases themselves is often more accurate.
#'
#' `scenario = list(from = "2022-07-01", transmission = 0.7)` asks what happens
#' if transmission falls by 30% from that date. With several dates, each
#' multiplier holds until the next. Reports respond only after the delay. The
#' forecast without the change is kept as the attribute `baseline`, and is
#' printed and plotted too.
NULL

#' Forecast from a fit, or from each of a collection
#' @param fit A fit or a collection.
#' @inheritParams forecast_cases
#' @noRd
forecast_fit <- function(fit, horizon, period, quantile_levels, scenario,
                         threads) {
  fits <- forecast_fits(fit)
  cases <- fits[[1]]$data
  plan <- forecast_plan(cases, horizon, period, quantile_levels, threads)
  scenario <- check_scenario(scenario, fits[[1]]$origin)
  histories <- lapply(fits, function(fit) case_histories(fit$data)[[1]])
  models <- lapply(fits, renewal_model)
  announce_unused_curves(models)
  bounds <- lapply(histories, forecast_bounds, plan)
  quantiles <- function(scenario) {
    tasks <- Map(forecast_task, models, bounds, MoreArgs = list(scenario))
    results <- run_tasks(unname(tasks), plan$threads, cpp_smooth)
    do.call(rbind, Map(
      renewal_quantiles, results, models, bounds, MoreArgs = list(plan$levels)
    ))
  }
  new_forecast(
    histories, quantiles(scenario), plan,
    if (!is.null(scenario)) quantiles(NULL), scenario
  )
}

#' The fits to forecast from, in a list that is named if they are groups
#' @inheritParams forecast_fit
#' @noRd
forecast_fits <- function(fit) {
  fits <- if (inherits(fit, "sir_fits")) unclass(fit) else list(fit)
  failed <- !is_fitted(fits)
  if (all(failed)) reject_unfitted("forecast from")
  if (any(failed)) {
    sir_warn("no_fit", "Left out {.val {names(fits)[failed]}}, which could not
                        be fitted.")
  }
  first <- check_format(fits[!failed][[1]])
  if (!class(first)[1] %in% c("sir_fit", "sir_smooth")) {
    sir_abort("argument", c(
      "Forecasts need a fit of a built-in model by {.fn fit_sir}, with no
       {.arg priors}, {.arg observe} or {.arg shared}.",
      i = "Use {.fn predict} with a {.arg horizon}, or forecast from the cases."
    ))
  }
  forecast_input(first$data)
  fits[!failed]
}

#' Check a scenario, and sort it by date
#' @param scenario Any object.
#' @param origin Date or number: a fit's time 0.
#' @noRd
check_scenario <- function(scenario, origin) {
  if (is.null(scenario)) {
    return(NULL)
  }
  if (!is_scenario(scenario)) {
    sir_abort("argument", c(
      "{.arg scenario} must give dates, and a multiplier above 0 for each.",
      i = "For a fall of 30%, give
           {.code list(from = \"2022-07-01\", transmission = 0.7)}."
    ))
  }
  if (inherits(origin, "Date") && is.numeric(scenario$from)) {
    reject_argument(scenario$from, "from", "dates, as the data have dates")
  }
  from <- vapply(as.list(scenario$from), check_time, 0, origin, "from")
  list(
    from = origin + (sort(from) - unclass(origin)),
    transmission = as.double(scenario$transmission[order(from)])
  )
}

#' Has an object the parts of a scenario?
#' @param x Any object.
#' @noRd
is_scenario <- function(x) {
  if (!is.list(x) || !identical(sort(names(x)), c("from", "transmission"))) {
    return(FALSE)
  }
  factors <- x$transmission
  is.numeric(factors) && all(is.finite(factors) & factors > 0) &&
    length(factors) == max(length(x$from), 1) && length(unique(x$from)) > 0 &&
    !anyDuplicated(x$from)
}

#' Any fit as a smooth model
#' @param fit A fit.
#' @return A list with a smooth fit's `task`, `lags`, `unit` and `origin`, the
#'   `days` of a usual report, and `unused`: was the fit's curve set aside?
#' @noRd
renewal_model <- function(fit) {
  model <- if (inherits(fit, "sir_smooth")) fit else smooth_counterpart(fit)
  c(
    model[c("task", "lags", "unit", "origin")],
    list(days = usual_days(fit), unused = isTRUE(model$unused))
  )
}

#' The smooth model that drifts about a constant or stepped fit
#' @inheritParams renewal_model
#' @noRd
smooth_counterpart <- function(fit) {
  diagnosis <- diagnose(fit)
  rates <- intersect(c("gamma", "sigma"), names(fit$theta))
  trusted <- !has_wrong_shape(diagnosis) &&
    all(diagnosis$identified[diagnosis$parameter %in% rates])
  known <- trusted || !anyNA(fit$problem$fixed[rates])
  settings <- fit$settings
  settings$fixed <- if (known && is.null(settings$generation_time)) {
    fit$theta[rates]
  }
  settings[c("discrete", "start", "model", "max_changes")] <- list(
    FALSE, NULL, if (length(settings$fixed) == 2) "seir" else "sir",
    formals(fit_sir)$max_changes
  )
  series <- observe_cases(fit$data, settings$repair)[[1]]
  model <- plan_smooth(fit$data, settings, series)$about
  if (trusted) model$task <- with_course(model$task, fit, model$unit)
  c(model, list(unused = !trusted))
}

#' A task whose R(t) drifts about a fit's, with that fit's susceptible people
#' @param task List from `smooth_task()`.
#' @inheritParams renewal_model
#' @param unit Number: the value of one case.
#' @noRd
with_course <- function(task, fit, unit) {
  days <- seq_len(ceiling(max(task$to)))
  grid <- list(from = days - 1, to = days, time = days)
  curve <- function(what) curve_table(fit, what, grid)$estimate
  task$offset <- log(pmax(curve("reproduction"), 1e-6))
  if (fit$problem$model != "sirs") {
    task$susceptible <- max(curve("susceptible")[length(days)] / unit, 1e-6)
  }
  task
}

#' Say which fits' curves played no part in a forecast
#' @param models List from `renewal_model()`.
#' @noRd
announce_unused_curves <- function(models) {
  unused <- sum(vapply(models, `[[`, NA, "unused"))
  if (unused > 0) {
    sir_inform("forecast", c(
      "The curve of {unused} fit{?s} has the wrong shape or an unknown
       infectious period, so the forecast follows the reports' trend instead.",
      i = "For forecasts, fit with {.code changes = \"smooth\"} and a
           {.arg generation_time}."
    ))
  }
}

#' The task of one forecast
#' @param model List from `renewal_model()`.
#' @param bounds Numeric vector: the instants between the future periods.
#' @param scenario List from `check_scenario()`, or `NULL`.
#' @noRd
forecast_task <- function(model, bounds, scenario) {
  task <- with_future(model$task, bounds)
  if (is.null(scenario)) {
    return(task)
  }
  days <- seq_len(ceiling(max(bounds)))
  first <- as.numeric(scenario$from - model$origin) +
    inherits(model$origin, "Date")
  check_scenario_fits(model, first, max(days))
  usual <- c(0, task$offset)[pmin(days, length(task$offset)) + 1]
  task$offset <- usual +
    log(c(1, scenario$transmission))[findInterval(days, first) + 1]
  task
}

#' Check that a model can tell what a scenario would do
#' @inheritParams forecast_task
#' @param first Numeric vector: the first day of each multiplier.
#' @param last Number: the last day forecast.
#' @noRd
check_scenario_fits <- function(model, first, last) {
  if (!model$lags$known) {
    sir_abort("argument", c(
      "What a change in transmission does depends on the generation time, and
       this fit does not know it.",
      i = "Refit with the disease's own, as in
           {.code generation_time = c(mean = 5, sd = 2.5)}."
    ))
  }
  after <- ceiling(max(model$task$to)) + 1
  if (min(first) < after || max(first) > last) {
    sir_abort("argument", c(
      "The {.arg scenario} must start after the data and within the forecast.",
      i = "Give {.arg from} between {format(label_time(model, after))} and
           {format(label_time(model, last))}."
    ))
  }
}

#' The quantiles of each future total
#' @param result List from `cpp_smooth()`, or `NULL`.
#' @inheritParams forecast_task
#' @param levels Numeric vector of probabilities.
#' @noRd
renewal_quantiles <- function(result, model, bounds, levels) {
  future <- check_projected(result)$future
  # Independent noise averages out over the reports in a total.
  reports <- pmax(diff(bounds) / model$days, 1)
  independent <- log1p(result$dispersion / reports)
  # Student's t is scaled to have about the normal's central 80%.
  total_quantiles(list(
    location = future$mean - independent / 2,
    scale = 0.85 * sqrt(future$sd^2 + independent), case = model$unit
  ), levels)
}
