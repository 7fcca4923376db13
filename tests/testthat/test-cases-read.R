test_that("the example reads the same in every form", {
  skip_on_cran()
  clean <- utils::read.csv(example_file())
  forms <- example_forms()
  for (form in names(forms)) {
    cases <- suppressMessages(do.call(read_cases, forms[[form]]))
    counts <- if (form == "cumulative") cumsum(clean$cases) else clean$cases
    expect_equal(cases$time, as.Date(clean$date), info = form)
    expect_equal(cases$count, counts, info = form)
  }
})

test_that("random series in random forms are read back unchanged", {
  skip_on_cran()
  skip_if_not_installed("withr")
  withr::local_seed(20)
  for (i in 1:100) {
    written <- random_table()
    cases <- suppressMessages(read_cases(written$file, by = "place"))
    expect_equal(as.data.frame(cases), written$truth, info = i)
  }
})

test_that("the table is found among titles, units, notes and totals", {
  body <- c("2020-03-01,3", "2020-03-02,4", "", "2020-03-03,9")
  framings <- list(
    body,
    c("sep=,", "date,cases", body, ",16"),
    c("# a \"comment", "date,cases", "#date,#affected", body),
    c("Title:,Daily cases", "Updated:,2020-05-01", "", "Date,Cases", body),
    c("date,cases", body, "Total,16", "Source: Ministry, 2020-05-01", "* new"),
    c("date,cases", body[1], "date,cases", body[-1]),
    c(",,", ",date,cases,", paste0(",", body, ",")),
    c("date cases", paste(1:3, sub(",", " ", body[-3])))
  )
  for (lines in framings) {
    expect_series(read_text(lines), days_from("2020-03-01", 3), c(3, 4, 9))
  }
  expect_series(read_text(c("a,b", "t,n", "1,5"), skip = 1), 1, 5)
})

test_that("in a single column, a blank line is a missing count", {
  cases <- read_text(c("cases", "950", "", "1,234", ""))
  expect_series(cases, 1:3, c(950, NA, 1234))
})

test_that("rows that do not line up are refused, not misread", {
  expect_error(read_text(c("day,cases", "1,900", "2,1,234")), "Row 3")
  expect_error(
    read_text(c("day,note,cases", "1,\"a,5", "2,b,6", "3,c\",7")),
    class = "sirpars_error_file"
  )
  late <- c("day,cases", paste0(1:2000, ",5"))
  late[1000] <- "999,1,234,567,8"
  expect_error(read_text(late), class = "sirpars_error_file")
})

test_that("an encoding is detected line by line, or can be given", {
  lines <- c("day,place,n", "1,K\u00e4rnten,2")
  mixed <- c(as_bytes(lines), as_bytes("2,K\u00e4rnten,3", encoding = "CP1252"))
  cases <- suppressMessages(read_cases(write_bytes(mixed), by = "place"))
  expect_identical(cases$group, rep("K\u00e4rnten", 2))
  polish <- as_bytes(
    c(lines[1], "1,\u0141\u00f3d\u017a,2"), encoding = "CP1250"
  )
  cases <- read_cases(
    write_bytes(polish), "day", "n", "place", encoding = "CP1250"
  )
  expect_identical(cases$group, "\u0141\u00f3d\u017a")
})

test_that("files that hold no table get a classed error", {
  whole <- write_bytes(
    as_bytes(c("day,n", paste0(1:5000, ",", 1:5000))), gzfile
  )
  files <- list(
    tempfile(), tempdir(), write_bytes(raw()), write_bytes(as.raw(0:255)),
    write_bytes(as_bytes(c("<!DOCTYPE html>", "<p>1,2</p>"))),
    write_bytes(as.raw(c(0x50, 0x4b, 3, 4, 1:50))),
    write_bytes(readBin(whole, "raw", 5000))
  )
  for (file in files) {
    expect_error(read_cases(file), class = "sirpars_error_file")
  }
  expect_error(read_text("date,cases"), class = "sirpars_error")
  expect_error(
    read_bytes(whole, limit = 3e4), class = "sirpars_error_too_large"
  )
})

test_that("a workbook's sheet is found, and its cells keep their values", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("writexl")
  table <- data.frame(date = days_from("2020-03-01", 3), n = c(1.234, 1e5, NA))
  notes <- data.frame(about = c("Daily cases", "Provisional"))
  file <- writexl::write_xlsx(list(notes = notes, data = table), tempfile())
  expect_series(suppressMessages(read_cases(file)), table$date, table$n)
  file <- writexl::write_xlsx(list(a = table, b = table[1:2, ]), tempfile())
  expect_error(read_cases(file), class = "sirpars_error_sheet")
  expect_identical(nrow(read_cases(file, "date", "n", sheet = "b")), 2L)
  expect_error(read_cases(file, sheet = 3), class = "sirpars_error_argument")
})
