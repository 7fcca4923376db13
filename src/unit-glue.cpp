// All that uses R's types, compiled as one unit; see Makevars.
#include "glue-direct.cpp"
#include "glue-fit.cpp"
#include "glue-flows-problem.cpp"
#include "glue-flows-result.cpp"
#include "glue-flows.cpp"
#include "glue-forecast.cpp"
#include "glue-lists.cpp"
#include "glue-problem.cpp"
#include "glue-reports.cpp"
#include "glue-smooth.cpp"
// Last, since it opens the namespace Rcpp.
#include "RcppExports.cpp"
