#include "infer/noise.h"

#include <array>

#include "number/autoregression.h"
#include "number/summaries.h"

namespace sirpars::flows {
namespace {

// The prior weights. Counts may be Poisson about a smooth epidemic or a random
// one, or be all of a random one. Or they may be a model's output, rounded.
constexpr double kPoissonPrior = 0.7;
constexpr double kRandomPrior = 0.3;
constexpr double kCompletePrior = 1;
constexpr double kRoundedPrior = 1e-3;

// The variances of a case's infectiousness, each with this weight.
constexpr std::array<double, 4> kSuperspreading{4, 16, 64, 256};
constexpr double kSuperspreadingPrior = 0.15;

// Excess noise has a weight of 1 for each unit in the log of the total
// variance. That is halved where its standard deviation is this share of the
// peak, and falls on as a half-Cauchy density does.
constexpr double kLargeExcess = 0.5;

// These shares of it have a random epidemic beneath, and are correlated.
constexpr double kRandomShare = 0.25;
constexpr double kCorrelatedShare = 0.2;
constexpr std::array<double, 2> kCorrelations{0.7, 0.93};

constexpr double kLevelSpacing = 0.4;  // in that log
constexpr int kMostLevels = 40;        // on each side of the first
constexpr double kNegligibleLogWeight = 7;

// An autoregression, times a power of the mean.
struct Shape {
  double power;
  double correlation;  // between reports at the usual spacing
  double prior;
};

std::vector<Shape> shapes_of(const Linearised& series) {
  std::vector<Shape> out;
  const auto add = [&](double power, double independent, double correlated) {
    out.push_back({power, 0, (1 - kCorrelatedShare) * independent});
    for (const double correlation : kCorrelations) {
      if (correlated == 0) return;
      out.push_back({power, correlation,
                     kCorrelatedShare * correlated / kCorrelations.size()});
    }
  };
  if (series.counts) {
    add(1, 0.75, 1);
    add(0.5, 0.25, 0);
  } else {
    for (const double power : {1.0, 0.5, 0.0}) add(power, 1.0 / 3, 1.0 / 3);
  }
  return out;
}

// What least squares fits has some error even where its curve is near 0.
Values loading(const Linearised& series, double power) {
  const double peak = *std::max_element(series.mean.begin(), series.mean.end());
  Values out = series.mean;
  for (double& one : out) {
    one = one / peak + (series.counts ? 0 : 0.003);
    if (power < 1) one = power > 0 ? std::sqrt(one) : 1;
  }
  return out;
}

double diagonal_sum(const Table& table) {
  double sum = 0;
  for (int k = 0; k < table.rows(); ++k) sum += table[k][k];
  return sum;
}

Table diagonal_block(const Table& whole, int first, int size) {
  Table out(size, size);
  for (int j = 0; j < size && whole.rows() > 0; ++j) {
    std::copy_n(whole[first + j] + first, j + 1, out[j]);
  }
  return out;
}

// As Batches::covariance(), for the estimate. Each of the autoregression's
// shocks reaches it through all the later reports.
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
  double lowest = -std::max(0.25, 2.5 / std::sqrt(count(bends)));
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
  const int window = averaging_window(series);
  const Values& mean = series.mean;
  const Values& time = series.time;
  for (int i = 1; window > 1 && i + 1 < series.length(); ++i) {
    if (std::abs(time[i - 1] - 2 * time[i] + time[i + 1]) > 1e-9) continue;
    const double bend = mean[i - 1] - 2 * mean[i] + mean[i + 1];
    add_scaled(out.data(), bend * (window * window - 1) / 24,
               series.influence[i], series.size());
  }
  return out;
}

}  // namespace

// Builds a Noise's parts and models, and keeps the models that have any weight.
class Noise::Weigher {
 public:
  Weigher(const Linearised& series, const Batches& batches,
          const Table& elsewhere, Noise& noise)
      : series_(series),
        batches_(batches),
        restricted_(series, batches, elsewhere),
        gaps_(relative_gaps(series.time)),
        peak_(*std::max_element(series.mean.begin(), series.mean.end())),
        noise_(noise) {}

  void run(const Chance& chance) {
    const bool random = chance.markov.rows() > 0;
    Values sd = series_.trusted ? series_.assumed : series_.counting;
    for (double& one : sd) one = std::sqrt(one);
    noise_.counting_ = autoregression(sd, 0);
    noise_.transmission_ = of_chance(chance.markov);
    const int spreading = add_excess(of_chance(chance.superspreading));
    if (series_.counts_people() || series_.trusted) {
      weigh({1, 0}, kPoissonPrior + (random ? 0 : kRandomPrior));
    }
    if (random) {
      weigh({1, 1}, kRandomPrior);
      weigh({0, 1}, kCompletePrior);
      for (const double variance : kSuperspreading) {
        weigh({1, 1, spreading, variance}, kSuperspreadingPrior);
      }
    }
    if (!series_.trusted) weigh_excesses(random);
    normalise();
  }

