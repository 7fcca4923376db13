# What all the groups of a call have in common: the table of parameters, with
# what is fixed, what has a prior and what is shared.

#' The design of a fit
#' @param model A model.
#' @param series List from `read_series()`.
#' @param groups List from `split_series()`.
#' @param settings List from `flows_settings()`.
#' @noRd
design_fit <- function(model, series, groups, settings) {
  span <- data_span(groups)
  table <- add_fit_parameters(model, names(series), settings)
  table <- fit_ranges_to_data(table, model, span)
  table <- hold_parameters(
    table, check_values(settings$fixed, table, model, "fixed")
  )
  priors <- check_priors(settings$priors, table, model)
  table <- widen_for_priors(table, priors)
  check_immune_model(model, settings)
  start <- check_values(settings$start, table, model, "start")
  list(
    model = model, table = table, settings = settings, span = span,
    series = lapply(series, `[`, c("source", "family", "delay")),
    terms = reported_terms(model, table),
    priors = make_priors(priors, table, model),
    shared = check_shared(settings$shared, table, model, names(groups)),
    guesses = if (length(start) > 0) list(spread_values(start, table$name))
  )
}

#' The data's extent over all groups
#' @inheritParams design_fit
#' @return A list: `zero` (the instant of `t = 0`), `first` and `last` (values
#'   of `t`), `day` (1, or the usual gap if less) and `total` (of the first
#'   series).
#' @noRd
data_span <- function(groups) {
  all <- unlist(lapply(groups, lapply, `[[`, "observed"), recursive = FALSE)
  origins <- vapply(all, function(one) as.numeric(one$origin), 0)
  ends <- origins + vapply(all, function(one) max(one$to, 0), 0)
  starts <- vapply(groups, function(one) as.numeric(group_origin(one)), 0)
  dated <- inherits(all[[1]]$origin, "Date")
  zero <- if (dated) min(starts, Inf, na.rm = TRUE) else 0
  gaps <- unlist(lapply(all, function(one) diff(one$to)), use.names = FALSE)
  list(
    zero = zero, first = min(starts, Inf, na.rm = TRUE) - zero,
    last = max(ends, -Inf, na.rm = TRUE) - zero,
    day = if (length(gaps) > 0) min(stats::median(gaps), 1) else 1,
    total = sum(vapply(groups, function(one) sum(abs(one[[1]]$observed$y)), 0))
  )
}

#' The model's table, with later transmissions and the series' shares
#' @inheritParams design_fit
#' @param series Character vector: their names.
#' @noRd
add_fit_parameters <- function(model, series, settings) {
  table <- model$parameters
  shares <- paste0("share_", series)
  named <- c(names(settings$fixed), names(settings$priors), settings$shared)
  shares <- shares[seq_along(shares) > 1 | shares %in% named]
  later <- later_transmissions(model, length(settings$changes))
  taken <- intersect(c(later, shares), table$name)
  if (length(taken) > 0) {
    sir_abort("model", c(
      "The fit needs the name {.val {taken}} for a parameter of its own.",
      i = "Rename it in the model."
    ))
  }
  copies <- lapply(
    table, `[`, rep(match("transmission", table$role), length(later))
  )
  copies$name <- later
  roles <- stats::setNames(rep("reported", length(shares)), shares)
  Map(c, table, copies, role_table(roles))
}

#' The names of transmission after each change
#' @inheritParams design_fit
#' @param changes Integer: how many there are.
#' @noRd
later_transmissions <- function(model, changes) {
  name <- model$parameters$name[model$parameters$role == "transmission"]
  if (changes > 0 && length(name) == 0) {
    reject_unsupported("changes", paste(
      "No parameter belongs to infection alone. Write the change into a rate,",
      "as in ifelse(t < 30, before, after)."
    ))
  }
  sprintf("%s_%d", name, 1 + seq_len(changes))
}

#' The table with the ranges that depend on the data
#' @param table List from `role_table()`.
#' @inheritParams design_fit
#' @param span List from `data_span()`.
#' @noRd
fit_ranges_to_data <- function(table, model, span) {
  times <- table$role == "time"
  table <- stretch_ranges(table, times, span$last - span$first, span$first)
  rows <- table$role == "coefficient"
  latest <- max(abs(c(span$first, span$last)))
  sizes <- vapply(table$name[rows], coefficient_size, 0, model, latest)
  table <- stretch_ranges(table, rows, 1 / sizes)
  table$upper[table$tempo == 1] <- table$upper[table$tempo == 1] / span$day
  table$lower[table$tempo == -1] <- table$lower[table$tempo == -1] * span$day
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
  derived <- setdiff(names(model$terms), names(model$aliases))
  if (any(names(values) %in% derived)) {
    sir_abort("argument", c(
      "{.arg {arg}} cannot give {.val {intersect(names(values), derived)}},
       which depends on several parameters.",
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
hold_parameters <- function(table, values) {
  table$fixed[match(names(values), table$name)] <- values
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
check_immune_model <- function(model, settings) {
  if (is.null(settings$immune)) {
    return()
  }
  filled <- names(Filter(function(x) !identical(x, 0), model$initial))
  plain <- length(model$susceptible) == 1 &&
    all(filled %in% c(model$susceptible, model$infected))
  if (!plain) {
    reject_unsupported("immune", paste(
      "Put the immune in the model's initial state, as in",
      "initial = list(R = ~ 0.3 * N)."
    ))
  }
}
