// SIR with a latent stage E, left at the rate sigma. Cases are counted as they
// become infectious. At time 0, E = exposed_ratio * I.
#ifndef SIRPARS_MODEL_SEIR_H_
#define SIRPARS_MODEL_SEIR_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "model/model.h"

namespace sirpars {

struct Seir {
  static constexpr const char* kName = "seir";
  static constexpr int kStates = 4;
  static constexpr std::array<const char*, kStates> kLabels{"S", "E", "I", "R"};
  static constexpr int kFlowCount = 3;
  static constexpr Flow kFlows[kFlowCount] = {{0, 1}, {1, 2}, {2, 3}};
  static constexpr std::array<Extra, 2> kExtras{
      {{"sigma", 0.01, 4, 0, true}, {"exposed_ratio", 0, 100, 0.2, false}}};
  static constexpr int kSigma = 0;
  static constexpr int kExposedRatio = 1;

  static constexpr int kInfectious = 2;
  static constexpr int kOnset = 1;
  static constexpr int kRemoval = 2;
  static constexpr double kMaxGamma = 4;

  template <class T>
  static SIRPARS_INLINE Row<T, kStates> start(const Parameters<T>& p) {
    const T exposed = p.i0 * p.extra[kExposedRatio];
    return {{T(1.0) - exposed - p.i0, exposed, p.i0, T(0.0)}};
  }

  template <class T>
  static SIRPARS_INLINE Row<T, kFlowCount> flows(const Row<T, kStates>& x,
                                                 const Rates<T>& r) {
    return {{r.beta * x[0] * x[2], r.extra[kSigma] * x[1], r.gamma * x[2]}};
  }

  template <class T>
  static SIRPARS_INLINE T speed_squared(const Row<T, kStates>& x,
                                        const Rates<T>& r) {
    const T exits = r.extra[kSigma] + r.gamma + r.beta * x[2];
    return exits * exits + r.extra[kSigma] * r.beta * x[0];
  }

  // The larger root of (growth + sigma) (growth + gamma) = beta sigma.
  template <class T>
  static T growth(const Rates<T>& r) {
    const T& sigma = r.extra[kSigma];
    const T gap = sigma - r.gamma;
    return (sqrt(gap * gap + r.beta * sigma * 4.0) - sigma - r.gamma) * 0.5;
  }
  static double beta_for(double growth, double gamma, const Extras& extra) {
    return (growth + gamma) * std::max(1 + growth / extra[kSigma], 0.1);
  }

  // Latent periods of 1, 3 and 9 units of time, with E and I growing in step.
  static constexpr int kGuesses = 3;
  static Extras guess(int index, double growth, double gamma,
                      double time_unit) {
    const double latent_period = std::pow(3.0, index) * time_unit;
    return {1 / latent_period, (growth + gamma) * latent_period};
  }
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_SEIR_H_
