# Plots of a smooth fit.

smooth_labels <- c(
  reproduction = "Reproduction number", growth_rate = "Growth rate per day",
  infections = "Infections per day that will be reported"
)

#' @rdname smooth_fits
#' @method autoplot sir_smooth
#' @rawNamespace S3method(ggplot2::autoplot, sir_smooth)
autoplot.sir_smooth <- function(object, # nolint: object_name_linter.
                                type = "fit", horizon = 0, ...) {
  check_no_dots(...)
  check_choice(type, c("fit", "residuals", "profile", smooth_series))
  finish_fit_plot(object, type, horizon, switch(type,
    fit = plot_smooth_curves(object, c("count", main_series(object)), horizon),
    residuals = plot_residuals(residual_table(object)),
    plot_smooth_curves(object, type, horizon)
  ))
}

#' R(t) if a smooth fit has a generation time, and else the growth rate
#' @param fit A smooth fit.
#' @noRd
main_series <- function(fit) {
  if (fit$lags$known) "reproduction" else "growth_rate"
}

#' One of a smooth fit's curves as it is drawn, with its band
#' @inheritParams main_series
#' @param what String: one of `smooth_series`.
#' @param horizon Whole number of periods to add.
#' @noRd
drawn_curve <- function(fit, what, horizon = 0) {
  if (what == "count") {
    return(count_curve(fit, horizon, fit$level))
  }
  grid <- daily_grid(fit, horizon)
  curve <- curve_table(fit, what, grid, fit$level)
  # Before the first cases there is nothing to draw but the prior.
  curve[grid$to > fit$task$start_day, ]
}

#' A panel for each of some curves, on one axis of time
#' @inheritParams drawn_curve
#' @param series Character vector: some of `smooth_series`.
#' @noRd
plot_smooth_curves <- function(fit, series, horizon) {
  labels <- c(count = report_label(fit), smooth_labels)[series]
  in_panel <- function(table, what) {
    cbind(table, panel = factor(labels[[what]], labels))
  }
  layers <- lapply(series, function(what) {
    curve <- in_panel(drawn_curve(fit, what, horizon), what)
    if (what == "count") {
      reports <- in_panel(scaled_reports(fit), what)
      return(c(report_layers(reports, 0.8), curve_layers(clip_band(curve))))
    }
    transmission_layers(fit, curve, what)
  })
  shaded <- !identical(series, "count")
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) + unlist(layers) +
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y") +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::labs(y = NULL, caption = paste0(
      format(100 * fit$level), "% bands.",
      if (shaded && fit$lags$delay$mean > 0) " R is dated by infection.",
      if (shaded) " Days in grey are provisional.",
      if ("count" %in% series && any(is_incomplete(fit))) {
        "\nHollow points are not yet complete."
      }
    ))
}

#' The layers of a curve that is dated by infection
#' @inheritParams provisional_layer
#' @inheritParams drawn_curve
#' @noRd
transmission_layers <- function(fit, curve, what) {
  c(
    provisional_layer(fit, curve), threshold_layer(curve, what),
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
#' @inheritParams main_series
#' @param curve Data frame with `time` and the column that names its panel.
#' @noRd
provisional_layer <- function(fit, curve) {
  last <- curve[nrow(curve), ]
  last$first <- label_time(fit, key_days(fit)[["now"]] - provisional_days(fit))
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
      cbind(curve[1, ], threshold = as.numeric(what == "reproduction")),
      colour = sir_colours[["data"]], linetype = "dashed"
    )
  }
}
