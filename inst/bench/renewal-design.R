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