 private:
  void weigh_excesses(bool random) {
    for (const Shape& shape : shapes_of(series_)) {
      const int k = add_excess(
          autoregression(loading(series_, shape.power), shape.correlation));
      const double share = random ? kRandomShare : 0;
      weigh_levels({series_.counts ? 1.0 : 0.0, 0, k},
                   shape.prior * (1 - share));
      if (random) weigh_levels({1, 1, k}, shape.prior * share);
    }
    if (!series_.counts) return;
    const int rounding = add_excess(autoregression(loading(series_, 0), 0));
    weigh({0, 0, rounding, 1.0 / 12}, kRoundedPrior);
  }

  Values links_for(double correlation) const {
    Values links(gaps_.size());
    for (int i = 1; correlation > 0 && i < count(links); ++i) {
      links[i] = gaps_[i] == 1 ? correlation : std::pow(correlation, gaps_[i]);
    }
    return links;
  }

  // About a realised curve, the same shocks persist no more than the least
  // correlation lets them.
  Part autoregression(const Values& sd, double correlation) const {
    const Values links = links_for(correlation);
    const Table estimate = estimate_covariance(series_.influence, sd, links);
    Part out{batches_.covariance(sd, links), estimate, estimate,
             correlation > 0};
    const double least = kCorrelations[0];
    if (correlation > least) {
      out.realised =
          estimate_covariance(series_.influence, sd, links_for(least));
      out.realised.scale((1 - square(correlation)) / (1 - square(least)));
    }
    return out;
  }

  Part of_chance(const Table& covariance) const {
    return {diagonal_block(covariance, 0, batches_.size),
            diagonal_block(covariance, batches_.size, series_.size()),
            Table(series_.size(), series_.size()), false, false};
  }

  int add_excess(Part part) {
    noise_.excesses_.push_back(std::move(part));
    return count(noise_.excesses_) - 1;
  }

  void set_known(const Model& model) {
    Table known(batches_.size, batches_.size);
    known.add(noise_.counting_.batches, model.counting);
    known.add(noise_.transmission_.batches, model.transmission);
    restricted_.set_known(known);
  }

  void weigh(const Model& model, double prior) {
    set_known(model);
    keep(model, prior);
  }

  // Walks each way from the level that the sums suggest, until the weights fall
  // and are negligible.
  void weigh_levels(Model model, double prior) {
    set_known(model);
    const double size = diagonal_sum(noise_.excesses_[model.excess].batches);
    const double least =
        std::max(model.counting * diagonal_sum(noise_.counting_.batches),
                 restricted_.least());
    const double usual = std::log(restricted_.seen() / least) / kLevelSpacing;
    const int first =
        usual > 0 ? static_cast<int>(std::min(usual, 1e3)) + 1 : 1;
    for (const int side : {1, -1}) {
      double before = -kInfinity;
      for (int k = side > 0 ? first : first - 1;
           k > 0 && std::abs(k - first) < kMostLevels; k += side) {
        model.level = least * std::expm1(k * kLevelSpacing) / size;
        const double rarity = 1 + model.level / square(kLargeExcess * peak_);
        const double now = keep(model, prior * kLevelSpacing / rarity);
        if (!(now > before) && !(now > best_ - kNegligibleLogWeight)) break;
        before = now;
      }
    }
  }

  // Returns the model's log weight.
  double keep(const Model& model, double prior) {
    const Table& excess = noise_.excesses_[model.excess].batches;
    const double out =
        std::log(prior) + restricted_.log_likelihood(excess, model.level);
    if (out > best_ - kNegligibleLogWeight) {
      best_ = std::max(best_, out);
      noise_.models_.push_back(model);
      noise_.probabilities_.push_back(out);
    }
    return out;
  }

  void normalise() {
    double sum = 0;
    for (double& one : noise_.probabilities_)
      sum += one = std::exp(one - best_);
    for (double& one : noise_.probabilities_) one /= sum;
  }

  const Linearised& series_;
  const Batches& batches_;
  Restricted restricted_;
  Values gaps_;  // before each report, in usual spacings
  double peak_;
  Noise& noise_;
  double best_ = -kInfinity;
};

Noise::Noise(const Linearised& series, const Batches& batches,
             const Table& elsewhere, const Chance& chance)
    : bias_(smoothing_bias(series)) {
  Weigher(series, batches, elsewhere, *this).run(chance);
}

Variances Noise::variances(const Values& direction, Errors errors) const {
  const bool realised = errors != Errors::kAll;
  const auto along = [&](const Part& part) {
    const bool whole =
        !realised || (errors == Errors::kOfReports && part.of_reports);
    return (whole ? part.estimate : part.realised).quadratic_form(direction);
  };
  const double bias = square(dot(bias_, direction));
  const double counting = along(counting_);
  const double transmission = along(transmission_);
  Values excesses(excesses_.size());
  std::transform(excesses_.begin(), excesses_.end(), excesses.begin(), along);
  Variances out{probabilities_, {}};
  out.values.reserve(models_.size());
  for (const Model& model : models_) {
    // A smooth curve cannot follow each report of a random epidemic.
    const double counted = realised
                               ? std::max(model.counting, model.transmission)
                               : model.counting;
    out.values.push_back(bias + counted * counting +
                         model.transmission * transmission +
                         model.level * excesses[model.excess]);
  }
  return out;
}

Table Noise::covariance() const {
  Table out(count(bias_), count(bias_));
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
