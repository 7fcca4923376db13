printed <- function(x, ...) {
  paste(utils::capture.output(print(x, ...)), collapse = " ")
}

test_that("printing shows the type, spacing, span, gaps and repairs", {
  table <- data.frame(
    time = days_from("2021-01-04", 7, 7), count = c(900, 1200, -40, NA, 8, 5, 3)
  )
  text <- printed(as_cases(table[-6, ]), n = 2)
  expect_match(text, "New cases, weekly")
  expect_match(text, "5 reports from 2021-01-04 to 2021-02-15; total 2,071")
  expect_match(text, "not taken as zero: 2 reports")
  expect_match(text, "-40 on\\s+2021-01-18")
  expect_match(text, "4 more rows")
})

test_that("printing says where cumulative counts start from", {
  cases <- as_cases(c(2, 5, 9, 14), type = "cumulative")
  expect_match(printed(cases), "first total counts")
  expect_match(printed(cases[3:4, ]), "9 new cases.*previous total of 5")
})

test_that("rates, empty and disordered objects print", {
  cases <- as_cases(c(3.5, 7))
  expect_match(printed(cases), "not whole numbers")
  expect_match(printed(cases[0, ]), "0 rows")
  expect_match(printed(cases[2:1, ]), "3.5")
  expect_match(printed(as_cases(NA_real_, type = "cumulative")), "0 reports")
})
