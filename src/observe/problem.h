// One series, and the settings under which it is fitted.
#ifndef SIRPARS_OBSERVE_PROBLEM_H_
#define SIRPARS_OBSERVE_PROBLEM_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "number/small.h"

namespace sirpars {

// kTotal is everyone ever infected, N - S, as Senel and others fit it.
enum class Observed { kIncidence, kPrevalence, kRemovals, kTotal };
enum class Family { kNegbin, kPoisson, kGaussian };

// Places in a parameter vector. The model's extras come next, then the beta of
// each period after the first.
constexpr int kBeta = 0;
constexpr int kGamma = 1;
constexpr int kPopulation = 2;
constexpr int kSeed = 3;  // i0
constexpr int kFirstExtra = 4;

using Week = std::array<double, 7>;

struct Problem {
  // y[i] covers the days from[i] to to[i], or is a level at to[i].
  std::vector<double> from;
  std::vector<double> to;
  std::vector<double> y;

  int model = 0;
  int states = 3;
  int extras = 0;
  Observed observed = Observed::kIncidence;
  Family family = Family::kNegbin;
  bool discrete = false;
  std::vector<double> changes;  // the times at which beta changes
  Vector fixed{};               // NaN where a parameter is free

  // The reporting model. Expected counts are multiplied by `factor`, which
  // follows from `weekday`; their variance is mean + dispersion * mean^2.
  Week weekday{1, 1, 1, 1, 1, 1, 1};
  std::vector<double> factor;
  bool has_weekday = false;
  double dispersion = 0;

  std::size_t length() const { return y.size(); }
  int periods() const { return static_cast<int>(changes.size()) + 1; }
  int size() const { return kFirstExtra + extras + periods() - 1; }
  int beta_index(int period) const {
    return period == 0 ? kBeta : kFirstExtra + extras + period - 1;
  }
  bool is_free(int k) const { return std::isnan(fixed[k]); }
  bool is_count() const { return family != Family::kGaussian; }
  bool is_flow() const {
    return observed == Observed::kIncidence || observed == Observed::kRemovals;
  }

  std::vector<int> free_parameters() const {
    std::vector<int> free;
    for (int k = 0; k < size(); ++k) {
      if (is_free(k)) free.push_back(k);
    }
    return free;
  }

  // The variance that the loss assumes, up to a constant for least squares.
  double variance(double mean) const {
    return is_count() ? mean * (1 + dispersion * mean) : 1;
  }
};

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_PROBLEM_H_
