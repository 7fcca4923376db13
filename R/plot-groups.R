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
  curves <- check_choice(type, c("curves", "estimates")) == "curves"
  fits <- fits_to_draw(object, if (curves) 20 else 60)
  caption <- if (length(fits) < length(object)) {
    sprintf(
      "The %d of %s groups with most cases. Choose others with fits[...].",
      length(fits), format_count(length(object))
    )
  }
  (if (curves) plot_group_curves(fits) else plot_group_terms(fits, terms)) +
    sir_theme() + ggplot2::labs(caption = caption)
}

#' The fits with the most cases, as many as can be read, in their own order
#' @param fits A collection.
#' @param most Whole number.
#' @noRd
fits_to_draw <- function(fits, most) {
  fits <- fits[is_fitted(fits)]
  if (length(fits) == 0) {
    sir_abort("no_fit", c(
      "No group was fitted, so there is nothing to plot.",
      i = "{.fn glance} gives the reason for each."
    ))
  }
  totals <- vapply(fits, function(fit) sum(fit$problem$y), 0)
  fits[rank(-totals, ties.method = "first") <= most]
}

#' Each group's data and curve
#' @inheritParams fits_to_draw
#' @noRd
plot_group_curves <- function(fits) {
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) +
    report_layer(stack_groups(fits, scaled_reports), size = 0.3) +
    curve_layers(stack_groups(fits, smooth_curve)) +
    ggplot2::facet_wrap(
      "group", scales = "free_y", labeller = ggplot2::label_wrap_gen(22)
    ) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::labs(x = time_label(fits[[1]]$time), y = report_label(fits[[1]]))
}

#' Each group's estimates and intervals
#' @inheritParams fits_to_draw
#' @param terms Character vector.
#' @noRd
plot_group_terms <- function(fits, terms) {
  table <- tidy(fits)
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
