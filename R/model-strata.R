# Strata, such as age groups or places: flows that are written once are copied
# for each stratum, and `contacts()` becomes a weighted sum over them.

#' The checked strata: their `sizes`, and `contacts` if there are any
#' @param strata,contacts Any objects, as in `compartment_model()`.
#' @return A list, or `NULL` if the model has no strata.
#' @noRd
check_strata <- function(strata, contacts) {
  # The whole result of socialmixr's contact_matrix().
  if (is.list(contacts) && is.matrix(contacts[["matrix"]])) {
    strata <- strata %||% contacts[["demography"]][["population"]]
    contacts <- contacts[["matrix"]]
  }
  if (is.null(strata) && is.null(contacts)) {
    return(NULL)
  }
  check_sizes(strata)
  contacts <- check_contacts(contacts, length(strata))
  labels <- stratum_labels(
    names(strata) %||% colnames(contacts) %||% rownames(contacts) %||%
      seq_along(strata)
  )
  if (!all(nzchar(labels)) || anyDuplicated(labels)) {
    reject_argument(strata, "strata", "named, with a different name for each")
  }
  list(
    sizes = stats::setNames(as.double(strata), labels),
    contacts = if (!is.null(contacts)) order_contacts(contacts, labels)
  )
}

#' Check that strata are given as numbers of people
#' @inheritParams check_strata
#' @noRd
check_sizes <- function(strata) {
  if (!is.numeric(strata) || length(strata) == 0 ||
        !all(is.finite(strata) & strata > 0)) {
    reject_argument(strata, "strata", paste(
      "the people in each stratum, as in c(child = 30000, adult = 70000)"
    ))
  }
}

#' Labels that can end a name: `[0,5)` becomes `0_5`, and `65+` `65plus`
#' @param labels Vector.
#' @noRd
stratum_labels <- function(labels) {
  words <- sub("+", "plus", as.character(labels), fixed = TRUE)
  gsub("^_|_$", "", gsub("[^[:alnum:].]+", "_", words))
}

#' Check that contacts are a square matrix of rates, or `NULL`
#' @inheritParams check_strata
#' @param size Integer: the number of strata.
#' @noRd
check_contacts <- function(contacts, size) {
  if (is.null(contacts)) {
    return(NULL)
  }
  if (is.data.frame(contacts) || is_number(contacts)) {
    contacts <- as.matrix(contacts)
  }
  if (!is.numeric(contacts) || !identical(dim(contacts), c(size, size))) {
    sir_abort(c("model", "argument"), c(
      "{.arg contacts} must be a {size} by {size} matrix of numbers.",
      x = if (is.matrix(contacts)) {
        "It is a {nrow(contacts)} by {ncol(contacts)} {mode(contacts)} matrix."
      },
      i = "Give a row and a column for each stratum: the daily contacts that a
           person of the row has with people of the column."
    ))
  }
  if (!all(is.finite(contacts) & contacts >= 0)) {
    sir_abort(c("model", "argument"), c(
      "{.arg contacts} has values that are missing, infinite or negative.",
      i = "Give 0 where there is no contact, and merge an age group that the
           survey missed with its neighbour."
    ))
  }
  contacts
}

#' The contacts in the strata's order: by name if they have the strata's names,
#' and otherwise as they stand
#' @param contacts Numeric matrix.
#' @param labels Character vector: the strata.
#' @noRd
order_contacts <- function(contacts, labels) {
  arrange <- function(names) {
    places <- match(labels, stratum_labels(names))
    if (!anyNA(places)) {
      return(places)
    }
    if (any(places != seq_along(labels), na.rm = TRUE)) {
      sir_abort(c("model", "argument"), c(
        "{.arg contacts} is for {.val {names}}, but the strata are
         {.val {labels}}.",
        i = "Give both the same names."
      ))
    }
    seq_along(labels)
  }
  rows <- arrange(rownames(contacts) %||% colnames(contacts))
  columns <- arrange(colnames(contacts) %||% rownames(contacts))
  matrix(
    as.double(contacts[rows, columns]), length(labels),
    dimnames = list(labels, labels)
  )
}

