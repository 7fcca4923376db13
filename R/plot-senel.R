# Plots of Senel's fit, stability tests and clusters.

#' The fit's own plot has no bands, since the paper has no intervals
#' @noRd
#' @method autoplot sir_senel
#' @rawNamespace S3method(ggplot2::autoplot, sir_senel)
autoplot.sir_senel <- function(object, # nolint: object_name_linter.
                               type = "fit", horizon = 0, ...) {
  if (!identical(type, "fit")) {
    return(NextMethod())
  }
  check_no_dots(...)
  curve <- stats::predict(object, horizon = horizon)
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) +
    curve_layers(curve) +
    report_layer(augment(object)) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::labs(
      x = time_label(curve$time), y = report_label(object), title = "SIR fit"
    ) +
    sir_theme()
}

#' @rdname senel_stability
#' @export
plot.sir_stability <- function(x, ...) {
  draw(x, ...)
}

#' @rdname senel_stability
#' @rawNamespace S3method(ggplot2::autoplot, sir_stability)
autoplot.sir_stability <- function(object, # nolint: object_name_linter.
                                   ...) {
  check_no_dots(...)
  table <- estimated_changes(object)
  table$bound <- factor(table$on_bound %in% TRUE, c(FALSE, TRUE))
  over_time <- length(unique(table$time)) > 1
  frame <- if (over_time) plot_change_paths else plot_change_dots
  frame(table) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$bound), na.rm = TRUE) +
    ggplot2::scale_shape_manual(
      values = c("FALSE" = 16, "TRUE" = 4), guide = "none"
    ) +
    ggplot2::facet_wrap("label") +
    ggplot2::labs(
      title = paste0("Senel's ", attr(object, "test"), " test"),
      subtitle = if (TRUE %in% table$on_bound) "Crosses are fits on a bound"
    ) +
    sir_theme()
}

#' The frame for changes at one time, with a row for each series
#' @param table Data frame from `estimated_changes()`.
#' @noRd
plot_change_dots <- function(table) {
  group <- table$group %||% rep("", nrow(table))
  table$group <- factor(group, rev(unique(group)))
  ggplot2::ggplot(table, ggplot2::aes(.data$change, .data$group)) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = 0, xmax = .data$change),
      colour = sir_colours[["model"]],
      na.rm = TRUE
    ) +
    ggplot2::labs(x = "Absolute change (%)", y = NULL)
}

#' The frame for changes over time, with a line for each series
#' @inheritParams plot_change_dots
#' @noRd
plot_change_paths <- function(table) {
  table$label <- sub(", [^,]*$", "", table$label)
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$change)) +
    (if (!is.null(table$group)) ggplot2::aes(colour = factor(.data$group))) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::labs(x = time_label(table$time), y = "Absolute change (%)") +
    (if (!is.null(table$group)) ggplot2::labs(colour = NULL))
}

#' @rdname senel_clusters
#' @export
plot.sir_clusters <- function(x, type = "clusters", ...) {
  draw(x, type = type, ...)
}

#' @rdname senel_clusters
#' @method autoplot sir_clusters
#' @rawNamespace S3method(ggplot2::autoplot, sir_clusters)
autoplot.sir_clusters <- function(object, # nolint: object_name_linter.
                                  type = "clusters", ...) {
  check_no_dots(...)
  switch(check_choice(type, c("clusters", "silhouette", "distance")),
    clusters = plot_clusters(object),
    silhouette = plot_silhouettes(object),
    distance = plot_distances(object)
  )
}

#' The places on the first two columns, or on the only one and their cluster
#' @param x A result of `senel_clusters()`.
#' @noRd
plot_clusters <- function(x) {
  axes <- cbind(x$changes, Cluster = x$cluster)
  table <- data.frame(
    x = axes[, 1], y = axes[, 2], name = names(x$cluster),
    cluster = factor(x$cluster), row.names = NULL
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::aes(colour = .data$cluster) +
    ggplot2::geom_point(size = 2) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$name), size = 3, vjust = -0.9,
      check_overlap = TRUE, show.legend = FALSE
    ) +
    ggplot2::scale_colour_manual(values = rep_len(sir_palette, x$k)) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.1)) +
    ggplot2::scale_y_continuous(
      breaks = if (ncol(x$changes) == 1) seq_len(x$k) else ggplot2::waiver(),
      expand = ggplot2::expansion(c(0.05, 0.15))
    ) +
    ggplot2::labs(
      x = colnames(axes)[1], y = colnames(axes)[2], colour = "Cluster",
      title = "Clusters of changes"
    ) +
    sir_theme()
}

#' The average silhouette width of each number of clusters
#' @inheritParams plot_clusters
#' @noRd
plot_silhouettes <- function(x) {
  colour <- sir_colours[["model"]]
  ggplot2::ggplot(x$widths, ggplot2::aes(.data$k, .data$width)) +
    ggplot2::geom_vline(
      xintercept = x$k, colour = sir_colours[["reference"]], linetype = "dashed"
    ) +
    (if (nrow(x$widths) > 1) ggplot2::geom_line(colour = colour)) +
    ggplot2::geom_point(colour = colour) +
    ggplot2::scale_x_continuous(breaks = x$widths$k) +
    ggplot2::labs(
      x = "Clusters", y = NULL, title = "Average silhouette width"
    ) +
    sir_theme()
}

#' The distance between each pair of places, in the order of their clusters
#' @inheritParams plot_clusters
#' @noRd
plot_distances <- function(x) {
  points <- x$points[order(x$cluster, rowSums(x$points^2)), , drop = FALSE]
  places <- make.unique(rownames(points))
  table <- expand.grid(x = places, y = places)
  table$distance <- as.vector(as.matrix(stats::dist(points)))
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$distance)) +
    ggplot2::scale_fill_gradient(
      low = "grey95", high = sir_colours[["model"]]
    ) +
    ggplot2::guides(x = ggplot2::guide_axis(angle = 45)) +
    ggplot2::labs(x = NULL, y = NULL, fill = NULL, title = "Distances") +
    sir_theme() +
    ggplot2::theme(legend.position = "right")
}
