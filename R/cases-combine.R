# Several rows for one time and group: duplicates, totals, and parts to sum.

#' Sort reports, and leave one for each group and time
#' @param reports List of `time`, `count`, `row` and perhaps `group`.
#' @param others Data frame: the table's columns that have no role.
#' @param request List: the arguments of `as_cases()`.
#' @noRd
combine_reports <- function(reports, others, request) {
  keys <- reports[intersect(c("group", "time", "as_of"), names(reports))]
  sorted <- do.call(order, c(unname(keys), method = "radix"))
  if (is.unsorted(sorted)) reports <- take_reports(reports, sorted)
  reports$cell <- data.table::rleidv(reports[names(keys)])
  if (max(reports$cell) < length(sorted)) {
    reports <- merge_cells(reports, others, request)
  }
  reports[!names(reports) %in% c("cell", "row")]
}

#' Some of the reports
#' @inheritParams combine_reports
#' @param at Logical or integer vector.
#' @noRd
take_reports <- function(reports, at) {
  if (isTRUE(at)) reports else lapply(reports, `[`, at)
}

#' Number the distinct rows of some columns
#' @param columns List of vectors of one length; at least one.
#' @noRd
row_ids <- function(columns) {
  data.table::frankv(unname(as.list(columns)), ties.method = "dense")
}

#' Reduce the reports in each cell, which is one group and time, to one
#' @inheritParams combine_reports
#' @noRd
merge_cells <- function(reports, others, request) {
  type <- request$type
  declared <- names(others)[match_columns(others, request$sum_over, "sum_over")]
  others <- differing_columns(others, reports)
  check_times_apart(reports, others, declared)
  part <- if (ncol(others) > 0) row_ids(others)[reports$row] else 1L
  part <- row_ids(list(reports$cell, rep_len(part, length(reports$cell))))
  copy <- duplicated(row_ids(list(part, reports$count)))
  if (anyDuplicated(part[!copy])) {
    return(merge_repeats(reports, duplicated(part), type))
  }
  if (any(copy)) {
    sir_warn("duplicates", c(
      "Left out {sum(copy)} exact duplicate{?s}, starting at
       {reports$time[copy][1]}.",
      i = "If they are separate cases, add a column that tells them apart."
    ))
    reports <- take_reports(reports, !copy)
  }
  splitters <- find_splitters(reports, others)
  for (name in names(splitters)) {
    labels <- row_labels(splitters, name)
    if (!name %in% declared) check_one_measure(unique(labels), name)
    keep <- without_double_counts(reports, labels[reports$row], name,
                                  splitters[names(splitters) != name])
    reports <- take_reports(reports, keep)
  }
  sum_parts(reports, names(find_splitters(reports, splitters)), type)
}

#' The columns that differ within some cell, other than by numbering the rows
#' @inheritParams combine_reports
#' @noRd
differing_columns <- function(others, reports) {
  later <- which(duplicated(reports$cell))
  # In a wide table the same two rows meet at every time.
  pair <- reports$row[later] * (nrow(others) + 1) + reports$row[later - 1]
  later <- later[!duplicated(pair)]
  index <- is_index_name(names(others)) & vapply(others, is_row_index, NA)
  others[!index & vapply(others, function(x) {
    id <- match(x, x)
    any(id[reports$row[later]] != id[reports$row[later - 1]])
  }, logical(1))]
}

#' The columns that name the parts of a cell, as against other measurements
#' @inheritParams combine_reports
#' @noRd
find_splitters <- function(reports, others) {
  others <- differing_columns(others, reports)
  names(others) <- make.unique(column_names(others))
  text <- vapply(others, column_kind, character(1)) != "number"
  if (any(text)) {
    return(others[text])
  }
  sizes <- vapply(others, function(x) length(unique(x)), numeric(1))
  others[utils::head(order(!is_label_name(names(others)), sizes), 1)]
}

