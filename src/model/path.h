// Moves a model through time, for any number type.
#ifndef SIRPARS_MODEL_PATH_H_
#define SIRPARS_MODEL_PATH_H_

#include <cstddef>
#include <vector>

#include "model/model.h"
#include "number/scalar.h"

namespace sirpars {

// The solver's step, as a share of the time in which the state changes. The
// first keeps paths within a relative 1e-6; the second is for finding optima.
constexpr double kFineStep = 0.1;
constexpr double kCoarseStep = 0.8;

// `Discrete` takes whole days by Euler's rule, as Harris does.
template <class Model, bool Discrete, class T>
class Path {
 public:
  using State = Row<T, Model::kStates>;
  using Flows = Row<T, Model::kFlowCount>;

  SIRPARS_INLINE Path(const Parameters<T>& parameters,
                      const std::vector<double>& changes, double step)
      : state_(Model::start(parameters)),
        rates_(parameters.rates(0)),
        least_susceptible_(real(state_[0])),
        next_beta_(parameters.beta + 1),
        next_change_(changes.data()),
        last_change_(changes.data() + changes.size()),
        step_(step) {}

  SIRPARS_INLINE const State& state() const { return state_; }
  SIRPARS_INLINE const Rates<T>& rates() const { return rates_; }

  // Below zero, the path has infected more people than there were.
  SIRPARS_INLINE const Real<T>& least_susceptible() const {
    return least_susceptible_;
  }

  // Moves on to time `end`, and returns what went along each flow.
  SIRPARS_INLINE Flows advance(double end) {
    Flows total;
    SIRPARS_UNROLL
    for (int f = 0; f < Model::kFlowCount; ++f) total[f] = T(0.0);
    while (time_ < end) {
      const bool changes = next_change_ != last_change_ && *next_change_ <= end;
      const double stop = changes ? *next_change_++ : end;
      if constexpr (Discrete) {
        step_days(stop, total);
      } else {
        integrate(stop, total);
      }
      if (changes) rates_.beta = *next_beta_++;
    }
    return total;
  }

 private:
  static SIRPARS_INLINE void move(State& state, const Flows& amount) {
    SIRPARS_UNROLL
    for (int f = 0; f < Model::kFlowCount; ++f) {
      const Flow flow = Model::kFlows[f];
      state[flow.source] = state[flow.source] - amount[f];
      state[flow.target] = state[flow.target] + amount[f];
    }
  }

  SIRPARS_INLINE void step_days(double stop, Flows& total) {
    while (time_ < stop) {
      const Flows amount = Model::flows(state_, rates_);
      move(state_, amount);
      least_susceptible_ = min(least_susceptible_, real(state_[0]));
      SIRPARS_UNROLL
      for (int f = 0; f < Model::kFlowCount; ++f) {
        // Harris's equation 21 counts removals from I at the end of the day.
        const bool late = f == Model::kRemoval;
        total[f] = total[f] + (late ? Model::flows(state_, rates_) : amount)[f];
      }
      time_ += 1;
    }
  }

  // Each lane takes its own steps, whose lengths are continuous in the
  // parameters, so the loss has no jumps and no lane depends on another.
  SIRPARS_INLINE void integrate(double stop, Flows& total) {
    Real<T> left = stop - time_;
    do {
      const Real<T> length = min(left, longest_step());
      const Flows amount = runge_kutta(length);
      move(state_, amount);
      SIRPARS_UNROLL
      for (int f = 0; f < Model::kFlowCount; ++f) {
        total[f] = total[f] + amount[f];
      }
      left = left - length;
    } while (any(left > 0.0));
    time_ = stop;
  }

  SIRPARS_INLINE Real<T> longest_step() const {
    // The limits end the loop even where an impossible state has blown up.
    constexpr double kSlowest = 1e-12;
    constexpr double kFastest = 1e7;
    Row<Real<T>, Model::kStates> state;
    SIRPARS_UNROLL
    for (int c = 0; c < Model::kStates; ++c) state[c] = real(state_[c]);
    const Rates<Real<T>> rates{real(rates_.beta),
                               real(rates_.gamma),
                               {real(rates_.extra[0]), real(rates_.extra[1])}};
    const Real<T> speed = max(Model::speed_squared(state, rates), kSlowest);
    return rough_inverse_root(select(speed < kFastest, speed, kSlowest)) *
           step_;
  }

  // One step of Dormand and Prince's fifth-order rule, applied to the flows so
  // that a small count is never the difference of two large compartments.
  SIRPARS_INLINE Flows runge_kutta(const Real<T>& length) const {
    constexpr int kStages = 6;
    constexpr double kTableau[kStages][kStages] = {
        {1.0 / 5},
        {3.0 / 40, 9.0 / 40},
        {44.0 / 45, -56.0 / 15, 32.0 / 9},
        {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
        {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176,
         -5103.0 / 18656},
        {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
    Flows slope[kStages];
    Flows amount;
    SIRPARS_UNROLL
    for (int stage = 0; stage < kStages; ++stage) {
      State state = state_;
      if (stage > 0) move(state, amount);
      slope[stage] = Model::flows(state, rates_);
      SIRPARS_UNROLL
      for (int f = 0; f < Model::kFlowCount; ++f) {
        amount[f] = slope[0][f] * (length * kTableau[stage][0]);
        SIRPARS_UNROLL
        for (int k = 1; k <= stage; ++k) {
          amount[f] = amount[f] + slope[k][f] * (length * kTableau[stage][k]);
        }
      }
    }
    return amount;
  }

  State state_;
  Rates<T> rates_;
  Real<T> least_susceptible_;
  const T* next_beta_;
  const double* next_change_;
  const double* last_change_;
  double step_;
  double time_ = 0;
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_PATH_H_
