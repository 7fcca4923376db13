march <- days_from("2020-03-01", 3)

test_that("plain columns are guessed and named, and others listed", {
  table <- data.frame(Date = march, id = 7:9, Cases = 3:1, Deaths = 0)
  expect_message(as_cases(table), "Date.*Cases")
  expect_silent(as_cases(table, " date", "CASES"))
  table$new_cases <- 1
  error <- expect_error(as_cases(table), class = "sirpars_error_column")
  expect_identical(error$candidates, c("Cases", "Deaths", "new_cases"))
  expect_error(as_cases(table, count = "fall"), "Deaths")
  expect_error(
    as_cases(data.frame(onset = march, report = march + 1, n = 1)),
    "onset.*report"
  )
})

test_that("braces in names and labels are not evaluated", {
  lines <- c(
    "d{stop(1)},c{stop(2)},g{stop(3)}", "2020-03-01,1,{stop(4)}",
    "2020-03-01,2,{"
  )
  messages <- capture_messages(read_noisily(lines))
  expect_match(messages, "{stop(", fixed = TRUE)
  expect_error(
    read_text(lines, where = list("g{stop(3)}" = "{stop(5)}")), "{stop(4)}",
    fixed = TRUE, class = "sirpars_error_no_rows"
  )
  expect_output(print(read_text(lines)), "c{stop(2)}", fixed = TRUE)
})

test_that("labels stay text, and rows are selected by them", {
  lines <- c("day,code,sex,n", "1,NA,f,1", "1,01,f,2", "1,01,m,4", "1,,m,8")
  expect_identical(
    read_text(lines, by = "code")$group, c("(blank)", "01", "NA")
  )
  expect_identical(read_text(lines, where = c(code = "NA"))$count, 1)
  expect_identical(read_text(lines, where = c(code = "01", SEX = "M"))$count, 4)
  expect_identical(read_text(lines, by = c("code", "sex"))$group[2], "01 / f")
  table <- data.frame(time = 1, count = 1, id = 1e5)
  expect_identical(as_cases(table, by = "id")$group, "100000")
})

test_that("a wide table has a column for each date", {
  lines <- c(
    "Cases by place", "Province,Country,Lat,2/28/20,2/29/20,3/1/20,Total",
    "North,A,1.5,1,2,3,6", "South,A,2.5,10,,30,40", ",B,9,4,5,6,15", "",
    "Source: a ministry"
  )
  cases <- read_text(lines, by = "Country")
  expect_series(cases, rep(days_from("2020-02-28", 3), 2), c(11, NA, 33, 4:6))
  mangled <- utils::read.csv(text = lines[2:5])
  expect_equal(quiet_cases(mangled, by = "Country"), cases)
  serials <- read_text(c("place,43891,43892,43893,43894", "A,5,1,7,2"))
  expect_series(serials, days_from("2020-03-01", 4), c(5, 1, 7, 2))
  expect_error(read_text(sub("2/29", "2/30", lines)), "2/30/20")
  long <- read_text(c("day,a,b,c", "1,2,3,4", "2,9,9,9"), count = "a")
  expect_series(long, 1:2, c(2, 9))
})

test_that("a line list is counted, with zero on days that have no case", {
  list <- data.frame(
    id = 1:4, onset = march[c(3, 1, 1, 1)], age = c(3, 9, 9, 4)
  )
  expect_message(as_cases(list), "one case")
  expect_series(quiet_cases(list), march, c(3, 0, 1))
  expect_warning(
    cases <- quiet_cases(list[c(1:4, 4), ]),
    class = "sirpars_warning_duplicates"
  )
  expect_identical(cases$count, c(3, 0, 1))
  stamped <- data.frame(onset = as.POSIXct(format(list$onset), "UTC") + 1:4)
  expect_series(quiet_cases(stamped), march, c(3, 0, 1))
  list$weight <- c(70, 61, 80, 55)
  expect_error(quiet_cases(list), "line_list")
  list$onset[2] <- NA
  expect_warning(
    cases <- quiet_cases(list, line_list = TRUE),
    class = "sirpars_warning_undated"
  )
  expect_identical(cases$count, c(2, 0, 1))
})

