#' Plot a fit
#'
#' * `"fit"`: the reports, the curve, its confidence band (dark) and the band
#'   for a new report (light). With day-of-week effects, the reports are shown
#'   as they are and a thin line follows their expected values. Reports that
#'   cover more or fewer days than usual are scaled to the usual period.
#'   Unfinished reports are hollow, and their nowcast is drawn above them.
#' * `"residuals"`: deviance residuals over time, in standard deviations. Runs
#'   on one side of zero show a shape that the model misses.
#' * `"profile"`: the [profiles][profile.sir_fit] of the main quantities.
#' * `"reproduction"`, `"susceptible"`, `"infectious"`, `"infections"`,
#'   `"growth_rate"`, a compartment or a flow: those [curves][predict.sir_fit],
#'   with their bands.
#'
#' Dotted lines mark changes in transmission.
#'
#' @param x,object A fit.
#' @param type String: one of the above.
#' @param horizon Whole number of reporting periods to add after the data.
#' @param series String: one of several series. `NULL` gives a panel for each.
#' @param ... For `plot()`, arguments of `autoplot()`.
#' @return `autoplot()` gives a ggplot, which `plot()` draws and returns
#'   invisibly.
#' @examples
#' fit <- fit_sir(paper_data("bombay"), type = "removals",
#'                fixed = c(infectious_period = 5))
#' plot(fit)
#' plot(fit, "reproduction")
#' @export
plot.sir_fit <- function(x, type = "fit", ...) {
  draw(x, type = type, ...)
}

#' @rdname plot.sir_fit
#' @method autoplot sir_fit
#' @rawNamespace S3method(ggplot2::autoplot, sir_fit)
autoplot.sir_fit <- function(object, # nolint: object_name_linter.
                             type = "fit", horizon = 0, ..., series = NULL) {
  check_no_dots(...)
  fit <- specified(object)
  check_curve(fit, type, "type", c("fit", "residuals", "profile"))
  if (type == "profile" && !is.null(series)) {
    warn_no_effect("series", "on a plot of the profile")
  }
  chosen <- choose_series(fit, series)
  finish_fit_plot(fit, type, horizon, switch(type,
    fit = ,
    count = plot_reports(fit, chosen, horizon),
    residuals = plot_residuals(stack_panels(lapply(chosen, residual_table))) +
      series_panels(fit, chosen),
    plot_series(fit, type, horizon, series)
  ))
}

#' Tables stacked, with a factor `panel` that names the series of each row
#' @param tables Named list of data frames, one for each series.
#' @noRd
stack_panels <- function(tables) {
  table <- stack_tables(tables, "panel")
  table$panel <- factor(table$panel, names(tables))
  table
}

#' A panel for each series, which says what it counts; or `NULL` for a fit to a
#' single series
#' @inheritParams finish_fit_plot
#' @param chosen List from `choose_series()`.
#' @noRd
series_panels <- function(fit, chosen) {
  if (length(fit$series) > 1) {
    labels <- vapply(chosen, source_label, "")
    named <- labels != names(chosen)
    labels[named] <- paste0(names(chosen), ": ", labels)[named]
    ggplot2::facet_wrap(
      "panel", ncol = 1 + (length(chosen) > 3), scales = "free_y",
      labeller = ggplot2::as_labeller(stats::setNames(labels, names(chosen)))
    )
  }
}

#' What a series counts, as in "S -> I per week"
#' @param one A fit's series.
#' @noRd
source_label <- function(one) {
  per <- if (is_flow(one$problem)) {
    if (counts_days(one$whole)) per_period(signif(usual_days(one), 3)) else
      "per report"
  }
  if (one$problem$family == "binomial") per <- "(share positive)"
  paste(c(one$source, per), collapse = " ")
}

#' What the plots of every kind of fit share
#' @param fit A fit.
#' @inheritParams plot.sir_fit
#' @param picture A ggplot, which is not evaluated for a profile.
#' @noRd
finish_fit_plot <- function(fit, type, horizon, picture) {
  if (check_horizon(horizon) > 0 && type %in% c("residuals", "profile")) {
    warn_no_effect("horizon", paste("on a plot of the", type))
  }
  if (type == "profile") {
    return(ggplot2::autoplot(stats::profile(fit)))
  }
  label <- if (counts_days(fit)) time_label(first_series(fit)$time) else "Time"
  picture + change_lines(fit) + ggplot2::labs(x = label) + sir_theme()
}

