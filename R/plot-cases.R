#' Print and plot case data
#'
#' Both show what was understood. `print()` gives the type, spacing, span and
#' total, any tests and holidays, what is missing, and the repairs that a fit
#' will make.
#'
#' The plot shows the counts as a fit takes them, with cumulative totals as new
#' cases. Each bar spans the days it covers, and its height is the rate, so that
#' a pooled or uneven report is comparable with its neighbours. Crosses mark the
#' reported values that a rule of [reporting_faults] acted on. Missing days are
#' blank. Outlines show what [unfinished_reports] are expected to reach, and
#' dots the imported cases.
#'
#' @param x,object A cases object from [as_cases()] or [read_cases()].
#' @param groups Character vector: the groups to draw. `NULL` draws the twelve
#'   with the most cases.
#' @param ... For `plot()`, the arguments of `autoplot()`. For `print()`, those
#'   of [print.data.frame()].
#' @return `autoplot()` returns a ggplot, and `plot()` draws it and returns it
#'   invisibly. `print()` returns `x` invisibly.
#' @examples
#' cases <- as_cases(c(12, 30, 41, 95, 160, 900, -520, 150, NA, 71, 40, 22))
#' cases
#' plot(cases)
#' @rawNamespace S3method(ggplot2::autoplot, sir_cases)
autoplot.sir_cases <- function(object, # nolint: object_name_linter.
                               groups = NULL, ...) {
  check_no_dots(...)
  all_cases <- as_cases(object)
  cases <- cases_to_draw(all_cases, groups)
  unit <- if (attr(cases, "spacing") == "regular") attr(cases, "period") else 1
  bars <- case_bars(cases, unit)
  marks <- fault_marks(cases, unit)
  ggplot2::ggplot() +
    case_layer(bars, attr(cases, "type")) +
    unfinished_layer(final_bars(bars, cases, unit), attr(cases, "type")) +
    imported_layer(cases, unit) +
    ggplot2::geom_point(
      ggplot2::aes(.data$time, .data$value), marks,
      shape = 4, colour = sir_colours[["accent"]]
    ) +
    (if (!is.null(cases$group)) {
      ggplot2::facet_wrap("group", scales = "free_y")
    }) +
    ggplot2::scale_y_continuous(labels = label_counts) +
    ggplot2::labs(
      x = time_label(cases$time), y = rate_label(observed_type(cases), unit),
      caption = cases_caption(cases, all_cases, nrow(marks))
    ) +
    sir_theme()
}

#' @rdname autoplot.sir_cases
#' @export
plot.sir_cases <- function(x, ...) {
  draw(x, ...)
}

#' The rows of the groups to draw
#' @param cases A cases object.
#' @param groups Character vector, or `NULL` for the largest twelve.
#' @noRd
cases_to_draw <- function(cases, groups) {
  if (all(is.na(cases$count))) reject_empty()
  if (is.null(cases$group)) {
    if (!is.null(groups)) warn_no_effect("groups", "on data that have none")
    return(cases)
  }
  if (is.null(groups)) {
    totals <- rowsum(cases$count, cases$group, na.rm = TRUE)[, 1]
    groups <- utils::head(names(sort(totals, decreasing = TRUE)), 12)
  }
  groups <- match_labels(clean_labels(groups), unique(cases$group), "group")
  cases[cases$group %in% groups, ]
}

#' A bar for each interval: `start`, `end`, `value`, `share`, `group`, `label`
#' @inheritParams cases_to_draw
#' @param unit Number: the days that a bar's height refers to.
#' @param repair Logical: repair reporting faults?
#' @noRd
case_bars <- function(cases, unit, repair = TRUE) {
  observed <- observe_cases(cases, repair)
  # A day is centred on its date, and a day number ends its day.
  shift <- -day_end(cases, 0) / 2
  stock <- attr(cases, "type") == "prevalence"
  do.call(rbind, Map(function(one, group, first) {
    data.frame(
      start = one$origin + one$from + shift,
      end = one$origin + one$to + shift * (1 + stock),
      value = if (stock) one$y else one$y / (one$to - one$from) * unit,
      share = one[["share"]] %||% rep(1, length(one$y)),
      group = rep(group, length(one$y)),
      label = unclass(cases$time[first + one$row - 1])
    )
  }, unname(observed), names(observed) %||% "", group_starts(cases)))
}

