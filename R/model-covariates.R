# Covariates: steps in time, on which a model's rates can depend.

#' The names of a model's covariates, and of any `inflow` that a fit supplies
#' @param model List: a model, or as much of it as has been built.
#' @noRd
covariate_names <- function(model) {
  names <- names(model$covariates)
  c(names[!names %in% c("time", "group")], model$inflow)
}

#' The checked table of covariates, in order of time; or `NULL`
#' @param covariates Any object.
#' @inheritParams covariate_names
#' @noRd
check_covariates <- function(covariates, model) {
  if (is.null(covariates)) {
    return(NULL)
  }
  names <- covariate_names(list(covariates = covariates))
  if (!is.data.frame(covariates) || !"time" %in% names(covariates) ||
        length(names) == 0 || nrow(covariates) == 0) {
    reject_argument(
      covariates, "covariates", "a data frame with `time` and their values"
    )
  }
  taken <- intersect(names, c(model$compartments, reserved_names))
  if (length(taken) > 0) {
    sir_abort("model", c(
      "A covariate cannot be called {.val {taken}}.", i = "Rename the column."
    ))
  }
  table <- as.data.frame(covariates)
  table$time <- as_dates_or_null(table$time) %||% table$time
  check_series(unclass(table$time), arg = "covariates$time")
  table[names] <- lapply(names, function(name) {
    values <- table[[name]]
    if (is.logical(values)) values <- as.double(values)
    check_series(values, arg = paste0("covariates$", name))
  })
  reject_values(
    duplicated(table[setdiff(names(table), names)]), "covariates$time",
    "repeated", "Give one row for each time, or a column `group`."
  )
  table[order(table$time), ]
}

#' A group's covariates, with `time` in days since the model's time 0
#' @inheritParams covariate_names
#' @param origin Date or number: time 0.
#' @param group String, or `NULL` if the data have no groups.
#' @param first Number: the end of the first report.
#' @noRd
group_covariates <- function(model, origin, group = NULL, first = 1) {
  table <- model$covariates
  if (is.null(table)) {
    return(NULL)
  }
  if (inherits(table$time, "Date") != inherits(origin, "Date")) {
    sir_abort("model", c(
      "The covariates and the data must both have dates, or both numbers.",
      i = "Change {.code covariates$time} to match the data."
    ))
  }
  if ("group" %in% names(table)) table <- table[table$group %in% group, ]
  table$time <- as.numeric(table$time) - as.numeric(origin)
  if (nrow(table) == 0 || table$time[1] > first) {
    sir_abort("model", c(
      "The covariates do not reach back to the start of the data.",
      i = "Give a row for {format(origin)} or before, in each group."
    ))
  }
  table
}

#' The size of what multiplies a coefficient: its covariates, or the time
#'
#' A change that starts at some time, as in `k * (t - 30)`, is taken to last a
#' tenth of the data's span.
#' @param name String: the parameter.
#' @inheritParams covariate_names
#' @param latest Number: the largest `t`.
#' @noRd
coefficient_size <- function(name, model, latest) {
  products <- unlist(lapply(unname(model$rates), products_with, name))
  shifts <- unlist(lapply(products, find_calls, "-"))
  shifted <- any(vapply(shifts, function(x) {
    length(x) == 3 && "t" %in% all.vars(x)
  }, NA))
  sizes <- c(
    t = if (shifted) latest / 10 else latest,
    vapply(covariate_names(model), function(one) {
      max(abs(c(0, model$covariates[[one]])))
    }, 0)
  )
  used <- names(sizes) %in% unlist(lapply(products, all.vars))
  if (any(sizes[used] > 0)) max(sizes[used]) else 1
}

#' The plain products in which a parameter is a factor, in a list
#' @param x A checked expression.
#' @inheritParams coefficient_size
#' @noRd
products_with <- function(x, name) {
  if (operator(x) %in% c("*", "/") && name %in% all.vars(x) &&
        !any(c("exp", "plogis", "^") %in% all.names(x))) {
    return(list(x))
  }
  if (is.call(x)) unlist(lapply(as.list(x)[-1], products_with, name))
}
