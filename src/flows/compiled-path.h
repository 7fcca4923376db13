// The path of a built-in model, by its compiled solver. It is read as
// DormandPrince is, but only at the end of each step.
#ifndef SIRPARS_FLOWS_COMPILED_PATH_H_
#define SIRPARS_FLOWS_COMPILED_PATH_H_

#include <array>
#include <utility>
#include <vector>

#include "flows/solver.h"
#include "observe/epidemic.h"

namespace sirpars::flows {

template <class T>
class CompiledPath {
 public:
  static constexpr bool kDense = false;

  // A Taylor step's error grows as the fifth power of its length.
  CompiledPath(const System& system, const std::vector<Reading>& readings,
               std::vector<T> theta, double tolerance)
      : readings_(readings),
        population_(theta[system.population]),
        epidemic_(system.compiled->form, gather(system, theta).data(),
                  kFineStep * std::pow(std::max(tolerance / kFine, 0.03), 0.2)),
        machine_(system, std::move(theta)) {
    for (int c = 0; c < system.states(); ++c) {
      machine_.state()[c] = machine_.initial(c);
    }
    machine_.evaluate(0);
    check(Fault::Kind::kStart);
  }

  const Fault& fault() const { return fault_; }
  double time() const { return epidemic_.time(); }
  const Machine<T>& machine() const { return machine_; }

  T first_level(int reading) const { return source_at(reading, 0); }
  T first_rate(int reading) const {
    T sum(0.0);
    for (const int f : readings_[reading].members) sum = sum + machine_.rate(f);
    return sum;
  }

  bool step(double stop) {
    epidemic_.advance(stop);
    return check(Fault::Kind::kOverdrawn);
  }

  T source_at(int reading, double /*time*/) const {
    const Reading& one = readings_[reading];
    const Course<T>& now = epidemic_.course();
    const T* parts = one.level ? now.state.item : now.moved.item;
    T sum(0.0);
    for (const int k : one.members) sum = sum + parts[k];
    return sum * population_;
  }

 private:
  static std::array<T, kMaxParameters> gather(const System& system,
                                              const std::vector<T>& theta) {
    std::array<T, kMaxParameters> out{};
    const Indices& rows = system.compiled->rows;
    for (int k = 0; k < count(rows); ++k) out[k] = theta[rows[k]];
    return out;
  }

  bool check(Fault::Kind kind) {
    if (!(epidemic_.least_susceptible() >= 0)) {
      fault_ = {kind, kSusceptible, time()};
    }
    return !fault_;
  }

  const std::vector<Reading>& readings_;
  T population_;
  Epidemic<T> epidemic_;
  Machine<T> machine_;  // for the rates at time 0
  Fault fault_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_COMPILED_PATH_H_
