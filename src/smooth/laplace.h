// The posterior mode under one prior for transmission, and its evidence.
#ifndef SIRPARS_SMOOTH_LAPLACE_H_
#define SIRPARS_SMOOTH_LAPLACE_H_

#include <cstddef>

#include "smooth/linearised.h"

namespace sirpars::smooth {

// Moves the path and the noise to their mode, and sets the evidence. `model` is
// left as the last step ran it.
void find_mode(Linearised& model, Mode& mode);

// The effective number of parameters that the noise of one kind accounts for.
double effective_parameters(const Linearised& model, const Mode& mode,
                            std::size_t series, Variance kind);

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_LAPLACE_H_
