#include "flows/compiled.h"

#include "observe/parameters.h"
#include "observe/reporting.h"

namespace sirpars::flows {
namespace {

// A delay runs from infection. Other lags suit new cases alone.
std::optional<Observed> observed_by(const Reading& reading,
                                    const sirpars::Problem& form) {
  const Layout& layout = form.layout();
  const auto is = [&](bool level, int member) {
    return reading.level == level && reading.members == Indices{member};
  };
  if (count(reading.delay) > 1) {
    const double steps = reading.lag_days * form.lags.steps_per_day;
    if (!is(false, kInfection) || std::abs(steps - 1) > 1e-9) return {};
    return Observed::kIncidence;
  }
  if (is(false, layout.onset)) return Observed::kIncidence;
  if (form.lags.any()) return {};
  if (is(false, layout.removal)) return Observed::kRemovals;
  if (is(true, layout.infectious)) return Observed::kPrevalence;
  const Indices& members = reading.members;
  if (reading.level && count(members) == layout.states - 1 &&
      std::count(members.begin(), members.end(), kSusceptible) == 0) {
    return Observed::kTotal;
  }
  return {};
}

bool has_prior(const Problem& problem, int row) {
  return std::any_of(problem.priors.begin(), problem.priors.end(),
                     [&](const Prior& prior) {
                       return prior.term.members == Indices{row} &&
                              prior.term.kind == Term::Kind::kParameter;
                     });
}

// NaN where a parameter is free to move in the box.
Vector held_values(const System& system, const Box& box) {
  Values theta = system.theta(box.lower);
  for (int k = 0; k < system.size(); ++k) {
    if (box.lower[k] < box.upper[k]) theta[system.free[k]] = NAN;
  }
  return to_compiled(system, theta);
}

}  // namespace

Values coordinates_of(const System& system, Values theta) {
  if (system.compiled && system.coordinate_of(system.population) != kNone) {
    const double most = system.parameters[system.population].upper;
    theta[system.seed] *= std::max(theta[system.population] / most, 1.0);
  }
  return system.coordinates(theta);
}

void bound_as_compiled(Problem& problem) {
  System& system = problem.system;
  sirpars::Problem form = system.compiled->form;
  const Indices& rows = system.compiled->rows;
  for (int k = 0; k < count(rows); ++k) {
    form.fixed[k] = system.parameters[rows[k]].fixed;
  }
  const ParameterTable table = parameter_table(form);
  for (int k = 0; k < count(rows); ++k) {
    Parameter& one = system.parameters[rows[k]];
    if (k == kPopulation || k == kSeed) continue;
    // Past these there is no path at all, whatever a prior allows.
    const bool firm = form.is_renewal() || (form.discrete && k == kGamma);
    if (firm) one.upper = table[k].upper;
    if (has_prior(problem, rows[k])) continue;
    if (one.tempo == 1) one.scale.shift /= form.time_unit;
    one.ranged = form.discrete && k == kGamma;
    one.lower = table[k].lower;
    one.upper = table[k].upper;
  }
  for (Term& term : problem.terms) {
    if (term.kind == Term::Kind::kParameter)
      term.scale = system.parameters.at(term.members.at(0)).scale;
  }
}

std::optional<sirpars::Problem> fast_problem(const Likelihood& likelihood,
                                             const Objective& objective) {
  const System& system = likelihood.problem().system;
  const Reading& reading = likelihood.problem().readings[0];
  sirpars::Problem out = likelihood.reports()[0];
  if (!system.compiled || count(likelihood.reports()) > 1 ||
      !objective.penalties.empty() || reading.share != kNone ||
      !reading.factor.registers.empty() || (!reading.level && !out.is_flow()) ||
      !out.trials.empty()) {
    return {};
  }
  const sirpars::Problem& form = system.compiled->form;
  const std::optional<Observed> observed = observed_by(reading, form);
  if (!observed) return {};
  out.observed = *observed;
  out.model = form.model;
  out.states = form.states;
  out.extras = form.extras;
  out.discrete = form.discrete;
  out.time_unit = form.time_unit;
  out.changes = form.changes;
  out.lags = form.lags;
  out.lags.delay = count(reading.delay) > 1 ? reading.delay : Values();
  out.fixed = held_values(system, objective.box);
  return out;
}

Vector to_compiled(const System& system, const Values& theta) {
  Vector out;
  out.fill(NAN);
  const Indices& rows = system.compiled->rows;
  for (int k = 0; k < count(rows); ++k) out[k] = theta[rows[k]];
  return out;
}

Values from_compiled(const System& system, const Vector& theta) {
  Values out(system.parameters.size());
  const Indices& rows = system.compiled->rows;
  for (int k = 0; k < count(rows); ++k) out[rows[k]] = theta[k];
  return out;
}

Estimate best_fit(Likelihood& likelihood, const Objective& objective,
                  const std::vector<Values>& known, bool own_starts,
                  System* own) {
  const System& system = likelihood.problem().system;
  const std::optional<sirpars::Problem> fast =
      fast_problem(likelihood, objective);
  std::vector<Vector> guesses;
  bool whole = fast && !fast->free_parameters().empty();
  for (int g = 0; whole && g < count(likelihood.problem().guesses); ++g) {
    Vector& guess = guesses.emplace_back(
        to_compiled(system, likelihood.problem().guesses[g]));
    for (int k = 0; k < fast->size(); ++k) {
      if (!fast->is_free(k)) guess[k] = fast->fixed[k];
      whole = whole && (k == kPopulation || !std::isnan(guess[k]));
    }
  }
  // The general search can complete a guess that gives only some parameters.
  if (!whole) return search(likelihood, objective, known, own_starts);
  for (const Values& x : known) {
    guesses.push_back(to_compiled(system, system.theta(x)));
  }
  const sirpars::Estimate found =
      own_starts ? fit(*fast, guesses) : refit(*fast, guesses);
  Estimate out;
  if (!found.found) return out;
  const Values theta = from_compiled(system, found.theta);
  if (own != nullptr) own->admit(theta);
  Values x = coordinates_of(system, theta);
  if (own == nullptr) objective.box.clamp(x);
  likelihood.restore(
      {{with_reporting(likelihood.reports()[0], found.reporting)},
       likelihood.state().variances});
  const Solution path = solve(system, likelihood.schedule(), x, kFine);
  if (!path.fault) likelihood.update_variances(path.mean);
  out.best.point = likelihood.weigh(x, path);
  likelihood.linearise(out.best.point, kFine);
  out.best.total = out.best.point.loss;
  out.best.converged = found.converged;
  return out;
}

}  // namespace sirpars::flows
