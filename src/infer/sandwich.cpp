#include "infer/sandwich.h"

#include <Eigen/Core>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "infer/noise-prior.h"
#include "infer/transmission.h"

namespace sirpars {
namespace {

constexpr double kNegligibleLogWeight = 10;

// What is more persistent than this is part of the epidemic that happened.
constexpr double kRealisedCorrelation = 0.8;

}  // namespace

Sandwich::Sandwich(Kernel& kernel, const Space& space, const Vector& theta,
                   const Curve& curve)
    : problem_(space.problem()), free_(problem_.free_parameters()) {
  factorise_slopes(space, curve);
  add_correlations();
  add_transitions(problem_, theta, residuals_.rows);
  models_ = problem_.is_count() ? count_noise_models(residuals_)
                                : free_noise_models(residuals_);
  kernel.score(residuals_, models_);
  weigh_models();
}

// The slopes can be collinear to seven digits, so all later work uses an
// orthonormal basis of them: weighted slopes = Q R.
void Sandwich::factorise_slopes(const Space& space, const Curve& curve) {
  const auto length = static_cast<Eigen::Index>(problem_.length());
  const auto size = static_cast<Eigen::Index>(free_.size());
  Eigen::MatrixXd slopes(length, size);
  double squares = 0;
  for (Eigen::Index i = 0; i < length; ++i) {
    variance_.push_back(problem_.variance(curve.mean[i] + 1e-6));
    squares += std::pow(problem_.y[i] - curve.mean[i], 2);
    for (Eigen::Index k = 0; k < size; ++k) {
      slopes(i, k) = curve.slope[i][free_[k]] / std::sqrt(variance_[i]);
    }
  }
  const Eigen::HouseholderQR<Eigen::MatrixXd> qr(slopes);
  const Eigen::MatrixXd basis =
      qr.householderQ() * Eigen::MatrixXd::Identity(length, size);
  residuals_.slopes = static_cast<int>(size);
  residuals_.rows.resize(problem_.length());
  for (Eigen::Index i = 0; i < length; ++i) {
    ResidualRow& row = residuals_.rows[i];
    row.mean = curve.mean[i];
    for (Eigen::Index k = 0; k < size; ++k) {
      row.columns[k] = basis(i, k) * std::sqrt(variance_[i]);
    }
    row.columns[size] = problem_.y[i] - row.mean;
  }
  // R (R'R + P)^-1, where P says only that each coordinate is within its box,
  // so that a flat direction does not swamp a quantity that barely moves on it.
  const double unit = problem_.is_count() ? 1 : space.unit(squares);
  Eigen::MatrixXd stacked = Eigen::MatrixXd::Zero(2 * size, size);
  stacked.topRows(size) =
      qr.matrixQR().topRows(size).triangularView<Eigen::Upper>();
  for (Eigen::Index k = 0; k < size; ++k) {
    stacked(size + k, k) =
        std::sqrt(unit) / (space.upper(free_[k]) - space.lower(free_[k]));
  }
  const Eigen::MatrixXd map = stacked.householderQr().solve(
      Eigen::MatrixXd::Identity(2 * size, 2 * size));
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index k = 0; k < size; ++k) {
      to_basis_[j][free_[k]] = map(k, j);
      to_box_[j][free_[k]] = map(k, size + j) * std::sqrt(unit);
    }
  }
}

void Sandwich::add_correlations() {
  std::vector<double> gaps(problem_.length(), kInfinity);
  for (std::size_t i = 1; i < gaps.size(); ++i) {
    gaps[i] = problem_.to[i] - problem_.to[i - 1];
  }
  std::vector<double> sorted = gaps;
  const auto middle = sorted.begin() + (sorted.end() - sorted.begin() - 1) / 2;
  std::nth_element(sorted.begin(), middle, sorted.end());
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    Correlations& correlation = residuals_.rows[i].correlation;
    correlation = kCorrelations;
    if (gaps[i] == *middle) continue;
    for (double& rho : correlation) rho = std::pow(rho, gaps[i] / *middle);
  }
}

