// Fits of each kind by the numerical core alone, on threads. Each line is a
// kind and its numbers, to be compared between builds. An argument caps the
// vector lanes.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <utility>
#include <vector>

#include "direct/vanwyk.h"
#include "forecast/bank.h"
#include "infer/changes.h"
#include "infer/job.h"
#include "number/processor.h"
#include "observe/reporting.h"
#include "parallel/parallel.h"
#include "smooth/fit.h"

namespace sirpars {

void check_host_interrupt() {}

namespace {

using Numbers = std::vector<double>;

// Daily counts of an SIR wave whose beta falls by `drop` on day 30. Its noise
// is a sine of the day, so that every build has the same data.
Problem wave(double drop = 1) {
  Problem problem;
  problem.fixed.fill(NAN);
  double s = 1 - 5e-4;
  double i = 5e-4;
  for (int day = 0; day < 80; ++day) {
    const double before = s;
    for (int step = 0; step < 100; ++step) {
      const double infected = 0.004 * (day < 30 ? 1 : drop) * s * i;
      s -= infected;
      i += infected - 0.002 * i;
    }
    const double noise = 1 + 0.1 * std::sin(7.0 * day * day);
    problem.from.push_back(day);
    problem.to.push_back(day + 1);
    problem.y.push_back(std::round(1e6 * (before - s) * noise));
  }
  return problem;
}

const Numbers kGeneration{0, 0.05, 0.15, 0.2, 0.2, 0.15, 0.1, 0.1, 0.05};
const Numbers kDelay{0.05, 0.1, 0.2, 0.25, 0.2, 0.1, 0.1};

// SIR as a program of flows. The registers are S, I, R, t, beta, gamma, N, i0,
// a zero, the first I and S, and the two rates.
flows::System sir_program() {
  using flows::Operation;
  using Kind = flows::Scale::Kind;
  flows::System system;
  system.registers.assign(13, 0);
  system.setup = {{Operation::kMultiply, 9, 6, 7, 0},
                  {Operation::kSubtract, 10, 6, 9, 0}};
  system.rates = {{Operation::kMultiply, 11, 4, 0, 0},
                  {Operation::kMultiply, 11, 11, 1, 0},
                  {Operation::kDivide, 11, 11, 6, 0},
                  {Operation::kMultiply, 12, 5, 1, 0}};
  system.flows = {{{0, 1}, 11, true}, {{1, 2}, 12, false}};
  system.initial = {10, 9, 8};
  system.infected = {1};
  system.home = {0, 0, 0};
  system.named = 4;
  system.parameters = {{{Kind::kLog, 0}, NAN, 1e-4, 100, 1, 10, 1},
                       {{Kind::kLog, 0}, NAN, 1e-4, 10, 0.3, 5, 1},
                       {{Kind::kLog, 0}, NAN, 1e3, 1e12, 1e5, 1e7, 0},
                       {{Kind::kLogit, 0}, NAN, 1e-12, 0.5, 1e-5, 1e-2, 0}};
  system.free = {0, 1, 2, 3};
  system.population = 2;
  system.seed = 3;
  system.covariates = Table(1, 0);
  system.transmission = {0};
  return system;
}

flows::Problem sir_problem(const Problem& data, bool compiled) {
  using Kind = flows::Term::Kind;
  flows::Problem problem{sir_program(),
                         {{false, {0}, data.from, data.to}},
                         {with_reporting(data, {})},
                         {},
                         {},
                         {}};
  for (const Kind kind : {Kind::kReproduction, Kind::kGrowth}) {
    problem.terms.emplace_back().kind = kind;
  }
  problem.terms[0].scale.kind = flows::Scale::Kind::kLog;
  if (compiled) problem.system.compiled = flows::Compiled{{}, {0, 1, 2, 3}};
  return problem;
}

void fix_gamma(flows::Problem& problem, double gamma) {
  problem.system.parameters[kGamma].fixed = gamma;
  problem.system.free = {kBeta, kPopulation, kSeed};
}

// The estimates, and the intervals of R0 and the growth rate.
Numbers assessed(flows::Problem problem) {
  flows::Job job(std::move(problem));
  job.run(0.95, true);
  Numbers out = job.problem.system.theta(job.x());
  for (const flows::Verdict& verdict : job.assessment.value().verdicts) {
    out.insert(out.end(), {verdict.ends[0].at, verdict.ends[1].at});
  }
  return out;
}

Numbers sir() { return assessed(sir_problem(wave(), true)); }
Numbers own_model() { return assessed(sir_problem(wave(), false)); }

Numbers least_squares() {
  flows::Problem problem = sir_problem(wave(), true);
  problem.reports[0].family = Family::kGaussian;
  problem.system.compiled->form.discrete = true;
  return assessed(problem);
}

Numbers seir() {
  Problem problem = wave();
  problem.model = 1;
  problem.states = problem.layout().states;
  problem.extras = problem.layout().extra_count;
  problem.fixed[kFirstExtra] = 1;
  problem.fixed[kFirstExtra + 1] = 0.3;
  const Vector theta = fit(with_reporting(problem, {}), {}).theta;
  return {theta.begin(), theta.begin() + kFirstExtra};
}

Numbers renewal() {
  flows::Problem problem = sir_problem(wave(), true);
  problem.system.compiled->form.lags.generation = kGeneration;
  problem.readings[0].delay = kDelay;
  fix_gamma(problem, 1 / 4.2);
  return assessed(problem);
}

Numbers steps() {
  flows::Problem problem = sir_problem(wave(0.6), true);
  fix_gamma(problem, 0.2);
  flows::Job job(std::move(problem));
  job.run(0, true);
  flows::Steps found = flows::find_changes(job.likelihood, job.x(), 2);
  found.theta.insert(found.theta.end(), found.dates.begin(), found.dates.end());
  return found.theta;
}

Numbers drifting() {
  const Problem data = wave(0.6);
  smooth::Series series;
  series.from = data.from;
  series.to = data.to;
  series.y = data.y;
  series.share.assign(data.length(), 1);
  series.share_sd.assign(data.length(), 0);
  series.delay = kDelay;
  series.weekdays = smooth::Weekdays::kAlways;
  smooth::Problem problem;
  problem.series = {series};
  problem.generation = kGeneration;
  const smooth::Moments r = smooth::fit(problem).reproduction;
  Numbers out;
  for (std::size_t day = 9; day < r.mean.size(); day += 10) {
    out.insert(out.end(), {std::exp(r.mean[day]), r.sd[day]});
  }
  return out;
}

Numbers forecasts() {
  const Problem data = wave();
  forecast::Task task{{{}, {}, 40}, {40, 47, 54}, true, 7, 2, false};
  for (int day = 0; day < 40; ++day) {
    task.history.series.push_back(
        {1.0 * day, day + 1.0, data.y[day], day, day});
  }
  const forecast::Settings settings{0.25,  0.008, 3.5,  0.02, 0.01,
                                    0.007, 7,     0.03, 3,    0.1,
                                    30,    0.04,  0.1,  0.03, 0.001};
  Numbers out;
  for (const auto& total : run_bank({{{settings, 0}}, 12, 1}, task).totals) {
    out.insert(out.end(), {std::exp(total.mean), total.variance});
  }
  return out;
}

Numbers vanwyk() {
  const Numbers y = wave().y;
  Numbers out;
  direct::trace_vanwyk({1e6, 1, true, 16, std::vector<bool>(y.size(), true)},
                       y.data(), [&](std::size_t, const auto& estimate) {
                         out.assign(estimate.begin(), estimate.end());
                       });
  return out;
}

// The least of some times, which is the one least disturbed.
double milliseconds(Numbers (*fit)()) {
  using Clock = std::chrono::steady_clock;
  std::chrono::duration<double, std::milli> least{1e9};
  for (int run = 0; run < 20; ++run) {
    const Clock::time_point start = Clock::now();
    fit();
    least = std::min<decltype(least)>(least, Clock::now() - start);
  }
  return least.count();
}

}  // namespace
}  // namespace sirpars

int main(int argc, char** argv) {
  using namespace sirpars;
  const int lanes = limit_lanes(argc > 1 ? std::atoi(argv[1]) : 8);
  const std::vector<std::pair<const char*, Numbers (*)()>> kinds{
      {"sir", sir},         {"least_squares", least_squares},
      {"seir", seir},       {"renewal", renewal},
      {"changes", steps},   {"smooth", drifting},
      {"flows", own_model}, {"forecast", forecasts},
      {"vanwyk", vanwyk}};
  // Each runs twice at once, so that a race has its chance.
  std::vector<Numbers> results(2 * kinds.size());
  parallel_for(results.size(), 2,
               [&](std::size_t k) { results[k] = kinds[k / 2].second(); });
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    if (results[2 * k] != results[2 * k + 1]) return 1;
    std::printf("%s", kinds[k].first);
    for (const double x : results[2 * k]) std::printf(" %.12g", x);
    std::printf("\n");
  }
  if (argc > 1) {
    std::fprintf(stderr,
                 "%d lanes: SIR %.2f ms, least squares %.2f, smooth %.2f\n",
                 lanes, milliseconds(sir), milliseconds(least_squares),
                 milliseconds(drifting));
  }
}
