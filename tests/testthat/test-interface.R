releases <- lapply(c("0.1.0", "0.2.0"), function(version) {
  readRDS(test_path("fixtures", sprintf("interface-%s.rds", version)))
})

# The function that answers for one of a release: itself, or the method that its
# class now inherits.
successor <- function(name) {
  home <- asNamespace("sirpars")
  inherited <- sub("sir_(flows|series|smooth)$", "sir_fit", name)
  get0(name, home) %||% get(inherited, home)
}

test_that("every released function takes its arguments as it did", {
  for (released in releases) {
    expect_true(all(released$exports %in% getNamespaceExports("sirpars")))
    for (name in names(released$arguments)) {
      old <- released$arguments[[name]]
      new <- vapply(formals(successor(name)), deparse1, "")
      # The fit's own method is "robust" for all that had that class.
      if (endsWith(name, "sir_flows") && "method" %in% names(old)) {
        new[["method"]] <- sub("^\\w+[$]method$", "\"robust\"", new[["method"]])
      }
      expect_equal(new[names(old)], old, label = name)
      by_place <- seq_len(match("...", names(old), length(old) + 1) - 1)
      expect_equal(names(new)[by_place], names(old)[by_place], label = name)
    }
  }
})

test_that("released calls give their results, classes and columns", {
  for (released in releases) {
    data <- new.env()
    suppressMessages(eval(released$setup, data))
    run <- function(call) suppressMessages(eval(call, data))
    for (k in seq_along(released$exact)) {
      call <- released$exact[[k]]
      expect_equal(
        run(call), released$values[[k]], tolerance = 1e-3,
        label = deparse1(call)
      )
    }
    for (k in seq_along(released$shaped)) {
      result <- run(released$shaped[[k]])
      now <- c(class(result), colnames(result) %||% names(result))
      expect_equal(
        setdiff(unlist(released$shapes[[k]]), now), character(),
        label = deparse1(released$shaped[[k]])
      )
    }
  }
})
