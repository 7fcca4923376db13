#include "glue-problem.h"
#include "model/registry.h"
#include "model/stochastic.h"
#include "observe/trace.h"
#include "parallel/parallel.h"

using namespace sirpars;

namespace {

struct RStream {
  double uniform() const { return R::unif_rand(); }
  double exponential() const { return R::exp_rand(); }
  double poisson(double mean) const { return R::rpois(mean); }
};

// The compartments at each time, then the incidence and removals before it.
template <class Model, class AnyPath>
Rcpp::NumericMatrix tabulate(AnyPath path, const std::vector<double>& times,
                             double scale) {
  Rcpp::NumericMatrix out(static_cast<int>(times.size()), Model::kStates + 2);
  constexpr double kDaysBetweenInterrupts = 64;
  double time = 0;
  for (int i = 0; i < out.nrow(); ++i) {
    while (time < times[i]) {
      time = std::min(time + kDaysBetweenInterrupts, times[i]);
      const auto flows = path.advance(time);
      out(i, Model::kStates) += scale * flows[Model::kOnset];
      out(i, Model::kStates + 1) += scale * flows[Model::kRemoval];
      check_interrupt();
    }
    for (int c = 0; c < Model::kStates; ++c)
      out(i, c) = scale * path.state()[c];
  }
  return out;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_models() {
  Rcpp::List out;
  for (int index = 0; index < kModelCount; ++index) {
    with_model(index, [&](auto model) {
      std::vector<std::string> extras;
      extras.reserve(model.kExtras.size());
      for (const Extra& extra : model.kExtras) extras.emplace_back(extra.name);
      out[model.kName] =
          Rcpp::List::create(Rcpp::_["states"] = std::vector<std::string>(
                                 model.kLabels.begin(), model.kLabels.end()),
                             Rcpp::_["extras"] = extras);
    });
  }
  return out;
}

// The path at the ends of the problem's intervals.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_path(const Rcpp::List& problem,
                             const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  const Parameters<double> parameters = unpack(core, as_vector(theta).data());
  return with_model(core.model, [&](auto model) {
    using Model = decltype(model);
    if (core.discrete) {
      return tabulate<Model>(
          Path<Model, true, double>(parameters, core.changes, 1), core.to,
          theta[kPopulation]);
    }
    return tabulate<Model>(
        Path<Model, false, double>(parameters, core.changes, kFineStep / 2),
        core.to, theta[kPopulation]);
  });
}

// [[Rcpp::export]]
Rcpp::NumericMatrix cpp_stochastic_path(const Rcpp::List& problem,
                                        const Rcpp::NumericVector& theta) {
  const Problem core = as_problem(problem);
  const Parameters<double> parameters = unpack(core, as_vector(theta).data());
  RStream stream;
  return with_model(core.model, [&](auto model) {
    using Model = decltype(model);
    return tabulate<Model>(
        StochasticPath<Model, RStream>(parameters, core.changes,
                                       theta[kPopulation], stream),
        core.to, 1);
  });
}
