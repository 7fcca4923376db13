#include "flows/starts.h"

#include <numeric>

#include "flows/threshold.h"

namespace sirpars::flows {
namespace {

constexpr int kSpeeds = 3;

double sum(const Values& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// The first series that shows a wave: not a survey or two, nor the susceptible.
int main_series(const Problem& problem) {
  for (int s = 0; s < count(problem.readings); ++s) {
    const Reading& reading = problem.readings[s];
    const auto is_susceptible = [&](const Flow& flow) {
      return flow.infects && flow.source == reading.members[0];
    };
    const std::vector<Flow>& flows = problem.system.flows;
    if (count(reading.to) > 3 &&
        !(reading.level &&
          std::any_of(flows.begin(), flows.end(), is_susceptible))) {
      return s;
    }
  }
  return 0;
}

Outline outline_of(const Likelihood& likelihood, int series) {
  Reports reports = likelihood.reports()[series];
  if (!reports.is_flow() && !likelihood.problem().readings[series].level) {
    reports.observed = Observed::kTotal;
  }
  return Outline(reports);
}

}  // namespace

Starts::Starts(const Likelihood& likelihood, const Box& box)
    : likelihood_(likelihood),
      system_(likelihood.problem().system),
      box_(box),
      main_(main_series(likelihood.problem())),
      outline_(outline_of(likelihood, main_)),
      humps_(outline_.humps(3)),
      homogeneous_(is_homogeneous()) {
  humps_.push_back(outline_.bulk());
  if (!system_.infected.empty()) find_growth_parameter();
}

// Transmission, or else the rate that moves growth most, or else any factor.
void Starts::find_growth_parameter() {
  if (is_open(system_.transmission[0])) {
    growth_parameter_ = system_.transmission[0];
    return;
  }
  const Values theta = draw_rates(0.1, 0.5);
  for (const bool rates : {true, false}) {
    double strongest = rates ? 1e-9 : 0.01 * std::abs(growth(theta));
    for (const int p : system_.free) {
      const Parameter& one = system_.parameters[p];
      if (!is_open(p) || (one.tempo != 0) != rates || p == system_.seed ||
          p == system_.population || one.scale.kind != Scale::Kind::kLog) {
        continue;
      }
      Values moved = theta;
      moved[p] *= 1.5;
      const double effect = std::abs(growth(moved) - growth(theta));
      if (effect > strongest) {
        strongest = effect;
        growth_parameter_ = p;
      }
    }
    if (growth_parameter_ != kNone) return;
  }
}

int Starts::kinds() const { return kSpeeds * (count(humps_) + 1); }

Point Starts::draw(int kind) {
  const double speed = (kind % kSpeeds + random_.uniform()) / kSpeeds;
  const int hump = kind / kSpeeds;
  return finish(hump < count(humps_) ? wave(humps_[hump], speed)
                                     : trend(speed));
}

Point Starts::complete(const Values& guess, int kind) {
  Values theta = system_.theta(draw(kind).x);
  bool whole = true;
  for (const int p : system_.free) {
    if (std::isnan(guess[p])) whole = false;
    if (!std::isnan(guess[p])) set(theta, p, guess[p]);
  }
  return whole ? likelihood_.evaluate(system_.coordinates(theta), {}, kCoarse)
               : finish(theta);
}

Point Starts::vary(const Values& x) {
  Values theta = system_.theta(x);
  const double rate = growth_parameter_ == kNone ? 0 : growth(theta);
  const Values fresh = draw_rates(humps_[0].rate, random_.uniform());
  for (const int p : system_.free) {
    if (p == system_.seed || p == system_.population || p == system_.origin)
      continue;
    if (random_.uniform() < 0.4) set(theta, p, fresh[p]);
  }
  aim(theta, rate);
  if (is_open(system_.seed)) {
    set_strata(theta, system_.seed,
               theta[system_.seed] * random_.log_between(0.1, 10));
  }
  return finish(theta);
}

bool Starts::is_open(int parameter) const {
  const int k = system_.coordinate_of(parameter);
  return k != kNone && box_.lower[k] < box_.upper[k];
}

// Within the box, and so with no effect on what is fixed or held.
void Starts::set(Values& theta, int parameter, double value) const {
  const int k = system_.coordinate_of(parameter);
  if (k == kNone) return;
  const Scale& scale = system_.parameters[parameter].scale;
  const double least = scale.value(box_.lower[k]);
  theta[parameter] =
      value > least ? std::min(value, scale.value(box_.upper[k])) : least;
}

// The other strata's values keep their ratios to the first's.
void Starts::set_strata(Values& theta, int leader, double value) const {
  const double before = theta[leader];
  set(theta, leader, value);
  for (int p = 0; p < count(system_.leaders) && before > 0; ++p) {
    if (system_.leaders[p] == leader) {
      set(theta, p, theta[p] * theta[leader] / before);
    }
  }
}

// All those at the origin, or the infected.
double Starts::people(const Values& theta, bool infected) const {
  const Machine<double> machine(system_, theta);
  double sum = 0;
  for (const int c : system_.infected) sum += machine.initial(c);
  if (infected) return sum;
  sum = 0;
  for (int c = 0; c < system_.states(); ++c) sum += machine.initial(c);
  return sum;
}

// Makes about this share infected at time 0, by the seed or by the origin.
void Starts::set_seed(Values& theta, double share) const {
  if (is_open(system_.seed)) {
    const bool counted = std::count(system_.people.begin(),
                                    system_.people.end(), system_.seed) > 0;
    set_strata(theta, system_.seed,
               counted ? share * people(theta, false) : share);
  } else if (is_open(system_.origin) && growth(theta) > 0) {
    const double rise = share * people(theta, false) / people(theta, true);
    set(theta, system_.origin, system_.clock - std::log(rise) / growth(theta));
  }
}

void Starts::scale_people(Values& theta, double factor) const {
  set(theta, system_.population, theta[system_.population] * factor);
  for (const int p : system_.people) set(theta, p, theta[p] * factor);
}

double Starts::draw_value(int parameter, double rate, double quantile) const {
  const Parameter& one = system_.parameters[parameter];
  const Scale scale{one.scale.kind};
  if (bold_ && one.cycle == 0) quantile = 2 * quantile - 0.4;
  const double least = scale.coordinate(one.least_start);
  return std::pow(rate, one.tempo) *
         scale.value(least +
                     quantile * (scale.coordinate(one.most_start) - least));
}

// The first rate takes the quantile `speed`, and so sets the wave's shape.
Values Starts::draw_rates(double rate, double speed) {
  Values theta = system_.theta(box_.lower);
  bool first = true;
  for (const int p : system_.free) {
    const int leader = p < count(system_.leaders) ? system_.leaders[p] : kNone;
    if (leader != kNone && !bold_) {
      set(theta, p, theta[leader] * random_.log_between(0.8, 1.25));
      continue;
    }
    const int tempo = system_.parameters[p].tempo;
    const bool leads = first && tempo != 0 && p != system_.transmission[0];
    if (leads) first = false;
    set(theta, p,
        draw_value(p, rate,
                   !leads      ? random_.uniform()
                   : tempo > 0 ? speed
                               : 1 - speed));
  }
  return theta;
}

// With a small seed, so that a power of it still has a slope.
double Starts::growth(Values theta) const {
  if (system_.infected.empty()) return NAN;
  if (is_open(system_.seed)) set_strata(theta, system_.seed, 1e-4);
  return Threshold(system_, theta, Start::kAsGiven).growth();
}

// The secant method; growth is close to linear in any one rate.
void Starts::aim(Values& theta, double target) const {
  if (growth_parameter_ == kNone) return;
  double before = theta[growth_parameter_];
  double miss_before = growth(theta) - target;
  set_strata(theta, growth_parameter_, 0.7 * before);
  for (int round = 0; round < 20; ++round) {
    const double now = theta[growth_parameter_];
    const double miss = growth(theta) - target;
    if (!(std::abs(miss) > 0.01 * std::abs(target)) || miss == miss_before)
      break;
    const double next = now - miss * (now - before) / (miss - miss_before);
    set_strata(theta, growth_parameter_, std::max(next, now / 30));
    before = now;
    miss_before = miss;
  }
}

// Each later transmission follows its own stretch's trend.
void Starts::aim_later(Values& theta, double attack) const {
  const Indices& transmission = system_.transmission;
  for (int first = 1; first < count(transmission); ++first) {
    if (transmission[first] == transmission[first - 1]) continue;
    int last = first;
    while (last < count(system_.breaks) &&
           transmission[last + 1] == transmission[first]) {
      ++last;
    }
    const double from = system_.breaks[first - 1];
    const double to =
        last < count(system_.breaks) ? system_.breaks[last] : outline_.span();
    Values later = theta;
    if (growth_parameter_ == transmission[0])
      aim(later, outline_.trend(from, to).rate);
    const double used = attack * outline_.area_before((from + to) / 2) /
                        outline_.area_before(kInfinity);
    set(theta, transmission[first],
        std::max(later[transmission[0]], 0.05 * theta[transmission[0]]) /
            (1 - used));
  }
}

Values Starts::wave(const Hump& hump, double speed) {
  const double rate = hump.rate * random_.log_between(0.6, 3);
  const double peak = hump.time + random_.between(-1, 0.6) / hump.rate;
  Values theta = draw_rates(rate, speed);
  aim(theta, rate);
  aim_later(theta, 0.7);
  if (!system_.infected.empty()) {
    // Exact for an SIR with R0 near 1 or without limit, whose wave is logistic.
    set_seed(theta, 1e-4);
    const Threshold threshold(system_, theta, Start::kAsGiven);
    const double spared = std::min(1 / threshold.reproduction(), 0.99);
    const double odds = (1 - spared) * (1 - spared) * (1 + spared) *
                        std::exp(-threshold.growth() * peak);
    set_seed(theta, std::min(odds / (1 + odds), 0.3));
  }
  return theta;
}

// A curve that follows the first reports, in a population that is used up much
// or hardly at all.
Values Starts::trend(double speed) {
  double end = random_.uniform() < 0.5 ? outline_.span() : humps_[0].time;
  const Indices& transmission = system_.transmission;
  for (int k = count(system_.breaks); k > 0; --k) {
    if (transmission[k] != transmission[0]) end = system_.breaks[k - 1];
  }
  const Trend line = outline_.trend(0, end * random_.between(0.4, 1));
  const double pace = std::max(std::abs(line.rate), humps_[0].rate / 2);
  const double area = outline_.area_before(kInfinity);
  double attack = random_.log_between(0.01, 0.9);
  Values theta = draw_rates(pace, speed);
  const Reading& reading = likelihood_.problem().readings[main_];
  if (!is_open(system_.population) && !reading.level) {
    attack =
        std::min(area / people(theta, false) / reading.multiplier(theta), 0.9);
  }
  set(theta, system_.population, area / attack);
  aim(theta, line.rate + pace * random_.between(-0.1, 0.3));
  aim_later(theta, attack);
  const double stay = 1 / (pace * random_.log_between(1, 10));
  set_seed(theta,
           std::min(attack * stay * std::exp(line.log_start) / area, 0.3));
  return theta;
}

// Does doubling N double every rate? Then a curve is rescaled without solving.
bool Starts::is_homogeneous() {
  if (system_.compiled && system_.compiled->form.has_imports()) return false;
  Values theta = draw_rates(0.1, 0.5);
  if (!is_open(system_.population)) return false;
  Values rates[2];
  for (int twice = 0; twice < 2; ++twice) {
    theta[system_.population] = 1000 << twice;
    for (const int p : system_.people) {
      if (is_open(p)) theta[p] = 3 << twice;
    }
    Machine<double> machine(system_, theta);
    for (int c = 0; c < system_.states(); ++c) {
      rates[twice].push_back(machine.initial(c));
      machine.state()[c] = (c + 3) * (17 << twice);
    }
    for (const Reading& reading : likelihood_.problem().readings) {
      rates[twice].push_back(reading.factor(theta) * (1 << twice));
    }
    machine.evaluate(1);
    for (int f = 0; f < count(system_.flows); ++f)
      rates[twice].push_back(machine.rate(f));
  }
  return std::equal(rates[0].begin(), rates[0].end(), rates[1].begin(),
                    [](double a, double b) {
                      return std::abs(2 * a - b) <= 1e-9 * std::abs(b);
                    });
}

// The total of some series, over that of their expected reports.
double Starts::shortfall(const Indices& series, const Values& mean) const {
  double seen = 0;
  double due = 0;
  for (const int s : series) {
    seen += sum(likelihood_.reports()[s].y);
    due += sum(likelihood_.expected(s, mean));
  }
  return seen / due;
}

// Scales the population, and then the shares, to the series' totals. Where the
// curve is not in proportion to the population, it is solved again with the
// same growth and the same share infected.
Point Starts::finish(Values theta) const {
  const auto solve_at = [&](const Values& at) {
    return solve(system_, likelihood_.schedule(), system_.coordinates(at),
                 kCoarse);
  };
  Solution solution = solve_at(theta);
  if (solution.fault || !is_open(system_.population)) {
    return scale_shares(std::move(theta), std::move(solution));
  }
  Values scaled = theta;
  scale_people(scaled, shortfall({main_}, solution.mean));
  const double factor = scaled[system_.population] / theta[system_.population];
  if (homogeneous_) {
    for (double& mean : solution.mean) mean *= factor;
    return scale_shares(std::move(scaled), std::move(solution));
  }
  aim(scaled, growth(theta));
  if (is_open(system_.origin) && growth(theta) > 0) {
    set(scaled, system_.origin,
        theta[system_.origin] - std::log(factor) / growth(theta));
  }
  const Point first = scale_shares(std::move(theta), std::move(solution));
  const Point second = scale_shares(scaled, solve_at(scaled));
  return second.loss < first.loss ? second : first;
}

Point Starts::scale_shares(Values theta, Solution solution) const {
  const std::vector<Reading>& readings = likelihood_.problem().readings;
  for (const int p : system_.free) {
    Indices series;
    for (int s = 0; s < count(readings); ++s) {
      if (readings[s].share == p) series.push_back(s);
    }
    if (series.empty() || solution.fault) continue;
    const double before = theta[p];
    set(theta, p, before * shortfall(series, solution.mean));
    for (const int s : series) {
      for (int row = likelihood_.first_row(s);
           row < likelihood_.first_row(s + 1); ++row) {
        solution.mean[row] *= theta[p] / before;
      }
    }
  }
  return likelihood_.weigh(system_.coordinates(theta), solution);
}

}  // namespace sirpars::flows
