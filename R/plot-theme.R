# The look that all plots share. Each class has an autoplot() method that
# builds a ggplot, and a plot() method that hands it to draw().

# Okabe and Ito's palette, which colour-blind readers can tell apart.
sir_palette <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
  "#F0E442"
)

sir_colours <- c(
  data = "grey30", model = sir_palette[[1]], accent = sir_palette[[2]],
  reference = "grey55"
)

#' The package's ggplot2 theme
#' @noRd
sir_theme <- function() {
  ggplot2::theme_minimal(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.title.position = "plot",
      # Room for a last label, such as 110,000, that is centred on the edge.
      plot.margin = ggplot2::margin(6, 20, 6, 6),
      legend.position = "bottom",
      strip.text = ggplot2::element_text(face = "bold", hjust = 0)
    )
}

#' Axis labels such as 25,000 in place of 2.5e+04
#' @param x Numeric vector of breaks.
#' @noRd
label_counts <- function(x) {
  format(x, big.mark = ",", scientific = 6, trim = TRUE, drop0trailing = TRUE)
}

#' The title of a time axis, with the years that its labels may leave out
#' @param time Vector of dates or day numbers.
#' @noRd
time_label <- function(time) {
  if (!inherits(time, "Date")) {
    return("Day")
  }
  years <- unique(format(range(time, na.rm = TRUE), "%Y"))
  paste0("Date (", paste(years, collapse = " to "), ")")
}

#' Draw an object's autoplot, and return the ggplot invisibly
#' @param x An object with an `autoplot()` method.
#' @param ... Arguments of that method.
#' @noRd
draw <- function(x, ...) {
  picture <- ggplot2::autoplot(x, ...)
  print(picture)
  invisible(picture)
}
