#include "glue-flows.h"

#include <deque>

#include "flows/markov.h"
#include "flows/outcomes.h"
#include "glue-problem.h"
#include "infer/changes.h"
#include "infer/sampler.h"
#include "infer/shared.h"
#include "parallel/parallel.h"

namespace sirpars::flows {
namespace {

// A fit that R holds: its problem has the noise, and its guesses the other
// optima.
struct Fitted : Job {
  Fitted(SEXP list, const Values& theta) : Job(as_flows_problem(list)) {
    problem.system.admit(theta);
    estimate.best.point.x = problem.system.coordinates(theta);
    for (const Values& other : problem.guesses)
      estimate.others.push_back(problem.system.coordinates(other));
    likelihood.update_variances(likelihood.finest(x()).mean);
  }

  Inference infer(double level, double cutoff = 0) const {
    return {likelihood, x(), estimate.others, level, cutoff};
  }
};

std::deque<Job> as_jobs(SEXP problems) {
  std::deque<Job> jobs;
  for (R_xlen_t g = 0; g < Rf_xlength(problems); ++g) {
    jobs.emplace_back(as_flows_problem(VECTOR_ELT(problems, g)));
  }
  return jobs;
}

System system_at(SEXP list, const Values& theta) {
  System out = as_system(list);
  out.admit(theta);
  return out;
}

}  // namespace
}  // namespace sirpars::flows

namespace flows = sirpars::flows;

// `shared` are places in the table of parameters, from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_flows_fit(SEXP problems, const std::vector<int>& shared,
                         double level, bool own_starts, int threads) {
  std::deque<flows::Job> jobs = flows::as_jobs(problems);
  if (shared.empty()) {
    sirpars::parallel_for(jobs.size(), threads, [&](std::size_t g) {
      jobs[g].run(level, own_starts);
    });
  } else {
    flows::fit_shared(jobs, shared, level, threads);
  }
  Rcpp::List out(jobs.size());
  for (int g = 0; g < sirpars::count(jobs); ++g)
    out[g] = flows::wrap_job(jobs[g]);
  return out;
}

// For each problem, the times of the changes in transmission, and the
// parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_flows_changes(SEXP problems, int most, int threads) {
  std::deque<flows::Job> jobs = flows::as_jobs(problems);
  std::vector<flows::Steps> found(jobs.size());
  sirpars::parallel_for(jobs.size(), threads, [&](std::size_t g) {
    flows::Job& job = jobs[g];
    job.run(0, true);
    if (!job.found() || job.problem.system.transmission[0] == sirpars::kNone)
      return;
    found[g] = flows::find_changes(job.likelihood, job.x(), most);
  });
  Rcpp::List out(jobs.size());
  for (int g = 0; g < sirpars::count(jobs); ++g) {
    if (!found[g].found()) continue;
    out[g] = sirpars::Record()
                 .put("changes", found[g].dates)
                 .put("theta", found[g].theta)
                 .list();
  }
  return out;
}

// A `cutoff` above 0 gives ordinary profile intervals.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_flows_assess(SEXP problem, const std::vector<double>& theta,
                            double level, double cutoff) {
  const flows::Fitted fit(problem, theta);
  return flows::wrap_findings(fit.infer(level, cutoff).assess(), fit.problem);
}

// The covariance of the free parameters' coordinates, times their slopes.
// [[Rcpp::export(rng = false)]]
SEXP cpp_flows_covariance(SEXP problem, const std::vector<double>& theta,
                          bool robust) {
  const flows::Fitted fit(problem, theta);
  const flows::System& system = fit.problem.system;
  sirpars::Table covariance = fit.infer(0.95, robust ? 0 : 1).covariance();
  const auto slope = [&](int k) {
    return system.parameters[system.free[k]].scale.slope(theta[system.free[k]]);
  };
  for (int j = 0; j < system.size(); ++j) {
    for (int k = 0; k < system.size(); ++k)
      covariance[j][k] *= slope(j) * slope(k);
  }
  return sirpars::wrap_table(covariance);
}