#' The reported values that a rule acted on: `time`, `value` and `group`
#' @inheritParams case_bars
#' @noRd
fault_marks <- function(cases, unit) {
  observed <- observe_cases(cases)
  reported <- case_bars(cases, unit, repair = FALSE)
  repairs <- lapply(observed, function(one) one$repairs[, "time"])
  groups <- rep(names(observed) %||% "", lengths(repairs))
  faults <- paste(groups, unlist(repairs))
  marks <- reported[paste(reported$group, reported$label) %in% faults, ]
  back <- if (attr(cases, "type") == "prevalence") 0 else 0.5
  marks$time <- marks$end - back * (unclass(marks$end) - unclass(marks$start))
  marks
}

#' The layer of counts: bars for flows, and points for prevalence
#' @param bars Data frame from `case_bars()`.
#' @param type String: the type of the counts.
#' @noRd
case_layer <- function(bars, type) {
  if (type == "prevalence") {
    return(ggplot2::geom_point(
      ggplot2::aes(.data$end, .data$value), bars,
      colour = sir_colours[["data"]]
    ))
  }
  ggplot2::geom_rect(
    ggplot2::aes(
      xmin = .data$start, xmax = .data$end, ymin = 0, ymax = .data$value
    ),
    bars,
    # The outline keeps a bar visible when it is thinner than a pixel.
    fill = sir_colours[["reference"]], colour = sir_colours[["reference"]],
    linewidth = 0.2
  )
}

#' The bars with the `final` height that each should reach
#'
#' A count over a small share is mostly noise, so versions give their nowcast.
#' @inheritParams case_layer
#' @inheritParams case_bars
#' @noRd
final_bars <- function(bars, cases, unit) {
  bars$final <- bars$value / bars$share
  flows <- attr(cases, "type") != "prevalence"
  band <- if (flows && !is.null(attr(cases, "versions"))) nowcast_band(cases)
  if (is.null(band)) {
    return(bars)
  }
  at <- match_reports(list(time = bars$label, group = bars$group), band)
  rest <- (band$estimate - band$reported)[at] * unit /
    (as.double(bars$end) - as.double(bars$start))
  bars$final[!is.na(at)] <- (bars$value + rest)[!is.na(at)]
  bars
}

#' The layer of the heights that unfinished reports should reach, or `NULL`
#' @inheritParams case_layer
#' @noRd
unfinished_layer <- function(bars, type) {
  bars <- bars[abs(bars$share - 1) >= 0.005, ]
  if (nrow(bars) == 0) {
    return(NULL)
  }
  if (type == "prevalence") {
    return(ggplot2::geom_point(
      ggplot2::aes(.data$end, .data$final), bars,
      shape = 1, colour = sir_colours[["data"]]
    ))
  }
  ggplot2::geom_rect(
    ggplot2::aes(
      xmin = .data$start, xmax = .data$end, ymin = .data$value,
      ymax = .data$final
    ),
    bars, fill = NA, colour = sir_colours[["data"]], linewidth = 0.2
  )
}

#' The layer of imported cases, or `NULL`
#' @inheritParams case_bars
#' @noRd
imported_layer <- function(cases, unit) {
  imported <- case_extra(cases, "imported")
  if (is.null(imported)) {
    return(NULL)
  }
  rows <- report_intervals(cases)
  time <- as.double(rows$end) - (rows$days + day_end(cases, 0)) / 2
  oldClass(time) <- oldClass(cases$time)
  points <- data.frame(
    time, value = imported / rows$days * unit, group = group_labels(cases)
  )
  ggplot2::geom_point(
    ggplot2::aes(.data$time, .data$value), points[which(imported > 0), ],
    size = 1, colour = sir_colours[["accent"]]
  )
}

#' The title of the axis of counts
#' @param type String: a problem's `observed`.
#' @inheritParams case_bars
#' @noRd
rate_label <- function(type, unit) {
  label <- type_labels[[sub("total", "cumulative", type)]]
  if (type %in% c("prevalence", "total")) label else
    paste(label, per_period(unit))
}

#' What a reader needs to know about the plot, or `NULL`
#' @param cases,all_cases Cases objects: those drawn, and all of them.
#' @param marks Number of crosses.
#' @noRd
cases_caption <- function(cases, all_cases, marks) {
  drawn <- length(group_starts(cases))
  groups <- length(group_starts(all_cases))
  notes <- c(
    if (drawn < groups) paste0(drawn, " of ", count_noun(groups, "group"), "."),
    if (attr(cases, "type") == "cumulative") "From cumulative totals.",
    if (!is.null(describe_shares(cases))) "Outlines are the expected counts.",
    if (!is.null(case_extra(cases, "imported"))) "Dots are imported cases.",
    if (marks > 0) "Crosses are faulty reports, which the bars show repaired."
  )
  if (length(notes) > 0) paste(notes, collapse = " ")
}
