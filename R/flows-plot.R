# Plots of fits of the general engine, with a panel for each series.

#' @rdname flows-fits
#' @method autoplot sir_flows
#' @rawNamespace S3method(ggplot2::autoplot, sir_flows)
autoplot.sir_flows <- function(object, # nolint: object_name_linter.
                               type = "fit", horizon = 0, ..., series = NULL) {
  check_no_dots(...)
  if (!rlang::is_string(type)) reject_argument(type, "type", "one string")
  if (type == "profile" && !is.null(series)) {
    warn_no_effect("series", "on a plot of the profile")
  }
  chosen <- choose_series(object, series)
  finish_fit_plot(object, type, horizon, changes = object$changes, switch(type,
    fit = plot_flows_reports(object, chosen, horizon),
    residuals = plot_flows_residuals(chosen),
    plot_flows_curve(object, type, horizon, series)
  ))
}

#' Tables stacked, with a factor `panel` that says what each series counts
#' @param chosen Named list of a fit's series.
#' @param tables List of data frames, one for each.
#' @noRd
stack_panels <- function(chosen, tables) {
  labels <- unlist(Map(function(one, name) {
    per <- if (is_flow(one$problem)) per_period(signif(usual_days(one), 3))
    paste(
      c(if (name != "count") paste0(name, ":"), one$source, per), collapse = " "
    )
  }, chosen, names(chosen)))
  table <- do.call(rbind, unname(tables))
  table$panel <- factor(rep(labels, vapply(tables, nrow, 0L)), labels)
  table
}

#' The data, the curves and their bands
#' @inheritParams finish_fit_plot
#' @inheritParams stack_panels
#' @noRd
plot_flows_reports <- function(fit, chosen, horizon) {
  reports <- lapply(chosen, scaled_reports)
  curves <- lapply(chosen, count_curve, horizon, fit$level)
  noisy <- Map(add_report_noise, curves, chosen, fit$level)
  # A band is cut at twice the height of its panel's data and curve.
  cut <- function(band, curve, reports) {
    band$conf.high <- pmin(
      band$conf.high, 2 * max(reports$count, curve$estimate)
    )
    band
  }
  bands <- function(x) stack_panels(chosen, Map(cut, x, curves, reports))
  table <- stack_panels(chosen, reports)
  weekday <- vapply(chosen, has_weekday, NA)[table$panel]
  reports_picture(table, bands(curves), bands(noisy), weekday, fit$level) +
    ggplot2::facet_wrap(
      "panel", ncol = 1 + (length(chosen) > 3), scales = "free_y"
    ) +
    ggplot2::labs(y = NULL, title = fit_title(fit))
}

#' The residuals of each series over time
#' @inheritParams stack_panels
#' @noRd
plot_flows_residuals <- function(chosen) {
  plot_residuals(stack_panels(chosen, lapply(chosen, residual_table))) +
    ggplot2::facet_wrap("panel", ncol = 1 + (length(chosen) > 3))
}

#' A curve that the data do not show directly. Where its band spans more than
#' tenfold for most of the time, only the band is drawn
#' @inheritParams finish_fit_plot
#' @param what,series Strings, as in `predict()`.
#' @noRd
plot_flows_curve <- function(fit, what, horizon, series) {
  curve <- stats::predict(fit, what, "confidence", horizon, series = series)
  known <- isTRUE(stats::median(curve$conf.high / curve$conf.low, TRUE) < 10)
  series_picture(curve, what, known, fit$level)
}
