// Dormand and Prince's fifth-order rule, with control of the step and dense
// output (Hairer, Norsett and Wanner, Solving Ordinary Differential Equations
// I).
#ifndef SIRPARS_FLOWS_DORMAND_PRINCE_H_
#define SIRPARS_FLOWS_DORMAND_PRINCE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>
#include <vector>

#include "flows/solver.h"

namespace sirpars::flows {

// The state is the compartments, then the source of each reading. A source of
// flows starts from 0 in each step, so that a small count is never the
// difference of two large totals. The slopes are those of the very steps that
// are taken.
template <class T>
class DormandPrince {
 public:
  static bool is_dense() { return true; }  // it can be read within a step

  DormandPrince(const System& system, const std::vector<Reading>& readings,
                std::vector<T> theta, double tolerance)
      : system_(system),
        readings_(readings),
        machine_(system, std::move(theta)),
        states_(system.states()),
        size_(states_ + count(readings)),
        tolerance_(tolerance),
        state_(size_, T(0.0)),
        slopes_(static_cast<std::size_t>(kStages) * size_, T(0.0)),
        dense_(readings.size()) {
    list_effects();
    start();
  }

  const Fault& fault() const { return fault_; }
  double time() const { return time_; }
  const Machine<T>& machine() const { return machine_; }
  T* state() { return state_.data(); }

  // A reading's level, and its rate of change, at time 0.
  const T& first_level(int reading) const { return state_[states_ + reading]; }
  const T& first_rate(int reading) const { return slopes_[states_ + reading]; }

  // Takes one step, no further than `stop`. False at a fault.
  bool step(double stop) {
    if (stretch_ < count(system_.breaks)) {
      if (time_ >= system_.breaks[stretch_]) {
        machine_.enter(++stretch_);
        restart();
      }
      stop = std::min(stop, stretch_end());
    }
    while (!fault_) {
      const double left = stop - time_;
      const double length =
          std::min({next_length_, system_.longest_step, left});
      const double error = attempt(length);
      const double change = 0.85 * std::pow(error + 1e-10, -0.2);
      if (error <= 1) {
        next_length_ = std::max(length * std::min(change, 4.0),
                                length < next_length_ ? next_length_ : 0.0);
        return accept(length, length == left ? stop : time_ + length);
      }
      next_length_ = length * (change > 0.15 ? change : 0.15);
      check_effort();
    }
    return false;
  }

  // A reading's source at a time within the last step.
  T source_at(int reading, double time) const {
    const double u = (time - before_) / (time_ - before_);
    const std::array<T, 5>& d = dense_[reading];
    return d[0] + (d[1] + (d[2] + (d[3] + d[4] * (1 - u)) * u) * (1 - u)) * u;
  }

  // To be called when the state or the rates have jumped.
  void restart() {
    reset_sources();
    std::copy_n(state_.begin(), states_, machine_.state());
    differentiate(time_, 0);
    check_rates();
  }

 private:
  static constexpr int kStages = 7;

  // A flow adds to a place in the state, or takes from it.
  struct Effect {
    int flow;
    int place;
    double sign;
  };

  void list_effects() {
    for (int f = 0; f < count(system_.flows); ++f) {
      const Flow& flow = system_.flows[f];
      if (flow.source != kNone) effects_.push_back({f, flow.source, -1});
      if (flow.target != kNone) effects_.push_back({f, flow.target, 1});
      for (int r = 0; r < count(readings_); ++r) {
        const Indices& members = readings_[r].members;
        const auto has = [&](int member) {
          return static_cast<double>(
              std::count(members.begin(), members.end(), member));
        };
        const double sign =
            readings_[r].level ? has(flow.target) - has(flow.source) : has(f);
        if (sign != 0) effects_.push_back({f, states_ + r, sign});
      }
    }
  }

  // Errors are relative, so that a trough of 1e-20 people is followed. Only a
  // compartment that starts empty is allowed an absolute one, until it fills.
  void start() {
    double least = kInfinity;
    double most = 0;
    for (int c = 0; c < states_; ++c) {
      state_[c] = machine_.initial(c);
      // The rest of a population may be below 0 by rounding.
      if (real(state_[c]) < 0 && real(state_[c]) > -1e-13 * most) {
        state_[c] = state_[c] + -real(state_[c]);
      }
      const double people = real(state_[c]);
      if (!(people >= 0 && people < kInfinity)) fail(Fault::Kind::kStart, c);
      if (people > 0) least = std::min(least, people);
      most = std::max(most, people);
      rounding_ = std::max(rounding_, 1e-2 * tolerance_ * people);
    }
    for (int c = 0; c < states_; ++c) {
      floor_.push_back(real(state_[c]) > 0 ? 0 : 1e-2 * std::min(least, 1e100));
    }
    if (system_.origin != kNone) move_to_origin();
    restart();
  }

  // A path that starts a little later is behind by its first rates.
  void move_to_origin() {
    const T origin = system_.start(machine_.theta());
    start_ = time_ = real(origin);
    machine_.enter(stretch_ = system_.stretch_at(start_));
    restart();
    for (int c = 0; c < states_; ++c) {
      state_[c] = state_[c] - slopes_[c] * (origin + -start_);
    }
  }

  void reset_sources() {
    for (int r = 0; r < count(readings_); ++r) {
      T& source = state_[states_ + r] = T(0.0);
      if (!readings_[r].level) continue;
      for (const int c : readings_[r].members) source = source + state_[c];
    }
  }

  double stretch_end() const {
    if (stretch_ == count(system_.breaks)) return kInfinity;
    return system_.breaks[stretch_];
  }

  T* slope(int stage) {
    return slopes_.data() + static_cast<std::ptrdiff_t>(stage) * size_;
  }

