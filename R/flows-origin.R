# Time 0, at which the initial state holds: where it lies, what the reports say
# of that state, and how it is estimated.

#' Is the origin to be estimated?
#' @param origin Any object: the argument of `fit_sir()`.
#' @noRd
estimates_origin <- function(origin) {
  is.character(origin) && identical(origin, "estimate")
}

#' A group's time 0, as a date or a number. An origin that is estimated is
#' measured from it
#' @param group List: one element of `split_series()`.
#' @param origin Any object: the argument of `fit_sir()`.
#' @param model A model.
#' @noRd
group_origin <- function(group, origin, model) {
  first <- group[[1]]$observed$origin
  if (length(group) > 1) check_same_clock(group)
  if (!is.null(origin) && !estimates_origin(origin)) {
    return(first + (given_origin(group, origin) - as.numeric(first)))
  }
  if (is.numeric(first) && starts_at_zero(group, model)) {
    return(0)
  }
  if (length(group) == 1) {
    return(first)
  }
  # A later series of levels needs no time before its first.
  starts <- vapply(seq_along(group), function(k) {
    observed <- group[[k]]$observed
    late <- k > 1 && is_levels(group[[k]])
    as.numeric(observed$origin) + if (late) observed$to[1] else 0
  }, 0)
  first + (min(starts, Inf, na.rm = TRUE) - as.numeric(first))
}

#' Is a series one of levels?
#' @param one List: a series of a group, with its `cases`.
#' @noRd
is_levels <- function(one) attr(one$cases, "type") == "prevalence"

#' Check that a group's series all have dates, or all numbers
#' @inheritParams group_origin
#' @noRd
check_same_clock <- function(group) {
  dated <- vapply(group, function(one) inherits(one$cases$time, "Date"), NA)
  if (any(dated != dated[1])) {
    sir_abort("argument", "The series must all have dates, or all numbers.")
  }
}

#' The instant of the user's origin
#'
#' A date means the start of that day. If only levels are observed it means the
#' end, when they are read, so that the level of that date is the initial state.
#' @inheritParams group_origin
#' @noRd
given_origin <- function(group, origin) {
  cases <- group[[1]]$cases
  time <- .subset2(cases, "time")
  if (!inherits(time, "Date") && !is_number(origin) ||
        inherits(time, "Date") && is.numeric(origin)) {
    reject_argument(origin, "origin", paste(
      if (is.numeric(time)) "one number, like the data's times," else
        "one date, as the data have dates,", "or \"estimate\""
    ))
  }
  instant <- check_time(origin, time, "origin")
  observed <- group[[1]]$observed
  if (as.numeric(observed$origin) - instant > 1000 * max(observed$to, 1)) {
    sir_abort(c("origin", "argument"), c(
      "{.arg origin} is too long before the data to follow.",
      i = "Check that it is in the units of the data's times."
    ))
  }
  if (all(vapply(group, is_levels, NA))) day_end(cases, instant) else instant
}

#' Do the data's own times begin at time 0?
#'
#' They do if a first row at 0 is a level, or if the model gives a state for it;
#' but not if anything is counted before it.
#' @inheritParams group_origin
#' @noRd
starts_at_zero <- function(group, model) {
  for (one in group) {
    at_zero <- any(.subset2(one$cases, "time")[1] == 0, na.rm = TRUE)
    if (at_zero && (is_levels(one) || length(model$given) > 0)) {
      return(!any(unlist(lapply(group, too_early, 0))))
    }
  }
  FALSE
}

#' Which of a series' reports count something before an origin?
#' @inheritParams is_levels
#' @param origin Date or number.
#' @noRd
too_early <- function(one, origin) {
  observed <- one$observed
  to <- observed$to + (as.numeric(observed$origin) - as.numeric(origin))
  at <- abs(to) < 1e-9
  to < 0 & !at | at & observed$y != 0 &
    attr(one$cases, "type") %in% c("incidence", "removals")
}

