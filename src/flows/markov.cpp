#include "flows/markov.h"

#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

class Markov final : public MarkovChain {
 public:
  Markov(const System& system, const Values& theta, const RandomSource& random,
         Fault& fault)
      : MarkovChain({system.flows.begin(), system.flows.end()}, random),
        system_(system),
        fault_(fault),
        machine_(system, theta) {
    for (int c = 0; c < system.states(); ++c) {
      const double start = machine_.initial(c);
      people_.push_back(is_amount(c) ? start : std::round(start));
      if (!(people_[c] >= 0 && people_[c] < kInfinity))
        fault = {Fault::Kind::kStart, c, 0};
    }
  }

  void advance(double end, double* row) {
    constexpr double kStepsADay = 2e5;
    while (time_ < end && !fault_) {
      if (system_.stretch_at(time_) != stretch_)
        machine_.enter(stretch_ = system_.stretch_at(time_));
      // Rates that depend on time are renewed at least ten times a day.
      const bool drifts =
          system_.longest_step < kInfinity || !system_.amounts.empty();
      double stop = drifts ? std::min(end, time_ + 0.1) : end;
      if (stretch_ < count(system_.breaks))
        stop = std::min(stop, system_.breaks[stretch_]);
      const double before = time_;
      step(stop, row + system_.states());
      move_amounts(time_ - before, row + system_.states());
      if (++steps_ % 4096 == 0) check_interrupt();
      if (static_cast<double>(steps_) > kStepsADay * (time_ + 1)) {
        fault_ = {Fault::Kind::kStiff, quickest_, time_};
      }
    }
    std::copy(people_.begin(), people_.end(), row);
  }

 private:
  bool is_amount(int c) const {
    return std::count(system_.amounts.begin(), system_.amounts.end(), c) > 0;
  }

  bool moves_amount(const Flow& flow) const {
    return is_amount(flow.source) || is_amount(flow.target);
  }

  // What is not people moves smoothly, by Euler's rule.
  void move_amounts(double days, double* totals) {
    for (int f = 0; f < count(rates_) && !system_.amounts.empty(); ++f) {
      const Flow& flow = system_.flows[f];
      if (!moves_amount(flow)) continue;
      double amount = machine_.rate(f) * days;
      if (flow.source != kNone) {
        amount = std::min(amount, people_[flow.source]);
        people_[flow.source] -= amount;
      }
      if (flow.target != kNone) people_[flow.target] += amount;
      totals[f] += amount;
    }
  }

  bool set_rates(const Values& people, double time) override {
    std::copy(people.begin(), people.end(), machine_.state());
    machine_.evaluate(time + 1e-9);
    for (int f = 0; f < count(rates_); ++f) {
      const double rate = machine_.rate(f);
      if (!std::isfinite(rate)) fault_ = {Fault::Kind::kNotFinite, f, time};
      if (rate < 0) fault_ = {Fault::Kind::kNegative, f, time};
      const int source = system_.flows[f].source;
      const bool empty = source != kNone && people[source] <= 0;
      rates_[f] = empty || moves_amount(system_.flows[f]) ? 0 : rate;
    }
    return !fault_;
  }

  // That at which a compartment empties, or fills with new infections.
  double fastest_rate() override {
    double fastest = kLeap;
    for (int f = 0; f < count(rates_); ++f) {
      const Flow& flow = system_.flows[f];
      for (const int c : {flow.source, flow.infects ? flow.target : kNone}) {
        if (c == kNone || !(rates_[f] > fastest * (people_[c] + 1))) continue;
        fastest = rates_[f] / (people_[c] + 1);
        quickest_ = c;
      }
    }
    return fastest;
  }

  const System& system_;
  Fault& fault_;
  Machine<double> machine_;
  int stretch_ = 0;
  int quickest_ = 0;
  long long steps_ = 0;
};

}  // namespace

Table simulate_markov(const System& system, const Values& theta,
                      const Values& times, const RandomSource& random,
                      Fault& fault) {
  Markov path(system, theta, random, fault);
  Table out(count(times), system.states() + count(system.flows));
  for (int i = 0; i < count(times); ++i) path.advance(times[i], out[i]);
  return out;
}

}  // namespace sirpars::flows
