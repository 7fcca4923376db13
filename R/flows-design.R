# What all the groups of a call have in common: the model as the fit needs it,
# the series, the parameters and the priors.

#' The design of a fit
#' @param model A model.
#' @param series List from `read_series()`.
#' @param groups List from `split_series()`.
#' @param settings List from `flows_settings()`.
#' @noRd
design_fit <- function(model, series, groups, settings) {
  own <- settings_by_stratum(settings, model)
  design <- extend_model(model, series, groups, own)
  model <- design$model
  span <- data_span(groups, own$origin, model)
  table <- add_fit_parameters(model, design$series, own)
  sizes <- split_sizes(own$fixed, series, table)
  own["fixed"] <- list(sizes$others)
  table <- hold_known(fit_ranges_to_data(table, model, span), design, own)
  priors <- list()
  if (length(own$priors) > 0) {
    priors <- check_priors(own$priors, table, model)
    settings$priors <- plain_priors(own$priors, priors)
    table <- widen_for_priors(table, priors)
  }
  if (!is.null(own$immune)) check_immune_model(model)
  terms <- reported_terms(model, table)
  if (length(priors) > 0) priors <- make_priors(priors, terms, table, model)
  start <- if (!is.null(own$start)) {
    check_values(own$start, table, model, "start")
  }
  list(
    model = model, table = table, settings = settings, span = span,
    series = design_series(design$series, sizes$sizes, model, table),
    plain = is_plain(model, own), census = design$census, terms = terms,
    priors = priors,
    shared = check_shared(own$shared, table, model, names(groups)),
    guesses = if (length(start) > 0) list(spread_values(start, table$name)),
    asked = list(model = design$given, series = series, groups = groups)
  )
}

#' The `model` and `series` as this fit needs them, the model as it was `given`,
#' and the compartments that a `census` at time 0 gives, named by series
#' @inheritParams design_fit
#' @noRd
extend_model <- function(model, series, groups, settings) {
  named <- named_parameters(settings)
  state <- reported_state(series, groups, settings$origin, model, named)
  counted <- state$census || !is.null(model$held)
  extended <- settle_initial(model, state, settings)
  series <- add_factors(series, extended, named, counted)
  # Compiled code admits imported cases itself, if they are counted in full.
  if (!is.null(case_extra(series[[1]]$cases, "imported")) &&
        !(is_plain(extended, settings) && is.null(series[[1]]$factor))) {
    extended <- add_imports(extended, series)
  }
  list(
    model = extended, series = series, given = model,
    census = if (state$census) state$compartments
  )
}

#' The table with all that is fixed. A census's values are each group's own,
#' and are set in its plan
#' @inheritParams fit_ranges_to_data
#' @param design List from `extend_model()`.
#' @inheritParams design_fit
#' @noRd
hold_known <- function(table, design, settings) {
  model <- design$model
  values <- c(
    if (length(design$series) > 1) {
      redundant_ratios(design$series, model, named_parameters(settings))
    },
    check_values(settings$fixed, table, model, "fixed")
  )
  if (length(values) > 0) table <- hold_parameters(table, values, model)
  for (one in design$census) table$fixed[table$name == state_names(one)] <- 1
  if (estimates_origin(settings$origin)) {
    table <- hold_first_case(table, model, settings)
  }
  table
}

#' The same design, with other dates of change
#' @param design List from `design_fit()`.
#' @param changes Vector of dates or times.
#' @noRd
redesign <- function(design, changes) {
  settings <- design$settings
  settings["changes"] <- list(if (length(changes) > 0) changes)
  do.call(design_fit, c(design$asked, list(settings = settings)))
}

#' The dates of change that a call gives, or `NULL`
#' @inheritParams design_fit
#' @noRd
given_changes <- function(settings) {
  changes <- settings$changes
  if (!is.null(changes) && !is_change_method(changes)) changes
}