#' The reports and their expected values, scaled to the usual period
#' @param fit A fit.
#' @noRd
scaled_reports <- function(fit) {
  reports <- add_nowcast(fitted_reports(fit), fit)
  reports$incomplete <- is_incomplete(fit)
  counts <- intersect(c("count", ".fitted", nowcast_columns), names(reports))
  if (!is.null(fit$problem[["trials"]])) {
    reports[counts] <- reports[counts] / fit$problem$trials
  }
  if (is_flow(fit$problem)) {
    usual <- usual_days(fit)
    reports[counts] <- reports[counts] * usual / reports$days
    # A report that covers a long stretch is drawn at its middle.
    middle <- (fit$problem$from + fit$problem$to + usual) / 2
    reports$time <- label_time(fit, middle, usual)
  }
  reports
}

#' The curve of counts about once a day, with no weekday effects, scaled to and
#' dated as a report of the usual period
#' @inheritParams scaled_reports
#' @param horizon Whole number of periods to add.
#' @param level Number, or `NULL` for no band.
#' @noRd
count_curve <- function(fit, horizon = 0, level = NULL) {
  grid <- daily_grid(fit, horizon)
  curve <- curve_table(fit, "count", grid, level, weekday = FALSE)
  if (is_flow(fit$problem)) {
    usual <- usual_days(fit)
    curve[-1] <- curve[-1] * usual / (grid$to - grid$from)
    curve$time <- label_time(fit, (grid$from + grid$to + usual) / 2, usual)
  }
  curve
}

#' The title of the axis of reports
#' @inheritParams scaled_reports
#' @noRd
report_label <- function(fit) {
  rate_label(fit$problem$observed, signif(usual_days(fit), 3))
}

#' A band as a layer
#' @param curve Data frame with `time`, `conf.low` and `conf.high`.
#' @param alpha Number: its opacity.
#' @noRd
band_layer <- function(curve, alpha) {
  ggplot2::geom_ribbon(
    ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high), curve,
    fill = sir_colours[["model"]], alpha = alpha, na.rm = TRUE
  )
}

#' A curve and its confidence band, as layers
#' @inheritParams band_layer
#' @noRd
curve_layers <- function(curve) {
  list(
    if (!is.null(curve$conf.low)) band_layer(curve, 0.3),
    ggplot2::geom_line(
      ggplot2::aes(y = .data$estimate), curve,
      colour = sir_colours[["model"]], linewidth = 0.8, na.rm = TRUE
    )
  )
}

#' Reports as a layer
#' @param reports Data frame with `time` and `count`.
#' @param size Number: of the points.
#' @param shape Whole number: their shape.
#' @noRd
report_layer <- function(reports, size = 1.1, shape = 19) {
  ggplot2::geom_point(
    ggplot2::aes(y = .data$count), reports, colour = sir_colours[["data"]],
    size = size, shape = shape
  )
}

#' Reports as layers. Those that are incomplete are hollow, under their nowcast
#' @param reports Data frame from `scaled_reports()`.
#' @inheritParams report_layer
#' @noRd
report_layers <- function(reports, size = 1.1) {
  incomplete <- reports$incomplete
  c(
    report_layer(reports[!incomplete, ], size),
    if (any(incomplete)) report_layer(reports[incomplete, ], 1.6, shape = 1),
    if (!is.null(reports[[".nowcast"]])) {
      ggplot2::geom_pointrange(
        ggplot2::aes(
          y = .data$.nowcast, ymin = .data$.nowcast.low,
          ymax = .data$.nowcast.high
        ),
        reports[!is.na(reports$.nowcast), ], colour = sir_colours[["accent"]],
        size = 0.12, linewidth = 0.4
      )
    }
  )
}

#' The dates of changes as a layer, or `NULL`
#' @inheritParams finish_fit_plot
#' @noRd
change_lines <- function(fit) {
  changes <- fit[["changes"]]
  if (length(changes) > 0) {
    ggplot2::geom_vline(
      xintercept = label_time(fit, changes + 0.5),
      colour = sir_colours[["accent"]], linetype = "dotted", linewidth = 0.7
    )
  }
}

#' The data, the curves and their bands
#' @inheritParams count_curve
#' @inheritParams series_panels
#' @noRd
plot_reports <- function(fit, chosen, horizon) {
  reports <- lapply(chosen, scaled_reports)
  curves <- lapply(chosen, count_curve, horizon, fit$level)
  noisy <- Map(add_report_noise, curves, chosen, fit$level)
  # A band runs off its panel at twice the height of the data and the curve.
  clip <- function(band, curve, reports) {
    band$conf.high <- pmin(
      band$conf.high, 2 * max(reports$count, curve$estimate)
    )
    band
  }
  bands <- function(x) stack_panels(Map(clip, x, curves, reports))
  table <- stack_panels(reports)
  weekday <- vapply(chosen, has_weekday, NA)[table$panel]
  label <- if (length(fit$series) > 1) {
    NULL
  } else if (names_sources(fit) || !counts_days(fit)) {
    source_label(chosen[[1]])
  } else {
    report_label(fit)
  }
  reports_picture(table, bands(curves), bands(noisy), weekday, fit$level) +
    series_panels(fit, chosen) + ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = label, title = model_title(fit))
}