// The likelihood of a multiple of a model needs no new filter. Multiples fill
// the gaps in the grid for counts, and give least squares its unknown scale.
void Sandwich::weigh_models() {
  const double df = static_cast<double>(problem_.length() - free_.size());
  const double used_up = problem_.has_weekday ? df / (df - 6) : 1;
  const int reach = problem_.is_count() ? 1 : 6;
  const double spacing = problem_.is_count() ? std::log(kVarianceRatio) / 3
                                             : std::sqrt(2 / df) * 0.8;
  double best = -kInfinity;
  for (const NoiseModel& model : models_) {
    const double misfit = model.misfit * used_up + 1e-24;
    const double centre = problem_.is_count() ? 0 : std::log(misfit / df);
    const bool exact = problem_.is_count() && model.white + model.drift == 0;
    const int steps = exact ? 0 : reach;
    for (int step = -steps; step <= steps; ++step) {
      const double log_scale = centre + step * spacing;
      const double scale = std::exp(log_scale);
      const double log_weight =
          model.log_prior - std::log(2 * steps + 1) -
          (model.log_determinant + df * log_scale + misfit / scale) / 2;
      if (!(log_weight > best - kNegligibleLogWeight)) continue;
      best = std::max(best, log_weight);
      components_.push_back({&model, scale, log_weight});
    }
  }
  const auto negligible = [&](const Component& component) {
    return component.weight < best - kNegligibleLogWeight;
  };
  components_.erase(
      std::remove_if(components_.begin(), components_.end(), negligible),
      components_.end());
  double sum = 0;
  for (Component& c : components_) sum += c.weight = std::exp(c.weight - best);
  for (Component& c : components_) c.weight /= sum;
}

// The weight of each report in the estimate of a quantity.
std::vector<double> Sandwich::influence(const Vector& gradient) const {
  Vector direction{};
  for (int j = 0; j < residuals_.slopes; ++j) {
    direction[j] = dot(to_basis_[j], gradient, problem_.size());
  }
  std::vector<double> weights(problem_.length());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] = dot(residuals_.rows[i].columns, direction, residuals_.slopes) /
                 variance_[i];
  }
  return weights;
}

double Sandwich::assumed_variance(const std::vector<double>& weights) const {
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum += weights[i] * weights[i] * variance_[i];
  }
  return sum;
}

// The most that the residuals themselves suggest, if they are an AR(1).
double Sandwich::seen_variance(const std::vector<double>& weights,
                               double correlation) const {
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum +=
        std::pow(weights[i] * residuals_.rows[i].columns[residuals_.slopes], 2);
  }
  const auto length = static_cast<double>(weights.size());
  return sum * length / (length - residuals_.slopes) * (1 + correlation) /
         (1 - correlation);
}

Sandwich::Parts Sandwich::parts(const std::vector<double>& a,
                                const std::vector<double>& b) const {
  Parts out;
  std::array<Correlations, 2> past_a{};
  std::array<Correlations, 2> past_b{};
  for (std::size_t i = 0; i < a.size(); ++i) {
    const ResidualRow& row = residuals_.rows[i];
    out.constant += a[i] * b[i];
    out.poisson += a[i] * b[i] * row.mean;
    out.white += a[i] * b[i] * row.mean * row.mean;
    for (int power = 0; power < 2; ++power) {
      const double loading = power == 1 ? row.mean : 1;
      for (int k = 0; k < kCorrelationCount; ++k) {
        double& sum_a = past_a[power][k];
        double& sum_b = past_b[power][k];
        sum_a *= row.correlation[k];
        sum_b = sum_b * row.correlation[k] + b[i] * loading;
        out.drift[power][k] += (a[i] * sum_b + b[i] * sum_a) * loading;
        sum_a += a[i] * loading;
      }
    }
  }
  add_transmission(a, b, out);
  return out;
}

