#include "smooth/columns.h"

#include <cstring>

#include "number/dual.h"
#include "number/processor.h"

namespace sirpars::smooth {
namespace {

using Pair = double __attribute__((vector_size(2 * sizeof(double))));
using Quad = double __attribute__((vector_size(4 * sizeof(double))));

// Some rows of a column, few enough to stay in registers.
template <class Vector, int Rows>
struct Block {
  static constexpr std::size_t kWidth = sizeof(Vector) / sizeof(double);
  static constexpr std::size_t kParts = Rows / kWidth;

  static SIRPARS_INLINE void load(Vector& part, const double* x) {
    std::memcpy(&part, x, sizeof(Vector));
  }

  static SIRPARS_INLINE void combine(const double* rows, std::size_t size,
                                     Terms terms, double* x) {
    Vector sum[kParts] = {};
    for (const Term& term : terms) {
      SIRPARS_UNROLL
      for (std::size_t k = 0; k < kParts; ++k) {
        Vector part;
        load(part, rows + term.slot * size + k * kWidth);
        sum[k] += term.weight * part;
      }
    }
    SIRPARS_UNROLL
    for (std::size_t k = 0; k < kParts; ++k) {
      std::memcpy(x + k * kWidth, &sum[k], sizeof(Vector));
    }
  }

  static SIRPARS_INLINE void spread(double* rows, std::size_t size, Terms terms,
                                    const double* x) {
    Vector held[kParts];
    SIRPARS_UNROLL
    for (std::size_t k = 0; k < kParts; ++k) load(held[k], x + k * kWidth);
    for (const Term term : terms) {
      SIRPARS_UNROLL
      for (std::size_t k = 0; k < kParts; ++k) {
        double* at = rows + term.slot * size + k * kWidth;
        Vector part;
        load(part, at);
        part += term.weight * held[k];
        std::memcpy(at, &part, sizeof(Vector));
      }
    }
  }

  static SIRPARS_INLINE void add_dots(const double* rows, std::size_t size,
                                      const double* x, double* out) {
    Vector held[kParts];
    SIRPARS_UNROLL
    for (std::size_t k = 0; k < kParts; ++k) load(held[k], x + k * kWidth);
    for (std::size_t i = 0; i < size; ++i) {
      Vector sum{};
      SIRPARS_UNROLL
      for (std::size_t k = 0; k < kParts; ++k) {
        Vector part;
        load(part, rows + i * size + k * kWidth);
        sum += part * held[k];
      }
      SIRPARS_UNROLL
      for (std::size_t lane = 1; lane < kWidth; ++lane) sum[0] += sum[lane];
      out[i] += sum[0];
    }
  }
};

// Calls visit(block, row) on blocks of 24 rows, and then on the rest.
template <class Vector, class Visit>
SIRPARS_INLINE void by_blocks(std::size_t size, const Visit& visit) {
  for (std::size_t row = 0; row < size; row += 24) {
    switch (size - row) {
      case 4:
        return visit(Block<Vector, 4>{}, row);
      case 8:
        return visit(Block<Vector, 8>{}, row);
      case 12:
        return visit(Block<Vector, 12>{}, row);
      case 16:
        return visit(Block<Vector, 16>{}, row);
      case 20:
        return visit(Block<Vector, 20>{}, row);
      default:
        visit(Block<Vector, 24>{}, row);
    }
  }
}

template <class Vector>
struct Loops {
  static SIRPARS_INLINE void combine(const double* matrix, std::size_t size,
                                     std::size_t stride, Terms terms,
                                     double* x) {
    by_blocks<Vector>(
        size, [=](auto block, std::size_t row) __attribute__((always_inline)) {
          block.combine(matrix + row, stride, terms, x + row);
        });
  }
  static SIRPARS_INLINE void spread(double* matrix, std::size_t size,
                                    Terms terms, const double* x) {
    by_blocks<Vector>(
        size, [=](auto block, std::size_t row) __attribute__((always_inline)) {
          block.spread(matrix + row, size, terms, x + row);
        });
  }
  static SIRPARS_INLINE void add_dots(const double* matrix, std::size_t size,
                                      const double* x, double* out) {
    by_blocks<Vector>(
        size, [=](auto block, std::size_t row) __attribute__((always_inline)) {
          block.add_dots(matrix + row, size, x + row, out);
        });
  }
};

#ifdef SIRPARS_WIDE_LANES
// A loop, inlined into a function that may use AVX2.
template <auto kLoop, class... Arguments>
__attribute__((target("avx2,fma"))) void wide(Arguments... arguments) {
  kLoop(arguments...);
}
#endif

}  // namespace

ColumnLoops column_loops() {
#ifdef SIRPARS_WIDE_LANES
  if (usable_lanes() >= 4) {
    return {wide<Loops<Quad>::combine>, wide<Loops<Quad>::spread>,
            wide<Loops<Quad>::add_dots>};
  }
#endif
  return {Loops<Pair>::combine, Loops<Pair>::spread, Loops<Pair>::add_dots};
}

}  // namespace sirpars::smooth
