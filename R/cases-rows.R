# Which rows of a table are data: selection, notes, totals and unreadable cells.

#' The rows that match the argument `where`
#' @param table Data frame from `new_table()`.
#' @param where Named list or vector: the values to keep in each column.
#' @noRd
select_rows <- function(table, where) {
  if (!is.vector(where) || !rlang::is_named(where)) {
    reject_argument(where, "where", "a named list, as in list(state = \"SP\")")
  }
  for (i in seq_along(where)) {
    name <- names(where)[i]
    labels <- row_labels(table, match_columns(table, name, "where"))
    wanted <- match_labels(clean_labels(where[[i]]), unique(labels), name)
    table <- table[labels %in% wanted, , drop = FALSE]
  }
  table
}

#' The labels that the user asked for, whatever their letter case
#' @param wanted,present Character vectors.
#' @param name String: the column's name.
#' @noRd
match_labels <- function(wanted, present, name) {
  loose <- setdiff(wanted, present)
  absent <- loose[!fold_case(loose) %in% fold_case(present)]
  if (length(absent) > 0) {
    distance <- utils::adist(absent[1], present, ignore.case = TRUE)
    present <- utils::head(present[order(distance)], 5)
    sir_abort("no_rows", c(
      "No row has {.val {absent[1]}} in {.val {name}}.",
      i = "The nearest value{?s} {?is/are} {.val {present}}."
    ))
  }
  c(wanted, present[fold_case(present) %in% fold_case(loose)])
}

#' Values as labels: trimmed text that is never missing or empty
#' @param x Vector.
#' @noRd
clean_labels <- function(x) {
  labels <- squish(as_labels(x))
  labels[is.na(labels)] <- "NA"
  replace(labels, !nzchar(labels), "(blank)")
}

#' A label for each row, from some columns
#' @inheritParams select_rows
#' @param columns Integer vector of positions, or `NULL`.
#' @noRd
row_labels <- function(table, columns) {
  if (length(columns) == 0) {
    return(character(nrow(table)))
  }
  labels <- lapply(unname(table[columns]), function(x) {
    by_unique(if (is.object(x)) as.character(x) else x, clean_labels)
  })
  do.call(paste, c(labels, sep = " / "))
}

#' Does any cell of each row call it a total?
#' @inheritParams select_rows
#' @param rows Integer vector.
#' @noRd
says_total <- function(table, rows) {
  Reduce(`|`, lapply(table, function(x) {
    by_unique(as.character(x[rows]), function(text) {
      # Most cells of a line list's identifiers hold no word.
      worded <- grepl("[^0-9 .-]{3}", text, perl = TRUE, useBytes = TRUE)
      replace(worded, worded, is_total_name(text[worded]))
    })
  }))
}

#' The rows of a long table that have a time
#'
#' Blank rows, notes and totals are left out. A count with a misspelt time is
#' an error. One with no time draws a warning, or is kept if it has a report
#' date.
#' @inheritParams select_rows
#' @param time Numeric or Date vector, `NA` where there is no time.
#' @param labels Vector: the times as written.
#' @param count Numeric vector, or `NULL` for a line list.
#' @param as_of Whole number: the column of report dates; or `NULL`.
#' @noRd
timed_rows <- function(table, time, labels, count, as_of) {
  rows <- which(!is.na(time))
  other <- if (anyNA(time)) filled_rows(table, which(is.na(time)))
  if (!is.null(as_of) && length(rows) > 0 && length(other) > 0) {
    waiting <- grepl("[0-9]", table[[as_of]][other]) &
      !says_total(table, other) & by_unique(labels[other], is_no_time)
    rows <- sort(c(rows, other[waiting]))
    other <- other[!waiting]
  }
  if (length(other) == 0) {
    return(rows)
  }
  text <- by_unique(labels[other], squish)
  foot <- other > max(0, rows)
  if (is.null(count)) {
    counted <- !foot | !grepl("\\p{L}{3}", text, perl = TRUE)
    counted <- counted & filled_cells(table, other) > (foot & ncol(table) > 1)
  } else {
    adds_up <- count[other] == sum(count[rows], na.rm = TRUE)
    counted <- !is.na(adds_up) & !(foot & adds_up & !grepl("[0-9]", text))
  }
  counted <- counted & !says_total(table, other)
  undated <- counted & by_unique(text, is_no_time)
  wrong <- counted & !undated & !(foot & grepl("^(\\D+ ){2}|:", text))
  if (any(wrong) || length(rows) == 0) {
    at <- which.max(wrong)
    reject_time(text[at], row.names(table)[other[at]])
  }
  report_dropped(table, other[!undated], other[undated])
  rows
}

