// The path of a built-in model, by its compiled solver. It is read as
// DormandPrince is.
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
  // A Taylor step's error grows as the fifth power of its length.
  CompiledPath(const System& system, const std::vector<Reading>& readings,
               std::vector<T> theta, double tolerance)
      : form_(system.compiled->form),
        readings_(readings),
        theta_(gather(system, theta)),
        step_(kFineStep * std::pow(std::max(tolerance / kFine, 0.03), 0.2)),
        epidemic_(form_, theta_.data(), step_),
        course_(epidemic_.course()),
        machine_(system, std::move(theta)),
        sources_(readings.size()) {
    for (int c = 0; c < system.states(); ++c) {
      machine_.state()[c] = machine_.initial(c);
    }
    machine_.evaluate(0);
    check(Fault::Kind::kStart);
  }

  const Fault& fault() const { return fault_; }
  double time() const { return time_; }
  const Machine<T>& machine() const { return machine_; }

  // Daily steps, and those that need the past, are read only at their ends.
  bool is_dense() const { return !form_.discrete && !form_.lags.any(); }

  T first_level(int reading) const {
    return total(reading, course_.state.item);
  }
  T first_rate(int reading) const {
    T sum(0.0);
    for (const int f : readings_[reading].members) sum = sum + machine_.rate(f);
    return sum;
  }

  bool step(double stop) {
    before_ = time_;
    if (is_dense()) {
      expand(stop);
    } else {
      epidemic_.advance(time_ = stop);
    }
    return check(Fault::Kind::kOverdrawn);
  }

  T source_at(int reading, double time) const {
    if (!is_dense()) {
      const Course<T>& now = epidemic_.course();
      return total(reading,
                   readings_[reading].level ? now.state.item : now.moved.item);
    }
    const double u = (time - before_) / (time_ - before_);
    T sum = sources_[reading][kOrder];
    SIRPARS_UNROLL
    for (int k = kOrder - 1; k >= 0; --k) sum = sum * u + sources_[reading][k];
    return sum;
  }

 private:
  static constexpr double kOvershoot = 0.01;

  static std::array<T, kMaxParameters> gather(const System& system,
                                              const std::vector<T>& theta) {
    std::array<T, kMaxParameters> out{};
    const Indices& rows = system.compiled->rows;
    for (int k = 0; k < count(rows); ++k) out[k] = theta[rows[k]];
    return out;
  }

  // A reading's people, among some compartments or flows per head.
  T total(int reading, const T* parts) const {
    T sum(0.0);
    for (const int k : readings_[reading].members) sum = sum + parts[k];
    return sum * theta_[kPopulation];
  }

  // One Taylor step, which leaves each source as a polynomial.
  void expand(double stop) {
    const Values& changes = form_.changes;
    while (period_ < count(changes) && changes[period_] <= time_) {
      course_.rates.beta = theta_[form_.beta_index(++period_)];
    }
    if (period_ < count(changes)) stop = std::min(stop, changes[period_]);
    for (int r = 0; r < count(readings_); ++r) {
      sources_[r][0] = readings_[r].level ? first_level(r) : T(0.0);
    }
    Row<T, kMaxFlows> terms[kOrder];
    const double length = with_model(form_.model, [&](auto model) {
      return ModelSolver<decltype(model), T>::expand(course_, stop - time_,
                                                     step_, terms);
    });
    time_ = length < stop - time_ ? time_ + length : stop;
    for (int r = 0; r < count(readings_); ++r) {
      for (int k = 0; k < kOrder; ++k) sources_[r][k + 1] = gain(r, terms[k]);
    }
  }

  // What some amounts along the flows add to a source.
  T gain(int reading, const Row<T, kMaxFlows>& amounts) const {
    if (!readings_[reading].level) return total(reading, amounts.item);
    const Layout& layout = form_.layout();
    Row<T, kMaxCompartments> change{};
    for (int f = 0; f < layout.flow_count; ++f) {
      const sirpars::Flow& flow = layout.flows[f];
      change[flow.source] = change[flow.source] - amounts[f];
      change[flow.target] = change[flow.target] + amounts[f];
    }
    return total(reading, change.item);
  }

  // The fast search lets a daily step overdraw the susceptible by a little.
  bool check(Fault::Kind kind) {
    if (!(epidemic_.least_susceptible() > -kOvershoot && before_ <= time_)) {
      fault_ = {kind, kSusceptible, time()};
    }
    return !fault_;
  }

  const sirpars::Problem& form_;
  const std::vector<Reading>& readings_;
  std::array<T, kMaxParameters> theta_;
  double step_;
  Epidemic<T> epidemic_;
  Course<T> course_;    // of a dense path
  Machine<T> machine_;  // for the rates at time 0
  std::vector<std::array<T, kOrder + 1>> sources_;
  int period_ = 0;
  double before_ = 0;
  double time_ = 0;
  Fault fault_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_COMPILED_PATH_H_
