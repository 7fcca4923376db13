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

// The variance that noise gives a slow trend in these residuals, if it is an
// AR(1). The `used` terms have lowered the correlation, which is put back.
double trend_variance(const double* residuals, int length, double used) {
  const double seen = autocorrelation(residuals, length, 1);
  const double lost = (1 + seen) * used / length;
  return dot(residuals, residuals, length) / (length - used) *
         long_run_inflation(std::clamp(seen + lost, 0.0, kMostCorrelation));
}

// The weighted reports of all series, and their predictors: the slopes of the
// curve, and then the trend.
struct Design {
  Table predictors;
  Values response;
  Values weights;
  Indices first_rows;

  // Counts are compared on a log-like scale, on which a curve near zero can
  // still be corrected, and a few stray cases count for little.
  void add_series(const FittedSeries& series) {
    const Problem& reports = series.reports;
    const double peak =
        *std::max_element(series.mean.begin(), series.mean.end());
    first_rows.push_back(count(response));
    for (int i = 0; i < count(series.mean); ++i) {
      const double mean = series.mean[i];
      const double scale = reports.is_count() ? mean + 1 + 0.01 * peak : peak;
      const double weight =
          scale / std::sqrt(reports.variance(scale) * series.variance);
      for (int k = 0; k < series.slopes.columns(); ++k) {
        predictors[k][count(response)] = weight * series.slopes[i][k] / scale;
      }
      const double error = (reports.y[i] - mean) / scale;
      response.push_back(weight *
                         (reports.is_count() ? std::log1p(error) : error));
      weights.push_back(weight);
    }
  }

  // The last predictors: piecewise linear over some rows, with even knots.
  void add_trend(int first, int length, int knots) {
    const int size = predictors.rows() - knots;
    for (int i = 0, row = first; i < length; ++i, ++row) {
      const double place = i * (knots - 1.0) / (length - 1);
      const int left = std::min(static_cast<int>(place), knots - 2);
      predictors[size + left][row] = weights[row] * (left + 1 - place);
      predictors[size + left + 1][row] = weights[row] * (place - left);
    }
  }
};

Design make_design(const std::vector<FittedSeries>& series, int judged,
                   int knots) {
  int rows = 0;
  for (const FittedSeries& one : series) rows += count(one.mean);
  Design out{Table(series[0].slopes.columns() + knots, rows), {}, {}, {}};
  for (const FittedSeries& one : series) out.add_series(one);
  out.add_trend(out.first_rows[judged], count(series[judged].mean), knots);
  normalise_rows(out.predictors);
  return out;
}

Misfit find_misfit(const std::vector<FittedSeries>& series, int judged) {
  const int size = series[0].slopes.columns();
  const int length = count(series[judged].mean);
  const int knots = std::min((length - size) / 2, 10);
  if (knots < 3) return {{NAN}, 0};
  const Design design = make_design(series, judged, knots);
  const Regression plain = regress(design.predictors, size, design.response);
  const Regression full =
      regress(design.predictors, size + knots, design.response);
  const double gain = dot(plain.residuals, plain.residuals) -
                      dot(full.residuals, full.residuals);
  const double added = full.rank - plain.rank;
  const double used_per_report = 1.0 * plain.rank / count(design.response);
  // Any series' noise can move the shared parameters, so the noisiest counts.
  double noise = 0;
  for (int s = 0; s < count(series); ++s) {
    const int reports = count(series[s].mean);
    const double used = used_per_report * reports + (s == judged ? added : 0);
    noise = std::fmax(
        noise,
        trend_variance(&full.residuals[design.first_rows[s]], reports, used));
  }
  if (!(added > 0 && gain > 0 && noise > 0)) return {};
  const double* weights = &design.weights[design.first_rows[judged]];
  return {{gain / added / noise, added, length * (1 - used_per_report) - added},
          std::sqrt(std::max(gain - added * noise, 0.0) /
                    dot(weights, weights, length))};
}

}  // namespace

std::vector<Misfit> find_misfits(const std::vector<FittedSeries>& series) {
  std::vector<Misfit> out(series.size());
  for (int s = 0; s < count(series); ++s) out[s] = find_misfit(series, s);
  return out;
}

}  // namespace sirpars