#' The stratum that each name ends with, or `NA`
#' @param names,labels Character vectors.
#' @noRd
stratum_of <- function(names, labels) {
  found <- rep(NA_character_, length(names))
  for (label in labels[order(nchar(labels))]) {
    found[endsWith(names, paste0("_", label))] <- label
  }
  found
}

#' A model for all strata, from one whose flows are written once
#' @param written List: the model as it was written, with its rates.
#' @param strata List from `check_strata()`.
#' @param by_stratum,infectious Any objects, as in `compartment_model()`.
#' @noRd
stratify <- function(written, strata, by_stratum, infectious) {
  labels <- names(strata$sizes)
  own <- flow_strata(written, labels)
  base <- common_flows(written, is.na(own), labels, infectious)
  strata$names <- c(base$compartments, "N", by_stratum)
  # Each stratum's flows stay together, and a flow of one stratum is made once.
  rows <- c(rep(which(is.na(own)), length(labels)), which(!is.na(own)))
  within <- c(rep(labels, each = sum(is.na(own))), own[!is.na(own)])
  ends <- lapply(written[c("source", "target")], function(end) {
    ifelse(is.na(own[rows]) & nzchar(end[rows]),
           paste0(end[rows], "_", within), end[rows])
  })
  model <- read_flows(stats::setNames(nm = paste(ends[[1]], "->", ends[[2]])))
  model[c("covariates", "jumps")] <- written[c("covariates", "jumps")]
  model$rates <- stats::setNames(
    Map(for_stratum, written$rates[rows], within, list(strata)), model$flows
  )
  model$strata <- c(strata, list(
    written = written, base = base, by_stratum = as.character(by_stratum)
  ))
  model$defined <- as.list(stats::setNames(strata$sizes, paste0("N_", labels)))
  model <- add_infection(model, all_strata(infectious, model))
  model$stages <- lapply(base$stages, all_strata, model)
  model
}

#' The stratum of each flow that names one, and `NA` for those of all strata
#' @inheritParams stratify
#' @inheritParams order_contacts
#' @noRd
flow_strata <- function(written, labels) {
  from <- stratum_of(written$source, labels)
  to <- stratum_of(written$target, labels)
  mixed <- is.na(from) != is.na(to) & nzchar(written$source) &
    nzchar(written$target)
  own <- ifelse(is.na(from), to, from)
  if (any(mixed) || !anyNA(own)) {
    sir_abort("model", c(
      "{.val {written$flows[which.max(mixed)]}} names a stratum.",
      i = "Write the flows once, as in {.val S -> I}. A further flow of one
           stratum names it at both ends, as in
           {.val {paste0('S_', labels[1], ' -> R_', labels[1])}}."
    ))
  }
  own
}

#' The flows that every stratum has, as a model of one stratum
#' @inheritParams flow_strata
#' @inheritParams stratify
#' @param common Logical vector: which flows those are.
#' @noRd
common_flows <- function(written, common, labels, infectious) {
  base <- read_flows(stats::setNames(nm = written$flows[common]))
  stems <- rep(base$compartments, each = length(labels))
  plain <- stats::setNames(lapply(stems, as.name), paste0(stems, "_", labels))
  base$rates <- lapply(written$rates[common], replace_names, plain)
  add_infection(base, infectious)
}

#' An expression as it reads in one stratum
#' @param x A checked expression.
#' @param label String: the stratum.
#' @param strata List: their `sizes`, `contacts`, and the `names` that differ.
#' @noRd
for_stratum <- function(x, label, strata) {
  if (!is.call(x)) {
    differs <- is.name(x) && as.character(x) %in% strata$names
    return(if (differs) as.name(paste0(x, "_", label)) else x)
  }
  if (operator(x) == "contacts") {
    weights <- strata$contacts[label, ] / strata$sizes
    met <- names(strata$sizes)[weights > 0]
    parts <- lapply(met, for_stratum, x = x[[2]], strata = strata)
    return(if (length(met) == 0) 0 else
      as.call(c(quote(weigh), list(unname(weights[weights > 0])), parts)))
  }
  as.call(c(x[[1]], lapply(as.list(x)[-1], for_stratum, label, strata)))
}

