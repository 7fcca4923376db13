# A model's equations and its diagram.

#' @rdname compartment_model
#' @export
print.sir_model <- function(x, ...) {
  warn_unused(...)
  written <- x$strata$written %||% x
  writeLines(c(sprintf(
    "A model of %d compartments and %d flows", length(x$compartments),
    length(x$flows)
  ), "", if (!is.null(x$strata)) "In each stratum"))
  changes <- vapply(written$compartments, describe_change, "", written)
  # A flow of one stratum adds to those of all.
  own <- written$compartments %in% x$compartments & !is.null(x$strata)
  changes[own] <- sub("[+] -", "- ", paste("... +", changes[own]))
  write_equations(format(paste0("d", written$compartments, "/dt")), changes)
  filled <- c(filled_parts(x$initial), x$defined, x$held)
  writeLines(c("", "At time 0"))
  write_equations(format(names(filled)), vapply(filled, deparse_plainly, ""))
  writeLines(c("", "Parameters"))
  table <- x$parameters
  rows <- cbind(table$name, "", describe_roles(table))
  write_table(rows[is.na(table$fixed), , drop = FALSE], character(3))
  write_notes(describe_infection(base_model(x), covariate_names(x)))
  invisible(x)
}

#' An expression as text, with large numbers in full
#' @param x A checked expression.
#' @noRd
deparse_plainly <- function(x) {
  rlang::with_options(deparse1(x), scipen = 10)
}

#' Print equations, wrapped to the console
#' @param left,right Character vectors.
#' @noRd
write_equations <- function(left, right) {
  for (k in seq_along(left)) {
    start <- paste0("  ", left[k], " = ")
    writeLines(strwrap(
      right[k], getOption("width") - nchar(start), initial = start,
      prefix = strrep(" ", nchar(start))
    ))
  }
}

#' The right side of a compartment's equation
#' @param compartment String.
#' @param model A model.
#' @noRd
describe_change <- function(compartment, model) {
  text <- vapply(model$rates, function(rate) {
    deparse1(if (operator(rate) %in% c("+", "-")) call("(", rate) else rate)
  }, "")
  terms <- c(
    sprintf("+ %s", text[model$target == compartment]),
    sprintf("- %s", text[model$source == compartment])
  )
  sub("^- ", "-", sub("^[+] ", "", paste(terms, collapse = " ")))
}

#' What each parameter is taken to be
#' @param table List: a model's parameters.
#' @noRd
describe_roles <- function(table) {
  words <- c(
    population = "the population", seed = "the share infectious at time 0",
    ratio = "latent people per infectious person at time 0",
    time = "a time", coefficient = "a coefficient, of either sign",
    people = "people at time 0"
  )[table$role]
  words[table$role == "population" & table$name != "N"] <- "people at time 0"
  words[table$ranged] <- NA
  leaders <- replace(seq_along(words), table$leader > 0,
                     table$leader[table$leader > 0])
  kind <- sub(".*_", "", table$role[leaders])
  ends <- round(cbind(table$lower, table$upper), 6)
  ranges <- ifelse(ends[, 2] >= 1e4 & ends[, 1] == 0, "positive", paste(
    format_number(ends[, 1]), "to", format_number(ends[, 2])
  ))
  ifelse(is.na(words), paste0(kind, ", ", ranges), words)
}

#' Who infects whom, in a sentence
#' @inheritParams describe_change
#' @param covariates Character vector: their names.
#' @noRd
describe_infection <- function(model, covariates) {
  if (!any(model$infects)) {
    return("No flow is an infection, so the model has no R0.")
  }
  paste0(
    "Infection: ", toString(model$flows[model$infects]), ". Infectious: ",
    toString(model$infectious), ".",
    if (length(covariates) > 0) {
      sprintf(" Covariates: %s.", toString(covariates))
    }
  )
}

#' @rdname compartment_model
#' @export
plot.sir_model <- function(x, ...) {
  draw(x, ...)
}

