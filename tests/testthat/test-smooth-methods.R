test_that("the printed fit answers what people ask", {
  fit <- fit_known(dated(lockdown_counts()), immune = 0.25, census = 1e7)
  text <- printed(fit)
  expect_match(text, "R_start 1\\.[78][^R]* on 2021-03-01")
  expect_match(text, "R_now 0\\.[67][^g]* on 2021-05-19")
  expect_match(text, "growing is under 1%. Its halving time is about")
  expect_match(text, "R fell below 1 on 2021-04-0[456]")
  expect_match(text, "generation time of 5 days .* by date of infection")
  expect_match(text, "% of the census")
  expect_equal(coef(fit)[["R0_susceptible"]], coef(fit)[["R_start"]] / 0.75)
})

test_that("the standard methods agree with each other", {
  y <- lockdown_counts()
  fit <- fit_known(dated(y))
  band <- r_band(fit, level = 0.8)
  now <- c(band$conf.low[80], band$conf.high[80])
  expect_equal(c(confint(fit, "R_now", 0.8)), now)
  expect_equal(confint(fit, "R0"), confint(fit, 1), ignore_attr = TRUE)
  expect_equal(tidy(fit, conf.level = 0.8)$conf.low[2], band$conf.low[80])
  expect_equal(unname(sqrt(diag(vcov(fit)))), tidy(fit)$std.error[1:3])
  expect_equal(stats::cov2cor(vcov(fit))["R_now", "growth_rate"], 1)
  expect_lt(abs(stats::cov2cor(vcov(fit))["R_now", "R_start"]), 0.3)
  expect_equal(predict(fit)$estimate, fitted(fit))
  expect_equal(augment(fit)$.resid, y - fitted(fit))
  size <- glance(fit)$size
  expect_equal(
    c(logLik(fit)), sum(stats::dnbinom(y, size, mu = fitted(fit), log = TRUE))
  )
  expect_close(rowMeans(simulate(fit, 400, seed = 1)), fitted(fit), 0.03)
  curve <- profile(fit, "R_now", level = 0.8)
  ends <- curve$value[abs(curve$deviance - stats::qchisq(0.8, 1)) < 1e-9]
  expect_equal(ends, now)
  expect_equal(update(fit), fit)
  reports <- predict(fit, interval = "prediction")
  expect_gt(mean(reports$conf.low <= y & y <= reports$conf.high), 0.9)
  types <- rapply(unclass(fit), typeof)
  expect_true(all(types %in% c("double", "integer", "logical", "character")))
})

test_that("infections lead their reports by the delay", {
  fit <- fit_known(lockdown_counts())
  infections <- predict(fit, "infections")$estimate
  reports <- stats::filter(infections, known_lags$delay, sides = 1)
  expect_close(reports[9:80], renewal_reports(lockdown)[9:80], 0.1)
})

test_that("with no generation time there is growth, but no R", {
  fit <- smooth_fit(lockdown_counts(), generation_time = NULL)
  expect_named(coef(fit), "growth_rate")
  expect_equal(finding_names(fit), "no_generation_time")
  expect_error(r_band(fit), "generation time", class = "sirpars_error_argument")
  cured <- update(fit, generation_time = c(mean = 5, sd = 2.5))
  expect_length(finding_names(cured), 0)
})

test_that("each finding is made when it should be", {
  y <- lockdown_counts()
  few <- smooth_fit(c(0, 0, 1, 0, 0, 0, 2, 0, 0, 0))
  expect_equal(finding_names(few), "few_cases")
  expect_false(any(identified(few)))
  expect_no_match(printed(few), "chance that")
  stopped <- smooth_fit(c(y, numeric(30)), repair = FALSE)
  expect_true("few_cases" %in% finding_names(stopped))
  withr::local_seed(1)
  batches <- smooth_fit(stats::rnbinom(90, 0.3, mu = 200), repair = FALSE)
  expect_equal(finding_names(batches), "erratic_reports")
  noisy <- fit_known(stats::rnbinom(80, 10, mu = y), family = "poisson")
  expect_equal(finding_names(noisy), "lack_of_fit")
  swings <- round(y * rep(c(2, 0.5), each = 5, length.out = 80))
  expect_equal(finding_names(fit_known(swings)), "lack_of_fit")
  unsettled <- replace(fit_known(y), "converged", FALSE)
  expect_match(printed(unsettled), "numerical failure")
})

test_that("the plot has the reports above R(t), and shades the last days", {
  fit <- fit_known(lockdown_counts())
  built <- ggplot2::ggplot_build(ggplot2::autoplot(fit))
  expect_equal(
    as.character(built$layout$layout$panel),
    c("New cases per day", "Reproduction number")
  )
  shade <- Filter(function(layer) !is.null(layer$xmin), built$data)[[1]]
  expect_equal(c(shade$xmin, shade$xmax), c(74, 80))
  for (type in c("residuals", "profile", "growth_rate", "infections")) {
    built <- ggplot2::ggplot_build(ggplot2::autoplot(fit, type))
    expect_gt(max(vapply(built$data, nrow, 0)), 50)
  }
})
