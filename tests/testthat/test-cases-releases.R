# A growing line list, with its onset and report dates as text.
written_list <- function() {
  testthat::skip_if_not_installed("withr")
  list <- withr::with_seed(1, delayed_cases(20 * exp(0.03 * 1:40)))
  data.frame(onset_date = format(list$onset), report_date = format(list$report))
}

# What the reading settled, without the shares that follow from it.
as_read <- function(cases) {
  list(cases$time, cases$count, attr(cases, "versions"))
}

test_that("a line list's report dates are used without being named", {
  list <- written_list()
  named <- quiet_cases(list, "onset_date", as_of = "report_date")
  expect_equal(named$count, as.vector(table(list$onset_date)))
  expect_match(said(cases <- as_cases(list, "onset_date")), "report dates")
  expect_equal(cases, named)
  expect_equal(quiet_cases(list), named)
  dates <- lapply(list, as.Date)
  serials <- data.frame(lapply(dates, function(x) as.double(x) + 25569))
  expect_equal(quiet_cases(serials), named)
  coded <- data.frame(lapply(dates, format, "%j|%Y"))
  expect_equal(
    quiet_cases(coded, "onset_date", as_of = "report_date",
                date_format = "%j|%Y"),
    named
  )
  plain <- quiet_cases(list, "onset_date", sum_over = "report_date")
  expect_null(attr(plain, "versions"))
})

test_that("a second date or a delay that is not used is named", {
  list <- written_list()
  expect_match(said(as_cases(list, "report_date")), "Not using \"onset_date\"")
  for (name in c("released_date", "date_of_death_report", "seen")) {
    names(list)[2] <- name
    expect_match(said(cases <- as_cases(list, "onset_date")), name)
    expect_null(attr(cases, "versions"))
  }
  list <- data.frame(list[1], delay_to_admission = seq_len(nrow(list)) %% 5)
  expect_match(said(as_cases(list)), "Not using \"delay_to_admission\"")
  names(list) <- c("report_date", "delay")
  expect_match(said(as_cases(list)), "Not using \"delay\"")
  counts <- data.frame(date = days_from("2023-01-02", 3), n = 3:1)
  counts$report_date <- counts$date + 2
  expect_match(said(as_cases(counts)), "Not using \"report_date\"")
})

test_that("a column of delays says what report dates would", {
  list <- written_list()
  expected <- as_read(quiet_cases(list))
  list$delay <- as.double(as.Date(list$report_date) - as.Date(list$onset_date))
  expect_equal(as_read(quiet_cases(list[-2])), expected)
  counts <- stats::aggregate(n ~ onset_date + delay, cbind(list, n = 1), sum)
  expect_equal(as_read(quiet_cases(counts)), expected)
  names(counts)[2] <- "k"
  expect_equal(as_read(quiet_cases(counts, count = "n", as_of = "k")), expected)
})

test_that("one report date that is blank or mistyped changes nothing else", {
  list <- written_list()
  delay <- as.Date(list$report_date) - as.Date(list$onset_date)
  row <- which(delay == stats::median(delay))[200]
  expected <- quiet_cases(list)
  for (text in c("", "2024-01-20", "2023-03-01", "2022-01-20", "2023-02-31")) {
    list$report_date[row] <- text
    expect_warning(
      cases <- quiet_cases(list), paste("Row", row),
      class = "sirpars_warning_release"
    )
    expect_equal(cases, expected)
    counts <- stats::aggregate(n ~ ., cbind(list, n = 1), sum)
    expect_warning(cases <- quiet_cases(counts), "usual delay")
    expect_equal(as_read(cases), as_read(expected))
  }
  expect_error(
    quiet_cases(written_list(), "report_date", as_of = "onset_date"),
    class = "sirpars_error_time"
  )
})

test_that("an onset after the last report does not move the present", {
  list <- written_list()
  expected <- quiet_cases(replace(list, cbind(200, 1), ""))
  list$onset_date[200] <- "2024-01-10"
  expect_warning(cases <- quiet_cases(list), "Row 200")
  expect_equal(cases, expected)
  list$report_date[200] <- ""
  expect_match(said(as_cases(list)), "Left out 1 row with no time")
})

test_that("a version with no date is left out", {
  table <- utils::read.csv(case_fixture("snapshots.csv"))
  extra <- rbind(table, replace(table[1, ], "report_date", ""))
  expect_warning(cases <- quiet_cases(extra), class = "sirpars_warning_release")
  expect_equal(cases, quiet_cases(table))
})

test_that("the last reports of a dying outbreak are not taken for slips", {
  onset <- as.Date("2023-01-02") + c(rep(0:20, 5), 24, 31, 45, 70)
  expect_no_warning(quiet_cases(data.frame(onset, report = onset + 4)))
})

