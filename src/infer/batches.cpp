#include "infer/batches.h"

#include <numeric>
#include <vector>

#include "number/scalar.h"

namespace sirpars::flows {
namespace {

constexpr int kMostBatches = 32;

// A variance that every report has. For counts it keeps one stray case, where
// the curve expects none, from deciding between models. Else it is rounding's.
double nugget(const Linearised& series) {
  return series.counts ? 0.5 : series.whole ? 1.0 / 12 : 0;
}

}  // namespace

// A count that is expected to be 0 says little, and takes little room.
Batches::Batches(const Linearised& series)
    : of(series.length()), weight(series.length()) {
  Values room(series.length(), 1);
  for (int i = 0; series.counts && i < series.length(); ++i) {
    room[i] = (series.mean[i] + 0.01) / (series.mean[i] + 1);
  }
  const double each =
      std::accumulate(room.begin(), room.end(), 0.0) / kMostBatches;
  double filled = 0;
  for (int i = 0, last = -1; i < series.length(); filled += room[i++]) {
    // A report whose middle is on an edge goes the same way on every system.
    const int place = static_cast<int>((filled + room[i] / 2) / each + 1e-9);
    if (place > last || series.length() <= kMostBatches) ++size;
    last = place;
    of[i] = size - 1;
    weight[i] = 1 / std::sqrt(series.assumed[i] + nugget(series));
  }
}

Table Batches::covariance(const Values& sd, const Values& links) const {
  Table out(size, size);
  Values past(size);  // each sum's covariance with the autoregression now
  for (int i = 0; i < count(sd); ++i) {
    const int b = of[i];
    const double term = weight[i] * sd[i];
    for (int k = 0; k <= b; ++k) out[b][k] += term * (past[k] *= links[i]);
    out[b][b] += term * (past[b] + term);
    past[b] += term;
  }
  return out;
}

Restricted::Restricted(const Linearised& series, const Batches& batches,
                       Table elsewhere)
    : size_(batches.size), common_(size_ + 1, size_ + 1), column_(size_ + 1) {
  Table slopes(size_, series.size());
  double* sums = common_[size_];
  for (int i = 0; i < series.length(); ++i) {
    const int b = batches.of[i];
    const double w = batches.weight[i];
    add_scaled(slopes[b], w, series.slopes[i], series.size());
    sums[b] += w * series.residual[i];
    common_[b][b] += w * w * nugget(series);
    least_ += w * w * 1e-10 * series.assumed[i];
  }
  seen_ = std::max(dot(sums, sums, size_), least_);
  // What nothing else bears on gets a variance far above the residuals'.
  for (int k = 0; k < series.size(); ++k) {
    elsewhere[k][k] += 1e-5 / std::max(seen_ / size_, 1e-3);
  }
  const Cholesky factors(std::move(elsewhere));
  for (int b = 0; b < size_; ++b) {
    factors.whiten_in_place(slopes[b]);
    for (int k = 0; k <= b; ++k) {
      common_[b][k] += dot(slopes[b], slopes[k], series.size());
    }
  }
}

void Restricted::set_known(const Table& covariance) {
  known_ = common_;
  for (int b = 0; b < size_; ++b)
    add_scaled(known_[b], 1, covariance[b], b + 1);
}

// By L D L'. The last pivot is then minus the sums' quadratic form.
double Restricted::log_likelihood(const Table& excess, double level) {
  work_ = known_;
  for (int b = 0; b < size_; ++b) add_scaled(work_[b], level, excess[b], b + 1);
  double out = 0;
  for (int j = 0; j < size_; ++j) {
    const double pivot = work_[j][j];
    if (!(pivot > 0)) return -kInfinity;
    out -= std::log(pivot) / 2;
    for (int i = j + 1; i <= size_; ++i) {
      column_[i] = work_[i][j];
      add_scaled(work_[i] + j + 1, -column_[i] / pivot, &column_[j + 1], i - j);
    }
  }
  return out + work_[size_][size_] / 2;
}

}  // namespace sirpars::flows
