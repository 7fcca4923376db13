#' @section Where to start:
#' [read_cases()] reads a file of counts, [fit_sir()] gives an outbreak's
#' parameters, and [fit_rt()] the reproduction number over time. [diagnose()]
#' says what the data cannot tell, [nowcast_cases()] completes the last reports,
#' and [forecast_cases()] looks ahead.
#' `vignette("sirpars")` walks through an analysis.
#'
#' @section Conditions:
#' Errors have the class `sirpars_error`, and one for their cause, such as
#' `sirpars_error_too_few`. Warnings and messages have `sirpars_warning` and
#' `sirpars_message` likewise.
#'
#' @section Settings:
#' The option `sirpars.threads` is the default number of threads, which is
#' otherwise 2. For the variable `SIRPARS_DATA_DIR`, see [paper_data()].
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