  // The time is kept inside its stretch, as a condition on it may flip there.
  __attribute__((noinline)) void differentiate(double time, int stage) {
    const double begin = stretch_ > 0 ? system_.breaks[stretch_ - 1] : start_;
    machine_.evaluate(
        std::min(std::max(time, begin + 1e-9), stretch_end() - 1e-9));
    T* out = slope(stage);
    for (int c = 0; c < size_; ++c) out[c] = T(0.0);
    for (const Effect& e : effects_) {
      out[e.place] = out[e.place] + machine_.rate(e.flow) * e.sign;
    }
  }

  SIRPARS_INLINE T combine(const double* weights, int stages, int place) {
    T sum = slopes_[place] * weights[0];
    SIRPARS_UNROLL
    for (int k = 1; k < stages; ++k) sum = sum + slope(k)[place] * weights[k];
    return sum;
  }

  static constexpr double kNodes[kStages] = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
  static constexpr double kTableau[kStages][kStages] = {
      {},
      {1.0 / 5},
      {3.0 / 40, 9.0 / 40},
      {44.0 / 45, -56.0 / 15, 32.0 / 9},
      {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
      {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
      {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
  static constexpr double kError[kStages] = {
      71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
      -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
  static constexpr double kBends[kStages] = {
      -12715105075.0 / 11282082432,  0,
      87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
      701980252875.0 / 199316789632, -1453857185.0 / 822651844,
      69997945.0 / 29380423};

  // Leaves the new state in the machine, and returns its error in tolerances.
  double attempt(double length) {
    ++attempts_;
    T* trial = machine_.state();
    SIRPARS_UNROLL
    for (int stage = 1; stage < kStages; ++stage) {
      for (int c = 0; c < states_; ++c) {
        trial[c] = state_[c] + combine(kTableau[stage], stage, c) * length;
      }
      differentiate(time_ + kNodes[stage] * length, stage);
    }
    double worst = 0;
    for (int c = 0; c < states_; ++c) {
      double error = 0;
      for (int k = 0; k < kStages; ++k) error += kError[k] * real(slope(k)[c]);
      error = std::abs(error) * length /
              (std::max(std::abs(real(state_[c])), std::abs(real(trial[c]))) +
               floor_[c] + 1e-280);
      if (floor_[c] > 0) error += slope_error(c, length);
      if (error <= worst) continue;
      worst = std::fmin(error, kInfinity);  // in place of NaN
      hardest_ = c;
    }
    return worst / tolerance_;
  }

  // An empty compartment shows no error in its value, though its slopes may be
  // unstable.
  double slope_error(int c, double length) {
    double error = 0;
    if constexpr (!std::is_same_v<T, double>) {
      const T wrong = combine(kError, kStages, c);
      double size = floor_[c];
      for (const double one : wrong.slope) error += std::abs(one);
      for (const double one : machine_.state()[c].slope) size += std::abs(one);
      error *= 1e-2 * length / size;
    }
    return error;
  }

  bool accept(double length, double end) {
    for (int r = 0; r < count(readings_); ++r) {
      const int place = states_ + r;
      std::array<T, 5>& d = dense_[r];
      d[0] = state_[place];
      d[1] = combine(kTableau[kStages - 1], kStages - 1, place) * length;
      d[2] = slopes_[place] * length - d[1];
      d[3] = d[1] - slope(kStages - 1)[place] * length - d[2];
      d[4] = combine(kBends, kStages, place) * length;
    }
    before_ = time_;
    time_ = end;
    std::copy_n(machine_.state(), states_, state_.begin());
    std::copy_n(slope(kStages - 1), size_, slopes_.begin());
    for (int c = 0; c < states_; ++c) {
      if (real(state_[c]) > floor_[c]) floor_[c] = 0;
      if (real(state_[c]) < -rounding_) fail(Fault::Kind::kOverdrawn, c);
    }
    reset_sources();
    check_rates();
    check_effort();
    return !fault_;
  }

  void check_rates() {
    for (int f = 0; f < count(system_.flows); ++f) {
      const double rate = real(machine_.rate(f));
      if (!std::isfinite(rate)) fail(Fault::Kind::kNotFinite, f);
      // A source that rounding has left below 0 is no fault of the formula.
      const int source = system_.flows[f].source;
      const bool owing = source != kNone && real(state_[source]) < 0;
      if (rate < -rounding_ && !owing) fail(Fault::Kind::kNegative, f);
    }
  }

  // The allowance grows with time, so that a stiff system is given up early.
  void check_effort() {
    constexpr double kFirstSteps = 3000;
    constexpr double kStepsADay = 100;
    const double days = time_ - start_;
    const double allowed =
        kFirstSteps + kStepsADay * days / system_.day + 3 * stretch_;
    if (attempts_ < allowed * (tolerance_ < kFine ? 4 : 1) &&
        next_length_ > 1e-13 * (1 + std::abs(time_))) {
      return;
    }
    if (next_length_ < 1e-9 * (1 + days)) check_rates();
    fail(Fault::Kind::kStiff, hardest_);
  }

  void fail(Fault::Kind kind, int index) {
    if (!fault_) fault_ = {kind, index, time_};
  }

  const System& system_;
  const std::vector<Reading>& readings_;
  Machine<T> machine_;
  int states_;
  int size_;
  double tolerance_;
  std::vector<Effect> effects_;
  std::vector<T> state_;
  std::vector<T> slopes_;
  std::vector<std::array<T, 5>> dense_;
  Values floor_;
  double rounding_ = 0;  // a negative value within rounding of 0
  double start_ = 0;
  double before_ = 0;
  double time_ = 0;
  double next_length_ = 0.5;
  int stretch_ = 0;
  double attempts_ = 0;
  int hardest_ = 0;
  Fault fault_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_DORMAND_PRINCE_H_
