#include "infer/transmission.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "model/registry.h"
#include "observe/trace.h"

namespace sirpars {
namespace {

// The deviations are those of every compartment but the last, which follows
// from them, and in its place that of the observed flow.
template <class Model, bool Discrete>
class Linearisation {
 public:
  Linearisation(const Problem& problem, const Vector& theta)
      : problem_(problem),
        population_(theta[kPopulation]),
        parameters_(unpack(problem, theta.data())),
        path_(parameters_, problem.changes, kCoarseStep / 2) {
    // An outbreak that was seen has survived, so it grew as if it had started
    // with the number that make extinction unlikely: about beta / growth.
    const double growth = Model::growth(path_.rates());
    established_ =
        std::max(1.0, 2 * path_.rates().beta /
                          std::max(std::abs(growth), 1 / problem.to.back()));
    const int counted = problem.observed == Observed::kRemovals
                            ? Model::kRemoval
                            : Model::kOnset;
    for (int f = 0; f < Model::kFlowCount; ++f) {
      effect_(Model::kFlows[f].source, f) -= 1;
      effect_(Model::kFlows[f].target, f) += 1;
      effect_(kLast, f) = f == counted ? 1 : 0;
    }
  }

  Transition next(std::size_t report) {
    matrix_.setIdentity();
    noise_.setZero();
    hidden_.setZero();
    if (time_ < problem_.from[report]) {
      advance(problem_.from[report]);
      read_as(0, 0);
    }
    advance(problem_.to[report]);
    if (problem_.is_flow()) {
      read_as(kLast, problem_.factor[report]);
    } else if (problem_.observed == Observed::kPrevalence) {
      read_as(Model::kInfectious, 1);
    } else {
      read_as(0, -1);
    }
    Transition out{};
    for (int j = 0; j < kSize; ++j) {
      for (int k = 0; k < kSize; ++k) {
        out.matrix[j][k] = matrix_(j, k);
        out.noise[j][k] = noise_(j, k);
        out.hidden[j][k] = hidden_(j, k);
      }
    }
    return out;
  }

 private:
  static constexpr int kSize = Model::kStates;
  static constexpr int kLast = kSize - 1;
  using Square = Eigen::Matrix<double, kSize, kSize>;
  using Effect = Eigen::Matrix<double, kSize, Model::kFlowCount>;

  void apply(const Square& map) {
    matrix_ = map * matrix_;
    noise_ = map * noise_ * map.transpose();
    hidden_ = map * hidden_ * map.transpose();
  }

  // Replaces the last deviation with a multiple of one of them.
  void read_as(int source, double multiple) {
    Square map = Square::Identity();
    map(kLast, kLast) = 0;
    map(kLast, source) = multiple;
    apply(map);
  }

  void advance(double end) {
    while (time_ < end) {
      const double speed =
          std::sqrt(Model::speed_squared(path_.state(), path_.rates()));
      const double left = end - time_;
      const double length =
          Discrete ? 1 : left / std::ceil(left * std::min(speed, 1e3) + 1e-9);
      if (!Discrete) path_.advance(time_ + length / 2);
      step(length);
      time_ = length < left ? time_ + length : end;
      path_.advance(time_);
    }
  }

  // Half a step by exp(drift * length / 2), to third order, twice; the noise
  // enters at the start, middle and end with Simpson's weights.
  void step(double length) {
    Square drift;
    Square diffusion;
    linearise_here(drift, diffusion);
    const auto add_noise = [&](double days) {
      constexpr int kI = Model::kInfectious;
      noise_ += diffusion * days;
      hidden_(kI, kI) += diffusion(kI, kI) * days;
    };
    const Square one = Square::Identity();
    if (Discrete) {
      apply(one + drift);
      return add_noise(1);
    }
    const Square a = drift * (length / 2);
    const Square half = one + a * (one + a * (one + a / 3) / 2);
    add_noise(length / 6);
    apply(half);
    add_noise(length * 4 / 6);
    apply(half);
    add_noise(length / 6);
  }

  void linearise_here(Square& drift, Square& diffusion) const {
    using Slopes = Dual<double, kLast>;
    Row<Slopes, kSize> state;
    double infected = 0;
    for (int c = 0; c < kSize; ++c) state[c] = Slopes(path_.state()[c]);
    for (int c = 0; c < kLast; ++c) {
      state[c].slope[c] = 1;
      state[kLast].slope[c] = -1;
      if (c > 0) infected += population_ * path_.state()[c];
    }
    const Rates<double>& now = path_.rates();
    const auto flows = Model::flows(
        state, Rates<Slopes>{Slopes(now.beta),
                             Slopes(now.gamma),
                             {Slopes(now.extra[0]), Slopes(now.extra[1])}});
    // The relative variance of a curve below `established_` would have no
    // limit.
    const double people = population_ * std::min(infected / established_, 1.0);
    drift.setZero();
    diffusion.setZero();
    for (int f = 0; f < Model::kFlowCount; ++f) {
      for (int c = 0; c < kLast; ++c) {
        drift.col(c) += effect_.col(f) * flows[f].slope[c];
      }
      diffusion += effect_.col(f) * effect_.col(f).transpose() *
                   (people * flows[f].value);
    }
  }

  const Problem& problem_;
  double population_;
  Parameters<double> parameters_;
  Path<Model, Discrete, double> path_;
  Effect effect_ = Effect::Zero();
  Square matrix_;
  Square noise_;
  Square hidden_;
  double established_;
  double time_ = 0;
};

template <class Model, bool Discrete>
void fill(const Problem& problem, const Vector& theta,
          std::vector<ResidualRow>& rows) {
  Linearisation<Model, Discrete> linearisation(problem, theta);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].transition = linearisation.next(i);
  }
}

}  // namespace

void add_transitions(const Problem& problem, const Vector& theta,
                     std::vector<ResidualRow>& rows) {
  with_model(problem.model, [&](auto model) {
    if (problem.discrete)
      return fill<decltype(model), true>(problem, theta, rows);
    fill<decltype(model), false>(problem, theta, rows);
  });
}

}  // namespace sirpars
