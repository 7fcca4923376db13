#' Group series by how much their estimates change
#'
#' Clusters places by k-means. By default it tries 2 to 10 clusters, and keeps
#' the number with the greatest average silhouette width. That width is near 1
#' for a place that lies well within its cluster, and 0 for one that is alone or
#' between two.
#'
#' Clusters are numbered by their distance from no change. No random numbers are
#' drawn, so the result is always the same. `vignette("senel")` has the method.
#'
#' @param changes A result of [senel_stability()] for at least three groups; or
#'   a numeric matrix or data frame with a named row for each of 3 to 5,000
#'   places.
#' @param k Whole number of clusters, or `NULL` to choose it.
#' @param scale Logical: divide each column by its standard deviation first? The
#'   paper does not say, but its ranking of `k` comes out only if one does.
#' @param x,object A result of `senel_clusters()`.
#' @param type String: `"clusters"` for the places on the first two columns,
#'   `"silhouette"` for the average width of each `k`, or `"distance"` for the
#'   distance matrix.
#' @param digits Number of significant digits to print.
#' @param ... For `plot()`, arguments of `autoplot()`.
#' @return A list of `k`, `cluster` and `silhouette` (one value for each place),
#'   `widths` (a data frame of `k` and the average `width`), the matrix of
#'   `changes`, and the same as clustered, `points`. `tidy()` has a row for each
#'   place, with its `group`, `cluster`, `silhouette` and changes. `autoplot()`
#'   gives a ggplot, which `plot()` draws.
#' @inherit pars_senel references
#' @examples
#' countries <- paper_data("ten_countries")
#' clusters <- senel_clusters(senel_stability(countries, gamma = NULL))
#' clusters
#' plot(clusters, "silhouette")
#' @export
senel_clusters <- function(changes, k = NULL, scale = TRUE) {
  changes <- check_points(change_matrix(changes))
  points <- if (check_flag(scale)) scale_columns(changes) else changes
  most <- min(nrow(unique(points)), nrow(points) - 1)
  if (!is.null(k)) check_number(k, 2, most, whole = TRUE)
  sizes <- sort(union(2:min(most, 10), k))
  distances <- stats::dist(points)
  tree <- stats::hclust(distances, "ward.D2")
  clusters <- lapply(sizes, best_clusters, points = points, tree = tree)
  silhouettes <- vapply(clusters, function(cluster) {
    cluster::silhouette(cluster, distances)[, "sil_width"]
  }, numeric(nrow(points)))
  widths <- colMeans(silhouettes)
  chosen <- if (is.null(k)) which.max(widths) else match(k, sizes)
  structure(list(
    k = sizes[chosen],
    cluster = stats::setNames(clusters[[chosen]], rownames(points)),
    silhouette = stats::setNames(silhouettes[, chosen], rownames(points)),
    widths = data.frame(k = sizes, width = widths), changes = changes,
    points = points
  ), class = "sir_clusters")
}

#' The changes as a matrix with named rows and columns
#' @inheritParams senel_clusters
#' @noRd
change_matrix <- function(changes) {
  if (inherits(changes, "sir_stability")) {
    table <- estimated_changes(changes)
    group <- table$group %||% rep("all", nrow(table))
    cells <- list(factor(group, unique(group)), table$label)
    return(tapply(table$change, cells, c))
  }
  points <- if (is.data.frame(changes)) as.matrix(changes) else changes
  if (!is.matrix(points) || !is.numeric(points) || ncol(points) == 0) {
    reject_argument(
      changes, "changes", "a stability test, or a table of numbers"
    )
  }
  rownames(points) <- rownames(points) %||% seq_len(nrow(points))
  colnames(points) <- colnames(points) %||%
    paste0("change_", seq_len(ncol(points)))
  points
}

#' Check that some points can be clustered
#' @param points Numeric matrix from `change_matrix()`.
#' @noRd
check_points <- function(points) {
  # The bound keeps squared distances finite.
  bad <- rownames(points)[rowSums(is.na(points) | abs(points) > 1e100) > 0]
  if (length(bad) > 0) {
    sir_abort("data", c(
      "{.arg changes} is missing or infinite for {.val {bad}}.",
      i = "Leave out places whose fit failed, or whose rate rose from 0."
    ))
  }
  if (nrow(points) < 3 || nrow(unique(points)) < 2) {
    sir_abort("too_few", c(
      "{.arg changes} must have at least three places, not all alike.",
      i = "Give {.fn senel_stability} data with a {.field group} column."
    ))
  }
  check_number(nrow(points), upper = 5000, arg = "nrow(changes)")
  points
}

#' Each column over its standard deviation, unless it is constant
#' @inheritParams check_points
#' @noRd
scale_columns <- function(points) {
  spread <- apply(points, 2, stats::sd)
  sweep(points, 2, replace(spread, spread == 0, 1), "/")
}

#' The best k-means clusters over fixed starts, numbered outwards from zero
#' @param k Integer: the number of clusters.
#' @inheritParams check_points
#' @param tree Ward's tree of the points.
#' @noRd
best_clusters <- function(k, points, tree) {
  branch <- stats::cutree(tree, k)
  firsts <- unique(round(seq(1, nrow(points), length.out = 50)))
  starts <- c(
    lapply(firsts, spread_centres, points = points, k = k),
    list(rowsum(points, branch) / tabulate(branch))
  )
  # A start that empties a cluster or cycles is merely a poor one.
  runs <- lapply(unique(starts), function(centres) {
    capture_outcome(stats::kmeans(points, centres, iter.max = 100))$result
  })
  runs <- Filter(Negate(is.null), runs)
  best <- runs[[which.min(vapply(runs, `[[`, 0, "tot.withinss"))]]
  match(best$cluster, order(rowSums(best$centers^2)))
}

#' Centres that begin at one point, each next the farthest from those before
#' @param first Integer: that point's row.
#' @inheritParams best_clusters
#' @noRd
spread_centres <- function(first, points, k) {
  rows <- first
  nearest <- Inf
  while (length(rows) < k) {
    latest <- points[rows[length(rows)], ]
    nearest <- pmin(nearest, colSums((t(points) - latest)^2))
    rows <- c(rows, which.max(nearest))
  }
  points[sort(rows), , drop = FALSE]
}

#' @rdname senel_clusters
#' @export
tidy.sir_clusters <- function(x, ...) {
  warn_unused(...)
  data.frame(
    group = names(x$cluster), cluster = x$cluster, silhouette = x$silhouette,
    x$changes, row.names = NULL, check.names = FALSE
  )
}

#' @rdname senel_clusters
#' @export
print.sir_clusters <- function(x, digits = 3, ...) {
  warn_unused(...)
  table <- tidy(x)
  widths <- sprintf("%.2f for %d", x$widths$width, as.integer(x$widths$k))
  print_report(
    paste(nrow(table), "places in", x$k, "clusters, by k-means"),
    table[order(table$cluster), ],
    paste0("Average silhouette width: ", toString(widths), "."), digits
  )
  invisible(x)
}
