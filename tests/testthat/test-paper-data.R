jhu_totals <- function(file, country, dates) {
  table <- utils::read.csv(file, check.names = FALSE)
  totals <- colSums(table[table[[2]] == country, -(1:4)])
  unname(totals[match(dates, as.Date(names(totals), "%m/%d/%y"))])
}

test_that("the shipped series have dates, counts and their papers' lengths", {
  rows <- c(
    bombay = 31, south_korea = 161, usa = 91, indonesia = 91, philippines = 91,
    school = 14, norway = 12 * 90
  )
  for (name in names(rows)) {
    series <- paper_data(name)
    expect_identical(class(series), "data.frame")
    expect_identical(names(series)[1:2], c("time", "count"))
    expect_s3_class(series$time, "Date")
    expect_equal(nrow(series), rows[[name]])
    expect_false(anyNA(series))
  }
  expect_equal(sum(paper_data("bombay")$count), 9043)
  expect_length(unique(paper_data("ten_countries")$group), 10)
  expect_equal(rowSums(paper_data("usa")[c("S", "I", "R")]), rep(1, 91))
})

test_that("the extracts agree with Johns Hopkins University's own tables", {
  kinds <- c("confirmed", "recovered", "deaths")
  files <- data_file(paste0("jhu-", kinds, "-global.csv"))
  korea <- paper_data("south_korea")
  total <- function(lag) {
    jhu_totals(files[1], "Korea, South", korea$time - lag)
  }
  expect_equal(korea$count, total(0) - total(1))
  expect_equal(korea$smoothed, (total(0) - total(7)) / 7)

  france <- subset(paper_data("ten_countries"), group == "France")
  expect_equal(france$count, jhu_totals(files[1], "France", france$time))

  active <- paper_data("philippines")
  totals <- lapply(files, jhu_totals, "Philippines", active$time)
  expect_equal(active$count, totals[[1]] - totals[[2]] - totals[[3]])
})

test_that("Harris's series are read from the user's folder", {
  data_file()
  for (name in c("new_york", "los_angeles")) {
    series <- paper_data(name)
    expect_equal(range(series$time), as.Date(c("2021-12-01", "2022-03-15")))
    expect_equal(sum(!is.na(series$smoothed)), 99)
    expect_equal(series$smoothed[4], mean(series$count[1:7]))
  }
  expect_equal(sum(paper_data("wisconsin")$count), 2126)
  variants <- paper_data("new_york_variants")
  expect_equal(c(rowsum(variants$share, format(variants$time))), rep(1, 20))
  new_year <- variants[variants$time == as.Date("2022-01-02"), ]
  expect_gt(new_year$share[new_year$group == "BA.1"], 0.98)
})

test_that("an unknown name is refused with the list of names", {
  expect_error(paper_data("mars"), "bombay", class = "sirpars_error_argument")
  expect_error(paper_data(), "bombay", class = "sirpars_error_argument")
})

test_that("an absent or wrong file in the user's folder is named", {
  skip_if_not_installed("withr")
  folder <- withr::local_tempdir()
  withr::local_envvar(SIRPARS_DATA_DIR = folder)
  expect_fault <- function(words) {
    expect_error(paper_data("new_york"), words, class = "sirpars_error_file")
  }
  expect_fault("exist")
  path <- file.path(folder, "nyc-cases-by-day.csv")
  file.create(path)
  expect_fault("date_of_interest")
  writeLines(c("date_of_interest,CASE_COUNT", "12/01/2021,5"), path)
  expect_fault("2021-12-02")
})

test_that("a table of prevalence is fitted as such, until it is edited", {
  school <- paper_data("school")
  type_of <- function(...) attr(quiet_fit(...)$data, "type")
  expect_message(fit_sir(school), class = "sirpars_message_type")
  expect_equal(type_of(school), "prevalence")
  expect_equal(type_of(school, "incidence"), "incidence")
  school$count <- pmax(diff(c(0, school$count)), 0)
  expect_equal(type_of(school), "incidence")
})
