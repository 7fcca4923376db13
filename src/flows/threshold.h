// A system linearised in its infected compartments, x' = (F - V) x, where F
// holds the new infections and V every other flow (van den Driessche and
// Watmough, 2002).
#ifndef SIRPARS_FLOWS_THRESHOLD_H_
#define SIRPARS_FLOWS_THRESHOLD_H_

#include "flows/system.h"

namespace sirpars::flows {

// With everybody susceptible, rates that have a cycle take their means over it.
enum class Start { kAsGiven, kAllSusceptible };

class Threshold {
 public:
  // At the origin.
  Threshold(const System& system, const Values& theta, Start start);
  Threshold(const System& system, const Values& theta, Values state,
            double time);

  // The spectral radius of F V^-1. Infections into the compartments of
  // `vectors` count as transitions, so that a generation is from host to host.
  double reproduction(const Indices& vectors = {}) const;

  // The largest real eigenvalue of F - V.
  double growth() const;

  // The mean time in some compartments, for someone who enters the first.
  double period(const Indices& compartments) const;

 private:
  using Tangent = Dual<double, 4>;

  struct Linear {
    Table infections;   // F
    Table transitions;  // V
  };

  Linear linearise(const Indices& compartments) const;
  void add_slopes(const Indices& rows, int first, double weight,
                  Linear& out) const;

  const System& system_;
  mutable Machine<Tangent> machine_;  // only its working registers change
  Values state_;
  double time_;
  double cycle_ = 0;
};

// A function's value, and its gradient by forward differences if one is wanted.
// It serves for algebra, which is smooth to the last digit.
template <class Function>
double with_gradient(const Function& function, Values x, Values* gradient) {
  constexpr double kStep = 1e-7;
  const double value = function(x);
  if (gradient == nullptr) return value;
  gradient->resize(x.size());
  for (int k = 0; k < count(x); ++k) {
    const double kept = x[k];
    x[k] += kStep;
    (*gradient)[k] = (function(x) - value) / (x[k] - kept);
    x[k] = kept;
  }
  return value;
}

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_THRESHOLD_H_
