#include "glue-problem.h"
#include "model/stochastic.h"
#include "observe/epidemic.h"
#include "observe/loss.h"
#include "observe/reporting.h"
#include "observe/trace.h"
#include "observe/wald.h"
#include "parallel/parallel.h"
#include "search/fit.h"
#include "search/newton.h"
#include "search/space.h"

using namespace sirpars;

namespace {

// A problem for the fast search alone, as the papers' estimators pose it.
struct Task {
  Problem problem;
  std::vector<Vector> guesses;
  Estimate estimate{};
  Values fitted{};

  void run() {
    estimate = fit(problem, guesses);
    if (estimate.found) fitted = expected(problem, estimate.theta);
  }
};

Task as_task(SEXP task) {
  return {as_problem(field(task, "problem")),
          read_each(field(task, "guesses"), as_vector)};
}

SEXP wrap_task(const Task& task) {
  if (!task.estimate.found) return R_NilValue;
  return Record()
      .put("theta", wrap_vector(task.estimate.theta, task.problem.size()))
      .put("fitted", task.fitted)
      .put("converged", task.estimate.converged)
      .list();
}

// What has passed since the last time, per head.
struct Passage {
  Values state;
  double incidence;  // new cases as they arise, with no delay
  double removals;
};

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
  std::vector<Task> jobs = read_each(plans, as_task);
  parallel_for(jobs.size(), threads, [&](std::size_t i) { jobs[i].run(); });
  Rcpp::List out(plans.size());
  for (R_xlen_t i = 0; i < plans.size(); ++i) out[i] = wrap_task(jobs[i]);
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
  Epidemic<double> epidemic(core, as_vector(theta).data(), kFineStep / 2);
  return tabulate(core, theta[kPopulation], [&](double time) {
    epidemic.advance(time);
    const Course<double>& now = epidemic.course();
    return Passage{{now.state.item, now.state.item + core.states},
                   now.moved[core.layout().onset],
                   now.moved[core.layout().removal]};
  });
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
    return Passage{{path.state().begin(), path.state().end()},
                   moved[core.layout().onset],
                   moved[core.layout().removal]};
  });
}
