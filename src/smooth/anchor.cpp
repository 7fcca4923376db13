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
    const double log_r = model.log_r(day);
    usual += incidence(day) / days;
    mean += log_r / days;
    mean_square += square(log_r) / days;
  }
  const double generation = mean_lag(model.problem.generation);
  // The prior is wider if R has been far from 1, and in an epidemic's first
  // generations.
  const double variance =
      square(kAnchorSd * generation) +
      kAnchorOwnShare * std::min(mean_square, 1.0) +
      std::exp((start - last) / (kAnchorYouth * generation));
  // Immunity and caution build while incidence is above its usual level. But an
  // R that has not moved has no reason to move back.
  const double feedback =
      -kAnchorFeedback * generation * (incidence(last) - usual);
  const double steady = square(kAnchorSteadySd) /
                        (square(kAnchorSteadySd) + mean_square - square(mean));
  return {steady * mean + (1 - steady) * feedback, variance};
}

}  // namespace sirpars::smooth
