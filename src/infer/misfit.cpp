#include "infer/misfit.h"

#include <algorithm>
#include <cmath>

#include "number/autoregression.h"
#include "number/qr.h"

namespace sirpars {
namespace {

// Reports are allowed this much correlation. More is the model's fault.
constexpr double kMostCorrelation = 0.7;

// Scales each row to a length of 1, without overflow.
void normalise_rows(Table& table) {
  const int length = table.columns();
  for (int k = 0; k < table.rows(); ++k) {
    double* row = table[k];
    double largest = 0;
    for (int i = 0; i < length; ++i)
      largest = std::max(largest, std::abs(row[i]));
    if (largest == 0) continue;
    for (int i = 0; i < length; ++i) row[i] /= largest;
    const double norm = std::sqrt(dot(row, row, length));
    for (int i = 0; i < length; ++i) row[i] /= norm;
  }
}

struct Regression {
  Values residuals;
  int rank;
};

// On the first `size` predictors, each of which is a row.
Regression regress(const Table& predictors, int size, const Values& response) {
  Table first(size, predictors.columns());
  std::copy(predictors[0], predictors[size], first[0]);
  const PivotedQr qr(std::move(first));
  const int rank = qr.rank(1e-9);
  Values rotated = qr.times_q_transposed(response);
  std::fill_n(rotated.begin(), rank, 0);
  return {qr.times_q(std::move(rotated)), rank};
}

// The variance of an AR(1)'s slow trends over that of its single values. A
// regression on smooth terms lowers the correlation, which is put back.
double trend_inflation(const Regression& fit) {
  const Values& residuals = fit.residuals;
  const double seen = autocorrelation(residuals.data(), residuals.size(), 1);
  const double lost = (1 + seen) * fit.rank / count(residuals);
  return long_run_inflation(std::clamp(seen + lost, 0.0, kMostCorrelation));
}

// Weighted reports and predictors: the slopes of the curve, and then a trend
// that is piecewise linear, with evenly spaced knots.
struct Design {
  Table predictors;
  Values response;
  double total_weight = 0;
};

// Counts are compared on a log-like scale, on which a curve near zero can still
// be corrected, and a few stray cases count for little.
Design design_with_trend(const Problem& problem, const Curve& curve,
                         int knots) {
  const Indices free = problem.free_parameters();
  const int size = count(free);
  const int length = count(problem.y);
  const double peak = *std::max_element(curve.mean.begin(), curve.mean.end());
  const double offset = 1 + 0.01 * peak;
  Design out{Table(size + knots, length), Values(length)};
  for (int i = 0; i < length; ++i) {
    const double mean = curve.mean[i];
    const double scale = problem.is_count() ? mean + offset : peak;
    const double weight = scale / std::sqrt(problem.variance(scale));
    const double error = (problem.y[i] - mean) / scale;
    out.response[i] = weight * (problem.is_count() ? std::log1p(error) : error);
    out.total_weight += weight * weight;
    for (int k = 0; k < size; ++k) {
      out.predictors[k][i] = weight * curve.slope[i][free[k]] / scale;
    }
    const double place = i * (knots - 1.0) / (length - 1);
    const int left = std::min(static_cast<int>(place), knots - 2);
    out.predictors[size + left][i] = weight * (left + 1 - place);
    out.predictors[size + left + 1][i] = weight * (place - left);
  }
  normalise_rows(out.predictors);
  return out;
}

}  // namespace

Misfit find_misfit(const Problem& problem, const Curve& curve) {
  const int size = count(problem.free_parameters());
  const int knots = std::min((count(problem.y) - size) / 2, 10);
  if (knots < 3) return {{NAN}, 0};
  const Design design = design_with_trend(problem, curve, knots);
  const Regression plain = regress(design.predictors, size, design.response);
  const Regression full =
      regress(design.predictors, size + knots, design.response);
  const double before = dot(plain.residuals, plain.residuals);
  const double after = dot(full.residuals, full.residuals);
  const double added = full.rank - plain.rank;
  const double left_over = count(problem.y) - full.rank;
  if (!(added > 0 && before > after && after > 0)) return {};
  const double noise = after / left_over * trend_inflation(full);
  return {{(before - after) / added / noise, added, left_over},
          std::sqrt(std::max(before - after - added * noise, 0.0) /
                    design.total_weight)};
}

}  // namespace sirpars
