ward <- ward_data()
ward_fit <- quiet_fit(ward, model = ward_model(), observe = ward_series)

test_that("written-out models reach the built-in models' likelihoods", {
  y <- wave_counts(
    noise = "negbin", size = 30, weekday = c(1.3, 1.1, 1, 1, 1, 0.8, 0.8)
  )
  for (name in names(builtin_flows)) {
    usual <- fit_sir(y, model = name, intervals = FALSE)
    own <- fit_sir(
      y, model = compartment_model(builtin_flows[[name]]), intervals = FALSE
    )
    expect_gt(logLik(own), logLik(usual) - 0.01)
    expect_equal(attr(logLik(own), "df"), attr(logLik(usual), "df"))
    expect_setequal(names(coef(own)), names(coef(usual)))
  }
})

test_that("a built-in model and its formulas agree under each setting", {
  cases <- dated(wave_counts(beta = c(0.45, 0.3), changes = 25))
  for (settings in list(
    list(changes = "2021-03-26"), list(delay = c(mean = 5, sd = 2)),
    list(complete = c(0.9, 0.7), family = "poisson"), list(family = "gaussian"),
    list(type = "prevalence", repair = FALSE),
    list(type = "removals", weekday = TRUE)
  )) {
    fit <- function(model) {
      do.call(quiet_fit, c(list(
        cases, model = model, fixed = c(infectious_period = 5),
        intervals = FALSE
      ), settings))
    }
    usual <- fit("sir")
    own <- fit(sir_with())
    expect_equal(coef(own)[names(coef(usual))], coef(usual), tolerance = 0.02)
    expect_equal(fitted(own), fitted(usual), tolerance = 0.005)
  }
})

test_that("two series are recovered, under the likelihood written out", {
  expect_inside(ward_truth, confint(ward_fit, names(ward_truth)))
  expect_true(all(identified(ward_fit)))
  theta <- coef(ward_fit)
  start <- c(
    S = 1 - theta[["i0"]], I = theta[["i0"]], H = 0, R = 0
  ) * theta[["N"]]
  path <- desolve_flows(ward_model(), theta, start, 70)
  mean <- c(path[, "S -> I"], theta[["share_ward"]] * path[, "H"])
  size <- rep(summary(ward_fit)$series$size, each = 70)
  expect_close(fitted(ward_fit), mean, 1e-6)
  expect_equal(
    c(logLik(ward_fit)),
    sum(stats::dnbinom(c(ward$cases, ward$ward), size, mu = mean, log = TRUE))
  )
})

test_that("series that conflict lack fit, though each could fit alone", {
  withr::local_seed(1)
  path <- simulate_sir(0.4, 0.2, 1e5, 5e-4, 50)[-1, ]
  lacks <- function(second) {
    data <- data.frame(
      time = 1:50, cases = stats::rnbinom(50, 60, mu = path$incidence),
      deaths = stats::rpois(50, 0.1 * second)
    )
    fit <- quiet_fit(
      data, observe = c(cases = "S -> I", deaths = "I -> R"),
      fixed = c(gamma = 0.2)
    )
    summary(fit)$series$lack_of_fit[2]
  }
  expect_false(lacks(path$removals))
  expect_true(lacks(path$incidence))
})

test_that("each series has its own times, family, delay and type", {
  model <- sir_with(list("I -> D" = ~ delta * I))
  flows <- simulate_all(model, c(wave_truth, delta = 0.01), 100)
  late <- c(0, 0, 0, flows[1:97, "I -> D"])
  data <- list(
    cases = as_cases(
      round(colSums(matrix(flows[1:91, "S -> I"], 7))), period = 7
    ),
    dead = data.frame(time = 11:100, count = cumsum(late)[11:100])
  )
  fit <- quiet_fit(
    data, model = model, observe = c(cases = "S -> I", dead = "D"),
    family = c(dead = "gaussian"), delay = list(dead = c(mean = 3, sd = 0)),
    fixed = c(share_dead = 1)
  )
  expect_close(
    coef(fit)[c(names(wave_truth), "delta")], c(wave_truth, 0.01), 0.01
  )
  expect_equal(summary(fit)$series$source, c("S -> I", "I -> D"))
})

