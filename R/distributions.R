#' Generation times and delays
#'
#' Fits and simulations take a `generation_time`, from one infection to the
#' next, and a `delay`, from infection to report. Give either in days, in any
#' of these forms.
#'
#' | Form | Meaning |
#' |---|---|
#' | `c(mean = 5, sd = 2.5)` | A gamma distribution; `sd = 0` is a fixed lag |
#' | `c(shape = 4, scale = 1.25)`, or with `rate` | A gamma, never a Weibull |
#' | `c(meanlog = 1.6, sdlog = 0.4)` | A lognormal distribution |
#' | `c("2" = 0.5, "3" = 0.5)` | Probabilities, named by their days |
#' | `c(t0 = 0, t1 = 0.4, t2 = 0.6)` | The same, as EpiEstim names them |
#' | `c(0, 0.4, 0.6)` | Probabilities of successive days; see below |
#' | An epiparameter object | Its distribution, continuous or discretised |
#' | `list(incubation, reporting)` | The sum of independent lags, in any form |
#'
#' @section Daily probabilities:
#' They must sum to 1 within 1%. Without names, they start on day 0. The
#' exception is a generation time whose first probability is above zero: it
#' starts on day 1, and a message says so. The primarycensored and EpiNow2
#' packages always start on day 0, so name their vectors, with
#' `setNames(p, seq_along(p) - 1)`.
#'
#' A continuous distribution is turned into the probabilities of the number of
#' calendar days between two events, when the first can fall at any time of its
#' day. This keeps the mean. The last hundred-thousandth of the tail is dropped,
#' up to 1% below zero is moved to day 0, and no lag may exceed 2,000 days.
#'
#' @section Choosing a generation time:
#' The SIR model's is exponential, with `sd` equal to `mean`. A serial interval,
#' from one onset of symptoms to the next, can stand in for the generation time
#' unless it has negative days. R moves towards 1 if the generation time is
#' shorter or more spread out, but whether R is above 1 does not depend on it.
#' To see how much it matters, [update()] the fit with another. Both
#' distributions are taken to be the same throughout the data.
#' @examples
#' incubation <- c(meanlog = 1.1, sdlog = 0.5)
#' reporting <- c(0.2, 0.5, 0.3)
#' fit <- fit_rt(paper_data("south_korea"),
#'               generation_time = c(mean = 3, sd = 1.5),
#'               delay = list(incubation, reporting))
#' coef(fit)
#' coef(update(fit, generation_time = c(0, 0.1, 0.3, 0.3, 0.2, 0.1)))
#' @name distributions
NULL

max_lag <- 2000
dropped_tail <- 1e-5
distribution_parameters <- c(
  "mean", "sd", "shape", "scale", "rate", "meanlog", "sdlog"
)

#' Check a generation time or a delay
#' @param x Any object; see `?distributions`. A result of this function passes.
#' @param arg String: `"generation_time"`, or the name of a delay's argument.
#' @return `NULL`, or a list of `p` (the probabilities of lags 0, 1, ... days),
#'   `mean`, `sd` and `shape` (of a gamma, or else `NA`).
#' @noRd
check_distribution <- function(x, arg) {
  if (is.null(x)) {
    return(NULL)
  }
  generation <- arg == "generation_time"
  distribution <- read_distribution(x, arg, from_day_one = generation)
  if (generation && distribution$mean < 1) {
    reject_distribution(
      arg, "Its mean is under one day, which daily steps cannot follow.",
      "Give a longer one, or count time in a smaller unit, such as hours."
    )
  }
  distribution
}

#' A distribution in any of its forms
#' @inheritParams check_distribution
#' @param from_day_one Logical: do unnamed probabilities start on day 1, unless
#'   the first is zero?
#' @noRd
read_distribution <- function(x, arg, from_day_one = FALSE) {
  if (identical(names(x), c("p", "mean", "sd", "shape"))) {
    x
  } else if (inherits(x, "epiparameter")) {
    epiparameter_distribution(x, arg)
  } else if (any(names(x) %in% distribution_parameters)) {
    parametric_distribution(x, arg)
  } else if (is.list(x) && !is.object(x) && length(x) > 0) {
    total <- Reduce(add_lags, lapply(x, read_distribution, arg))
    check_longest_lag(length(total$p) - 1, arg)
    total
  } else {
    listed_distribution(check_probabilities(x, arg), arg, from_day_one)
  }
}

