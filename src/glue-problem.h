// Conversions between R's problem, as new_problem() makes it, and the core's.
#ifndef SIRPARS_GLUE_PROBLEM_H_
#define SIRPARS_GLUE_PROBLEM_H_

#include "glue-lists.h"
#include "model/markov.h"
#include "number/special.h"
#include "observe/problem.h"

namespace sirpars {

inline const RandomSource kRandomSource{unif_rand, exp_rand, R::rpois};

double p_value(const FTest& test);

// Whether to estimate weekday effects. A plan's `weekday` is NA to leave that
// to the data.
bool needs_weekday(const Problem& problem, SEXP plan);

// The model, its steps and its lags, with no reports.
Problem as_form(SEXP list);
Problem as_problem(SEXP problem);
Vector as_vector(const Rcpp::NumericVector& values);

Rcpp::NumericVector wrap_vector(const Vector& values, int size);
Rcpp::NumericMatrix wrap_matrix(const Matrix& values, int size);

}  // namespace sirpars

#endif  // SIRPARS_GLUE_PROBLEM_H_