test_that("a covariate's effect is recovered, by date", {
  mobility <- data.frame(
    time = as.Date("2021-03-01") + 7 * 0:12, x = -40 * sin(0:12)^2
  )
  model <- sir_with(
    list("S -> I" = ~ beta * exp(k * x) * S * I / N), covariates = mobility
  )
  withr::local_seed(1)
  truth <- c(replace(wave_truth, "beta", 0.6), k = 0.015)
  y <- simulate_sir(
    truth, model = model, days = 80, noise = "poisson"
  )$count[-1]
  fit <- fit_sir(dated(y)[-(1:5), ], model = model)
  expect_inside(truth[c("k", "gamma")], confint(fit, c("k", "gamma")))
  expect_lt(diff(confint(fit, "k")[1, ]), 0.005)
  expect_error(
    fit_sir(y, model = model), "dates", class = "sirpars_error_model"
  )
})

test_that("a model of 21 compartments and 30 parameters is fitted", {
  skip_on_cran()
  stages <- paste0("I", 1:19)
  flows <- c(
    sprintf(
      "beta * S * (%s) / N", paste0("w", 1:8, " * I", 1:8, collapse = " + ")
    ),
    paste0("g", 1:19, " * ", stages)
  )
  model <- compartment_model(stats::setNames(
    lapply(paste("~", flows), stats::as.formula),
    paste(c("S", stages), "->", c(stages, "R"))
  ))
  names <- model$parameters$name
  truth <- stats::setNames(rep(1, length(names)), names)
  truth[c("beta", "N", "i0")] <- c(0.35, 1e5, 1e-3)
  expect_length(truth, 30)
  observe <- c(cases = "S -> I1", out = "I19 -> R")
  data <- withr::with_seed(1, simulate_sir(
    truth, model = model, observe = observe, days = 60, noise = "poisson"
  ))[-1, c("time", names(observe))]
  fit <- quiet_fit(
    data, model = model, observe = observe, family = "poisson", repair = FALSE,
    intervals = FALSE, fixed = c(share_out = 1, truth[paste0("g", 3:19)])
  )
  mean <- simulate_all(model, truth, 60)[, observe]
  expect_gt(logLik(fit), sum(stats::dpois(unlist(data[-1]), mean, log = TRUE)))
})

test_that("every method works, before and after saving", {
  file <- withr::local_tempfile()
  saveRDS(ward_fit, file)
  results <- use_all_methods(readRDS(file))
  expect_match(results$print, "ward: 70 daily counts of H")
  expect_equal(results$update, coef(ward_fit))
  expect_equal(results$nobs, 140)
  expect_equal(results$augment$.fitted, results$fitted)
  expect_equal(results$predict$series, rep(c("cases", "ward"), each = 72))
  expect_equal(unname(sqrt(diag(results$vcov))), results$tidy$std.error[1:6])
  expect_equal(attr(results$simulate, "seed")[[1]], 1)
  expect_named(
    results$glance, names(glance(fit_sir(ward$cases))), ignore.order = TRUE
  )
  expect_equal(fitted(ward_fit, series = "ward"), results$fitted[71:140])
  half <- tidy(ward_fit, conf.level = 0.5)
  expect_true(all(half$conf.low > results$tidy$conf.low))
  new <- augment(ward_fit, newdata = data.frame(time = ward$date[c(9, 3)]))
  expect_equal(new$.fitted, results$fitted[c(9, 3, 79, 73)])
  for (type in c("residuals", "reproduction", "H")) {
    expect_s3_class(
      ggplot2::ggplot_build(ggplot2::autoplot(ward_fit, type)), "ggplot_built"
    )
  }
})

