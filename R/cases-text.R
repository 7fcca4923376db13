# From the bytes of a text file to a grid of strings.

max_file_bytes <- 1e9

#' The cells of a delimited text file
#' @param file String: a path.
#' @param encoding String, or `NULL` to detect it.
#' @return A list of character columns, with the attribute `separator`.
#' @noRd
read_text_grid <- function(file, encoding) {
  text <- decode_text(read_bytes(file), encoding)
  if (grepl("\r", text, fixed = TRUE, useBytes = TRUE)) {
    text <- gsub("\r*\n|\r", "\n", text, perl = TRUE, useBytes = TRUE)
  }
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  # A stray quote in a comment would swallow the lines after it.
  comments <- startsWith(lines, "# ") & grepl("\"", lines, fixed = TRUE)
  lines[comments] <- gsub("\"", "", lines[comments], fixed = TRUE)
  sample <- gsub("\"[^\"]*\"", "x", sample_lines(lines), perl = TRUE)
  if (length(sample) == 0) {
    sir_abort("file", "{.file {file}} is empty.")
  }
  if (grepl("^\\s*(<[!?a-z]|[[{]\\s*[{\"]|[[{]\\s*$|%PDF)", sample[1])) {
    reject_format()
  }
  separator <- find_separator(sample)
  width <- max(count_separators(sample, separator)) + 1
  structure(split_lines(lines, separator, width), separator = separator)
}

#' The bytes of a file, decompressed if it is gzip, bzip2 or xz
#' @inheritParams read_text_grid
#' @param limit Number: the most bytes to accept.
#' @noRd
read_bytes <- function(file, limit = max_file_bytes) {
  check_file_size(file.size(file), limit)
  damaged <- function(condition) {
    sir_abort("file", c(
      "Cannot read {.file {file}}: {conditionMessage(condition)}",
      i = "If it is damaged, download or save it again."
    ))
  }
  connection <- tryCatch(gzfile(file, "rb"), warning = damaged)
  on.exit(close(connection))
  chunks <- list(raw())
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^22), warning = damaged)
    if (length(chunk) == 0) break
    chunks[[length(chunks) + 1]] <- chunk
    check_file_size(sum(lengths(chunks)), limit)
  }
  if (is_cut_gzip(file, sum(lengths(chunks)))) {
    damaged(simpleCondition("it ends too soon."))
  }
  unlist(chunks)
}

#' Was a gzip file cut short? R reads what there is without complaint
#' @inheritParams read_text_grid
#' @param size Number: the bytes that came out of it.
#' @noRd
is_cut_gzip <- function(file, size) {
  if (!starts_with_bytes(readBin(file, "raw", 2), c(0x1f, 0x8b))) {
    return(FALSE)
  }
  # The last four bytes hold the size of the last member.
  trailer <- utils::tail(readBin(file, "raw", file.size(file)), 4)
  sum(as.integer(trailer) * 256^(seq_along(trailer) - 1)) > size
}

#' Refuse a file above the size limit
#' @param size,limit Numbers of bytes.
#' @noRd
check_file_size <- function(size, limit = max_file_bytes) {
  if (size > limit) {
    sir_abort("too_large", c(
      "The file holds more than {format_count(limit / 1e6)} MB.",
      i = "Split it, or read the part you need and use {.fn as_cases}."
    ))
  }
}

#' Do some bytes begin with a signature?
#' @param bytes Raw vector.
#' @param signature Numeric vector of byte values.
#' @noRd
starts_with_bytes <- function(bytes, signature) {
  identical(utils::head(bytes, length(signature)), as.raw(signature))
}

