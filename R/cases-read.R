#' Read case data from a file
#'
#' Reads a file as an agency published it or a spreadsheet saved it, and hands
#' its table to [as_cases()], which describes the shapes, times and limits.
#'
#' The format is told from the contents, not from the name:
#'
#' * **Text** with commas, semicolons, tabs, bars or spaces between cells, and
#'   any line ends. It may be compressed with gzip, bzip2, xz or zip. UTF-8 and
#'   UTF-16 are recognised, and anything else is read as Windows-1252.
#' * **Excel** workbooks (xlsx and xls), with the package readxl.
#' * **JSON**, with the package jsonlite: an array of records or of rows at any
#'   depth, one record on each line, an object of columns, or counts by date.
#'
#' A compressed file that is cut short, fails its checksum or is encrypted is
#' refused. A quote that does not enclose a whole cell is part of the text.
#'
#' Titles above the header are skipped. Counts may have a decimal comma, and
#' commas, points, spaces or apostrophes between thousands. Blanks, dashes,
#' `NA`, `N/A`, `NULL`, `X` and the like are missing, and so are suppressed
#' counts such as `<5`. Group labels stay text, so Namibia's code `NA` and the
#' zero of `01` are kept.
#'
#' @param file String: the path of a file.
#' @inheritParams as_cases
#' @param ... Further arguments of [as_cases()], such as `where`, `from`, `to`,
#'   `period`, `date_format`, `as_of`, `tests` and `holidays`.
#' @param sheet String or number: the sheet of a workbook, or the table in a
#'   JSON document. `NULL` takes the only one that has the columns asked for.
#' @param skip Whole number: the rows above the header; or `NULL` to find it.
#' @param encoding String: the encoding of a text file, from [iconvlist()]; or
#'   `NULL` to detect it.
#' @inherit as_cases return
#' @examples
#' read_cases(system.file("extdata", "korea-omicron.csv", package = "sirpars"))
#'
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Weekly report",
#'   "Week;Region;Cases",
#'   "2021-W01;North;980", "2021-W01;South;12",
#'   "2021-W02;North;1.412", "2021-W02;South;-",
#'   "Total;;2.404"
#' ), file)
#' read_cases(file, where = list(Region = "North"))
#' unlink(file)
#' @export
read_cases <- function(file, time = NULL, count = NULL, by = NULL, type = NULL,
                       ..., sheet = NULL, skip = NULL, encoding = NULL) {
  file <- check_file(file)
  if (!is.null(skip)) check_number(skip, lower = 0, whole = TRUE)
  if (!is.null(encoding) && !rlang::is_string(encoding)) {
    reject_argument(encoding, "encoding", "one string")
  }
  table <- read_table(file, sheet, skip, encoding, c(time, count, by))
  as_cases(table, time, count, by, type, ...)
}

#' The table in a file of any format
#' @inheritParams read_cases
#' @inheritParams read_workbook
#' @noRd
read_table <- function(file, sheet, skip, encoding, wanted) {
  format <- file_format(file)
  if (format == "zip") {
    path <- tempfile()
    on.exit(unlink(path))
    unzip_only_file(file, path)
    file <- path
    format <- file_format(file)
  }
  if (format %in% c("xlsx", "xls")) {
    if (!is.null(encoding)) warn_no_effect("encoding", "on a workbook")
    return(read_workbook(file, format, sheet, skip, wanted))
  }
  text <- decode_text(read_bytes(file), encoding)
  if (looks_like_json(text)) {
    if (!is.null(skip)) warn_no_effect("skip", "on JSON")
    return(read_json_table(text, sheet, wanted))
  }
  if (!is.null(sheet)) warn_no_effect("sheet", "on delimited text")
  grid_to_table(text_grid(text), skip)
}

#' Check that the package which reads a format is installed
#' @param package,format Strings.
#' @noRd
check_reader <- function(package, format) {
  if (!requireNamespace(package, quietly = TRUE)) {
    sir_abort("file", c(
      "Reading {format} needs the package {.pkg {package}}.",
      i = "Install it, or save the data as CSV."
    ))
  }
}

#' Check for the path of a readable file, and return it in full
#' @param file Any object.
#' @noRd
check_file <- function(file) {
  if (!rlang::is_string(file)) {
    reject_argument(file, "file", "the path of one file")
  }
  if (dir.exists(file) || file.access(file, 4) != 0) {
    sir_abort("file", c(
      "There is no readable file at {.file {file}}.",
      i = if (grepl("^[a-z]+://", file)) {
        "Fetch it first with {.fn download.file}."
      } else {
        "Relative paths start from {.file {getwd()}}."
      }
    ))
  }
  normalizePath(file)
}

#' Whether a file is `"xlsx"`, `"xls"`, `"zip"` or `"text"`
#' @param file String: a path.
#' @noRd
file_format <- function(file) {
  start <- readBin(file, "raw", 4)
  if (starts_with_bytes(start, c(0xd0, 0xcf, 0x11, 0xe0))) {
    return("xls")
  }
  if (!starts_with_bytes(start, c(0x50, 0x4b, 0x03, 0x04))) {
    return("text")
  }
  if (any(startsWith(zip_members(file)$name, "xl/"))) "xlsx" else "zip"
}
