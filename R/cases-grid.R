# From a grid of strings to a table: find the header, and drop what is above.

#' The table in a grid
#' @param grid List of character columns, perhaps with a `separator`.
#' @param skip Whole number: rows above the header; or `NULL` to find it.
#' @return A data frame whose row names are the rows of the file.
#' @noRd
grid_to_table <- function(grid, skip = NULL) {
  separator <- attr(grid, "separator")
  grid <- unname(Filter(function(cells) any(nzchar(cells)), grid))
  if (length(grid) == 0) {
    sir_abort("file", "The file holds no data.")
  }
  header <- if (is.null(skip)) find_header(grid) else skip + 1
  rows <- which(seq_along(grid[[1]]) > header)
  names <- character(length(grid))
  if (header > 0) names <- header_names(grid, header)
  table <- new_table(lapply(grid, `[`, rows), names, rows)
  if (header > 0 && !is.null(separator)) table <- align_header(table)
  structure(table, separator = separator)
}

#' The names in a header; a blank takes any word for a time that stands above it
#' @inheritParams grid_to_table
#' @param row Whole number: the header's row.
#' @noRd
header_names <- function(grid, row) {
  cells <- function(row) squish(vapply(grid, `[`, character(1), row))
  names <- cells(row)
  if (row > 1 && !all(nzchar(names))) {
    above <- cells(row - 1)
    use <- !nzchar(names) & !is.na(name_unit(above)) & !grepl(" .* ", above)
    names[use] <- above[use]
  }
  names
}

#' A plain data frame, with no checks on its names
#' @param columns List of vectors.
#' @param names Character vector.
#' @param rows Integer vector: the number by which the user knows each row.
#' @noRd
new_table <- function(columns, names, rows) {
  names[is.na(names)] <- ""
  attributes(columns) <- list(names = names, row.names = rows,
                              class = "data.frame")
  columns
}

#' The row of the header, or 0 if there is none
#' @inheritParams grid_to_table
#' @noRd
find_header <- function(grid) {
  top <- do.call(cbind, lapply(grid, utils::head, 100))
  kinds <- array(cell_kinds(top), dim(top))
  start <- first_data_row(top, kinds)
  wide <- find_wide_header(top, kinds, start)
  if (!is.na(wide)) {
    return(wide)
  }
  above <- seq_len(start - 1)
  words <- rowSums(kinds == "text")[above]
  filled <- rowSums(kinds != "blank")[above]
  width <- sum(kinds[min(start, nrow(kinds)), ] != "blank")
  named <- 2 * words >= filled & 2 * filled >= width + (width == 2)
  if (!any(named)) {
    return(if (width == 1) start - 1 else 0)
  }
  # Of rows equally full, prefer names to a title above or units below.
  count <- function(flags) rowSums(array(flags, dim(top)))[above]
  known <- pmin(count(is_time_name(top) | is_case_name(top)), 2)
  order(!named, -filled, count(grepl("^[#([]|:$", top)), -known, -above)[1]
}

#' Whether each cell is `"blank"`, a `"number"`, a `"date"` or `"text"`
#' @param cells Character vector.
#' @noRd
cell_kinds <- function(cells) {
  by_unique(squish(cells), function(text) {
    kinds <- ifelse(looks_like_number(text), "number", "text")
    kinds[looks_like_date(text) | looks_like_week(text)] <- "date"
    replace(kinds, !nzchar(text), "blank")
  })
}

#' The first row of the table's body
#' @param top Character matrix: the first rows.
#' @param kinds Character matrix from `cell_kinds()`.
#' @noRd
first_data_row <- function(top, kinds) {
  # A row such as "Updated:, 2020-05-01" is not data.
  value <- (kinds == "number" | kinds == "date") & !endsWith(top[, 1], ":")
  if (!any(value)) {
    return(2)
  }
  key <- which(colSums(value) >= max(colSums(value)) / 2)[1]
  data <- rowSums(value) > 0 & kinds[, key] != "text"
  filled <- rowSums(kinds != "blank")
  which(data & filled >= stats::median(filled[data]))[1]
}

#' The first row that holds times above columns of numbers, or `NA`
#' @inheritParams first_data_row
#' @param start Whole number: the first row that looks like data.
#' @noRd
find_wide_header <- function(top, kinds, start) {
  for (row in seq_len(min(nrow(top) - 1, start + 2) * (ncol(top) > 2))) {
    times <- seq_len(ncol(top)) %in% header_times(top[row, ])$at
    numbers <- times & kinds[row, ] == "number"
    # Numbers that rise by one are data if they have names above them.
    if (any(numbers) && all(rbind("", kinds)[row, numbers] == "text")) break
    # Two numbers could be data, unless a word for a time stands beside them.
    least <- 3 - any(!numbers[times], !is.na(name_unit(top[row, !times])))
    below <- kinds[-seq_len(row), times]
    if (sum(times) >= least && sum(below == "number") > sum(below == "date")) {
      return(row)
    }
    if (sum(kinds[row, ] == "number") >= 3) break
  }
  NA
}

#' Deal with rows that have more cells than the header has names
#' @param table Data frame of strings, from a text file.
#' @noRd
align_header <- function(table) {
  last <- ncol(table)
  if (last == 1 || nzchar(names(table)[last])) {
    return(table)
  }
  extra <- looks_like_number(table[[last]])
  if (all(extra) && is_row_index(table[[1]])) {
    # write.table() gives the row names no header.
    names(table) <- c("", names(table)[-last])
  } else if (any(extra) && nzchar(names(table)[last - 1])) {
    sir_abort("file", c(
      "Row {row.names(table)[extra][1]} has more cells than the header has
       names.",
      i = "Put quotes round numbers such as 1,234, or name every column."
    ))
  }
  table
}
