# Admissions come four days after cases, whose share falls threefold.
two_series <- function() {
  withr::local_seed(2)
  mean <- renewal_reports(c(rep(1.8, 4), lockdown), 20)
  data.frame(
    date = as.Date("2021-03-01") + 0:79,
    admissions = stats::rpois(80, mean[1:80] / 2),
    cases = stats::rpois(80, 20 * mean[5:84] * 3^-(1:80 / 80))
  )
}

two_delays <- list(
  admissions = c(numeric(4), known_lags$delay), cases = known_lags$delay
)

fit_two <- function(data = two_series(), ..., delay = two_delays) {
  suppressMessages(fit_rt(
    data, known_lags$generation_time, delay, ...,
    observe = c("admissions", "cases")
  ))
}

test_that("the bands cover under each of the events of surveillance", {
  skip_on_cran()
  design <- bench_script("renewal-design.R")
  withr::local_seed(11)
  events <- c(
    "testing", "positivity", "holidays", "two_series", "doubtful_lags",
    "superspreading"
  )
  for (event in events) {
    # Coverage varies most from one small outbreak to the next.
    draws <- if (event == "superspreading") 80 else 15
    draw <- design[[paste0("draw_", event)]]
    scores <- replicate(draws, design$score_event(draw()))
    expect_gt(mean(scores["covered", ]), 0.85, label = event)
    expect_lt(mean(scores["error", ]), 0.1, label = event)
  }
})

test_that("R at the start of a slow outbreak is not biased low", {
  design <- bench_script("renewal-design.R")
  withr::local_seed(11)
  errors <- replicate(25, {
    outbreak <- design$draw_slow_weeks()
    coef(suppressMessages(do.call(fit_rt, outbreak$call)))[[1]] - outbreak$r[1]
  })
  expect_lt(abs(stats::median(errors)), 0.3)
})

test_that("the data choose the power of the number tested", {
  withr::local_seed(1)
  tests <- round(1e5 * exp(stats::rnorm(80, 0, 0.3)))
  for (power in c(0.2, 0.9)) {
    y <- stats::rpois(80, renewal_reports(lockdown) * (tests / 1e5)^power)
    found <- summary(fit_known(y, tests = tests))$testing
    expect_close(found$estimate, power, 0.1)
  }
  tests[c(10, 20)] <- c(NA, 0)
  fit <- fit_known(replace(y, 20, 0), tests = tests, repair = FALSE)
  expect_match(printed(fit), "interpolated for 1 report. Left out 1 report")
})

test_that("positivity gives R whatever the number tested, daily or weekly", {
  withr::local_seed(1)
  odds <- renewal_reports(lockdown, 0.01)[1:77]
  tests <- round(2000 * 5^(1:77 / 77))
  y <- stats::rbinom(77, tests, stats::plogis(stats::rnorm(77, log(odds), 0.1)))
  daily <- fit_known(y, tests = tests, family = "binomial")
  expect_close(predict(daily)$estimate, odds / (1 + odds), 0.15)
  expect_equal(fitted(daily), tests * predict(daily)$estimate)
  expect_equal(stats::sd(residuals(daily, "pearson")), 1, tolerance = 0.25)
  sd <- residuals(daily) / residuals(daily, "pearson")
  normal <- stats::dnorm(y, fitted(daily), sd, log = TRUE)
  expect_close(c(logLik(daily)), sum(normal), 0.02)
  expect_warning(
    fit_known(y, tests = tests, family = "binomial", complete = 0.5),
    "no effect", class = "sirpars_warning_argument"
  )
  weeks <- function(x) colSums(matrix(x, 7))
  weekly <- fit_known(
    data.frame(time = 1:11 * 7, count = weeks(y)), tests = weeks(tests),
    family = "binomial"
  )
  for (fit in list(daily, weekly)) {
    expect_close(r_band(fit)$estimate[c(20, 55)], c(1.8, 0.7), 0.08)
    expect_equal(use_all_methods(fit, "R_now")$update, coef(fit))
  }
})

test_that("a second series whose share falls leaves R where it is", {
  fit <- fit_two()
  expect_close(r_band(fit)$estimate[c(20, 55)], c(1.8, 0.7), 0.04)
  expect_match(printed(fit), "in cases ends at 0\\.[234]\\d* times its first")
  expect_equal(unique(predict(fit)$series), c("admissions", "cases"))
  cases <- fitted(fit, series = "cases")
  expect_close(sum(cases), sum(two_series()$cases), 0.03)
  expect_equal(use_all_methods(fit, "R_now")$update, coef(fit))
  built <- ggplot2::ggplot_build(ggplot2::autoplot(fit))
  expect_equal(nrow(built$layout$layout), 3)
})