#' A series' reports on a group's clock
#'
#' A count that ends at time 0 is the baseline of a running total, or an empty
#' row, and no report.
#' @inheritParams too_early
#' @param asked Any object: the argument `origin` of `fit_sir()`.
#' @noRd
reports_since <- function(one, origin, asked) {
  observed <- one$observed
  lead <- as.numeric(observed$origin) - as.numeric(origin)
  if (!is.null(asked) && attr(one$cases, "type") == "cumulative") {
    one$observed <- observed <- with_first_total(
      one, if (estimates_origin(asked)) Inf else lead
    )
  }
  if (lead == 0) {
    return(observed)
  }
  if (any(too_early(one, origin))) reject_origin(one, origin)
  observed$to <- observed$to + lead
  observed$to[observed$to < 1e-9] <- 0
  observed$from <- pmax(observed$from + lead, 0)
  if (isTRUE(observed$whole)) observed$from[1] <- 0
  if (!is.null(observed[["imported"]])) {
    observed$imported[c("from", "to")] <- lapply(
      observed$imported[c("from", "to")], `+`, lead
    )
  }
  along <- intersect(
    c("from", "to", "y", "row", "share", "share_sd"), names(observed)
  )
  kept <- is_levels(one) | observed$to > 0
  observed[along] <- lapply(observed[along], `[`, kept)
  observed
}

#' Running totals' reports, with the first as all that came since the origin
#'
#' A total that was too large for one period, and so was taken as a baseline,
#' is a report again if twice the next reports' rate could have reached it.
#' @inheritParams too_early
#' @param lead Number: the days from the origin to the first period.
#' @return The reports, with `whole` if the first is of that kind.
#' @noRd
with_first_total <- function(one, lead) {
  observed <- one$observed
  if (lead <= 0 || length(observed$y) == 0) {
    return(observed)
  }
  repairs <- observed$repairs
  taken <- which(repairs[, "fault"] == 1)
  if (length(taken) == 0) {
    cut <- !is.null(attr(one$cases, "baseline"))
    return(c(observed, list(whole = !cut && observed$from[1] == 0)))
  }
  total <- repairs[[taken, "amount"]]
  first <- seq_len(min(length(observed$y), 7))
  days <- sum(observed$to[first] - observed$from[first])
  rate <- max(sum(observed$y[first]), 1) / days
  if (total > 2 * rate * (lead + observed$from[1])) {
    return(observed)
  }
  report <- list(
    from = 0, to = observed$from[1], y = total,
    row = which(!is.na(one$cases$count))[1], share = 1, share_sd = 0
  )
  along <- intersect(names(report), names(observed))
  observed[along] <- Map(c, report[along], observed[along])
  others <- repairs[-taken, , drop = FALSE]
  observed["repairs"] <- list(if (nrow(others) > 0) others)
  c(observed, list(whole = TRUE))
}

#' Stop because the origin is after the first report
#' @inheritParams too_early
#' @noRd
reject_origin <- function(one, origin) {
  first <- one$cases$time[one$observed$row[1]] # nolint: object_usage_linter.
  sir_abort(c("origin", "argument"), c(
    "{.arg origin} is after the first report, of
     {format_times(first, 'time ')}.",
    i = "Give an earlier {.arg origin}, or leave the first reports out with
         {.arg from}."
  ))
}

#' Each series' level at time 0, or `NA`
#' @inheritParams group_origin
#' @noRd
first_levels <- function(group, origin, model) {
  instant <- as.numeric(group_origin(group, origin, model))
  vapply(group, function(one) {
    observed <- one$observed
    gap <- observed$to[1] + as.numeric(observed$origin) - instant
    if (is_levels(one) && isTRUE(abs(gap) < 1e-9)) observed$y[1] else NA_real_
  }, 0)
}

#' The compartments that the levels at time 0 add to the initial state
#'
#' Levels that include the susceptible are a census, and give the state itself.
#' Any other is a report of it, so a compartment that would start empty gets a
#' parameter.
#' @param series List from `read_series()`.
#' @param groups List from `split_series()`.
#' @inheritParams group_origin
#' @param named Character vector: the parameters that the call names.
#' @return A list of `census` (logical), and of the `compartments`, named by
#'   series.
#' @noRd
reported_state <- function(series, groups, origin, model, named) {
  level <- NULL
  for (one in series) level <- c(level, one$source$level)
  if (!any(level) || estimates_origin(origin)) {
    return(list(census = FALSE))
  }
  sources <- lapply(series, `[[`, "source")
  levels <- do.call(rbind, lapply(groups, first_levels, origin, model))
  members <- lapply(sources, function(one) model$compartments[one$members])
  firsts <- vapply(members, `[`, "", 1)
  whole <- level & !is.na(colSums(levels)) & lengths(members) == 1 &
    !duplicated(firsts) & !paste0("share_", names(series)) %in% named &
    vapply(series, function(one) {
      is.null(one$source[["factor"]]) && one$family != "binomial"
    }, NA)
  empty <- level & colSums(levels, TRUE) > 0 & vapply(members, function(one) {
    length(filled_parts(model$initial[one])) == 0
  }, NA)
  census <- is.null(model$strata) && first_compartment(model) %in% firsts[whole]
  if (!census) {
    return(list(census = FALSE, compartments = firsts[empty]))
  }
  stated <- firsts %in% names(model$given) | vapply(firsts, function(one) {
    any(all.vars(model$initial[[one]])[1] %in% named)
  }, NA)
  list(census = TRUE, compartments = firsts[whole & !stated])
}

