# From cases and settings to the problem that src/smooth solves, and to its fit.

# Stands in where no generation time is given. Only growth is then reported,
# which hardly depends on it.
nominal_generation_time <- c(mean = 5, sd = 2.5)

# The filter's cost grows as the square of the lags that it holds.
max_smooth_lag <- 400

min_smooth_reports <- 4

# Cori and others (2013) ask for this many cases before R is estimated.
min_smooth_cases <- 12

#' The plan of a smooth fit to one series
#' @inheritParams plan_sir
#' @noRd
plan_smooth <- function(cases, settings, series) {
  observed <- observed_type(cases)
  check_smooth_settings(settings, observed)
  problem <- new_problem(series, observed = observed, family = settings$family)
  check_smooth_data(problem)
  lags <- smooth_lags(settings, observed)
  unit <- if (settings$family == "gaussian") smallest_step(series$y) else 1
  task <- smooth_task(series, problem, lags, unit, settings$weekday)
  list(
    task = task, solve = cpp_smooth, finish = identity,
    build = new_smooth_fit,
    about = list(
      problem = problem, task = task, lags = lags, unit = unit,
      origin = series$origin, time = .subset2(cases, "time")[series$row],
      level = settings$level, method = "laplace", repairs = series$repairs,
      data = cases, settings = settings
    )
  )
}

#' A smooth fit
#' @param problem Unused: the plan's `about` holds it.
#' @param result List from `cpp_smooth()`.
#' @param about List from `plan_smooth()`.
#' @noRd
new_smooth_fit <- function(problem, result, about) {
  # Residuals are about the curve, so their variance includes the AR(1) noise.
  about$problem$dispersion <- result$dispersion +
    max(result$sticky, result$departure^2)
  about$problem$effects <- result$effects
  own <- c("fitted", "converged", "effects", "future")
  structure(c(list(
    format_version = saved_format, fitted = result$fitted * about$unit,
    converged = result$converged, posterior = result[!names(result) %in% own]
  ), about), class = c("sir_smooth", "sir_fit"))
}

#' Check that no setting of a smooth fit would go unused
#' @inheritParams plan_sir
#' @param observed String: `"incidence"`, `"prevalence"` or `"removals"`.
#' @noRd
check_smooth_settings <- function(settings, observed) {
  rates <- c("gamma", if (settings$model == "seir") "sigma")
  unused <- c(
    "`discrete`" = settings$discrete, "`start`" = !is.null(settings$start),
    "`max_changes`" = sets_max_changes(settings),
    "`model = \"sirs\"`" = settings$model == "sirs",
    "a fixed beta, N or i0" = !all(names(settings$fixed) %in% rates)
  )
  if (any(unused)) {
    sir_abort("argument", c(
      "{.code changes = \"smooth\"} has no use for {names(which(unused))}.",
      i = "Leave it out: R(t) follows from the counts and the generation time,
           and takes in any depletion or waning of immunity."
    ))
  }
  needs_periods <- settings$model == "seir" || observed == "prevalence"
  if (needs_periods && !all(rates %in% names(settings$fixed))) {
    sir_abort("argument", c(
      "A smooth fit to active cases, or of SEIR, needs the length of each stage
       of infection, and cannot estimate it.",
      i = paste0(
        "Give it, as in {.code fixed = c(infectious_period = 5",
        if (settings$model == "seir") ", latent_period = 3", ")}."
      )
    ))
  }
  if (observed != "prevalence" && length(settings$fixed) > 0 &&
        !is.null(settings$generation_time)) {
    sir_abort("argument", c(
      "{.arg generation_time} and {.arg fixed} both set the generation time.",
      i = "Give one of them."
    ))
  }
}

#' Check that a smooth fit has counts to work on
#' @param problem List from `new_problem()`.
#' @noRd
check_smooth_data <- function(problem) {
  y <- problem$y
  check_has_cases(y, "data")
  if (length(y) < min_smooth_reports) {
    sir_abort("too_few", c(
      "{.arg data} has {length(y)} usable value{?s}.",
      i = "A smooth fit needs at least {min_smooth_reports}."
    ))
  }
  if (problem$family == "gaussian") {
    reject_values(y < 0, "data", "negative", "Set them to NA.")
  } else {
    check_counts(y)
  }
}

#' The value that stands for one case among rates or averages
#' @param y Numeric vector, not negative.
#' @noRd
smallest_step <- function(y) {
  max(min(diff(sort(unique(c(0, y))))), max(y) / 1e9)
}

