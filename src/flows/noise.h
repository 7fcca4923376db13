// What the residuals of one series say of its noise. Beyond counting noise, a
// report errs by loading * (white noise + a first-order autoregression). A grid
// of such models is weighed by restricted likelihood.
#ifndef SIRPARS_FLOWS_NOISE_H_
#define SIRPARS_FLOWS_NOISE_H_

#include <vector>

#include "number/table.h"

namespace sirpars::flows {

// A series, linearised about its fit.
struct Linearised {
  bool counts;
  Values time;
  Values mean;
  Values variance;  // as the loss assumes
  Table columns;    // the slopes of the mean, and then the residual

  int length() const { return count(mean); }
  int size() const { return columns.columns() - 1; }
  double residual(int i) const { return columns[i][size()]; }
};

class Noise {
 public:
  // `elsewhere` is the sum of squares and products of the columns, over all
  // else that bears on the fit. `spent` more parameters shaped the residuals.
  Noise(const Linearised& series, const Table& elsewhere, int spent);

  // The posterior probability of each model, and the variance under each of a
  // weighted sum of the reports.
  const Values& probabilities() const { return probabilities_; }
  Values variances(const Values& weights) const;

  double correlated_probability() const;

 private:
  // One loading and one correlation, at many levels of variance.
  struct Shape {
    int loading;
    double correlation;  // between reports at the usual spacing
    double drift;        // the autoregression's share of the variance
    double prior;
    Values levels;
  };

  struct Score {
    double log_likelihood;
    double misfit;  // the whitened sum of squares, for each report
  };

  void add_loadings();
  void add_shapes(int loading, double prior);
  Score score(const Shape& shape, double level) const;
  double log_posterior(const Shape& shape, double level) const;
  double central_level(const Shape& shape) const;
  void weigh_levels(Shape& shape, Values& log_weights) const;
  double correlation_before(const Shape& shape, int i) const;

  Linearised series_;
  Table elsewhere_;
  double unspent_;
  Values gaps_;  // before each report, in usual spacings
  std::vector<Values> loadings_;
  std::vector<Shape> shapes_;
  Values probabilities_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_NOISE_H_
