# What a printed smooth fit says of its assumptions, and of how its series are
# reported.

#' What the numbers rest on, in sentences
#' @inheritParams write_smooth
#' @noRd
describe_assumptions <- function(fit) {
  series <- each_series(fit)
  priors <- fit$settings[["priors"]]
  ranges <- for_each_series(
    priors$delay, fit$settings[["observe"]] %||% "count", "delay", FALSE
  )
  delays <- lapply(series, function(one) one$lags$delay)
  delayed <- any(vapply(delays, `[[`, 0, "mean") > 0)
  delays <- paste("a delay of", unlist(Map(describe_lag, delays, ranges)))
  if (length(series) > 1) delays <- paste(delays, "for", names(series))
  paste0(
    "This assumes ", join_words(c(
      if (fit$lags$known) {
        generation <- describe_lag(fit$lags$generation, priors$generation_time)
        paste("a generation time of", generation)
      },
      if (delayed) delays, describe_steady_share(fit)
    ), "and"), ". R is by date of ", if (delayed) "infection" else "report",
    if (has_trend(fit)) {
      paste0(", and the last ", provisional_days(fit), " days are provisional")
    }, "."
  )
}

#' A lag and any range for its mean, in words
#' @param distribution List from `check_distribution()`.
#' @param range Numeric vector of two, or `NULL`.
#' @noRd
describe_lag <- function(distribution, range) {
  words <- describe_distribution(distribution)
  if (is.null(range)) {
    return(words)
  }
  ends <- paste(format_number(range), collapse = " to ")
  sub(")", paste0("; its mean may be ", ends, ")"), words, fixed = TRUE)
}

#' What the first series is taken to be a steady measure of, in words
#' @inheritParams write_smooth
#' @noRd
describe_steady_share <- function(fit) {
  paste0(
    if (fit$problem$family == "binomial") {
      "odds of a positive test in proportion to infections"
    } else {
      "a constant share of infections reported"
    },
    if (!is.null(fit[["series"]])) paste(" in", names(fit$series)[1]),
    if (!is.null(fit[["tests"]])) " at a given level of testing"
  )
}

#' How the later series have moved against the first, in sentences, or `NULL`
#' @inheritParams write_smooth
#' @noRd
describe_shares_moved <- function(fit) {
  names <- names(fit[["series"]])
  vapply(names[-1], function(name) {
    one <- fit$series[[name]]
    share <- one$posterior$share[ceiling(range(one$problem$to) - 1e-9)]
    sprintf(
      "Against %s, the share reported in %s ends at %s times its first level.",
      names[1], name, format_number(exp(share[2] - share[1]), 2)
    )
  }, "", USE.NAMES = FALSE)
}

#' The power of the number tested that each series' share follows
#' @inheritParams write_smooth
#' @return A data frame with a row for each series that has tests, or `NULL`.
#' @noRd
testing_powers <- function(fit) {
  bands <- lapply(each_series(fit), function(one) {
    power <- one$posterior[["power"]]
    if (length(power$mean) > 0) {
      matrix_columns(normal_band(power$mean, power$sd, fit$level, identity))
    }
  })
  names(bands) <- fit$settings[["observe"]] %||% "count"
  if (any(lengths(bands) > 0)) stack_tables(bands, "series")
}

#' How one series' tests and holidays were allowed for, in sentences
#' @inheritParams write_smooth
#' @noRd
describe_reporting <- function(fit) {
  power <- fit$posterior[["power"]]
  problem <- fit$problem
  holidays <- fit[["holidays"]]
  holidays <- sum(holidays + 1 > problem$from[1] & holidays < max(problem$to))
  unknown <- sum(is.na(fit[["tests"]]))
  c(
    if (length(power$mean) > 0) {
      ends <- round(normal_band(power$mean, power$sd, fit$level, identity), 2)
      sprintf(
        "The share reported follows the number tested to the power %s (%s).",
        ends[1], paste(ends[-1], collapse = " to ")
      )
    },
    if (unknown > 0) {
      paste0("Tests were interpolated for ", count_noun(unknown, "report"), ".")
    },
    if (isTRUE(fit[["untested"]] > 0)) {
      paste("Left out", count_noun(fit$untested, "report"), "with no tests.")
    },
    if (holidays > 0) {
      paste0("The fit allows for ", count_noun(holidays, "holiday"), ".")
    }
  )
}

#' The cases beside the census, in a sentence, or `NULL`
#' @inheritParams write_smooth
#' @noRd
describe_census <- function(fit) {
  census <- fit$settings$census
  if (!is.null(census)) {
    people <- sum(fit$problem$y) / sum(fit$lags$reports)
    paste0(
      "The cases are ", format_number(100 * people / census, 2), "% of the ",
      "census. A smooth fit cannot tell the share of infections reported."
    )
  }
}

#' The outliers, in a sentence, or `NULL`
#' @inheritParams write_smooth
#' @noRd
describe_outliers <- function(fit) {
  outlying <- is_outlier(fit)
  if (any(outlying)) {
    rows <- cbind(time = unclass(fit$time), amount = fit$problem$y)
    paste0(
      "Reports far from the curve were given less weight: ",
      list_reports(rows[outlying, , drop = FALSE], inherits(fit$time, "Date")),
      "."
    )
  }
}

#' How fast R drifts, in a sentence
#' @inheritParams write_smooth
#' @noRd
describe_drift <- function(fit) {
  drift <- format_number(100 * fit$posterior$weekly_drift, 2)
  paste0("R typically drifts by ", drift, "% in a week.")
}

#' How noisy one series' reports are, in a sentence, or `NULL`
#' @inheritParams write_smooth
#' @noRd
describe_report_errors <- function(fit) {
  family <- fit$problem$family
  sds <- sqrt(c(fit$posterior$dispersion, fit$posterior$sticky))
  if (family != "poisson") {
    sprintf(
      paste(
        "On top of %s noise, a report has an independent error of about %s%%,",
        "and a further error of %s%% that it shares with its neighbours."
      ),
      if (family == "binomial") family else "Poisson",
      format_number(100 * sds[1], 2), format_number(100 * sds[2], 2)
    )
  }
}
