# A fit's table of parameters, with what is fixed and what is shared.

#' The model's table, with the series' factors, any origin, and last the later
#' transmissions
#' @inheritParams design_series
#' @inheritParams design_fit
#' @noRd
add_fit_parameters <- function(model, series, settings) {
  table <- bind_roles(model$parameters, factor_roles(series, model))
  if (is.null(settings$origin) && is.null(settings$changes)) {
    return(table)
  }
  origin <- if (estimates_origin(settings$origin)) c(origin = "origin")
  later <- later_transmissions(model, length(given_changes(settings)))
  check_free_names(c(names(origin), later), list(parameters = table))
  table <- bind_roles(table, origin)
  copies <- lapply(
    table, `[`, rep(match("transmission", table$role), length(later))
  )
  copies$name <- later
  Map(c, table, copies)
}

#' The names of transmission after each change
#' @inheritParams design_fit
#' @param changes Integer: how many there are.
#' @noRd
later_transmissions <- function(model, changes) {
  if (changes == 0) {
    return(character())
  }
  if (!has_transmission(model)) check_conflicts(c("changes", "no_transmission"))
  table <- model$parameters
  name <- table$name[table$role == "transmission"]
  sprintf("%s_%d", name, 1 + seq_len(changes))
}

#' The table with the ranges that depend on the data
#' @param table List from `role_table()`.
#' @inheritParams design_fit
#' @param span List from `data_span()`.
#' @noRd
fit_ranges_to_data <- function(table, model, span) {
  times <- table$role == "time"
  if (any(times)) {
    table <- stretch_ranges(table, times, span$last - span$first, span$first)
  }
  for (k in seq_along(times)[table$role == "coefficient"]) {
    latest <- max(abs(c(span$first, span$last)))
    size <- coefficient_size(table$name[k], model, latest)
    table <- stretch_ranges(table, k, 1 / size)
  }
  if (span$day < 1) {
    table$upper[table$tempo == 1] <- table$upper[table$tempo == 1] / span$day
    table$lower[table$tempo == -1] <- table$lower[table$tempo == -1] * span$day
  }
  table
}

#' Check named values of parameters, and turn periods into their rates
#' @param values Any object: a named numeric vector or list, or `NULL`.
#' @inheritParams fit_ranges_to_data
#' @param arg String: the argument's name.
#' @noRd
check_values <- function(values, table, model, arg) {
  if (length(values) == 0) {
    return(numeric())
  }
  derived <- setdiff(names(model$terms), c(names(model$aliases), table$name))
  if (any(names(values) %in% derived)) {
    sir_abort("argument", c(
      "{.arg {arg}} cannot give {.val {intersect(names(values), derived)}},
       which is derived from one or several parameters.",
      i = "Give those parameters, or a narrow range in {.arg priors}."
    ))
  }
  check_named(values, c(table$name, names(model$aliases)), arg, "named numbers")
  rates <- resolve_aliases(names(values), model, arg)
  stats::setNames(vapply(seq_along(rates), function(k) {
    label <- sprintf("%s[\"%s\"]", arg, names(values)[k])
    if (rates[k] != names(values)[k]) {
      return(1 / check_positive(values[[k]], label))
    }
    check_value(values[[k]], table, match(rates[k], table$name), label)
  }, 0), rates)
}

#' Check that one parameter's value is possible; it may lie outside its range
#' @param value Any object.
#' @inheritParams fit_ranges_to_data
#' @param k Integer: its row.
#' @param arg String: its label.
#' @noRd
check_value <- function(value, table, k, arg) {
  if (table$role[k] == "seed") {
    return(check_fraction(value, arg))
  }
  if (table$role[k] %in% c("population", "duration", "reported")) {
    return(check_positive(value, arg))
  }
  scale <- scale_kinds[table$scale[k]]
  check_number(
    value, if (scale == "linear") -Inf else 0, if (scale == "logit") 1 else Inf,
    arg = arg
  )
}

#' Names with each period replaced by its rate, if it has one
#' @param names Character vector, or `NULL`.
#' @inheritParams design_fit
#' @noRd
resolve_names <- function(names, model) {
  periods <- names %in% names(model$aliases)
  replace(as.character(names), periods, model$aliases[names[periods]])
}

#' The same, with an error if a rate is named twice
#' @inheritParams resolve_names
#' @inheritParams check_values
#' @noRd
resolve_aliases <- function(names, model, arg) {
  check_given_once(resolve_names(names, model), arg)
}

#' The table with some parameters fixed, and with room for transmission to be
#' three times the fastest fixed rate
#' @inheritParams fit_ranges_to_data
#' @param values Named numeric vector.
#' @noRd
hold_parameters <- function(table, values, model = NULL) {
  if (length(values) == 0) {
    return(table)
  }
  table$fixed[match(names(values), table$name)] <- values
  known <- stats::setNames(table$fixed, table$name)[!is.na(table$fixed)]
  if (!is.null(model$strata) && abs(known[["N"]] / model$held - 1) > 1e-9) {
    sir_abort("argument", c(
      "N is {format_count(known[['N']])}, but the strata hold
       {format_count(model$held)} people.",
      i = "Leave N out, or change {.arg strata}."
    ))
  }
  if (length(model$given) > 0) check_parts(model, known)
  beta <- table$role == "transmission" & table$tempo == 1
  fastest <- max(table$fixed[table$tempo == 1 & !beta], 0, na.rm = TRUE)
  table$upper[beta] <- pmax(table$upper[beta], 3 * fastest)
  table
}

#' The rows of the parameters that groups have in common
#' @param shared Any object.
#' @inheritParams fit_ranges_to_data
#' @param groups Character vector, or `NULL` if the data have none.
#' @noRd
check_shared <- function(shared, table, model, groups) {
  if (is.null(shared)) {
    return(integer())
  }
  free <- table$name[is.na(table$fixed)]
  known <- c(free, names(model$aliases)[model$aliases %in% free])
  named <- if (is.character(shared)) stats::setNames(nm = shared) else shared
  check_named(
    named, known, "shared", "the names of parameters that are not fixed",
    is.character(shared) && length(shared) > 0
  )
  if (is.null(groups)) {
    sir_abort("argument", c(
      "{.arg shared} needs data with groups.",
      i = "Name the column that divides them in {.arg by}."
    ))
  }
  match(resolve_aliases(shared, model, "shared"), table$name)
}

#' Check that `immune` means something for a model
#' @inheritParams design_fit
#' @noRd
check_immune_model <- function(model) {
  filled <- names(filled_parts(model$initial))
  plain <- length(base_model(model)$susceptible) == 1 &&
    all(filled %in% c(model$susceptible, model$infected))
  if (!plain) check_conflicts(c("immune", "starts_immune"))
}
