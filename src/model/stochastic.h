// A built-in model as a Markov epidemic.
#ifndef SIRPARS_MODEL_STOCHASTIC_H_
#define SIRPARS_MODEL_STOCHASTIC_H_

#include <vector>

#include "model/markov.h"
#include "model/model.h"

namespace sirpars {

class StochasticPath final : public MarkovChain {
 public:
  // Refers to `parameters` and `changes`, which must outlive it.
  StochasticPath(int model, const Parameters<double>& parameters,
                 const std::vector<double>& changes, double population,
                 const RandomSource& random);

  const Values& state() const { return people_; }

  // Moves on to time `end`, and returns the count along each flow.
  Values advance(double end);

 private:
  bool set_rates(const Values& people, double time) override;
  double fastest_rate() override;

  int model_;
  const Parameters<double>& parameters_;
  const std::vector<double>& changes_;
  double population_;
  int period_ = 0;
};

}  // namespace sirpars

#endif  // SIRPARS_MODEL_STOCHASTIC_H_