#' Reports over a curve and its two bands
#' @param reports Data frame from `scaled_reports()`.
#' @param curve,noisy Data frames: the curve with its confidence band, and with
#'   the band for a new report.
#' @param weekday Logical, along the reports: have they day-of-week effects?
#' @param level Number: the level of the bands.
#' @noRd
reports_picture <- function(reports, curve, noisy, weekday, level) {
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) +
    band_layer(noisy, 0.12) +
    (if (any(weekday)) {
      ggplot2::geom_line(
        ggplot2::aes(y = .data$.fitted), reports[weekday, ],
        colour = sir_palette[[6]], linewidth = 0.3
      )
    }) +
    curve_layers(curve) + report_layers(reports) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::labs(subtitle = paste0(
      format(100 * level), "% bands for the curve and for a report",
      if (any(weekday)) "; the thin line adds day-of-week effects",
      if (any(reports$incomplete)) {
        "\nHollow points are not yet complete; orange is what they will come to"
      }
    ))
}

#' The standardised residuals, as the `count` at each `time`
#' @inheritParams scaled_reports
#' @noRd
residual_table <- function(fit) {
  type <- if (fit$problem$family == "gaussian") "pearson" else "deviance"
  data.frame(time = fit$time, count = stats::residuals(fit, type))
}

#' Residuals over time
#' @param table Data frame from `residual_table()`.
#' @noRd
plot_residuals <- function(table) {
  grey <- sir_colours[["reference"]]
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
    ggplot2::geom_hline(yintercept = 0, colour = grey) +
    ggplot2::geom_hline(yintercept = c(-2, 2), colour = grey, linetype = 2) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = 0, ymax = .data$count),
      colour = sir_colours[["model"]]
    ) +
    report_layer(table) +
    ggplot2::labs(y = "Standard deviations", title = "Residuals")
}

#' A curve that the data do not show directly
#' @inheritParams count_curve
#' @param what,series Strings, as in `predict()`.
#' @noRd
plot_series <- function(fit, what, horizon, series) {
  curve <- stats::predict(fit, what, "confidence", horizon, series = series)
  rests_on <- c(
    susceptible = "N", infectious = "infectious_period", reproduction = "R0"
  )
  known <- is_identified(term_intervals(fit, method = "robust"))[rests_on[what]]
  delayed <- !is.null(fit$series[[1]][["delay"]])
  known <- !isFALSE(unname(known))
  picture <- series_picture(curve, what, known, fit$level, delayed)
  titles <- lapply(picture$labels[c("y", "title")], in_time_unit, fit)
  picture + ggplot2::labs(y = titles$y, title = titles$title)
}

#' A curve and its band
#' @inheritParams series_limits
#' @param known Logical: is the curve identified?
#' @inheritParams reports_picture
#' @param delayed Logical: do reports follow infections after a delay?
#' @noRd
series_picture <- function(curve, what, known, level, delayed = FALSE) {
  limits <- series_limits(curve, what)
  label <- c(curve_titles, stats::setNames(nm = what))[[what]]
  # An estimate that is not identified is withheld here, as it is in print.
  if (!known) curve$estimate <- NA_real_
  steady <- c(reproduction = 1, growth_rate = 0)[what]
  ggplot2::ggplot(curve, ggplot2::aes(.data$time)) +
    (if (!is.na(steady)) {
      ggplot2::geom_hline(
        yintercept = steady, colour = sir_colours[["reference"]],
        linetype = "dashed"
      )
    }) +
    curve_layers(curve) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::coord_cartesian(ylim = limits) +
    ggplot2::labs(
      y = label, title = sub("^Repr", "Effective repr", label),
      subtitle = paste0(
        if (known) "With its " else "Not identified: only its ",
        format(100 * level), "% band", if (!known) " is drawn",
        if (delayed) ", by date of infection"
      )
    )
}

curve_titles <- c(
  susceptible = "Susceptible people", infectious = "Infectious people",
  reproduction = "Reproduction number", infections = "New infections",
  growth_rate = "Growth rate per day"
)

#' The range to draw, which cuts off a band that dwarfs its curve
#' @param curve Data frame from `predict()`, with a band.
#' @inheritParams plot_series
#' @noRd
series_limits <- function(curve, what) {
  values <- unlist(curve[-1])
  floor <- if (what == "reproduction") 0:1 else 0
  reach <- 3 * max(abs(curve$estimate), floor)
  pmin(pmax(range(values[is.finite(values)], floor), -reach), reach)
}
