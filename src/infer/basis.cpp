#include "infer/basis.h"

#include <cmath>

#include "number/qr.h"

namespace sirpars {
namespace {

// In standard errors, across the box.
constexpr double kLeastEffect = 0.3;

// The first `rank` rows of R, above `sd` times the identity.
PivotedQr stack(const PivotedQr& qr, int rank, int size, double sd) {
  Table columns(size, rank + size);
  for (int k = 0; k < size; ++k) {
    for (int j = 0; j < rank && j <= k; ++j) columns[k][j] = qr.r(j, k);
    columns[k][rank + k] = sd;
  }
  return PivotedQr(std::move(columns));
}

}  // namespace

// With slopes = Q R in units of the box, the estimate's weights on Q are
// R (R'R + unit)^-1. The added term says only that each coordinate is within
// its box, so that a flat direction does not swamp a quantity that barely moves
// on it.
Basis orthonormalise(const std::vector<Vector>& slopes, const Vector& widths,
                     double unit) {
  std::vector<int> free;
  for (int k = 0; k < kMaxParameters; ++k) {
    if (widths[k] > 0) free.push_back(k);
  }
  const int length = count(slopes);
  const int size = count(free);
  Table scaled(size, length);
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < length; ++i) {
      scaled[k][i] = slopes[i][free[k]] * widths[free[k]];
    }
  }
  const PivotedQr qr(std::move(scaled));
  const double sd = std::sqrt(unit);
  int rank = 1;
  while (rank < qr.pivots() && std::abs(qr.r(rank, rank)) > kLeastEffect * sd) {
    ++rank;
  }
  Basis basis{rank, std::vector<Vector>(slopes.size())};
  for (int j = 0; j < rank; ++j) {
    const Values q = qr.times_q(unit_vector(length, j));
    for (int i = 0; i < length; ++i) basis.rows[i][j] = q[i];
  }
  const PivotedQr stacked = stack(qr, rank, size, sd);
  for (int j = 0; j < rank + size; ++j) {
    const Values map = stacked.solve(unit_vector(rank + size, j));
    Vector& row = j < rank ? basis.to_basis[j] : basis.to_box[j - rank];
    for (int k = 0; k < size; ++k) {
      const int place = free[qr.column(k)];
      row[place] = map[k] * widths[place] * (j < rank ? 1 : sd);
    }
  }
  return basis;
}

}  // namespace sirpars
