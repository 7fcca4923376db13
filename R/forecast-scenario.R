# Scenarios: changes, from given dates, in transmission or in a parameter.

#' Check a scenario, and sort it by date
#' @param scenario Any object.
#' @param time Date or numeric vector: the data's times.
#' @noRd
check_scenario <- function(scenario, time) {
  if (is.null(scenario)) {
    return(NULL)
  }
  if (!is_scenario(scenario)) {
    sir_abort("argument", c(
      "{.arg scenario} must give dates, and for each a multiplier above 0 or a
       parameter's value.",
      i = "For a fall of 30%, give
           {.code list(from = \"2022-07-01\", transmission = 0.7)}."
    ))
  }
  dated <- inherits(time, "Date")
  if (dated && is.numeric(scenario$from)) {
    reject_argument(scenario$from, "from", "dates, as the data have dates")
  }
  from <- vapply(as.list(scenario$from), check_time, 0, time[1], "from")
  changes <- lapply(scenario[names(scenario) != "from"], function(values) {
    as.double(values[order(from)])
  })
  from <- sort(unname(from))
  c(list(from = if (dated) .Date(from) else from), changes)
}

#' Has an object the parts of a scenario?
#' @param x Any object.
#' @noRd
is_scenario <- function(x) {
  if (!is.list(x) || !rlang::is_dictionaryish(x) || length(x) < 2) {
    return(FALSE)
  }
  from <- x[["from"]]
  valid <- vapply(x[names(x) != "from"], function(values) {
    is.numeric(values) && all(is.finite(values), length(values) == length(from))
  }, NA)
  all(length(from) > 0, !anyDuplicated(from), valid) &&
    all(x[["transmission"]] > 0)
}

#' A scenario on a fit's clock, checked against the span of the forecast
#' @param scenario List from `check_scenario()`, or `NULL`.
#' @param origin Date or number: the fit's time 0.
#' @param span Numeric vector: the ends of the data and of the forecast.
#' @noRd
scenario_on_clock <- function(scenario, origin, span) {
  if (is.null(scenario)) {
    return(NULL)
  }
  # A date starts its day, and a number ends it.
  shift <- !inherits(origin, "Date")
  from <- as.double(scenario$from) - as.double(origin) - shift
  if (min(from) < span[1] - 1e-6 || max(from) >= span[2]) {
    sir_abort("argument", c(
      "The {.arg scenario} must start after the data and within the forecast.",
      i = "Give {.arg from} between {format(origin + span[1] + shift)} and
           {format(origin + span[2] + shift - 1)}."
    ))
  }
  replace(scenario, "from", list(from))
}

#' A scenario, in words
#' @inheritParams scenario_on_clock
#' @noRd
describe_scenario <- function(scenario) {
  from <- format_times(scenario$from)
  changes <- vapply(setdiff(names(scenario), "from"), function(name) {
    steps <- paste(signif(scenario[[name]], 3), "from", from)
    if (name == "transmission") {
      paste("transmission is multiplied by", paste(steps, collapse = ", by "))
    } else {
      paste(name, "is", toString(steps))
    }
  }, "")
  paste("If", paste(changes, collapse = ", and "))
}