#' The lags from an infection to those that it causes, and to its reports
#' @inheritParams check_smooth_settings
#' @return A list of `generation` and `delay` (distributions), `known` (is the
#'   generation time the user's?) and `reports` (by lag, per infection).
#' @noRd
smooth_lags <- function(settings, observed) {
  latent <- stage_distribution(as.list(settings$fixed)$sigma)
  infectious <- stage_distribution(as.list(settings$fixed)$gamma)
  generation <- settings$generation_time %||% add_lags(latent, infectious)
  known <- !is.null(generation)
  generation <- check_distribution(
    generation %||% nominal_generation_time, "generation_time"
  )
  # In the SIR model, removal comes after the same lags as onward infection.
  usual <- if (observed == "removals" && known) generation else latent
  delay <- settings$delay %||% usual %||% daily_distribution(1)
  reports <- if (observed == "prevalence") {
    # Of a day's cases, a constant share stays active from each day to the next.
    active <- daily_distribution(stats::dgeom(
      seq_along(infectious$p) - 1, -expm1(-1 / infectious$mean)
    ))
    add_lags(delay, active)$p * infectious$mean
  } else {
    delay$p
  }
  list(generation = generation, delay = delay, known = known, reports = reports)
}

#' The exponential distribution of the time spent in a stage
#' @param rate Number per day, or `NULL` for no such stage.
#' @noRd
stage_distribution <- function(rate) {
  days <- 1 / max(rate, 1e-6)
  if (!is.null(rate)) gamma_distribution(c(mean = days, sd = days), "fixed")
}

#' The distribution of the sum of two lags
#' @param a,b Distributions, or `NULL` for none.
#' @noRd
add_lags <- function(a, b) {
  if (is.null(a) || is.null(b)) {
    return(a %||% b)
  }
  lags <- outer(seq_along(a$p), seq_along(b$p), "+")
  daily_distribution(c(rowsum(c(a$p %o% b$p), c(lags))))
}

#' The problem, as `read_task()` in src/glue-smooth.cpp reads it
#' @inheritParams plan_sir
#' @inheritParams check_smooth_data
#' @param lags List from `smooth_lags()`.
#' @param unit Number: the value of one case.
#' @param weekday Logical, or `NULL`: as in `fit_sir()`.
#' @noRd
smooth_task <- function(series, problem, lags, unit, weekday) {
  to <- series$to
  n <- length(to)
  share <- series[["share"]] %||% rep(1, n)
  from <- series$from
  if (!is_flow(problem)) {
    # A level is the mean over a short stretch that ends with it.
    from <- to - min(diff(c(0, to)), 1)
    share <- share / (to - from)
  }
  check_outlasts_delay(list(from = from, to = to, delay = lags$delay))
  check_smooth_lags(lags)
  y <- series$y / unit
  daily <- sum((to - from)[to - from <= 1])
  # The first cases are mostly introductions, or found as testing begins.
  established <- which(cumsum(y) >= min(50, 0.005 * sum(y)))[1]
  list(
    from = from, to = to, y = y, share = share,
    share_sd = series[["share_sd"]] %||% numeric(n),
    generation = lags$generation$p, delay = lags$reports,
    imported = imported_by_day(series[["imported"]], lags$delay$mean) / unit,
    offset = numeric(), susceptible = Inf,
    start_day = floor(from[established]),
    overdispersed = problem$family != "poisson",
    weekday = weekday_rule(weekday, is_flow(problem) && daily >= 14)
  )
}

#' Check that the lags are short enough to follow
#' @inheritParams smooth_task
#' @noRd
check_smooth_lags <- function(lags) {
  lag <- max(vapply(list(lags$generation$p, lags$reports), function(p) {
    sum(cumsum(p) < 0.97 * sum(p))
  }, 0))
  if (lag > max_smooth_lag) {
    sir_abort(c("distribution", "argument"), c(
      "The generation time or delay reaches {lag} days, and a smooth fit
       follows at most {max_smooth_lag}.",
      i = "Check its units, or count time in a larger unit, such as months."
    ))
  }
}

#' Whether to fit weekday effects: `NA` if the data show them
#' @inheritParams smooth_task
#' @param possible Logical: are there enough daily counts?
#' @noRd
weekday_rule <- function(weekday, possible) {
  if (isTRUE(weekday) && !possible) reject_weekday()
  possible && (weekday %||% NA)
}

#' Imported cases by their day of infection. The last value, which carries on,
#' is the rate of the last week.
#' @param imported List of `from`, `to` and `y`, or `NULL`.
#' @param delay Number: the mean delay.
#' @noRd
imported_by_day <- function(imported, delay) {
  daily <- imports_by_step(imported, delay, 1)
  if (is.null(daily)) {
    return(numeric())
  }
  known <- max(floor(max(imported$to) - delay), 1)
  daily <- c(daily, numeric(known))[seq_len(known)]
  c(daily, mean(utils::tail(daily, 7)))
}
