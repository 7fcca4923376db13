# Compressed files. R reads a damaged one without complaint, as less or other
# data, so each kind is checked against what it says of itself.

#' Stop at a damaged file
#' @param file String: a path.
#' @param cause String: the end of a sentence.
#' @noRd
reject_damaged <- function(file, cause) {
  sir_abort("file", c(
    "Cannot read {.file {file}}: {cause}",
    i = "If it is damaged, download or save it again."
  ))
}

#' Check that a gzip or bzip2 file was read to its end
#' @inheritParams reject_damaged
#' @param contents Raw vector: the bytes that came out of it.
#' @noRd
check_whole_stream <- function(file, contents) {
  start <- readBin(file, "raw", 3)
  gzip <- starts_with_bytes(start, c(0x1f, 0x8b))
  if (!gzip && !identical(start, charToRaw("BZh"))) {
    return(invisible())
  }
  bytes <- readBin(file, "raw", file.size(file))
  whole <- if (gzip) is_whole_gzip(bytes, contents) else is_whole_bzip2(bytes)
  if (!whole) reject_damaged(file, "it is cut short or damaged.")
}

#' Does a gzip file end with the checksum and length of its last member?
#'
#' R compares the checksums of the members that it reads to their ends.
#' @inheritParams is_whole_bzip2
#' @inheritParams check_whole_stream
#' @noRd
is_whole_gzip <- function(bytes, contents) {
  # Zeros may pad a whole file, and may be the high bytes of its length.
  last <- length(bytes)
  if (bytes[last] == 0) last <- max(which(bytes != 0))
  ends <- last + 0:3
  for (end in ends[ends >= 18 & ends <= length(bytes)]) {
    size <- little_endian(bytes[end - 3:0])
    if (size <= length(contents) && little_endian(bytes[end - 7:4]) ==
          crc32(contents[length(contents) - size + seq_len(size)])) {
      return(TRUE)
    }
  }
  # bgzip ends a file with an empty member, whose checksum and length are zero.
  tail <- bytes[max(last - 18, 1):last]
  bytes[last] == 3 && length(bytes) >= last + 9 &&
    length(grepRaw(as.raw(c(0x1f, 0x8b, 8)), tail, fixed = TRUE)) > 0
}

#' Does every stream of a bzip2 file end, with the right checksums?
#' @param bytes Raw vector.
#' @noRd
is_whole_bzip2 <- function(bytes) {
  # Parallel compressors join several streams, each with this after "BZh9".
  blocks <- grepRaw("1AY&SY", bytes, fixed = TRUE, all = TRUE)
  starts <- union(1, blocks[blocks > 4 & bytes[pmax(blocks - 2, 1)] == 0x68 &
                              bytes[pmax(blocks - 4, 1)] == 0x42] - 4)
  ends <- c(starts[-1] - 1, length(bytes))
  all(mapply(function(start, end) {
    !inherits(try(memDecompress(bytes[start:end], "bzip2"), TRUE), "try-error")
  }, starts, ends))
}

#' The number that some bytes hold, lowest first
#' @inheritParams is_whole_bzip2
#' @noRd
little_endian <- function(bytes) {
  sum(as.integer(bytes) * 256^(seq_along(bytes) - 1))
}

#' The files in a zip archive, which must be within the size limit
#' @inheritParams reject_damaged
#' @return A data frame of `name`, `size`, `encrypted` and `crc`.
#' @noRd
zip_members <- function(file) {
  check_file_size(file.size(file))
  unreadable <- function(...) reject_damaged(file, "the archive has no index.")
  listed <- tryCatch(utils::unzip(file, list = TRUE), error = unreadable)
  check_file_size(sum(listed$Length))
  # The index comes last, with an entry for each file in the same order.
  bytes <- readBin(file, "raw", file.size(file))
  entries <- grepRaw(as.raw(c(0x50, 0x4b, 1, 2)), bytes, fixed = TRUE,
                     all = TRUE)
  if (length(entries) < nrow(listed)) unreadable()
  entries <- utils::tail(entries, nrow(listed))
  members <- data.frame(
    name = listed$Name, size = listed$Length,
    encrypted = as.integer(bytes[entries + 8]) %% 2 == 1,
    crc = vapply(entries, function(at) little_endian(bytes[at + 16:19]), 0)
  )
  members[!grepl("/$|^__MACOSX", members$name, useBytes = TRUE), ]
}

#' The bytes of one file of a zip archive, checked against its checksum
#' @inheritParams reject_damaged
#' @param member Data frame: one row of `zip_members()`.
#' @noRd
unzip_member <- function(file, member) {
  if (member$encrypted) reject_encrypted(file)
  bytes <- tryCatch({
    connection <- unz(file, member$name, "rb")
    on.exit(close(connection))
    readBin(connection, "raw", member$size)
  }, error = function(e) NULL, warning = function(e) NULL)
  if (is.null(bytes)) {
    reject_damaged(file, "it is damaged, or packed by a method that R lacks.")
  }
  if (length(bytes) != member$size || crc32(bytes) != member$crc) {
    reject_damaged(file, "its contents do not match their checksum.")
  }
  bytes
}

#' The CRC-32 of some bytes, which zlib writes at the end of a gzip file
#' @inheritParams is_whole_bzip2
#' @noRd
crc32 <- function(bytes) {
  path <- tempfile()
  on.exit(unlink(path))
  connection <- gzfile(path, "wb", compression = 0)
  writeBin(bytes, connection)
  close(connection)
  little_endian(readBin(path, "raw", file.size(path))[file.size(path) - 7:4])
}

#' Stop at a file that needs a password
#' @inheritParams reject_damaged
#' @noRd
reject_encrypted <- function(file) {
  sir_abort("file", c(
    "{.file {file}} is encrypted.",
    i = "Open it with its password, and save the data without one."
  ))
}

#' Extract the one file of a zip archive
#' @inheritParams reject_damaged
#' @param path String: where to put it.
#' @noRd
unzip_only_file <- function(file, path) {
  members <- zip_members(file)
  if (nrow(members) != 1) {
    sir_abort("file", c(
      "The archive holds {nrow(members)} files: {.file {members$name}}.",
      i = "Extract the one to read, or save a spreadsheet as xlsx or CSV."
    ))
  }
  writeBin(unzip_member(file, members), path)
}
