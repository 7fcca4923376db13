#' A forecast as a plain table, or as a hub's model output
#'
#' With `format = "hubverse"`, gives the table that a forecast hub built on the
#' hubverse takes as a submission: the task's columns, then `output_type`,
#' `output_type_id` and `value`. The task's columns are those of the CDC's
#' FluSight hub. Each hub sets its own in its `tasks.json`, with the levels that
#' it requires, so rename or drop columns to suit another.
#'
#' | Column | Content |
#' |---|---|
#' | `reference_date` | As given |
#' | `target` | As given |
#' | `horizon` | The periods from `reference_date` to `target_end_date` |
#' | `target_end_date` | The last day of the period |
#' | `location` | The group, as text |
#' | `output_type` | `"quantile"` |
#' | `output_type_id` | The quantile level |
#' | `value` | The quantile |
#'
#' A hub's `horizon` is not the forecast's: by default the first period is 0,
#' and a group whose data end earlier than the others' starts below 0. Read
#' location codes as text, so that they keep their leading zeros.
#'
#' @param x A result of [forecast_cases()] or [nowcast_cases()], or some of
#'   its groups, periods or levels.
#' @param row.names `NULL`, or a vector of row names.
#' @param optional,... Not used; [data.frame()] passes them.
#' @param format String: `"plain"` or `"hubverse"`. The other arguments below
#'   are for the latter.
#' @param target String: the hub's name for what is forecast.
#' @param reference_date Date: the round's date, which must be the last day of
#'   some period. The default is that of the first period after the data, or
#'   for a nowcast the last.
#' @param location String: the location of a forecast that has no groups.
#' @return A data frame.
#' @references The hubverse's guide to model output, <https://hubverse.io>.
#' @examples
#' korea <- as_cases(paper_data("south_korea"), "time", "count")
#' forecast <- forecast_cases(
#'   korea, horizon = 4, period = "week", to = "2022-04-02",
#'   quantile_levels = c(0.01, 0.025, 1:19 / 20, 0.975, 0.99)
#' )
#' output <- as.data.frame(
#'   forecast,
#'   format = "hubverse", target = "wk inc covid case", location = "KR"
#' )
#' head(output)
#' file <- file.path(tempdir(), "2022-04-09-team-model.csv")
#' write.csv(output, file, row.names = FALSE)
#' @export
as.data.frame.sir_forecast <- function(x, row.names = NULL, # nolint
                                       optional = FALSE, ..., format = "plain",
                                       target = NULL, reference_date = NULL,
                                       location = NULL) {
  check_choice(format, c("plain", "hubverse"))
  if (format == "hubverse") {
    check_no_dots(...)
    table <- hub_table(x, target, reference_date, location)
  } else if (is.null(c(target, reference_date, location))) {
    table <- bare_table(x)
  } else {
    sir_abort("argument", c(
      "{.arg target}, {.arg reference_date} and {.arg location} are for a hub.",
      i = "Add {.code format = \"hubverse\"}."
    ))
  }
  as.data.frame(table, row.names = row.names)
}

#' A forecast as a hub's model output
#' @inheritParams as.data.frame.sir_forecast
#' @noRd
hub_table <- function(x, target, reference_date, location) {
  if (!rlang::is_string(target)) {
    reject_argument(target, "target", "one string, like \"wk inc flu hosp\"")
  }
  end <- last_days(x)
  reference_date <- reference_date %||% last_days(x, first_period(x))
  data.frame(
    reference_date = reference_date, target = target,
    horizon = hub_horizons(x, end, reference_date), target_end_date = end,
    location = hub_locations(x, location), output_type = "quantile",
    output_type_id = x$quantile_level, value = x$predicted
  )
}

#' The last day of the period in each row of a forecast
#' @inheritParams hub_table
#' @param time Date vector: the periods' labels.
#' @noRd
last_days <- function(x, time = x$time) {
  if (isTRUE(attr(x, "level")) && inherits(time, "Date")) {
    return(time)
  }
  months <- period_months(attr(x, "calendar"))
  if (months > 0) {
    return(.Date(month_start(month_index(time) + months) - 1))
  }
  if (!inherits(time, "Date") || !isTRUE(attr(x, "period") %% 1 == 0)) {
    sir_abort("argument", c(
      "A hub's table needs dates, and periods of whole days.",
      i = "Forecast from data with a column of dates, with a {.arg period} such
           as {.val week} or {.val month}."
    ))
  }
  time + attr(x, "period") - 1
}

#' The whole periods from a reference date to each period's last day
#' @inheritParams hub_table
#' @param end Date vector from `last_days()`.
#' @noRd
hub_horizons <- function(x, end, reference_date) {
  dated <- inherits(reference_date, "Date")
  if (!dated || !is_number(unclass(reference_date))) {
    reject_argument(reference_date, "reference_date", "one Date")
  }
  periods <- as.double(end - reference_date) / attr(x, "period")
  # Months differ from their mean by up to three days.
  slack <- if (is.null(attr(x, "calendar"))) 0 else 3 / attr(x, "period")
  off <- abs(periods - round(periods)) > slack + 1e-6
  if (any(off)) {
    sir_abort("argument", c(
      "A period ends on {format(end[off][1])}, which is not a whole number of
       periods from {.arg reference_date}, {format(reference_date)}.",
      i = "End every group's data on the last day of one of the hub's periods,
           with {.arg to}."
    ))
  }
  as.integer(round(periods))
}

#' The location of each row of a forecast
#' @inheritParams hub_table
#' @noRd
hub_locations <- function(x, location) {
  groups <- x[["group"]]
  if (is.null(groups) && !rlang::is_string(location)) {
    reject_argument(location, "location", "one string, as there are no groups")
  }
  if (!is.null(groups) && !is.null(location)) {
    reject_argument(location, "location", "left out, as the groups give it")
  }
  groups %||% location
}
