// Conversions between R's lists, as R/flows-problem.R makes them, and the
// core. R's indices count from 1, with 0 for none.
#ifndef SIRPARS_GLUE_FLOWS_H_
#define SIRPARS_GLUE_FLOWS_H_

#include "glue-lists.h"
#include "infer/job.h"

namespace sirpars::flows {

System as_system(SEXP list);
Reading as_reading(SEXP list);
Term as_term(SEXP list);
Problem as_flows_problem(SEXP list);

Values wrap_fault(const Fault& fault);
Rcpp::List wrap_findings(const Assessment& found, const Problem& problem);
Rcpp::List wrap_job(const Job& job);

}  // namespace sirpars::flows

#endif  // SIRPARS_GLUE_FLOWS_H_
