#' @keywords internal
#' @useDynLib sirpars, .registration = TRUE
#' @importFrom Rcpp sourceCpp
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

# ggplot2 supplies this pronoun when it evaluates an aesthetic.
utils::globalVariables(".data")
