generation <- c(mean = 5, sd = 2.5)

test_that("stating a default changes nothing", {
  y <- wave_counts(noise = "negbin", size = 30)
  for (settings in list(
    list(), list(generation_time = generation), list(discrete = TRUE),
    list(imported = rep(2, 90)), list(changes = "auto")
  )) {
    plain <- do.call(fit_sir, c(list(y), settings))
    stated <- update(plain, observe = "S -> I")
    expect_equal(diagnose(stated), diagnose(plain))
    expect_equal(glance(stated), glance(plain))
  }
})

test_that("a generation time works with two series, a prior and groups", {
  path <- function(seed, ...) {
    withr::with_seed(seed, simulate_sir(
      0.4, N = 1e5, i0 = 5e-4, days = 70, generation_time = generation,
      noise = "poisson", ...
    ))$count[-1]
  }
  late <- c(mean = 8, sd = 3)
  deaths <- withr::with_seed(3, stats::rbinom(70, path(2, delay = late), 0.05))
  data <- data.frame(time = 1:70, cases = path(1), deaths)
  fit <- quiet_fit(
    data, generation_time = generation, delay = list(deaths = late),
    observe = c(cases = "S -> I", deaths = "S -> I")
  )
  expect_inside(c(2, 0.05), confint(fit, c("R0", "share_deaths"), 0.99))
  expect_no_error(use_all_methods(fit))

  alone <- fit_sir(data$cases[1:12], "incidence", generation_time = generation,
                   fixed = c(N = 1e5))
  pulled <- update(alone, priors = list(R0 = c(1.49, 1.51)))
  expect_close(coef(pulled)[["beta"]] * 5, 1.5, 0.02)

  groups <- data.frame(
    time = 1:70, count = c(path(1), path(4)), group = rep(1:2, each = 70)
  )
  fits <- fit_sir(groups, by = "group", generation_time = generation,
                  shared = "beta")
  expect_equal(coef(fits)[1, "beta"], coef(fits)[2, "beta"])
  expect_close(coef(fits)[, "beta"], c(0.4, 0.4), 0.01)
})

test_that("changes are found with any model, series, prior or sharing", {
  skip_on_cran()
  lockdown <- function(changes, seed = 1) {
    wave_counts(
      beta = c(0.45, if (length(changes) > 0) 0.2), gamma = 0.25, N = 1e5,
      changes = changes, days = 70, seed = seed
    )
  }
  y <- lockdown(25)
  for (settings in list(
    list(model = sir_with()), list(priors = list(gamma = c(0.2, 0.3)))
  )) {
    fit <- do.call(fit_sir, c(list(y, changes = "auto"), settings))
    expect_equal(fit$changes, 25, tolerance = 0.05)
    given <- update(fit, changes = fit$changes)
    expect_equal(AIC(fit), AIC(given) + 2, tolerance = 1e-4)
  }
  groups <- data.frame(
    time = 1:70, count = c(y, lockdown(NULL, 2)), group = rep(1:2, each = 70)
  )
  fits <- fit_sir(groups, by = "group", changes = "auto", shared = "gamma")
  expect_equal(lengths(lapply(fits, `[[`, "changes")), c("1" = 1, "2" = 0))
  expect_inside(0.25, confint(fits[[1]], "gamma"))
  expect_equal(coef(fits)[1, "gamma"], coef(fits)[2, "gamma"])
})

test_that("imported cases act alike in a built-in model and in its formulas", {
  data <- utils::read.csv(test_path("fixtures", "imported.csv"))
  fit <- fit_sir(data, time = "day", count = "local", imported = "imported",
                 fixed = c(infectious_period = 5))
  own <- update(fit, model = sir_with())
  expect_close(confint(own, "R0"), confint(fit, "R0"), 0.05)
  prior <- update(fit, fixed = NULL, priors = list(infectious_period = c(4, 6)))
  expect_inside(0.5, confint(prior, "R0"))
})

test_that("active cases take a delay and weekday effects", {
  active <- desolve_path(0.4, 0.2, 1e6, 1e-7, 150)$I
  effects <- c(1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6)
  y <- active[28:146] * effects
  fit <- fit_sir(y, "prevalence", family = "gaussian", repair = FALSE,
                 delay = c(0, 0, 0, 1), fixed = c(gamma = 0.2))
  expect_close(coef(fit), c(0.4, 0.2, 1e6, active[30] / 1e6), 2e-3)
  expect_close(summary(fit)$weekday, effects, 1e-3)
})

test_that("each conflict in the help's table is refused, with its cure", {
  immune <- sir_with(initial = list(R = ~ 0.3 * N))
  arguments <- list(
    generation_time = list(generation_time = generation),
    discrete = list(discrete = TRUE), smooth = list(changes = "smooth"),
    changes = list(changes = 30), immune = list(immune = 0.2),
    shared = list(shared = "beta"), start = list(start = c(beta = 0.4)),
    origin = list(origin = -3), max_changes = list(max_changes = 5),
    own_model = list(model = sir_with()), seir = list(model = "seir"),
    sirs = list(model = "sirs"), starts_immune = list(model = immune),
    gamma = list(priors = list(infectious_period = c(4, 6))),
    extended = list(origin = "estimate"),
    imported = list(imported = rep(1, 90)),
    strata = list(model = sir_with(strata = c(a = 1e5, b = 1e5))),
    no_infection = list(
      model = compartment_model("A -> B" = ~ k * A), observe = "A -> B"
    ),
    no_transmission = list(model = sir_with(list("S -> I" = ~ S * I / N / 2)))
  )
  y <- wave_counts()
  for (row in conflicts) {
    for (other in setdiff(row$with, "later_series")) {
      both <- c(list(y), arguments[[row$setting]], arguments[[other]])
      error <- expect_error(
        do.call(fit_sir, both), class = "sirpars_error_unsupported"
      )
      text <- gsub("\\s+", " ", conditionMessage(error))
      expect_match(text, setting_labels[[other]], fixed = TRUE)
      expect_match(text, row$cure, fixed = TRUE)
      expect_match(conflict_table(), setting_labels[[other]], fixed = TRUE)
    }
  }
})
