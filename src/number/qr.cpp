#include "number/qr.h"

#include <Eigen/Core>
#include <Eigen/QR>

namespace sirpars {

PivotedQr::PivotedQr(Table columns) : factors_(std::move(columns)) {
  Eigen::MatrixXd a(factors_.columns(), factors_.rows());
  std::copy_n(factors_[0], a.size(), a.data());
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(a);
  std::copy_n(qr.matrixQR().data(), a.size(), factors_[0]);
  scales_.assign(qr.hCoeffs().data(),
                 qr.hCoeffs().data() + qr.hCoeffs().size());
}

int PivotedQr::rank(double threshold) const {
  int rank = 0;
  while (rank < pivots() && std::abs(factors_[rank][rank]) >
                                threshold * std::abs(factors_[0][0])) {
    ++rank;
  }
  return rank;
}

// x -= scale v v'x, where v is 1 at place k, and 0 before it.
void PivotedQr::reflect(int k, Values& x) const {
  const int rest = count(x) - k - 1;
  const double* v = factors_[k] + k + 1;
  const double along = scales_[k] * (x[k] + dot(v, &x[k] + 1, rest));
  x[k] -= along;
  add_scaled(&x[k] + 1, -along, v, rest);
}

Values PivotedQr::times_q(Values x) const {
  for (int k = pivots() - 1; k >= 0; --k) reflect(k, x);
  return x;
}

Values PivotedQr::times_q_transposed(Values x) const {
  for (int k = 0; k < pivots(); ++k) reflect(k, x);
  return x;
}

}  // namespace sirpars