test_that("rows that split a date are summed, with a message", {
  table <- data.frame(
    time = march, age = rep(1:2, each = 3), count = c(1:3, 1:3)
  )
  expect_message(as_cases(table), "age", class = "sirpars_message_summed")
  expect_series(quiet_cases(table), march, c(2, 4, 6))
  expect_equal(quiet_cases(table[-6, ], type = "cumulative")$count, c(2, 4, NA))
  table$age <- rep(c("cases", "deaths"), each = 3)
  expect_error(as_cases(table), class = "sirpars_error_ambiguous")
})

test_that("a total is not added to its own parts", {
  table <- data.frame(
    time = march, place = rep(c("East", "West", "Nation"), each = 3),
    count = c(100, 200, 300, 10, 20, 30, 110, 220, 330)
  )
  expect_message(as_cases(table), "Nation", class = "sirpars_message_total")
  expect_series(quiet_cases(table), march, c(110, 220, 330))
  table$count[7:9] <- c(111, 222, 333)
  expect_warning(quiet_cases(table), class = "sirpars_warning_total")
  table$place[7:9] <- "All"
  expect_series(quiet_cases(table), march, c(111, 222, 333))
})

test_that("repeated rows draw a warning", {
  table <- data.frame(time = march[c(1, 2, 2, 3)], count = c(1, 5, 5, 9))
  expect_warning(cases <- as_cases(table), "exact duplicate")
  expect_series(cases, march, c(1, 5, 9))
  expect_equal(quiet_cases(cbind(table, id = 1:4))$count, c(1, 10, 9))
  table$count[3] <- 6
  expect_warning(cases <- as_cases(table), "summed")
  expect_series(cases, march, c(1, 11, 9))
  expect_warning(cases <- as_cases(table, type = "cumulative"), "largest")
  expect_series(cases, march, c(1, 6, 9))
})

test_that("a total beside two of its breakdowns is counted once", {
  file <- case_fixture("total-and-two-splits.csv")
  table <- utils::read.csv(file)
  total <- table$value[table$location == "XX" & table$age_group == "00+"]
  weeks <- days_from("2024-01-01", 12, 7)
  expect_identical(sum(total), 5755L)
  expect_series(quiet_read(file, type = "incidence"), weeks, total)
  # The sums show it, where no label does.
  table$location <- sub("XX-", "", table$location)
  table$age_group <- sub("00+", "any", table$age_group, fixed = TRUE)
  expect_series(quiet_cases(table, type = "incidence"), weeks, total)
  expect_series(quiet_cases(rev(table), type = "incidence"), weeks, total)
})

test_that("the numbers of weeks show which dates end them", {
  first <- function(date, week, name = "week") {
    table <- named_table(c("date", name, "n"), as.Date(date) + 7 * 0:2, week, 9)
    format(quiet_cases(table)$time[1])
  }
  expect_identical(first("2024-01-07", 1:3), "2024-01-01")
  expect_identical(first("2024-01-07", 2:4), "2024-01-07")
  expect_identical(first("2024-01-06", paste0("2024-W0", 1:3)), "2023-12-31")
  expect_identical(first("2026-01-04", 1:3), "2026-01-04")
  expect_identical(first("2026-01-04", 1:3, "iso_week"), "2025-12-29")
})

test_that("the Saturdays of a hub's target file end their weeks", {
  table <- data.frame(
    date = days_from("2024-01-06", 3, 7), location = "01", value = 3:1
  )
  expect_equal(quiet_cases(table)$time, table$date - 6)
  expect_equal(quiet_cases(table, dated_by = "start")$time, table$date)
})
