# Priors: each a normal distribution on a term's own scale.

#' The checked priors, with those on periods turned into ones on their rates
#' @param priors Any object.
#' @param table List from `role_table()`.
#' @param model A model.
#' @return A list, named by term, of `range`, `scale`, and the `label` and
#'   `given` range that the user wrote.
#' @noRd
check_priors <- function(priors, table, model) {
  known <- union(table$name, names(model$terms))
  priors <- check_pairs(priors, known, "priors")
  terms <- resolve_aliases(as.character(names(priors)), model, "priors")
  stats::setNames(Map(function(given, label, term) {
    k <- match(term, table$name)
    if (!is.na(table$fixed[k])) reject_held_prior(label)
    scale <- prior_scale(given, term, table)
    outside <- given[1] <= 0 || scale == "logit" && given[2] >= 1
    if (scale != "linear" && outside) {
      reject_argument(given, paste0("priors$", label), paste(
        "two numbers above 0", if (scale == "logit") "and below 1"
      ))
    }
    range <- if (label == term) given else rev(1 / given)
    list(range = range, scale = scale, label = label, given = given)
  }, priors, names(priors), terms), terms)
}

#' Stop because a prior is on something that cannot vary
#' @param label String: the term.
#' @noRd
reject_held_prior <- function(label) {
  sir_abort("argument", c(
    "{.val {label}} has a prior, but {.arg fixed} already sets its value.",
    i = "Keep one of the two."
  ))
}

#' The scale on which a prior is normal
#' @param range Numeric vector: its two ends.
#' @param term String.
#' @inheritParams check_priors
#' @noRd
prior_scale <- function(range, term, table) {
  k <- match(term, table$name)
  if (is.na(k)) {
    return(if (term == "growth_rate" && range[1] <= 0) "linear" else "log")
  }
  if (table$role[k] == "reported" && range[2] < 1) {
    return("logit")
  }
  scale_kinds[table$scale[k]]
}

#' The mean and standard deviation of a prior, on its scale
#' @param prior List: one element of `check_priors()`.
#' @noRd
prior_moments <- function(prior) {
  ends <- switch(prior$scale,
    linear = prior$range,
    log = log(prior$range),
    logit = stats::qlogis(prior$range)
  )
  list(centre = mean(ends), sd = diff(ends) / (2 * stats::qnorm(0.975)))
}

#' The table with each prior's scale, room for its tails, and starts within it
#' @inheritParams check_priors
#' @param priors List from `check_priors()`.
#' @noRd
widen_for_priors <- function(table, priors) {
  for (term in intersect(names(priors), table$name)) {
    k <- match(term, table$name)
    prior <- priors[[term]]
    moments <- prior_moments(prior)
    back <- switch(prior$scale, linear = identity, log = exp, stats::plogis)
    ends <- range(
      back(moments$centre + c(-5, 5) * moments$sd), table$lower[k],
      table$upper[k]
    )
    least <- if (term == "i0") 1e-270 else 1e-30
    if (prior$scale != "linear") ends[1] <- max(ends[1], least)
    ends[2] <- min(ends[2], if (prior$scale == "logit") 1 - 1e-9 else 1e100)
    row <- role_row(prior$scale, ends, prior$range)
    for (column in names(row)) table[[column]][k] <- row[[column]]
  }
  table
}

#' The priors, as `as_prior()` in the glue reads them
#' @inheritParams widen_for_priors
#' @noRd
make_priors <- function(priors, table, model) {
  Map(function(prior, name) {
    term <- reported_terms(model, table)[[name]]
    if (is_settled(term, table, model)) reject_held_prior(prior$label)
    term[c("scale", "shift")] <- list(match(prior$scale, scale_kinds), 0)
    c(
      list(term = term, inflation = 1), prior_moments(prior),
      prior[c("label", "given")]
    )
  }, priors, names(priors))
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
