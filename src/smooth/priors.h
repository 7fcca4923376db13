// The constants of the smooth model. vignette("rt-methods") lists them, and
// says on which epidemics they were chosen. Times are in days, and sizes are
// logs.
#ifndef SIRPARS_SMOOTH_PRIORS_H_
#define SIRPARS_SMOOTH_PRIORS_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "smooth/model.h"

namespace sirpars::smooth {

// A kind of drift in log R. Its sd is lognormal, and is tried at powers of two
// from `first_sd`.
struct DriftPrior {
  double persistence;
  double first_sd;
  double median_sd;
  double log_weight;
};

// A trend that lasts some weeks, and a random walk.
constexpr std::array<DriftPrior, 2> kDriftPriors{
    {{0.95, 0.025, 0.03, 0.7}, {0, 0.05, 0.045, 0}}};
constexpr double kDriftSpread = 1.2;  // the sd of the log of the drift's sd
constexpr double kLeastDriftSd = 0.008;
constexpr double kMostDriftSd = 0.5;
constexpr double kWanderSd = 0.005;  // a random walk that is always there

// A third kind: R falls in proportion to the infections, as the susceptible are
// used up, and otherwise hardly drifts.
constexpr double kDepletionSd = 2;  // of the whole fall in R over the data
constexpr double kDepletionDrift = 0.01;
constexpr double kDepletionWeight = 0.7;  // its log prior odds

// Where generations are longer than this, R changes more slowly in proportion.
constexpr double kLongestGeneration = 7;

// Sudden changes, by Cause: their daily probability, and their sd.
constexpr std::array<double, kCauses> kShiftRate{0.0125, 0.02, 0.01};
constexpr std::array<double, kCauses> kShiftSd{0.6, 0.4, 0.6};

// A change in the last days is too recent for the reports to show. This is the
// daily sd that stands for such changes, at its height on the last day.
constexpr double kUnseenSd = 0.02;

// Real epidemics do not grow or shrink for long. So the growth rate towards
// which R is heading has a prior of its own; see anchor.h.
constexpr double kAnchorLead = 7;         // days of trend that count as heading
constexpr double kAnchorSd = 0.053;       // per day
constexpr double kAnchorFeedback = 0.02;  // per day, per log of incidence
constexpr double kAnchorOwnShare = 0.3;  // of the mean square of the past log R
constexpr double kAnchorYouth = 3;       // generations
constexpr double kAnchorSteadySd = 0.03;  // of a past log R, for half weight
constexpr int kAnchorMemory = 105;        // days

// The means of the exponential priors on the noise's sds, by Variance.
constexpr Noise kNoiseScales{0.5, 0.035, 0.5, 0.02, 0.02, 0.01, 0.15, 1, 1};
constexpr double kStickiness = 0.9;         // sticky noise's daily correlation
constexpr double kSharePersistence = 0.95;  // that of the trend in a share

constexpr double kFirstLevelSd = 2;        // of log R, about 0
constexpr double kFirstInfectionsSd = 15;  // about the first reports
constexpr double kFirstShareSd = 3;        // about the ratio of the totals

// The share reported follows the number tested, to a power.
constexpr double kPowerMean = 0.65;
constexpr double kPowerSd = 0.3;

// The log effect of a holiday on reports, and that of the days after it, on
// which they may be made up. Each is autoregressive.
struct HolidayPrior {
  double mean;
  double sd;
};
constexpr HolidayPrior kHolidayDip{-0.4, 0.6};
constexpr HolidayPrior kHolidayCatchUp{0.1, 0.3};
constexpr double kHolidayCorrelation = 0.6;
constexpr int kCatchUpDays = 5;

// Before the data, infections may stray this far a day from the renewal
// equation, so that an unseen past does not set R.
constexpr double kHistorySd = 0.3;

// Infections from nowhere, which keep long runs of zeros finite.
constexpr double kLeastForce = 1e-4;

// The variance of a day's log infections about the renewal equation is
// Poisson's, plus the square of an error that no number of them removes.
constexpr double kLeastChanceSd = 0.02;

// Superspreading adds to that. It shows in the reports if most infections are
// found, which is likely in outbreaks that peak below this many a day.
constexpr double kSmallPeak = 8;

// An R far above 1 seldom lasts, and often comes of the start of testing. So
// that its swift changes do not set the drift for all days, they have a
// variance of their own, which this multiplies.
inline double surge(double log_r) {
  const double excess = std::max(log_r - 0.5, 0.0);
  return excess * excess;
}

}  // namespace sirpars::smooth

#endif  // SIRPARS_SMOOTH_PRIORS_H_
