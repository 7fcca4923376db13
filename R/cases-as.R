#' Validate case data
#'
#' `as_cases()` checks case data once and returns them in the form that every
#' other function takes. [read_cases()] does the same for a file. Both say what
#' they guessed or left out, and stop where two readings are possible.
#'
#' @section Shapes:
#' * **Long**: a row for each report, in any order.
#' * **Wide**: a column for each date, week, month, quarter or year, and a row
#'   for each place. Leave `time` and `count` out.
#' * **Grid**: part of the time in the rows and the rest in the header, such as
#'   year by month, week by year or season by week.
#' * **Line list**: a row for each case. A period with no row has no cases.
#' * **Triangle**: a row for each time, and a column for each delay in
#'   reporting, named as in `d0`, `delay 1` or `value_2w`. Leave `count` out.
#' * **Compartments**: beside `S` and `R`, the column `I` is prevalence.
#'
#' Rows that split a time by age or place are summed, unless `by` or `where`
#' keeps them apart. A sum with a missing part is missing. If some rows are the
#' total of the others, only they are used. A total is known by its sums or by
#' its label, such as `All`, `00+`, or `DE` beside `DE-BY`.
#'
#' Exact duplicates are dropped with a warning. Blank rows, notes and totals are
#' left out, and so, with a warning, are cases with neither a time nor a report
#' date. A dash is zero if its row adds up to a column of totals without it, and
#' otherwise missing.
#'
#' A column or header that looks like a time is never ignored: it is used, or an
#' error names it. Rows are taken as successive periods only if nothing looks
#' like a time. Rows that share a time and differ only in a second time are
#' added up only if `sum_over` names that column.
#'
#' @section Report dates and delays:
#' These show how far the newest counts fall short, which fits, forecasts and
#' [nowcast_cases()] allow for. A column named like `report_date` or `delay` is
#' used without being asked for, unless it is in `sum_over`. A message names any
#' other date or delay in a line list; give it as `as_of` to use it.
#'
#' * Delays count days, or the weeks or months of weekly or monthly times,
#'   unless their column's name gives a unit.
#' * A triangle's cells are what each report added, or the totals so far if they
#'   build up. Blanks and zeros after the newest report are still to come. Cases
#'   at a delay of -1 are added to those at 0.
#' * A case with a report date and no onset is counted through its report date.
#'   It is not in the column `count`.
#' * A report date that is blank, before its onset or far after all the others
#'   draws a warning, and its case is given the median delay.
#'
#' @section Time:
#' | Kind | Examples |
#' |---|---|
#' | Days | `2020-01-21`, `21/01/20`, `Jan 21, 2020`, `20200121`, `2020-021`, |
#' | | `2020-W04-2`; Excel serials, Unix times, day numbers |
#' | Times of day | `2020-01-21 06:00`, `20200121T0600`, a column of hours |
#' | Weeks | `2020-W04`, `202004`, `KW 4/2020`, `Week 4` |
#' | Ranges | `2020-01-20/2020-01-26`, `20/01/2020 - 26/01/2020` |
#' | Months | `2020-01`, `Jan 2020`, `Jan-20`, `January` |
#' | Quarters, years | `2020-Q1`, `Q1 2020`, `2020` in a column of years |
#' | Several columns | Year or season (`2019/20`) with week or month; |
#' | | year, month and day; year and quarter; first day and last day |
#'
#' Months and the names of columns may be in English, Dutch, French, German,
#' Italian, Portuguese or Spanish, and the labels of a grid's rows and columns
#' in Chinese, Japanese or Korean too. Two-digit years run from 1969 to 2068.
#' One format must fit the whole column. Weeks or months with no year become
#' days from the start of the first year.
#'
#' Weeks are ISO's, from Monday, unless the years that have a week 53 or the
#' column's name show them to be MMWR's, from Sunday. A message says which. If
#' the year beside a week is the calendar's, so that 1 January is week 52 or 53
#' of the wrong year, the two pieces of that week are joined.
#'
#' Times of day are kept, as fractions of a `Date`, if there are on average 1.5
#' or more reports a day. Otherwise the date is taken as written.
#'
#' | Times | What a count covers |
#' |---|---|
#' | None (a vector) | The first covers time 0 to `period`, and so on. |
#' | Regular dates | `period` days, of which the date is the first. |
#' | Regular numbers | The `period` days that end at the time. |
#' | Months, quarters, years | That period, dated by its first day. |
#' | Uneven | The time since the previous row. The first is like the second. |
#' | Uneven samples | The day of the sample. The days between are missing. |
#'
#' Times are regular when more than half of the gaps are one step and the rest
#' are whole steps. A row absent from a regular series is missing, as `NA` is,
#' unless `absent = "zero"`. Values at uneven times are samples if their column
#' is named like a concentration, or if they are not whole numbers and do not
#' grow with the gaps. Prevalence is the number ill at the time itself.
#'
#' See [reporting_faults] for cumulative counts, corrections and catch-up
#' reports, and [unfinished_reports] for short periods, `complete` and `as_of`.
#'
#' @section Limits:
#' The times may span 100,000 days, the result may have 50 million rows, and a
#' file may hold 1 GB once decompressed. Below these, time and memory grow in
#' proportion to the data. These figures are from `inst/bench/reading.R`, on one
#' core of a shared x86-64 server:
#'
#' | Data | Time | Memory | Ten times the rows |
#' |---|--:|--:|--:|
#' | A data frame of 100 dates and cases | 0.3 ms | | |
#' | A file of 3,340 counties by 311 days | 0.8 s | 140 MB | 4.5 s, 1,070 MB |
#' | A line list of 100,000 cases, in a file | 0.6 s | 90 MB | 4.6 s, 280 MB |
#'
#' @param x A numeric vector; a data frame, tibble or data.table; a `ts`; an
#'   object of the packages incidence or incidence2; a vector of dates, one for
#'   each case; or a cases object. The series of a multiple `ts` or a grouped
#'   incidence object are kept apart by `by = "group"`.
#' @param time String: the column of times. It may be several columns, such as
#'   `c("year", "week")`. Letter case, spaces and punctuation in names are
#'   ignored. `NULL` guesses, if only one column fits.
#' @param count String: the column of counts; or `NULL` to guess.
#' @param by Character vector: the columns that divide the data into groups.
#'   Labels from several columns are joined by `" / "`.
#' @param type String: `"incidence"` (new cases), `"cumulative"` (their running
#'   total), `"prevalence"` (the number ill) or `"removals"` (new recoveries or
#'   deaths). `NULL` means incidence, unless `x` has a type already or both the
#'   column's name and its values are those of a running total. Values that only
#'   look cumulative draw a warning.
#' @param ... Must be empty.
#' @param where Named list: the values to keep in some columns, such as
#'   `list(state = "SP", age = c("0-14", "15-59"))`.
#' @param from,to The first and last time to keep: dates, strings such as
#'   `"2020-03-01"`, or numbers if the times are numbers.
#' @param period What a count covers: a number of days, or `"day"`, `"week"`,
#'   `"month"`, `"quarter"` or `"year"`. `NULL` takes it from the times, and
#'   `"uneven"` makes each count cover the time since the previous row. Give 1
#'   for samples of single days. A line list is counted in these periods: from
#'   its first case for a number, from Mondays for `"week"`, and from Sundays
#'   for `"mmwr_week"`.
#' @param date_format String that settles how times are read: `"dmy"`, `"mdy"`,
#'   `"ymd"`, `"iso_week"`, `"mmwr_week"`, `"month"`, `"excel"`, `"number"`, or
#'   a format for [strptime()].
#' @param decimal String: the decimal mark of counts written as text, `"."` or
#'   `","`. The other mark then divides thousands.
#' @param line_list Logical: is each row one case? `NULL` assumes so if times
#'   repeat and no column looks like a count.
#' @param dated_by String: is a date the `"start"` or the `"end"` of its period?
#'   `NULL` means the start, except for a column named like "week ending", the
#'   last days of months, dates that end the weeks numbered beside them, and
#'   Saturdays that come with `as_of` or with a hub's `location` and `value`.
#' @param absent String: is a period with no row `"missing"`, as by default, or
#'   `"zero"`?
#' @param sum_over Character vector: columns whose rows are to be added even
#'   though they look like times, or like different measures.
#' @param imported The cases that were infected elsewhere, and are not in
#'   `count`: a column's name, or a numeric vector with a value for each row.
#'   They are running totals if the counts are. In a line list, `TRUE` marks an
#'   imported case.
#' @param complete Numeric vector: the share reported so far in each of the last
#'   reports, such as `c(0.9, 0.5)` if the last is half in. With groups it holds
#'   for each, or is a list named by group. It may be a column's name.
#' @param as_of String: the column of report dates, or of delays in reporting.
#'   Or one date, to get the cases as they stood at the end of that day.
#' @param tests The number tested in each report's period: a column's name, or a
#'   numeric vector with a value for each row, and `NA` where it is unknown.
#'   They are running totals if the counts are, and never fewer than the cases.
#' @param holidays Dates, or strings such as `"2024-12-25"`, on which reporting
#'   may be low and made up later. They hold for every group, and may lie after
#'   the data, for forecasts.
#' @return A data frame of class `sir_cases`, sorted by group and time, with
#'   columns `time` (a `Date`, or a number of days), `count` (as reported) and,
#'   if `by` is given, `group` (character). Where they apply, it also has
#'   `imported`, `tests`, `complete`, `complete_sd` and `days` (those that each
#'   report covers, if some period is short). Its attributes `type` and
#'   `holidays`, its period and any versions survive when rows are selected with
#'   `[`, [subset()] or [head()], and when cases of one type and period are
#'   joined with [rbind()].
#' @seealso [autoplot.sir_cases()] to see what was understood.
#' @examples
#' as_cases(c(2, 9, 31, 58, 40, 17, 6), period = 7)
#'
#' reports <- data.frame(
#'   Date = rep(c("12/03/2020", "13/03/2020", "14/03/2020"), each = 2),
#'   Age = c("child", "adult"),
#'   Cases = c(1, 4, 2, 9, 2, 15)
#' )
#' as_cases(reports)
#' as_cases(reports, by = "Age", from = "2020-03-13")
#'
#' as_cases(data.frame(Year = 2019:2020, Q1 = 4:5, Q2 = 30, Q3 = 9, Q4 = 1))
#'
#' # A reporting triangle, with the cases added after 0, 1 and 2 weeks.
#' as_cases(data.frame(
#'   date = as.Date("2024-01-01") + 7 * 0:3,
#'   d0 = c(60, 66, 58, 71), d1 = c(25, 28, 22, NA), d2 = c(10, 11, NA, NA)
#' ))
#'
#' as_cases(
#'   data.frame(date = as.Date("2024-12-23") + 0:3, cases = c(41, 30, 8, 19)),
#'   tests = c(520, 400, 90, 210), holidays = c("2024-12-25", "2024-12-26")
#' )
#' @export
as_cases <- function(x, time = NULL, count = NULL, by = NULL, type = NULL, ...,
                     where = NULL, from = NULL, to = NULL, period = NULL,
                     date_format = NULL, decimal = NULL, line_list = NULL,
                     dated_by = NULL, absent = NULL, sum_over = NULL,
                     imported = NULL, complete = NULL, as_of = NULL,
                     tests = NULL, holidays = NULL) {
  check_no_dots(...)
  request <- check_request(list(
    time = time, count = count, by = by, type = type, where = where,
    period = period, date_format = date_format, decimal = decimal,
    line_list = line_list, dated_by = dated_by, absent = absent,
    sum_over = sum_over
  ))
  extras <- list(imported = imported, tests = tests, complete = complete)
  extras <- extras[!vapply(extras, is.null, NA)]
  if (length(extras) == 0 && is.null(as_of)) {
    cases <- build_cases(x, request, to)
  } else {
    cases <- build_with_extras(x, request, to, extras, as_of)
  }
  if (!is.null(dated_by)) check_dated_by(cases, dated_by)
  if (!is.null(from) || !is.null(to)) cases <- cut_window(cases, from, to)
  if (!is.null(tests)) check_tests(cases)
  if (is.null(holidays)) cases else set_holidays(cases, holidays)
}

