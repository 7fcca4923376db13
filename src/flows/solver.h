// Solves a system, and gives its readings with their exact derivatives.
#ifndef SIRPARS_FLOWS_SOLVER_H_
#define SIRPARS_FLOWS_SOLVER_H_

#include "flows/schedule.h"

namespace sirpars::flows {

// The solver's relative error in a step: for finding optima, for settling on
// one, and for what the user sees.
constexpr double kCoarse = 2e-4;
constexpr double kFine = 2e-7;
constexpr double kExact = 1e-9;

// Why a path cannot be followed.
struct Fault {
  // In the order of `fault_kinds` in R/flows-problem.R.
  enum class Kind {
    kNothing,
    kNotFinite,
    kNegative,
    kOverdrawn,
    kStart,
    kStiff
  };
  Kind kind = Kind::kNothing;
  int index = 0;  // a flow for the first two, and otherwise a compartment
  double time = 0;

  explicit operator bool() const { return kind != Kind::kNothing; }
};

struct Solution {
  Values mean;
  Table slope;  // a row for each report, in the system's coordinates
  Fault fault;
};

Solution solve(const System& system, const Schedule& schedule, const Values& x,
               double tolerance, bool with_slopes = false);

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_SOLVER_H_
