#' A collection of fits
#'
#' [fit_sir()] on grouped data gives a named list with a fit for each group, so
#' `fits[["Spain"]]` is a fit and `fits[1:3]` a smaller collection. A group that
#' cannot be fitted never stops the rest: its element holds only the `error`,
#' and its row in each table gives that reason.
#'
#' Groups are fitted on `threads`. If a [future::plan()] is set, they go to its
#' workers in chunks. The results are the same either way.
#'
#' @section Shared parameters:
#' `shared = "gamma"` gives the groups one value of `gamma`, and their own
#' values of all else. Time and memory grow in proportion to the groups, which
#' stay on this process's threads. A prior on a shared parameter counts once.
#' The intervals assume that the parameters really are common, and that the
#' groups' errors are independent. To test the first, compare the [AIC()] of
#' `fits` with that of `update(fits, shared = NULL)`.
#'
#' Each fit of the collection carries a normal approximation to what the other
#' groups say. So its degrees of freedom count the shared parameters, and it
#' cannot be updated alone.
#'
#' @param x,object A collection.
#' @param nsim,seed As for a [single fit][fit-methods].
#' @param i Names, positions or a logical vector: the groups to keep.
#' @param type String: `"curves"` for each group's data and curve,
#'   `"estimates"` for the estimates and their intervals, or for
#'   [smooth fits][smooth_fits] `"reproduction"` or `"growth_rate"`.
#' @param terms Character vector: the estimates to plot. For smooth fits,
#'   `R_now` takes the place of `R0`.
#' @param parm,level,... The arguments that each method takes for a single fit.
#'   If `data` or `newdata` has a column `group`, each fit gets its own rows.
#' @return `tidy()`, `glance()` and `augment()` stack the tables of the
#'   [single fits][fit-methods], with a `group` column. `tidy()` and `glance()`
#'   add `error`, and `glance()` any `warning`; `summary()` is `glance()`.
#'   `confint()` and `predict()` stack theirs likewise, as data frames. `coef()`
#'   gives a matrix with a row for each group. `fitted()`, `residuals()` and
#'   `deviance()` give the values of each fitted group in turn, named by group,
#'   and `simulate()` has a row for each of those fitted values. `autoplot()`
#'   gives a ggplot, which `plot()` draws.
#'
#'   `logLik()`, `nobs()`, `vcov()` and [as_draws()][fit-draws] take the groups
#'   as one model, in which a shared parameter counts once. `vcov()` names the
#'   others as in `"Spain:beta"`. `update()` fits all the groups again.
#' @examples
#' cases <- as_cases(paper_data("ten_countries"), by = "group",
#'                   type = "cumulative")
#' fits <- fit_sir(cases, fixed = c(infectious_period = 5))
#' fits
#' subset(tidy(fits), term == "R0")
#' plot(fits, type = "estimates")
#'
#' three <- subset(cases, group %in% c("Germany", "Italy", "Spain"))
#' common <- fit_sir(three, shared = "gamma")
#' AIC(common, update(common, shared = NULL))
#' @name sir_fits
NULL

#' A collection of fits, with a warning if any group failed or warned
#' @param outcomes Named list from `capture_outcome()`, whose results are fits.
#' @noRd
new_collection <- function(outcomes) {
  report_problems(outcomes, "groups")
  fits <- lapply(outcomes, function(outcome) {
    fit <- outcome$result %||%
      structure(list(error = outcome$error), class = "sir_failure")
    if (!is.na(outcome$warning)) fit$warning <- outcome$warning
    fit
  })
  structure(fits, class = "sir_fits")
}

#' Is each element of a collection a fit?
#' @param fits A collection.
#' @noRd
is_fitted <- function(fits) {
  vapply(fits, inherits, NA, "sir_fit")
}

#' Stack the groups' tables; a group that failed has a row with its error
#' @inheritParams is_fitted
#' @param columns Function from a fit to a list of columns.
#' @noRd
stack_groups <- function(fits, columns) {
  tables <- without_repeats(lapply(fits, function(fit) {
    if (inherits(fit, "sir_fit")) {
      c(columns(fit), error = NA_character_)
    } else {
      unclass(fit)
    }
  }))
  table <- stack_tables(tables, "group")
  table[c(setdiff(names(table), "error"), intersect("error", names(table)))]
}

