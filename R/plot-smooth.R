# Plots of a smooth fit.

smooth_labels <- c(
  reproduction = "Reproduction number", growth_rate = "Growth rate per day",
  case_reproduction = "Case reproduction number",
  infections = "Infections per day that will be reported"
)

#' @rdname smooth_fits
#' @method autoplot sir_smooth
#' @rawNamespace S3method(ggplot2::autoplot, sir_smooth)
autoplot.sir_smooth <- function(object, # nolint: object_name_linter.
                                type = "fit", horizon = 0, ...,
                                series = NULL) {
  check_no_dots(...)
  check_choice(type, c("fit", "residuals", "profile", smooth_curves))
  chosen <- choose_series(object, series)
  if (!is.null(series) && !type %in% c("fit", "count", "residuals")) {
    warn_no_effect("series", "on a plot that shows no reports")
  }
  finish_fit_plot(object, type, horizon, switch(type,
    fit = plot_smooth_curves(object, chosen, main_series(object), horizon),
    count = plot_smooth_curves(object, chosen, NULL, horizon),
    residuals = plot_residuals(stack_panels(lapply(chosen, smooth_residuals))) +
      if (length(chosen) > 1) ggplot2::facet_wrap("panel", ncol = 1),
    plot_smooth_curves(object, NULL, type, horizon)
  ))
}

#' One series' residuals, as they are drawn
#' @inheritParams main_series
#' @noRd
smooth_residuals <- function(fit) {
  table <- residual_table(fit)
  # The binomial deviance knows nothing of overdispersion.
  if (fit$problem$family == "binomial") {
    table$count <- stats::residuals(fit, "pearson")
  }
  table
}

#' R(t) if a smooth fit has a generation time, and else the growth rate
#' @param fit A smooth fit.
#' @noRd
main_series <- function(fit) {
  if (fit$lags$known) "reproduction" else "growth_rate"
}

#' One of a smooth fit's curves as it is drawn, with its band
#' @inheritParams main_series
#' @param what String: one of `smooth_curves`.
#' @param horizon Whole number of periods to add.
#' @noRd
drawn_curve <- function(fit, what, horizon = 0) {
  grid <- daily_grid(each_series(fit)[[latest_series(fit)]], horizon)
  curve <- curve_table(fit, what, grid, fit$level)
  # Before the first cases and after the last, there is only the prior to draw.
  days <- range(active_days(fit))
  curve[grid$to > days[1] - 1 & (grid$to <= days[2] | !has_ended(fit)), ]
}

#' A panel for each of some series, and then for a curve, on one axis of time
#' @inheritParams drawn_curve
#' @param chosen List from `choose_series()`, or `NULL`.
#' @param what String: one of `smooth_curves` but `"count"`; or `NULL`.
#' @noRd
plot_smooth_curves <- function(fit, chosen, what, horizon) {
  labels <- vapply(chosen, smooth_report_label, "")
  if (!is.null(fit[["series"]])) {
    labels <- sub("^New cases ", "", labels)
    labels <- sprintf("%s (%s)", names(chosen), tolower(labels))
  }
  labels <- unname(c(labels, smooth_labels[what]))
  in_panel <- function(table, k) cbind(table, panel = factor(labels[k], labels))
  layers <- lapply(seq_along(chosen), function(k) {
    curve <- count_curve(chosen[[k]], horizon, fit$level)
    first <- chosen[[k]]$time[1] - usual_days(chosen[[k]])
    curve <- curve[curve$time >= first, ]
    c(
      report_layers(in_panel(drawn_reports(chosen[[k]]), k), 0.8),
      curve_layers(clip_band(in_panel(curve, k)))
    )
  })
  if (!is.null(what)) {
    curve <- in_panel(drawn_curve(fit, what, horizon), length(labels))
    layers <- c(layers, transmission_layers(fit, curve, what))
  }
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) + unlist(layers) +
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y") +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::labs(y = NULL, caption = smooth_caption(fit, chosen, what))
}

#' The title of one series' panel
#' @inheritParams main_series
#' @noRd
smooth_report_label <- function(fit) {
  if (fit$problem$family == "binomial") "Share of tests positive" else
    report_label(fit)
}

#' One series' reports, with a share of a period's tests at its middle
#' @inheritParams main_series
#' @noRd
drawn_reports <- function(fit) {
  reports <- scaled_reports(fit)
  if (fit$problem$family == "binomial" && !fit$is_level) {
    reports$time <- label_time(fit, (fit$problem$from + fit$problem$to + 1) / 2)
  }
  reports
}

#' What the marks of a plot mean
#' @inheritParams plot_smooth_curves
#' @noRd
smooth_caption <- function(fit, chosen, what) {
  paste0(
    format(100 * fit$level), "% bands.",
    if (!is.null(what) && fit$lags$delay$mean > 0) " R is dated by infection.",
    if (!is.null(what) && !has_ended(fit)) " Days in grey are provisional.",
    if (any(unlist(lapply(chosen, is_incomplete)))) {
      "\nHollow points are not yet complete; the bars are their nowcast."
    }
  )
}

#' The layers of a curve that is dated by infection
#' @inheritParams provisional_layer
#' @inheritParams drawn_curve
#' @noRd
transmission_layers <- function(fit, curve, what) {
  c(
    if (!has_ended(fit)) provisional_layer(fit, curve, what),
    threshold_layer(curve, what),
    curve_layers(clip_band(curve))
  )
}

#' A curve whose band runs off the panel where it would flatten the rest
#' @param curve Data frame with `estimate`, `conf.low` and `conf.high`.
#' @noRd
clip_band <- function(curve) {
  spread <- max(diff(range(curve$estimate)), 2 * stats::median(
    curve$conf.high - curve$conf.low
  ))
  curve$conf.high[curve$conf.high > max(curve$estimate) + spread] <- Inf
  curve
}

#' The provisional days and any after them, as a shaded layer
#' @inheritParams drawn_curve
#' @param curve Data frame with `time` and the column that names its panel.
#' @noRd
provisional_layer <- function(fit, curve, what) {
  last <- curve[nrow(curve), ]
  days <- provisional_days(fit)
  # Those infected a generation earlier have yet to infect others.
  if (what == "case_reproduction") days <- days + fit$lags$generation$mean
  last$first <- label_time(fit, max(key_days(fit)[["now"]] - round(days), 0))
  ggplot2::geom_rect(
    ggplot2::aes(xmin = .data$first, xmax = .data$time), last, ymin = -Inf,
    ymax = Inf, fill = sir_colours[["reference"]], alpha = 0.25,
    inherit.aes = FALSE
  )
}

#' The line between growth and decline, as a layer; or `NULL`
#' @inheritParams provisional_layer
#' @inheritParams drawn_curve
#' @noRd
threshold_layer <- function(curve, what) {
  if (what != "infections") {
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$threshold),
      cbind(curve[1, ], threshold = as.numeric(what != "growth_rate")),
      colour = sir_colours[["data"]], linetype = "dashed"
    )
  }
}
