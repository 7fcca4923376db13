# Forecasts from fits. Each starts from the forecast of the fit's cases. A model
# that describes its data is combined with that, and a scenario multiplies it.

# A model whose curve varies this many times as much as its residuals, on the
# log scale, gets half the weight at most. See inst/bench/forecast-fits.R.
model_signal <- 10

#' The cases of one series of a fit, or of each of a collection
#' @param fit A fit or a collection.
#' @inheritParams forecast_cases
#' @return A list of the `fit`, its `fits` (named if they are groups), the
#'   `data` of all its series, and one series' `cases`, `place` and any `name`.
#' @noRd
fitted_source <- function(fit, series) {
  fits <- list(fit)
  if (inherits(fit, "sir_fits")) fits <- joint_fits(fit, "forecast from")
  each <- lapply(lapply(fits, check_format), observed_series)
  names <- names(each[[1]])
  if (!is.null(series)) check_choice(series, names %||% "count")
  place <- if (is.null(series) || is.null(names)) 1L else match(series, names)
  data <- lapply(stats::setNames(seq_along(each[[1]]), names), function(k) {
    bind_groups(lapply(each, `[[`, k))
  })
  check_forecast_scale(data[[place]]$count)
  name <- setdiff(names[place], "count")
  list(
    fit = fit, fits = fits, data = data, cases = data[[place]], place = place,
    name = if (length(name) > 0) name
  )
}

#' The cases of several groups as one object
#' @param parts List of cases objects, named by group; or one with no name.
#' @noRd
bind_groups <- function(parts) {
  if (is.null(names(parts))) {
    return(parts[[1]])
  }
  do.call(rbind, unname(Map(function(part, group) {
    part$group <- group
    part
  }, parts, names(parts))))
}

#' The forecast from fits, given that from their cases
#' @param source List from `fitted_source()`.
#' @param histories List from `case_histories()`.
#' @param totals List from `forecast_panels()`, in the order of `histories`.
#' @param plan List from `forecast_plan()`.
#' @param scenario List from `check_scenario()`, or `NULL`.
#' @noRd
forecast_with_fits <- function(source, histories, totals, plan, scenario) {
  fits <- source$fits[names(histories) %||% 1]
  views <- Map(
    model_view, fits, histories, list(source$place), list(plan), list(scenario)
  )
  model <- data.table::rbindlist(views)
  totals <- with_model(totals, model)
  basis <- describe_basis(fits, model, totals$weight, scenario)
  forecast <- function(totals, ...) {
    new_forecast(histories, total_quantiles(totals, plan$levels), plan, ...)
  }
  if (is.null(scenario)) {
    return(forecast(totals, basis = basis))
  }
  baseline <- forecast(totals)
  effect <- pmin(pmax(model$effect, -30), 30)
  # An effect of unknown size is taken to be anything from none to twice as
  # much.
  doubt <- ifelse(is.finite(model$effect_sd), model$effect_sd, abs(effect) / 2)
  totals$location <- totals$location + effect
  totals$scale <- sqrt(totals$scale^2 + t_scale(doubt)^2)
  forecast(totals, basis = basis, scenario = scenario, baseline = baseline)
}

#' The scale of Student's t that has about a normal's central 80%
#' @param sd Numeric vector. Beyond 2, a log's sd means only that it is unknown.
#' @noRd
t_scale <- function(sd) 0.85 * pmin(sd, 2)

#' What one fit says of the future periods
#' @param fit A fit, or `NULL` if none could be made.
#' @param history List: an element of `case_histories()`.
#' @param place Integer: the series.
#' @inheritParams forecast_with_fits
#' @return A data frame along the periods, with the parts of
#'   `expected_reports()`, the `noise` of the log total beyond Poisson's,
#'   whether the fit's own course is `trusted`, and its `doubt`.
#' @noRd
model_view <- function(fit, history, place, plan, scenario = NULL) {
  view <- data.frame(
    mean = rep(1, plan$horizon), sd = Inf, effect = 0, effect_sd = 0, noise = 0,
    doubt = Inf, trusted = has_course(fit) && !has_wrong_shape(diagnose(fit))
  )
  if (!view$trusted[1] && is.null(scenario)) {
    return(view)
  }
  shift <- as.double(history$origin) - as.double(fit$origin)
  bounds <- forecast_bounds(history, plan) + shift
  span <- c(history$now + shift, max(bounds))
  expected <- expected_reports(
    fit, list(from = bounds[-length(bounds)], to = bounds[-1]), place,
    scenario_on_clock(scenario, fit$origin, span)
  )
  expected <- expected[lengths(expected) > 0]
  view[names(expected)] <- expected
  if (view$trusted[1]) {
    series <- choose_series(fit)[[place]]
    reports <- if (plan$level) 1 else pmax(diff(bounds) / plan$spacing, 1)
    each <- pmax(view$mean / reports, 1e-6)
    excess <- pmax(report_variance(series, each) - each, 0)
    view$noise <- log1p(excess / each^2 / reports)
    view$doubt <- model_doubt(series, filter_case(history$y))
  }
  view
}

