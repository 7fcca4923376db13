// The reporting model: day-of-week effects and overdispersion. Both are nearly
// orthogonal to the curve, so they are estimated in turn with it.
#ifndef SIRPARS_OBSERVE_REPORTING_H_
#define SIRPARS_OBSERVE_REPORTING_H_

#include <vector>

#include "number/special.h"
#include "observe/problem.h"

namespace sirpars {

// At this dispersion a negative binomial count is as good as Poisson.
constexpr double kLeastDispersion = 1e-8;

// The problem under another reporting model.
Problem with_reporting(Problem problem, const Reporting& reporting);

// Are there enough daily counts to estimate the effects?
bool allows_weekday(const Problem& problem);

// Do the days of the week differ?
FTest test_weekday(const Problem& problem);

// The best effects and dispersion, given the expected reports under the
// problem's own.
Reporting best_reporting(const Problem& problem, std::vector<double> mean);

// The largest relative difference between two reporting models.
double distance(const Reporting& a, const Reporting& b);

double log_likelihood(const Problem& problem, const std::vector<double>& mean);

}  // namespace sirpars

#endif  // SIRPARS_OBSERVE_REPORTING_H_