#' Bytes as one UTF-8 string, with no byte-order mark
#' @param bytes Raw vector.
#' @inheritParams read_text_grid
#' @noRd
decode_text <- function(bytes, encoding) {
  encoding <- encoding %||% find_wide_encoding(bytes)
  if (!is.null(encoding)) bytes <- convert_bytes(bytes, encoding)
  while (starts_with_bytes(bytes, c(0xef, 0xbb, 0xbf))) bytes <- bytes[-(1:3)]
  text <- tryCatch(rawToChar(bytes), error = function(e) reject_format())
  if (validUTF8(text)) {
    return(text)
  }
  sir_inform("encoding", "The file is not UTF-8, so it was read as
    Windows-1252. Set {.arg encoding} if names look wrong.")
  iconv(text, "CP1252", "UTF-8", sub = "?")
}

#' UTF-16 or UTF-32 by its mark or its zero bytes; otherwise `NULL`
#' @inheritParams decode_text
#' @noRd
find_wide_encoding <- function(bytes) {
  zero <- utils::head(bytes, 400) == 0
  odd <- seq_along(zero) %% 2 == 1
  if (starts_with_bytes(bytes, c(0xff, 0xfe, 0, 0))) {
    "UTF-32LE"
  } else if (starts_with_bytes(bytes, c(0xff, 0xfe))) {
    "UTF-16LE"
  } else if (starts_with_bytes(bytes, c(0xfe, 0xff))) {
    "UTF-16BE"
  } else if (sum(zero) > length(zero) / 4) {
    if (sum(zero[odd]) > sum(zero[!odd])) "UTF-16BE" else "UTF-16LE"
  }
}

#' Bytes in a known encoding as UTF-8 bytes
#' @inheritParams decode_text
#' @noRd
convert_bytes <- function(bytes, encoding) {
  text <- tryCatch(
    iconv(list(bytes), encoding, "UTF-8"),
    error = function(e) NA
  )
  if (is.na(text) || !validUTF8(text)) {
    sir_abort("file", c(
      "The file cannot be read as {.val {encoding}} text.",
      i = "Set {.arg encoding} to one of {.code iconvlist()}, or save the file
           as UTF-8."
    ))
  }
  charToRaw(text)
}

#' Refuse a file that is not a table
#' @noRd
reject_format <- function() {
  sir_abort("file", c(
    "The file is neither delimited text nor an Excel workbook.",
    i = "Save it as CSV, or load it yourself and use {.fn as_cases}."
  ))
}

#' The first and last lines that are not blank
#' @param lines Character vector.
#' @noRd
sample_lines <- function(lines) {
  index <- seq_along(lines)
  lines <- lines[index <= 200 | index > length(lines) - 30]
  lines[grepl("\\S", lines)]
}

#' How often a separator comes in each line
#' @param lines Character vector, with quoted text removed.
#' @param separator String: one character.
#' @noRd
count_separators <- function(lines, separator) {
  if (separator == " ") lines <- gsub(" +", " ", trimws(lines))
  nchar(lines) - nchar(gsub(separator, "", lines, fixed = TRUE))
}

#' The separator that splits the most lines alike
#' @inheritParams count_separators
#' @return One character; a control character if there is only one column.
#' @noRd
find_separator <- function(lines) {
  digits <- grepl("[0-9]", lines)
  agreement <- function(separator) {
    counts <- count_separators(lines, separator)
    # Under a one-word header, a comma or space is part of the value.
    if (separator %in% c(",", " ") && any(!digits) &&
          all(counts[!digits] == 0) && !any(grepl("\\d[-/]\\d.*,", lines))) {
      return(0)
    }
    counts <- counts[digits | !any(digits)]
    if (mean(counts > 0) < 0.5) 0 else max(tabulate(counts)) / length(counts)
  }
  # Commas come last, since decimal commas can be as regular as separators.
  scores <- vapply(c("\t", ";", "|", ","), agreement, numeric(1))
  if (max(scores) > 0) {
    return(names(scores)[scores >= 0.7 * max(scores)][1])
  }
  if (agreement(" ") > 0.8) " " else "\037"
}

#' Split lines into cells with `fread()`
#' @param lines Character vector.
#' @param separator String: one character.
#' @param width Number: the most cells expected in a line.
#' @noRd
split_lines <- function(lines, separator, width) {
  # A full-width first line stops fread() from choosing where the table starts.
  ruler <- paste(rep("x", width + 1), collapse = separator)
  path <- tempfile()
  on.exit(unlink(path))
  writeLines(c(ruler, lines), path, useBytes = TRUE)
  problem <- NULL
  grid <- withCallingHandlers(
    tryCatch(read_delimited(path, separator), error = function(e) NULL),
    warning = function(condition) {
      problem <<- c(problem, conditionMessage(condition))
      invokeRestart("muffleWarning")
    }
  )
  if (is.null(grid) || !all(grepl("resolved improper quoting", problem))) {
    reject_lines(NROW(grid) + 1)
  }
  check_no_swallowed_rows(grid, lines, separator, width)
  lapply(grid, function(cells) gsub("\"\"", "\"", cells, fixed = TRUE))
}

#' Every cell of a file as text
#' @param path String: a UTF-8 file whose first line is a ruler.
#' @inheritParams split_lines
#' @noRd
read_delimited <- function(path, separator) {
  data.table::fread(
    file = path, sep = separator, dec = ".", header = TRUE, skip = 0,
    colClasses = "character", na.strings = NULL, fill = TRUE,
    encoding = "UTF-8", data.table = FALSE, showProgress = FALSE,
    verbose = FALSE, nThread = 1
  )
}

#' Check that no unclosed quote has taken whole rows into one cell
#' @param grid Data frame of strings.
#' @inheritParams split_lines
#' @noRd
check_no_swallowed_rows <- function(grid, lines, separator, width) {
  if (nrow(grid) >= length(lines)) {
    return(invisible())
  }
  for (cells in grid) {
    broken <- grep("\n", cells, fixed = TRUE)
    rest <- sub("^[^\n]*\n", "", cells[broken])
    rows <- grepl("[0-9]", rest) &
      count_separators(rest, separator) >= max(width - 1, 2)
    if (any(rows)) reject_lines(broken[rows][1])
  }
}

#' Refuse lines that do not form a table
#' @param line Number: where the trouble starts.
#' @noRd
reject_lines <- function(line) {
  sir_abort("file", c(
    "The rows stop forming a table near line {line}.",
    i = "Look there for an unclosed quote or extra separators."
  ))
}
