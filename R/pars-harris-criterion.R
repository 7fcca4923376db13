# Harris's criterion: his iterations over it, and its slices and surface.

#' Replace a fit's optimum with where the paper's iterations end
#' @param fit A fit from the core's own search, without its class.
#' @noRd
iterate_harris <- function(fit) {
  settings <- fit$settings
  problem <- fit$problem
  start <- c(beta = 0.3, gamma = 0.2, N = 1.3 * sum(problem$y), i0 = 0.009)
  given <- c(harris_start(settings$start), problem$fixed[!is.na(problem$fixed)])
  start[names(given)] <- given
  run <- cpp_newton(
    problem, start, settings$step_size, settings$search == "gauss-newton",
    settings$logit, settings$iterations
  )
  if (nrow(run$steps) == 0) {
    sir_abort("argument", c(
      "{.arg start} infects more people than there are.",
      i = "Lower its {.field beta} or {.field i0}."
    ))
  }
  best <- sum(cpp_deviances(problem, fit$fitted))
  fit$theta[] <- run$steps[nrow(run$steps), 1:4]
  fit$fitted <- cpp_expected(problem, fit$theta)
  fit$converged <- run$converged
  fit$path <- data.frame(
    iteration = seq_len(nrow(run$steps)) - 1,
    criterion_table(run$steps[, 1:9, drop = FALSE]),
    positive_definite = run$steps[, 10] == 1
  )
  warn_if_short(fit, best)
}

#' Warn if the paper's iterations did not reach the optimum
#' @inheritParams iterate_harris
#' @param best Number: the least criterion that the core's search found.
#' @noRd
warn_if_short <- function(fit, best) {
  reached <- fit$path$criterion[nrow(fit$path)]
  if (!fit$converged || reached > best * 1.001 + 1e-12 * sum(fit$fitted^2)) {
    sir_warn("not_converged", c(
      "The paper's iterations ended short of the optimum: the criterion is
       {format_number(reached, 6)}, and its least {format_number(best, 6)}.",
      i = "Use {.code search = \"auto\"}, or change {.arg start},
           {.arg step_size} or {.arg iterations}."
    ))
  }
  fit
}

#' Points of the criterion in Harris's terms
#' @param points Numeric matrix: the four parameters, the core's loss, which is
#'   half the criterion, and its four derivatives.
#' @noRd
criterion_table <- function(points) {
  data.frame(
    beta = points[, 1], persistence = 1 - points[, 2], N = points[, 3],
    i0 = points[, 4], criterion = 2 * points[, 5], d_beta = 2 * points[, 6],
    d_persistence = -2 * points[, 7], d_N = 2 * points[, 8],
    d_i0 = 2 * points[, 9]
  )
}

#' Slices and the surface of Harris's criterion
#'
#' Evaluates the criterion and its exact derivatives over a grid of one or two
#' parameters, with the others held at their estimates, as in the paper's
#' figures 4 and 5. A slice can look sharp where the
#' [profile()][profile.sir_fit], which lets the others move, is flat.
#'
#' @param fit A fit from [pars_harris()].
#' @param ... One or two numeric vectors, named `beta`, `persistence`, `N` or
#'   `i0`: the values to try, with nobody resistant.
#' @param x,object A grid.
#' @return A data frame with the four parameters, the `criterion` (the sum of
#'   squares, or the Poisson deviance) and its derivatives `d_beta`,
#'   `d_persistence`, `d_N` and `d_i0`. They are `NA` where a step would infect
#'   more people than there are. `autoplot()` gives a ggplot of the slice or the
#'   surface, which `plot()` draws.
#' @inherit pars_harris references
#' @examples
#' fit <- pars_harris(paper_data("south_korea")$smoothed)
#' plot(criterion_grid(fit, beta = coef(fit)[["beta"]] * seq(0.9, 1.1, 0.01)))
#' @export
criterion_grid <- function(fit, ...) {
  if (!inherits(fit, "sir_harris")) {
    reject_argument(fit, "fit", "a fit from `pars_harris()`")
  }
  axes <- check_axes(list(...))
  grid <- expand.grid(axes)
  best <- c(fit$theta, persistence = fit$persistence)
  held <- setdiff(names(best), names(grid))
  grid[held] <- as.list(best[held])
  grid$gamma <- 1 - grid$persistence
  thetas <- as.matrix(grid[base_parameters])
  losses <- cpp_loss_grid(fit$problem, t(thetas))
  losses[!is.finite(losses[, 1]), ] <- NA
  table <- criterion_table(cbind(thetas, losses))
  table[names(axes)] <- grid[names(axes)]
  structure(
    table, best = best[names(axes)], class = c("sir_criterion", "data.frame")
  )
}

#' Check the axes of a grid
#' @param axes List.
#' @noRd
check_axes <- function(axes) {
  known <- c("beta", "persistence", "N", "i0")
  named <- all(rlang::names2(axes) %in% known) && !anyDuplicated(names(axes))
  if (!named || !length(axes) %in% 1:2 || prod(lengths(axes)) > 1e7) {
    sir_abort("argument", c(
      "Give values for one or two of {.arg {known}}, for up to ten million
       points.",
      i = "For example, {.code beta = seq(0.1, 0.4, by = 0.01)}."
    ))
  }
  Map(function(values, name) {
    values <- check_series(values, negative = FALSE, arg = name)
    is_share <- name %in% c("persistence", "i0")
    if (is_share) check_number(max(values), 0, 1, arg = name)
    values
  }, axes, names(axes))
}
