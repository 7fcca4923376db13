# Printing a cases object shows what was understood.

type_labels <- c(
  incidence = "New cases", cumulative = "Cumulative cases",
  prevalence = "Active cases", removals = "Removals"
)

#' @rdname autoplot.sir_cases
#' @param n Whole number: the most rows to print.
#' @export
print.sir_cases <- function(x, n = 10, ...) {
  if (!identical(n, Inf)) check_number(n, lower = 0, whole = TRUE)
  if (is_ready_cases(x)) {
    writeLines(strwrap(summarise_cases(x), getOption("width"), exdent = 2))
  }
  shown <- min(n, nrow(x))
  if (shown > 0 || nrow(x) == 0) {
    print_rows(as.data.frame(x)[seq_len(shown), , drop = FALSE], ...)
  }
  if (nrow(x) > shown) {
    writeLines(paste("... and", count_noun(nrow(x) - shown, "more row")))
  }
  invisible(x)
}

#' What a cases object holds, as lines of text
#' @param cases A cases object.
#' @noRd
summarise_cases <- function(cases) {
  observed <- observe_cases(cases)
  label <- setdiff(attr(cases, "label"), c("count", ""))
  c(
    paste0(
      type_labels[[attr(cases, "type")]], sprintf(" (\"%s\")", label), ", ",
      describe_spacing(cases),
      if (!is.null(cases$group)) {
        paste(", in", count_noun(length(observed), "group"))
      }
    ),
    paste0(
      count_noun(sum(!is.na(cases$count)), "report"), " ",
      describe_window(cases$time), describe_size(cases, observed)
    ),
    describe_missing(cases), describe_short(cases), describe_shares(cases),
    describe_extras(cases),
    if (any(cases$count != round(cases$count), na.rm = TRUE)) {
      "Some values are not whole numbers: they may be rates or averages."
    },
    describe_faults(cases, observed)
  )
}

#' A number and its noun, such as "1,200 rows"
#' @param n Number.
#' @param noun String, in the singular.
#' @noRd
count_noun <- function(n, noun) {
  paste0(format_count(n), " ", noun, if (n != 1) "s")
}

#' How often reports come, in words
#' @inheritParams summarise_cases
#' @noRd
describe_spacing <- function(cases) {
  period <- format(attr(cases, "period"), digits = 3)
  switch(attr(cases, "spacing"),
    monthly = paste0(case_period(cases), "ly"),
    uneven = "at uneven times",
    if (attr(cases, "period") < 1) {
      paste("every", count_noun(signif(24 * attr(cases, "period"), 3), "hour"))
    } else {
      switch(period,
        "1" = "daily", "7" = "weekly", paste("every", period, "days")
      )
    }
  )
}

#' The first and last time, in words
#' @param time Numeric or Date vector.
#' @noRd
describe_window <- function(time) {
  ends <- format_times(range(time))
  paste("from", ends[1], "to", ends[2])
}

#' The total, or for prevalence the peak, as the end of a sentence
#' @inheritParams summarise_cases
#' @param observed List from `observe_cases()`.
#' @noRd
describe_size <- function(cases, observed) {
  if (all(is.na(cases$count))) {
    return("")
  }
  switch(attr(cases, "type"),
    prevalence = paste("; peak", format_count(max(cases$count, na.rm = TRUE))),
    cumulative = paste(";", count_noun(
      sum(vapply(observed, function(group) sum(group$y), 0)), "new case"
    )),
    paste("; total", format_count(sum(cases$count, na.rm = TRUE)))
  )
}

#' How many reports are missing, or `NULL` if none is
#' @inheritParams summarise_cases
#' @noRd
describe_missing <- function(cases) {
  missing <- sum(is.na(cases$count))
  if (attr(cases, "spacing") != "uneven") {
    steps <- round(report_gaps(cases) / attr(cases, "period"))
    missing <- missing + sum(pmax(steps - 1, 0))
  }
  if (missing > 0) {
    paste0("Missing, and not taken as zero: ", count_noun(missing, "report"))
  }
}

#' The imported cases, tests, holidays and versions, in words
#' @inheritParams summarise_cases
#' @noRd
describe_extras <- function(cases) {
  imported <- case_extra(cases, "imported")
  releases <- attr(cases, "versions")$releases
  undated <- attr(cases, "versions")$undated$count
  oldClass(releases) <- if (!is.null(releases)) oldClass(cases$time)
  c(
    if (!is.null(imported)) {
      paste("Not in these counts:",
            count_noun(sum(imported, na.rm = TRUE), "imported case"))
    },
    describe_tests(cases), describe_holidays(cases),
    if (length(undated) > 0) {
      paste("Counted through their report dates:",
            count_noun(sum(undated), "case"), "with no time yet")
    },
    if (length(releases) > 0) {
      paste("Versions are kept from",
            count_noun(length(releases), "report date"), "up to",
            format_times(max(releases)))
    }
  )
}

#' The number tested, in words; or `NULL`
#' @inheritParams summarise_cases
#' @noRd
describe_tests <- function(cases) {
  tests <- case_extra(cases, "tests")
  if (!is.null(tests)) {
    paste0(
      "From ", count_noun(sum(tests, na.rm = TRUE), "test"),
      if (anyNA(tests)) {
        paste("; number unknown in", count_noun(sum(is.na(tests)), "row"))
      }
    )
  }
}

#' The holidays, in words; or `NULL`
#' @inheritParams summarise_cases
#' @noRd
describe_holidays <- function(cases) {
  holidays <- attr(cases, "holidays")
  if (length(holidays) > 3) {
    paste(count_noun(length(holidays), "holiday"), describe_window(holidays))
  } else if (length(holidays) > 0) {
    paste("Holidays:", toString(holidays))
  }
}

#' What a fit will do about the first total and about reporting faults
#' @inheritParams describe_size
#' @noRd
describe_faults <- function(cases, observed) {
  if (length(observed) > 1) {
    faulty <- sum(!vapply(observed, function(x) is.null(x$repairs), NA))
    return(if (faulty > 0) {
      paste("See ?reporting_faults for the repairs that a fit will make in",
            count_noun(faulty, "group"))
    })
  }
  repairs <- describe_repairs(observed[[1]])
  c(
    if (attr(cases, "type") == "cumulative") describe_start(cases, observed),
    if (length(repairs) > 0) {
      c("For fitting (see ?reporting_faults):", paste("*", repairs))
    }
  )
}

#' Where one cumulative series starts from, unless a repair says so
#' @inheritParams describe_size
#' @noRd
describe_start <- function(cases, observed) {
  baseline <- group_baselines(cases, group_bounds(cases))$count
  if (!is.na(baseline)) {
    paste("Counted from the previous total of", format_count(baseline))
  } else if (!1 %in% observed[[1]]$repairs[, "fault"]) {
    "The first total counts as the new cases of its period."
  }
}