#' Is this a list with an element for each series, rather than one distribution?
#' @param x Any object.
#' @noRd
is_list_by_series <- function(x) {
  identical(class(x), "list") && !is.null(names(x)) &&
    !any(names(x) %in% distribution_parameters)
}

#' Stop because a distribution is impossible
#' @inheritParams check_distribution
#' @param fault,cure Strings of plain text.
#' @noRd
reject_distribution <- function(arg, fault, cure = NULL) {
  cure <- cure %||% paste(
    "Give days as in c(mean = 5, sd = 2.5), or daily probabilities that sum",
    "to 1. ?distributions has the other forms."
  )
  sir_abort(c("distribution", "argument"), c(
    "{.arg {arg}} is not a possible distribution.", x = "{fault}", i = "{cure}"
  ))
}

#' Stop because a distribution has lags below zero
#' @param share Number: their probability.
#' @inheritParams check_distribution
#' @noRd
reject_negative_lags <- function(share, arg) {
  reject_distribution(
    arg, paste0(signif(100 * share, 2), "% of it lies below zero."),
    if (arg == "generation_time") {
      paste(
        "A serial interval can be negative, as symptoms can come in either",
        "order. A generation time cannot: nobody infects others before being",
        "infected. The two have about the same mean, so give that, with the",
        "generation time's own sd, as in c(mean = 5, sd = 2)."
      )
    } else {
      "A delay runs from infection to report, so it cannot be negative."
    }
  )
}

#' Check that a distribution is not too long
#' @param longest Number of days: its longest lag.
#' @inheritParams check_distribution
#' @noRd
check_longest_lag <- function(longest, arg) {
  if (is.na(longest) || longest > max_lag) {
    reject_distribution(
      arg, paste("It reaches past", format_count(max_lag), "days."),
      "Check its units, or count time in a larger unit, such as months."
    )
  }
  longest
}

#' A distribution, from a named pair of parameters
#' @inheritParams check_distribution
#' @noRd
parametric_distribution <- function(x, arg) {
  finite <- length(x) == 2 && is_number(x[[1]]) && is_number(x[[2]])
  given <- if (finite) distribution_parameters %in% names(x)
  switch(paste(distribution_parameters[given], collapse = " "),
    "mean sd" = gamma_distribution(x, arg),
    "shape scale" = ,
    "shape rate" = shaped_distribution(x, arg),
    "meanlog sdlog" = lognormal_distribution(x, arg),
    reject_distribution(arg, paste(
      "It needs a finite mean and sd, shape and scale, shape and rate, or",
      "meanlog and sdlog, and nothing else."
    ))
  )
}

#' Stop because a pair of parameters is out of range
#' @inheritParams check_distribution
#' @noRd
reject_parameter_pair <- function(x, arg) {
  reject_distribution(arg, sprintf(
    "Its %s is %s, and %s %s.", names(x)[1], x[[1]], names(x)[2], x[[2]]
  ))
}

#' A gamma distribution, from its mean and standard deviation
#' @param x Two finite numbers, named `mean` and `sd`.
#' @inheritParams check_distribution
#' @noRd
gamma_distribution <- function(x, arg) {
  mean <- as.double(x[["mean"]])
  sd <- as.double(x[["sd"]])
  if (min(sd, mean) < 0 || (mean == 0 && sd > 0)) reject_parameter_pair(x, arg)
  list(
    p = gamma_probabilities(mean, sd, arg), mean = mean, sd = sd,
    shape = if (sd > 0) (mean / sd)^2 else Inf
  )
}

#' A gamma distribution, from its shape and its scale or rate
#' @param x Two finite numbers, named `shape` and `scale` or `rate`.
#' @inheritParams check_distribution
#' @noRd
shaped_distribution <- function(x, arg) {
  if (min(x[[1]], x[[2]]) <= 0) reject_parameter_pair(x, arg)
  by_rate <- "rate" %in% names(x)
  scale <- if (by_rate) 1 / x[["rate"]] else x[["scale"]]
  mean <- check_longest_lag(x[["shape"]] * scale, arg)
  gamma <- gamma_distribution(
    list(mean = mean, sd = sqrt(x[["shape"]]) * scale), arg
  )
  if (!by_rate) {
    sir_inform("distribution", c(
      "Read {.arg {arg}} as a gamma distribution, with a mean of
       {describe_distribution(gamma)}.",
      i = "A Weibull also has a shape and a scale. Give one as daily
           probabilities, or as an epiparameter object."
    ))
  }
  gamma
}

