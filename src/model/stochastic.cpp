#include "model/stochastic.h"

#include <algorithm>
#include <cmath>

#include "model/registry.h"

namespace sirpars {
namespace {

std::vector<Flow> flows_of(const Layout& layout) {
  return {layout.flows, layout.flows + layout.flow_count};
}

}  // namespace

StochasticPath::StochasticPath(int model, const Parameters<double>& parameters,
                               const std::vector<double>& changes,
                               double population, const RandomSource& random)
    : MarkovChain(flows_of(layout_of(model)), random),
      model_(model),
      parameters_(parameters),
      changes_(changes),
      population_(std::round(population)) {
  people_ = with_model(model, [&](auto one) {
    const auto shares = one.start(parameters);
    return Values(shares.item, shares.item + one.kStates);
  });
  double& susceptible = people_[kSusceptible] = population_;
  for (int c = kSusceptible + 1; c < count(people_); ++c) {
    people_[c] = std::min(std::round(people_[c] * population), susceptible);
    susceptible -= people_[c];
  }
}

Values StochasticPath::advance(double end) {
  Values totals(rates_.size());
  while (time_ < end) {
    while (period_ < count(changes_) && changes_[period_] <= time_) ++period_;
    step(period_ < count(changes_) ? std::min(changes_[period_], end) : end,
         totals.data());
  }
  return totals;
}

bool StochasticPath::set_rates(const Values& people, double /*time*/) {
  with_model(model_, [&](auto one) {
    Row<double, decltype(one)::kStates> shares;
    for (int c = 0; c < one.kStates; ++c) shares[c] = people[c] / population_;
    const auto flows = one.flows(shares, parameters_.rates(period_));
    for (int f = 0; f < one.kFlowCount; ++f) rates_[f] = flows[f] * population_;
  });
  return true;
}

double StochasticPath::fastest_rate() {
  const Layout& layout = layout_of(model_);
  double fastest = std::max(parameters_.beta[period_], parameters_.gamma);
  for (int k = 0; k < layout.extra_count; ++k) {
    if (layout.extras[k].is_rate) {
      fastest = std::max(fastest, parameters_.extra[k]);
    }
  }
  return fastest;
}

}  // namespace sirpars
