#include "glue-lists.h"

#include <cstring>

namespace sirpars {

SEXP field(SEXP list, const char* name) {
  if (TYPEOF(list) != VECSXP) Rcpp::stop("A list was expected.");
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t k = 0; k < Rf_xlength(names); ++k) {
    if (std::strcmp(CHAR(STRING_ELT(names, k)), name) == 0)
      return VECTOR_ELT(list, k);
  }
  return R_NilValue;
}

Values values(SEXP list, const char* name) {
  SEXP value = field(list, name);
  if (TYPEOF(value) == REALSXP)
    return {REAL(value), REAL(value) + Rf_xlength(value)};
  return Rf_isNull(value) ? Values() : Rcpp::as<Values>(value);
}

double number(SEXP list, const char* name) {
  const Values all = values(list, name);
  if (all.empty()) Rcpp::stop("The object is malformed: it has no `%s`.", name);
  return all[0];
}

bool is_true(SEXP list, const char* name) {
  return values(list, name) == Values{1};
}

Record& Record::put(const char* name, SEXP value) {
  values_.emplace_back(value);
  names_.push_back(name);
  return *this;
}

Rcpp::List Record::list() const {
  Rcpp::List out(count(values_));
  Rcpp::CharacterVector names(count(values_));
  for (int k = 0; k < count(values_); ++k) {
    SET_VECTOR_ELT(out, k, values_[k]);
    SET_STRING_ELT(names, k, Rf_mkChar(names_[k]));
  }
  Rf_setAttrib(out, R_NamesSymbol, names);
  return out;
}

Rcpp::NumericMatrix wrap_table(const Table& table) {
  Rcpp::NumericMatrix out(table.rows(), table.columns());
  for (int i = 0; i < table.rows(); ++i) {
    for (int k = 0; k < table.columns(); ++k) out(i, k) = table[i][k];
  }
  return out;
}

}  // namespace sirpars
