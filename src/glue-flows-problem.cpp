#include "flows/compiled.h"
#include "glue-flows.h"
#include "glue-problem.h"
#include "observe/reporting.h"

namespace sirpars::flows {
namespace {

Indices indices(SEXP list, const char* name) {
  Indices out;
  for (const double one : values(list, name))
    out.push_back(static_cast<int>(one) - 1);
  return out;
}
int index(SEXP list, const char* name) { return indices(list, name).at(0); }

// A matrix with a column for each instruction.
Program as_program(const Indices& cells) {
  Program out;
  for (std::size_t k = 0; k + 4 < cells.size(); k += 5) {
    out.push_back({static_cast<Operation>(cells[k]), cells[k + 1], cells[k + 2],
                   cells[k + 3], cells[k + 4]});
  }
  return out;
}

int index_or_none(SEXP list, const char* name) {
  const Indices all = indices(list, name);
  return all.empty() ? kNone : all[0];
}

Formula as_formula(SEXP list) {
  if (Rf_isNull(list)) return {};
  Formula out{values(list, "registers"), as_program(indices(list, "program")),
              static_cast<int>(number(list, "inputs")), index(list, "out")};
  Indices used{out.out, std::max(out.inputs - 1, 0)};
  for (const Instruction& i : out.program) {
    used.insert(used.end(), {i.out, i.a, i.b, i.c});
  }
  for (const int k : used) {
    if (k < 0 || k >= count(out.registers) || out.inputs < 0) {
      Rcpp::stop("The model is malformed.");
    }
  }
  return out;
}

Density as_density(SEXP list) {
  if (Rf_isNull(list)) return {};
  const Values both = values(list, "values");
  return {static_cast<Density::Kind>(index(list, "kind")), both.at(0),
          both.at(1), number(list, "mode"), number(list, "inverse") != 0};
}

// A model saved by version 0.2.0 has none of these.
void read_structure(SEXP list, System& system) {
  SEXP code = field(list, "code");
  system.people = indices(code, "people");
  system.amounts = indices(code, "amounts");
  system.season = index_or_none(code, "season");
  system.cycle = index_or_none(code, "cycle");
  system.origin = index_or_none(list, "origin");
  system.level_past = values(list, "level_past") == Values{1};
  system.leaders = indices(field(list, "parameters"), "leader");
}

void read_parameters(SEXP table, System& system) {
  const Indices scale = indices(table, "scale");
  const Values shift = values(table, "shift");
  const Values fixed = values(table, "fixed");
  const Values lower = values(table, "lower");
  const Values upper = values(table, "upper");
  const Values least = values(table, "least_start");
  const Values most = values(table, "most_start");
  const Values cycle = values(table, "cycle");
  const Values tempo = values(table, "tempo");
  const Values ranged = values(table, "ranged");
  for (int k = 0; k < count(scale); ++k) {
    system.parameters.push_back(
        {{static_cast<Scale::Kind>(scale[k]), shift.at(k)},
         fixed.at(k),
         lower.at(k),
         upper.at(k),
         least.at(k),
         most.at(k),
         static_cast<int>(tempo.at(k)),
         cycle.at(k),
         k < count(ranged) && ranged[k] == 1});
    if (std::isnan(fixed[k])) system.free.push_back(k);
  }
}

// A model can be saved, and edited, so no index in it is trusted.
void check_indices(const System& system) {
  const int registers = count(system.registers);
  const int states = system.states();
  bool sound =
      count(system.home) == states &&
      system.named <= count(system.parameters) && system.named > 0 &&
      states + 1 + system.covariates.columns() + system.named <= registers &&
      count(system.transmission) == system.covariates.rows();
  const auto check = [&](const Indices& all, int least, int size) {
    for (const int k : all) sound = sound && k >= least && k < size;
  };
  for (const Program* program : {&system.setup, &system.rates}) {
    for (const Instruction& i : *program)
      check({i.out, i.a, i.b, i.c}, 0, registers);
  }
  for (const Flow& flow : system.flows) {
    check({flow.source, flow.target}, kNone, states);
    check({flow.rate}, 0, registers);
  }
  check(system.initial, 0, registers);
  check(system.infected, 0, states);
  check(system.home, kNone, states);
  check(system.transmission, kNone, count(system.parameters));
  check({system.population, system.seed}, kNone, system.named);
  check({system.season, system.cycle}, kNone, registers);
  check({system.origin}, kNone, count(system.parameters));
  check(system.people, 0, system.named);
  check(system.leaders, kNone, count(system.parameters));
  check(system.amounts, 0, states);
  if (!sound) Rcpp::stop("The model is malformed.");
}

// Its parameters are found in the table by their names.
Compiled as_compiled(SEXP list, SEXP table, const System& system) {
  Compiled out{as_form(list), {}};
  out.form.changes = system.changes();
  const Layout& layout = out.form.layout();
  std::vector<const char*> wanted{"beta", "gamma", "N", "i0"};
  for (int k = 0; k < layout.extra_count; ++k) {
    wanted.push_back(layout.extras[k].name);
  }
  const auto names = Rcpp::as<std::vector<std::string>>(field(table, "name"));
  for (const char* name : wanted) {
    out.rows.push_back(static_cast<int>(
        std::find(names.begin(), names.end(), name) - names.begin()));
  }
  for (const double time : out.form.changes) {
    out.rows.push_back(system.transmission[system.stretch_at(time)]);
  }
  if (out.form.periods() > kMaxPeriods || system.states() != layout.states ||
      count(system.flows) != layout.flow_count ||
      *std::max_element(out.rows.begin(), out.rows.end()) >=
          count(system.parameters)) {
    Rcpp::stop("The model is malformed.");
  }
  return out;
}

Prior as_prior(SEXP list) {
  return {as_term(field(list, "term")), number(list, "centre"),
          number(list, "sd"), number(list, "inflation")};
}

Reports as_reports(SEXP list) {
  const Reports out = as_problem(field(list, "problem"));
  Reporting reporting = static_cast<const Reporting&>(out);
  reporting.has_weekday = out.has_weekday || needs_weekday(out, list);
  return with_reporting(out, reporting);
}

}  // namespace

System as_system(SEXP list) {
  System out;
  SEXP code = field(list, "code");
  out.registers = values(code, "registers");
  out.setup = as_program(indices(code, "setup"));
  out.rates = as_program(indices(code, "rates"));
  const Indices flows = indices(code, "flows");
  for (std::size_t k = 0; k + 3 < flows.size(); k += 4) {
    out.flows.push_back(
        {{flows[k], flows[k + 1]}, flows[k + 2], flows[k + 3] != kNone});
  }
  out.initial = indices(code, "initial");
  out.infected = indices(code, "infected");
  out.home = indices(code, "home");
  out.named = static_cast<int>(number(code, "named"));
  out.population = index(code, "population");
  out.seed = index(code, "seed");
  out.longest_step = number(code, "longest_step");
  read_parameters(field(list, "parameters"), out);
  read_structure(list, out);
  out.breaks = values(list, "breaks");
  out.transmission = indices(list, "transmission");
  out.clock = number(list, "clock");
  out.day = number(list, "day");
  const Values covariates = values(list, "covariates");
  const int stretches = count(out.breaks) + 1;
  out.covariates = Table(stretches, count(covariates) / stretches);
  std::copy_n(covariates.begin(), stretches * out.covariates.columns(),
              out.covariates[0]);
  out.dates_found = is_true(list, "dates_found");
  check_indices(out);
  SEXP compiled = field(list, "compiled");
  if (!Rf_isNull(compiled)) {
    out.compiled = as_compiled(compiled, field(list, "parameters"), out);
  }
  return out;
}

Reading as_reading(SEXP list) {
  Reading out{number(list, "level") != 0, indices(list, "members"),
              values(list, "from"),       values(list, "to"),
              values(list, "delay"),      index(list, "share")};
  for (const double days : values(list, "lag_days")) out.lag_days = days;
  out.factor = as_formula(field(list, "factor"));
  // A running total.
  for (const double since : values(list, "since")) {
    out.from.assign(out.to.size(), since);
  }
  return out;
}

Term as_term(SEXP list) {
  SEXP reading = field(list, "reading");
  Term out{
      static_cast<Term::Kind>(index(list, "kind")),
      {static_cast<Scale::Kind>(index(list, "scale")), number(list, "shift")},
      indices(list, "members"),
      values(list, "weights"),
      Rf_isNull(reading) ? Reading() : as_reading(reading)};
  out.formula = as_formula(field(list, "formula"));
  out.density = as_density(field(list, "density"));
  return out;
}

Problem as_flows_problem(SEXP list) {
  SEXP series = field(list, "series");
  Problem out{
      as_system(field(list, "system")),
      read_each(series,
                [](SEXP one) { return as_reading(field(one, "reading")); }),
      read_each(series, as_reports),
      read_each(field(list, "priors"), as_prior),
      read_each(field(list, "terms"), as_term),
      read_each(field(list, "guesses"), Rcpp::as<Values>)};
  if (out.system.compiled) bound_as_compiled(out);
  return out;
}

}  // namespace sirpars::flows
