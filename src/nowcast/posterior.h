// What a count will come to, given the part that is in, the model of delay and
// the trend of the counts before it.
#ifndef SIRPARS_NOWCAST_POSTERIOR_H_
#define SIRPARS_NOWCAST_POSTERIOR_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "nowcast/spread.h"
#include "number/scalar.h"

namespace sirpars::nowcast {

// The errors of the remainder are summed over this many points each side of 0.
constexpr int kNodes = 40;
// With this chance the trend has broken, and its sd is this many times as
// great.
constexpr double kBreakChance = 0.05;
constexpr double kBreakFactor = 4;

struct Unfinished {
  double count;
  Remainder remainder;
  double dated;  // The share of reported cases that are in `count`; may be 0.
  double trend;  // The prior of the count's expected value: its log,
  double trend_variance;  // and that log's variance.
};

// One part of a mixture: a negative binomial number of cases are added, or if
// the mean is negative taken away.
struct Component {
  double weight;
  double mean;
  double excess;  // The variance beyond Poisson's.
};
using Mixture = std::vector<Component>;

// The count's expected value has a gamma prior, so that given the share that is
// in, both the count and its remainder are negative binomial. The weight is the
// log of the count's probability.
inline Component given_share(const Unfinished& report, double ratio,
                             double variance) {
  const double shape = 1 / variance + 0.3;
  const double rate = (shape - 0.3) / std::exp(report.trend);
  const double share = report.dated / (1 + ratio);
  const double after = shape + report.count;
  const double likelihood = std::lgamma(after) - std::lgamma(shape) -
                            shape * std::log1p(share / rate) -
                            report.count * std::log1p(rate / (share + 1e-300));
  if (share > 1) return {likelihood, report.count * (1 / share - 1), 0};
  const double mean = (1 - share) * after / (rate + share);
  return {likelihood, mean, square(mean) / after};
}

// The posterior of the remainder, sorted by mean, with weights that sum to 1.
inline Mixture posterior(const Unfinished& report) {
  const Remainder& rest = report.remainder;
  const double variance = std::clamp(report.trend_variance, 1e-4, 4.0);
  const int nodes = rest.scale > 0 && report.dated > 0 ? kNodes : 0;
  Mixture out;
  for (int j = -nodes; j <= nodes; ++j) {
    // Evenly spaced in asinh(t), which reaches far into the tails.
    const double u = 3.5 * j / kNodes;
    const double t = std::sinh(u);
    const double prior =
        std::log(std::cosh(u)) -
        (kErrorTails + 1) / 2 * std::log1p(t * t / kErrorTails);
    const double error = std::clamp(rest.scale * t, -12.0, 12.0);
    const double ratio = std::max(rest.at(error), -0.99);
    for (const bool broken : {false, true}) {
      Component part = given_share(
          report, ratio, variance * (broken ? square(kBreakFactor) : 1));
      part.weight += prior + std::log(broken ? kBreakChance : 1 - kBreakChance);
      out.push_back(part);
    }
  }
  double most = out[0].weight;
  for (const Component& part : out) most = std::max(most, part.weight);
  double total = 0;
  for (Component& part : out)
    total += part.weight = std::exp(part.weight - most);
  for (Component& part : out) part.weight /= total;
  std::sort(out.begin(), out.end(), [](const Component& a, const Component& b) {
    return a.mean < b.mean;
  });
  return out;
}

// The remainder of a total. Delays that are longer than expected for one count
// are so for its neighbours, so the mixtures' means are added rank by rank.
inline Mixture add_up(const std::vector<Mixture>& mixtures) {
  if (mixtures.size() == 1) return mixtures[0];
  constexpr int kRanks = 200;
  Mixture out(kRanks, {1.0 / kRanks, 0, 0});
  std::array<double, kRanks> sds{};
  for (const Mixture& mixture : mixtures) {
    std::size_t part = 0;
    double below = mixture[0].weight;
    for (int k = 0; k < kRanks; ++k) {
      while (below < (k + 0.5) / kRanks && part + 1 < mixture.size()) {
        below += mixture[++part].weight;
      }
      out[k].mean += mixture[part].mean;
      out[k].excess += mixture[part].excess;
      sds[k] += std::sqrt(mixture[part].excess);
    }
  }
  // The counts share a trend, so half of their doubt about it is common.
  for (int k = 0; k < kRanks; ++k) {
    out[k].excess = (out[k].excess + square(sds[k])) / 2;
  }
  return out;
}

// The chance that a negative binomial count is at most `x`, a whole number.
inline double count_below(double x, double mean, double excess) {
  if (x < 0) return 0;
  if (mean < 1e-9) return 1;
  const double odds = excess / mean;
  if (x < 30) {
    double term =
        std::exp(odds < 1e-9 ? -mean : -mean / odds * std::log1p(odds));
    double sum = term;
    for (int k = 0; k < x; ++k) {
      sum += term *= (mean + k * odds) / ((k + 1) * (1 + odds));
    }
    return sum;
  }
  // Wilson and Hilferty's approximation to the gamma of the same moments.
  const double v = (1 + odds) / (9 * mean);
  return std::erfc((1 - v - std::cbrt((x + 0.5) / mean)) / std::sqrt(2 * v)) /
         2;
}

// The least whole number of cases that the remainder stays within with a chance
// of `level`. It is no less than `least`.
inline double quantile(const Mixture& mixture, double level, double least) {
  const auto suffices = [&](double x) {
    double below = 0;
    for (const Component& part : mixture) {
      if (part.weight < 1e-6) continue;
      below +=
          part.weight *
          (part.mean >= 0 ? count_below(x, part.mean, part.excess)
                          : 1 - count_below(-x - 1, -part.mean, part.excess));
    }
    return below >= std::min(level, 0.9995);
  };
  double low = std::floor(least) - 1;
  double high = std::max(low + 1, 1.0);
  for (; !suffices(high) && high < 1e15; high *= 4) low = high;
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    (suffices(middle) ? high : low) = middle;
  }
  return std::max(high, least);
}

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_POSTERIOR_H_
