# Finding the columns that the user named, and guessing the rest.

#' Names as lower-case words: "casosNovos" and "CASOS_NOVOS" become the same
#' @param names Character vector.
#' @noRd
name_words <- function(names) {
  names <- gsub("(\\p{Ll})(\\p{Lu})", "\\1 \\2", squish(names), perl = TRUE)
  trimws(gsub("[^\\p{L}\\p{N}]+", " ", tolower(names), perl = TRUE))
}

#' Make a test of whether names hold one of some words
#' @param ... Strings: regular expressions for whole words.
#' @noRd
name_test <- function(...) {
  pattern <- paste0("(^| )(", paste(c(...), collapse = "|"), ")( |$)")
  function(names) grepl(pattern, name_words(names), perl = TRUE)
}

is_week_name <- name_test(
  "\\w*(week|woche|wk)", "kw", "se", "semana", "semaine", "settimana", "uke"
)
is_month_name <- name_test("\\w*month", "monat", "mes", "mois", "mese")
is_year_name <- name_test(
  "\\w*(year|jahr)", "yr", "a[n\u00f1]n?o", "ann[e\u00e9]e"
)
is_day_name <- name_test("days?", "tag", "d[i\u00ed]a", "jour", "giorno", "dag")
is_time_name <- name_test(
  "\\w*(date|datum)", "dat[ao]", "fecha", "times?", "timestamp", "^t$", "onset",
  "days?", "tag", "d[i\u00ed]a", "jour", "\\w*(week|woche)s?", "semana"
)
is_case_name <- name_test(
  "\\w*cases?", "counts?", "\\w*confirm\\w*", "inciden\\w*", "prevalence",
  "infect\\w*", "positiv\\w*", "\\w*f(\u00e4|ae)lle", "fall(zahl)?",
  "cas[oi]s?", "^(cas|n|i|y|value)$"
)
is_other_measure <- name_test(
  "\\w*deaths?", "deceased", "recover\\w*", "tests?", "tested", "hospital\\w*",
  "todes\\w*", "obitos", "avg", "average", "rate", "per", "percent"
)
is_label_name <- name_test(
  "\\w?id", "code\\d?", "fips", "zip", "age\\d*", "lat(itude)?", "index",
  "lon(g|gitude)?", "pop\\w*", "^(case|row|patient) (no|nr|number)$"
)
is_id_name <- name_test("id$", "^(case|patient)( no| nr| number)?$")
is_index_name <- name_test("^(x|v?\\d*|index|row|no|nr|unnamed 0)$")
is_total_name <- name_test(
  "^(grand |sub)?(totals?|totale|totaal|sum|summe|overall)", "\\w*gesamt",
  "^all[e]?$", "^all (ages|regions|groups)", "^(todos|tous|both)"
)
is_cumulative_name <- name_test(
  "a?c?[ck]umul\\w*", "[ck]um", "cumsum", "tot(al)?e?", "sum"
)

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
  dated <- !is.na(read_in_order("dmy", split_dates(text))) |
    !is.na(read_in_order("mdy", split_dates(text)))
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

#' The column or columns of times; none if the rows are plainly in order
#' @inheritParams match_columns
#' @param kinds Character vector from `column_kind()`, `"used"` for columns
#'   that have another role.
#' @noRd
guess_time <- function(table, kinds) {
  names <- names(table)
  number <- kinds == "number"
  timely <- is_time_name(names) & !is_case_name(names) & kinds != "used"
  serial <- number & timely
  serial[serial] <- vapply(table[serial], function(x) {
    find_time_format(sample_values(x)) != "number"
  }, logical(1))
  parts <- find_time_parts(names, kinds != "used" & kinds != "date")
  choices <- list(
    which(kinds == "date" | serial), if (length(parts) == 3) list(parts),
    which(kinds == "week" & !grepl("season|saison", tolower(names))),
    if (length(parts) == 2) list(parts),
    which(timely & number), which(timely),
    if (sum(number) > 1 && number[1] && is_even_sequence(table[[1]])) 1L
  )
  found <- Find(length, choices)
  if (length(found) > 1) choose_time(table, found) else unlist(found)
}

#' The columns of year, month and day; or of year and week or month; or `NULL`
#' @param names Character vector.
#' @param usable Logical vector.
#' @noRd
find_time_parts <- function(names, usable) {
  tests <- list(is_year_name, is_month_name, is_day_name, is_week_name)
  at <- vapply(tests, function(test) {
    found <- which(test(names) & usable & !is_case_name(names))
    if (length(found) == 1) found else NA_integer_
  }, integer(1))
  Find(
    function(parts) !anyNA(parts) && !anyDuplicated(parts),
    list(at[1:3], at[c(1, 4)], at[1:2])
  )
}

#' The one of several columns of times that plainly dates the counts
#' @inheritParams match_columns
#' @param found Integer vector: their positions.
#' @noRd
choose_time <- function(table, found) {
  varies <- lengths(lapply(table[found], sample_values)) > 1
  if (any(varies)) found <- found[varies]
  words <- name_words(names(table)[found])
  plain <- words %in% c("date", "time", "datum", "fecha", "data", "day")
  if (length(found) == 2 && sum(is_end_name(words)) == 1) {
    plain <- !is_end_name(words)
  }
  if (length(found) == 1 || sum(plain) == 1) {
    return(if (length(found) == 1) found else found[plain])
  }
  reject_choice(table, found, "time")
}

is_end_name <- name_test("end(e|ing|ed)?", "weekend(ing)?(date)?", "^to$")

#' The column of counts; none if the table is a line list
#' @inheritParams guess_time
#' @param repeats Logical: does any time come in more than one row?
#' @noRd
guess_count <- function(table, kinds, repeats) {
  cases <- is_case_name(names(table)) & !is_other_measure(names(table))
  found <- count_candidates(table, kinds, cases)
  # Beside an identifier, a lone number is as likely a weight as a count.
  listed <- repeats && any(vapply(
    table[is_id_name(names(table))], anyDuplicated, integer(1)
  ) == 0)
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
  timely <- is_time_name(names) | is_year_name(names) | is_month_name(names)
  index <- is_index_name(names) | is_id_name(names)
  index[index] <- vapply(table[index], is_row_index, logical(1))
  usable <- kinds != "used" & !is_label_name(names) & (cases | !timely) &
    !(index & ncol(table) > 1)
  # Counts above 19 million can look like dates.
  numeric <- kinds == "number" | (kinds == "date" & cases & !timely)
  found <- which(usable & numeric)
  if (length(found) > 0) found else find_spoilt_counts(table, usable & cases)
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
