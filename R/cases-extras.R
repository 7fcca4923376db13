# What a report may carry beside its count: imported cases, tests, the share
# reported so far, and the days of a period that was cut short. Each is a
# column, so it stays with its row; the attribute `extras` tells them from a
# user's columns. Holidays are an attribute, since they may lie after the data.

# The extra columns that are summed, and differenced, as the count is.
side_counts <- c("imported", "tests")

extra_columns <- c(side_counts, "complete", "complete_sd", "days")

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
      (name %in% side_counts || !anyNA(values))
  }, NA))
}

#' Check and store the imported cases and the tests of each row
#' @inheritParams case_extra
#' @param given List that may hold `side_counts`, as totals if the counts are.
#' @noRd
set_side_counts <- function(cases, given) {
  for (name in side_counts[side_counts %in% names(given)]) {
    values <- check_series(given[[name]], 0, TRUE, name == "tests", name)
    if (length(values) != nrow(cases)) {
      sir_abort("argument", c(
        "{.arg {name}} has {length(values)} value{?s}, but there
         {?is/are} {nrow(cases)} report{?s}.",
        i = "Give one for each report, or the name of a column."
      ))
    }
    reports <- replace(as.list(cases), name, list(values))
    new <- new_side_counts(reports, name, attr(cases, "type"))
    cases <- set_extra(cases, name, new)
  }
  cases
}

#' The imported cases or tests that are new in each report
#' @param reports List of `time`, `count`, that column and perhaps `group`.
#' @inheritParams case_extra
#' @param type String: the type of the counts.
#' @noRd
new_side_counts <- function(reports, name, type) {
  values <- reports[[name]]
  if (type != "cumulative") {
    return(values)
  }
  # Tests must cover the same days as the rise in the count.
  known <- !is.na(if (name == "tests") reports$count else values)
  new <- rep(NA_real_, length(values))
  new[known] <- stats::ave(values[known], group_labels(reports)[known],
                           FUN = function(totals) diff(c(0, totals)))
  reject_values(
    name == "imported" & new < 0, name, "falling",
    "Beside cumulative counts, give the running total of imported cases."
  )
  new
}

#' Check that no report has fewer tests than cases
#' @inheritParams case_extra
#' @noRd
check_tests <- function(cases) {
  tests <- case_extra(cases, "tests")
  count <- cases$count
  totals <- attr(cases, "type") == "cumulative"
  if (totals) {
    # The first total of a window holds earlier cases, and is not compared.
    count <- new_side_counts(cases, "count", "cumulative")
    if (!is.null(attr(cases, "baseline"))) count[group_starts(cases)] <- NA
  }
  few <- which(tests < pmax(count, 0, na.rm = TRUE))
  if (length(few) > 0) {
    sir_abort("data", c(
      "{.arg tests} is below the cases, or negative, in {length(few)}
       report{?s}.",
      x = paste0(
        "The first is ", format_times(cases$time[few[1]]),
        if (!is.null(cases$group)) " in {.val {cases$group[few[1]]}}",
        ", with {tests[few[1]]} tested and {count[few[1]]} positive."
      ),
      i = "Give the number tested, positive or not, and {.code NA} where it is
           unknown.",
      i = if (totals) "Beside cumulative counts, give its running total."
    ))
  }
}

#' Check and store the holidays
#' @inheritParams case_extra
#' @param holidays Any object.
#' @noRd
set_holidays <- function(cases, holidays) {
  if (!inherits(cases$time, "Date")) {
    sir_abort("argument", c(
      "{.arg holidays} are dates, but the times of these cases are numbers.",
      i = "Give the counts a column of dates."
    ))
  }
  written <- is.character(holidays) || is.factor(holidays)
  if (!written && !inherits(holidays, c("Date", "POSIXt"))) {
    reject_argument(holidays, "holidays", "dates, such as \"2024-12-25\"")
  }
  days <- if (written) {
    tryCatch(parse_dates(squish(holidays)), sirpars_error = function(e) NA)
  } else {
    parse_time(holidays)
  }
  if (!all(is.finite(days))) {
    sir_abort("argument", c(
      "{.arg holidays} has {.val {as.character(holidays)[!is.finite(days)][1]}},
       which is not plainly one date.",
      i = "Write each as in {.val 2024-12-25}."
    ))
  }
  attr(cases, "holidays") <- if (length(days) > 0) sort(unique(unname(days)))
  cases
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
