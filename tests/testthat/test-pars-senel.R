test_that("exact totals give back their parameters, R0 and Re", {
  truth <- c(beta = 0.5, gamma = 0.25, N = 2e5, i0 = 1e-4)
  y <- solved_totals(0.5, 0.25, 2e5, 1e-4, 60)
  fits <- list(
    pars_senel(y, 0.25), pars_senel(y, NULL), pars_senel(y, NULL, N = 2e5)
  )
  for (fit in fits) {
    expect_equal(unname(coef(fit) / truth), rep(1, 4), tolerance = 1e-4)
    expect_equal(
      c(fit$R0, fit$Re), c(2, 2 * (1 - y[61] / 2e5)), tolerance = 1e-4
    )
  }
  expect_identical(coef(fits[[3]])[["N"]], 2e5)
})

test_that("no search from the estimate finds a lower sum of squares", {
  y <- senel_country("Turkey")$count
  fit <- pars_senel(y)
  squares <- function(logs) {
    p <- exp(logs)
    sum((y - solved_totals(p[1], 0.2, p[2], p[3], length(y) - 1))^2)
  }
  start <- unname(log(coef(fit)[-2]))
  expect_equal(deviance(fit), squares(start), tolerance = 1e-5)
  expect_gt(stats::optim(start, squares)$value, squares(start) * (1 - 1e-5))
})

test_that("no gamma along the ridge fits better than the joint fit", {
  gammas <- exp(seq(log(0.002), log(10), length.out = 12))
  for (name in unique(paper_data("ten_countries")$group)) {
    country <- senel_country(name)
    held <- vapply(gammas, function(g) deviance(pars_senel(country, g)), 0)
    expect_lte(deviance(pars_senel(country, NULL)), min(held) * (1 + 1e-6))
  }
})

test_that("the ten countries give the counterpart of Table 3", {
  published <- c(
    Brazil = 0.337, France = 0.364, Germany = 0.357, Iran = 0.313,
    Italy = 0.316, Russia = 0.382, Spain = 0.366, Turkey = 0.374,
    "United Kingdom" = 0.359, "United States" = 0.370
  )
  beta <- vapply(names(published), function(name) {
    pars_senel(senel_country(name))$estbeta
  }, 0)
  expect_rounds_to(
    beta[c("Brazil", "Iran", "Turkey", "United States", "France")],
    c(0.338, 0.314, 0.377, 0.374, 0.295), 1e-3
  )
  expect_equal(names(which(abs(beta / published - 1) > 0.072)), "France")
})

test_that("Norway gives the counterpart of Table 6", {
  norway <- subset(paper_data("norway"), group == "Norway")
  expect_equal(norway$time[1], as.Date("2020-02-21"))
  rolled <- tidy(rolling_estimates(
    cumsum(norway$count), pars_senel, window = "growing", ends = c(35, 46, 64)
  ))
  expect_rounds_to(
    rolled$estimate[rolled$term == "Re"], c(0.90, 0.64, 0.54), 0.01
  )
})

test_that("leading zeros, gaps and dates keep each total at its time", {
  y <- solved_totals(0.4, 0.2, 1e5, 1e-3, 60)
  kept <- c(1:5, seq(8, 61, 7))
  dated <- data.frame(time = as.Date("2020-03-01") + kept, count = y[kept])
  padded <- c(0, NA, 0, replace(y, -kept, NA))
  for (data in list(dated, padded)) {
    fit <- pars_senel(data)
    expect_equal(fitted(fit), y[kept], tolerance = 1e-5)
    expect_equal(coef(fit)[["i0"]], 1e-3, tolerance = 1e-4)
  }
  expect_equal(augment(pars_senel(padded))$time, kept + 3)
  expect_equal(augment(pars_senel(dated))$time, dated$time)
})

test_that("a cases object is taken only if it is one cumulative series", {
  turkey <- senel_country("Turkey")[c("time", "count")]
  cases <- as_cases(turkey, type = "cumulative")
  expect_equal(coef(pars_senel(cases)), coef(pars_senel(turkey$count)))
  daily <- as_cases(diff(turkey$count), type = "incidence")
  expect_error(pars_senel(daily), "cumsum", class = "sirpars_error_argument")
  expect_error(pars_senel(paper_data("ten_countries")), "several groups")
})

