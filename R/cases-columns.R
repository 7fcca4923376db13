# Finding the columns that the user named, and guessing the rest.

#' The positions of named columns, whatever their case, spaces or punctuation
#' @param table Data frame.
#' @param wanted Character vector of names, or `NULL`.
#' @param arg String: the argument that gave them.
#' @noRd
match_columns <- function(table, wanted, arg) {
  if (is.null(wanted)) {
    return(NULL)
  }
  if (!is.character(wanted) || anyNA(wanted) || length(wanted) == 0) {
    reject_argument(wanted, arg, "the name of a column, as a string")
  }
  vapply(wanted, match_column, integer(1), table, arg, USE.NAMES = FALSE)
}

#' The position of one named column
#' @param name String.
#' @inheritParams match_columns
#' @noRd
match_column <- function(name, table, arg) {
  key <- function(names) gsub(" ", "", name_words(names), fixed = TRUE)
  found <- which(column_names(table) == name)
  if (length(found) == 0) found <- which(key(column_names(table)) == key(name))
  if (length(found) == 1) {
    return(found)
  }
  sir_abort("column", c(
    "{.arg {arg}} is {.val {name}}, but {cli::no(length(found))} column{?s}
     {?has/have} that name.",
    i = "The columns are {.val {column_names(table)}}."
  ))
}

#' A table's column names, with V1, V2 and so on for those that have none
#' @inheritParams match_columns
#' @noRd
column_names <- function(table) {
  blank <- which(!nzchar(names(table)))
  replace(as.character(names(table)), blank, sprintf("V%d", blank))
}

#' Up to 200 distinct values from all over a column, as text, none missing
#' @param x Vector.
#' @noRd
sample_values <- function(x) {
  x <- unique(x)
  x <- x[unique(round(seq(1, length(x), length.out = 200)))]
  text <- squish(as_labels(x))
  text[!is_missing_marker(text)]
}

#' Whether a column mostly holds `"date"`, `"week"`, `"number"` or `"text"`
#' @inheritParams sample_values
#' @noRd
column_kind <- function(x) {
  if (is_calendar_class(x)) {
    return("date")
  }
  if (is.numeric(x) && !any(x > 1.9e7, na.rm = TRUE)) {
    return("number")
  }
  text <- sample_values(x)
  if (!any(grepl("[0-9]", text, perl = TRUE))) {
    return("text")
  }
  split <- split_dates(text)
  dated <- !is.na(read_in_order("dmy", split)) |
    !is.na(read_in_order("mdy", split))
  votes <- c(
    date = sum(dated), week = sum(looks_like_week(text)),
    number = sum(looks_like_number(text) & !dated)
  )
  if (max(votes) < max(length(text) / 2, 1)) "text" else names(which.max(votes))
}

#' The numbers at the top of a column
#' @inheritParams sample_values
#' @noRd
leading_numbers <- function(x) {
  values <- read_with_mark(squish(as_labels(utils::head(x, 200))), ".")
  values[!is.na(values)]
}

#' Does a column rise by equal steps?
#' @inheritParams sample_values
#' @noRd
is_even_sequence <- function(x) {
  steps <- diff(leading_numbers(x))
  length(steps) > 0 && steps[1] > 0 && all(steps == steps[1])
}

#' Is this column 1, 2, 3 and so on, or the same from 0?
#' @inheritParams sample_values
#' @noRd
is_row_index <- function(x) {
  values <- leading_numbers(x)
  length(values) > 1 && values[1] %in% 0:1 && all(diff(values) == 1)
}

#' The column of the ill in a table of S, I and R; or `NULL`
#' @inheritParams match_columns
#' @noRd
find_infectious <- function(table) {
  words <- sub(" t$", "", name_words(names(table)))
  ill <- grep("^(i|infect(ed|ious|ives?)s?)$", words)
  compartments <- any(grepl("^susceptibles?$", words)) ||
    ("s" %in% words && any(c("r", "e") %in% words))
  if (compartments && length(ill) == 1) ill
}

#' The column of counts; none if the table is a line list
#' @inheritParams guess_time
#' @param repeats Logical: does any time come in more than one row?
#' @noRd
guess_count <- function(table, kinds, repeats) {
  cases <- is_case_name(names(table)) & !is_other_measure(names(table))
  found <- count_candidates(table, kinds, cases)
  # Beside an identifier, a lone number is as likely a weight as a count.
  ids <- .subset(table, is_id_name(names(table)))
  listed <- any(vapply(ids, anyDuplicated, 0) == 0) && repeats
  plain <- Find(function(at) length(at) == 1, list(
    found[names(table)[found] == "count"], found[cases[found]],
    if (!listed) found
  ))
  if (is.null(plain) && (length(found) > 0 || !repeats)) {
    reject_choice(table, found, "count")
  }
  plain
}

#' The columns that could hold counts
#' @inheritParams guess_time
#' @param cases Logical vector: which columns are named like counts of cases.
#' @noRd
count_candidates <- function(table, kinds, cases) {
  names <- names(table)
  timely <- is_time_name(names) | !is.na(column_units(table))
  index <- is_index_name(names) | is_id_name(names)
  index[index] <- vapply(.subset(table, index), is_row_index, logical(1))
  usable <- kinds != "used" & !is_label_name(names) &
    (cases | !timely & !is_duration_name(names)) &
    !(index & ncol(table) > 1)
  # Counts above 19 million can look like dates.
  numeric <- kinds == "number" | (kinds == "date" & cases & !timely)
  found <- which(usable & numeric)
  # An empty column of cases is no reason to take the deaths beside it.
  if (any(cases[found])) {
    return(found)
  }
  sort(c(found, find_spoilt_counts(table, usable & cases)))
}

#' Columns named like counts that hold some digits, though not mostly numbers
#' @inheritParams match_columns
#' @param named Logical vector: which columns are named like counts.
#' @noRd
find_spoilt_counts <- function(table, named) {
  Filter(function(at) {
    text <- sample_values(table[[at]])
    length(text) == 0 || (any(grepl("^\\W?[0-9]", text)) &&
                            !any(looks_like_date(text)))
  }, which(named))
}

#' Stop because the choice of a column is not plain
#' @inheritParams match_columns
#' @param found Integer vector: the positions of the candidates.
#' @noRd
reject_choice <- function(table, found, arg) {
  sir_abort("column", c(
    if (length(found) == 0) {
      c("No column looks like the {arg}.",
        i = "The columns are {.val {column_names(table)}}.")
    } else {
      "The {arg} could be in {.or {.val {column_names(table)[found]}}}."
    },
    i = "Name the column with {.arg {arg}}.",
    i = if (arg == "count") "If each row is one case, set
                             {.code line_list = TRUE}."
  ), candidates = column_names(table)[found])
}

#' Values as text, with no number in scientific notation
#' @inheritParams sample_values
#' @noRd
as_labels <- function(x) {
  if (is.double(x) && !is.object(x)) sprintf("%.15g", x) else as.character(x)
}
