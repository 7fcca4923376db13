// Least squares that takes one row at a time, in constant time and memory.
#ifndef SIRPARS_DIRECT_RECURSIVE_QR_H_
#define SIRPARS_DIRECT_RECURSIVE_QR_H_

#include <Eigen/Core>
#include <Eigen/Jacobi>
#include <Eigen/SVD>
#include <array>
#include <cmath>

#include "number/small.h"

namespace sirpars::direct {

// Holds the triangular factor of [X y], which Givens rotations keep current.
// X has two or three columns.
class RecursiveQr {
 public:
  explicit RecursiveQr(int columns) : columns_(columns) {}

  void add(Triple row, double response) {
    for (int k = 0; k < columns_; ++k) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(r_[k][k], row[k]);
      const auto rotate = [&](double& kept, double& added) {
        const double before = kept;
        kept = rotation.c() * before - rotation.s() * added;
        added = rotation.s() * before + rotation.c() * added;
      };
      for (int j = k; j < columns_; ++j) rotate(r_[k][j], row[j]);
      rotate(rotated_[k], response);
    }
    residual_squares_ += response * response;
  }

  Triple solve() const { return back_substitute(rotated_); }

  // The inverse of X'X, times v.
  Triple solve_normal(Triple v) const {
    for (int k = 0; k < columns_; ++k) {
      for (int j = 0; j < k; ++j) v[k] -= r_[j][k] * v[j];
      v[k] /= r_[k][k];
    }
    return back_substitute(v);
  }

  // The condition number of X with columns of length 1, so free of units. An
  // unused column has the singular value 1, which lies among the others.
  double condition() const {
    Eigen::Matrix3d scaled = Eigen::Matrix3d::Identity();
    for (int k = 0; k < columns_; ++k) {
      const double length = std::hypot(r_[0][k], r_[1][k], r_[2][k]);
      if (!(length > 0 && length < HUGE_VAL)) return HUGE_VAL;
      for (int j = 0; j <= k; ++j) scaled(j, k) = r_[j][k] / length;
    }
    const Eigen::JacobiSVD<Eigen::Matrix3d, Eigen::NoQRPreconditioner> svd(
        scaled);
    return svd.singularValues()(0) / svd.singularValues()(2);
  }

  // Half the logarithm of the determinant of X'X.
  double log_volume() const {
    double sum = 0;
    for (int k = 0; k < columns_; ++k) sum += std::log(std::abs(r_[k][k]));
    return sum;
  }

  double residual_squares() const { return residual_squares_; }

 private:
  Triple back_substitute(Triple x) const {
    for (int k = columns_ - 1; k >= 0; --k) {
      for (int j = k + 1; j < columns_; ++j) x[k] -= r_[k][j] * x[j];
      x[k] /= r_[k][k];
    }
    return x;
  }

  int columns_;
  std::array<Triple, 3> r_{};
  Triple rotated_{};  // Q'y
  double residual_squares_ = 0;
};

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_RECURSIVE_QR_H_
