// Any of the models, followed to any time, with its compartments and flows.
//
// A renewal model is shown as SIR. Its I is the sum of past infections weighted
// by their infectiousness, times the mean generation time, so that the force of
// infection is still beta I.
#ifndef SIRPARS_OBSERVE_EPIDEMIC_H_
#define SIRPARS_OBSERVE_EPIDEMIC_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "observe/trace.h"

namespace sirpars {

template <class T>
class Epidemic {
 public:
  Epidemic(const Problem& problem, const T* theta, double step)
      : problem_(problem),
        layout_(problem.layout()),
        parameters_(unpack(problem, theta)),
        path_(problem.model, problem.discrete, parameters_, problem.changes,
              step),
        lagged_(problem, parameters_, step),
        now_(path_.course()),
        step_end_(now_) {
    // The end of a step lies between its own middle and the next one's.
    const std::vector<double>& g = problem.lags.generation;
    for (std::size_t k = 0; k < g.size(); ++k) {
      infectiousness_.push_back(g[k] * (k == 0 ? 1 : 0.5) +
                                (k + 1 < g.size() ? g[k + 1] / 2 : 0));
    }
  }

  Epidemic(const Epidemic&) = delete;
  Epidemic& operator=(const Epidemic&) = delete;

  // The state, and what moved during the last advance().
  const Course<T>& course() const { return now_; }
  double time() const { return time_; }

  // Below zero, the path is impossible.
  Real<T> least_susceptible() const {
    return problem_.lags.any() ? lagged_.least_susceptible()
                               : now_.least_susceptible;
  }

  void advance(double end) {
    if (problem_.lags.any()) {
      advance_by_steps(end);
    } else {
      path_.advance(end);
      now_ = path_.course();
    }
    time_ = std::max(time_, end);
  }

 private:
  // Within a step, everything moves at an even pace.
  void advance_by_steps(double end) {
    for (T& amount : now_.moved.item) amount = T(0.0);
    lagged_.cover(time_, end, [&](double share) {
      if (lagged_.steps() > steps_) finish_step();
      left_ = std::max(left_, share);
      for (int c = 0; c < kMaxCompartments; ++c) {
        now_.state[c] = now_.state[c] * (1 - share / left_) +
                        step_end_.state[c] * (share / left_);
      }
      for (int f = 0; f < kMaxFlows; ++f) {
        now_.moved[f] = now_.moved[f] + step_end_.moved[f] * share;
      }
      left_ -= share;
    });
    const std::vector<double>& changes = problem_.changes;
    now_.rates.beta =
        parameters_.beta[std::upper_bound(changes.begin(), changes.end(), end) -
                         changes.begin()];
  }

  void finish_step() {
    steps_ = lagged_.steps();
    left_ = 1;
    if (!problem_.is_renewal()) {
      step_end_ = lagged_.course();
      return;
    }
    const T infectious = lagged_.infectors().weigh(infectiousness_) /
                         parameters_.gamma * problem_.lags.steps_per_day;
    const T removals = step_end_.state[layout_.infectious] - infectious +
                       lagged_.infectors().latest();
    T& removed = step_end_.state[layout_.flows[layout_.removal].target];
    removed = removed + removals;
    step_end_.state[kSusceptible] = lagged_.susceptible();
    step_end_.state[layout_.infectious] = infectious;
    step_end_.moved[kInfection] = lagged_.latest();
    step_end_.moved[layout_.removal] = removals;
  }

  const Problem& problem_;
  const Layout& layout_;
  Parameters<T> parameters_;
  Compartments<T> path_;
  LaggedEpidemic<T> lagged_;
  std::vector<double> infectiousness_;
  Course<T> now_;
  Course<T> step_end_;
  double time_ = 0;
  std::size_t steps_ = 0;
  double left_ = 0;  // the share of the latest step that is still to come
};

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_EPIDEMIC_H_
