# Numbers, tables and notes for the console.

#' Numbers to a few significant digits, each to its own width
#' @param x Numeric vector.
#' @param digits Whole number.
#' @noRd
format_number <- function(x, digits = 3) {
  vapply(signif(x, digits), function(value) {
    plain <- !isTRUE(abs(value) < 1e-4 && value != 0 || abs(value) >= 1e12)
    format(value, digits = digits, big.mark = ",", scientific = !plain)
  }, "", USE.NAMES = FALSE)
}

#' Estimates, withheld where they are not identified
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
  unlist(Map(function(low, high) {
    if (is.na(low) || is.na(high)) {
      return("")
    }
    digits <- 3
    while (digits < 6 && signif(low, digits) == signif(high, digits)) {
      digits <- digits + 1
    }
    ends <- format_number(c(low, high), digits)
    if (high < Inf) {
      paste(ends[1], "to", ends[2])
    } else if (low %in% c(0, -Inf)) {
      "any"
    } else {
      paste(ends[1], "or more")
    }
  }, low, high), use.names = FALSE)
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
  for (k in seq_len(ncol(cells))) {
    text <- k %in% c(1, ncol(cells))
    cells[, k] <- format(cells[, k], justify = if (text) "left" else "right")
  }
  lines <- apply(cells, 1, paste, collapse = "  ")
  writeLines(trimws(paste0("  ", lines), "right"))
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
#' @param none String: what to say if there are none, or `NULL` for the usual.
#' @noRd
write_findings <- function(findings, none = NULL) {
  if (length(findings) == 0) {
    write_notes(none %||% paste(
      "The data show a peak, every estimate above is identified, and the curve",
      "fits."
    ))
  }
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
