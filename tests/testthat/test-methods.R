# One object of each class that has a method.
method_examples <- function() {
  y <- wave_counts(days = 70)
  fit <- fit_sir(y)
  smooth <- smooth_fit(y)
  flows <- fit_sir(y[1:50], fixed = c(gamma = 0.2), observe = "S -> I")
  usa <- paper_data("usa")[1:20, ]
  harris <- pars_harris(y)
  rolled <- rolling_estimates(usa, pars, step = 3)
  path <- simulate_sir(0.5, 0.2, 1e6, 1e-6, days = 150)
  fits <- suppressWarnings(fit_sir(
    data.frame(time = 1:70, count = c(y, 0 * y), group = rep(1:2, each = 70)),
    by = "group"
  ))
  list(
    fit, smooth, flows, harris, pars_senel(cumsum(y)), fits, fits[[2]],
    summary(fit), summary(smooth), summary(flows), diagnose(fit),
    profile(fit, "R0"), criterion_grid(harris, beta = 1:3 / 10), as_cases(y),
    forecast_cases(y, 2), backtest(y, 1, 7, origins = 50),
    compartment_model(builtin_flows$sir), pars(usa$S, usa$I, usa$R), rolled,
    pars_vanwyk(y, 1e5, form = "integral"), pars_schmitt(path$I),
    predict(rolled), senel_stability(cumsum(y)), senel_clusters(cbind(1:4)),
    ensemble_estimates(cbind(y, y + 1), pars_vanwyk, N = 1e5),
    estimate_susceptibles(c(1, 2, 3), 0.4, 0.1, N = 100, I0 = 3),
    with_clock(data.frame(time = .Date(0.5)))
  )
}

test_that("no registered method ignores a misspelt argument", {
  skip_on_cran()
  examples <- method_examples()
  registered <- getNamespaceInfo("sirpars", "S3methods")
  registered <- data.frame(
    generic = unlist(registered[, 1]), class = unlist(registered[, 2])
  )
  # Base R passes further arguments to these, and expects them to be ignored.
  passing <- c("[", "as.data.frame", "rbind")
  tested <- 0
  for (k in which(!registered$generic %in% passing)) {
    name <- paste0(registered$generic[k], ".", registered$class[k])
    if (!"..." %in% names(formals(get(name, asNamespace("sirpars"))))) next
    home <- if (startsWith(name, "as_draws")) "posterior" else "ggplot2"
    if (!requireNamespace(home, quietly = TRUE)) next
    generic <- get0(registered$generic[k], asNamespace("sirpars")) %||%
      getExportedValue(home, registered$generic[k])
    # Each is tried on every object that could inherit it.
    objects <- Filter(function(x) inherits(x, registered$class[k]), examples)
    expect_true(length(objects) > 0 || endsWith(name, "default"), label = name)
    for (object in objects) {
      capture.output(
        signalled <- tryCatch(generic(object, tpyo = 1), condition = identity)
      )
      expect_true(
        inherits(signalled, paste0("sirpars_", c("error", "warning"))),
        label = paste(name, "on", class(object)[1])
      )
      tested <- tested + 1
    }
  }
  expect_gt(tested, 150)
})

test_that("every kind of fit takes the standard arguments alike", {
  y <- wave_counts(days = 50)
  shares <- c(0.8, 0.5)
  y[49:50] <- round(y[49:50] * shares)
  held <- function(...) fit_sir(y, fixed = c(gamma = 0.2), ...)
  fits <- list(
    held(complete = shares), held(complete = shares, changes = "smooth"),
    held(complete = shares, observe = "S -> I")
  )
  for (fit in fits) {
    half <- tidy(fit, conf.level = 0.5)[1, ]
    expect_equal(c(confint(fit, 1, 0.5)), c(half$conf.low, half$conf.high))
    expect_lt(half$conf.high, tidy(fit)$conf.high[1])
    expect_null(tidy(fit, conf.int = FALSE)$conf.low)
    expect_equal(
      names(coef(fit, complete = FALSE)), rownames(vcov(fit, complete = FALSE))
    )
    expect_equal(attr(simulate(fit, seed = 3), "seed"), 3, ignore_attr = TRUE)
    # Predictions are of complete counts, and fitted values of those so far.
    counts <- predict(fit, data.frame(time = 50:48))$estimate
    expect_close(fitted(fit)[50:48] / counts, c(0.5, 0.8, 1), 1e-4)
    last <- augment(fit, interval = "confidence")[50, ]
    expect_true(last$.lower < last$.fitted && last$.fitted < last$.upper)
    expect_match(printed(fit), "incomplete")
    expect_warning(predict(fit, level = 0.5), "`level` has no effect")
    expect_warning(
      ggplot2::autoplot(fit, "residuals", horizon = 2), "`horizon` has no"
    )
  }
  expect_equal(
    predict(fits[[3]], "infections"), predict(fits[[1]], "infections"),
    tolerance = 1e-3
  )
})