#' Refuse to add cases to deaths
#' @param labels Character vector: the distinct values of a column.
#' @param name String: the column's name.
#' @param known Logical: is the column known to name what is counted?
#' @noRd
check_one_measure <- function(labels, name, known = FALSE) {
  labels <- utils::head(labels, 200)
  other <- is_other_measure(labels)
  mixed <- any(other) && any(is_case_name(labels) & !other)
  if (mixed || known && length(labels) > 1) {
    sir_abort("ambiguous", c(
      "The rows differ in {.val {name}} ({.val {labels}}), and cannot be
       added.",
      i = "Choose one with {.arg where}, or keep them apart with {.arg by}. If
           they are parts of one count, name the column in {.arg sum_over}."
    ))
  }
}

#' Refuse to add rows that only a time tells apart
#'
#' A stamp that merely differs from place to place tells nothing apart.
#' @inheritParams combine_reports
#' @param declared Character vector: columns that the user asked to sum over.
#' @noRd
check_times_apart <- function(reports, others, declared) {
  timely <- looks_like_time(others) & !names(others) %in% declared
  if (!any(timely)) {
    return(invisible())
  }
  labels <- c(series_labels(others, length(reports$row)), others[declared])
  series <- row_ids(c(list(reports$cell), lapply(labels, `[`, reports$row)))
  for (at in which(timely)) {
    if (max(row_ids(list(series, others[[at]][reports$row]))) > max(series)) {
      reject_sum(column_names(others)[at], column_kind(others[[at]]) == "date")
    }
  }
}

