# What a report may carry beside its count: imported cases, the share reported
# so far, and the days of a period that was cut short. Each is a column, so it
# stays with its row; the attribute `extras` tells them from a user's columns.

extra_columns <- c("imported", "complete", "complete_sd", "days")

#' One of the extra columns, or `NULL`
#' @param cases A cases object.
#' @param name String: one of `extra_columns`.
#' @noRd
case_extra <- function(cases, name) {
  if (name %in% attr(cases, "extras")) .subset2(cases, name)
}

#' The names of the extra columns that a cases object has
#' @inheritParams case_extra
#' @noRd
extra_names <- function(cases) {
  extras <- attr(cases, "extras")
  extras[extras %in% names(cases)]
}

#' Set or remove an extra column
#' @inheritParams case_extra
#' @param values Numeric vector along the rows, or `NULL`.
#' @noRd
set_extra <- function(cases, name, values) {
  if (is.null(values) && !name %in% attr(cases, "extras")) {
    return(cases)
  }
  cases[[name]] <- values
  extras <- intersect(union(attr(cases, "extras"), name), names(cases))
  attr(cases, "extras") <- if (length(extras) > 0) extras
  cases
}

#' Are the extra columns still as `as_cases()` left them?
#' @inheritParams case_extra
#' @noRd
has_valid_extras <- function(cases) {
  all(vapply(extra_names(cases), function(name) {
    values <- .subset2(cases, name)
    is.double(values) && !any(values < 0 | values == Inf, na.rm = TRUE) &&
      (name == "imported" || !anyNA(values))
  }, NA))
}

#' Check and store the imported cases of each row
#' @inheritParams case_extra
#' @param imported Any object: new cases, or totals if the counts are.
#' @noRd
set_imported <- function(cases, imported) {
  imported <- check_series(imported, 0, missing = TRUE, negative = FALSE)
  if (length(imported) != nrow(cases)) {
    sir_abort("argument", c(
      "{.arg imported} has {length(imported)} value{?s}, but there
       {?is/are} {nrow(cases)} report{?s}.",
      i = "Give one for each report, or the name of a column."
    ))
  }
  if (attr(cases, "type") == "cumulative") {
    imported <- stats::ave(imported, group_labels(cases), FUN = new_imports)
  }
  set_extra(cases, "imported", imported)
}

#' New imported cases from their running totals
#' @param totals Numeric vector.
#' @noRd
new_imports <- function(totals) {
  known <- !is.na(totals)
  totals[known] <- diff(c(0, totals[known]))
  reject_values(
    totals < 0, "imported", "falling",
    "Beside cumulative counts, give the running total of imported cases."
  )
  totals
}

#' Check the argument `complete`, as far as it does not depend on the data
#' @param complete Any object.
#' @noRd
check_complete <- function(complete) {
  if (rlang::is_string(complete)) {
    return(complete)
  }
  each <- if (is.list(complete)) complete else list(complete)
  valid <- vapply(each, function(x) {
    is.numeric(x) && length(x) > 0 && !anyNA(x) && all(x >= 0 & x <= 1)
  }, NA)
  if (!all(valid) || (is.list(complete) && !rlang::is_named(complete))) {
    reject_argument(complete, "complete", paste(
      "shares from 0 to 1 with the last report's last, as in c(0.9, 0.5);",
      "a list of them named by group; or a column's name"
    ))
  }
  complete
}

#' Check and store the shares that the user gave for the last reports
#' @inheritParams case_extra
#' @param complete Numeric vector, or a list of them named by group.
#' @noRd
set_complete <- function(cases, complete) {
  if (is.list(complete)) {
    match_exactly(names(complete), group_labels(cases), "complete")
  } else if (length(complete) > max(diff(group_bounds(cases)))) {
    sir_abort("argument", c(
      "{.arg complete} has more values than there are reports.",
      i = "Give the shares of the last few reports only."
    ))
  }
  if (!is.null(attr(cases, "versions"))) {
    attr(cases, "versions")$complete <- complete
  }
  set_shares(cases, last_shares(cases, complete))
}

#' Check that names are those of groups
#' @param wanted,groups Character vectors.
#' @param arg String: the argument that gave the names.
#' @noRd
match_exactly <- function(wanted, groups, arg) {
  unknown <- setdiff(wanted, groups)
  if (length(unknown) > 0) {
    sir_abort("argument", c(
      "{.arg {arg}} names {.val {unknown}}, but there {?is/are} no such
       group{?s}.",
      i = "Name each element by a value of the column {.field group}."
    ))
  }
}

#' A share for each row, from those of each group's last reports
#' @inheritParams set_complete
#' @noRd
last_shares <- function(cases, complete) {
  bounds <- group_bounds(cases)
  if (is.list(complete)) {
    each <- complete[group_labels(cases)[bounds[-1]]]
  } else {
    each <- list(complete)
  }
  unlist(Map(function(size, shares) {
    utils::tail(c(rep(1, size), shares), size)
  }, diff(bounds), each), use.names = FALSE)
}

#' Store the shares, unless every report is whole and known to be
#' @inheritParams case_extra
#' @param share,sd Numeric vectors along the rows: the share reported, and the
#'   standard deviation of its log, which is `NULL` if the shares were given.
#' @noRd
set_shares <- function(cases, share, sd = NULL) {
  whole <- all(share == 1, sd == 0)
  cases <- set_extra(cases, "complete", if (!whole) share)
  set_extra(cases, "complete_sd", if (!whole) sd)
}

#' Mark the periods that run past the end of the data as short
#' @inheritParams case_extra
#' @param now Number: the instant at which the data end.
#' @noRd
shorten_last <- function(cases, now) {
  if (attr(cases, "type") == "prevalence" ||
        attr(cases, "spacing") == "uneven") {
    return(cases)
  }
  end <- period_ends(cases, cases$time)
  days <- period_lengths(cases, end)
  covered <- days - pmax(end - now, 0)
  short <- covered < 0.999 * days & covered > 0
  set_extra(cases, "days", if (any(short)) ifelse(short, covered, days))
}

#' The sentence that says that the last period is short, or `NULL`
#' @inheritParams case_extra
#' @noRd
describe_short <- function(cases) {
  days <- case_extra(cases, "days")
  if (is.null(days) || attr(cases, "spacing") == "uneven") {
    return(NULL)
  }
  whole <- period_lengths(cases, period_ends(cases, cases$time))
  at <- which(days < whole)[1]
  if (!is.na(at)) {
    sprintf(
      "The period of %s is taken as short: the data cover %s of its %s days.",
      format_times(cases$time[at]), signif(days[at], 3),
      signif(rep_len(whole, at)[at], 3)
    )
  }
}

#' The sentence that says how complete the last reports are, or `NULL`
#' @inheritParams case_extra
#' @noRd
describe_shares <- function(cases) {
  share <- case_extra(cases, "complete")
  if (is.null(share) || all(abs(share - 1) < 0.005)) {
    return(NULL)
  }
  bounds <- group_bounds(cases)
  back <- rep(bounds[-1], diff(bounds)) - seq_along(share)
  shown <- back <= min(max(back[abs(share - 1) >= 0.005]), 4)
  mean <- rev(tapply(share[shown], back[shown], mean))
  paste0(
    "The last ", if (length(mean) > 1) "reports are" else "report is",
    " taken as ", toString(sprintf("%.0f%%", 100 * mean)), " complete",
    if (length(bounds) > 2) " on average",
    if ("complete_sd" %in% extra_names(cases)) ", judged by past revisions",
    "."
  )
}
