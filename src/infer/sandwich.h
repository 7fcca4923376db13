// The sampling error of a fit, whatever the noise. To first order an estimate
// is a weighted sum of the reports, so each noise model gives it a variance
// (the sandwich). The models are averaged by their restricted likelihoods,
// which makes the error a mixture of normals, with heavy tails where the data
// are few.
#ifndef SIRPARS_INFER_SANDWICH_H_
#define SIRPARS_INFER_SANDWICH_H_

#include <memory>
#include <vector>

#include "infer/mixture.h"
#include "infer/noise.h"
#include "observe/curve.h"
#include "search/space.h"

namespace sirpars {

class Sandwich {
 public:
  // `curve` has slopes in search coordinates, as have the gradients below.
  Sandwich(Kernel& kernel, const Space& space, const Vector& theta,
           const Curve& curve);

  // The distribution of the signed root of 2 (loss - least loss) at the true
  // value of a quantity. It is standard normal if the loss is right.
  // Slow drifts and the randomness of transmission are part of a `realised`
  // quantity, and so no error in it.
  Mixture error(const Vector& gradient, bool realised = false) const;

  double covariance(const Vector& first, const Vector& second) const;

  // Infinite in a flat direction.
  double variance(const Vector& gradient) const;

  // The variance of a quantity, over that which the loss implies.
  double inflation(const Vector& gradient) const;

  // The same, if the noise were that of the Markov epidemic alone.
  double markov_inflation(const Vector& gradient) const;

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
    double most_drift = kInfinity;
    double process = 0;
    double hidden = 0;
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
  double box_covariance(const Vector& first, const Vector& second) const;
  double assumed_variance(const std::vector<double>& weights) const;
  double seen_variance(const std::vector<double>& weights,
                       double correlation) const;
  Parts parts(const std::vector<double>& a, const std::vector<double>& b) const;
  void add_transmission(const std::vector<double>& a,
                        const std::vector<double>& b, Parts& parts) const;
  double total(const Component& component, const Parts& parts) const;
  double average(const Parts& parts) const;

  const Problem& problem_;
  std::vector<int> free_;
  Residuals residuals_;
  std::vector<double> variance_;  // of each report, as the loss assumes
  Matrix to_basis_{};  // from a gradient to weights on the residuals' columns
  Matrix to_box_{};    // and to weights on the box's widths
  std::vector<NoiseModel> models_;
  std::vector<Component> components_;
};

}  // namespace sirpars

#endif  // SIRPARS_INFER_SANDWICH_H_
