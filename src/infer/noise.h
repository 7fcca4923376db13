// A model of the noise in a series, and the linearised fit that it is judged
// on.
#ifndef SIRPARS_INFER_NOISE_H_
#define SIRPARS_INFER_NOISE_H_

#include <array>
#include <vector>

#include "number/small.h"

namespace sirpars {

// The covariance of the reports is the sum of three parts:
//   independent   floor + poisson * mean + white * mean^2;
//   correlated    an AR(1) of variance `drift`, times mean^drift_power;
//   transmission  `process` times that of the Markov epidemic, and `hidden`
//   times that of as many unreported moves in and out of I.
struct NoiseModel {
  double floor = 0;
  double poisson = 0;
  double white = 0;
  double drift = 0;
  int drift_power = 1;  // 0 or 1
  int correlation = 0;  // a place in kCorrelations
  double process = 0;
  double hidden = 0;
  double log_prior = 0;

  // -2 log(restricted likelihood) = log_determinant + misfit.
  double log_determinant = 0;
  double misfit = 0;
};

// Between neighbouring reports at the usual spacing.
constexpr int kCorrelationCount = 6;
using Correlations = std::array<double, kCorrelationCount>;
constexpr Correlations kCorrelations{0.25, 0.45, 0.6, 0.72, 0.82, 0.9};

// The linear noise approximation from one report to the next. With x the
// deviation of all compartments but the last from the fitted path, and c that
// of the report, (x, c) = transition * (previous x) + noise.
constexpr int kMaxStates = 4;
using StateMatrix = std::array<std::array<double, kMaxStates>, kMaxStates>;
struct Transition {
  StateMatrix matrix;
  StateMatrix noise;
  StateMatrix hidden;
};

struct ResidualRow {
  double mean;
  Vector columns;            // the slopes of the mean, then the residual
  Correlations correlation;  // with the previous report
  Transition transition;
};

struct Residuals {
  int slopes;
  std::vector<ResidualRow> rows;
};

}  // namespace sirpars

#endif  // SIRPARS_INFER_NOISE_H_
