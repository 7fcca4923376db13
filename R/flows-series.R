# From the data and `observe` to a list of series, each with its source.

#' The series of a call
#' @inheritParams fit_flows
#' @param model A model.
#' @param ... Arguments of `as_cases()`.
#' @return A named list. Each element has `cases`, `source` (from
#'   `read_source()`), `family` and `delay`.
#' @noRd
read_series <- function(args, model, ...) {
  observe <- check_observe(args$observe)
  names <- names(observe) %||% "count"
  types <- for_each_series(args$type, names, "type")
  chosen <- for_each_series(args$family, names, "family")
  delays <- for_each_series(args$delay, names, "delay", common = FALSE)
  shares <- for_each_series(args$complete, names, "complete", common = FALSE)
  lapply(stats::setNames(seq_along(names), names), function(k) {
    read <- function(type) {
      series_cases(args$data, names(observe), k, ..., type = type,
                   complete = shares[[k]])
    }
    delay <- check_distribution(delays[[k]], "delay")
    common <- length(names) > 1 && is.null(names(args$type))
    one <- read_one_series(read, observe[k], types[[k]], common, delay, model)
    if (!is.null(case_extra(one$cases, "imported"))) {
      reject_unsupported("imported", "Give the model an inflow instead.")
    }
    family <- chosen[[k]] %||% "negbin"
    check_choice(family, families)
    c(one, list(family = family, delay = delay))
  })
}

#' Check `observe`, which needs names unless it is one string
#' @param observe Any object.
#' @noRd
check_observe <- function(observe) {
  if (is.null(observe)) {
    return(NULL)
  }
  if (all(is.list(observe), lengths(observe) == 1)) observe <- unlist(observe)
  named <- rlang::is_named(observe) & !anyDuplicated(names(observe))
  lone <- length(observe) == 1 & is.null(names(observe))
  if (!all(is.character(observe), !is.na(observe), named | lone)) {
    sir_abort("argument", c(
      "{.arg observe} must name each column once, and say what it counts.",
      i = "Write {.code observe = c(cases = \"S -> I\", ward = \"H\")}."
    ))
  }
  observe
}

#' An argument's value for each series, in a list
#' @param x Any object: one value, or values named by series.
#' @param names Character vector: the series.
#' @param arg String: the argument's name.
#' @param common Logical: may one value serve several series?
#' @noRd
for_each_series <- function(x, names, arg, common = TRUE) {
  by_name <- if (common) !is.null(names(x)) else
    identical(class(x), "list") && !any(c("mean", "sd") %in% names(x))
  if (by_name) {
    check_named(x, names, arg, "named by series")
    return(unname(as.list(x)[names]))
  }
  if (!common && !is.null(x) && length(names) > 1) {
    sir_abort("argument", c(
      "With several series, {.arg {arg}} must say which it is for.",
      i = "Write {.code {arg} = list({names[2]} = ...)}."
    ))
  }
  rep(list(x), length(names))
}

#' The cases of one series
#' @param data Any object: the user's data.
#' @param columns Character vector: the names in `observe`, or `NULL`.
#' @param k Integer: which of them.
#' @param ... Arguments of `as_cases()`.
#' @noRd
series_cases <- function(data, columns, k, ...) {
  if (is.matrix(data) && !is.null(columns)) data <- as.data.frame(data)
  whole <- any(is.null(columns), !is.list(data), inherits(data, "sir_cases"))
  if (whole && length(columns) < 2) {
    return(as_cases(data, ...))
  }
  if (!is.list(data) || !all(columns %in% names(data))) {
    sir_abort("argument", c(
      "{.arg observe} names {.val {setdiff(columns, names(data))}}, which
       {.arg data} lacks.",
      i = "Give a data frame with a column for each series, or a list of them."
    ))
  }
  if ("count" %in% ...names()) {
    sir_abort(
      "argument", "Give {.arg count} or names in {.arg observe}, not both."
    )
  }
  if (!is.data.frame(data)) {
    return(as_cases(data[[columns[k]]], ...))
  }
  data <- as.data.frame(data)
  column_cases(data[!names(data) %in% columns[-k]], columns[k], ...)
}

#' The cases in one column of a table
#' @param data Data frame, without the other series.
#' @param column String.
#' @param ... Arguments of `as_cases()`.
#' @noRd
column_cases <- function(data, column, ...) {
  count <- data[[column]]
  if (ncol(data) == 1) {
    return(as_cases(count, ...))
  }
  # Such a table needs no guessing, unless its name must mark a running total.
  tidy <- setequal(names(data), c("time", column)) && is.numeric(count) &&
    !"time" %in% ...names() && isTRUE(mean(diff(count) < 0) > 0.1)
  if (tidy) {
    return(as_cases(list2DF(list(time = data$time, count = count)), ...))
  }
  as_cases(data, count = column, ...)
}

