// Everything that is inferred about one fit, beyond its estimate.
#ifndef SIRPARS_INFER_INFERENCE_H_
#define SIRPARS_INFER_INFERENCE_H_

#include <memory>
#include <optional>
#include <vector>

#include "infer/misfit.h"
#include "infer/profile.h"
#include "infer/ridge.h"

namespace sirpars {

struct Assessment {
  std::vector<Interval> intervals;  // of parameter_targets()
  std::vector<double> errors;       // their standard errors
  std::vector<bool> on_bound;       // of the parameters
  Matrix covariance{};              // of the parameters
  std::optional<Vector> rival;      // another optimum that fits about as well
  bool peak_seen = false;
  Misfit misfit;
  double correlated_probability = 0;
};

class Inference {
 public:
  Inference(const Problem& problem, const Vector& theta);

  // With `trusted_cutoff` above 0, that cutoff is used for every quantity: the
  // ordinary profile interval, which trusts the loss.
  std::vector<Interval> intervals(const std::vector<Target>& targets,
                                  double level, double trusted_cutoff = 0);

  // The profile, with the root deviance in units of its cutoff at `level`, out
  // to `extent` such units.
  std::vector<std::array<double, 2>> profile(const Target& target, double level,
                                             double extent);

  Assessment assess(double level);

 private:
  const Hypothesis& base() const { return calmer_ ? *calmer_ : best_; }
  double cutoff(const Target& target, double level);
  const std::deque<Hypothesis>& faster(double level);
  Matrix covariance() const;
  std::optional<Vector> find_rival(double cutoff) const;
  bool peak_seen() const;

  const Problem& problem_;
  Space space_;
  std::unique_ptr<Kernel> kernel_;
  std::vector<Point> optima_;
  Hypothesis best_;
  std::optional<Hypothesis> calmer_;
  std::deque<Hypothesis> faster_;
  double faster_level_ = 0;
};

// A parameter vector as an evaluated point.
Point locate(Kernel& kernel, const Space& space, const Vector& theta);

}  // namespace sirpars

#endif  // SIRPARS_INFER_INFERENCE_H_
