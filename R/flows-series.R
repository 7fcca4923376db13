# From the data and `observe` to a list of series, each with its source.

#' The series of a call
#' @param args Environment: the arguments of `fit_sir()`.
#' @param model A model.
#' @param ...,tests Arguments of `as_cases()`.
#' @return A named list. Each element has `cases`, `source` (from
#'   `read_source()`), `family` and `delay`.
#' @noRd
read_series <- function(args, model, ..., tests = NULL) {
  observe <- check_observe(args$observe)
  names <- names(observe) %||% "count"
  types <- for_each_series(args$type, names, "type")
  chosen <- for_each_series(args$family, names, "family")
  delays <- for_each_series(args$delay, names, "delay", common = FALSE)
  shares <- for_each_series(args$complete, names, "complete", common = FALSE)
  tested <- if (!is.null(tests)) tests_by_series(tests, names, chosen)
  common <- length(names) > 1 && is.null(names(args$type))
  read_one <- function(k) {
    read <- function(type) {
      each <- is_number(tested[[k]])
      cases <- series_cases(
        args$data, names(observe), k, ..., type = type, complete = shares[[k]],
        imported = if (k == 1) args$imported, tests = if (!each) tested[[k]],
        others = unlist(Filter(
          is.character, c(tested[-k], if (k > 1) list(args$imported))
        ))
      )
      if (each) with_tests(cases, tested[[k]]) else cases
    }
    family <- check_choice(chosen[[k]] %||% "negbin", series_families, "family")
    about <- list(
      family = family, delay = check_distribution(delays[[k]], "delay")
    )
    type <- types[[k]] %||% stock_type(args$data, names[k])
    if (is.null(type) && is.null(observe)) type <- paper_type(args$data)
    one <- read_one_series(read, observe[k], type, common, about, model)
    check_side_counts(one$cases, family, k)
    c(one, about)
  }
  series <- if (length(names) == 1) list(read_one(1)) else
    without_repeats(lapply(seq_along(names), read_one))
  names(series) <- names
  series
}

series_families <- c("negbin", "poisson", "gaussian", "binomial")

#' `tests` for each series, in a list. If one alone is binomial, they are its
#' @param tests Any object.
#' @inheritParams for_each_series
#' @param families List: each series' family.
#' @noRd
tests_by_series <- function(tests, names, families) {
  if (is.character(tests) && !is.null(names(tests))) tests <- as.list(tests)
  if (!is.list(tests)) {
    binomial <- names[vapply(families, identical, NA, "binomial")]
    if (length(binomial) == 1) tests <- stats::setNames(list(tests), binomial)
  }
  for_each_series(tests, names, "tests", common = FALSE)
}

#' Cases with the same number tested for each count
#' @inheritParams check_side_counts
#' @param tests Number.
#' @noRd
with_tests <- function(cases, tests) {
  cases <- set_extra(cases, "tests", ifelse(is.na(cases$count), NA, 1 * tests))
  check_tests(cases)
  cases
}

#' The type of a series that comes as running totals or levels in a cases
#' object; or `NULL`
#' @param data Any object: the user's data.
#' @param name String: the series.
#' @noRd
stock_type <- function(data, name) {
  if (is.list(data) && !is.data.frame(data)) data <- data[[name]]
  type <- if (inherits(data, "sir_cases")) attr(data, "type")
  if (any(type == c("cumulative", "prevalence"))) type
}

#' Check that a series has tests if and only if it is binomial, and that only
#' the first has imported cases
#' @param cases A cases object.
#' @param family String.
#' @param k Integer: the series' place.
#' @noRd
check_side_counts <- function(cases, family, k) {
  tests <- case_extra(cases, "tests")
  if (family == "binomial" && is.null(tests)) {
    sir_abort("argument", c(
      "{.code family = \"binomial\"} needs the number tested for each count.",
      i = "Give {.arg tests}: a column's name or a vector, or a list of them
           named by series."
    ))
  }
  if (family != "binomial" && !is.null(tests)) {
    warn_no_effect("tests", "on this fit, unless family = \"binomial\"")
  }
  if (k > 1 && !is.null(case_extra(cases, "imported"))) {
    check_conflicts(c("imported", "later_series"))
  }
}

