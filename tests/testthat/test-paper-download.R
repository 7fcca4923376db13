# A file to download from the disk, and an empty cache, for one test.
local_origin <- function(env = parent.frame()) {
  testthat::skip_if_not_installed("withr")
  cache <- withr::local_tempdir(.local_envir = env)
  withr::local_envvar(R_USER_CACHE_DIR = cache, .local_envir = env)
  path <- withr::local_tempfile(.local_envir = env)
  writeLines(c("day,cases", "1,5"), path)
  list(
    path = path, cache = cache, md5 = unname(tools::md5sum(path)),
    url = paste0("file://", normalizePath(path, winslash = "/"))
  )
}

fetch <- function(origin, md5 = origin$md5) {
  suppressMessages(cached_download("cases.csv", origin$url, md5))
}

test_that("a download is announced, then served from a versioned cache", {
  origin <- local_origin()
  expect_message(
    cached_download("cases.csv", origin$url, origin$md5),
    class = "sirpars_message_download"
  )
  unlink(origin$path)
  expect_identical(readLines(fetch(origin)), c("day,cases", "1,5"))
  expect_identical(
    list.files(origin$cache, recursive = TRUE), "R/sirpars/v1/cases.csv"
  )
})

test_that("a damaged file in the cache is downloaded again", {
  origin <- local_origin()
  writeLines("damaged", fetch(origin))
  expect_identical(readLines(fetch(origin)), readLines(origin$path))
})

test_that("a failed download is an error and leaves nothing behind", {
  origin <- local_origin()
  expect_error(
    fetch(origin, md5 = "0"), "checksum", class = "sirpars_error_download"
  )
  unlink(origin$path)
  expect_error(
    fetch(origin), "SIRPARS_DATA_DIR", class = "sirpars_error_download"
  )
  expect_length(list.files(origin$cache, recursive = TRUE), 0)
})

test_that("the recorded checksums are those of the source files", {
  for (file in names(remote_files)) {
    expect_true(has_checksum(data_file(file), remote_files[[file]]$md5))
  }
})
