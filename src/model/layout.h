// What is known of a model without solving it: its compartments, its flows and
// its parameters.
#ifndef SIRPARS_MODEL_LAYOUT_H_
#define SIRPARS_MODEL_LAYOUT_H_

#include <array>

namespace sirpars {

constexpr int kMaxCompartments = 4;
constexpr int kMaxFlows = 3;
constexpr int kMaxExtras = 2;
constexpr int kMaxPeriods = 10;

// Every model begins with S, and with the flow out of it.
constexpr int kSusceptible = 0;
constexpr int kInfection = 0;

// In place of an index: no compartment, or no parameter.
constexpr int kNone = -1;

// A transfer between two compartments.
struct Flow {
  int source;
  int target;
};

// A parameter beyond SIR's. It is searched as log(value + shift), so a positive
// shift lets it reach zero.
struct Extra {
  const char* name;
  double lower;
  double upper;
  double shift;
  bool is_rate;  // so its numbers are per unit of time
};

using Extras = std::array<double, kMaxExtras>;

// The members are explained in model/sir.h.
struct Layout {
  const char* name;
  int states;
  const char* const* labels;
  int flow_count;
  const Flow* flows;
  int extra_count;
  const Extra* extras;
  int infectious;
  int onset;
  int removal;
  double max_gamma;
  double (*beta_for)(double growth, double gamma, const Extras& extras);
  int guesses;
  Extras (*guess)(int index, double growth, double gamma, double time_unit);
};

int model_count();
const Layout& layout_of(int model);

}  // namespace sirpars

#endif  // SIRPARS_MODEL_LAYOUT_H_
