# What a series counts: flows or compartments, perhaps times a factor.

#' A source, from its text
#' @param text String: flows, or compartments, joined by `+`. In `observe` they
#'   may be multiplied by a formula of parameters.
#' @param model A model.
#' @param arg String: the argument's name.
#' @return A list of `level`, `members` (by place), `text` and any `factor`.
#' @noRd
read_source <- function(text, model, arg = "observe") {
  if (text %in% model$flows) {
    return(list(level = FALSE, members = match(text, model$flows), text = text))
  }
  found <- split_factor(parse_source(text), source_names(model))
  level <- all(found$parts %in% c(model$compartments, model$strata$names))
  members <- match(
    all_sources(found$parts, model),
    if (level) model$compartments else model$flows
  )
  unsound <- c(
    length(members) == 0, anyNA(members), anyDuplicated(members) > 0,
    arg != "observe" & !is.null(found$factor)
  )
  if (any(unsound)) reject_source(text, model, arg)
  if (!is.null(found$factor)) check_factor(found$factor, text, model)
  new_source(level, members, found$parts, found$factor)
}

#' A source
#' @param level Logical: are its members compartments, and not flows?
#' @param members Integer vector: their places.
#' @param parts Character vector: their names.
#' @param factor A checked expression that multiplies them, or `NULL`.
#' @noRd
new_source <- function(level, members, parts, factor = NULL) {
  text <- paste(parts, collapse = " + ")
  if (!is.null(factor)) {
    if (!level || length(parts) > 1) text <- paste0("(", text, ")")
    text <- sub("^1/(\\w+) [*] (.*)", "\\2 / \\1",
                paste(deparse_plainly(factor), "*", text))
  }
  list(level = level, members = members, text = text, factor = factor)
}

#' Stop because a source is not in the model
#' @inheritParams read_source
#' @noRd
reject_source <- function(text, model, arg) {
  written <- model$strata$written %||% model # nolint: object_usage_linter.
  sir_abort(c("model", "argument"), c(
    if (nzchar(text)) {
      "{.arg {arg}} has {.val {text}}, which is not in the model."
    } else {
      "The model has no infection, so {.arg {arg}} must say what is counted."
    },
    i = "Give flows ({.val {written$flows}}) or compartments
         ({.val {written$compartments}}), joined by + if there are several.",
    i = if (!is.null(model$strata)) {
      "For one stratum, add its name, as in {.val {model$flows[1]}}."
    },
    i = if (arg == "observe" && grepl("[*/]", text)) {
      "One factor may multiply them all, as in {.val rho * (S -> I)}."
    }
  ))
}

#' The text of a source as an expression, in which each flow is one name; `NULL`
#' if it is none
#' @inheritParams read_source
#' @noRd
parse_source <- function(text) {
  end <- "([[:alpha:].][[:alnum:]._]*)?"
  flows <- gregexpr(paste0(end, " *-> *", end), text)
  regmatches(text, flows) <- lapply(regmatches(text, flows), function(found) {
    sprintf("`%s`", split_flows(found)$name)
  })
  tryCatch(str2lang(text), error = function(error) NULL)
}

#' The names that a source may be made of
#' @inheritParams read_source
#' @noRd
source_names <- function(model) {
  base <- model$strata$base
  c(model$compartments, model$flows, base$compartments, base$flows)
}

#' Flows or compartments, with those that stand for every stratum written out
#' @inheritParams new_source
#' @inheritParams read_source
#' @noRd
all_sources <- function(parts, model) {
  common <- model$strata$base$flows
  unlist(lapply(all_strata(parts, model), function(part) {
    if (!part %in% common) {
      return(part)
    }
    stratum <- seq_along(model$strata$sizes) - 1
    model$flows[match(part, common) + stratum * length(common)]
  }))
}

#' An expression as a sum of some names, its `parts`, times any `factor`
#' @param x An expression, or `NULL`.
#' @param names Character vector.
#' @return A list, or `NULL` if the expression is not of that form.
#' @noRd
split_factor <- function(x, names) {
  if (!is.call(x)) {
    return(if (is.name(x)) list(parts = as.character(x)))
  }
  sides <- as.list(x)[-1]
  counted <- vapply(sides, function(y) any(all.vars(y) %in% names), NA)
  found <- lapply(sides[counted], split_factor, names)
  if (!is.name(x[[1]]) || any(lengths(found) == 0)) {
    return(NULL)
  }
  other <- sides[!counted]
  # The operator, and which of its sides hold the names.
  switch(paste(c(operator(x), 1 * counted), collapse = " "),
    "( 1" = found[[1]],
    "+ 1 1" = if (identical(found[[1]]$factor, found[[2]]$factor)) {
      replace(found[[1]], "parts", list(c(found[[1]]$parts, found[[2]]$parts)))
    },
    "* 0 1" = ,
    "* 1 0" = list(
      parts = found[[1]]$parts, factor = times(found[[1]]$factor, other[[1]])
    ),
    "/ 1 0" = list(
      parts = found[[1]]$parts,
      factor = call("/", found[[1]]$factor %||% 1, other[[1]])
    )
  )
}

#' The product of two expressions, of which either may be `NULL`
#' @param a,b Expressions, or `NULL`.
#' @noRd
times <- function(a, b) {
  if (is.null(a) || is.null(b)) a %||% b else call("*", a, b)
}

