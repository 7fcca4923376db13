// From a path to what each report is expected to show, per head.
#ifndef SIRPARS_OBSERVE_TRACE_H_
#define SIRPARS_OBSERVE_TRACE_H_

#include <cstddef>

#include "observe/lagged.h"

namespace sirpars {

// Expected values never fall below this, so that their logs are finite.
constexpr double kLeastMean = 1e-290;

// The parameters that shape a path, from a vector in coef() order.
template <class T>
Parameters<T> unpack(const Problem& problem, const T* theta) {
  Parameters<T> parameters;
  for (int period = 0; period < problem.periods(); ++period) {
    parameters.beta[period] = theta[problem.beta_index(period)];
  }
  parameters.gamma = theta[kGamma];
  parameters.i0 = theta[kSeed];
  for (int k = 0; k < kMaxExtras; ++k) {
    parameters.extra[k] = k < problem.extras ? theta[kFirstExtra + k] : T(0.0);
  }
  parameters.per_person =
      problem.has_imports() ? T(1.0) / theta[kPopulation] : T(0.0);
  return parameters;
}

// Everyone who is not susceptible, summed so that a small share keeps its
// digits.
template <class T>
SIRPARS_INLINE T ever_infected(const Course<T>& course) {
  T total(0.0);
  SIRPARS_UNROLL
  for (int c = kSusceptible + 1; c < kMaxCompartments; ++c) {
    total = total + course.state[c];
  }
  return total;
}

// The observed part of a state, or of the flows that led to it.
template <class T>
SIRPARS_INLINE T read(Observed observed, const Layout& layout,
                      const Course<T>& course) {
  if (observed == Observed::kIncidence) return course.moved[layout.onset];
  if (observed == Observed::kRemovals) return course.moved[layout.removal];
  if (observed == Observed::kPrevalence) return course.state[layout.infectious];
  return ever_infected(course);
}

template <class T>
Real<T> trace_lagged(const Problem& problem, const Parameters<T>& parameters,
                     double step, T* out) {
  LaggedEpidemic<T> epidemic(problem, parameters, step);
  for (std::size_t i = 0; i < problem.length(); ++i) {
    out[i] = T(0.0);
    epidemic.cover(problem.from[i], problem.to[i], [&](double share) {
      out[i] = out[i] + epidemic.reported() * share;
    });
  }
  return epidemic.least_susceptible();
}

// A day of Harris's model is so little work that it pays to keep its state in
// registers from one report to the next.
template <class T>
Real<T> trace_harris(const Problem& problem, Course<T> course, T* out) {
  const Observed observed = problem.observed;
  const std::size_t length = problem.length();
  double time = 0;
  for (std::size_t i = 0; i < length;) {
    const bool gap = time < problem.from[i];
    const double end = gap ? problem.from[i] : problem.to[i];
    course.moved[Sir::kOnset] = course.moved[Sir::kRemoval] = T(0.0);
    while (time < end) {
      ModelSolver<Sir, T>::step_day(course);
      time += 1;
    }
    if (!gap) out[i++] = read(observed, kLayout<Sir>, course);
  }
  return course.least_susceptible;
}

// Reports are often closer together than a rough solver's steps need be, so
// new cases are found for several at once.
template <class T>
Real<T> trace_in_runs(const Problem& problem, Compartments<T>& path, T* out) {
  constexpr int kLongestRun = 4;
  const std::size_t length = problem.length();
  for (std::size_t i = 0; i < length;) {
    path.advance(problem.from[i]);
    Periods<T> run{&problem.to[i], out + i, 0, 0};
    do {
      out[i++] = T(0.0);
    } while (++run.count < kLongestRun && i < length &&
             problem.from[i] == problem.to[i - 1]);
    path.advance(problem.to[i - 1], &run);
  }
  return path.course().least_susceptible;
}

// Writes one value for each report to `out`. The result is negative if the path
// is impossible.
template <class T>
Real<T> trace(const Problem& problem, const Parameters<T>& parameters,
              double step, T* out) {
  if (problem.lags.any()) return trace_lagged(problem, parameters, step, out);
  Compartments<T> path(problem.model, problem.discrete, parameters,
                       problem.changes, step);
  const Layout& layout = problem.layout();
  if (problem.discrete && problem.changes.empty() &&
      problem.model == kSirModel) {
    return trace_harris(problem, path.course(), out);
  }
  if (!problem.discrete && problem.observed == Observed::kIncidence &&
      step > kFineStep) {
    return trace_in_runs(problem, path, out);
  }
  const std::size_t length = problem.length();
  double time = 0;
  for (std::size_t i = 0; i < length;) {
    const bool gap = time < problem.from[i];
    time = gap ? problem.from[i] : problem.to[i];
    path.advance(time);
    if (!gap) out[i++] = read(problem.observed, layout, path.course());
  }
  return path.course().least_susceptible;
}

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_TRACE_H_
