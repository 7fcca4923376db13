test_that("nothing changes the options, the graphics settings or the seed", {
  y <- wave_counts()
  path <- simulate_sir(0.4, 0.2, 1, 5e-4, 90)
  totals <- as_cases(paper_data("ten_countries"), by = "group",
                     type = "cumulative")
  calls <- function() {
    fit <- fit_sir(y)
    use_all_methods(fit)
    confint(fit, method = "bootstrap", replicates = 20, seed = 1)
    results <- list(
      fit, dated(y), quiet_fit(totals), pars_harris(y), pars_senel(cumsum(y)),
      pars_vanwyk(y, 1e5), pars_schmitt(path$I), pars(path$S, path$I, path$R),
      estimate_susceptibles(diff(path$I), 0.4, 0.2, 1, I0 = 5e-4),
      rolling_estimates(y, pars_harris, 60, step = 10),
      ensemble_estimates(cbind(y, y + 1), pars_harris),
      forecast_cases(y, 7), backtest(y, 1, 7), senel_stability(cumsum(y))
    )
    for (result in results) {
      printed(result)
      plot(result)
    }
  }
  withr::local_pdf(NULL)
  withr::local_seed(1)
  # Other packages set their own options when they are first loaded.
  suppressMessages(calls())
  graphics::par(mfrow = c(1, 2), las = 1)
  state <- function() {
    list(options(), graphics::par(no.readonly = TRUE), .Random.seed)
  }
  before <- state()
  suppressMessages(calls())
  expect_identical(state(), before)
})

test_that("fitting starts no random stream, and sets no option", {
  skip_if_not_installed("callr")
  after <- callr::r(function() {
    library(sirpars)
    loadNamespace("cli")
    loadNamespace("data.table")
    before <- options()
    fit <- fit_sir(paper_data("bombay"), "removals")
    simulate(fit, seed = 1)
    c(exists(".Random.seed"), !identical(options(), before))
  })
  expect_equal(after, c(FALSE, FALSE))
})
