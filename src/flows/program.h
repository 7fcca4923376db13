// A model's formulas, as a list of instructions on numbered registers.
#ifndef SIRPARS_FLOWS_PROGRAM_H_
#define SIRPARS_FLOWS_PROGRAM_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "number/dual.h"

namespace sirpars::flows {

// In the order of `operations` in R/model-program.R.
enum class Operation {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kPower,
  kMin,
  kMax,
  kLess,
  kModulo,
  kExp,
  kLog,
  kSin,
  kCos,
  kLogistic,
  kSelect,
  kAddScaled  // a + b * c, where c is a constant
};

// registers[out] = operation(registers[a], registers[b], registers[c]).
struct Instruction {
  Operation operation;
  int out;
  int a;
  int b;
  int c;
};

using Program = std::vector<Instruction>;

// f(x), given its value and its derivative.
inline double lift(double /*x*/, double value, double /*derivative*/) {
  return value;
}
template <int K>
Dual<double, K> lift(const Dual<double, K>& x, double value,
                     double derivative) {
  return chain(x, value, derivative);
}

// A base that rounding has left below 0 counts as 0. R writes whole powers as
// products.
template <class T>
T power(const T& base, const T& exponent) {
  if (real(base) > 0) return exp(log(base) * exponent);
  if (real(exponent) == 1) return base;
  return T(std::pow(real(base) > -1e-9 ? 0 : real(base), real(exponent)));
}

// All but arithmetic, kept out of line so that the inner loop stays small.
template <class T>
__attribute__((noinline)) T call(Operation operation, const T& a, const T& b,
                                 const T& c) {
  const double x = real(a);
  switch (operation) {
    case Operation::kPower:
      return power(a, b);
    case Operation::kMin:
      return real(b) < x ? b : a;
    case Operation::kMax:
      return real(b) > x ? b : a;
    case Operation::kLess:
      return T(x < real(b) ? 1.0 : 0.0);
    case Operation::kModulo:
      return a - b * std::floor(x / real(b));
    case Operation::kExp:
      return exp(a);
    case Operation::kLog:
      return log(a);
    case Operation::kSin:
      return lift(a, std::sin(x), std::cos(x));
    case Operation::kCos:
      return lift(a, std::cos(x), -std::sin(x));
    case Operation::kLogistic: {
      const double p = 1 / (1 + std::exp(-x));
      return lift(a, p, p * (1 - p));
    }
    default:
      return x != 0 ? b : c;
  }
}

template <class T>
void run(const Program& program, T* r) {
  for (const Instruction& i : program) {
    if (i.operation == Operation::kMultiply) {
      r[i.out] = r[i.a] * r[i.b];
    } else if (i.operation == Operation::kAddScaled) {
      r[i.out] = r[i.a] + r[i.b] * real(r[i.c]);
    } else if (i.operation == Operation::kAdd) {
      r[i.out] = r[i.a] + r[i.b];
    } else if (i.operation == Operation::kSubtract) {
      r[i.out] = r[i.a] - r[i.b];
    } else if (i.operation == Operation::kDivide) {
      r[i.out] = r[i.a] / r[i.b];
    } else {
      r[i.out] = call(i.operation, r[i.a], r[i.b], r[i.c]);
    }
  }
}

// A formula of the parameters, of which the first `inputs` are its first
// registers. Without registers it is 1.
struct Formula {
  std::vector<double> registers;
  Program program;
  int inputs = 0;
  int out = 0;

  template <class T>
  T operator()(const std::vector<T>& theta) const {
    if (registers.empty()) return T(1.0);
    std::vector<T> r(registers.begin(), registers.end());
    std::copy_n(theta.begin(), std::min<std::size_t>(inputs, theta.size()),
                r.begin());
    run(program, r.data());
    return r[out];
  }
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_PROGRAM_H_