#' One series' `cases` and `source`, each in keeping with the other
#' @param read Function from a type to the cases.
#' @param text String from `observe`, or `NULL`.
#' @param type String, or `NULL`.
#' @param common Logical: was `type` given for several series at once?
#' @param delay List from `check_distribution()`, or `NULL`.
#' @param model A model.
#' @noRd
read_one_series <- function(read, text, type, common, delay, model) {
  if (is.null(text)) {
    cases <- read(type)
    text <- usual_source(model, attr(cases, "type"), !is.null(delay))
    return(list(cases = cases, source = read_source(text, model)))
  }
  source <- read_source(text, model)
  if (source$level) {
    cases <- read(if (common || is.null(type)) "prevalence" else type)
    if (is_running_total(cases, source, model, is.null(type) || common)) {
      into <- model$target %in% model$compartments[source$members]
      source <- read_source(paste(model$flows[into], collapse = " + "), model)
      cases <- read("cumulative")
    }
  } else {
    cases <- read(type)
  }
  if (source$level != (attr(cases, "type") == "prevalence")) {
    sir_abort("argument", c(
      "{.val {text}} cannot be counted as {attr(cases, 'type')}.",
      i = "A compartment is counted as prevalence, and a flow as any other
           {.arg type}."
    ))
  }
  list(cases = cases, source = source)
}

#' Are these running totals, in compartments that nobody leaves?
#' @param cases A cases object.
#' @param source List from `read_source()`.
#' @inheritParams read_one_series
#' @param guess Logical: may the values decide?
#' @noRd
is_running_total <- function(cases, source, model, guess) {
  if (any(model$compartments[source$members] %in% model$source)) {
    return(FALSE)
  }
  known <- !is.na(cases$count)
  group <- group_labels(cases)[known]
  falls <- diff(cases$count[known]) < 0 & group[-1] == group[-length(group)]
  attr(cases, "type") == "cumulative" || (guess && mean(falls) %in% 0)
}

#' What a series counts: `level`, `members` (by place) and `text`
#' @param text String: flows, or compartments, joined by `+`.
#' @inheritParams read_one_series
#' @param arg String: the argument's name.
#' @noRd
read_source <- function(text, model, arg = "observe") {
  parts <- trimws(strsplit(text, "+", fixed = TRUE)[[1]])
  level <- all(parts %in% model$compartments)
  if (!level) parts <- split_flows(parts)$name
  members <- match(parts, if (level) model$compartments else model$flows)
  if (length(members) == 0 || anyNA(members) || anyDuplicated(members)) {
    sir_abort(c("model", "argument"), c(
      if (nzchar(text)) {
        "{.arg {arg}} has {.val {text}}, which is not in the model."
      } else {
        "The model has no infection, so {.arg {arg}} must say what is counted."
      },
      i = "Give flows ({.val {model$flows}}) or compartments
           ({.val {model$compartments}}), joined by + if there are several."
    ))
  }
  list(level = level, members = members, text = paste(parts, collapse = " + "))
}

#' For each group, a list of its series: their `cases` and what was `observed`
#' @param series List from `read_series()`.
#' @param repair Logical: treat reporting faults?
#' @return A list, named if there are groups.
#' @noRd
split_series <- function(series, repair) {
  parts <- lapply(series, function(one) {
    Map(
      function(observed, cases) list(observed = observed, cases = cases),
      observe_cases(one$cases, repair), split_by_group(one$cases)
    )
  })
  groups <- names(parts[[1]])
  for (part in parts) {
    if (!setequal(names(part), groups)) {
      sir_abort("argument", c(
        "The series have different groups.", i = "Give each the same groups."
      ))
    }
  }
  keys <- if (is.null(groups)) 1 else stats::setNames(nm = groups)
  parts <- lapply(parts, `[`, keys)
  lapply(
    stats::setNames(seq_along(keys), groups), function(k) lapply(parts, `[[`, k)
  )
}

#' A group's time 0: the start of the earliest report, or a later series' first
#' level
#' @param group List: one element of `split_series()`.
#' @noRd
group_origin <- function(group) {
  origins <- lapply(group, function(one) one$observed$origin)
  if (length(unique(lapply(origins, inherits, "Date"))) > 1) {
    sir_abort("argument", "The series must all have dates, or all numbers.")
  }
  starts <- vapply(seq_along(group), function(k) {
    late <- k > 1 && attr(group[[k]]$cases, "type") == "prevalence"
    as.numeric(origins[[k]]) + if (late) group[[k]]$observed$to[1] else 0
  }, 0)
  origins[[1]] + (min(starts, Inf, na.rm = TRUE) - as.numeric(origins[[1]]))
}
