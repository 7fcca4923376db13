// From a path to what each report is expected to show, per head.
#ifndef SIRPARS_OBSERVE_TRACE_H_
#define SIRPARS_OBSERVE_TRACE_H_

#include <cstddef>

#include "model/path.h"
#include "observe/problem.h"

namespace sirpars {

// Expected values never fall below this, so that their logs are finite.
constexpr double kLeastMean = 1e-290;

// The parameters that shape a path, from a vector in coef() order.
template <class T>
SIRPARS_INLINE Parameters<T> unpack(const Problem& problem, const T* theta) {
  Parameters<T> parameters;
  for (int period = 0; period < problem.periods(); ++period) {
    parameters.beta[period] = theta[problem.beta_index(period)];
  }
  parameters.gamma = theta[kGamma];
  parameters.i0 = theta[kSeed];
  for (int k = 0; k < kMaxExtras; ++k) {
    parameters.extra[k] = k < problem.extras ? theta[kFirstExtra + k] : T(0.0);
  }
  return parameters;
}

// The observed part of a state, or of the flows that led to it.
template <class Model, class T>
SIRPARS_INLINE T read(Observed observed, const Row<T, Model::kStates>& state,
                      const Row<T, Model::kFlowCount>& flows) {
  if (observed == Observed::kIncidence) return flows[Model::kOnset];
  if (observed == Observed::kRemovals) return flows[Model::kRemoval];
  if (observed == Observed::kPrevalence) return state[Model::kInfectious];
  T total = state[1];
  SIRPARS_UNROLL
  for (int c = 2; c < Model::kStates; ++c) total = total + state[c];
  return total;
}

// Writes one value for each report to `out`. The result is negative if the path
// is impossible.
template <class Model, bool Discrete, class T>
Real<T> trace_as(const Problem& problem, const Parameters<T>& parameters,
                 double step, T* out) {
  Path<Model, Discrete, T> path(parameters, problem.changes, step);
  const Observed observed = problem.observed;
  const std::size_t length = problem.length();
  const double* from = problem.from.data();
  const double* to = problem.to.data();
  double time = 0;
  for (std::size_t i = 0; i < length;) {
    const bool gap = time < from[i];
    time = gap ? from[i] : to[i];
    const auto flows = path.advance(time);
    if (!gap) out[i++] = read<Model>(observed, path.state(), flows);
  }
  return path.least_susceptible();
}

template <class Model, class T>
Real<T> trace(const Problem& problem, const Parameters<T>& parameters,
              double step, T* out) {
  return problem.discrete
             ? trace_as<Model, true>(problem, parameters, step, out)
             : trace_as<Model, false>(problem, parameters, step, out);
}

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_TRACE_H_
