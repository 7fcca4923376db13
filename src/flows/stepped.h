// Fits of one problem with transmission stepping on any dates, under one noise.
#ifndef SIRPARS_FLOWS_STEPPED_H_
#define SIRPARS_FLOWS_STEPPED_H_

#include <optional>
#include <vector>

#include "flows/compiled.h"

namespace sirpars::flows {

struct Steps {
  Values dates;
  Values theta;  // the table's rows, and then the transmission after each date
  double loss = kInfinity;  // with the priors

  bool found() const { return loss < kInfinity; }
};

// How closely to look: for a scan of many dates, to follow one up, or to
// compare two fits. The first two may be done on pooled reports.
enum class Care { kScan, kPooled, kFollowUp, kCompare };

class Stepped {
 public:
  // `likelihood` has no changes, and its problem must outlive this.
  explicit Stepped(const Likelihood& likelihood);

  const Problem& problem() const { return *problem_; }

  Steps explore(const Values& dates, const std::vector<Values>& guesses,
                Breadth breadth, Care care) const;

  // Settles on the optimum near a fit, and takes on its noise.
  Steps polish(const Steps& steps);

  // Calls use(likelihood) with the problem for some dates, and this noise.
  template <class Use>
  auto with_likelihood(const Values& dates, const Use& use) const {
    Problem stepped = *problem_;
    stepped.system = problem_->system.with_changes(dates);
    stepped.guesses.clear();
    Likelihood likelihood(stepped);
    likelihood.restore(noise_);
    return use(likelihood);
  }

 private:
  void take_noise(const Likelihood& likelihood);
  Steps explore_fast(const Values& dates, const std::vector<Values>& guesses,
                     Breadth breadth, Care care) const;

  const Problem* problem_;
  Likelihood::State noise_;
  std::optional<sirpars::Problem> fast_;
  std::optional<sirpars::Problem> pooled_;
};

}  // namespace sirpars::flows

#endif  // SIRPARS_FLOWS_STEPPED_H_
