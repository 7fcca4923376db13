// The restricted likelihood of noise models, one in each lane. A Kalman filter
// whitens the residuals and the slopes of the mean alike, in linear time; what
// the slopes explain is then taken out, since the fit has used it up.
#ifndef SIRPARS_KERNEL_LANE_FILTER_H_
#define SIRPARS_KERNEL_LANE_FILTER_H_

#include "kernel/noise.h"
#include "number/lanes.h"

namespace sirpars::SIRPARS_ISA {

// The state is `Kept` compartments, then the report's deviation, then the
// AR(1) term.
template <int Kept>
class LaneFilter {
 public:
  LaneFilter(NoiseModel* models, int used) : models_(models), used_(used) {
    for (int lane = 0; lane < kWidth; ++lane) {
      const NoiseModel& model = models[lane < used ? lane : 0];
      floor_.v[lane] = model.floor;
      poisson_.v[lane] = model.poisson;
      white_.v[lane] = model.white;
      drift_.v[lane] = model.drift;
      counts_.v[lane] = model.counts ? 1 : 0;
      loading_.v[lane] = model.loading;
      process_.v[lane] = model.process;
      hidden_.v[lane] = model.hidden;
      for (int k = 0; k < kCorrelationCount; ++k) {
        uses_[k].v[lane] = k == model.correlation ? 1 : 0;
      }
    }
  }

  void run(const Residuals& residuals) {
    const int columns = residuals.slopes + 1;
    for (const ResidualRow& row : residuals.rows) {
      predict(row, columns);
      update(row, columns);
    }
    const Lanes misfit = eliminate_slopes(columns);
    for (int lane = 0; lane < used_; ++lane) {
      models_[lane].log_determinant = log_determinant_.v[lane];
      models_[lane].misfit = misfit.v[lane];
    }
  }

 private:
  static constexpr int kReport = Kept;
  static constexpr int kDrift = Kept + 1;
  static constexpr int kSize = Kept + 2;
  static_assert(Kept < kMaxCompartments);
  using State = Lanes[kSize];

  static SIRPARS_INLINE void propagate(const Transition& transition,
                                       const Lanes& correlation, State& state) {
    Lanes next[Kept + 1];
    SIRPARS_UNROLL
    for (int j = 0; j <= Kept; ++j) {
      next[j] = 0.0;
      SIRPARS_UNROLL
      for (int k = 0; k < Kept; ++k) {
        next[j] += state[k] * transition.matrix[j][k];
      }
    }
    SIRPARS_UNROLL
    for (int j = 0; j <= Kept; ++j) state[j] = next[j];
    state[kDrift] = state[kDrift] * correlation;
  }

  SIRPARS_INLINE void predict(const ResidualRow& row, int columns) {
    Lanes correlation = 0.0;
    SIRPARS_UNROLL
    for (int k = 0; k < kCorrelationCount; ++k) {
      correlation += uses_[k] * row.correlation[k];
    }
    for (int c = 0; c < columns; ++c) {
      propagate(row.transition, correlation, means_[c]);
    }
    // F P F' is F applied to the rows of P, and then to the columns.
    State turned[kSize];
    SIRPARS_UNROLL
    for (int j = 0; j < kSize; ++j) {
      propagate(row.transition, correlation, covariance_[j]);
      SIRPARS_UNROLL
      for (int k = 0; k < kSize; ++k) turned[k][j] = covariance_[j][k];
    }
    SIRPARS_UNROLL
    for (int j = 0; j < kSize; ++j) {
      propagate(row.transition, correlation, turned[j]);
      SIRPARS_UNROLL
      for (int k = 0; k <= j; ++k) {
        if (j < kDrift) {
          turned[j][k] += process_ * row.transition.noise[j][k] +
                          hidden_ * row.transition.hidden[j][k];
        }
        covariance_[j][k] = covariance_[k][j] = turned[j][k];
      }
    }
    covariance_[kDrift][kDrift] += drift_ * (1.0 - correlation * correlation);
  }

  SIRPARS_INLINE void update(const ResidualRow& row, int columns) {
    const Lanes loading = select(
        loading_ > 1.5, row.loadings[kProportional],
        select(loading_ > 0.5, row.loadings[kRoot], row.loadings[kConstant]));
    State shared;
    SIRPARS_UNROLL
    for (int j = 0; j < kSize; ++j) {
      shared[j] = covariance_[j][kReport] + covariance_[j][kDrift] * loading;
    }
    const Lanes variance =
        max(shared[kReport] + shared[kDrift] * loading, 0.0) + floor_ +
        counts_ * row.unreported + (poisson_ + white_ * row.mean) * row.mean;
    const Lanes precision = 1.0 / variance;
    log_determinant_ += log(variance);
    Lanes innovation[kMaxParameters];
    for (int c = 0; c < columns; ++c) {
      State& mean = means_[c];
      innovation[c] = row.columns[c] - mean[kReport] - mean[kDrift] * loading;
      const Lanes weighted = innovation[c] * precision;
      SIRPARS_UNROLL
      for (int j = 0; j < kSize; ++j) mean[j] += shared[j] * weighted;
      for (int k = 0; k <= c; ++k) products_[c][k] += weighted * innovation[k];
    }
    SIRPARS_UNROLL
    for (int j = 0; j < kSize; ++j) {
      const Lanes gain = shared[j] * precision;
      SIRPARS_UNROLL
      for (int k = 0; k < kSize; ++k) {
        covariance_[j][k] = covariance_[j][k] - gain * shared[k];
      }
    }
  }

  // Gaussian elimination: the last pivot is the residual sum of squares.
  Lanes eliminate_slopes(int columns) {
    constexpr double kLeast = 1e-300;
    for (int pivot = 0; pivot + 1 < columns; ++pivot) {
      const Lanes size = max(products_[pivot][pivot], kLeast);
      log_determinant_ += log(size);
      for (int j = pivot + 1; j < columns; ++j) {
        const Lanes ratio = products_[j][pivot] / size;
        for (int k = pivot + 1; k <= j; ++k) {
          products_[j][k] = products_[j][k] - ratio * products_[k][pivot];
        }
      }
    }
    return max(products_[columns - 1][columns - 1], 0.0);
  }

  Lanes floor_, poisson_, white_, drift_, counts_, loading_, process_, hidden_;
  Lanes uses_[kCorrelationCount];
  State covariance_[kSize] = {};
  State means_[kMaxParameters] = {};
  Lanes products_[kMaxParameters][kMaxParameters] = {};
  Lanes log_determinant_ = 0.0;
  NoiseModel* models_;
  int used_;
};

}  // namespace sirpars::SIRPARS_ISA

#endif  // SIRPARS_KERNEL_LANE_FILTER_H_
