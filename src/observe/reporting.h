// The reporting model: day-of-week effects and overdispersion. Both are nearly
// orthogonal to the curve, so they are estimated in turn with it.
#ifndef SIRPARS_OBSERVE_REPORTING_H_
#define SIRPARS_OBSERVE_REPORTING_H_

#include <vector>

#include "observe/problem.h"

namespace sirpars {

// At this dispersion a negative binomial count is as good as Poisson.
constexpr double kLeastDispersion = 1e-8;

// Sets the weekday effects, whose first is that of the day from time 0 to 1.
void set_weekday(Problem& problem, const Week& weekday);

// Are there enough daily counts to estimate the effects?
bool allows_weekday(const Problem& problem);

// Do the days of the week differ, at the 1% level?
bool shows_weekday(const Problem& problem);

// Moves the effects and the dispersion to their best values, given the expected
// reports under the present ones. Returns the largest relative change.
double update_reporting(Problem& problem, std::vector<double> mean);

double log_likelihood(const Problem& problem, const std::vector<double>& mean);

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_REPORTING_H_
