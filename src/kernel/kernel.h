// The inner loops, which run many candidates abreast in vector lanes. They are
// compiled once for each instruction set, and the widest that the processor has
// is chosen at run time.
#ifndef SIRPARS_KERNEL_KERNEL_H_
#define SIRPARS_KERNEL_KERNEL_H_

// Every standard header that the lanes use is read here, before any wider
// instruction set is switched on, so that shared inline code stays portable.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <tuple>
#include <type_traits>
#include <vector>

#include "number/processor.h"
#include "number/scalar.h"
#include "number/small.h"
#include "observe/parameters.h"

namespace sirpars {

// A guess, in search coordinates. Guesses in a group are alike.
struct Candidate {
  Vector x;
  double loss;
  int group;
};

// The loss at x, with derivatives in search coordinates.
struct Point {
  Vector x;
  double loss;  // infinite where the path is impossible
  Vector gradient;
  Matrix curvature;  // Gauss-Newton, lower triangle
  double log_population;
  Vector log_population_gradient;
};

class Kernel {
 public:
  virtual ~Kernel() = default;

  // Sets each candidate's loss, and the fitted total that suits it.
  virtual void screen(std::vector<Candidate>& candidates) = 0;

  // Fills in each point from its x. `step` is the solver's.
  virtual void evaluate(Point* const* points, std::size_t count,
                        double step) = 0;
};

// The kernel refers to `problem`, which must outlive it.
std::unique_ptr<Kernel> make_kernel(const Problem& problem);

Kernel* new_kernel_avx2(const Problem& problem);
Kernel* new_kernel_avx512(const Problem& problem);

}  // namespace sirpars

#endif  // SIRPARS_KERNEL_KERNEL_H_
