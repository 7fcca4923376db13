// What the residuals of one series say of its noise. Each model of the noise is
//   counting * diag(mean) + transmission * M + level * (an AR(1) times
//   mean^power),
// where M is the covariance of the Markov epidemic. The residuals are summed in
// batches, since only their slow part bears on an estimate, and the models are
// weighted by the restricted likelihood of those sums.
#ifndef SIRPARS_INFER_NOISE_H_
#define SIRPARS_INFER_NOISE_H_

#include <vector>

#include "number/table.h"

namespace sirpars::flows {

// A series, linearised about its fit.
struct Linearised {
  bool counts = false;  // does the loss take it as counts?
  bool whole = false;   // could it be a count of people?
  Values time;
  Values mean;
  Values residual;
  Values assumed;   // the variance that the loss assumes
  Values counting;  // and the part of it that no dispersion was fitted for
  Table slopes;     // of the mean, in directions of unit information
  Table influence;  // the weight of each report in the estimate, likewise

  int length() const { return count(mean); }
  int size() const { return slopes.columns(); }
};

// Runs of neighbouring reports, and each report's weight in its run's sum.
struct Batches {
  explicit Batches(const Linearised& series);

  int size = 0;
  Indices of;
  Values weight;
};

// The variance of a weighted sum under each model, with the models' weights.
struct Variances {
  Values probabilities;
  Values values;

  double mean() const { return dot(probabilities, values); }
};

class Noise {
 public:
  // `elsewhere` is the information from all else that bears on the fit.
  // `transmission` is M for the batches and then the influences, or is empty.
  Noise(const Linearised& series, const Batches& batches,
        const Table& elsewhere, const Table& transmission);

  // Of the estimate's error along a direction. The chance in transmission is
  // part of a `realised` quantity, and no error in it.
  Variances variances(const Values& direction, bool realised) const;

  // The errors' covariance, averaged over the models.
  Table covariance() const;

  double correlated_probability() const;

 private:
  // A part of the noise: its covariance for the batches, and for the estimate.
  struct Part {
    Table batches;
    Table estimate;
    bool correlated = false;
  };

  struct Model {
    double counting;
    double transmission;
    int excess;  // a place in `excesses_`
    double level;
  };

  class Weigher;

  Part counting_;
  Part transmission_;
  std::vector<Part> excesses_;
  std::vector<Model> models_;
  Values probabilities_;
  Values bias_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_NOISE_H_
