expect_three_days <- function(cases) {
  expect_series(cases, days_from("2020-03-01", 3), c(3, 4, 9))
}

file_bytes <- function(file) readBin(file, "raw", file.size(file))

test_that("a compressed file is read whole, or refused", {
  skip_on_cran()
  lines <- c("day,n", paste0(1:30000, ",", 1:30000 %% 97))
  small_blocks <- function(path, mode) bzfile(path, mode, compression = 1)
  for (open in list(small_blocks, gzfile, xzfile)) {
    bytes <- file_bytes(write_bytes(as_bytes(lines), open))
    expect_identical(nrow(quiet_read(write_bytes(bytes))), 30000L)
    late <- round(0.9 * length(bytes))
    spoilt <- list(bytes[1:late], replace(bytes, late, !bytes[late]))
    for (damaged in spoilt) {
      expect_error(
        read_cases(write_bytes(damaged)), "damaged",
        class = "sirpars_error_file"
      )
    }
  }
  streams <- lapply(split(lines[1:4], c(1, 1, 2, 2)), function(part) {
    memCompress(as_bytes(part), "bzip2")
  })
  joined <- unlist(streams, use.names = FALSE)
  expect_equal(quiet_read(write_bytes(joined))$count, 1:3)
  expect_error(read_cases(write_bytes(utils::head(joined, -3))), "damaged")
})

test_that("a zip is read, unless it is damaged or encrypted", {
  file <- case_fixture("three-days.zip")
  expect_three_days(quiet_read(file))
  bytes <- file_bytes(file)
  bytes[grepRaw(",9\n", bytes, fixed = TRUE) + 1] <- charToRaw("7")
  expect_error(read_cases(write_bytes(bytes)), "checksum")
  expect_error(read_cases(write_bytes(bytes[1:70])), "damaged")
  expect_error(read_cases(case_fixture("encrypted.zip")), "is\\s+encrypted")
  expect_identical(crc32(charToRaw("123456789")), 0xcbf43926)
})

test_that("a file with only a header, or no counts, says so", {
  for (header in c("date,cases", "cases", "Datum;Ort;F\u00e4lle")) {
    expect_error(read_text(header), "header", class = "sirpars_error_no_rows")
  }
  expect_error(read_text(c("date,cases", "2020-03-01,")), "empty")
  expect_error(
    read_text(c("date,cases,deaths", "2020-03-01,,1", "2020-03-02,,2")),
    "\"cases\", is empty"
  )
})

test_that("a workbook's chart tab is passed over", {
  skip_if_not_installed("readxl")
  expect_three_days(quiet_read(case_fixture("chart-tab.xlsx")))
})

test_that("an xls file gives what its xlsx twin gives", {
  skip_if_not_installed("readxl")
  read <- function(name) {
    file <- readxl::readxl_example(name)
    quiet_read(file, count = "stations", sheet = "quakes")
  }
  expect_equal(read("datasets.xls")$count, datasets::quakes$stations)
  expect_equal(read("datasets.xls"), read("datasets.xlsx"))
})

test_that("a workbook keeps its times of day", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("writexl")
  time <- as.POSIXct("2020-03-01", "UTC") + 21600 * 0:7
  table <- data.frame(time, n = 1)
  cases <- quiet_read(writexl::write_xlsx(table, tempfile()))
  expect_equal(covered_days(cases), rep(0.25, 8))
})

test_that("a stray quote is part of its cell", {
  cases <- quiet_read(case_fixture("stray-quote.csv"))
  expect_equal(cases$time, days_from("2020-03-01", 40))
  places <- c('"Old" Town', '"Old', '5" Road', '"a, ""b"""', '"x\ny"', 'End"')
  cases <- read_text(
    c("day,place,n", sprintf("1,%s,%d", places, 1:6)), by = "place"
  )
  expect_identical(
    cases$group[order(cases$count)],
    c('"Old" Town', '"Old', '5" Road', 'a, "b"', "x y", 'End"')
  )
})

test_that("a good file is read after an fread() that was aborted", {
  ragged <- write_bytes(as_bytes(c("a,b", rep("1,2", 200), "1,2,3", "1,2")))
  abort <- function() tryCatch(data.table::fread(ragged), warning = identity)
  expect_s3_class(abort(), "warning")
  expect_equal(read_text(c("day,n", "1,3", "2,4"))$count, 3:4)
})

test_that("names match whatever the locale makes of an I", {
  expect_identical(fold_case("IL\u0130 \u00c4"), "ili \u00e4")
  skip_if_not_installed("withr")
  suppressWarnings(withr::local_locale(c(LC_CTYPE = "tr_TR.UTF-8")))
  lines <- c("TIME,CITY,INCIDENCE", "1 APRIL 2020,IZMIR,3", "2 APRIL 2020,X,4")
  cases <- read_text(lines, count = "incidence", where = c(city = "izmir"))
  expect_series(cases, as.Date("2020-04-01"), 3)
})

test_that("an argument that the format cannot use draws a warning", {
  expect_warning(read_text(c("day,n", "1,3"), sheet = 2), "no effect")
})

test_that("a gzip file is refused wherever it is cut or filled with zeros", {
  skip_on_cran()
  lines <- c("day,n", paste0(1:3000, ",", (1:3000)^2 %% 997))
  bytes <- file_bytes(write_bytes(as_bytes(lines), gzfile))
  size <- length(bytes)
  for (kept in c(round(seq(20, size - 9, length.out = 15)), size - 8:4)) {
    for (rest in list(raw(), raw(size - kept))) {
      expect_error(read_bytes(write_bytes(c(bytes[1:kept], rest))), "damaged")
    }
  }
  empty <- file_bytes(write_bytes(raw(), gzfile))
  for (whole in list(c(bytes, raw(512)), c(bytes, empty))) {
    expect_identical(read_bytes(write_bytes(whole)), as_bytes(lines))
  }
  expect_length(read_bytes(write_bytes(c(bytes, bytes))),
                2 * length(as_bytes(lines)))
  expect_error(read_cases(write_bytes(c(as_bytes(lines)[1:999], raw(99)))),
               "zeros", class = "sirpars_error_file")
})
