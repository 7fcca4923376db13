#include "infer/transmission.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "observe/derived.h"
#include "observe/trajectory.h"

namespace sirpars {
namespace {

// The deviations are those of every compartment but the last, which follows
// from them, and in its place that of the observed flow.
class Linearisation {
 public:
  Linearisation(const Problem& problem, const Vector& theta)
      : problem_(problem),
        layout_(problem.layout()),
        last_(layout_.states - 1),
        population_(theta[kPopulation]),
        path_(problem, theta) {
    // An outbreak that was seen has survived, so it grew as if it had started
    // with the number that make extinction unlikely: about beta / growth.
    const double growth = growth_rate(problem, seed_parameters(theta)(0)).value;
    const double pace = std::max(std::abs(growth), 1 / problem.to.back());
    established_ =
        problem.has_imports() ? 1e-300 : std::max(1.0, 2 * theta[kBeta] / pace);
    const int counted = problem.observed == Observed::kRemovals
                            ? layout_.removal
                            : layout_.onset;
    for (int f = 0; f < layout_.flow_count; ++f) {
      effect_(layout_.flows[f].source, f) -= 1;
      effect_(layout_.flows[f].target, f) += 1;
      effect_(last_, f) = f == counted ? 1 : 0;
    }
    now_ = path_.at(0);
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
    if (problem_.observed == Observed::kPrevalence) {
      read_as(layout_.infectious, 1);
    } else {
      read_as(last_, problem_.factor[report]);
    }
    Transition out{};
    for (int j = 0; j <= last_; ++j) {
      for (int k = 0; k <= last_; ++k) {
        out.matrix[j][k] = matrix_(j, k);
        out.noise[j][k] = noise_(j, k);
        out.hidden[j][k] = hidden_(j, k);
      }
    }
    return out;
  }

 private:
  using Square = Eigen::Matrix<double, kMaxCompartments, kMaxCompartments>;
  using Effect = Eigen::Matrix<double, kMaxCompartments, kMaxFlows>;

  void apply(const Square& map) {
    matrix_ = map * matrix_;
    noise_ = map * noise_ * map.transpose();
    hidden_ = map * hidden_ * map.transpose();
  }

  // Replaces the last deviation with a multiple of one of them.
  void read_as(int source, double multiple) {
    for (Square* square : {&matrix_, &noise_, &hidden_}) {
      square->row(last_) = square->row(source) * multiple;
      if (square != &matrix_)
        square->col(last_) = square->col(source) * multiple;
    }
  }

  // Each step is short beside the time in which the state changes.
  void advance(double end) {
    constexpr double kMostSteps = 1e3;
    while (time_ < end) {
      const double left = end - time_;
      const double steps = std::min(left * now_.speed, kMostSteps);
      const double length =
          problem_.discrete ? 1 : left / std::ceil(steps + 1e-9);
      now_ = path_.at(problem_.discrete ? time_ : time_ + length / 2);
      step(length);
      time_ = length < left ? time_ + length : end;
    }
  }

  // Half a step by exp(drift * length / 2), to third order, twice; the noise
  // enters at the start, middle and end with Simpson's weights.
  void step(double length) {
    Square drift;
    Square diffusion;
    linearise_here(drift, diffusion);
    const auto add_noise = [&](double days) {
      const int c = layout_.infectious;
      noise_ += diffusion * days;
      hidden_(c, c) += diffusion(c, c) * days;
    };
    const Square one = Square::Identity();
    if (problem_.discrete) {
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
    double infected = 0;
    for (int c = 1; c < last_; ++c) infected += population_ * now_.state[c];
    // The relative variance of a curve below `established_` would have no
    // limit.
    const double people = population_ * std::min(infected / established_, 1.0);
    drift.setZero();
    diffusion.setZero();
    for (int f = 0; f < layout_.flow_count; ++f) {
      for (int c = 0; c < last_; ++c) {
        drift.col(c) +=
            effect_.col(f) * (now_.slope[f][c] - now_.slope[f][last_]);
      }
      diffusion +=
          effect_.col(f) * effect_.col(f).transpose() * (people * now_.flow[f]);
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  int last_;
  double population_;
  Trajectory path_;
  Snapshot now_;
  Effect effect_ = Effect::Zero();
  Square matrix_;
  Square noise_;
  Square hidden_;
  double established_;
  double time_ = 0;
};

}  // namespace

void add_transitions(const Problem& problem, const Vector& theta,
                     std::vector<ResidualRow>& rows) {
  Linearisation linearisation(problem, theta);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].transition = linearisation.next(i);
  }
}

}  // namespace sirpars
