# The dates at which transmission changes.

#' Check the `changes` argument, as far as that can be done without the data
#' @param changes Any object.
#' @noRd
check_changes <- function(changes) {
  if (length(changes) == 0) {
    return(NULL)
  }
  usable <- is.numeric(changes) || inherits(changes, c("character", "Date"))
  if (!usable || any(is.na(changes) | duplicated(changes)) ||
        length(changes) > max_changes_allowed) {
    reject_argument(
      changes, "changes", 'up to nine distinct dates, "auto" or "smooth"'
    )
  }
  changes
}

#' The changes in days since time 0, in order
#' @param changes Vector of dates or times, or `NULL`.
#' @param series List: one group from `observe_cases()`.
#' @noRd
change_times <- function(changes, series) {
  if (is.null(changes) || length(series$to) == 0) {
    return(numeric())
  }
  origin <- series$origin
  if (inherits(origin, "Date") && is.numeric(changes)) {
    reject_argument(changes, "changes", "dates, as the data have dates")
  }
  times <- vapply(as.list(changes), check_time, 0, origin, "changes")
  times <- sort(times) - unclass(origin)
  if (min(times) <= series$from[1] || max(times) >= max(series$to)) {
    sir_abort("argument", c(
      "{.arg changes} must lie inside the data.",
      i = "Give times after {format(origin + series$from[1])} and before
           {format(origin + max(series$to))}."
    ))
  }
  times
}

#' The periods of constant transmission
#' @param fit A fit that holds its assessment.
#' @return A data frame with a row for each period; `NULL` if beta is constant.
#' @noRd
describe_periods <- function(fit) {
  changes <- fit$changes
  if (length(changes) == 0) {
    return(NULL)
  }
  table <- fit$system$parameters
  terms <- table$name[table$role == "transmission"]
  data.frame(
    term = terms, start = fit$origin + c(0, changes),
    end = label_time(fit, c(changes, max(fit$problem$to))),
    term_intervals(fit)[terms, interval_columns], row.names = NULL
  )
}

#' Does `changes` name a method, and not dates?
#' @inheritParams check_changes
#' @noRd
is_change_method <- function(changes) {
  identical(changes, "auto") || identical(changes, "smooth")
}

#' A built-in model's table, with rows for further rates of transmission
#' @param table List from `role_table()`.
#' @param more Whole number of rows to add.
#' @noRd
with_transmissions <- function(table, more) {
  betas <- which(table$role == "transmission")
  names <- c(table$name, sprintf("beta_%d", length(betas) + seq_len(more)))
  table <- lapply(table, `[`, c(seq_along(table$name), rep(betas[1], more)))
  replace(table, "name", list(names))
}
