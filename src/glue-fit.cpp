#include "glue-problem.h"
#include "infer/job.h"
#include "infer/wald.h"
#include "model/stochastic.h"
#include "observe/loss.h"
#include "observe/reporting.h"
#include "observe/trace.h"
#include "observe/trajectory.h"
#include "parallel/parallel.h"
#include "search/newton.h"
#include "search/space.h"

using namespace sirpars;

namespace {

// A plan is a problem, and what to do with it.
Job read_plan(SEXP plan) {
  Job job;
  const Problem problem = as_problem(field(plan, "problem"));
  job.problem = with_reporting(problem, {needs_weekday(problem, plan)});
  job.most_changes = static_cast<int>(number(plan, "most_changes"));
  job.level = number(plan, "level");
  job.guesses = read_each(field(plan, "guesses"), as_vector);
  return job;
}

SEXP wrap_job(const Job& job) {
  const Estimate& estimate = job.estimate;
  if (!estimate.found) return R_NilValue;
  const int size = with_estimate(job.problem, estimate).size();
  const Reporting& reporting = estimate.reporting;
  const Week& week = reporting.weekday;
  Rcpp::RObject assessment;
  if (job.assessment) assessment = wrap_assessment(*job.assessment, size);
  return Record()
      .put("theta", wrap_vector(estimate.theta, size))
      .put("fitted", job.fitted)
      .put("converged", estimate.converged)
      .put("changes", estimate.changes)
      .put("dispersion", reporting.dispersion)
      .put("effects",
           Rcpp::NumericVector(
               week.begin(), reporting.has_weekday ? week.end() : week.begin()))
      .put("assessment", assessment)
      .list();
}

// The compartments at each of a problem's times, then the incidence and the
// removals before it.
Rcpp::NumericMatrix tabulate(const Problem& problem, double scale,
                             const std::function<Passage(double)>& advance) {
  const int states = problem.states;
  Rcpp::NumericMatrix out(static_cast<int>(problem.length()), states + 2);
  constexpr double kDaysBetweenInterrupts = 64;
  double time = 0;
  for (int i = 0; i < out.nrow(); ++i) {
    do {
      time = std::min(time + kDaysBetweenInterrupts, problem.to[i]);
      const Passage passage = advance(time);
      for (int c = 0; c < states; ++c) out(i, c) = scale * passage.state[c];
      out(i, states) += scale * passage.incidence;
      out(i, states + 1) += scale * passage.removals;
      check_interrupt();
    } while (time < problem.to[i]);
  }
  return out;
}

}  // namespace

void sirpars::check_host_interrupt() { Rcpp::checkUserInterrupt(); }

