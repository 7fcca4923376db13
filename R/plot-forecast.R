#' Plot a forecast, a nowcast or a backtest
#'
#' A forecast is drawn as a fan after the recent totals: the median, and a band
#' for each of the 50%, 80% and 95% intervals, or for whichever central
#' intervals its quantile levels make. With a scenario, the median and the
#' widest interval of the forecast without it are drawn too. A nowcast is drawn
#' over the counts so far; `rbind()` joins it to a forecast. A backtest is drawn
#' as the median and 90% interval from each origin over the totals that were
#' reported, or as each model's error at each horizon.
#'
#' @param object,x A result of [forecast_cases()], [nowcast_cases()] or
#'   [backtest()].
#' @param groups Character vector: the groups to draw. The default is the first
#'   twelve.
#' @param which String: `"forecasts"` or `"scores"`.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot, which `plot()` draws and returns invisibly.
#' @examples
#' korea <- as_cases(paper_data("south_korea"), "time", "count")
#' plot(forecast_cases(korea, horizon = 3, period = 7))
#' plot(backtest(korea, horizon = 3, period = 7), which = "scores")
#' @method autoplot sir_forecast
#' @rawNamespace S3method(ggplot2::autoplot, sir_forecast)
autoplot.sir_forecast <- function(object, # nolint: object_name_linter.
                                  groups = NULL, ...) {
  check_no_dots(...)
  wide <- widen_quantiles(object)
  groups <- drawn_groups(wide$keys$group, groups)
  period <- attr(object, "period")
  fan <- in_panels(fan_bands(wide, period), groups)
  median <- in_panels(object[object$quantile_level == 0.5, ], groups)
  ggplot2::ggplot(mapping = ggplot2::aes(x = .data$time)) +
    fan_layers(fan) +
    scenario_layers(object, groups) +
    series_layers(median, "predicted", sir_colours[["model"]]) +
    series_layers(
      in_panels(attr(object, "recent"), groups), "count", sir_colours[["data"]]
    ) +
    nowcast_marks(object) +
    forecast_frame(object$time, forecast_noun(object), groups)
}

#' @rdname autoplot.sir_forecast
#' @export
plot.sir_forecast <- function(x, ...) {
  draw(x, ...)
}

#' @rdname autoplot.sir_forecast
#' @method autoplot sir_backtest
#' @rawNamespace S3method(ggplot2::autoplot, sir_backtest)
autoplot.sir_backtest <- function(object, # nolint: object_name_linter.
                                  which = "forecasts", groups = NULL, ...) {
  check_no_dots(...)
  check_choice(which, c("forecasts", "scores"))
  if (which == "forecasts") {
    return(plot_origins(object, drawn_groups(object$group, groups)))
  }
  if (!is.null(groups)) {
    kept <- in_panels(object, drawn_groups(object$group, groups))
    object <- structure(
      kept, class = class(object), period = attr(object, "period")
    )
  }
  plot_scores(summary(object), attr(object, "period"))
}

#' @rdname autoplot.sir_forecast
#' @export
plot.sir_backtest <- function(x, ...) {
  draw(x, ...)
}

#' The groups to draw, or `NULL` if there are none
#' @param present Character vector or `NULL`: the column of groups.
#' @param groups Character vector or `NULL`: the user's choice.
#' @noRd
drawn_groups <- function(present, groups) {
  present <- unique(present)
  if (!is.null(groups) && (length(groups) == 0 || !all(groups %in% present))) {
    reject_argument(groups, "groups", "among the groups that were forecast")
  }
  if (is.null(groups) && length(present) > 12) {
    sir_inform("groups", c(
      "Drawing the first 12 of {length(present)} groups.",
      i = "Choose others with {.arg groups}."
    ))
  }
  groups %||% utils::head(present, 12)
}

#' The rows of the groups that are drawn
#' @param table Data frame.
#' @param groups Character vector, or `NULL` for ungrouped data.
#' @noRd
in_panels <- function(table, groups) {
  table <- as.data.frame(table)
  if (is.null(groups)) table else table[table$group %in% groups, ]
}

#' The central intervals of a forecast, widest first, as a long table
#' @param wide List from `widen_quantiles()`.
#' @param period Number of days.
#' @noRd
fan_bands <- function(wide, period) {
  upper <- match(round(1 - wide$levels, 10), wide$levels)
  lower <- which(wide$levels < 0.5 & !is.na(upper))
  usual <- wide$levels[lower] %in% c(0.025, 0.1, 0.25)
  if (sum(usual) == 3) lower <- lower[usual]
  labels <- sprintf("%g%%", 100 * (1 - 2 * wide$levels[lower]))
  bands <- wide$keys[rep(seq_len(nrow(wide$keys)), length(lower)), ]
  bands$interval <- factor(rep(labels, each = nrow(wide$keys)), labels)
  bands$lower <- as.vector(wide$predicted[, lower])
  bands$upper <- as.vector(wide$predicted[, upper[lower]])
  if (length(unique(wide$keys$horizon)) > 1) {
    return(bands)
  }
  # A ribbon needs two times to have any width.
  bands <- bands[rep(seq_len(nrow(bands)), each = 2), ]
  bands$time <- bands$time + rep_len(c(-0.3, 0.3) * period, nrow(bands))
  bands
}

#' The bands of a fan, with their legend
#' @param fan Data frame from `fan_bands()`.
#' @noRd
fan_layers <- function(fan) {
  if (nrow(fan) == 0) {
    return(NULL)
  }
  list(
    ggplot2::geom_ribbon(
      ggplot2::aes(
        ymin = .data$lower, ymax = .data$upper, alpha = .data$interval
      ),
      fan,
      fill = sir_colours[["model"]]
    ),
    ggplot2::scale_alpha_manual(
      "Interval",
      values = seq(0.15, 0.35, length.out = nlevels(fan$interval))
    )
  )
}

