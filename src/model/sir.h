// S' = -beta S I,  I' = beta S I - gamma I,  R' = gamma I.
#ifndef SIRPARS_MODEL_SIR_H_
#define SIRPARS_MODEL_SIR_H_

#include <array>

#include "model/model.h"

namespace sirpars {

struct Sir {
  static constexpr const char* kName = "sir";
  static constexpr int kStates = 3;
  static constexpr std::array<const char*, kStates> kLabels{"S", "I", "R"};
  static constexpr int kFlowCount = 2;
  static constexpr Flow kFlows[kFlowCount] = {{0, 1}, {1, 2}};
  static constexpr std::array<Extra, 0> kExtras{};

  static constexpr int kInfectious = 1;    // the compartment seen as prevalence
  static constexpr int kOnset = 0;         // the flow seen as incidence
  static constexpr int kRemoval = 1;       // the flow seen as removals
  static constexpr double kMaxGamma = 10;  // per unit of time

  template <class T>
  static SIRPARS_INLINE Row<T, kStates> start(const Parameters<T>& p) {
    return {{T(1.0) - p.i0, p.i0, T(0.0)}};
  }

  // The first flow must be beta S I, and the others linear in the state.
  template <class T>
  static SIRPARS_INLINE Row<T, kFlowCount> flows(const Row<T, kStates>& x,
                                                 const Rates<T>& r) {
    return {{r.beta * x[0] * x[1], r.gamma * x[1]}};
  }

  // The square of the fastest rate at which the state can change, which sets
  // the solver's step. Near R0 = 1 it is far below beta and gamma.
  template <class T>
  static SIRPARS_INLINE T speed_squared(const Row<T, kStates>& x,
                                        const Rates<T>& r) {
    const T contact = r.beta * x[0];
    const T force = r.beta * x[1];
    const T growth = contact - r.gamma;
    return growth * growth + force * (force + contact * 4.0);
  }

  // The rate of exponential growth when all are susceptible, and its inverse.
  template <class T>
  static T growth(const Rates<T>& r) {
    return r.beta - r.gamma;
  }
  static double beta_for(double growth, double gamma, const Extras& /*extra*/) {
    return growth + gamma;
  }

  // The search starts from this many guesses at the extra parameters.
  static constexpr int kGuesses = 1;
  static Extras guess(int /*index*/, double /*growth*/, double /*gamma*/,
                      double /*time_unit*/) {
    return {};
  }
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_SIR_H_