// [[Rcpp::export(rng = false)]]
int cpp_core_count() { return core_count(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit(const Rcpp::List& plans, int threads) {
  std::vector<Job> jobs = read_each(plans, read_plan);
  parallel_for(jobs.size(), threads, [&](std::size_t i) { jobs[i].run(); });
  Rcpp::List out(plans.size());
  for (R_xlen_t i = 0; i < plans.size(); ++i) out[i] = wrap_job(jobs[i]);
  return out;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_expected(const Rcpp::List& problem,
                                 const Rcpp::NumericVector& theta) {
  return expected(as_problem(problem), as_vector(theta));
}

// [[Rcpp::export(rng = false)]]
double cpp_log_likelihood(const Rcpp::List& problem,
                          const std::vector<double>& mean) {
  return log_likelihood(as_problem(problem), mean);
}

// The loss and its gradient at each column of `thetas`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_loss_grid(const Rcpp::List& problem,
                                  const Rcpp::NumericMatrix& thetas) {
  const Problem core = as_problem(problem);
  Rcpp::NumericMatrix out(thetas.ncol(), core.size() + 1);
  for (int i = 0; i < thetas.ncol(); ++i) {
    const Criterion at = criterion(core, as_vector(thetas.column(i)), false);
    out(i, 0) = at.loss;
    for (int k = 0; k < core.size(); ++k) out(i, k + 1) = at.gradient[k];
    if (i % 64 == 63) check_interrupt();
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_loss_hessian(const Rcpp::List& problem,
                                     const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  return wrap_matrix(criterion(core, as_vector(theta)).hessian, core.size());
}

// What the search sees at `offset` from `theta`, in its own coordinates.
// `roughness` multiplies the solver's step.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_search_point(const Rcpp::List& problem,
                            const Rcpp::NumericVector& theta,
                            const Rcpp::NumericVector& offset,
                            double roughness = 1) {
  const Problem core = as_problem(problem);
  const Space space(core);
  const std::unique_ptr<Kernel> kernel = make_kernel(core);
  Point point = space.locate(*kernel, as_vector(theta));
  for (int k = 0; k < core.size(); ++k) point.x[k] += offset.at(k);
  Point* const address = &point;
  kernel->evaluate(&address, 1, roughness * kFineStep);
  return Record()
      .put("theta", wrap_vector(space.to_theta(point), core.size()))
      .put("gradient", wrap_vector(point.gradient, core.size()))
      .put("curvature", wrap_matrix(point.curvature, core.size()))
      .list();
}

// The inverse information, with N held if `given_population`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_wald(const Rcpp::List& problem,
                             const Rcpp::NumericVector& theta,
                             bool given_population) {
  Problem core = as_problem(problem);
  if (given_population) core.fixed[kPopulation] = theta[kPopulation];
  return wrap_matrix(wald_covariance(core, as_vector(theta)), core.size());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_newton(const Rcpp::List& problem,
                      const Rcpp::NumericVector& theta, double step_size,
                      bool gauss_newton, bool logit, int iterations) {
  const NewtonPath path =
      newton_path(as_problem(problem), as_vector(theta),
                  {step_size, gauss_newton, logit, iterations});
  Rcpp::NumericMatrix steps(static_cast<int>(path.steps.size()), 10);
  for (int i = 0; i < steps.nrow(); ++i) {
    const NewtonStep& step = path.steps[i];
    for (int k = 0; k < kFirstExtra; ++k) {
      steps(i, k) = step.theta[k];
      steps(i, 5 + k) = step.at.gradient[k];
    }
    steps(i, 4) = step.at.loss;
    steps(i, 9) = step.positive_definite ? 1 : 0;
  }
  return Record().put("steps", steps).put("converged", path.converged).list();
}

// [[Rcpp::export(rng = false)]]
int cpp_limit_lanes(int most) { return limit_lanes(most); }

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_deviances(const Rcpp::List& problem,
                                  const std::vector<double>& mean) {
  const Problem core = as_problem(problem);
  std::vector<double> out(core.length());
  for (std::size_t i = 0; i < out.size(); ++i) {
    out[i] = std::max(
        2 * loss_of(core.family, core.dispersion_of(i), core.y[i], mean.at(i)),
        0.0);
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_models() {
  Rcpp::List out;
  for (int index = 0; index < model_count(); ++index) {
    const Layout& layout = layout_of(index);
    Rcpp::CharacterVector extras(layout.extra_count);
    for (int k = 0; k < layout.extra_count; ++k) {
      extras[k] = layout.extras[k].name;
    }
    Rcpp::CharacterVector states(layout.states);
    for (int c = 0; c < layout.states; ++c) states[c] = layout.labels[c];
    out[layout.name] =
        Record().put("states", states).put("extras", extras).list();
  }
  return out;
}

// The path at the ends of the problem's intervals.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_path(const Rcpp::List& problem,
                             const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  Trajectory path(core, as_vector(theta), kFineStep / 2);
  return tabulate(core, theta[kPopulation],
                  [&](double time) { return path.advance(time); });
}

// [[Rcpp::export]]
Rcpp::NumericMatrix cpp_stochastic_path(const Rcpp::List& problem,
                                        const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  const Parameters<double> parameters = unpack(core, as_vector(theta).data());
  StochasticPath path(core.model, parameters, core.changes, theta[kPopulation],
                      kRandomSource);
  return tabulate(core, 1, [&](double time) {
    const Values moved = path.advance(time);
    Passage out{{}, moved[core.layout().onset], moved[core.layout().removal]};
    std::copy(path.state().begin(), path.state().end(), out.state.begin());
    return out;
  });
}
