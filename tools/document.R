# Writes the generated files: Rcpp's exports, NAMESPACE and man/.

source("tools/setup.R")
install_lacking(c(required_versions("Imports"), roxygen2 = "7.2"))
Rcpp::compileAttributes()
roxygen2::roxygenise(load_code = "source")