#' The name of the parameter for a compartment's people at time 0
#' @param compartments Character vector.
#' @noRd
state_names <- function(compartments) sprintf("%s_0", compartments)

#' The table with the range of an estimated origin, in the formulas' `t`
#'
#' It lies before the end of the first count above zero, and before a level has
#' moved furthest. The data close its interval sooner.
#' @param table List from `role_table()`.
#' @param series List from `plan_series()`.
#' @param clock Number: the formulas' `t` at time 0.
#' @param design List from `design_fit()`.
#' @noRd
bound_origin <- function(table, series, clock, design) {
  if (!any(table$role == "origin") || "origin" %in% names(design$priors)) {
    return(table)
  }
  k <- match("origin", table$role)
  span <- design$span
  latest <- if (k %in% design$shared) span$first else
    clock + min(vapply(series, latest_origin, 0), Inf, na.rm = TRUE)
  reach <- max(5 * (span$last - span$first), 1000 * span$day)
  stretch_ranges(table, k, reach, latest)
}

#' The time by which a series shows that the epidemic has begun
#' @param one List from `plan_series()`.
#' @noRd
latest_origin <- function(one) {
  y <- one$problem$y
  shown <- if (one$reading$level) which.max(abs(y - y[1])) else which(y > 0)[1]
  one$problem$to[shown]
}

#' The sentence that says when time 0 is; `NULL` if that is plain
#' @param fit A fit.
#' @param table Matrix of intervals with a row for each term, or `NULL`.
#' @noRd
describe_origin <- function(fit, table = NULL) {
  origin <- fit$origin
  if ("origin" %in% fit$system$parameters$role) {
    return(describe_estimated_origin(fit, table))
  }
  if (is.numeric(origin)) {
    origin <- round(origin, 9)
    own <- !is.null(fit$settings$origin) || length(fit$model$given) > 0
    return(if (origin != 0 || own) {
      sprintf("The initial state holds at time %s.", format_number(origin, 7))
    })
  }
  levels <- all(vapply(fit$series, function(one) !is_flow(one$problem), NA))
  if (unclass(origin) %% 1 != 0) {
    sprintf("Time 0 is %s.", format_times(origin))
  } else if (levels) {
    sprintf("Time 0 is the end of %s.", format_times(origin - 1))
  } else {
    sprintf("Time 0 is the start of %s.", format_times(origin))
  }
}

#' The sentence on an estimated origin
#' @inheritParams describe_origin
#' @noRd
describe_estimated_origin <- function(fit, table) {
  ends <- if ("origin" %in% rownames(table)) {
    table["origin", c("conf.low", "conf.high")]
  }
  when <- fit$origin + c(fit$theta[["origin"]], ends) - fit$system$clock
  dated <- inherits(when, "Date")
  text <- if (dated) format(trunc(when)) else format_number(when)
  zero <- format(fit$origin - fit$system$clock)
  paste0(
    "The initial state holds ", if (dated) "on " else "at time ", text[1],
    if (length(ends) > 0 && all(is.finite(ends))) {
      sprintf(" (%s to %s)", text[2], text[3])
    },
    if (dated) paste(". `origin` counts days from the start of", zero), "."
  )
}

#' The sentence on when R0 holds, if rates vary in time; or `NULL`
#' @inheritParams describe_origin
#' @noRd
describe_threshold <- function(fit) {
  model <- fit$model
  if (!"growth_rate" %in% names(model$terms)) {
    return(NULL)
  }
  trends <- length(fit$changes) > 0 || !is.null(model$covariates) ||
    "t" %in% unlist(lapply(lapply(model$rates, mark_season, model), all.vars))
  paragraph(
    if (!is.null(model$code$cycle)) {
      paste0(
        "R0 and growth_rate use the mean rates over the cycle",
        if (trends) ", with any trend as at the origin", "."
      )
    } else if (trends) {
      "R0 and growth_rate use the rates at the origin."
    },
    if ("R0_host" %in% names(model$terms)) {
      "R0 counts the vector as a generation, and R0_host is from host to host."
    }
  )
}
