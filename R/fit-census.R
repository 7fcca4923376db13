# What a fit's N means beside the real population, and what fixing it assumes.

#' The finding on a fixed N, or `NULL`
#' @param fit A fit that holds its assessment.
#' @param table Matrix from `term_intervals()`.
#' @noRd
describe_held_population <- function(fit, table) {
  held <- is_held(table)[c("N", "R0")]
  assumed <- identical(unname(held), c(TRUE, FALSE)) && !is.na(wave_type(fit))
  if (!assumed || !counts_everyone(fit$series[[1]])) {
    return(NULL)
  }
  population <- table["N", "estimate"]
  allowed <- allows_immunity(fit)
  paragraph(
    paste0("With N fixed at ", format_number(population, 7), ","),
    "R0 assumes that every infection is counted and that",
    if (allowed) "N holds everyone who was susceptible." else
      "nobody is immune.",
    if (fixes_population(fit)) {
      share <- doubtful_share(fit)
      if (share >= 1) {
        "Nearly all of N were counted as cases, so few can be missed."
      } else {
        c(advise_census(fit, population), if (is_identified(table)[["R0"]]) {
          describe_sensitivity(fit, share, !allowed)
        })
      }
    }
  )
}

#' Is N a parameter that the call fixed, and not one that the model sets?
#' @inheritParams describe_held_population
#' @noRd
fixes_population <- function(fit) {
  "N" %in% intersect(names(fit$settings$fixed), names(fit$theta)) ||
    is_from_paper(fit)
}

#' The sentence that recommends a census in place of a fixed N
#' @inheritParams describe_held_population
#' @param population Number.
#' @noRd
advise_census <- function(fit, population) {
  fixed <- fit$settings$fixed
  if (is_from_paper(fit) || !is.null(fit$settings$census)) {
    "Unless that is so, leave N free."
  } else {
    call <- update_call(
      fit, fixed = format_values(fixed[names(fixed) != "N"]),
      census = format(population, scientific = 6)
    )
    paste0("Unless that is so, estimate the share counted with ", call, ".")
  }
}

#' Are some people taken as immune, or as resistant, at the start?
#' @inheritParams describe_held_population
#' @noRd
allows_immunity <- function(fit) {
  model <- fit$model
  filled <- names(filled_parts(model$initial))
  !is.null(fit$settings$immune) || isTRUE(fit$resistant > 0) ||
    !all(filled %in% c(model$susceptible, model$infected))
}

#' A share of a fixed N that might be all who take part: a half, or more if the
#' cases would not fit into a half
#' @inheritParams describe_held_population
#' @noRd
doubtful_share <- function(fit) {
  end <- max(fit$problem$to)
  left <- curve_table(fit, "susceptible", list(from = end, to = end, time = 0))
  infected <- 1 - left$estimate / fit$theta[["N"]]
  if (infected < 0.45) 0.5 else ceiling(10 * (1 + infected)) / 20
}

#' How far R0 moves if only a share of a fixed N takes part, or `NULL`
#' @inheritParams describe_held_population
#' @param share Number from `doubtful_share()`.
#' @param immune Logical: also give R0 for when the rest were immune?
#' @noRd
describe_sensitivity <- function(fit, share, immune) {
  held <- names(fit$theta) == "N"
  fit$theta[held] <- share * fit$theta[held]
  fit$system$parameters$fixed[held] <- fit$theta[held]
  task <- refit_task(fit, own_starts = !is.null(fit$system$compiled))
  theta <- solve_tasks(list(task), 1L)[[1]]$theta
  if (is.null(theta)) {
    return(NULL)
  }
  r0 <- r0_at(fit, theta)
  paste0(
    "If only ", 100 * share, "% were counted, R0 would be ", format_number(r0),
    if (immune) {
      paste0(
        "; if ", round(100 * (1 - share)), "% were immune, it would be ",
        format_number(r0 / share)
      )
    }, "."
  )
}

#' The finding on an N that the census cannot hold, or `NULL`
#' @inheritParams describe_held_population
#' @noRd
describe_above_census <- function(table) {
  if ("reported" %in% rownames(table) && table["reported", "conf.low"] > 1) {
    paste(
      "The fit needs more susceptible people than the census allows. Check",
      "that both count the same people, and that nobody is counted twice."
    )
  }
}

#' What N means, beside the census if there is one
#' @param x A fit's summary.
#' @noRd
describe_population <- function(x) {
  row <- x$estimates[x$estimates$term == "N", ]
  effective <- any(x$fit$model$infects) && counts_everyone(x$fit$series[[1]])
  if (nrow(row) == 0 || !effective) {
    return(NULL)
  }
  paste0(
    "N is an effective population: those who were susceptible, within reach ",
    "of the outbreak, and whose infection would have been counted.",
    if (!is.null(x$census)) {
      paste0(
        " The census counts ", format_count(x$census),
        if (row$identified) {
          percent <- format_number(100 * row$estimate / x$census)
          paste0(", of which N is ", percent, "%")
        }, "."
      )
    }
  )
}

#' What the terms from `census` and `immune` mean, in sentences, or `NULL`
#' @inheritParams describe_held_population
#' @noRd
describe_census_terms <- function(fit) {
  settings <- fit$settings
  paragraph(
    if (!is.null(settings$immune)) {
      paste0(
        "R0 applies with ", format(100 * settings$immune), "% immune at the ",
        "start. R0_susceptible is what it would be if nobody were immune."
      )
    },
    if (!is.null(settings$census)) {
      paste0(
        "The share of infections reported assumes that all ",
        format_count(settings$census), " people mix evenly",
        if (is.null(settings$immune)) " and that nobody was immune", "."
      )
    }
  )
}
