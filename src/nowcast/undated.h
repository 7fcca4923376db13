// Cases that have a report date but no date of onset. Each is taken to have had
// the delay of the dated cases that were reported with it or shortly before.
#ifndef SIRPARS_NOWCAST_UNDATED_H_
#define SIRPARS_NOWCAST_UNDATED_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "nowcast/triangle.h"

namespace sirpars::nowcast {

// Earlier releases' delays count as this many of a release's own cases,
constexpr double kEarlierCases = 20;
// and are forgotten at this rate.
constexpr double kEarlierKeep = 0.9;

// By group and release; empty if every case has a date.
using Undated = std::vector<std::vector<double>>;

// The cases that each release is expected to have added to each count.
struct Allotment {
  Triangle dated;
  Triangle undated;
};

// The mean of the Dirichlet posterior of a release's delays. `earlier` has the
// recent dated cases at each lag.
inline std::vector<double> delays_of_release(
    const Triangle& triangle, const Shape& shape, int group, int release,
    const std::vector<double>& earlier) {
  std::vector<double> delays(shape.lags);
  double prior = 0;
  for (int lag = 0; lag < shape.lags; ++lag) {
    if (!std::isnan(triangle(group, release, lag))) delays[lag] = earlier[lag];
    prior += delays[lag];
  }
  if (prior == 0) return delays;
  double total = 0;
  for (int lag = 0; lag < shape.lags; ++lag) {
    delays[lag] = kEarlierCases * delays[lag] / prior +
                  std::max(addition(triangle, shape, group, release, lag), 0.0);
    total += delays[lag];
  }
  for (double& share : delays) share /= total;
  return delays;
}

inline Allotment allot(const Triangle& triangle, const Shape& shape,
                       const Undated& undated) {
  const Triangle none(shape.groups, shape.releases, shape.lags);
  Allotment out{none, none};
  std::vector<double> earlier(shape.lags, 1e-6);
  for (int r = 0; r < shape.releases; ++r) {
    std::vector<double> dated(shape.groups);
    for (int lag = 0; lag < shape.lags; ++lag) {
      earlier[lag] *= kEarlierKeep;
      for (int g = 0; g < shape.groups; ++g) {
        const double added = std::max(addition(triangle, shape, g, r, lag), 0.);
        earlier[lag] += added + 1e-9;
        dated[g] += added;
      }
    }
    for (int g = 0; g < shape.groups; ++g) {
      const auto delays = delays_of_release(triangle, shape, g, r, earlier);
      for (int lag = 0; lag < shape.lags; ++lag) {
        out.dated(g, r, lag) = delays[lag] * dated[g];
        out.undated(g, r, lag) = delays[lag] * undated[g][r];
      }
    }
  }
  return out;
}

// One count's part in the undated cases.
struct Dating {
  double allotted = 0;
  double share = 1;  // Of its reported cases, that is expected to be dated.
};

// Adds the undated cases to the triangle, and describes each row's part.
inline std::vector<Dating> add_undated(Triangle& triangle, const Data& data,
                                       const Undated& undated) {
  const Shape& shape = data.shape;
  std::vector<Dating> out(data.rows.size());
  if (undated.empty()) return out;
  const Allotment expected = allot(triangle, shape, undated);
  for (std::size_t i = 0; i < out.size(); ++i) {
    const Row& row = data.rows[i];
    double dated = 0;
    double& allotted = out[i].allotted;
    for_each_cell(shape, row, [&](int r, int lag) {
      dated += expected.dated(row.group, r, lag);
      allotted += expected.undated(row.group, r, lag);
    });
    if (allotted > 0) out[i].share = dated / (dated + allotted);
    // Cells are visited from the last release back.
    double so_far = allotted;
    for_each_cell(shape, row, [&](int r, int lag) {
      triangle(row.group, r, lag) += std::max(so_far, 0.0);
      so_far -= expected.undated(row.group, r, lag);
    });
  }
  return out;
}

}  // namespace sirpars::nowcast

#endif  // SIRPARS_NOWCAST_UNDATED_H_
