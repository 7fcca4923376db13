// Moves a model through a stretch of constant rates, for any number type.
#ifndef SIRPARS_MODEL_SOLVER_H_
#define SIRPARS_MODEL_SOLVER_H_

#include <algorithm>
#include <type_traits>

#include "model/registry.h"

namespace sirpars {

// The solver's step, as a share of the time in which the state changes. The
// first keeps paths within a relative 1e-6; the second is for finding optima.
constexpr double kFineStep = 0.3;
constexpr double kCoarseStep = 1.15;

constexpr int kOrder = 7;  // of the Taylor series

// Where an epidemic stands, per head.
template <class T>
struct Course {
  Row<T, kMaxCompartments> state;
  Row<T, kMaxFlows> moved;  // along each flow
  Rates<T> rates;
  Real<T> least_susceptible;  // below zero, the path is impossible
};

// Consecutive periods, among which new cases are to be shared out. One step can
// then span several, since its Taylor series gives the path within it.
template <class T>
struct Periods {
  const double* ends;
  T* cases;
  int count;
  double now;  // on the clock of `ends`
};

// Moves a course on by some days, and adds to what has moved. `periods` may be
// null, and is for continuous time.
template <class T>
using Solver = void (*)(Course<T>& course, double days, double step,
                        const Periods<T>* periods);

template <class Model, class T>
class ModelSolver {
 public:
  // Whole days by Euler's rule, as Harris takes them.
  static SIRPARS_INLINE void step_day(Course<T>& course) {
    State state = state_of(course);
    Flows amount = Model::flows(state, course.rates);
    move(state, amount);
    // Harris's equation 21 counts removals from I at the end of the day.
    amount[Model::kRemoval] =
        Model::flows(state, course.rates)[Model::kRemoval];
    record(state, amount, course);
    course.least_susceptible =
        min(course.least_susceptible, real(state[kSusceptible]));
  }

  static void step_days(Course<T>& course, double days, double /*step*/,
                        const Periods<T>* /*periods*/) {
    for (int day = 0; day < days; ++day) step_day(course);
  }

  // Each lane takes its own steps, whose lengths are continuous in the
  // parameters, so the loss has no jumps and no lane depends on another.
  static void integrate(Course<T>& course, double days, double step,
                        const Periods<T>* periods) {
    Real<T> left = days;
    do {
      const Real<T> length = min(left, time_to_change(course) * step);
      T onsets[kOrder];
      take_step(course, length,
                [&](int k, const auto& amount) SIRPARS_INLINE_LAMBDA {
                  onsets[k] = amount[Model::kOnset];
                });
      if (periods != nullptr) {
        share_out(onsets, periods->now + days - left, length, *periods);
      }
      left = left - length;
    } while (any(left > 0.0));
  }

  // Takes one step of at most `days`, and returns its length. By a share u of
  // it, the amount along flow f is the sum of terms[k][f] u^(k + 1).
  static double expand(Course<T>& course, double days, double step,
                       Row<T, kMaxFlows>* terms) {
    const double length = min(days, time_to_change(course) * step);
    take_step(course, length,
              [&](int k, const auto& amount) SIRPARS_INLINE_LAMBDA {
                std::copy_n(amount.item, Model::kFlowCount, terms[k].item);
              });
    return length;
  }

 private:
  static constexpr double kReciprocals[kOrder] = {
      1, 1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5, 1.0 / 6, 1.0 / 7};
  using State = Row<T, Model::kStates>;
  using Flows = Row<T, Model::kFlowCount>;

  static SIRPARS_INLINE State state_of(const Course<T>& course) {
    State state;
    SIRPARS_UNROLL
    for (int c = 0; c < Model::kStates; ++c) state[c] = course.state[c];
    return state;
  }

  static SIRPARS_INLINE void move(State& state, const Flows& amount) {
    SIRPARS_UNROLL
    for (int f = 0; f < Model::kFlowCount; ++f) {
      const Flow flow = Model::kFlows[f];
      state[flow.source] = state[flow.source] - amount[f];
      state[flow.target] = state[flow.target] + amount[f];
    }
  }

  static SIRPARS_INLINE void record(const State& state, const Flows& amount,
                                    Course<T>& course) {
    SIRPARS_UNROLL
    for (int c = 0; c < Model::kStates; ++c) course.state[c] = state[c];
    SIRPARS_UNROLL
    for (int f = 0; f < Model::kFlowCount; ++f) {
      course.moved[f] = course.moved[f] + amount[f];
    }
  }

