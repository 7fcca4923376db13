// The estimators of S(t) and S(0) of van Wyk, McDonald, Rubin and Zhang.
#ifndef SIRPARS_DIRECT_SUSCEPTIBLES_H_
#define SIRPARS_DIRECT_SUSCEPTIBLES_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "direct/series.h"

namespace sirpars::direct {

enum class Rule : std::uint8_t { kPaper, kTrapezoid, kCorrected };

struct SusceptibleModel {
  double beta;
  double gamma;
  double population;
  double s0;
  double i0;
  Rule rule;
  Series time;
};

// S1, S2, S3, then S(0) from the pairs 12, 13 and 23.
using Susceptibles = std::array<double, 6>;

// I - I0, the integral of the net rate, and J, the integral of I.
struct Integrals {
  double gain = 0;
  double exposure = 0;
};

// Carries both integrals from sample m - 1 to sample m.
inline Integrals advance(const SusceptibleModel& model, const double* rate,
                         std::size_t m, const Integrals& from) {
  const double h = model.time[m] - model.time[m - 1];
  Integrals to;
  if (model.rule == Rule::kPaper) {
    // The paper's sum of (m - n) I'[n] grows by I[m] at each step.
    to.gain = from.gain + h * rate[m - 1];
    to.exposure = from.exposure + h * (model.i0 + to.gain);
    return to;
  }
  // Euler and Maclaurin: a trapezoid exceeds the integral of f by h^2 / 12
  // times the change in f'.
  const bool corrected = model.rule == Rule::kCorrected;
  const double weight = corrected ? h * h / 12 : 0;
  const double bend = corrected ? parabola_slope(model.time, rate, m) -
                                      parabola_slope(model.time, rate, m - 1)
                                : 0;
  to.gain = from.gain + h * (rate[m - 1] + rate[m]) / 2 - weight * bend;
  to.exposure = from.exposure + h * (model.i0 + (from.gain + to.gain) / 2) -
                weight * (rate[m] - rate[m - 1]);
  return to;
}

// S1 = S0 exp(-beta J / N), S2 = (N / beta)(I' / I + gamma) and
// S3 = S0 - (I - I0) - gamma J; equating any two gives S0.
inline Susceptibles susceptibles_at(const SusceptibleModel& model, double rate,
                                    const Integrals& at) {
  const double contact = model.beta / model.population;
  const double infected = model.i0 + at.gain;
  const double hazard = contact * at.exposure;
  const double escaped = std::exp(-hazard);
  // expm1 is slower, and matters only where the subtraction would cancel.
  const double attacked =
      std::abs(hazard) > 1e-3 ? 1 - escaped : -std::expm1(-hazard);
  const double cases = at.gain + model.gamma * at.exposure;
  const double s2 = infected > 0
                        ? (rate + model.gamma * infected) / (contact * infected)
                        : kUndefined;
  return {model.s0 * escaped, s2,        model.s0 - cases, s2 / escaped,
          cases / attacked,   s2 + cases};
}

// Calls report(m, estimates) for each sample in turn.
template <typename Report>
void trace_susceptibles(const SusceptibleModel& model, const double* rate,
                        Report report) {
  Integrals integrals;
  for (std::size_t m = 0; m < model.time.size(); ++m) {
    if (m > 0) integrals = advance(model, rate, m, integrals);
    report(m, susceptibles_at(model, rate[m], integrals));
  }
}

}  // namespace sirpars::direct

#endif  // SIRPARS_DIRECT_SUSCEPTIBLES_H_