test_that("the result answers the names of pars(), with no intervals", {
  fit <- pars_senel(senel_country("Germany"))
  expect_s3_class(fit, c("sir_senel", "sir_fit"), exact = TRUE)
  expect_equal(c(fit$estbeta, fit$estgamma), c(coef(fit)[["beta"]], 0.2))
  ends <- c(fit$lowerbeta, fit$upperbeta, fit$lowergamma, fit$uppergamma)
  expect_identical(ends, rep(NA_real_, 4))
  table <- tidy(fit)
  expect_true(all(is.na(table$conf.low)))
  expect_equal(table$estimate[table$term == "Re"], fit$Re)
  robust <- subset(tidy(fit, method = "robust"), term == "Re")
  expect_true(robust$conf.low < fit$Re && fit$Re < robust$conf.high)
  expect_output(print(fit), "Re +0.555")
})

test_that("the methods of a fit work, with dates and without", {
  italy <- senel_country("Italy")
  for (data in list(italy, italy$count)) {
    fit <- pars_senel(data)
    end <- fit$time[nrow(italy)]
    expect_equal(fitted(fit) + residuals(fit), italy$count)
    expect_equal(glance(fit)$deviance, sum(residuals(fit)^2))
    expect_equal(attr(logLik(fit), "df"), 4)
    last <- utils::tail(predict(fit, "reproduction"), 1)
    expect_equal(list(last$time, last$estimate), list(end, fit$Re))
    expect_equal(utils::tail(predict(fit, horizon = 2)$time, 1), end + 2)
    expect_equal(findInterval(fit$estbeta, confint(fit, "beta")), 1)
    expect_equal(vcov(fit)["gamma", "gamma"], 0)
    expect_equal(dim(simulate(fit, 2, seed = 1)), c(nrow(italy), 2))
    expect_true("R0" %in% profile(fit)$term)
    expect_output(print(summary(fit)), "final_size")
    expect_equal(coef(update(fit, gamma = NULL)), coef(pars_senel(data, NULL)))
    for (type in c("fit", "residuals", "reproduction")) {
      expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(fit, type)))
    }
  }
})

test_that("a joint fit on the ridge marks its rates", {
  fit <- pars_senel(senel_country("Iran"), gamma = NULL)
  expect_true(glance(fit)$on_bound)
  expect_output(print(fit), "Re +[0-9.]+ +not identified")
})

test_that("bad input gets a classed error that names it", {
  y <- senel_country("Turkey")$count
  bad <- list(
    too_few = 1:3, too_few = numeric(), too_few = rep(NA_real_, 9),
    too_few = c(numeric(20), 1, 2), no_cases = numeric(20),
    no_cases = rep(7, 20),
    data = c(y, Inf), data = c(-1, y), argument = as.character(y),
    argument = NULL,
    argument = data.frame(total = y),
    data = data.frame(time = rev(y), count = y),
    argument = data.frame(time = "May", count = y)
  )
  for (k in seq_along(bad)) {
    expect_error(
      pars_senel(bad[[k]]), "cumulative",
      class = paste0("sirpars_error_", names(bad)[k])
    )
  }
  bad <- list(
    gamma = 0, gamma = NA, gamma = 1:2, N = 10, N = "a", alpha = 2, R = 1
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(pars_senel, c(list(y), bad[k])), names(bad)[k],
      class = "sirpars_error_argument"
    )
  }
  expect_warning(pars_senel(diff(y)), class = "sirpars_warning_cumulative")
})

test_that("a step, a line, and tiny or huge totals give finite fits", {
  y <- senel_country("Turkey")$count
  for (series in list(rep(c(1, 500), each = 15), 1:40, y * 1e-9, y * 1e12)) {
    fit <- pars_senel(series)
    expect_true(all(is.finite(c(coef(fit), fitted(fit), fit$Re))))
    expect_false(is.na(pars_senel(series, gamma = NULL)$Re))
  }
})