// The values of a term, and their root deviances in cutoffs.
// [[Rcpp::export(rng = false)]]
SEXP cpp_flows_profile(SEXP problem, const std::vector<double>& theta,
                       SEXP term, double level) {
  const flows::Fitted fit(problem, theta);
  flows::Term core = flows::as_term(term);
  if (core.kind == flows::Term::Kind::kParameter) {
    core.scale = fit.problem.system.parameters.at(core.members.at(0)).scale;
  }
  const auto knots = fit.infer(level).profile(core);
  sirpars::Table out(sirpars::count(knots), 2);
  for (int k = 0; k < out.rows(); ++k) {
    out[k][0] = core.scale.value(knots[k][0]);
    out[k][1] = knots[k][1];
  }
  return sirpars::wrap_table(out);
}

// A row for each draw: the problem's terms, and then the log dispersions.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_flows_draws(SEXP problem, const std::vector<double>& theta,
                           int draws, const std::vector<int>& seeds,
                           double power, int threads) {
  const flows::Fitted fit(problem, theta);
  const std::vector<flows::Term>& terms = fit.problem.terms;
  const int size = fit.problem.system.size();
  std::vector<sirpars::Table> chains(seeds.size());
  sirpars::parallel_for(chains.size(), threads, [&](std::size_t c) {
    const sirpars::Table z = flows::sample_chain(
        fit.likelihood, fit.x(),
        {draws, static_cast<std::uint64_t>(seeds[c]), power});
    sirpars::Table& out = chains[c] =
        sirpars::Table(draws, sirpars::count(terms) + z.columns() - size);
    for (int k = 0; k < sirpars::count(terms); ++k) {
      const flows::Quantity quantity =
          flows::quantity_of(fit.problem.system, terms[k]);
      for (int i = 0; i < draws; ++i)
        out[i][k] =
            terms[k].scale.value(quantity({z[i], z[i] + size}, nullptr));
    }
    for (int i = 0; i < draws; ++i)
      std::copy(z[i] + size, z[i] + z.columns(), out[i] + terms.size());
  });
  Rcpp::List out(chains.size());
  for (int c = 0; c < sirpars::count(chains); ++c)
    out[c] = sirpars::wrap_table(chains[c]);
  return out;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_flows_values(SEXP system,
                                     const std::vector<double>& theta,
                                     SEXP terms) {
  const flows::System core = flows::system_at(system, theta);
  sirpars::Values out;
  for (const flows::Term& term : sirpars::read_each(terms, flows::as_term)) {
    out.push_back(term.scale.value(
        flows::quantity_of(core, term)(core.coordinates(theta), nullptr)));
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_flows_solve(SEXP system, const std::vector<double>& theta,
                           SEXP readings) {
  const flows::System core = flows::system_at(system, theta);
  const flows::Solution path = flows::solve(
      core, flows::Schedule(sirpars::read_each(readings, flows::as_reading)),
      core.coordinates(theta), flows::kExact, true);
  return sirpars::Record()
      .put("mean", path.mean)
      .put("slope", sirpars::wrap_table(path.slope))
      .put("fault", flows::wrap_fault(path.fault))
      .list();
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_flows_reproduction(SEXP system,
                                           const std::vector<double>& theta,
                                           const std::vector<double>& times,
                                           bool growth = false) {
  const flows::System core = flows::system_at(system, theta);
  return flows::threshold_curve(core, core.coordinates(theta), times, growth);
}

// [[Rcpp::export]]
Rcpp::List cpp_flows_markov(SEXP system, const std::vector<double>& theta,
                            const std::vector<double>& times) {
  flows::Fault fault;
  const sirpars::Table path = flows::simulate_markov(
      flows::as_system(system), theta, times, sirpars::kRandomSource, fault);
  return sirpars::Record()
      .put("path", sirpars::wrap_table(path))
      .put("fault", flows::wrap_fault(fault))
      .list();
}