#' How little a fit has shown that its shape is the epidemic's
#'
#' A curve that has followed a whole rise and fall has passed a stern test, and
#' one through a flat series has passed none.
#' @param series List: an element of `choose_series()`.
#' @param case Number: the amount that counts as one case.
#' @noRd
model_doubt <- function(series, case) {
  logs <- function(x) log1p(pmax(x, 0) / case)
  curve <- logs(series$fitted)
  residuals <- logs(series$problem$y) - curve
  model_signal * stats::var(residuals) / max(stats::var(curve), 1e-12)
}

#' Does a fit say where the epidemic is going?
#'
#' A smooth fit only follows the reports, which the filter does better.
#' @inheritParams model_view
#' @noRd
has_course <- function(fit) {
  !is.null(fit) && !inherits(fit, "sir_smooth")
}

#' Combine the forecasts from the cases with the models', by their precisions
#'
#' A model's variance is that of its parameters, plus a multiple of the other
#' forecast's for the changes that it cannot know of.
#' @inheritParams forecast_with_fits
#' @param model Data frame: the results of `model_view()`, stacked.
#' @return The `totals`, with the model's `weight` in each.
#' @noRd
with_model <- function(totals, model) {
  usable <- is.finite(totals$location + model$sd + model$mean + model$doubt)
  own <- totals$scale^2
  error <- 0.85^2 * model$sd^2
  weight <- ifelse(usable, own / ((1 + model$doubt) * own + error), 0)
  at <- which(weight > 0)
  # Cases are imported, so the model's are not let fall without limit.
  gap <- pmax(log(model$mean / totals$case), -3)[at] - totals$location[at]
  w <- weight[at]
  totals$location[at] <- totals$location[at] + w * gap
  variance <- (1 - w) * own[at] + w * (error + 0.85^2 * model$noise)[at]
  totals$scale[at] <- sqrt(variance + w * (1 - w) * t_scale(abs(gap))^2)
  c(totals, list(weight = weight))
}

#' What a forecast from fits rests on, in words
#' @param fits List of fits.
#' @param weight Numeric vector: the model's weight in each forecast.
#' @inheritParams with_model
#' @inheritParams forecast_with_fits
#' @noRd
describe_basis <- function(fits, model, weight, scenario) {
  trusted <- model$trusted
  unused <- if (has_course(fits[[1]])) mean(!trusted) * length(fits) else 0
  if (unused > 0) {
    sir_inform("forecast", c(
      "The curve of {round(unused)} fit{?s} has the wrong shape, so the forecast
       follows the reports' trend instead.",
      i = "To follow changes in transmission, use {.fn fit_rt}."
    ))
  }
  part <- round(100 * mean(weight))
  text <- paste(c(
    if (part > 0) {
      sprintf(
        "The forecast rests %d%% on the fitted model, and %d%% on the trend of
         the reports.", part, 100 - part
      )
    } else if (any(trusted)) {
      "The forecast rests on the trend of the reports, since the fitted model
       cannot yet tell what comes next."
    } else {
      "The forecast rests on the trend of the reports, as one from the cases
       does."
    },
    if (!is.null(scenario)) "The fitted model gives the effect of the change.",
    if (!all(is.finite(model$effect_sd))) {
      "The size of that effect depends on parameters that the data do not
       identify, so it is only a rough guide."
    }
  ), collapse = " ")
  gsub("\\s+", " ", text)
}

#' A backtest's forecasts from a fit that is made again at each origin
#' @inheritParams forecast_with_fits
#' @param views List of results of `view_origin()`.
#' @return `NULL` if there is no fit; or the totals, and how many `failed`.
#' @noRd
refitted_totals <- function(source, views, totals, plan) {
  if (!has_course(source$fits[[1]])) {
    return(if (!is.null(source$fits)) totals)
  }
  models <- lapply(views, function(view) {
    refit <- refit_at(source, view$origin[1])
    groups <- names(view$histories)
    fits <- list(refit)
    if (!is.null(groups)) fits <- as.list(unclass(refit))[groups]
    fits[!is_fitted(fits)] <- list(NULL)
    structure(
      Map(model_view, fits, view$histories, list(source$place), list(plan)),
      failed = sum(lengths(fits) == 0)
    )
  })
  totals <- with_model(totals, data.table::rbindlist(do.call(c, models)))
  c(totals, failed = sum(vapply(models, attr, 1, "failed")))
}

#' A fit made again from what was known at an origin, or `NULL` if it cannot be
#' @inheritParams forecast_with_fits
#' @inheritParams cases_at_origin
#' @noRd
refit_at <- function(source, origin) {
  data <- lapply(source$data, cases_at_origin, origin)
  new <- list(source$fit, data = if (length(data) == 1) data[[1]] else data)
  # A change that had not yet come cannot be fitted.
  changes <- source$fits[[1]]$settings$changes
  if (length(changes) > 0 && !identical(changes, "auto")) {
    past <- vapply(as.list(changes), check_time, 0, origin, "changes") < origin
    new["changes"] <- list(if (any(past)) changes[past])
  }
  tryCatch(
    suppressWarnings(suppressMessages(do.call(stats::update, new))),
    sirpars_error = function(error) NULL
  )
}

#' Warn of the origins at which no fit could be made
#' @param failed Whole number.
#' @noRd
report_failed_refits <- function(failed) {
  if (failed > 0) {
    sir_warn("no_fit", c(
      "The fit could not be made at {failed} origin{?s}, where its forecast is
       that from the cases.",
      i = "Choose later {.arg origins} to leave those out."
    ))
  }
}
