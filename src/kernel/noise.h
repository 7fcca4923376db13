// A model of the noise in a series, and the linearised fit that it is judged
// on.
#ifndef SIRPARS_KERNEL_NOISE_H_
#define SIRPARS_KERNEL_NOISE_H_

#include <array>
#include <vector>

#include "model/layout.h"
#include "number/small.h"

namespace sirpars {

// A variance added to every count. It keeps one stray case, where the curve
// expects none, from deciding between noise models.
constexpr double kNugget = 0.5;

// The correlated noise has a variance in proportion to this power of the mean.
enum Loading { kConstant, kRoot, kProportional, kLoadingCount };

// The covariance of the reports is the sum of three parts:
//   independent   floor + poisson * mean + white * mean^2;
//   correlated    an AR(1) of variance `drift`, times mean^(loading / 2);
//   transmission  `process` times that of the Markov epidemic, and `hidden`
//                 times that of as many unreported moves in and out of I.
struct NoiseModel {
  bool counts = false;  // if not, any multiple of this covariance is as likely
  double floor = 0;
  double poisson = 0;
  double white = 0;
  double drift = 0;
  Loading loading = kProportional;
  int correlation = 0;  // a place in kCorrelations
  double process = 0;
  double hidden = 0;
  double log_prior = 0;

  // -2 log(restricted likelihood) = log_determinant + misfit.
  double log_determinant = 0;
  double misfit = 0;
};

// Between neighbouring reports at the usual spacing. They are even in Fisher's
// z = atanh(correlation), and have equal priors.
constexpr int kCorrelationCount = 6;
using Correlations = std::array<double, kCorrelationCount>;
constexpr Correlations kCorrelations{0.3, 0.54, 0.72, 0.84, 0.91, 0.95};

// The linear noise approximation from one report to the next. With x the
// deviation of all compartments but the last from the fitted path, and c that
// of the report, (x, c) = transition * (previous x) + noise.
using StateMatrix =
    std::array<std::array<double, kMaxCompartments>, kMaxCompartments>;
struct Transition {
  StateMatrix matrix;
  StateMatrix noise;
  StateMatrix hidden;
};

struct ResidualRow {
  double mean;
  double unreported;  // the variance due to an uncertain share reported
  std::array<double, kLoadingCount> loadings;
  Vector columns;            // the slopes of the mean, then the residual
  Correlations correlation;  // with the previous report
  Transition transition;
};

struct Residuals {
  int slopes;
  std::vector<ResidualRow> rows;
};

}  // namespace sirpars

#endif  // SIRPARS_KERNEL_NOISE_H_
