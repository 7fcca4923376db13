#include "smooth/anchor.h"

#include <algorithm>
#include <cmath>

#include "number/scalar.h"
#include "smooth/priors.h"

namespace sirpars::smooth {

Anchor find_anchor(const Linearised& model) {
  const Calendar& calendar = model.calendar;
  const int start = calendar.lead + model.problem.start_day;
  const int last = std::max(calendar.days - calendar.unreported - 2, start);
  const int first = std::max(last - kAnchorMemory + 1, start);
  const double days = last - first + 1;
  const auto incidence = [&](int day) {
    return std::log1p(model.infections.on_path[day]);
  };
  double usual = 0;
  double mean = 0;
  double mean_square = 0;
  for (int day = first; day <= last; ++day) {
    const double log_r = std::clamp(model.log_r(day), -1.0, 1.0);
    usual += incidence(day) / days;
    mean += log_r / days;
    mean_square += square(log_r) / days;
  }
  const double generation = mean_lag(model.problem.generation);
  // The prior is wider if R has been far from 1, and in an epidemic's first
  // generations.
  const double variance =
      square(kAnchorSd * generation) + kAnchorOwnShare * mean_square +
      std::exp((start - last) / (kAnchorYouth * generation));
  // An R that has not moved has no reason to move back.
  const double steadiness =
      square(kAnchorSteadySd) / std::max(mean_square - square(mean), 1e-6);
  // Immunity and caution build while incidence is above its usual level.
  return {-kAnchorFeedback * generation * (incidence(last) - usual),
          variance * (1 + steadiness)};
}

}  // namespace sirpars::smooth
