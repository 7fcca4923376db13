# Epidemics whose R(t) is known, from a Poisson renewal process. This is plain
# R, and shares no code with the package.

courses <- c("depletion", "lockdown", "fall", "cycle", "wander")
noises <- c("light", "heavy", "sticky")

#' A continuous distribution, rounded to whole days
#' @param cdf Function: its distribution function.
#' @param days Integer vector: the days kept.
rounded <- function(cdf, days) {
  p <- cdf(days + 0.5) - cdf(pmax(days - 0.5, 0))
  p / sum(p)
}

#' R on each day, before any depletion
#' @param course String: one of `courses`.
#' @param days Integer: how many.
#' @param ramp Number: the most days that a lockdown takes.
draw_course <- function(course, days, ramp) {
  t <- seq_len(days)
  u <- stats::runif
  step <- function(day) pmin(pmax((t - day) / max(u(1, -ramp, ramp), 1), 0), 1)
  switch(course,
    depletion = rep(u(1, 1.4, 2.2), days),
    lockdown = exp(
      (high <- log(u(1, 1.6, 2.5))) +
        ((low <- log(u(1, 0.55, 0.85))) - high) * step(sample(25:40, 1)) +
        (log(u(1, 1.1, 1.5)) - low) * step(sample(60:75, 1))
    ),
    fall = (last <- u(1, 0.6, 0.9)) + (u(1, 1.5, 2.1) - last) *
      stats::plogis((u(1, 30, 55) - t) / u(1, 6, 18)),
    cycle = exp(
      u(1, 0, 0.12) +
        u(1, 0.2, 0.4) * sin(2 * pi * (t / u(1, 30, 70) + u(1)))
    ),
    wander = 1.25 * exp(cumsum(stats::filter(
      stats::rnorm(days, 0, u(1, 0.02, 0.045)),
      rep(1, width <- sample(c(1, 1, 3, 5), 1)) / width, circular = TRUE
    )))
  )
}

#' Infections by day, after 40 days of seeding
#' @param r Numeric vector: R on each day.
#' @param generation Numeric vector: probabilities from day 1.
#' @param seeds Numeric vector of 40 days' infections.
#' @param population Number: of the susceptible.
renew <- function(r, generation, seeds, population) {
  infections <- c(seeds, 0 * r)
  for (t in seq_along(r)) {
    r[t] <- r[t] * max(1 - sum(infections[41:(40 + t)]) / population, 0)
    force <- sum(generation * infections[40 + t - seq_along(generation)])
    infections[40 + t] <- stats::rpois(1, min(r[t] * force, 1e9))
  }
  list(r = r, infections = infections)
}

#' Reports of infections, with weekday effects and noise
#' @param infections Numeric vector from `renew()`.
#' @param delay Numeric vector: probabilities from day 0.
#' @param noise String: one of `noises`.
#' @param correlation Numeric vector: the range of sticky noise's correlation.
report <- function(infections, delay, noise, correlation) {
  due <- stats::filter(infections, delay, sides = 1)[-(1:40)]
  days <- length(due)
  weekday <- exp(stats::runif(1, 0.3, 1.5) * c(2, 1, 1, 0, 0, -2, -3) / 10)
  mean <- stats::runif(1, 0.2, 0.7) * due * rep_len(weekday, days)
  sticky <- function(correlation) {
    stats::arima.sim(list(ar = correlation), days) * sqrt(1 - correlation^2)
  }
  switch(noise,
    light = stats::rnbinom(days, mu = mean, size = stats::runif(1, 50, 200)),
    heavy = stats::rnbinom(days, mu = mean, size = stats::runif(1, 5, 15)),
    sticky = stats::rpois(days, mean * exp(
      stats::runif(1, 0.12, 0.3) *
        sticky(stats::runif(1, correlation[1], correlation[2]))
    ))
  )
}

#' One epidemic, redrawn until its reports run from tens to thousands
#' @param course,noise Strings.
#' @param generation,delay Numeric vectors: the `mean` and `sd` of a gamma and
#'   of a lognormal.
#' @param peak Numeric vector: the least and most that the top report may be.
#' @param ramp Number: the most days that a lockdown takes.
#' @inheritParams report
#' @return A list of the reports `y`, the true `r`, and the daily probabilities
#'   `generation` (from day 1) and `delay` (from day 0).
draw_epidemic <- function(course, noise, generation = c(mean = 5, sd = 2.5),
                          delay = c(mean = 7, sd = 3), peak = c(100, 8000),
                          ramp = 6, correlation = c(0.5, 0.8)) {
  shape <- (generation[[1]] / generation[[2]])^2
  rate <- shape / generation[[1]]
  g <- rounded(function(x) stats::pgamma(x, shape, rate), 1:40)
  spread <- sqrt(log1p((delay[[2]] / delay[[1]])^2))
  d <- rounded(function(x) {
    stats::plnorm(x, log(delay[[1]]) - spread^2 / 2, spread)
  }, 0:39)
  repeat {
    # Half of the epidemics start from nothing, and half are under way.
    level <- peak[1] / 100 * 10^stats::runif(1, 0.7, 2.3)
    seeds <- level * exp(0.05 * (-39:0)) * (stats::runif(1) < 0.5 | 1:40 > 35)
    epidemic <- renew(
      draw_course(course, 100, ramp), g, stats::rpois(40, seeds),
      if (course == "depletion") level * 10^stats::runif(1, 2.5, 4) else Inf
    )
    y <- report(epidemic$infections, d, noise, correlation)
    levels <- c(max(y), 5 * stats::median(y), 20 * mean(y[90:100]))
    if (min(levels) >= peak[1] && max(y) <= peak[2]) {
      return(list(
        y = y, r = epidemic$r, generation = g, delay = d, course = course,
        noise = noise, infections = epidemic$infections
      ))
    }
  }
}