#' Tables one under another, with their names in a first column
#' @param tables Named list of data frames, or of lists of columns.
#' @param column String: the name of that column.
#' @noRd
stack_tables <- function(tables, column) {
  table <- data.table::rbindlist(tables, fill = TRUE, idcol = column)
  with_clock(data.table::setDF(table))
}

#' Stack a method's tables over the groups that were fitted
#' @inheritParams is_fitted
#' @param method Function of a fit.
#' @param ... Its other arguments. Of a data frame that has groups, each
#'   fit gets its own rows, and a fit that has none is left out.
#' @noRd
stack_fitted <- function(fits, method, ...) {
  dots <- list(...)
  parts <- lapply(dots, split_table, names(fits))
  grouped <- !vapply(parts, is.null, NA)
  parts <- parts[grouped]
  kept <- Reduce(intersect, lapply(parts, names), names(which(is_fitted(fits))))
  tables <- without_repeats(Map(function(fit, group) {
    dots[grouped] <- lapply(parts, `[[`, group)
    do.call(method, c(list(quote(fit)), dots))
  }, unclass(fits)[kept], kept))
  stack_tables(tables, "group")
}

#' The rows of each group of a user's table; `NULL` if it has no groups
#'
#' They are in the column `group`, or else in one that holds exactly the groups.
#' @param table Any object.
#' @param groups Character vector: the collection's.
#' @noRd
split_table <- function(table, groups) {
  table <- if (is.data.frame(table)) as.data.frame(table)
  column <- Find(function(name) {
    name == "group" || setequal(row_labels(table, name), groups)
  }, union(intersect("group", names(table)), setdiff(names(table), "time")))
  if (is.null(column)) {
    return(NULL)
  }
  labels <- row_labels(table, column)
  if (!all(labels %in% groups)) {
    sir_warn("argument", "Left out the rows of {.val {setdiff(labels, groups)}},
                          which {?is/are} not in this collection.")
  }
  split(table[names(table) != "group"], labels)
}

#' Stop because no group of a collection was fitted
#' @param action String: what cannot be done.
#' @noRd
reject_unfitted <- function(action) {
  sir_abort("no_fit", c(
    "No group was fitted, so there is nothing to {action}.",
    i = "{.fn glance} gives the reason for each."
  ))
}

#' @rdname sir_fits
#' @export
tidy.sir_fits <- function(x, ...) {
  stack_groups(x, function(fit) tidy(fit, ...))
}

#' @rdname sir_fits
#' @export
glance.sir_fits <- function(x, ...) {
  stack_groups(x, function(fit) {
    c(glance(fit, ...), warning = fit$warning %||% NA_character_)
  })
}

#' @rdname sir_fits
#' @export
summary.sir_fits <- function(object, ...) {
  glance(object, ...)
}

#' @rdname sir_fits
#' @export
augment.sir_fits <- function(x, ...) {
  stack_fitted(x, augment, ...)
}

#' @rdname sir_fits
#' @export
predict.sir_fits <- function(object, ...) {
  stack_fitted(object, stats::predict, ...)
}

#' @rdname sir_fits
#' @export
fitted.sir_fits <- function(object, ...) {
  join_groups(object, stats::fitted, ...)
}

#' @rdname sir_fits
#' @export
residuals.sir_fits <- function(object, ...) {
  join_groups(object, stats::residuals, ...)
}

#' @rdname sir_fits
#' @export
simulate.sir_fits <- function(object, nsim = 1, seed = NULL, ...) {
  fits <- joint_fits(object, "simulate from")
  simulations(nsim, seed, do.call(rbind, lapply(fits, function(fit) {
    as.matrix(stats::simulate(fit, nsim, ...))
  })))
}

#' @rdname sir_fits
#' @export
deviance.sir_fits <- function(object, ...) {
  join_groups(object, stats::deviance, ...)
}

#' A method's values for each fitted group in turn, named by group
#' @inheritParams stack_fitted
#' @noRd
join_groups <- function(fits, method, ...) {
  values <- without_repeats(lapply(fits[is_fitted(fits)], method, ...))
  stats::setNames(
    as.double(unlist(values, use.names = FALSE)),
    rep(names(values), lengths(values))
  )
}

#' @rdname sir_fits
#' @export
update.sir_fits <- function(object, ...) {
  # A group that failed has not kept its cases, but new data may hold them.
  given <- "data" %in% ...names()
  fits <- joint_fits(object[is_fitted(object) | !given], "update")
  refit(
    function(...) stats::update(fits[[1]], ...),
    list(data = if (!given) join_data(fits)), list(...)
  )
}

#' The cases of some fits as one object with groups, or a list of them by series
#' @inheritParams shared_parameters
#' @noRd
join_data <- function(fits) {
  each <- lapply(fits, observed_series)
  data <- lapply(seq_along(each[[1]]), function(k) {
    bind_groups(lapply(each, `[[`, k))
  })
  if (length(data) == 1) data[[1]] else stats::setNames(data, names(each[[1]]))
}

#' @rdname sir_fits
#' @export
confint.sir_fits <- function(object, parm = NULL, level = NULL, ...) {
  stack_groups(object, function(fit) {
    terms <- parm %||% names(stats::coef(fit))
    ends <- stats::confint(fit, terms, level %||% fit$level, ...)
    list(term = rownames(ends), conf.low = ends[, 1], conf.high = ends[, 2])
  })
}

#' @rdname sir_fits
#' @export
coef.sir_fits <- function(object, ...) {
  table <- stack_groups(object, function(fit) as.list(stats::coef(fit, ...)))
  values <- as.matrix(table[!names(table) %in% c("group", "error", "warning")])
  rownames(values) <- table$group
  values
}

#' @rdname sir_fits
#' @export
`[.sir_fits` <- function(x, i) {
  kept <- unclass(x)[i]
  if (anyNA(names(kept))) {
    reject_argument(i, "i", "groups of the collection; see its `names()`")
  }
  structure(kept, class = "sir_fits")
}

#' @rdname sir_fits
#' @export
print.sir_fits <- function(x, ...) {
  warn_unused(...)
  failed <- sum(!is_fitted(x))
  writeLines(paste0(
    "Fits to ", format_count(length(x)), " groups",
    if (failed > 0) paste0(", of which ", format_count(failed), " failed"), "\n"
  ))
  shown <- utils::head(seq_along(x), 10)
  rows <- lapply(x[shown], function(fit) {
    if (inherits(fit, "sir_fit")) as.list(main_estimates(fit)) else
      list(note = "failed")
  })
  rows <- as.matrix(data.table::rbindlist(rows, fill = TRUE))
  rows[is.na(rows)] <- ""
  terms <- setdiff(colnames(rows), "note")
  write_table(
    cbind(names(x)[shown], rows[, c(terms, "note"), drop = FALSE]),
    c("", terms, "")
  )
  if (length(x) > 10) {
    writeLines(paste("  and", format_count(length(x) - 10), "more"))
  }
  writeLines("\ntidy() and glance() give every group, with its intervals.")
  invisible(x)
}

#' @export
main_estimates.sir_fit <- function(fit) { # nolint: object_name_linter.
  fit <- assessed(fit)
  table <- term_intervals(fit, method = "robust")
  terms <- intersect(c("R0", "infectious_period", "N"), rownames(table))
  shown <- format_estimates(table[terms, 1], is_identified(table)[terms])
  ends <- table[utils::head(terms, 1), , drop = FALSE]
  c(
    stats::setNames(shown, terms)[seq_len(nrow(ends))],
    interval = format_ranges(ends[, "conf.low"], ends[, "conf.high"]),
    stats::setNames(shown, terms)[-1],
    note = if (any(lacks_fit(fit$assessment))) "poor fit" else ""
  )
}

#' @export
print.sir_failure <- function(x, ...) {
  warn_unused(...)
  writeLines(strwrap(paste("This group could not be fitted:", x$error)))
  invisible(x)
}
