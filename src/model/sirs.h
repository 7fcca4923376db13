// SIR in which immunity wanes: R returns to S at the rate omega.
#ifndef SIRPARS_MODEL_SIRS_H_
#define SIRPARS_MODEL_SIRS_H_

#include <array>
#include <cmath>

#include "model/sir.h"

namespace sirpars {

struct Sirs : Sir {
  static constexpr const char* kName = "sirs";
  static constexpr int kFlowCount = 3;
  static constexpr Flow kFlows[kFlowCount] = {{0, 1}, {1, 2}, {2, 0}};
  static constexpr std::array<Extra, 1> kExtras{{{"omega", 0, 2, 1e-4, true}}};
  static constexpr int kOmega = 0;

  template <class T>
  static SIRPARS_INLINE Row<T, kFlowCount> flows(const Row<T, kStates>& x,
                                                 const Rates<T>& r) {
    return {{r.beta * x[0] * x[1], r.gamma * x[1], r.extra[kOmega] * x[2]}};
  }

  template <class T>
  static SIRPARS_INLINE T speed_squared(const Row<T, kStates>& x,
                                        const Rates<T>& r) {
    return Sir::speed_squared(x, r) +
           r.extra[kOmega] * (r.extra[kOmega] + r.beta * x[2]);
  }

  // Immunity that lasts from 2 to 250 e-folding times of the first wave.
  static constexpr int kGuesses = 8;
  static Extras guess(int index, double growth, double /*gamma*/,
                      double /*time_unit*/) {
    return {std::ldexp(std::abs(growth), -1 - index), 0};
  }
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_SIRS_H_
