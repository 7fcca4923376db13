// One series, and all that its loss depends on but the parameters. Nothing that
// solves a problem changes it.
#ifndef SIRPARS_OBSERVE_PROBLEM_H_
#define SIRPARS_OBSERVE_PROBLEM_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "model/layout.h"
#include "number/small.h"

namespace sirpars {

// kTotal is everyone ever infected, N - S, as Senel and others fit it.
enum class Observed { kIncidence, kPrevalence, kRemovals, kTotal };
enum class Family { kNegbin, kPoisson, kGaussian, kBinomial };

// Places in a parameter vector. The model's extras come next, then the beta of
// each period after the first. observe/parameters.h describes each.
constexpr int kBeta = 0;
constexpr int kGamma = 1;
constexpr int kPopulation = 2;
constexpr int kSeed = 3;  // i0
constexpr int kFirstExtra = 4;

using Week = std::array<double, 7>;

// How reports vary about the epidemic's curve.
struct Reporting {
  bool has_weekday = false;
  Week weekday{1, 1, 1, 1, 1, 1, 1};  // the first is for time 0 to 1
  double dispersion = 0;  // the variance is mean + dispersion * mean^2
};

// What makes an epidemic depend on its own history, on a grid of even steps
// from time 0. Each vector is empty where it does not apply.
struct Lags {
  double steps_per_day = 1;
  std::vector<double> generation;  // the chance of a lag of 0, 1, ... steps
  std::vector<double> delay;       // the same, from infection to report
  std::vector<double> imported;    // people who arrive infected in each step

  bool any() const {
    return !generation.empty() || !delay.empty() || !imported.empty();
  }

  // In days.
  double mean_delay() const {
    double sum = 0;
    for (std::size_t k = 0; k < delay.size(); ++k) {
      sum += static_cast<double>(k) * delay[k];
    }
    return sum / steps_per_day;
  }
};

struct Problem : Reporting {
  // y[i] covers the days from[i] to to[i], or is a level at to[i].
  std::vector<double> from;
  std::vector<double> to;
  std::vector<double> y;

  // The share of each report that has come in so far, and the variance of its
  // log. Both are empty if all are complete.
  std::vector<double> share;
  std::vector<double> share_variance;

  std::vector<double> trials;  // of each binomial count
  bool dispersion_fixed = false;

  // The weekday effect times the share and any trials, on each expected count.
  // It is set by with_reporting().
  std::vector<double> factor;

  int model = 0;
  int states = 3;
  int extras = 0;
  Observed observed = Observed::kIncidence;
  Family family = Family::kNegbin;
  bool discrete = false;
  double time_unit = 1;         // the days per which rates are bounded
  std::vector<double> changes;  // the times at which beta changes
  Vector fixed{};               // NaN where a parameter is free
  Lags lags;  // with a generation time, gamma is fixed at 1 over its mean

  const Layout& layout() const { return layout_of(model); }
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
  bool is_renewal() const { return !lags.generation.empty(); }
  bool has_imports() const { return !lags.imported.empty(); }

  std::vector<int> free_parameters() const {
    std::vector<int> free;
    for (int k = 0; k < size(); ++k) {
      if (is_free(k)) free.push_back(k);
    }
    return free;
  }

  double share_of(std::size_t i) const { return share.empty() ? 1 : share[i]; }

  bool has_free_dispersion() const {
    return family == Family::kNegbin && !dispersion_fixed;
  }

  // An uncertain share makes a report more variable. A binomial count has the
  // variance and deviance of a negative binomial whose size is minus its
  // trials.
  double dispersion_of(std::size_t i) const {
    if (!trials.empty()) return -1 / trials[i];
    return dispersion + (share_variance.empty() ? 0 : share_variance[i]);
  }

  // The variance that the loss assumes, up to a constant for least squares: of
  // a complete report, and of report i.
  double variance(double mean) const {
    return is_count() ? mean * (1 + dispersion * mean) : 1;
  }
  double variance(std::size_t i, double mean) const {
    return is_count() ? mean * (1 + dispersion_of(i) * mean) : 1;
  }
};

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_PROBLEM_H_
