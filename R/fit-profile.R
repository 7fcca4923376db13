#' The profile of a fit's likelihood
#'
#' For each value of a quantity, the best fit among all the other parameters. A
#' flat profile shows that the data do not identify the quantity.
#'
#' @param fitted A fit.
#' @param parm Character vector: parameters, `"R0"` or `"growth_rate"`. By
#'   default, the free ones among `R0`, `growth_rate`, `gamma` and `N`.
#' @param level Number: the level at which the cutoff is marked.
#' @param x,object A profile.
#' @param ... Unused.
#' @return A data frame with `term`, `value` and `deviance`. The deviance is
#'   measured from the best fit and scaled as for the
#'   [robust intervals][confint.sir_fit], so it crosses `qchisq(level, 1)` at
#'   their ends. It follows the optimum that was found, and not a rival one.
#'   `autoplot()` gives a ggplot, which `plot()` draws.
#' @examples
#' plot(profile(fit_sir(paper_data("bombay"), type = "removals")))
#' @importFrom stats profile
#' @export
profile.sir_fit <- function(fitted, parm = NULL, level = fitted$level, ...) {
  check_no_dots(...)
  fit <- assessed(fitted, level)
  held <- is_held(verdict_table(fit))
  free <- intersect(names(held)[!held], names(fit$terms))
  new_profile(parm %||% main_profiles(free), free, level, function(term) {
    knots <- cpp_flows_profile(
      fitted_task(fit), fit$theta, fit$terms[[term]], level
    )
    knots[, 1] <- knots[, 1] * term_scale(fit, term)
    knots[order(knots[, 1]), , drop = FALSE]
  })
}

#' The terms that are profiled by default
#' @param free Character vector: the terms that can be.
#' @noRd
main_profiles <- function(free) {
  main <- intersect(c("R0", "growth_rate", "gamma", "N"), free)
  if (length(main) > 0) main else free
}

#' The result of `profile()`
#' @param parm Any object: the terms that the user asked for.
#' @inheritParams main_profiles
#' @param level Number: the level at which the cutoff is marked.
#' @param knots Function from a term to a matrix of its values and their root
#'   deviances, which are 1 at the cutoff.
#' @noRd
new_profile <- function(parm, free, level, knots) {
  tables <- lapply(check_terms(parm, free, "parm"), function(term) {
    points <- knots(term)
    data.frame(
      term, value = points[, 1],
      deviance = points[, 2]^2 * stats::qchisq(level, 1)
    )
  })
  structure(
    do.call(rbind, tables), level = level,
    class = c("sir_profile", "data.frame")
  )
}
