# Priors. Each is a penalty on a term's own scale: a normal one, or the signed
# root of another family's log density there.

#' The checked priors, with those on periods turned into ones on their rates
#' @param priors Any object.
#' @param table List from `role_table()`.
#' @param model A model.
#' @return A list, named by term. Each element is from `read_prior()`, with the
#'   `scale`, the `label` that the user wrote and its central range (`given`),
#'   the term's own central `range` and `tails`, and whether it is the `inverse`
#'   of the label.
#' @noRd
check_priors <- function(priors, table, model) {
  check_named(
    priors, union(table$name, names(model$terms)), "priors",
    "a named list of pairs or families", is.list(priors)
  )
  terms <- resolve_aliases(names(priors), model, "priors")
  stats::setNames(Map(function(x, label, term) {
    k <- match(term, table$name)
    if (!is.na(table$fixed[k])) reject_held_prior(label)
    prior <- c(
      read_prior(x, paste0("priors$", label)),
      list(label = label, inverse = label != term)
    )
    prior$scale <- prior_scale(prior, term, table)
    prior <- if (prior$family == "range") spread_pair(prior) else
      spread_family(prior, table, k)
    prior$range <- if (prior$inverse) rev(1 / prior$given) else prior$given
    if (prior$inverse) prior$tails <- rev(1 / prior$tails)
    prior
  }, priors, names(priors), terms), terms)
}

#' Stop because a prior is on something that cannot vary
#' @param label String: the term.
#' @noRd
reject_held_prior <- function(label) {
  sir_abort("argument", c(
    "{.val {label}} has a prior, but {.arg fixed} or the model already sets its
     value.",
    i = "Keep one of the two."
  ))
}

#' The scale on which a prior is a penalty
#' @param prior List from `read_prior()`.
#' @param term String.
#' @inheritParams check_priors
#' @noRd
prior_scale <- function(prior, term, table) {
  k <- match(term, table$name)
  usual <- if (!is.na(k)) scale_kinds[table$scale[k]] else
    if (term == "growth_rate") "linear" else "log"
  if (prior$family == "range") {
    return(pair_scale(prior$values, usual, table$role[k]))
  }
  positive <- usual == "linear" && prior$family %in% c("lognormal", "gamma")
  if (prior$inverse || positive) "log" else
    if (prior$family == "beta") "logit" else usual
}

#' The scale of a pair, which can show that a reporting ratio is a share, or
#' that the growth rate is positive
#' @param pair Numeric vector.
#' @param usual String: the term's own scale.
#' @param role String: its role, or `NA` if it is not a parameter.
#' @noRd
pair_scale <- function(pair, usual, role) {
  if (is.na(role)) {
    return(if (pair[1] > 0) "log" else usual)
  }
  if (role == "reported" && pair[2] < 1) "logit" else usual
}

#' The functions to a scale and back, and the `limits` of what it can hold
#' @param scale String: `"linear"`, `"log"` or `"logit"`.
#' @noRd
scale_maps <- function(scale) {
  switch(scale,
    linear = list(to = identity, back = identity, limits = c(-Inf, Inf)),
    log = list(to = log, back = exp, limits = c(0, Inf)),
    logit = list(to = stats::qlogis, back = stats::plogis, limits = c(0, 1))
  )
}

#' The mean and standard deviation, on a scale, of a central 95% range
#' @param range Numeric vector: its two ends.
#' @inheritParams scale_maps
#' @noRd
range_moments <- function(range, scale) {
  ends <- scale_maps(scale)$to(range)
  list(centre = mean(ends), sd = diff(ends) / (2 * stats::qnorm(0.975)))
}

#' A pair with its `given` range and its `tails`
#' @inheritParams prior_scale
#' @noRd
spread_pair <- function(prior) {
  maps <- scale_maps(prior$scale)
  given <- prior$values
  if (given[1] <= maps$limits[1] || given[2] >= maps$limits[2]) {
    reject_argument(given, paste0("priors$", prior$label), paste(
      "two numbers above 0", if (prior$scale == "logit") "and below 1"
    ))
  }
  moments <- range_moments(given, prior$scale)
  tails <- maps$back(moments$centre + c(-5, 5) * moments$sd)
  c(prior, list(given = given, tails = tails))
}

