# Plots of a collection of fits.

#' @rdname sir_fits
#' @export
plot.sir_fits <- function(x, type = "curves", ...) {
  draw(x, type = type, ...)
}

#' @rdname sir_fits
#' @method autoplot sir_fits
#' @rawNamespace S3method(ggplot2::autoplot, sir_fits)
autoplot.sir_fits <- function(object, # nolint: object_name_linter.
                              type = "curves",
                              terms = c("R0", "growth_rate"), ...) {
  check_no_dots(...)
  fits <- fits_to_draw(object, if (identical(type, "estimates")) 60 else 20)
  over_time <- if (inherits(fits[[1]], "sir_smooth")) {
    c("reproduction", "growth_rate")
  }
  check_choice(type, c("curves", "estimates", over_time))
  if (missing(terms)) {
    terms <- NULL
  } else if (type != "estimates") {
    warn_no_effect("terms", "unless type = \"estimates\"")
  }
  caption <- if (length(fits) < length(object)) {
    sprintf(
      "The %d of %s groups with most cases. Choose others with fits[...].",
      length(fits), format_count(length(object))
    )
  }
  picture <- switch(type,
    curves = plot_group_curves(fits),
    estimates = plot_group_terms(fits, terms),
    plot_group_series(fits, type)
  )
  picture + sir_theme() + ggplot2::labs(caption = caption)
}

#' The fits with the most cases, as many as can be read, in their own order
#' @param fits A collection.
#' @param most Whole number.
#' @noRd
fits_to_draw <- function(fits, most) {
  fits <- fits[is_fitted(fits)]
  if (length(fits) == 0) reject_unfitted("plot")
  totals <- vapply(fits, function(fit) sum(first_series(fit)$problem$y), 0)
  fits[rank(-totals, ties.method = "first") <= most]
}

#' Each group's data and curve
#' @inheritParams fits_to_draw
#' @noRd
plot_group_curves <- function(fits) {
  series <- lapply(fits, first_series)
  reports <- stack_groups(series, scaled_reports)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) +
    report_layer(reports, size = 0.3) +
    curve_layers(stack_groups(series, count_curve)) +
    group_panels(fits, report_label(series[[1]]))
}

#' Each smooth fit's R(t) or growth rate
#' @inheritParams fits_to_draw
#' @param what String: the curve.
#' @noRd
plot_group_series <- function(fits, what) {
  layers <- Map(function(fit, group) {
    transmission_layers(fit, cbind(drawn_curve(fit, what), group), what)
  }, fits, names(fits))
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) + unname(unlist(layers)) +
    group_panels(fits, smooth_labels[[what]])
}

#' A panel for each group, with its axes
#' @inheritParams fits_to_draw
#' @param label String: the title of the vertical axis.
#' @noRd
group_panels <- function(fits, label) {
  list(
    ggplot2::facet_wrap(
      "group", scales = "free_y", labeller = ggplot2::label_wrap_gen(22)
    ),
    ggplot2::scale_y_continuous(labels = label_counts),
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)),
    ggplot2::labs(x = time_label(first_series(fits[[1]])$time), y = label)
  )
}

#' Each group's estimates and intervals
#' @inheritParams fits_to_draw
#' @param terms Character vector, or `NULL` for R and the growth rate.
#' @noRd
plot_group_terms <- function(fits, terms) {
  table <- tidy(fits)
  terms <- terms %||% intersect(c("R0", "R_now", "growth_rate"), table$term)
  check_terms(terms, unique(table$term), "terms")
  table <- table[table$term %in% terms, ]
  table$term <- factor(table$term, unique(terms))
  table$estimate[!table$identified] <- NA
  first <- table[table$term == terms[1], ]
  ranked <- first$group[order(first$estimate, na.last = FALSE)]
  table$group <- factor(table$group, union(ranked, table$group))
  table$verdict <- ifelse(table$identified, "identified", "not identified")
  table[c("conf.low", "conf.high")] <- run_off_panel(table)
  mapping <- ggplot2::aes(y = .data$group, colour = .data$verdict)
  ggplot2::ggplot(table, mapping) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high),
      linewidth = 0.7
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$estimate), na.rm = TRUE) +
    ggplot2::facet_wrap("term", scales = "free_x", nrow = 1) +
    ggplot2::scale_x_continuous(labels = label_counts) +
    ggplot2::scale_colour_manual(values = c(
      identified = sir_colours[["model"]],
      "not identified" = sir_colours[["reference"]]
    ), guide = if (all(table$identified)) "none" else "legend") +
    ggplot2::labs(
      x = paste0("Estimate and ", format(100 * fits[[1]]$level), "% interval"),
      y = NULL, colour = NULL
    )
}

#' Interval ends, with those far beyond the identified ones made infinite so
#' that they do not set the scale
#' @param table Data frame from `tidy()`.
#' @noRd
run_off_panel <- function(table) {
  limit <- stats::ave(
    ifelse(table$identified, abs(table$conf.high), 0), table$term, FUN = max
  )
  limit <- ifelse(limit > 0, 2 * limit, Inf)
  lapply(table[c("conf.low", "conf.high")], function(end) {
    ifelse(end > limit, Inf, end)
  })
}