#' Warn if the reports could not be dated as the user asked
#' @param cases A cases object.
#' @inheritParams as_cases
#' @noRd
check_dated_by <- function(cases, dated_by) {
  by_end <- !inherits(cases$time, "Date") || attr(cases, "spacing") == "uneven"
  if (attr(cases, "type") == "prevalence") {
    warn_no_effect("dated_by", "on prevalence, which has no period")
  } else if (by_end && dated_by == "start") {
    sir_warn("argument", c(
      "{.arg dated_by} has no effect: day numbers and uneven times always end
       their periods.",
      i = "Give regular dates, or a column of first days and one of last days."
    ))
  }
}

#' Make a cases object by the shortest route that suits the input
#' @inheritParams as_cases
#' @inheritParams check_request
#' @noRd
build_cases <- function(x, request, to) {
  if (is_plain_series(x)) {
    return(vector_cases(x, request))
  }
  if (all(names(request) == "type") && is_ready_cases(x)) {
    if (!is.null(request$type)) attr(x, "type") <- request$type
    return(x)
  }
  roles <- tidy_roles(x, request)
  if (!is.null(roles)) {
    return(tidy_cases(x, roles, request))
  }
  restated <- restate(x, request)
  cases <- table_cases(restated$table, c(restated$request, list(to = to)))
  if (inherits(x, "sir_cases")) inherit_from(cases, x) else cases
}