#' A lognormal distribution
#' @param x Two finite numbers, named `meanlog` and `sdlog`.
#' @inheritParams check_distribution
#' @noRd
lognormal_distribution <- function(x, arg) {
  if (x[["sdlog"]] < 0) reject_parameter_pair(x, arg)
  continuous_distribution(
    function(days) stats::plnorm(days, x[["meanlog"]], x[["sdlog"]]),
    stats::qlnorm(1 - dropped_tail, x[["meanlog"]], x[["sdlog"]]), arg
  )
}

#' The distribution in an epiparameter object
#' @inheritParams check_distribution
#' @noRd
epiparameter_distribution <- function(x, arg) {
  rlang::check_installed("epiparameter", "to read its objects.")
  if (!epiparameter::is_parameterised(x)) {
    reject_distribution(arg, "This epiparameter object has no parameters.")
  }
  unit <- attr(x$prob_distribution, "units") %||% x$metadata$units
  if (!all(tolower(unit) %in% c("days", "day", NA))) {
    reject_distribution(arg, paste0("Its unit is ", unit, ", not days."))
  }
  cdf <- as.function(x, func_type = "cdf")
  # A discretised object's cdf() agrees with its density() at whole days only,
  # and its quantile() can fall a day short.
  discretised <- inherits(x$prob_distribution, "distcrete")
  negative <- cdf(if (discretised) -1 else -1e-9)
  if (negative > 0.01) reject_negative_lags(negative, arg)
  longest <- stats::quantile(x, 1 - dropped_tail)
  if (discretised) {
    daily_distribution(diff(c(0, cdf(lags_up_to(longest + 1, arg)))))
  } else {
    continuous_distribution(cdf, longest, arg)
  }
}

#' Check a vector of probabilities
#' @inheritParams check_distribution
#' @noRd
check_probabilities <- function(x, arg) {
  if (is.matrix(x) && nrow(x) == 1) x <- x[1, ]
  fault <- if (!is.numeric(x)) {
    paste0("It is of class ", class(x)[1], ".")
  } else if (NCOL(x) != 1) {
    "It is a matrix. If each row is a distribution, give its colMeans()."
  } else if (length(x) < 2 && is.null(names(x))) {
    "One number is not enough; a fixed lag has sd = 0."
  } else if (!all(is.finite(x) & x >= 0)) {
    "Some of its probabilities are negative or missing."
  } else if (abs(sum(x) - 1) > 0.01) {
    paste0("Its probabilities sum to ", signif(sum(x), 3), ".")
  }
  if (is.null(fault)) x else reject_distribution(arg, fault)
}

#' A distribution, from the user's probabilities
#' @param p Numeric vector, perhaps named by its days.
#' @inheritParams read_distribution
#' @noRd
listed_distribution <- function(p, arg, from_day_one) {
  named <- !is.null(names(p))
  shifted <- from_day_one && !named && p[[1]] > 0
  days <- if (named) named_days(names(p), arg) else seq_along(p) - 1 + shifted
  if (any(p[days < 0] > 0)) reject_negative_lags(sum(p[days < 0]), arg)
  distribution <- daily_distribution(
    replace(0 * lags_up_to(max(days), arg), days[p > 0] + 1, p[p > 0])
  )
  if (shifted) {
    sir_inform("distribution", c(
      "Read the first probability of {.arg {arg}} as day 1, which gives a mean
       of {describe_distribution(distribution)}.",
      i = "If it is day 0, as in primarycensored and EpiNow2, give
           {.code setNames(p, seq_along(p) - 1)}. If it is day 1,
           {.code c(0, p)} says so."
    ))
  }
  distribution
}

#' The days that name some probabilities
#' @param names Character vector, such as `"2"` or EpiEstim's `"t2"`.
#' @inheritParams check_distribution
#' @noRd
named_days <- function(names, arg) {
  days <- if (all(grepl("^t?-?[0-9]+$", names))) {
    as.numeric(sub("t", "", names, fixed = TRUE))
  }
  if (is.null(days) || anyDuplicated(days)) {
    reject_distribution(arg, "Its names are not distinct whole days.")
  }
  days
}

#' A distribution's mean and spread, in words
#' @param distribution List from `check_distribution()`.
#' @noRd
describe_distribution <- function(distribution) {
  sprintf(
    "%s days (sd %s)", format_number(distribution$mean),
    format_number(distribution$sd)
  )
}
