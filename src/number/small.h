// Vectors and matrices the size of a parameter set, held on the stack.
#ifndef SIRPARS_NUMBER_SMALL_H_
#define SIRPARS_NUMBER_SMALL_H_

#include <array>
#include <cmath>
#include <limits>

namespace sirpars {

constexpr int kMaxParameters = 16;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

using Vector = std::array<double, kMaxParameters>;
using Matrix = std::array<Vector, kMaxParameters>;
using Triple = std::array<double, 3>;

inline double dot(const Vector& a, const Vector& b, int size) {
  double sum = 0;
  for (int k = 0; k < size; ++k) sum += a[k] * b[k];
  return sum;
}

// Row j of a symmetric matrix, stored as its lower triangle, times x.
inline double row_product(const Matrix& a, int j, const Vector& x, int size) {
  double sum = dot(a[j], x, j);
  for (int k = j; k < size; ++k) sum += a[k][j] * x[k];
  return sum;
}

inline double quadratic_form(const Matrix& a, const Vector& x, int size) {
  double sum = 0;
  for (int j = 0; j < size; ++j) {
    sum += x[j] * (2 * dot(a[j], x, j) + a[j][j] * x[j]);
  }
  return sum;
}

// Overwrites the lower triangle of `a` with its L D L' factors, D inverted.
// False if `a` is not positive definite. The search solves a hundred systems of
// four unknowns in each fit, where a general library's set-up would dominate.
inline bool factorise(Matrix& a, int size) {
  for (int j = 0; j < size; ++j) {
    Vector scaled;
    for (int k = 0; k < j; ++k) {
      scaled[k] = a[j][k] - dot(scaled, a[k], k);
      a[j][k] = scaled[k] * a[k][k];
      a[j][j] -= scaled[k] * a[j][k];
    }
    if (!(a[j][j] > 0)) return false;
    a[j][j] = 1 / a[j][j];
  }
  return true;
}

// Overwrites `b` with the solution of a x = b, given the factors of a.
inline void solve(const Matrix& factors, Vector& b, int size) {
  for (int j = 0; j < size; ++j) b[j] -= dot(factors[j], b, j);
  for (int j = size - 1; j >= 0; --j) {
    b[j] *= factors[j][j];
    for (int k = j + 1; k < size; ++k) b[j] -= factors[k][j] * b[k];
  }
}

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_SMALL_H_