  static SIRPARS_INLINE Real<T> time_to_change(const Course<T>& course) {
    constexpr double kSlowest = 1e-40;
    Row<Real<T>, Model::kStates> state;
    SIRPARS_UNROLL
    for (int c = 0; c < Model::kStates; ++c) state[c] = real(course.state[c]);
    const Rates<Real<T>> rates = real_rates(course.rates);
    const Real<T> speed = max(Model::speed_squared(state, rates), kSlowest);
    // An impossible state would need ever shorter steps as it blew up, so it
    // gets one long one. Only imported cases can lift I above 1.
    const Real<T> s = state[kSusceptible];
    const Real<T> i = state[Model::kInfectious];
    const Real<T> excess = max(s * s, i * min(i, i * 1e-12));
    return inverse_root(select(excess < 4.0, speed, kSlowest));
  }

  // Unrolled loops are a third faster but slow to compile, so only SIR has
  // them.
  template <class Body>
  static SIRPARS_INLINE void repeat(int first, int end, const Body& body) {
    if constexpr (std::is_same_v<Model, Sir>) {
      SIRPARS_UNROLL
      for (int k = first; k < end; ++k) body(k);
    } else {
      for (int k = first; k < end; ++k) body(k);
    }
  }

  // One step along the path's Taylor series. Infection is beta S I and the
  // other flows are linear, so each term follows from those before it. The
  // flows are summed, so that a small count is never the difference of two
  // large states. keep(k, amounts) is given each term of the flows.
  template <class Keep>
  static SIRPARS_INLINE void take_step(Course<T>& course, const Real<T>& length,
                                       const Keep& keep) {
    // Adding to minus zero is exact, so the compiler can leave it out.
    const T nothing = T(0.0) * -1.0;
    State terms[kOrder + 1];
    terms[0] = state_of(course);
    Flows total;
    SIRPARS_UNROLL
    for (int f = 0; f < Model::kFlowCount; ++f) total[f] = nothing;
    repeat(0, kOrder, [&](int k) SIRPARS_INLINE_LAMBDA {
      // The newest terms come last, so that the rest need not wait for them.
      T contacts = nothing;
      const auto add = [&](int j) SIRPARS_INLINE_LAMBDA {
        contacts = add_product(contacts, terms[j][kSusceptible],
                               terms[k - j][Model::kInfectious]);
      };
      repeat(1, k + 1, add);
      add(0);
      const Rates<T> rates = scaled(course.rates, length * kReciprocals[k]);
      Flows amount = Model::flows(terms[k], rates);
      amount[kInfection] = rates.beta * contacts;
      keep(k, amount);
      SIRPARS_UNROLL
      for (int f = 0; f < Model::kFlowCount; ++f)
        total[f] = total[f] + amount[f];
      State next;
      SIRPARS_UNROLL
      for (int c = 0; c < Model::kStates; ++c) next[c] = nothing;
      move(next, amount);
      terms[k + 1] = next;
    });
    move(terms[0], total);
    record(terms[0], total, course);
  }

  // By a share u of the step, the new cases are the sum of onsets[k] u^(k + 1).
  static SIRPARS_INLINE void share_out(const T* onsets, const Real<T>& start,
                                       const Real<T>& length,
                                       const Periods<T>& periods) {
    const Real<T> per_day = 1.0 / (length + 1e-100);
    T before(0.0);
    for (int p = 0; p < periods.count; ++p) {
      const Real<T> u = min(max((periods.ends[p] - start) * per_day, 0.0), 1.0);
      T so_far = onsets[kOrder - 1];
      SIRPARS_UNROLL
      for (int k = kOrder - 2; k >= 0; --k) so_far = so_far * u + onsets[k];
      so_far = so_far * u;
      periods.cases[p] = periods.cases[p] + (so_far - before);
      before = so_far;
    }
  }
};

template <class T>
Solver<T> solver_for(int model, bool discrete) {
  return with_model(model, [discrete](auto one) {
    using Solvers = ModelSolver<decltype(one), T>;
    return discrete ? &Solvers::step_days : &Solvers::integrate;
  });
}

extern template Solver<double> solver_for(int model, bool discrete);
extern template Solver<Jet> solver_for(int model, bool discrete);

}  // namespace sirpars

#endif  // SIRPARS_MODEL_SOLVER_H_
