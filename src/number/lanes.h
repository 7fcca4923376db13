// Several doubles that move through the same arithmetic abreast. The including
// file sets SIRPARS_WIDTH, and SIRPARS_ISA, a namespace that keeps the code of
// each instruction set apart.
#ifndef SIRPARS_NUMBER_LANES_H_
#define SIRPARS_NUMBER_LANES_H_

#include <cstdint>

#include "number/dual.h"

namespace sirpars::SIRPARS_ISA {

constexpr int kWidth = SIRPARS_WIDTH;
using Doubles = double __attribute__((vector_size(sizeof(double) * kWidth)));
using Bits = std::uint64_t __attribute__((vector_size(sizeof(Doubles))));
using Mask = decltype(Doubles{} < 0.0);

struct alignas(sizeof(Doubles)) Lanes {
  Doubles v;

  Lanes() = default;
  SIRPARS_INLINE Lanes(double x) : v(x - Doubles{}) {}
  SIRPARS_INLINE Lanes(Doubles x) : v(x) {}
};

struct Flags {
  Mask v;
};

using In = const Lanes&;

SIRPARS_INLINE Lanes operator+(In a, In b) { return a.v + b.v; }
SIRPARS_INLINE Lanes operator-(In a, In b) { return a.v - b.v; }
SIRPARS_INLINE Lanes operator*(In a, In b) { return a.v * b.v; }
SIRPARS_INLINE Lanes operator/(In a, In b) { return a.v / b.v; }
SIRPARS_INLINE void operator+=(Lanes& a, In b) { a.v += b.v; }
SIRPARS_INLINE Flags operator<(In a, In b) { return {a.v < b.v}; }
SIRPARS_INLINE Flags operator>(In a, In b) { return {a.v > b.v}; }
SIRPARS_INLINE Lanes min(In a, In b) { return a.v < b.v ? a.v : b.v; }
SIRPARS_INLINE Lanes max(In a, In b) { return a.v > b.v ? a.v : b.v; }

SIRPARS_INLINE Lanes select(const Flags& condition, In a, In b) {
  return condition.v ? a.v : b.v;
}

SIRPARS_INLINE bool any(const Flags& condition) {
  std::int64_t merged = 0;
  SIRPARS_UNROLL
  for (int lane = 0; lane < kWidth; ++lane) merged |= condition.v[lane];
  return merged != 0;
}

SIRPARS_INLINE Bits to_bits(In x) { return reinterpret_cast<Bits>(x.v); }
SIRPARS_INLINE Lanes from_bits(Bits x) { return reinterpret_cast<Doubles>(x); }

// 1 / sqrt(x), by halving the exponent and then three of Newton's steps.
SIRPARS_INLINE Lanes inverse_root(In x) {
  Lanes y = from_bits(0x5FE6EB50C7B537A9U - (to_bits(x) >> 1));
  SIRPARS_UNROLL
  for (int step = 0; step < 3; ++step) y = y * (1.5 - x * 0.5 * y * y);
  return y;
}

// log 2 in two parts, so that whole multiples of the first are exact.
constexpr double kLog2High = 6.93147180369123816490e-01;
constexpr double kLog2Low = 1.90821492927058770002e-10;

// exp(x) = 2^n exp(r) with |r| <= log(2) / 2, and a series for exp(r).
inline Lanes exp(In unbounded) {
  constexpr double kRounder = 0x1.8p52;
  const Lanes x = min(max(unbounded, -708.0), 708.0);
  const Lanes shifted = x * 1.4426950408889634 + kRounder;
  const Lanes n = shifted - kRounder;
  const Lanes r = x - n * kLog2High - n * kLog2Low;
  Lanes series = 1.0;
  _Pragma("GCC unroll 13") for (int k = 13; k > 0; --k) {
    series = series * (r * (1.0 / k)) + 1.0;
  }
  return series * from_bits((to_bits(shifted) + 1023U) << 52);
}

// For positive, normal x = 2^n m with m within a factor sqrt(2) of 1,
// log(x) = n log(2) + 2 atanh((m - 1) / (m + 1)).
inline Lanes log(In x) {
  const Bits one = to_bits(1.0);
  const Bits biased = (to_bits(x) + one - to_bits(0.7071067811865476)) >> 52;
  const Lanes n = from_bits(biased | to_bits(0x1p52)) - (0x1p52 + 1023);
  const Lanes m = from_bits(to_bits(x) - (biased << 52) + one);
  const Lanes s = (m - 1.0) / (m + 1.0);
  const Lanes square = s * s;
  Lanes series = 2.0 / 19;
  _Pragma("GCC unroll 9") for (int k = 17; k > 0; k -= 2) {
    series = series * square + 2.0 / k;
  }
  return n * kLog2High + (series * s + n * kLog2Low);
}

// Near zero, the series keeps the digits that exp(x) - 1 would lose.
inline Lanes expm1(In x) {
  Lanes series = 1.0;
  SIRPARS_UNROLL
  for (int k = 7; k > 1; --k) series = series * (x * (1.0 / k)) + 1.0;
  const Flags far = x * x > 1e-3;
  return any(far) ? select(far, exp(x) - 1.0, series * x) : series * x;
}

inline Lanes sqrt(In x) { return exp(log(x) * 0.5); }

}  // namespace sirpars::SIRPARS_ISA

#endif  // SIRPARS_NUMBER_LANES_H_
