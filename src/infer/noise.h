// What the residuals of one series say of its noise. Each model of the noise is
//   counting * diag(mean) + transmission * M + level * excess,
// where M is the covariance of the Markov epidemic. The models are weighted by
// their restricted likelihoods. vignette("methods") lists them.
#ifndef SIRPARS_INFER_NOISE_H_
#define SIRPARS_INFER_NOISE_H_

#include <vector>

#include "infer/batches.h"
#include "infer/transmission.h"

namespace sirpars::flows {

// What counts as error: everything; all but the chance in transmission; or, for
// this outbreak's own curve, neither that nor slow drifts.
enum class Errors { kAll, kOfReports, kAboutCurve };

// The variance of a weighted sum under each model, with the models' weights.
struct Variances {
  Values probabilities;
  Values values;

  double mean() const { return dot(probabilities, values); }
};

class Noise {
 public:
  // `elsewhere` is the information from all else that bears on the fit.
  // `chance` is for the batches and then the estimate, or is empty.
  Noise(const Linearised& series, const Batches& batches,
        const Table& elsewhere, const Chance& chance);

  // Of the estimate's error along a direction.
  Variances variances(const Values& direction, Errors errors) const;

  // The errors' covariance, averaged over the models.
  Table covariance() const;

  double correlated_probability() const;

 private:
  // A part of the noise: its covariance for the batches, and for the estimate.
  struct Part {
    Table batches;
    Table estimate;
    Table realised;  // the same, but for what a realised curve takes in
    bool correlated = false;
    bool of_reports = true;
  };

  struct Model {
    double counting;
    double transmission;
    int excess = 0;  // a place in `excesses_`
    double level = 0;
  };

  class Weigher;

  Part counting_;
  Part transmission_;
  std::vector<Part> excesses_;
  std::vector<Model> models_;
  Values probabilities_;
  Values bias_;  // of the estimate
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_NOISE_H_
