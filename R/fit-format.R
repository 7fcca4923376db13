# Numbers, tables and notes for the console.

#' Numbers to a few significant digits, each to its own width
#' @param x Numeric vector.
#' @param digits Whole number.
#' @noRd
format_number <- function(x, digits = 3) {
  x <- signif(as.double(x), digits)
  # format() would take most of the time of printing a fit.
  huge <- is.finite(x) & abs(x) >= 1e12
  text <- sprintf(c("%.15g", "%.12e")[1 + huge], x + 0)
  large <- which(abs(x) >= 1e3)
  if (length(large) > 0) {
    whole <- sub("[.e].*", "", text[large])
    rest <- sub("[.]?0*e", "e", substring(text[large], nchar(whole) + 1))
    marked <- gsub("([0-9])(?=([0-9]{3})+$)", "\\1,", whole, perl = TRUE)
    text[large] <- paste0(marked, rest)
  }
  text
}

#' Estimates, but not where an interval has an open end
#' @param estimate Numeric vector.
#' @param identified Logical vector.
#' @noRd
format_estimates <- function(estimate, identified) {
  replace(format_number(estimate), !identified, "not identified")
}

#' Intervals in words, with enough digits to tell their ends apart
#' @param low,high Numeric vectors.
#' @noRd
format_ranges <- function(low, high) {
  text <- character(length(low))
  left <- which(!is.na(low) & !is.na(high))
  for (digits in 3:6) {
    apart <- signif(low[left], digits) != signif(high[left], digits)
    rows <- left[apart | digits == 6]
    ends <- matrix(format_number(c(low[rows], high[rows]), digits), ncol = 2)
    text[rows] <- paste(ends[, 1], ifelse(
      high[rows] < Inf, paste("to", ends[, 2]), "or more"
    ))
    left <- setdiff(left, rows)
    if (length(left) == 0) break
  }
  replace(text, high %in% Inf & low %in% c(0, -Inf), "any")
}

#' The length of a period, in words
#' @param period Number of days.
#' @noRd
per_period <- function(period) {
  switch(as.character(period),
    "1" = "per day",
    "7" = "per week",
    if (period < 1) {
      sub(" 1 hours", " hour", sprintf("per %s hours", signif(24 * period, 3)))
    } else {
      sprintf("per %s days", signif(period, 4))
    }
  )
}

#' Print a table whose first and last columns are text, and the rest numbers
#' @param rows Character matrix.
#' @param heading Character vector: one for each column.
#' @noRd
write_table <- function(rows, heading) {
  cells <- rbind(heading, rows)
  last <- ncol(cells)
  lines <- ""
  for (k in seq_len(last)) {
    widths <- nchar(cells[, k], "width")
    gap <- strrep(" ", max(widths) - widths)
    lines <- if (k %in% c(1, last)) paste0(lines, "  ", cells[, k], gap) else
      paste0(lines, "  ", gap, cells[, k])
  }
  writeLines(sub(" +$", "", lines))
}

#' The heading of a table of estimates
#' @param level Number: the level of its intervals.
#' @noRd
estimate_heading <- function(level) {
  c("", "estimate", paste0(format(100 * level), "% interval"), "")
}

#' Sentences as one paragraph, or `NULL` if there are none
#' @param ... Character vectors.
#' @noRd
paragraph <- function(...) {
  if (length(c(...)) > 0) paste(c(...), collapse = " ")
}

#' Print paragraphs, each after a blank line
#' @param notes Character vector of plain text.
#' @noRd
write_notes <- function(notes) {
  for (note in notes) writeLines(c("", strwrap(note)))
}

#' Print findings, or that there are none
#' @param findings Character vector of plain text.
#' @param none Character vector: what to say if there are none.
#' @noRd
write_findings <- function(findings, none = NULL) {
  if (length(findings) == 0) write_notes(none)
  for (finding in findings) {
    writeLines(c("", wrap_around_code(finding)))
  }
}

#' A finding's lines, broken within a call only after a comma
#' @param finding String.
#' @noRd
wrap_around_code <- function(finding) {
  joined <- gsub(" = ", "~=~", finding, fixed = TRUE)
  lines <- strwrap(joined, initial = "! ", prefix = "  ")
  gsub("~=~", " = ", lines, fixed = TRUE)
}

#' Words in a list, as in "a, b or c"
#' @param words Character vector.
#' @param last String: the word before the last.
#' @noRd
join_words <- function(words, last) {
  n <- length(words)
  if (n < 2) words else paste(toString(words[-n]), last, words[n])
}

#' A sentence about some names, or `NULL` if there are none
#' @param names Character vector.
#' @param template String with one `%s`; runs of spaces are closed up.
#' @param last String: the word before the last name.
#' @noRd
say_of <- function(names, template, last = "and") {
  if (length(names) > 0) {
    sprintf(gsub("\\s+", " ", template), join_words(names, last))
  }
}
