// The quantities that are reported, profiled or given a prior.
#ifndef SIRPARS_FLOWS_TERMS_H_
#define SIRPARS_FLOWS_TERMS_H_

#include <functional>
#include <vector>

#include "flows/density.h"
#include "flows/schedule.h"

namespace sirpars::flows {

struct Term {
  // In the order of `term_kinds` in R/flows-terms.R.
  enum class Kind {
    kParameter,     // members[0]
    kReproduction,  // R0; from host to host if `members` are vectors
    kGrowth,
    kPeriod,          // in the compartments `members`; with none, `formula`
    kContrast,        // weights' x
    kReport,          // the first of `reading`
    kReproductionAt,  // at reading.to[0]
    kPeakTime,        // of `reading`, on an even grid
    kPeakSize,
    kGrowthAt,
    kFinalSize  // of the flows in `reading`, with `members` at time 0
  };
  Kind kind = Kind::kParameter;
  Scale scale;
  Indices members;
  Values weights;
  Reading reading;
  Formula formula{};
  Density density{};  // of a prior, whose root then stands for the coordinate
};

// A term's coordinate at x, and its gradient if one is wanted.
using Quantity = std::function<double(const Values& x, Values* gradient)>;

// It refers to `system`, which must outlive it.
Quantity quantity_of(const System& system, const Term& term);

// What draws must add to the log density that a prior's penalty gives.
double log_prior_weight(const System& system, const Term& term,
                        const Values& x);

// Does a term move with each coordinate? Terms of the path move with all.
std::vector<bool> dependence(const System& system, const Term& term);

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_TERMS_H_