#' Check that `contacts()` and the matrix come together, and that the function
#' is not divided by the population a second time
#' @inheritParams stratify
#' @noRd
check_contact_use <- function(written, strata) {
  uses <- lapply(written$rates, find_calls, "contacts")
  used <- lengths(uses) > 0
  if (any(used) == is.null(strata$contacts)) {
    sir_abort("model", c(
      "{.arg contacts} and {.code contacts()} in a formula need each other.",
      i = "Write {.code \"S -> I\" = ~ q * S * contacts(I)}, and give
           {.arg strata} and {.arg contacts}."
    ))
  }
  for (flow in which(used)) {
    inner <- unlist(lapply(uses[[flow]], function(one) all.names(one[[2]])))
    divisors <- Filter(function(one) one$sign < 0,
                       flatten(written$rates[[flow]], "*"))
    if (any(c("N", "contacts") %in% c(inner, lapply(divisors, `[[`, "x")))) {
      reject_formula(
        written$flows[flow], "contacts() divides by the strata's sizes itself.",
        "Leave out N, as in ~ q * S * contacts(I)."
      )
    }
  }
}

#' Check that `by_stratum` holds names, and that there are strata
#' @inheritParams stratify
#' @noRd
check_stratum_names <- function(by_stratum, strata) {
  sound <- !is.null(strata) && is.character(by_stratum) && !anyNA(by_stratum)
  if (!is.null(by_stratum) && !sound) {
    reject_argument(by_stratum, "by_stratum", "names, along with `strata`")
  }
}

#' Check that the parameters which differ by stratum are the model's
#' @param model List: a model with its parameters.
#' @noRd
check_by_stratum <- function(model) {
  names <- model$strata$by_stratum
  first <- paste0(names, "_", names(model$strata$sizes)[1], recycle0 = TRUE)
  unknown <- names[!first %in% model$parameters$name]
  if (length(unknown) > 0) {
    sir_abort(c("model", "argument"), c(
      "{.arg by_stratum} names {.val {unknown}}, which no formula has as a
       parameter.",
      i = "The parameters are {.val {model$parameters$name}}. For reporting
           shares, give each series its own name in {.arg observe}."
    ))
  }
}

#' Names with those that stand for every stratum written out
#' @param names Character vector of compartments or parameters, or `NULL`.
#' @inheritParams check_by_stratum
#' @noRd
all_strata <- function(names, model) {
  if (is.null(model$strata) || length(names) == 0) {
    return(names)
  }
  unlist(lapply(names, function(name) {
    if (name == "N" || !name %in% model$strata$names) name else
      paste0(name, "_", names(model$strata$sizes))
  }))
}

#' Named values, with one that stands for every stratum given to each
#' @param values Any object: a named list or vector.
#' @inheritParams check_by_stratum
#' @param arg String: the argument's name.
#' @param vectors Logical: is a vector a value for each stratum?
#' @noRd
values_by_stratum <- function(values, model, arg, vectors = TRUE) {
  general <- rlang::names2(values) %in% setdiff(model$strata$names, "N")
  if (!any(general)) {
    return(values)
  }
  labels <- names(model$strata$sizes)
  each <- Map(function(value, name) {
    spread <- vectors && is.numeric(value) && length(value) > 1
    if (spread) value <- along_strata(value, labels, paste0(arg, "$", name))
    stats::setNames(
      if (spread) as.list(value) else rep(list(value), length(labels)),
      paste0(name, "_", labels)
    )
  }, values[general], names(values)[general])
  each <- unlist(unname(each), recursive = FALSE)
  c(each[!names(each) %in% names(values)], as.list(values[!general]))
}

#' A value for each stratum, in their order
#' @param value Numeric vector.
#' @inheritParams order_contacts
#' @inheritParams values_by_stratum
#' @noRd
along_strata <- function(value, labels, arg) {
  places <- match(labels, stratum_labels(names(value) %||% labels))
  if (length(value) != length(labels) || anyNA(places)) {
    reject_argument(value, arg, paste("one number, or one each for",
                                      toString(labels)))
  }
  value[places]
}
