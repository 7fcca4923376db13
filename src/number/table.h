// Vectors and matrices whose size is known only at run time.
#ifndef SIRPARS_NUMBER_TABLE_H_
#define SIRPARS_NUMBER_TABLE_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "number/small.h"

namespace sirpars {

using Values = std::vector<double>;
using Indices = std::vector<int>;

template <class Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

inline double dot(const double* a, const double* b, int size) {
  double sum = 0;
  for (int k = 0; k < size; ++k) sum += a[k] * b[k];
  return sum;
}

inline double dot(const Values& a, const Values& b) {
  return dot(a.data(), b.data(), count(a));
}

inline Values unit_vector(int size, int k) {
  Values out(size);
  out[k] = 1;
  return out;
}

// to += factor * from. Taking two at a time lets the compiler use vectors.
inline void add_scaled(double* to, double factor, const double* from,
                       int size) {
  int k = 0;
  for (; k + 1 < size; k += 2) {
    const double first = to[k] + factor * from[k];
    const double second = to[k + 1] + factor * from[k + 1];
    to[k] = first;
    to[k + 1] = second;
  }
  if (k < size) to[k] += factor * from[k];
}

// A matrix, by rows. A symmetric one keeps only its lower triangle.
class Table {
 public:
  Table() = default;
  Table(int rows, int columns)
      : rows_(rows),
        columns_(columns),
        cells_(static_cast<std::size_t>(rows) * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  double* operator[](int row) { return cells_.data() + offset(row); }
  const double* operator[](int row) const {
    return cells_.data() + offset(row);
  }
  double symmetric(int j, int k) const {
    return (*this)[std::max(j, k)][std::min(j, k)];
  }

  // Adds weight * v v' to the lower triangle.
  void add_square(double weight, const double* v) {
    for (int j = 0; j < rows_; ++j) {
      add_scaled((*this)[j], weight * v[j], v, j + 1);
    }
  }

  void add(const Table& other, double factor = 1) {
    add_scaled(cells_.data(), factor, other.cells_.data(), count(cells_));
  }

  void scale(double factor) {
    for (double& cell : cells_) cell *= factor;
  }

  double quadratic_form(const Values& v) const {
    double sum = 0;
    for (int j = 0; j < rows_; ++j) {
      sum += v[j] * (2 * dot((*this)[j], v.data(), j) + (*this)[j][j] * v[j]);
    }
    return sum;
  }

 private:
  std::size_t offset(int row) const {
    return static_cast<std::size_t>(row) * columns_;
  }

  int rows_ = 0;
  int columns_ = 0;
  Values cells_;
};

// Overwrites b with a^-1 b, by Gauss-Jordan elimination with partial pivoting.
inline void solve_in_place(Table& a, Table& b) {
  const int size = a.rows();
  for (int j = 0; j < size; ++j) {
    int pivot = j;
    for (int i = j + 1; i < size; ++i) {
      if (std::abs(a[i][j]) > std::abs(a[pivot][j])) pivot = i;
    }
    if (pivot > j) {
      std::swap_ranges(a[j], a[j + 1], a[pivot]);
      std::swap_ranges(b[j], b[j + 1], b[pivot]);
    }
    for (int i = 0; i < size; ++i) {
      if (i == j || a[i][j] == 0) continue;
      const double factor = -a[i][j] / a[j][j];
      add_scaled(a[i] + j, factor, a[j] + j, size - j);
      add_scaled(b[i], factor, b[j], b.columns());
    }
  }
  for (int j = 0; j < size; ++j) {
    const double factor = 1 / a[j][j];
    for (int k = 0; k < b.columns(); ++k) b[j][k] *= factor;
  }
}

// A = L L', for a symmetric matrix that is positive but for rounding.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(Table matrix) : lower_(std::move(matrix)) {
    for (int j = 0; j < lower_.rows(); ++j) {
      double* row = lower_[j];
      for (int k = 0; k < j; ++k) {
        row[k] = (row[k] - dot(row, lower_[k], k)) / lower_[k][k];
      }
      row[j] = std::sqrt(
          std::max(row[j] - dot(row, row, j), 1e-15 * row[j] + 1e-300));
    }
  }

  const Table& lower() const { return lower_; }

  // L^-1 b.
  void whiten_in_place(double* b) const {
    for (int j = 0; j < lower_.rows(); ++j) {
      b[j] = (b[j] - dot(lower_[j], b, j)) / lower_[j][j];
    }
  }
  Values whiten(Values b) const {
    whiten_in_place(b.data());
    return b;
  }

  // L'^-1 z, whose covariance is A^-1 if z is standard normal.
  Values colour(Values z) const {
    for (int j = lower_.rows() - 1; j >= 0; --j) {
      z[j] /= lower_[j][j];
      add_scaled(z.data(), -z[j], lower_[j], j);
    }
    return z;
  }

  Values solve(Values b) const { return colour(whiten(std::move(b))); }

  double log_determinant() const {
    double sum = 0;
    for (int j = 0; j < lower_.rows(); ++j) sum += 2 * std::log(lower_[j][j]);
    return sum;
  }

 private:
  Table lower_;
};

}  // namespace sirpars

#endif  // SIRPARS_NUMBER_TABLE_H_