#' Make a cases object with extra columns or versions
#' @inheritParams build_cases
#' @param extras List: those of `imported`, `tests` and `complete` that were
#'   given.
#' @noRd
build_with_extras <- function(x, request, to, extras, as_of) {
  if (!is.null(extras$complete)) check_complete(extras$complete)
  for (name in intersect(side_counts, names(extras))) {
    if (is_along_rows(extras[[name]], x)) {
      x[[sprintf("(%s)", name)]] <- extras[[name]]
      extras[[name]] <- sprintf("(%s)", name)
    }
  }
  named <- vapply(extras, is.character, NA)
  # A cases object has read its own extra columns already.
  read <- named & names(extras) %in% extra_names(x) &
    vapply(names(extras), function(name) identical(extras[[name]], name), NA)
  if (any(named & !read)) request$extras <- extras[named & !read]
  dated <- is_one_time(as_of, x)
  if (!dated) request$as_of <- as_of
  cases <- withCallingHandlers(
    build_cases(x, request, to),
    sirpars_message_versions = function(message) {
      # It would describe shares that are about to be replaced.
      if (dated || !is.null(extras$complete)) invokeRestart("muffleMessage")
    }
  )
  values <- extras[!named]
  cases <- set_side_counts(cases, values)
  if (dated) cases <- roll_back(cases, as_of)
  if (is.null(values$complete)) cases else set_complete(cases, values$complete)
}

