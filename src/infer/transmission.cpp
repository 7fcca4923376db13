#include "infer/transmission.h"

#include "flows/solver.h"

namespace sirpars::flows {
namespace {

// The reports' own times, with more between them where they are far apart.
Values fine_times(const System& system, double origin, const Values& cuts) {
  constexpr double kLeastSteps = 48;
  const double longest = (cuts.back() - origin) / kLeastSteps;
  Values out{origin};
  for (const double cut : cuts) {
    const double start = out.back();
    if (cut <= start + 1e-9) continue;
    const int parts = static_cast<int>(std::ceil((cut - start) / longest));
    for (int k = 1; k < parts; ++k) {
      double time = start + (cut - start) * k / parts;
      if (is_discrete(system)) time = std::floor(time);
      if (time > out.back()) out.push_back(time);
    }
    out.push_back(cut);
  }
  return out;
}

// A state such as a rate of contact has no chance of its own.
std::vector<bool> flows_of_people(const System& system) {
  std::vector<bool> out;
  const Indices& others = system.amounts;
  for (const Flow& flow : system.flows) {
    out.push_back(std::count(others.begin(), others.end(), flow.source) +
                      std::count(others.begin(), others.end(), flow.target) ==
                  0);
  }
  return out;
}

// Goes back along the path, carrying the effect on each sum of one more person
// in each compartment. The count along a flow in a step has the variance of its
// mean, and the steps are independent.
class Adjoint {
 public:
  Adjoint(const System& system, const Values& theta, Values times, int sums)
      : system_(system),
        times_(std::move(times)),
        machine_(system, {theta.begin(), theta.end()}),
        people_(flows_of_people(system)),
        states_(system.states()),
        flows_(count(system.flows)),
        sums_(sums),
        effects_(states_, sums),
        chance_{Table(sums, sums), Table(sums, sums)} {}

  bool trace(const Values& x) {
    std::vector<Reading> readings;
    Values from = times_;
    std::copy(times_.begin(), times_.end() - 1, from.begin() + 1);
    for (int k = 0; k < states_ + flows_; ++k) {
      const bool level = k < states_;
      readings.push_back({level, {level ? k : k - states_}, from, times_});
    }
    Solution path = solve(system_, Schedule(std::move(readings)), x, 1e-5);
    path_ = std::move(path.mean);
    return !path.fault;
  }

  // `cells` holds each reading's weights, with a row for each cut.
  Chance run(const Schedule& schedule, const std::vector<Table>& cells) {
    int cut = count(schedule.cuts) - 1;
    for (int step = count(times_) - 1; step > 0; --step) {
      if (cut > 0 && schedule.cuts[cut - 1] >= times_[step] - 1e-9) --cut;
      const bool at_cut = schedule.cuts[cut] <= times_[step] + 1e-9;
      Table events(flows_, sums_);
      for (int r = 0; r < count(cells); ++r) {
        const Reading& reading = schedule.readings[r];
        if (reading.level && !at_cut) continue;
        for (const int k : reading.members) {
          add_scaled(reading.level ? effects_[k] : events[k], 1, cells[r][cut],
                     sums_);
        }
      }
      step_back(step, events);
    }
    return std::move(chance_);
  }

 private:
  using Tangent = Dual<double, 4>;

  double along(int k, int step) const {
    return path_[k * times_.size() + step];
  }
  double amount(int flow, int step) const {
    return along(states_ + flow, step);
  }
  double level(int c, int step) const {
    return (along(c, step - 1) + along(c, step)) / 2;
  }

  // How each flow's amount in a step moves with each compartment's mean level.
  // Only elasticities come from the formulas, so the slopes agree with any
  // path: one of daily steps, or of a renewal equation.
  Table slopes(int step) {
    const double time = (times_[step - 1] + times_[step]) / 2;
    machine_.enter(system_.stretch_at(time));
    Table out(flows_, states_);
    for (int first = 0; first < states_; first += 4) {
      const int width = std::min(4, states_ - first);
      Tangent* state = machine_.state();
      for (int c = 0; c < states_; ++c) state[c] = Tangent(level(c, step));
      for (int k = 0; k < width; ++k) state[first + k].slope[k] = 1;
      machine_.evaluate(time);
      for (int f = 0; f < flows_; ++f) {
        const Tangent& rate = machine_.rate(f);
        if (!(rate.value > 1e-250)) continue;
        add_scaled(out[f] + first, amount(f, step) / rate.value, rate.slope,
                   width);
      }
    }
    return out;
  }

  // By the trapezium rule, with D the slopes and S the flows' moves, one more
  // event has the effect g = (I - D S / 2)'^-1 (its own weight + S' effects).
  void step_back(int step, Table& events) {
    const Table d = slopes(step);
    Table system(flows_, flows_);
    for (int f = 0; f < flows_; ++f) {
      system[f][f] = 1;
      for (const int sign : {-1, 1}) {
        const Flow& flow = system_.flows[f];
        const int c = sign < 0 ? flow.source : flow.target;
        if (c == kNone) continue;
        add_scaled(events[f], sign, effects_[c], sums_);
        for (int k = 0; k < flows_; ++k) system[f][k] -= sign * d[k][c] / 2;
      }
    }
    solve_in_place(system, events);
    // An epidemic of less than one person only times the wave to come.
    double infected = 0;
    for (const int c : system_.infected) infected += level(c, step);
    const auto add_chance = [&](bool first_half) {
      for (int f = 0; f < flows_ && infected > 0.5; ++f) {
        if (!people_[f] || !(amount(f, step) > 0)) continue;
        const Flow& flow = system_.flows[f];
        if (first_half) chance_.markov.add_square(amount(f, step), events[f]);
        if (first_half && flow.infects) {
          chance_.superspreading.add_square(amount(f, step),
                                            effects_[flow.target]);
        }
      }
    };
    for (const bool first_half : {true, false}) {
      for (int f = 0; f < flows_; ++f) {
        for (int c = 0; c < states_; ++c) {
          if (d[f][c] != 0)
            add_scaled(effects_[c], d[f][c] / 2, events[f], sums_);
        }
      }
      add_chance(first_half);
    }
  }

  const System& system_;
  Values times_;
  Machine<Tangent> machine_;
  std::vector<bool> people_;
  int states_;
  int flows_;
  int sums_;
  Values path_;  // each compartment, and then each flow, at each time
  Table effects_;
  Chance chance_;
};

}  // namespace

Chance transmission_covariance(const System& system, const Schedule& schedule,
                               const Values& x, const Table& weights) {
  const int sums = weights.columns();
  const Values theta = system.theta(x);
  std::vector<Table> cells(schedule.readings.size(),
                           Table(count(schedule.cuts), sums));
  for (int row = 0; row < weights.rows(); ++row) {
    const Schedule::Run& run = schedule.reports[row];
    const double factor = schedule.readings[run.reading].multiplier(theta);
    for (int k = 0; k < run.size; ++k) {
      add_scaled(cells[run.reading][run.first + k],
                 schedule.weights_of(run)[k] * factor, weights[row], sums);
    }
  }
  Adjoint adjoint(system, theta,
                  fine_times(system, system.start(theta), schedule.cuts), sums);
  if (!adjoint.trace(x)) return {};
  Chance out = adjoint.run(schedule, cells);
  for (int k = 0; k < sums; ++k) {
    if (!std::isfinite(out.markov[k][k] + out.superspreading[k][k])) return {};
  }
  return out;
}

}  // namespace sirpars::flows