#' Check that a factor is a formula of parameters, and so is constant in time
#' @inheritParams new_source
#' @inheritParams read_source
#' @noRd
check_factor <- function(factor, text, model) {
  check_expression(factor, text, "pi")
  moving <- intersect(
    all.names(factor), c("t", "contacts", covariate_names(model))
  )
  if (length(moving) > 0) {
    reject_formula(
      text, paste0("Its factor changes with `", moving[1], "`."),
      "Give the model a flow of reports, such as \"-> C\", and observe that."
    )
  }
  value <- constant_value(factor)
  if (isTRUE(value <= 0 || value == Inf)) {
    reject_formula(text, "Its factor is not a positive number.", "Correct it.")
  }
  new <- setdiff(
    all.vars(factor), c(model$parameters$name, names(model$defined))
  )
  suspects <- grep("^[A-Z]|->", new, value = TRUE)
  if (length(suspects) > 0) {
    reject_formula(
      text, paste0("`", suspects[1], "` is not in the model."),
      "If it is a new parameter, give it a name in lower case."
    )
  }
}

#' The flows into a source's compartments from outside them, as a source
#' @param source List from `read_source()`.
#' @inheritParams read_source
#' @noRd
inflows_of <- function(source, model) {
  inside <- model$compartments[source$members]
  members <- which(model$target %in% inside & !model$source %in% inside)
  new_source(FALSE, members, model$flows[members], source$factor)
}

#' Does a source count compartments that people enter, and nobody leaves?
#' @inheritParams inflows_of
#' @noRd
only_fills <- function(source, model) {
  inside <- model$compartments[source$members]
  source$level && all(model$target[model$source %in% inside] %in% inside)
}

#' The people among whom a source is a share, as an expression
#' @inheritParams inflows_of
#' @noRd
source_population <- function(source, model) {
  if (is.null(model$strata)) {
    return(quote(N))
  }
  ends <- if (source$level) model$compartments[source$members] else
    c(model$source[source$members], model$target[source$members])
  sizes <- model$strata$sizes
  sum(sizes[names(sizes) %in% stratum_of(ends, names(sizes))])
}

#' The series, each with the `factor` that multiplies its source in this fit
#'
#' That is the user's own, or else any reporting ratio. A binomial series is
#' then divided by its population, unless the user has divided it.
#' @param series List from `read_series()`.
#' @inheritParams read_source
#' @param named Character vector: the parameters that the call names.
#' @param counted Logical: is the population known in people, so that no series
#'   sets its scale?
#' @noRd
add_factors <- function(series, model, named, counted) {
  ratios <- paste0("share_", names(series))
  for (k in seq_along(series)) {
    source <- series[[k]]$source
    factor <- source[["factor"]]
    binomial <- identical(series[[k]]$family, "binomial")
    wanted <- ratios[k] %in% named || k > 1 && !counted && !binomial
    if (is.null(factor) && wanted) {
      check_free_names(ratios[k], model)
      factor <- as.name(ratios[k])
    }
    if (binomial && !"/" %in% all.names(factor)) {
      factor <- call("/", factor %||% 1, source_population(source, model))
    }
    series[[k]]$factor <- factor
  }
  series
}

#' The reporting ratios, at 1, that could not be told from a share in the model
#'
#' If a free `f` is the share of the ill who die, deaths are taken as counted.
#' @inheritParams add_factors
#' @noRd
redundant_ratios <- function(series, model, named) {
  table <- model$parameters
  shares <- table$name[table$role == "share" & !table$name %in% named]
  held <- numeric()
  for (k in seq_along(series)[length(shares) > 0]) {
    source <- series[[k]]$source
    flows <- (if (source$level) inflows_of(source, model) else source)$members
    used <- lapply(lapply(model$rates[flows], all.vars), intersect, shares)
    ratio <- setdiff(all.vars(series[[k]]$factor), named)
    redundant <- c(
      k > 1, identical(ratio, paste0("share_", names(series)[k])),
      length(used) > 0, lengths(used) > 0,
      !model$target[flows] %in% model$infected
    )
    if (all(redundant)) held[ratio] <- 1
    shares <- setdiff(shares, unlist(used))
  }
  held
}

#' The roles of the parameters that only the series' factors have
#' @inheritParams add_factors
#' @noRd
factor_roles <- function(series, model) {
  factors <- NULL
  for (one in series) factors <- c(factors, one[["factor"]])
  if (is.null(factors)) {
    return(NULL)
  }
  names <- setdiff(
    as.character(unlist(lapply(factors, all.vars))),
    c("pi", model$parameters$name, names(model$defined))
  )
  uses <- unlist(lapply(factors, find_roles, "reported", names))
  uses[uses == "duration"] <- "constant"
  vapply(names, function(name) {
    intersect(rownames(parameter_roles), uses[names(uses) == name])[1]
  }, "")
}

#' A factor as the core takes it: the row of its reporting `share`, which the
#' search can solve for, and any formula for the rest
#' @inheritParams new_source
#' @inheritParams read_source
#' @param table List from `role_table()`: the fit's parameters.
#' @noRd
translate_factor <- function(factor, model, table) {
  if (is.null(factor)) {
    return(list(share = 0))
  }
  used <- all.names(factor)
  once <- setdiff(used, used[duplicated(used)])
  share <- intersect(factor_names(factor), table$name[table$role == "reported"])
  share <- utils::head(intersect(share, once), 1)
  rest <- replace_names(factor, c(model$defined, stats::setNames(
    as.list(rep(1, length(share))), share
  )))
  list(
    share = c(match(share, table$name), 0)[1],
    factor = if (!identical(rest, 1)) translate_formula(rest, table$name)
  )
}