#' @rdname compartment_model
#' @method autoplot sir_model
#' @rawNamespace S3method(ggplot2::autoplot, sir_model)
autoplot.sir_model <- function(object, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  object <- base_model(object)
  boxes <- place_compartments(object)
  arrows <- place_flows(object, boxes)
  fills <- c(infected = sir_colours[["accent"]], other = sir_colours[["model"]])
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_path(
      ggplot2::aes(group = .data$flow), arrows$paths,
      colour = sir_colours[["data"]],
      arrow = ggplot2::arrow(20, ggplot2::unit(2.5, "mm"), type = "closed")
    ) +
    ggplot2::geom_tile(
      ggplot2::aes(fill = .data$kind), boxes, width = 2 * box_size,
      height = 2 * box_size
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$name), boxes, colour = "white",
      fontface = "bold", size = 4.5
    ) +
    ggplot2::geom_text(
      ggplot2::aes(
        label = .data$label, hjust = .data$hjust, vjust = .data$vjust
      ),
      arrows$labels, size = 2.9, lineheight = 0.9
    ) +
    ggplot2::scale_fill_manual(values = fills, guide = "none") +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::expand_limits(x = range(boxes$x) + c(-0.4, 0.5), y = 0.35) +
    ggplot2::theme_void() +
    ggplot2::theme(plot.background = sir_theme()$plot.background)
}

# Half the side of a box, whose neighbours are 1 away.
box_size <- 0.15

#' Where each box goes: across by its distance from its population's start
#' @inheritParams describe_change
#' @noRd
place_compartments <- function(model) {
  names <- model$compartments
  x <- y <- stats::setNames(rep(NA_real_, length(names)), names)
  while (anyNA(x)) {
    top <- min(y, 1, na.rm = TRUE) - 1
    layer <- names[is.na(x)][1]
    column <- 0
    while (length(layer) > 0) {
      x[layer] <- column
      y[layer] <- top - seq_along(layer) + 1
      layer <- intersect(model$target[model$source %in% layer], names[is.na(x)])
      column <- column + 1
    }
  }
  kind <- ifelse(names %in% model$infected, "infected", "other")
  data.frame(name = names, x, y = 0.8 * y, kind)
}

#' Each flow's arrow, as `paths`, and its formula, as `labels`
#' @inheritParams describe_change
#' @param boxes Data frame from `place_compartments()`.
#' @noRd
place_flows <- function(model, boxes) {
  centres <- stats::setNames(
    complex(real = boxes$x, imaginary = boxes$y), boxes$name
  )
  paths <- Map(flow_path, centres[model$source], centres[model$target])
  middle <- vapply(paths, function(path) path[ceiling(length(path) / 2)], 0i)
  heading <- vapply(paths, function(path) path[length(path)] - path[1], 0i)
  level <- abs(Im(heading)) < 1e-9
  left <- !level & Re(heading) > 0.1
  text <- vapply(model$rates, function(rate) {
    paste(strwrap(gsub(" [*] ", " ", deparse1(rate)), 16), collapse = "\n")
  }, "")
  points <- unlist(paths)
  list(
    paths = data.frame(
      flow = rep(seq_along(paths), lengths(paths)), x = Re(points),
      y = Im(points), row.names = NULL
    ),
    labels = data.frame(
      x = Re(middle) + ifelse(level, 0, ifelse(left, -0.07, 0.04)),
      y = Im(middle) + 0.03 * level,
      label = text, hjust = 0.5 * level + left, vjust = ifelse(level, 0, 0.5),
      row.names = NULL
    )
  )
}

#' The points of an arrow between two boxes. It bends if it runs backwards or
#' passes a box, and is short if it comes from outside or leaves.
#' @param from,to Complex numbers: the centres, or `NA` for outside.
#' @noRd
flow_path <- function(from, to) {
  outside <- is.na(c(from, to))
  if (is.na(from)) from <- to + 0.42i
  if (is.na(to)) to <- from - 0.42i
  bends <- Re(to - from) < 0 || Re(to - from) > 1 || abs(Im(to - from)) > 1
  along <- seq(0, 1, length.out = 101)
  bulge <- bends * -1.7i * (to - from) / Mod(to - from) * along * (1 - along)
  path <- from + (to - from) * along + bulge
  clear <- function(centre) {
    pmax(abs(Re(path - centre)), abs(Im(path - centre))) > box_size + 0.015
  }
  path[(clear(from) | outside[1]) & (clear(to) | outside[2])]
}
