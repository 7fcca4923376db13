# What surveillance adds to the epidemics of renewal-design.R, which must be
# sourced first. Each function draws one epidemic, with its true `r`, and the
# arguments of fit_rt() in `call`.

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
    # The size is judged on another draw, so as not to select on this one's luck.
    usual <- renew(r, epidemic$generation, 1e3 * seeds, Inf)$infections / 1e3
    if (max(usual) > 150 || min(usual[-(1:55)]) < 3) next
    infections <- spread(r, epidemic$generation, seeds, stats::runif(1, 0.4, 0.5))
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
