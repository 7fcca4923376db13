#include "infer/noise.h"

#include <array>
#include <numeric>

#include "flows/knobs.h"
#include "number/autoregression.h"
#include "number/summaries.h"

namespace sirpars::flows {
namespace {

// A variance added to every count. It keeps one stray case, where the curve
// expects none, from deciding between the models.
constexpr double kNugget = 0.5;

// The spacing of the levels of excess noise, in the log of the total variance.
constexpr double kSpacing = 0.4;
constexpr double kNegligibleLogWeight = 7;

struct Shape {
  double power;
  double correlation;  // between reports at the usual spacing
  double prior;
};

std::vector<Shape> shapes_of(const Linearised& series) {
  const double white = KNOB(WHITE, 0.5);
  const double root = KNOB(ROOT, 0.3);
  const std::array<double, 4> rhos{KNOB(R1, 0.5), KNOB(R2, 0.75), KNOB(R3, 0.9), KNOB(R4, 0)};
  const int used = rhos[3] > 0 ? 4 : rhos[2] > 0 ? 3 : 2;
  std::vector<Shape> out;
  for (const double power : {1.0, 0.5, 0.0}) {
    const double prior = series.counts ? (power == 1 ? 1 - root : power > 0 ? root : 0) : 1.0 / 3;
    if (prior == 0) continue;
    const bool drifts = power == 1 || !series.counts;
    out.push_back({power, 0, white * prior});
    for (int k = 0; drifts && k < used; ++k) {
      out.push_back({power, rhos[k], (1 - white) / used * (series.counts ? 1 : prior)});
    }
  }
  return out;
}

double trace(const Table& table) {
  double sum = 0;
  for (int k = 0; k < table.rows(); ++k) sum += table[k][k];
  return sum;
}

// The covariance of the batches' sums, for an autoregression times `sd`.
// `links` are its correlations from each report to the next.
Table batch_covariance(const Batches& batches, const Values& sd,
                       const Values& links) {
  Table out(batches.size, batches.size);
  Values past(batches.size);
  for (int i = 0; i < count(sd); ++i) {
    const int b = batches.of[i];
    const double term = batches.weight[i] * sd[i];
    if (links[i] > 0 || past[b] != 0) {
      for (int k = 0; k <= b; ++k) out[b][k] += term * (past[k] *= links[i]);
    } else if (i > 0 && links[i - 1] > 0) {
      std::fill(past.begin(), past.end(), 0);
    }
    out[b][b] += term * (past[b] + term);
    if (i + 1 < count(sd) && links[i + 1] > 0) past[b] += term;
  }
  return out;
}

// The same for the estimate. Each shock reaches it through all later reports.
Table estimate_covariance(const Table& influence, const Values& sd,
                          const Values& links) {
  const int size = influence.columns();
  Table out(size, size);
  Values later(size);
  for (int i = count(sd) - 1; i >= 0; --i) {
    add_scaled(later.data(), sd[i], influence[i], size);
    out.add_square(1 - links[i] * links[i], later.data());
    for (double& one : later) one *= links[i];
  }
  return out;
}

// A report enters a moving average of w and leaves it w reports later, so the
// differences of the noise have a correlation of -1/2 at lag w.
int averaging_window(const Linearised& series) {
  const Values& e = series.residual;
  Values errors;
  Values bends;
  for (int i = 1; i + 1 < series.length(); ++i) {
    const double sd = std::sqrt(series.mean[i] + 1e-9);
    errors.push_back(e[i] / sd);
    bends.push_back((e[i - 1] - 2 * e[i] + e[i + 1]) / sd);
  }
  if (!(autocorrelation(errors.data(), errors.size(), 1) > 0.4)) return 1;
  int window = 1;
  double lowest = -0.25;
  for (const int lag : {3, 5, 7, 14}) {
    const double seen = autocorrelation(bends.data(), bends.size(), lag);
    if (count(bends) < 4 * lag || !(seen < lowest)) continue;
    lowest = seen;
    window = lag;
  }
  return window;
}

// The estimate's bias, if the reports are moving averages. One of w reports
// adds (w^2 - 1) / 24 of the curve's second difference, and flattens the wave.
Values smoothing_bias(const Linearised& series) {
  Values out(series.size());
  const int window = KNOB(SMOOTH, 1) ? averaging_window(series) : 1;
  const Values& mean = series.mean;
  const Values& time = series.time;
  for (int i = 1; window > 1 && i + 1 < series.length(); ++i) {
    if (std::abs(time[i - 1] - 2 * time[i] + time[i + 1]) > 1e-9) continue;
    const double bend = mean[i - 1] - 2 * mean[i] + mean[i + 1];
    add_scaled(out.data(), bend * (window * window - 1) / 24, series.influence[i], series.size());
  }
  return out;
}

Table block(const Table& whole, int first, int size) {
  Table out(size, size);
  for (int j = 0; j < size; ++j) std::copy_n(whole[first + j] + first, j + 1, out[j]);
  return out;
}

}  // namespace

// A count that is expected to be 0 says little, and takes little room.
Batches::Batches(const Linearised& series)
    : of(series.length()), weight(series.length()) {
  const int most = KNOB(BATCHES, 24);
  Values room(series.length(), 1);
  for (int i = 0; series.counts && i < series.length(); ++i) {
    room[i] = (series.mean[i] + 0.01) / (series.mean[i] + 1);
  }
  const double each = std::accumulate(room.begin(), room.end(), 0.0) / most;
  double filled = 0;
  for (int i = 0, last = -1; i < series.length(); filled += room[i++]) {
    const int place = static_cast<int>((filled + room[i] / 2) / each);
    if (place > last || series.length() <= most) ++size;
    last = place;
    of[i] = size - 1;
    weight[i] = 1 / std::sqrt(series.assumed[i] + (series.counts ? kNugget : 0));
  }
}

// The restricted likelihood is the plain one, if the variance of what the fit
// can absorb is added to the noise (Harville, 1974).
class Noise::Weigher {
 public:
  Weigher(const Linearised& series, const Batches& batches, Table elsewhere)
      : size_(batches.size), known_(size_ + 1, size_ + 1) {
    Table slopes(size_, series.size());
    double* sums = known_[size_];
    for (int i = 0; i < series.length(); ++i) {
      const int b = batches.of[i];
      const double w = batches.weight[i];
      add_scaled(slopes[b], w, series.slopes[i], series.size());
      sums[b] += w * series.residual[i];
      known_[b][b] += w * w * (series.whole || series.counts ? (series.counts ? kNugget : 1.0 / 12) : 0);
      floor_ += w * w * 1e-10 * series.assumed[i];
    }
    seen_ = std::max(dot(sums, sums, size_), floor_);
    for (int k = 0; k < series.size(); ++k) {
      elsewhere[k][k] += 1e-5 * size_ / std::max(seen_, 1e-3 * size_);
    }
    const Cholesky factors(std::move(elsewhere));
    std::vector<Values> absorbed;
    for (int b = 0; b < size_; ++b) {
      absorbed.push_back(factors.whiten({slopes[b], slopes[b] + series.size()}));
      for (int k = 0; k <= b; ++k) known_[b][k] += dot(absorbed[b], absorbed[k]);
    }
  }

