// A model's compartments through time, as transmission changes.
#ifndef SIRPARS_MODEL_PATH_H_
#define SIRPARS_MODEL_PATH_H_

#include <vector>

#include "model/solver.h"

namespace sirpars {

template <class T>
class Compartments {
 public:
  // Refers to `parameters` and `changes`, which must outlive it.
  Compartments(int model, bool discrete, const Parameters<T>& parameters,
               const std::vector<double>& changes, double step)
      : solve_(solver_for<T>(model, discrete)),
        next_beta_(parameters.beta + 1),
        next_change_(changes.data()),
        last_change_(changes.data() + changes.size()),
        step_(step) {
    with_model(model, [&](auto one) {
      const auto start = one.start(parameters);
      for (int c = 0; c < kMaxCompartments; ++c) {
        course_.state[c] = c < one.kStates ? start[c] : T(0.0);
      }
    });
    course_.rates = parameters.rates(0);
    course_.least_susceptible = real(course_.state[kSusceptible]);
    for (T& amount : course_.moved.item) amount = T(0.0);
  }

  const Course<T>& course() const { return course_; }

  // Adds people from outside.
  void admit(int compartment, const T& share) {
    course_.state[compartment] = course_.state[compartment] + share;
  }

  // Moves on to time `end`. The course then holds what moved on the way.
  SIRPARS_INLINE void advance(double end, Periods<T>* periods = nullptr) {
    SIRPARS_UNROLL
    for (int f = 0; f < kMaxFlows; ++f) course_.moved[f] = T(0.0);
    while (time_ < end) {
      const bool changes = next_change_ != last_change_ && *next_change_ <= end;
      const double stop = changes ? *next_change_++ : end;
      if (periods != nullptr) periods->now = time_;
      solve_(course_, stop - time_, step_, periods);
      time_ = stop;
      if (changes) course_.rates.beta = *next_beta_++;
    }
  }

 private:
  Course<T> course_;
  Solver<T> solve_;
  const T* next_beta_;
  const double* next_change_;
  const double* last_change_;
  double step_;
  double time_ = 0;
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_PATH_H_