#' The words that tell a nowcast from the reports, and the line where it ends
#' @param x A `sir_forecast`.
#' @noRd
nowcast_marks <- function(x) {
  if (all(x$horizon > 0)) {
    return(NULL)
  }
  joined <- any(x$horizon > 0)
  list(
    if (joined) {
      ggplot2::geom_vline(
        xintercept = max(x$time[x$horizon <= 0]) + attr(x, "period") / 2,
        linetype = "dashed", colour = sir_colours[["reference"]]
      )
    },
    ggplot2::labs(caption = paste0(
      "Grey: reported so far. Blue: once complete",
      if (joined) ", and after the dashed line the forecast", "."
    ))
  )
}

#' The forecast without its scenario, and the dates of the scenario's changes
#' @param x A `sir_forecast`.
#' @inheritParams in_panels
#' @noRd
scenario_layers <- function(x, groups) {
  baseline <- attr(x, "baseline")
  if (is.null(baseline)) {
    return(NULL)
  }
  bands <- fan_bands(widen_quantiles(baseline), attr(x, "period"))
  widest <- utils::head(levels(bands$interval), 1)
  median <- in_panels(baseline[baseline$quantile_level == 0.5, ], groups)
  accent <- sir_colours[["accent"]]
  list(
    if (nrow(bands) > 0) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
        in_panels(bands[bands$interval == widest, ], groups),
        fill = NA, colour = accent, linetype = "dashed", linewidth = 0.3
      )
    },
    series_layers(median, "predicted", accent),
    ggplot2::geom_vline(
      xintercept = attr(x, "scenario")$from, linetype = "dotted",
      colour = sir_colours[["reference"]]
    ),
    ggplot2::labs(subtitle = paste0(
      describe_scenario(attr(x, "scenario")), " (blue),\nand without that ",
      "change (orange", sprintf(", with its %s interval", widest), ")"
    ))
  )
}

#' Points joined by a line
#' @param table Data frame with `time`.
#' @param column String: the column to draw.
#' @param colour String.
#' @noRd
series_layers <- function(table, column, colour) {
  mapping <- ggplot2::aes(y = .data[[column]])
  list(
    if (nrow(table) > max(length(unique(table$group)), 1)) {
      ggplot2::geom_line(mapping, table, colour = colour, linewidth = 0.4)
    },
    ggplot2::geom_point(mapping, table, colour = colour, size = 0.9)
  )
}

#' The axes, panels and theme of a plot of totals over time
#' @param time Date or numeric vector.
#' @param noun String from `forecast_noun()`.
#' @inheritParams in_panels
#' @noRd
forecast_frame <- function(time, noun, groups) {
  list(
    if (!is.null(groups)) ggplot2::facet_wrap("group", scales = "free"),
    ggplot2::scale_y_continuous(labels = label_counts),
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)),
    ggplot2::expand_limits(y = 0),
    ggplot2::labs(x = time_label(time), y = sentence_case(noun)),
    sir_theme()
  )
}

#' A backtest's forecasts over what was reported
#' @param x A `sir_backtest`.
#' @inheritParams in_panels
#' @noRd
plot_origins <- function(x, groups) {
  wide <- widen_quantiles(x)
  table <- wide$keys
  table[c("lower", "median", "upper")] <-
    wide$predicted[, match(c(0.05, 0.5, 0.95), wide$levels)]
  table <- in_panels(table[table$model == table$model[1], ], groups)
  columns <- intersect(c("group", "time", "observed"), names(table))
  reported <- unique(table[columns])
  ggplot2::ggplot(table, ggplot2::aes(x = .data$time)) +
    origin_layers(single = length(unique(table$horizon)) == 1) +
    series_layers(reported, "observed", sir_colours[["data"]]) +
    forecast_frame(table$time, forecast_noun(x), groups) +
    ggplot2::labs(
      subtitle = "Medians and 90% intervals (blue), and reports (grey)"
    )
}

#' The median and interval from each origin
#' @param single Logical: has each origin only one forecast?
#' @noRd
origin_layers <- function(single) {
  blue <- sir_colours[["model"]]
  mapping <- ggplot2::aes(
    y = .data$median, ymin = .data$lower, ymax = .data$upper,
    group = .data$origin
  )
  if (single) {
    return(ggplot2::geom_pointrange(mapping, colour = blue, size = 0.15))
  }
  list(
    ggplot2::geom_ribbon(mapping, fill = blue, alpha = 0.2),
    ggplot2::geom_path(
      ggplot2::aes(y = .data$median, group = .data$origin), colour = blue
    )
  )
}

#' Each model's error at each horizon
#' @param scores Data frame from `summary()`.
#' @param period Number of days.
#' @noRd
plot_scores <- function(scores, period) {
  models <- union(c("sir", baseline_models), scores$model)
  colours <- c(
    sir_colours[c("model", "reference", "accent")], sir_palette[-(1:2)]
  )
  colours <- stats::setNames(rep_len(colours, length(models)), models)
  ggplot2::ggplot(
    scores,
    ggplot2::aes(.data$horizon * period, .data$log_ae, colour = .data$model)
  ) +
    list(if (length(unique(scores$horizon)) > 1) ggplot2::geom_line()) +
    ggplot2::geom_point() +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = "Days ahead", y = "Mean absolute error of log(1 + x)") +
    sir_theme()
}