// Backwards in time, carrying the effect of a deviation on each whole sum.
void Sandwich::add_transmission(const std::vector<double>& a,
                                const std::vector<double>& b,
                                Parts& parts) const {
  using State = std::array<double, kMaxStates>;
  const int last = problem_.states - 1;
  State effect_a{};
  State effect_b{};
  for (std::size_t i = a.size(); i-- > 0;) {
    const Transition& transition = residuals_.rows[i].transition;
    effect_a[last] = a[i];
    effect_b[last] = b[i];
    State earlier_a{};
    State earlier_b{};
    for (int j = 0; j < kMaxStates; ++j) {
      for (int k = 0; k < kMaxStates; ++k) {
        parts.process += effect_a[j] * transition.noise[j][k] * effect_b[k];
        parts.hidden += effect_a[j] * transition.hidden[j][k] * effect_b[k];
        earlier_a[k] += effect_a[j] * transition.matrix[j][k];
        earlier_b[k] += effect_b[j] * transition.matrix[j][k];
      }
    }
    effect_a = earlier_a;
    effect_b = earlier_b;
  }
}

double Sandwich::total(const Component& component, const Parts& parts) const {
  const NoiseModel& model = *component.model;
  // For counts the floor only steadies the likelihood; it is no real noise.
  const double floor = problem_.is_count() ? 0 : model.floor;
  const double drift = component.scale * model.drift *
                       parts.drift[model.drift_power][model.correlation];
  return component.scale *
             (floor * parts.constant + model.poisson * parts.poisson +
              model.white * parts.white + model.process * parts.process +
              model.hidden * parts.hidden) +
         std::min(drift, parts.most_drift);
}

double Sandwich::average(const Parts& parts) const {
  double sum = components_.empty() ? kInfinity : 0;
  for (const Component& c : components_) sum += c.weight * total(c, parts);
  return sum;
}

// What the data leave open is limited only by the box.
double Sandwich::box_covariance(const Vector& first,
                                const Vector& second) const {
  double sum = 0;
  for (int j = 0; j < residuals_.slopes; ++j) {
    sum += dot(to_box_[j], first, problem_.size()) *
           dot(to_box_[j], second, problem_.size());
  }
  return sum;
}

double Sandwich::covariance(const Vector& first, const Vector& second) const {
  return average(parts(influence(first), influence(second))) +
         box_covariance(first, second);
}

double Sandwich::variance(const Vector& gradient) const {
  const std::vector<double> a = influence(gradient);
  const double noise = average(parts(a, a));
  const double box = box_covariance(gradient, gradient);
  if (box > noise) return kInfinity;
  return noise + box;
}

double Sandwich::inflation(const Vector& gradient) const {
  const std::vector<double> a = influence(gradient);
  return average(parts(a, a)) / assumed_variance(a);
}

double Sandwich::markov_inflation(const Vector& gradient) const {
  const std::vector<double> a = influence(gradient);
  return parts(a, a).process / assumed_variance(a);
}

Mixture Sandwich::error(const Vector& gradient, bool realised) const {
  std::vector<double> a = influence(gradient);
  if (!(assumed_variance(a) > 1e-200)) {
    // The fit says nothing of this quantity, so any direction will serve.
    Vector any_direction;
    any_direction.fill(1);
    a = influence(any_direction);
  }
  // A running total keeps every past accident, which its curve cannot follow.
  realised = realised && problem_.observed != Observed::kTotal;
  Parts by_part = parts(a, a);
  if (realised) by_part.process = by_part.hidden = 0;
  const double assumed = assumed_variance(a);
  double least = 0;
  if (realised) least = problem_.is_count() ? 1 : seen_variance(a, 0) / assumed;
  // A model's poor tail can suggest a drift that the rest of the curve belies.
  by_part.most_drift =
      seen_variance(a, realised ? kRealisedCorrelation : kCorrelations.back());
  std::vector<double> weights;
  std::vector<double> variances;
  weights.reserve(components_.size());
  variances.reserve(components_.size());
  for (const Component& component : components_) {
    weights.push_back(component.weight);
    variances.push_back(std::max(total(component, by_part) / assumed, least));
  }
  return {weights, variances};
}

double Sandwich::correlated_probability() const {
  double sum = 0;
  for (const Component& c : components_) {
    sum += c.model->drift > 0 ? c.weight : 0;
  }
  return sum;
}

double Sandwich::process_probability() const {
  double sum = 0;
  for (const Component& c : components_) {
    sum += c.model->process > 0 ? c.weight : 0;
  }
  return sum;
}

}  // namespace sirpars
