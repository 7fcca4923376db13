countries <- paper_data("ten_countries")

mean_change <- function(changes) mean(changes$change[changes$term == "beta"])

test_that("the variation test compares the fits of two days", {
  y <- senel_country("Turkey")$count
  before <- coef(pars_senel(y[-42], NULL))[1:2]
  after <- coef(pars_senel(y, NULL))[1:2]
  result <- senel_stability(y, gamma = NULL)
  expect_equal(tidy(result)$change, unname(100 * abs(after / before - 1)))
  expect_equal(tidy(result)$time, c(42, 42))
  expect_equal(c(result$estbeta, result$lowerbeta), c(after[["beta"]], NA))
  several <- tidy(senel_stability(y, ends = 40:42, N = 2e5))
  expect_equal(several$before[3:6], several$after[1:4])
  expect_equal(several$after[5], pars_senel(y, N = 2e5)$estbeta)
})

test_that("the ten countries' daily changes are small, held or joint", {
  held <- tidy(senel_stability(countries, ends = "2020-04-22"))
  joint <- tidy(senel_stability(countries, gamma = NULL, ends = "2020-04-22"))
  expect_rounds_to(c(mean_change(held), mean_change(joint)), c(0.8, 2.0), 0.1)
  expect_equal(
    unique(joint$group[joint$on_bound]), c("France", "Iran", "Russia")
  )
  expect_false(anyNA(joint$change) || any(held$on_bound))
})

test_that("the perturbation test moves gamma both ways", {
  changes <- tidy(
    senel_stability(countries, test = "perturbation", ends = "2020-04-21")
  )
  means <- vapply(split(changes, changes$shift), mean_change, 0)
  expect_rounds_to(means, c(5.7, 5.7), 0.1)
  iran <- subset(changes, group == "Iran" & shift < 0)
  expect_equal(
    iran$after, unname(coef(pars_senel(senel_country("Iran"), 0.18))[1:2])
  )
})

test_that("a series that cannot be fitted keeps its row, with a warning", {
  data <- senel_country("Turkey")
  data <- rbind(data, transform(data, count = 0, group = "Nowhere"))
  suppressWarnings(
    expect_warning(
      result <- senel_stability(data), class = "sirpars_warning_estimator"
    )
  )
  expect_equal(is.na(tidy(result)$change), c(FALSE, FALSE, TRUE, TRUE))
  expect_output(print(result), "Nowhere")
})

test_that("every kind of result prints and plots", {
  skip_on_cran()
  y <- senel_country("Turkey")$count
  results <- list(
    senel_stability(countries, gamma = NULL), senel_stability(y),
    senel_stability(y, ends = 38:42, test = "perturbation"),
    senel_stability(countries, ends = as.Date("2020-04-20") + 0:1)
  )
  for (result in results) {
    expect_output(print(result), "Mean change in beta")
    expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(result)))
  }
})

test_that("bad input to the tests gets a classed error", {
  y <- senel_country("Turkey")$count
  bad <- list(
    list(y, ends = 1), list(y, ends = 99), list(y, ends = numeric()),
    list(y, shift = 1),
    list(y, test = "permutation"), list(y, gamma = NULL, test = "perturbation"),
    list(y, gamma = -1), list(y, N = -1), list(y, gama = 1), list("a"), list(5),
    list(countries[0, ]), list(countries, ends = "2020-02-01"),
    list(numeric(20))
  )
  for (arguments in bad) {
    expect_error(do.call(senel_stability, arguments), class = "sirpars_error")
  }
})
