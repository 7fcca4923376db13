// A P = Q R, by Householder reflections with column pivoting. Eigen factorises.
// Its products with Q would double the size of the compiled library.
#ifndef SIRPARS_NUMBER_QR_H_
#define SIRPARS_NUMBER_QR_H_

#include "number/table.h"

namespace sirpars {

class PivotedQr {
 public:
  // Each row of `columns` is a column of A.
  explicit PivotedQr(Table columns);

  // How many pivots are over this share of the largest.
  int rank(double threshold) const;

  Values times_q(Values x) const;
  Values times_q_transposed(Values x) const;

 private:
  int pivots() const { return count(scales_); }
  void reflect(int k, Values& x) const;

  Table factors_;  // R, and below it the reflections' vectors, by columns
  Values scales_;  // of the reflections
};

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_QR_H_
