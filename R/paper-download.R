# Source files that the package may not redistribute: where each lives, and how
# it reaches the cache.

# Raise this when the cache's layout changes, so that old entries go unread.
cache_format <- "v1"

remote_files <- list(
  "nyc-cases-by-day.csv" = list(
    repository = "nychealth/coronavirus-data",
    commit = "573389380ad527357ac5e25c223c6a38c978da7d",
    path = "trends/cases-by-day.csv",
    md5 = "339f35c1ce94859bdf366f4cc43cf76b"
  ),
  "nyc-variants.csv" = list(
    repository = "nychealth/coronavirus-data",
    commit = "7c1c9ecae394df80de8fa1678d24098fa9f32666",
    path = "variants/variant-epi-data.csv",
    md5 = "9190f269c6bd06ea44edd76ec9aa8e86"
  ),
  "la-county-cases.csv" = list(
    repository = "gradlab/ct-nowcasting-review",
    commit = "b89ef3352c902390715f27c2fa9068ad94c34c6f",
    path = "data-public/LA_County_Covid19_cases_deaths_date_table.csv",
    md5 = "8a68fc3660d20d011ca68daa300a72e3"
  ),
  "big-ten-campuses.csv" = list(
    repository = "wadefagen/college-covid19-dataset",
    commit = "6bf74f8d765be54b385d8f86c46ca74b8ebd615d",
    path = "data/daily.csv",
    md5 = "9deecdfa8e2851a1482653c9b166c27b"
  )
)

#' Read a source file that is not shipped
#' @param file String: a name in `remote_files`.
#' @param ... Strings: the columns that it must have.
#' @noRd
read_remote <- function(file, ...) {
  path <- remote_path(file)
  table <- tryCatch(
    utils::read.csv(path, check.names = FALSE),
    error = function(e) NULL
  )
  absent <- setdiff(c(...), names(table))
  if (length(absent) > 0) {
    sir_abort("file", c(
      "{.file {path}} has no column {.val {absent[1]}}.",
      i = "Replace it with {.url {remote_url(file)}}."
    ))
  }
  table
}

#' The local path of a source file: in the user's folder, or else in the cache
#' @inheritParams read_remote
#' @noRd
remote_path <- function(file) {
  folder <- Sys.getenv("SIRPARS_DATA_DIR")
  if (!nzchar(folder)) {
    return(cached_download(file, remote_url(file), remote_files[[file]]$md5))
  }
  path <- file.path(folder, file)
  if (!file.exists(path)) {
    sir_abort("file", c(
      "{.envvar SIRPARS_DATA_DIR} is set, but {.file {path}} does not exist.",
      i = "Save {.url {remote_url(file)}} there, or unset the variable."
    ))
  }
  path
}

#' The address of a source file at its fixed commit
#' @inheritParams read_remote
#' @noRd
remote_url <- function(file) {
  origin <- remote_files[[file]][c("repository", "commit", "path")]
  paste(c("https://raw.githubusercontent.com", origin), collapse = "/")
}

#' The path of a file in the cache, downloaded if it is absent or damaged
#' @param file String: the name to keep it under.
#' @param url String: its address.
#' @param md5 String: its checksum.
#' @noRd
cached_download <- function(file, url, md5) {
  path <- file.path(tools::R_user_dir("sirpars", "cache"), cache_format, file)
  if (has_checksum(path, md5)) {
    return(path)
  }
  sir_inform("download", "Downloading {.url {url}} to {.file {path}}.")
  dir.create(dirname(path), recursive = TRUE, showWarnings = FALSE)
  # Renaming is atomic, so no other process can read half a file.
  partial <- tempfile("partial-", dirname(path))
  on.exit(unlink(partial))
  download_to(partial, url, file)
  if (!has_checksum(partial, md5)) {
    reject_download(url, file, "Its checksum is not the expected one.")
  }
  if (!suppressWarnings(file.rename(partial, path))) {
    reject_download(url, file, "It could not be moved into the cache.")
  }
  path
}

#' Download a file; R reports the reason for a failure as a warning
#' @param path String: where to write.
#' @inheritParams cached_download
#' @noRd
download_to <- function(path, url, file) {
  outcome <- tryCatch(
    utils::download.file(url, path, mode = "wb", quiet = TRUE),
    warning = identity, error = identity
  )
  if (inherits(outcome, "condition")) {
    reject_download(url, file, conditionMessage(outcome))
  }
}

#' Stop because a download failed
#' @inheritParams cached_download
#' @param reason String: why.
#' @noRd
reject_download <- function(url, file, reason) {
  sir_abort("download", c(
    "Could not download {.url {url}}.",
    x = "{reason}",
    i = "Try again, or save it as {.file {file}} in a folder and set
         {.envvar SIRPARS_DATA_DIR} to that folder."
  ))
}

#' Does a file exist, with this checksum?
#' @param path String: the file.
#' @param md5 String: the checksum.
#' @noRd
has_checksum <- function(path, md5) {
  utils::file_test("-f", path) && identical(unname(tools::md5sum(path)), md5)
}
