// A series' residuals, summed in batches of neighbouring reports. Only slow
// errors bear on an estimate, and the sums keep those. They lose what a model
// of the noise would only stumble on, such as reports held over for a day.
#ifndef SIRPARS_INFER_BATCHES_H_
#define SIRPARS_INFER_BATCHES_H_

#include "number/table.h"

namespace sirpars::flows {

// A series, linearised about its fit.
struct Linearised {
  bool counts = false;   // does the loss take it as counts?
  bool whole = false;    // are its values whole numbers?
  bool trusted = false;  // is it too short to show more noise than is assumed?
  Values time;
  Values mean;
  Values residual;
  Values assumed;   // the variance that the loss assumes
  Values counting;  // that of counting alone, and of any uncertain share
  Table slopes;     // of the mean, in directions of unit information
  Table influence;  // the weight of each report in the estimate, likewise

  int length() const { return count(mean); }
  int size() const { return slopes.columns(); }
  bool counts_people() const { return counts || whole; }
};

struct Batches {
  explicit Batches(const Linearised& series);

  // The sums' covariance, if the errors are `sd` times an autoregression.
  // `links` are its correlations from each report to the one before.
  Table covariance(const Values& sd, const Values& links) const;

  int size = 0;
  Indices of;     // each report's batch
  Values weight;  // and its weight there
};

// The restricted likelihood of the batches' sums (Patterson and Thompson,
// 1971). It is the plain one, once the variance of what the fit can absorb is
// added.
class Restricted {
 public:
  // `elsewhere` is the information from all else that bears on the fit.
  Restricted(const Linearised& series, const Batches& batches, Table elsewhere);

  // Adds a part of the noise, in place of any that were added before.
  void set_known(const Table& covariance);

  // With `level` times `excess` besides, and up to a constant.
  double log_likelihood(const Table& excess, double level);

  // The sums' total variance: as they show it, and the least that counts.
  double seen() const { return seen_; }
  double least() const { return least_; }

 private:
  int size_;
  Table common_;  // what every model has, and then the sums as a last row
  Table known_;
  Table work_;
  Values column_;
  double least_ = 0;
  double seen_ = 0;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_BATCHES_H_
