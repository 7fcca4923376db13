#include "observe/reporting.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sirpars {
namespace {

constexpr double kMostDispersion = 1e3;
constexpr double kLeastEffect = 1e-6;

std::size_t weekday_at(double time) {
  return static_cast<std::size_t>(time) % 7;
}

// Calls visit(weekday, share) for the days that a report covers.
template <class Visit>
void for_each_day(double from, double to, const Visit& visit) {
  for (double time = from; time < to;) {
    const double next = std::min(std::floor(time) + 1, to);
    visit(weekday_at(time), (next - time) / (to - from));
    time = next;
  }
}

// The mean of the effects over the days of a report.
double effect_on(const Problem& problem, const Week& weekday, std::size_t i) {
  // A level at time 0 ends the day before.
  if (problem.to[i] == problem.from[i]) return weekday[6];
  double effect = 0;
  for_each_day(
      problem.from[i], problem.to[i],
      [&](std::size_t day, double share) { effect += share * weekday[day]; });
  return effect;
}

double largest_gap(const Week& a, const Week& b) {
  double gap = 0;
  for (std::size_t day = 0; day < 7; ++day) {
    gap = std::max(gap, std::abs(a[day] - b[day]));
  }
  return gap;
}

// One multiplicative step towards the root of the effects' score equations.
// `mean` is under the effects `before`, and is left under the new ones.
Week improve_weekday(const Problem& problem, const Week& before,
                     std::vector<double>& mean) {
  Week seen{};
  Week due{};
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double effect = effect_on(problem, before, i);
    const double weight = mean[i] / problem.variance(i, mean[i]) / effect;
    for_each_day(problem.from[i], problem.to[i],
                 [&](std::size_t day, double share) {
                   seen[day] += share * weight * problem.y[i];
                   due[day] += share * weight * mean[i];
                 });
    mean[i] /= effect;
  }
  Week after = before;
  for (std::size_t day = 0; day < 7; ++day) {
    if (due[day] > 0) after[day] *= seen[day] / due[day];
    after[day] = std::clamp(after[day], kLeastEffect, 1 / kLeastEffect);
  }
  const double average = std::accumulate(after.begin(), after.end(), 0.0) / 7;
  for (double& effect : after) effect /= average;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    mean[i] *= effect_on(problem, after, i);
  }
  return after;
}

// The first two derivatives of the log likelihood in log(size). A report whose
// share is uncertain has noise of its own, and is left out.
Polygamma size_derivatives(const Problem& problem,
                           const std::vector<double>& mean, double size) {
  const Polygamma base = polygamma_remainders(size);
  double first = 0;
  double second = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    if (problem.dispersion_of(i) > problem.dispersion) continue;
    const double y = problem.y[i];
    const Polygamma top = y > 0 ? polygamma_remainders(y + size) : base;
    const double excess = (y - mean[i]) / (size + mean[i]);
    const double log_ratio = excess > -0.5
                                 ? std::log1p(excess)
                                 : std::log((size + y) / (size + mean[i]));
    first += top.first - base.first + log_ratio - excess;
    second += top.second - base.second + excess * excess / (y + size);
  }
  return {size * first, size * (first + size * second)};
}

// Newton's method on log(size), kept inside a shrinking bracket.
double best_dispersion(const Problem& problem,
                       const std::vector<double>& mean) {
  const double most = -std::log(kLeastDispersion);
  double low = -std::log(kMostDispersion);
  double high = most;
  double x = -std::log(problem.dispersion);
  for (int iteration = 0; iteration < 60; ++iteration) {
    const Polygamma d = size_derivatives(problem, mean, std::exp(x));
    (d.first > 0 ? low : high) = x;
    double step = d.second < 0 ? -d.first / d.second : kInfinity * d.first;
    // Towards the Poisson limit Newton's step is always 1, so stride out.
    if (!(std::abs(step) < 0.9)) step = d.first > 0 ? 2.5 : -1.5;
    double next = std::min(x + step, most);
    if (next < low || next > high) next = (low + high) / 2;
    step = next - x;
    x = next;
    if (std::abs(step) < 1e-4) break;
  }
  return std::exp(-x);
}

double log_binomial(double y, double trials, double chance) {
  const double failures = trials - y;
  return log_gamma(trials + 1) - log_gamma(y + 1) - log_gamma(failures + 1) +
         (y > 0 ? y * std::log(chance) : 0) +
         (failures > 0 ? failures * std::log1p(-chance) : 0);
}

}  // namespace

