# A table of two columns, dates in order and their counts, has no layout to
# find. It skips the search, and is finished as any other table is.

#' The roles of two columns that leave nothing to search for or sort; or `NULL`
#' @param x Any object.
#' @inheritParams check_request
#' @noRd
tidy_roles <- function(x, request) {
  if (!is.data.frame(x) || length(x) != 2 || !class(x)[1] %in% plain_classes) {
    return(NULL)
  }
  names <- names(x)
  counts <- is_case_name(names) & !is_label_name(names) & !is_id_name(names)
  roles <- list(time = which(!counts), count = which(counts))
  named <- c(request$time %||% names[!counts], request$count %||% names[counts])
  plain <- sum(counts) == 1 &&
    identical(named, c(names[!counts], names[counts])) &&
    all(names(request) %in% c("time", "count", "type", "period"))
  if (plain && are_tidy_columns(x, roles)) roles
}

plain_classes <- c("data.frame", "tbl_df", "spec_tbl_df", "data.table")

#' Are the counts numbers, and the times in order, with no need of reading?
#' @param x Data frame.
#' @inheritParams guess_roles
#' @noRd
are_tidy_columns <- function(x, roles) {
  time <- .subset2(x, roles$time)
  count <- .subset2(x, roles$count)
  plain <- class(time)[1] %in% c("Date", "IDate") ||
    names(x)[roles$time] == "time" && is_day_numbers(time) &&
      !are_years(time, NA)
  plain && is.vector(count, "numeric") && !all(is.na(count)) &&
    cpp_is_ordered(time, count, c(0L, length(time)), 0.999)
}

#' Make a cases object from the two columns that `tidy_roles()` found
#' @inheritParams are_tidy_columns
#' @noRd
tidy_cases <- function(x, roles, request) {
  columns <- list(time = parse_time(.subset2(x, roles$time)),
                  count = parse_numbers(.subset2(x, roles$count)))
  check_span(columns$time)
  # These are a cases object's own names, and its times mean what they do there.
  if (identical(names(x), c("time", "count"))) {
    return(finish_cases(columns, request))
  }
  announce_roles(x, roles, request)
  finish_cases(columns, request, names(x)[roles$time], names(x)[roles$count])
}