  // Adds the models that have some fixed noise and any level of one excess. The
  // prior is flat in the log of the total variance.
  void add_levels(Model model, double log_prior, Noise& noise) {
    const Table base = fixed_part(model, noise);
    const Table& excess = noise.excesses_[model.excess].batches;
    const double least = std::max(model.counting * trace(noise.counting_.batches), floor_);
    const int start = std::max(1, static_cast<int>(std::log(seen_ / least) / kSpacing) + 1);
    double top = -kInfinity;
    for (const int side : {1, -1}) {
      double before = -kInfinity;
      for (int k = side > 0 ? start : start - 1; k > 0 && k < start + 40; k += side) {
        model.level = least * std::expm1(k * kSpacing) / trace(excess);
        const double now = log_prior + std::log(kSpacing) + log_likelihood(base, excess, model.level);
        keep(model, now, noise);
        top = std::max(top, now);
        if (!(now > before) && !(now > best_ - kNegligibleLogWeight)) break;
        before = now;
      }
    }
  }

  void add_plain(const Model& model, double log_prior, Noise& noise) {
    const Table base = fixed_part(model, noise);
    keep(model, log_prior + log_likelihood(base, noise.counting_.batches, 0), noise);
  }

  void normalise(Values& weights) const {
    double sum = 0;
    for (double& one : weights) sum += one = std::exp(one - best_);
    for (double& one : weights) one /= sum;
  }

 private:
  Table fixed_part(const Model& model, const Noise& noise) const {
    Table out = known_;
    for (int b = 0; b < size_; ++b) {
      out[b][b] += model.counting * noise.counting_.batches[b][b];
      if (model.transmission == 0) continue;
      add_scaled(out[b], model.transmission, noise.transmission_.batches[b], b + 1);
    }
    return out;
  }

  // By L D L', with the sums as a last row.
  double log_likelihood(const Table& base, const Table& excess, double level) {
    work_ = base;
    for (int b = 0; b < size_; ++b) add_scaled(work_[b], level, excess[b], b + 1);
    Values& column = column_;
    column.resize(size_ + 1);
    double out = 0;
    for (int j = 0; j < size_; ++j) {
      const double pivot = work_[j][j];
      if (!(pivot > 0)) return -kInfinity;
      out -= std::log(pivot) / 2;
      for (int i = j + 1; i <= size_; ++i) {
        column[i] = work_[i][j];
        add_scaled(work_[i] + j + 1, -column[i] / pivot, &column[j + 1], i - j);
      }
    }
    return out + work_[size_][size_] / 2;
  }

