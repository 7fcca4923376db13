// The Kalman filter's inner loops, over the columns of a square matrix whose
// size is a multiple of four. They are compiled for two instruction sets.
#ifndef SIRPARS_SMOOTH_COLUMNS_H_
#define SIRPARS_SMOOTH_COLUMNS_H_

#include <cstddef>
#include <new>
#include <vector>

namespace sirpars::smooth {

// Vector instructions are slower on numbers that straddle two cache lines.
template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{32};

  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t n) {
    return static_cast<T*>(::operator new(n * sizeof(T), kAlignment));
  }
  void deallocate(T* p, std::size_t /*n*/) { ::operator delete(p, kAlignment); }
  bool operator==(const AlignedAllocator& /*other*/) const { return true; }
  bool operator!=(const AlignedAllocator& /*other*/) const { return false; }
};

using Aligned = std::vector<double, AlignedAllocator<double>>;

struct Term {
  std::size_t slot;
  double weight;
};

struct Terms {
  const Term* first;
  const Term* last;

  const Term* begin() const { return first; }
  const Term* end() const { return last; }
};

struct ColumnLoops {
  // x = the sum of weight * column[slot], for columns `stride` apart
  void (*combine)(const double* matrix, std::size_t size, std::size_t stride,
                  Terms terms, double* x);
  // column[slot] += weight * x, for each term
  void (*spread)(double* matrix, std::size_t size, Terms terms,
                 const double* x);
  // out[i] += column[i] . x, for each i
  void (*add_dots)(const double* matrix, std::size_t size, const double* x,
                   double* out);
};

// The widest that this processor has.
ColumnLoops column_loops();

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_COLUMNS_H_
