regions <- function(names = c("a", "b {x}", "c", "d", "e")) {
  counts <- lapply(seq_along(names), function(k) {
    wave_counts(beta = 0.3 + k / 20, seed = k)
  })
  table <- data.frame(time = 1:90, count = unlist(counts))
  table$region <- rep(names, each = 90)
  as_cases(table, "time", "count", "region", type = "incidence")
}

test_that("each group gets the fit that it would get alone, on any threads", {
  cases <- regions()
  fits <- fit_sir(cases, threads = 2)
  expect_identical(fit_sir(cases, threads = 1), fits)
  alone <- fit_sir(cases$count[cases$group == "b {x}"])
  table <- tidy(fits)
  expect_equal(
    table[table$group == "b {x}", names(tidy(alone))], tidy(alone),
    ignore_attr = TRUE
  )
  expect_equal(coef(fits)["b {x}", ], coef(alone))
  expect_equal(coef(update(fits[["b {x}"]])), coef(alone))
  expect_equal(glance(fits[2:3])$group, c("b {x}", "c"))
  expect_equal(summary(fits)$AIC[2], AIC(alone))
  expect_equal(
    unlist(confint(fits, "R0", 0.8)[2, 3:4]), confint(alone, "R0", 0.8),
    ignore_attr = TRUE
  )
  expect_equal(
    predict(fits, horizon = 3)$estimate[94:186],
    predict(alone, horizon = 3)$estimate
  )
  expect_equal(augment(fits)$count, cases$count)
  expect_equal(diagnose(fits)$identified, table$identified)
})

test_that("a group that fails gives its reason and stops no other", {
  cases <- regions()
  cases$count[cases$group == "a"] <- 0
  cases$count[cases$group == "c" & cases$time > 2] <- NA
  expect_warning(fits <- fit_sir(cases), "2 of 5 groups failed")
  table <- glance(fits)
  expect_equal(is.na(table$error), c(FALSE, TRUE, FALSE, TRUE, TRUE))
  expect_match(table$error[1], "no cases")
  expect_equal(unique(tidy(fits)$group), table$group)
  expect_match(printed(fits), "of which 2 failed")
  expect_plotted(fits, cases$count[cases$group == "d"])
  expect_s3_class(ggplot2::autoplot(fits, "estimates"), "ggplot")
  expect_refused(fits["z"], "groups")
})

test_that("a future plan sends groups to two workers, with the same result", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  cases <- regions()
  here <- fit_sir(cases)
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  loaded <- function() {
    futures <- lapply(1:2, function(k) {
      future::future({
        Sys.sleep(0.3)
        c(Sys.getpid(), isNamespaceLoaded("sirpars"))
      })
    })
    do.call(rbind, future::value(futures))
  }
  expect_equal(loaded()[, 2], c(0, 0))
  expect_identical(fit_sir(cases), here)
  after <- loaded()
  expect_equal(after[, 2], c(1, 1))
  expect_length(setdiff(after[, 1], Sys.getpid()), 2)
})

test_that("windows and ensembles on threads match single calls", {
  y <- wave_counts()
  for (estimator in list(fit_sir, pars_harris)) {
    rolled <- rolling_estimates(
      y, estimator, 60, window = "growing", step = 15, threads = 2
    )
    single <- lapply(c(60, 75, 90), function(n) estimator(y[1:n]))
    expect_equal(lapply(rolled$results, coef), lapply(single, coef))
  }
  series <- sapply(1:4, function(seed) wave_counts(seed = seed))
  ensemble <- ensemble_estimates(series, fit_sir, family = "poisson")
  expect_equal(
    ensemble$draws[3, 1:4], coef(fit_sir(series[, 3], family = "poisson"))
  )
})

test_that("no more than two threads run under CRAN's limit", {
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = "TRUE")
  expect_equal(check_threads(16), 2)
  withr::local_envvar("_R_CHECK_LIMIT_CORES_" = NA)
  expect_equal(check_threads(16), 16)
  expect_lte(check_threads(NULL), 2)
})

test_that("an interrupt stops fits on threads, and leaves them usable", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  outcome <- callr::r(function() {
    # Left alone, these two would run for minutes.
    table <- data.frame(
      time = 1:50000, count = stats::rpois(1e5, 50),
      group = rep(c("a", "b"), each = 50000)
    )
    cases <- sirpars::as_cases(table, "time", "count", "group")
    system(sprintf("(sleep 2; kill -INT %d) &", Sys.getpid()))
    first <- tryCatch(
      sirpars::fit_sir(cases, changes = "auto", threads = 2),
      interrupt = function(condition) "interrupted"
    )
    list(first, names(sirpars::fit_sir(cases[cases$time < 30, ], threads = 2)))
  }, timeout = 120)
  expect_equal(outcome, list("interrupted", c("a", "b")))
})

test_that("a collection simulates a row for each fitted value", {
  wave <- function(size) round(simulate_sir(0.5, 0.2, size, days = 60)$count)
  table <- data.frame(
    time = 1:60, count = c(wave(1e4)[-1], wave(1e6)[-1]),
    group = rep(c("a", "b"), each = 60)
  )
  fits <- fit_sir(table, by = "group", family = "poisson", shared = "gamma")
  drawn <- simulate(fits, 200, seed = 1)
  expect_equal(rowMeans(drawn), fitted(fits), tolerance = 0.01,
               ignore_attr = TRUE)
  expect_identical(simulate(fits, 200, seed = 1), drawn)
})