#' The settings, with each name that stands for every stratum written out
#' @inheritParams design_fit
#' @noRd
settings_by_stratum <- function(settings, model) {
  if (is.null(model$strata)) {
    return(settings)
  }
  for (arg in c("fixed", "start", "priors")) {
    settings[arg] <- list(
      values_by_stratum(settings[[arg]], model, arg, arg != "priors")
    )
  }
  if (is.character(settings$shared)) {
    settings$shared <- all_strata(settings$shared, model)
  }
  settings
}

#' The parameters that a call says something of
#' @inheritParams design_fit
#' @noRd
named_parameters <- function(settings) {
  c(names(settings$fixed), names(settings$priors), settings$shared,
    recursive = TRUE)
}

#' Is this a built-in model just as it stands, which compiled code can solve?
#' @inheritParams design_fit
#' @noRd
is_plain <- function(model, settings) {
  !is.null(model$label) && is.null(model$extended) &&
    !estimates_origin(settings$origin)
}

#' What each series has in all groups
#' @param series List from `add_factors()`.
#' @param sizes Numeric vector: each one's fixed size, or `NA`.
#' @inheritParams fit_ranges_to_data
#' @noRd
design_series <- function(series, sizes, model, table) {
  for (k in seq_along(series)) {
    one <- series[[k]]
    series[[k]] <- c(
      one[c("source", "family", "delay")], list(size = sizes[k]),
      translate_factor(one[["factor"]], model, table)
    )
  }
  series
}

#' The negative binomial `sizes` that `fixed` gives, one or `NA` for each
#' series; and its `others`
#' @param fixed Any object.
#' @inheritParams design_fit
#' @inheritParams fit_ranges_to_data
#' @noRd
split_sizes <- function(fixed, series, table) {
  sizes <- rep(NA_real_, length(series))
  if (length(fixed) == 0) {
    return(list(sizes = sizes, others = fixed))
  }
  known <- c("size", paste0("size_", names(series)))
  given <- known[known %in% names(fixed) & !known %in% table$name]
  for (name in given) {
    chosen <- (name == "size" | known[-1] == name) &
      vapply(series, `[[`, "", "family") == "negbin"
    if (!any(chosen)) {
      sir_abort("argument", c(
        "{.arg fixed} gives {.val {name}}, which only a negative binomial has.",
        i = "Use {.code family = \"negbin\"}, or leave it out."
      ))
    }
    check_given_once(names(fixed)[names(fixed) == name], "fixed")
    label <- sprintf("fixed[\"%s\"]", name)
    sizes[chosen] <- check_positive(fixed[[name]], label)
  }
  if (length(given) > 0) fixed <- fixed[!names(fixed) %in% given]
  list(sizes = sizes, others = fixed)
}

#' The data's extent over all groups
#' @inheritParams design_fit
#' @param origin Any object: the argument of `fit_sir()`.
#' @return A list: `zero` (the instant of `t = 0`), `first` and `last` (values
#'   of `t`), `day` (1, or the usual gap if less) and `total` (of the first
#'   series).
#' @noRd
data_span <- function(groups, origin, model) {
  first <- Inf
  last <- -Inf
  total <- 0
  gaps <- list()
  for (group in groups) {
    first <- min(first, group_origin(group, origin, model), na.rm = TRUE)
    total <- total + sum(abs(group[[1]]$observed$y))
    for (one in group) {
      to <- one$observed$to
      last <- max(last, unclass(one$observed$origin) + max(to, 0), na.rm = TRUE)
      gaps[[length(gaps) + 1]] <- to[-1] - to[-length(to)]
    }
  }
  gaps <- unlist(gaps)
  zero <- if (inherits(groups[[1]][[1]]$observed$origin, "Date")) first else 0
  list(
    zero = zero, first = first - zero, last = last - zero, total = total,
    day = if (any(gaps < 1)) min(stats::median(gaps), 1) else 1
  )
}