test_that("curves follow from the path, and their bands hold the truth", {
  true <- simulate_sir(ward_truth[1:5], model = ward_model(), days = 70)[-1, ]
  curve <- predict(ward_fit, "reproduction", "confidence")
  theta <- as.list(coef(ward_fit))
  susceptible <- predict(ward_fit, "susceptible")$estimate
  expect_equal(curve$estimate, with(theta, beta / gamma * susceptible / N))
  expect_inside(2.5 * true$S / 1e5, curve[c("conf.low", "conf.high")])
  expect_inside(1e5 - true$S[70], confint(ward_fit, "final_size"))
})

test_that("an ordinary profile ends where a refit loses 1.92", {
  y <- wave_counts()
  fit <- function(...) fit_sir(y, model = sir_with(), family = "poisson", ...)
  whole <- fit()
  for (gamma in confint(whole, "gamma", method = "profile")) {
    lost <- logLik(whole) - logLik(fit(fixed = c(gamma = gamma)))
    expect_equal(c(lost), 1.92, tolerance = 0.03)
  }
})

test_that("five models are found with no starts, and their intervals cover", {
  skip_on_cran()
  withr::local_seed(3)
  study <- bench_script("flows-design.R")
  covered <- unlist(Map(function(design, noise) {
    truth <- design$truth()
    data <- study$draw_data(design, truth, noise)
    fit <- study$fit_design(design, truth, data)
    rival <- study$fit_design(
      design, truth, data, start = truth, intervals = FALSE,
      fitter = study$descend_from_start
    )
    expect_gt(logLik(fit), logLik(rival) - 0.01)
    known <- subset(diagnose(fit), identified & !fixed)
    true <- study$true_terms(fit, truth)[known$parameter]
    known$conf.low <= true & true <= known$conf.high
  }, study$designs, study$noises[c(3, 1, 4, 2, 1)]))
  expect_gt(length(covered), 25)
  expect_gte(mean(covered), 0.88)
})

test_that("a parameter that moves nothing is named", {
  fit <- fit_sir(ward$cases, model = ward_model())
  expect_match(attr(diagnose(fit), "findings")[["no_effect"]], "nu")
  expect_equal(
    identified(fit)[c("nu", "growth_rate")], c(nu = FALSE, growth_rate = TRUE)
  )
})

test_that("what cannot be honoured is a classed error", {
  refused <- function(text, ..., data = ward$cases, class = "argument") {
    expect_error(
      fit_sir(data, model = ward_model(), ...), text,
      class = paste0("sirpars_error_", class)
    )
  }
  refused("S -> Q", observe = "S -> Q")
  refused("counted as", observe = "H", type = "incidence")
  refused("beds", data = ward, observe = c(cases = "S -> I", beds = "H"))
  refused(
    "which it is for", data = ward, observe = ward_series,
    delay = c(mean = 2, sd = 1)
  )
  refused("delta", fixed = c(delta = 1))
  refused("several parameters", fixed = c(R0 = 2))
  refused("twice", fixed = c(gamma = 0.2, infectious_period = 5))
  refused("groups", shared = "gamma")
  refused("two weeks", data = c(5, 30, 90, 200, 150, 60, 20, 4), weekday = TRUE)
  refused("usable", data = c(3, 9, 4), class = "too_few")
  refused("stiff", fixed = c(nu = 1e7), class = "stiff")
  expect_error(
    fit_sir(ward$cases, model = sir_flows), class = "sirpars_error_argument"
  )
})

test_that("random models give a fit or a classed error", {
  skip_on_cran()
  withr::local_seed(1)
  y <- wave_counts(days = 30, beta = 0.7)
  outcomes <- replicate(16, tryCatch({
    fit <- fit_sir(y, model = random_model())
    expect_true(is.finite(logLik(fit)))
    expect_match(printed(fit), "fit to 30")
    "fit"
  }, sirpars_error = function(error) class(error)[1]))
  expect_gt(sum(outcomes == "fit"), 4)
  expect_gt(sum(outcomes == "sirpars_error_rate"), 1)
})
