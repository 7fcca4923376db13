test_that("tidy() takes broom's conf.int and conf.level", {
  y <- wave_counts()
  for (fit in list(fit_sir(y), pars_harris(y), pars_senel(cumsum(y)))) {
    half <- tidy(fit, conf.level = 0.5, conf.int = TRUE, method = "robust")
    expect_equal(
      unname(unlist(half[1, c("conf.low", "conf.high")])),
      c(confint(fit, "beta", 0.5, "robust"))
    )
    expect_equal(
      setdiff(names(half), names(tidy(fit, conf.int = FALSE))),
      c("conf.low", "conf.high")
    )
    expect_refused(tidy(fit, level = 0.9, conf.level = 0.5), "differ")
  }
})

test_that("conf.level gives what the estimator's alpha would", {
  y <- wave_counts()
  usa <- paper_data("usa")[1:30, ]
  estimators <- list(
    function(...) pars(usa$S, usa$I, usa$R, ...),
    function(...) pars_vanwyk(y, 1e5, form = "integral", ...),
    function(...) rolling_estimates(usa, pars, step = 7, ...)
  )
  for (estimator in estimators) {
    expect_equal(
      tidy(estimator(), conf.level = 0.5), tidy(estimator(alpha = 0.5))
    )
    expect_false("conf.low" %in% names(tidy(estimator(), conf.int = FALSE)))
  }
  expect_refused(tidy(pars_vanwyk(y, 1e5), conf.level = 0.5), "conf.level")
})

test_that("no method ignores an argument in silence", {
  fit <- fit_sir(wave_counts())
  methods <- list(
    coef, fitted, residuals, deviance, nobs, logLik, tidy, glance, augment
  )
  for (method in methods) {
    expect_warning(method(fit, typo = 1), class = "sirpars_warning_argument")
  }
  expect_no_warning(c(AIC(fit), BIC(fit), nobs(fit, use.fallback = TRUE)))
  held <- update(fit, fixed = c(gamma = 0.2))
  expect_named(coef(held, complete = FALSE), c("beta", "N", "i0"))
  expect_equal(vcov(held, complete = FALSE), vcov(held)[-2, -2])
})

test_that("augment() adds to the data, or predicts new data", {
  data <- data.frame(
    date = days_from("2021-03-01", 12, 7), region = "north",
    cases = replace(wave_counts(days = 84, period = 7), 4, NA)
  )
  fit <- quiet_fit(data[c("date", "cases")])
  added <- augment(fit, data[12:1, ])
  expect_equal(added$region, data$region)
  expect_equal(added$.fitted, rev(append(fitted(fit), NA, 3)))
  ahead <- predict(fit, interval = "prediction", horizon = 2)[c(13, 2, 13), ]
  new <- augment(fit, newdata = ahead["time"], interval = "prediction")
  expect_equal(unname(as.list(new)), unname(as.list(ahead)))
  # Weeks that overlap each get their own seven days.
  starts <- data.frame(time = data$date[6] + 0:7)
  weeks <- predict(fit, starts)$estimate
  expect_equal(weeks[c(1, 8)], fitted(fit)[5:6])
  expect_close(weeks, stats::approx(c(0, 7), weeks[c(1, 8)], 0:7)$y, 0.15)
  expect_refused(predict(fit, newdata = starts - 100), "before the data")
  expect_refused(augment(fit, newdata = data["region"]), "time")
})

test_that("the attribute \"seed\" repeats a simulation", {
  fit <- fit_sir(wave_counts())
  withr::local_seed(1)
  first <- simulate(fit, 2)
  assign(".Random.seed", attr(first, "seed"), globalenv())
  expect_identical(simulate(fit, 2), first)
  expect_identical(
    attr(simulate(fit, seed = 3), "seed"),
    attr(simulate(stats::lm(dist ~ 1, datasets::cars), seed = 3), "seed")
  )
})

test_that("a horizon of months keeps to the calendar", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 27)
  path <- simulate_sir(0.06, 0.03, 1e5, 1e-3, 800)
  totals <- -diff(path$S[as.numeric(months - months[1]) + 1])
  data <- data.frame(time = months[1:12], count = totals[1:12])
  fit <- fit_sir(data, family = "gaussian")
  ahead <- predict(fit, horizon = 14)
  expect_equal(ahead$time, months[1:26])
  expect_close(ahead$estimate, totals, 1e-3)
  expect_equal(predict(fit, ahead["time"]), ahead)
  days <- predict(fit, "infectious", horizon = 14)$time
  expect_equal(max(days), months[27] - 1)
})