test_that("series may differ in dates, spacing and family, and be grouped", {
  data <- two_series()
  mixed <- fit_two(list(
    admissions = data.frame(
      date = data$date[1 + 7 * 1:10],
      admissions = colSums(matrix(data$admissions[8:77], 7))
    ),
    cases = data.frame(date = data$date, cases = data$cases / 37)
  ), family = c(cases = "gaussian"))
  band <- r_band(mixed)
  expect_equal(range(band$time), range(data$date))
  expect_close(band$estimate[c(20, 55)], c(1.8, 0.7), 0.06)
  both <- rbind(cbind(data, place = "a"), cbind(data, place = "b"))
  expect_equal(coef(fit_two(both, by = "place"))["b", ], coef(fit_two()))
})

test_that("doubt about the generation time widens R, but not growth", {
  y <- as_cases(round(1e4 * exp(0.15 * (1:50 - 25))), type = "incidence")
  sure <- smooth_fit(y)
  unsure <- smooth_fit(y, priors = list(generation_time = 5 * 1.3^c(-1, 1)))
  expect_equal(coef(unsure), coef(sure))
  expect_equal(confint(unsure, "growth_rate"), confint(sure, "growth_rate"))
  ends <- (1 + 0.15 * 5 * 1.3^c(-1, 1) / 4)^4
  expect_close(unlist(r_band(unsure)[25, 3:4]), ends, 0.03)
  expect_equal(unname(sqrt(diag(vcov(unsure)))), tidy(unsure)$std.error[1:3])
  expect_gt(stats::cov2cor(vcov(unsure))["R_start", "R_now"], 0.5)
})

test_that("the date of crossing 1 carries the doubt about the delay", {
  fit <- fit_known(lockdown_counts(), priors = list(delay = c(2, 9)))
  crossing <- summary(fit)$crossings
  expect_lte(crossing$earliest, crossing$time - 4)
  expect_gte(crossing$latest, crossing$time + 3)
})

test_that("the case reproduction number is the R that each day's cases meet", {
  fit <- fit_known(lockdown_counts())
  band <- predict(fit, "case_reproduction", "confidence")
  truth <- vapply(1:65, function(day) {
    sum(known_lags$generation_time * lockdown[day + 0:7])
  }, 0)
  expect_close(band$estimate[1:65], truth, 0.12)
  held <- band$conf.low[1:65] < truth & truth < band$conf.high[1:65]
  expect_gt(mean(held), 0.9)
})

test_that("a scenario scales reports as the renewal equation does", {
  fit <- fit_known(lockdown_counts())
  found <- expected_reports(
    fit, list(from = 80:107, to = 81:108),
    scenario = list(from = 85, transmission = 1.5)
  )
  with <- renewal_reports(c(lockdown, rep(c(0.7, 1.05), c(5, 23))))[81:108]
  without <- renewal_reports(c(lockdown, rep(0.7, 28)))[81:108]
  expect_close(exp(found$effect), with / without, 0.02)
  expect_close(found$mean[1:7], without[1:7], 0.15)
})

test_that("unfinished reports show their nowcast", {
  y <- round(lockdown_counts() * c(rep(1, 78), 0.8, 0.5))
  fit <- fit_known(y, complete = c(0.8, 0.5))
  expect_close(augment(fit)$.nowcast[79:80], y[79:80] / c(0.8, 0.5), 0.03)
  layers <- ggplot2::autoplot(fit)$layers
  expect_true(any(vapply(layers, function(layer) {
    inherits(layer$geom, "GeomPointrange")
  }, NA)))
})

test_that("bad tests, holidays, series and priors are refused by name", {
  refuses <- function(pattern, code) {
    expect_error(code, pattern, class = "sirpars_error")
  }
  y <- lockdown_counts()
  refuses("tests", fit_known(y, tests = y - 1))
  refuses("number tested", fit_known(y, family = "binomial"))
  refuses("holidays", fit_known(dated(y), holidays = 3))
  refuses("\"cases\" has no `delay`", fit_two(delay = two_delays[1]))
  refuses("have no `delay`", fit_two(delay = known_lags$delay))
  refuses("names of columns", fit_known(y, observe = c(cases = "S -> I")))
  refuses("generation_time", fit_known(y, priors = list(R0 = c(1, 2))))
  refuses("not inside", fit_known(y, priors = list(delay = c(6, 9))))
  refuses("not given", smooth_fit(y, priors = list(delay = c(6, 9))))
  refuses("which it is for", fit_two(priors = list(delay = c(4, 9))))
})
