#' Validate case data
#'
#' @param x A numeric vector, a data frame or a cases object.
#' @param time,count,by Strings: the names of columns.
#' @param type String: `"incidence"`, `"cumulative"`, `"prevalence"` or
#'   `"removals"`.
#' @param ... Must be empty.
#' @param from,to The first and last time to keep.
#' @param period Number: the days that a count covers.
#' @return A data frame of class `sir_cases`.
#' @examples
#' as_cases(c(1, 4, 9, 7, 3))
#' @export
as_cases <- function(x, time = NULL, count = NULL, by = NULL, type = NULL, ...,
                     from = NULL, to = NULL, period = NULL) {
  check_no_dots(...)
  if (!is.null(type)) check_choice(type, case_types)
  if (is_ready_cases(x)) {
    if (!is.null(type)) attr(x, "type") <- type
  } else if (is.data.frame(x)) {
    columns <- list(time = x[[time %||% 1]], count = x[[count %||% 2]])
    columns$count <- as.double(columns$count)
    dated <- !is.numeric(columns$time)
    columns$time <- as.double(if (dated) as.Date(columns$time) else columns$time)
    if (dated) columns$time <- .Date(columns$time)
    if (!is.null(by)) columns$group <- as.character(x[[by]])
    rows <- order(group_labels(columns), columns$time, method = "radix")
    columns <- lapply(columns, `[`, rows)
    spacing <- find_spacing(columns, period)
    x <- new_cases(
      columns, settle_type(type, columns), spacing$period, spacing$spacing
    )
  } else {
    period <- check_positive(period %||% 1)
    count <- check_series(x, missing = TRUE)
    columns <- list(time = as.double(period) * seq_along(count), count = count)
    x <- new_cases(columns, settle_type(type, columns), period)
  }
  if (!is.null(from)) x <- x[x$time >= from, ]
  if (!is.null(to)) x <- x[x$time <= to, ]
  x
}

settle_type <- function(type, columns) {
  if (is.null(type) &&
        cpp_looks_cumulative(columns$count, group_bounds(columns))) {
    sir_warn("cumulative", "The counts look cumulative; set {.arg type}.")
  }
  type %||% "incidence"
}

#' @rdname as_cases
#' @param file String: the path of a CSV file.
#' @export
read_cases <- function(file, time = NULL, count = NULL, by = NULL, type = NULL,
                       ...) {
  table <- data.table::fread(file = file, data.table = FALSE)
  as_cases(table, time, count, by, type, ...)
}
