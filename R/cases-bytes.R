# From a file to UTF-8 text: compression, size and encoding.

max_file_bytes <- 1e9

#' The bytes of a file, decompressed if it is gzip, bzip2 or xz
#' @inheritParams read_cases
#' @param limit Number: the most bytes to accept.
#' @noRd
read_bytes <- function(file, limit = max_file_bytes) {
  check_file_size(file.size(file), limit)
  damaged <- function(cause) reject_damaged(file, conditionMessage(cause))
  connection <- tryCatch(gzfile(file, "rb"), warning = damaged)
  on.exit(close(connection))
  chunks <- list(raw())
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^22),
                      error = identity, warning = identity)
    if (!is.raw(chunk)) damaged(chunk)
    if (length(chunk) == 0) break
    chunks[[length(chunks) + 1]] <- chunk
    check_file_size(sum(lengths(chunks)), limit)
  }
  bytes <- unlist(chunks)
  check_whole_stream(file, bytes)
  # A download that stopped may leave its unwritten end as zeros.
  if (length(bytes) > 16 && all(bytes[length(bytes) - 0:15] == 0) &&
        !as.integer(bytes[max(which(bytes != 0), 1)]) %in% c(10, 13)) {
    reject_damaged(file, "it breaks off, and the rest is zeros.")
  }
  bytes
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

#' Up to `n` bytes from the start; `head()` would walk them all
#' @param bytes Raw vector.
#' @param n Number.
#' @noRd
first_bytes <- function(bytes, n) {
  bytes[seq_len(min(n, length(bytes)))]
}

#' Do some bytes begin with a signature?
#' @param bytes Raw vector.
#' @param signature Numeric vector of byte values.
#' @noRd
starts_with_bytes <- function(bytes, signature) {
  identical(first_bytes(bytes, length(signature)), as.raw(signature))
}

#' Bytes as one UTF-8 string, with no byte-order mark
#' @param bytes Raw vector.
#' @inheritParams read_cases
#' @noRd
decode_text <- function(bytes, encoding) {
  encoding <- encoding %||% find_wide_encoding(bytes)
  if (!is.null(encoding)) bytes <- convert_bytes(bytes, encoding)
  while (starts_with_bytes(bytes, c(0xef, 0xbb, 0xbf))) bytes <- bytes[-(1:3)]
  text <- tryCatch(rawToChar(bytes), error = function(e) reject_format())
  if (validUTF8(text)) {
    return(text)
  }
  sir_inform("encoding", "Text that is not UTF-8 was read as Windows-1252.
    Set {.arg encoding} if names look wrong.")
  # Line by line, since files that were joined may mix the two.
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  paste(as_utf8(lines), collapse = "\n")
}

#' Strings marked as UTF-8, taking any that are not as Windows-1252
#' @param text Character vector.
#' @noRd
as_utf8 <- function(text) {
  legacy <- !validUTF8(text)
  text[legacy] <- iconv(text[legacy], "CP1252", "UTF-8", sub = "?")
  if (length(text) > 0) Encoding(text) <- "UTF-8"
  text
}

#' UTF-16 or UTF-32 by its mark or its zero bytes; otherwise `NULL`
#' @inheritParams decode_text
#' @noRd
find_wide_encoding <- function(bytes) {
  zero <- first_bytes(bytes, 400) == 0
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
