test_that("decimal marks and thousands are decided from the whole column", {
  expect_equal(parse_numbers(c("1,234", "1,234,567")), c(1234, 1234567))
  expect_equal(parse_numbers(c("1,234", "2,5")), c(1.234, 2.5))
  expect_equal(parse_numbers(c("1.234", "1.234,5")), c(1234, 1234.5))
  expect_equal(parse_numbers(c("1.234", "0.125")), c(1.234, 0.125))
  expect_equal(parse_numbers(c("950", "1.020")), c(950, 1020))
  expect_equal(parse_numbers(c("1 234", "1'234", "1\u202f234")), rep(1234, 3))
  expect_equal(
    parse_numbers(c("12,34,567", "\u22125", "7*", "1e+05", "\uff14\uff12")),
    c(1234567, -5, 7, 1e5, 42)
  )
})

test_that("a mark that could be either is settled by the user or the file", {
  text <- c("1.234", "2.500")
  expect_error(
    parse_numbers(text), "decimal", class = "sirpars_error_ambiguous"
  )
  expect_equal(parse_numbers(text, decimal = ","), c(1234, 2500))
  expect_equal(parse_numbers(text, separator = ","), c(1.234, 2.5))
})

test_that("markers for missing are never zero, and other text is an error", {
  markers <- c(
    "", " ", "NA", "n/a", "NULL", "X", "-", "..", "<5", "#N/A", "NaN"
  )
  expect_identical(parse_numbers(markers), rep(NA_real_, length(markers)))
  expect_error(
    read_text(c("day,cases", "1,4", "2,5", "3,12 cases")), "row 4",
    class = "sirpars_error_data"
  )
})

test_that("a factor is read by its labels", {
  table <- data.frame(time = factor(c(10, 11)), count = factor(c(30, 7)))
  expect_series(as_cases(table), 10:11, c(30, 7))
})
