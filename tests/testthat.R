library(testthat)
library(sirpars)

test_check("sirpars")
