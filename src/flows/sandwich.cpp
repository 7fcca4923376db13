#include "flows/sandwich.h"

#include "infer/mixture.h"
#include "kernel/noise.h"

namespace sirpars::flows {
namespace {

// Transmission is taken to be as likely random, as in a Markov epidemic, as
// smooth. Its variance comes from this many draws.
constexpr double kRandomTransmission = 0.5;
constexpr int kDeviations = 32;

}  // namespace

Sandwich::Sandwich(const Likelihood& likelihood, const Point& point,
                   double level)
    : likelihood_(likelihood),
      level_(level),
      quantile_(normal_half_width(level)) {
  const Objective objective = likelihood.objective();
  for (int k = 0; k < count(point.x); ++k) {
    box_.push_back(
        std::pow(objective.box.upper[k] - objective.box.lower[k], -2));
  }
  for (const Penalty& prior : objective.penalties) {
    Values& row = prior_rows_.emplace_back();
    const double residual = prior.centre - prior.quantity(point.x, &row);
    row.push_back(residual);
    for (double& one : row) one /= prior.sd;
  }
  linearise(point);
  factors_ = Cholesky(information(true, true));
  weigh_noise();
  if (series_[0].counts) {
    Solution draws =
        solve_deviations(likelihood.problem().system, likelihood.schedule(),
                         point.x, kDeviations);
    if (!draws.fault) deviations_ = std::move(draws.slope);
  }
}

void Sandwich::linearise(const Point& point) {
  const int size = count(point.x);
  for (int s = 0; s < count(likelihood_.reports()); ++s) {
    const Reports& reports = likelihood_.reports()[s];
    Linearised one{reports.is_count(),
                   reports.to,
                   {},
                   {},
                   Table(count(reports.y), size + 1)};
    for (int i = 0, row = likelihood_.first_row(s); i < count(reports.y);
         ++i, ++row) {
      const double mean =
          one.counts ? std::exp(point.response[row]) : point.response[row];
      one.mean.push_back(mean);
      one.variance.push_back(likelihood_.variance(s, i, mean));
      add_scaled(one.columns[i], one.counts ? mean : 1, point.slope[row], size);
      one.columns[i][size] = reports.y[i] - mean;
    }
    series_.push_back(std::move(one));
  }
}

// Each series is judged with the others, and the priors, as further data.
void Sandwich::weigh_noise() {
  const int size = count(box_);
  for (const Linearised& judged : series_) {
    Table elsewhere(size + 1, size + 1);
    for (int k = 0; k < size; ++k) elsewhere[k][k] = box_[k];
    for (const Values& row : prior_rows_) elsewhere.add_square(1, row.data());
    for (const Linearised& other : series_) {
      for (int i = 0; &other != &judged && i < other.length(); ++i) {
        elsewhere.add_square(
            1 / (other.variance[i] + (other.counts ? kNugget : 0)),
            other.columns[i]);
      }
    }
    const bool weekday = likelihood_.reports()[noises_.size()].has_weekday;
    noises_.emplace_back(judged, elsewhere, weekday ? 6 : 0);
  }
}

Table Sandwich::information(bool data, bool priors) const {
  Table out(count(box_), count(box_));
  for (int k = 0; k < count(box_); ++k) out[k][k] = box_[k];
  for (int j = 0; j < count(prior_rows_); ++j) {
    if (is_own(j) ? priors : data) out.add_square(1, prior_rows_[j].data());
  }
  for (const Linearised& one : series_) {
    for (int i = 0; data && i < one.length(); ++i) {
      out.add_square(1 / one.variance[i], one.columns[i]);
    }
  }
  return out;
}

Values Sandwich::weights(int series, const Values& direction) const {
  const Linearised& one = series_[series];
  Values out(one.length());
  for (int i = 0; i < one.length(); ++i) {
    out[i] =
        dot(one.columns[i], direction.data(), one.size()) / one.variance[i];
  }
  return out;
}

double Sandwich::transmission_variance(
    const std::vector<Values>& weights) const {
  if (deviations_.rows() == 0) return 0;
  Values errors(kDeviations);
  for (int s = 0; s < count(series_); ++s) {
    const Values& factor = likelihood_.reports()[s].factor;
    for (int i = 0; i < count(factor); ++i) {
      add_scaled(errors.data(), weights[s][i] * factor[i],
                 deviations_[likelihood_.first_row(s) + i], kDeviations);
    }
  }
  const double variance = dot(errors, errors) / kDeviations;
  return std::isfinite(variance) ? variance : 0;
}

// The series' half widths add in squares, as Banerjee's do for two means.
Spread Sandwich::data_spread(const Values& direction, bool realised) const {
  std::vector<Values> all(series_.size());
  for (int s = 0; s < count(all); ++s) all[s] = weights(s, direction);
  const double transmission = realised ? 0 : transmission_variance(all);
  Spread out;
  for (int s = 0; s < count(series_); ++s) {
    const Values& w = all[s];
    const Values& share_variance = likelihood_.reports()[s].share_variance;
    double seen = 0;
    double incomplete = 0;
    for (int i = 0; i < count(w); ++i) {
      out.assumed += w[i] * w[i] * series_[s].variance[i];
      seen += std::pow(w[i] * series_[s].residual(i), 2);
      if (!share_variance.empty())
        incomplete += w[i] * series_[s].mean[i] * std::sqrt(share_variance[i]);
    }
    // Outliers fit no model of the noise, so White's estimate is a floor.
    Values variances = noises_[s].variances(w);
    Values probabilities = noises_[s].probabilities();
    const int models = count(variances);
    for (double& one : variances)
      one = std::max(one, seen) + incomplete * incomplete;
    for (int m = 0; s == 0 && m < models; ++m) {
      variances.push_back(variances[m] + transmission);
      probabilities.push_back(probabilities[m] * kRandomTransmission);
      probabilities[m] *= 1 - kRandomTransmission;
    }
    const double variance = dot(probabilities, variances);
    if (!(variance > 0)) continue;
    out.variance += variance;
    out.reach +=
        std::pow(Mixture(probabilities, variances).half_width(level_), 2);
  }
  return out;
}

// A contrast stands for the data of other groups.
bool Sandwich::is_own(int prior) const {
  return likelihood_.problem().priors[prior].term.kind != Term::Kind::kContrast;
}

Spread Sandwich::prior_spread(const Values& direction, bool own) const {
  Spread out;
  for (int j = 0; j < count(prior_rows_); ++j) {
    if (own && !is_own(j)) continue;
    const double assumed = std::pow(dot(direction, prior_rows_[j]), 2);
    const double variance = assumed * likelihood_.problem().priors[j].inflation;
    out += {assumed, variance, variance * quantile_ * quantile_};
  }
  return out;
}

double Sandwich::cutoff(const Values& gradient, bool realised) const {
  const Values along = direction(gradient);
  Spread spread = data_spread(along, realised);
  spread += prior_spread(along);
  const double out = std::sqrt(spread.reach / spread.assumed);
  return out > 0 && out < kInfinity ? out : quantile_;
}

double Sandwich::data_share(const Values& gradient) const {
  const double own = prior_spread(direction(gradient), true).variance;
  return own > 0 ? 1 - own / bounded_variance(gradient) : 1;
}

double Sandwich::box_variance(const Values& direction) const {
  double sum = 0;
  for (int k = 0; k < count(box_); ++k)
    sum += box_[k] * direction[k] * direction[k];
  return sum;
}

double Sandwich::bounded_variance(const Values& gradient) const {
  const Values along = direction(gradient);
  return data_spread(along).variance + prior_spread(along).variance +
         box_variance(along);
}

double Sandwich::variance(const Values& gradient) const {
  const double variance = bounded_variance(gradient);
  if (box_variance(direction(gradient)) > variance / 2) return kInfinity;
  return variance;
}

double Sandwich::prior_offset(const Values& gradient) const {
  const Values along = Cholesky(information(false, true)).solve(gradient);
  double sum = 0;
  for (int j = 0; j < count(prior_rows_); ++j) {
    if (is_own(j)) sum += dot(along, prior_rows_[j]) * prior_rows_[j].back();
  }
  return sum;
}

double Sandwich::correlated_probability() const {
  double most = 0;
  for (const Noise& noise : noises_)
    most = std::max(most, noise.correlated_probability());
  return most;
}

}  // namespace sirpars::flows
