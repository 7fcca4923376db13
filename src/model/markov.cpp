#include "model/markov.h"

#include <algorithm>
#include <numeric>

namespace sirpars {

void MarkovChain::move(Values& people, int flow, double amount) const {
  const auto [source, target] = flows_[flow];
  if (source != kNone) people[source] -= amount;
  if (target != kNone) people[target] += amount;
}

void MarkovChain::step(double stop, double* totals) {
  constexpr double kEventsWorthALeap = 100;
  if (!set_rates(people_, time_)) return;
  const double sum = std::accumulate(rates_.begin(), rates_.end(), 0.0);
  const double leap = kLeap / fastest_rate();
  if (sum * leap > kEventsWorthALeap) {
    return take_leap(std::min(leap, stop - time_), stop, totals);
  }
  time_ = sum > 0 ? std::min(time_ + random_.exponential() / sum, stop) : stop;
  if (time_ == stop) return;
  double draw = random_.uniform() * sum;
  int flow = 0;
  while (flow + 1 < count(rates_) && draw >= rates_[flow]) {
    draw -= rates_[flow++];
  }
  move(people_, flow, 1);
  totals[flow] += 1;
}

// Poisson counts at the rates of the leap's midpoint.
void MarkovChain::take_leap(double length, double stop, double* totals) {
  Values middle = people_;
  for (int f = 0; f < count(rates_); ++f) {
    move(middle, f, rates_[f] * length / 2);
  }
  if (!set_rates(middle, time_ + length / 2)) return;
  for (int f = 0; f < count(rates_); ++f) {
    double events = random_.poisson(rates_[f] * length);
    const int source = flows_[f].source;
    if (source != kNone) events = std::min(events, people_[source]);
    move(people_, f, events);
    totals[f] += events;
  }
  time_ = length < stop - time_ ? time_ + length : stop;
}

}  // namespace sirpars
