// Everything that is inferred about one group's fit, beyond its estimate.
#ifndef SIRPARS_INFER_ASSESSMENT_H_
#define SIRPARS_INFER_ASSESSMENT_H_

#include <optional>
#include <vector>

#include "infer/calibration.h"
#include "infer/misfit.h"
#include "infer/profile.h"
#include "infer/sandwich.h"
#include "infer/waves.h"

namespace sirpars::flows {

// A term and its interval, in its own coordinate.
struct Verdict {
  double at = 0;
  Ends ends;
  Cutoffs cutoffs{};  // 0 if it was not profiled
  bool held = false;
  double variance = 0;
  // As the loss assumes: with everything, the user's priors alone, and all
  // else.
  double joint_variance = 0;
  double prior_variance = 0;
  double data_variance = 0;
  double prior_shift = 0;  // from where the priors put it, in their sds

  void include(double value) {
    ends[0].at = std::min(ends[0].at, value);
    ends[1].at = std::max(ends[1].at, value);
  }
};

struct Assessment {
  std::vector<Verdict> verdicts;  // of the problem's terms
  Values conflicts;               // for each prior, a chi-squared on 1 df
  std::vector<Misfit> misfits;    // for each series
  std::vector<Waves> waves;       // likewise
  std::vector<bool> on_bound;     // for each parameter
  std::vector<int> idle;          // parameters that move no report
  bool peak_seen = false;
  double correlated_probability = 0;
  double inflation = 1;  // by which the reports' noise multiplies a variance
  Values rival;   // the coordinates of another optimum that fits about as well
  Values better;  // and of a better fit, if a profile found one
};

// The priors, on the scale of a deviance that must reach `cutoff` where a right
// likelihood's would reach the normal quantile. That tempers the data alone.
std::vector<Penalty> tempered(std::vector<Penalty> penalties, double cutoff,
                              double level);

class Inference {
 public:
  // With a `cutoff` above 0 the loss is trusted, as in an ordinary profile.
  Inference(const Likelihood& likelihood, const Values& x,
            const std::vector<Values>& others, double level, double cutoff = 0);

  Assessment assess();

  // Points of a term's profile: its coordinate, and the root deviance in
  // cutoffs.
  std::vector<std::array<double, 2>> profile(const Term& term);

  // The covariance of the coordinates.
  Table covariance() const;

 private:
  std::vector<Verdict> verdicts(const std::vector<Term>& terms);
  Verdict judge(const Term& term, const Quantity& quantity);
  void temper(double cutoff);
  double variance(const Values& gradient) const;
  Values rival(const std::vector<Verdict>& verdicts) const;
  Values better() const;

  const Likelihood& likelihood_;
  const System& system_;
  Objective objective_;
  Point best_;
  Sandwich sandwich_;
  Profiler profiler_;
  Ridge ridge_;
  int optima_ = 0;      // the first knots, which no term has added
  double first_total_;  // the estimate's loss, as accurate as the knots'
  std::optional<Calibration> cutoffs_;  // unless the loss is trusted
  double level_;
  double trusted_cutoff_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_INFER_ASSESSMENT_H_