#' The same for a family, which is cut at the range of its term
#' @inheritParams prior_scale
#' @param k Integer: the term's row, or `NA`.
#' @noRd
spread_family <- function(prior, table, k) {
  limits <- scale_maps(prior$scale)$limits
  if (prior$family == "beta" && prior$inverse) {
    reject_argument(prior$text, paste0("priors$", prior$label), "for a period")
  }
  if (isTRUE(table$ranged[k])) {
    limits <- c(table$lower[k], table$upper[k])
    if (prior$inverse) limits <- rev(1 / limits)
  }
  tail <- if (prior$family == "uniform") 0 else 3e-7
  ends <- cut_quantiles(prior, c(tail, 0.025, 0.975, 1 - tail), limits)
  if (anyNA(ends)) {
    sir_abort("argument", c(
      "The prior {.code {prior$text}} lies outside the range of
       {.val {prior$label}}, {limits[1]} to {limits[2]}.",
      i = "Change the prior, or the model's {.arg ranges}."
    ))
  }
  c(prior, list(given = ends[2:3], tails = ends[c(1, 4)]))
}

#' The table with each prior's scale, room for its tails, and starts within it.
#' A user's range is kept, and a uniform prior is one
#' @inheritParams check_priors
#' @param priors List from `check_priors()`.
#' @noRd
widen_for_priors <- function(table, priors) {
  for (k in which(table$name %in% names(priors))) {
    prior <- priors[[table$name[k]]]
    ends <- c(table$lower[k], table$upper[k])
    if (prior$family == "uniform") {
      ends <- prior$tails
      table$ranged[k] <- TRUE
    } else if (!table$ranged[k]) {
      ends <- range(prior$tails, ends)
    }
    least <- if (table$role[k] == "seed") 1e-270 else 1e-30
    if (prior$family == "uniform") least <- 1e-12 * min(ends[2], 1)
    if (prior$scale != "linear") ends[1] <- max(ends[1], least)
    ends[2] <- min(ends[2], if (prior$scale == "logit") 1 - 1e-9 else 1e100)
    starts <- pmin(pmax(prior$range, ends[1]), ends[2])
    if (starts[1] == starts[2]) starts <- ends
    table <- set_row(table, k, role_row(prior$scale, ends, starts))
  }
  table
}

#' The priors, as `as_prior()` in the glue reads them
#' @inheritParams widen_for_priors
#' @param terms List from `reported_terms()`.
#' @noRd
make_priors <- function(priors, terms, table, model) {
  Map(function(prior, name) {
    term <- terms[[name]]
    if (is_settled(term, table, model)) reject_held_prior(prior$label)
    term[c("scale", "shift")] <- list(match(prior$scale, scale_kinds), 0)
    normal <- paste(prior$family, prior$scale) %in%
      c("normal linear", "lognormal log") || prior$family == "range"
    moments <- if (!normal) {
      list(centre = 0, sd = 1)
    } else if (prior$family == "range") {
      range_moments(prior$range, prior$scale)
    } else {
      list(centre = prior$values[1] * (-1)^prior$inverse, sd = prior$values[2])
    }
    if (!normal) term$density <- prior_density(prior)
    c(
      list(term = term, inflation = 1), moments,
      prior[c("label", "given", "text")]
    )
  }, priors, names(priors))
}

#' A family on its scale, as `as_density()` in the glue reads it
#' @param prior List: one element of `check_priors()`.
#' @noRd
prior_density <- function(prior) {
  maps <- scale_maps(prior$scale)
  log_density <- function(x) {
    value <- maps$back(x)
    prior_function(prior, "d", value, log = TRUE) +
      switch(prior$scale, linear = 0, log = x, log(value) + log1p(-value))
  }
  mode <- 0
  if (prior$family != "uniform") {
    middle <- cut_quantiles(prior, c(1e-4, 1 - 1e-4), maps$limits)
    within <- pmax(maps$to(middle), -600)
    if (prior$scale == "logit") within <- pmin(within, 30)
    mode <- stats::optimize(function(x) -log_density(x), within, tol = 1e-11)
  }
  list(
    kind = 1 + match(prior$family, names(prior_families)),
    values = prior$values, mode = mode[[1]], inverse = prior$inverse
  )
}

#' The user's priors as plain data, which a fit can keep
#' @param priors Any object: the user's list.
#' @param checked List from `check_priors()`.
#' @noRd
plain_priors <- function(priors, checked) {
  Map(function(given, prior) prior[["plain"]] %||% given, priors, checked)
}

#' What other groups say of one contrast of the shared parameters, as a prior
#' @param contrast List from the core: `weights`, `centre` and `inflation`.
#' @noRd
contrast_prior <- function(contrast) {
  list(
    term = new_term("contrast", "linear", weights = contrast$weights),
    centre = contrast$centre, sd = 1, inflation = contrast$inflation
  )
}

#' The user's own priors
#' @param fit A fit.
#' @noRd
own_priors <- function(fit) {
  Filter(function(prior) !is.null(prior$label), fit$priors)
}
