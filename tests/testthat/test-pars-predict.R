test_that("the three countries' seven-day errors are the check values", {
  skip_on_cran()
  checks <- list(
    usa = c(1.39, 1.26, 3.79), indonesia = c(2.78, 2.63, 3.05),
    philippines = c(8.09, 6.96, 6.06)
  )
  for (country in names(checks)) {
    rolled <- rolling_estimates(paper_data(country), pars)
    first <- glance(predict(rolled))
    last <- glance(predict(rolled, start = "last"))
    expect_equal(first$windows, 71)
    expect_digits(
      c(first$mape, last$mape, last$mape_no_change), checks[[country]], 2
    )
  }
})

test_that("the curve and its band are the model's, from the chosen day", {
  x <- paper_data("indonesia")[1:14, ]
  estimate <- pars(x$S, x$I, x$R)
  curve <- function(beta, gamma) {
    desolve_sir(beta, gamma, 1, x$I[14], 0:3, x$R[14])$I[-1] / x$I[14]
  }
  predictions <- predict(estimate, horizon = 3, start = "last")
  expect_equal(predictions$time, 15:17)
  expect_equal(
    c(predictions$estimate, predictions$conf.high) / x$I[14],
    with(estimate, c(curve(estbeta, estgamma), curve(upperbeta, lowergamma))),
    tolerance = 1e-6
  )
  expect_identical(glance(predictions)$mape, NA_real_)
  expect_plotted(predictions, c(predictions$estimate, x$I[14]))
})

test_that("groups are predicted and scored apart", {
  both <- lapply(c("usa", "indonesia"), function(name) {
    cbind(paper_data(name)[1:25, c("S", "I", "R")], time = 1:25, group = name)
  })
  predictions <- predict(rolling_estimates(do.call(rbind, both), pars))
  alone <- glance(predict(rolling_estimates(as.list(both[[2]][1:3]), pars)))
  expect_equal(glance(predictions)[2, -1], alone, ignore_attr = TRUE)
  expect_plotted(predictions, both[[2]]$I[14:21], origins = 14)
})

test_that("bad input is refused by name", {
  rolled <- rolling_estimates(paper_data("usa")[1:15, ], pars)
  expect_refused(predict(rolled, horizon = 0), "horizon")
  expect_refused(predict(rolled, start = "middle"), "start")
  expect_refused(plot(predict(rolled), origins = 3), "origins")
  expect_refused(predict(rolling_estimates(1:20, quantile)), "pars")
})
