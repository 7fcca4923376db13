# The changes in the paper's Table 1.
table_one <- data.frame(
  beta = c(14, 2.1, 1.8, 25, 1, 41.6, 2.1, 174, 0.6, 2.8),
  gamma = c(16.4, 3.7, 2.5, 26.3, 3.8, 53.7, 2.5, 312.8, 0, 2.7),
  row.names = unique(paper_data("ten_countries")$group)
)

test_that("Table 1's changes give the paper's clusters", {
  best <- senel_clusters(table_one)
  expect_equal(best$k, 2)
  expect_equal(best$widths$k[order(-best$widths$width)][1:2], 2:3)
  expect_rounds_to(best$widths$width[1:2], c(0.83, 0.64), 0.01)
  three <- senel_clusters(table_one, k = 3)$cluster
  expect_equal(three[three > 1], c(Iran = 2, Russia = 2, Turkey = 3))
  unscaled <- senel_clusters(table_one, scale = FALSE)$widths
  expect_equal(unscaled$k[order(-unscaled$width)][1:3], c(2, 4, 3))
})

test_that("the widths follow their definition", {
  result <- senel_clusters(cbind(c(0, 1, 10, 12, 50)), k = 3, scale = FALSE)
  expect_equal(unname(result$cluster), c(1, 1, 2, 2, 3))
  expect_equal(
    tidy(result)$silhouette, c(1 - 1 / c(11, 10), 1 - 2 / c(9.5, 11.5), 0)
  )
})

test_that("the clusters have the least sum of squares of all partitions", {
  within <- function(cluster, points) {
    sum(points^2) - sum(rowsum(points, cluster)^2 / c(table(cluster)))
  }
  partitions <- cbind(1, as.matrix(expand.grid(rep(list(1:3), 6))))
  for (seed in 1:5) {
    points <- with_seed(seed, matrix(stats::rexp(14), 7))
    found <- senel_clusters(points, k = 3, scale = FALSE)$cluster
    expect_equal(
      within(found, points), min(apply(partitions, 1, within, points))
    )
  }
})

test_that("no random number is drawn", {
  with_seed(1, {
    seed <- .Random.seed
    senel_clusters(table_one)
    expect_identical(.Random.seed, seed)
  })
})

test_that("ties and constant columns are clustered", {
  result <- senel_clusters(cbind(c(1, 1, 1, 5, 5), 0))
  expect_equal(unname(result$cluster), c(1, 1, 1, 2, 2))
  expect_equal(result$widths, data.frame(k = 2, width = 1))
})

test_that("a stability test is clustered on its estimated rates, and drawn", {
  skip_on_cran()
  countries <- paper_data("ten_countries")
  for (gamma in list(NULL, 0.2)) {
    test <- senel_stability(countries, gamma)
    result <- senel_clusters(test)
    expect_equal(
      colnames(result$changes), c("beta", if (is.null(gamma)) "gamma")
    )
    expect_equal(tidy(result)$beta, subset(tidy(test), term == "beta")$change)
    expect_output(print(result), "10 places")
    for (type in c("clusters", "silhouette", "distance")) {
      expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(result, type)))
    }
  }
})

test_that("bad input to the clustering gets a classed error", {
  bad <- list(
    argument = list(1:5), argument = list(data.frame(x = letters)),
    argument = list(table_one, k = 10), argument = list(table_one, k = 1),
    argument = list(table_one, scale = NA), argument = list(cbind(1:5001)),
    too_few = list(table_one[1:2, ]), too_few = list(matrix(1, 5, 2)),
    too_few = list(senel_stability(senel_country("Iran"))),
    data = list(cbind(c(1, 2, Inf))), data = list(cbind(c(1, NA, 3)))
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(senel_clusters, bad[[k]]),
      class = paste0("sirpars_error_", names(bad)[k])
    )
  }
})
