// The sampling error of a fit, whatever the noise. To first order an estimate is
// a weighted sum of the reports, so each noise model gives it a variance (the
// sandwich). The models are averaged by their restricted likelihoods, which makes
// the error a mixture of normals, with heavy tails where the data are few.
#ifndef SIRPARS_INFER_SANDWICH_H_
#define SIRPARS_INFER_SANDWICH_H_

#include <memory>
#include <vector>

#include "infer/noise.h"
#include "observe/curve.h"
#include "search/space.h"

namespace sirpars {

class Sandwich {
 public:
  // `curve` has slopes in search coordinates, as have the gradients below.
  Sandwich(Kernel& kernel, const Space& space, const Vector& theta,
           const Curve& curve);

  // The r for which 2 (loss - least loss) <= r^2 gives an interval for a
  // quantity at this level. It is the normal quantile if the loss is right.
  double cutoff(const Vector& gradient, double level) const;

  double covariance(const Vector& first, const Vector& second) const;

  // The variance of a quantity, over that which the loss implies.
  double inflation(const Vector& gradient) const;

  // The posterior probabilities of correlated reports, and of randomness in
  // transmission.
  double correlated_probability() const;
  double process_probability() const;

 private:
  // The covariance of two weighted sums under each part of the noise.
  struct Parts {
    double constant = 0;
    double poisson = 0;
    double white = 0;
    std::array<Correlations, 2> drift{};
    double process = 0;
  };

  // A noise model, times `scale`.
  struct Component {
    const NoiseModel* model;
    double scale;
    double weight;
  };

  void factorise_slopes(const Space& space, const Curve& curve);
  void add_correlations();
  void weigh_models();
  std::vector<double> influence(const Vector& gradient) const;
  double assumed_variance(const std::vector<double>& weights) const;
  Parts parts(const std::vector<double>& a, const std::vector<double>& b) const;
  double process_part(const std::vector<double>& a,
                      const std::vector<double>& b) const;
  double total(const Component& component, const Parts& parts) const;
  double average(const Parts& parts) const;

  const Problem& problem_;
  std::vector<int> free_;
  Residuals residuals_;
  std::vector<double> variance_;  // of each report, as the loss assumes
  Matrix to_basis_{};  // from a gradient to weights on the residuals' columns
  std::vector<NoiseModel> models_;
  std::vector<Component> components_;
};

// The r with P(|X| > r) = 1 - level, for X a mixture of centred normals.
double mixture_quantile(const std::vector<double>& weights,
                        const std::vector<double>& variances, double level);

}  // namespace sirpars

#endif  // SIRPARS_INFER_SANDWICH_H_