test_that("settings that a call cannot use draw a warning", {
  y <- wave_counts()
  expect_warning(fit_sir(y, max_changes = 5), "`max_changes` has no effect")
  expect_warning(simulate_sir(0.4, 0.2, exposed_ratio = 2), "no latent stage")
  expect_warning(ggplot2::autoplot(as_cases(y), groups = "a"), "`groups` has")
  expect_equal(
    rownames(as.data.frame(as_cases(c(4, 2)), row.names = c("a", "b"))),
    c("a", "b")
  )
})

test_that("a period can be named wherever it can be a number", {
  y <- wave_counts(days = 91, period = 7)
  expect_equal(pars_harris(y, period = "week"), pars_harris(y, period = 7))
  path <- function(period) {
    simulate_sir(0.4, 0.2, days = 21, observe = "I", period = period)
  }
  expect_equal(path("week"), path(7))
})

test_that("an explicit estimator has confint()", {
  estimate <- function(...) {
    pars_vanwyk(wave_counts(), 1e5, form = "integral", ...)
  }
  half <- estimate(alpha = 0.5)
  expect_equal(
    c(confint(estimate(), "gamma", 0.5)), c(half$lowergamma, half$uppergamma)
  )
  expect_refused(confint(pars_vanwyk(wave_counts(), 1e5)), "no intervals")
})

test_that("each fit of a collection gets its own rows of a table", {
  data <- data.frame(
    time = 1:90, count = c(wave_counts(), wave_counts(N = 3e4)),
    town = rep(c("a", "b"), each = 90)
  )
  fits <- fit_sir(data, by = "town")
  expected <- c(fitted(fits$a), fitted(fits$b))
  expect_equal(augment(fits, data)$.fitted, expected)
  expect_equal(fitted(fits), setNames(expected, data$town))
  expect_equal(unname(residuals(fits)), data$count - expected)
  expect_equal(deviance(fits)[["b"]], deviance(fits$b))
  new <- data.frame(time = 30, group = c("b", "c"))
  expect_warning(predicted <- predict(fits, newdata = new), "\"c\"")
  expect_equal(predicted$estimate, expected[120])
  expect_equal(predict(fits, new[1, 1, drop = FALSE])$group, c("a", "b"))
})

test_that("a curve that misses whole waves is a poor fit everywhere", {
  y <- wave_counts(days = 70)
  data <- data.frame(time = 1:210, count = y, group = "a")
  fits <- fit_sir(data, by = "group", fixed = c(gamma = 0.2))
  expect_equal(finding_names(fits$a)[1], "several_waves")
  expect_match(printed(fits), "poor fit")
})

test_that("reports within a day keep their hours", {
  y <- wave_counts()
  time <- as.POSIXct("2021-03-01", "UTC") + 6 * 3600 * (0:89)
  for (type in c("incidence", "prevalence")) {
    fit <- fit_sir(data.frame(time, count = y), type)
    for (times in list(time[3:2], fit$time[3:2], format(time[3:2]))) {
      rows <- data.frame(time = times)
      expect_equal(predict(fit, rows)$estimate, fitted(fit)[3:2])
      expect_equal(augment(fit, rows)$.fitted, fitted(fit)[3:2])
    }
    same <- if (type == "incidence") "infections" else "infectious"
    expect_equal(predict(fit, same), predict(fit), tolerance = 1e-4)
    expect_match(printed(predict(fit)), "2021-03-01 06:00")
  }
  cases <- as_cases(data.frame(time, count = y))
  expect_match(
    printed(forecast_cases(cases, 1, 0.25)), "per 6 hours.*2021-03-23 12:00"
  )
})