test_that("cases with no onset yet are kept with their report dates", {
  list <- cbind(written_list(), place = "a")
  list$place[c(TRUE, FALSE)] <- "b"
  blank <- c(5, 6, 300, nrow(list) - 0:3)
  list$onset_date[blank] <- c("Unknown", rep("", 6))
  undated <- function(cases) attr(cases, "versions")$undated
  expect_no_warning(cases <- quiet_cases(list, by = "place"))
  expect_equal(sum(cases$count), nrow(list) - 7)
  with(undated(cases), expect_equal(
    sort(rep(paste(group, .Date(as_of)), count)),
    sort(paste(list$place, list$report_date)[blank])
  ))
  expect_output(print(cases), "7 cases with no time")
  expect_equal(sum(undated(as_cases(cases, as_of = "2023-02-01"))$count), 3)
  expect_equal(
    undated(split_by_group(cases)$a),
    undated(quiet_cases(list, where = c(place = "a")))
  )
  parts <- unname(split(cases, list(cases$time > "2023-01-20", cases$group)))
  expect_equal(undated(do.call(rbind, parts)), undated(cases))
  counts <- stats::aggregate(n ~ ., cbind(list, n = 1), sum)
  counts$onset_date[counts$onset_date == "Unknown"] <- ""
  expect_equal(undated(quiet_cases(counts, by = "place")), undated(cases))
})

test_that("a wide triangle is read however its columns are named", {
  weeks <- days_from("2024-01-01", 4, 7)
  added <- rbind(c(60, 25, 10), c(66, 28, -1), c(73, 30, NA), c(80, NA, NA))
  read <- function(names, cells = added) {
    quiet_cases(named_table(c("date", names), weeks, cells), type = "incidence")
  }
  cases <- read(sprintf("value_%dw", 0:2))
  expect_series(cases, weeks, c(95, 93, 103, 80))
  expect_equal(covered_days(cases), rep(7, 4))
  expect_equal(as_cases(cases, as_of = "2024-01-14")$count, c(85, 66))
  headers <- list(
    0:2, paste0("X", 0:2), paste0("d", 0:2), paste("Delay", 0:2),
    paste0("lag_", 7 * 0:2), c("0 weeks", "1 weeks", ">1 weeks")
  )
  for (names in headers) expect_equal(read(names), cases, info = names[1])
  expect_equal(read(rev(headers[[4]]), added[, 3:1]), cases)
  expect_equal(read(headers[[4]], replace(added, is.na(added), 0)), cases)
  added[2, 3] <- 1
  expect_equal(read(0:2, t(apply(added, 1, cumsum)))$count, c(95, 95, 103, 80))
  added[2, ] <- NA
  expect_equal(read(headers[[4]])$count, c(95, NA, 103, 80))
  expect_match(
    said(read_noisily(c("date,d0,d1", "2024-01-01,,2", "2024-01-02,1,"))),
    "1 blank cell"
  )
  ages <- named_table(c("date", paste0("age_", 0:2)), weeks, 1, 2, 3)
  expect_error(as_cases(ages), class = "sirpars_error_column")
})

test_that("weeks and months that date reports stand for the whole period", {
  onset <- as.Date("2024-01-01") + 7 * c(0, 0, 1, 1, 2)
  list <- data.frame(onset_week = onset, report_week = onset + c(0, 7, 0, 7, 0))
  expect_equal(covered_days(quiet_cases(list)), rep(7, 3))
  labels <- data.frame(lapply(list, format, "%G-W%V"))
  expect_equal(quiet_cases(labels), quiet_cases(list))
  months <- c("month,d0,d1", "2024-01,5,2", "2024-02,8,")
  expect_equal(
    attr(read_text(months), "versions")$releases,
    as.double(as.Date(c("2024-01-31", "2024-02-29")))
  )
})

test_that("the RESPINOW hub's triangles are read as published", {
  skip_on_cran()
  for (name in c("are", "influenza")) {
    file <- data_file("..", "hubs", sprintf("respinow-%s-triangle.csv", name))
    table <- utils::read.csv(file)
    cases <- quiet_read(file, by = c("location", "age_group"))
    expect_equal(quiet_cases(table, by = c("location", "age_group")), cases)
    table <- table[!is.na(table$value_0w) & table$location == "DE" &
                     table$age_group == "00+", ]
    total <- unname(rowSums(table[-(1:5)], na.rm = TRUE))
    expect_series(cases[cases$group == "DE / 00+", ], as.Date(table$date) - 6,
                  total)
    expect_equal(quiet_read(file)$count, total)
  }
})
