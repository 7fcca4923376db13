// Least squares that takes one row at a time, in constant time and memory.
#ifndef SIRPARS_DIRECT_RECURSIVE_QR_H_
#define SIRPARS_DIRECT_RECURSIVE_QR_H_

#include <Eigen/Core>
#include <Eigen/Jacobi>
#include <Eigen/SVD>
#include <cmath>
#include <limits>

namespace sirpars::direct {

// Holds the triangular factor of [X y], which Givens rotations keep current.
template <int Columns>
class RecursiveQr {
 public:
  using Vector = Eigen::Matrix<double, Columns, 1>;
  using Square = Eigen::Matrix<double, Columns, Columns>;

  void add(const Vector& row, double response) {
    factor_.row(Columns) << row.transpose(), response;
    for (int k = 0; k < Columns; ++k) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(factor_(k, k), factor_(Columns, k));
      factor_.applyOnTheLeft(k, Columns, rotation.adjoint());
      factor_(Columns, k) = 0;
    }
    residual_squares_ += factor_(Columns, Columns) * factor_(Columns, Columns);
  }

  Vector solve() const {
    return triangle().template triangularView<Eigen::Upper>().solve(
        factor_.col(Columns).template head<Columns>());
  }

  // The inverse of X'X, times v.
  Vector solve_normal(const Vector& v) const {
    const Square r = triangle();
    const auto upper = r.template triangularView<Eigen::Upper>();
    return upper.solve(upper.transpose().solve(v));
  }

  // The condition number of X with columns of length 1, so free of units.
  double condition() const {
    const Square r = triangle();
    const Square scaled =
        r * r.colwise().stableNorm().cwiseInverse().asDiagonal();
    if (!scaled.allFinite()) return std::numeric_limits<double>::infinity();
    const Eigen::JacobiSVD<Square, Eigen::NoQRPreconditioner> svd(scaled);
    return svd.singularValues()(0) / svd.singularValues()(Columns - 1);
  }

  // Half the logarithm of the determinant of X'X.
  double log_volume() const {
    return triangle().diagonal().array().abs().log().sum();
  }

  double residual_squares() const { return residual_squares_; }

 private:
  using Factor = Eigen::Matrix<double, Columns + 1, Columns + 1>;

  Square triangle() const {
    return factor_.template topLeftCorner<Columns, Columns>();
  }

  Factor factor_ = Factor::Zero();
  double residual_squares_ = 0;
};

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_RECURSIVE_QR_H_
