# A file from the folder of full-size data; the test skips without it.
data_file <- function(...) {
  folder <- Sys.getenv("SIRPARS_DATA_DIR")
  testthat::skip_if(!nzchar(folder), "SIRPARS_DATA_DIR is not set")
  file.path(folder, ...)
}