#' Epidemics of every course and noise
#' @param each Integer: how many of each pair.
#' @param seed Integer.
#' @param ... Arguments of `draw_epidemic()`.
draw_epidemics <- function(each, seed, ...) {
  set.seed(seed)
  design <- expand.grid(
    course = courses, noise = noises, run = seq_len(each),
    stringsAsFactors = FALSE
  )
  Map(draw_epidemic, design$course, design$noise, MoreArgs = list(...))
}

#' The error, coverage and 95% interval score of log R on days 15 to 88
#' @param band List of `estimate`, `conf.low` and `conf.high`, by day.
#' @param epidemic List from `draw_epidemic()`.
score_band <- function(band, epidemic) {
  days <- 15:88
  truth <- log(epidemic$r[days])
  low <- log(band$conf.low[days])
  high <- log(band$conf.high[days])
  c(
    error = mean(abs(log(band$estimate[days]) - truth)),
    covered = mean(low <= truth & truth <= high),
    score = mean(high - low + 40 * pmax(low - truth, truth - high, 0))
  )
}

# What surveillance adds. Each draw_*() below gives one epidemic, with its true
# `r`, and the arguments of fit_rt() in `call`.

first_date <- as.Date("2023-10-02")

#' An epidemic of any course and noise
#' @param ... Arguments of `draw_epidemic()`.
any_epidemic <- function(...) {
  draw_epidemic(sample(courses, 1), sample(noises, 1), ...)
}

#' An epidemic with the arguments that fit it
#' @param epidemic List from `draw_epidemic()`.
#' @param ... Further arguments of `fit_rt()`, or others for the usual ones.
#' @param columns List: the data's columns, but for the date.
with_call <- function(epidemic, ..., columns = list(cases = epidemic$y)) {
  date <- first_date + seq_along(columns[[1]]) - 1
  epidemic$call <- list(
    data = data.frame(date, columns), delay = epidemic$delay,
    generation_time = c(0, epidemic$generation)
  )
  epidemic$call[...names()] <- list(...)
  epidemic
}

#' A smooth step from 0 to 1, on a random day and over a random time
#' @param longest Number: the most days that it takes.
draw_step <- function(longest) {
  days <- stats::runif(1, 1, longest)
  pmin(pmax((1:100 - stats::runif(1, 20, 95 - days)) / days, 0), 1)
}

#' Tests rise or fall two- to fivefold, and the share follows to some power
draw_testing <- function() {
  epidemic <- any_epidemic()
  change <- sample(c(-1, 1), 1) * log(stats::runif(1, 2, 5)) * draw_step(35)
  log_tests <- change + stats::rnorm(100, 0, stats::runif(1, 0, 0.15))
  share <- exp(stats::runif(1, 0.3, 1) * (log_tests - max(log_tests)))
  with_call(epidemic, tests = "tests", columns = list(
    cases = stats::rbinom(100, epidemic$y, share),
    tests = round(max(epidemic$y) * exp(log_tests - min(log_tests)))
  ))
}

#' The same changes in tests, where the odds of a positive follow infections
draw_positivity <- function() {
  epidemic <- any_epidemic()
  tests <- round(2000 * exp(stats::runif(1, -1.5, 1.5) * draw_step(35)))
  odds <- stats::runif(1, 0.1, 1) * epidemic$y / max(epidemic$y)
  cases <- stats::rbinom(100, tests, odds / (1 + odds))
  with_call(
    epidemic, tests = "tests", family = "binomial",
    columns = list(cases = cases, tests = tests)
  )
}

#' Two holidays of up to ten days, the second at or near the end. Some of what
#' they miss is made up in the next three days.
draw_holidays <- function() {
  epidemic <- any_epidemic()
  holidays <- NULL
  y <- c(epidemic$y, numeric(13))
  for (start in c(sample(20:70, 1), sample(85:99, 1))) {
    days <- start + seq_len(sample(10, 1))
    missed <- stats::rbinom(length(days), y[days], stats::runif(1, 0.2, 0.7))
    y[days] <- y[days] - missed
    after <- max(days) + 1:3
    y[after] <- y[after] +
      round(stats::runif(1) * sum(utils::tail(missed, 3)) * 3:1 / 6)
    holidays <- c(holidays, days)
  }
  with_call(
    epidemic, holidays = first_date + holidays - 1,
    columns = list(cases = y[1:100])
  )
}

