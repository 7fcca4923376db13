// What a model is made of. A model is a struct, such as Sir, that describes a
// population of size 1: S is its first compartment and R its last.
#ifndef SIRPARS_MODEL_MODEL_H_
#define SIRPARS_MODEL_MODEL_H_

#include <array>

#include "number/dual.h"

namespace sirpars {

constexpr int kMaxExtras = 2;
constexpr int kMaxPeriods = 10;  // leaves a Vector one place to spare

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
};

using Extras = std::array<double, kMaxExtras>;

// The rates in force at one time.
template <class T>
struct Rates {
  T beta;
  T gamma;
  T extra[kMaxExtras];
};

// All that shapes a path: transmission has one value for each period.
template <class T>
struct Parameters {
  T beta[kMaxPeriods];
  T gamma;
  T i0;
  T extra[kMaxExtras];

  SIRPARS_INLINE Rates<T> rates(int period) const {
    return {beta[period], gamma, {extra[0], extra[1]}};
  }
};

// A fixed number of compartments or flows.
template <class T, int Size>
struct Row {
  T item[Size];

  SIRPARS_INLINE T& operator[](int k) { return item[k]; }
  SIRPARS_INLINE const T& operator[](int k) const { return item[k]; }
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_MODEL_H_
