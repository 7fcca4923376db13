// A model of flows, and the table of its parameters.
#ifndef SIRPARS_FLOWS_SYSTEM_H_
#define SIRPARS_FLOWS_SYSTEM_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "flows/program.h"
#include "model/layout.h"
#include "number/table.h"
#include "observe/problem.h"

namespace sirpars::flows {

// The coordinate in which a quantity is searched and profiled. A shift lets a
// rate reach 0, and the reciprocal of a rate infinity.
struct Scale {
  // In the order of `scale_kinds` in R/flows-parameters.R.
  enum class Kind { kLinear, kLog, kLogit, kReciprocal };
  Kind kind = Kind::kLinear;
  double shift = 0;

  double coordinate(double value) const {
    if (kind == Kind::kLinear) return value;
    if (kind == Kind::kLog) return std::log(value + shift);
    if (kind == Kind::kLogit) return std::log(value / (1 - value));
    return -std::log(1 / value + shift);
  }

  double value(double x) const {
    if (kind == Kind::kLinear) return x;
    if (kind == Kind::kLogit) return 1 / (1 + std::exp(-x));
    const double rate = std::exp(kind == Kind::kLog ? x : -x) - shift;
    const double positive = rate > 1e-12 * shift ? rate : 0;
    return kind == Kind::kLog ? positive : 1 / positive;
  }

  // d value / d coordinate.
  double slope(double value) const {
    if (kind == Kind::kLinear) return 1;
    if (kind == Kind::kLog) return value + shift;
    return value * (kind == Kind::kLogit ? 1 - value : 1 + shift * value);
  }
};

struct Parameter {
  Scale scale;
  double fixed;  // NaN if it is free
  double lower;
  double upper;
  // Starts are drawn between these, times the wave's rate to the power `tempo`.
  double least_start;
  double most_start;
  int tempo;
  double cycle;         // of a phase, or 0
  bool ranged = false;  // are its bounds known, and not the search's own?
};

// What a bound stands for: a value that cannot be passed, such as a rate of 0;
// the end of a known range; or only a limit that the search needs.
enum class Bound { kNatural, kKnown, kLimit };

// The bounds of the free coordinates, and the longest step in each over which a
// linear model is trusted. Equal bounds hold a coordinate.
struct Box {
  Values lower;
  Values upper;
  Values reach;
  std::vector<std::array<Bound, 2>> kinds;

  void clamp(Values& x) const {
    for (int k = 0; k < count(x); ++k) {
      x[k] = x[k] > lower[k] ? std::min(x[k], upper[k]) : lower[k];
    }
  }
};

// Births have the source kNone, and deaths that target.
struct Flow : sirpars::Flow {
  int rate;  // a register
  bool infects;
};

// A built-in model as it is compiled, which can also take daily steps, or have
// a generation time or imported cases.
struct Compiled {
  sirpars::Problem form;  // without its reports, delay or fixed values
  Indices rows;           // the table's row for each of its parameters
};

// The registers begin with the compartments, the time, the covariates and the
// parameters that the formulas name, in that order.
struct System {
  Values registers;  // with the constants in place
  Program setup;     // what is constant between breaks
  Program rates;
  std::vector<Flow> flows;
  Indices initial;  // a register for each compartment
  Indices infected;
  Indices home;  // where each compartment's people are before any infection

  int named = 0;  // the first parameters, which have registers
  std::vector<Parameter> parameters;
  Indices free;
  int population = kNone;
  int seed = kNone;
  Indices people;   // other parameters that count people at time 0
  Indices leaders;  // for each parameter, the first stratum's, or kNone
  Indices amounts;  // compartments that do not hold people

  // Cycles in time read `season` in place of t. `cycle` holds the longest.
  int season = kNone;
  int cycle = kNone;

  // The path starts at this parameter's value of t, with nothing before it.
  int origin = kNone;
  bool level_past = false;  // or else there was growth before time 0

  // Time is cut into stretches at the breaks. Each has its covariates, and the
  // parameter that stands for the first stretch's transmission.
  Values breaks;
  Table covariates;
  Indices transmission;
  double clock = 0;  // the formulas' t at time 0
  double day = 1;    // or the gap between reports, if that is shorter
  double longest_step = kInfinity;
  bool dates_found = false;  // were the changes in transmission estimated?
  std::optional<Compiled> compiled;

  int states() const { return count(initial); }
  int size() const { return count(free); }

  template <class T>
  T start(const std::vector<T>& theta) const {
    return origin == kNone ? T(0.0) : theta[origin] + -clock;
  }

  int stretch_at(double time) const {
    return static_cast<int>(
        std::upper_bound(breaks.begin(), breaks.end(), time) - breaks.begin());
  }

  // A parameter's place among the coordinates, or kNone.
  int coordinate_of(int parameter) const {
    const auto found = std::find(free.begin(), free.end(), parameter);
    return found == free.end() ? kNone : static_cast<int>(found - free.begin());
  }

  Values theta(const Values& x) const;
  Values coordinates(const Values& theta) const;
  Box box() const;

  // Widens the bounds so that they hold a parameter vector.
  void admit(const Values& theta);

  // The times at which transmission takes another parameter.
  Values changes() const;

  // A system that has no changes, with some. Their parameters come last.
  System with_changes(const Values& times) const;

  // With one change made later by some days.
  System with_change_moved(int change, double days) const;

  // x, with each phase moved by whole cycles to lie nearest that of `near`.
  Values in_phase(Values x, const Values& near) const;
};

inline bool is_discrete(const System& system) {
  return system.compiled && system.compiled->form.discrete;
}

// Runs a system's formulas, for any number type.
template <class T>
class Machine {
 public:
  Machine(const System& system, std::vector<T> theta)
      : system_(system), theta_(std::move(theta)) {
    registers_.reserve(system.registers.size());
    for (const double value : system.registers) registers_.emplace_back(value);
    enter(0);
  }

  const std::vector<T>& theta() const { return theta_; }
  T* state() { return registers_.data(); }
  const T& rate(int flow) const { return registers_[system_.flows[flow].rate]; }
  const T& initial(int c) const { return registers_[system_.initial[c]]; }

  double cycle() const {
    return system_.cycle == kNone ? 0 : real(registers_[system_.cycle]);
  }

  void enter(int stretch) {
    T* next = state() + system_.states() + 1;
    for (int k = 0; k < system_.covariates.columns(); ++k) {
      *next++ = T(system_.covariates[stretch][k]);
    }
    std::copy_n(theta_.begin(), system_.named, next);
    if (system_.transmission[0] != kNone) {
      next[system_.transmission[0]] = theta_[system_.transmission[stretch]];
    }
    run(system_.setup, state());
  }

  // Sets the rates from the state.
  void evaluate(double time) { evaluate(time, time); }

  void evaluate(double time, double season) {
    registers_[system_.states()] = T(time + system_.clock);
    if (system_.season != kNone) {
      registers_[system_.season] = T(season + system_.clock);
    }
    run(system_.rates, state());
  }

 private:
  const System& system_;
  std::vector<T> theta_;
  std::vector<T> registers_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_SYSTEM_H_
