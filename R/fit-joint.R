# A collection as one model, in which groups may have parameters in common.
#
# Given the shared parameters, the groups are independent. So the joint
# covariance and the joint draws follow from each group's own, by regressing its
# parameters on the shared ones.

# The most parameters for which vcov() builds a matrix.
max_joint_parameters <- 5000

#' The fits of a collection that take part in its joint model
#' @param fits A collection.
#' @param action String: what is to be done, for an error.
#' @noRd
joint_fits <- function(fits, action) {
  fitted <- is_fitted(fits)
  if (!any(fitted)) reject_unfitted(action)
  if (!all(fitted)) {
    sir_warn("no_fit", "Left out {.val {names(fits)[!fitted]}}, which could not
                        be fitted.")
  }
  unclass(fits)[fitted]
}

#' The names of the parameters that groups have in common
#' @param fits List from `joint_fits()`.
#' @noRd
shared_parameters <- function(fits) {
  model <- fits[[1]][["model"]]
  resolve_names(all_strata(fits[[1]]$settings$shared, model), model)
}

#' @rdname sir_fits
#' @export
logLik.sir_fits <- function(object, ...) {
  warn_unused(...)
  fits <- joint_fits(object, "add up")
  parts <- lapply(fits, stats::logLik)
  total <- function(name) sum(vapply(parts, attr, 0, name))
  structure(
    sum(unlist(parts)), nobs = total("nobs"), class = "logLik",
    df = total("df") - (length(fits) - 1) * length(shared_parameters(fits))
  )
}

#' @rdname sir_fits
#' @export
nobs.sir_fits <- function(object, ...) {
  sum(join_groups(object, nobs, ...))
}

#' @rdname sir_fits
#' @export
vcov.sir_fits <- function(object, ...) {
  fits <- joint_fits(object, "give the covariance of")
  shared <- shared_parameters(fits)
  check_joint_size(fits, shared)
  parts <- without_repeats(lapply(fits, stats::vcov, ...))
  common <- Reduce(`+`, lapply(parts, `[`, shared, shared, drop = FALSE)) /
    length(parts)
  parts <- lapply(parts, regress_on_shared, shared)
  slopes <- do.call(rbind, c(
    list(diag(length(shared))), lapply(parts, `[[`, "slopes")
  ))
  joint <- slopes %*% replace(common, !is.finite(common), 0) %*% t(slopes)
  joint[seq_along(shared), seq_along(shared)] <- common
  own <- lapply(parts, function(part) rownames(part$residual))
  group <- c(rep(NA, length(shared)), rep(names(fits), lengths(own)))
  for (name in names(fits)) {
    rows <- which(group == name)
    joint[rows, rows] <- joint[rows, rows] + parts[[name]]$residual
  }
  names <- c(shared, paste0(group[!is.na(group)], ":", unlist(own)))
  structure(joint, dimnames = list(names, names))
}

#' Check that the joint covariance will fit in memory
#' @inheritParams shared_parameters
#' @param shared Character vector.
#' @noRd
check_joint_size <- function(fits, shared) {
  size <- length(fits) * (length(stats::coef(fits[[1]])) - length(shared))
  if (size > max_joint_parameters) {
    sir_abort("argument", c(
      "These groups have {format_count(size)} parameters, too many for one
       matrix.",
      i = "Choose some groups first, as in {.code vcov(fits[1:100])}."
    ))
  }
}

#' The `slopes` of a group's own parameters on the shared ones, and their
#' `residual` covariance
#' @param covariance Matrix with names, in which a flat direction is `Inf`.
#' @inheritParams check_joint_size
#' @noRd
regress_on_shared <- function(covariance, shared) {
  own <- setdiff(rownames(covariance), shared)
  variances <- diag(covariance)
  finite <- names(variances)[is.finite(variances) & variances > 0]
  x <- intersect(shared, finite)
  y <- intersect(own, finite)
  slopes <- matrix(0, length(own), length(shared), dimnames = list(own, shared))
  residual <- covariance[own, own, drop = FALSE]
  if (length(x) > 0) {
    sd <- sqrt(variances[x])
    cross <- covariance[x, y, drop = FALSE]
    # Correlations are solved, since N and i0 differ by many powers of ten.
    solved <- qr.coef(qr(covariance[x, x] / tcrossprod(sd), 1e-12), cross / sd)
    slopes[y, x] <- t(replace(solved, is.na(solved), 0) / sd)
    residual[y, y] <- residual[y, y] - slopes[y, x, drop = FALSE] %*% cross
  }
  list(slopes = slopes, residual = residual)
}

#' A group's draws, moved to where they would be at other shared values
#' @param chain Matrix from `draw_chains()`, whose rows are draws.
#' @param common Matrix: the shared parameters' values for each draw.
#' @inheritParams verdict_table
#' @noRd
move_draws <- function(chain, common, fit) {
  shared <- colnames(common)
  table <- fit$system$parameters
  working <- function(x) {
    for (name in colnames(x)) x[, name] <- to_scale(x[, name], name, table)
    x
  }
  x <- working(chain[, free_parameters(fit), drop = FALSE])
  slopes <- regress_on_shared(stats::cov(x), shared)$slopes
  moves <- (working(common) - x[, shared, drop = FALSE]) %*% t(slopes)
  for (name in rownames(slopes)) {
    chain[, name] <- from_scale(x[, name] + moves[, name], name, table)
  }
  chain[, shared] <- common
  derived <- setdiff(names(fit$terms), names(fit$theta))
  if (length(derived) > 0) {
    chain[, derived] <- t(apply(
      chain[, names(fit$theta), drop = FALSE], 1, cpp_flows_values,
      system = fit$system, terms = fit$terms[derived]
    ))
  }
  chain
}

#' A parameter's values on the scale of the search
#' @param x Numeric vector.
#' @param name String: the parameter.
#' @param table List from `role_table()`.
#' @noRd
to_scale <- function(x, name, table) {
  k <- match(name, table$name)
  switch(scale_kinds[table$scale[k]],
    log = log(x + table$shift[k]),
    logit = stats::qlogis(x),
    x
  )
}

#' The inverse of `to_scale()`, kept inside the parameter's range
#' @inheritParams to_scale
#' @noRd
from_scale <- function(x, name, table) {
  k <- match(name, table$name)
  values <- switch(scale_kinds[table$scale[k]],
    log = exp(x) - table$shift[k],
    logit = stats::plogis(x),
    x
  )
  pmin(pmax(values, table$lower[k]), table$upper[k])
}