#' Does a label say that the time is unknown, rather than misspell it?
#' @param text Character vector, squished.
#' @noRd
is_no_time <- function(text) {
  is_missing_marker(text) | !grepl("[0-9]", text) | is_unknown_name(text)
}

#' How many cells of some rows hold anything
#' @inheritParams says_total
#' @noRd
filled_cells <- function(table, rows) {
  Reduce(`+`, lapply(table, function(x) {
    !is.na(x[rows]) & grepl("\\S", as.character(x[rows]))
  }), 0)
}

#' Those of some rows that are not blank
#' @inheritParams says_total
#' @noRd
filled_rows <- function(table, rows) {
  rows[filled_cells(table, rows) > 0]
}

#' The rows of a table with no times, where a blank row is a missing count
#' @inheritParams timed_rows
#' @noRd
untimed_rows <- function(table, count) {
  rows <- seq_along(count)
  if (is.null(attr(table, "separator"))) {
    return(rows)
  }
  last <- max(0, which(!is.na(count) & !says_total(table, rows)))
  report_dropped(table, filled_rows(table, rows[rows > last]))
  rows[rows <= last]
}

#' The rows of a wide table, without blank rows and notes
#' @inheritParams select_rows
#' @param count Numeric matrix: the table's counts.
#' @noRd
wide_rows <- function(table, count) {
  empty <- which(rowSums(!is.na(count)) == 0)
  last <- max(0, setdiff(seq_len(nrow(table)), empty))
  notes <- empty[empty > last | filled_cells(table, empty) == 0]
  report_dropped(table, filled_rows(table, notes))
  setdiff(seq_len(nrow(table)), notes)
}

#' Say which rows were left out
#' @inheritParams select_rows
#' @param notes,undated Integer vectors: rows of notes or totals, and of cases
#'   with no time.
#' @noRd
report_dropped <- function(table, notes, undated = NULL) {
  if (length(notes) > 0) {
    sir_inform("rows", c(i = "Left out {length(notes)} row{?s} of notes or
      totals, starting at row {row.names(table)[notes[1]]}."))
  }
  report_undated(row.names(table)[undated])
}

#' Warn of rows that were left out because they have no time
#' @param rows Vector: the rows, as the user knows them.
#' @noRd
report_undated <- function(rows) {
  if (length(rows) > 0) {
    sir_warn("undated", c(
      "Left out {length(rows)} row{?s} with no time, starting at row
       {rows[1]}.",
      i = "Fill in the time of any that should count."
    ))
  }
}

#' Stop at a time that cannot be read
#' @param text String: the time as written.
#' @param row String: its row.
#' @noRd
reject_time <- function(text, row) {
  sir_abort("time", c(
    "Cannot read {.val {text}} in row {row} as a time.",
    i = "A date needs a day, a month and a year from 1500 to 2200, in the same
         order in every row.",
    i = "Correct it, or set {.arg date_format} or {.arg time}."
  ))
}

#' Stop at a count that is text or infinite
#' @param count Numeric vector from `parse_numbers()`.
#' @param cells,rows Vectors: the counts as written, and their rows.
#' @noRd
check_readable <- function(count, cells, rows) {
  bad <- which(is.nan(count) | is.infinite(count))
  if (length(bad) > 0) {
    sir_abort("data", c(
      "The count {.val {as.character(cells[bad[1]])}} in row {rows[bad[1]]} is
       not a finite number.",
      i = "Correct it, or leave it blank if it is missing."
    ))
  }
}

#' Stop at a column of counts that holds none
#' @inheritParams check_readable
#' @param name String: the column's name.
#' @noRd
check_not_blank <- function(count, name) {
  if (all(is.na(count) & !is.nan(count))) {
    sir_abort("no_rows", c(
      "The column of counts, {.val {name}}, is empty.",
      i = "Fill it in, or name another with {.arg count}."
    ))
  }
}