Problem with_reporting(Problem problem, const Reporting& reporting) {
  static_cast<Reporting&>(problem) = reporting;
  problem.factor.resize(problem.length());
  for (std::size_t i = 0; i < problem.length(); ++i) {
    problem.factor[i] =
        problem.share_of(i) * (problem.trials.empty() ? 1 : problem.trials[i]) *
        (problem.has_weekday ? effect_on(problem, problem.weekday, i) : 1);
  }
  return problem;
}

bool allows_weekday(const Problem& problem) {
  int daily = 0;
  for (std::size_t i = 0; i < problem.length(); ++i) {
    daily += problem.to[i] - problem.from[i] == 1 ? 1 : 0;
  }
  return problem.trials.empty() && daily >= 14 &&
         static_cast<int>(problem.length()) > problem.size() + 9;
}

// A one-way analysis of variance of each day's departure from the week around
// it. It needs no fit, so a poor fit cannot hide the effects.
FTest test_weekday(const Problem& problem) {
  Week sum{};
  Week count{};
  double squares = 0;
  for (std::size_t i = 3; i + 3 < problem.length(); ++i) {
    if (problem.to[i] - problem.from[i] != 1) continue;
    double cases = 0;
    double days = 0;
    for (std::size_t k = i - 3; k <= i + 3; ++k) {
      cases += problem.y[k];
      days += (problem.to[k] - problem.from[k]) * problem.share_of(k);
    }
    const double usual = cases / days * problem.share_of(i);
    if (!(usual > 0)) continue;
    const double departure =
        (problem.y[i] - usual) / std::sqrt(usual * (1 + usual / 20));
    sum[weekday_at(problem.from[i])] += departure;
    count[weekday_at(problem.from[i])] += 1;
    squares += departure * departure;
  }
  const double reports = std::accumulate(count.begin(), count.end(), 0.0);
  const double total = std::accumulate(sum.begin(), sum.end(), 0.0);
  double days = 0;
  double between = 0;
  for (std::size_t day = 0; day < 7; ++day) {
    if (count[day] == 0) continue;
    days += 1;
    between += sum[day] * sum[day] / count[day];
  }
  if (days < 2 || reports < days + 4) return {};
  // The moving mean takes a seventh of the variance within days, none between.
  const double f = (between - total * total / reports) / (days - 1) /
                   ((squares - between) / (reports - days) * 7 / 6 + 1e-12);
  return {f, days - 1, reports - days};
}

Reporting best_reporting(const Problem& problem, std::vector<double> mean) {
  Reporting best = static_cast<const Reporting&>(problem);
  for (int sweep = 0; problem.has_weekday && sweep < 6; ++sweep) {
    const Week before = best.weekday;
    best.weekday = improve_weekday(problem, before, mean);
    if (largest_gap(before, best.weekday) < 1e-6) break;
  }
  if (problem.has_free_dispersion()) {
    best.dispersion = best_dispersion(problem, mean);
  }
  return best;
}

double distance(const Reporting& a, const Reporting& b) {
  const double ratio = a.dispersion > 0 ? b.dispersion / a.dispersion : 1;
  return std::max(largest_gap(a.weekday, b.weekday), std::abs(std::log(ratio)));
}

double log_likelihood(const Problem& problem, const std::vector<double>& mean) {
  const double length = static_cast<double>(mean.size());
  double sum = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double y = problem.y[i];
    if (!problem.is_count()) {
      sum += (y - mean[i]) * (y - mean[i]);
      continue;
    }
    if (!problem.trials.empty()) {
      sum += log_binomial(y, problem.trials[i], mean[i] / problem.trials[i]);
      continue;
    }
    const double a = problem.dispersion_of(i);
    if (y > 0) sum += y * std::log(mean[i]) - log_gamma(y + 1);
    if (a > 0 && y > 0) {
      sum += log_gamma(y + 1 / a) - log_gamma(1 / a) + y * std::log(a);
    }
    sum -= a > 0 ? (y + 1 / a) * std::log1p(a * mean[i]) : mean[i];
  }
  if (problem.is_count()) return sum;
  return -length / 2 * (std::log(kTwoPi * sum / length) + 1);
}

}  // namespace sirpars
