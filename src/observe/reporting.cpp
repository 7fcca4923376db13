#include "observe/reporting.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "number/special.h"

namespace sirpars {
namespace {

constexpr double kMostDispersion = 1e3;
constexpr double kLeastEffect = 1e-6;

std::size_t weekday_at(double time) {
  return static_cast<std::size_t>(std::fmod(time, 7.0));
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

// One multiplicative step towards the root of the effects' score equations.
double update_weekday(Problem& problem, std::vector<double>& mean) {
  Week seen{};
  Week due{};
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double weight =
        mean[i] / problem.variance(mean[i]) / problem.factor[i];
    for_each_day(problem.from[i], problem.to[i],
                 [&](std::size_t day, double share) {
                   seen[day] += share * weight * problem.y[i];
                   due[day] += share * weight * mean[i];
                 });
    mean[i] /= problem.factor[i];
  }
  Week effect = problem.weekday;
  for (std::size_t day = 0; day < 7; ++day) {
    if (due[day] > 0) effect[day] *= seen[day] / due[day];
    effect[day] = std::clamp(effect[day], kLeastEffect, 1 / kLeastEffect);
  }
  const double average = std::accumulate(effect.begin(), effect.end(), 0.0) / 7;
  double change = 0;
  for (std::size_t day = 0; day < 7; ++day) {
    effect[day] /= average;
    change = std::max(change, std::abs(effect[day] - problem.weekday[day]));
  }
  set_weekday(problem, effect);
  for (std::size_t i = 0; i < mean.size(); ++i) mean[i] *= problem.factor[i];
  return change;
}

// The first two derivatives of the log likelihood in log(size).
Polygamma size_derivatives(const Problem& problem,
                           const std::vector<double>& mean, double size) {
  const Polygamma base = polygamma_remainders(size);
  double first = 0;
  double second = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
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
double update_dispersion(Problem& problem, const std::vector<double>& mean) {
  const double most = -std::log(kLeastDispersion);
  double low = -std::log(kMostDispersion);
  double high = most;
  const double before = -std::log(problem.dispersion);
  double x = before;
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
  problem.dispersion = std::exp(-x);
  return std::abs(x - before);
}

}  // namespace

void set_weekday(Problem& problem, const Week& weekday) {
  problem.weekday = weekday;
  problem.factor.assign(problem.length(), problem.has_weekday ? 0 : 1);
  if (!problem.has_weekday) return;
  for (std::size_t i = 0; i < problem.length(); ++i) {
    for_each_day(problem.from[i], problem.to[i],
                 [&](std::size_t day, double share) {
                   problem.factor[i] += share * weekday[day];
                 });
  }
}

bool allows_weekday(const Problem& problem) {
  int daily = 0;
  for (std::size_t i = 0; i < problem.length(); ++i) {
    daily += problem.to[i] - problem.from[i] == 1 ? 1 : 0;
  }
  return problem.is_flow() && daily >= 14 &&
         static_cast<int>(problem.length()) > problem.size() + 9;
}

// A one-way analysis of variance of each day's departure from the week around
// it. It needs no fit, so a poor fit cannot hide the effects.
bool shows_weekday(const Problem& problem) {
  if (!allows_weekday(problem)) return false;
  Week sum{};
  Week count{};
  double squares = 0;
  for (std::size_t i = 3; i + 3 < problem.length(); ++i) {
    if (problem.to[i] - problem.from[i] != 1) continue;
    double cases = 0;
    double days = 0;
    for (std::size_t k = i - 3; k <= i + 3; ++k) {
      cases += problem.y[k];
      days += problem.to[k] - problem.from[k];
    }
    const double usual = cases / days;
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
  if (days < 2 || reports < days + 4) return false;
  // The moving mean takes a seventh of the variance within days, none between.
  const double f = (between - total * total / reports) / (days - 1) /
                   ((squares - between) / (reports - days) * 7 / 6 + 1e-12);
  return f_tail(f, days - 1, reports - days) < 0.01;
}

double update_reporting(Problem& problem, std::vector<double> mean) {
  double change = 0;
  if (problem.has_weekday) {
    change = update_weekday(problem, mean);
    for (int sweep = 0; sweep < 5; ++sweep) {
      if (update_weekday(problem, mean) < 1e-6) break;
    }
  }
  if (problem.family == Family::kNegbin) {
    change = std::max(change, update_dispersion(problem, mean));
  }
  return change;
}

double log_likelihood(const Problem& problem, const std::vector<double>& mean) {
  const double length = static_cast<double>(mean.size());
  const double a = problem.dispersion;
  const double log_gamma_size = a > 0 ? log_gamma(1 / a) : 0;
  double sum = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const double y = problem.y[i];
    if (!problem.is_count()) {
      sum += (y - mean[i]) * (y - mean[i]);
      continue;
    }
    if (y > 0) sum += y * std::log(mean[i]) - log_gamma(y + 1);
    if (a > 0 && y > 0) {
      sum += log_gamma(y + 1 / a) - log_gamma_size + y * std::log(a);
    }
    sum -= a > 0 ? (y + 1 / a) * std::log1p(a * mean[i]) : mean[i];
  }
  if (problem.is_count()) return sum;
  constexpr double kTwoPi = 6.283185307179586;
  return -length / 2 * (std::log(kTwoPi * sum / length) + 1);
}

}  // namespace sirpars
