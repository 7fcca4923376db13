test_that("objects saved in the first format still open whole", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  for (name in names(saved$fits)) {
    results <- use_all_methods(saved$fits[[name]])
    expect_equal(results$tidy$estimate, saved$tables[[name]]$estimate)
    expect_close(results$update[1:2], results$coef[1:2], 1e-2)
    expect_equal(
      utils::head(results$predict$estimate, -2), results$fitted,
      tolerance = 1e-5
    )
  }
  expect_match(printed(saved$cases), "2 groups")
  expect_equal(
    coef(quiet_fit(saved$cases)), coef(saved$groups), tolerance = 1e-3
  )
  expect_equal(glance(saved$groups)$group, c("north", "south"))
})

test_that("objects saved in the second format still open whole", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))
  for (name in names(saved$fits)) {
    fit <- saved$fits[[name]]
    term <- if (name == "smooth") "R_now" else "R0"
    results <- use_all_methods(fit, term)
    then <- saved$tables[[name]]
    expect_named(results$tidy, names(then))
    expect_equal(results$tidy[1:2], then[1:2], tolerance = 1e-6)
    complete <- seq_len(results$nobs - 1)
    expect_close(
      results$predict$estimate[complete], results$fitted[complete], 1e-4
    )
    if (name == "smooth") {
      # The estimator of the last day has changed since.
      expect_inside(results$update[1:2], then[1:2, c("conf.low", "conf.high")])
    } else {
      expect_close(results$update[1:2], results$coef[1:2], 1e-2)
    }
  }
  expect_equal(as_cases(saved$versions, as_of = 4)$count, c(10, 20, 15))
  expect_equal(saved$versions$count, c(10, 20, 30))
  expect_match(printed(saved$model), "S -> I|S'")
})

test_that("objects saved in the third format still open whole", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  for (name in names(saved$fits)) {
    term <- if (name == "smooth") "R_now" else "R0"
    results <- use_all_methods(saved$fits[[name]], term)
    expect_equal(results$tidy, saved$tables[[name]], tolerance = 0.01)
    expect_close(results$update[1:2], results$coef[1:2], 1e-2)
  }
  expect_equal(glance(saved$groups)$group, c("north", "south"))
  expect_equal(as_cases(saved$versions, as_of = 4)$count, c(10, 20, 15))
})

test_that("an older fit is inferred again, as a new fit of its data would be", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))
  for (fit in saved$fits[c("renewal", "flows", "sir", "changes")]) {
    new <- suppressMessages(update(fit))
    expect_equal(confint(fit, "R0"), confint(new, "R0"), tolerance = 0.01)
    expect_equal(AIC(fit), AIC(new), tolerance = 1e-4)
    expect_equal(finding_names(fit), finding_names(new))
  }
})

test_that("a saved fit gives the same results in a new process", {
  skip_on_cran()
  skip_if_not_installed("callr")
  y <- wave_counts()
  fits <- list(fit_sir(dated(y)), pars_harris(y), pars_senel(cumsum(y)))
  file <- withr::local_tempfile()
  saveRDS(fits, file)
  there <- callr::r(function(file, helper) {
    library(sirpars)
    helpers <- new.env()
    sys.source(helper, helpers)
    lapply(readRDS(file), helpers$use_all_methods)
  }, list(file, normalizePath(test_path("helper-fit.R"))))
  expect_equal(there, lapply(fits, use_all_methods))
})

test_that("a fit is plain data, and a later format is refused", {
  fit <- fit_sir(dated(wave_counts()))
  types <- rapply(unclass(fit), typeof)
  plain <- c("double", "integer", "logical", "character", "language", "symbol")
  expect_equal(setdiff(types, plain), character())
  fit$format_version <- saved_format + 1L
  expect_error(print(fit), class = "sirpars_error_format")
})
