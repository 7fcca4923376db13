test_that("a message with no markup is laid out as cli would lay it out", {
  skip_if_not_installed("withr")
  withr::local_options(cli.condition_width = 40)
  long <- "Taking times from \"date\" and counts from \"cases\", as is usual."
  for (message in list("Short.", long, c(i = long, "!" = long, "Short."))) {
    expect_identical(
      format_bullets(message, globalenv()), cli::format_message(message)
    )
  }
})

test_that("a message has its classes and can be silenced", {
  say <- function() sir_inform("columns", c(i = "Taking {1 + 1} columns."))
  expect_message(say(), "Taking 2 columns", class = "sirpars_message_columns")
  expect_silent(suppressMessages(say(), "sirpars_message"))
  skip_if_not_installed("withr")
  withr::local_options(rlib_message_verbosity = "quiet")
  expect_silent(say())
})

test_that("a remembered answer is the one that would be worked out", {
  upper <- remembering(toupper)
  for (names in list(letters, c("b", NA, "b"), paste0("n", 1:300), "z", "b")) {
    expect_identical(upper(names), toupper(names))
    expect_identical(upper(rev(names)), toupper(rev(names)))
  }
})
