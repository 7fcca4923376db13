# JSON: find the tables in a document, and treat them as a workbook's sheets.

#' Does some text start as a JSON array or object does?
#' @param text String.
#' @noRd
looks_like_json <- function(text) {
  start <- rawToChar(first_bytes(charToRaw(text), 200))
  grepl("^\\s*(\\{\\s*[\"}]|\\[\\s*([][{]|(-?[0-9.]+|null)\\s*,))", start,
        useBytes = TRUE)
}

#' The table in a JSON document
#' @inheritParams looks_like_json
#' @inheritParams read_workbook
#' @noRd
read_json_table <- function(text, sheet, wanted) {
  check_reader("jsonlite", "JSON")
  Encoding(text) <- "UTF-8"
  tables <- json_tables(parse_json_text(text), "")
  if (length(tables) == 0) reject_empty()
  table <- choose_sheet(tables[select_sheets(names(tables), sheet)], wanted)
  table[] <- lapply(table, mark_decimals, text)
  table
}

#' Give a fourth decimal to the numbers that stand among a column's strings
#'
#' They are text by now, where three decimals could be taken for thousands.
#' @param cells Vector.
#' @inheritParams looks_like_json
#' @noRd
mark_decimals <- function(cells, text) {
  if (!is.character(cells)) {
    return(cells)
  }
  doubtful <- unique(grep("^-?\\d{1,3}\\.\\d{3}$", cells, value = TRUE))
  # One is enough to settle the column.
  number <- Find(function(cell) {
    !grepl(paste0("\"", cell, "\""), text, fixed = TRUE, useBytes = TRUE)
  }, utils::head(doubtful, 20))
  replace(cells, cells %in% number, paste0(number, "0"))
}

#' Parse one JSON document, or one record on each line
#' @inheritParams looks_like_json
#' @noRd
parse_json_text <- function(text) {
  parse <- function(text) jsonlite::parse_json(text, simplifyVector = TRUE)
  tryCatch(parse(text), error = function(error) {
    lines <- gsub("\\}\\s*\n\\s*\\{", "},{", text, perl = TRUE)
    tryCatch(parse(paste0("[", lines, "]")), error = function(e) {
      sir_abort("file", c(
        "The file is not valid JSON.",
        x = "{sub('\n.*', '', conditionMessage(error))}",
        i = "If it is cut short, download it again."
      ))
    })
  })
}

#' The tables in part of a document, named by their paths
#' @param x Any object, from `jsonlite::parse_json()`.
#' @param path String: the names that lead to it.
#' @noRd
json_tables <- function(x, path) {
  inner <- function(x) {
    paths <- paste0(path, if (nzchar(path)) ".", names(x) %||% seq_along(x))
    do.call(c, unname(Map(json_tables, x, paths)))
  }
  table <- json_table(x, sub(".*[.]", "", path))
  if (!is.null(table)) {
    return(stats::setNames(list(table), if (nzchar(path)) path else "records"))
  }
  if (is.list(x) && nchar(path) < 200) inner(x)
}

#' Records, rows, columns or counts named by date, as a table; else `NULL`
#' @inheritParams json_tables
#' @param name String: the name under which `x` stands.
#' @noRd
json_table <- function(x, name) {
  if (is.data.frame(x)) {
    flatten_records(x)
  } else if (is.matrix(x)) {
    grid_to_table(lapply(asplit(x, 2), spell_json))
  } else if (is.list(x)) {
    if (length(names(x)) > 1) object_table(x, name)
  } else if (is.numeric(x) && !nzchar(name)) {
    data.frame(count = x)
  }
}

#' The table in an object of columns, or of counts named by date; or `NULL`
#' @inheritParams json_table
#' @noRd
object_table <- function(x, name) {
  keys <- utils::head(names(x), 20)
  if (all(looks_like_date(keys) | looks_like_week(keys))) {
    return(records_by_date(x, name))
  }
  columns <- Filter(function(x) is.atomic(x) && length(x) > 1, x)
  if (length(columns) > 1 && length(unique(lengths(columns))) == 1) {
    new_table(columns, names(columns), seq_along(columns[[1]]))
  }
}

#' Values as text, with blanks for those that are missing
#' @param x Vector.
#' @noRd
spell_json <- function(x) {
  replace(as_labels(c(x)), is.na(x), "")
}

#' The table in an object whose keys are dates
#' @inheritParams json_table
#' @noRd
records_by_date <- function(x, name) {
  records <- lapply(x, function(value) {
    if (!is.list(value)) {
      value <- stats::setNames(list(value %||% NA), sub("^$", "count", name))
    }
    Filter(function(field) is.atomic(field) && length(field) == 1, value)
  })
  table <- data.table::rbindlist(records, fill = TRUE, idcol = "date")
  if (ncol(table) > 1) as.data.frame(table)
}

#' Records with nested objects as columns, and a nested series as more rows
#' @param records Data frame.
#' @noRd
flatten_records <- function(records) {
  records <- jsonlite::flatten(records)
  short <- sub(".*[.]", "", names(records))
  plain <- !short %in% short[duplicated(short)]
  names(records)[plain] <- short[plain]
  table <- plain_table(records)
  series <- Filter(function(column) {
    first <- if (is.list(column)) Find(is.data.frame, column)
    !is.null(first) && has_times(plain_table(jsonlite::flatten(first)))
  }, records)
  if (length(series) != 1) {
    return(table)
  }
  parts <- lapply(series[[1]], function(x) {
    if (is.data.frame(x)) flatten_records(x)
  })
  rows <- rep(seq_along(parts), vapply(parts, NROW, 0))
  inner <- as.data.frame(data.table::rbindlist(parts, fill = TRUE))
  outer <- lapply(table[!names(table) %in% names(inner)], `[`, rows)
  new_table(c(outer, inner), c(names(outer), names(inner)), seq_along(rows))
}