#' Check `observe`, which needs names unless it is one string
#' @param observe Any object.
#' @noRd
check_observe <- function(observe) {
  if (is.null(observe)) {
    return(NULL)
  }
  if (is.list(observe) && all(lengths(observe) == 1)) observe <- unlist(observe)
  named <- rlang::is_named(observe) & !anyDuplicated(names(observe))
  lone <- length(observe) == 1 & is.null(names(observe))
  if (!is.character(observe) || !all(!is.na(observe), named | lone)) {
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
  if (is.null(x)) {
    return(rep(list(NULL), length(names)))
  }
  by_name <- if (common) !is.null(names(x)) else is_list_by_series(x)
  if (by_name) {
    check_named(x, names, arg, "named by series")
    return(unname(as.list(x)[names]))
  }
  if (!common && length(names) > 1) {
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
#' @param others Character vector: the columns that serve other series.
#' @noRd
series_cases <- function(data, columns, k, ..., others = NULL) {
  if (is.null(columns)) {
    return(as_cases(data, ...))
  }
  if (is.matrix(data)) data <- as.data.frame(data)
  whole <- any(!is.list(data), inherits(data, "sir_cases"))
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
  own <- c(columns[k], unlist(Filter(is.character, list(...))))
  column_cases(
    data[!names(data) %in% setdiff(c(columns, others), own)], columns[k], ...
  )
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
#' @param about List: the series' `family` and `delay`.
#' @param model A model.
#' @noRd
read_one_series <- function(read, text, type, common, about, model) {
  if (is.null(text)) {
    cases <- read(type)
    source <- usual_series(model, attr(cases, "type"), !is.null(about$delay))
    return(list(cases = cases, source = source))
  }
  source <- read_source(text[[1]], model)
  if (!source$level) {
    return(list(cases = read(type), source = source))
  }
  fills <- only_fills(source, model) && about$family != "binomial"
  if (is.null(type)) {
    cases <- read("prevalence")
    if (!fills || !never_falls(cases)) {
      return(list(cases = cases, source = source))
    }
  }
  read_levels(read, source, type %||% "cumulative", common, fills, model)
}

#' The same, for compartments whose type is known
#' @inheritParams read_one_series
#' @param source List from `read_source()`.
#' @param fills Logical: may the flows into them be counted in their place?
#' @noRd
read_levels <- function(read, source, type, common, fills, model) {
  if (check_choice(type, case_types) != "prevalence") {
    if (fills) {
      return(list(cases = read(type), source = inflows_of(source, model)))
    }
    report_level(source$text, type, common)
  }
  list(cases = read("prevalence"), source = source)
}

#' What a type of data counts, unless `observe` says
#' @inheritParams usual_source
#' @noRd
usual_series <- function(model, type, delayed) {
  if (!delayed && !is.null(model$sources)) {
    return(model$sources[[type]])
  }
  source <- read_source(usual_source(model, type, delayed), model)
  if (!is.null(model$strata)) {
    source$text <- usual_source(model$strata$base, type, delayed)
  }
  source
}

#' Say that a compartment which people leave can only be a level: by a message
#' if the type may be meant for the other series, and otherwise by an error
#' @inheritParams read_one_series
#' @noRd
report_level <- function(text, type, common) {
  cause <- "{.val {text}} cannot be counted as {type}, since it is a level."
  if (!common) {
    sir_abort("argument", c(
      cause, i = "Use {.code type = \"prevalence\"}, or observe a flow."
    ))
  }
  sir_inform("type", c(
    cause,
    i = "It is fitted as prevalence. To say so, name each {.arg type} by its
         series."
  ))
}

#' Do the values never fall, as running totals do not?
#' @inheritParams check_side_counts
#' @noRd
never_falls <- function(cases) {
  known <- !is.na(cases$count)
  group <- group_labels(cases)[known]
  falls <- diff(cases$count[known]) < 0 & group[-1] == group[-length(group)]
  mean(falls) %in% 0
}

#' For each group, a list of its series: their `cases` and what was `observed`
#' @param series List from `read_series()`.
#' @param repair Logical: treat reporting faults?
#' @return A list, named if there are groups.
#' @noRd
split_series <- function(series, repair) {
  # A positive test belongs with its own denominator, so is never moved.
  observed <- lapply(series, function(one) {
    observe_cases(one$cases, repair && one$family != "binomial")
  })
  pair <- function(observed, cases) list(observed = observed, cases = cases)
  if (length(series) == 1 && is.null(names(observed[[1]]))) {
    observed[[1]] <- pair(observed[[1]][[1]], series[[1]]$cases)
    return(list(observed))
  }
  parts <- Map(function(one, observed) {
    Map(pair, observed, split_by_group(one$cases))
  }, series, observed)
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