#' Admissions at a steady share, and cases whose share falls threefold
draw_two_series <- function() {
  epidemic <- any_epidemic(peak = c(500, 8000))
  to_ward <- rounded(function(x) stats::pgamma(x, 6, 0.55), 0:39)
  due <- stats::filter(epidemic$infections, to_ward, sides = 1)[-(1:40)]
  due <- due * stats::runif(1, 30, 300) / max(due)
  with_call(
    epidemic, observe = c("admissions", "cases"),
    delay = list(admissions = to_ward, cases = epidemic$delay),
    columns = list(
      admissions = stats::rnbinom(100, mu = due, size = 50),
      cases = stats::rbinom(100, epidemic$y, 3^-draw_step(60))
    )
  )
}

#' The same, fitted to its admissions alone
#' @param epidemic List from `draw_two_series()`.
admissions_alone <- function(epidemic) {
  with_call(
    epidemic, delay = epidemic$call$delay$admissions,
    columns = epidemic$call$data["admissions"]
  )
}

#' A generation time and a delay whose means are drawn from their priors
draw_doubtful_lags <- function() {
  stretch <- exp(stats::rnorm(2, 0, log(1.3) / stats::qnorm(0.975)))
  generation <- c(mean = 5, sd = 2.5)
  delay <- c(mean = 7, sd = 3)
  with_call(
    any_epidemic(generation * stretch[1], delay * stretch[2]),
    generation_time = generation, delay = delay, priors = list(
      generation_time = 5 * 1.3^c(-1, 1), delay = 7 * 1.3^c(-1, 1)
    )
  )
}

#' A small outbreak in which each person's infectiousness is gamma, so that
#' their offspring are negative binomial with a dispersion of 0.4 to 0.5
draw_superspreading <- function() {
  epidemic <- any_epidemic()
  repeat {
    r <- if (stats::runif(1) < 0.3) rep(stats::runif(1, 1, 1.25), 100) else
      draw_course(sample(courses[-1], 1), 100, 6)^0.7
    seeds <- rep(stats::runif(1, 1, 10), 40)
    # The size is judged on another draw, so as not to select on luck.
    usual <- renew(r, epidemic$generation, 1e3 * seeds, Inf)$infections / 1e3
    if (max(usual) > 150 || min(usual[-(1:55)]) < 3) next
    dispersion <- stats::runif(1, 0.4, 0.5)
    infections <- spread(r, epidemic$generation, seeds, dispersion)
    due <- stats::filter(infections, epidemic$delay, sides = 1)[-(1:40)]
    epidemic$y <- stats::rpois(100, stats::runif(1, 0.5, 1) * due)
    epidemic$r <- r
    if (sum(epidemic$y[87:100]) >= 5) {
      return(with_call(epidemic))
    }
  }
}

#' Infections by day, as from `renew()`, with superspreading
#' @inheritParams renew
#' @param dispersion Number: that of each person's offspring.
spread <- function(r, generation, seeds, dispersion) {
  infections <- c(stats::rpois(40, seeds), 0 * r)
  weight <- stats::rgamma(infections, dispersion * infections, dispersion)
  for (t in 40 + seq_along(r)) {
    force <- sum(generation * weight[t - 1:40])
    infections[t] <- stats::rpois(1, r[t - 40] * force)
    weight[t] <- stats::rgamma(1, dispersion * infections[t], dispersion)
  }
  infections
}

#' Eight to twenty weekly counts of an outbreak among a few hundred or thousand,
#' whose generations take 20 days and whose R0 is 2 to 4
draw_slow_weeks <- function() {
  generation <- rounded(function(x) stats::pgamma(x, 9, 9 / 20), 1:40)
  r0 <- stats::runif(1, 2, 4)
  weeks <- sample(8:20, 1)
  seeds <- stats::runif(1, 0.3, 1.5) * r0^(-39:0 / 20)
  epidemic <- renew(
    rep(r0, 7 * weeks), generation, seeds, 10^stats::runif(1, 2.5, 3.7)
  )
  due <- colSums(matrix(epidemic$infections[-(1:40)], 7))
  cases <- stats::rnbinom(weeks, mu = due, size = 20)
  list(r = epidemic$r, call = list(
    data = data.frame(date = first_date + 7 * (1:weeks - 1), cases),
    type = "incidence", generation_time = c(0, generation)
  ))
}

#' The scores of a fit on days 15 to 88, and whether it holds R on the last day
#' @param epidemic List from `with_call()`.
#' @param without Character vector: arguments to leave out.
score_event <- function(epidemic, without = NULL) {
  call <- epidemic$call[setdiff(names(epidemic$call), without)]
  if (!is.null(without)) call$count <- "cases"
  fit <- suppressMessages(do.call(sirpars::fit_rt, call))
  band <- stats::predict(fit, "reproduction", interval = "confidence")
  now <- band[nrow(band), ]
  truth <- epidemic$r[nrow(band)]
  c(
    score_band(band, epidemic),
    now = now$conf.low <= truth && truth <= now$conf.high,
    error_now = abs(log(now$estimate / truth))
  )
}
