// What is read from a path, and when: sources, delays and shares.
#ifndef SIRPARS_FLOWS_SCHEDULE_H_
#define SIRPARS_FLOWS_SCHEDULE_H_

#include <vector>

#include "flows/system.h"

namespace sirpars::flows {

// A sum of compartments at the times `to`, or of flows over `from` to `to`.
struct Reading {
  bool level = false;
  Indices members;
  Values from;
  Values to;
  Values delay{1};      // the probabilities of lags of 0, 1, ... steps
  int share = kNone;    // the parameter that multiplies it
  double lag_days = 1;  // in each of those steps
  Formula factor{};     // which multiplies it too

  template <class T>
  T multiplier(const std::vector<T>& theta) const {
    return share == kNone ? factor(theta) : factor(theta) * theta[share];
  }
};

// Time is cut wherever a report, at any lag, begins or ends. A cell is a level
// at a cut, or a flow since the cut before; a report is a weighted run of them.
struct Schedule {
  struct Run {
    int reading;
    int first;
    int size;
    std::size_t offset;  // of its weights
  };

  explicit Schedule(std::vector<Reading> all);

  const double* weights_of(const Run& run) const {
    return weights.data() + run.offset;
  }

  std::vector<Reading> readings;
  Values cuts;
  std::vector<Run> reports;  // of each reading in turn
  Values weights;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_SCHEDULE_H_
