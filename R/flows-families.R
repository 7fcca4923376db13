# The families that a prior can have, and how each is written.

#' A family of priors
#' @param make Function from the user's arguments to the family's two numbers.
#' @param suffix String: that of its functions in stats, such as `"norm"`.
#' @param positive Logical vector: which of the two must be above 0?
#' @noRd
prior_family <- function(make, suffix, positive = c(TRUE, TRUE)) {
  list(make = make, suffix = suffix, positive = positive)
}

# In the order of `Density::Kind` in src/flows/density.h, after its first.
prior_families <- list(
  normal = prior_family(function(mean, sd) c(mean, sd), "norm", c(FALSE, TRUE)),
  lognormal = prior_family(
    function(meanlog, sdlog) c(meanlog, sdlog), "lnorm", c(FALSE, TRUE)
  ),
  gamma = prior_family(
    function(shape, rate = 1 / scale, scale = NULL) c(shape, rate), "gamma"
  ),
  beta = prior_family(function(shape1, shape2) c(shape1, shape2), "beta"),
  uniform = prior_family(function(min, max) c(min, max), "unif", FALSE),
  exponential = prior_family(function(rate) c(1, rate), "gamma")
)

prior_spellings <- c(
  norm = "normal", lnorm = "lognormal", log_normal = "lognormal",
  unif = "uniform", exp = "exponential"
)

#' One prior, checked
#' @param x Any object: a pair, or a family as a formula, a string or a list.
#' @param arg String: what to call it.
#' @return A list of `family` (`"range"` for a pair), its two `values`, and the
#'   `text` that states it.
#' @noRd
read_prior <- function(x, arg) {
  parameters <- unlist(lapply(prior_families, function(one) {
    names(formals(one$make))
  }))
  if (is_pair(x) && !any(names(x) %in% setdiff(parameters, c("min", "max")))) {
    text <- format_ranges(x[[1]], x[[2]])
    return(list(family = "range", values = as.double(x), text = text))
  }
  parts <- tryCatch(prior_parts(x), error = function(error) NULL)
  name <- tolower(sub("^d", "", c(parts$name, "")[1]))
  if (name %in% names(prior_spellings)) name <- prior_spellings[[name]]
  family <- prior_families[[name, exact = TRUE]]
  if (is.null(family)) {
    sir_abort("argument", c(
      "{.arg {arg}} must be two finite numbers, the smaller first, or a family
       with its parameters.",
      i = "Write {.code c(4, 6)} for the central 95%, or one of
           {.code {describe_families()}}."
    ))
  }
  values <- family_values(family, name, parts$arguments, arg)
  shown <- if (name == "exponential") values[2] else values
  list(
    family = if (name == "exponential") "gamma" else name, values = values,
    text = sprintf("%s(%s)", name, toString(signif(shown, 4))),
    plain = c(list(name), as.list(shown))
  )
}

#' How each family is written
#' @noRd
describe_families <- function() {
  arguments <- lapply(prior_families, function(one) {
    toString(utils::head(names(formals(one$make)), 2))
  })
  sprintf("~ %s(%s)", names(prior_families), arguments)
}

#' A family's `name` and `arguments`, however they were written
#' @inheritParams read_prior
#' @noRd
prior_parts <- function(x) {
  if (is.list(x)) {
    return(list(name = x[[1]][[1]], arguments = x[-1]))
  }
  if (inherits(x, "formula")) {
    call <- x[[length(x)]]
    arguments <- lapply(as.list(call)[-1], eval, environment(x))
  } else {
    # Text is never run.
    call <- str2lang(sub("^ *~", "", x))
    arguments <- lapply(as.list(call)[-1], constant_value)
  }
  list(name = as.character(call[[1]]), arguments = arguments)
}

#' A family's two numbers, checked
#' @param family List: one of `prior_families`.
#' @param name String: its name.
#' @param arguments List: the user's.
#' @inheritParams read_prior
#' @noRd
family_values <- function(family, name, arguments, arg) {
  known <- names(formals(family$make))
  values <- if (all(rlang::names2(arguments) %in% c("", known)) &&
                  length(arguments) == min(length(known), 2)) {
    tryCatch(do.call(family$make, arguments), error = function(error) NULL)
  }
  sound <- is.numeric(values) && length(values) == 2 &&
    all(is.finite(values) & (values > 0 | !family$positive)) &&
    (name != "uniform" || values[1] < values[2])
  if (!sound) {
    form <- describe_families()[ # nolint: object_usage_linter.
      names(prior_families) == name
    ]
    sir_abort("argument", c(
      "{.arg {arg}} is not a {name} distribution.",
      i = "Write {.code {form}}, with finite numbers that give it a spread."
    ))
  }
  unname(as.double(values))
}

#' One of a prior's functions from stats, applied
#' @param prior List from `read_prior()`.
#' @param prefix String: `"d"`, `"p"` or `"q"`.
#' @param x Numeric vector.
#' @param ... Further arguments, such as `log`.
#' @noRd
prior_function <- function(prior, prefix, x, ...) {
  name <- paste0(prefix, prior_families[[prior$family]]$suffix)
  getExportedValue("stats", name)(x, prior$values[1], prior$values[2], ...)
}

#' A prior's quantiles, once it is cut at some limits; `NA` if nothing is left
#' @inheritParams prior_function
#' @param levels Numeric vector.
#' @param limits Numeric vector: the two.
#' @noRd
cut_quantiles <- function(prior, levels, limits) {
  mass <- prior_function(prior, "p", limits)
  if (diff(mass) < 1e-6) {
    return(levels * NA)
  }
  prior_function(prior, "q", mass[1] + levels * diff(mass))
}
