// Reading and writing R's lists. These few functions serve all the glue, so
// that Rcpp's templates are not compiled anew for each list.
#ifndef SIRPARS_GLUE_LISTS_H_
#define SIRPARS_GLUE_LISTS_H_

#include <Rcpp/Light>

#include <type_traits>
#include <vector>

#include "number/table.h"

namespace sirpars {

// NULL where a list has no such element, as in what an earlier version saved.
SEXP field(SEXP list, const char* name);

// Empty where the element is absent.
Values values(SEXP list, const char* name);
double number(SEXP list, const char* name);
bool is_true(SEXP list, const char* name);

template <class Read>
auto read_each(SEXP list, const Read& read) {
  std::vector<decltype(read(list))> out;
  out.reserve(Rf_xlength(list));
  for (R_xlen_t k = 0; k < Rf_xlength(list); ++k) {
    out.push_back(read(VECTOR_ELT(list, k)));
  }
  return out;
}

// A named list, made one element at a time. The names must outlive it.
class Record {
 public:
  Record& put(const char* name, SEXP value);

  template <class Value,
            class = std::enable_if_t<!std::is_convertible_v<Value, SEXP>>>
  Record& put(const char* name, const Value& value) {
    return put(name, Rcpp::wrap(value));
  }

  Rcpp::List list() const;

 private:
  std::vector<const char*> names_;
  std::vector<Rcpp::RObject> values_;
};

Rcpp::NumericMatrix wrap_table(const Table& table);

}  // namespace sirpars

#endif  // SIRPARS_GLUE_LISTS_H_