  void keep(const Model& model, double log_weight, Noise& noise) {
    if (!(log_weight > best_ - kNegligibleLogWeight)) return;
    best_ = std::max(best_, log_weight);
    noise.models_.push_back(model);
    noise.probabilities_.push_back(log_weight);
  }

  int size_;
  Table known_;  // the variance that every model has, and then the sums
  Table work_;
  Values column_;
  double floor_ = 0;
  double seen_ = 0;  // the sums' sum of squares
  double best_ = -kInfinity;
};

Noise::Noise(const Linearised& series, const Batches& batches,
             const Table& elsewhere, const Table& transmission) {
  const Values gaps = relative_gaps(series.time);
  const auto part = [&](const Values& sd, double correlation) {
    Values links(gaps.size());
    for (int i = 1; correlation > 0 && i < count(links); ++i) {
      links[i] = gaps[i] == 1 ? correlation : std::pow(correlation, gaps[i]);
    }
    return Part{batch_covariance(batches, sd, links),
                estimate_covariance(series.influence, sd, links),
                correlation > 0};
  };
  Values sd = series.counting;
  for (double& one : sd) one = std::sqrt(one);
  counting_ = part(sd, 0);
  const bool random = transmission.rows() > 0;
  transmission_.estimate = Table(series.size(), series.size());
  if (random) {
    transmission_ = {block(transmission, 0, batches.size),
                     block(transmission, batches.size, series.size())};
  }
  const std::vector<Shape> shapes = shapes_of(series);
  const double peak = *std::max_element(series.mean.begin(), series.mean.end());
  for (const Shape& shape : shapes) {
    for (int i = 0; i < count(sd); ++i) {
      const double height = series.mean[i] / peak + (series.counts ? 0 : 0.003);
      sd[i] = shape.power == 1 ? height : shape.power > 0 ? std::sqrt(height) : 1;
    }
    excesses_.push_back(part(sd, shape.correlation));
  }
  Weigher weigher(series, batches, elsewhere);
  const double plain = KNOB(PLAIN, 1);
  const double both = KNOB(BOTH, 0.5);
  if (series.counts || series.whole) weigher.add_plain({1, 0, 0, 0}, std::log(plain * (1 - both)), *this);
  if (random) {
    weigher.add_plain({0, 1, 0, 0}, std::log(KNOB(ALONE, 1)), *this);
    weigher.add_plain({1, 1, 0, 0}, std::log(plain * both), *this);
    if (KNOB(SUPER, 0) > 0) weigher.add_plain({1, KNOB(SUPERK, 4), 0, 0}, std::log(KNOB(SUPER, 0)), *this);
  }
  const double mixed = KNOB(MIXED, 0.5);
  for (int k = 0; k < count(shapes); ++k) {
    const double log_prior = std::log(shapes[k].prior * KNOB(EXCESS, 1));
    if (!random || mixed < 1) weigher.add_levels({series.counts ? 1.0 : 0.0, 0, k, 0}, log_prior + (random ? std::log(1 - mixed) : 0), *this);
    if (random && mixed > 0) weigher.add_levels({1, 1, k, 0}, log_prior + std::log(mixed), *this);
  }
  if (series.counts && KNOB(FREE, 1e-3) > 0) {
    std::fill(sd.begin(), sd.end(), 1);
    excesses_.push_back(part(sd, 0));
    weigher.add_plain({0, 0, count(shapes), 1.0 / 12}, std::log(KNOB(FREE, 1e-3)), *this);
  }
  bias_ = smoothing_bias(series);
  weigher.normalise(probabilities_);
}

Variances Noise::variances(const Values& direction, bool realised) const {
  const double bias = square(dot(bias_, direction));
  const double counting = counting_.estimate.quadratic_form(direction);
  const double transmission = transmission_.estimate.quadratic_form(direction);
  Values excesses;
  for (const Part& part : excesses_) {
    excesses.push_back(part.estimate.quadratic_form(direction));
  }
  Variances out{probabilities_, {}};
  out.values.reserve(models_.size());
  for (const Model& model : models_) {
    const double chance =
        realised ? std::max(model.counting, model.transmission) * counting
                 : model.counting * counting + model.transmission * transmission;
    out.values.push_back(bias + chance + model.level * excesses[model.excess]);
  }
  return out;
}

Table Noise::covariance() const {
  Table out(counting_.estimate.rows(), counting_.estimate.rows());
  out.add_square(1, bias_.data());
  for (int m = 0; m < count(models_); ++m) {
    const Model& model = models_[m];
    out.add(counting_.estimate, probabilities_[m] * model.counting);
    out.add(transmission_.estimate, probabilities_[m] * model.transmission);
    out.add(excesses_[model.excess].estimate, probabilities_[m] * model.level);
  }
  return out;
}

double Noise::correlated_probability() const {
  double sum = 0;
  for (int m = 0; m < count(models_); ++m) {
    if (excesses_[models_[m].excess].correlated) sum += probabilities_[m];
  }
  return sum;
}

}  // namespace sirpars::flows
