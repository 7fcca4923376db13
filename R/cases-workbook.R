# Excel workbooks: choose a sheet, and turn its cells into a grid of strings.

#' The table in a workbook
#' @inheritParams read_cases
#' @param format String: `"xlsx"` or `"xls"`.
#' @param wanted Character vector: the columns that the user named.
#' @noRd
read_workbook <- function(file, format, sheet, skip, wanted) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    sir_abort("file", c(
      "Reading an Excel workbook needs the package {.pkg readxl}.",
      i = "Install it, or save the sheet as CSV."
    ))
  }
  # readxl goes by the extension, which may be wrong.
  path <- tempfile(fileext = paste0(".", format))
  on.exit(unlink(path))
  file.copy(file, path)
  sheets <- tryCatch(
    readxl::excel_sheets(path),
    error = function(e) reject_format()
  )
  if (is.numeric(sheet)) {
    sheets <- sheets[check_number(sheet, 1, length(sheets), whole = TRUE)]
  } else if (!is.null(sheet)) {
    sheets <- check_choice(sheet, sheets)
  }
  grids <- lapply(stats::setNames(nm = sheets), read_sheet, path)
  grids <- Filter(length, grids)
  if (length(grids) == 0) reject_empty()
  tables <- lapply(grids, grid_to_table, skip)
  if (length(tables) == 1) tables[[1]] else choose_sheet(tables, wanted)
}

#' The cells of a sheet, as a list of character columns
#' @param sheet,path Strings: the sheet's name and the workbook's path.
#' @noRd
read_sheet <- function(sheet, path) {
  cells <- tryCatch(
    readxl::read_excel(
      path, sheet,
      range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE,
      col_types = "list", .name_repair = "minimal", progress = FALSE
    ),
    error = function(e) reject_format()
  )
  lapply(unname(as.list(cells)), spell_cells)
}

#' Cells of mixed types as text that can be read in only one way
#' @param cells List of single values.
#' @noRd
spell_cells <- function(cells) {
  text <- character(length(cells))
  kind <- vapply(cells, function(cell) class(cell)[1], character(1))
  number <- as.double(unlist(cells[kind == "numeric"]))
  # Three decimals could be taken for thousands, so they get a fourth.
  text[kind == "numeric"] <- sub("([.][0-9]{3})$", "\\10", as_labels(number))
  seconds <- round(as.double(unlist(cells[kind == "POSIXct"])))
  text[kind == "POSIXct"] <- format(.Date(seconds %/% 86400))
  other <- !kind %in% c("numeric", "POSIXct")
  text[other] <- vapply(cells[other], as.character, character(1))
  replace(text, is.na(text), "")
}

#' The only sheet that has the columns wanted, or times if none were named
#' @param tables List of data frames, named by sheet.
#' @inheritParams read_workbook
#' @noRd
choose_sheet <- function(tables, wanted) {
  fits <- vapply(tables, function(table) {
    tryCatch(
      length(match_columns(table, wanted, "count")) > 0 || has_times(table),
      sirpars_error = function(e) FALSE
    )
  }, logical(1))
  if (sum(fits) != 1) {
    sir_abort("sheet", c(
      if (any(fits)) {
        "The cases could be in sheet {.or {.val {names(tables)[fits]}}}."
      } else {
        "None of the sheets {.val {names(tables)}} has the columns needed."
      },
      i = "Name one with {.arg sheet}."
    ))
  }
  sir_inform("sheet", c(i = "Taking the sheet {.val {names(tables)[fits]}}."))
  tables[[which(fits)]]
}

#' Has a table a series of times, down a column or along its header?
#' @param table Data frame.
#' @noRd
has_times <- function(table) {
  if (length(find_date_columns(table)) > 0) {
    return(TRUE)
  }
  kinds <- vapply(table, column_kind, character(1))
  nrow(table) > 1 && any(
    kinds %in% c("date", "week"), kinds == "number" & is_time_name(names(table))
  )
}
