# Counts written as text.

missing_markers <- c(
  "", "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "null", "none",
  "nil", "missing", "unknown", "x", "nd", "n.d.", "n/d", "nr", "s/d", "k.a.",
  "\\n", "no data", "not available", "not reported", "suppressed", "#nv"
)

#' Apply a function to each distinct value only once
#' @param x Vector.
#' @param f Function that returns one value for each element.
#' @noRd
by_unique <- function(x, f) {
  x <- as.vector(x)
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}

#' Text as UTF-8, with every run of spaces as one and none at the ends
#' @param text Character vector.
#' @noRd
squish <- function(text) {
  text <- chartr("\uff10-\uff19", "0-9", as_utf8(as.character(text)))
  text <- gsub("[\u200b\u200e\u200f\ufeff]", "", text, perl = TRUE)
  text <- gsub("[\\s\u00a0\u2009\u202f\u3000]+", " ", text, perl = TRUE)
  # Excel's ways of keeping a cell as text.
  sub("^=\"(.*)\"$|^'(?=[0-9])", "\\1", trimws(text), perl = TRUE)
}

#' Is this a marker for a missing or suppressed value?
#' @param text Character vector, squished.
#' @noRd
is_missing_marker <- function(text) {
  is.na(text) | fold_case(text) %in% missing_markers |
    grepl("^([-.*?:_/\u2013\u2014\u2026]+|(<=?|\u2264) ?[0-9]+)$", text)
}

#' Is each cell empty, or a marker for a missing value?
#' @inheritParams by_unique
#' @noRd
is_blank <- function(x) {
  if (is.character(x) || is.factor(x)) {
    return(by_unique(x, function(text) is_missing_marker(squish(text))))
  }
  is.na(x)
}

#' A number's text without footnote marks or spaces between thousands
#' @inheritParams is_missing_marker
#' @noRd
bare_number <- function(text) {
  text <- sub("^[\u2212\u2013]", "-", sub(" ?[*\u2020\u2021]+$", "", text))
  gsub("(?<=[0-9])[ '\u2019](?=[0-9]{3}(?![0-9]))", "", text, perl = TRUE)
}

#' Read numbers that use one decimal mark; `NA` where they do not fit it
#' @param text Character vector from `bare_number()`.
#' @param decimal String: `"."` or `","`.
#' @noRd
read_with_mark <- function(text, decimal) {
  if (decimal == ",") text <- chartr(",.", ".,", text)
  # Groups of two are the Indian lakh and crore.
  whole <- "([0-9]+|[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3})"
  pattern <- paste0("^[-+]?(", whole, "([.][0-9]*)?|[.][0-9]+)",
                    "([eE][-+]?[0-9]+)?$")
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  as.double(gsub(",", "", text, fixed = TRUE))
}

#' Could this text be a number, under either decimal mark?
#' @inheritParams is_missing_marker
#' @noRd
looks_like_number <- function(text) {
  text <- bare_number(text)
  !is.na(read_with_mark(text, ".")) | !is.na(read_with_mark(text, ","))
}

#' Read a column of numbers
#' @param x Vector: numbers, text or a factor.
#' @param decimal String, or `NULL` to decide from the whole column.
#' @param separator String or `NULL`: what separated the file's cells.
#' @return Doubles: `NA` for missing, and `NaN` for text that is no number.
#' @noRd
parse_numbers <- function(x, decimal = NULL, separator = NULL) {
  if (is.numeric(x)) {
    x <- as.double(x)
    return(replace(x, is.nan(x), NA))
  }
  by_unique(as.character(x), function(text) {
    text <- squish(text)
    bare <- bare_number(text)
    values <- read_with_mark(bare, decimal %||% find_decimal(bare, separator))
    values[is.na(values)] <- NaN
    replace(values, is_missing_marker(text), NA)
  })
}

#' The decimal mark of a column
#' @inheritParams read_with_mark
#' @inheritParams parse_numbers
#' @noRd
find_decimal <- function(text, separator) {
  point <- read_with_mark(text, ".")
  comma <- read_with_mark(text, ",")
  lead <- sum(!is.na(point)) - sum(!is.na(comma))
  differ <- which(point != comma)
  if (lead != 0 || length(differ) == 0) {
    return(if (lead < 0) "," else ".")
  }
  if (marks_thousands(point, comma)) {
    return(if (grepl(",", text[differ[1]], fixed = TRUE)) "." else ",")
  }
  if (identical(separator, ",")) {
    return(".")
  }
  sir_abort("ambiguous", c(
    "{.val {text[differ[1]]}} could be {point[differ[1]]} or
     {comma[differ[1]]}.",
    i = "Set {.code decimal = \".\"} for the first, or {.code decimal = \",\"}
         for the second."
  ))
}

#' Does a mark with three digits after it stand among plain whole numbers?
#' @param point,comma Numeric vectors: a column read with each decimal mark.
#' @noRd
marks_thousands <- function(point, comma) {
  plain <- max(0, abs(point[which(point == comma)]))
  marked <- pmin(abs(point), abs(comma))[which(point != comma)]
  plain > 0 && plain < 1000 && (length(marked) >= 3 || plain > 10 * max(marked))
}
