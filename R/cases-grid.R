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
  if (header > 0) names <- squish(vapply(grid, `[`, character(1), header))
  table <- new_table(lapply(grid, `[`, rows), names, rows)
  if (header > 0 && !is.null(separator)) table <- align_header(table)
  structure(table, separator = separator)
}

#' A plain data frame, with no checks on its names
#' @param columns List of vectors.
#' @param names Character vector.
#' @param rows Integer vector: the number by which the user knows each row.
#' @noRd
new_table <- function(columns, names, rows) {
  attributes(columns) <- NULL
  names[is.na(names)] <- ""
  structure(columns, names = names, row.names = rows, class = "data.frame")
}

#' The row of the header, or 0 if there is none
#' @inheritParams grid_to_table
#' @noRd
find_header <- function(grid) {
  top <- do.call(cbind, lapply(grid, utils::head, 100))
  kinds <- array(cell_kinds(top), dim(top))
  start <- first_data_row(kinds)
  wide <- find_wide_header(top, kinds)
  if (!is.na(wide)) {
    return(wide)
  }
  above <- seq_len(start - 1)
  words <- rowSums(kinds[above, , drop = FALSE] == "text")
  filled <- rowSums(kinds[above, , drop = FALSE] != "blank")
  width <- sum(kinds[start, ] != "blank")
  if (!any(words > 0 & 2 * filled >= width + (width == 2))) {
    return(if (start > 1 && width == 1) start - 1 else 0)
  }
  # Of rows equally full, prefer names to a title above or units below.
  known <- array(is_time_name(top) | is_case_name(top), dim(top))
  known <- rowSums(known[above, , drop = FALSE] & top[above, ] != "")
  tags <- rowSums(array(grepl("^[#([]", top), dim(top))[above, , drop = FALSE])
  order(-(words > 0), -filled, tags, -pmin(known, 2), -above)[1]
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
#' @param kinds Character matrix from `cell_kinds()`.
#' @noRd
first_data_row <- function(kinds) {
  value <- kinds == "number" | kinds == "date"
  if (!any(value)) {
    return(min(2, nrow(kinds)))
  }
  key <- which(colSums(value) >= max(colSums(value)) / 2)[1]
  data <- rowSums(value) > 0 & kinds[, key] != "text"
  # The body starts after the fullest row of words that has most data below.
  words <- ifelse(data, 0, rowSums(kinds == "text"))
  words[cumsum(data) > sum(data) / 2] <- 0
  last <- if (any(words > 0)) which.max(words) else 0
  which(data & seq_along(data) > last)[1] %|NA|% nrow(kinds)
}

#' The first row that holds dates above columns of numbers, or `NA`
#' @param top Character matrix: the first rows.
#' @inheritParams first_data_row
#' @noRd
find_wide_header <- function(top, kinds) {
  for (row in seq_len(min(nrow(top) - 1, 30))) {
    dated <- kinds[row, ] == "date" | is_time_sequence(top[row, ])
    below <- kinds[-seq_len(row), dated]
    if (sum(dated) >= 3 && sum(below == "number") > sum(below == "date")) {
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

`%|NA|%` <- function(x, y) if (is.na(x)) y else x
