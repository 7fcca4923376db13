expect_span <- function(cases, rows, first, last, size) {
  expect_identical(nrow(cases), as.integer(rows))
  expect_equal(range(cases$time), as.Date(c(first, last)))
  cumulative <- attr(cases, "type") == "cumulative"
  expect_equal(if (cumulative) cases$count[rows] else sum(cases$count), size)
}

test_that("Austria's and Brazil's files are read", {
  cases <- quiet_read(
    data_file("..", "inputs", "austria.csv"), count = "AnzahlFaelle",
    where = c(Bundesland = "K\u00e4rnten")
  )
  expect_span(cases, 277, "2020-02-26", "2020-11-28", 14712)
  cases <- quiet_read(
    data_file("..", "inputs", "brazil.csv"), count = "casosNovos",
    by = "estado"
  )
  expect_span(
    subset(cases, group == "SP"), 96, "2020-01-30", "2020-05-04", 32187
  )
})

test_that("MMWR and ISO weeks are read from the CDC's and the RKI's files", {
  cases <- quiet_read(
    data_file("..", "inputs", "cdc-ilinet.csv"), count = "ILITOTAL"
  )
  expect_span(cases, 1168, "1997-09-28", "2020-02-09", 12080531)
  where <- c(Region = "Deutschland", Altersgruppe = "00+")
  cases <- quiet_read(
    data_file("..", "inputs", "rki-influenza.tsv"), where = where
  )
  expect_span(cases, 338, "2019-12-30", "2026-06-15", 1368191)
  expect_equal(
    quiet_read(data_file("..", "inputs", "rki-influenza.tsv")), cases
  )
})

test_that("the ECDC's file keeps its accents and Namibia's code", {
  cases <- quiet_read(
    data_file("..", "inputs", "ecdc.csv"), by = "countriesAndTerritories"
  )
  spain <- cases[cases$group == "Spain", ]
  expect_span(spain, 174, "2019-12-31", "2020-06-21", 246272)
  expect_true("Cura\u00e7ao" %in% cases$group)
  namibia <- quiet_read(
    data_file("..", "inputs", "ecdc.csv"), where = c(geoId = "NA")
  )
  expect_identical(c(nrow(namibia), sum(namibia$count)), c(100, 55))
})

test_that("cumulative files are read", {
  skip_on_cran()
  cases <- quiet_read(
    data_file("..", "inputs", "korea.csv"), type = "cumulative"
  )
  expect_span(cases, 1323, "2020-01-21", "2023-09-04", 34436586)
  cases <- quiet_read(
    data_file("..", "inputs", "ebola.csv"), count = "Cases_SierraLeone",
    type = "cumulative"
  )
  expect_span(cases, 87, "2014-03-27", "2015-01-05", 10030)
  skip_if_not_installed("readxl")
  cases <- quiet_read(
    data_file("..", "inputs", "rki-covid.xlsx"),
    count = "Anzahl COVID-19-F\u00e4lle", type = "cumulative"
  )
  expect_span(cases, 289, "2020-02-25", "2020-12-09", 1218524)
})

test_that("a window of Johns Hopkins's wide file has the right new cases", {
  skip_on_cran()
  cases <- suppressMessages(read_cases(
    data_file("jhu-confirmed-global.csv"), by = "Country/Region",
    type = "cumulative", from = "2022-01-17", to = "2022-06-26"
  ))
  expect_identical(sum(observe_cases(cases)[["Korea, South"]]$y), 17633416)
})

test_that("repairs keep every US county's total", {
  skip_on_cran()
  file <- data_file("jhu-confirmed-us-counties.csv")
  cases <- suppressMessages(read_cases(file, by = "UID", type = "cumulative"))
  counties <- data.table::fread(file = file, data.table = FALSE)
  observed <- observe_cases(cases)[as.character(counties$UID)]
  totals <- vapply(observed, function(county) sum(county$y), numeric(1))
  expect_equal(unname(totals), counties[[ncol(counties)]])
})
