// The Markov epidemic: whole people, moving at random at a model's rates.
#ifndef SIRPARS_MODEL_MARKOV_H_
#define SIRPARS_MODEL_MARKOV_H_

#include <utility>
#include <vector>

#include "model/layout.h"
#include "number/table.h"

namespace sirpars {

// The host's random numbers.
struct RandomSource {
  double (*uniform)();
  double (*exponential)();
  double (*poisson)(double mean);
};

// Events are simulated one by one (Gillespie 1977), or in short leaps where
// they are so many that the difference cannot be seen (Gillespie 2001).
class MarkovChain {
 public:
  virtual ~MarkovChain() = default;

 protected:
  // The length of a leap, as a share of the fastest rate's time.
  static constexpr double kLeap = 0.02;

  MarkovChain(std::vector<Flow> flows, const RandomSource& random)
      : rates_(flows.size()), flows_(std::move(flows)), random_(random) {}

  // Sets `rates_`, in people a day. False if one is impossible.
  virtual bool set_rates(const Values& people, double time) = 0;
  virtual double fastest_rate() = 0;

  // One event or leap, no further than `stop`. Adds what moves to `totals`.
  void step(double stop, double* totals);

  Values people_;
  Values rates_;
  double time_ = 0;

 private:
  void move(Values& people, int flow, double amount) const;
  void take_leap(double length, double stop, double* totals);

  std::vector<Flow> flows_;
  RandomSource random_;
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_MARKOV_H_