#' Stop because rows that share a time differ in another
#' @param name String: the other column.
#' @param dated Logical: does it hold dates?
#' @noRd
reject_sum <- function(name, dated) {
  sir_abort("ambiguous", c(
    "Rows that share a time differ in {.val {name}}, which looks like a time
     too, so they were not added.",
    i = if (dated) "If it says when each count was published, set
                    {.code as_of = \"{name}\"}.",
    i = "Keep the rows apart with {.code by = \"{name}\"}, choose some with
         {.arg where}, or add them with {.code sum_over = \"{name}\"}."
  ))
}

#' Which reports to keep so that a total is not added to its own parts
#' @inheritParams combine_reports
#' @param labels Character vector: the part that each report belongs to.
#' @param name String: the column of those labels.
#' @param others Data frame: the other columns that name parts.
#' @noRd
without_double_counts <- function(reports, labels, name, others) {
  count <- replace(reports$count, is.na(reports$count), 0)
  sums <- rowsum(count, labels)[, 1]
  top <- names(sums)[order(-sums, !is_total_name(names(sums)))[1]]
  own <- labels == top
  # A country may be split by region and, apart from that, by age. Its regions
  # then add up to it only within one age.
  fits <- lapply(
    unique(list(reports$cell, finer_cells(reports, own, others))),
    compare_with_rest, count, own
  )
  fit <- fits[[order(vapply(fits, `[[`, 0, "gap"))[1]]]
  adds_up <- length(sums) > 2 && fit$cells >= 3
  named <- is_total_label(top, setdiff(names(sums), top))
  if (fit$cells > 0 && (named || adds_up && fit$equal > 0.9)) {
    sir_inform("total", c(i = "Using the rows where {.val {name}} is
      {.val {top}}, which are the total of the others."))
    return(own | !fit$cell %in% fit$cell[own])
  }
  if (adds_up && fit$gap < 0.03) {
    sir_warn("total", c(
      "The rows where {.val {name}} is {.val {top}} nearly equal the sum of the
       others, so cases may be counted twice.",
      i = "If they are a total, select them with {.arg where}."
    ))
  }
  TRUE
}

#' Does a label name the total of others, as "All", "0+" and "DE" of "DE-BY" do?
#' @param label String.
#' @param others Character vector.
#' @noRd
is_total_label <- function(label, others) {
  is_total_name(label) || grepl("^0+ ?[+]$", label) ||
    length(others) > 1 && all(startsWith(others, paste0(label, "-")))
}

#' The cells, split by every other column that leaves one part beside others
#' @inheritParams without_double_counts
#' @param own Logical vector: the reports of that part.
#' @noRd
finer_cells <- function(reports, own, others) {
  Reduce(function(cell, column) {
    finer <- row_ids(list(cell, column[reports$row]))
    if (any(finer[own] %in% finer[!own])) finer else cell
  }, others, reports$cell)
}

#' How near one part is to the sum of the rest, in the cells that have both
#' @param cell,count Vectors along the reports.
#' @inheritParams finer_cells
#' @return A list of `cell`, the number of such `cells`, the share that are
#'   `equal`, and the `gap` as a share of the part.
#' @noRd
compare_with_rest <- function(cell, count, own) {
  sums <- rowsum(cbind(count * own, count * !own, own, !own), cell)
  both <- sums[, 3] > 0 & sums[, 4] > 0 & sums[, 1] + sums[, 2] > 0
  gap <- abs(sums[both, 1] - sums[both, 2])
  list(cell = cell, cells = sum(both), equal = mean(gap == 0),
       gap = sum(gap) / max(sum(sums[both, 1]), 0))
}

#' Add up each cell, and say so
#' @inheritParams combine_reports
#' @param splitters Character vector: the columns that name the parts.
#' @param type String, or `NULL` if it was not declared.
#' @noRd
sum_parts <- function(reports, splitters, type) {
  if (!anyDuplicated(reports$cell)) {
    return(reports)
  }
  out <- sum_cells(reports)
  if (identical(type, "cumulative")) {
    # A running total that lacks a part would seem to fall.
    parts <- rle(reports$cell)$lengths
    out$count[parts < stats::ave(parts, group_labels(out), FUN = cummax)] <- NA
  }
  lost <- sum(is.na(out$count))
  sir_inform("summed", c(
    i = "Summed the rows that share a time and differ in {.val {splitters}}.
         Use {.arg by} or {.arg where} to keep them apart.",
    i = if (lost > 0) "{lost} sum{?s} {?is/are} missing because a part is."
  ))
  out
}

#' One report for each cell, with the sum of its counts
#' @inheritParams combine_reports
#' @noRd
sum_cells <- function(reports) {
  out <- take_reports(reports, !duplicated(reports$cell))
  for (name in intersect(c("count", side_counts), names(reports))) {
    sums <- rowsum(reports[[name]], reports$cell, reorder = FALSE)
    out[[name]] <- as.vector(sums)
  }
  out
}

#' Merge rows that have different counts and nothing else to tell them apart
#' @inheritParams sum_parts
#' @param repeated Logical vector: the reports that repeat an earlier one.
#' @noRd
merge_repeats <- function(reports, repeated, type) {
  stock <- is_stock(type)
  cause <- "{sum(repeated)} row{?s} repeat{?s/} a time with nothing to tell
    {?it/them} apart, starting at {reports$time[repeated][1]}."
  if (stock && max(tabulate(reports$cell[!repeated])) > 1) {
    sir_abort("ambiguous", c(cause, i = "Remove the rows that are wrong."))
  }
  action <- if (stock) "The largest count was kept." else "They were summed."
  sir_warn("duplicates", c(
    cause, i = paste(action, "If one corrects another, remove the wrong one.")
  ))
  if (!stock) {
    return(sum_cells(reports))
  }
  reports <- take_reports(reports, order(reports$cell, -reports$count))
  take_reports(reports, !duplicated(reports$cell))
}

#' Drop the rows of a line list that repeat a case, identifier and all
#' @inheritParams combine_reports
#' @noRd
drop_repeated_cases <- function(reports, others) {
  ids <- is_id_name(names(others))
  ids[ids] <- vapply(others[ids], function(x) mean(duplicated(x)) < 0.5, NA)
  if (!any(ids)) {
    return(reports)
  }
  copy <- duplicated(row_ids(list(row_ids(others)[reports$row], reports$time)))
  if (any(copy)) {
    sir_warn("duplicates", "Left out {sum(copy)} exact duplicate{?s} of a case,
      starting at {reports$time[copy][1]}.")
  }
  take_reports(reports, !copy)
}
