// Everything that is inferred about one group's fit, beyond its estimate.
#ifndef SIRPARS_FLOWS_ASSESSMENT_H_
#define SIRPARS_FLOWS_ASSESSMENT_H_

#include <vector>

#include "flows/profile.h"
#include "flows/sandwich.h"
#include "infer/misfit.h"

namespace sirpars::flows {

// A term and its interval, in its own coordinate.
struct Verdict {
  double at = 0;
  Ends ends;
  double cutoff = 0;
  double data_share = 1;  // of its variance; the rest is the priors'
  bool held = false;
  bool identified = false;
  double variance = 0;
  // As the loss assumes: with everything, the user's priors alone, and all
  // else.
  double joint_variance = 0;
  double prior_variance = 0;
  double data_variance = 0;
  double prior_shift = 0;  // from where the priors put it, in their sds
};

// The log of the ratio of an interval's ends, over the most allowed; infinite
// if the data do not set both.
double breadth(const Term& term, const Ends& ends);

// Sets a verdict's ends, from its cutoff at `level`, and whether it is
// identified.
void set_interval(Profiler& profiler, const Quantity& quantity,
                  const Term& term, double level, Verdict& verdict);

struct Assessment {
  std::vector<Verdict> verdicts;  // of the problem's terms
  Values conflicts;               // for each prior, a chi-squared on 1 df
  std::vector<Misfit> misfits;    // for each series
  std::vector<int> idle;          // parameters that move no report
  bool peak_seen = false;
  double correlated_probability = 0;
  double inflation = 1;  // by which the reports' noise multiplies a variance
  Values better;         // coordinates, if a profile found a better fit
};

class Inference {
 public:
  // With `robust` false the loss is trusted, as in an ordinary profile.
  Inference(const Likelihood& likelihood, const Values& x,
            const std::vector<Values>& others, double level,
            bool robust = true);

  Assessment assess();

  // Terms of the path are `realised`: see Sandwich::data_spread().
  std::vector<Verdict> verdicts(const std::vector<Term>& terms);

  // Points of a term's profile: its coordinate, and the root deviance in
  // cutoffs.
  std::vector<std::array<double, 2>> profile(const Term& term);

  // The covariance of the coordinates.
  Table covariance() const;

 private:
  Verdict judge(const Term& term, const Quantity& quantity);
  double conflict(int prior) const;
  std::vector<Misfit> misfits() const;
  bool peak_seen() const;
  double inflation() const;
  std::vector<int> idle_parameters() const;

  const Likelihood& likelihood_;
  const System& system_;
  Objective objective_;
  Point best_;
  Sandwich sandwich_;
  Profiler profiler_;
  double level_;
  bool robust_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_ASSESSMENT_H_
