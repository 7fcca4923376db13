# Plots of the explicit estimators, and of windows and ensembles of any.

#' @rdname estimate-methods
#' @rawNamespace S3method(ggplot2::autoplot, sir_pars)
autoplot.sir_pars <- function(object, # nolint: object_name_linter.
                              ...) {
  check_no_dots(...)
  daily <- data.frame(
    time = seq_along(object$empbeta) + 1, beta = object$empbeta,
    gamma = object$empgamma
  )
  daily <- stack_terms(daily, c("beta", "gamma"))
  summary <- merge(daily[c("time", "term")], tidy(object))
  band_plot(summary, "Rate per day", "Daily values, their mean and its band") +
    ggplot2::geom_point(data = daily, colour = sir_colours[["data"]], size = 1)
}

#' @rdname estimate-methods
#' @rawNamespace S3method(ggplot2::autoplot, sir_vanwyk)
autoplot.sir_vanwyk <- function(object, # nolint: object_name_linter.
                                ...) {
  check_no_dots(...)
  path <- stack_terms(object$path, c("beta", "gamma"))
  final <- tidy(object)[1:2, ]
  # The first estimates can be out by orders of magnitude, and would flatten
  # the rest.
  limits <- range(0, 3 * final$estimate)
  band_plot(path, "Rate per day", "Estimates from the data up to each day") +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$estimate), final,
      colour = sir_colours[["reference"]], linetype = "dashed"
    ) +
    ggplot2::coord_cartesian(ylim = limits)
}

#' @rdname estimate-methods
#' @rawNamespace S3method(ggplot2::autoplot, sir_schmitt)
autoplot.sir_schmitt <- function(object, # nolint: object_name_linter.
                                 ...) {
  check_no_dots(...)
  infected <- attr(object, "prevalence")
  points <- data.frame(time = seq_along(infected), value = infected)
  lines <- lapply(c("early", "late"), function(side) {
    time <- range(object[[side]])
    line <- attr(object, "lines")[[side]]
    data.frame(time = time, value = exp(line[1] + line[2] * time), side = side)
  })
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_point(
      data = points[which(infected > 0), ], colour = sir_colours[["reference"]],
      size = 1
    ) +
    ggplot2::geom_line(
      ggplot2::aes(group = .data$side), do.call(rbind, lines),
      colour = sir_colours[["accent"]], linewidth = 0.9
    ) +
    ggplot2::scale_y_log10(labels = label_counts) +
    ggplot2::labs(x = "Day", y = "Infected", title = "Early and late slopes") +
    sir_theme()
}

#' @rdname estimate_susceptibles
#' @rawNamespace S3method(ggplot2::autoplot, sir_susceptibles)
autoplot.sir_susceptibles <- function(object, # nolint: object_name_linter.
                                      ...) {
  check_no_dots(...)
  long <- tidy(object)
  long$term <- factor(long$term, susceptible_terms)
  long$panel <- factor(
    grepl("_", long$term), c(FALSE, TRUE),
    c("Susceptible at each time", "Susceptible at the start")
  )
  ggplot2::ggplot(
    long, ggplot2::aes(.data$time, .data$estimate, colour = .data$term)
  ) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::facet_wrap("panel", scales = "free_y") +
    ggplot2::scale_colour_manual(values = sir_palette) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::guides(colour = ggplot2::guide_legend(nrow = 1)) +
    ggplot2::labs(x = time_label(long$time), y = "People", colour = NULL) +
    sir_theme()
}

#' @rdname estimate_susceptibles
#' @export
plot.sir_susceptibles <- function(x, ...) {
  draw(x, ...)
}

#' @rdname rolling_estimates
#' @param terms `NULL`, or a character vector: the terms to plot. The default is
#'   beta, gamma and R0, or all if the estimator has none of those.
#' @rawNamespace S3method(ggplot2::autoplot, sir_rolling)
autoplot.sir_rolling <- function(object, # nolint: object_name_linter.
                                 terms = NULL, ...) {
  check_no_dots(...)
  table <- keep_terms(tidy(object), terms)
  title <- paste("Estimates from", attr(object, "window"), "windows")
  band_plot(table, NULL, title)
}

#' @rdname rolling_estimates
#' @export
plot.sir_rolling <- function(x, ...) {
  draw(x, ...)
}

#' @rdname ensemble_estimates
#' @param from `NULL`, or the first time to plot.
#' @inheritParams rolling_estimates
#' @rawNamespace S3method(ggplot2::autoplot, sir_ensemble)
autoplot.sir_ensemble <- function(object, # nolint: object_name_linter.
                                  terms = NULL, from = NULL, ...) {
  check_no_dots(...)
  table <- keep_terms(tidy(object), terms)
  if (length(unique(table$time)) == 1) {
    if (!is.null(from)) warn_no_effect("from", "on estimates for one time")
    return(draws_plot(object$draws, table))
  }
  table <- table[table$time >= (from %||% min(table$time)), ]
  table$truth <- table$estimate - table$bias
  band_plot(table, NULL, "Mean and 95% spread; any true value is dashed") +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$truth), colour = sir_colours[["accent"]],
      linetype = "dashed", na.rm = TRUE
    )
}

