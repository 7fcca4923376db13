test_that("the bars' area is the total, and faults are marked", {
  cases <- as_cases(c(90, 100, 110, -50, NA, 120))
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(cases))$data
  bars <- layers[[1]]
  expect_equal(sum(bars$ymax * (bars$xmax - bars$xmin)), 370)
  expect_equal(c(layers[[2]]$x, layers[[2]]$y), c(3.5, -50))
})

test_that("prevalence is drawn at its dates", {
  table <- data.frame(time = days_from("2020-03-01", 3, 7), count = c(4, 9, 2))
  picture <- ggplot2::autoplot(as_cases(table, type = "prevalence"))
  points <- ggplot2::ggplot_build(picture)$data[[1]]
  expect_equal(as.numeric(points$x), as.numeric(table$time))
  expect_equal(points$y, table$count)
})

test_that("the largest groups, or those asked for, get a panel each", {
  table <- data.frame(time = 1:2, count = rep(1:15, each = 2))
  table$group <- letters[table$count]
  cases <- as_cases(table, by = "group")
  panels <- function(...) {
    layout <- ggplot2::ggplot_build(ggplot2::autoplot(cases, ...))$layout
    as.character(layout$layout$group)
  }
  expect_identical(panels(), letters[4:15])
  expect_identical(panels(groups = "a"), "a")
  expect_error(panels(groups = "z"), class = "sirpars_error_no_rows")
})

test_that("the plot shows expected final counts and imported cases", {
  plot <- ggplot2::autoplot(
    as_cases(c(8, 9, 5), complete = 0.5, imported = c(2, 0, 0))
  )
  expect_equal(ggplot2::layer_data(plot, 2)$ymax, 10)
  expect_equal(unlist(ggplot2::layer_data(plot, 3)[c("x", "y")]),
               c(x = 0.5, y = 2))
})

test_that("with versions, the outlines are the nowcast", {
  skip_if_not_installed("withr")
  cases <- quiet_cases(withr::with_seed(1, delayed_cases(rep(40, 30))))
  outlines <- ggplot2::layer_data(ggplot2::autoplot(cases), 2)$ymax
  nowcast <- nowcast_cases(cases, last = 3, quantile_levels = 0.5)
  expect_equal(utils::tail(outlines, 3), nowcast$predicted)
})