#' Does a vector have a value for each row of a table that is yet to be read?
#' @param values,x Any objects.
#' @noRd
is_along_rows <- function(values, x) {
  is.data.frame(x) && !is_ready_cases(x) && length(values) == nrow(x) &&
    (is.numeric(values) || is.logical(values))
}

#' Check the arguments that do not depend on the data, and drop the `NULL`s
#' @param request List: the arguments of `as_cases()`.
#' @noRd
check_request <- function(request) {
  request <- request[!vapply(request, is.null, NA)]
  for (name in names(request)) {
    value <- request[[name]]
    switch(name,
      type = check_choice(value, case_types, name),
      period = stated_days(value),
      dated_by = check_choice(value, c("start", "end"), name),
      absent = check_choice(value, c("missing", "zero"), name),
      date_format = check_date_format(value),
      decimal = check_choice(value, c(".", ","), name),
      line_list = check_flag(value, name)
    )
  }
  if (isTRUE(request$line_list) && !is.null(request$count)) {
    sir_abort("argument", "Give {.arg count} or {.arg line_list}, not both.")
  }
  request
}

#' Is this a vector of counts with no times of its own?
#' @param x Any object.
#' @noRd
is_plain_series <- function(x) {
  is.numeric(x) && NCOL(x) == 1 && !inherits(x, "ts") &&
    !(is.object(x) && is_calendar_class(x)) && !is_named_by_date(x)
}

#' Make a cases object from a vector of counts
#' @param x Numeric vector.
#' @inheritParams check_request
#' @noRd
vector_cases <- function(x, request) {
  given <- c(names(request), names(request$extras))
  unusable <- given[!given %in% c("type", "period", "extras")]
  if (length(unusable) > 0) {
    sir_abort("argument", c(
      "{.arg {unusable}} cannot be used with a vector, which has no columns.",
      i = "Put the times and counts in a data frame."
    ))
  }
  if (length(x) == 0) reject_empty()
  period <- period_days(request$period %||% 1)
  count <- check_series(x, 0, missing = TRUE, arg = data_argument())
  columns <- list(time = period * seq_along(count), count = count)
  if (period * length(count) > max_span_days) check_span(columns$time)
  new_cases(columns, request$type %||% infer_type(columns), period)
}