#' @rdname ensemble_estimates
#' @export
plot.sir_ensemble <- function(x, ...) {
  draw(x, ...)
}

#' @rdname predict.sir_pars
#' @param origins `NULL`, or the origins to plot. The default is the first, the
#'   middle and the last of each series.
#' @rawNamespace S3method(ggplot2::autoplot, sir_predictions)
autoplot.sir_predictions <- function(object, # nolint: object_name_linter.
                                     origins = NULL, ...) {
  check_no_dots(...)
  table <- tidy(object)
  table <- table[is_plotted_origin(table, origins), ]
  table$term <- trimws(paste(table$group, "From", table$origin))
  table$group <- table$group %||% ""
  history <- attr(object, "history")
  history$group <- history$group %||% ""
  seen <- merge(unique(table[c("group", "term", "origin")]), history)
  lead <- as.double(seen$time - seen$origin)
  seen <- seen[lead <= max(table$horizon) & lead > -2 * max(table$horizon), ]
  table$group <- seen$group <- NULL
  seen$term <- factor(seen$term, unique(table$term))
  band_plot(table, "Infected fraction", "Predicted and observed", "free") +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$observed), seen, colour = sir_colours[["data"]],
      size = 1, na.rm = TRUE
    )
}

#' @rdname predict.sir_pars
#' @export
plot.sir_predictions <- function(x, ...) {
  draw(x, ...)
}

#' Which rows of the predictions to plot
#' @param table Data frame of predictions.
#' @param origins `NULL`, or a vector of times.
#' @noRd
is_plotted_origin <- function(table, origins) {
  if (is.null(origins)) {
    return(as.logical(stats::ave(
      as.double(table$origin), table$group %||% integer(nrow(table)),
      FUN = function(x) x %in% stats::quantile(x, c(0, 0.5, 1), type = 1)
    )))
  }
  known <- as.character(table$origin)
  if (length(origins) == 0 || !all(as.character(origins) %in% known)) {
    reject_argument(origins, "origins", "times in the column `origin`")
  }
  known %in% as.character(origins)
}

#' The rows of the terms to plot
#' @param table Data frame with `term`.
#' @param terms `NULL`, or a character vector.
#' @noRd
keep_terms <- function(table, terms) {
  for (term in terms) check_choice(term, unique(table$term), "terms")
  kept <- table$term %in% (terms %||% c("beta", "gamma", "R0"))
  if (any(kept)) table[kept, ] else table
}

#' Estimates over time with their bands, in a panel for each term
#' @param table Data frame with `time`, `term` and `estimate`, and perhaps
#'   `conf.low`, `conf.high` and `group`.
#' @param y,title Strings or `NULL`: the labels.
#' @param scales String: which axes differ between panels.
#' @noRd
band_plot <- function(table, y, title, scales = "free_y") {
  table$term <- factor(table$term, unique(table$term))
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$estimate)) +
    band_layers(table) +
    ggplot2::facet_wrap("term", scales = scales) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::labs(x = time_label(table$time), y = y, title = title) +
    sir_theme()
}

#' A line and its band; for groups, coloured lines alone
#' @inheritParams band_plot
#' @noRd
band_layers <- function(table) {
  lone <- length(unique(table$time)) == 1
  trace <- if (lone) ggplot2::geom_point else ggplot2::geom_line
  if (!is.null(table$group)) {
    return(list(
      trace(ggplot2::aes(colour = factor(.data$group)), na.rm = TRUE),
      ggplot2::labs(colour = NULL)
    ))
  }
  list(
    if (!all(is.na(table$conf.low))) band_layer(NULL, 0.2),
    trace(colour = sir_colours[["model"]], na.rm = TRUE)
  )
}

#' Histograms of an ensemble's final estimates
#' @param draws Numeric matrix with a column for each term.
#' @param table Data frame: the summary's rows for the terms to plot.
#' @noRd
draws_plot <- function(draws, table) {
  wide <- data.frame(time = seq_len(nrow(draws)), draws, check.names = FALSE)
  long <- stack_terms(wide, table$term)
  long$term <- factor(long$term, table$term)
  table$term <- factor(table$term, table$term)
  ggplot2::ggplot(long, ggplot2::aes(.data$estimate)) +
    ggplot2::geom_histogram(
      bins = 25, fill = sir_colours[["model"]], na.rm = TRUE
    ) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$estimate - .data$bias), table,
      colour = sir_colours[["accent"]], linetype = "dashed", na.rm = TRUE
    ) +
    ggplot2::facet_wrap("term", scales = "free") +
    ggplot2::labs(
      x = NULL, y = "Series", title = "Estimates; any true value is dashed"
    ) +
    sir_theme()
}
