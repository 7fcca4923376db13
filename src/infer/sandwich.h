// The sampling error of a fit, whatever the noise. To first order an estimate
// is a weighted sum of the reports and of the priors' centres, so each model of
// the noise gives it a variance.
#ifndef SIRPARS_INFER_SANDWICH_H_
#define SIRPARS_INFER_SANDWICH_H_

#include <vector>

#include "flows/likelihood.h"
#include "infer/noise.h"

namespace sirpars::flows {

// The error that the reports make in an estimate.
struct Spread {
  double assumed = 0;   // its variance if the loss were right
  double variance = 0;  // averaged over the models of the noise
  double reach = 0;     // the square of the half width that holds `level`

  Spread& operator+=(const Spread& other) {
    assumed += other.assumed;
    variance += other.variance;
    reach += other.reach;
    return *this;
  }

  // The signed root of the profile deviance that ends an interval.
  double cutoff(double level) const;
};

// Which parts of the information: the data's, the user's priors', or both.
enum class Source { kData, kPriors, kAll };

class Sandwich {
 public:
  // `point` is linearised. `level` is that of the intervals.
  Sandwich(const Likelihood& likelihood, const Point& point, double level);

  // The expected reports of a series, and their slopes in the coordinates.
  const Values& mean(int series) const { return means_[series]; }
  Table slopes(int series) const;

  // The error of a quantity with this gradient.
  Spread spread(const Values& gradient, Errors errors = Errors::kAll) const;

  // The same for the estimate that moves by `direction` for each unit of score.
  Spread spread_along(const Values& direction) const;

  // With the priors' part. It is infinite in a flat direction.
  double variance(const Values& gradient) const;

  // Of the coordinates; a flat direction is limited by the box. If the loss
  // is `trusted`, it is the inverse information.
  Table covariance(bool trusted) const;

  // The variance if the loss were right, and only `source` were known. The
  // little that the box says is always included.
  double assumed_variance(const Values& gradient, Source source) const;

  // How far the user's priors alone would move a quantity.
  double prior_offset(const Values& gradient) const;

  double correlated_probability() const;

 private:
  void linearise(const Point& point);
  void add_date_slopes(const Values& x);
  Table information(Source source) const;
  Linearised describe(int series) const;
  Chance transmission(const std::vector<Linearised>& all,
                      const Batches& batches, const Values& x) const;
  void weigh_noise(const Values& x);
  Values whiten(Values gradient) const;
  Spread white_spread(const Values& direction, Errors errors) const;
  bool is_own(int prior) const;

  const Likelihood& likelihood_;
  double level_;
  int size_;  // of the coordinates; any dates that were estimated follow them
  std::vector<Values> means_;
  std::vector<Table> slopes_;
  std::vector<Values> prior_rows_;  // slopes over the prior's sd
  Values prior_residuals_;
  Values box_;  // the information that the box gives
  Table data_information_;
  Cholesky factors_;  // of all the information

  // These are in the directions that `factors_` whitens.
  std::vector<Noise> noises_;
  Table assumed_;     // the data's information
  Table covariance_;  // of the estimate, but for the box's part
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_SANDWICH_H_
