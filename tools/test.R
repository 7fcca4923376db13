# Installs what the tests need, and runs them on a temporary copy of the
# package. An argument picks test files by a pattern: Rscript tools/test.R fit

source("tools/setup.R")
install_sirpars(quick_suggests, tempfile("library"))
Sys.setenv(NOT_CRAN = "true")

pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern[1], reporter = "summary",
  package = "sirpars", load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(!failed & !skipped), sum(failed), sum(skipped)
))
quit(status = as.integer(any(failed) || all(skipped)))
